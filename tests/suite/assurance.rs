//! Results that look right and are not: each must come out right, or not at all.

use crate::support::*;
use std::f64::consts::{E, PI};

/// A unit that fails at the rate 0.01, and whose repair has the law that follows.
const REPAIRED: &str = "S0 → S1 : 0.01\nS1 → S0 : g(t)\nFailed states: S1\n";

fn number(command: &str, formula: &str, at: f64) -> Option<f64> {
    json(&format!("{command} \"{formula}\" --at {at}"), "")["rows"][0]["value"].as_f64()
}

#[test]
fn functions_are_compared_where_the_laws_have_their_mass() {
    for (law, rate) in [("Uniform(300, 400)", 1e-3), ("Uniform(1e-6, 2e-6)", 1e5), ("Weibull(40, 5000)", 1e-4)] {
        let model = format!(
            "S0 → S1 : λ;  S0 → S2 : h(t)\nS1 → S0 : 1;  S2 → S0 : 2\nFailed states: S1\nλ = {rate}\nh ~ {law}"
        );
        for wrong in ["q01(t) = λ e^{-λt}", "q02(t) = 0", "q02(t) = 3 h(t)"] {
            assert_eq!(run("check -", claiming(&model, wrong)).status, 1, "{wrong} with {law}");
        }
        assert_eq!(run("check -", claiming(&model, "q02(t) = e^{-λt} h(t)")).status, 0, "{law}");
    }
}

#[test]
fn a_law_has_its_mean_however_it_is_given() {
    for (law, mean) in [
        ("g(t) = 0.8 e^{-t} + 0.2 exp(-(t-720)^2/2)/sqrt(2π)", 0.8 + 0.2 * 720.0),
        ("G(t) = (1 + erf(ln(t)/sqrt(2)))/2", E.sqrt()),
        ("G(t) = t^3/(1 + t^3)", (PI / 3.0) / (PI / 3.0).sin()),
        ("G(t) = erf(t)", 1.0 / PI.sqrt()),
        ("G(t) = min(1, t^2/4)", 4.0 / 3.0),
        ("G(t) = 0.9 (1 - e^{-t}) + 0.05 (1 + erf(100 (t - 500)))", 50.9),
        // The factor is Γ(1 + 1/300).
        ("g(t) = 0.9 e^{-t} + 0.06 (t/500)^299 exp(-(t/500)^300)", 0.9 + 50.0 * 0.998_086_903_805),
        ("g*(s) = 4/(s + 4)", 0.25),
    ] {
        assert_close(value(&format!("{REPAIRED}{law}"), "", "A0"), 100.0 / (100.0 + mean), 1e-10);
    }
    assert_says(&refusal("eval -", format!("{REPAIRED}g*(s) = 1/(s + 5)")), "g*(0) is 0.2");
}

#[test]
fn a_count_over_all_time_is_no_distribution() {
    // S1 is left for S0 four times on average before it is left for good, and each round takes 1 + 1/5.
    let model = "S0 → S1 : 1\nS1 → S0 : 4\nS1 → S2 : 1\nFailed states: S2\nV0: S1 → S0\n\
        Cost = ∫_0^∞ A0(t) dt + 10 ∫_0^∞ dV0(t)";
    assert_close(value(model, "", "Cost"), 5.0 * 1.2 + 40.0, 1e-12);
}

#[test]
fn a_ratio_of_probabilities_fixes_no_time() {
    let run = run("eval -", "P1 = 0.25 P0\nP0 + P1 = 1\nA = P0");
    assert!(run.out.contains("A = 0.8") && !run.out.contains("MTSF ="));
    assert_says(&run.err, "no MTSF");
}

#[test]
fn a_state_that_leads_to_itself_reads_back() {
    let model = "S0 → S0 : 1\nS0 → S1 : g(t)\nS1 → S0 : 1\nFailed states: S1\ng ~ Erlang(3, 1)";
    assert_close(value(&output("derive -", model), "", "MTSF"), 3.0, 1e-12);
}

#[test]
fn a_simulation_gives_no_interval_that_an_unseen_arrow_could_break() {
    let unit = "U → D : 0.1\nD → U : g(t)\nFailed states: D\ng ~ Weibull(2, 2)\nD → W : w(t)\nw ~ Erlang(3, 0.0005)\nDown states: W\n";
    let stuck = run("simulate - --measure A0 --format json", format!("{unit}W → U : 1e-12"));
    assert_says(&stuck.err, "D → W was never taken");
    assert!(serde_json::from_str::<serde_json::Value>(&stuck.out).unwrap()["measures"]["A0"]["low"].is_null());
    // A short stay behind that arrow changes nothing.
    assert!(json("simulate - --measure A0", format!("{unit}W → U : 1"))["measures"]["A0"]["low"].is_number());
}

#[test]
fn a_formula_that_is_0_over_0_at_the_values_says_so() {
    let model = "S0 → S1 : λ\nS1 → S0 : g(t);  S1 → S2 : λ1\nS2 → S1 : g(t);  S2 → S3 : λ2\nS3 → S2 : g(t)\n\
        Failed states: S3\ng ~ Deterministic(1), λ = 0.1, λ1 = 0.3\n";
    assert_says(&run("solve - --in parameters", format!("{model}λ2 = 0.3")).err, "is 0/0");
    assert_eq!(run("solve - --in parameters", format!("{model}λ2 = 0.2")).err, "");
}

#[test]
fn an_availability_that_is_not_1_is_not_printed_as_1() {
    let model = "S0 → S1 : 1.2e-14\nS1 → S0 : 1\nFailed states: S1";
    assert_says(&output("eval -", model), "A0 = 1 − 1.2e-14");
}

#[test]
fn values_come_from_the_exact_inverse() {
    // The first terms of its series: t⁴/4! − 6 t⁵/5! + 31 t⁶/6!.
    let t: f64 = 1e-4;
    let series = t.powi(4) / 24.0 - t.powi(5) / 20.0 + 31.0 * t.powi(6) / 720.0;
    assert_close(number("invert", "1/(s^2 (s^3+6s^2+5s+1))", t).unwrap(), series, 1e-9);
}

#[test]
fn a_wave_or_a_growth_is_kept_or_there_is_no_number() {
    // The residue at s = 1 is (2/3) e^t, and the rest dies away.
    assert_close(number("invert", "1/(s^(3/2)-1)", 30.0).unwrap(), 2.0 / 3.0 * 30f64.exp(), 1e-9);
    // The poles at ±i give a wave, and the cut adds t^(−3/2)/(2√π).
    let t: f64 = 1e4;
    let wave = (t.sin() - (2f64.sqrt() - 1.0) * t.cos()) / 2.0;
    assert_close(number("invert", "1/((s^2+1)(sqrt(s)+1))", t).unwrap(), wave + 0.5 / (PI * t.powi(3)).sqrt(), 1e-8);
    assert!(number("transform", "sin(1000 t)/(1+t)", 0.1).is_none_or(|found| (found - 0.000_999_997_79).abs() < 1e-11));
}

#[test]
fn impulses_and_periodic_functions_have_their_transforms() {
    let s: f64 = 1.5;
    for (function, right) in [
        ("δ'(t)", s),
        ("δ(2t)", 0.5),
        ("δ(t) sin(t)/t", 1.0),
        ("t^2 δ''(t-1)", (-s).exp() * (s * s - 4.0 * s + 2.0)),
        ("floor(t)", 1.0 / (s * (s.exp() - 1.0))),
        ("t - floor(t)", 1.0 / (s * s) - 1.0 / (s * (s.exp() - 1.0))),
        ("abs(sin(t))", 1.0 / (1.0 + s * s) / (PI * s / 2.0).tanh()),
        ("∫_1^t u du", s.powi(-3) - 0.5 / s),
        ("(1-cos(t))/t^2", (1.0 / s).atan() - s / 2.0 * (1.0 + s.powi(-2)).ln()),
        ("atan(t)", integral(|t| (-s * t).exp() * t.atan(), 0.0, 30.0)),
    ] {
        println!("{function}");
        assert_close(number("transform", function, s).unwrap(), right, 1e-9);
    }
    assert_says(&refusal("transform \"tan(t)\"", ""), "no Laplace transform");
    assert_eq!([0.5, 1.5, 2.5].map(|t| number("invert", "tanh(s/2)/s", t).unwrap()), [1.0, -1.0, 1.0]);
}

#[test]
fn rules_are_used_only_where_they_hold() {
    for (command, right) in [
        ("transform \"f(t+a)\"", "(f*(s) - ∫_0^{a} e^{-s t} f(t) dt) e^{a s}"),
        ("invert \"F'(s)\"", "= -t f(t)"),
        ("invert \"gamma(1.5)/s^1.5\"", "= sqrt(t)"),
        ("invert \"s^2/(s+1)\"", "δ'(t)"),
    ] {
        assert_says(&output(command, ""), right);
    }
}

#[test]
fn a_distribution_function_is_compared_where_it_has_risen() {
    let model = "S0 → S1 : λ\nS1 → S0 : g(t);  S1 → S2 : λ\nS2 → S1 : g(t)\nFailed states: S2\nλ = 0.01\n";
    for law in ["Deterministic(10)", "Uniform(24, 48)", "Weibull(5, 1000)"] {
        for wrong in ["Q10(t) = 0", "Q10(t) = G(t)", "Q12(t) = 1 - e^{-λt}"] {
            assert_says(&output("check -", claiming(&format!("{model}g ~ {law}"), wrong)), "1 differs");
        }
    }
}

#[test]
fn a_law_with_a_negative_part_is_refused() {
    for law in [
        "Gbar(t) = 1.2 e^{-t}",
        "G(t) = 1 - 4/t^2, t ≥ 1",
        "Gbar(t) = e^{-t} + step(t - 1) e^{-t}",
        "g(t) = 1.5 e^{-t} - 0.5 δ(t - 1)",
        "g(t) = e^{-t} + 50 (t - 5) exp(-1e4 (t - 5)^2)",
    ] {
        assert_says(&refusal("eval -", format!("{REPAIRED}{law}")), "negative");
    }
}

#[test]
fn no_number_is_given_where_none_can_be_had() {
    assert_eq!(number("transform", "exp(2t)", 1.0), None);
    assert_eq!(number("transform", "exp(2t)", 2.5), Some(2.0));
    assert_eq!(number("transform", "step(sin(t) - 0.99)", 0.1), None);
    for command in ["transform t^t", "transform exp(t^1.01)", "invert exp(s^2)"] {
        assert!(refusal(&format!("{command} --at 10"), "").contains("grow"), "{command}");
    }
    assert_close(number("invert", "1/(s^2 + 1)", 1e18).unwrap(), 1e18f64.sin(), 1e-9);
    assert_says(&output("transform \"δ(t - a + b)\"", ""), "This holds where a - b is positive");
}

#[test]
fn a_simulation_gives_no_interval_that_a_rare_long_time_could_break() {
    let model = format!("{REPAIRED}g(t) = (1 - 1e-8) e^{{-t}} + 1e-18 exp(-1e-10 t)");
    assert_says(&run("simulate - --measure A0", model).err, "so long and so rare");
}
