//! The flags that several commands share, and the jobs that they describe.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::files::Files;
use crate::diagnostic::RequestProblem;
use crate::{Error, Format, Job, Level, Limits, Options};

impl clap::ValueEnum for Level {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Transforms, Self::Probabilities, Self::Distributions, Self::Parameters, Self::Time]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Transforms => ("transforms", "N(s)/D(s), before the limit"),
            Self::Probabilities => ("probabilities", "Transition probabilities p_ij and mean sojourn times μ_i"),
            Self::Distributions => {
                ("distributions", "Rates and transforms such as g*(λ), with the distributions left general")
            }
            Self::Time => ("time", "R(t), A0(t) and the others, as sums of exponentials"),
            Self::Parameters => ("parameters", "The file's particular case, as one fraction in lowest terms"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

/// Reads the name of one of `formats`.
pub fn one_of(formats: &'static [Format]) -> impl TypedValueParser<Value = Format> {
    let named =
        |name: String| formats.iter().copied().find(|format| name == <&str>::from(format)).unwrap_or(formats[0]);
    PossibleValuesParser::new(formats.iter().map(<&str>::from)).map(named)
}

/// A whole number, which may be written as 1e6.
pub fn count(text: &str) -> Result<u64, &'static str> {
    let count = text.parse::<f64>().ok().filter(|count| count.fract() == 0.0 && (1.0..=1e18).contains(count));
    count.map(|count| count as u64).ok_or("write a whole number such as 100000 or 1e6")
}

/// In small letters.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The format of a plot that `path` ends in.
pub fn plot_format(path: &Path) -> Result<Format, Error> {
    match extension(path).as_str() {
        "svg" => Ok(Format::Svg),
        "png" => Ok(Format::Png),
        "tex" => Ok(Format::Pgfplots),
        _ => Err(Error::unplaced(RequestProblem::PlotFormat { path: path.display().to_string() })),
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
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

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        Limits { megabytes: self.max_megabytes, terms: self.max_terms, points: self.max_points }
    }
}

#[derive(clap::Args)]
pub struct Input {
    /// The model file or a Word document, or - for standard input
    pub file: PathBuf,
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
    limits: LimitFlags,
}

#[derive(clap::Args)]
pub(super) struct Formula {
    /// The formula, in quotes
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// A value or a law, such as "a = 2" or "g ~ Erlang(2, 1)"; may be repeated
    #[arg(long, value_name = "LINE")]
    set: Vec<String>,
    /// Show the partial fractions, or the transform of each term
    #[arg(long)]
    steps: bool,
    /// Also give numbers, at FROM:TO:COUNT or A,B,C
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// How the result is written
    #[arg(long, default_value = "text", value_parser = one_of(&[Format::Text, Format::Latex, Format::Json, Format::Mathml]))]
    pub format: Format,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Formula {
    pub fn job(&self) -> Job {
        Job::new("formula", &self.formula).steps(self.steps).options(Options {
            set: self.set.clone(),
            limits: self.limits.limits(),
            ..Options::default()
        })
    }
}

impl Input {
    /// Reads the model file, and the table if there is one.
    pub fn job(&self, files: &mut Files, vary: &[String], table: &Option<PathBuf>) -> Result<Job, Error> {
        self.job_on(&self.file, None, files, vary, table)
    }

    /// The same for another `file`, with one more setting.
    pub fn job_on(
        &self,
        file: &Path,
        setting: Option<&String>,
        files: &mut Files,
        vary: &[String],
        table: &Option<PathBuf>,
    ) -> Result<Job, Error> {
        let limits = self.limits.limits();
        let options = Options {
            set: self.set.iter().chain(setting).cloned().collect(),
            measures: self.measure.clone(),
            from: self.from,
            limits,
        };
        let (name, bytes) = files.read(file, &limits)?;
        let mut job = vary.iter().fold(Job::new(&name, bytes).options(options), |job, values| job.vary(values));
        let folder = file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        for name in job.tables_named() {
            // A link must not lead out of the folder either. A table that is not given is reported with its line.
            let is_inside =
                |path: &PathBuf| path.is_file() && folder.canonicalize().is_ok_and(|folder| path.starts_with(folder));
            if let Some(path) = folder.join(name.replace('\\', "/")).canonicalize().ok().filter(is_inside) {
                job = job.attach(&name, files.read(&path, &limits)?.1);
            }
        }
        Ok(match table {
            Some(path) => job.table(files.read(path, &limits)?.1),
            None => job,
        })
    }
}

/// How the numbers of a table are set out.
#[derive(clap::Args)]
pub struct Layout {
    /// Give one column for each value of the second parameter
    #[arg(long)]
    wide: bool,
    #[command(flatten)]
    digits: Digits,
}

#[derive(clap::Args)]
pub struct Digits {
    /// The significant digits of each number, from 1 to 15
    #[arg(long = "digits", value_name = "N")]
    pub count: Option<usize>,
}

impl Layout {
    pub fn on(&self, job: Job) -> Job {
        job.wide(self.wide).digits(self.digits.count)
    }
}
