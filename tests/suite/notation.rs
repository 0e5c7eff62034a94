//! Cold standby in many spellings. Each must give its MTSF, 5200, and no warning.

use crate::support::*;

const KERNEL: &str = "q01(t) = λ e^{-λt}\nq10(t) = e^{-λt} g(t)\nq12(t) = λ e^{-λt} Gbar(t)";
const RELATIONS: &str = "φ0(t) = Q01(t) Ⓢ φ1(t)\nφ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)";
const VALUES: &str = "g(t) = α e^{-αt}\nλ = 0.01, α = 0.5";

fn assert_cold_standby(parts: [&str; 3]) {
    let text = parts.join("\n");
    let model = sojourn::Model::parse(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!(model.warnings(), Vec::<String>::new(), "{text}");
    let numbers = model.eval().unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!((&*numbers[0].name, &*numbers[0].text), ("MTSF", "5200"), "{text}");
}

#[test]
fn kernels() {
    for kernel in [
        "q_01(t) = lambda*exp(-lambda*t); q_{1,0}(t) = exp(-lambda*t)*g(t); q 12(t) = lambda*exp(-lambda*t)*(1 - G(t))",
        "q₀₁(t) = λe^(−λt), q₁₀(t) = e^(-λ·t)·g(t), q₁₂(t) = λe^{-λt}Ḡ(t)",
        r"$q_{01}(t) = \lambda e^{-\lambda t}$, $q_{10}(t) = g(t) e^{-\lambda t}$ and $q_{12}(t) = \lambda \overline{G(t)} e^{-\lambda t}$.",
        "dQ01(t) = λ e^{-λt} dt\ndQ10(t) = e^{-λt} dG(t)\ndQ12(t) = λ e^{-λt} \\bar G(t) dt",
        r"Q01(t) = 1 - e^{-λt} \\ Q10(t) = \int_0^t e^{-λu} g(u) du \\ Q12(t) = \int_{0}^{t} λ e^{-λ u} \bar{G}(u)\,du",
        "q<sub>01</sub>(t) = 𝜆e<sup>−𝜆t</sup>; 𝑞10(𝑡) = e^-λt g(t); q12(t) = λ e^-λt Gbar(t)  (3)",
        "p01 = 1, p10 = g*(λ), p12 = 1 - g*(λ), μ0 = 1/λ, µ1 = (1 - g*(λ))/λ",
        r"p_{10} = \tilde{G}(\lambda) \quad \mu_0 = \frac1\lambda \quad \mu_1 = \frac{1 - \hat g(\lambda)}{\lambda}",
        r"q01(t) = λ e^{-λt}, q10(t) = E(t) g(t), q12(t) = λ E(t) [1-G(t)], E(t) = \exp\left(-\lambda t\right)",
        r"q01 ~ Exponential(λ); q10(t) = e^{-λt} g(t); q12(t) = λ \mathrm{e}^{-λt} \int_t^\infty g(u) du",
        "q01*(s) = λ/(λ+s), q10*(s) = g*(s+λ), q12*(s) = λ (1 - g*(s+λ))/(s+λ)",
        "q01(t) = f(t), q10(t) = g(t) Fbar(t), q12(t) = f(t) Gbar(t), F(t) = 1 - e^{-λt}",
        "Ψ0 = 1/λ; Ψ1 = 1/(λ+α); P10 = g*(λ); P12 = λ/(λ+α)",
        "q01(t) = λ e^{-λt}; q10(t) = g(t) e**(-λ*t); q12(t) = λ*e**(-(λ+α)*t)",
        "q01(t) = λe−λt q10(t) = e−λt g(t)\nq12(t) = \u{f06c}e−\u{f06c}t Gbar(t)"
            .replace("t q10", "t,\u{a0}q1\u{200b}0")
            .as_str(),
    ] {
        assert_cold_standby([kernel, RELATIONS, VALUES]);
    }
}

#[test]
fn relations() {
    for relations in [
        "phi0(t) = Q01(t) [s] phi1(t); phi1(t) = Q10(t) [s] phi0(t) + Q12(t)",
        "Ø0(t) = Q01(t)*Ø1(t)\nØ1(t) = Q10(t) ∗ ϕ0(t)\n + Q12(t)",
        "\\begin{align}\n\\varphi_0(t) &= Q_{01}(t) \\circledS \\varphi_1(t) \\label{a} \\\\\n\\varphi_1(t) &= Q_{10}(t) \\circledS \\varphi_0(t) \\nonumber \\\\ &\\quad + Q_{12}(t) \\tag{2}\n\\end{align}",
        "π0(t) = Q01(t) ⓢ π1(t), π1(t) = Q10(t) \u{f6d9} π0(t) + Q12(t)   (3-5)",
        "R0(t) = Z0(t) + q01(t) © R1(t); R1(t) = Z1(t) + q10(t) © R0(t)",
        "R0(t) = e^{-λt} + \\int_0^t q01(u) R1(t-u) du\nR1(t) = e^{-λt} Gbar(t) + \\int_0^t q10(u) R0(t-u) du",
        "φ0**(s) = Q01**(s) φ1**(s); φ1**(s) = Q10**(s) φ0**(s) + Q12**(s)",
        "φ0(s) = Q01(s) φ1(s); φ1(s) = Q10(s) φ0(s) + Q12(s)",
        "φ0 = Q01 Ⓢ φ1; φ1 = Q10 Ⓢ φ0 + Q12",
        "φ0(t) = \\int_0^t φ1(t-u) dQ01(u); φ1(t) = Q12(t) + φ0(t) Ⓢ Q10(t)",
        "S0(t) = M0(t) + q01(t) © S1(t); S1(t) = M1(t) + q10(t) © S0(t); MTTF = lim_{s→0} S0*(s)",
        "F0(t) = Q01(t) F1(t); F1(t) = Q10(t) F0(t) + Q12(t); MTSF = -lim_{s→0} d/ds F0**(s)",
        "Φ0(t) = Q01(t) Ⓢ Φ1(t); Φ1(t) = Q10(t) Ⓢ Φ0(t) + Q12(t); MTSF = -Φ0**′(0)",
        "φ0(t) = Q01(t) Ⓢ φ1(t); φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t); R*(s) = (1 - φ0**(s))/s; MTSF = lim_{s→0} R*(s)",
        r"where T_0(t) = Q_{0,1}(t) \otimes T_1(t), and T_1(t) = Q_{1,0}(t) \otimes T_0(t) + Q_{1,2}(t).",
        r"N0(t) = Q01(t) Ⓢ N1(t); N1(t) = Q10(t) Ⓢ N0(t) + Q12(t); MTSF = \lim\limits_{s \to 0} \dfrac{1 - \tilde{N}_0(s)}{s}",
    ] {
        assert_cold_standby([KERNEL, relations, VALUES]);
    }
}

#[test]
fn values() {
    for values in [
        "g ~ Exp(1/2); λ = 1e-2",
        "G(t) = 1 - e^{-t/2}; λ = 10^-2",
        "Gbar(t) = exp(-0.5t); λ = 1×10^-2",
        r"g(t) ~ \text{Exponential}(\mu); \mu = .5; \lambda = 1/100",
        "g(t) = μ1 e^{-μ1 t}; μ1 = 0.5; λ = 0.01",
        r"g \sim \mathrm{Gamma}(1, 0.5); λ = 1 \times 10^{-2}",
        "g(t) = (1/θ) e^{-t/θ}, t > 0; θ = 2; λ = 0.01",
        "g(t) = r e^{-rt}; r = rate; rate = 0.5; λ = 2a; a = 0.005",
    ] {
        assert_cold_standby([KERNEL, RELATIONS, values]);
    }
}

#[test]
fn the_relation_decides_an_ambiguous_index() {
    let relations = "φ1(t) = Q110(t) Ⓢ φ10(t)\nφ10(t) = Q101(t) Ⓢ φ1(t) + Q1011(t)";
    assert_cold_standby([
        "q110(t) = λ e^{-λt}, q101(t) = e^{-λt} g(t), q1011(t) = λ e^{-λt} Gbar(t)",
        relations,
        VALUES,
    ]);
}

#[test]
fn all_spellings_of_a_path_are_one_transition() {
    for spelling in ["q_{11}^{(2)}(t)", "q11(2)(t)", "q11.2(t)", "q1,1.2(t)", "q_1_1_via_2(t)"] {
        assert_close(value(&COLD.replacen("q11^(2)(t)", spelling, 1), "", "A0"), 0.999607996864, 1e-12);
    }
}

#[test]
fn a_large_file_reads_its_repeated_formulas_as_a_small_one_does() {
    let state =
        |i: usize| format!("q{i},{next}(t) = λ e^{{-λt}}\nφ{i}(t) = Q{i},{next}(t) Ⓢ φ{next}(t)\n", next = i + 1);
    let model =
        format!("{}φ300(t) = Q300,301(t), q300,301(t) = λ e^{{-λt}}\nλ = 2", (0..300).map(state).collect::<String>());
    assert_close(value(&model, "", "MTSF"), 150.5, 0.0);
    assert_says(&refusal("eval -", model.replace("λ e^{-λt}\n", "λ e^{-λt} ?\n")), "a symbol was lost here");
}

#[test]
fn other_signs_names_and_units() {
    for sign in ["®", r"\circledR", "(s)", "(C)", "⊕"] {
        assert_cold_standby([KERNEL, &RELATIONS.replace('Ⓢ', sign), VALUES]);
    }
    assert_cold_standby([KERNEL, RELATIONS, "g ~ Exponential(α), λ = 0.01 per hour, α = 0.5/hr"]);
    let mixed = format!("{KERNEL}\n{RELATIONS}\ng ~ Exponential(α), λ = 0.01 per hour, α = 12 per day");
    assert_says(&refusal("eval -", mixed), "another unit of time");
    assert_cold_standby([KERNEL, RELATIONS, &format!("{VALUES}\nMTSF = E(T) = lim_{{s→0}} (1 - φ0**(s))/s")]);
    for claim in ["E(T_0) = (μ0 + μ1)/p12", "T0 = (μ0 + μ1)/p12", "μ1 = ∫ e^{-λt} Gbar(t) dt", "p_{1,1;2} = 1 - p10"]
    {
        assert_says(&output("check -", claiming(COLD, claim)), "1 holds, 0 differ, 0 undecided");
    }
}

/// The textbook values are A0 = 1/(g*(λ) + λ m) with m the mean repair time, and that of the Weibull law.
#[test]
fn a_transition_written_as_integrals_keeps_its_law_general() {
    for transition in [
        "∫_0^t (1 - e^{-λu}) dG(u)",
        "∫_0^t λ e^{-λu} du ∫_u^t dG(v)",
        r"\int_0^t λ e^{-λu} \bar G(u) du \int_u^t \frac{dG(v)}{\bar G(u)}",
        "∫_0^t ∫_u^t λ e^{-λu} g(v) dv du",
        "∫_0^t ∫_0^v λ e^{-λu} du g(v) dv",
        "∫_0^t λ e^{-λu} (G(t) - G(u)) du",
        "∫_0^t 2 du λ e^{-λu} [Gbar(u) - Gbar(t)]/2",
        "∫_0^t λ e^{-2λu} du ∫_u^t λ e^{-λ(v-u)} dv ∫_v^t dG(w) + ∫_0^t (1 + e^{-2λu})/2 dG(u) - ∫_0^t dG(u) + G(t) - ∫_0^t e^{-2λu} dG(u)",
    ] {
        let model = COLD
            .replace("q11^(2)(t) = (λ e^{-λt} © 1) g(t)", &format!("Q11^(2)(t) = {transition}"))
            .replace("q12(t) = λ e^{-λt} Gbar(t)", "Q12(t) = ∫_0^t λ e^{-λu} Gbar(u) du");
        let general = output("solve - --in distributions", &model);
        assert_says(&general, "MTSF = (2 - g*(λ))/(λ (1 - g*(λ)))");
        assert_says(&general, "A0 = 1/");
        assert_says(&output("check -", claiming(&model, "A0 = 1/(g*(λ) - λ g*'(0))")), "follow from the kernel");
        assert_close(value(&model, "--set \"g ~ Weibull(2, 2)\"", "A0"), 0.9998017985, 1e-9);
    }
}

#[test]
fn a_list_of_indices_stands_for_each_of_them() {
    // From i failed units the next failure comes after 1/4, 1/2, 1 and 3 on average, by the usual recurrence.
    let ladder = r"q_{i,i+1}(t) = (4-i) λ e^{-((4-i)λ + μ) t},  i = 1, ..., 3
        q_{i,i-1}(t) = μ e^{-((4-i)λ + μ) t} for i = 1,2,3
        q01(t) = 4λ e^{-4λt}, φ0(t) = Q01(t) Ⓢ φ1(t)
        φ_i(t) = Q_{i,i-1}(t) Ⓢ φ_{i-1}(t)
           + Q_{i,i+1}(t) Ⓢ φ_{i+1}(t)  \quad (i=1,2)
        φ3(t) = Q32(t) Ⓢ φ2(t) + Q34(t), λ = 1, μ = 2";
    assert_eq!(value(ladder, "", "MTSF"), 4.75);
    let series = r"A0(t) = e^{-λt} + \sum_{i=1}^{12} q_{0,i}(t) © A_i(t), λ = \sum_{i=1}^{12} λ_i
        A_i(t) = q_{i,0}(t) © A_0(t), q_{0,i}(t) = λ_i e^{-λt}, λ_i = i/100, g_i ~ Deterministic(i), q_{i,0}(t) = g_i(t), i = 1 to 12";
    let down_per_up: f64 = (1..=12).map(|i| f64::from(i * i) / 100.0).sum();
    assert_close(value(series, "", "A0"), 1.0 / (1.0 + down_per_up), 1e-14);
    assert_says(&output("extract -", format!("We have {ladder}.")), "Read 4 relations");
}

fn value_of_x(lines: &str) -> f64 {
    value(&format!("{}\n{lines}", unpublished(COLD)), "--measure X", "X")
}

#[test]
fn set_phrases_of_papers_and_converters() {
    for (lines, expected) in [
        (r"X = \frac{d}{ds} g*(s)|_{s=λ}", -0.5 / (0.51 * 0.51)),
        (r"μ0 = \int_0^\infty P(T_0 > t) dt = 1/λ, X = μ0", 100.0),
        (r"X = \underset{s \to 0}{\mathop{\lim }}\, {{1 - φ0**(s)} \over s}", 5200.0),
        (r"X = \overset{∞}{\underset{0}{\int}} \kern-2pt \overset{-}{G}(t) {\rm d}t", 2.0),
        (r"\textcolor{red}{K} = 0.5 hr^{-1}, X = K", 0.5),
        ("1/K1 = 4 with K2 = 1·05; a, b > 0; X = K1 + K2 + 2·10^2", 201.3),
        ("X = ∫_0^∞ U(t - 1) e^{-t} dt", (-1.0f64).exp()),
        (r"K1 = Rs. 400, K2 = \$150, K3 = 2 INR, X = K1 + K2 + K3", 552.0),
    ] {
        assert_close(value_of_x(lines), expected, 1e-12);
    }
    assert_says(&refusal("eval -", format!("{}\nX = 1·5 A0", unpublished(COLD))), "raised point is ambiguous");
}

/// With λ = 0.01 and α = 0.5 the states are held in the ratio 2500 : 50 : 1, and the time to failure has the
/// transform λ²/(s² + (2λ + α)s + λ²).
#[test]
fn a_measure_may_be_stated_in_time() {
    let (up, visits) = (2550.0 / 2551.0, 25.0 / 2551.0);
    let totals = "P(t) = C0 μ_up(t) - 7 μ_dn(t) - 3 V0(t), μ_dn(t) = t - μ_up(t)";
    let profit = 100.0 * up - 7.0 * (1.0 - up) - 3.0 * visits;
    for (lines, expected) in [
        ("A0(∞) = lim_{s→0} s A0*(s); X = 2 A0(∞)".into(), 2.0 * up),
        ("A(∞) = lim_{t→∞} A0(t); X = 2 A(∞)".into(), 2.0 * up),
        ("X = lim_{t→∞} [1 - A0(t)]".into(), 1.0 - up),
        ("X = lim_{t→∞} φ0(t)".into(), 1.0),
        (format!("{totals}, μ_up(t) = ∫_0^t A0(u) du, X = lim_{{t→∞}} P(t)/t"), profit),
        (format!("{totals}, μ_up*(s) = A0*(s)/s, X = lim_{{s→0}} s^2 P*(s)"), profit),
        ("X = ∫_0^∞ t dφ0(t)".into(), 5200.0),
        ("X = ∫_0^∞ t^2 dφ0(t)".into(), 2.0 * 5200.0 * 5200.0 - 2e4),
        ("R(t) = 1 - φ0(t); X = ∫ R(t) dt".into(), 5200.0),
        ("R(t) = 1 - φ0(t); X = lim_{s→0} R*(s)".into(), 5200.0),
        (r"X = -\frac{d}{ds} φ0**(s) \Big|_{s=0}".into(), 5200.0),
        ("X = [(1 - φ0**(s))/s]_{s=0}".into(), 5200.0),
    ] {
        let lines: String = lines;
        assert_close(value_of_x(&lines), expected, 1e-12);
    }
    assert_says(&refusal("eval -", format!("{}\nX = lim_{{s→0}} s A*(s)", unpublished(COLD))), "no relation gives");
    assert_says(&refusal("eval -", format!("{}\nX = A0(5)", unpublished(COLD))), "sojourn curve");
}

/// The chain of cold standby, whose states are held in the ratio 2500 : 50 : 1.
#[test]
fn other_schools_of_writing_relations() {
    let kernel = "q01(t) = λ e^{-λt}, q10(t) = e^{-λt} g(t), q12(t) = λ e^{-λt} Gbar(t), q21(t) = g(t)
        M0(t) = e^{-λt}, M1(t) = e^{-λt} Gbar(t), λ = 0.01, g ~ Exp(0.5)";
    let solved = |relations: &str, measure: &str| value(&format!("{kernel}\n{relations}"), "", measure);
    for relations in [
        "φ0(t) = Q01(t) Ⓢ φ1(t); φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t) Ⓢ φ2(t); φ2(t) = 1",
        "φ0(t) = Q01(t) Ⓢ [Q10(t) Ⓢ φ0(t) + Q12(t)]",
        "φ0(t) = Q01(t) Ⓢ φ1(t)     ...(1)\nφ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t) ----(2.1)",
    ] {
        assert_eq!(solved(relations, "MTSF"), 5200.0);
    }
    for relations in [
        "A0(t) = M0(t) + q01(t) © A1(t); A1(t) = M1(t) + q10(t) © A0(t) + q12(t) © q21(t) © A1(t)",
        "A0(t) = 1 - Q01(t) + Q01(t) Ⓢ A1(t); A2(t) = Q21(t) Ⓢ A1(t)
         A1(t) = 1 - Q10(t) - Q12(t) + Q10(t) Ⓢ A0(t) + Q12(t) Ⓢ A2(t)",
    ] {
        assert_close(solved(relations, "A0"), 2550.0 / 2551.0, 1e-14);
    }
    for (spelling, measure) in [("B'_#", "Bprime0"), ("B_{r#}", "Br0"), ("B_{#r}", "B0_r"), ("B_{S_#}", "B0")] {
        let [b0, b1, b2] = ["0", "1", "2"].map(|state| spelling.replace('#', state));
        let relations = format!(
            "{b0}(t) = q01(t) © {b1}(t); {b2}(t) = Gbar(t) + q21(t) © {b1}(t); P = 2 {b0}
             {b1}(t) = M1(t) + q10(t) © {b0}(t) + q12(t) © {b2}(t)"
        );
        assert_close(solved(&relations, measure), 51.0 / 2551.0, 1e-14);
        assert_close(solved(&relations, "P"), 102.0 / 2551.0, 1e-14);
    }
    let broken = format!("{kernel}\nφ0(t) = Q01(t) Ⓢ Q21(t) Ⓢ φ0(t)");
    assert_says(&refusal("eval -", broken), "two transitions stand in one term");
}

#[test]
fn a_path_may_hold_a_cycle() {
    for cycle in ["q_{1,1.2,(3,4)^n}", "q11.2(3,4)^n", "q_{11}^{(2,(3,4)^{n})}", "q11^(2,(3,4)ⁿ)"] {
        let model = format!(
            "A0(t) = M0(t) + q01(t) © A1(t)
             A1(t) = q10(t) © A0(t) + [q11.2,3,4(t) + {cycle}(t)] © A1(t)
             q01(t) = e^{{-t}}, q10(t) = e^{{-3t}}, q11^(2,3,4)(t) = e^{{-2t}}, q_{{11.2,(3,4)^n}}(t) = e^{{-6t}}"
        );
        assert_says(&output("solve -", &model), "m11^(2,(3,4)ⁿ)");
        assert_says(&output("solve - --format json", &model), "m_1_1_via_2_loop_3_4_n");
        // State 1 is entered three times for each stay in state 0.
        assert_close(value(&model, "", "A0"), 1.0 / (1.0 + 3.0 * (1.0 / 9.0 + 1.0 / 4.0 + 1.0 / 36.0)), 1e-14);
    }
}

#[test]
fn a_relation_may_be_stated_in_two_forms() {
    let twice = r"R0(t) = e^{-λt} + \int_0^t q01(u) R1(t-u) du = Z0(t) + q01(t) © R1(t)
        R1(t) = Z1(t) + q10(t) © R0(t)";
    assert_cold_standby([KERNEL, twice, VALUES]);
    let unequal = [KERNEL, &twice.replace("q01(t) © R1", "q00(t) © R0"), VALUES].join("\n");
    assert_says(&refusal("eval -", unequal), "R0 has two different relations");
}
