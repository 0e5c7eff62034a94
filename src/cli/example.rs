use super::output::{Answer, Stop};
use crate::diagnostic::{Diagnostic, Refused};
use crate::render::text;

macro_rules! models {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../models/", $name, ".model")))),*]
    };
}

const MODELS: [(&str, &str); 9] = models![
    "cold-standby",
    "parallel",
    "age-replacement",
    "two-out-of-three",
    "optical",
    "warm-standby",
    "degraded",
    "discrete",
    "satellite"
];

/// List the built-in models, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn example cold-standby -o cold.model")]
pub struct Example {
    /// The model to print
    name: Option<String>,
}

impl Example {
    pub fn run(&self) -> Result<Answer, Stop> {
        let Some(wanted) = &self.name else {
            let title =
                |model: &str| model.lines().next().unwrap_or_default().trim_start_matches(['#', '%', ' ']).to_owned();
            return Ok(text::columns(&MODELS.map(|(name, model)| vec![name.to_owned(), title(model)])).into());
        };
        let names = || MODELS.iter().map(|model| model.0);
        let found = MODELS.iter().find(|model| model.0 == wanted.trim_end_matches(".model")).ok_or_else(|| {
            Diagnostic::from(Refused::NoExample { wanted: wanted.to_string(), known: names().collect() })
        })?;
        Ok(found.1.to_owned().into())
    }
}
