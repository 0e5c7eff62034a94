//! `simulate`: its intervals, its seeds and its budget.

use crate::support::*;

fn covers(estimate: &serde_json::Value, exact: f64) -> bool {
    (float(&estimate["low"])..=float(&estimate["high"])).contains(&exact)
}

/// How many of 100 seeds give an interval that holds each value.
fn coverage<const N: usize>(text: &str, flags: &str, exact: [(&str, f64); N]) -> [usize; N] {
    let runs: Vec<_> = (0..100).map(|seed| json(&format!("simulate - --seed {seed} {flags}"), text)).collect();
    exact.map(|(measure, exact)| runs.iter().filter(|run| covers(&run["measures"][measure], exact)).count())
}

#[test]
fn intervals_cover_as_often_as_they_say() {
    // 87 is 3.7 standard deviations below 95.
    let rare = coverage(
        &model("cold-standby-diagram"),
        "--precision 0.1 --set \"λ = 1e-4\"",
        [("MTSF", 5.002e7), ("B0", 2.0004e-4 / 1.00020004)],
    );
    let overlapping =
        coverage(&model("two-repairers"), "--precision 0.1", [("MTSF", 790685.0 / 38473.0), ("A0", 15.0 / 16.0)]);
    let counts = [rare, overlapping].concat();
    assert!(counts.iter().all(|count| *count >= 87) && counts.iter().sum::<usize>() < 396, "{counts:?}");
}

#[test]
fn a_rare_failure_reaches_its_precision() {
    let found = json("simulate - --measure MTSF --events 5e6 --set \"λ = 1e-6\"", model("cold-standby-diagram"));
    let [low, high] = ["low", "high"].map(|end| float(&found["measures"]["MTSF"][end]));
    assert!(high - low < 0.0202 * low);
    assert_close(low.midpoint(high), 0.500002e12, 0.02);
}

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    let on = |threads: &str, seed: &str| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_sojourn"));
        command
            .args(["simulate", "models/two-repairers.model", "--seed", seed])
            .env("RAYON_NUM_THREADS", threads)
            .assert()
            .success()
            .get_output()
            .stdout
            .clone()
    };
    assert_eq!(on("1", "7"), on("5", "7"));
    assert_ne!(on("1", "7"), on("1", "8"));
}

#[test]
fn a_law_given_by_a_formula_is_drawn_from() {
    assert_close(
        float(&json("simulate - --measure MTSF", text_of("ageing"))["measures"]["MTSF"]["value"]),
        275.607884481,
        0.02,
    );
}

#[test]
fn curves_are_estimated() {
    let text = "S0 → S1 : 1; S1 → S0 : 3\nFailed states: S1";
    let row = &json("simulate - --at 0.5", text)["rows"][0];
    assert_close(float(&row["R"]["value"]), (-0.5f64).exp(), 0.02);
    assert_close(float(&row["A0"]["value"]), 0.75 + 0.25 * (-2.0f64).exp(), 0.02);
}

#[test]
fn too_few_failures_give_no_interval() {
    let text = "S0 → S1 : f(t)\nS1 → S0 : g(t); S1 → S2 : f(t)\nS2 → S1 : g(t)\nFailed states: S2\nf ~ Weibull(4, 1000), g ~ Uniform(0, 1)";
    let found = run("simulate - --measure MTSF --events 1e5 --format json", text);
    assert_says(&found.err, "too few");
    assert!(serde_json::from_str::<serde_json::Value>(&found.out).unwrap()["measures"]["MTSF"]["low"].is_null());
}
