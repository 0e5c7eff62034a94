//! Runs every command in the README and the docs, and compares what it prints with what stands there.
//!
//! A `console` block holds commands after `$ `, each followed by its output, in which a line `...` stands for any lines.
//! A block whose first line is `# FILE.model` or `# FILE.csv` is saved under that name first. A picture that a command
//! draws must be the one in docs/; `SOJOURN_DOCS=update` rewrites those, and the outputs that have no `...`.

use crate::support::*;
use std::path::Path;

fn fits(found: &[&str], shown: &[&str]) -> bool {
    match shown.split_first() {
        None => found.is_empty(),
        Some((&"...", rest)) => (0..=found.len()).any(|skipped| fits(&found[skipped..], rest)),
        Some((line, rest)) => found.first().is_some_and(|first| first.trim_end() == *line) && fits(&found[1..], rest),
    }
}

fn printed(line: &str, folder: &Path) -> String {
    line.split(" | ").fold(String::new(), |input, command| {
        let args = arguments(command);
        assert_eq!(args[0], "sojourn");
        let run = run_in(folder, &args[1..], input.as_bytes());
        assert!(run.status < 2 || !line.contains(" | "), "{}", run.err);
        if line.ends_with(command) { run.err + &run.out } else { run.out }
    })
}

#[test]
fn every_command_in_the_docs_prints_what_they_say() {
    let (root, updates) = (Path::new(env!("CARGO_MANIFEST_DIR")), std::env::var("SOJOURN_DOCS").is_ok());
    let pages = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        let mut updated = text.clone();
        std::fs::create_dir(folder.path().join("models")).unwrap();
        std::fs::read_dir(root.join("models")).unwrap().flatten().filter(|file| file.path().is_file()).for_each(
            |file| _ = std::fs::copy(file.path(), folder.path().join("models").join(file.file_name())).unwrap(),
        );
        for (kind, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if let Some((name, content)) = block
                .strip_prefix("# ")
                .and_then(|rest| rest.split_once('\n'))
                .filter(|(name, _)| !name.contains(' ') && name.contains('.'))
            {
                std::fs::write(folder.path().join(name), if name.ends_with(".model") { block } else { content })
                    .unwrap();
            }
            for (line, shown) in format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| kind == "console")
                .map(|entry| entry.split_once('\n').unwrap_or((entry, "")))
            {
                let found = printed(line, folder.path());
                if updates && !shown.contains("...") {
                    updated = updated.replacen(
                        format!("$ {line}\n{}", shown.trim_end()).trim_end(),
                        format!("$ {line}\n{found}").trim_end(),
                        1,
                    );
                } else {
                    assert!(
                        fits(
                            &found.trim_end().lines().collect::<Vec<_>>(),
                            &shown.trim_end().lines().collect::<Vec<_>>()
                        ),
                        "{}: {line}\n{found}",
                        page.display()
                    );
                }
                commands += 1;
            }
        }
        for picture in std::fs::read_dir(folder.path())
            .unwrap()
            .flatten()
            .filter(|file| file.path().extension().is_some_and(|extension| extension == "svg"))
        {
            let (drawn, kept) =
                (std::fs::read_to_string(picture.path()).unwrap(), root.join("docs").join(picture.file_name()));
            if updates {
                std::fs::write(kept, drawn).unwrap()
            } else {
                assert!(std::fs::read_to_string(&kept).unwrap() == drawn, "{} is out of date", kept.display())
            }
        }
        if updated != text {
            std::fs::write(page, updated).unwrap();
        }
    }
    assert!(commands >= 15);
}

#[test]
fn the_example_in_each_help_runs() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("cold.model", COLD.into()),
        ("diagram.model", model("cold-standby-diagram")),
        ("age.model", model("age-replacement")),
        ("paper.tex", include_str!("../papers/sample.tex").into()),
        ("table.csv", "lambda,MTSF\n0.01,5200\n".into()),
    ];
    files.iter().for_each(|(name, text): &(&str, String)| std::fs::write(folder.path().join(name), text).unwrap());
    for command in [
        "solve",
        "eval",
        "check",
        "sweep",
        "root",
        "optimize",
        "curve",
        "sensitivity",
        "report",
        "extract",
        "example",
        "completions",
        "derive",
        "simulate",
        "compare",
        "diagram",
        "transform",
        "invert",
        "export",
    ] {
        let help = output(&format!("{command} --help"), "");
        let example = help.split_once("Example:\n  sojourn ").unwrap_or_else(|| panic!("{help}")).1;
        let run = run_in(folder.path(), &arguments(example), b"");
        assert_eq!((run.status, example.split(' ').next()), (0, Some(command)), "{}", run.err);
    }
}
