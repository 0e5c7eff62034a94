//! A state diagram as TikZ.

use super::{Anchor, BLACK, Colour, Path, Scene, Segment, Text, WHITE};
use crate::output::present::{Drawing, Point};
use crate::output::render::latex::in_line;

/// The height of the text of a page, less a caption, in points.
const TALLEST: f64 = 620.0;

fn place([x, y]: &Point) -> String {
    format!("({x:.1},{y:.1})")
}

fn grey(colour: Colour) -> String {
    match colour {
        BLACK => "black".into(),
        WHITE => "white".into(),
        [level, ..] => format!("black!{}", (255 - u32::from(level)) * 100 / 255),
    }
}

fn path(Path { segments, pen, fill }: &Path) -> String {
    let segment = |segment: &Segment| match segment {
        Segment::Move(to) => place(to),
        Segment::Line(to) => format!(" -- {}", place(to)),
        Segment::Curve([first, second, to]) => {
            format!(" .. controls {} and {} .. {}", place(first), place(second), place(to))
        }
        Segment::Close => " -- cycle".into(),
    };
    let pen = pen.map(|pen| {
        format!("draw, line width={}pt{}", pen.width, if pen.dashes.is_empty() { "" } else { ", densely dashed" })
    });
    let style: Vec<String> = pen.into_iter().chain(fill.map(|fill| format!("fill={}", grey(fill)))).collect();
    format!("\\path[{}] {};\n", style.join(", "), segments.iter().map(segment).collect::<String>())
}

fn text(Text { at, anchor, words }: &Text) -> String {
    format!(
        "\\node{} at {} {{{}}};\n",
        if matches!(anchor, Anchor::Start) { "[anchor=mid west]" } else { "" },
        place(at),
        in_line(words)
    )
}

/// It shrinks if it is wider than the text or taller than a page.
pub(crate) fn tikz(drawing: &Drawing) -> String {
    let Scene { size, paths, texts } = Scene::of_drawing(drawing);
    let body: String = paths.iter().map(path).chain(texts.iter().map(text)).collect();
    let widest = size[0] * (TALLEST / size[1]).min(1.0);
    format!(
        "\\resizebox{{\\ifdim\\linewidth<{widest:.0}pt\\linewidth\\else{widest:.0}pt\\fi}}{{!}}{{%\n\
         \\begin{{tikzpicture}}[x=1pt, y=-1pt, every node/.style={{anchor=mid, inner sep=0pt, font=\\fontsize{{10}}{{12}}\\selectfont}}]\n\
         \\useasboundingbox (0,0) rectangle {};\n{body}\\end{{tikzpicture}}}}\n",
        place(&size)
    )
}
