//! Takes a document, and gives one HTML page that needs no other file.

use std::fmt::Write;

use crate::present::{Block, Document, Inline, Picture, Prose};
use crate::render::latex;
use crate::render::mathml::{breakable, escape, inline};

fn words(prose: &Prose) -> String {
    let part = |part: &Inline| match part {
        Inline::Words(text) => escape(text),
        Inline::Quote(text) => format!("<code>{}</code>", escape(text)),
        Inline::Math(math) if math.to_string().len() > 60 => breakable(std::slice::from_ref(math)),
        Inline::Math(math) => inline(math),
    };
    prose.0.iter().map(part).collect()
}

pub fn page(Document { subject: title, blocks }: &Document) -> String {
    let (mut contents, mut body) = (String::new(), String::new());
    for (i, block) in blocks.iter().enumerate() {
        let row = |cells: &[Prose], tag: &str| {
            format!(
                "<tr>{}</tr>\n",
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", words(cell))).collect::<String>()
            )
        };
        _ = match block {
            Block::Heading(heading) => {
                _ = writeln!(contents, "<li><a href=\"#section-{i}\">{}</a></li>", words(heading));
                writeln!(body, "<h2 id=\"section-{i}\">{}</h2>", words(heading))
            }
            Block::Paragraph(prose) => writeln!(body, "<p>{}</p>", words(prose)),
            Block::Equation(sides) => {
                let source = escape(&sides.iter().map(latex::formula).collect::<Vec<_>>().join(" = "));
                writeln!(
                    body,
                    "<div class=\"formula\"><div>{}</div><button type=\"button\" data-latex=\"{source}\">Copy LaTeX</button></div>",
                    breakable(sides)
                )
            }
            Block::Table(table) => writeln!(
                body,
                "<table>\n{}{}</table>",
                row(&table.header, "th"),
                table.rows.iter().map(|cells| row(cells, "td")).collect::<String>()
            ),
            Block::Figure(figure) => {
                let picture = match &figure.picture {
                    Picture::Plot(panel) => super::svg::panels(std::slice::from_ref(panel)),
                    Picture::Diagram(drawing) => super::diagram::as_svg(drawing),
                };
                writeln!(body, "<figure>\n{picture}<figcaption>{}</figcaption>\n</figure>", words(&figure.caption))
            }
        };
    }
    let (title, style, script) =
        (format!("Reliability analysis of {}", escape(title)), include_str!("page.css"), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<nav><ol>\n{contents}</ol></nav>\n{body}<script>\n{script}</script>\n</body>\n</html>\n"
    )
}
