//! A model that is respelled as people and converters do gives the same result, or a message.

use sojourn::Model;

const MODEL: &str = "q01(t) = λ e^{-λt}
q10(t) = e^{-λt} g(t)
q12(t) = λ e^{-λt} Gbar(t)
q11^(2)(t) = (λ e^{-λt} © 1) g(t)
A0(t) = e^{-λt} + q01(t) © A1(t)
A1(t) = e^{-λt} Gbar(t) + q10(t) © A0(t) + q11^(2)(t) © A1(t)
g(t) = (1/θ) e^{-t/θ}
X = C0 A0 - C1 (1 - g*(λ))^2 + C2
λ = 0.002, θ = 1.5, C0 = 12500, C1 = 2000000, C2 = 3";

const SPELLINGS: &[(&str, &[&str])] = &[
    (
        "0.002",
        &[
            "2×10−3",
            "2 x 10-3",
            "2.10^-3",
            "2·10⁻³",
            "2E-3",
            "2e−3",
            ".002",
            "0,002",
            "0·002",
            "0.2\\%",
            "0.2%",
            "2/1000",
            "1/500",
            "0.002 per hour",
            "0.002/h",
            "0.002 h^{-1}",
            "2 per 1000 hours",
            "2 10^-3",
            "2 \\times 10^{- 3}",
            "0. 002",
            "0.00 2",
            "2*10**-3",
        ],
    ),
    ("1.5", &["1 1/2", "1½", "1 ½", "3/2", "1\\frac{1}{2}", "1,5", "1{,}5", "1.5 hours", "1.5 hrs", "1 .5"]),
    (
        "12500",
        &[
            "12 500",
            "12\\,500",
            "12,500",
            "12{,}500",
            "12'500",
            "12\u{202f}500",
            "Rs. 12500",
            "\\$12500",
            "1.25×104",
            "12.5 thousand",
            "12~500",
        ],
    ),
    ("2000000", &["2,000,000", "20,00,000", "2 000 000", "2 million", "2×10⁶", "2·106", "2.000.000", "20 lakh"]),
    (
        "= 3",
        &[
            "= log_2(8)",
            "= log2(8)",
            "= \\log_{10} 1000",
            "= √9",
            "= 9^1/2",
            "= 9^{1/2}",
            "= log(1000)",
            "= 6/2",
            "= \\frac62",
        ],
    ),
    (
        "e^{-λt}",
        &[
            "e^-λt",
            "e−λt",
            "exp(-λt)",
            "e^(-λ*t)",
            "e^-λ*t",
            "exp(-λ t)",
            "e^{-\\lambda t}",
            "\\mathrm{e}^{-λ t}",
            "e - λ t",
            "e⁻ᵗ^λ",
            "exp -λt",
        ],
    ),
    ("e^{-t/θ}", &["e^-t/θ", "e−t/θ", "e^{-\\frac{t}{θ}}", "exp(-t/θ)", "e^-(t/θ)", "e^{-1/θ t}"]),
    ("(1/θ)", &["1/θ", "θ^-1", "θ^{-1}", "\\frac{1}{θ}", "θ⁻¹", "θ−1"]),
    ("g*(λ)", &["g * (λ)", "g∗(λ)", "g^*(λ)", "g^{*}(λ)", "g { }^{*}(λ)", "g *(λ)", "g* (λ)", "\\hat{g}(λ)"]),
    (")^2", &[")²", ")2", ")**2", ")^{2}", ")<sup>2</sup>"]),
    (" © ", &[" * ", " ∗ ", " [c] ", " \\otimes ", "©", " (c) "]),
    ("Gbar(t)", &["Ḡ(t)", "\\bar G(t)", "(1 - G(t))", "\\overline{G(t)}", "G(t)", "G̅(t)", "[1 − G(t)]"]),
    ("(1 - g", &["(1 − g", "(1 g", "(1 – g", "(1-g"]),
    ("A1(t)", &["A_1(t)", "A₁(t)", "A 1(t)", "A1 (t)", "A1ðtÞ", "A_{1}\\left(t\\right)"]),
];

#[test]
fn each_spelling_gives_the_same_result_or_a_message() {
    let result = |text: &str| {
        let model = Model::parse(text).ok().filter(|model| model.warnings().is_empty())?;
        Some(model.eval().ok()?.into_iter().find(|number| number.name == "X").map_or(f64::NAN, |number| number.value))
    };
    let (right, mut random, mut read) = (result(MODEL).unwrap(), fastrand::Rng::with_seed(11), 0);
    let singles = SPELLINGS.iter().flat_map(|(old, all)| all.iter().map(move |new| MODEL.replace(old, new)));
    let mut mixed = |_| {
        (0..3).fold(MODEL.to_owned(), |text, _| {
            let (old, all) = SPELLINGS[random.usize(..SPELLINGS.len())];
            text.replacen(old, all[random.usize(..all.len())], random.usize(1..4))
        })
    };
    let mut wrong = Vec::new();
    for text in singles.chain((0..400).map(&mut mixed)) {
        let Some(found) = result(&text) else { continue };
        read += 1;
        if (found - right).abs() > 1e-11 * right || found.is_nan() {
            wrong.push(text.lines().filter(|line| !MODEL.contains(line)).collect::<Vec<_>>().join(" | "));
        }
    }
    assert!(wrong.is_empty() && read > 150, "{read} were read without a message; wrongly: {wrong:#?}");
}
