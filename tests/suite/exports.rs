//! What is written for other programs is run by them. The tests that need more than Python are run by `.ci/run`.

use crate::random_diagrams::random_diagram;
use crate::support::*;
use std::path::Path;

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

/// Every named law, peaked and wide, then other functions, and names that some language has a use for.
const SETTINGS: [&str; 28] = [
    "g ~ Weibull(3, 0.01), λ = 1",
    "g ~ Exponential(1e-4)",
    "g ~ Erlang(30, 1000)",
    "g ~ Gamma(400.5, 2)",
    "g ~ Gamma(0.3, 0.01)",
    "g ~ Weibull(2, 0.001)",
    "g ~ Weibull(100, 10000), λ = 1e-4",
    "g ~ Weibull(0.4, 50)",
    "g ~ Rayleigh(0.001)",
    "g ~ Rayleigh(3000)",
    "g ~ Lognormal(5, 0.01)",
    "g ~ Lognormal(-3, 2)",
    "g ~ Lognormal(mu, sigma), mu = 3, sigma = 0.001",
    "g ~ Uniform(99.9, 100)",
    "g ~ Uniform(0, 5000)",
    "g ~ Deterministic(7)",
    "g ~ Lindley(0.01)",
    "g ~ Lindley(50)",
    "g ~ InverseGaussian(40, 1e6)",
    "g ~ InverseGaussian(2, 0.05)",
    "G(x) = 1 - x^{-3}, x ≥ 1",
    "g(t) = 2 K0(2 sqrt(t))",
    "g(t) = e^{-t-1} I0(2 sqrt(t))",
    "λ = time1, time1 = 0.02, g ~ Weibull(2, 2)",
    "λ = und, und = 0.02",
    "λ = until, until = 0.02",
    "λ = integral1, integral1 = 0.02, g ~ Weibull(2, 2)",
    "λ = area, area = 0.02, g ~ Weibull(x, y), x = 2, y = 3",
];

/// A format, and the program that runs a file of it that is called `code`.
struct Language {
    format: &'static str,
    program: &'static str,
    args: &'static [&'static str],
}

const PYTHON: Language =
    Language { format: "python", program: if cfg!(windows) { "python" } else { "python3" }, args: &["code"] };
const MAXIMA: Language = Language {
    format: "maxima",
    program: "maxima",
    args: &["--very-quiet", "--batch-string=display2d: false$ batchload(\"./code\")$"],
};
const OCTAVE: Language =
    Language { format: "matlab", program: "octave-cli", args: &["--quiet", "--no-init-file", "code"] };
const LEVELS: [&str; 3] = ["probabilities", "distributions", "parameters"];

impl Language {
    /// `expected` is what `eval` gave.
    fn assert_gives(&self, code: &str, expected: &serde_json::Value, case: &str) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("code"), code).unwrap();
        println!("{case}");
        let printed = tool(self.program, self.args, folder.path());
        for (measure, right) in expected["measures"].as_object().unwrap() {
            let Some(right) = right["value"].as_f64() else { continue };
            let found =
                printed.lines().find_map(|line| line.strip_prefix(&format!("{measure} ="))?.trim().parse().ok());
            let is_close = |found: f64| (found - right).abs() <= 1e-8 * right.abs();
            assert!(found.is_some_and(is_close), "{case}: {measure} in {printed} is not {right}");
        }
    }

    fn assert_agrees_on_laws(&self) {
        let models = CASES.map(|(name, flags)| (name, flags.to_owned(), &LEVELS[..]));
        let settings = SETTINGS
            .map(|line| ("cold-standby", format!("--measure MTSF --measure A0 --set \"{line}\""), &LEVELS[2..]));
        for (name, flags, levels) in models.into_iter().chain(settings) {
            let expected = json(&format!("eval - {flags}"), model(name));
            for level in levels {
                let code = output(&format!("solve - {flags} --in {level} --format {}", self.format), model(name));
                self.assert_gives(&code, &expected, &format!("{name} {flags} {level}"));
            }
        }
    }

    /// At each level, and staged. It gives the number of programs that were run.
    fn assert_agrees_in_every_form(&self, text: &str, flags: &str) -> usize {
        let expected = json(&format!("eval - {flags}"), text);
        let mut count = 0;
        for form in LEVELS.into_iter().chain(["parameters --staged"]) {
            let written = run(&format!("solve - {flags} --in {form} --format {}", self.format), text);
            // A model may have no formula at some level, and a program may come with a warning of its own.
            if written.status == 0 && !written.err.contains("at the file's values") {
                let mut expected = expected.clone();
                let measures = expected["measures"].as_object_mut().unwrap();
                measures.retain(|name, _| written.out.contains(name.as_str()) || !written.err.contains(name.as_str()));
                self.assert_gives(&written.out, &expected, &format!("{form}\n{text}"));
                count += 1;
            }
        }
        count
    }

    fn assert_agrees_on_all_models(&self) {
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
            let path = file.unwrap().path();
            // That paper gives no values.
            if path.is_file() && !path.ends_with("warm-standby.model") {
                // Each integral of a matrix's exponential takes these programs seconds.
                let flags = if path.ends_with("weather.model") { "--measure MTSF" } else { "" };
                assert!(
                    self.assert_agrees_in_every_form(&std::fs::read_to_string(&path).unwrap(), flags) >= 1,
                    "{path:?}"
                );
            }
        }
        let laws = [
            ["Erlang(2, 1)", "Erlang(2, 2)", "Erlang(2, 3)"],
            ["Weibull(2, 1.5)", "Uniform(0.5, 2)", "Exponential(1)"],
        ];
        let diagrams = (0..45).map(|seed| random_diagram(seed, laws[usize::from(seed % 6 == 0)]));
        let with_values =
            diagrams.filter(|text| run("eval -", text).status == 0 && !run("derive -", text).out.contains("transient"));
        let count: usize = with_values.map(|text| self.assert_agrees_in_every_form(&text, "")).sum();
        assert!(count >= 60, "{count}");
    }
}

#[test]
fn python_agrees_with_eval() {
    PYTHON.assert_agrees_on_laws();
    let through_two_states = "S0 → S1 : λ\nS1 → S0 : g(t);  S1 → S2 : λ\nS2 → S1 : g(t);  S2 → S3 : λ\nS3 → S2 : g(t)\n\
        Failed states: S3\ng ~ Erlang(2, α), λ = 0.1, α = 1";
    assert_eq!(PYTHON.assert_agrees_in_every_form(through_two_states, ""), 4);
}

#[test]
#[ignore = "takes minutes"]
fn python_of_every_model_agrees_with_eval() {
    PYTHON.assert_agrees_on_all_models();
}

#[test]
#[ignore = "needs Maxima"]
fn maxima_agrees_with_eval() {
    MAXIMA.assert_agrees_on_laws();
    MAXIMA.assert_agrees_on_all_models();
}

#[test]
#[ignore = "needs Octave"]
fn octave_runs_the_matlab_and_agrees_with_eval() {
    OCTAVE.assert_agrees_on_laws();
    OCTAVE.assert_agrees_on_all_models();
}

#[test]
fn a_program_that_would_lose_its_digits_comes_with_a_warning() {
    let warning = |values: &str| {
        run(&format!("solve - --in parameters --format python --set \"g ~ Uniform(1, 2), {values}\""), COLD).err
    };
    assert_says(&warning("λ = 1e-7"), "subtracts nearly equal numbers");
    assert!(!warning("λ = 0.1").contains("subtracts"));
}

#[test]
fn names_that_prism_has_a_use_for_are_changed() {
    for name in ["observable", "popta", "minmax"] {
        let model = format!("S0 → S1 : {name};  S1 → S0 : 2\nFailed states: S1\n{name} = 1");
        let text = output("export - --to prism", model);
        assert!(text.contains(&format!("const double {name}")) && !text.contains(&format!(" {name} ")), "{text}");
    }
}

#[test]
fn the_other_formats_are_recorded() {
    assert_says(
        &output("solve - --in parameters --set \"λ = Log2, Log2 = 1\" --format mathematica", COLD),
        "Log2$ = 1;",
    );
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
        let body = page.split_once("<body").unwrap().1.split_once("<h1").unwrap().0;
        ["\\mathrm{MTSF} = ", "data-stacked=\"true\"", "data-fits=\"true\"", "data-fetched=\"0\""]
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
