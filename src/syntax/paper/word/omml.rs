//! Word's own equations (Office Math Markup Language, ECMA-376 part 1, §22.1) → LaTeX.

use super::tex::{self, GAP};
use super::xml::Element;

/// The character that an element `sym` stands for. Only the Symbol font's are known.
pub(super) fn symbol(element: &Element) -> char {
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

/// `text` as it is seen in the font of the run with these properties.
pub(super) fn in_font(text: &str, properties: Option<&Element>) -> String {
    let font = properties.and_then(|own| own.child("rFonts")?.attribute("ascii"));
    let shifted = |character: char| match character {
        'A'..='Z' | 'a'..='z' | '`' | '\u{a1}'..='ÿ' => char::from_u32(character as u32 | 0xF000).unwrap_or(GAP),
        _ => character,
    };
    if font == Some("Symbol") { text.chars().map(shifted).collect() } else { text.into() }
}

fn run(element: &Element) -> String {
    let properties = element.all("rPr").last();
    if element.all("rPr").any(|own| own.switch("vanish") == Some(true) || own.child("del").is_some()) {
        return String::new();
    }
    let piece = |child: &Element| match child.name.as_str() {
        "t" => tex::literal(&in_font(&child.text, properties)),
        "sym" => symbol(child).into(),
        "br" => " \\\\ ".into(),
        "tab" => "\t".into(),
        "ins" | "moveTo" => run(child),
        "drawing" | "pict" | "object" => GAP.into(),
        _ => String::new(),
    };
    let text: String = element.children.iter().map(piece).collect();
    match properties.and_then(|own| own.value("vertAlign")) {
        _ if properties.is_some_and(|own| own.switch("strike") == Some(true)) => GAP.into(),
        Some("subscript") => tex::scripts(&text, ""),
        Some("superscript") => tex::scripts("", &text),
        _ => text,
    }
}

fn contents(element: &Element) -> String {
    element.children.iter().map(latex).collect()
}

pub(super) fn latex(element: &Element) -> String {
    let properties = element.child(&format!("{}Pr", element.name));
    let part = |name: &str| element.child(name).map(contents).unwrap_or_default();
    let property = |name: &str, default| properties.and_then(|own| own.value(name)).unwrap_or(default);
    let is_on = |name: &str| properties.and_then(|own| own.switch(name));
    let shown = |name: &str| if is_on(&format!("{name}Hide")) == Some(true) { String::new() } else { part(name) };
    let cells = |row: &Element| row.all("e").map(contents).collect::<Vec<_>>();
    let is_deleted = properties.and_then(|own| own.child("ctrlPr")).is_some_and(|own| own.find("del").is_some());
    match element.name.as_str() {
        name if name.ends_with("Pr") || element.is_deletion() => String::new(),
        _ if is_deleted => contents(element),
        "r" => run(element),
        "f" if property("type", "bar") == "noBar" => format!("\\binom{{{}}}{{{}}}", part("num"), part("den")),
        "f" => tex::fraction(&part("num"), &part("den")),
        "sSub" | "sSup" | "sSubSup" => part("e").trim_end().to_owned() + &tex::scripts(&part("sub"), &part("sup")),
        // Its scripts would be taken for those of what stands before it.
        "sPre" => format!("{GAP}{}", part("e")),
        "rad" => tex::root(&part("e"), &shown("deg")),
        "nary" => format!("{}{} {}", property("chr", "∫"), tex::scripts(&shown("sub"), &shown("sup")), part("e")),
        "limLow" => format!(" {}{} ", part("e").trim(), tex::scripts(&part("lim"), "")),
        "limUpp" => format!("\\overset{{{}}}{{{}}}", part("lim"), part("e")),
        "func" => format!(" {} {}", part("fName"), part("e")),
        "acc" => tex::accented(&part("e"), property("chr", "\u{302}").chars().next().unwrap_or('\u{302}')),
        "bar" if property("pos", "bot") == "top" => tex::accented(&part("e"), '‾'),
        "d" => {
            let inside = cells(element).join(property("sepChr", "|"));
            tex::fenced(property("begChr", "("), &inside, property("endChr", ")"))
        }
        "m" => tex::grid(&element.all("mr").map(cells).collect::<Vec<_>>()),
        "eqArr" => tex::grid(&cells(element).into_iter().map(|row| vec![row]).collect::<Vec<_>>()),
        "phant" if is_on("show") == Some(false) => String::new(),
        "borderBox" if ["strikeH", "strikeBLTR", "strikeTLBR"].iter().any(|line| is_on(line) == Some(true)) => {
            GAP.into()
        }
        "oMathPara" => {
            element.children.iter().map(latex).filter(|row| !row.is_empty()).collect::<Vec<_>>().join(" \\\\ ")
        }
        _ => contents(element),
    }
}
