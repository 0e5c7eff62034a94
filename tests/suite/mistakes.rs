//! Each file in tests/mistakes says, in lines that start with `#!`, what must be reported of it.

use crate::support::*;

#[test]
fn each_mistake_is_reported_with_its_place_and_a_repair() {
    let mut files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mistakes"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    assert!(files.len() > 5);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let (found, expected) =
            (run("solve -", &text), text.lines().filter_map(|line| line.strip_prefix("#! ")).collect::<Vec<_>>());
        expected.iter().for_each(|words| assert_says(&found.err, words));
        assert_eq!(
            found.status,
            if expected.iter().any(|words| words.starts_with("error")) { 2 } else { 0 },
            "{}",
            found.err
        );
        let count = |start: &str| found.err.lines().filter(|line| line.trim_start().starts_with(start)).count();
        assert_eq!(
            [count("error") + count("warning"), count("-->"), count("= help")],
            [expected.len(); 3],
            "{}",
            found.err
        );
        snapshot(&format!("mistakes-{}", file.file_stem().unwrap().display()), &found.err);
    }
}

#[test]
fn mistakes_on_the_command_line_are_named() {
    assert_says(&run("eval - --set lamda1=2", COLD).err, "the model does not use λ1, so setting it has no effect");
    assert_says(&refusal("eval - --measure MTFS", COLD), "did you mean MTSF?");
    assert_says(&refusal("eval - --from 7", COLD), "--from 7: φ7 has no relation");
    assert_says(&refusal("eval nowhere.model", ""), "cannot read nowhere.model");
    assert_says(&refusal("eval -", "λ = 1"), "the file has no recursive relations");
}

#[test]
fn a_state_is_not_excused_by_another_with_the_same_densities() {
    let model = "q01(t) = a e^{-a t}, q12(t) = a e^{-a t}, q23(t) = a e^{-a t}, a = 2
                 φ0(t) = Q01(t) Ⓢ φ1(t), φ1(t) = Q12(t) Ⓢ φ2(t), φ2(t) = Q23(t)";
    assert_says(&refusal("eval - --set p12=0.5", model), "state 1 sum to 0.5");
    assert_says(&refusal("eval - --set μ1=-1", model), "μ1 is negative");
    assert_says(&output("sweep - --vary p12=0.5,1", model), "state 1 sum to 0.5");
    assert_eq!(refusal("eval -", model.replace("= a e", "= 2 a e")).matches("sum to 2, not 1").count(), 3);
}
