//! What is written for other programs is run by them. The tests that need more than Python are run by `.ci/run`.

use crate::support::*;
use std::path::Path;
use std::process::Command;

const CASES: [(&str, &str); 9] = [
    ("cold-standby", ""),
    ("cold-standby", "--set \"g ~ Weibull(2, 2)\""),
    ("cold-standby", "--set \"g ~ Gamma(2.5, gamma), gamma = 1.25\""),
    ("cold-standby", "--set \"g ~ Uniform(1, 3)\""),
    ("age-replacement", ""),
    ("parallel", ""),
    ("satellite", ""),
    ("discrete", ""),
    ("degraded", "--measure MTSF --measure A0"),
];

fn tool(program: &str, args: &[&str], folder: &Path) -> String {
    let output = Command::new(program)
        .args(args)
        .current_dir(folder)
        .output()
        .unwrap_or_else(|error| panic!("{program} is needed: {error}"));
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{program} failed: {text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

fn assert_code_agrees(format: &str, program: &str, args: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, flags) in CASES {
        let expected = json(&format!("eval - {flags}"), model(name));
        for level in ["probabilities", "distributions", "parameters"] {
            std::fs::write(
                folder.path().join("code"),
                output(&format!("solve - {flags} --in {level} --format {format}"), model(name)),
            )
            .unwrap();
            let printed = tool(program, args, folder.path());
            for (measure, right) in expected["measures"].as_object().unwrap() {
                let found =
                    printed.lines().find_map(|line| line.strip_prefix(&format!("{measure} ="))?.trim().parse().ok());
                assert_close(
                    found.unwrap_or_else(|| panic!("{name} {flags} {level}: {printed}")),
                    float(&right["value"]),
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn python_agrees_with_eval() {
    assert_code_agrees("python", if cfg!(windows) { "python" } else { "python3" }, &["code"]);
}

#[test]
#[ignore = "needs Maxima"]
fn maxima_agrees_with_eval() {
    assert_code_agrees(
        "maxima",
        "maxima",
        &["--very-quiet", "--batch-string=display2d: false$ batchload(\"./code\")$"],
    );
}

#[test]
#[ignore = "needs Octave"]
fn octave_runs_the_matlab_and_agrees_with_eval() {
    // Octave wants a script's functions before their use, and MATLAB after it.
    let script = "t = fileread('code'); i = [strfind(t, \"\\nfunction\"), numel(t)](1); eval(t(i:end)); eval(t(1:i));";
    assert_code_agrees("matlab", "octave-cli", &["--quiet", "--no-init-file", "--eval", script]);
}

#[test]
fn the_other_formats_are_recorded() {
    for format in ["mathematica", "matlab", "mathml"] {
        snapshot(
            format,
            &output(
                &format!(
                    "solve - --in distributions --measure MTSF --format {format} --set \"g ~ Weibull(2, D), D = 2\""
                ),
                COLD,
            ),
        );
    }
}

fn compiled(folder: &Path, name: &str) {
    tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name], folder);
    let log = String::from_utf8_lossy(&std::fs::read(folder.join(name).with_extension("log")).unwrap()).into_owned();
    assert!(
        !log.contains("Overfull") && !log.contains("Missing character"),
        "{name}: {:?}",
        log.lines().filter(|line| line.contains("Overfull")).collect::<Vec<_>>()
    );
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_with_no_overfull_line() {
    let folder = tempfile::tempdir().unwrap();
    let varied = [
        "--vary alpha=0.1:1:10 --vary lambda11=0.001,0.002",
        "",
        "--vary lambda=0.001:0.1:30:log",
        "--vary p=0.01:0.1:10",
        "--vary lambda=0.001:0.1:20",
    ];
    for (name, vary) in PAPERS.into_iter().zip(varied) {
        let file = format!("{name} 100%_#&\\input{{x}}.model");
        std::fs::write(folder.path().join(&file), model(name)).unwrap();
        assert_eq!(
            run_in(folder.path(), &arguments(&format!("report \"{file}\" {vary} -o report.tex")), b"").status,
            0
        );
        compiled(folder.path(), "report.tex");
        let parts =
            ["solve - --steps", "solve - --in distributions", "solve - --in parameters --measure MTSF", "check -"]
                .map(|command| output(&format!("{command} --format latex"), model(name)));
        std::fs::write(folder.path().join("parts.tex"), format!("\\documentclass{{article}}\\usepackage{{amsmath,amssymb,graphicx}}\\begin{{document}}\n{}\\end{{document}}", parts.join("\n"))).unwrap();
        compiled(folder.path(), "parts.tex");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_lays_out_its_formulas_and_copies_them_in_a_browser() {
    let probe = "<script>
        navigator.clipboard.writeText = async (text) => (document.body.dataset.copied = text);
        [...document.querySelectorAll('button')].find((button) => button.dataset.latex.includes('MTSF')).click();
        const fraction = document.querySelector('mfrac');
        document.body.dataset.stacked = fraction.children[0].getBoundingClientRect().bottom <= fraction.children[1].getBoundingClientRect().top;
        document.body.dataset.fits = document.documentElement.scrollWidth <= innerWidth;
        document.body.dataset.fetched = performance.getEntriesByType('resource').length;
    </script>";
    let folder = tempfile::tempdir().unwrap();
    // Chromium will not start as root with its sandbox on.
    let sandbox = (cfg!(unix) && tool("id", &["-u"], folder.path()).trim() == "0").then_some("--no-sandbox");
    for name in PAPERS {
        std::fs::write(folder.path().join("page.html"), output("report - --format html", model(name)) + probe).unwrap();
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --user-data-dir=profile --window-size=1000,800 --dump-dom page.html";
        let page = tool("chromium", &sandbox.into_iter().chain(flags.split(' ')).collect::<Vec<_>>(), folder.path());
        let body = page.lines().find(|line| line.starts_with("<body")).unwrap();
        ["data-copied=\"\\mathrm{MTSF} = ", "data-stacked=\"true\"", "data-fits=\"true\"", "data-fetched=\"0\""]
            .iter()
            .for_each(|mark| assert_says(body, mark));
    }
}

#[test]
fn the_users_text_stays_text() {
    let model = claiming(COLD, "</p><script>alert(1)</script> \\input{x} = 1");
    let (page, document) = (output("report - --format html", &model), output("report - --format latex", &model));
    assert!(page.contains("&lt;/p&gt;&lt;script&gt;") && page.matches("<script>").count() == 1);
    assert!(!document.contains("\\input"));
}
