//! What a release has read and offered stays as it was. The files in tests/released are never edited.

use crate::support::*;

#[path = "../released/1/program.rs"]
mod program;
#[path = "../released/1/uses.rs"]
mod uses;

#[test]
fn programs_for_the_first_release_still_run() {
    program::main().unwrap();
    uses::main().unwrap();
}

/// Each line has a model, its values, and the first letter of each verdict, as that release gave them.
#[test]
fn models_of_the_first_release_keep_their_meaning() {
    for line in include_str!("../released/1/results.txt").lines() {
        let (values, verdicts) = line.split_once('|').unwrap();
        let (name, values) = values.split_once(' ').unwrap();
        let file = format!("tests/released/1/{name}.model");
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
