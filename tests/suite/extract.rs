//! The samples in tests/papers were written for these tests. Each describes cold standby.

use crate::support::*;

#[test]
fn each_sample_gives_a_working_model_whose_claims_hold() {
    let expectations = [
        (
            "tex",
            [
                "q_{12}(t) = λ e^{-λ t} Gbar(t) # line 10",
                "# D = (1 - p_{10} # line 15: this bracket is never closed",
                "λ is already given on line 16",
            ],
        ),
        (
            "txt",
            [
                "φ1(t) = Q10(t)Ⓢφ0(t) + Q12(t) # line 9",
                "# μ0 = 1 # line 5: its parts are scattered",
                "# line 11: this bracket is never closed",
            ],
        ),
        ("md", ["Read 2 relations", "q10 is already given on line 8", "without the middle `E[T | X]`"]),
    ];
    for (kind, lines) in expectations {
        let draft = output(&format!("extract tests/papers/sample.{kind}"), "");
        lines.iter().for_each(|line| assert_says(&draft, line));
        assert!(!draft.contains("pump") && !draft.contains("= 7"), "{draft}");
        assert_close(value(&draft, "", "MTSF"), 5200.0, 0.0);
        assert_eq!(run("check -", &draft).status, 0, "{draft}");
        snapshot(&format!("extract-{kind}"), &draft);
    }
}

#[test]
fn a_wrong_relation_is_kept_as_it_is() {
    let draft =
        output("extract -", "We have A0(t) = M0(t) + q01(t) © A1(t) and also A1(t) = q10(t) © A7(t), as usual.");
    assert_says(&refusal("solve -", draft), "q10 leads to state 0, but it is followed by A7");
}

#[test]
fn a_paper_without_equations_says_so() {
    assert_says(&run("extract -", "Only words.").err, "no recursive relation was found");
}

#[test]
fn a_discrete_paper_keeps_its_ties_and_its_relations_in_two_forms() {
    let paper = r"Let $Q_{01}(t) = 1 - q^{t+1}$ and $Z_1(t) = s^t$, where $p + q = 1$ and $r + s = 1$. Then
        $R_0(t) = q^t + \sum_{u=0}^{t-1} q_{01}(u) R_1(t-1-u) = Z_0(t) + q_{01}(t-1) © R_1(t-1)$ and
        $R_1(t) = Z_1(t)$. We take $p = 0.1$ and $r = 0.5$.";
    assert_eq!(value(&output("extract -", paper), "", "MTSF"), 1.0 / 0.1 + 1.0 / 0.5);
}

#[test]
fn a_limit_in_a_claim_is_its_measure_and_a_table_row_ends_an_equation() {
    let paper = r"$a$ & a chance, with $a + b = 1$\\
        $g(t)/G(t)$ & the repair law\\
        We have $A_0(t) = M_0(t) + q_{01}(t) © A_1(t)$ and $A_1(t) = q_{10}(t) © A_0(t)$.
        Then $A_0(\infty) = \lim_{s \to 0} s A_0^*(s) = N/D$, where $N = \mu_0$ and $D = \mu_0 + 2\mu_1$.";
    let verdicts = output("check -", output("extract -", paper));
    ["A0 differs", "D is at fault; N is right", "0 undecided"].iter().for_each(|words| assert_says(&verdicts, words));
}

#[test]
fn a_profit_keeps_the_up_time_that_it_rests_on() {
    let paper = r"In general $A_i(t) = M_i(t) + \sum_j q_{ij}(t) © A_j(t)$. Here $A_0(t) = e^{-t} + q_{01}(t) © A_1(t)$
        and $A_1(t) = q_{10}(t) © A_0(t)$, with $q_{01}(t) = e^{-t}$ and $q_{10}(t) = 3 e^{-3t}$. The up time is
        $\mu_{up}(t) = \int_0^t A_0(u) du$, so that $P(t) = 8 \mu_{up}(t) - t$ and $P = \lim_{t \to \infty} P(t)/t$.";
    let draft = output("extract -", paper);
    assert_says(&draft, "0 that could not be read");
    assert_eq!(value(&draft, "", "P"), 8.0 * 0.75 - 1.0);
}
