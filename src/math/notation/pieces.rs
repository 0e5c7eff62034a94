//! Cuts a formula into lines for any typeset format. A part that fits on a line is never cut, so that the breaks fall at
//! the outermost signs.

use super::{Line, Math};

/// A part of a formula that stands beside the others on a line.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Whole(&'a Math),
    /// A matrix, which must shrink to this width.
    Squeezed(&'a Math, f32),
    /// One of `= + − ⋅ × / , © Ⓢ`.
    Sign(char),
    /// A leading minus.
    Negative,
    /// What stands between two factors.
    Gap,
    Open {
        is_tall: bool,
    },
    Close {
        is_tall: bool,
    },
    /// The sign, with its bounds.
    Integral([&'a Math; 2]),
    Differential(&'a Math),
    Summation([&'a Math; 3]),
    Limit([&'a Math; 2]),
}

fn enclosed(parts: &[Math]) -> Vec<Piece<'_>> {
    let is_tall = parts.iter().any(Math::is_tall);
    let inside = parts.iter().flat_map(|part| [Piece::Sign(','), Piece::Whole(part)]).skip(1);
    std::iter::once(Piece::Open { is_tall }).chain(inside).chain([Piece::Close { is_tall }]).collect()
}

impl Math {
    /// Its outermost parts, side by side. A fraction gets a slash, and what cannot be cut gives none.
    pub(crate) fn pieces(&self) -> Vec<Piece<'_>> {
        use Piece::{Gap, Sign, Whole};
        match self {
            Self::Sum(terms) => {
                let signed = terms
                    .iter()
                    .flat_map(|(is_negative, term)| [Sign(if *is_negative { '−' } else { '+' }), Whole(term)]);
                terms
                    .first()
                    .filter(|first| first.0)
                    .map(|_| Piece::Negative)
                    .into_iter()
                    .chain(signed.skip(1))
                    .collect()
            }
            Self::Product(factors) => factors
                .iter()
                .flat_map(|factor| [if factor.starts_with_digit() { Sign('⋅') } else { Gap }, Whole(factor)])
                .skip(1)
                .collect(),
            Self::Convolution { parts, is_stieltjes } => parts
                .iter()
                .flat_map(|part| [Sign(if *is_stieltjes { 'Ⓢ' } else { '©' }), Whole(part)])
                .skip(1)
                .collect(),
            Self::Fraction(parts) => {
                let sides = parts.each_ref().map(|part| match part {
                    Self::Name(_) | Self::Number(_) | Self::Call(..) => vec![Whole(part)],
                    _ => enclosed(std::slice::from_ref(part)),
                });
                sides.join(&Sign('/'))
            }
            Self::Bracket(inner) => enclosed(std::slice::from_ref(inner)),
            Self::Call(head, args) => [vec![Whole(head)], enclosed(args)].concat(),
            Self::Integral(parts) => {
                vec![Piece::Integral([&parts[1], &parts[2]]), Whole(&parts[3]), Piece::Differential(&parts[0])]
            }
            Self::Summation(parts) => vec![Piece::Summation([&parts[0], &parts[1], &parts[2]]), Whole(&parts[3])],
            Self::Limit(parts) => vec![Piece::Limit([&parts[0], &parts[1]]), Whole(&parts[2])],
            _ => Vec::new(),
        }
    }
}

/// Writes the pieces of formulas in one format.
#[derive(Clone, Copy)]
pub(crate) struct Setter {
    pub(crate) write: fn(Piece) -> String,
    /// The widest part that stays whole.
    pub(crate) widest: f32,
}

impl Setter {
    fn add(self, piece: Piece, line: &mut Line) {
        let width = piece.width();
        match piece {
            Piece::Whole(math) if width > self.widest => return self.open(math, line),
            Piece::Sign('+' | '−' | '/') => line.seam(false),
            Piece::Gap => line.seam(true),
            Piece::Open { .. } => line.depth += 1,
            Piece::Close { .. } => line.depth -= 1,
            _ => {}
        }
        line.put(&(self.write)(piece), width);
    }

    fn open(self, math: &Math, line: &mut Line) {
        match (math, math.pieces()) {
            (Math::Determinant(_) | Math::Matrix(_), _) => self.add(Piece::Squeezed(math, self.widest), line),
            // The exponent goes with the closing bracket alone.
            (Math::Power(parts), _) if matches!(parts[0], Math::Bracket(_)) => {
                self.open(&parts[0], line);
                self.add(Piece::Whole(&Math::Power(Box::new([Math::Product(Vec::new()), parts[1].clone()]))), line);
            }
            (_, pieces) if pieces.is_empty() => line.put(&(self.write)(Piece::Whole(math)), math.width()),
            (_, pieces) => pieces.into_iter().for_each(|piece| self.add(piece, line)),
        }
    }

    /// A chain of equalities, with the places at which it may be cut. If `goes_on`, its left side stands elsewhere.
    pub(crate) fn line(self, sides: &[Math], goes_on: bool) -> Line {
        let mut line = Line::default();
        for (i, side) in sides.iter().enumerate() {
            let is_sum = matches!(side, Math::Sum(_));
            if i > 0 && !(is_sum && i == 1 && !goes_on) {
                line.seam(false);
            }
            if i > 0 || goes_on {
                self.add(Piece::Sign('='), &mut line);
            }
            if is_sum { self.open(side, &mut line) } else { self.add(Piece::Whole(side), &mut line) }
        }
        line
    }

    /// The same in lines of `width`. All but the first are to be indented.
    pub(crate) fn lines(write: fn(Piece) -> String, sides: &[Math], goes_on: bool, width: f32) -> Vec<String> {
        const INDENT: f32 = 25.0;
        let line = Self { write, widest: width - INDENT - 15.0 }.line(sides, goes_on);
        let marked =
            |(part, is_product): (&str, bool)| if is_product { write(Piece::Sign('×')) + part } else { part.into() };
        line.broken(width, INDENT).into_iter().map(marked).collect()
    }
}
