//! Judges the kernel entries, forcing terms and relations of a paper against its diagram.

use super::claims::Checker;
use super::{Basis, Finding, Mark, Reason, RightFormula, Title, Verdict};
use crate::diagnostic::Slip;
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, Quantity};
use crate::math::notation::{Math, Notation};
use crate::model::derive::Comparer;
use crate::model::units::Judgement;
use crate::model::{Shape, System};
use crate::syntax::read::claimed_relation;
use crate::syntax::{Node, Statement};

impl Checker<'_> {
    /// The name that `side` is, and what the diagram may mean by it, if it is a density or a forcing term.
    fn drawn_function(&self, side: &Node) -> Option<(Name, Vec<Expr>)> {
        let (derived, (_, time)) = (&self.model.derived, side.as_call()?);
        let lowered = self
            .manuscript
            .scope()
            .with_time(time.letter().filter(|letter| matches!(*letter, "t" | "k"))?)
            .lower(side)
            .ok()?;
        let (name, _) = lowered.as_apply().filter(|(name, _)| name.stars + name.primes == 0 && !name.bar)?;
        if name.quantity() == Some(Quantity::Density) {
            return Some((name.clone(), derived.functions.get(name).into_iter().cloned().collect()));
        }
        let has_letter = |system: &&System| {
            system.shape == Shape::Steady
                && system.rows.iter().filter_map(|row| row.forcing.name()).any(|own| own.stem == name.stem)
        };
        let systems: Vec<&System> = derived.systems.iter().filter(has_letter).collect();
        let forcing = |system: &&System| {
            system.row(name.number()?).map(|row| {
                row.forcing.name().and_then(|own| derived.functions.get(own)).unwrap_or(&row.forcing).clone()
            })
        };
        // Authors use one letter for the terms of several measures.
        let others = systems
            .iter()
            .filter_map(forcing)
            .filter(|_| name.label.is_empty() || !derived.functions.contains_key(name));
        (!systems.is_empty() && name.number().is_some())
            .then(|| (name.clone(), derived.functions.get(name).cloned().into_iter().chain(others).collect()))
    }

    fn finding(
        &self,
        statement: &Statement,
        name: &Name,
        basis: Option<Basis>,
        slips: Vec<Slip>,
        right: Option<Vec<Math>>,
    ) -> Finding {
        let notation = Notation::new(self.model.kernel.time.is_discrete());
        let finding = match basis {
            _ if !slips.is_empty() => Finding {
                marks: vec![(statement.span, Mark::Plain)],
                right_formula: right.map(RightFormula::Line),
                ..Finding::new(Verdict::Differs, Reason::NotAsDrawn(slips))
            },
            Some(basis) => Finding::new(Verdict::Holds, Reason::Equal { basis, is_numerical: false }),
            None => Finding::new(Verdict::Holds, Reason::AsDrawn),
        };
        let subject = Title::Math(Math::call(name.clone(), notation.time().into()));
        Finding { subject, key: name.ascii(), line: self.source.line(statement.span), ..finding }
    }

    fn functions(&self, statement: &Statement, comparer: &mut Comparer) -> Option<Vec<Finding>> {
        let notation = Notation::new(self.model.kernel.time.is_discrete());
        let (last, names) = statement.sides.split_last()?;
        let names: Vec<(Name, Vec<Expr>)> =
            names.iter().map(|side| self.drawn_function(side)).collect::<Option<_>>()?;
        let own = self.manuscript.scope().with_time(statement.sides[0].as_call()?.1.letter()?).lower(last).ok()?;
        // The usual verdict says which name is not known.
        own.named_nodes().into_iter().all(|node| self.helpers.is_known(node)).then_some(())?;
        let finding = |(name, meanings): (Name, Vec<Expr>)| {
            let is_general = meanings.iter().any(|right| comparer.agree(&own, right, false));
            let slips = match meanings.first() {
                None => vec![if name.is_transition() { Slip::NoSuchPath } else { Slip::NoRelation }],
                _ if is_general || meanings.iter().any(|right| comparer.agree(&own, right, true)) => Vec::new(),
                Some(right) => comparer.function(&own, right),
            };
            let right = meanings
                .first()
                .map(|right| vec![Math::call(name.clone(), notation.time().into()), notation.math(right)]);
            self.finding(statement, &name, (!is_general).then_some(Basis::Particular), slips, right)
        };
        Some(names.into_iter().map(finding).collect())
    }

    fn relation(&self, statement: &Statement, comparer: &mut Comparer) -> Option<Finding> {
        let (system, mistakes) = claimed_relation(self.manuscript, statement)?;
        let (row, right) = (&system.rows[0], comparer.counterpart(&system)?);
        let slips = if mistakes.is_empty() {
            comparer.relation(row, &system, &right)
        } else {
            mistakes.iter().map(|mistake| Slip::Malformed(mistake.message())).collect()
        };
        Some(self.finding(statement, &system.unknown(row.state), None, slips, comparer.line(&right, row.state)))
    }

    /// The verdict on an author's diagram, or on one of its lists, against the units.
    fn drawing(&self, Judgement { measure, span, is_particular, departures }: &Judgement) -> Finding {
        let reason = Reason::NotAsGenerated(departures.iter().map(|own| own.0.clone()).collect());
        let mut marks: Vec<_> = departures.iter().map(|own| own.1).collect();
        let mut seen = Set::default();
        marks.retain(|span| seen.insert(*span) && !is_particular);
        let finding = match departures.first() {
            None => Finding::new(Verdict::Holds, Reason::AsGenerated { is_particular: *is_particular }),
            Some(_) if *is_particular => Finding {
                reasons: vec![Reason::AsGenerated { is_particular: true }, reason],
                ..Finding::new(Verdict::Holds, Reason::AsDrawn)
            },
            Some((first, _)) => {
                Finding::new(if first.is_fault() { Verdict::Differs } else { Verdict::Undecided }, reason)
            }
        };
        let (subject, key) = measure
            .as_ref()
            .map_or((Title::Diagram, "diagram".into()), |name| (Title::Math(name.clone().into()), name.ascii()));
        let line = self.source.line(marks.first().copied().unwrap_or(*span));
        Finding { subject, key, line, marks: marks.into_iter().map(|span| (span, Mark::Plain)).collect(), ..finding }
    }

    /// The verdicts on the statements that belong to the derivation, each with the place of its statement.
    pub(super) fn derivation(&self) -> Vec<(u32, Finding)> {
        let mut comparer = Comparer::new(self.model);
        let mut judge = |statement: &Statement| {
            let findings = self
                .functions(statement, &mut comparer)
                .or_else(|| Some(vec![self.relation(statement, &mut comparer)?]));
            findings.into_iter().flatten().map(|finding| (statement.span.start, finding)).collect::<Vec<_>>()
        };
        let judgements = self.model.units.iter().flat_map(|generated| &generated.judgements);
        self.manuscript
            .claims
            .iter()
            .filter(|_| !self.model.derived.functions.is_empty())
            .flat_map(&mut judge)
            .chain(judgements.map(|judgement| (judgement.span.start, self.drawing(judgement))))
            .collect()
    }
}
