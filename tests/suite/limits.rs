//! Input that is far too large is refused by name, and no file is lost.

use crate::support::*;

#[test]
fn each_limit_is_named() {
    let with = |line: &str| format!("{}\n{line}", unpublished(COLD));
    assert_says(
        &refusal("solve -", with(&format!("x = {}1{}", "(".repeat(200_000), ")".repeat(200_000)))),
        "limit of 100",
    );
    assert_says(&refusal("solve -", with(&format!("x = {}1", "√".repeat(200_000)))), "limit of 100");
    assert_says(&refusal("solve - --in parameters", with("X = A0 (x+y+z)^999999999")), "limit of 30000 on exponents");
    assert_says(&refusal("solve - --in parameters --max-terms 1000", with("X = A0 + (x+y+z)^300")), "--max-terms");
    assert_says(&refusal("eval -", with("x = 1e999999999")), "limit of 30000");
    assert_says(&refusal("eval -", with("X = A0 9^9^9^9")), "limit of 10^(10^14)");
    assert_says(&refusal("eval -", with(&format!("x = {}", "∫_u^t dv ∫_v^t du ".repeat(5000)))), "limit of 100");
    assert_says(&refusal("eval -", with(&format!("x_i = 1, i = 1{}", ", ..., 20000, 1, 2".repeat(200)))), "error");
    assert_says(&refusal("sweep - --vary lambda=1:2:100000 --vary alpha=1:2:1e30", COLD), "--max-points");
    assert_says(&refusal("eval - --max-megabytes 1", with(&"#".repeat(1_000_001))), "--max-megabytes");
    assert_says(&refusal("curve - --at 1e12", model("discrete")), "limit on work");
}

#[test]
fn a_complete_graph_is_refused_multiplied_out_and_solved_nested() {
    let row = |i: usize| {
        format!(
            "A{i}(t) = M{i}(t){}\n",
            (0..25).filter(|j| *j != i).map(|j| format!(" + q{i},{j}(t) © A{j}(t)")).collect::<String>()
        )
    };
    let model: String = (0..25).map(row).collect();
    assert_says(&refusal("solve - --expand --max-terms 30000", &model), "the nested form has no such limit");
    assert_says(&output("solve -", &model), "S_n names a part");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    use std::process::{Command, Stdio};
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = Command::new(env!("CARGO_BIN_EXE_sojourn"))
        .args(["example", "degraded"])
        .stdout(writer)
        .stderr(Stdio::null())
        .status()
        .unwrap();
    assert_eq!(status.code(), Some(0));
}

#[test]
fn no_file_is_lost_or_half_written() {
    let folder = tempfile::tempdir().unwrap();
    let (path, status) =
        (|name: &str| folder.path().join(name), |line: &str| run_in(folder.path(), &arguments(line), b"").status);
    std::fs::write(path("m.model"), COLD).unwrap();
    std::fs::write(path("old.html"), "old").unwrap();
    assert_eq!(
        [
            status("solve m.model -o ./m.model"),
            status("report m.model --set λ=-1 -o old.html"),
            status("solve m.model -o none/x.txt")
        ],
        [2; 3]
    );
    assert_eq!(["m.model", "old.html"].map(|name| std::fs::read_to_string(path(name)).unwrap()), [COLD, "old"]);
    assert_eq!(status("report m.model -o old.html"), 0);
    assert!(std::fs::read_to_string(path("old.html")).unwrap().ends_with("</html>\n"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
