use crate::support::markov::Chain;
use crate::support::*;

fn column(model: &str, flags: &str, measure: &str) -> Vec<f64> {
    json(&format!("curve - --measure {measure} {flags}"), model)["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| float(&row[measure]))
        .collect()
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(found, expected)| assert_close(*found, *expected, tolerance));
}

#[test]
fn cold_standby_matches_the_references() {
    assert_all_close(&column(COLD, "--at 100,1000,10000", "R"), &[0.98130915958, 0.82529968844, 0.14610664453], 1e-9);
    assert_all_close(&column(COLD, "--at 1,10", "A0"), &[0.99996413385, 0.99962423974], 1e-9);
    assert_eq!(
        ["R", "A0", "B0", "V0", "Profit"].map(|measure| column(COLD, "--at 0", measure)[0]),
        [1.0, 1.0, 0.0, 0.0, 0.0]
    );
}

#[test]
fn random_markov_models_agree_with_the_matrix_exponential() {
    for seed in 0..24 {
        let mut chain = Chain::random(seed, 8, seed % 4 == 0);
        if seed % 4 == 1 {
            chain.rates[0] *= infix::ratio(10_000, 1);
        }
        let (model, times) = (
            chain.model(seed % 3 == 0),
            if chain.is_discrete { [0.0, 1.0, 7.0, 60.0] } else { [0.0, 0.001, 0.7, 3.0] },
        );
        let at = format!("--at {}", times.map(|time| time.to_string()).join(","));
        for (measure, is_repaired) in [("R", false), ("A0", true)] {
            for (found, time) in column(&model, &at, measure).into_iter().zip(times) {
                let expected = chain.up_at(time, is_repaired);
                assert!(
                    (found - expected).abs() <= 1e-8 * expected + 1e-40,
                    "{measure}({time}) = {found}, not {expected}, in\n{model}"
                );
            }
        }
    }
}

#[test]
fn totals_are_the_integrals_of_their_curves() {
    let model = "q01(t) = λ e^{-λt}, q10(t) = μ e^{-μt}, λ = 1, μ = 3
        A0(t) = e^{-λt} + q01(t) © A1(t);  A1(t) = q10(t) © A0(t)
        V0(t) = Q01(t) Ⓢ [1 + V1(t)];  V1(t) = Q10(t) Ⓢ V0(t)
        Profit = 10 A0 - 2 V0 - 1";
    let up_time = 0.75 * 2.0 + (1.0 - (-8f64).exp()) / 16.0;
    assert_all_close(&column(model, "--at 2 --cumulative", "A0"), &[up_time], 1e-9);
    assert_all_close(&column(model, "--at 2", "V0"), &[up_time], 1e-9);
    assert_all_close(&column(model, "--at 2", "Profit"), &[8.0 * up_time - 2.0], 1e-9);
    let chain = Chain::random(4, 5, true);
    assert_all_close(
        &column(&chain.model(true), "--at 9 --cumulative", "A0"),
        &[(0..9).map(|k| chain.up_at(f64::from(k), true)).sum()],
        1e-12,
    );
}

#[test]
fn general_laws_are_inverted_to_their_own_survival_functions() {
    let times = [0.01_f64, 1.0, 4.0];
    let laws: [(&str, &dyn Fn(f64) -> f64); 4] = [
        ("Weibull(0.5, 2)", &|t| (-(t / 2.0).sqrt()).exp()),
        ("Weibull(3, 2)", &|t| (-(t / 2.0).powi(3)).exp()),
        ("Gamma(0.5, 1)", &|t| 1.0 - integral(|x| 2.0 * (-x * x).exp(), 0.0, t.sqrt()) / std::f64::consts::PI.sqrt()),
        ("Uniform(1, 5)", &|t| ((5.0 - t) / 4.0).min(1.0)),
    ];
    for (law, survival) in laws {
        assert_all_close(
            &column(&format!("φ0(t) = Q01(t), q01(t) = f(t), f ~ {law}"), "--at 0.01,1,4", "R"),
            &times.map(survival),
            1e-8,
        );
    }
}

const ON_OFF: &str = "q01(t) = f(t), q10(t) = g(t)\nA0(t) = Fbar(t) + q01(t) © A1(t);  A1(t) = q10(t) © A0(t)";

#[test]
fn a_curve_that_jumps_is_right_at_and_beside_its_jumps() {
    // Up for 2, then an exponential repair: A is 1 before 2, and 1 − e^(2 − t) from 2 to 4, where it bends.
    let found = column(ON_OFF, "--at 1.999,2.001,3,4 --set \"f ~ Deterministic(2), g ~ Exponential(1)\"", "A0");
    assert_all_close(&found, &[1.0, -(-0.001f64).exp_m1(), 1.0 - (-1f64).exp(), 1.0 - (-2f64).exp()], 1e-8);
    let square = column(ON_OFF, "--at 2,2.5,3,30.5,32 --set \"f ~ Deterministic(2), g ~ Deterministic(1)\"", "A0");
    assert!(
        square.iter().zip([0.0, 0.0, 1.0, 1.0, 0.0]).all(|(found, expected)| (found - expected).abs() < 1e-8),
        "{square:?}"
    );
    assert_all_close(&column(COLD, "--at 1000 --set \"g ~ Deterministic(2)\"", "A0"), &[0.999801366156], 1e-9);
}

#[test]
fn an_oscillation_is_either_followed_or_owned_up_to() {
    // With 2n stages in a cycle, the number of stages passed is Poisson.
    let (stages, time) = (40, 61.0);
    let poisson = (0..4000).scan(-40.0 * time, |log: &mut f64, k| {
        Some((k, std::mem::replace(log, *log + (40.0 * time / f64::from(k + 1)).ln()).exp()))
    });
    let expected: f64 = poisson.filter(|(k, _)| k / stages % 2 == 0).map(|term| term.1).sum();
    assert_all_close(
        &column(ON_OFF, "--at 61 --set \"f ~ Erlang(40, 40), g ~ Erlang(40, 40)\"", "A0"),
        &[expected],
        1e-8,
    );
    let row = &json("curve - --at 3000000.5 --set \"f ~ Deterministic(2), g ~ Deterministic(1)\"", ON_OFF)["rows"][0];
    assert!((float(&row["A0"]) - 1.0).abs() <= float(&row["error_bound"]), "{row}");
}
