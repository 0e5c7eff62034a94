//! The probabilities of a diagram's states, where a formula names them: `A(t) = P0(t) + 0.5 P1(t)`.

use crate::diagnostic::{Diagnostic, DiagramProblem, Placed, Span};
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, family_of, member};
use crate::model::{Counted, Diagram, Gauge, TimeFunction, Vertex};
use crate::syntax::conventions::Custom;
use crate::syntax::read::{Glossary, Share, bare};
use crate::syntax::{Document, Origin, Statement};

/// The gauge of the probability `name` of the state at `position`.
pub fn probability(diagram: &Diagram, position: usize, name: &Name, span: Span) -> Gauge {
    let family = Name { label: diagram.states[position].number.to_string().into(), ..Name::new(&name.stem) };
    let counted = Counted::States((0..diagram.states.len()).map(|other| other == position).collect());
    Gauge { title: name.clone(), family, counted, span }
}

/// Whether the index of `name` is the number of `state`, or its words: P_Up, or P_{0,1} for (0, 1).
fn is_of_state(name: &Name, state: &Vertex) -> bool {
    match &state.title {
        None => Some(state.number) == name.number(),
        Some(title) => title.chars().filter(|letter| !" ()".contains(*letter)).eq(name.index.chars()),
    }
}

/// The gauges of those that the file uses, and gives no other meaning.
pub fn named(document: &Document, diagram: &Diagram) -> Vec<Gauge> {
    let is_probability = |name: &Name| Custom::StateProbability.fits(name) && !name.index.is_empty();
    let own = || document.statements.iter().filter(|statement| statement.origin != Origin::Published);
    let candidates: Vec<&Statement> =
        own().filter(|statement| statement.names.iter().skip(1).any(|(name, _)| is_probability(name))).collect();
    if candidates.is_empty() {
        return Vec::new();
    }
    let in_labels: Set<Name> =
        document.labels.iter().flat_map(|label| &label.names).map(|(name, _)| bare(name)).collect();
    let mut taken: Set<Name> =
        own().filter_map(Statement::subject).chain(diagram.gauges.iter().map(|gauge| &gauge.title)).map(bare).collect();
    // In Profit = P1 A0, and in a rate, P1 is a parameter.
    let is_measure = |name: &Name| diagram.gauges.iter().any(|gauge| gauge.title.plain() == bare(name));
    let has_parameters = |statement: &Statement| {
        statement.law.is_some()
            || statement
                .subject()
                .is_none_or(|name| in_labels.contains(&bare(name)) || name.stem.starts_with(char::is_lowercase))
            || statement.names.iter().any(|(name, _)| is_measure(name))
    };
    let mut gauges = Vec::new();
    for statement in candidates {
        for (name, is_called) in
            statement.names.iter().filter(|(name, _)| is_probability(name) && !in_labels.contains(&bare(name)))
        {
            let position = diagram.states.iter().position(|state| is_of_state(name, state));
            let is_meant = *is_called || (name.stem != "p" && !has_parameters(statement));
            if let Some(position) = position.filter(|_| is_meant && taken.insert(bare(name))) {
                gauges.push(probability(diagram, position, &bare(name), statement.span));
            }
        }
    }
    gauges
}

/// Tells the glossary which unknown each of them is.
pub fn note_shares(gauges: &[Gauge], first: u32, glossary: &mut Glossary) {
    for gauge in gauges {
        let function = Expr::apply(member(&gauge.family, glossary.start.unwrap_or(first)), Expr::time());
        glossary
            .shares
            .insert(gauge.title.clone(), Share { function, measure: Some(gauge.title.clone()), is_steady: false });
    }
}

/// Lets formulas use the reliability as R(t), unless the file has another meaning for R.
pub fn note_reliability(document: &Document, diagram: &Diagram, first: u32, glossary: &mut Glossary) {
    let (name, life) = (Name::new("R"), diagram.gauges.iter().find(|gauge| matches!(gauge.counted, Counted::Life)));
    let own = || document.statements.iter().filter(|statement| statement.origin != Origin::Published);
    let is_used = own().any(|statement| statement.names.contains(&(name.clone(), true)));
    let is_taken = own().filter_map(Statement::subject).any(|subject| subject.stem == name.stem);
    if let Some(life) = life.filter(|_| is_used && !is_taken) {
        let failed = Expr::apply(member(&life.family, glossary.start.unwrap_or(first)), Expr::time());
        glossary.shares.insert(name, Share { function: Expr::one() - failed, measure: None, is_steady: false });
    }
}

/// A warning if a sum of probabilities is called R, though the diagram leads back into its states.
pub fn false_reliability(functions: &[TimeFunction], gauges: &[Gauge], diagram: &Diagram) -> Option<Diagnostic> {
    let sum = functions.iter().find(|function| Custom::Reliability.fits(&function.name))?;
    let families: Set<Name> = sum.formula.named_nodes().into_iter().filter_map(Expr::name).map(family_of).collect();
    let is_in_sum = |state: usize| {
        let counts = |gauge: &Gauge| matches!(&gauge.counted, Counted::States(members) if members[state]);
        gauges.iter().any(|gauge| families.contains(&gauge.family) && counts(gauge))
    };
    let returns = diagram.arrows.iter().any(|arrow| !is_in_sum(arrow.from) && is_in_sum(arrow.to));
    returns.then(|| DiagramProblem::ReliabilityAsSum.at(sum.span).as_warning())
}
