//! Ordinary input that is easy to misread, to drop or to refuse, each with a value worked out by other means.

use crate::support::*;
use sojourn::{Change, Format, Job, Model};

const TWO_STATES: &str = "P0'(t) = -λ P0(t) + μ P1(t)\nP1'(t) = λ P0(t) - μ P1(t)\nP0(0) = 1, λ = 1, μ = 3\n";
const TWO_ARROWS: &str = "S0 → S1 : 1;  S1 → S0 : 3\nFailed states: S1\n";
const AGED: &str = "(∂/∂t + λ) P0(t) = ∫_0^∞ η(x) P1(x,t) dx\n(∂/∂t + ∂/∂x + η(x)) P1(x,t) = 0\nP1(0,t) = λ P0(t)\nP0(0) = 1, λ = 0.1\n";

/// The value of `measure`, and the kinds of the warnings.
fn read(text: &str, measure: &str) -> (f64, Vec<&'static str>) {
    let answer = Job::new("m", text).eval().unwrap_or_else(|error| panic!("{text}\n{error}"));
    let number = answer.numbers().into_iter().find(|number| number.name == measure);
    let number = number.unwrap_or_else(|| panic!("{text}\n{:?}", answer.numbers()));
    (number.value, answer.warnings().iter().map(|warning| warning.kind).collect())
}

#[track_caller]
fn assert_quiet(text: &str, measure: &str, expected: f64) {
    let (value, warnings) = read(text, measure);
    assert_eq!(warnings, [""; 0], "{text}");
    assert_close(value, expected, 1e-9);
}

fn at_time(text: &str, measure: &str, time: &str) -> f64 {
    let table = Job::new("m", text).curve(time).unwrap_or_else(|error| panic!("{error}")).table().unwrap();
    table.rows[0].numbers.iter().find(|number| number.name == measure).unwrap_or_else(|| panic!("{table:?}")).value
}

/// The kind of the first mistake, and the text after each of its fixes, which stay within one line.
fn mended(text: &str) -> (&'static str, Vec<String>) {
    let found =
        Job::new("m", text).eval().map_or_else(|error| error.diagnostics().to_vec(), |answer| answer.warnings());
    let first =
        found.iter().find(|diagnostic| diagnostic.is_error).or(found.first()).unwrap_or_else(|| panic!("{text}"));
    let fixed = |fix: &sojourn::Fix| {
        let mut lines: Vec<Vec<char>> = text.lines().map(|line| line.chars().collect()).collect();
        lines[fix.span.start.0 - 1].splice(fix.span.start.1 - 1..fix.span.end.1 - 1, fix.text.chars());
        lines.iter().map(String::from_iter).collect::<Vec<_>>().join("\n")
    };
    (first.kind, first.fixes.iter().map(fixed).collect())
}

#[test]
fn states_that_differ_in_case_are_two() {
    let text = "(O, S) → (O, Fr) : 0.1;  (O, Fr) → (O, S) : 1;  (O, Fr) → (O, FR) : 0.5\n\
                (O, FR) → (Fw, FR) : 0.1;  (Fw, FR) → (O, S) : 1\nFailed states: (Fw, FR)";
    assert_close(read(text, "MTSF").0, 42.0, 1e-12);
    let (value, warnings) = read("Both up → Failed : 2;  Failed → both up : 1\nFailed states: Failed", "A0");
    assert_close(value, 1.0 / 3.0, 1e-12);
    assert_eq!(warnings.len(), 1);
}

#[test]
fn a_size_is_a_parameter() {
    let text = "S_i → S_{i+1} : 2λ + (n - 2 - i) α,  i = 0, ..., n-2\nS_i → S_{i-1} : min(i, 2) μ,  i = 1, ..., n-1\n\
                Failed states: S_{n-1}\nn = 5, λ = 0.1, α = 0.02, μ = 1";
    let table = Model::parse(text).unwrap().job().vary("n=3,4,5").sweep().unwrap().table().unwrap();
    for (row, n) in table.rows.iter().zip(3..=5) {
        // The mean time from each state to the next.
        let onward = |before: f64, i: i32| (1.0 + f64::from(i.min(2)) * before) / (0.2 + f64::from(n - 2 - i) * 0.02);
        let times = (0..n - 1).scan(0.0, |time, i| Some(std::mem::replace(time, onward(*time, i))).map(|_| *time));
        assert_close(row.numbers[0].value, times.sum(), 1e-12);
    }
    assert_eq!(table.rows.len(), 3);
}

#[test]
fn any_sum_of_probabilities_is_a_measure() {
    for model in [TWO_STATES, TWO_ARROWS] {
        assert_quiet(&format!("{model}W(t) = P0(t) + 0.5 P1(t)"), "W", 0.875);
        assert_quiet(&format!("{model}Output = 100 P0 + 20 P1"), "Output", 80.0);
        let up_time = 0.75 * 2.0 + (1.0 - (-8.0f64).exp()) / 16.0;
        assert_close(at_time(&format!("{model}Ep(t) = 10 ∫_0^t P0(u) du - t"), "Ep", "2"), 10.0 * up_time - 2.0, 1e-8);
        let mean = format!("{model}Mean(t) = (1/t) ∫_0^t P0(u) du");
        assert_close(at_time(&mean, "Mean", "2"), up_time / 2.0, 1e-8);
        assert_quiet(&mean, "Mean", 0.75);
        assert_says(&run("eval -", format!("{model}U = ∫_0^10 P1(t) dt")).err, "write U(t) = ∫_0^t");
    }
    assert_quiet("Up → Down : 1;  Down → Up : 3\nW(t) = P_Up(t) + 0.5 P_Down(t)", "W", 0.875);
    assert_quiet("(0, 0) → (0, 1) : 1;  (0, 1) → (0, 0) : 3\nW(t) = P_{0,0}(t) + 0.5 P_{0,1}(t)", "W", 0.875);
    assert_quiet("Q = [[-1, 1, 0], [2, -3, 1], [0, 2, -2]]\nA(t) = π0(t) + π1(t)", "A", 6.0 / 7.0);
    assert_quiet(
        &format!("{TWO_ARROWS}V0: S0 → S1\nCost = 100 ∫_0^∞ e^{{-0.1 t}} dV0(t)"),
        "Cost",
        100.0 * 3.1 / (0.1 * 4.1),
    );
}

#[test]
fn equations_have_many_forms() {
    for text in [
        "P0(t + Δt) = P0(t) (1 - λ Δt) + P1(t) μ Δt\nP1(t + Δt) = P0(t) λ Δt + P1(t) (1 - μ Δt)\nP0(0) = 1",
        "P0(t + dt) - P0(t) = -λ P0(t) dt + μ P1(t) dt + o(dt)\n(P1(t + dt) - P1(t))/dt = λ P0(t) - μ P1(t)\nP0(0) = 1",
        "P0(t + h) = P0(t) (1 - λh) + μ h P1(t) + o(h)\nP1(t + h) = λh P0(t) + (1 - μh) P1(t) + o(h)\nP0(0) = 1",
        "\\begin{cases}\nP0'(t) = -λ P0(t) + μ P1(t) \\\\\nP1'(t) = λ P0(t) - μ P1(t)\n\\end{cases}\nP0(0) = 1 and 0 otherwise",
        "λ P_0 = μ P_{repair}\nP_0 + P_{repair} = 1",
        "Boundary conditions:\nP0(0) = 1\nP0'(t) = -λ P0(t) + μ P1(t)\nP1'(t) = λ P0(t) - μ P1(t)\nParticular case:",
        "Q = \\begin{matrix} & S1 & S0 \\\\ S1 & -μ & μ \\\\ S0 & λ & -λ \\end{matrix}",
    ] {
        assert_quiet(&format!("{text}\nλ = 1, μ = 3"), "P0", 0.75);
    }
    let decay = (-2.0f64).exp();
    assert_close(at_time(&TWO_STATES.replace("P0(0) = 1", "P0(0) = 0"), "P0", "0.5"), 0.75 * (1.0 - decay), 1e-8);
    let backward =
        "P_{00}'(t) = P_{10}(t) - P_{00}(t)\nP_{10}'(t) = 3 (P_{00}(t) - P_{10}(t))\nP_{00}(0) = 1, P_{10}(0) = 0";
    assert_close(at_time(backward, "P00", "0.5"), 0.75 + 0.25 * decay, 1e-8);
    assert_quiet(
        "T_0 = 1/(2λ) + T_1\nT_1 = 1/(λ + μ) + μ T_0/(λ + μ)\nMTTF = T_0\nλ = 0.01, μ = 0.5",
        "MTSF",
        0.53 / 0.0002,
    );
}

#[test]
fn numbers_are_read_as_programs_print_them() {
    assert_quiet("P = [[0. , 1. ], [0.5, 0.5]]", "P0", 1.0 / 3.0);
    assert_quiet(&format!("P = [[{0}, {0}, {0}], [1, 0, 0], [1, 0, 0]]", 1.0 / 3.0), "P0", 0.6);
    let rounded = |decimal: &str| format!("S0 → S1 : 1/100; S1 → S0 : μ\nFailed states: S1\nμ = 1/30 ≈ {decimal}");
    assert_quiet(&rounded("0.0333"), "A0", 10.0 / 13.0);
    assert_eq!(mended(&rounded("0.0343")).0, "conflict");
}

#[test]
fn a_hazard_rate_has_one_meaning() {
    assert_close(read(&format!("{AGED}η = 2, x = 1"), "P0").0, 20.0 / 21.0, 1e-12);
    let (value, warnings) = read(&format!("{AGED}η(x) = 2x, x = 1"), "P0");
    assert_close(value, 20.0 / 21.0, 1e-12);
    assert_eq!(warnings, ["fixed-age"]);
    let mean = integral(|x| (1.0 - x.exp()).exp(), 0.0, 6.0);
    assert_quiet(&format!("{AGED}η(x) = exp(x + ln(φ(x)))\nφ(x) = 1"), "P0", 1.0 / (1.0 + 0.1 * mean));
    assert_eq!(mended(&format!("{AGED}η(x) = 0.25\nS(x) = e^{{-x}}")).0, "conflict");
    assert_quiet(&format!("{AGED}η(x) = ν, ν = 0\nR(t) = P0(t)"), "MTSF", 10.0);
}

#[test]
fn a_declaration_wins_over_the_letters_of_a_name() {
    assert_quiet("S0 → S1 : 1/MTTF;  S1 → S0 : 1/MTTR\nFailed states: S1\nMTTF = 1000, MTTR = 10", "A0", 100.0 / 101.0);
    assert_quiet(&format!("{TWO_ARROWS}P r o f i t = e x p(0) A0"), "Profit", 0.75);
}

#[test]
fn a_measure_keeps_its_words() {
    let job = Job::new("m", format!("{TWO_ARROWS}Busy period due to repair: S1\nCost = 8 Busy period due to repair"));
    assert_close(job.eval().unwrap().numbers().last().unwrap().value, 2.0, 1e-12);
    for format in [Format::Text, Format::Latex, Format::Json] {
        assert_says(&job.eval().unwrap().write(format).unwrap(), "Busy period due to repair");
    }
}

#[test]
fn probabilities_of_a_step_are_not_taken_for_rates_in_silence() {
    let text = "S0 → S0 : 0.9;  S0 → S1 : 0.1;  S1 → S0 : 0.2;  S1 → S1 : 0.8\nFailed states: S1\n";
    assert_eq!(read(text, "A0").1, ["may-be-steps"]);
    assert_close(at_time(&format!("{text}t = 0, 1, 2, ..."), "A0", "2"), 0.83, 1e-12);
}

#[test]
fn a_near_miss_is_offered_its_edit() {
    for line in [
        "S1 → S0 α",
        "S1 → S0 = α",
        "S1 - S0 : α",
        "S1 => S0 : α",
        "S0 ← S1 : α",
        "S0 <- S1 : α",
        "S1 → S0 : α\nP0(0) = 1",
        "S1 → S0 : α\nFailed states S1",
        "S1 → S0 : α\nFailed sates: S1",
        "S1 → S0 : α\nFaild: S1",
        "S1 → S0 : α\nB0 = S0, S1",
        "S1 → S0 : g(t)\ng(t) = Gamma(2, 2α)",
        "S1 → S0 : h(t)\nh = Exponential(α)",
    ] {
        let failed = if line.contains("Fail") { "" } else { "Failed states: S1" };
        let text = format!("S0 → S1 : 1\n{line}\n{failed}\nα = 3");
        let (kind, fixed) = mended(&text);
        assert_quiet(fixed.first().unwrap_or_else(|| panic!("{line}: {kind} has no fix")), "A0", 0.75);
    }
    let readings = mended(&format!("{TWO_ARROWS}Profit = C0 A0\nC0 = 10,000")).1;
    assert_eq!(readings.iter().map(|text| read(text, "Profit").0).collect::<Vec<_>>(), [7.5, 7500.0]);
    let aged = "(∂/∂t + 1) P0(t) = ∫_0^∞ η(x) P2(x,t) dx\n(∂/∂t + ∂/∂x + 2) P1(x,t) = 0\n(∂/∂t + ∂/∂x + η(x)) P2(x,t) = 0\n\
                P1(0,t) = P0(t)\nP2(0,t) = 2 P1(0,t)\nP0(0) = 1, η(x) = 2";
    assert_quiet(&mended(aged).1[0], "P0", 0.5);
    assert_says(&refusal("eval -", "S_i → S_{i+1} : 1, i = 0, ..., n\nn = 30000"), "limit of 20000");
}

#[test]
fn a_value_is_set_however_the_file_gives_it() {
    for line in ["1/α = 2", "0.5 = α", "α = β = 0.5"] {
        let text = format!("S0 → S1 : 1;  S1 → S0 : α\nFailed states: S1\n{line}");
        let edited = Job::new("m", &text).edit(&Change::Value("α".into(), "4".into())).unwrap();
        assert_close(read(&edited, "A0").0, 0.8, 1e-12);
    }
}

#[test]
fn a_dash_that_opens_an_item_is_no_minus() {
    let paper = "A pump obeys\n\n$$P_0'(t) = -\\mu P_0(t)$$\n$$P_1'(t) = \\mu P_0(t)$$\n$$R(t) = P_0(t)$$\n\n\
                 - It starts with $P_0(0) = 1$\n  - The rate is $\\mu = 0.5$\n  - $\\lambda$ is not needed.\n";
    assert_quiet(&sojourn::extract(paper.as_bytes()).unwrap(), "MTSF", 2.0);
}

#[test]
fn what_stands_around_a_statement_changes_nothing() {
    for arrows in [
        "S0 → S1 : a;  S1 → S0 : 3\na = 1 ... (3)",
        "S0 → S1 : a;  S1 → S0 : 3\na = 1 ...(3b)",
        "S0 → S1 : a ...(1-3)\nS1 → S0 : 3\na = 1, ... (4)",
        "S0 → S1 : a...\nS1 → S0 : 3a.dt\na = 1",
        "S0 → S1 : 1;  S1 → S0 : g(t)\ng(t) = 3 e^{-3t}, t > 0 ... (3)",
        "S0 → S1 : 1;  S1 → S0 : g(t)\ng(t) = e^{-3t}, t > 0\n + 2 e^{-3t}",
        "S0 → S1 : C/100000;  S1 → S0 : 2D\nC = Rs. 1,00,000\nD = Rs 1 1/2",
        "S0 &=& (O, Cs) \\\\\n$S_1$ = $(Fr, Cs)$  (2)\nS1 → S0 : 3;  S0 → S1 : 1",
        "S_i → S_{i+1} : a, i < 1\nS1 → S0 : 3\na = 1",
        "S0 → S1 : 1;  S1 → S0 : \\sum_{1 ≤ i < 3} b_i\nb_i = i 1 ≤ i ≤ 2",
        "S0 → S1 : 1;  S1 → S0 : μ1(t)\nμ1 ~ Erlang(2, 6)",
        "- S0 → S(1) : 1\n- S1 → S0 : 3",
    ] {
        assert_quiet(&format!("{arrows}\nFailed\tstates: S1"), "A0", 0.75);
    }
    assert_quiet(&format!("{TWO_ARROWS}V0: from S0 → S1"), "V0", 0.75);
    assert_quiet("(2,0) = (O, Cs)\n(1,1) → (2,0) : 3;  (2,0) → (1,1) : 2\nFailed states: (1,1)", "MTSF", 0.5);
    for steps in ["t = 0, 1, 2, ..., ∞", "t = 0, 1, 2, etc."] {
        let text = format!("S0 → S1 : 0.1;  S1 → S0 : 0.2\nFailed states: S1\n{steps}");
        assert_close(at_time(&text, "A0", "2"), 0.83, 1e-12);
    }
}

#[test]
fn a_table_starts_at_its_first_source() {
    for table in [
        "to,from,rate\nS1,S0,2\nS0,S1,3",
        "from,to,rate,remark\nS0,S1,2.,wear\nS1,S0,\"3,\",repair",
        ",from,to,rate\n0,S0,S1,2\n1,S1,S0,3",
        "Next state,Current state,rate (1/h)\nS1,S0,2\nS0,S1,3",
        ",S0,S1\nS0,-2,3\nS1,2,-3",
        ",S0,S1\nS0,-2,2\nS1,3,-3",
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("t.csv"), table).unwrap();
        std::fs::write(folder.path().join("m.model"), "Transitions: t.csv\nFailed states: S1").unwrap();
        let run = run_in(folder.path(), &arguments("eval m.model"), b"");
        assert!(run.out.starts_with("MTSF = 0.5 ") && run.err.is_empty(), "{table}\n{}{}", run.out, run.err);
    }
    let paper = "| From | To | Rate |\n|--|--|--|\n| S0 | S1 | 0,5 |\n| S1 | S0 | 2 |\n\nThe failed state is S1.\n\n\
                 Thus $\\mu_0 = \\int_0^\\infty P(T > t) dt = 2$.\n";
    let draft = sojourn::extract(paper.as_bytes()).unwrap();
    assert_quiet(&draft, "MTSF", 2.0);
    assert_says(&draft, "0 that could not be read");
}

#[test]
fn a_diagram_has_functions_of_time_and_states_that_a_size_names() {
    assert_close(
        at_time(&format!("{TWO_ARROWS}U(t) = ∫_0^t A0(u) du"), "U", "2"),
        1.5 + (1.0 - (-8.0f64).exp()) / 16.0,
        1e-8,
    );
    assert_close(at_time(&format!("{TWO_ARROWS}Risk(t) = 1 - R(t)"), "Risk", "2"), 1.0 - (-2.0f64).exp(), 1e-8);
    assert_quiet("S_i → S_{i+1} : 2, i = 0, ..., n-1\nS_n → S0 : 1\nFailed states: S_n\nn = 3", "MTSF", 1.5);
    assert_quiet(&format!("{TWO_ARROWS}Repairer's R&D time: S1"), "Repairer's R&D time", 0.25);
    assert_eq!(mended(&format!("{TWO_ARROWS}Initially: S1")).0, "near-miss");
}

#[test]
fn a_line_that_is_no_arrow_and_no_list_is_told_so() {
    for (line, kind) in [
        ("S0 ↔ S1 : 1, 3", "several-arrows"),
        ("S0 <-> S1 : 2", "several-arrows"),
        ("S0 → S1 → S0 : 1", "several-arrows"),
        ("S0, S1 → S0 : 1", "several-arrows"),
        ("S1 → S0 : λ = 1", "equation-as-label"),
        ("S0: both up", "no-list-of-states"),
        ("Assumptions: the repair is perfect", "no-list-of-states"),
        ("B0: S_i, i ≥ 1", "endless-range"),
    ] {
        assert_eq!(mended(&format!("{TWO_ARROWS}{line}")).0, kind, "{line}");
    }
    assert_quiet("S0 → S1 : 1;  S1 → S0 : 3\nFailed states:\nS1", "A0", 0.75);
}

#[test]
fn a_limit_in_a_function_of_time_stays_a_limit() {
    let gap = 0.25 * (-2.0f64).exp();
    for lines in ["X(t) = P0(t) - P0(∞)", "A(t) = P0(t)\na = A(∞)\nX(t) = A(t) - a"] {
        assert_close(at_time(&format!("{TWO_STATES}{lines}"), "X", "0.5"), gap, 1e-7);
    }
    let excess = format!("{TWO_STATES}X(t) = \\int_0^t \\sum_{{i=0}}^{{0}} P_i(u) du - P0(∞) t");
    assert_close(at_time(&excess, "X", "0.5"), (0.25 - gap) / 4.0, 1e-7);
}

#[test]
fn measures_have_the_names_that_authors_give() {
    for model in [TWO_STATES, TWO_ARROWS] {
        let means = format!("{model}E(N) = 2 P1\nE[O] = 3 - E(N)\nLong-run cost = 8 P1");
        assert_quiet(&means, "EN", 0.5);
        assert_quiet(&means, "EO", 2.5);
        assert_quiet(&means, "Long-run cost", 2.0);
    }
    assert_quiet(
        "S_i → S_{i+1} : 2, i \\in \\{0, \\dots, n-1\\}\nS_n → S0 : 1\nUp: S0, S1, S2, ..., S_{n-1}\nn = 2",
        "MTSF",
        1.0,
    );
    assert_quiet(&format!("{TWO_STATES}P_i(0) = 0 for i ≠ 0"), "P0", 0.75);
}

#[test]
fn what_may_be_meant_otherwise_gets_a_message() {
    for (line, kind) in [
        ("Cost = 100 A0 (3.1)", "two-readings"),
        ("Cost = 100 A0    [4]", "two-readings"),
        ("S0 → S1 : 0.1 (2)", "two-readings"),
        ("S1 → S0 : Exp(2)", "law-as-label"),
        ("Initial condition: S1", "near-miss"),
        ("S_i → S_{i+1} : 1 - i, i = 0, ..., 0", "repeated-arrow"),
        ("X(t) = P0(t)\nX(t) = 2 P1(t)", "unused-statement"),
    ] {
        assert_eq!(mended(&format!("{TWO_ARROWS}{line}")).0, kind, "{line}");
    }
    assert_eq!(mended(&format!("{TWO_STATES}R(t) = 0.9 P0(t)")).0, "reliability-as-sum");
    for (header, kind) in [("from,to,cost,λ", "unknown-column"), ("from,to,cost,rate (x10^-3)", "scaled-column")] {
        let job = Job::new("m", "Transitions: t.csv\nFailed states: 1")
            .attach("t.csv", format!("{header}\n0,1,50,1\n1,0,20,3"));
        assert_eq!(job.eval().err().unwrap().diagnostics()[0].kind, kind);
    }
}
