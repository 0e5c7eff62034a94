//! The passages of a state whose one clock is paused by rates, and resumed.
//!
//! In the clock's own time, a pause takes none, and only multiplies the transform by that of its length. So the states
//! in which the clock runs have a matrix of rates T(s), and the passages are entries of g*(−T(s)). Where the system never
//! returns to an earlier one of those states, the entries are divided differences of g* at shifted arguments.

use super::paths::{End, Passages, Walker};
use crate::math::algebra::{Expr, Field, Ring, Set};
use crate::math::names::{Name, Transition, survival_name};
use crate::model::transform::Resolver;
use crate::model::{Arrow, Diagram};

const MOST_PATHS: usize = 24;

/// What follows the rates of one state in which the clock runs, as transforms.
#[derive(Default)]
struct Sequel {
    /// The states in which the clock runs on, and those at which the passage ends.
    onward: Vec<(usize, Expr)>,
    ends: Vec<(usize, Expr)>,
    stays: Vec<(usize, Expr)>,
    moves: Vec<(usize, Expr)>,
}

struct Follower<'a, 'r> {
    diagram: &'a Diagram,
    stops: &'a [bool],
    resolver: &'a mut Resolver<'r>,
    clock: usize,
}

/// Whether two states differ in no more than their name, as one with a job begun and one with it continued do.
fn are_alike(diagram: &Diagram, a: usize, b: usize) -> bool {
    let conduct = |state: usize| {
        let counted = || diagram.gauges.iter().map(|gauge| &gauge.counted);
        let exit = |(position, arrow): (usize, &Arrow)| {
            let counts: Vec<u32> = counted().map(|counted| counted.on_arrow(position, arrow)).collect();
            (arrow.to, arrow.weight.clone(), arrow.clock, arrow.restarts, arrow.handovers.clone(), counts)
        };
        let amounts: Vec<u32> = counted().map(|counted| counted.in_state(state)).collect();
        (diagram.states[state].paused.clone(), amounts, diagram.numbered_exits(state).map(exit).collect::<Vec<_>>())
    };
    conduct(a) == conduct(b)
}

impl Follower<'_, '_> {
    fn transform(&mut self, function: &Expr) -> Option<Expr> {
        let function = self.resolver.resolve(function).ok()?;
        let found = self.resolver.transform_of(&function, 0, &Expr::frequency(), &Name::default()).ok()?;
        // (1 − w*(s))/s has no value at the origin, and the transform of the survival function has.
        let by_survival = found.rewrite(|node| {
            let (law, at) = node.as_apply().filter(|(law, at)| law.primes == 0 && **at == Expr::frequency())?;
            Some(Expr::one() - at * Expr::apply(survival_name(&law.unmarked()).transformed(0), at.clone()))
        });
        let is_sound = |form: &Expr| {
            !form.nodes().into_iter().any(Expr::is_binder)
                && !form.replace(&Expr::frequency(), &Expr::zero()).is_undefined()
        };
        let reduced = Ring::reduced(&by_survival, 300).map(|(top, bottom)| top / bottom);
        [Ring::tidy(&found)].into_iter().chain(reduced).find(is_sound)
    }

    fn keeps_clock(&self, arrow: &Arrow) -> bool {
        !self.stops[arrow.to] && self.diagram.heir(arrow, self.clock).is_some()
    }

    /// Whether the clock is the only one with an age after `arrow`, if any has, and is still itself.
    fn is_simple(&self, arrow: &Arrow) -> bool {
        let is_own = |clock: usize| {
            self.diagram.source(arrow, clock).is_none_or(|source| source == clock && clock == self.clock)
        };
        self.stops[arrow.to] || self.diagram.states[arrow.to].held().all(is_own)
    }

    /// Adds a pause that starts in `state` at this `rate`.
    fn add_pause(&mut self, state: usize, rate: &Expr, sequel: &mut Sequel) -> Option<()> {
        let diagram = self.diagram;
        let is_over = |state: usize| self.stops[state] || !diagram.states[state].paused.contains(&self.clock);
        let (stops, nowhere): (Vec<bool>, _) = ((0..diagram.states.len()).map(is_over).collect(), Set::default());
        // No state of a pause has relations.
        let mut unlisted = Diagram { has_list: true, ..diagram.clone() };
        unlisted.states.iter_mut().for_each(|state| state.is_listed = false);
        let mut has_matrix = false;
        let mut name_matrix = |matrix: Expr| {
            has_matrix = true;
            matrix
        };
        let mut walker = Walker {
            diagram: &unlisted,
            is_discrete: false,
            stops: stops.clone(),
            promoted: &nowhere,
            name_matrix: &mut name_matrix,
        };
        let pause = walker.passages(state).ok()?;
        let loses_clock = |(state, _): &(usize, Expr)| {
            let goes_on = |arrow: &Arrow| {
                self.stops[arrow.to] || !diagram.states[arrow.to].holds(self.clock) || self.keeps_clock(arrow)
            };
            !diagram.exits(*state).all(|arrow| goes_on(arrow) && (!stops[arrow.to] || self.is_simple(arrow)))
        };
        (!has_matrix && !pause.stays.iter().any(loses_clock) && pause.ends.iter().all(|end| stops[end.to]))
            .then_some(())?;
        for End { to, density, last, .. } in pause.ends {
            let chance = rate * self.transform(&density)?;
            sequel.moves.push((last?, chance.clone()));
            let runs_on = !self.stops[to] && diagram.states[to].holds(self.clock);
            (if runs_on { &mut sequel.onward } else { &mut sequel.ends }).push((to, chance));
        }
        for (found, own) in [(&mut sequel.stays, pause.stays), (&mut sequel.moves, pause.moves)] {
            for (position, function) in own {
                found.push((position, rate * self.transform(&function)?));
            }
        }
        Some(())
    }

    /// With the argument of g* there: s and the rates, less what returns to `state`.
    fn sequel(&mut self, state: usize) -> Option<(Sequel, Expr)> {
        let (diagram, mut sequel) = (self.diagram, Sequel::default());
        (diagram.states[state].held().eq([self.clock]) && diagram.exits(state).all(|arrow| self.is_simple(arrow)))
            .then_some(())?;
        sequel.stays.push((state, Expr::one()));
        for (position, arrow) in diagram.numbered_exits(state).filter(|own| own.1.clock.is_none()) {
            sequel.moves.push((position, arrow.weight.clone()));
            match diagram.states[arrow.to].paused.contains(&self.clock) {
                _ if !self.keeps_clock(arrow) => sequel.ends.push((arrow.to, arrow.weight.clone())),
                true => self.add_pause(arrow.to, &arrow.weight, &mut sequel)?,
                false => sequel.onward.push((arrow.to, arrow.weight.clone())),
            }
        }
        let returns = Expr::sum(sequel.onward.extract_if(.., |own| are_alike(diagram, own.0, state)).map(|own| own.1));
        Some((sequel, Expr::frequency() + Ring::tidy(&diagram.rate(state)) - returns))
    }

    /// The transform of `law` times the convolution of e^(−xt) for each x of `shifts`.
    fn convolved(&mut self, law: &Name, shifts: &[Expr]) -> Option<Expr> {
        let Some(other) = shifts.iter().position(|shift| !shift.same_value(&shifts[0])) else {
            let order = shifts.len() as u8 - 1;
            let sign = Expr::int(-1).powi(order.into());
            return Some(sign * Expr::apply(law.transformed(order), shifts[0].clone()) / Expr::factorial(order.into()));
        };
        let gap = &shifts[other] - &shifts[0];
        self.resolver.resolve(&gap.replace(&Expr::frequency(), &Expr::zero())).ok().filter(|gap| !gap.is_zero())?;
        let without = |left_out: usize| [&shifts[..left_out], &shifts[left_out + 1..]].concat();
        Some((self.convolved(law, &without(other))? - self.convolved(law, &without(0))?) / gap)
    }
}

/// `None` unless `start` has one clock, and the system only goes forward among the states in which that runs.
pub fn passages(diagram: &Diagram, stops: &[bool], start: usize, resolver: &mut Resolver) -> Option<Passages> {
    let [clock] = diagram.states[start].clocks[..] else { return None };
    let (mut follower, law) = (Follower { diagram, stops, resolver, clock }, &diagram.clocks[clock]);
    let mut found = Passages { is_transformed: true, ..Passages::default() };
    let mut waiting = vec![(vec![start], Vec::new(), Expr::one())];
    let mut ends: Vec<(usize, Expr)> = Vec::new();
    for count in 0.. {
        let Some((path, mut shifts, rates)) = waiting.pop() else { break };
        let (state, earlier) = path.split_last().filter(|_| count < MOST_PATHS)?;
        let (sequel, shift) = follower.sequel(*state).filter(|_| !earlier.contains(state))?;
        shifts.push(shift);
        let (firing, running) =
            (&rates * follower.convolved(law, &shifts)?, &rates * follower.convolved(&survival_name(law), &shifts)?);
        for (position, arrow) in diagram.numbered_exits(*state).filter(|own| own.1.clock.is_some()) {
            ends.push((arrow.to, &arrow.weight * &firing));
            found.moves.push((position, &arrow.weight * &firing));
        }
        for (all, own) in [(&mut ends, sequel.ends), (&mut found.stays, sequel.stays), (&mut found.moves, sequel.moves)]
        {
            all.extend(own.into_iter().map(|(position, chance)| (position, chance * &running)));
        }
        waiting.extend(
            sequel
                .onward
                .into_iter()
                .map(|(next, rate)| ([&path[..], &[next]].concat(), shifts.clone(), &rates * rate)),
        );
    }
    let number = |state: usize| diagram.states[state].number;
    let mut passed: Vec<_> = found.stays.iter().map(|stay| number(stay.0)).collect();
    passed.sort_by_key(|state| (*state != number(start), *state));
    passed.dedup();
    for (to, density) in ends {
        let cycle = Some([0, passed.len() as u32]);
        let transition = Transition { via: passed[..].into(), cycle, ..Transition::direct(number(start), number(to)) };
        found.add_end(End { transition, to, density, last: None });
    }
    Some(found)
}
