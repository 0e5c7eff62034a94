//! Documents in LaTeX, with long formulas broken before the margin.

mod formula;
mod words;

use std::fmt::Write;

pub(crate) use formula::formula;
use formula::piece;
use words::escape;

use crate::math::notation::{Math, Setter};
use crate::output::present::{Block, Display, Document, Inline, Picture, Prose, Table};

/// What fits the text of the article class at any of its sizes, in points.
pub(crate) const ARTICLE_WIDTH: f32 = 320.0;
/// What the number of an equation takes.
const NUMBER_WIDTH: f32 = 30.0;
/// A table of more rows may run over pages.
const LONGEST_ON_PAGE: usize = 30;

/// Words and formulas for a paragraph, which may break inside a formula.
pub(crate) fn in_line(prose: &Prose) -> String {
    let part = |part: &Inline| match part {
        Inline::Words(words) => escape(words),
        Inline::Reference(number) => format!("\\eqref{{eq:{number}}}"),
        Inline::Quote(text) => {
            let pieces: Vec<String> =
                text.chars().collect::<Vec<_>>().chunks(12).map(|piece| escape(&String::from_iter(piece))).collect();
            format!("\\texttt{{{}}}", pieces.join("\\allowbreak{}"))
        }
        Inline::Math(math) => {
            let line = Setter { write: piece, widest: 110.0 }.line(std::slice::from_ref(math), false);
            format!(
                "${}$",
                line.broken(70.0, 0.0).into_iter().map(|part| part.0).collect::<Vec<_>>().join(" \\allowbreak ")
            )
        }
    };
    prose.0.iter().map(part).collect()
}

/// The lines of each equation in an `align`, aligned at the first `=` if every left side is short.
fn aligned(equations: &[&[Math]], width: f32) -> Vec<Vec<String>> {
    let widest = equations.iter().map(|sides| sides[0].width()).fold(0.0, f32::max);
    let at_equals = widest < 0.2 * width;
    let rows = |sides: &&[Math]| {
        let left = if at_equals { formula(&sides[0]) + " " } else { String::new() };
        let lines = Setter::lines(
            piece,
            &sides[usize::from(at_equals)..],
            at_equals,
            if at_equals { width - widest } else { width },
        );
        let row =
            |(i, line): (usize, String)| if i == 0 { format!("{left}&{line}") } else { format!("  &\\quad {line}") };
        lines.into_iter().enumerate().map(row).collect()
    };
    equations.iter().map(rows).collect()
}

/// `rows` in alignments, of which the last row has the `number`.
fn alignments(rows: &[String], number: Option<usize>) -> String {
    // TeX holds a whole alignment in memory.
    let last = rows.len().saturating_sub(1) / 90;
    let group = |(i, rows): (usize, &[String])| match number.filter(|_| i == last) {
        Some(number) => {
            format!("\\begin{{align}}\n{} \\label{{eq:{number}}}\n\\end{{align}}\n", rows.join(" \\notag \\\\\n"))
        }
        None => format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n")),
    };
    rows.chunks(90).enumerate().map(group).collect()
}

fn display(display: &Display, width: f32) -> String {
    let groups = display.groups(width - NUMBER_WIDTH);
    let group = |(i, rows): (usize, &Vec<Vec<&[Math]>>)| {
        let cell = |sides: &&[Math]| sides.iter().map(formula).collect::<Vec<_>>().join(" = ");
        let lines = match rows[0].len() {
            1 => aligned(&rows.concat(), width - NUMBER_WIDTH).concat(),
            _ => rows.iter().map(|row| format!("&{}", row.iter().map(cell).collect::<Vec<_>>().join(" &&"))).collect(),
        };
        alignments(&lines, (i + 1 == groups.len()).then_some(display.number))
    };
    groups.iter().enumerate().map(group).collect()
}

/// The comment that names the packages which `body` needs.
fn needs(body: &str, usual: &[&str]) -> String {
    let extra =
        [("\\resizebox", "graphicx"), ("\\circledS", "amssymb"), ("{longtable}", "longtable"), ("{axis}", "pgfplots")];
    let packages: Vec<&str> = usual
        .iter()
        .copied()
        .chain(extra.into_iter().filter(|need| body.contains(need.0)).map(|need| need.1))
        .collect();
    if packages.is_empty() { String::new() } else { format!("% Needs {}.\n", packages.join(", ")) }
}

/// One `align*` with the words between its lines, to paste into a paper or back under `published:`. Tables follow it.
pub(crate) fn fragment(blocks: &[Block]) -> String {
    let all: Vec<&[Math]> = blocks.iter().flat_map(Block::equations).collect();
    let mut rows = aligned(&all, ARTICLE_WIDTH).into_iter();
    let (mut body, mut after) = (String::new(), String::new());
    for block in blocks {
        match block {
            Block::Heading(words) => _ = writeln!(body, "\\intertext{{\\textbf{{{}}}}}", in_line(words)),
            Block::Paragraph(words) => _ = writeln!(body, "\\intertext{{{}}}", in_line(words)),
            Block::Table(cells, _) => after.push_str(&table(cells, &Prose::default(), f32::INFINITY)),
            _ => body.extend(rows.by_ref().take(block.equations().len()).flatten().map(|row| row + " \\\\\n")),
        }
    }
    let body = body.strip_suffix(" \\\\\n").map_or(body.clone(), |body| format!("{body}\n"));
    let whole =
        format!("\\begingroup\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\\end{{align*}}\n\\endgroup\n{after}");
    needs(&whole, &["amsmath"]) + &whole
}

/// A `tabular`, or a `longtable` that repeats its header on each page. Cells wrap if the table is wider than `room`.
fn table(table: &Table, caption: &Prose, room: f32) -> String {
    let row = |row: &Vec<Prose>| row.iter().map(in_line).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let column = |(width, given): (f32, f32)| {
        if width + Table::MARGIN > given { format!("p{{{:.0}pt}}", given - Table::MARGIN) } else { "l".into() }
    };
    let columns: String = match room.is_finite() {
        true => table.widths().into_iter().zip(table.widths_within(room)).map(column).collect(),
        false => "l".repeat(table.header.len()),
    };
    let (head, rows) =
        (format!("\\hline\n{}\\hline\n", row(&table.header)), table.rows.iter().map(row).collect::<String>());
    let title = (!caption.0.is_empty()).then(|| in_line(caption));
    if table.rows.len() > LONGEST_ON_PAGE {
        let title = title.map(|title| {
            format!(
                "\\multicolumn{{{}}}{{c}}{{\\makebox[0pt]{{{title}}}}} \\\\[3pt]\n{head}\\endfirsthead\n",
                table.header.len()
            )
        });
        return format!(
            "\\begin{{longtable}}{{{columns}}}\n{}{head}\\endhead\n\\hline\n\\endfoot\n{rows}\\end{{longtable}}\n",
            title.unwrap_or_default()
        );
    }
    let tabular = format!("\\begin{{tabular}}{{{columns}}}\n{head}{rows}\\hline\n\\end{{tabular}}\n");
    match title {
        Some(title) => in_place(&format!("{title}\\par\\smallskip\n{tabular}")),
        None if room.is_finite() => in_place(&tabular),
        None => tabular,
    }
}

/// Tables to paste into a paper.
pub(crate) fn tables(tables: &[Table]) -> String {
    let body = tables.iter().map(|cells| table(cells, &Prose::default(), f32::INFINITY)).collect::<Vec<_>>().join("\n");
    needs(&body, &[]) + &body
}

/// Centred, and kept on one page. What floated would leave its section.
fn in_place(body: &str) -> String {
    format!("\n\\medskip\\noindent\\begin{{minipage}}{{\\linewidth}}\\centering\n{body}\\end{{minipage}}\\medskip\n")
}

/// Sections, paragraphs and displays, for a text that is `width` points wide.
fn body(blocks: &[Block], width: f32) -> String {
    let mut out = String::from("\\begin{sloppypar}\n");
    for group in blocks.chunk_by(|a, b| matches!((a, b), (Block::Equation(_), Block::Equation(_)))) {
        out.push_str(&match &group[0] {
            Block::Heading(title) => format!("\n\\section{{{}}}\n", in_line(title)),
            Block::Paragraph(words) => format!("\n\\noindent {}\n", in_line(words)),
            Block::Equation(_) => {
                alignments(&aligned(&group.iter().flat_map(Block::equations).collect::<Vec<_>>(), width).concat(), None)
            }
            Block::Display(equations) => display(equations, width),
            Block::Table(cells, caption) => {
                let captions = std::iter::once(caption.clone()).chain(std::iter::repeat(Prose::default()));
                let parts = cells.parts_within(width).into_iter().zip(captions);
                parts.map(|(part, caption)| format!("\n{}", table(&part, &caption, width))).collect()
            }
            Block::Figure(figure) => {
                let picture = match &figure.picture {
                    Picture::Plot(panel) => super::pgfplots::panel(panel),
                    Picture::Diagram(drawing) => super::picture::tikz(drawing),
                };
                in_place(&format!("{picture}\\par\\smallskip {}\n", in_line(&figure.caption)))
            }
        });
    }
    out + "\\end{sloppypar}\n"
}

/// Paragraphs and displays to paste into a paper.
pub(crate) fn passage(blocks: &[Block]) -> String {
    let body = body(blocks, ARTICLE_WIDTH);
    needs(&body, &["amsmath"]) + &body
}

/// A whole document, for pdflatex.
pub(crate) fn document(Document { title, blocks }: &Document) -> String {
    /// A little less than the text of the preamble's page, in points.
    const TEXT_WIDTH: f32 = 470.0;
    let (preamble, title, body) = (include_str!("preamble.tex"), escape(title), body(blocks, TEXT_WIDTH));
    let count = blocks.iter().filter(|block| matches!(block, Block::Display(_))).count().max(1);
    format!(
        "{preamble}\\presumenumbers{{{count}}}\n\\begin{{document}}\n\\begin{{center}}\\Large {title}\\end{{center}}\n{body}\n\\end{{document}}\n"
    )
}
