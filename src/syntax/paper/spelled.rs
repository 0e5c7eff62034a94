//! Writes tokens in one spelling: plainly, to search a paper's sentences, and in the model language, for its draft.

use crate::syntax::tree::{
    Commas, Dialect, Kind, Tokens, Unit, join_spaced_words, lex, mark_numbers, mark_units, sign,
};
use std::ops::Range;

/// The tokens of a paper, or of a part of one.
pub fn tokens_of(paper: &str) -> Tokens {
    let mut tokens = Tokens::default();
    lex(&mut tokens, paper, Dialect::Plain);
    let all = 0..tokens.len();
    join_spaced_words(&mut tokens, all.clone());
    mark_numbers(&mut tokens, all.clone(), Commas::default());
    mark_units(&mut tokens, all);
    tokens
}

/// The factors that a unit stands for.
fn factors(unit: &Unit) -> String {
    let power = if unit.power == 0 { String::new() } else { format!("·10^{{{}}}", unit.power) };
    power + &unit.divisor.as_ref().map(|divisor| format!("/{divisor}")).unwrap_or_default()
}

fn add_plainly(tokens: &Tokens, at: usize, out: &mut String) {
    match tokens.kind(at) {
        Kind::Space(width) => out.push_str(&"   "[..width.into()]),
        Kind::Remark | Kind::Separator | Kind::Sign(sign::MIXED) => out.push(' '),
        Kind::Gap => out.push('\t'),
        Kind::RowEnd => out.push('⏎'),
        Kind::Prose => out.push('¶'),
        Kind::LineEnd => out.push('\n'),
        Kind::Unit(number) => out.push_str(&factors(&tokens.units()[number as usize])),
        Kind::Sign(sign::FRACTION) => out.push_str("\\frac"),
        Kind::Sign(sign::BINOMIAL) => out.push_str("\\binom"),
        Kind::Sign(sign::DOTS) => out.push_str("..."),
        Kind::Sign('≈') => out.push('='),
        // A bare percent sign would start a comment.
        Kind::Sign('%') if tokens.span(at).range().len() > 1 => out.push_str("·10^{-2}"),
        _ => tokens.spell(at, out),
    }
}

/// Some tokens as plain text, in which each can be found again.
pub struct Plain {
    pub text: String,
    /// Where the text of each token starts, and where the last ends.
    starts: Vec<usize>,
    first: usize,
}

impl Plain {
    pub fn of(tokens: &Tokens, range: Range<usize>) -> Self {
        let mut plain = Self { text: String::new(), starts: vec![0], first: range.start };
        for at in range {
            add_plainly(tokens, at, &mut plain.text);
            plain.starts.push(plain.text.len());
        }
        plain
    }

    /// The place in the text of some tokens.
    pub fn place(&self, tokens: Range<usize>) -> Range<usize> {
        self.starts[tokens.start - self.first]..self.starts[tokens.end - self.first]
    }

    /// The tokens that start within a place of the text.
    pub fn tokens(&self, place: Range<usize>) -> Range<usize> {
        let first_from =
            |at: usize| self.first + self.starts[..self.starts.len() - 1].partition_point(|start| *start < at);
        first_from(place.start)..first_from(place.end)
    }
}

/// Some tokens as one line of a model file.
pub fn line(tokens: &Tokens, range: Range<usize>) -> String {
    let mut text = String::new();
    for at in range.clone() {
        let meaning = match tokens.sign(at) {
            Some('≈') if (range.start..at).any(|before| tokens.is(before, '=')) => "≈",
            Some(sign::HAT) => "^*",
            Some(sign::BAR) if text.ends_with(')') => "¯",
            Some(sign::BAR) => "bar",
            Some(sign::POINT) => " at ",
            Some(sign::OVER) => " \\over ",
            Some(sign::SET_UNDER) => " \\underset",
            Some(sign::SET_OVER) => " \\overset",
            Some(sign::CELL_END) => " & ",
            Some(sign::ROW_END) => " \\\\ ",
            Some('⟦') => "\\begin{vmatrix} ",
            Some('⟧') => " \\end{vmatrix}",
            Some('⟬') => " \\begin{pmatrix} ",
            Some('⟭') => " \\end{pmatrix}",
            Some('⦃') => "\\begin{cases} ",
            Some('⦄') => " \\end{cases}",
            // A star that starts a line was a superscript of the name before it.
            Some('*') if tokens.kind(tokens.previous(at)) == Kind::LineEnd => {
                text.truncate(text.trim_end().len());
                "*"
            }
            _ => {
                add_plainly(tokens, at, &mut text);
                continue;
            }
        };
        text.push_str(meaning);
    }
    text.replace(['⏎', '¶'], " ").split_whitespace().collect::<Vec<_>>().join(" ").replace(char::is_control, "?")
}
