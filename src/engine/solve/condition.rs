//! The inequality in the parameters under which one model's measure exceeds another's.

use super::{Level, Request, solve};
use crate::math::algebra::{Expr, Fraction, Function, Map, Poly, Ring};
use crate::math::names::Name;
use crate::math::work::Allowance;
use crate::model::{Measure, Model};

/// A longer condition tells a reader less than the cut-off points do.
const LONGEST: usize = 60;

/// With all parameters positive, the first measure is the greater exactly where the first side is.
pub struct Condition {
    /// Both are 0 if the measures are equal, and one is if the same measure is always the greater.
    pub sides: [Expr; 2],
    /// The parameters to which the two files give different values. Each model has its own put in.
    pub fixed: Vec<Name>,
}

/// The measure as one formula in the parameters, if it is made of nothing but those and exponentials.
fn in_parameters(model: &Model, measure: &Measure, limits: &Allowance) -> Option<Expr> {
    let solution =
        solve(model, std::slice::from_ref(measure), Request { level: Level::Parameters, ..Request::default() }, limits)
            .ok()?;
    let value =
        solution.measures.first().filter(|_| solution.warnings.is_empty() && solution.definitions.is_empty())?.value();
    let is_plain = |node: &&Expr| match node.op() {
        crate::math::algebra::Op::Sum | crate::math::algebra::Op::Product => true,
        crate::math::algebra::Op::Power => node.args()[1].as_integer().is_some(),
        _ => node.as_symbol().is_some() || node.as_number().is_some() || node.as_call(Function::Exp).is_some(),
    };
    (value.length() < 3000 && value.nodes().iter().all(is_plain)).then_some(value)
}

/// The condition, if it is short. `varied` are parameters whose values in the files do not count.
pub fn condition(pair: [(&Model, &Measure); 2], varied: &[Expr], limits: &Allowance) -> Option<Condition> {
    let [first, second] = pair.map(|(model, measure)| in_parameters(model, measure, limits));
    let (formulas, values) = ([first?, second?], pair.map(|own| &own.0.kernel.given.values));
    let is_fixed = |symbol: &&Expr| {
        let differs = values[0].get(*symbol).zip(values[1].get(*symbol)).is_some_and(|(a, b)| a.value != b.value);
        differs && !varied.contains(symbol) && formulas[1].named_nodes().contains(symbol)
    };
    let fixed: Vec<Expr> = formulas[0].named_nodes().into_iter().filter(is_fixed).cloned().collect();
    let [first, second] = [0, 1].map(|i| {
        formulas[i]
            .substitute(&fixed.iter().map(|own| (own.clone(), values[i][own].value.clone())).collect::<Map<_, _>>())
    });
    let mut ring = Ring::new(2000);
    let gap = ring
        .fraction(&Some(first - second).filter(|gap| !gap.is_undefined())?)
        .and_then(|gap| ring.lowest_terms(gap))
        .ok()?;
    let (scale, factors) = gap.parts();
    // A quotient has the sign of the product, and a factor of one sign has no say.
    let mut decisive = Poly::constant(if gap.is_zero() {
        0
    } else if *scale < 0.into() {
        -1
    } else {
        1
    });
    for (poly, exponent) in factors.filter(|factor| factor.0.has_mixed_signs()) {
        for _ in 0..2 - exponent.abs() % 2 {
            decisive = decisive.times(poly, &ring.budget).ok()?;
        }
    }
    let side = |poly: Poly| {
        let positive = Poly::from_terms(poly.terms().iter().filter(|term| term.1 > 0.into()).cloned().collect());
        Some(if positive.is_empty() {
            Expr::zero()
        } else {
            ring.factored(&ring.lowest_terms(Fraction::from_poly(positive)).ok()?).0
        })
    };
    let sides = [side(decisive.clone())?, side(decisive.negated())?];
    (sides[0].length() + sides[1].length() <= LONGEST)
        .then(|| Condition { sides, fixed: fixed.iter().filter_map(Expr::name).cloned().collect() })
}
