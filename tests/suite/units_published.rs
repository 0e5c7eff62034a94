//! An author's diagram against the units, with one slip planted at a time.

use crate::support::*;

/// The lines of the plain diagram in `text`, without its measures.
fn diagram_in(text: &str) -> Vec<String> {
    let is_of_diagram =
        |line: &&str| line.starts_with('S') && line.contains('→') && line.contains(" : ") || line.contains(" states:");
    let lines = unpublished(text).lines().map(|line| line.split('#').next().unwrap()).flat_map(|line| line.split(';'));
    lines.map(str::trim).filter(is_of_diagram).map(String::from).collect()
}

fn verdict(units: &str, lines: &[String]) -> Run {
    run("check -", claiming(units, &lines.join("\n")))
}

#[test]
fn the_papers_diagram_holds_in_its_own_numbers() {
    let (units, lines) = (text_of("degraded-units"), diagram_in(DEGRADED_DIAGRAM));
    assert_says(&verdict(&units, &lines).out, "the diagram holds by the units");
    let formula = |text: &str| json("solve - --measure MTSF", text)["measures"]["MTSF"].clone();
    assert_eq!(formula(&claiming(&units, &lines.join("\n"))), formula(DEGRADED_DIAGRAM));
}

#[test]
fn a_slip_is_named_with_its_state_and_its_arrow() {
    let units = text_of("cold-standby-units");
    let found = |arrows: &str| {
        output("check -", claiming(&units, &format!("S5 → S7 : λ\nS7 → S5 : g(t)\n{arrows}\nFailed states: S9")))
    };
    assert_says(&found("S7 → S9 : λ\nS9 → S7 : g(t)\nB0: S7, S9\nq75(t) = e^{-λt} g(t)"), "3 claims: 3 hold");
    for (arrows, words) in [
        (
            "S7 → S9 : λ\nS9 → S5 : g(t)",
            "is S9, which is (B_R, B_w). The arrow S9 → S5 with g(t) is misdirected: it leads to S7",
        ),
        ("S7 → S9 : 2λ\nS9 → S7 : g(t)", "S7 → S9 has 2λ, and should have λ"),
        ("S7 → S9 : λ\nS9 → S7 : g(t)\nS9 → S5 : λ", "S9 → S5 with λ does not belong"),
        ("S7 → S9 : λ", "An arrow with g(t) to S7 (O, B_r) is missing"),
        ("S7 → S9 : λ\nS9 → S7 : g(t)\nRegenerative states: S5, S7, S9", "the clock g is restarted, though it goes on"),
        ("S7 → S9 : λ\nS9 → S7 : g(t)\nB0: S7", "S9 (B_R, B_w) is missing"),
    ] {
        assert_says(&found(arrows), words);
    }
}

/// Whether a slip changes the system is decided by the values of the plain diagram that has it.
#[test]
fn no_planted_slip_that_changes_a_value_passes() {
    let (units, right) = (text_of("degraded-units"), diagram_in(DEGRADED_DIAGRAM));
    let laws = "g ~ Erlang(2, 1), g1 ~ Erlang(3, 1.2), h ~ Erlang(2, 4)";
    let units = format!("{}\n{laws}\nλ = 0.1, λ1 = 0.2, p = 0.7, q = 0.3", units.split("\ng ~").next().unwrap());
    let values = |lines: &[String]| {
        run("eval -", format!("{}\n{laws}\nλ = 0.1, λ1 = 0.2, p = 0.7, q = 0.3", lines.join("\n"))).out
    };
    let arrows: Vec<usize> = (0..right.len()).filter(|line| right[*line].contains(" : ")).collect();
    let (mut random, expected, mut caught) = (fastrand::Rng::with_seed(21), values(&right), 0);
    for round in 0..40 {
        let (mut lines, line) = (right.clone(), *random.choice(&arrows).unwrap());
        let ((from, _), (_, label)) = (right[line].split_once('→').unwrap(), right[line].split_once(':').unwrap());
        let other = format!("{from}→ S{} :{label}", random.usize(0..20));
        match round % 4 {
            0 => drop(lines.remove(line)),
            1 => lines.push(format!("{from}→ S{} : λ", random.usize(0..20))),
            2 => lines[line] = right[line].replacen(": ", ": 2 ", 1).replace("2 2", "3"),
            _ => lines[line] = other,
        }
        let found = verdict(&units, &lines);
        assert!(found.status > 0 || values(&lines) == expected, "{}", lines.join("\n"));
        caught += usize::from(found.out.contains("the diagram differs"));
    }
    assert!(caught >= 36, "{caught}");
}

#[test]
fn the_findings_on_the_papers_stand() {
    for name in ["optical-units", "degraded-units", "satellite-units"] {
        assert_says(&output("check -", text_of(name)), "the diagram holds by the units");
    }
    assert_says(
        &output("check - --set \"h3 ~ Erlang(2, 1)\"", text_of("satellite-units")),
        "the clock h3 is restarted",
    );
    assert_close(value(&text_of("optical-units"), "", "MTSF"), value(&model("optical"), "", "MTSF"), 1e-11);
    assert_close(value(&text_of("discrete-units"), "", "A0"), value(&model("discrete"), "", "A0"), 1e-11);
}
