//! Takes the reasons for a verdict, and gives a sentence for each.

use super::document::Prose;
use super::legend::total_as_sojourn;
use crate::check::{Assignment, Basis, Difference, Edit, Entry, Reason, Repair, Title};
use crate::diagnostic::Departure;
use crate::diagnostic::{Diagnostic, Span};
use crate::math::algebra::Expr;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::value_of;
use crate::model::Kernel;
use crate::output::present::prose;
use crate::syntax::Source;

/// What the sentences about claims need of their file.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub kernel: &'a Kernel,
    pub source: &'a Source,
    pub is_from_equations: bool,
    /// Whether the reader has the file at hand.
    pub cites_lines: bool,
}

fn basis_words(basis: Basis) -> &'static str {
    match basis {
        Basis::Identically => "identically",
        Basis::RowSums => "by the row sums",
        Basis::Kernel => "by equalities that follow from the kernel",
        Basis::Particular => "only in the file's particular case, with its distributions",
    }
}

fn cause_words(cause: &Diagnostic) -> String {
    format!("{}{}.", cause.message(), cause.repair().map(|help| format!(" ({help})")).unwrap_or_default())
}

impl Wording<'_> {
    pub fn math(self, formula: &Expr) -> Math {
        Notation::new(self.kernel.time.is_discrete()).math(formula)
    }

    pub fn title(self, title: &Title) -> Prose {
        match title {
            Title::Claim => "the claim".into(),
            Title::Diagram => "the diagram".into(),
            Title::Numerator => "the numerator".into(),
            Title::Denominator => "the denominator".into(),
            Title::Determinant => "the determinant".into(),
            Title::Math(math) => math.clone().into(),
            Title::Quote(text) => Prose::quote(text),
            Title::Cell(measure, point) if point.is_empty() => measure.clone().into(),
            Title::Cell(measure, point) => {
                let values = point
                    .iter()
                    .map(|(symbol, value)| prose![self.math(symbol), " = ", Math::Number(value.to_string())]);
                prose![measure.clone(), " at ", Prose::joined(values, ", ")]
            }
        }
    }

    fn difference(self, Difference { missing, extra }: &Difference) -> Prose {
        let listed = |title: &str, terms: &Option<Expr>| {
            terms.as_ref().map(|terms| prose![title, self.math(terms), "."]).unwrap_or_default()
        };
        prose![listed(" Missing: ", missing), listed(" Extra: ", extra)]
    }

    fn assignment(self, assignment: &Assignment) -> Prose {
        let shown = |value: &Expr| {
            let is_simple =
                value.as_number().is_some_and(|value| *value.denominator() < 10u8.into() && value.numerator().is_one());
            value_of(value).filter(|_| !is_simple).map_or_else(|| self.math(value), |value| Math::from(&value))
        };
        match assignment {
            Assignment::Value(symbol, value) => prose![self.math(symbol), " = ", shown(value)],
            Assignment::Law { density, stages, rate } => {
                let opening = match stages {
                    _ if self.kernel.time.is_discrete() => "Geometric(",
                    1 => "Exponential(",
                    _ => "Erlang(2, ",
                };
                prose![density.clone(), format!(" ~ {opening}"), shown(rate), ")"]
            }
        }
    }

    pub fn repair(self, Repair { span, edit }: &Repair) -> Prose {
        let quote = |span: &Span| {
            Some(self.source.quote(*span))
                .filter(|text| text.chars().count() <= 50)
                .map_or("the marked part".into(), Prose::quote)
        };
        let factor =
            |formula: &Expr| if formula.terms().len() > 1 { format!("({formula})") } else { formula.to_string() };
        let own = quote(span);
        match edit {
            Edit::ChangeSign => prose!["change the sign of ", own],
            Edit::RemoveTerm { stands_twice: true } => prose![own, " stands twice: remove one"],
            Edit::RemoveTerm { stands_twice: false } => prose!["remove the term ", own],
            Edit::RemoveFactor => prose!["remove the factor ", own],
            Edit::Invert => prose!["turn ", own, " upside down"],
            Edit::Exponent(exponent) => prose!["the power in ", own, format!(" should be {exponent}")],
            Edit::Replace(formula) => prose![format!("write {} in place of ", factor(formula)), own],
            Edit::Multiply(formula) => prose![own, format!(" lacks the factor {}", factor(formula))],
            Edit::AddTerm { is_negative, product } => {
                prose![format!("the term {} {product} is missing from ", if *is_negative { "-" } else { "+" }), own]
            }
            Edit::Enclose { first, last } => {
                prose!["one bracket should hold the terms from ", quote(first), " to ", quote(last)]
            }
            Edit::CloseAfter(term) => prose!["the bracket should close after ", quote(term)],
            Edit::OpenBefore(term) => prose!["the bracket should open before ", quote(term)],
            Edit::RemoveBrackets => "remove this pair of brackets".into(),
        }
    }

    fn on_line(&self, line: usize) -> String {
        if self.cites_lines { format!(" on line {line}") } else { String::new() }
    }

    pub fn reason(self, reason: &Reason) -> Prose {
        let (math, named) = (|formula: &Expr| self.math(formula), |title: &Title| self.title(title));
        match reason {
            Reason::Equal { basis, is_numerical } => {
                let words = match basis {
                    Basis::Particular if self.is_from_equations => "by the equations, with the file's laws",
                    _ if self.is_from_equations => "by the equations",
                    _ => basis_words(*basis),
                };
                prose![words, if *is_numerical { " (to 10 digits at three random points)." } else { "." }]
            }
            Reason::ExactNumber => "exactly, at these values.".into(),
            Reason::RoundedNumber { value, is_truncated } => {
                prose!["it is ", Math::from(value), if *is_truncated { ", truncated." } else { ", rounded." }]
            }
            Reason::TotalAsSojourn(forcing) => total_as_sojourn(self.kernel, forcing),
            Reason::ReadsAs(pairs) => {
                let pairs = pairs.iter().map(|(ours, theirs)| prose![math(theirs), " for ", math(ours)]);
                prose!["The file does not say otherwise, so this reads ", Prose::list(pairs), "."]
            }
            Reason::OtherDivision => {
                "This takes the other reading of an ambiguous division; brackets would settle it.".into()
            }
            Reason::DelayInside => "This counts the step that each transition takes as part of its transform.".into(),
            Reason::Undecided(cause) => cause_words(cause).into(),
            Reason::SyntaxProblem(cause) => prose!["it cannot be read: ", cause_words(cause)],
            Reason::WrongNumber { right, claimed } => {
                prose!["the right value is ", Math::from(right), ", not ", Math::Number(claimed.text(15)), "."]
            }
            Reason::FollowsFromFormula { line } => {
                format!("It does follow from the printed formula{}.", self.on_line(*line)).into()
            }
            Reason::NotFromFormula { line, value } => prose![
                format!("It does not follow from the printed formula{} either, which gives ", self.on_line(*line)),
                Math::Number(value.text(8)),
                "."
            ],
            Reason::WrongExponential { own, right } => match [own, right].map(|term| term.as_ref().map(math)) {
                [Some(own), Some(right)] => prose!["the term ", own, " should be ", right, "."],
                [Some(own), None] => prose!["the term ", own, " does not belong."],
                [None, right] => prose!["the term ", Prose::list(right), " is missing."],
            },
            Reason::WrongAtTime { time, claimed, right } => prose![
                "at the time ",
                Math::from(time),
                " it gives ",
                Math::Number(claimed.text(8)),
                ", and the model ",
                Math::Number(right.text(8)),
                "."
            ],
            Reason::TermsRounded => "each of its terms is right to its printed digits.".into(),
            Reason::AgreesAtTimes { count } => {
                format!("it is right to its printed digits at {count} times, at the file's values.").into()
            }
            Reason::NotFromFunction => "it does not follow from the function printed for it.".into(),
            Reason::NotEqualToForm { line } => format!(
                "it is not equal to its {}form{}.",
                if self.cites_lines { "" } else { "other " },
                self.on_line(*line)
            )
            .into(),
            Reason::OnlyAtNumbers => "it is right at the file's numbers, but not as a formula.".into(),
            Reason::AtEdge { pins, impossible, holds } => {
                let values = Prose::list(
                    pins.iter()
                        .map(|(symbol, value)| self.assignment(&Assignment::Value(symbol.clone(), value.clone()))),
                );
                let place = if pins.is_empty() { "for this kernel".into() } else { prose!["at ", values] };
                let opening = if *holds { "only " } else { "it is right in general, but not " };
                prose![opening, place, ", where ", Prose::list(impossible.iter().cloned()), " cannot happen."]
            }
            Reason::AsGenerated { is_particular: false } => "by the units.".into(),
            Reason::AsGenerated { .. } => {
                "by the units, but only because some of the file's laws are exponential.".into()
            }
            Reason::NotAsGenerated(departures) => {
                let separator = if matches!(departures.first(), Some(Departure::InState { .. })) { ". " } else { "; " };
                Prose::from(departures.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator) + ".")
            }
            Reason::AsDrawn => "by the diagram.".into(),
            Reason::NotAsDrawn(slips) => {
                (slips.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ") + ".").into()
            }
            Reason::NotFromRelations => "it does not follow from the relations.".into(),
            Reason::AtFault { titles, is_right } => match is_right.iter().position(|is_right| *is_right) {
                Some(right) => prose![named(&titles[1 - right]), " is at fault; ", named(&titles[right]), " is right."],
                None => prose!["Both ", named(&titles[0]), " and ", named(&titles[1]), " are at fault."],
            },
            Reason::SwappedTimes { title, pairs } => {
                let (right, own): (Vec<Math>, Vec<Math>) =
                    pairs.iter().map(|pair| (math(&pair.0), math(&pair.1))).unzip();
                prose![
                    named(title),
                    " has ",
                    Prose::list(own),
                    " where the relations have ",
                    Prose::list(right),
                    ", and those are not the same."
                ]
            }
            Reason::StrayTerms { title, terms } => {
                let terms = terms.as_ref().map_or("see the source".into(), |terms| Prose::from(math(terms)));
                prose![named(title), " has terms with no mean time, which do not belong: ", terms, "."]
            }
            Reason::WrongTerms { title, difference } => {
                prose!["These terms of ", named(title), " are wrong.", self.difference(difference)]
            }
            Reason::LacksTerm { title, time, term } => {
                let term = term.as_ref().map(|term| prose![": ", math(term)]).unwrap_or_default();
                prose![named(title), " lacks the term in ", math(time), term, "."]
            }
            Reason::StrayTime { title, time } => prose![named(title), " should have no term in ", math(time), "."],
            Reason::WrongTerm { title, time, forms, difference } => {
                let forms = forms
                    .as_ref()
                    .map_or("wrong".into(), |[own, right]| prose![math(own), ", and should be ", math(right)]);
                prose![
                    "The term in ",
                    math(time),
                    " of ",
                    named(title),
                    " is ",
                    forms,
                    ".",
                    self.difference(difference)
                ]
            }
            Reason::WrongEntry(Entry { title, row, column, own, right }) => prose![
                format!("Row {row}, column {column} of "),
                named(title),
                " is ",
                math(own),
                ", and should be ",
                math(right),
                "."
            ],
            Reason::Witness { point, uses_row_sums, values, digits } => {
                let others = if *uses_row_sums { " (the row sums give the other probabilities)" } else { "" };
                let assignments = Prose::joined(point.iter().map(|assignment| self.assignment(assignment)), ", ");
                let place = if point.is_empty() { "The".into() } else { prose!["At ", assignments, others, ", the"] };
                let [own, right] = values.each_ref().map(|value| Math::Number(value.text(*digits)));
                prose![place, " claim gives ", own, " and the right value is ", right, "."]
            }
            Reason::Repair(repair) => prose!["One change makes it hold: ", self.repair(repair), "."],
        }
    }
}
