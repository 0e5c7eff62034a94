//! Seeded random systems, against a plain generator that names every unit, lumps nothing, and spells out each phase.

use crate::random_diagrams::solve;
use crate::support::*;
use std::collections::BTreeMap;

const MODES: [&str; 4] = ["O", "Cs", "Fi", "Fr"];
const OPERATING: usize = 0;
const STANDBY: usize = 1;
const INSPECTED: usize = 2;
const REPAIRED: usize = 3;

/// Units of the kinds A and B. Inspection and repair each take two stages with the rate 2.
struct System {
    kinds: Vec<usize>,
    needed: usize,
    failure_rates: [f64; 2],
    standby_rate: f64,
    stops_when_down: bool,
    crew: usize,
    /// What follows the crew's size: nothing, a priority for repair, or one that interrupts in either way.
    policy: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    modes: Vec<usize>,
    phases: Vec<usize>,
    served: Vec<usize>,
    waiting: Vec<usize>,
}

impl System {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut kinds: Vec<usize> = (0..3).map(|_| usize::from(random.u8(0..3) == 0)).collect();
        kinds.sort();
        let mut rate = || f64::from(random.u8(1..8)) / 8.0;
        let (failure_rates, standby_rate) = ([rate(), rate()], if seed.is_multiple_of(3) { rate() } else { 0.0 });
        let (needed, stops_when_down, crew) = (random.usize(1..=2), random.bool(), random.usize(1..=2));
        Self { kinds, needed, failure_rates, standby_rate, stops_when_down, crew, policy: seed as usize % 4 }
    }

    fn text(&self) -> String {
        let unit =
            |(i, kind): (usize, &usize)| format!("{} in {}", ["A", "B"][*kind], MODES[usize::from(i >= self.needed)]);
        let mut text = format!("Units: {}\n", self.kinds.iter().enumerate().map(unit).collect::<Vec<_>>().join(", "));
        let guard = if self.stops_when_down { " if up" } else { "" };
        for kind in (0..2).filter(|kind| self.kinds.contains(kind)) {
            text += &format!("{}.O → Fi : {}{guard}\n", ["A", "B"][kind], self.failure_rates[kind]);
        }
        let policy =
            ["", ", Fr before Fi", ", Fr before Fi, interrupting, restarted", ", Fr before Fi, interrupting, resumed"];
        text + &format!(
            "Cs → Fr : {}\nFi → Fr : 0.75 h(t) by crew\nFi → Cs : 0.25 h(t) by crew\nFr → Cs : g(t) by crew\n\
             Cs → O : at once if O < {needed}\nCrew crew: {}{}\nUp: O = {needed}\nL: Fi + Fr\nR0: Cs → O\n\
             g ~ Erlang(2, 2), h ~ Erlang(2, 2)",
            self.standby_rate,
            self.crew,
            policy[self.policy],
            needed = self.needed
        )
    }

    fn is_up(&self, state: &State) -> bool {
        state.modes.iter().filter(|mode| **mode == OPERATING).count() == self.needed
    }

    /// The state after `unit` has gone to `mode`, and whether a spare has started.
    fn after(&self, state: &State, unit: usize, mode: usize) -> (State, bool) {
        let mut next = state.clone();
        (next.modes[unit], next.phases[unit]) = (mode, 0);
        let spare = next.modes.iter().position(|mode| *mode == STANDBY).filter(|_| !self.is_up(&next));
        spare.into_iter().for_each(|spare| next.modes[spare] = OPERATING);
        let State { modes, phases, served, waiting } = &mut next;
        served.retain(|other| modes[*other] >= INSPECTED);
        if mode >= INSPECTED && !served.contains(&unit) {
            waiting.push(unit);
        }
        waiting.sort_by_key(|other| self.policy > 0 && modes[*other] == INSPECTED);
        while served.len() < self.crew && !waiting.is_empty() {
            served.push(waiting.remove(0));
        }
        let is_urgent = self.policy >= 2 && waiting.first().is_some_and(|first| modes[*first] == REPAIRED);
        if let Some(place) = served.iter().rposition(|other| modes[*other] == INSPECTED).filter(|_| is_urgent) {
            let interrupted = served.remove(place);
            served.push(waiting.remove(0));
            waiting.insert(waiting.iter().filter(|other| modes[**other] == REPAIRED).count(), interrupted);
            phases[interrupted] *= usize::from(self.policy == 3);
        }
        (next, spare.is_some())
    }

    fn moves(&self, state: &State) -> Vec<(f64, (State, bool))> {
        let mut found = Vec::new();
        for (unit, mode) in state.modes.iter().enumerate() {
            let mut add = |rate: f64, mode: usize| found.push((rate, self.after(state, unit, mode)));
            match *mode {
                OPERATING if self.is_up(state) || !self.stops_when_down => {
                    add(self.failure_rates[self.kinds[unit]], INSPECTED)
                }
                STANDBY if self.standby_rate > 0.0 => add(self.standby_rate, REPAIRED),
                _ if !state.served.contains(&unit) => {}
                _ if state.phases[unit] == 0 => {
                    let mut next = state.clone();
                    next.phases[unit] = 1;
                    found.push((2.0, (next, false)));
                }
                INSPECTED => [(1.5, REPAIRED), (0.5, STANDBY)].into_iter().for_each(|(rate, mode)| add(rate, mode)),
                _ => add(2.0, STANDBY),
            }
        }
        found
    }

    fn measures(&self) -> [(&'static str, f64); 4] {
        let modes = (0..self.kinds.len()).map(|unit| usize::from(unit >= self.needed)).collect();
        let mut all = vec![State { modes, phases: vec![0; self.kinds.len()], served: Vec::new(), waiting: Vec::new() }];
        let (mut places, mut rates) = (BTreeMap::from([(all[0].clone(), 0)]), Vec::<Vec<(usize, f64, bool)>>::new());
        while let Some(state) = all.get(rates.len()).cloned() {
            let mut place = |next: State| *places.entry(next.clone()).or_insert_with(|| (all.len(), all.push(next)).0);
            rates.push(
                self.moves(&state).into_iter().map(|(rate, (next, starts))| (place(next), rate, starts)).collect(),
            );
        }
        let size = all.len();
        let generator = |i: usize, j: usize| {
            rates[i].iter().map(|own| own.1 * (f64::from(own.0 == j) - f64::from(i == j))).sum::<f64>()
        };
        let life = |i: usize| {
            let is_up = self.is_up(&all[i]);
            (0..size)
                .map(|j| if is_up { -generator(i, j) } else { f64::from(i == j) })
                .chain([f64::from(is_up)])
                .collect()
        };
        let balance = (1..size).map(|j| (0..size).map(|i| generator(i, j)).chain([0.0]).collect());
        let shares = solve(balance.chain([vec![1.0; size + 1]]).collect());
        let mean = |reward: &dyn Fn(usize) -> f64| (0..size).map(|i| shares[i] * reward(i)).sum::<f64>();
        [
            ("MTSF", solve((0..size).map(life).collect())[0]),
            ("A0", mean(&|i| f64::from(self.is_up(&all[i])))),
            ("L", mean(&|i| all[i].modes.iter().filter(|mode| **mode >= INSPECTED).count() as f64)),
            ("R0", mean(&|i| rates[i].iter().filter(|own| own.2).map(|own| own.1).sum())),
        ]
    }
}

#[test]
fn generated_diagrams_agree_with_named_units() {
    for seed in 0..36 {
        let system = System::random(seed);
        let text = system.text();
        println!("{text}");
        for found in [json("eval -", &text), json("eval -", output("derive - --diagram", &text))] {
            for (measure, right) in system.measures() {
                assert_close(float(&found["measures"][measure]["value"]), right, 1e-9);
            }
        }
    }
}
