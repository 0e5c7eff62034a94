//! A Word file → its text, with a line for each paragraph and its equations in LaTeX.

mod mtef;
mod omml;
mod package;
mod templates;
mod tex;
mod xml;

use package::{Link, Package, refusal};
pub use tex::GAP;
use xml::Element;

use crate::diagnostic::{DocumentKind, Outcome};
use crate::math::algebra::Map;

/// A picture that is taller than this is taken for a figure.
const TALLEST_EQUATION_POINTS: f64 = 90.0;
/// Stands for a figure until its line is known.
const FIGURE: char = '\u{fffb}';

/// The text of a Word file. [`GAP`] stands where an equation, or a part of one, could not be read.
pub struct Paper {
    pub text: String,
    /// The lines that had a large picture.
    pub figures: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Default)]
enum Height {
    #[default]
    Base,
    Below,
    Above,
}

/// A paragraph as far as it has been read.
#[derive(Default)]
struct Line {
    text: String,
    /// The script that is being read, which may go on in the next run.
    script: (Height, String),
    /// The instruction of the field that is being read.
    field: String,
    /// The paragraphs of its text boxes.
    boxed: Vec<String>,
}

impl Line {
    fn write(&mut self, text: &str, height: Height) {
        if text.is_empty() {
            return;
        }
        if height != self.script.0 {
            self.end_script();
        }
        self.script.0 = height;
        (if height == Height::Base { &mut self.text } else { &mut self.script.1 }).push_str(text);
    }

    fn end_script(&mut self) {
        let (height, script) = std::mem::take(&mut self.script);
        self.text += &if height == Height::Below { tex::scripts(&script, "") } else { tex::scripts("", &script) };
        self.text.extend(script.ends_with(' ').then_some(' '));
    }

    /// Old documents build formulas and single symbols from fields.
    fn end_field(&mut self, height: Height) {
        let field = std::mem::take(&mut self.field);
        let mut words = field.split_whitespace();
        let character = match words.next().map(str::to_uppercase).as_deref() {
            Some("EQ") => GAP,
            Some("SYMBOL") => {
                let code = words.next().and_then(|code| code.parse::<u8>().ok()).filter(|_| field.contains("Symbol"));
                code.and_then(|code| char::from_u32(0xF000 | u32::from(code))).unwrap_or(GAP)
            }
            _ => return,
        };
        self.write(&character.to_string(), height);
    }
}

struct Reader<'a> {
    package: Package<'a>,
    links: Map<String, Link>,
    styles: &'a Map<&'a str, &'a Element>,
}

fn height_in_points(picture: &Element) -> Option<f64> {
    if let Some(extent) = picture.find("extent") {
        return Some(extent.attribute("cy")?.parse::<f64>().ok()? / 12_700.0);
    }
    let mut style = picture.find("shape")?.attribute("style")?.split(';');
    let height = style.find_map(|part| part.trim().strip_prefix("height:"))?.trim();
    let (number, unit) = height.split_at_checked(height.len().checked_sub(2)?)?;
    Some(number.parse::<f64>().ok()? * if unit == "in" { 72.0 } else { 1.0 })
}

impl Reader<'_> {
    /// A picture, an embedded object or a shape.
    fn object(&mut self, element: &Element, line: &mut Line) -> Outcome<()> {
        let embedded = element.child("OLEObject").or_else(|| element.child("objectEmbed"));
        let path = embedded.and_then(|object| self.links.get(object.attribute("id")?)).map(|link| link.path.clone());
        let bytes = path.map(|path| self.package.bytes(&path)).transpose()?.flatten();
        let program = embedded.and_then(|object| object.attribute("ProgID").or(object.attribute("progId")));
        let is_equation = program.is_some_and(|name| name.starts_with("Equation"));
        let is_picture = embedded.is_some() || element.find("blip").or_else(|| element.find("imagedata")).is_some();
        match bytes.as_deref().and_then(mtef::latex) {
            Some(latex) => line.write(&latex, Height::Base),
            None if element.find("txbxContent").is_some() => self.text_boxes(element, &mut line.boxed)?,
            None if is_picture => {
                let is_figure =
                    !is_equation && height_in_points(element).is_some_and(|own| own > TALLEST_EQUATION_POINTS);
                line.write(&(if is_figure { FIGURE } else { GAP }).to_string(), Height::Base);
            }
            None => {}
        }
        Ok(())
    }

    fn text_boxes(&mut self, element: &Element, lines: &mut Vec<String>) -> Outcome<()> {
        if element.name == "txbxContent" {
            let first = lines.len();
            self.blocks(element, lines)?;
            // The labels of a drawing are no parts of one formula.
            lines.get_mut(first).into_iter().for_each(|line| line.insert_str(0, "¶ "));
            return Ok(());
        }
        element.children.iter().try_for_each(|child| self.text_boxes(child, lines))
    }

    fn run(&mut self, run: &Element, line: &mut Line) -> Outcome<()> {
        let own = run.child("rPr");
        let style = own.and_then(|own| self.styles.get(own.value("rStyle")?)).copied();
        let giving = |name: &str| own.into_iter().chain(style).find(|properties| properties.child(name).is_some());
        let is_on = |name: &str| giving(name).and_then(|properties| properties.switch(name)) == Some(true);
        let value = |name: &str| giving(name).and_then(|properties| properties.value(name));
        if is_on("vanish") {
            return Ok(());
        }
        // Lowered text is left on the line: Word lowers what follows an embedded equation.
        let height = match value("vertAlign") {
            Some("subscript") => Height::Below,
            Some("superscript") => Height::Above,
            _ if value("position").and_then(|raise| raise.parse::<i32>().ok()) >= Some(6) => Height::Above,
            _ => Height::Base,
        };
        for child in &run.children {
            match child.name.as_str() {
                "t" if is_on("strike") || is_on("dstrike") => line.write(&GAP.to_string(), Height::Base),
                "t" => line.write(&omml::in_font(&child.text, giving("rFonts")).replace('\n', " "), height),
                "sym" => line.write(&omml::symbol(child).to_string(), height),
                "noBreakHyphen" => line.write("-", height),
                "tab" | "ptab" => line.write("\t", Height::Base),
                "br" | "cr" => line.write(" \\\\ ", Height::Base),
                "instrText" => line.field.push_str(&child.text),
                "fldChar" if child.attribute("fldCharType") != Some("begin") => line.end_field(height),
                "drawing" | "pict" | "object" => self.object(child, line)?,
                "AlternateContent" => child.children.iter().take(1).try_for_each(|first| self.run(first, line))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn inlines(&mut self, element: &Element, line: &mut Line) -> Outcome<()> {
        for child in element.children.iter().filter(|child| !child.is_deletion() && !child.name.ends_with("Pr")) {
            match child.name.as_str() {
                "r" => self.run(child, line)?,
                "oMath" | "oMathPara" => line.write(&omml::latex(child), Height::Base),
                "fldSimple" if child.children.is_empty() => {
                    line.field = child.attribute("instr").unwrap_or_default().into();
                    line.end_field(Height::Base);
                }
                "Fallback" => {}
                _ => self.inlines(child, line)?,
            }
        }
        Ok(())
    }

    fn row(&mut self, row: &Element, lines: &mut Vec<String>) -> Outcome<()> {
        let mut cells = Vec::new();
        for cell in row.children.iter().filter(|cell| matches!(cell.name.as_str(), "tc" | "sdt")) {
            let mut own = Vec::new();
            self.blocks(cell, &mut own)?;
            cells.push(own);
        }
        // Equations are often set in a table, only to put their numbers beside them.
        let is_signed =
            |line: &String| line.trim_start_matches([' ', '\u{200b}']).starts_with(['+', '-', '−', '×', '©', 'Ⓢ']);
        let goes_on = cells.iter().flatten().find(|line| !line.trim().is_empty()).is_some_and(is_signed);
        match goes_on || cells.iter().flatten().any(|line| line.contains('=')) {
            true => lines.push(cells.iter().map(|cell| cell.join(" \\\\ ")).collect::<Vec<_>>().join("\t")),
            false => {
                let plain = |cell: &Vec<String>| cell.join(" ").replace(['|', '\t'], " ");
                lines.push(format!("¶ | {} | ¶", cells.iter().map(plain).collect::<Vec<_>>().join(" | ")));
            }
        }
        Ok(())
    }

    fn blocks(&mut self, element: &Element, lines: &mut Vec<String>) -> Outcome<()> {
        let mut line = Line::default();
        let is_deleted =
            |mark: Option<&Element>| mark.is_some_and(|mark| mark.children.iter().any(Element::is_deletion));
        for (i, child) in element.children.iter().enumerate().filter(|pair| !pair.1.is_deletion()) {
            match child.name.as_str() {
                "p" => {
                    self.inlines(child, &mut line)?;
                    let goes_on =
                        element.children[i + 1..].iter().find(|next| matches!(next.name.as_str(), "p" | "tbl"));
                    let mark = child.child("pPr").and_then(|properties| properties.child("rPr"));
                    if !is_deleted(mark) || goes_on.is_none_or(|next| next.name != "p") {
                        line.end_script();
                        let Line { text, boxed, .. } = std::mem::take(&mut line);
                        lines.extend(std::iter::once(text).chain(boxed));
                    }
                }
                "tr" if !is_deleted(child.child("trPr")) => self.row(child, lines)?,
                "oMath" | "oMathPara" => lines.push(omml::latex(child)),
                "altChunk" => lines.push(GAP.into()),
                "tr" | "Fallback" => {}
                _ => self.blocks(child, lines)?,
            }
        }
        Ok(())
    }
}

/// Whether the file is an archive, as a Word file is.
pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// `megabytes` limits the file, and what is unpacked of it.
pub fn read(bytes: &[u8], megabytes: usize) -> Outcome<Paper> {
    let mut package = Package::open(bytes, megabytes.min(1000))?;
    let path_of = |links: &Map<String, Link>, kind: &str| {
        links.values().find(|link| link.kind == kind).map(|link| link.path.clone())
    };
    let path = path_of(&package.links("")?, "officeDocument").unwrap_or_else(|| "word/document.xml".into());
    let document = package.xml(&path)?.unwrap_or_default();
    let body = document.child("body").ok_or_else(|| refusal(DocumentKind::Zip))?;
    let links = package.links(&path)?;
    let styles = path_of(&links, "styles").map(|path| package.xml(&path)).transpose()?.flatten().unwrap_or_default();
    let styles = styles.all("style").filter_map(|style| style.attribute("styleId").zip(style.child("rPr"))).collect();
    let mut lines = Vec::new();
    Reader { package, links, styles: &styles }.blocks(body, &mut lines)?;
    let figures = (1..).zip(&lines).filter(|pair| pair.1.contains(FIGURE)).map(|pair| pair.0).collect();
    Ok(Paper { text: lines.join("\n").replace(FIGURE, " ¶ ") + "\n", figures })
}
