//! State diagrams. The reference values were computed without kernels: by phases, or from a matrix exponential.

use crate::support::*;

const COLD_DIAGRAM: &str = "S0 → S1 : λ\nS1 → S0 : g(t); S1 → S2 : λ\nS2 → S1 : g(t)\nFailed states: S2\nB0: S1, S2\n";

/// The diagram of a paper's model, with its laws and values and without its relations.
fn drawn(name: &str) -> String {
    let text = model(name);
    let is_kept = |line: &&str| {
        line.contains('→')
            || line.contains(": ")
            || line.contains(" e^{-") && line.starts_with(['g', 'h'])
            || !line.contains(['(', '+', 'A'])
    };
    unpublished(&text).lines().filter(is_kept).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_diagram_has_its_reference_values_and_so_has_its_derivation() {
    let without_list = text_of("ageing").replace("Regenerative states: S0, S1", "");

    let cases: [(_, _, &[(&str, f64)]); 12] = [
        (text_of("cold-standby-diagram"), "g ~ Weibull(2, 2)", &[("MTSF", 5805.711589), ("A0", 0.9998017985)]),
        (text_of("kernel-only"), "", &[("MTSF", 5175.12437811), ("A0", 0.999704038212)]),
        (
            text_of("three-units"),
            "",
            &[("MTSF", 263.000961343), ("A0", 0.992923639524), ("B0", 0.48213846808), ("V0", 0.077679229788)],
        ),
        (
            text_of("three-units"),
            "g ~ Erlang(2, 0.5)",
            &[("MTSF", 211.620626151), ("A0", 0.984146290316), ("V0", 0.0786394329573)],
        ),
        (text_of("weather"), "", &[("MTSF", 795.252828744), ("A0", 0.997238521597)]),
        (text_of("ageing"), "", &[("MTSF", 275.607884481), ("A0", 0.996656275285)]),
        (without_list, "", &[("MTSF", 239.281269872), ("A0", 0.996131161185)]),
        (text_of("two-repairers"), "", &[("MTSF", 790685.0 / 38473.0)]),
        (text_of("steps"), "", &[("MTSF", 5300.0 / 3.0), ("A0", 2060.0 / 2063.0), ("B0", 103.0 / 2063.0)]),
        (drawn("degraded"), "", &[("MTSF", 525.599101771), ("A0", 0.994458127392), ("N0", 0.029958329174)]),
        (
            drawn("degraded"),
            "g ~ Erlang(2, 1), g1 ~ Erlang(3, 1.2), h ~ Erlang(2, 4)",
            &[("MTSF", 517.314651228), ("A0", 0.995826625672), ("B0", 0.0709526470791)],
        ),
        (
            drawn("satellite"),
            "h3 ~ Erlang(2, 1)",
            &[("MTSF", 38164.1799557), ("A0", 0.354318734569), ("AD0", 0.20516009124)],
        ),
    ];
    for (text, setting, values) in cases {
        let flags = if setting.is_empty() { String::new() } else { format!("--set \"{setting}\"") };
        let direct = json(&format!("eval - {flags}"), &text);
        let read_back = json("eval -", output(&format!("derive - {flags}"), &text));
        for (found, (measure, expected)) in
            [direct, read_back].iter().flat_map(|found| values.iter().map(move |value| (found, value)))
        {
            assert_close(float(&found["measures"][measure]["value"]), *expected, 1e-10);
        }
    }
    assert_eq!(value(&text_of("two-repairers"), "", "A0"), 15.0 / 16.0);
}

#[test]
fn arrows_come_from_a_table_beside_the_model() {
    let found = json(&format!("eval {}", path("inspection")), "");
    for (measure, expected) in
        [("MTSF", 646.159977432), ("A0", 0.993907451841), ("R0", 0.00596344471104), ("Profit", 4916.86016425)]
    {
        assert_close(float(&found["measures"][measure]["value"]), expected, 1e-10);
    }
}

#[test]
fn the_papers_diagrams_give_formulas_as_short_as_their_relations() {
    for (name, measure) in ["degraded", "satellite"].into_iter().flat_map(|name| [(name, "MTSF"), (name, "A0")]) {
        let size = |text: &str| {
            let found = json(&format!("solve - --measure {measure}"), text);
            let own = &found["measures"][measure];
            // A sum of m_ij that the author names is listed apart, and one that we name among the definitions.
            let parts = own["where"]
                .as_array()
                .unwrap()
                .iter()
                .map(|pair| &pair[1])
                .filter(|part| !part.as_str().unwrap().starts_with("m_"));
            parts
                .chain([&own["numerator"], &own["denominator"]])
                .map(|part| part.to_string().matches(['*', '+', '-']).count())
                .sum::<usize>()
        };
        assert!(size(&drawn(name)) <= size(&model(name)) * 11 / 10, "{name} {measure}");
    }
}

#[test]
fn rare_failures_keep_their_digits() {
    // With a fixed repair time d, p12 = 1 - e^{-λd}.
    let failing = -(-1e-9f64 * 4.0).exp_m1();
    assert_close(
        value(&format!("{COLD_DIAGRAM}g ~ Deterministic(4), λ = 1e-9"), "", "MTSF"),
        1e9 * (1.0 + 1.0 / failing),
        1e-11,
    );
    // Weather that changes no rate changes nothing, though its rates form a cycle under the repair.
    let flags = "--set \"g ~ Deterministic(4), λ = 1e-9, λ1 = 1e-9\"";
    assert_close(value(&model("weather"), flags, "MTSF"), 1e9 * (1.0 + 1.0 / failing), 1e-11);
}

#[test]
fn a_long_queue_under_one_clock_is_idle_as_theory_says() {
    let arrows: String = (0..300).map(|i| format!("S{i} → S{} : 0.3; S{} → S{i} : g(t)\n", i + 1, i + 1)).collect();
    let mean = std::f64::consts::PI.sqrt();
    assert_close(value(&format!("{arrows}Up states: S0\ng ~ Weibull(2, 2)"), "", "A0"), 1.0 - 0.3 * mean, 1e-10);
}

#[test]
fn claims_are_judged_against_the_diagram() {
    for (claim, verdict) in [
        ("q12(t) = λ e^{-λt} Gbar(t)", "q12(t) holds by the diagram"),
        ("q12(t) = λ e^{-λt}", "q12(t) differs"),
        ("W1(t) = e^{-λt} Gbar(t)", "W1(t) = Gbar(t)"),
        ("A1(t) = M1(t) + q10(t) © A0(t)", "the term q11^(2)(t) © A1(t) is missing"),
        ("φ0(t) = Q01(t) Ⓢ φ1(t) + Q02(t)", "does not belong"),
        ("A1(t) = q11^(2)(t) © A1(t) + q10(t) © A0(t) + M1(t)", "1 holds"),
    ] {
        assert_says(&output("check -", claiming(COLD_DIAGRAM, claim)), verdict);
    }
}

#[test]
fn an_authors_own_line_is_used_and_warned_of() {
    let text = format!("{COLD_DIAGRAM}W1(t) = e^{{-λt}} Gbar(t)\ng ~ Exponential(0.5), λ = 0.01");
    assert_says(&run("eval -", &text).err, "W1 disagrees with the diagram: e^{-λ t} Gbar(t) should be Gbar(t)");
    // The share of time in S1 alone.
    assert_close(value(&text, "", "B0"), 0.02 / 1.0204, 1e-11);
    assert_says(
        &run("eval - --set \"h3 ~ Erlang(2, 1)\"", model("satellite")).err,
        "q59^(6,8) disagrees with the diagram",
    );
}

#[test]
fn each_mistake_has_its_place() {
    let laws = "g ~ Deterministic(2), λ = 0.01";
    for (lines, words, line) in [
        ("S2 → S0 : 0.5 h(t); S2 → S1 : 0.4 h(t)\nh ~ Exponential(1)", "the branches of h in S2 sum to 0.9", 7),
        ("S1 → S3 : λ", "S3 has no way out", 7),
        ("S4 → S1 : λ", "no arrows lead from S0 to S4", 7),
        ("Down states: S5", "S5 has no arrow", 7),
        ("Up states: S0, S1, S2", "S2 is both up and failed", 7),
        ("S0 → S2 : λ t", "a rate cannot depend on t", 7),
        ("S1 → S2 : h(t)\nh ~ Deterministic(2)", "can end at the same instant in S1", 0),
        ("Transitions: absent.csv", "the table absent.csv cannot be read", 7),
        ("Transitions: ../absent.csv", "lies outside the folder", 7),
        ("V0: S0 → S2", "there is no arrow S0 → S2", 7),
    ] {
        let messages = run("eval -", format!("{COLD_DIAGRAM}{laws}\n{lines}\n")).err;
        [words, "help:", &if line > 0 { format!("input:{line}:") } else { "input:".into() }]
            .iter()
            .for_each(|words| assert_says(&messages, words));
    }
}

#[test]
fn overlapping_clocks_name_their_arrows_and_the_way_out() {
    let messages =
        refusal("eval - --measure A0 --set \"g1 ~ Weibull(2, 2), g2 ~ Weibull(2, 3)\"", model("two-repairers"));
    ["g1 and g2 overlap along", "simulate"].iter().for_each(|words| assert_says(&messages, words));
}

#[test]
fn a_diagram_is_found_in_sentences_and_in_tables() {
    let values = r"We take $\lambda = 0.01$ and $g(t) = 0.5 e^{-0.5t}$.";
    let sentences = "The up states are S0 and S1. State 2 is non-\nregenerative as well as failed. The system moves from state 0 to \
        state 1 at the constant rate λ, and from S1 to S0 with density g(t). Also S1 → S2 : λ and\nS2 → S1 : g(t). Again, S0 → S1 : λ.";
    let latex = "\\section{Model}\nFrom & To & Rate \\\\ \\hline\n$S_0$ & $S_1$ & $\\lambda$ \\\\\n$S_1$ & $S_0$ & $g(t)$ \\\\\n\
        $S_1$ & $S_2$ & $\\lambda$ \\\\\n$S_2$ & $S_1$ & $g(t)$ \\\\\n\nThe failed state is $S_2$.";
    let markdown = "| | S0 | S1 | S2 |\n|---|---|---|---|\n| S0 | | λ | |\n| S1 | g(t) | | λ |\n| S2 | | g(t) | |\n\n\
        | State | Units | Status |\n|---|---|---|\n| S0 | (O, Cs) | Up |\n| S1 | (O, Fr) | Up |\n| S2 | (FR, Fw) | Failed |";
    for paper in [sentences, latex, markdown] {
        assert_eq!(value(&output("extract -", format!("{paper}\n\n{values}")), "", "MTSF"), 5200.0, "{paper}");
    }
    let probabilities = output("extract -", markdown.replace("| λ | |", "| p01 | |"));
    assert_says(&probabilities, "its label is an entry of the kernel");
}
