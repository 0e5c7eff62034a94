//! Formulas as Word's own equations: Office Math Markup Language (ECMA-376, part 1, 22.1).

use crate::math::names::Name;
use crate::math::notation::{Math, Piece};
use crate::output::render::mathml::{escape, tag};

/// Word names it on every run. Without it, other programs set the run in the font of the text.
const FONT: &str = "<w:rPr><w:rFonts w:ascii=\"Cambria Math\" w:hAnsi=\"Cambria Math\"/></w:rPr>";

fn run(properties: &str, text: &str) -> String {
    format!("<m:r>{properties}{FONT}<m:t xml:space=\"preserve\">{}</m:t></m:r>", escape(text))
}

fn italic(text: &str) -> String {
    run("", text)
}

/// Set as it is. A sign or a bracket that lacks its other half must be, or LibreOffice cannot read the equation.
fn upright(text: &str) -> String {
    run("<m:rPr><m:nor/></m:rPr>", text)
}

fn script(text: &str) -> String {
    if text.chars().all(char::is_alphanumeric) && !text.contains('ⁿ') && text.len() < 3
        || text.bytes().all(|byte| byte.is_ascii_digit())
    {
        italic(text)
    } else {
        upright(text)
    }
}

fn scripted(base: String, below: Option<String>, above: Option<String>) -> String {
    let kind = match (&below, &above) {
        (None, None) => return base,
        (Some(_), None) => "m:sSub",
        (None, Some(_)) => "m:sSup",
        (Some(_), Some(_)) => "m:sSubSup",
    };
    let scripts = [("m:sub", below), ("m:sup", above)]
        .map(|(name, script)| script.map(|script| tag(name, script)).unwrap_or_default());
    tag(kind, tag("m:e", base) + &scripts.concat())
}

fn name(name: &Name) -> String {
    let stem = if name.stem.chars().count() > 1 { upright(&name.stem) } else { italic(&name.stem) };
    let stem = if name.bar {
        tag("m:bar", "<m:barPr><m:pos m:val=\"top\"/></m:barPr>".to_owned() + &tag("m:e", stem))
    } else {
        stem
    };
    // A prime is raised already, and would hardly show in a superscript.
    let primes = if name.primes > 0 { upright(&"′".repeat(name.primes.into())) } else { String::new() };
    let marks = [name.label.as_str(), &"∗".repeat(name.stars.into())].concat();
    let [below, above] = [name.short_index().as_str(), &marks].map(|text| (!text.is_empty()).then(|| script(text)));
    if above.is_some() { scripted(stem, below, above) + &primes } else { scripted(stem + &primes, below, None) }
}

fn fenced([open, close]: [char; 2], inside: String) -> String {
    tag(
        "m:d",
        format!("<m:dPr><m:begChr m:val=\"{open}\"/><m:endChr m:val=\"{close}\"/></m:dPr>") + &tag("m:e", inside),
    )
}

fn matrix(rows: &[Vec<Math>], fences: [char; 2]) -> String {
    let row = |row: &Vec<Math>| tag("m:mr", row.iter().map(|cell| tag("m:e", formula(cell))).collect::<String>());
    fenced(fences, tag("m:m", rows.iter().map(row).collect::<String>()))
}

fn operator(sign: char, limits: &str, [from, to]: [String; 2], body: &Math) -> String {
    let properties = format!("<m:naryPr><m:chr m:val=\"{sign}\"/><m:limLoc m:val=\"{limits}\"/></m:naryPr>");
    tag("m:nary", properties + &tag("m:sub", from) + &tag("m:sup", to) + &tag("m:e", formula(body)))
}

fn limit([variable, point]: [&Math; 2]) -> String {
    tag(
        "m:limLow",
        tag("m:e", run("<m:rPr><m:sty m:val=\"p\"/></m:rPr>", "lim"))
            + &tag("m:lim", formula(variable) + &italic("→") + &formula(point)),
    )
}

/// Holds the place of the term before a sign that starts a line.
pub(super) fn empty() -> String {
    upright("\u{200b}")
}

pub(super) fn piece(piece: Piece) -> String {
    match piece {
        Piece::Whole(math) | Piece::Squeezed(math, _) => formula(math),
        Piece::Sign(sign @ ('Ⓢ' | '©')) => upright(&format!(" {sign} ")),
        Piece::Sign('−') | Piece::Negative => italic("-"),
        Piece::Sign(sign) => italic(&sign.to_string()),
        Piece::Gap => String::new(),
        Piece::Open { .. } => upright("("),
        Piece::Close { .. } => upright(")"),
        Piece::Integral([from, to]) => scripted(upright("∫"), Some(formula(from)), Some(formula(to))),
        Piece::Differential(variable) => upright(" ") + &italic("d") + &formula(variable),
        Piece::Summation([variable, from, to]) => {
            scripted(upright("∑"), Some(formula(variable) + &italic("=") + &formula(from)), Some(formula(to)))
        }
        Piece::Limit(parts) => limit(parts),
    }
}

pub(super) fn formula(math: &Math) -> String {
    match math {
        Math::Number(digits) => match digits.split_once('e') {
            Some((mantissa, power)) => {
                italic(mantissa) + &italic("×") + &scripted(italic("10"), None, Some(italic(power)))
            }
            None => italic(digits),
        },
        Math::Name(own) => name(own),
        Math::Word(word) => upright(word),
        Math::Infinity => italic("∞"),
        Math::Product(factors) if factors.is_empty() => empty(),
        Math::Fraction(parts) => tag("m:f", tag("m:num", formula(&parts[0])) + &tag("m:den", formula(&parts[1]))),
        Math::Power(parts) => scripted(formula(&parts[0]), None, Some(formula(&parts[1]))),
        Math::Root(inner) => {
            tag("m:rad", "<m:radPr><m:degHide m:val=\"1\"/></m:radPr><m:deg/>".to_owned() + &tag("m:e", formula(inner)))
        }
        Math::Bracket(inner) => fenced(['(', ')'], formula(inner)),
        Math::Call(head, args) => {
            formula(head) + &fenced(['(', ')'], args.iter().map(formula).collect::<Vec<_>>().join(&italic(",")))
        }
        Math::Integral(parts) => {
            operator('∫', "subSup", [1, 2].map(|i| formula(&parts[i])), &parts[3])
                + &piece(Piece::Differential(&parts[0]))
        }
        Math::Summation(parts) => operator(
            '∑',
            "undOvr",
            [formula(&parts[0]) + &italic("=") + &formula(&parts[1]), formula(&parts[2])],
            &parts[3],
        ),
        Math::Limit(parts) => {
            tag("m:func", tag("m:fName", limit([&parts[0], &parts[1]])) + &tag("m:e", formula(&parts[2])))
        }
        Math::Determinant(rows) => matrix(rows, ['|', '|']),
        Math::Matrix(rows) => matrix(rows, ['(', ')']),
        Math::Drawn(parts) => formula(&parts[0]) + &upright(" ∼ ") + &formula(&parts[1]),
        _ => math.pieces().into_iter().map(piece).collect(),
    }
}
