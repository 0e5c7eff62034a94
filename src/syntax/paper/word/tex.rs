//! The LaTeX for the constructions that every equation editor has.

/// Stands for what could not be read, so that no equation around it is taken for whole.
pub const GAP: char = '\u{fffc}';

/// Characters as they are seen.
pub(super) fn literal(text: &str) -> String {
    text.replace('{', "\\{").replace('}', "\\}").replace('%', "\\%").replace(['$', '#', '\n'], " ")
}

pub(super) fn scripts(below: &str, above: &str) -> String {
    let shown = [('_', below), ('^', above)].into_iter().filter(|script| !script.1.trim().is_empty());
    let script = |(mark, text): (char, &str)| match text.trim() {
        primes if mark == '^' && primes.chars().all(|c| "'′″".contains(c)) => primes.to_owned(),
        text => format!("{mark}{{{text}}}"),
    };
    shown.map(script).collect()
}

pub(super) fn fraction(top: &str, bottom: &str) -> String {
    format!("\\frac{{{top}}}{{{bottom}}}")
}

pub(super) fn root(radicand: &str, degree: &str) -> String {
    match degree.trim() {
        "" => format!("\\sqrt{{{radicand}}}"),
        degree => format!("({radicand})^{{\\frac{{1}}{{{degree}}}}}"),
    }
}

/// `mark` is a combining character, or its spacing form.
pub(super) fn accented(base: &str, mark: char) -> String {
    match mark {
        '\u{304}' | '\u{305}' | '¯' | '‾' | '_' => format!("\\bar{{{base}}}"),
        '\u{302}' | '^' | 'ˆ' => format!("\\hat{{{base}}}"),
        '\u{303}' | '~' | '˜' => format!("\\tilde{{{base}}}"),
        '\u{307}' | '˙' => format!("\\dot{{{base}}}"),
        '\u{301}' => format!("{base}'"),
        '\u{308}' | '¨' => format!("{base}''"),
        _ => format!("{base}{GAP}"),
    }
}

const MATRIX: [&str; 2] = ["\\begin{matrix}", "\\end{matrix}"];

/// A matrix, or equations one below another: what stands around it tells which.
pub(super) fn grid(rows: &[Vec<String>]) -> String {
    match rows {
        [row] => row.join(" & "),
        _ => {
            let rows: Vec<String> = rows.iter().map(|row| row.join(" & ")).collect();
            format!("{} {} {}", MATRIX[0], rows.join(" \\\\ "), MATRIX[1])
        }
    }
}

pub(super) fn fenced(open: &str, inside: &str, close: &str) -> String {
    let rows = inside.trim().strip_prefix(MATRIX[0]).and_then(|rest| rest.strip_suffix(MATRIX[1]));
    match (open, rows.filter(|rows| !rows.contains(MATRIX[0])), close) {
        ("|", Some(rows), "|") => format!("\\begin{{vmatrix}}{rows}\\end{{vmatrix}}"),
        ("(" | "[", Some(rows), ")" | "]") if rows.contains('&') => {
            format!("\\begin{{pmatrix}}{rows}\\end{{pmatrix}}")
        }
        // A long sum, stacked inside its brackets.
        ("(" | "[" | "{", Some(rows), ")" | "]" | "}") if rows.split("\\\\").skip(1).all(goes_on) => {
            format!("({})", rows.replace("\\\\", " "))
        }
        ("{", Some(rows), "") if !rows.split("\\\\").all(is_equation) => {
            format!("\\begin{{cases}}{rows}\\end{{cases}}")
        }
        // A brace beside a system of equations.
        ("{", Some(_), "") | ("", Some(_), "}") => inside.into(),
        _ => format!("{}{inside}{}", literal(open), literal(close)),
    }
}

fn goes_on(row: &str) -> bool {
    row.trim_start().starts_with(['+', '-', '−'])
}

fn is_equation(row: &str) -> bool {
    row.split_once('=').is_some_and(|(left, _)| !left.trim_matches([' ', '&']).contains(['&', ',']))
}
