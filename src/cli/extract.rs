use super::input::{LimitArgs, read_text};
use super::output::{Answer, Stop, tell};
use crate::diagnostic::{Diagnostic, Doubtful};
use crate::import::extract;
use crate::render::messages::message;
use std::path::PathBuf;

/// Draft a model file from a paper's LaTeX, Markdown or copied text
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn extract paper.tex -o paper.model")]
pub struct Extract {
    /// The paper, or - for standard input
    paper: PathBuf,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Extract {
    pub fn run(&self) -> Result<Answer, Stop> {
        let text = read_text(&self.paper, &self.limits.limits())?;
        let name = self
            .paper
            .file_name()
            .filter(|name| *name != "-")
            .map_or("standard input".into(), |name| name.to_string_lossy());
        let draft = extract(&name, &text);
        tell(&format!("{}\n", draft.summary));
        if !draft.has_relations {
            tell(&message(&Diagnostic::from(Doubtful::NoRelationFound), None));
        }
        Ok(draft.text.into())
    }
}
