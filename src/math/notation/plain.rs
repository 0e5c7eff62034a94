//! Takes a laid-out formula, and gives it in the model language: what is printed here can be read back.

use std::fmt::{self, Write};

use super::Math;
use super::lines::Line;
use crate::math::names::Name;

/// The width of a line of text.
pub const COLUMNS: usize = 100;

impl Line {
    fn words(&mut self, text: &str) {
        self.put(text, text.chars().count() as f32);
    }

    fn enclosed(&mut self, [open, close]: [&str; 2], parts: &[Math]) {
        const SHORT: f32 = 40.0;
        let (start, before) = (self.text.len(), self.width);
        self.words(open);
        self.depth += 1;
        for (i, part) in parts.iter().enumerate() {
            self.words(if i > 0 { ", " } else { "" });
            self.text(part);
        }
        self.depth -= 1;
        self.words(close);
        if self.width - before <= SHORT {
            self.join_from(start);
        }
    }

    fn text_within(&mut self, math: &Math, needs_brackets: bool) {
        if needs_brackets { self.enclosed(["(", ")"], std::slice::from_ref(math)) } else { self.text(math) }
    }

    fn script(&mut self, mark: &str, math: &Math) {
        self.words(mark);
        match math {
            Math::Number(_) | Math::Infinity => self.text(math),
            _ => self.words(&format!("{{{math}}}")),
        }
    }

    fn text(&mut self, math: &Math) {
        match math {
            Math::Number(digits) => self.words(digits),
            Math::Name(name) => {
                let start = self.text.len();
                _ = write!(self.text, "{name}");
                self.width += self.text[start..].chars().count() as f32;
            }
            Math::Word(word) => self.words(word),
            Math::Infinity => self.words("∞"),
            Math::Sum(terms) => {
                for (i, (is_negative, term)) in terms.iter().enumerate() {
                    if i > 0 {
                        self.seam(false);
                    }
                    self.words([["", "-"], [" + ", " - "]][usize::from(i > 0)][usize::from(*is_negative)]);
                    self.text(term);
                }
            }
            Math::Product(factors) => {
                for (i, factor) in factors.iter().enumerate() {
                    match (i.checked_sub(1).map(|i| &factors[i]), leading(factor)) {
                        (None, _) => {}
                        (Some(_), Math::Number(_)) => self.words(" · "),
                        (Some(Math::Number(_)), Math::Name(name)) if !name.stem.is_ascii() => {}
                        // A name before a bracket could be taken for a function.
                        (Some(Math::Name(name)), Math::Bracket(_)) if could_be_function(name) => self.words(" · "),
                        (Some(_), _) => {
                            self.seam(true);
                            self.words(" ");
                        }
                    }
                    self.text_within(factor, matches!(factor, Math::Fraction(_)));
                }
            }
            Math::Convolution { parts, is_stieltjes } => {
                for (i, part) in parts.iter().enumerate() {
                    self.words(if i == 0 {
                        ""
                    } else if *is_stieltjes {
                        " Ⓢ "
                    } else {
                        " © "
                    });
                    self.text(part);
                }
            }
            Math::Fraction(parts) => {
                let is_compound = |math: &Math| {
                    matches!(
                        math,
                        Math::Sum(_)
                            | Math::Fraction(_)
                            | Math::Convolution { .. }
                            | Math::Summation(_)
                            | Math::Limit(_)
                    )
                };
                self.text_within(&parts[0], is_compound(&parts[0]));
                self.seam(false);
                self.words("/");
                self.text_within(&parts[1], is_compound(&parts[1]) || matches!(parts[1], Math::Product(_)));
            }
            Math::Power(parts) => {
                self.text(&parts[0]);
                self.script("^", &parts[1]);
            }
            Math::Root(inner) => self.enclosed(["sqrt(", ")"], std::slice::from_ref(inner)),
            Math::Bracket(inner) => self.text_within(inner, true),
            Math::Call(head, args) => {
                self.text(head);
                self.enclosed(["(", ")"], args);
            }
            Math::Integral(parts) => {
                self.script("∫_", &parts[1]);
                self.script("^", &parts[2]);
                self.enclosed([" ", &format!(" d{}", parts[0])], &parts[3..]);
            }
            Math::Summation(parts) => {
                self.words(&format!("∑_{{{}={}}}", parts[0], parts[1]));
                self.script("^", &parts[2]);
                self.enclosed([" ", ""], &parts[3..]);
            }
            Math::Limit(parts) => self.enclosed([&format!("lim_{{{}→{}}} ", parts[0], parts[1]), ""], &parts[2..]),
            Math::Determinant(rows) => self.words(&format!("det([{}])", matrix_rows(rows, false).join(", "))),
            Math::Matrix(rows) => self.words(&format!("matrix([{}])", matrix_rows(rows, false).join(", "))),
            Math::Drawn(parts) => self.words(&format!("{} ~ {}", parts[0], parts[1])),
        }
    }
}

fn leading(math: &Math) -> &Math {
    if let Math::Power(parts) = math { &parts[0] } else { math }
}

fn could_be_function(name: &Name) -> bool {
    name.stars == 0 && matches!(name.stem.as_str(), "f" | "g" | "h" | "w" | "r" | "δ" | "Γ")
}

fn matrix_rows(rows: &[Vec<Math>], is_aligned: bool) -> Vec<String> {
    let cells: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(Math::to_string).collect()).collect();
    let width =
        |column: usize| cells.iter().map(|row| row[column].chars().count()).max().filter(|_| is_aligned).unwrap_or(0);
    let widths: Vec<usize> = (0..cells.len()).map(width).collect();
    let row = |row: &Vec<String>| {
        row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}")).collect::<Vec<_>>().join(", ")
    };
    cells.iter().map(|cells| format!("[{}]", row(cells))).collect()
}

impl fmt::Display for Math {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = Line::default();
        line.text(self);
        f.write_str(&line.text)
    }
}

/// A chain of equalities, broken to the width of a line.
pub fn equation(sides: &[Math]) -> String {
    if let [left, right @ (Math::Determinant(rows) | Math::Matrix(rows))] = sides {
        let word = if let Math::Matrix(_) = right { "matrix" } else { "det" };
        return format!("{left} = {word}([\n    {}])", matrix_rows(rows, true).join(",\n    "));
    }
    let mut line = Line::default();
    for (i, side) in sides.iter().enumerate() {
        if i > 1 {
            line.seam(false);
        }
        line.words(if i > 0 { " = " } else { "" });
        line.text(side);
    }
    let mut out = String::with_capacity(line.text.len() + line.text.len() / 8);
    for (i, (part, is_product)) in line.broken(COLUMNS as f32, 6.0).into_iter().enumerate() {
        out.extend([if i > 0 { "\n    " } else { "" }, if is_product { "· " } else { "" }, part]);
    }
    out
}
