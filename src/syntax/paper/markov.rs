//! Decides which of a paper's differential, transformed and balance equations are its model, and which are its results.

use super::sorting::Place;
use crate::math::algebra::{Map, Set};
use crate::syntax::Statement;
use crate::syntax::read::{MarkovPart, markov_parts};

/// The place of each statement that belongs to a Markov model, by its position.
pub(super) fn places(statements: &[(usize, &Statement)]) -> Map<usize, Place> {
    let parts = markov_parts(&statements.iter().map(|pair| pair.1).collect::<Vec<_>>()).unwrap_or_default();
    // A paper states its model once, and then transforms it and solves it. The earliest of these forms is the model.
    let stage = |part: &MarkovPart| match part {
        MarkovPart::Matrix => Some(0),
        MarkovPart::Equation { is_solved: true, .. } => Some(4),
        MarkovPart::Equation { is_in_time: true, .. } => Some(1),
        MarkovPart::Equation { is_transformed, .. } => Some(if *is_transformed { 2 } else { 3 }),
        _ => None,
    };
    let first = parts.iter().flatten().filter_map(stage).min();
    let (mut named, mut has_matrix, mut edges) = (Set::default(), false, Set::default());
    let mut place = |statement: &Statement, part: &MarkovPart| {
        let left = statement
            .sides
            .first()
            .filter(|left| left.args.iter().any(|at| at.as_number().is_some()))
            .and_then(|left| left.head());
        let is_boundary = left.is_some() && matches!(part, MarkovPart::Equation { .. });
        match part {
            MarkovPart::Matrix if std::mem::replace(&mut has_matrix, true) => {
                Place::Aside("the model has a matrix already".into())
            }
            MarkovPart::Remark => Place::Aside("it explains a notation".into()),
            MarkovPart::Sum(names, _) if !named.insert(names[0].clone()) => {
                Place::Aside(format!("{} is already given", names[0]))
            }
            MarkovPart::Sum(..) | MarkovPart::Life(_) => Place::Measure,
            _ if is_boundary && edges.insert(left.map(crate::syntax::read::bare)) => Place::Relation,
            _ if stage(part).is_none_or(|own| Some(own) == first) && !is_boundary => Place::Relation,
            _ if is_boundary
                || statement
                    .sides
                    .iter()
                    .any(|side| side.any(&|node| node.args.len() == 2 && node.head().is_some())) =>
            {
                Place::Aside("it follows from the equations".into())
            }
            _ => Place::Published,
        }
    };
    let found =
        statements.iter().zip(&parts).filter_map(|((i, statement), part)| Some((*i, place(statement, part.as_ref()?))));
    let mut places: Map<usize, Place> = found.collect();
    // A later formula for a sum, such as R(t) = 1.0004 e^{-0.00038t} − …, is a result.
    let is_result = |statement: &Statement| {
        statement
            .sides
            .first()
            .and_then(|left| left.head())
            .is_some_and(|name| named.contains(&crate::syntax::read::bare(name)))
    };
    for (i, _) in statements.iter().filter(|pair| is_result(pair.1)) {
        places.entry(*i).or_insert(Place::Published);
    }
    places
}
