//! Word's own equations (Office Math Markup Language, ECMA-376 part 1, §22.1) → LaTeX. What is not known leaves a gap.

use super::characters;
use super::styles::{Height, Styles};
use super::tex::{self, GAP};
use super::xml::Element;

/// Stands for `#`, after which the number of an equation follows.
const NUMBER_SIGN: char = '\u{fffa}';
const LONGEST_NUMBER: usize = 16;

/// What only holds other parts.
#[rustfmt::skip]
const HOLDERS: [&str; 12] = [
    "e", "box", "borderBox", "phant", "ins", "moveTo", "sdt", "sdtContent", "smartTag", "customXml", "hyperlink", "fldSimple",
];
const BRACES: &str = "⏟⏞︸︷";

/// Reads the equations of one paragraph.
pub(super) struct Equations<'a> {
    pub styles: &'a Styles<'a>,
    pub paragraph_style: Option<&'a str>,
}

/// A row of an equation, with its number as a tag.
fn numbered(row: String) -> String {
    let Some((formula, number)) = row.split_once(NUMBER_SIGN) else { return row };
    let number = number.trim_matches([' ', '(', ')', '[', ']', NUMBER_SIGN]);
    let is_number = number.len() <= LONGEST_NUMBER
        && number.chars().all(|sign| sign.is_ascii_alphanumeric() || ".-– ".contains(sign));
    if is_number { format!("{formula} \\tag{{{number}}}") } else { format!("{formula}{GAP}") }
}

/// Whether a brace stands over or under all of `element`. What is written at such a brace is a remark.
fn is_braced(element: &Element) -> bool {
    let sign = |group: &'_ Element| {
        group.child("groupChrPr").and_then(|own| own.value("chr")).is_none_or(|sign| BRACES.contains(sign))
    };
    element.child("groupChr").is_some_and(sign) && element.child("r").is_none()
}

impl Equations<'_> {
    fn run(&self, run: &Element) -> String {
        let look = self.styles.look(run, self.paragraph_style);
        let mut text = String::new();
        for part in run.shown_children().filter(|_| !look.is_hidden) {
            text += &match (characters::shown(part, look), part.name.as_str()) {
                (Some(shown), _) => tex::literal(&shown.replace('#', NUMBER_SIGN.encode_utf8(&mut [0; 4]))),
                (_, "br" | "cr") => " \\\\ ".into(),
                (_, "tab") => "\t".into(),
                (_, "ins" | "moveTo") => self.run(part),
                // The number of an equation is often a field.
                (_, "fldChar" | "instrText" | "footnoteReference" | "endnoteReference") => String::new(),
                _ => GAP.into(),
            };
        }
        match look.height {
            Height::Below => tex::scripts(&text, ""),
            Height::Above => tex::scripts("", &text),
            Height::Base => text,
        }
    }

    fn contents(&self, element: &Element) -> String {
        element.shown_children().map(|child| self.latex(child)).collect()
    }

    pub fn latex(&self, element: &Element) -> String {
        let properties = element.child(&format!("{}Pr", element.name));
        let part = |name: &str| element.child(name).map(|part| self.contents(part)).unwrap_or_default();
        let property = |name: &str, default| properties.and_then(|own| own.value(name)).unwrap_or(default);
        let is_on = |name: &str| properties.and_then(|own| own.switch(name));
        let shown = |name: &str| if is_on(&format!("{name}Hide")) == Some(true) { String::new() } else { part(name) };
        let cells = |row: &Element| row.all("e").map(|cell| self.contents(cell)).collect::<Vec<_>>();
        let is_deleted = properties.and_then(|own| own.child("ctrlPr")).is_some_and(|own| own.find("del").is_some());
        let is_crossed =
            ["strikeH", "strikeV", "strikeBLTR", "strikeTLBR"].iter().any(|line| is_on(line) == Some(true));
        match element.name.as_str() {
            name if name.ends_with("Pr") || element.is_mark() => String::new(),
            _ if is_deleted => element
                .shown_children()
                .filter(|part| !part.name.ends_with("Pr"))
                .map(|part| self.contents(part))
                .collect(),
            "r" => self.run(element),
            "f" if property("type", "bar") == "noBar" => format!("\\binom{{{}}}{{{}}}", part("num"), part("den")),
            "f" => tex::fraction(&part("num"), &part("den")),
            "sSub" | "sSup" | "sSubSup" => part("e").trim_end().to_owned() + &tex::scripts(&part("sub"), &part("sup")),
            // Its scripts would be taken for those of what stands before it.
            "sPre" => format!("{GAP}{}", part("e")),
            "rad" => tex::root(&part("e"), &shown("deg")),
            "nary" => format!("{}{} {}", property("chr", "∫"), tex::scripts(&shown("sub"), &shown("sup")), part("e")),
            "limLow" | "limUpp" if element.child("e").is_some_and(is_braced) => part("e"),
            "limLow" => format!(" {}{} ", part("e").trim(), tex::scripts(&part("lim"), "")),
            "limUpp" => format!("\\overset{{{}}}{{{}}}", part("lim"), part("e")),
            "func" => format!(" {} {}", part("fName"), part("e")),
            "acc" => tex::accented(&part("e"), property("chr", "\u{302}").chars().next().unwrap_or('\u{302}')),
            "bar" if property("pos", "bot") == "top" => tex::accented(&part("e"), '‾'),
            "bar" => part("e"),
            "groupChr" if BRACES.contains(property("chr", "⏟")) => part("e"),
            "d" => {
                let inside = cells(element).join(property("sepChr", "|"));
                tex::fenced(property("begChr", "("), &inside, property("endChr", ")"))
            }
            "m" => tex::grid(&element.all("mr").map(cells).collect::<Vec<_>>()),
            "eqArr" => tex::grid(&cells(element).into_iter().map(|row| vec![numbered(row)]).collect::<Vec<_>>()),
            "phant" if is_on("show") == Some(false) => String::new(),
            "oMath" => numbered(self.contents(element)),
            "oMathPara" => {
                let rows = element.shown_children().map(|row| self.latex(row));
                rows.filter(|row| !row.is_empty()).collect::<Vec<_>>().join(" \\\\ ")
            }
            name if HOLDERS.contains(&name) && !is_crossed => self.contents(element),
            _ => GAP.into(),
        }
    }
}
