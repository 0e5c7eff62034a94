//! Chains that are not one recurrent class, and other corners of the method.

use crate::support::*;

fn exact(model: &str, flags: &str, measure: &str) -> String {
    json(&format!("eval - {flags}"), model)["measures"][measure]["exact"].as_str().unwrap().to_owned()
}

#[test]
fn failure_that_is_not_certain_gives_an_infinite_mtsf() {
    let model = "φ0(t) = Q01(t) Ⓢ φ1(t) + Q02(t)\nφ1(t) = Q11(t) Ⓢ φ1(t)\np01 = a, μ0 = 2, μ1 = 1, a = 0.5";
    assert_says(&output("eval -", model), "MTSF = ∞ # failure is not certain");
    assert_says(&output("solve -", model), "MTSF = ∞");
    assert_eq!(exact(model, "--set a=0", "MTSF"), "2");
    assert_eq!(json("sweep - --vary a=0,0.5", model)["rows"][1]["infinite"][0], "MTSF");
}

#[test]
fn closed_classes_are_weighted_by_the_chance_of_ending_there() {
    let model = "A0(t) = M0(t) + q01(t) © A1(t) + q03(t) © A3(t)
        A1(t) = M1(t) + q12(t) © A2(t);  A2(t) = q21(t) © A1(t)
        A3(t) = M3(t) + q34(t) © A4(t);  A4(t) = q43(t) © A3(t)
        p01 = 0.25, μ0 = 1, μ1 = 2, μ2 = 3, μ3 = 1, μ4 = 0";
    // 1/4 × 2/5 + 3/4 × 1, where state 4 takes no time.
    assert_eq!(exact(model, "", "A0"), "17/20");
    assert_eq!(exact(model, "--from 1", "A1"), "2/5");
    assert_says(&output("solve -", model), "A0 = p01 μ1/(μ1 + μ2) + p03 μ3/(μ3 + μ4)");
}

#[test]
fn a_start_that_is_never_revisited_drops_out_of_the_steady_state() {
    let model = "A0(t) = M0(t) + q01(t) © A1(t);  A1(t) = M1(t) + q12(t) © A2(t);  A2(t) = q21(t) © A1(t)";
    assert_says(&output("solve -", model), "A0 = μ1/(μ1 + μ2)");
    assert_eq!(run("check -", claiming(model, &output("solve - --steps", model))).status, 0);
}

#[test]
fn a_state_that_is_never_left_keeps_its_last_value() {
    let model =
        "q01(t) = e^{-3t}, q02(t) = 2 e^{-3t}\nA0(t) = e^{-3t} + q01(t) © A1(t) + q02(t) © A2(t)\nA1(t) = 1\nA2(t) = 0";
    assert_eq!(exact(model, "", "A0"), "1/3");
    assert_close(
        float(&json("curve - --at 0.5", model)["rows"][0]["A0"]),
        1.0 / 3.0 + 2.0 / 3.0 * (-1.5f64).exp(),
        1e-9,
    );
}

#[test]
fn a_cycle_that_takes_no_time_has_no_limit() {
    let model = "A0(t) = M0(t) + q01(t) © A1(t);  A1(t) = q10(t) © A0(t);  μ0 = 0, μ1 = 0";
    assert_says(&refusal("eval -", model), "the limit for A0 does not exist");
}

#[test]
fn a_forcing_term_may_have_coefficients_of_either_sign() {
    let model = "q01(t) = λ e^{-λt}, q10(t) = α e^{-αt}, λ = 1, α = 3
        C0(t) = 5 e^{-λt} + t e^{-λt} + q01(t) © C1(t);  C1(t) = -7 e^{-αt} + q10(t) © C0(t)";
    // (5 + 1 − 7/3)/(1 + 1/3)
    assert_eq!(exact(model, "", "C0"), "11/4");
}

#[test]
fn explicit_limits_take_as_many_derivatives_as_they_need() {
    let model = "q01(t) = λ e^{-λt}, q10(t) = μ e^{-μt}, λ = 1, μ = 3
        A0(t) = e^{-λt} + q01(t) © A1(t);  A1(t) = q10(t) © A0(t)
        Surplus = lim_{s→0} (A0*(s) - A0/s)";
    assert_says(&output("solve - --in parameters", model), "Surplus = λ/(λ + μ)^2");
    assert_says(&refusal("eval - --set \"Z = lim_{s→0} A0*(s)/s\"", model), "this limit does not exist");
    assert_says(&refusal("eval - --set \"Z = lim_{s→0} A0*(s)\"", model), "the limit for Z does not exist");
}

#[test]
fn what_has_no_value_is_listed_and_the_rest_is_given() {
    let partial = run("eval -", unpublished(COLD).replace("C0 = 100, C1 = 500, ", ""));
    assert_eq!(partial.status, 0);
    assert_says(&partial.err, "C0 and C1 have no value, so Profit cannot be evaluated");
    assert_says(&partial.out, "MTSF = 5200");
}

#[test]
fn probabilities_given_directly_are_used_and_what_they_lack_is_named() {
    let model = "p10 = g*(λ), p12 = p11^(2) = 1 - g*(λ), μ0 = 1/λ, μ1 = (1 - g*(λ))/λ
        φ0(t) = Q01(t) Ⓢ φ1(t);  φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)
        A0(t) = M0(t) + q01(t) © A1(t);  A1(t) = M1(t) + q10(t) © A0(t) + q11^(2)(t) © A1(t)
        g ~ Erlang(2, 1), λ = 0.01";
    assert_close(value(model, "", "MTSF"), 5175.12437811, 1e-11);
    assert_says(&run("solve - --in distributions", model).err, "the file does not determine μ'1,");
    assert_close(value(model, "--set μ'1=2", "A0"), 0.999704038212, 1e-11);
}

#[test]
fn values_beyond_a_double_are_printed_rightly() {
    // A ladder whose every rung is 1e10 times likelier to go down: its MTSF is 1e10^(n − 1) to ten digits.
    let rung = |i: usize| {
        format!(
            "q{i},{up}(t) = e^{{-(1 + b)t}}, q{i},{down}(t) = b e^{{-(1 + b)t}}\nφ{i}(t) = Q{i},{down}(t) Ⓢ φ{down}(t) + Q{i},{up}(t){}\n",
            if i == 599 { String::new() } else { format!(" Ⓢ φ{}(t)", i + 1) },
            up = i + 1,
            down = i - 1
        )
    };
    let model =
        format!("q01(t) = e^{{-t}}, b = 1e10\nφ0(t) = Q01(t) Ⓢ φ1(t)\n{}", (1..600).map(rung).collect::<String>());
    assert_says(&output("eval -", &model), "MTSF = 1.0000000002e5990");
    assert_says(&output("eval - --set \"g ~ Deterministic(1000000)\" --measure V0", COLD), "V0 = 1.13548386531e-4349");
}

#[test]
fn the_chance_of_staying_may_be_one_less_the_exits_for_any_law() {
    let model = |staying: &str| {
        format!(
            "q01(t) = λ e^{{-λt}}, q10(t) = e^{{-λt}} g(t), q12(t) = λ e^{{-λt}} Gbar(t), g ~ Weibull(2, 2), λ = 0.01
             R0(t) = 1 - Q01(t) + q01(t) © R1(t), R1(t) = {staying} + q10(t) © R0(t)"
        )
    };
    let in_one = integral(|t| (-0.01 * t - t * t / 4.0).exp(), 0.0, 20.0);
    for staying in ["1 - Q10(t) - Q12(t)", "Z1(t)"] {
        let model = model(staying) + "\nZ1(t) = 1 - Q10(t) - Q12(t)";
        assert_close(value(&model, "", "MTSF"), (100.0 + in_one) / (0.01 * in_one), 1e-10);
    }
    for staying in ["1 - Q10(t)", "1 - Q10(t) - Q12(t) + e^{λt}"] {
        assert_says(&refusal("eval -", model(staying)), "over all time is infinite");
    }
}

#[test]
fn a_reliability_may_write_out_its_forcing_terms() {
    assert_eq!(value("R0(t) = M0(t), M0(t) = e^{-t/8}", "", "MTSF"), 8.0);
    let model = "R0(t) = e^{-(a + b)t} + q01(t) © R1(t), R1(t) = e^{-ct}, q01(t) = a e^{-(a + b)t}";
    assert_says(&output("check -", claiming(model, "MTSF = μ0 + p01 μ1, μ0 = 1/(a + b)")), "2 hold,");
}
