//! A paper's text → a draft model file.

mod candidates;
mod drawing;
mod markov;
mod markup;
mod sorting;

use sorting::{Place, sort};
use std::fmt::Write;

/// One equation of the paper.
struct Candidate {
    /// In the model language.
    text: String,
    line: usize,
    /// Why it cannot be trusted, if its surroundings show that.
    damage: Option<String>,
    /// What has been left out of it.
    remark: String,
}

/// A paper's equations, as the text of a model file.
pub struct Draft {
    pub text: String,
    /// What was and was not read, in one sentence.
    pub summary: String,
    pub has_relations: bool,
}

/// The draft calls the paper by `name`.
pub fn extract(name: &str, paper: &str) -> Draft {
    let paper = markup::prepared(paper);
    let mut candidates = candidates::find(&paper);
    let places = sort(&mut candidates, drawing::find(&paper));
    let drawn = places.iter().filter(|place| **place == Place::Diagram).count();
    let count = |test: fn(&Place) -> bool| places.iter().filter(|place| test(place)).count();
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
        count(|place| matches!(place, Place::Unread(_))),
        count(|place| matches!(place, Place::Aside(_))),
    );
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
                Place::Unread(reason) | Place::Aside(reason) => writeln!(text, "# {equation}  # line {line}: {reason}"),
                _ => writeln!(text, "{equation}  # line {line}{remark}"),
            };
        }
    }
    Draft { text, summary, has_relations: counts[0].0 + drawn > 0 }
}
