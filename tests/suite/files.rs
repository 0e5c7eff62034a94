//! Nothing that the user did not ask to replace is lost.

use crate::support::*;

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cold.model"), COLD).unwrap();
    folder
}

#[test]
fn a_plot_and_its_table_need_two_files() {
    let folder = folder();
    let run = run_in(folder.path(), &arguments("sweep cold.model --vary alpha=1,2 --plot x.svg -o ./x.svg"), b"");
    assert_says(&run.err, "both the plot and the table would be written to x.svg");
    assert!(!folder.path().join("x.svg").exists());
}

#[test]
#[cfg(unix)]
fn streams_are_appended_to_and_links_are_followed() {
    let folder = folder();
    let shell = |script: &str| {
        let script = script.replace("sojourn", &format!("'{}'", env!("CARGO_BIN_EXE_sojourn")));
        let run = std::process::Command::new("sh").args(["-c", &script]).current_dir(folder.path()).output().unwrap();
        String::from_utf8([run.stdout, run.stderr].concat()).unwrap()
    };
    for stream in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "log >>"] {
        assert_says(
            &shell(&format!("echo kept > log; sojourn eval cold.model -o {stream} log; cat log")),
            "kept MTSF = 5200",
        );
    }
    assert_says(&shell("sojourn eval - -o cold.model < cold.model"), "is the input");
    assert_says(&shell("ln cold.model same; sojourn eval cold.model -o same"), "is the input");
    assert_says(
        &shell("sojourn sweep cold.model --vary alpha=1,2 --plot x.svg > x.svg"),
        "both the plot and the table",
    );
    assert_says(&shell("ln -s later link; sojourn eval cold.model -o link; test -L link && cat later"), "MTSF = 5200");
}
