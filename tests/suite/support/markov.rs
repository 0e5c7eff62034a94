//! Random Markov chains, written as a paper would and solved as a textbook would: from the generator, with no transform.

use super::infix::ratio;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use std::fmt::Write;

/// The last state is the failed one.
pub struct Chain {
    /// For each state, its exits with the number of their rate.
    pub exits: Vec<Vec<(usize, usize)>>,
    pub rates: Vec<BigRational>,
    /// In discrete time a rate is the chance of that exit in one step.
    pub is_discrete: bool,
}

/// Gauss–Jordan elimination on rows that end in their right side.
pub fn solve(mut rows: Vec<Vec<BigRational>>) -> Vec<BigRational> {
    for column in 0..rows.len() {
        let best = (column..rows.len()).find(|row| !rows[*row][column].is_zero()).unwrap();
        rows.swap(column, best);
        let pivot: Vec<BigRational> = rows[column].iter().map(|entry| entry / &rows[column][column]).collect();
        for row in &mut rows {
            let multiple = row[column].clone();
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= &multiple * above);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.pop().unwrap()).collect()
}

impl Chain {
    pub fn random(seed: u64, most_states: usize, is_discrete: bool) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, symbols) = (random.usize(2..=most_states), random.usize(2..=4));
        let mut exits = |state: usize| {
            let mut targets: Vec<usize> =
                (0..random.usize(0..3)).map(|_| random.usize(0..size)).chain([(state + 1) % size]).collect();
            targets.sort_unstable();
            targets.dedup();
            targets.into_iter().map(|to| (to, random.usize(0..symbols))).collect()
        };
        let exits = (0..size).map(&mut exits).collect();
        Self {
            exits,
            rates: (0..symbols).map(|_| ratio(random.i64(1..30), if is_discrete { 100 } else { 10 })).collect(),
            is_discrete,
        }
    }

    pub fn failed(&self) -> usize {
        self.exits.len() - 1
    }

    /// MTSF as φ or as R, the availability, and the rate of failures as V0.
    pub fn model(&self, as_reliability: bool) -> String {
        let (time, lag) = if self.is_discrete { ("k", "k-1") } else { ("t", "t") };
        let mut text = String::new();
        for (i, exits) in self.exits.iter().enumerate() {
            let total = exits.iter().map(|exit| format!("a{}", exit.1)).collect::<Vec<_>>().join(" + ");
            let staying = if self.is_discrete { format!("(1 - ({total}))^k") } else { format!("e^{{-({total})t}}") };
            exits.iter().for_each(|(j, rate)| writeln!(text, "q{i},{j}({time}) = a{rate} {staying}").unwrap());
            let terms = |term: &dyn Fn(usize) -> Option<String>| {
                exits.iter().filter_map(|exit| term(exit.0)).map(|term| format!(" + {term}")).collect::<String>()
            };
            let (is_up, failed) = (i != self.failed(), self.failed());
            if is_up && as_reliability {
                writeln!(
                    text,
                    "R{i}({time}) = M{i}({time}){}",
                    terms(&|j| (j != failed).then(|| format!("q{i},{j}({lag}) © R{j}({lag})")))
                )
                .unwrap();
            } else if is_up {
                writeln!(
                    text,
                    "φ{i}({time}) = {}",
                    &terms(&|j| Some(format!(
                        "Q{i},{j}({lag}){}",
                        if j == failed { String::new() } else { format!(" Ⓢ φ{j}({lag})") }
                    )))[3..]
                )
                .unwrap();
            }
            let forcing = if is_up { format!("M{i}({time})") } else { "0".into() };
            writeln!(
                text,
                "M{i}({time}) = {staying}\nA{i}({time}) = {forcing}{}",
                terms(&|j| Some(format!("q{i},{j}({lag}) © A{j}({lag})")))
            )
            .unwrap();
            writeln!(
                text,
                "V{i}({time}) = {}",
                &terms(&|j| Some(format!(
                    "Q{i},{j}({lag}) Ⓢ [{}V{j}({lag})]",
                    if j == failed && is_up { "1 + " } else { "" }
                )))[3..]
            )
            .unwrap();
        }
        self.rates.iter().enumerate().for_each(|(i, rate)| writeln!(text, "a{i} = {rate}").unwrap());
        text
    }

    pub fn rate(&self, from: usize, to: usize) -> BigRational {
        self.exits[from].iter().filter(|exit| exit.0 == to).map(|exit| &self.rates[exit.1]).sum()
    }

    pub fn total_rate(&self, state: usize) -> BigRational {
        self.exits[state].iter().map(|exit| &self.rates[exit.1]).sum()
    }

    /// In discrete time this is P − I, which serves in the same equations.
    pub fn generator(&self, from: usize, to: usize) -> BigRational {
        self.rate(from, to) - if from == to { self.total_rate(from) } else { BigRational::zero() }
    }

    /// The mean and the variance, which holds in continuous time only.
    pub fn time_to_failure(&self) -> (BigRational, BigRational) {
        let up = 0..self.failed();
        let solved = |right: &dyn Fn(usize) -> BigRational| {
            solve(up.clone().map(|i| up.clone().map(|j| -self.generator(i, j)).chain([right(i)]).collect()).collect())
        };
        let means = solved(&|_| BigRational::one());
        (means[0].clone(), &solved(&|i| &means[i] * ratio(2, 1))[0] - &means[0] * &means[0])
    }

    /// MTSF, A0 and V0.
    pub fn measures(&self) -> [(&'static str, BigRational); 3] {
        let size = self.exits.len();
        let balance = (1..size).map(|j| (0..size).map(|i| self.generator(i, j)).chain([BigRational::zero()]).collect());
        let shares = solve(balance.chain([vec![BigRational::one(); size + 1]]).collect());
        let failures = (0..self.failed()).map(|i| &shares[i] * self.rate(i, self.failed())).sum();
        [("MTSF", self.time_to_failure().0), ("A0", BigRational::one() - &shares[self.failed()]), ("V0", failures)]
    }

    /// The chance of being up at `time`, by the matrix exponential or the matrix power; with no repair, the reliability.
    pub fn up_at(&self, time: f64, is_repaired: bool) -> f64 {
        let size = self.exits.len();
        let product = |a: &Vec<Vec<f64>>, b: &Vec<Vec<f64>>| {
            (0..size)
                .map(|i| (0..size).map(|j| (0..size).map(|k| a[i][k] * b[k][j]).sum()).collect())
                .collect::<Vec<Vec<f64>>>()
        };
        let matrix = |entry: &dyn Fn(usize, usize) -> f64| {
            (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect::<Vec<Vec<f64>>>()
        };
        let rates = matrix(&|i, j| {
            if i == self.failed() && !is_repaired { 0.0 } else { self.generator(i, j).to_f64().unwrap() }
        });
        let identity = matrix(&|i, j| f64::from(i == j));
        let result = if self.is_discrete {
            let step = matrix(&|i, j| identity[i][j] + rates[i][j]);
            (0..time as usize).fold(identity.clone(), |power, _| product(&power, &step))
        } else {
            let halvings =
                (rates.iter().flatten().fold(0.0, |most, rate| rate.abs().max(most)) * time).log2().ceil().max(0.0)
                    as i32;
            let small = |n: i32| matrix(&|i, j| rates[i][j] * time / 2f64.powi(halvings) / f64::from(n));
            let taylor = (1..30).rev().fold(identity.clone(), |sum, n| {
                let term = product(&small(n), &sum);
                matrix(&|i, j| identity[i][j] + term[i][j])
            });
            (0..halvings).fold(taylor, |power, _| product(&power, &power))
        };
        result[0][..self.failed()].iter().sum()
    }
}
