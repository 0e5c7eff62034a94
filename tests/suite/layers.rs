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

/// What is wrong with `code`, in a file that lies `depth` modules deep in `layer`.
fn offences(layer: &str, depth: usize, code: &str) -> Vec<String> {
    let layers = layers();
    let own = layers.iter().position(|other| *other == layer).unwrap_or_else(|| panic!("{layer} is in no layer"));
    let code: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code =
        code.join("\n").replace(&"super::".repeat(depth + usize::from(code.contains(&"mod tests {"))), "crate::");
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let used = code.split("crate::").skip(1).map(|path| path.split(|letter| !is_word(letter)).next().unwrap());
    // Only the command may go through the root of the crate, which offers the whole library.
    let is_allowed = |used: &&str| layers.iter().position(|other| other == used).map_or(layer == "cli", |at| at <= own);
    let banned: &[&str] = match layer {
        "render" => {
            &["crate::transform", "crate::chain", "crate::validate", "Ring", "evaluate_", "value_of", "substitute"]
        }
        _ => &[],
    };
    let outside = ["clap", "std::fs", "std::io::std", "println!", "std::env"].iter().filter(|_| layer != "cli");
    let words = banned.iter().chain(outside).copied().filter(|word| code.contains(word));
    used.filter(|used| !is_allowed(used)).chain(words).map(String::from).collect()
}

#[test]
fn no_folder_uses_one_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(&root) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let modules: Vec<&str> = path.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        if !matches!(modules[0], "lib" | "main") {
            let found = offences(modules[0], modules.len(), &std::fs::read_to_string(&file).unwrap());
            assert!(found.is_empty(), "{} uses {found:?}", path.display());
        }
    }
}

#[test]
fn each_way_to_reach_a_lower_layer_is_noticed() {
    assert_eq!(offences("model", 2, "use crate::algebra::Expr;\nuse crate::solve::Level;"), ["solve"]);
    assert_eq!(offences("model", 2, "let level = super::super::render::f();"), ["render"]);
    assert_eq!(offences("model", 2, "use crate::{Level, Verdict};").len(), 1);
    assert_eq!(offences("render", 2, "Ring::tidy(&x); std::fs::read(y)"), ["Ring", "std::fs"]);
}
