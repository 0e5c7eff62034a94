//! What must hold of reading, whatever the notation. The models are drawn from seeds.

use crate::support::assert_close;
use fastrand::Rng;
use serde_json::Value as Json;
use sojourn::{Change, Format, Job, Model};
use std::collections::BTreeMap;

const RATES: usize = 3;

/// A ring with some more arrows, each with the position of its rate. The last state is the failed one.
struct Chain {
    size: usize,
    arrows: BTreeMap<(usize, usize), usize>,
    values: [f64; RATES],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    Arrows,
    /// Arrows, of which those back to the start wait for a clock.
    Clocks,
    Relations,
    Differential,
    Ages,
    Matrix,
}

const NOTATIONS: [Notation; 6] =
    [Notation::Arrows, Notation::Clocks, Notation::Relations, Notation::Differential, Notation::Ages, Notation::Matrix];

#[derive(Debug)]
struct Names {
    states: Vec<String>,
    rates: Vec<&'static str>,
    clock: &'static str,
}

impl Names {
    fn usual() -> Self {
        Self { states: (0..6).map(|i| format!("S{i}")).collect(), rates: vec!["a1", "a2", "a3"], clock: "g" }
    }

    fn random(rng: &mut Rng) -> Self {
        let mut states =
            ["Waiting at depot", "Published", "(O, Fr)", "(O, FR)", "repair", "Cn", "γ", "A B", "AB", "(0, 1)"];
        let mut symbols = ["λn", "Cn", "Published", "γ", "repair", "λ", "μ1", "wear", "θ"];
        rng.shuffle(&mut states);
        rng.shuffle(&mut symbols);
        let rates = if rng.u8(..4) == 0 { vec!["rate", "Rate", symbols[1]] } else { symbols[1..=RATES].into() };
        Self { states: states.map(String::from).into(), rates, clock: symbols[0] }
    }
}

impl Chain {
    fn random(rng: &mut Rng) -> Self {
        let size = rng.usize(3..6);
        let mut arrows: BTreeMap<_, _> = (0..size).map(|i| ((i, (i + 1) % size), i % RATES)).collect();
        for _ in 0..size {
            let (from, to) = (rng.usize(..size - 1), rng.usize(..size));
            if from != to {
                // With the ring's own rate into `to`, two states could lump, and a rate would rightly not matter.
                arrows.entry((from, to)).or_insert(to % RATES);
            }
        }
        // No two values are equal.
        Self { size, arrows, values: std::array::from_fn(|i| (RATES * rng.usize(1..13) + i) as f64 / 8.0) }
    }

    fn exits(&self, state: usize) -> impl Iterator<Item = (usize, usize)> {
        self.arrows.range((state, 0)..(state + 1, 0)).map(|((_, to), rate)| (*to, *rate))
    }

    /// One statement on each line.
    fn written(&self, notation: Notation, names: &Names) -> Vec<String> {
        let (last, rates, mut lines) = (self.size - 1, &names.rates, Vec::new());
        let total = |state| self.exits(state).map(|(_, rate)| rates[rate]).collect::<Vec<_>>().join(" + ");
        let up = (0..last).map(|i| format!("P{i}(t)")).collect::<Vec<_>>().join(" + ");
        match notation {
            Notation::Arrows | Notation::Clocks => {
                for (&(from, to), &rate) in &self.arrows {
                    let is_timed = notation == Notation::Clocks && to == 0;
                    let label = if is_timed { format!("{}(t)", names.clock) } else { rates[rate].into() };
                    lines.push(format!("{} → {} : {label}", names.states[from], names.states[to]));
                }
                lines.push(format!("Failed states: {}", names.states[last]));
                lines.push(format!("B0: {}", names.states[0]));
                lines.extend(
                    (notation == Notation::Clocks).then(|| format!("{} ~ Erlang(2, {})", names.clock, rates[2])),
                );
            }
            Notation::Relations => {
                for i in 0..last {
                    let step =
                        |(j, _)| format!("Q{i}{j}(t){}", if j == last { String::new() } else { format!(" Ⓢ φ{j}(t)") });
                    lines.push(format!("φ{i}(t) = {}", self.exits(i).map(step).collect::<Vec<_>>().join(" + ")));
                    lines.extend(
                        self.exits(i).map(|(j, rate)| format!("q{i}{j}(t) = {} e^{{-({}) t}}", rates[rate], total(i))),
                    );
                }
            }
            Notation::Differential | Notation::Ages => {
                for i in 0..self.size {
                    let gain = |(&(from, _), &rate): (&(usize, usize), &usize)| match notation {
                        Notation::Ages if from == last => format!("∫_0^∞ η(x) P{from}(x,t) dx"),
                        _ => format!("{} P{from}(t)", rates[rate]),
                    };
                    let gains =
                        self.arrows.iter().filter(|((_, to), _)| *to == i).map(gain).collect::<Vec<_>>().join(" + ");
                    if notation == Notation::Ages && i == last {
                        lines.push(format!("(∂/∂t + ∂/∂x + η(x)) P{i}(x,t) = 0"));
                        lines.extend([format!("P{i}(0,t) = {gains}"), format!("η(x) = {}", total(i))]);
                    } else {
                        lines.push(format!("P{i}'(t) + ({}) P{i}(t) = {gains}", total(i)));
                    }
                }
                lines.extend(["P0(0) = 1".into(), format!("A(t) = {up}")]);
            }
            Notation::Matrix => {
                let entry = |i, j| {
                    self.arrows
                        .get(&(i, j))
                        .map_or(if i == j { format!("-({})", total(i)) } else { "0".into() }, |rate| {
                            rates[*rate].into()
                        })
                };
                let row = |i| format!("[{}]", (0..self.size).map(|j| entry(i, j)).collect::<Vec<_>>().join(", "));
                lines.push(format!("Q = [{}]", (0..self.size).map(row).collect::<Vec<_>>().join(", ")));
                lines.push(format!("A(t) = {up}"));
            }
        }
        // Relations for the time to failure have no exit from the failed state.
        let is_used = |rate: &usize| {
            notation != Notation::Relations || (0..last).any(|i| self.exits(i).any(|exit| exit.1 == *rate))
        };
        lines.extend((0..RATES).filter(is_used).map(|rate| format!("{} = {}", rates[rate], self.values[rate])));
        lines
    }
}

fn values(text: &str) -> Vec<f64> {
    let numbers = Model::parse(text).and_then(|model| model.eval()).unwrap_or_else(|error| panic!("{text}\n{error}"));
    numbers.iter().map(|number| number.value).collect()
}

#[track_caller]
fn assert_same_values(text: &str, other: &str) {
    let (found, expected) = (values(text), values(other));
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-11 * b.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(&expected).all(is_close),
        "{text}\n{found:?}\n\n{other}\n{expected:?}"
    );
}

#[test]
fn renaming_changes_no_number() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (chain, names) = (Chain::random(&mut rng), Names::random(&mut rng));
        let mean_life = values(&chain.written(Notation::Arrows, &Names::usual()).join("\n"))[0];
        for notation in NOTATIONS {
            let [renamed, usual] = [&names, &Names::usual()].map(|names| chain.written(notation, names).join("\n"));
            assert_same_values(&renamed, &usual);
            if notation != Notation::Clocks {
                assert_close(values(&usual)[0], mean_life, 1e-11);
            }
        }
    }
}

/// Lines in `{i}`, `{i+1}`, `{i-1}`, `{n}` and `{m}`, which is n − k; each with the first i and how far below m the last is.
type Template = &'static [(&'static str, Option<(i32, i32)>)];

const TEMPLATES: [Template; 3] = [
    &[
        ("S_{i} → S_{i+1} : ({n} - {i}) λ", Some((0, 1))),
        ("S_{i} → S_{i-1} : min({i}, 2) μ", Some((1, 0))),
        ("S0 → S_{m} : λn", None),
        ("Failed states: S_{m}", None),
    ],
    &[
        ("P_0'(t) = -({n} λ + λn) P_0(t) + μ P_1(t)", None),
        ("P_{i}'(t) = ({n} - {i-1}) λ P_{i-1}(t) - (({n} - {i}) λ + μ) P_{i}(t) + μ P_{i+1}(t)", Some((1, 1))),
        ("P_{m}'(t) = ({n} - {m} + 1) λ P_{m-1}(t) - μ P_{m}(t) + λn P_0(t)", None),
        ("P_0(0) = 1, A(t) = 1 - P_{m}(t)", None),
    ],
    &[
        ("φ_0(t) = Q_{0,1}(t) Ⓢ φ_1(t), q_{0,1}(t) = λn e^{-λn t}", None),
        ("φ_{i}(t) = Q_{{i},{i+1}}(t) Ⓢ φ_{i+1}(t) + Q_{{i},{i-1}}(t) Ⓢ φ_{i-1}(t)", Some((1, 1))),
        ("q_{{i},{i+1}}(t) = ({n} - {i}) λ e^{-(({n} - {i}) λ + μ) t}", Some((1, 1))),
        ("q_{{i},{i-1}}(t) = μ e^{-(({n} - {i}) λ + μ) t}", Some((1, 1))),
        ("φ_{m}(t) = 1", None),
    ],
];

/// `line` with each placeholder as `spelled` gives it: in braces if it is a subscript, and in brackets after a minus.
fn filled(line: &str, spelled: impl Fn(&str) -> String) -> String {
    ["i+1", "i-1", "i", "m-1", "m", "n"]
        .iter()
        .fold(line.into(), |line: String, name| {
            let (hole, text) = (format!("{{{name}}}"), spelled(name));
            let line = line.replace(&format!("_{hole}"), &format!("_<{text}>"));
            line.replace(&format!("- {hole}"), &format!("- ({text})")).replace(&hole, &text)
        })
        .replace('<', "{")
        .replace('>', "}")
}

#[test]
fn a_model_with_ranges_equals_the_same_written_out() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let (k, m) = (rng.i32(1..4), rng.i32(2..13));
        let rates = format!("λ = 0.{}, μ = {}, λn = 0.01", rng.u8(1..), rng.u8(1..9));
        for template in TEMPLATES {
            let (mut ranged, mut written_out) =
                (vec![rates.clone(), format!("n = k + {m}, k = {k}")], vec![rates.clone()]);
            for (line, range) in template {
                let clause = range.map_or(String::new(), |(first, short)| match rng.u8(..3) {
                    0 => format!(", i = {first}, ..., n-k-{short}"),
                    1 => format!(" for i = {first} to n - k - {short}"),
                    _ => format!(", {first} ≤ i < n - k + {}", 1 - short),
                });
                ranged.push(filled(line, |name| name.replace('m', "n-k")) + &clause);
                for i in range.map_or(0..=0, |(first, short)| first..=m - short) {
                    let value = |name: &str| match name {
                        "i+1" => i + 1,
                        "i-1" => i - 1,
                        "i" => i,
                        "m-1" => m - 1,
                        "m" => m,
                        _ => m + k,
                    };
                    written_out.push(filled(line, |name| value(name).to_string()));
                }
            }
            assert_same_values(&ranged.join("\n"), &written_out.join("\n"));
        }
    }
}

/// Lines that a user might add, whether or not the model has a use for them.
const EXTRAS: [&str; 10] = [
    "z = 3",
    "h ~ Weibull(2, 3)",
    "w(t) = 5 e^{-5t}",
    "X(t) = P0(t) + 0.5 P1(t)",
    "Y(t) = 2 P0(t)^2",
    "Gain(t) = 7 ∫_0^t P0(u) du - 2 t",
    "Cost = 3 MTSF + 4",
    "Spare = 4 a1",
    "M7(t) = e^{-2t}",
    "b_i = 2, i = 1, ..., 3",
];

/// The numbers, the curves and the kinds of the messages; and the lines that have a message.
fn outputs(lines: &[String]) -> (String, Vec<usize>) {
    let (job, mut all, mut places) = (Job::new("m", lines.join("\n")), String::new(), Vec::new());
    for answer in [job.curve("0.5"), job.eval()] {
        let found = answer.as_ref().map_or_else(|error| error.diagnostics().to_vec(), |answer| answer.warnings());
        all += &answer.and_then(|answer| answer.write(Format::Text)).unwrap_or_default();
        all.extend(found.iter().map(|diagnostic| diagnostic.kind));
        places.extend(found.iter().filter_map(|diagnostic| Some(diagnostic.spans.first()?.start.0 - 1)));
    }
    (all, places)
}

/// `line` with one of its numbers changed, for each that is no index.
fn with_other_numbers(line: &str) -> Vec<String> {
    let is_start = |(at, digit): &(usize, char)| digit.is_ascii_digit() && line[..*at].ends_with([' ', '(', '-', '[']);
    line.char_indices().filter(is_start).map(|(at, _)| format!("{}1{}", &line[..at], &line[at..])).collect()
}

#[test]
fn every_statement_changes_some_output_or_has_a_warning() {
    for seed in 0..5 {
        let mut rng = Rng::with_seed(seed);
        let chain = Chain::random(&mut rng);
        for notation in NOTATIONS {
            let mut lines = chain.written(notation, &Names::usual());
            let usual = outputs(&lines);
            assert!(notation == Notation::Clocks || usual.1.is_empty(), "{lines:#?}\n{}", usual.0);
            lines.extend([0, 1].map(|half| EXTRAS[2 * seed as usize + half].to_owned()));
            let (whole, warned) = outputs(&lines);
            for at in (0..lines.len()).filter(|at| !warned.contains(at)) {
                for other in with_other_numbers(&lines[at]).into_iter().chain([String::new()]) {
                    let mut changed = lines.clone();
                    changed[at] = other;
                    assert_ne!(outputs(&changed).0, whole, "`{}` for `{}` in {lines:#?}", changed[at], lines[at]);
                }
            }
        }
    }
}

/// What a gesture may change.
#[derive(Clone, Debug, PartialEq)]
struct Drawn {
    standings: BTreeMap<String, String>,
    arrows: BTreeMap<[String; 2], String>,
}

fn drawn(text: &str) -> Drawn {
    let figure = Job::new("m", text).diagram().and_then(|answer| answer.write(Format::Json));
    let figure: Json = serde_json::from_str(&figure.unwrap_or_else(|error| panic!("{text}\n{error}"))).unwrap();
    let (all, words) = (
        |key: &str| figure[key].as_array().unwrap().iter(),
        |json: &Json| json.as_str().unwrap_or_default().to_owned(),
    );
    Drawn {
        standings: all("states").map(|state| (words(&state["name"]), words(&state["standing"]))).collect(),
        arrows: all("arrows")
            .map(|arrow| ([words(&arrow["from"]), words(&arrow["to"])], words(&arrow["label"]["text"])))
            .collect(),
    }
}

/// The same values, or for a model that has none the same formulas.
#[track_caller]
fn assert_same_results(text: &str, original: &str) {
    if Model::parse(original).unwrap().eval().is_ok() {
        return assert_same_values(text, original);
    }
    let formulas = |text: &str| Job::new("m", text).solve(None).and_then(|answer| answer.write(Format::Text)).unwrap();
    assert_eq!(formulas(text), formulas(original));
}

#[test]
fn a_gesture_changes_only_what_it_names() {
    for example in sojourn::examples().into_iter().filter(|example| !example.text.contains("\nUnits:")) {
        let text = crate::support::unpublished(example.text);
        let edited = |text: &str, change: Change| {
            Job::new("m", text).edit(&change).unwrap_or_else(|error| panic!("{}: {change:?}\n{error}", example.name))
        };
        let before = drawn(text);
        for parameter in Job::new("m", text).parameters().unwrap().into_iter().take(3) {
            let Some(value) = parameter.value else { continue };
            let changed = edited(text, Change::Value(parameter.name.clone(), (value / 2.0).to_string()));
            assert_same_results(&edited(&changed, Change::Value(parameter.name, value.to_string())), text);
        }
        for state in before.standings.keys().take(2) {
            let moved = edited(text, Change::Place(vec![(state.clone(), [7.0, 7.0])]));
            assert_eq!(drawn(&moved), before, "{moved}");
            assert_same_results(&moved, text);
        }
        if !text.lines().any(|line| line.contains('→') && line.contains(':') && !line.starts_with('#')) {
            continue;
        }
        for (ends, label) in before.arrows.iter().step_by(1 + before.arrows.len() / 12) {
            let arrow = |label: &str| Change::Arrow(ends[0].clone(), ends[1].clone(), label.into());
            let (removed, mut expected) = (edited(text, arrow("")), before.clone());
            expected.arrows.remove(ends);
            assert_eq!(drawn(&removed), expected, "{removed}");
            assert_same_results(&edited(&removed, arrow(label)), text);
        }
        for state in before.standings.keys() {
            let (marked, mut expected) = (edited(text, Change::MarkDown(state.clone())), before.clone());
            expected.standings.insert(state.clone(), "down".into());
            assert_eq!(drawn(&marked), expected, "{marked}");
            let removed = edited(text, Change::RemoveState(state.clone()));
            expected.standings.remove(state);
            expected.arrows.retain(|ends, _| !ends.contains(state));
            assert_eq!(drawn(&removed), expected, "{removed}");
        }
    }
}
