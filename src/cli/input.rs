//! The arguments that every command on a model shares, and the reading of files.

use super::output::{INPUTS, Stop, tell};
use crate::algebra::Expr;
use crate::diagnostic::{Diagnostic, Outcome, Refused};
use crate::model::Measure;
use crate::pipeline::{Loaded, Options};
use crate::render::messages;
use crate::work::Limits;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// The largest input file
    #[arg(long, value_name = "N", default_value_t = Limits::default().megabytes)]
    max_megabytes: usize,
    /// The most terms of a formula that is multiplied out; the work allowed grows in proportion
    #[arg(long, value_name = "N", default_value_t = Limits::default().terms)]
    max_terms: usize,
    /// The most points of a table or a curve
    #[arg(long, value_name = "N", default_value_t = Limits::default().points)]
    max_points: usize,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        Limits { megabytes: self.max_megabytes, terms: self.max_terms, points: self.max_points }
    }
}

#[derive(clap::Args)]
pub struct Input {
    /// The model file, or - for standard input
    file: PathBuf,
    /// A line that overrides the file, such as "lambda = 0.02" or "g ~ Erlang(2, 1)"; may be repeated
    #[arg(long, value_name = "LINE")]
    set: Vec<String>,
    /// A measure to give, such as MTSF or A0; may be repeated
    #[arg(long, value_name = "NAME")]
    pub measure: Vec<String>,
    /// The state to start from, in place of that of each system's first relation
    #[arg(long, value_name = "STATE")]
    from: Option<u32>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

/// The name to show for a file, and its bytes up to just past the limit.
pub fn read_file(path: &Path, limits: &Limits) -> Result<(String, Vec<u8>), Stop> {
    let (mut bytes, most) = (Vec::new(), limits.megabytes.min(1000) as u64 * 1_000_000 + 1);
    let is_piped = path == Path::new("-");
    let read = if is_piped {
        std::io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    if let Err(error) = read {
        let with_extension = ["txt", "model"]
            .map(|extension| PathBuf::from(format!("{}.{extension}", path.display())))
            .into_iter()
            .find(|other| other.is_file());

        return Err(Diagnostic::from(Refused::CannotRead {
            path: path.display().to_string(),
            cause: error.kind(),
            nearest: with_extension.map(|other| other.display().to_string()),
        })
        .into());
    }
    if let (Ok(mut inputs), Ok(path)) = (INPUTS.lock(), path.canonicalize()) {
        inputs.push(path);
    }
    Ok((if is_piped { "standard input".into() } else { path.display().to_string() }, bytes))
}

/// A model that lives until the program ends: freeing a large one takes as long as solving it.
pub type Held = ManuallyDrop<Loaded>;

impl Input {
    pub fn read(&self, parameters: &[String]) -> Result<Held, Stop> {
        let options =
            Options { set: self.set.clone(), measures: Vec::new(), from: self.from, limits: self.limits.limits() };
        let (name, bytes) = read_file(&self.file, &options.limits)?;
        Ok(ManuallyDrop::new(Loaded::read(&name, &bytes, &options, parameters)?))
    }

    pub fn load(&self) -> Result<Held, Stop> {
        let mut loaded = self.read(&[])?;
        loaded.accept(&self.measure, &[])?;
        Ok(loaded)
    }
}

impl Loaded {
    /// Validates the model, and shows its warnings or stops at its errors.
    pub(super) fn accept(&mut self, measures: &[String], varied: &[Expr]) -> Result<(), Stop> {
        self.validate(measures, varied);
        self.report()
    }

    /// The same for measures that have been chosen already, or for all.
    pub(super) fn accept_chosen(&mut self, measures: Option<Vec<Measure>>, varied: &[Expr]) -> Result<(), Stop> {
        match measures {
            Some(measures) => self.validate_for(measures, true, varied),
            None => self.validate(&[], varied),
        }
        self.report()
    }

    fn report(&self) -> Result<(), Stop> {
        if self.has_errors() {
            return Err(Stop(messages::messages(&self.diagnostics, Some(&self.source))));
        }
        self.warn(&self.diagnostics);
        Ok(())
    }

    pub(super) fn warn(&self, warnings: &[Diagnostic]) {
        if !warnings.is_empty() {
            tell(&(messages::messages(warnings, Some(&self.source)) + "\n"));
        }
    }

    /// Shows an error with its lines of the source.
    pub(super) fn placed<T>(&self, outcome: Outcome<T>) -> Result<T, Stop> {
        outcome.map_err(|error| Stop(messages::message(&error, Some(&self.source))))
    }
}

pub fn read_text(path: &Path, limits: &Limits) -> Result<String, Stop> {
    let (text, warning) = crate::pipeline::text_of(&read_file(path, limits)?.1, limits)?;
    tell(&messages::messages(warning.as_slice(), None));
    Ok(text)
}

pub fn read_table(path: &Path, limits: &Limits) -> Result<crate::syntax::table::Sheet, Stop> {
    Ok(crate::syntax::table::Sheet::read(&read_text(path, limits)?)?)
}
