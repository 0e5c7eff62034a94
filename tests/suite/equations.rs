//! Models written as differential equations, balance equations, matrices and integral equations.

use crate::support::markov::Chain;
use crate::support::real::of_form;
use crate::support::*;
use num_traits::{ToPrimitive, Zero};

#[test]
fn the_seven_forms_give_their_reference_values() {
    let references = [
        ("kolmogorov", "MTSF", 2650.0),
        ("transformed", "MTSF", 2650.0),
        ("balance", "A", 15.0 / 16.0),
        ("generator", "MTSF", 2650.0),
        ("generator", "A0", 1300.0 / 1301.0),
        ("supplementary", "MTSF", 5805.711589),
        ("supplementary", "A0", 0.9998017985),
        ("integrals", "MTSF", 5200.0),
        ("renewal", "A", 50.0 / 51.0),
    ];
    for (name, measure, right) in references {
        assert_close(value(&text_of(name), "", measure), right, 1e-10);
        assert_eq!(run("eval -", text_of(name)).err, "", "{name}");
        assert_close(value(&output("extract -", text_of(name)), "", measure), right, 1e-10);
    }
    let reliability = &json("solve - --in time", text_of("kolmogorov"))["measures"]["R"];
    for (time, right) in [(100.0, 0.963628446079), (1000.0, 0.685974869808)] {
        assert_close(of_form(reliability, &[("lambda", 0.01), ("mu", 0.5), ("t", time)]), right, 1e-11);
    }
}

#[test]
fn the_commands_for_diagrams_work_on_equations() {
    for name in ["kolmogorov", "balance", "generator", "supplementary"] {
        let (text, estimate) =
            (text_of(name), |found: &serde_json::Value, end: &str| float(&found["measures"]["MTSF"][end]));
        let (simulated, right) = (json("simulate - --measure MTSF", &text), value(&text, "", "MTSF"));
        assert_close(estimate(&simulated, "value"), right, 0.03);
        assert_close(value(&output("derive -", &text), "", "MTSF"), right, 1e-10);
        assert_says(&output("report - --format html", &text), "MTSF");
    }
}

/// One chain in each way that a paper may write it.
fn spellings(chain: &Chain) -> Vec<String> {
    let (count, failed) = (chain.exits.len(), chain.failed());
    let flows = |to: usize, unknown: &dyn Fn(usize) -> String| {
        (0..count)
            .filter(|from| !chain.generator(*from, to).is_zero())
            .map(|from| format!("({}) {}", chain.generator(from, to), unknown(from)))
            .collect::<Vec<_>>()
            .join(" + ")
    };
    let lines = |line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<Vec<_>>().join("\n");
    let (timed, starred) = (|i: usize| format!("P{i}(t)"), |i: usize| format!("P_{{{i}}}^*(s)"));
    let matrix = |by_rows: bool| {
        let entry =
            |i: usize, j: usize| if by_rows { chain.generator(i, j) } else { chain.generator(j, i) }.to_string();
        format!(
            "Q = \\begin{{bmatrix}} {} \\end{{bmatrix}}",
            (0..count)
                .map(|i| (0..count).map(|j| entry(i, j)).collect::<Vec<_>>().join(" & "))
                .collect::<Vec<_>>()
                .join(" \\\\ ")
        )
    };
    let total = (0..count).map(timed).collect::<Vec<_>>().join(" + ");
    let forms = [
        lines(&|i| format!("dP{i}(t)/dt = {}", flows(i, &timed))) + "\nP0(0) = 1",
        // Each equation has the next one added to it, and the last gives way to the sum of all.
        lines(&|i| match i {
            _ if i == failed => format!("{total} = 1, P0(0) = 1"),
            _ if i + 1 == failed => format!("{} = P{i}'(t)", flows(i, &timed)),
            _ => format!("2 P{i}'(t) + P{}'(t) = 2 ({}) + {}", i + 1, flows(i, &timed), flows(i + 1, &timed)),
        }),
        lines(&|i| format!("s {} - {} = {}", starred(i), u8::from(i == 0), flows(i, &starred))),
        lines(&|i| format!("0 = {}", flows(i, &|from| format!("π{from}")))),
        matrix(true),
        matrix(false),
    ];
    forms.map(|form| format!("{form}\nFailed states: {failed}\n")).into()
}

#[test]
fn random_chains_have_one_value_in_every_spelling() {
    for seed in 0..12 {
        let chain = Chain::random(seed, 7, false);
        for text in spellings(&chain) {
            let found = run("eval - --format json", &text);
            let measures = &serde_json::from_str::<serde_json::Value>(&found.out)
                .unwrap_or_else(|_| panic!("{text}{}", found.err))["measures"];
            for (name, right) in chain
                .measures()
                .into_iter()
                .take(2)
                .filter(|own| own.0 == "A0" || !found.err.contains("several diagrams"))
                .filter(|_| !found.err.contains("read by rows"))
            {
                assert!(
                    (float(&measures[name]["value"]) / right.to_f64().unwrap() - 1.0).abs() < 1e-11,
                    "{name} of {text}"
                );
            }
        }
    }
}

#[test]
fn ranges_end_where_a_parameter_says() {
    let queue = "P_0'(t) = -λ P_0(t) + μ P_1(t)\nP_i'(t) = λ P_{i-1}(t) - (λ + μ) P_i(t) + μ P_{i+1}(t), i = 1, ..., n-1\n\
                 P_n'(t) = λ P_{n-1}(t) - μ P_n(t)\nP_0(0) = 1\nA(t) = \\sum_{i=0}^{n-1} P_i(t)\nn = 3, λ = 1, μ = 2";
    for (flags, right) in [("", 14.0 / 15.0), ("--set n=2", 6.0 / 7.0), ("--set n=5", 62.0 / 63.0)] {
        assert_close(value(queue, flags, "A"), right, 1e-12);
    }
    assert_close(float(&json("sweep - --vary n=2,3", queue)["rows"][0]["A"]), 6.0 / 7.0, 1e-9);
    let machines = "-Nλ π_0 + μ π_1 = 0\n-((N-n)λ + μ) π_n + (N-n+1)λ π_{n-1} + μ π_{n+1} = 0,  1 ≤ n ≤ N-1\n-μ π_N + λ π_{N-1} = 0\nAv = 1 - π_N\nN = 3, λ = 1, μ = 2";
    assert_close(value(machines, "", "Av"), 16.0 / 19.0, 1e-12);
    assert_eq!(run("eval -", machines).err, "");
}

#[test]
fn other_spellings_give_known_values() {
    let weibull = "Up states: 0, 1\nλ = 0.01";
    let cases = [
        (format!("λ P0 = ∫_0^∞ η(x) P1(x) dx\ndP1(x)/dx + (λ + η(x)) P1(x) = 0\ndP2(x)/dx + η(x) P2(x) = λ P1(x)\nP1(0) = λ P0 + ∫_0^∞ η(x) P2(x) dx\nP2(0) = 0\nη ~ Weibull(2, 2)\n{weibull}"), "A0", 0.9998017985),
        (format!("0 = -λ P0 + P1(0)\n-d/du P1(u) = -λ P1(u) + λ P0 b(u) + P2(0) b(u)\n-d/du P2(u) = λ P1(u)\nb ~ Weibull(2, 2)\n{weibull}"), "MTSF", 5805.711589),
        ("(s + λ) \\bar{P}_0(s) = 1 + ∫_0^∞ μ(x) \\bar{P}_1(x, s) dx\n(∂/∂x + s + μ(x)) \\bar{P}_1(x, s) = 0\n\\bar{P}_1(0, s) = λ \\bar{P}_0(s)\n\\bar{S}(s) = 4/(s + 4)\nFailed states: 1\nλ = 1".into(), "A0", 0.8),
        ("\\frac{dP_0}{dt} = -2λ P_0 + μ P_1\n\\dot{P}_1 = 2λ P_0 - (λ + μ) P_1\nP_0(0) = 1\nR(t) = P_0 + P_1\nλ = 0.01, μ = 0.5".into(), "MTSF", 2650.0),
        ("P0*(s) = (1 + μ P1*(s))/(s + λ)\nP1*(s) = λ P0*(s)/(s + μ)\nUp states: 0\nλ = 1, μ = 3".into(), "A0", 0.75),
        ("P0'(t) = -2λ P0(t)\nP1'(t) = 2λ P0(t) - λ P1(t)\nP0(0) = c, P1(0) = 1 - c\nR(t) = P0(t) + P1(t)\nc = 0.9, λ = 0.1".into(), "MTSF", 14.5),
        ("P = [[1 - p, p], [r, 1 - r]]\nFailed states: 1\np = 0.1, r = 0.5".into(), "MTSF", 10.0),
        ("P0(k+1) = (1 - p) P0(k) + r P1(k)\nP1(k+1) = p P0(k) + (1 - r) P1(k)\nP0(0) = 1\nA = P0(∞)\np = 0.1, r = 0.5".into(), "A", 5.0 / 6.0),
        ("λ P0 = μ P1\nλ P1 = μ P2\nP0 + P1 + P2 = 1\nA = P0 + P1\nλ = 1, μ = 2".into(), "A", 6.0 / 7.0),
        ("P1 = 2 P0\nP2 = P0 + P1\nP0 + P1 + P2 = 1\nA = P0 + P1".into(), "A", 0.5),
        ("P_w'(t) = -λ1 P_w(t) + μ1 P_f(t)\nP_f'(t) = λ1 P_w(t) - μ1 P_f(t)\nP_w(0) = 1\nProfit = 10 P_w - 2 P_f\nλ1 = 1, μ1 = 3".into(), "Profit", 7.0),
        ("M(t) = F(t) + ∫_0^t M(t - x) dF(x)\nf ~ Erlang(2, 1)".into(), "M", 0.5),
        ("A(t) = e^{-t} + ∫_0^t h(t - u) A(u) du\nh(t) = f(t) © g(t)\nf ~ Exponential(1), g ~ Exponential(2)".into(), "A", 2.0 / 3.0),
    ];
    for (text, measure, right) in cases {
        assert_close(value(&text, "", measure), right, 1e-10);
    }
}

#[test]
fn slips_are_named() {
    let (kolmogorov, supplementary) = (text_of("kolmogorov"), text_of("supplementary"));
    let cases = [
        (kolmogorov.replace("= 2λ P0(t)", "= λ P0(t)"), "the term λ of P0 is lost, and no other equation gains it"),
        (kolmogorov.replace("(λ + μ) P1", "λ P1"), "the term μ of P1 is gained"),
        (kolmogorov.replace("μ P1(t)\n", "μ P1(t) P0(t)\n"), "not linear"),
        (kolmogorov.replace("-2λ P0", "-2λ t P0"), "depends on the time"),
        (kolmogorov.replace("P0(0) = 1", "P0(0) = 1/2"), "add up to 0.5"),
        (text_of("balance").replace("= λ1 P_{0,0} +", "= λ2 P_{0,0} +"), "probability leaks"),
        (supplementary.replace("P2(0, t) = 0\n", ""), "P2 has no boundary condition"),
        (supplementary.replace(" + ∫_0^∞ η(x) P2(x, t) dx", ""), "the term η(x) of P2 is lost"),
        (text_of("generator").replace("& λ & -μ", "& λ & -λ"), "neither by rows nor by columns"),
        (text_of("integrals").replace("R1(t - u)", "R1(t - 2u)"), "convolution"),
    ];
    for (text, words) in cases {
        assert_says(&refusal("eval -", text), words);
    }
    assert_says(
        &run("eval -", text_of("generator").replace("Failed states: 2", "R(t) = P0(t) + P1(t)")).err,
        "their sum is an availability",
    );
    assert_says(&run("eval -", "Q = [[-1, 1, 0], [0, -1, 1], [1, 0, -1]]").err, "read by rows");
}

#[test]
fn claims_about_probabilities_get_verdicts() {
    let cases = [
        ("kolmogorov", "R(t) = 1.0007 e^{-0.00038t} - 0.0007 e^{-0.53t}", "holds"),
        ("kolmogorov", "R(t) = 1.00 e^{-0.00037t}", "holds"),
        ("kolmogorov", "R(t) = 1.0004 e^{-0.00038t} - 0.0007 e^{-0.53t}", "differs"),
        ("kolmogorov", "R(t) = 1.0007 e^{-0.00038t} - 0.0007 e^{-0.43t}", "differs"),
        ("kolmogorov", "R(t) = 1.0007 e^{-0.00038t}", "differs"),
        ("kolmogorov", "R(100) = 0.963628446079", "holds"),
        ("kolmogorov", "P2(100) = 0.0354", "differs"),
        ("kolmogorov", "P1*(s) = 2λ/(s^2 + (3λ + μ) s + 2λ^2)", "holds"),
        ("kolmogorov", "P1*(s) = λ/(s^2 + (3λ + μ) s + 2λ^2)", "differs"),
        ("balance", "P_{1,1} = λ1 λ2 P_{0,0}/(μ1 μ2)", "holds"),
        ("balance", "P_{1,0} = λ1 P_{0,0}/μ2", "differs"),
        (
            "balance",
            "P_{0,0}(t) = (μ1 + λ1 e^{-(λ1 + μ1) t}) (μ2 + λ2 e^{-(λ2 + μ2) t})/((λ1 + μ1) (λ2 + μ2))",
            "holds",
        ),
        (
            "balance",
            "P_{0,0}(t) = (μ1 + λ1 e^{-(λ1 + μ2) t}) (μ2 + λ2 e^{-(λ2 + μ2) t})/((λ1 + μ1) (λ2 + μ2))",
            "differs",
        ),
        ("supplementary", "P0 = \\bar{S}(λ)/(\\bar{S}(λ) - λ \\bar{S}'(0))", "holds"),
        ("cold-standby", "R(t) = 1.0004 e^{-0.00019t} - 0.0004 e^{-0.52t}", "holds"),
    ];
    for (name, claim, verdict) in cases {
        assert_eq!(json("check -", claiming(&text_of(name), claim))["claims"][0]["verdict"], verdict, "{claim}");
    }
}

#[test]
#[ignore = "needs Storm, as stormpy in target/python"]
fn storm_agrees_with_the_export() {
    let erlang = "--set \"g ~ Erlang(3, 2)\"";
    for (name, flags) in [
        ("kolmogorov", ""),
        ("balance", ""),
        ("generator", ""),
        ("cold-standby-diagram", erlang),
        ("weather", erlang),
        ("two-repairers", ""),
        ("degraded", ""),
        ("steps", ""),
    ] {
        let (folder, text) = (tempfile::tempdir().unwrap(), text_of(name));
        let file = folder.path().join("model.prism");
        std::fs::write(&file, output(&format!("export - --to prism {flags}"), &text)).unwrap();
        let ran = std::process::Command::new("target/python/bin/python")
            .arg("benches/peers/second_opinion.py")
            .arg(&file)
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&ran.stdout);
        let values: serde_json::Value = serde_json::from_str(printed.lines().last().unwrap_or_default())
            .unwrap_or_else(|_| panic!("{name}: {printed}{}", String::from_utf8_lossy(&ran.stderr)));
        assert!(values["MTSF"].is_number());
        for (measure, storm) in values.as_object().unwrap() {
            assert_close(value(&text, flags, measure), float(storm), 1e-9);
        }
    }
}
