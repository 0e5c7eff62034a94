//! General distributions, against textbook formulas, plain quadrature and a simulation.

use crate::support::*;

#[test]
fn cold_standby_matches_the_textbook_values() {
    let table = [
        ("g ~ Exponential(0.5)", [5200.0, 0.999607996864, 0.0199921599373, 0.00980007840063]),
        ("g ~ Erlang(2, 1)", [5175.12437811, 0.999704038212, 0.0199940807642, 0.00980005919236]),
        ("g*(s) = 1/(1 + s)^2", [5175.12437811, 0.999704038212, 0.0199940807642, 0.00980005919236]),
        ("g ~ Deterministic(2)", [5150.16666556, 0.999801366156, 0.0199960273231, 0.00980003972677]),
        ("g ~ Uniform(1, 3)", [5154.33665454, 0.999785036186, 0.0199957007237, 0.00980004299276]),
        ("g ~ Gamma(2.5, 1.25)", [5170.1394419, 0.999723399949, 0.019994467999, 0.00980005532001]),
        ("g ~ Weibull(2, 2)", [5805.711589, 0.9998017985, 0.0177210254789, 0.00982278974521]),
        ("g ~ Rayleigh(sqrt(2))", [5805.711589, 0.9998017985, 0.0177210254789, 0.00982278974521]),
        (
            "g(t) = a η t^{η-1} exp(-a t^η), η = 2, a = 0.25",
            [5805.711589, 0.9998017985, 0.0177210254789, 0.00982278974521],
        ),
        ("G(t) = 1 - exp(-sqrt(t))", [5389.41211878, 0.998906888884, 0.0199781377777, 0.00980021862222]),
        ("g ~ Weibull(0.5, 1)", [5389.41211878, 0.998906888884, 0.0199781377777, 0.00980021862222]),
        ("g ~ Lognormal(0.5, 0.8)", [4598.63129705, 0.999524211413, 0.0226941955962, 0.00977305804404]),
    ];
    for (law, expected) in table {
        let found = json(&format!("eval - --set \"{law}\""), COLD);
        ["MTSF", "A0", "B0", "V0"]
            .iter()
            .zip(expected)
            .for_each(|(name, right)| assert_close(float(&found["measures"][name]["value"]), right, 2e-11));
    }
}

#[test]
fn the_other_laws_match_their_transforms_and_means() {
    let (rate, lindley) = (0.01_f64, |s: f64| 0.5 * (s + 2.0) / (s + 1.0).powi(2));
    let pareto = integral(|x| 2.5 * (-2.5 * x - rate * x.exp_m1()).exp(), 0.0, 14.0);
    let cases = [
        ("g ~ Lindley(1)", lindley(rate), 1.5),
        ("g ~ InverseGaussian(2, 3)", (1.5 * (1.0 - (1.0 + 8.0 * rate / 3.0).sqrt())).exp(), 2.0),
        ("g(t) = 2.5/(1 + t)^3.5", pareto, 1.0 / 1.5),
    ];
    for (law, transform, mean) in cases {
        assert_close(value(COLD, &format!("--set \"{law}\""), "MTSF"), (1.0 + 1.0 / (1.0 - transform)) / rate, 1e-10);
        assert_close(value(COLD, &format!("--set \"{law}\""), "A0"), 1.0 / (transform + rate * mean), 1e-10);
    }
}

#[test]
fn nothing_is_lost_at_tiny_rates_or_on_any_time_scale() {
    assert_close(value(COLD, "--set \"g ~ Weibull(2, 2)\" --set λ=1e-9", "MTSF"), 5.64189585184e17, 2e-12);
    for law in ["Deterministic(2)", "Uniform(1, 3)", "Gamma(2.5, 1.25)", "InverseGaussian(2, 3)"] {
        assert_close(value(COLD, &format!("--set \"g ~ {law}\" --set λ=1e-15"), "MTSF"), 0.5e30, 1e-12);
    }
    for scale in [1e-9, 1e9] {
        assert_close(
            value(COLD, &format!("--set \"g ~ Weibull(0.5, {scale:e})\" --set λ={:e}", 0.01 / scale), "MTSF"),
            5389.41211878 * scale,
            2e-12,
        );
    }
}

#[test]
fn age_replacement_matches_the_renewal_reward_formula() {
    let survival = |t: f64| (-(t / 100.0).powf(2.5)).exp();
    let (up, fails) = (integral(survival, 0.0, 50.0), 1.0 - survival(50.0));
    let model = model("age-replacement");
    assert_close(value(&model, "", "A0"), up / (up + fails * 2.125f64.exp() + (1.0 - fails)), 1e-11);
    assert_close(value(&model, "", "MTSF"), (up + 1.0 - fails) / fails, 1e-11);
}

#[test]
fn discrete_laws_may_be_any_formula_in_k() {
    let model = "φ0(k) = Q01(k-1) Ⓢ φ1(k-1);  φ1(k) = Q10(k-1) Ⓢ φ0(k-1) + Q12(k-1)
        q01(k) = p (1 - p)^k, q10(k) = (1 - p)^{k+1} g(k), q12(k) = p (1 - p)^k (Gbar(k) + g(k)), p = 0.02";
    let poisson = |k: i32| (1..=k).fold((-3f64).exp(), |term, i| term * 3.0 / f64::from(i));
    let weibull = |k: i32| 0.9f64.powf(f64::from(k).powf(1.5)) - 0.9f64.powf(f64::from(k + 1).powf(1.5));
    let laws: [(&str, &dyn Fn(i32) -> f64); 3] = [
        ("g(k) = e^{-3} 3^k/k!", &poisson),
        ("G(k) = 1 - 0.9^{(k+1)^1.5}", &weibull),
        ("g(k) = (k + 1) 0.16 · 0.6^k", &|k| f64::from(k + 1) * 0.16 * 0.6f64.powi(k)),
    ];
    for (law, mass) in laws {
        let repaired: f64 = (0..300).map(|k| 0.98f64.powi(k + 1) * mass(k)).sum();
        assert_close(value(model, &format!("--set \"{law}\""), "MTSF"), (1.0 + 1.0 / (1.0 - repaired)) / 0.02, 1e-11);
    }
}

/// Cold standby with no exponential time in it. A failed unit waits for the repairer, and a repair that outlasts the
/// other unit's life brings the system down until it ends.
#[test]
fn a_simulation_of_the_physical_system_agrees() {
    let model = "q01(t) = f(t), q11(t) = f(t) (w(t) © G(t)), q12(t) = f(t) (1 - w(t) © G(t))
        q11^(2)(t) = (w(t) © g(t)) F(t)
        φ0(t) = Q01(t) Ⓢ φ1(t);  φ1(t) = Q11(t) Ⓢ φ1(t) + Q12(t)
        A0(t) = Fbar(t) + q01(t) © A1(t);  A1(t) = Fbar(t) + q11(t) © A1(t) + q11^(2)(t) © A1(t)
        f ~ Weibull(1.5, 10), g ~ Lognormal(1, 0.6), w ~ Weibull(0.7, 1)";
    let mut random = fastrand::Rng::with_seed(1);
    let mut exponential = || -(1.0 - random.f64()).ln();
    let (mut up, mut all, mut failures, cycles) = (0.0, 0.0, 0.0, 2_000_000);
    for _ in 0..cycles {
        let life = 10.0 * exponential().powf(1.0 / 1.5);
        let normal = (2.0 * exponential()).sqrt() * (std::f64::consts::TAU * (-exponential()).exp()).cos();
        let repair = exponential().powf(1.0 / 0.7) + (1.0 + 0.6 * normal).exp();
        (up, all, failures) = (up + life, all + life.max(repair), failures + f64::from(repair > life));
    }
    // Four standard errors of the simulation.
    assert_close(value(model, "", "A0"), up / all, 1e-3);
    assert_close(value(model, "", "MTSF"), up / f64::from(cycles) + up / failures, 6e-3);
}

#[test]
fn a_race_of_three_general_clocks_matches_plain_quadrature() {
    let model = "q01(t) = f(t) Gbar(t) Hbar(t), q00(t) = (g(t) Hbar(t) + h(t) Gbar(t)) Fbar(t)
        φ0(t) = Q00(t) Ⓢ φ0(t) + Q01(t)
        f ~ Weibull(3, 5), g ~ Uniform(1, 4), h ~ Rayleigh(2)";
    let lasting = |t: f64| (-(t / 5.0).powi(3) - t * t / 8.0).exp() * ((4.0 - t) / 3.0).min(1.0);
    let total = |f: &dyn Fn(f64) -> f64| integral(f, 0.0, 1.0) + integral(f, 1.0, 4.0);
    assert_close(value(model, "", "MTSF"), total(&lasting) / total(&|t| 3.0 * t * t / 125.0 * lasting(t)), 1e-11);
    assert_says(&output("solve - --in distributions", model), "I_n names an integral");
}

#[test]
fn laws_with_closed_transforms_give_closed_forms() {
    let form = |law: &str| output(&format!("solve - --in parameters --measure MTSF --set \"g ~ {law}\""), COLD);
    assert_says(&form("Deterministic(d)"), "MTSF = (2 - e^{-λ d})/(λ (1 - e^{-λ d}))");
    assert_says(&form("Erlang(2, α)"), "MTSF = (2λ^2 + 4λ α + α^2)/(λ^2 (λ + 2α))");
    for (law, values, mtsf) in [
        ("Gamma(k, θ)", "k = 2.5, θ = 1.25", "5170.139442"),
        ("Uniform(a, b)", "a = 1, b = 3", "5154.336655"),
        ("Weibull(k, θ)", "k = 2, θ = 2", "5805.711589"),
    ] {
        let right_side = form(law).replace("\nMTSF =", "\nX =");
        let checked = run(
            &format!("check - --set \"g ~ {law}, {values}\""),
            claiming(COLD, &format!("{right_side}\nX = {mtsf}\nMTSF = X")),
        );
        assert_eq!(checked.status, 0, "{law}: {}{}", checked.out, checked.err);
    }
}

#[test]
fn a_law_that_is_none_is_refused_by_name() {
    let cases = [
        ("g(t) = t e^{-2t}", "the density g integrates to 0.25, not 1"),
        ("g(t) = 1/(1 + t)^2", "is infinite: it rests on g"),
        ("g(t) = 3 e^{-t} - 4 e^{-2t}", "the density g is negative"),
        ("g ~ Weibull(-1, 2)", "the parameter `shape` of Weibull must be positive"),
        ("g ~ Uniform(3, 1)", "must be greater than `a`"),
        ("g ~ Erlang(2.5, 1)", "must be a whole number"),
        ("g ~ Weibul(1, 2)", "did you mean Weibull?"),
        ("λ = -1", "(with λ = -1)"),
    ];
    cases.iter().for_each(|(line, words)| assert_says(&refusal(&format!("eval - --set \"{line}\""), COLD), words));
}

#[test]
fn the_mean_of_a_typed_weibull_law_has_its_scale_outside() {
    let model = "φ0(t) = Q01(t), q01(t) = g(t), G(t) = 1 - exp(-(t/θ)^β), θ = 4, β = 0.5";
    assert_says(&output("solve - --in parameters", model), "MTSF = θ Γ(1 + 1/β)");
    assert_close(value(model, "", "MTSF"), 8.0, 1e-10);
}

#[test]
fn a_race_of_weibull_laws_with_one_shape_has_a_closed_form() {
    let relations = "φ0(t) = Q01(t) Ⓢ φ1(t), φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)
        q01(t) = f(t), q10(t) = g(t) Fbar(t), q12(t) = f(t) Gbar(t), a = 0.2, b = 3, η = 1.5";
    let both_last = integral(|t| (-3.2 * t.powf(1.5)).exp(), 0.0, 12.0);
    let expected = (integral(|t| (-0.2 * t.powf(1.5)).exp(), 0.0, 40.0) + both_last) / (0.2 / 3.2);
    for laws in [
        "f(t) = a η t^{η-1} e^{-a t^η}, g(t) = b η t^{η-1} e^{-b t^η}",
        "f ~ Weibull(η, a^{-1/η}), g ~ Weibull(η, b^{-1/η})",
    ] {
        let model = format!("{relations}\n{laws}");
        assert_close(value(&model, "", "MTSF"), expected, 1e-7);
        let form = output("solve - --in parameters", &model);
        assert!(form.contains("Γ(1 + 1/η)") && !form.contains('∫'), "{form}");
        assert_says(&output("check -", claiming(&model, "p12 = a/(a + b)")), "1 holds");
    }
}

#[test]
fn a_law_may_be_given_in_pieces() {
    let (uniform, fixed) = (5154.33665454, 5150.16666556);
    for (law, expected) in [
        (r"g(t) = \frac{1}{b-a}, a \le t \le b", uniform),
        ("g(t) = 1/2; for 1 < t <= 3", uniform),
        (r"g(t) = \begin{cases} 1/(b-a), & a<t<b \\ 0, & \text{otherwise} \end{cases}", uniform),
        (
            "G(t) = \\begin{cases}\n0 & t < a \\\\\n\\frac{t-a}{b-a} & \\text{if } a ≤ t < b \\\\\n1 & t ≥ b\n\\end{cases}.",
            uniform,
        ),
        (r"\bar G(t) = \begin{cases} 1 & 0 \le t < 2 \\ 0 & t \ge 2 \end{cases}", fixed),
        (r"G(t) = \begin{cases} 0 & t < 2 \\ 1 & \text{otherwise} \end{cases}", fixed),
    ] {
        let model = unpublished(COLD).replace("g(t) = α e^{-αt}", &format!("{law}\na = 1, b = 3"));
        assert_close(value(&model, "", "MTSF"), expected, 1e-11);
    }
    let uniform = value(COLD, "--set \"g ~ Uniform(0, 2)\"", "MTSF");
    assert_close(value(COLD, "--set \"G(t) = t/2, 0 < t < 2\"", "MTSF"), uniform, 1e-11);
}

#[test]
fn a_delayed_convolution_of_general_laws_adds_the_means() {
    let stages = "φ0(t) = Q01(t), q01(t) = f(t) © g(t) © r(t), r ~ Deterministic(2)
        f ~ Weibull(2, 2), g ~ Lognormal(0, 0.5)";
    assert_close(value(stages, "", "MTSF"), std::f64::consts::PI.sqrt() + 0.125f64.exp() + 2.0, 1e-9);
    assert_says(&output("solve - --in distributions", stages), "MTSF = ");
    // A transition at k takes k + 1 steps, and the laws have the means 1 and 3.
    let steps = r"R0(k) = Z0(k) + q01(k-1) © R1(k-1), R1(k) = 0, q01(k) = \sum_{u=0}^{k-1} f(u) g(k-1-u)
        f ~ Geometric(0.5), g ~ Geometric(0.25)";
    assert_close(value(steps, "", "MTSF"), 6.0, 1e-12);
    assert_says(&output("solve - --in distributions", steps), "MTSF = ");
}
