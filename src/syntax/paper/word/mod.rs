//! A Word file → its text, with a line for each paragraph and its equations in LaTeX.

mod characters;
mod fields;
mod mtef;
mod omml;
mod package;
mod styles;
mod templates;
mod tex;
mod xml;

use fields::Fields;
use omml::Equations;
use package::{Link, Package, refusal};
use styles::{Height, Styles};
pub use tex::GAP;
use xml::Element;

use crate::diagnostic::{Diagnostic, DocumentKind, Outcome, Warning};
use crate::math::algebra::{Map, Set};

/// A picture that is taller than this is taken for a figure.
const TALLEST_EQUATION_POINTS: f64 = 90.0;
/// Stands for a figure until its line is known.
const FIGURE: char = '\u{fffb}';

/// The text of a Word file. [`GAP`] stands where an equation, or a part of one, could not be read.
pub struct Paper {
    pub text: String,
    /// The lines that had a large picture.
    pub figures: Vec<usize>,
    /// How many paragraphs had struck text, which is left out.
    struck: usize,
    /// The footnotes and endnotes follow the rest, from this place on.
    notes: usize,
}

impl Paper {
    /// The text that may be a model as it stands. That has no figure, and no mathematics in its notes.
    pub fn plain_text(&self) -> Option<&str> {
        let (body, notes) = self.text.split_at(self.notes);
        (self.figures.is_empty() && !notes.contains(['=', '~', '→', GAP])).then_some(body)
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        (self.struck > 0).then(|| Warning::StruckText { paragraphs: self.struck }.into())
    }
}

/// A paragraph as far as it has been read.
#[derive(Default)]
struct Line {
    text: String,
    /// The script that is being read, which may go on in the next run.
    script: (Height, String),
    /// Whether the next character is the mark of a note.
    awaits_mark: bool,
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

    /// Keeps the bracket before the number of an equation from being a factor.
    fn set_number_apart(&mut self) {
        let before = self.text.trim_end_matches(|last: char| last.is_ascii_digit() || ".-".contains(last));
        if let Some(formula) = before.strip_suffix('(').filter(|formula| !formula.ends_with('\t')) {
            self.text.insert(formula.len(), '\t');
        }
    }

    fn end_script(&mut self) {
        let (height, script) = std::mem::take(&mut self.script);
        self.text += &if height == Height::Below { tex::scripts(&script, "") } else { tex::scripts("", &script) };
        self.text.extend(script.ends_with(' ').then_some(' '));
    }
}

struct Reader<'a> {
    package: Package<'a>,
    links: Map<String, Link>,
    styles: &'a Styles<'a>,
    fields: Fields,
    /// The notes that the text refers to, by their kind and their name.
    notes: Vec<(&'static str, String)>,
    struck: usize,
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
            let outer_fields = std::mem::take(&mut self.fields);
            self.blocks(element, lines)?;
            self.fields = outer_fields;
            // The labels of a drawing are no parts of one formula.
            lines.get_mut(first).into_iter().for_each(|line| line.insert_str(0, "¶ "));
            return Ok(());
        }
        element.shown_children().try_for_each(|child| self.text_boxes(child, lines))
    }

    fn run(&mut self, run: &Element, style: Option<&str>, line: &mut Line) -> Outcome<()> {
        let look = self.styles.look(run, style);
        for part in run.shown_children() {
            let shown = characters::shown(part, look);
            match part.name.as_str() {
                "instrText" => self.fields.add_code(&part.text),
                "fldChar" => {
                    if self.fields.is_counter() {
                        line.set_number_apart();
                    }
                    let character = self.fields.pass(part.attribute("fldCharType").unwrap_or_default());
                    line.write(&String::from_iter(character.filter(|_| !look.is_hidden)), look.height);
                }
                "drawing" | "pict" | "object" if !self.fields.are_showing() => self.fields.note_formula(),
                _ if look.is_hidden || !self.fields.are_showing() => {}
                "drawing" | "pict" | "object" if look.is_struck => {}
                "drawing" | "pict" | "object" => self.object(part, line)?,
                "footnoteReference" | "endnoteReference" => {
                    let kind = if part.name.starts_with('f') { "footnotes" } else { "endnotes" };
                    self.notes.extend(part.attribute("id").map(|name| (kind, name.into())));
                    line.awaits_mark = matches!(part.attribute("customMarkFollows"), Some("1" | "true" | "on"));
                }
                "t" | "sym" if line.awaits_mark => line.awaits_mark = false,
                "tab" | "ptab" => line.write("\t", Height::Base),
                "br" | "cr" => line.write(" \\\\ ", Height::Base),
                _ => line.write(&shown.unwrap_or(GAP.into()), look.height),
            }
        }
        Ok(())
    }

    fn has_struck_text(&self, element: &Element, style: Option<&str>) -> bool {
        let is_struck = |run| Some(self.styles.look(run, style)).is_some_and(|look| look.is_struck && !look.is_hidden);
        element.shown_children().any(|child| match child.name.as_str() {
            "r" => is_struck(child),
            _ => self.has_struck_text(child, style),
        })
    }

    /// `style` is that of the paragraph.
    fn inlines(&mut self, element: &Element, style: Option<&str>, line: &mut Line) -> Outcome<()> {
        let mut follows_equation = false;
        for child in element.shown_children().filter(|child| !child.name.ends_with("Pr") && !child.is_mark()) {
            let is_equation = matches!(child.name.as_str(), "oMath" | "oMathPara");
            let field = child.attribute("instr").and_then(fields::meaning);
            if child.attribute("instr").is_some_and(fields::is_counter) {
                line.set_number_apart();
            }
            match child.name.as_str() {
                _ if is_equation && !self.fields.are_showing() => self.fields.note_formula(),
                _ if is_equation => {
                    let latex = Equations { styles: self.styles, paragraph_style: style }.latex(child);
                    line.write(if follows_equation { "\t" } else { "" }, Height::Base);
                    line.write(&latex, Height::Base);
                }
                "r" => self.run(child, style, line)?,
                "fldSimple" if field.is_some() => line.write(&String::from_iter(field), Height::Base),
                "AlternateContent" => line.write(&GAP.to_string(), Height::Base),
                _ => self.inlines(child, style, line)?,
            }
            follows_equation = is_equation;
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
        let children: Vec<&Element> = element.shown_children().collect();
        for (i, child) in children.iter().enumerate() {
            match child.name.as_str() {
                "p" => {
                    let style = child.child("pPr").and_then(|own| own.value("pStyle"));
                    self.struck += usize::from(self.has_struck_text(child, style));
                    self.inlines(child, style, &mut line)?;
                    if self.fields.end_paragraph() {
                        line.write(&GAP.to_string(), Height::Base);
                    }
                    let goes_on = children[i + 1..].iter().find(|next| matches!(next.name.as_str(), "p" | "tbl"));
                    let mark = child.child("pPr").and_then(|properties| properties.child("rPr"));
                    if !is_deleted(mark) || goes_on.is_none_or(|next| next.name != "p") {
                        line.end_script();
                        let Line { text, boxed, .. } = std::mem::take(&mut line);
                        lines.extend(std::iter::once(text).chain(boxed));
                    }
                }
                "tr" if !is_deleted(child.child("trPr")) => self.row(child, lines)?,
                "oMath" | "oMathPara" => {
                    lines.push(Equations { styles: self.styles, paragraph_style: None }.latex(child))
                }
                "altChunk" | "AlternateContent" => lines.push(GAP.into()),
                "tr" => {}
                _ => self.blocks(child, lines)?,
            }
        }
        Ok(())
    }

    /// Adds the notes of one kind that the text refers to. `path` is that of their part.
    fn add_notes(&mut self, kind: &str, path: &str, lines: &mut Vec<String>) -> Outcome<()> {
        let part = self.package.xml(path)?.unwrap_or_default();
        let wanted: Set<String> = self.notes.iter().filter(|note| note.0 == kind).map(|note| note.1.clone()).collect();
        self.links = self.package.links(path)?;
        for note in part.children.iter().filter(|note| note.attribute("id").is_some_and(|name| wanted.contains(name))) {
            let first = lines.len();
            self.blocks(note, lines)?;
            // A note does not go on from the formula before it.
            lines.get_mut(first).into_iter().for_each(|line| line.insert_str(0, "¶ "));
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
    let notes = ["footnotes", "endnotes"].map(|kind| (kind, path_of(&links, kind)));
    let mut reader = Reader {
        package,
        links,
        styles: &Styles::of(&styles),
        fields: Fields::default(),
        notes: Vec::new(),
        struck: 0,
    };
    let mut lines = Vec::new();
    reader.blocks(body, &mut lines)?;
    let body_lines = lines.len();
    for (kind, path) in notes {
        path.map_or(Ok(()), |path| reader.add_notes(kind, &path, &mut lines))?;
    }
    let figures = (1..).zip(&lines).filter(|pair| pair.1.contains(FIGURE)).map(|pair| pair.0).collect();
    let joined = |lines: &[String]| lines.iter().map(|line| line.replace(FIGURE, " ¶ ") + "\n").collect::<String>();
    let body = joined(&lines[..body_lines]);
    Ok(Paper { notes: body.len(), text: body + &joined(&lines[body_lines..]), figures, struck: reader.struck })
}
