//! The characters of a run, which are the same in text and in equations.

use super::styles::Look;
use super::tex::GAP;
use super::xml::Element;

/// What a run may hold that shows nothing.
const UNSEEN: [&str; 9] = [
    "rPr",
    "softHyphen",
    "lastRenderedPageBreak",
    "delText",
    "delInstrText",
    "commentReference",
    "annotationRef",
    "footnoteRef",
    "endnoteRef",
];

/// The character that an element `sym` stands for. Only the Symbol font's are known.
fn symbol(element: &Element) -> char {
    let code = element.attribute("char").and_then(|code| u32::from_str_radix(code, 16).ok());
    match (element.attribute("font"), code) {
        (Some("Symbol"), Some(code @ (0x20..=0xFF | 0xF020..=0xF0FF))) => char::from_u32(code | 0xF000),
        // The arrow that Word makes of -->.
        (Some("Wingdings"), Some(0xF0E0 | 0xE0)) => Some('→'),
        (_, Some(code @ 0x100..0xE000)) => char::from_u32(code),
        _ => None,
    }
    .unwrap_or(GAP)
}

fn in_symbol_font(character: char) -> char {
    match character {
        'A'..='Z' | 'a'..='z' | '`' | '\u{a1}'..='ÿ' => char::from_u32(character as u32 | 0xF000).unwrap_or(GAP),
        _ => character,
    }
}

/// What a part of a run shows. `None` if it is no character, or is not known.
pub(super) fn shown(part: &Element, look: Look) -> Option<String> {
    let text = match part.name.as_str() {
        "t" if look.is_in_symbol_font => part.text.chars().map(in_symbol_font).collect(),
        "t" => part.text.clone(),
        "sym" => symbol(part).into(),
        "noBreakHyphen" => "-".into(),
        name if UNSEEN.contains(&name) => String::new(),
        _ => return None,
    };
    Some(if look.is_struck { String::new() } else { text.replace('\n', " ") })
}
