//! Presentation MathML, which browsers show and Word turns into its own equations.

use crate::math::names::Name;
use crate::math::notation::{Math, Piece, Setter};
use crate::output::present::{Block, Inline, Prose};

/// Text for HTML or any XML, in which nothing acts as markup.
pub(crate) fn escape(text: &str) -> String {
    let printable = text.replace(
        |letter: char| letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) fn tag(name: &str, content: impl AsRef<str>) -> String {
    format!("<{name}>{}</{name}>", content.as_ref())
}

fn sign(text: &str) -> String {
    tag("mo", text)
}

fn script(text: &str) -> String {
    tag(if text.starts_with(char::is_alphabetic) { "mi" } else { "mn" }, escape(text))
}

fn name(name: &Name) -> String {
    let stem = tag("mi", escape(&name.stem));
    let stem = if name.bar { format!("<mover accent=\"true\">{stem}<mo>¯</mo></mover>") } else { stem };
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

fn joined<const FOR_WORD: bool>(parts: &[Math], separator: &str) -> String {
    parts.iter().map(element::<FOR_WORD>).collect::<Vec<_>>().join(separator)
}

/// Word lets only the brackets of `mfenced` grow, and browsers do not know that element.
fn piece<const FOR_WORD: bool>(piece: Piece) -> String {
    match piece {
        Piece::Whole(math) | Piece::Squeezed(math, _) => element::<FOR_WORD>(math),
        Piece::Sign('Ⓢ') => "<mo class=\"circled\" lspace=\"0.22em\" rspace=\"0.22em\">Ⓢ</mo>".into(),
        Piece::Sign('©') => "<mo lspace=\"0.22em\" rspace=\"0.22em\">©</mo>".into(),
        // A sign that starts a line is still one between two terms.
        Piece::Sign(own @ ('+' | '−')) => format!("<mo form=\"infix\">{own}</mo>"),
        Piece::Sign(own) => sign(&own.to_string()),
        Piece::Negative => sign("−"),
        Piece::Gap => "<mspace width=\"0.1em\"/>".into(),
        Piece::Open { .. } if FOR_WORD => "<mfenced><mrow>".into(),
        Piece::Close { .. } if FOR_WORD => "</mrow></mfenced>".into(),
        Piece::Open { is_tall } => format!("<mo stretchy=\"{is_tall}\">(</mo>"),
        Piece::Close { is_tall } => format!("<mo stretchy=\"{is_tall}\">)</mo>"),
        Piece::Integral([from, to]) => {
            tag("msubsup", sign("∫") + &element::<FOR_WORD>(from) + &element::<FOR_WORD>(to))
        }
        Piece::Differential(variable) => {
            "<mspace width=\"0.2em\"/><mi>d</mi>".to_owned() + &element::<FOR_WORD>(variable)
        }
        Piece::Summation([variable, from, to]) => tag(
            "munderover",
            sign("∑")
                + &tag("mrow", element::<FOR_WORD>(variable) + &sign("=") + &element::<FOR_WORD>(from))
                + &element::<FOR_WORD>(to),
        ),
        Piece::Limit([variable, point]) => tag(
            "munder",
            sign("lim") + &tag("mrow", element::<FOR_WORD>(variable) + &sign("→") + &element::<FOR_WORD>(point)),
        ),
    }
}

fn element<const FOR_WORD: bool>(math: &Math) -> String {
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
        Math::Fraction(parts) => tag("mfrac", joined::<FOR_WORD>(&parts[..], "")),
        Math::Power(parts) => tag("msup", joined::<FOR_WORD>(&parts[..], "")),
        Math::Root(inner) => tag("msqrt", element::<FOR_WORD>(inner)),
        Math::Drawn(parts) => tag("mrow", joined::<FOR_WORD>(&parts[..], &sign("∼"))),
        Math::Determinant(rows) | Math::Matrix(rows) => {
            let row = |row: &Vec<Math>| {
                tag("mtr", row.iter().map(|cell| tag("mtd", element::<FOR_WORD>(cell))).collect::<String>())
            };
            // Borders stand in for stretched bars, which need a mathematical font.
            let rows: String = rows.iter().map(row).collect();
            match math {
                Math::Matrix(_) if FOR_WORD => tag("mfenced", tag("mtable", rows)),
                _ if FOR_WORD => format!("<mfenced open=\"|\" close=\"|\"><mtable>{rows}</mtable></mfenced>"),
                Math::Matrix(_) => {
                    tag("mrow", format!("<mo>(</mo><mtable style=\"border: 0\">{rows}</mtable><mo>)</mo>"))
                }
                _ => tag("mrow", format!("<mo class=\"bar\">|</mo><mtable>{rows}</mtable><mo class=\"bar\">|</mo>")),
            }
        }
        _ => tag("mrow", math.pieces().into_iter().map(piece::<FOR_WORD>).collect::<String>()),
    }
}

pub(crate) fn inline(math: &Math) -> String {
    tag("math", element::<false>(math))
}

/// Browsers do not break MathML, so a long formula becomes several, cut before its signs, which wrap as words do.
pub(crate) fn breakable(sides: &[Math]) -> String {
    let line = Setter { write: piece::<false>, widest: 240.0 }.line(sides, false);
    let parts = line.broken(60.0, 0.0);
    // The factors of a term part only where the term is longer than a line.
    let term = |factors: &[(&str, bool)]| {
        let each: Vec<_> =
            factors.iter().map(|part| format!("<math displaystyle=\"true\">{}</math>", part.0)).collect();
        if each.len() > 1 { format!("<span class=\"term\">{}</span>", each.join("<wbr>")) } else { each.concat() }
    };
    parts.chunk_by(|_, next| next.1).map(term).collect::<Vec<_>>().join("<wbr>")
}

/// One `math` element with a row for each line, as Word takes it from the clipboard.
pub(crate) fn document(blocks: &[Block]) -> String {
    let words = |prose: &Prose| {
        let part = |part: &Inline| match part {
            Inline::Words(text) | Inline::Quote(text) => tag("mtext", escape(text).replace(' ', "\u{a0}")),
            Inline::Reference(number) => tag("mtext", format!("({number})")),
            Inline::Math(math) => element::<true>(math),
        };
        prose.0.iter().map(part).collect::<String>()
    };
    let rows = |block: &Block| match block {
        Block::Heading(prose) | Block::Paragraph(prose) => vec![words(prose)],
        _ => block.equations().into_iter().map(|sides| joined::<true>(sides, &sign("="))).collect(),
    };
    let rows: String = blocks.iter().flat_map(rows).map(|row| tag("mtr", tag("mtd", row)) + "\n").collect();
    format!(
        "<math xmlns=\"http://www.w3.org/1998/Math/MathML\" display=\"block\">\n<mtable columnalign=\"left\">\n{rows}</mtable>\n</math>\n"
    )
}
