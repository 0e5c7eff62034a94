//! The text of a picture, as runs of letters that are each upright or italic, and on or off the baseline.

use crate::math::notation::{Math, Piece};
use crate::output::present::{Inline, Prose};

/// From the middle of a small letter down to the baseline, in points.
pub(super) const DROP: f64 = 2.8;
pub(super) const SCRIPT_SCALE: f64 = 0.72;
const RAISED: f64 = -4.0;
const LOWERED: f64 = 2.4;

pub(super) struct Run {
    pub(super) text: String,
    /// Down from the baseline.
    pub(super) shift: f64,
    pub(super) is_italic: bool,
    pub(super) has_bar: bool,
}

fn upright(text: impl Into<String>, shift: f64) -> Run {
    Run { text: text.into(), shift, is_italic: false, has_bar: false }
}

fn add(math: &Math, shift: f64, runs: &mut Vec<Run>) {
    match math {
        Math::Number(digits) => match digits.replace('-', "−").split_once('e') {
            Some((mantissa, power)) => {
                runs.extend([upright(format!("{mantissa}×10"), shift), upright(power, shift + RAISED)])
            }
            None => runs.push(upright(digits.replace('-', "−"), shift)),
        },
        Math::Name(name) => {
            runs.push(Run {
                text: name.stem.to_string(),
                shift,
                is_italic: name.stem.chars().count() == 1,
                has_bar: name.bar,
            });
            runs.push(upright("′".repeat(name.primes.into()), shift));
            runs.push(upright(name.short_index(), shift + LOWERED));
            runs.push(upright(name.label.to_string() + &"*".repeat(name.stars.into()), shift + RAISED));
        }
        Math::Power(parts) => [(&parts[0], shift), (&parts[1], shift + RAISED)]
            .into_iter()
            .for_each(|(part, shift)| add(part, shift, runs)),
        Math::Root(inner) => {
            runs.push(upright("√", shift));
            add(&inner.clone().bracketed(), shift, runs);
        }
        Math::Sum(_) | Math::Product(_) | Math::Fraction(_) | Math::Bracket(_) | Math::Call(..) => {
            for piece in math.pieces() {
                let text = match piece {
                    Piece::Whole(part) => {
                        add(part, shift, runs);
                        continue;
                    }
                    Piece::Sign(sign @ ('+' | '−')) if shift == 0.0 => format!(" {sign} "),
                    Piece::Sign(sign) => sign.to_string(),
                    Piece::Negative => "−".into(),
                    Piece::Open { .. } => "(".into(),
                    Piece::Close { .. } => ")".into(),
                    _ => "\u{200a}".into(),
                };
                runs.push(upright(text, shift));
            }
        }
        other => runs.push(upright(other.to_string(), shift)),
    }
}

pub(super) fn runs(prose: &Prose) -> Vec<Run> {
    let mut runs = Vec::new();
    for part in &prose.0 {
        match part {
            Inline::Math(math) => add(math, 0.0, &mut runs),
            Inline::Words(text) | Inline::Quote(text) => runs.push(upright(text, 0.0)),
            Inline::Reference(number) => runs.push(upright(format!("({number})"), 0.0)),
        }
    }
    runs.retain(|run| !run.text.is_empty());
    runs
}
