//! The moves that take no time.

use super::Rule;
use super::moves::{Choice, Draft, Mover, times};
use crate::diagnostic::{Diagnostic, Outcome, UnitsProblem};
use crate::math::algebra::Expr;
use crate::model::Range;

impl Mover<'_> {
    /// The branches of the first `at once` arrow that is open.
    fn open_group(&self, draft: &Draft) -> Option<Vec<usize>> {
        let is_open = |group: &&Vec<usize>| {
            let rule: &Rule = &self.units.rules[group[0]];
            let first = rule.parties[0].steps.iter().map(|step| step[0]).find(|class| draft.counts[*class] > 0);
            first.is_some()
                && rule.has_partners(first.filter(|_| !rule.parties[0].is_all), &draft.counts)
                && draft.look(|census| rule.conditions_hold(census))
        };
        let mut groups = self.instant_groups.iter();
        if self.choice == Choice::OtherOrder { groups.rfind(is_open) } else { groups.find(is_open) }.cloned()
    }

    /// One `at once` move.
    fn hasten(&mut self, chance: &Expr, draft: &Draft, group: &[usize]) -> Vec<(Expr, Draft)> {
        let weights: Vec<Expr> = draft.look(|census| group.iter().map(|rule| self.weight(*rule, 1, census)).collect());
        if !matches!(&weights[..], [only] if only.is_one()) {
            let spans = || group.iter().map(|rule| self.units.rules[*rule].span);
            let sum = Expr::sum(weights.iter().cloned());
            let mistake = spans().fold(UnitsProblem::InstantBranches { sum: sum.to_string() }.into(), Diagnostic::at);
            self.demands.entry((sum - Expr::one(), Range::Zero)).or_insert(mistake.clone());
            self.demands.extend(weights.iter().map(|weight| ((weight.clone(), Range::NotNegative), mistake.clone())));
        }
        let mut ways = Vec::new();
        for (rule, weight) in group.iter().zip(weights).filter(|pair| !pair.1.is_zero()) {
            ways.extend(self.depart(times(chance, &weight), draft.clone(), *rule, None));
        }
        ways.iter_mut().for_each(|way| self.arrive(&mut way.1));
        ways
    }

    /// The mistake in `at once` arrows that have not come to rest in `draft`.
    fn endless(&mut self, mut draft: Draft) -> Diagnostic {
        let (start, mut rules) = (draft.counts.clone(), Vec::new());
        let state = super::describe::of_counts(self.units, &start);
        for _ in 0..1000 {
            let Some(group) = self.open_group(&draft) else { break };
            let mut ways = self.hasten(&Expr::one(), &draft, &group);
            rules.extend(group.into_iter().filter(|rule| !rules.contains(rule)).collect::<Vec<_>>());
            ways.retain(|way| self.open_group(&way.1).is_some());
            let Some((_, next)) = ways.pop().filter(|way| way.1.counts != start) else { break };
            draft = next;
        }
        let rules = || rules.iter().map(|rule| &self.units.rules[*rule]);
        let problem = UnitsProblem::NeverAtRest { state, arrows: rules().map(Rule::words).collect() };
        rules().map(|rule| rule.span).fold(problem.into(), Diagnostic::at)
    }

    /// Takes `at once` arrows until none is open.
    pub fn settle(&mut self, mut ways: Vec<(Expr, Draft)>) -> Outcome<Vec<(Expr, Draft)>> {
        if self.instant_groups.is_empty() {
            return Ok(ways);
        }
        let population: usize = self.units.stocks.iter().map(|stock| stock.1 as usize).sum();
        let mut settled = Vec::new();
        for _ in 0..100 + 2 * population * self.instant_groups.len() {
            let mut next: Vec<(Expr, Draft)> = Vec::new();
            for (chance, draft) in ways {
                let Some(group) = self.open_group(&draft) else {
                    settled.push((chance, draft));
                    continue;
                };
                for (chance, draft) in self.hasten(&chance, &draft, &group) {
                    match next.iter_mut().rev().take(1000).find(|known| known.1 == draft) {
                        Some(known) => known.0 = &known.0 + chance,
                        None => next.push((chance, draft)),
                    }
                }
            }
            if next.is_empty() {
                return Ok(settled);
            }
            self.limit(next.len() + settled.len())?;
            ways = next;
        }
        Err(self.endless(ways.swap_remove(0).1))
    }
}
