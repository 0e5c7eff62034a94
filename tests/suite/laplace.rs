//! Transforms and inverses against numerical integration, and solutions in time against the matrix exponential.

use crate::support::markov::Chain;
use crate::support::real::{evaluate, of_form};
use crate::support::*;
use num_traits::ToPrimitive;

const VALUES: [(&str, f64); 3] = [("a", 0.7), ("b", 1.3), ("c", 0.4)];

fn at(variable: &str, value: f64) -> Vec<(&str, f64)> {
    VALUES.into_iter().chain([(variable, value)]).collect()
}

/// ∫ e^(−st) f(t) dt, in pieces between the whole times, at which the functions here may jump.
fn transform(f: impl Fn(f64) -> f64, s: f64) -> f64 {
    // Gauss's five points, in √t near zero, where a function may be singular.
    let nodes = [
        (0.0, 0.568_888_888_888_888_9),
        (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
        (0.906_179_845_938_664, 0.236_926_885_056_189_08),
    ];
    let piece = |g: &dyn Fn(f64) -> f64, i: i32| {
        let middle = (f64::from(i) + 0.5) / 16.0;
        nodes
            .iter()
            .map(|(x, weight)| weight * if *x == 0.0 { g(middle) } else { g(middle - x / 32.0) + g(middle + x / 32.0) })
            .sum::<f64>()
            / 32.0
    };
    let damped = |t: f64| (-s * t).exp() * f(t);
    (0..16).map(|i| piece(&|u| 2.0 * u * damped(u * u), i)).chain((16..16 * 18).map(|i| piece(&damped, i))).sum()
}

#[track_caller]
fn assert_pair(function: &dyn Fn(f64) -> f64, image: &dyn Fn(f64) -> f64, formula: &str) {
    for s in [4.0, 5.5] {
        let (found, right, size) = (image(s), transform(function, s), transform(|t| function(t).abs(), s));
        assert!((found - right).abs() <= 1e-6 * size + 1e-11, "{formula} at {s}: {found} is not {right}");
    }
}

fn assert_transform(formula: &str) {
    let found = json(&format!("transform \"{formula}\""), "");
    assert_pair(&|t| evaluate(formula, &at("t", t)), &|s| of_form(&found, &at("s", s)), formula);
}

fn assert_inverse(formula: &str) {
    let found = json(&format!("invert \"{formula}\""), "");
    assert_pair(&|t| of_form(&found, &at("t", t)), &|s| evaluate(formula, &at("s", s)), formula);
}

#[test]
fn random_functions_transform_as_quadrature_says() {
    let mut random = fastrand::Rng::with_seed(1);
    let factors = [
        "t",
        "t^2",
        "exp(-a*t)",
        "exp(t/2)",
        "sin(b*t)",
        "cos(2*t + c)",
        "cos(t)^2",
        "step(t - 1)",
        "(t - 2)",
        "(1 - step(t - 3))",
        "3",
    ];
    for _ in 0..40 {
        let mut term =
            || (0..random.usize(1..4)).map(|_| factors[random.usize(..factors.len())]).collect::<Vec<_>>().join("*");
        assert_transform(&format!("{} + {}", term(), term()));
    }
}

#[test]
fn random_fractions_invert_as_quadrature_says() {
    let mut random = fastrand::Rng::with_seed(2);
    let below = [
        "s",
        "(s + a)",
        "(s + a + b)",
        "(2*s + 1)",
        "(s^2 + b^2)",
        "(s^2 + 2*s + 5)",
        "(s^2 + 3*s + 1)",
        "(s^2 - c)",
        "(s + 1)^2",
    ];
    let numeric = ["s", "(s^3 + s + 1)", "(s^4 + 3*s^2 + s + 7)", "(s + 2)^3", "(s^2 + 1)"];
    for round in 0..50 {
        let (list, above) =
            if round % 4 == 0 { (&numeric[..], ["1", "(s + 7)"]) } else { (&below[..], ["a", "(s - b)"]) };
        let factors: Vec<&str> = (0..random.usize(2..4)).map(|_| list[random.usize(..list.len())]).collect();
        // The sum hides the factors, so that they must be found.
        let product = factors.join("*");
        assert_inverse(&format!(
            "{}{}/({product} + s^9 - s*s^8)",
            ["", "exp(-2*s)*"][usize::from(round % 5 == 0)],
            above[random.usize(..2)]
        ));
    }
}

#[test]
fn a_standard_table_goes_both_ways() {
    let functions = [
        "t^(1/2)",
        "t^(-1/2)*exp(-a*t)",
        "sin(a*t)/t",
        "(exp(-a*t) - cos(t))/t",
        "J0(b*t)",
        "erfc(a*t^(1/2))",
        "erfc(1/t^(1/2))",
        "exp(-t^2)",
        "exp(-1/t)*t^(-3/2)",
        "sin(t^(1/2))",
        "J0(2*t^(1/2))",
    ];
    functions.into_iter().for_each(assert_transform);
    let images = [
        "s^(-1/2)",
        "(s + a)^(-5/2)",
        "1/(s*(s + b)^(1/2))",
        "exp(-2*s^(1/2))",
        "exp(-2*s^(1/2))/s",
        "exp(-3*(2*s + 1)^(1/2))/(2*s + 1)^(1/2)",
        "1/(s^(1/2) + a)",
        "1/(s*(s^(1/2) + a))",
        "(s^2 + 2*s + 5)^(-1/2)",
        "ln((s + a)/(s + b))",
        "atan(a/s)",
        "exp(-a/s)/s",
        "(1 - exp(-s))^2/s^2",
        "1/(s^3 + (a + b + c)*s^2 + (a*b + b*c + a*c)*s + a*b*c)",
        "1/(s^4 + 4*a^4)",
        "1/(a*b*s^2 + (a + b)*s + 1)",
    ];
    images.into_iter().for_each(assert_inverse);
}

#[test]
fn general_functions_and_laws_keep_their_names() {
    let result = |command: &str| json(command, "")["result"].as_str().unwrap().to_owned();
    assert_eq!(result("transform \"e^{-λt} Gbar(t)\""), "(1 - gstar(lambda + s))/(lambda + s)");
    assert_eq!(result("invert \"(1 - g*(s + λ))/(s + λ)\""), "exp(-lambda*t)*Gbar(t)");
    assert_eq!(result("transform \"f'(t)\""), "s*fstar(s) - f(0)");
    assert_eq!(result("transform \"∫_0^t f(t - u) g(u) du\"").len(), "fstar(s)*gstar(s)".len());
    for (law, density) in [
        ("Erlang(3, a)", "a^3*t^2*exp(-a*t)/2"),
        ("Uniform(1, 3)", "(step(t - 1) - step(t - 3))/2"),
        ("Weibull(2, 1)", "2*t*exp(-t^2)"),
    ] {
        let found = json(&format!("transform \"{law}\""), "");
        assert_pair(&|t| evaluate(density, &at("t", t)), &|s| of_form(&found, &at("s", s)), law);
    }
}

#[test]
fn without_a_closed_form_there_are_numbers() {
    assert_says(&refusal("invert \"1/(s + exp(-s))\"", ""), "--at");
    assert_says(&refusal("transform \"1/(1 + t)\"", ""), "no closed form");
    assert_says(&refusal("transform \"1/t\"", ""), "no Laplace transform");
    assert_says(&refusal("invert \"exp(s)/s\"", ""), "grows with s");
    assert_says(&refusal("invert \"exp(-t)\"", ""), "sojourn transform");
    // f'(t) = −f(t − 1), step by step, and Gompertz's constant.
    assert_close(float(&json("invert \"1/(s + exp(-s))\" --at 2.5", "")["rows"][0]["value"]), 1.0 - 1.5 + 0.125, 1e-8);
    assert_close(float(&json("transform \"1/(1 + t)\" --at 1", "")["rows"][0]["value"]), 0.596_347_362_323_194, 1e-11);
}

#[test]
fn close_and_distant_roots_lose_no_digits() {
    // The slow root of s² + 10⁹ s + 1 is −10⁻⁹, to 18 digits.
    assert_close(
        of_form(&json("invert \"1/(s^2 + 1000000000 s + 1)\"", ""), &[("t", 2e9)]),
        (-2f64).exp() / 1e9,
        1e-12,
    );
    // Three roots within 10⁻⁷ of −1 give t² e^(−t)/2 to 20 digits, from terms of the size 10¹³.
    let close = json("invert \"1/((s + 1)^3 + 2/10^21)\" --at 3", "");
    assert_close(float(&close["rows"][0]["value"]), 4.5 * (-3f64).exp(), 1e-10);
}

#[test]
fn random_chains_in_time_agree_with_the_matrix_exponential() {
    for seed in 0..24 {
        let chain = Chain::random(seed, 3 + seed as usize % 5, seed % 3 == 0);
        let found = json("solve - --in time --measure R --measure A0", chain.model(false));

        let names: Vec<String> = (0..chain.rates.len()).map(|i| format!("a{i}")).collect();
        for time in [1.0, 7.0] {
            let rates = names.iter().map(String::as_str).zip(chain.rates.iter().map(|rate| rate.to_f64().unwrap()));
            let values: Vec<(&str, f64)> = rates.chain([("t", time), ("k", time)]).collect();
            for (name, is_repaired) in [("R", false), ("A0", true)] {
                assert!(
                    (of_form(&found["measures"][name], &values) - chain.up_at(time, is_repaired)).abs() < 1e-9,
                    "{seed} {name}"
                );
            }
        }
    }
}

#[test]
fn exponents_that_meet_at_the_values_give_powers_of_time() {
    let model = "S0 → S1 : a; S1 → S2 : b\nFailed states: S2\na = 1/2, b = 1/2";
    assert_close(
        of_form(&json("solve - --in time --measure R", model)["measures"]["R"], &[("t", 3.0)]),
        2.5 * (-1.5f64).exp(),
        1e-11,
    );
    assert_says(&refusal("solve - --in time --measure R --set \"g ~ Weibull(2, 2)\"", COLD), "curve");
}
