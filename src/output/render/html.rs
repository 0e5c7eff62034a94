//! Takes a document, and gives it in HTML: as one page that needs no other file, or as a part of a page.

use super::mathml::{breakable, escape, inline, tag};
use super::{latex, picture};
use crate::math::notation::Math;
use crate::output::present::{Block, Display, Document, Inline, Prose, Table};

fn words(prose: &Prose) -> String {
    let part = |part: &Inline| match part {
        Inline::Words(text) => escape(text),
        Inline::Quote(text) => tag("code", escape(text)),
        Inline::Reference(number) => format!("<a href=\"#equation-{number}\">({number})</a>"),
        Inline::Math(math) if math.width() > 240.0 => breakable(std::slice::from_ref(math)),
        Inline::Math(math) => inline(math),
    };
    prose.0.iter().map(part).collect()
}

fn source(sides: &[Math]) -> String {
    escape(&sides.iter().map(latex::formula).collect::<Vec<_>>().join(" = "))
}

fn formula(body: &str, number: &str, source: &str) -> String {
    format!(
        "<div class=\"formula\"><div>{body}</div>{number}<button type=\"button\" data-latex=\"{source}\">Copy LaTeX</button></div>\n"
    )
}

fn display(display: &Display) -> String {
    let group = |rows: &Vec<Vec<&[Math]>>| {
        let cells: String = rows.concat().into_iter().map(|sides| tag("div", breakable(sides))).collect();
        format!("<div class=\"columns-{}\">{cells}</div>", rows[0].len())
    };
    let number = format!("<span class=\"number\" id=\"equation-{0}\">({0})</span>", display.number);
    let sources: Vec<String> = display.equations.iter().map(|sides| source(sides)).collect();
    formula(&display.groups(430.0).iter().map(group).collect::<String>(), &number, &sources.join(" \\\\\n"))
}

fn table(table: &Table, caption: &Prose) -> String {
    let row = |cells: &[Prose], kind: &str| {
        tag("tr", cells.iter().map(|cell| tag(kind, words(cell))).collect::<String>()) + "\n"
    };
    let caption = if caption.0.is_empty() { String::new() } else { tag("caption", words(caption)) };
    format!(
        "<div class=\"table\"><table>{caption}\n{}{}</table></div>\n",
        row(&table.header, "th"),
        table.rows.iter().map(|cells| row(cells, "td")).collect::<String>()
    )
}

/// Elements for the body of a page.
pub(crate) fn fragment(blocks: &[Block]) -> String {
    let element = |(i, block): (usize, &Block)| match block {
        Block::Heading(heading) => format!("<h2 id=\"section-{i}\">{}</h2>\n", words(heading)),
        Block::Paragraph(prose) => tag("p", words(prose)) + "\n",
        Block::Equation(sides) => formula(&breakable(sides), "", &source(sides)),
        Block::Display(equations) => display(equations),
        Block::Table(cells, caption) => table(cells, caption),
        Block::Figure(figure) => format!(
            "<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n",
            picture::Scene::of(&figure.picture).svg(),
            words(&figure.caption)
        ),
    };
    blocks.iter().enumerate().map(element).collect()
}

pub(crate) fn page(Document { title, blocks }: &Document) -> String {
    let entry = |(i, block): (usize, &Block)| match block {
        Block::Heading(heading) => format!("<li><a href=\"#section-{i}\">{}</a></li>\n", words(heading)),
        _ => String::new(),
    };
    let (contents, body) = (blocks.iter().enumerate().map(entry).collect::<String>(), fragment(blocks));
    let (title, style, script) =
        (escape(title), concat!(include_str!("formulas.css"), include_str!("page.css")), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<nav><ol>\n{contents}</ol></nav>\n{body}<script>\n{script}</script>\n</body>\n</html>\n"
    )
}
