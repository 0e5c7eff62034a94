//! Seeded random diagrams, against their Erlang clocks spelled out in phases and against the simulator.

use crate::support::{assert_close, float, json, run};
use std::collections::BTreeMap;
use std::fmt::Write;

const CLOCKS: usize = 3;

/// An arrow with a rate, or with a clock and the probability of its branch.
struct Arrow {
    from: usize,
    to: usize,
    clock: Option<usize>,
    weight: f64,
}

/// The last state is the failed one.
struct Drawing {
    size: usize,
    arrows: Vec<Arrow>,
    listed: Vec<usize>,
}

/// A state, and the phase of each clock.
type Phase = (usize, [usize; CLOCKS]);

/// Solves rows that end in their right side.
pub fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for i in 0..rows.len() {
        let pivot = (i..rows.len()).max_by(|a, b| rows[*a][i].abs().total_cmp(&rows[*b][i].abs())).unwrap();
        rows.swap(i, pivot);
        let own: Vec<f64> = rows[i].iter().map(|entry| entry / rows[i][i]).collect();
        for row in &mut rows {
            let factor = row[i];
            row.iter_mut().zip(&own).for_each(|(entry, own)| *entry -= factor * own);
        }
        rows[i] = own;
    }
    rows.iter().map(|row| row[rows.len()]).collect()
}

impl Drawing {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, most) = (random.usize(3..6), 1 + seed as usize % CLOCKS);
        let mut arrows = Vec::new();
        for from in 0..size {
            arrows.push(Arrow { from, to: (from + 1) % size, clock: None, weight: f64::from(random.u8(1..8)) / 8.0 });
            let first = random.usize(..CLOCKS);
            for clock in (first..first + random.usize(usize::from(from > 0)..=most)).map(|clock| Some(clock % most)) {
                let to = (from + random.usize(1..size)) % size;
                let branches =
                    if to != 0 && from != 0 && random.bool() { vec![(to, 0.25), (0, 0.75)] } else { vec![(to, 1.0)] };
                arrows.extend(branches.into_iter().map(|(to, weight)| Arrow { from, to, clock, weight }));
            }
        }
        let listed =
            if seed % 4 == 3 { (0..size).filter(|state| *state == 0 || random.bool()).collect() } else { Vec::new() };
        Self { size, arrows, listed }
    }

    fn text(&self, laws: [&str; CLOCKS]) -> String {
        let mut text = format!("Failed states: S{}\nB0: S1\nV0: S0 → S1\n", self.size - 1);
        for Arrow { from, to, clock, weight } in &self.arrows {
            _ = writeln!(
                text,
                "S{from} → S{to} : {weight}{}",
                clock.map_or(String::new(), |clock| format!(" g{clock}(t)"))
            );
        }
        for clock in (0..CLOCKS).filter(|clock| self.arrows.iter().any(|arrow| arrow.clock == Some(*clock))) {
            _ = writeln!(text, "g{clock} ~ {}", laws[clock]);
        }
        self.listed.iter().for_each(|state| _ = writeln!(text, "Regenerative states: S{state}"));
        text
    }

    /// The moves out of a phase, if clock i is Erlang(2, i + 1), and whether each is an arrow.
    fn moves(&self, (state, phases): Phase) -> Vec<(Phase, f64, bool)> {
        let has = |state: usize, clock: usize| {
            self.arrows.iter().any(|arrow| arrow.from == state && arrow.clock == Some(clock))
        };
        let after = |arrow: &Arrow| {
            let keeps =
                |clock: usize| has(arrow.to, clock) && arrow.clock != Some(clock) && !self.listed.contains(&arrow.to);
            (arrow.to, std::array::from_fn(|clock| if keeps(clock) { phases[clock] } else { 0 }))
        };
        let step = |arrow: &Arrow| match arrow.clock {
            None => (after(arrow), arrow.weight, true),
            Some(clock) if phases[clock] == 1 => (after(arrow), arrow.weight * (clock + 1) as f64, true),
            Some(clock) => (
                (state, std::array::from_fn(|other| phases[other] + usize::from(other == clock))),
                arrow.weight * (clock + 1) as f64,
                false,
            ),
        };
        self.arrows.iter().filter(|arrow| arrow.from == state).map(step).collect()
    }

    fn measures(&self) -> [(&'static str, f64); 4] {
        let (mut places, mut all) = (BTreeMap::from([((0, [0; CLOCKS]), 0)]), vec![(0, [0; CLOCKS])]);
        let mut rates = Vec::new();
        while let Some(phase) = all.get(rates.len()).copied() {
            let mut place = |next: Phase| *places.entry(next).or_insert_with(|| (all.len(), all.push(next)).0);
            rates.push(self.moves(phase).into_iter().map(|(next, rate, _)| (place(next), rate)).collect::<Vec<_>>());
        }
        let size = all.len();
        let generator = |i: usize, j: usize| {
            rates[i].iter().map(|(to, rate)| rate * (f64::from(*to == j) - f64::from(i == j))).sum::<f64>()
        };
        let is_failed = |i: usize| all[i].0 == self.size - 1;
        let life = |i: usize| {
            (0..size)
                .map(|j| if is_failed(i) { f64::from(i == j) } else { -generator(i, j) })
                .chain([f64::from(!is_failed(i))])
                .collect()
        };
        let balance = (1..size).map(|j| (0..size).map(|i| generator(i, j)).chain([0.0]).collect());
        let shares = solve(balance.chain([vec![1.0; size + 1]]).collect());
        let mean = |reward: &dyn Fn(usize) -> f64| (0..size).map(|i| shares[i] * reward(i)).sum::<f64>();
        let visits = |i: usize| {
            self.moves(all[i]).iter().filter(|own| own.2 && (all[i].0, own.0.0) == (0, 1)).map(|own| own.1).sum()
        };
        [
            ("MTSF", solve((0..size).map(life).collect())[0]),
            ("A0", mean(&|i| f64::from(!is_failed(i)))),
            ("B0", mean(&|i| f64::from(all[i].0 == 1))),
            ("V0", mean(&visits)),
        ]
    }
}

/// A diagram with these laws, for the tests of other things.
pub fn random_diagram(seed: u64, laws: [&str; CLOCKS]) -> String {
    Drawing::random(seed).text(laws)
}

#[test]
fn diagrams_and_their_derivations_agree_with_phases() {
    let mut derived = [0; CLOCKS];
    for seed in 0..60 {
        let drawing = Drawing::random(seed);
        let text = drawing.text(["Erlang(2, 1)", "Erlang(2, 2)", "Erlang(2, 3)"]);
        let (direct, relations) = (json("eval -", &text), run("derive -", &text));
        let read_back = (relations.status == 0).then(|| json("eval -", &relations.out));
        for (measure, expected) in drawing.measures() {
            println!("{seed} {measure}\n{text}");
            assert_close(float(&direct["measures"][measure]["value"]), expected, 1e-9);
            if let Some(found) = read_back.as_ref().and_then(|found| found["measures"][measure]["value"].as_f64()) {
                assert_close(found, expected, 1e-9);
                derived[seed as usize % CLOCKS] += 1;
            }
        }
    }
    assert!(derived.iter().all(|count| *count >= 15), "{derived:?}");
}

#[test]
fn other_laws_agree_with_the_simulator() {
    let mut compared = 0;
    for seed in (100..118).filter(|seed| seed % 3 != 2) {
        let text = Drawing::random(seed).text(["Weibull(2, 1.5)", "Uniform(0.5, 2)", "Exponential(1)"]);
        for (measure, found) in json("simulate - --precision 0.01", &text)["measures"].as_object().unwrap() {
            let Some(exact) = found["exact"].as_f64() else { continue };
            let width = float(&found["high"]) - float(&found["low"]);
            assert!((float(&found["value"]) - exact).abs() <= width + 1e-12, "{measure}: {found}\n{text}");
            compared += 1;
        }
    }
    assert!(compared >= 30, "{compared}");
}
