//! What a release has read and offered stays as it was. The files in tests/released are never edited.

use crate::support::*;

#[path = "../released/1/program.rs"]
mod program;
#[path = "../released/1/uses.rs"]
mod uses;
#[path = "../released/2/uses.rs"]
mod uses_of_second;

#[test]
fn programs_for_each_release_still_run() {
    program::main().unwrap();
    uses::main().unwrap();
    uses_of_second::main().unwrap();
}

#[test]
fn models_of_the_first_release_keep_their_meaning() {
    assert_same_results(1, include_str!("../released/1/results.txt"));
}

#[test]
fn models_of_the_second_release_keep_their_meaning() {
    assert_same_results(2, include_str!("../released/2/results.txt"));
}

/// Each line of `results` has a model, its values, and the first letter of each verdict, as `release` gave them.
fn assert_same_results(release: u32, results: &str) {
    for line in results.lines() {
        let (values, verdicts) = line.split_once('|').unwrap();
        let (name, values) = values.split_once(' ').unwrap();
        let file = format!("tests/released/{release}/{name}.model");
        let found = if values.is_empty() { Default::default() } else { json(&format!("eval {file}"), "") };
        for (measure, value) in values.split_whitespace().filter_map(|pair| pair.split_once('=')) {
            assert_close(float(&found["measures"][measure]["value"]), value.parse().unwrap(), 1e-10);
        }
        if !verdicts.is_empty() {
            let claims = json(&format!("check {file}"), "")["claims"].as_array().unwrap().clone();
            let letters: String = claims.iter().map(|claim| &claim["verdict"].as_str().unwrap()[..1]).collect();
            assert_eq!(letters, verdicts.trim(), "{name}");
        }
    }
}
