//! The bytes of a file → its tree, its statements and its model.

use super::document::Outside;
use super::paper::{self, word};
use super::read::Manuscript;
use super::{Document, Source, Tree, decode};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, RequestProblem, Warning};
use crate::math::algebra::Expr;
use crate::math::names::State;
use crate::math::work::{Limits, drop_aside};
use std::sync::{Arc, OnceLock};

/// All that a reading depends on, beside the file.
#[derive(Clone, Default, PartialEq)]
pub struct Circumstances {
    /// Lines that override the file.
    pub settings: Vec<String>,
    /// The bytes of the tables that the model names, by those names.
    pub attachments: Vec<(String, Arc<[u8]>)>,
    pub outside: Vec<Outside>,
    /// The parameters whose values go into closed forms.
    pub put: Vec<String>,
    /// The state to start from, in place of the model's own.
    pub start: Option<State>,
    /// Whether nothing but long-run values is wanted, so that a large diagram needs no relations.
    pub wants_only_numbers: bool,
    /// Whether the file is one formula, and no model.
    pub is_formula: bool,
    pub limits: Limits,
}

/// From this many tokens on, a tree takes more memory than it is worth keeping.
const MOST_TOKENS_KEPT: usize = 50_000;

/// The tree of a source, and its statements.
pub struct Parsed {
    pub tree: Tree,
    pub document: Document,
}

/// A file that has been read. Its mistakes are in its manuscript.
pub struct Reading {
    pub circumstances: Circumstances,
    pub source: Source,
    /// A large file gives it up once it has its model, and is read again if an edit needs it.
    parsed: OnceLock<Parsed>,
    pub manuscript: Manuscript,
    /// Why a value cannot be put in, if one cannot.
    pub unfit_put: Option<Diagnostic>,
}

/// Whether `name` is a path that stays inside the folder it starts from, on any system.
pub fn stays_inside(name: &str) -> bool {
    !name.starts_with(['/', '\\', '~']) && !name.contains(':') && name.split(['/', '\\']).all(|part| part != "..")
}

/// The text of a file, and a warning if its encoding had to be inferred.
pub fn text_of(bytes: &[u8], limits: &Limits) -> Outcome<(String, Option<Diagnostic>)> {
    // Places are numbered in 32 bits, and a byte may be decoded to three.
    let megabytes = limits.megabytes.min(1000);
    if bytes.len() > megabytes * 1_000_000 {
        return Err(RequestProblem::FileTooLarge { megabytes }.into());
    }
    decode(bytes)
}

/// The name and the text of a model, and what is doubtful about them. A Word file is a model if it holds nothing else,
/// and otherwise stands for its draft.
fn model_text(name: &str, bytes: &[u8], limits: &Limits) -> Outcome<(String, String, Vec<Diagnostic>)> {
    if !word::is_archive(bytes) {
        let (text, warning) = text_of(bytes, limits)?;
        return Ok((name.into(), text, Vec::from_iter(warning)));
    }
    let document = word::read(bytes, limits.megabytes)?;
    if let Some(text) = document.plain_text().filter(|text| paper::is_model(text)) {
        return Ok((name.into(), text_of(text.as_bytes(), limits)?.0, Vec::from_iter(document.warning())));
    }
    let draft = paper::extract_word(name, &document);
    let mut warnings = vec![Warning::ReadFromPaper { name: name.into(), unread: draft.unread }.into()];
    warnings.extend(draft.unchecked_tables().map(Diagnostic::from).into_iter().chain(document.warning()));
    Ok((format!("the draft of {name}"), text_of(draft.text.as_bytes(), limits)?.0, warnings))
}

/// Adds the table that a model calls `name` to its tree, and gives any warning about its encoding.
fn attach(tree: &mut Tree, name: &str, circumstances: &Circumstances) -> Outcome<Option<Diagnostic>> {
    if !stays_inside(name) {
        return Err(DiagramProblem::TableOutsideFolder { name: name.into() }.into());
    }
    let table = circumstances.attachments.iter().find(|table| table.0 == name);
    let (_, bytes) = table.ok_or_else(|| DiagramProblem::MissingTable { name: name.into() })?;
    let (text, warning) = text_of(bytes, &circumstances.limits)?;
    tree.add_table(name, &text)?;
    Ok(warning)
}

impl Parsed {
    /// What is wrong with the tables that the text names is added to `problems`.
    fn new(name: &str, text: String, circumstances: &Circumstances, problems: &mut Vec<Diagnostic>) -> Self {
        let mut source = Source::new(name, text, &circumstances.settings);
        source.is_formula = circumstances.is_formula;
        let mut tree = Tree::read(source);
        for (table, span) in tree.tables_named() {
            let problem = attach(&mut tree, &table, circumstances).unwrap_or_else(Some);
            problems.extend(problem.map(|problem| problem.or_at(span)));
        }
        // Without its table, every list of states would be a further mistake.
        let is_whole = problems.iter().all(|problem| !problem.is_error);
        let document = if is_whole { Document::read(&tree, &circumstances.outside) } else { Document::default() };
        Self { tree, document }
    }
}

impl Reading {
    /// It fails only if the bytes are no text and no Word file.
    pub fn new(name: &str, bytes: &[u8], circumstances: Circumstances) -> Outcome<Self> {
        let (name, text, mut problems) = model_text(name, bytes, &circumstances.limits)?;
        let parsed = Parsed::new(&name, text, &circumstances, &mut problems);
        let read = |document: &Document| Manuscript::read(document, &circumstances);
        let (source, mut manuscript, parsed) = if parsed.tree.tokens.len() < MOST_TOKENS_KEPT {
            (parsed.tree.source.clone(), read(&parsed.document), OnceLock::from(parsed))
        } else {
            let Parsed { tree, document } = parsed;
            let (source, manuscript) = (tree.into_source(), read(&document));
            drop_aside(document);
            (source, manuscript, OnceLock::new())
        };
        manuscript.diagnostics.splice(..0, problems);
        let unfit_put = circumstances.put.iter().try_for_each(|line| manuscript.put(line)).err();
        Ok(Self { circumstances, source, parsed, manuscript, unfit_put })
    }

    pub fn parsed(&self) -> &Parsed {
        let Source { name, text, file, .. } = &self.source;
        self.parsed.get_or_init(|| Parsed::new(name, text[file.clone()].into(), &self.circumstances, &mut Vec::new()))
    }

    /// Whether reading the file again under `wanted` would give nothing that this lacks.
    pub fn serves(&self, wanted: &Circumstances) -> bool {
        let is_known = |(text, _): &Outside| {
            self.manuscript.parameter(text).is_ok_and(|parameter| {
                self.manuscript.model.kernel.given.values.contains_key(&parameter)
                    && !self.manuscript.model.is_size(&parameter)
            })
        };
        let own = &self.circumstances;
        let has_all_names =
            own.outside == wanted.outside || (own.outside.is_empty() && wanted.outside.iter().all(is_known));
        let others = Circumstances {
            outside: own.outside.clone(),
            wants_only_numbers: own.wants_only_numbers,
            ..wanted.clone()
        };
        has_all_names && *own == others && (wanted.wants_only_numbers || !own.wants_only_numbers)
    }

    /// The one formula that the source is, in s or else in t, and the warnings about it.
    pub fn formula(&self, is_in_frequency: bool) -> Outcome<(Expr, Vec<Diagnostic>)> {
        let labels = &self.parsed().document.labels;
        let own_problems = labels.iter().flat_map(|label| &label.problems);
        let problems: Vec<Diagnostic> = own_problems.chain(&self.manuscript.diagnostics).cloned().collect();
        if let Some(error) = problems.iter().find(|problem| problem.is_error) {
            return Err(error.clone());
        }
        let formula = labels.first().filter(|_| labels.len() == 1).and_then(|only| only.sides.last());
        let formula = formula.ok_or(RequestProblem::NotOneFormula)?;
        if formula.any(&|part| part.letter() == Some(if is_in_frequency { "t" } else { "s" })) {
            return Err(
                Diagnostic::from(RequestProblem::WrongVariable { is_inverse: is_in_frequency }).at(formula.span)
            );
        }
        let scope = self.manuscript.scope();
        Ok((if is_in_frequency { scope.with_transforms() } else { scope.with_time("t") }.lower(formula)?, problems))
    }
}
