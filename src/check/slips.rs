//! For a formula that differs, everything that points at the slip.

use super::change::{Candidate, Repair};
use super::claims::{Checker, Claim, Reference};
use super::edits::smallest_repair;
use super::faults::faults;
use super::finding::{Entry, Mark, Reason, RightFormula, Title};
use super::grounds::{Basis, Grounds};
use super::helpers::{Leniency, Side};
use super::tree::Tree;
use super::{Finding, Verdict};
use crate::diagnostic::Span;
use crate::engine::solve::{Level, Request, Solution, shown_transforms, solve};
use crate::math::algebra::{Expr, Map, Ring, Set};
use crate::math::names::{Name, Quantity, density_name};
use crate::math::numbers::equal_values;
use crate::model::{Measure, Recipe};
use crate::syntax::Syntax;
use crate::syntax::conventions::quantity_spelled;

impl<'a> Checker<'a> {
    /// The smallest change to `side` that makes it `truth`.
    pub(super) fn repair(&self, side: Side<'a>, truth: &Expr, grounds: &mut Grounds<'a>) -> Option<Repair> {
        let (model, kernel) = (self.model, &self.model.kernel);
        let written = self.side(side, Leniency::default()).ok()?;
        let is_stieltjes = self.writes_stieltjes(side);
        let in_probabilities =
            written.named_nodes().iter().any(|node| node.name().is_some_and(|name| name.is_of_kernel()));
        let in_rates = (!in_probabilities)
            .then(|| {
                crate::model::transform::Resolver::new(kernel, crate::model::transform::Setup::GENERAL)
                    .resolve(truth)
                    .ok()
            })
            .flatten();
        let sojourns =
            kernel.graph.states.iter().map(|state| kernel.means.sojourn(*state)).filter(|_| !written.has_frequency());
        let pairs = kernel.graph.transitions().map(|transition| {
            if written.has_frequency() {
                Expr::apply(transition.density().transformed(0), Expr::frequency())
            } else {
                transition.probability()
            }
        });
        let others: Vec<Expr> =
            if in_probabilities { sojourns.chain(pairs).collect() } else { model.parameters(&model.measures.list) };
        let (mut seen, frequency) = (Set::default(), written.has_frequency().then(Expr::frequency));
        let own = written.named_nodes().into_iter().filter(|node| self.helpers.is_known(node));
        let in_sojourns = truth.substitute(&grounds.conventions);
        let right = in_rates.as_ref().unwrap_or(&in_sojourns).named_nodes().into_iter().filter(|node| !node.has_time());
        let pool: Vec<&Expr> =
            own.chain(right).chain(&frequency).chain(&others).filter(|node| seen.insert(*node)).take(400).collect();
        [Basis::RowSums, Basis::Kernel, Basis::Particular].into_iter().find_map(|basis| {
            let mut value_of = |formula: &Expr| {
                self.helpers
                    .meaning(formula)
                    .and_then(|meaning| grounds.apply(basis, &meaning))
                    .unwrap_or_else(|_| Expr::undefined())
            };
            let pool: Vec<Candidate> = pool
                .iter()
                .map(|node| Candidate { shown: shown_transforms(node, is_stieltjes), value: value_of(node) })
                .collect();
            smallest_repair(&Tree::new(&self.helpers, side, value_of(truth), &mut value_of)?, &pool)
        })
    }

    fn writes_stieltjes(&self, side: Side<'a>) -> bool {
        let mut found = false;
        self.helpers.visit(side, &mut Vec::new(), &mut |node, _| {
            found |= node.head().is_some_and(|name| quantity_spelled(name) == Some(Quantity::Distribution))
        });
        found && !self.model.kernel.time.is_discrete()
    }

    /// The model's own formula for what the claim is about, in the terms that the claim uses.
    fn right_formula(&self, reference: &Expr, claimed: &Expr) -> Option<Solution> {
        let model = self.model;
        let has = |test: &dyn Fn(&Expr, &Name) -> bool| {
            claimed.named_nodes().into_iter().any(|node| node.name().is_some_and(|name| test(node, name)))
        };
        let in_rates = if has(&|node, _| node.as_apply().is_some()) { Level::Distributions } else { Level::Parameters };
        let in_probabilities =
            !claimed.has_names() || has(&|_, name| name.is_of_kernel() || model.measures.get(name).is_some());
        let (measure, level) = match self.subject_measure(reference) {
            Some((measure, level)) => {
                (measure, level.unwrap_or(if in_probabilities { Level::Probabilities } else { in_rates }))
            }
            None => (
                Measure {
                    name: reference.as_symbol()?.clone(),
                    recipe: Recipe::Formula(reference.clone()),
                    span: Span::default(),
                },
                in_rates,
            ),
        };
        let limits = self.limits.for_short_formulas();
        solve(model, &[measure], Request { level, ..Request::default() }, &limits).ok()
    }

    /// The numerator and the denominator of a side that is written as a fraction, each with its title.
    fn fraction(&self, side: Side<'a>) -> Option<[(Expr, Title); 2]> {
        let node = side.written().unbracketed();
        if let Some(key) = node.head().and_then(|_| self.helpers.scope(side.statement).lower(node).ok()) {
            return self.fraction(*self.helpers.definitions.get(&key)?);
        }
        let part = |i: usize, title: Title| {
            let part = matches!(node.syntax, Syntax::Quotient).then(|| &node.args[i])?;
            let title = if part.unbracketed().head().is_some()
                && self.helpers.scope(side.statement).lower(part).is_ok_and(|key| !self.helpers.is_known(&key))
            {
                self.subject(part, side.statement).0
            } else {
                title
            };
            Some((
                self.helpers
                    .meaning(&self.helpers.substituted(part, side.statement, Leniency::default()).ok()?)
                    .ok()?,
                title,
            ))
        };
        Some([part(0, Title::Numerator)?, part(1, Title::Denominator)?])
    }

    /// The finding for a formula that differs.
    pub(super) fn explain(
        &self,
        claim: &Claim<'a>,
        claimed: &Expr,
        truth: &Expr,
        renamed: &Map<Expr, Expr>,
        grounds: &mut Grounds<'a>,
    ) -> Finding {
        let (kernel, is_stieltjes) = (&self.model.kernel, self.writes_stieltjes(claim.side));
        let earlier = if let Reference::Side(side) = claim.reference {
            Some(side).filter(|side| !std::ptr::eq(side.statement, claim.side.statement))
        } else {
            None
        };
        let opening = match (&claim.reference, earlier) {
            (Reference::FromFunction(_), _) => Reason::NotFromFunction,
            (_, Some(side)) => Reason::NotEqualToForm { line: self.source.line(side.statement.span) },
            _ if self.agrees_at_values(claimed, truth, grounds) => Reason::OnlyAtNumbers,
            _ => Reason::NotFromRelations,
        };
        let mut finding = Finding::new(Verdict::Differs, opening);
        let [reference, written] =
            [self.reference(claim, Leniency::default()), self.side(claim.side, Leniency::default())]
                .map(|side| side.unwrap_or_else(|_| Expr::undefined()));
        let solution = self.right_formula(&reference, &written);
        let own_form = solution.as_ref().and_then(|solution| Some(solution.written_out(solution.measures.last()?)));
        let totals = grounds.conventions.clone();
        let canonical = |formula: &Expr| {
            formula
                .substitute(&totals)
                .rewrite(|node| match node.as_symbol()? {
                    name if !name.is_transition()
                        && kernel.means.sum_named(name).is_none()
                        && name.sojourn_state().is_none() =>
                    {
                        kernel.given.values.get(node).map(|definition| definition.value.clone()).filter(Expr::has_names)
                    }
                    name if name.stars > 0 => Some(Expr::apply(density_name(name).transformed(0), Expr::frequency())),
                    name => Some(kernel.means.row_time(kernel.means.sum_named(name)?)),
                })
                .substitute(renamed)
        };
        // A single probability or mean has no numerator of its own to be at fault.
        let (sides, titles, right) = match (
            self.fraction(claim.side).filter(|_| self.subject_measure(&reference).is_some()),
            own_form.filter(|form| self.model.measures_in(&form[0]).is_empty()),
        ) {
            (Some([above, below]), Some(right)) => ([above.0, below.0], vec![above.1, below.1], right),
            (_, right) => (
                [claimed.clone(), Expr::one()],
                vec![Title::Claim],
                [right.map_or(truth.clone(), |[top, bottom]| top / bottom), Expr::one()],
            ),
        };
        let found = faults(
            grounds,
            &sides.map(|side| canonical(&side)),
            &right.map(|side| canonical(&side)),
            &titles,
            is_stieltjes,
        );
        finding.reasons.extend(found.reasons);
        let repair = self.repair(claim.side, truth, grounds).or_else(|| self.repair(earlier?, claimed, grounds));
        let entries =
            [Some(claim.side), earlier].into_iter().flatten().flat_map(|side| self.wrong_entries(side, grounds));
        let entries: Vec<(Span, Entry)> = entries.collect();
        finding.reasons.extend(entries.iter().map(|(_, entry)| Reason::WrongEntry(entry.clone())));
        let entry_marks: Vec<_> = entries.into_iter().map(|(span, entry)| (span, Mark::Entry(entry))).collect();
        finding.reasons.extend(grounds.witness(claimed, truth));
        finding.add_repair(repair.filter(|repair| {
            entry_marks.is_empty() || entry_marks.iter().any(|mark| mark.0.to(repair.span) == mark.0)
        }));
        if !finding.is_repaired() {
            finding.marks = entry_marks;
            finding.marks.extend(self.wrong_terms(claim.side, &found.wrong_times, &canonical));
        }
        finding.right_formula = match solution {
            Some(solution) => {
                let mut needed =
                    solution.measures.last().map(|closed| solution.needed_by(&closed.fraction)).unwrap_or_default();
                needed.retain(|pair| self.model.measures_in(&pair.0).is_empty());
                Some(RightFormula::Solved(Box::new(solution), needed))
            }
            None => {
                let left = self.helpers.scope(claim.subject.statement).lower(claim.subject.written()).ok();
                let right = Some(if left.as_ref() == Some(truth) { grounds.widest(truth) } else { truth.clone() })
                    .map(|truth| Ring::tidy(&truth))
                    .filter(|right| {
                        right.length() <= 400 && right.named_nodes().iter().all(|node| self.helpers.is_known(node))
                    });
                left.zip(right).map(|sides| {
                    RightFormula::Equation([sides.0, sides.1].map(|side| shown_transforms(&side, is_stieltjes)))
                })
            }
        };
        finding
    }

    fn agrees_at_values(&self, claimed: &Expr, truth: &Expr, grounds: &Grounds) -> bool {
        let mut resolver =
            crate::model::transform::Resolver::new(&self.model.kernel, crate::model::transform::Setup::VALUES)
                .with(grounds.point.iter().cloned());
        let [own, right] = [claimed, truth].map(|side| {
            resolver
                .resolve(side)
                .ok()
                .filter(|value| !value.has_names() && !value.has_frequency() && !value.has_time())
        });
        own.zip(right).is_some_and(|(own, right)| equal_values(&own, &right) == Some(true))
    }

    /// The places of the mean times whose terms are wrong, each in its own side of the fraction.
    fn wrong_terms(
        &self,
        side: Side<'a>,
        wrong_times: &[Vec<Expr>; 2],
        canonical: &dyn Fn(&Expr) -> Expr,
    ) -> Vec<(Span, Mark)> {
        let node = side.written().unbracketed();
        let mut marks = Vec::new();
        for (i, times) in wrong_times.iter().enumerate().filter(|(_, times)| !times.is_empty()) {
            let part = if matches!(node.syntax, Syntax::Quotient) { &node.args[i] } else { node };
            let helper = self
                .helpers
                .scope(side.statement)
                .lower(part)
                .ok()
                .and_then(|key| self.helpers.definitions.get(&key).copied());
            let places = self.helpers.places_of(helper.unwrap_or(side), &|node| times.contains(&canonical(node)));
            marks.extend(
                places
                    .into_iter()
                    .filter(|place| helper.is_some() || part.span.to(*place) == part.span)
                    .map(|place| (place, Mark::Plain)),
            );
        }
        marks.truncate(12);
        marks
    }
}
