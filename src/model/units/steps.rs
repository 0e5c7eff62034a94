//! Discrete time: every unit draws in the same step, from the state before it.

use super::configuration::Configuration;
use super::describe;
use super::moves::{Draft, Move, Mover, Pick};
use crate::diagnostic::{Diagnostic, Outcome, Placed, UnitsProblem};
use crate::math::algebra::{Expr, Field};
use crate::model::Range;

/// Like units that each draw once, and their arrows with the chances of those.
struct Drawer {
    pick: Option<Pick>,
    number: u32,
    arrows: Vec<(usize, Expr)>,
}

/// The chance of a step, and each arrow that is taken in it with its first unit.
type Step = (Expr, Vec<(usize, Option<Pick>)>);

impl Drawer {
    fn chance_of_staying(&self) -> Expr {
        Expr::one() - Expr::sum(self.arrows.iter().map(|arrow| arrow.1.clone()))
    }

    /// The multinomial law of its units, or as much of it as shows that it has more than `most` outcomes.
    fn steps(&self, most: usize) -> Vec<Step> {
        let mut steps: Vec<Step> = vec![(Expr::one(), Vec::new())];
        for (rule, chance) in &self.arrows {
            let mut longer = Vec::new();
            for (so_far, taken) in steps.iter().take_while(|_| steps.len() <= most) {
                let (left, mut chance_of_count) = (i64::from(self.number) - taken.len() as i64, so_far.clone());
                for count in (0..=left).take(most + 1) {
                    longer.push((
                        chance_of_count.clone(),
                        [&taken[..], &vec![(*rule, self.pick); count as usize]].concat(),
                    ));
                    chance_of_count = chance_of_count * chance * Expr::ratio(left - count, count + 1);
                }
            }
            steps = if steps.len() <= most { longer } else { return steps };
        }
        let staying = self.chance_of_staying();
        let whole = |(chance, taken): Step| (chance * staying.powi(i64::from(self.number) - taken.len() as i64), taken);
        steps.into_iter().map(whole).filter(|step| !step.0.is_zero()).collect()
    }
}

impl Mover<'_> {
    /// The units that an arrow may move beside the one that has drawn it.
    fn others_moved(&self, draft: &Draft, rule: usize) -> Vec<Pick> {
        let mut picks = Vec::new();
        for (i, party) in self.units.rules[rule].parties.iter().enumerate() {
            if party.is_all {
                let is_own = |class: usize| party.target(class).is_some();
                picks.extend(
                    (0..draft.counts.len()).filter(|class| is_own(*class) && draft.counts[*class] > 0).map(Pick::Any),
                );
                picks.extend(
                    (0..draft.members.len()).filter(|i| is_own(draft.members[*i].member.class)).map(Pick::Listed),
                );
            } else if i > 0 {
                picks.extend(self.candidates(draft, party).into_iter().map(|own| own.0));
            }
        }
        picks
    }

    fn refuse_clashes(&self, draft: &Draft, drawers: &[Drawer]) -> Outcome<()> {
        for (i, drawer) in drawers.iter().enumerate() {
            for (rule, _) in &drawer.arrows {
                let moved = self.others_moved(draft, *rule);
                let rivals =
                    drawers.iter().enumerate().filter(|(j, _)| (i != *j || drawer.number > 1) && !moved.is_empty());
                let mut arrows = rivals.flat_map(|(_, other)| other.arrows.iter().map(|arrow| (other.pick, arrow.0)));
                let clashes = |(pick, other): &(Option<Pick>, usize)| {
                    pick.iter().chain(&self.others_moved(draft, *other)).any(|unit| moved.contains(unit))
                };
                if let Some((_, other)) = arrows.find(clashes) {
                    let state = describe::of_counts(self.units, &draft.counts);
                    let [first, second] = [*rule, other].map(|rule| self.units.rules[rule].span);
                    return Err(UnitsProblem::TwoDraws { state }.at(first).at(second));
                }
            }
        }
        Ok(())
    }

    /// All steps in which some unit moves. `open` are the arrows whose conditions hold.
    pub fn steps(&mut self, from: &Configuration, draft: &Draft, open: &[usize]) -> Outcome<Vec<Move>> {
        let (units, mut drawers) = (self.units, Vec::<Drawer>::new());
        for rule in open {
            let chance = from.look(|census| self.weight(*rule, 1, census));
            for (pick, number) in self.actors(from, &units.rules[*rule]) {
                let is_same_group =
                    |other: usize| units.group_of(&units.rules[other]) == units.group_of(&units.rules[*rule]);
                match drawers
                    .iter_mut()
                    .find(|known| known.pick == pick && (pick.is_some() || is_same_group(known.arrows[0].0)))
                {
                    Some(known) => known.arrows.push((*rule, chance.clone())),
                    None => drawers.push(Drawer { pick, number, arrows: vec![(*rule, chance.clone())] }),
                }
            }
        }
        self.refuse_clashes(draft, &drawers)?;
        let mut steps: Vec<Step> = vec![(Expr::one(), Vec::new())];
        for drawer in &drawers {
            let spans = drawer.arrows.iter().map(|arrow| units.rules[arrow.0].span);
            let mistake = spans.fold(UnitsProblem::ChancesOfUnit.into(), Diagnostic::at);
            let chances = drawer.arrows.iter().map(|arrow| arrow.1.clone()).chain([drawer.chance_of_staying()]);
            self.demands.extend(chances.map(|chance| ((chance, Range::NotNegative), mistake.clone())));
            let own = drawer.steps(2000);
            self.limit(if own.len() > 2000 { usize::MAX } else { steps.len() * own.len() })?;
            let both = |first: &Step, second: &Step| (&first.0 * &second.0, [&first.1[..], &second.1].concat());
            steps = steps.iter().flat_map(|first| own.iter().map(|second| both(first, second))).collect();
        }
        let mut found = Vec::new();
        for (chance, taken) in steps {
            let Some(first) = taken.first().map(|arrow| arrow.0) else { continue };
            let mut ways = vec![(chance, draft.clone())];
            for (rule, pick) in taken {
                ways = ways.into_iter().flat_map(|(chance, draft)| self.depart(chance, draft, rule, pick)).collect();
            }
            self.conclude(ways, first, None, &mut found)?;
        }
        Ok(found)
    }
}
