use super::input::Input;
use super::output::{Answer, Stop};
use super::sweep::grid;
use super::vary::Varied;
use crate::diagnostic::{Diagnostic, Refused};
use crate::render::plot;
use crate::report::{formats, report};
use std::path::Path;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Html,
    Latex,
}

/// Write the whole analysis as a LaTeX document or a web page
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sojourn report cold.model --vary lambda=0.01:0.1:19 --vary alpha=0.5,1 -o report.html"
)]
pub struct Report {
    /// A parameter to plot the measures against; a further --vary y=A,B gives one line for each value
    #[arg(long, value_name = "X=VALUES")]
    vary: Vec<String>,
    /// The kind of document, if the name after -o does not end in .html or .tex
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    input: Input,
}

impl Report {
    pub fn run(&self, output: Option<&Path>) -> Result<Answer, Stop> {
        let extension = output.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
        let write = match (self.format, extension.as_deref()) {
            (Some(Format::Html), _) | (None, Some("html" | "htm")) => formats::as_html,
            (Some(Format::Latex), _) | (None, Some("tex")) => formats::as_latex,
            _ => {
                return Err(Diagnostic::from(Refused::ReportFormat).into());
            }
        };
        let (mut loaded, varied) = Varied::read(&self.input, &self.vary, &[])?;
        loaded.accept(&self.input.measure, &[])?;
        let panels = match varied.values.first() {
            Some(first) => plot::panels(
                &grid(&loaded, &varied.parameters, &[Vec::new()], &varied, !self.input.measure.is_empty())?,
                1,
                first.is_log(),
            )?,
            None => Vec::new(),
        };
        let title = Path::new(&loaded.source.name).file_name().unwrap_or_default().to_string_lossy();
        Ok(write(&title, &loaded.placed(report(&loaded, &panels))?).into())
    }
}
