use super::input::Input;
use super::output::{Answer, Stop};
use crate::notation::Dialect;
use crate::render::{code, json, latex, mathml, text};
use crate::solve::{Level, Request, solve};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Json,
    Mathml,
    Python,
    Matlab,
    Mathematica,
    Maxima,
}

/// Derive the measures in closed form
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn solve cold.model --measure MTSF --in distributions --format latex")]
pub struct Solve {
    /// What the formulas are written in
    #[arg(long = "in", value_name = "LEVEL", default_value = "probabilities")]
    level: Level,
    /// Multiply the formulas out
    #[arg(long)]
    expand: bool,
    /// Show the derivation
    #[arg(long)]
    steps: bool,
    /// How the result is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Solve {
    pub fn run(&self) -> Result<Answer, Stop> {
        let loaded = self.input.load()?;
        let request = Request { level: self.level, expand: self.expand, steps: self.steps };
        let solution = std::mem::ManuallyDrop::new(loaded.placed(solve(
            &loaded.manuscript.model,
            &loaded.measures,
            request,
            &loaded.limits,
        ))?);
        loaded.warn(&solution.warnings);
        let program = |dialect| code::program(&loaded.manuscript.model, &solution, dialect);
        Ok(Answer::from(match self.format {
            Format::Text => text::document(&solution.blocks()),
            Format::Latex => latex::fragment(&solution.blocks()),
            Format::Json => json::text(&json::solution(&solution)),
            Format::Mathml => mathml::document(&solution.blocks()),
            Format::Python => program(Dialect::Python),
            Format::Matlab => program(Dialect::Matlab),
            Format::Mathematica => program(Dialect::Mathematica),
            Format::Maxima => program(Dialect::Maxima),
        }))
    }
}
