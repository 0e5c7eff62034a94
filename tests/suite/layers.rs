//! A folder uses only those above it in ARCHITECTURE.md.

use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter((path.extension() == Some("rs".as_ref())).then(|| path.to_owned())),
    }
}

/// The layers, in the order of the table.
fn layers() -> Vec<&'static str> {
    let rows = include_str!("../../ARCHITECTURE.md").lines().filter_map(|line| line.strip_prefix("| `"));
    rows.filter_map(|row| Some(row.split_once("` |")?.0)).collect()
}

/// What must not stand in the file with these `modules`, although it comes from a layer above.
fn banned(modules: &[&str]) -> Vec<&'static str> {
    // No engine can run without a task.
    const COMPUTING: [&str; 3] = ["crate::syntax", "Task", "model::validate"];
    const ALGEBRA: [&str; 4] = ["Ring", "evaluate_", "value_of", "substitute"];
    const OUTSIDE: [&str; 5] = ["clap", "std::fs", "std::io::std", "println!", "std::env"];
    match modules {
        ["cli", ..] => Vec::new(),
        ["engine", ..] => [&["crate::syntax"][..], &OUTSIDE].concat(),
        ["output", "render", ..] => [&COMPUTING[..], &ALGEBRA, &OUTSIDE].concat(),
        ["output", ..] => [&COMPUTING[..], &OUTSIDE].concat(),
        _ => OUTSIDE.into(),
    }
}

/// What is wrong with `code`, in the file with these `modules`.
fn offences(modules: &[&str], code: &str) -> Vec<String> {
    let (layers, layer) = (layers(), modules[0]);
    let own = layers.iter().position(|other| *other == layer).unwrap_or_else(|| panic!("{layer} is in no layer"));
    let lines: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let depth = modules.len() + usize::from(lines.contains(&"mod tests {"));
    let mut code = lines.join("\n").replace(&"super::".repeat(depth), "crate::");
    if layer == "output" {
        code = code.replace("crate::syntax::Source;", "");
    }
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let used = code.split("crate::").skip(1).map(|path| path.split(|letter| !is_word(letter)).next().unwrap());
    // Only the command may go through the root of the crate, which offers the whole library.
    let is_allowed = |used: &&str| layers.iter().position(|other| other == used).map_or(layer == "cli", |at| at <= own);
    let words = banned(modules).into_iter().filter(|word| code.contains(word));
    used.filter(|used| !is_allowed(used)).chain(words).map(String::from).collect()
}

#[test]
fn no_folder_uses_one_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(&root) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let modules: Vec<&str> = path.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        if !matches!(modules[0], "lib" | "main") {
            let found = offences(&modules, &std::fs::read_to_string(&file).unwrap());
            assert!(found.is_empty(), "{} uses {found:?}", path.display());
        }
    }
}

#[test]
fn each_way_to_reach_a_lower_layer_is_noticed() {
    let law = ["model", "law"];
    assert_eq!(offences(&law, "use crate::math::algebra::Expr;\nuse crate::engine::Task;"), ["engine"]);
    assert_eq!(offences(&law, "let level = super::super::output::f();"), ["output"]);
    assert_eq!(offences(&law, "use crate::{Level, Verdict};").len(), 1);
    assert_eq!(offences(&["engine", "task"], "use crate::syntax::Source;"), ["crate::syntax"]);
    assert_eq!(offences(&["output", "render"], "Ring::tidy(&x); std::fs::read(y)"), ["Ring", "std::fs"]);
    assert_eq!(offences(&["output"], "use crate::syntax::Source;\nuse crate::syntax::Tree;"), ["crate::syntax"]);
}
