//! Things are taken to be the same only if they are.

use crate::support::*;

#[test]
fn numbers_that_agree_modulo_a_prime_are_different() {
    let model = |claim: &str| {
        format!(
            "φ0(t) = Q01(t) + Q02(t)\nq01(t) = a e^{{-at}}/2, q02(t) = b e^{{-bt}}/2\na = 57, b = 2^62\npublished:\n{claim}"
        )
    };
    assert_close(value(&model(""), "", "MTSF"), 0.5 / 57.0, 1e-14);
    assert_eq!(run("check -", model("MTSF = 1/(2a) + 1/(2b)")).status, 0);
    assert_eq!(run("check -", model("MTSF = 1/(2a) + 1/(2b) + (2^62 - 57) a")).status, 1);
}

#[test]
fn a_parameter_may_have_a_name_that_results_use_too() {
    for name in ["U5", "U1", "I1", "T1", "m", "μ1", "μ0", "S1", "N1", "D1", "m_g"] {
        let model = unpublished(COLD).replace("λt", "λ t").replace('λ', name) + "\n";
        assert_close(value(&model, "", "MTSF"), 5200.0, 1e-12);
        let row = &json(&format!("sweep - --vary {name}=0.02"), &model)["rows"][0];
        assert_close(float(&row["MTSF"]), 1350.0, 1e-12);
        assert_close(float(&row["A0"]), 0.5 * 0.52 / (0.5 * 0.52 + 0.02 * 0.02), 1e-12);
        for level in ["probabilities", "distributions", "parameters"] {
            let claims = output(&format!("solve - --in {level} --measure MTSF --measure A0"), &model);
            let check = run("check -", claiming(&model, &claims));
            assert_eq!(check.status, 0, "{name} in {level}: {claims}{}{}", check.out, check.err);
        }
    }
}
