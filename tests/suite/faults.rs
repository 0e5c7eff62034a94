//! Inputs that invite a wrong answer in silence. Each gets the right one, or a message.

use crate::support::*;

fn fault(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/faults/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn column(table: &serde_json::Value, name: &str) -> Vec<f64> {
    table["rows"].as_array().unwrap().iter().map(|row| float(&row[name])).collect()
}

#[test]
fn numbers_are_read_as_people_type_them() {
    let found = json("eval -", fault("numbers.model"));
    for (i, right) in (1..).zip([10000.0, 0.0025, 1.5, 2.0, 1500.0, 0.002, 1.5]) {
        assert_close(float(&found["measures"][format!("X{i}")]["value"]), right, 1e-14);
    }
    for (text, right) in [
        ("1 234 567", 1234567.0),
        ("1{,}000{,}000", 1e6),
        ("0.000 25", 0.00025),
        ("2 ¾", 2.75),
        ("3 per 1000 hours", 0.003),
        ("1.2 million", 1.2e6),
        ("log_2 8", 3.0),
    ] {
        assert_close(value(COLD, &format!("--set \"C0 = {text}\""), "C0"), right, 1e-14);
    }
    assert_says(&refusal("eval - --set \"C0 = 12 5\"", COLD), "write 125 for one number, or 12 × 5 for a product");
}

#[test]
fn text_with_two_readings_shows_both() {
    for (model, flags, readings) in [
        (fault("exp-slash.model"), "", "write e^{-t}/θ to confirm it, or e^{-t/θ}"),
        (fault("star.model"), "", "write G(t) · H(t) to confirm it, or G(t) Ⓢ H(t)"),
        (COLD.into(), "--set \"λ = 1/5\\%\"", "…/(5 \\%) for the other reading"),
    ] {
        assert_says(&run(&format!("eval - {flags}"), model).err, readings);
    }
    assert_close(value(&fault("star.model").replace(" * ", " Ⓢ "), "", "A0"), 5.0 / 6.0, 1e-12);
    assert_close(value(&fault("exp-slash.model").replace("e^-t/θ", "e^{-t/θ}"), "", "A0"), 5.0 / 6.0, 1e-12);
}

#[test]
fn a_star_set_apart_by_spaces_is_a_transform() {
    assert_close(value(&fault("spaced-star.model"), "", "MTSF"), 5200.0, 1e-12);
    assert_eq!(run("check -", fault("spaced-star.model")).status, 0);
}

#[test]
fn a_value_that_removes_a_transition_has_one_answer() {
    let trap = fault("trap.model");
    assert_eq!(column(&json("sweep - --vary c=0,0.1", &trap), "A0"), [2.0 / 3.0, 0.0]);
    assert_close(float(&json("optimize - --maximize A0 --vary c=0:1", &trap)["value"]), 2.0 / 3.0, 1e-12);
    assert_says(&output("sensitivity -", &trap), "c undefined undefined the measure jumps here");
    let verdicts = json("check -", &trap);
    assert_eq!([0, 1].map(|i| verdicts["claims"][i]["verdict"].as_str().unwrap()), ["holds", "differs"]);
    assert_says(&output("check -", claiming(&trap, "A0 = b - b")), "it is right in general, but not at c = 0");
    assert_says(&run("solve -", &trap).err, "the formula for A0 does not hold at the file's values");
    assert_close(value(&trap, "--set \"X = lim_{s→0} 3 s A1*(s)\"", "X"), 2.0, 1e-12);
}

#[test]
fn searches_know_poles_from_roots() {
    let pole = fault("pole.model");
    for (formula, range, at) in [("1000/(100 A0 - 55)", "0.1:10", 11.0 / 9.0), ("1/(2 A0 - 1)", "0.2:3.4", 1.0)] {
        let flags = format!("--set \"Payback = {formula}\" --vary b={range}");
        let found = json(&format!("root - --measure Payback {flags}"), &pole);
        assert_eq!(found["roots"].as_array().unwrap().len(), 0);
        assert_close(float(&found["poles"][0]), at, 1e-9);
        for goal in ["minimize", "maximize"] {
            assert_eq!(json(&format!("optimize - --{goal} Payback {flags}"), &pole)["unbounded"], true);
        }
    }
    assert_eq!(
        json("optimize - --maximize Payback --set \"Payback = 1/(3 A0 - 2)^2\" --vary b=0.1:7", &pole)["unbounded"],
        true
    );
    let peak = json("optimize - --maximize Payback --set \"Payback = 1/((3 A0 - 2)^2 + 1e-10)\" --vary b=0.1:7", &pole);
    assert_close(float(&peak["value"]), 1e10, 1e-6);
}

#[test]
fn no_part_of_a_law_overflows() {
    let found = column(&json("curve - --at 5000,10000,20000", fault("weibull.model")), "R");
    found.iter().zip([1.0, (-1f64).exp(), 0.0]).for_each(|(found, right)| assert!((found - right).abs() < 1e-8));
    // Both laws have the mean 300, and a narrow peak there.
    for law in ["g(t) = t^{299.5} e^{-t}/Γ(300.5)", "g ~ Gamma(300.5, 1)"] {
        let model = format!(
            "q01(t) = g(t) e^{{-(t/1000)^2}}, q02(t) = g(t) (1 - e^{{-(t/1000)^2}})\nφ0(t) = Q01(t) + Q02(t)\n{law}"
        );
        assert_close(value(&model, "", "MTSF"), 300.5, 1e-10);
    }
}

#[test]
fn impossible_results_get_a_warning() {
    let lost = fault("lost-bar.model");
    for command in
        ["eval -", "sweep - --vary λ=0.1,0.2", "curve - --at 1,100", "optimize - --maximize A0 --vary λ=0.1:1"]
    {
        assert_says(&run(command, &lost).err, "but it must lie between 0 and 1");
    }
    assert_says(&run("solve -", &lost).err, "M1(t) lasts longer than its state");
    assert_says(&run("eval - --set \"MTSF = 1 - 2 A0\"", &lost).err, "but it cannot be negative");
    let rising = "R0(t) = t e^{-t} + q01(t) © R1(t)\nR1(t) = e^{-t}\nq01(t) = e^{-2t}";
    assert_says(&run("curve - --at 0.1,0.5", rising).err, "which a reliability cannot");
}

#[test]
fn a_zero_shares_no_digit_with_a_positive_value() {
    assert_says(&output("check -", fault("zero-claim.model")), "differs: the right value is 0.99, not 0");
    assert_says(&output("check -", claiming(COLD, "V0 = 0.0")), "differs");
}

#[test]
fn derivatives_know_their_digits_kinks_and_zeros() {
    let variance = |a: f64| a / ((a - 1.0).powi(2) * (a - 2.0));
    let slope = float(&json("sensitivity -", fault("digits.model"))["measures"]["Variance"]["a"]["derivative"]);
    assert_close(slope, (variance(2.1 + 1e-6) - variance(2.1 - 1e-6)) / 2e-6, 1e-8);
    let kink = &json("sensitivity -", fault("kink.model"))["measures"]["A0"]["T"];
    assert_close(float(&kink["left"]), -0.003673, 2e-4);
    assert!(float(&kink["right"]) == 0.0 && kink["derivative"].is_null());
    let zero = json("sensitivity - --set \"Profit = C0 A0 - C1 A0\" --set C1=100", COLD);
    assert!(zero["measures"]["Profit"]["C0"]["elasticity"].is_null());
}

#[test]
fn a_range_in_the_order_of_matlab_is_pointed_out() {
    assert_says(&refusal("sweep - --vary alpha=0.1:0.1:1", COLD), "write 0.1:1:10");
    assert_says(&refusal("sweep - --vary alpha=0.2:0.1:0.9", COLD), "write 0.2:0.9:8");
    assert_says(&run("curve - --measure R --at 0:10:100", COLD).err, "write 0:100:11");
    assert_eq!(run("curve - --measure R --at 0:10:11", COLD).err, "");
}

#[test]
fn curves_with_fixed_times_reach_their_digits() {
    let found = json("curve - --measure A0 --at 10,49", model("age-replacement"));
    column(&found, "A0")
        .iter()
        .zip([0.997146456, 0.946256186])
        .for_each(|(found, right)| assert_close(*found, right, 2e-9));
    // Up for an exponential time, and down for exactly 2: A(t) = Σ e^{-x} xⁿ/n!, with x = (t − 2n)/4.
    let alternating =
        "A0(t) = e^{-t/4} + q01(t) © A1(t)\nA1(t) = q10(t) © A0(t)\nq01(t) = e^{-t/4}/4, q10 ~ Deterministic(2)";
    let times = [1.999, 2.0, 2.001, 6.0005, 37.0];
    let term = |time: f64, n: i32| {
        (1..=n).fold((f64::from(n) / 2.0 - time / 4.0).exp(), |term, k| {
            term * (time - 2.0 * f64::from(n)) / 4.0 / f64::from(k)
        })
    };
    for (found, time) in column(&json("curve - --at 1.999,2,2.001,6.0005,37", alternating), "A0").into_iter().zip(times)
    {
        assert_close(found, (0..=(time / 2.0) as i32).map(|n| term(time, n)).sum(), 1e-9);
    }
    // A clock with the period 1 + √2, after 400 periods.
    let clock =
        "A0(t) = Fbar(t) + f(t) © A1(t)\nA1(t) = g(t) © A0(t)\nf ~ Deterministic(1), g ~ Deterministic(sqrt(2))";
    let found = column(&json("curve - --at 965.685,965.686,966.685,966.686", clock), "A0");
    found.iter().zip([0.0, 1.0, 1.0, 0.0]).for_each(|(found, right)| assert!((found - right).abs() < 1e-9));
}

#[test]
fn an_integral_may_converge_where_its_parts_do_not() {
    assert_close(value(&fault("bias.model"), "", "X"), 1.0 / 9.0, 1e-12);
    let named = fault("bias.model").replace("2 e^{-2t}", "b e^{-bt}, b = 2");
    let rows = json("sweep - --measure X --vary b=2,3", named);
    assert!(float(&rows["rows"][0]["X"]) == 1.0 / 9.0 && rows["rows"][1]["X"].is_null());
    assert_close(value(COLD, "--set \"C0 = ∫_0^∞ (1/(1+t) - 1/(2+t)) dt\"", "C0"), 2f64.ln(), 1e-10);
}

#[test]
fn laws_come_with_ranges_in_other_variables_and_with_bessel_functions() {
    for (line, right) in [
        ("G(x) = 1 - x^{-2}, x ≥ 1", 5242.21525699),
        ("g(y) = 2 y^{-3} for y > 1", 5242.21525699),
        ("Gbar(x) = x^{-2}, x ≥ 1", 5242.21525699),
        ("g(t) = sqrt(5) e^{-3t} I0(2t)", 16888.7857544),
        ("λ = 0.01 failures/h", 5200.0),
    ] {
        assert_close(value(COLD, &format!("--set \"{line}\""), "MTSF"), right, 1e-11);
    }
    // The product of two exponential times has the density 2 K0(2 √t).
    let staying = integral(|x| (-x).exp() / (1.0 + 0.01 * x), 0.0, 40.0);
    assert_close(
        value(COLD, "--set \"g(t) = 2 K0(2 sqrt(t))\"", "MTSF"),
        100.0 * (2.0 - staying) / (1.0 - staying),
        1e-8,
    );
}

#[test]
fn copied_and_converted_papers_are_read() {
    assert_close(value(&output("extract -", fault("springer.txt")), "", "MTSF"), 5100.0, 1e-12);
    let converted = output("extract -", fault("converted.tex"));
    assert_says(&converted, "0 that could not be read");
    assert_close(value(&converted, "", "MTSF"), 5200.0, 1e-12);
    assert_says(&output("extract -", fault("lost.txt")), "# N = + p01 # line 5: a term is missing");
    for (paper, reason) in
        [("So MTSF = 6.05 × 10\n\nand", "lost its exponent"), ("Let α = 11\n2 . The costs", "a stacked fraction")]
    {
        assert_says(&output("extract -", paper), reason);
    }
    assert_says(&refusal("eval - --set \"λ = 0.O1\"", COLD), "`0.O1` is not a number");
    assert_eq!(run("check - --table tests/faults/thousands.csv", unpublished(COLD)).status, 0);
}

#[test]
fn each_format_reads_its_output_as_it_is_meant() {
    let table = output("sweep - --set \"λ = error\" --vary error=0.01,-1 --format json", COLD);
    assert!(table.lines().all(|row| row.matches("\"error\":").count() <= 1) && table.contains("\"error_\": -1"));
    assert!(output("sweep - --vary alpha=-1,1 --format csv", COLD).is_ascii());
    assert_says(
        &output("solve - --set \"X = 2 · 3^b A0\" --measure X --format mathml", COLD),
        "<mn>2</mn><mo>⋅</mo><msup><mn>3</mn>",
    );
    let job =
        sojourn::Job::new("a.model", format!("# Müller-Straße\n\n{}", COLD.replace('λ', "λ'"))).vary("λ'=0.1,0.2");
    assert_says(&untagged(&job.sweep().unwrap().write(sojourn::Format::Svg).unwrap()), "λ′");
    assert_says(
        &job.report().unwrap().write(sojourn::Format::Latex).unwrap().replace("\\allowbreak{}", ""),
        "M\\\"{u}ller-Stra\\ss{}e",
    );
}
