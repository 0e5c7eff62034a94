//! A paper's text → a draft model file.

mod candidates;
mod drawing;
mod markov;
mod markup;
mod sorting;
mod spelled;
pub mod word;

use super::read::Manuscript;
use super::{Document, Source, Tree};
use crate::diagnostic::Warning;
use sorting::{Place, sort};
use std::fmt::Write;

/// More pictures than this are counted, but not listed.
const MOST_MARKS: usize = 2000;

/// One equation of the paper.
struct Candidate {
    /// In the model language.
    text: String,
    line: usize,
    /// Why it cannot be trusted, if its surroundings show that.
    damage: Option<String>,
    /// What has been left out of it.
    remark: String,
    /// How many equations it stands for, by a range.
    count: usize,
}

impl Candidate {
    fn new(text: String, line: usize) -> Self {
        Self { text, line, damage: None, remark: String::new(), count: 1 }
    }
}

/// What some lines of a draft say when they are read as a model.
fn read_back(lines: &str) -> (Tree, Document) {
    let tree = Tree::read(Source::new("", lines.into(), &[]));
    let document = Document::read(&tree, &[]);
    (tree, document)
}

/// A paper's equations, as the text of a model file.
pub struct Draft {
    pub text: String,
    /// What was and was not read, in one sentence.
    pub summary: String,
    pub has_relations: bool,
    /// The equations that could not be read.
    pub unread: usize,
    /// The paper's tables of numbers, of which a draft has none.
    tables: usize,
}

impl Draft {
    pub fn unchecked_tables(&self) -> Option<Warning> {
        (self.tables > 0).then_some(Warning::UncheckedTables { count: self.tables })
    }
}

/// The draft of a paper's LaTeX, Markdown or copied text, which calls it by `name`.
pub fn extract(name: &str, paper: &str) -> Draft {
    draft(name, &markup::prepared(paper), "line", &[])
}

/// The same for a Word file.
pub fn extract_word(name: &str, paper: &word::Paper) -> Draft {
    draft(name, &paper.text, "paragraph", &paper.figures)
}

/// Whether `text` is a model file as it stands, and no paper.
pub fn is_model(text: &str) -> bool {
    let (_, document) = read_back(text);
    let manuscript =
        Manuscript::read(&document, &super::Circumstances { wants_only_numbers: true, ..Default::default() });
    !text.contains(word::GAP) && manuscript.diagnostics.iter().all(|found| !found.is_error)
}

/// Adds a candidate for each picture that is part of no equation, and gives the number of small ones.
fn mark_pictures(paper: &str, figures: &[usize], candidates: &mut Vec<Candidate>, places: &mut Vec<Place>) -> usize {
    let mut marked = crate::math::algebra::Set::default();
    for (candidate, place) in candidates.iter_mut().zip(&mut *places).filter(|pair| pair.0.text.contains(word::GAP)) {
        candidate.text = candidate.text.replace(word::GAP, "[?]");
        *place = Place::Unread("[?] is a picture, crossed out, or a sign that is not known".into());
        marked.insert(candidate.line);
    }
    let mut add = |text: String, line, place| {
        let at = candidates.iter().rposition(|other| other.line <= line).map_or(0, |before| before + 1);
        candidates.insert(at, Candidate::new(text, line));
        places.insert(at, place);
    };
    let lines: Vec<&str> = paper.lines().collect();
    let words_before = |line: usize| {
        let text = lines[..line].iter().rev().take(5).filter_map(|text| text.split(word::GAP).next());
        let words: Vec<&str> = text.flat_map(|text| text.split_whitespace().rev()).take(6).collect();
        words.into_iter().rev().collect::<Vec<_>>().join(" ").replace(char::is_control, " ")
    };
    let pictured: Vec<usize> = (1..).zip(&lines).filter(|pair| pair.1.contains(word::GAP)).map(|pair| pair.0).collect();
    for &line in pictured.iter().filter(|line| !marked.contains(line)).take(MOST_MARKS) {
        let reason = "a picture, or something else that cannot be read as an equation";
        add(format!("[?] after \"{}\"", words_before(line)), line, Place::Unread(reason.into()));
    }
    for &line in figures.iter().take(MOST_MARKS) {
        let reason = "a large picture: type any diagram or equations in it";
        add(format!("[figure] after \"{}\"", words_before(line)), line, Place::Aside(reason.into()));
    }
    pictured.len()
}

/// `unit` is what a line of the prepared `paper` is to its author.
fn draft(name: &str, paper: &str, unit: &str, figures: &[usize]) -> Draft {
    let mut candidates = candidates::find(paper);
    let mut places = sort(&mut candidates, drawing::find(paper));
    let pictures = mark_pictures(paper, figures, &mut candidates, &mut places);
    let unread = places.iter().filter(|place| matches!(place, Place::Unread(_))).count();
    let drawn = places.iter().filter(|place| **place == Place::Diagram).count();
    let count = |test: fn(&Place) -> bool| {
        candidates
            .iter()
            .zip(&places)
            .filter(|(_, place)| test(place))
            .map(|(candidate, _)| candidate.count)
            .sum::<usize>()
    };
    let counts = [
        (count(|place| *place == Place::Relation), "relation"),
        (count(|place| matches!(place, Place::Kernel | Place::Measure | Place::Value)), "definition"),
        (count(|place| *place == Place::Published), "published result"),
    ];
    let summary = format!(
        "Read {}. Kept as comments: {} that could not be read, and {} that the model does not need.",
        crate::diagnostic::list(
            (drawn > 0)
                .then_some((drawn, "diagram line"))
                .into_iter()
                .chain(counts)
                .map(|(count, kind)| format!("{count} {kind}{}", if count == 1 { "" } else { "s" }))
        ),
        unread,
        count(|place| matches!(place, Place::Aside(_))),
    );
    let summary = match pictures {
        0 => summary,
        1 => summary + " 1 equation is a picture, or cannot be read whole: its place is marked [?].",
        _ => format!(
            "{summary} {pictures} equations are pictures, or cannot be read whole: their places are marked [?]."
        ),
    };
    let mut text = format!(
        "# A draft from {}. Compare it with the paper: nothing has been mended.\n# {summary}\n",
        name.replace(char::is_control, " ")
    );
    type Section = (&'static str, fn(&Place) -> bool);
    let sections: [Section; 8] = [
        ("# The diagram", |place| *place == Place::Diagram),
        ("# The kernel", |place| *place == Place::Kernel),
        ("# The relations", |place| *place == Place::Relation),
        ("# Measures", |place| *place == Place::Measure),
        ("# Distributions and values", |place| *place == Place::Value),
        ("# Not read. If the model needs one of these, type it again from the paper, here.", |place| {
            matches!(place, Place::Unread(_))
        }),
        ("# Not needed", |place| matches!(place, Place::Aside(_))),
        ("published:", |place| *place == Place::Published),
    ];
    for (title, belongs) in sections.into_iter().filter(|section| places.iter().any(section.1)) {
        _ = writeln!(text, "\n{title}");
        for (Candidate { text: equation, line, remark, .. }, place) in
            candidates.iter().zip(&places).filter(|pair| belongs(pair.1))
        {
            _ = match place {
                Place::Unread(reason) | Place::Aside(reason) => {
                    writeln!(text, "# {equation}  # {unit} {line}: {reason}")
                }
                _ => writeln!(text, "{equation}  # {unit} {line}{remark}"),
            };
        }
    }
    Draft { text, summary, has_relations: counts[0].0 + drawn > 0, unread, tables: drawing::tables_of_numbers(paper) }
}
