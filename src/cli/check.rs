use super::eval::Format;
use super::input::{Input, read_table};
use super::output::{Answer, Stop};
use crate::check::{Verdict, check, check_table};
use crate::diagnostic::{Diagnostic, Refused};
use crate::render::{latex, verdicts};
use std::path::PathBuf;

/// Check the results after `published:`, and say where they go wrong
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn check cold.model --table table.csv")]
pub struct Check {
    /// A table to check too, with a column for each parameter and measure
    #[arg(long, value_name = "CSV")]
    table: Option<PathBuf>,
    /// How the result is written; latex gives the text of a referee's report
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Check {
    pub fn run(&self) -> Result<Answer, Stop> {
        let loaded = self.input.load()?;
        let (mut findings, warnings) = check(&loaded);
        loaded.warn(&warnings);
        if let Some(path) = &self.table {
            findings.extend(check_table(&loaded, &read_table(path, &loaded.limits)?)?);
        }
        if !self.input.measure.is_empty() {
            findings.retain(|finding| loaded.measures.iter().any(|measure| measure.name.ascii() == finding.key));
        }
        if findings.is_empty() {
            return Err(Diagnostic::from(Refused::NoClaims).into());
        }
        let text = match self.format {
            Format::Text => verdicts::as_text(&findings, &loaded.source),
            Format::Json => verdicts::as_json(&findings, &loaded.source),
            Format::Latex => {
                format!("% Needs amsmath.\n{}", latex::body(&verdicts::blocks(&findings), latex::ARTICLE_WIDTH))
            }
        };
        Ok(Answer { text, status: u8::from(findings.iter().any(|finding| finding.verdict != Verdict::Holds)) })
    }
}
