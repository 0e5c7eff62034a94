//! Presentation MathML, which browsers show and Word turns into its own equations.

use crate::names::Name;
use crate::notation::Math;
use crate::present::{Block, Inline, Prose};

/// Text for HTML, MathML or SVG, in which nothing acts as markup.
pub fn escape(text: &str) -> String {
    let printable = text.replace(|letter: char| letter.is_control() && letter != '\n', " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn tag(name: &str, content: impl AsRef<str>) -> String {
    format!("<{name}>{}</{name}>", content.as_ref())
}

fn sign(text: &str) -> String {
    tag("mo", text)
}

fn bracket(text: &str, stretches: bool) -> String {
    format!("<mo stretchy=\"{stretches}\">{text}</mo>")
}

fn script(text: &str) -> String {
    tag(if text.starts_with(char::is_alphabetic) { "mi" } else { "mn" }, escape(text))
}

fn name(name: &Name) -> String {
    let stem = tag("mi", escape(&name.stem));
    let stem = if name.bar { format!("<mover accent=\"true\">{stem}<mo>‾</mo></mover>") } else { stem };
    let label = Some(name.label.as_str()).filter(|label| !label.is_empty()).map(script);
    let marks = "∗".repeat(name.stars.into()) + &"′".repeat(name.primes.into());
    let marks = label.unwrap_or_default() + &if marks.is_empty() { marks } else { tag("mtext", marks) };
    match (name.index.is_empty(), marks.is_empty()) {
        (true, true) => stem,
        (false, true) => tag("msub", stem + &script(&name.short_index())),
        (true, false) => tag("msup", stem + &tag("mrow", marks)),
        (false, false) => tag("msubsup", stem + &script(&name.short_index()) + &tag("mrow", marks)),
    }
}

fn joined(parts: &[Math], separator: &str) -> String {
    parts.iter().map(element).collect::<Vec<_>>().join(separator)
}

fn enclosed(parts: &[Math]) -> String {
    let is_tall = parts.iter().any(Math::is_tall);
    tag("mrow", bracket("(", is_tall) + &joined(parts, &sign(",")) + &bracket(")", is_tall))
}

fn signed(i: usize, (is_negative, term): &(bool, Math)) -> String {
    let lead = if *is_negative {
        sign("−")
    } else if i > 0 {
        sign("+")
    } else {
        String::new()
    };
    lead + &element(term)
}

/// What stands before the factor at position `i`.
fn times(i: usize, factor: &Math, space: &str) -> String {
    match i {
        0 => String::new(),
        _ if factor.starts_with_digit() => sign("⋅"),
        _ => space.into(),
    }
}

fn element(math: &Math) -> String {
    match math {
        Math::Number(digits) => match digits.replace('-', "−").split_once('e') {
            Some((mantissa, power)) => {
                tag("mrow", tag("mn", mantissa) + &sign("×") + &tag("msup", tag("mn", "10") + &tag("mn", power)))
            }
            None => tag("mn", digits.replace('-', "−")),
        },
        Math::Name(own) => name(own),
        Math::Word(word) => tag("mi", word),
        Math::Infinity => tag("mn", "∞"),
        Math::Sum(terms) => tag("mrow", terms.iter().enumerate().map(|(i, term)| signed(i, term)).collect::<String>()),
        Math::Product(factors) => tag(
            "mrow",
            factors
                .iter()
                .enumerate()
                .map(|(i, factor)| times(i, factor, "<mspace width=\"0.1em\"/>") + &element(factor))
                .collect::<String>(),
        ),
        Math::Convolution { parts, is_stieltjes } => {
            tag("mrow", joined(parts, &sign(if *is_stieltjes { "⊛" } else { "⊙" })))
        }
        Math::Fraction(parts) => tag("mfrac", joined(&parts[..], "")),
        Math::Power(parts) => tag("msup", joined(&parts[..], "")),
        Math::Root(inner) => tag("msqrt", element(inner)),
        Math::Bracket(inner) => enclosed(std::slice::from_ref(inner)),
        Math::Call(head, args) => tag("mrow", element(head) + &enclosed(args)),
        Math::Integral(parts) => {
            let differential = "<mspace width=\"0.2em\"/><mi>d</mi>".to_owned() + &element(&parts[0]);
            tag("mrow", tag("msubsup", sign("∫") + &joined(&parts[1..3], "")) + &element(&parts[3]) + &differential)
        }
        Math::Summation(parts) => {
            let from = tag("mrow", joined(&parts[..2], &sign("=")));
            tag("mrow", tag("munderover", sign("∑") + &from + &element(&parts[2])) + &element(&parts[3]))
        }
        Math::Limit(parts) => tag(
            "mrow",
            tag("munder", sign("lim") + &tag("mrow", joined(&parts[..2], &sign("→")))) + &element(&parts[2]),
        ),
        Math::Drawn(parts) => tag("mrow", joined(&parts[..], &sign("∼"))),
        Math::Determinant(rows) | Math::Matrix(rows) => {
            let row =
                |row: &Vec<Math>| tag("mtr", row.iter().map(|cell| tag("mtd", element(cell))).collect::<String>());
            // Borders stand in for stretched bars, which need a mathematical font.
            let rows: String = rows.iter().map(row).collect();
            match math {
                Math::Matrix(_) => {
                    tag("mrow", format!("<mo>(</mo><mtable style=\"border: 0\">{rows}</mtable><mo>)</mo>"))
                }
                _ => tag("mrow", format!("<mo class=\"bar\">|</mo><mtable>{rows}</mtable><mo class=\"bar\">|</mo>")),
            }
        }
    }
}

pub fn inline(math: &Math) -> String {
    tag("math", element(math))
}

/// Browsers do not break MathML, so a long formula becomes several, cut before its signs, which wrap as words do.
pub fn breakable(sides: &[Math]) -> String {
    fn cut(math: &Math, lead: String, pieces: &mut Vec<String>) {
        const LONGEST: usize = 60;
        let is_long = |math: &Math| math.to_string().chars().count() > LONGEST;
        match math {
            Math::Sum(terms) if is_long(math) => {
                for (i, (is_negative, term)) in terms.iter().enumerate() {
                    let own = if *is_negative || i > 0 {
                        format!("<mo form=\"infix\">{}</mo>", if *is_negative { "−" } else { "+" })
                    } else {
                        String::new()
                    };
                    cut(term, if i == 0 { lead.clone() + &own } else { own }, pieces);
                }
            }
            Math::Product(factors) if is_long(math) => {
                factors.iter().enumerate().for_each(|(i, factor)| {
                    cut(factor, if i == 0 { lead.clone() } else { times(i, factor, "") }, pieces)
                });
            }
            Math::Fraction(parts) if parts.iter().any(is_long) => {
                cut(&parts[0].clone().bracketed(), lead, pieces);
                cut(&parts[1].clone().bracketed(), sign("/"), pieces);
            }
            Math::Bracket(inner) if is_long(math) => {
                cut(inner, lead + &bracket("(", false), pieces);
                pieces.last_mut().into_iter().for_each(|last| last.push_str(&bracket(")", false)));
            }
            _ => pieces.push(lead + &element(math)),
        }
    }
    let mut pieces = Vec::new();
    sides
        .iter()
        .enumerate()
        .for_each(|(i, side)| cut(side, if i > 0 { sign("=") } else { String::new() }, &mut pieces));
    pieces.iter().map(|piece| format!("<math displaystyle=\"true\">{piece}</math>")).collect::<Vec<_>>().join("<wbr>")
}

/// One `math` element with a row for each line, as Word takes it from the clipboard.
pub fn document(blocks: &[Block]) -> String {
    let words = |prose: &Prose| {
        let part = |part: &Inline| match part {
            Inline::Words(text) | Inline::Quote(text) => tag("mtext", escape(text).replace(' ', "\u{a0}")),
            Inline::Math(math) => element(math),
        };
        prose.0.iter().map(part).collect::<String>()
    };
    let row = |block: &Block| match block {
        Block::Heading(prose) | Block::Paragraph(prose) => Some(words(prose)),
        Block::Equation(sides) => Some(joined(sides, &sign("="))),
        Block::Table(_) | Block::Figure(_) => None,
    };
    let rows: String = blocks.iter().filter_map(row).map(|row| tag("mtr", tag("mtd", row)) + "\n").collect();
    format!(
        "<math xmlns=\"http://www.w3.org/1998/Math/MathML\" display=\"block\">\n<mtable columnalign=\"left\">\n{rows}</mtable>\n</math>\n"
    )
}
