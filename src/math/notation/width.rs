//! How wide a formula is on the page: an estimate in points, from Computer Modern at 10 pt.

use super::{Math, Piece};
use crate::math::names::Name;

const SCRIPT_SCALE: f32 = 0.82;

fn letters_width(text: &str) -> f32 {
    let width = |letter: char| match letter {
        '0'..='9' | 'p' | 'q' | 'g' | 'e' | 's' | 'r' | 't' | 'c' | 'b' | 'θ' => 5.1,
        ',' | '.' => 2.9,
        '(' | ')' => 3.9,
        'M' | 'W' => 10.8,
        'm' | 'w' => 8.8,
        _ if letter.is_uppercase() => 8.6,
        _ => 6.3,
    };
    text.chars().map(width).sum()
}

/// The width of upright text.
pub(crate) fn words_width(text: &str) -> f32 {
    let width = |letter: char| match letter {
        'i' | 'j' | 'l' | ',' | '.' | ';' | ':' | '\'' => 2.9,
        ' ' | 'f' | 't' | 'r' | 's' | 'I' | '(' | ')' | '-' => 3.8,
        'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '0'..='9' => 4.9,
        'm' | 'w' | 'M' | 'W' => 9.0,
        'a'..='z' => 5.5,
        '\u{2e80}'.. => 10.0,
        _ => 7.5,
    };
    text.chars().map(width).sum()
}

fn name_width(name: &Name) -> f32 {
    let marks = letters_width(name.label.as_str()) + 5.0 * f32::from(name.stars) + 3.0 * f32::from(name.primes);
    letters_width(&name.stem) + SCRIPT_SCALE * letters_width(&name.short_index()).max(marks) + 0.5
}

impl Piece<'_> {
    pub(crate) fn width(self) -> f32 {
        match self {
            Self::Whole(math) => math.width(),
            Self::Squeezed(_, room) => room,
            Self::Sign('=' | 'Ⓢ' | '©') => 13.6,
            Self::Sign('⋅' | '/') => 7.3,
            Self::Sign(',') => 4.5,
            Self::Sign(_) => 12.3,
            Self::Negative => 7.8,
            Self::Gap => 0.5,
            Self::Open { is_tall } | Self::Close { is_tall } => {
                if is_tall {
                    6.0
                } else {
                    3.9
                }
            }
            Self::Integral([from, to]) => 11.7 + SCRIPT_SCALE * (from.width() + to.width()),
            Self::Differential(_) => 12.0,
            Self::Summation([_, from, to]) => (from.width() + 14.0).max(to.width()),
            Self::Limit(_) => 19.0,
        }
    }
}

impl Math {
    pub(crate) fn width(&self) -> f32 {
        match self {
            Self::Number(digits) => letters_width(digits) + if digits.contains('e') { 18.0 } else { 0.0 },
            Self::Name(name) => name_width(name),
            Self::Word(word) => letters_width(word),
            Self::Infinity => 10.0,
            Self::Fraction(parts) => parts[0].width().max(parts[1].width()) + 2.4,
            Self::Power(parts) => parts[0].width() + SCRIPT_SCALE * parts[1].width(),
            Self::Root(inner) => inner.width() + 10.0,
            Self::Drawn(parts) => parts[0].width() + 13.4 + parts[1].width(),
            Self::Determinant(rows) | Self::Matrix(rows) => (0..rows.len())
                .map(|column| 11.0 + rows.iter().map(|row| row[column].width()).fold(0.0, f32::max))
                .sum(),
            _ => self.pieces().into_iter().map(Piece::width).sum(),
        }
    }
}

/// The width of a chain of equalities.
pub(crate) fn equation_width(sides: &[Math]) -> f32 {
    sides.iter().map(|side| side.width() + Piece::Sign('=').width()).sum::<f32>() - Piece::Sign('=').width()
}
