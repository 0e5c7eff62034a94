//! Runs the program, and holds the independent methods that its answers are compared with.

pub mod infix;
pub mod markov;
pub mod real;

use serde_json::Value as Json;

pub const COLD: &str = include_str!("../../../models/cold-standby.model");
pub const PAPERS: [&str; 5] = ["optical", "warm-standby", "degraded", "discrete", "satellite"];

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn model(name: &str) -> String {
    std::fs::read_to_string(format!("{}/models/{name}.model", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The path of a built-in model, or else of one among the tests' own.
pub fn path(name: &str) -> String {
    let paths = ["models", "models/units", "tests/diagrams", "tests/equations", "tests/units"]
        .map(|folder| format!("{folder}/{name}.model"));
    paths.into_iter().find(|path| std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path).exists()).unwrap()
}

pub fn text_of(name: &str) -> String {
    std::fs::read_to_string(format!("{}/{}", env!("CARGO_MANIFEST_DIR"), path(name))).unwrap()
}

/// The part of a model before its claims.
pub fn unpublished(model: &str) -> &str {
    model.split("\npublished:").next().unwrap()
}

pub fn claiming(model: &str, claims: &str) -> String {
    format!("{}\npublished:\n{claims}\n", unpublished(model))
}

/// Splits a command line at its spaces, outside double quotes.
pub fn arguments(line: &str) -> Vec<String> {
    let parts = line.split('"').enumerate();
    parts
        .flat_map(|(i, part)| if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .map(String::from)
        .collect()
}

pub fn run_in(folder: &std::path::Path, args: &[String], input: &[u8]) -> Run {
    let output = assert_cmd::Command::new(env!("CARGO_BIN_EXE_sojourn"))
        .current_dir(folder)
        .args(args)
        .write_stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let status = output.status.code().filter(|code| (0..=2).contains(code));
    Run { status: status.unwrap_or_else(|| panic!("{args:?} crashed: {err}")), out, err }
}

/// Runs `command`, whose file is `-`, on `input`.
pub fn run(command: &str, input: impl AsRef<[u8]>) -> Run {
    run_in(env!("CARGO_MANIFEST_DIR").as_ref(), &arguments(command), input.as_ref())
}

pub fn output(command: &str, input: impl AsRef<[u8]>) -> String {
    let run = run(command, input);
    assert!(run.status < 2, "{command}: {}", run.err);
    run.out
}

pub fn json(command: &str, input: impl AsRef<[u8]>) -> Json {
    serde_json::from_str(&output(&format!("{command} --format json"), input)).unwrap()
}

/// The message of a run that must be refused.
pub fn refusal(command: &str, input: impl AsRef<[u8]>) -> String {
    let run = run(command, input);
    assert_eq!(run.status, 2, "{command} gave {}", run.out);
    run.err
}

pub fn float(json: &Json) -> f64 {
    json.as_f64().unwrap_or_else(|| panic!("{json} is no number"))
}

pub fn value(model: &str, flags: &str, measure: &str) -> f64 {
    float(&json(&format!("eval - {flags} --measure {measure}"), model)["measures"][measure]["value"])
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
pub fn assert_says(text: &str, words: &str) {
    assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(words), "`{words}` is not in:\n{text}");
}

pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

/// Simpson's rule.
pub fn integral(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    const STEPS: usize = 20_000;
    let step = (to - from) / STEPS as f64;
    let weight = |i: usize| if i == 0 || i == STEPS { 1.0 } else { 2.0 + 2.0 * (i % 2) as f64 };
    (0..=STEPS).map(|i| weight(i) * f(from + step * i as f64)).sum::<f64>() * step / 3.0
}

/// Runs another program, which must succeed, and gives its output.
pub fn tool(program: &str, args: &[&str], folder: &std::path::Path) -> String {
    let output = std::process::Command::new(program)
        .args(args)
        .current_dir(folder)
        .output()
        .unwrap_or_else(|error| panic!("{program} is needed: {error}"));
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{program} failed: {text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

/// The text between the tags of any XML.
pub fn untagged(xml: &str) -> String {
    xml.split('<').map(|part| part.split_once('>').map_or(part, |pair| pair.1)).collect()
}

pub const DEGRADED_DIAGRAM: &str = include_str!("../../diagrams/degraded.model");
