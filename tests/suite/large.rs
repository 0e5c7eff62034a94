//! Chains so interlinked that they are solved in dense blocks, against values that are known without solving them.

use crate::support::*;
use std::fmt::Write;

/// Independent units in parallel. State i has those units down whose bits are set.
fn units(count: u32, failure: &str) -> String {
    let mut text = format!("λ = {failure}\nFailed states: S{0}\nU0: S{0}\n", (1 << count) - 1);
    for (state, unit) in (0..1_u32 << count).flat_map(|state| (0..count).map(move |unit| (state, unit))) {
        let rate = if state >> unit & 1 == 0 { format!("{} λ", unit + 1) } else { (unit + 2).to_string() };
        _ = writeln!(text, "S{state} → S{} : {rate}", state ^ (1 << unit));
    }
    text
}

#[test]
fn independent_units_keep_their_digits_at_any_failure_rate() {
    // The last is beyond the range of a double.
    for power in [1, 12, 50] {
        let (failure, count) = (10_f64.powi(-power), 8);
        let each = |unit: u32| f64::from(unit + 1) / (f64::from(unit + 1) * failure + f64::from(unit + 2));
        let found = json("eval - --measure U0", units(count, &format!("1e-{power}")));
        let printed = found["measures"]["U0"]["text"].as_str().unwrap();
        let (digits, exponent) = printed.split_once('e').unwrap();
        let scaled =
            digits.parse::<f64>().unwrap() * 10_f64.powi(exponent.parse::<i32>().unwrap() + power * count as i32);
        assert_close(scaled, (0..count).map(each).product(), 2e-11);
        assert!(float(&found["measures"]["U0"]["digits"]) >= 10.0);
    }
}

/// Solves x = b + Px by Gaussian elimination, and gives x[0].
fn total(mut rows: Vec<Vec<f64>>) -> f64 {
    while let Some(last) = rows.pop() {
        let pivot = rows.len();
        if pivot == 0 {
            return last[last.len() - 1] / last[0];
        }
        for row in &mut rows {
            let weight = row[pivot] / last[pivot];
            row.iter_mut().zip(&last).for_each(|(own, other)| *own -= weight * other);
        }
    }
    f64::NAN
}

#[test]
fn random_interlinked_chains_agree_with_gaussian_elimination() {
    let mut random = fastrand::Rng::with_seed(16);
    for round in 0..10 {
        let size = random.usize(110..330);
        let (mut text, mut rows) = (format!("Failed states: S{size}\n"), vec![vec![0.0; size + 1]; size]);
        let mut arrows: Vec<[usize; 2]> = (0..=size).map(|state| [state, (state + 1) % (size + 1)]).collect();
        for _ in 0..size * (2 + round % 4) {
            let [from, to] = [(); 2].map(|()| random.usize(..=size));
            arrows.extend([[from, to], [to, from]].into_iter().take(1 + round % 2).filter(|_| from != to));
        }
        arrows.sort_unstable();
        arrows.dedup();
        for [from, to] in arrows {
            let rate = random.u8(1..10);
            _ = writeln!(text, "S{from} → S{to} : {rate}");
            if let Some(row) = rows.get_mut(from) {
                row[from] += f64::from(rate);
                row[to] -= f64::from(rate);
                row[size] = 1.0;
            }
        }
        assert_close(value(&text, "", "MTSF"), total(rows), 1e-10);
    }
}

#[test]
fn a_sweep_and_a_small_difference_agree_with_the_product_form() {
    let down = |failure: f64| {
        (1..=8).map(f64::from).map(|unit| unit * failure / (unit * failure + unit + 1.0)).product::<f64>()
    };
    let model = units(8, "0.1") + "X = 1 - A0";
    assert_close(value(&model, "", "X"), down(0.1), 1e-10);
    let rows = json("sweep - --measure U0 --vary lambda=0.5,1e-9", &model);
    [0.5, 1e-9]
        .iter()
        .enumerate()
        .for_each(|(i, failure)| assert_close(float(&rows["rows"][i]["U0"]), down(*failure), 1e-10));
    assert_says(&refusal("eval - --max-terms 1", &model), "limit");
}

#[test]
fn an_inner_integral_that_diverges_is_refused() {
    let model = format!("{}\nX = ∫_0^∞ e^{{-t^2}} ∫_0^t e^{{-u^2}}/u du dt", unpublished(COLD));
    assert_says(&refusal("eval - --measure X", model), "infinite");
}
