//! Points at which the model is valid: random ones to compare two formulas, and a simple one to show that they differ.

use super::finding::{Assignment, Reason};
use super::grounds::{Ground, Grounds};
use crate::math::algebra::{Expr, Field, Map, Random};
use crate::math::names::{Name, Role};
use crate::math::numbers::{Value, agree_in, equal_values, value_of};
use crate::model::transform::{Setup, StandIn};
use crate::model::{Condition, Kernel, Range};

/// How the values of a point are chosen.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// The file's values, and simple numbers for the rest.
    Own,
    /// Within a few percent of those.
    Near,
    /// Small whole numbers, and simple fractions for what looks like a probability.
    Simple,
    Fractions,
}

/// A value for every symbol, drawn when it is asked for.
#[derive(Clone, Copy)]
struct Point<'a> {
    kernel: &'a Kernel,
    style: Style,
    seed: u64,
    /// The seed by which each value is moved a little, so that the point is no special one.
    jitter: Option<u64>,
}

impl Point<'_> {
    fn value(self, node: &Expr) -> Expr {
        let mut random = Random(node.fingerprint().bits() ^ self.seed);
        let (own, name) = (
            self.kernel.given.values.get(node).map(|definition| &definition.value).filter(|value| !value.has_names()),
            node.name(),
        );
        let row = name.and_then(Name::transition).filter(|_| !name.is_some_and(Name::is_moment));
        let is_fraction = name.is_none_or(|name| name.role == Role::StandInWeight || name.is_small_latin());
        let is_fraction = self.style == Style::Fractions
            || is_fraction && (name.is_some() || self.kernel.time.is_discrete())
            || (self.kernel.time.is_discrete() && name.is_some_and(|name| !name.label.is_empty()));
        let value = match (own, row) {
            (Some(own), _) if matches!(self.style, Style::Own | Style::Near) => own.clone(),
            (_, Some(transition)) => Expr::ratio(
                1,
                self.kernel.graph.exits_of(transition.from).count().max(2) as i64 + random.below(2) as i64,
            ),
            _ if is_fraction || name.is_some_and(Name::is_moment) => Expr::ratio(1, 2 + random.below(4) as i64),
            _ => Expr::int(1 + random.below(3) as i64),
        };
        value * self.nudge(node)
    }

    fn nudge(self, node: &Expr) -> Expr {
        let drawn = |jitter: u64| Random(Expr::seed([node]) ^ jitter ^ self.seed).below(50_000) as i64;
        self.jitter.map_or_else(Expr::one, |jitter| Expr::ratio(950_000 + drawn(jitter), 1_000_003))
    }

    /// The symbols and unknown functions that the point gives a value to.
    fn unknowns(formula: &Expr) -> Vec<&Expr> {
        let nodes = crate::math::algebra::postorder(std::slice::from_ref(formula), |node| node.as_apply().is_none());
        nodes.into_iter().filter(|node| node.name().is_some() || **node == Expr::frequency()).collect()
    }

    fn put_into(self, formula: &Expr) -> Expr {
        let instant = if self.kernel.time.is_discrete() {
            Expr::int(1 + self.seed as i64 % 4)
        } else {
            Expr::ratio(1 + self.seed as i64 % 7, 3) * self.nudge(&Expr::time())
        };
        let formula = formula.at_time(&instant);
        formula.substitute(&Self::unknowns(&formula).into_iter().map(|node| (node.clone(), self.value(node))).collect())
    }
}

impl Ground<'_> {
    fn admits(&mut self, point: Point) -> bool {
        let probabilities: Vec<Expr> = point
            .kernel
            .graph
            .transitions()
            .take(300)
            .filter_map(|transition| self.apply(&transition.probability()).ok())
            .collect();
        let is_probability = |p: &Expr| {
            !p.is_rational()
                || point.put_into(p).as_number().is_some_and(|value| *value >= 0.into() && *value <= 1.into())
        };
        let holds = |condition: &Condition| {
            let value = value_of(&point.put_into(&condition.value.substitute(&self.ties)));
            value.is_some_and(|value| {
                condition.range == Range::Whole || condition.range.admits(value.to_f64(), value.error())
            })
        };
        self.resolver.conditions.iter().all(holds) && probabilities.iter().all(is_probability)
    }

    /// Whether two resolved formulas have equal values near the file's values, and at values of ordinary size.
    pub fn agree_numerically(&mut self, a: &Expr, b: &Expr) -> Option<bool> {
        let (kernel, mut agreements) = (self.resolver.kernel, 0);
        for (seed, style) in (0..24).zip([Style::Near, Style::Simple, Style::Fractions].into_iter().cycle()) {
            let point = Point { kernel, style, seed, jitter: Some(Expr::seed([a, b])) };
            let agree = || {
                if !a.has_time() && !b.has_time() {
                    return equal_values(&point.put_into(a), &point.put_into(b));
                }
                let unknowns = [a, b].into_iter().flat_map(Point::unknowns);
                let values: Map<Expr, Expr> = unknowns.map(|node| (node.clone(), point.value(node))).collect();
                agree_in(&a.substitute(&values), &b.substitute(&values), kernel.time.is_discrete())
            };
            match self.admits(point).then(agree).flatten() {
                Some(false) => return Some(false),
                Some(true) if agreements == 2 => return Some(true),
                Some(true) => agreements += 1,
                None => {}
            }
        }
        None
    }
}

fn assignment(node: &Expr, value: Expr, stages: u8) -> Assignment {
    match node.as_symbol().filter(|name| name.role == Role::StandInRate) {
        Some(law) => Assignment::Law { density: Name { label: "".into(), ..law.clone() }, stages, rate: value },
        None => Assignment::Value(node.clone(), value),
    }
}

impl Grounds<'_> {
    /// A simple point at which a claim and the truth have different values.
    pub fn witness(&mut self, claim: &Expr, truth: &Expr) -> Option<Reason> {
        let kernel = self.kernel;
        let mut fallback = None;
        for stages in [1, 2] {
            let mut ground =
                Ground::new(kernel, Setup { stand_in: StandIn::Stages(stages), ..Setup::PARTICULAR }, &self.point);
            let [claim, truth] = [claim, truth].map(|side| ground.apply(&side.substitute(&self.conventions)).ok());
            let Some((claim, truth)) = claim.zip(truth).filter(|(claim, truth)| !claim.same_value(truth)) else {
                continue;
            };
            let styles =
                std::iter::once(Style::Own).chain([Style::Simple, Style::Simple, Style::Fractions].into_iter().cycle());
            for point in (0..40).zip(styles).map(|(seed, style)| Point { kernel, style, seed, jitter: None }) {
                let values = ground.admits(point).then(|| {
                    [&claim, &truth].map(|side| {
                        if side.is_infinite() { Some(Value::infinite()) } else { value_of(&point.put_into(side)) }
                    })
                });
                let Some([Some(own), Some(right)]) = values else { continue };
                let Some(digits) = [6, 12].into_iter().find(|digits| own.text(digits - 1) != right.text(digits - 1))
                else {
                    continue;
                };
                let mut unknowns: Vec<&Expr> = [&claim, &truth]
                    .into_iter()
                    .flat_map(Point::unknowns)
                    .collect::<crate::math::algebra::Set<_>>()
                    .into_iter()
                    .collect();
                unknowns.sort_by_cached_key(|node| {
                    (!node.name().is_some_and(Name::is_transition), node.name().cloned(), node.to_string())
                });
                let uses_row_sums = unknowns.iter().any(|node| node.as_symbol().is_some_and(Name::is_transition));
                let mut assignments: Vec<Assignment> =
                    unknowns.iter().take(60).map(|node| assignment(node, point.value(node), stages)).collect();
                assignments.extend(
                    (claim.has_time() || truth.has_time())
                        .then(|| Assignment::Value(Expr::time(), point.put_into(&Expr::time()))),
                );
                let witness =
                    Reason::Witness { point: assignments, uses_row_sums, values: [own, right], digits: digits + 2 };
                if digits == 6 {
                    return Some(witness);
                }
                fallback = fallback.or(Some(witness));
            }
        }
        fallback
    }
}
