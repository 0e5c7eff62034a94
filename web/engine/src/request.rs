//! What the page may ask for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sojourn::{Job, Options};

#[derive(Clone, Deserialize)]
pub struct Model {
    pub name: String,
    pub text: String,
    /// The tables of transitions, by their names.
    tables: BTreeMap<String, String>,
    /// Lines that override the text.
    #[serde(default)]
    set: Vec<String>,
}

impl Model {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.set.clone_from(&self.set);
        options
    }

    pub fn job(&self) -> Job {
        let job = Job::new(&self.name, &self.text).options(self.options());
        self.tables.iter().fold(job, |job, (name, table)| job.attach(name, table))
    }
}

#[derive(Deserialize)]
pub struct Request {
    pub model: Model,
    pub command: Command,
    #[serde(default)]
    pub formats: Vec<Format>,
    #[serde(default)]
    measures: Vec<String>,
    #[serde(default)]
    pub vary: Vec<String>,
    /// Claims, or values that move together.
    table: Option<String>,
}

impl Request {
    pub fn job(&self) -> Job {
        let mut options = self.model.options();
        options.measures.clone_from(&self.measures);
        let job = self.vary.iter().fold(self.model.job().options(options), |job, values| job.vary(values));
        self.table.iter().fold(job, Job::table)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Command {
    Examples,
    Open,
    Outline,
    Highlight,
    Edit { changes: Vec<Change> },
    Eval,
    Diagram,
    Derive,
    Check,
    Report,
    Sweep,
    Solve { level: Level, steps: bool },
    Root { measure: String, level: String },
    Curve { times: String },
    Compare { rival: Model },
    Simulate { precision: f64 },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Change {
    AddState([f64; 2]),
    RemoveState(String),
    Place(Vec<(String, [f64; 2])>),
    Up(String),
    Down(String),
    Failed(String),
    Arrow(String, String, String),
    Value(String, String),
}

impl Change {
    pub fn of_library(&self) -> sojourn::Change {
        match self {
            Self::AddState(at) => sojourn::Change::AddState(*at),
            Self::RemoveState(state) => sojourn::Change::RemoveState(state.clone()),
            Self::Place(places) => sojourn::Change::Place(places.clone()),
            Self::Up(state) => sojourn::Change::MarkUp(state.clone()),
            Self::Down(state) => sojourn::Change::MarkDown(state.clone()),
            Self::Failed(state) => sojourn::Change::MarkFailed(state.clone()),
            Self::Arrow(from, to, label) => sojourn::Change::Arrow(from.clone(), to.clone(), label.clone()),
            Self::Value(name, value) => sojourn::Change::Value(name.clone(), value.clone()),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Level {
    Usual,
    Transforms,
    Probabilities,
    Distributions,
    Staged,
    Parameters,
    Time,
}

impl Level {
    pub fn is_staged(&self) -> bool {
        matches!(self, Self::Staged)
    }

    pub fn of_library(&self) -> Option<sojourn::Level> {
        Some(match self {
            Self::Usual => return None,
            Self::Transforms => sojourn::Level::Transforms,
            Self::Probabilities => sojourn::Level::Probabilities,
            Self::Distributions => sojourn::Level::Distributions,
            Self::Staged | Self::Parameters => sojourn::Level::Parameters,
            Self::Time => sojourn::Level::Time,
        })
    }
}

macro_rules! formats {
    ($($name:ident),*) => {
        #[derive(Deserialize, Serialize)]
        #[serde(rename_all = "lowercase")]
        pub enum Format { $($name),* }

        impl Format {
            pub fn of_library(&self) -> sojourn::Format {
                match self { $(Self::$name => sojourn::Format::$name),* }
            }
        }
    };
}

formats!(Text, Latex, Json, Csv, Html, Fragment, Svg, Png, Pgfplots, Tikz, Docx);

impl Format {
    pub fn is_binary(&self) -> bool {
        matches!(self, Self::Png | Self::Docx)
    }
}
