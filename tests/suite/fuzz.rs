//! Damaged models and papers must give an answer or an error, and never a panic.
//!
//! `SOJOURN_FUZZ=FROM..TO cargo test --release fuzz` tries other seeds.

use crate::support::*;
use fastrand::Rng;
use sojourn::{Level, Model};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", "{", "}", "[", "]", "^", "_", "*", "**", "'", "=", ",", ";", "\n", " ", "+", "-", "/", "©", "Ⓢ", "~", "0",
    "1", "9", ".", "e", "t", "k", "s", "h", "λ", "μ", "φ0", "q01", "Q10(t)", "p12", "A0", "A1(t)", "MTSF", "g",
    "Gbar(t)", "g*(λ)", "∞", "\\frac", "\\\\", "$", "&", "\\bar", "\\hat{", "\\text{", "\\begin{vmatrix}",
    "\\end{vmatrix}", "lim_{s→0}", "lim_{t→∞}", "∫_0^t", " dt", " du", "\\sum_{u=0}^{k-1}", "det([[", "exp", "sqrt", "!",
    "|", " at ", "published:", "1e300", "1e-300", "99999999999999999999", "^(2)", "^{-1}", "step(t - 1)",
    "Deterministic(", "Weibull(", "₁", "<sub>", "\u{304}", "%", "\t", "_i", ", i = 1, 2", "\\sum_{i=1}^3", "...", "≤",
    ", t < 2", "\\begin{cases}", "\\end{cases}", " per hour", "E(T)", "(s)",
    "(∞)", " © q12(t)", "·5", "\\underset{s→0}", "\\over ", "|_{s=0}", ".(2,3)^n", "Rs. ", " dφ0(t)", "∫_0^∞",
];

const RARE_NOTATIONS: &str = r"
    A0(t) = e^{-λt} + \sum_{i=1}^{2} q_{0i}(t) © A_i(t), λ = \sum_{i=1}^2 λ_i
    A_i(t) = q_{i,0}(t) (c) A_0(t), q_{0,i}(t) = λ_i e^{-λt}, λ_i = i/100, i = 1, ..., 2
    Q10(t) = ∫_0^t α e^{-αu} du ∫_u^t \frac{dG(v)}{2} + ∫_0^t (1 + e^{-αu})/2 dG(u), α = 2 per day
    P(t) = 2 U(t) - t, U(t) = ∫_0^t A0(u) du, P = lim_{t→∞} P(t)/t, X = A0(∞) - s A0*(s)|_{s=0}
    g(t) = 1/2, 1 ≤ t ≤ 3
    q20(t) = \begin{cases} 2 t e^{-t^2} & t > 0 \\ 0 & \text{otherwise} \end{cases}";

fn damaged(text: &str, random: &mut Rng) -> String {
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..5) {
        let at = random.usize(..=letters.len());
        let end = (at + random.choice([0, 0, 1, 1, 2, 5, 20]).unwrap()).min(letters.len());
        let from = random.usize(..=letters.len());
        let new: Vec<char> = match random.u8(..4) {
            0 => Vec::new(),
            1 => letters[from..(from + random.usize(..30)).min(letters.len())].to_vec(),
            _ => random.choice(PIECES).unwrap().chars().collect(),
        };
        letters.splice(at..end, new);
    }
    letters.into_iter().collect()
}

/// Whether the text is a model.
fn exercise(text: &str) -> bool {
    let Ok(model) = Model::parse(text) else { return false };
    for level in [Level::Transforms, Level::Probabilities, Level::Distributions, Level::Parameters] {
        model.solve(level).into_iter().flatten().for_each(|form| assert!(!form.text.is_empty()));
    }
    model.eval().into_iter().flatten().for_each(|number| assert!(!number.value.is_nan()));
    model.check().iter().for_each(|claim| assert!(claim.line >= 1 && !claim.explanation.is_empty()));
    true
}

#[test]
fn damaged_files_never_panic() {
    let seeds = std::env::var("SOJOURN_FUZZ").unwrap_or("0..700".into());
    let (from, to): (u64, u64) =
        seeds.split_once("..").map(|(from, to)| (from.parse().unwrap(), to.parse().unwrap())).unwrap();
    let without_comments =
        |name: &str| text_of(name).lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    let discrete = claiming(
        &markov::Chain::random(3, 3, true).model(true),
        "R0*(h) = N(h)/D(h)\nD(h) = det([[1, -h q01], [-h q10, 1]])\nN(h) = M0*(h)",
    );
    let models = [
        "cold-standby",
        "parallel",
        "age-replacement",
        "two-out-of-three",
        "kolmogorov",
        "balance",
        "generator",
        "supplementary",
        "transformed",
        "cold-standby-diagram",
    ]
    .map(without_comments)
    .into_iter()
    .chain([discrete, RARE_NOTATIONS.into()])
    .collect::<Vec<_>>();
    let papers = [
        include_str!("../papers/sample.tex"),
        include_str!("../papers/sample.txt"),
        include_str!("../papers/sample.md"),
    ];
    assert!(models.iter().all(|model| exercise(model)));
    let (mut readable, mut failures) = (0, Vec::new());
    for seed in from..to {
        let mut random = Rng::with_seed(seed);
        let is_paper = seed % 4 == 0;
        let text = damaged(
            if is_paper { random.choice(papers).unwrap() } else { random.choice(&models).unwrap() },
            &mut random,
        );
        // A file that hangs is the last one shown by --nocapture.
        println!("seed {seed}\n{text}");
        match std::panic::catch_unwind(|| {
            if is_paper {
                sojourn::extract(text.as_bytes()).is_ok_and(|draft| exercise(&draft))
            } else {
                exercise(&text)
            }
        }) {
            Ok(is_model) => readable += u64::from(is_model),
            Err(_) => failures.push(format!("seed {seed}:\n{text}")),
        }
    }
    assert!(failures.is_empty(), "{} failures; the first is {}", failures.len(), failures[0]);
    assert!(readable * 20 > to - from, "only {readable} files were models");
}

/// Inputs that once made the program panic or hang, one to a line, each as an addition to cold standby and as a paper.
#[test]
fn former_failures_stay_mended() {
    for line in include_str!("../fuzz-cases.txt").lines().map(|line| line.replace('⏎', "\n")) {
        assert!(run("eval -", format!("{}\n{line}", unpublished(COLD))).status <= 2);
        assert!(run("check -", claiming(COLD, &line)).status <= 2);
        assert_eq!(run("extract -", &line).status, 0);
    }
}
