//! A chain's value as a quotient of two polynomial determinants.

use crate::diagnostic::Outcome;
use crate::engine::chain::{Chain, Goal};
use crate::math::algebra::determinant::Bordered;
use crate::math::algebra::{Expr, Fraction, Poly, Rational, Ring};
use crate::math::names::State;
use crate::math::work::Exceeded;
use crate::math::work::Limits;
use crate::model::Model;
use crate::model::transform::Resolver;

/// The two determinants of Cramer's rule, with a common factor left in if they have one.
pub fn determinants(chain: &Chain, ring: &mut Ring) -> Result<[Fraction; 2], Exceeded> {
    let (mut rows, mut columns) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (i, link) in chain.links.iter().enumerate() {
        let moves: Vec<&(usize, Expr)> = link.moves.iter().filter(|step| step.0 != i).collect();
        let chances = moves
            .iter()
            .map(|step| &step.1)
            .chain([&link.leak])
            .map(|p| ring.fraction(p))
            .collect::<Result<Vec<_>, _>>()?;
        // Scaling a row changes nothing, and turns probabilities back into rates.
        let scale = Fraction::common_part(&chances).inverse();
        let rates = chances
            .into_iter()
            .map(|chance| chance.times(&scale).numerator(&ring.budget))
            .collect::<Result<Vec<_>, _>>()?;
        let leaving = Poly::from_terms(rates.iter().flat_map(|rate| rate.terms().iter().cloned()).collect());
        let entries = moves.iter().zip(rates).map(|(step, rate)| (step.0, rate.negated())).chain([(i, leaving)]);
        rows.push(entries.filter(|entry| entry.0 != 0 && !entry.1.is_empty()).collect());
        // The first column may be replaced by the sum of all columns, which is the leak.
        for (column, value) in
            columns.iter_mut().zip([&link.reward, if chain.goal == Goal::Total { &link.leak } else { &link.time }])
        {
            column.push(ring.fraction(value)?.times(&scale));
        }
    }
    let common = [0, 1].map(|i| Fraction::common_part(&columns[i]));
    let mut versions = Vec::new();
    for (column, common) in columns.into_iter().zip(&common) {
        let divisor = common.inverse();
        let entry =
            |value: Fraction| (!value.is_zero()).then(|| value.times(&divisor).numerator(&ring.budget)).transpose();
        versions.push(column.into_iter().map(entry).collect::<Result<Vec<_>, _>>()?);
    }
    let mut results = Bordered { rows, special: 0, versions }.determinants(&ring.budget)?.into_iter();
    Ok(common.map(|common| {
        results.next().map_or(Fraction::number(Rational::ZERO), |poly| Fraction::from_poly(poly).times(&common))
    }))
}

/// The transform of one unknown in the rates and the laws, as `resolver` writes those. If the unknown is cumulative, it
/// is that of its increments.
pub fn transform_in_rates(
    model: &Model,
    system: usize,
    start: State,
    resolver: &mut Resolver,
    limits: &Limits,
    ring: &mut Ring,
) -> Outcome<Fraction> {
    let chain = Chain::in_frequency(model, system, start, resolver, limits)?.1.resolved(resolver)?;
    let [top, bottom] = determinants(&chain, ring)?;
    Ok(ring.lowest_terms(top.times(&bottom.inverse()))?)
}
