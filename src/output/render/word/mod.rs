//! Takes a document, and gives a .docx file with native equations, tables and pictures.

mod omml;

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::mathml::{escape, tag};
use super::picture::Scene;
use crate::math::notation::{Math, Piece, Setter};
use crate::output::present::{Block, Display, Document, Figure, Inline, Prose, Table};

/// The text of an A4 page with margins of 2 cm, in points.
const TEXT_WIDTH: f32 = 482.0;
const NUMBER_WIDTH: f32 = 30.0;
/// How much wider than in LaTeX a formula may come out.
const SPREAD: f32 = 1.15;
const HEAD: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SCHEMAS: &str = "http://schemas.openxmlformats.org";

fn twips(points: f32) -> u32 {
    (20.0 * points) as u32
}

fn text(words: &str) -> String {
    format!("<w:r><w:t xml:space=\"preserve\">{}</w:t></w:r>", escape(&words.replace('\n', " ")))
}

/// A number that Word keeps up to date.
fn field(instruction: &str, number: usize) -> String {
    let mark = |kind: &str| format!("<w:r><w:fldChar w:fldCharType=\"{kind}\"/></w:r>");
    let instruction = format!("<w:r><w:instrText xml:space=\"preserve\"> {instruction} </w:instrText></w:r>");
    [mark("begin"), instruction, mark("separate"), text(&number.to_string()), mark("end")].concat()
}

/// A line of a formula, which may start with a sign.
fn equation(line: &str) -> String {
    let goes_on = ['=', '×', '/'].into_iter().any(|sign| line.starts_with(&omml::piece(Piece::Sign(sign))));
    tag("m:oMath", if goes_on { omml::empty() + line } else { line.into() })
}

fn runs(prose: &Prose) -> String {
    let part = |part: &Inline| match part {
        Inline::Words(words) | Inline::Quote(words) => text(words),
        Inline::Reference(number) => text("(") + &field(&format!("REF equation{number} \\h"), *number) + &text(")"),
        // As text, a number in a table can be sorted and copied.
        Inline::Math(Math::Number(digits)) if !digits.contains('e') => text(&digits.replace('-', "−")),
        Inline::Math(math) => Setter::lines(omml::piece, std::slice::from_ref(math), false, 300.0)
            .iter()
            .map(|line| equation(line))
            .collect::<Vec<_>>()
            .join(&text(" ")),
    };
    prose.0.iter().map(part).collect()
}

fn paragraph(style: &str, content: &str) -> String {
    format!("<w:p><w:pPr><w:pStyle w:val=\"{style}\"/></w:pPr>{content}</w:p>\n")
}

/// A paragraph for each line of an equation.
fn lines(sides: &[Math], width: f32) -> Vec<String> {
    let line = |(i, line): (usize, &String)| {
        paragraph(
            if i == 0 { "Equation" } else { "EquationContinued" },
            &tag("m:oMathPara", "<m:oMathParaPr><m:jc m:val=\"left\"/></m:oMathParaPr>".to_owned() + &equation(line)),
        )
    };
    Setter::lines(omml::piece, sides, false, width / SPREAD).iter().enumerate().map(line).collect()
}

/// Each row is the paragraphs of its cells.
fn grid(style: &str, widths: &[f32], rows: Vec<Vec<String>>, has_header: bool) -> String {
    let columns: String = widths.iter().map(|width| format!("<w:gridCol w:w=\"{}\"/>", twips(*width))).collect();
    let row = |(i, cells): (usize, Vec<String>)| {
        let cell = |(cell, width): (String, &f32)| {
            format!(
                "<w:tc><w:tcPr><w:tcW w:w=\"{}\" w:type=\"dxa\"/><w:vAlign w:val=\"center\"/></w:tcPr>{cell}</w:tc>",
                twips(*width)
            )
        };
        let header = if i == 0 && has_header { "<w:tblHeader/>" } else { "" };
        format!(
            "<w:tr><w:trPr><w:cantSplit/>{header}</w:trPr>{}</w:tr>\n",
            cells.into_iter().zip(widths).map(cell).collect::<String>()
        )
    };
    format!(
        "<w:tbl><w:tblPr><w:tblStyle w:val=\"{style}\"/><w:tblW w:w=\"{}\" w:type=\"dxa\"/><w:jc w:val=\"center\"/><w:tblLayout w:type=\"fixed\"/>\
         <w:tblLook w:firstRow=\"{}\"/></w:tblPr><w:tblGrid>{columns}</w:tblGrid>\n{}</w:tbl>\n{}",
        twips(widths.iter().sum()),
        u8::from(has_header),
        rows.into_iter().enumerate().map(row).collect::<String>(),
        // Word would join two tables that touch.
        paragraph("Gap", "")
    )
}

/// A table without lines, whose last column holds the number.
fn display(display: &Display) -> String {
    let (room, number) = (TEXT_WIDTH - NUMBER_WIDTH, display.number);
    let marked = format!(
        "<w:bookmarkStart w:id=\"{number}\" w:name=\"equation{number}\"/>{}<w:bookmarkEnd w:id=\"{number}\"/>",
        field("SEQ Equation \\* ARABIC", number)
    );
    let groups = display.groups(room / SPREAD);
    let group = |(i, rows): (usize, &Vec<Vec<&[Math]>>)| {
        let columns = rows[0].len();
        let mut cells: Vec<Vec<String>> = match columns {
            1 => rows.iter().flat_map(|row| lines(row[0], room)).map(|line| vec![line]).collect(),
            _ => {
                rows.iter().map(|row| row.iter().map(|sides| lines(sides, f32::INFINITY).concat()).collect()).collect()
            }
        };
        cells.iter_mut().for_each(|row| row.resize(columns + 1, paragraph("Equation", "")));
        if let Some(last) = cells.last_mut().filter(|_| i + 1 == groups.len()) {
            last[columns] = paragraph("EquationNumber", &(text("(") + &marked + &text(")")));
        }
        grid("Equations", &[vec![room / columns as f32; columns], vec![NUMBER_WIDTH]].concat(), cells, false)
    };
    groups.iter().enumerate().map(group).collect()
}

fn table(table: &Table, caption: &Prose) -> String {
    let row = |row: &Vec<Prose>| row.iter().map(|cell| paragraph("Cell", &runs(cell))).collect();
    let part = |part: &Table| {
        let widths: Vec<f32> =
            part.widths_within(TEXT_WIDTH / SPREAD).into_iter().map(|width| width * SPREAD).collect();
        grid("Data", &widths, std::iter::once(&part.header).chain(&part.rows).map(row).collect(), true)
            + &paragraph("Cell", "")
    };
    let caption = if caption.0.is_empty() { String::new() } else { paragraph("TableCaption", &runs(caption)) };
    caption + &table.parts_within(TEXT_WIDTH / SPREAD).iter().map(part).collect::<String>()
}

fn figure(Figure { picture, caption }: &Figure, images: &mut Vec<Vec<u8>>) -> String {
    const UNITS_IN_POINT: f64 = 12_700.0;
    let scene = Scene::of(picture);
    images.push(scene.png());
    let scale = (f64::from(TEXT_WIDTH) / scene.size[0]).min(620.0 / scene.size[1]).min(1.0);
    let ([width, height], n) = (scene.size.map(|side| (side * scale * UNITS_IN_POINT) as u64), images.len());
    let drawing = format!(
        "<w:r><w:drawing><wp:inline><wp:extent cx=\"{width}\" cy=\"{height}\"/><wp:docPr id=\"{n}\" name=\"Picture {n}\" descr=\"{}\"/>\
         <a:graphic><a:graphicData uri=\"{SCHEMAS}/drawingml/2006/picture\"><pic:pic><pic:nvPicPr><pic:cNvPr id=\"{n}\" name=\"image{n}.png\"/><pic:cNvPicPr/></pic:nvPicPr>\
         <pic:blipFill><a:blip r:embed=\"image{n}\"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/>\
         <a:ext cx=\"{width}\" cy=\"{height}\"/></a:xfrm><a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic>\
         </wp:inline></w:drawing></w:r>",
        escape(&caption.to_string())
    );
    paragraph("Figure", &drawing) + &paragraph("Caption", &runs(caption))
}

fn body(Document { title, blocks }: &Document, images: &mut Vec<Vec<u8>>) -> String {
    let mut out = if title.is_empty() { String::new() } else { paragraph("Title", &text(title)) };
    for (i, block) in blocks.iter().enumerate() {
        let leads_on = blocks.get(i + 1).is_some_and(|next| !next.equations().is_empty());
        out.push_str(&match block {
            Block::Heading(words) => paragraph("Heading1", &runs(words)),
            Block::Paragraph(words) => paragraph(if leads_on { "Lead" } else { "Normal" }, &runs(words)),
            Block::Equation(sides) => lines(sides, TEXT_WIDTH).concat(),
            Block::Display(equations) => display(equations),
            Block::Table(cells, caption) => table(cells, caption),
            Block::Figure(own) => figure(own, images),
        });
    }
    let spaces = [
        ("w", "wordprocessingml/2006/main"),
        ("m", "officeDocument/2006/math"),
        ("r", "officeDocument/2006/relationships"),
        ("wp", "drawingml/2006/wordprocessingDrawing"),
        ("a", "drawingml/2006/main"),
        ("pic", "drawingml/2006/picture"),
    ];
    format!(
        "<w:document{}><w:body>\n{out}<w:sectPr><w:pgSz w:w=\"11906\" w:h=\"16838\"/>\
         <w:pgMar w:top=\"1134\" w:right=\"1134\" w:bottom=\"1134\" w:left=\"1134\" w:header=\"567\" w:footer=\"567\" w:gutter=\"0\"/></w:sectPr></w:body></w:document>",
        spaces.map(|(prefix, path)| format!(" xmlns:{prefix}=\"{SCHEMAS}/{path}\"")).concat()
    )
}

/// Each link is its name, its kind and its target.
fn links(links: impl IntoIterator<Item = [String; 3]>) -> String {
    let link = |[name, kind, target]: [String; 3]| {
        format!(
            "<Relationship Id=\"{name}\" Type=\"{SCHEMAS}/officeDocument/2006/relationships/{kind}\" Target=\"{target}\"/>"
        )
    };
    format!(
        "<Relationships xmlns=\"{SCHEMAS}/package/2006/relationships\">{}</Relationships>",
        links.into_iter().map(link).collect::<String>()
    )
}

pub(crate) fn file(document: &Document) -> Vec<u8> {
    const PARTS: [&str; 3] = ["styles", "numbering", "settings"];
    let mut images = Vec::new();
    let body = body(document, &mut images);
    let kind = |part: &str, kind: &str| {
        format!(
            "<Override PartName=\"/word/{part}.xml\" ContentType=\"application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml\"/>"
        )
    };
    let kinds = format!(
        "<Types xmlns=\"{SCHEMAS}/package/2006/content-types\"><Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
         <Default Extension=\"xml\" ContentType=\"application/xml\"/><Default Extension=\"png\" ContentType=\"image/png\"/>{}{}</Types>",
        kind("document", "document.main"),
        PARTS.map(|part| kind(part, part)).concat()
    );
    let pictures = (1..=images.len()).map(|n| [format!("image{n}"), "image".into(), format!("media/image{n}.png")]);
    let texts = [
        ("[Content_Types].xml", kinds),
        ("_rels/.rels", links([["main", "officeDocument", "word/document.xml"].map(String::from)])),
        ("word/document.xml", body),
        (
            "word/_rels/document.xml.rels",
            links(PARTS.map(|part| [part.into(), part.into(), format!("{part}.xml")]).into_iter().chain(pictures)),
        ),
        ("word/styles.xml", include_str!("styles.xml").into()),
        ("word/numbering.xml", include_str!("numbering.xml").into()),
        ("word/settings.xml", include_str!("settings.xml").into()),
    ];
    let texts = texts.into_iter().map(|(name, text)| (name.to_owned(), [HEAD, &text].concat().into_bytes()));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    // Writing to memory does not fail.
    for (name, bytes) in
        texts.chain(images.into_iter().zip(1..).map(|(image, n)| (format!("word/media/image{n}.png"), image)))
    {
        _ = (archive.start_file(name, SimpleFileOptions::default()), archive.write_all(&bytes));
    }
    archive.finish().map(Cursor::into_inner).unwrap_or_default()
}
