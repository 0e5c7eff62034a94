//! Plain text, in the model language: what is printed here can be read back.

use std::fmt::Write;

use crate::math::notation::{COLUMNS, equation};
use crate::output::present::{Block, Prose, Table};

/// `text` in lines that each start with `margin`.
pub fn wrapped(text: &str, margin: &str) -> String {
    let (mut out, mut column) = (String::new(), COLUMNS);
    for word in text.split_whitespace() {
        let width = word.chars().count();
        if column + 1 + width > COLUMNS {
            out.extend([if out.is_empty() { "" } else { "\n" }, margin]);
            column = margin.len() + width;
        } else {
            out.push(' ');
            column += 1 + width;
        }
        out.push_str(word);
    }
    out + "\n"
}

/// Rows of cells in aligned columns.
pub fn columns(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        let padded = row.iter().zip(&mut widths).take(row.len().saturating_sub(1));
        padded.for_each(|(cell, width)| *width = cell.chars().count().max(*width));
    }
    let mut out = String::new();
    for row in rows {
        row.iter().zip(&widths).for_each(|(cell, width)| _ = write!(out, "{cell:<width$}  "));
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
    out
}

/// Lines with their remarks as comments, one under another.
pub fn commented(lines: Vec<(String, String)>) -> String {
    let row =
        |(line, remark): (String, String)| vec![line, if remark.is_empty() { remark } else { format!("# {remark}") }];
    columns(&lines.into_iter().map(row).collect::<Vec<_>>())
}

pub fn table(table: &Table) -> String {
    let rows = std::iter::once(&table.header).chain(&table.rows);
    columns(&rows.map(|row| row.iter().map(Prose::to_string).collect()).collect::<Vec<_>>())
}

/// Words become comments, so that the whole is a valid part of a model file.
pub fn document(blocks: &[Block]) -> String {
    let mut out = String::new();
    for (i, block) in blocks.iter().enumerate() {
        let follows_heading = i == 0 || matches!(blocks[i - 1], Block::Heading(_) | Block::Paragraph(_));
        match block {
            Block::Heading(title) => _ = writeln!(out, "{}## {title}", if i > 0 { "\n" } else { "" }),
            Block::Paragraph(prose) => out.extend([
                if follows_heading { "" } else { "\n" },
                &prose.to_string().lines().map(|line| wrapped(line, "# ")).collect::<String>(),
            ]),
            Block::Equation(_) | Block::Display(_) => {
                out.extend(block.equations().into_iter().map(|sides| equation(sides) + "\n"))
            }
            Block::Table(cells, _) => out.push_str(&table(cells)),
            Block::Figure(_) => {}
        }
    }
    out
}
