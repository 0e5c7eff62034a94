//! Gestures and fixes are edits of the text, after which the model means what the gesture said.

use crate::support::*;
use sojourn::{Change, Job};

fn after(text: &str, changes: impl IntoIterator<Item = Change>) -> String {
    changes.into_iter().fold(text.into(), |text, change| Job::new("m", &text).edit(&change).unwrap())
}

fn arrow(from: &str, to: &str, label: &str) -> Change {
    Change::Arrow(from.into(), to.into(), label.into())
}

#[test]
fn cold_standby_can_be_drawn_from_nothing() {
    let states = [0.0, 1.0, 2.0].map(|across| Change::AddState([across, 0.0]));
    let arrows = [arrow("S0", "S1", "λ"), arrow("S1", "S0", "α"), arrow("S1", "S2", "2λ"), arrow("S2", "S1", "α")];
    let values =
        [("λ", "1"), ("α", "0.5"), ("λ", "0.01")].map(|(name, value)| Change::Value(name.into(), value.into()));
    let rest = [arrow("S1", "S2", "λ"), Change::MarkFailed("S2".into())];
    let mut text = String::new();
    for change in states.into_iter().chain(arrows).chain(rest).chain(values) {
        text = after(&text, [change]);
        Job::new("m", &text).diagram().unwrap();
    }
    assert_close(value(&text, "", "MTSF"), 5200.0, 1e-13);
}

#[test]
fn removing_keeps_comments_neighbours_and_claims() {
    let text = "S3 = (Fr, (a, b))\nS0 → S1 : λ;  S0 → S3 : λ;  S1 → S0 : α  # first\nS3 → S0 : α  # second\n\
                S1 → S2 : λ, S2 → S1 : α\nFailed states: S2,  # third\n  S3\nV0: S0 → S3\nλ = 0.01, α = 0.5\n\
                published:\nMTSF = 5200\n";
    let edited = after(text, [Change::Place(vec![("S3".into(), [1.0, 2.0])]), Change::RemoveState("S3".into())]);
    assert!(["# first", "# second", "# third"].iter().all(|comment| edited.contains(comment)), "{edited}");
    assert!(!edited.contains("S3") && edited.contains("V0: none"), "{edited}");
    assert_says(&output("check -", &edited), "1 holds");
    for label in ["λ; λ = 2", "λ\nS0 → S2 : 1", "λ # a"] {
        assert!(Job::new("m", text).edit(&arrow("S0", "S1", label)).is_err());
    }
    assert!(Job::new("m", COLD).edit(&arrow("S0", "S1", "λ")).is_err());
}

#[test]
fn marking_changes_one_state_whatever_the_lists() {
    let standings = |text: &str| -> Vec<String> {
        let states = json("diagram -", text)["states"].as_array().unwrap().clone();
        states.iter().map(|state| state["standing"].as_str().unwrap().into()).collect()
    };
    let mut random = fastrand::Rng::with_seed(15);
    for lists in
        ["Failed states: S3", "Up states: S0 to S2", "Up states: all but S2, S3; Failed state: 3", "Down states: S2"]
    {
        let mut text = format!("S0 → S1 : 1;  S1 → S2 : 1;  S2 → S3 : 1;  S3 → S0 : 1\n{lists}\n");
        let mut expected = standings(&text);
        for _ in 0..10 {
            let (state, kind) = (random.usize(1..4), random.usize(..3));
            text = after(&text, [[Change::MarkUp, Change::MarkDown, Change::MarkFailed][kind](format!("S{state}"))]);
            expected[state] = ["up", "down", "failed"][kind].into();
            assert_eq!(standings(&text), expected, "{text}");
        }
    }
}

#[test]
fn each_fix_gives_the_text_that_its_repair_names() {
    let cases = [
        ("Q01(t) Ⓢ φ1(t)", "Q01(t) Ⓢ φ0(t)", "Q01(t) Ⓢ φ1(t)"),
        ("Q01(t) Ⓢ φ1(t)", "Q_{01}(t) Ⓢ \\phi_{0}\\left(t\\right)", "Ⓢ φ1\\left(t\\right)"),
        ("Q10(t) Ⓢ φ0(t)", "Q20(t) Ⓢ φ0(t)", "Q10(t) Ⓢ φ0(t)"),
        ("q01(t) © A1(t)", "q01(t) © B1(t)", "q01(t) © A1(t)"),
        ("g(t) = α e^{-αt}", "g ~ Exponentail(α)", "Exponential(α)"),
        ("λ = 0.01", "λ = 0,01", "λ = 0.01"),
        ("λ = 0.01", "λ = 1%", "λ = 1\\%"),
        ("λ = 0.01", "λ = 1/200α", "λ = 1/(200 α)"),
        ("C0 = 100", "C0 = 10 0", "C0 = 100"),
    ];
    for (right, slip, mended) in cases {
        let text = COLD.replacen(right, slip, 1);
        let found =
            Job::new("m", &text).eval().map_or_else(|error| error.diagnostics().to_vec(), |done| done.warnings());
        let fix = found.iter().flat_map(|found| &found.fixes).next().unwrap_or_else(|| panic!("{slip}: {found:?}"));
        let offset = |(line, column): (usize, usize)| {
            let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
            start + text[start..].chars().take(column - 1).map(char::len_utf8).sum::<usize>()
        };
        let text = [&text[..offset(fix.span.start)], &fix.text, &text[offset(fix.span.end)..]].concat();
        assert_says(&text, mended);
        assert_eq!(run("eval -", &text).err, "", "{slip}");
        assert_close(value(&text, "", "MTSF"), 5200.0, 1e-13);
    }
}
