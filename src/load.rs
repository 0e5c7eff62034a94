//! The bytes of a file → a validated model, with its source and its warnings.

use std::sync::{Mutex, PoisonError};

use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Problem, RequestProblem, Span};
use crate::math::algebra::Expr;
use crate::math::work::{Allowance, Limits};
use crate::model::Law;
use crate::model::validate::validation;
use crate::model::{Measure, Model};
use crate::syntax::chart::tables;
use crate::syntax::read::Manuscript;
use crate::syntax::{self, Document, Source};

/// The bytes of the tables that a model names, by those names.
pub type Attachments = [(String, std::sync::Arc<[u8]>)];

/// What a job needs of a model, beside its text.
#[derive(Default)]
pub struct Needs<'a> {
    /// The names that get their values in another way than by the file.
    pub parameters: &'a [String],
    pub attachments: &'a Attachments,
    /// Whether it gives nothing but long-run values.
    pub is_numerical: bool,
    /// Whether it is about one formula, and no model.
    pub is_formula: bool,
}

/// Whether `name` is a path that stays inside the folder it starts from, on any system.
pub fn stays_inside(name: &str) -> bool {
    !name.starts_with(['/', '\\', '~']) && !name.contains(':') && name.split(['/', '\\']).all(|part| part != "..")
}

/// Adds the arrows of each table that the file names to `source`, and gives what is wrong with the tables.
fn attach(source: &mut Source, attachments: &Attachments, limits: &Limits) -> Vec<Diagnostic> {
    let wanted: Vec<(String, Span)> = tables::wanted(&source.text)
        .into_iter()
        .map(|(name, at)| (name.into(), Span { start: at.start as u32, end: at.end as u32 }))
        .collect();
    let mut problems = Vec::new();
    for (name, span) in wanted {
        let missing = || {
            if stays_inside(&name) {
                DiagramProblem::MissingTable { name: name.clone() }
            } else {
                DiagramProblem::TableOutsideFolder { name: name.clone() }
            }
        };
        let bytes = attachments.iter().find(|own| own.0 == name && stays_inside(&name)).ok_or_else(|| missing().into());
        match bytes
            .and_then(|own| text_of(&own.1, limits))
            .and_then(|(text, warning)| Ok((tables::arrows(&text)?, warning)))
        {
            Ok((arrows, warning)) => {
                source.add_table(&name, &arrows);
                problems.extend(warning.map(|warning| warning.at(span)));
            }
            Err(error) => problems.push(error.at(span)),
        }
    }
    problems
}

/// How a model is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Lines of the model language that override the file, as `--set` does.
    pub set: Vec<String>,
    /// The measures wanted; all of them if empty. A mistake that none of them rests on is only a warning.
    pub measures: Vec<String>,
    /// The state to start from, in place of that of each system's first relation.
    pub from: Option<u32>,
    /// The bounds on size and work.
    pub limits: Limits,
}

/// How the numbers of an answer are set out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Significant digits, in place of each format's own.
    pub digits: Option<usize>,
    /// Whether a table has a column for each value of its later parameters.
    pub is_wide: bool,
}

/// A model that has been read for one job.
pub struct Loaded {
    pub source: Source,
    pub manuscript: Manuscript,
    /// The measures that the user has named, if any.
    pub asked: Vec<String>,
    /// The measures to give.
    pub measures: Vec<Measure>,
    /// The mistakes in the model.
    pub diagnostics: Vec<Diagnostic>,
    /// The warnings about the job and its results.
    notes: Mutex<Vec<Diagnostic>>,
    pub limits: Allowance,
    pub style: Style,
    /// Whether the file's values give some transition the probability zero.
    pub has_impossible_transition: bool,
    /// Freeing a large one would take long, and scatter the memory that later stages get.
    document: Document,
}

/// The text of a file, and a warning if its encoding had to be inferred.
pub fn text_of(bytes: &[u8], limits: &Limits) -> Outcome<(String, Option<Diagnostic>)> {
    // Places in the source are held in 32 bits.
    let megabytes = limits.megabytes.min(1000);
    if bytes.len() > megabytes * 1_000_000 {
        return Err(Diagnostic::from(RequestProblem::FileTooLarge { megabytes }));
    }
    syntax::decode(bytes)
}

/// The source of one formula. A law stands for its density, and a left side such as `f(t) =` is only a title.
fn formula_source(name: &str, text: String, settings: &[String]) -> Source {
    let is_law = text.split_once('(').is_some_and(|(word, _)| word.trim().len() > 3 && Law::is_name(word.trim()));
    let (text, law) = match (text.split_once('~'), text.split_once('=')) {
        (Some((density, _)), _) => (format!("{}(t)", density.trim().trim_end_matches("(t)")), Some(text.clone())),
        _ if is_law => ("f(t)".into(), Some(format!("f ~ {text}"))),
        (_, Some((left, right))) if left.trim_end().ends_with(')') && left.len() < 12 => (right.trim().into(), None),
        _ => (text, None),
    };
    let mut source = Source::new(name, text, &settings.iter().cloned().chain(law).collect::<Vec<_>>());
    source.is_formula = true;
    source
}

impl Loaded {
    /// The one formula that the source is, once all its settings are found to be sound.
    pub fn formula(&self) -> Outcome<&syntax::Node> {
        let problems =
            self.document.labels.iter().flat_map(|label| &label.problems).chain(&self.manuscript.diagnostics);
        if let Some(error) = problems.clone().find(|problem| problem.is_error) {
            return Err(error.clone());
        }
        self.warn(problems.cloned());
        match &self.document.labels[..] {
            [only] if only.sides.len() == 1 => Ok(&only.sides[0]),
            _ => Err(RequestProblem::NotOneFormula.into()),
        }
    }
    /// Reads the model, with no measures chosen yet.
    pub fn read(name: &str, bytes: &[u8], options: &Options, needs: &Needs, limits: Allowance) -> Outcome<Self> {
        let (text, warning) = text_of(bytes, &options.limits)?;
        let mut source = if needs.is_formula {
            formula_source(name, text, &options.set)
        } else {
            Source::new(name, text, &options.set)
        };
        let diagnostics: Vec<Diagnostic> =
            warning.into_iter().chain(attach(&mut source, needs.attachments, &options.limits)).collect();
        // Without its table, every list of states would be a further mistake.
        let document = if diagnostics.iter().any(|found| found.is_error) {
            Document::default()
        } else {
            syntax::read(&source, needs.parameters)
        };
        let manuscript = Manuscript::read(&document, options.from, needs.is_numerical);
        Ok(Self {
            source,
            manuscript,
            asked: options.measures.clone(),
            measures: Vec::new(),
            notes: Mutex::default(),
            diagnostics,
            limits,
            has_impossible_transition: false,
            style: Style::default(),
            document,
        })
    }

    /// Chooses the measures, and finds every mistake in the model. `varied` are parameters whose values do not count.
    pub fn accept(&mut self, varied: &[Expr]) -> Outcome<()> {
        let selected = self.manuscript.select(&self.asked);
        self.validate(selected.clone().unwrap_or_default(), !self.asked.is_empty() && selected.is_ok(), varied)?;
        // A measure may be missing only because its relations could not be read, so this comes last.
        selected.map(drop)
    }

    /// The same for measures that have been chosen. It gives the first error; `diagnostics` has them all.
    pub fn validate(&mut self, measures: Vec<Measure>, excuses_others: bool, varied: &[Expr]) -> Outcome<()> {
        let found = validation(&self.manuscript, excuses_others.then_some(&measures[..]), varied);
        self.diagnostics.extend(found.mistakes);
        self.has_impossible_transition = found.has_impossible_transition;
        self.measures = measures;
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error).cloned().map_or(Ok(()), Err)
    }

    /// `work` on the measures. Unless they were asked for, it leaves out with a warning those for which a diagram gives
    /// no relations, if it cannot do without.
    pub fn as_far_as_drawn<T>(&self, work: impl Fn(&[Measure]) -> Outcome<T>) -> Outcome<(Vec<Measure>, T)> {
        let gap = match work(&self.measures) {
            Err(gap) if matches!(gap.problem, Problem::DiagramProblem(_)) && self.asked.is_empty() => gap,
            done => return Ok((self.measures.clone(), done?)),
        };
        let has_rows = |measure: &&Measure| {
            self.model()
                .foundations(std::slice::from_ref(*measure))
                .1
                .iter()
                .all(|system| self.model().systems[*system].require_rows().is_ok())
        };
        let kept: Vec<Measure> = self.measures.iter().filter(has_rows).cloned().collect();
        if kept.is_empty() || kept.len() == self.measures.len() {
            return Err(gap);
        }
        self.warn([gap]);
        Ok((kept.clone(), work(&kept)?))
    }

    /// Lets closed forms take the values of the parameters in `line`: `a = 1, b = 2`, or `a, b`.
    pub(crate) fn put(&mut self, line: &str) -> Outcome<()> {
        let has_values = line.contains('=');
        for part in line.split([',', ';']).filter(|part| part.contains('=') == has_values) {
            let name = part.split('=').next().unwrap_or_default().trim();
            let parameter = self.manuscript.parameter(name)?;
            let given = &mut self.manuscript.model.kernel.given;
            if !given.values.contains_key(&parameter) {
                return Err(RequestProblem::NothingToPut { name: name.into() }.into());
            }
            given.put.insert(parameter);
        }
        Ok(())
    }

    /// What the source says of its diagram, as it is written.
    pub fn chart(&self) -> &syntax::chart::Chart {
        &self.document.chart
    }

    pub fn model(&self) -> &Model {
        &self.manuscript.model
    }

    /// Adds warnings about the job or its results.
    pub fn warn(&self, warnings: impl IntoIterator<Item: Into<Diagnostic>>) {
        let warnings: Vec<Diagnostic> = warnings.into_iter().map(|warning| warning.into().as_warning()).collect();
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(warnings);
    }

    /// Everything that has been found so far: first in the model, and then in the job.
    pub fn messages(&self) -> Vec<Diagnostic> {
        [&self.diagnostics[..], &self.notes.lock().unwrap_or_else(PoisonError::into_inner)].concat()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.is_error)
    }
}
