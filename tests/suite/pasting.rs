//! What an author pastes into a paper: staged formulas, the report, the figure, tables and comparisons.

use crate::support::*;
use serde_json::Value as Json;

const DEGRADED: [(&str, f64); 6] =
    [("lambda", 0.01), ("lambda1", 0.02), ("p", 0.7), ("theta", 0.5), ("alpha", 0.4), ("theta1", 2.0)];

fn symbols(formula: &Json) -> usize {
    let words = formula.as_str().unwrap().split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with(char::is_alphabetic)).count()
}

#[test]
fn the_staged_particular_case_is_short_and_has_the_reference_value() {
    let staged = json("solve - --in parameters --staged --measure MTSF --measure A0", model("degraded"));
    assert_close(real::of_form(&staged["measures"]["A0"], &DEGRADED), 0.9944581273924, 1e-11);
    let staged = json("solve - --in parameters --staged --measure MTSF", model("degraded"));
    let form = &staged["measures"]["MTSF"];
    assert_close(real::of_form(form, &DEGRADED), 525.5991017709, 1e-11);
    let stages: usize = form["where"].as_array().unwrap().iter().map(|pair| symbols(&pair[1])).sum();
    let length = stages + symbols(&form["numerator"]) + symbols(&form["denominator"]);
    assert!(length <= 190, "{length}");
    assert_says(&run("solve - --in parameters --measure MTSF", model("degraded")).err, "--staged");
}

#[test]
fn stages_keep_the_authors_factors_and_use_stated_ties() {
    let correlated = "S0 → S1 : α1 (1 - r1);  S1 → S0 : β1;  S1 → S2 : α2 (1 - r2)\nFailed states: S2";
    let text = output("solve - --in parameters --staged --measure MTSF", correlated);
    assert!(text.contains("α1 (1 - r1)") && text.contains("α2 (1 - r2)") && !text.contains("α2 r2"), "{text}");
    let tied = "S0 → S1 : p1 λ;  S0 → S2 : p2 λ;  S0 → S3 : p3 λ;  S1 → S0 : a;  S2 → S0 : b;  S1 → S3 : c\n\
                Failed states: S3\np1 + p2 + p3 = 1";
    assert_says(&output("solve - --in parameters --staged --measure MTSF", tied), "μ0 = 1/λ");
}

#[test]
fn a_value_put_into_the_weibull_case_gives_the_exponential_one() {
    let put = json("solve - --in parameters --measure MTSF --set \"g ~ Weibull(η, b)\" --put \"η = 1\"", COLD);
    assert_close(real::of_form(&put["measures"]["MTSF"], &[("lambda", 0.01), ("b", 2.0)]), 5200.0, 1e-13);
    assert_says(&refusal("solve - --in parameters --set \"g ~ Weibull(η, b)\" --put η", COLD), "η");
}

#[test]
fn a_report_has_the_papers_sections_and_nothing_of_the_terminal() {
    let page = output("report - --vary lambda=0.01:0.05:5 --format html", DEGRADED_DIAGRAM);
    let headings: Vec<String> = page.lines().filter(|line| line.starts_with("<h2")).map(untagged).collect();
    let order = ["Notation", "States", "State diagram", "Transition", "Mean time", "Availability", "Busy"];
    let order = order.iter().chain(&["Expected", "Particular", "Numerical", "Plots"]);
    assert!(order.zip(&headings).all(|(start, heading)| heading.starts_with(start)), "{headings:?}");
    for name in PAPERS {
        let page = output("report - --format html", model(name));
        let body = untagged(page.split_once("<body>").unwrap().1.split_once("<script>").unwrap().0);
        for words in [" --", ".model", "too long", "is read as", "on line"] {
            assert!(!body.contains(words), "{name}: {words}");
        }
        for reference in page.split("href=\"#").skip(1) {
            let (target, place) = (reference.split('"').next().unwrap(), page.len() - reference.len());
            let found = page.find(&format!("id=\"{target}\"")).unwrap();
            assert!(target.starts_with("section") || found < place, "{name}: {target} is used before it stands");
        }
    }
}

fn pair(json: &Json) -> [f64; 2] {
    [float(&json[0]), float(&json[1])]
}

/// Checks a drawing by sampling its curves, which the layout does not do in this way.
fn assert_clear(drawing: &Json) {
    let (states, arrows) = (drawing["states"].as_array().unwrap(), drawing["arrows"].as_array().unwrap());
    let frame = |json: &Json| (pair(&json["centre"]), pair(&json["half"]));
    let labels: Vec<_> = arrows.iter().map(|arrow| frame(&arrow["label"])).collect();
    for (i, (centre, half)) in labels.iter().enumerate() {
        let is_apart =
            |other: &([f64; 2], [f64; 2])| (0..2).any(|k| (centre[k] - other.0[k]).abs() >= half[k] + other.1[k]);
        assert!(labels[..i].iter().all(is_apart), "the label of {}", arrows[i]);
    }
    for arrow in arrows {
        let points: Vec<_> = arrow["curve"].as_array().unwrap().iter().map(pair).collect();
        for t in (0..=200).map(|step| f64::from(step) / 200.0) {
            let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
            let at = [0, 1].map(|k| (0..4).map(|i| weights[i] * points[i][k]).sum::<f64>());
            let holds = |(centre, half): ([f64; 2], [f64; 2])| (0..2).all(|k| (at[k] - centre[k]).abs() < half[k]);
            assert!(!labels.iter().copied().any(holds), "{arrow} touches a label");
            let mut others =
                states.iter().filter(|state| state["name"] != arrow["from"] && state["name"] != arrow["to"]);
            assert!(!others.any(|state| holds((frame(state).0, frame(state).1.map(|half| 0.75 * half)))), "{arrow}");
        }
    }
}

#[test]
fn figures_are_clear_and_keep_their_pins() {
    let drawing = json("diagram -", DEGRADED_DIAGRAM);
    assert_eq!(drawing["states"].as_array().unwrap().len(), 29);
    assert!(float(&drawing["crossings"]) <= 8.0);
    assert_clear(&drawing);
    for name in ["satellite", "weather", "two-repairers", "optical", "cold-standby", "discrete"] {
        assert_clear(&json("diagram -", model(name)));
    }
    let pinned = json("diagram -", model("cold-standby-diagram") + "\nS0 at (2, 1);  S2 at (0, 0)");
    assert_eq!([0, 2].map(|state| pair(&pinned["states"][state]["place"])), [[2.0, 1.0], [0.0, 0.0]]);
    let job = sojourn::Job::new("cold.model", model("cold-standby-diagram"));
    assert!(job.diagram().unwrap().bytes(sojourn::Format::Png).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_wide_table_has_a_column_for_each_value() {
    let table = output("sweep - --measure MTSF --vary lambda=0.01,0.03 --vary alpha=0.5,1 --wide --digits 3", COLD);
    let last: Vec<f64> = table.lines().last().unwrap().split_whitespace().map(|cell| cell.parse().unwrap()).collect();
    // (2λ + α)/λ²
    assert_eq!(last, [0.03, 622.0, 1180.0]);
    assert_says(&output("sweep - --measure MTSF --vary lambda=0.01:1:200 --format latex", COLD), "longtable");
}

#[test]
fn a_comparison_finds_where_the_best_changes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cold.model"), COLD).unwrap();
    std::fs::write(folder.path().join("one.model"), "S0 → S1 : λ/4\nFailed states: S1\nλ = 0.01").unwrap();
    let command = "compare cold.model one.model --measure MTSF --vary lambda=0.01:1 --format json";
    let found: Json = serde_json::from_str(&run_in(folder.path(), &arguments(command), b"").out).unwrap();
    // (2λ + α)/λ² = 4/λ at λ = α/2.
    assert_close(float(&found["crossings"][0]), 0.25, 1e-10);
    assert_eq!(found["best"], serde_json::json!(["cold", "one"]));
    let ahead = |lambda: f64| {
        let side =
            |i: usize| real::evaluate(found["condition"][i].as_str().unwrap(), &[("lambda", lambda), ("alpha", 0.5)]);
        side(0) > side(1)
    };
    assert!(ahead(0.249) && !ahead(0.251));
    let laws =
        "compare - --law \"g ~ Exponential(α)\" --law \"g ~ Deterministic(2)\" --measure MTSF --vary lambda=0.01,0.02";
    assert_close(float(&json(laws, COLD)["rows"][0]["differences"][0]), 5150.16666556 - 5200.0, 1e-9);
}
