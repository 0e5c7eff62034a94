//! The verdict on a formula.

use super::claims::{Checker, Claim, Reference};
use super::finding::Reason;
use super::grounds::{Basis, Grounds};
use super::helpers::{Leniency, Side};
use super::in_time::is_in_time;
use super::{Finding, Verdict};
use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, Span};
use crate::engine::chain::meaning;
use crate::engine::chain::{Chain, Edge, Goal, Plan};
use crate::engine::solve::Level;
use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, Transition, family_of};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Reading, Recipe, usual_limit};

impl<'a> Checker<'a> {
    /// A side with its helpers written out.
    pub(super) fn side(&self, side: Side<'a>, leniency: Leniency) -> Outcome<Expr> {
        self.helpers.substituted(side.node(leniency), side.statement, leniency)
    }

    /// The measure whose usual limit `formula` spells out, as A0(∞) does.
    pub(super) fn measure_of_limit(&self, formula: &Expr) -> Option<&'a Measure> {
        let reading = usual_limit(formula, &self.model.kernel, &self.model.systems)?;
        self.model.measures.list.iter().find(|measure| matches!(measure.recipe, Recipe::System(own) if own == reading))
    }

    /// What the claim is compared with, still in measures and transforms of unknowns.
    pub(super) fn reference(&self, claim: &Claim<'a>, leniency: Leniency) -> Outcome<Expr> {
        let reference = match &claim.reference {
            Reference::Side(side) => self.side(*side, leniency)?,
            Reference::FromFunction(key) => {
                self.helpers.by_function(key, leniency).unwrap_or_else(|| Ok(key.clone()))?
            }
            Reference::Formula(formula) => formula.clone(),
        };
        if let Some(measure) = self.measure_of_limit(&reference) {
            return Ok(Expr::symbol(measure.name.clone()));
        }
        // Some papers keep the star on a measure after the limit.
        let starred = reference
            .as_apply()
            .filter(|_| claim.subject.written().as_name().is_some())
            .and_then(|(name, _)| self.model.measures.get(&name.unmarked().plain()));
        let is_constant = || {
            self.side(claim.side, leniency)
                .is_ok_and(|side| self.helpers.meaning(&side).is_ok_and(|side| !side.has_frequency()))
        };
        Ok(starred.filter(|_| is_constant()).map_or(reference, |measure| Expr::symbol(measure.name.clone())))
    }

    /// The claim and the truth, in the model's own kernel.
    fn meanings(&self, claim: &Claim<'a>, leniency: Leniency) -> Outcome<[Expr; 2]> {
        Ok([
            self.helpers.meaning(&self.side(claim.side, leniency)?)?,
            self.helpers.meaning(&self.reference(claim, leniency)?)?,
        ])
    }

    pub(super) fn holds_as_written(&self, claim: &Claim<'a>, grounds: &mut Grounds<'a>) -> bool {
        self.meanings(claim, Leniency::default())
            .and_then(|[own, truth]| grounds.compare(&own, &truth))
            .is_ok_and(|found| found.is_some())
    }

    /// A transform or a time to failure as Cramer's rule gives it, with no row sum used.
    fn by_determinants(&self, reference: &Expr) -> Option<Expr> {
        let (measure, level) = self.subject_measure(reference)?;
        let Recipe::System(reading) = measure.recipe else { return None };
        let chain = if level == Some(Level::Transforms) {
            Chain::of_transforms(self.model, reading.system, reading.start)
        } else {
            Chain::of(self.model, reading)
        };
        let is_plain = chain.goal == Goal::Total && chain.closed_classes().is_empty();
        Some(Plan::new(&chain.without_row_sums(), self.limits.terms).ok().filter(|_| is_plain)?.nested())
    }

    /// The measure that `reference` is, or whose transform it is.
    pub(super) fn subject_measure(&self, reference: &Expr) -> Option<(Measure, Option<Level>)> {
        let (model, name) = (self.model, reference.name()?);
        let Some((_, at)) = reference.as_apply() else { return Some((model.measures.get(name)?.clone(), None)) };
        let system = model
            .systems
            .iter()
            .position(|system| system.family == family_of(name))
            .filter(|_| name.primes == 0 && *at == Expr::frequency())?;
        let recipe = Recipe::System(Reading { system, start: name.number()?, shape: model.systems[system].shape });
        Some((Measure { name: name.unmarked().plain(), recipe, span: Span::default() }, Some(Level::Transforms)))
    }

    /// The verdict on a claim that is no number.
    pub(super) fn formula(&self, claim: &Claim<'a>, grounds: &mut Grounds<'a>) -> Outcome<Finding> {
        let (written, reference) =
            (self.side(claim.side, Leniency::default())?, self.reference(claim, Leniency::default())?);
        if let Some(stranger) =
            [&written, &reference].into_iter().flat_map(Expr::named_nodes).find(|node| !self.helpers.is_known(node))
        {
            let place =
                self.helpers.places_of(claim.side, &|node| node == stranger).first().copied().unwrap_or_default();
            let mut finding = Finding::undecided(&self.helpers.lacking(stranger).at(place));
            let repair =
                self.helpers.meaning(&reference).ok().and_then(|truth| self.repair(claim.side, &truth, grounds));
            finding.add_repair(repair.filter(|repair| repair.span == place));
            return Ok(finding);
        }
        if is_in_time(&written) || is_in_time(&reference) {
            return Err(Diagnostic::from(ClaimProblem::SolutionInTime));
        }
        if self.model.is_parameter(&reference) && !self.model.kernel.given.values.contains_key(&reference) {
            return Err(Diagnostic::from(ClaimProblem::OnlyParameter { reference: reference.clone() }));
        }
        let [claimed, truth] = self.meanings(claim, Leniency::default())?;
        let interpretations = self.interpretations(&claimed, &truth, grounds);
        for interpretation in &interpretations {
            let [own, right] = match interpretation.leniency == Leniency::default() {
                true => [&claimed, &truth].map(|side| {
                    if interpretation.renamed.is_empty() {
                        side.clone()
                    } else {
                        side.substitute(&interpretation.renamed)
                    }
                }),
                false => self.meanings(claim, interpretation.leniency)?,
            };
            let Some((mut basis, is_numerical)) = grounds.compare(&own, &right)? else { continue };
            if basis == Basis::RowSums
                && self.by_determinants(&reference).is_some_and(|plain| {
                    plain.substitute(&grounds.conventions).same_value(&own.substitute(&grounds.conventions))
                })
            {
                basis = Basis::Identically;
            }
            let mut finding = Finding::new(Verdict::Holds, Reason::Equal { basis, is_numerical });
            let used = grounds
                .conventions
                .keys()
                .filter(|total| {
                    own.contains(total) != right.contains(total) || basis > Basis::Identically && right.contains(total)
                })
                .filter_map(Expr::name)
                .filter(|name| self.model.kernel.given.place_of(name).is_none())
                .min();
            finding.reasons.extend(used.cloned().map(Reason::TotalAsSojourn));
            finding.reasons.extend(interpretation.remark.clone());
            return Ok(finding);
        }
        // The reading that leaves the claim the fewest faults to answer for.
        let renamed =
            interpretations.into_iter().nth(1).map(|interpretation| interpretation.renamed).unwrap_or_default();
        self.require_determined(&claimed, &truth, &renamed, grounds)?;
        Ok(self.explain(claim, &claimed, &truth.substitute(&renamed), &renamed, grounds))
    }

    /// The verdict where the values make a transition impossible, if that overrules the `general` one.
    pub(super) fn at_edge(
        &self,
        claim: &Claim<'a>,
        point: &[(Expr, Expr)],
        general: Option<&Finding>,
    ) -> Option<Finding> {
        let mut values =
            Resolver::new(&self.model.kernel, Setup { values: true, ..Setup::SAMPLED }).with(point.iter().cloned());
        let Edge { model, pins } = Edge::of(self.model, &mut values)?;
        let sides =
            [self.side(claim.side, Leniency::default()).ok()?, self.reference(claim, Leniency::default()).ok()?];
        let [claimed, truth] =
            sides.map(|side| meaning(&model, &side, self.limits).unwrap_or_else(|_| Expr::undefined()));
        let mut grounds = Grounds::new(self.model, [point, &pins].concat());
        (!grounds.widest(&claimed).is_undefined() && !grounds.widest(&truth).is_undefined()).then_some(())?;
        let (holds, held) = (
            grounds.compare(&claimed, &truth).ok()?.is_some(),
            general.is_some_and(|general| general.verdict == Verdict::Holds),
        );
        let reason = Reason::AtEdge {
            pins,
            impossible: model.kernel.graph.impossible.iter().map(Transition::density).collect(),
            holds,
        };
        (holds != held).then(|| Finding::new(if holds { Verdict::Holds } else { Verdict::Differs }, reason))
    }

    /// A claim in rates cannot be judged if the model leaves its probabilities open.
    fn require_determined(
        &self,
        claimed: &Expr,
        truth: &Expr,
        renamed: &Map<Expr, Expr>,
        grounds: &mut Grounds<'a>,
    ) -> Outcome<()> {
        let kernel = &self.model.kernel;
        let is_open = |node: &&Expr| {
            node.name()
                .is_some_and(|name| name.is_of_kernel() || kernel.means.sum_named(name).is_some() || name.is_forcing())
        };
        let (own, right) = (grounds.apply(Basis::Particular, claimed)?, grounds.apply(Basis::Particular, truth)?);
        let is_in_rates = |side: &Expr| side.named_nodes().iter().any(|node| !is_open(node));
        let only_in = |side: &Expr, other: &Expr| {
            side.named_nodes()
                .into_iter()
                .filter(is_open)
                .filter(|node| !other.contains(node))
                .cloned()
                .collect::<Vec<Expr>>()
        };
        let mut open = match (is_in_rates(claimed), is_in_rates(truth)) {
            (true, false) => only_in(&right, &own),
            (false, true) => only_in(&own, &right),
            _ => Vec::new(),
        };
        open.extend(renamed.keys().filter(|node| node.as_apply().is_some()).cloned());
        let open: std::collections::BTreeSet<Name> =
            open.iter().filter_map(Expr::name).map(|name| Name { stars: 0, ..name.clone() }).collect();
        if open.is_empty() {
            Ok(())
        } else {
            Err(Diagnostic::from(ClaimProblem::Undetermined { names: open.into_iter().collect() }))
        }
    }
}
