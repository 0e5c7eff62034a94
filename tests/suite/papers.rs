//! The five papers, against values that were computed in exact arithmetic from their embedded chains.

use crate::support::*;

#[test]
fn values_match_the_references() {
    type Values = &'static [(&'static str, f64)];
    let cases: [(&str, &str, Values); 6] = [
        (
            "optical",
            "",
            &[("MTSF", 16343.93638171), ("A0", 0.5098232734570), ("B0", 0.01741140072946), ("V0", 0.003694125438357)],
        ),
        (
            "optical",
            "--set \"g ~ Erlang(2, 1)\"",
            &[("MTSF", 16304.03597424), ("A0", 0.5098547068371), ("B0", 0.01741171897712), ("V0", 0.003694101778285)],
        ),
        (
            "degraded",
            "",
            &[("MTSF", 525.5991017709), ("A0", 0.9944581273924), ("B0", 0.07085514157671), ("N0", 0.02995832917399)],
        ),
        (
            "discrete",
            "",
            &[("MTSF", 2715.20329485), ("A0", 0.9994418267191), ("B0_r", 0.02498604566798), ("B0_R", 0.03149524534359)],
        ),
        ("discrete", "--set \"R5(k) = Z5(k) + q50(k-1) © R0(k-1) + q51(k-1) © R1(k-1)\"", &[("MTSF", 2741.515352973)]),
        (
            "satellite",
            "",
            &[("MTSF", 43018.16666667), ("A0", 0.3533376397980), ("AD0", 0.2061227031108), ("SP0", 0.08833830133319)],
        ),
    ];
    for (name, flags, expected) in cases {
        expected.iter().for_each(|(measure, right)| assert_close(value(&model(name), flags, measure), *right, 2e-12));
    }
}

#[test]
fn formulas_are_as_short_as_the_printed_ones() {
    let printed = [
        ("optical", "MTSF", 46),
        ("warm-standby", "MTSF", 11),
        ("degraded", "MTSF", 51),
        ("discrete", "MTSF", 12),
        ("satellite", "MTSF", 14),
        ("satellite", "A0", 20),
    ];
    for (name, measure, count) in printed {
        let form = &json(&format!("solve - --measure {measure}"), model(name))["measures"][measure];
        let text = format!("{} {} {}", form["numerator"], form["denominator"], form["where"]);
        // The names of cofactors count too, wherever they stand.
        let symbols = text
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| word.starts_with(char::is_alphabetic))
            .count();
        assert!(symbols * 4 <= count * 5, "{name} {measure} has {symbols} symbols: {text}");
    }
    assert!(output("solve -", COLD).contains("\nMTSF = (μ0 + μ1)/p12\n"));
    assert!(output("solve - --in distributions", COLD).contains("\nMTSF = (2 - g*(λ))/(λ (1 - g*(λ)))\n"));
}

#[test]
fn every_level_reads_back_and_holds() {
    for name in PAPERS.into_iter().chain(["cold-standby", "parallel", "age-replacement"]) {
        let model = model(name);
        for flags in [
            "--steps",
            "--steps --format latex",
            "--expand",
            "--in transforms",
            "--in distributions",
            "--in distributions --format latex",
            "--in parameters --measure MTSF",
        ] {
            let checked = run("check -", claiming(&model, &output(&format!("solve - {flags}"), &model)));
            assert_eq!(checked.status, 0, "{name} {flags}: {}{}", checked.out, checked.err);
            assert!(!checked.err.contains("not checked"), "{name} {flags}: {}", checked.err);
        }
    }
}

#[test]
fn the_particular_cases_in_lowest_terms_have_the_reference_values() {
    let values = [
        ("lambda", 1),
        ("lambda1", 2),
        ("p", 70),
        ("theta", 50),
        ("alpha", 40),
        ("theta1", 200),
        ("K1", 500_000),
        ("K2", 50_000),
        ("K3", 10_000),
    ];
    let symbols = |name: &str, _| infix::ratio(values.iter().find(|pair| pair.0 == name).unwrap().1, 100);
    let (forms, numbers) =
        (json("solve - --in parameters", model("degraded")), json("eval - --exact", model("degraded")));
    for measure in ["MTSF", "A0", "B0", "N0", "Profit"] {
        assert_eq!(
            infix::closed_form(&forms["measures"][measure], &symbols).to_string(),
            numbers["measures"][measure]["exact"].as_str().unwrap()
        );
    }
}

#[test]
fn a_profit_in_parameters_is_grouped_by_its_costs() {
    let cold = unpublished(COLD);
    let profit = output("solve - --in parameters --measure Profit", cold);
    assert_says(&profit, "Profit = (C0 α (λ + α) - C1 λ (λ + α) - C2 λ α^2)/(λ^2 + λ α + α^2)");
    let values = [("lambda", 1), ("alpha", 50), ("C0", 10_000), ("C1", 50_000), ("C2", 20_000)];
    let symbols = |name: &str, _| infix::ratio(values.iter().find(|pair| pair.0 == name).unwrap().1, 100);
    for formula in
        ["C0 (A0 - B0) - C1 α - C2", "C0 C1 A0 - C2^2 V0 + 3", "(C0 A0 - C1)/(C2 V0 + C0 B0)", "C1 - C0 MTSF"]
    {
        let other = cold.replace("C0 A0 - C1 B0 - C2 V0", formula);
        let (form, number) = (json("solve - --in parameters", &other), json("eval - --exact", &other));
        assert_eq!(
            infix::closed_form(&form["measures"]["Profit"], &symbols).to_string(),
            number["measures"]["Profit"]["exact"].as_str().unwrap()
        );
    }
}

#[test]
fn the_closed_forms_are_recorded() {
    PAPERS.iter().for_each(|name| snapshot(&format!("solve-{name}"), &output("solve -", model(name))));
    snapshot("steps-cold-standby", &output("solve - --steps --measure MTSF --measure A0", COLD));
    snapshot(
        "latex-satellite",
        &output("solve - --in distributions --measure MTSF --format latex", model("satellite")),
    );
}

#[test]
fn the_slips_that_the_models_keep_are_warned_of() {
    let optical = run("eval -", model("optical")).err;
    assert_says(&optical, "M1 disagrees with the sojourn time of state 1, and likewise M2, M3 and M4");
    assert_says(&optical, "M5 disagrees with the sojourn time of state 5");
    assert_says(
        &run("eval -", model("discrete")).err,
        "q51 is defined or used elsewhere, but missing from the relation for R5",
    );
    assert_says(&refusal("eval - --set \"h3 ~ Erlang(2, 1)\"", model("satellite")), "state 5 sum to 0.9993812034");
    assert_says(
        &run("solve - --in distributions", model("satellite")).err,
        "state 5 sum to 1 for the file's laws, but not for all",
    );
}

#[test]
fn the_slips_that_the_models_correct_are_errors() {
    let warm = model("warm-standby").replace("θ9(t) = Q9,10", "θ4(t) = Q9,10");
    assert_says(&refusal("solve -", &warm), "that relation was probably meant for θ9");
    let excused = run("solve - --measure A0", &warm);
    assert_eq!(excused.status, 0);
    assert_says(&excused.err, "warning: θ9 has no relation");
    let degraded = model("degraded").replace("q16,4.17(t) © A4(t)", "q16,4.17(t) © A14(t)");
    assert_says(&refusal("eval -", degraded), "write A4 in place of A14");
}
