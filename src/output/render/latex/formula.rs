//! Formulas in LaTeX, for amsmath.

use std::fmt::Write;

use crate::math::names::{Name, greek_name};
use crate::math::notation::{Math, Piece};

fn letters(text: &str) -> String {
    let mut out = String::new();
    for letter in text.chars() {
        match greek_name(letter) {
            Some(name) => _ = write!(out, "\\{name} "),
            None if letter.is_ascii_alphanumeric() || "(),.".contains(letter) => out.push(letter),
            None if letter == '′' => out.push('\''),
            None if letter == 'ⁿ' => out.push_str("^n"),
            None => out.push('?'),
        }
    }
    out.trim_end().to_owned()
}

pub fn name(name: &Name) -> String {
    let stem = if name.is_in_words() {
        format!("\\text{{{}}}", super::words::escape(&name.stem))
    } else if name.stem.trim_end_matches('′').chars().count() > 1 {
        format!("\\mathrm{{{}}}", letters(&name.stem))
    } else if name.stem.ends_with('′') {
        format!("{{{}}}", letters(&name.stem))
    } else {
        letters(&name.stem)
    };
    let mut out = if name.bar { format!("\\overline{{{stem}}}") } else { stem };
    if !name.index.is_empty() {
        _ = write!(out, "_{{{}}}", letters(&name.short_index()));
    }
    let marks =
        [letters(name.label.as_str()), "*".repeat(name.stars.into()), "\\prime".repeat(name.primes.into())].concat();
    if !marks.is_empty() {
        _ = write!(out, "^{{{marks}}}");
    }
    out
}

fn joined(parts: &[Math], separator: &str) -> String {
    parts.iter().map(formula).collect::<Vec<_>>().join(separator)
}

fn enclosed(parts: &[Math]) -> String {
    let is_tall = parts.iter().any(Math::is_tall);
    piece(Piece::Open { is_tall }) + &joined(parts, ", ") + &piece(Piece::Close { is_tall })
}

fn matrix(rows: &[Vec<Math>], kind: &str, [open, close]: [char; 2]) -> String {
    let body = rows.iter().map(|row| joined(row, " & ")).collect::<Vec<_>>().join(" \\\\\n  ");
    // vmatrix stops at ten columns.
    match rows.len() {
        ..=10 => format!("\\begin{{{kind}}}\n  {body}\n\\end{{{kind}}}"),
        size => format!("\\left{open}\\begin{{array}}{{{}}}\n  {body}\n\\end{{array}}\\right{close}", "c".repeat(size)),
    }
}

/// Brackets have a fixed size, since unlike \left and \right those may close on a later line.
pub(crate) fn piece(piece: Piece) -> String {
    match piece {
        Piece::Whole(math) => formula(math),
        Piece::Squeezed(math, room) => format!("\\resizebox{{{room:.0}pt}}{{!}}{{${}$}}", formula(math)),
        Piece::Sign('−') => " - ".into(),
        Piece::Sign('⋅') => " \\cdot ".into(),
        Piece::Sign('×') => "\\times ".into(),
        Piece::Sign('/') => " \\big/ ".into(),
        Piece::Sign(',') => ", ".into(),
        Piece::Sign('Ⓢ') => " \\mathbin{\\circledS} ".into(),
        Piece::Sign('©') => " \\mathbin{\\copyright} ".into(),
        Piece::Sign(sign) => format!(" {sign} "),
        Piece::Negative => "-".into(),
        Piece::Gap => " ".into(),
        Piece::Open { is_tall } => if is_tall { "\\Bigl(" } else { "(" }.into(),
        Piece::Close { is_tall } => if is_tall { "\\Bigr)" } else { ")" }.into(),
        Piece::Integral([from, to]) => format!("\\int_{{{}}}^{{{}}} ", formula(from), formula(to)),
        Piece::Differential(variable) => format!("\\,d{}", formula(variable)),
        Piece::Summation([variable, from, to]) => {
            format!("\\sum_{{{}={}}}^{{{}}} ", formula(variable), formula(from), formula(to))
        }
        Piece::Limit([variable, point]) => format!("\\lim_{{{} \\to {}}} ", formula(variable), formula(point)),
    }
}

/// `math` on one line.
pub(crate) fn formula(math: &Math) -> String {
    match math {
        Math::Number(digits) => digits
            .split_once('e')
            .map_or(digits.clone(), |(mantissa, power)| format!("{mantissa} \\times 10^{{{power}}}"))
            .replace('−', "-"),
        Math::Name(own) => name(own),
        Math::Word(word @ ("exp" | "ln" | "sin" | "cos" | "min" | "max")) => format!("\\{word}"),
        Math::Word(word) => format!("\\operatorname{{{}}}", word.replace('_', "\\_")),
        Math::Infinity => "\\infty".into(),
        Math::Fraction(parts) => format!("\\frac{{{}}}{{{}}}", formula(&parts[0]), formula(&parts[1])),
        Math::Power(parts) => format!("{}^{{{}}}", formula(&parts[0]), formula(&parts[1])),
        Math::Root(inner) => format!("\\sqrt{{{}}}", formula(inner)),
        Math::Bracket(inner) => enclosed(std::slice::from_ref(inner)),
        Math::Call(head, args) => formula(head) + &enclosed(args),
        Math::Determinant(rows) => matrix(rows, "vmatrix", ['|', '|']),
        Math::Matrix(rows) => matrix(rows, "pmatrix", ['(', ')']),
        Math::Drawn(parts) => joined(&parts[..], " \\sim "),
        _ => math.pieces().into_iter().map(piece).collect(),
    }
}
