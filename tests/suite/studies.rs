//! Tables, cut-off points, optima and sensitivities, against the textbook formulas for cold standby.

use crate::support::*;

fn mtsf(failure: f64, repair: f64) -> f64 {
    (2.0 * failure + repair) / (failure * failure)
}

#[test]
fn small_and_large_grids_match_the_formula() {
    for (vary, count) in [("lambda=0.01:0.05:5 --vary alpha=0.01,0.5", 10), ("λ=1e-9:1:1500:log --vary α=1,2", 3000)]
    {
        let found = json(&format!("sweep - --vary {vary}"), COLD);
        assert_eq!(found["rows"].as_array().unwrap().len(), count);
        found["rows"].as_array().unwrap().iter().for_each(|row| {
            assert_close(float(&row["MTSF"]), mtsf(float(&row["lambda"]), float(&row["alpha"])), 1e-11)
        });
    }
    assert_eq!(
        output("sweep - --measure MTSF --vary lambda=0.01,0.02 --format csv", COLD),
        "lambda,MTSF\n0.01,5200.0\n0.02,1350.0\n"
    );
    assert_says(&output("sweep - --measure MTSF --vary lambda=0.01,0.02 --format latex", COLD), r"$0.02$ & $1350$ \\");
}

#[test]
fn an_invalid_point_is_marked_and_a_removable_singularity_is_not() {
    let rows = json("sweep - --measure MTSF --vary lambda=-0.01,0.01", COLD)["rows"].clone();
    assert_says(rows[0]["error"].as_str().unwrap(), "λ = -0.01");
    assert!(rows[0]["MTSF"].is_null() && float(&rows[1]["MTSF"]) == 5200.0);
    let stages = "φ0(t) = Q01(t), q01(t) = (a e^{-at} © b e^{-bt}), a = 1, b = 2";
    let rows = json("sweep - --vary b=1,1.000000001,2", stages)["rows"].clone();
    [2.0, 1.999999999, 1.5]
        .iter()
        .enumerate()
        .for_each(|(i, mean)| assert_close(float(&rows[i]["MTSF"]), *mean, 1e-12));
    assert_close(float(&json("sensitivity - --set b=1", stages)["measures"]["MTSF"]["b"]["derivative"]), -1.0, 1e-9);
}

#[test]
fn the_rows_of_a_table_move_parameters_together() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), "p;r\n0,02;0,01\n0,04;0,02\n").unwrap();
    let found = run_in(
        folder.path(),
        &arguments("sweep - --table t.csv --format json --plot t.svg"),
        model("discrete").as_bytes(),
    );
    let rows = serde_json::from_str::<serde_json::Value>(&found.out).unwrap()["rows"].clone();
    assert_close(float(&rows[0]["MTSF"]), 2715.20329485, 1e-11);
    assert_close(float(&rows[1]["MTSF"]), value(&model("discrete"), "--set p=0.04 --set r=0.02", "MTSF"), 1e-12);
    assert!(std::fs::read_to_string(folder.path().join("t.svg")).unwrap().starts_with("<svg"));
}

#[test]
fn every_crossing_is_found() {
    let found = json("root - --measure Profit --vary lambda=0.001:0.5", COLD);
    assert_close(float(&found["roots"][0]), 0.085410196625, 1e-10);
    assert_eq!(found["positive"], serde_json::json!(["below"]));
    let each = json("root - --measure MTSF --equals 1000 --vary lambda=0:1 --vary alpha=0.5,2", COLD);
    [0.5, 2.0]
        .iter()
        .enumerate()
        .for_each(|(i, repair)| assert_close(mtsf(float(&each["results"][i]["roots"][0]), *repair), 1000.0, 1e-12));
    // Two crossings a millionth apart, and a pole that is none.
    let close =
        json("root - --measure X --vary lambda=0.001:1 --set \"X = A0 (λ - 0.3)(λ - 0.300001)/(λ - 0.7001)\"", COLD);
    assert_eq!(close["roots"].as_array().unwrap().len(), 2, "{close}");
    assert_close(float(&close["roots"][1]), 0.300001, 1e-12);
    assert_says(&output("root - --measure A0 --vary lambda=0.01:1", COLD), "no crossing: A0 is positive");
}

#[test]
fn the_best_age_meets_its_textbook_condition() {
    let (model, survival) = (model("age-replacement"), |t: f64| (-(t / 100.0).powf(2.5)).exp());
    let found = json("optimize - --maximize A0 --vary T=1:300", &model);
    // At the optimum, hazard × mean up time − F = planned/(corrective − planned).
    let age = float(&found["at"]["T"]);
    assert_close(
        0.025 * (age / 100.0).powf(1.5) * integral(survival, 0.0, age) - (1.0 - survival(age)),
        1.0 / (2.125f64.exp() - 1.0),
        1e-7,
    );
    assert_eq!(found["on_boundary"], false);
    let memoryless = json("optimize - --maximize A0 --vary T=1:10000 --set \"f ~ Exponential(0.01)\"", &model);
    assert!(memoryless["on_boundary"] == true && float(&memoryless["at"]["T"]) == 10000.0, "{memoryless}");
    assert_says(
        &output("optimize - --minimize MTSF --vary lambda=0.01:0.1", COLD),
        "λ = 0.1, where it is 70. This is on the boundary",
    );
}

#[test]
fn sensitivities_match_the_derivatives_of_the_formulas() {
    let found = json("sensitivity -", COLD)["measures"]["MTSF"].clone();
    assert_eq!(found.as_object().unwrap().keys().collect::<Vec<_>>(), ["lambda", "alpha"]);
    assert_close(float(&found["lambda"]["derivative"]), -1.02e6, 1e-12);
    assert_close(float(&found["alpha"]["elasticity"]), 5000.0 / 5200.0, 1e-12);
    let weibull =
        json("sensitivity - --measure MTSF --set \"g ~ Weibull(2, c), c = 2\"", COLD)["measures"]["MTSF"]["c"].clone();
    let moment = |power: i32| integral(|x| x.powi(power) * 2.0 * x * (-x * x - 0.02 * x).exp(), 0.0, 8.0);
    assert_close(float(&weibull["derivative"]), -moment(1) / (1.0 - moment(0)).powi(2), 1e-9);
    assert_says(
        &run("sensitivity -", model("degraded").replace("q = 1 - p", "q = 0.3")).err,
        "p cannot be varied alone",
    );
}

#[test]
fn a_wrong_range_is_explained() {
    for (vary, words) in [
        ("lamda2=1,2", "did you mean lambda?"),
        ("lambda=0,01", "decimal comma"),
        ("lambda=1:2:0.5", "no count of points"),
        ("lambda=0:1:5:log", "must be positive"),
        ("lambda", "has no `=`"),
    ] {
        assert_says(&refusal(&format!("sweep - --vary {vary}"), COLD), words);
    }
}

#[test]
fn a_certain_transition_is_no_parameter() {
    let found = run("sensitivity - --format csv", "φ0(t) = Q01(t), p01 = 1, μ0 = 1/λ, λ = 2");
    assert_says(&found.out, "MTSF,lambda,-0.25,-1");
    assert_eq!(found.err, "");
}
