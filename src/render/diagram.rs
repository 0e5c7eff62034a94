//! Takes the drawing of a state diagram, and gives it in SVG and in TikZ.

use std::fmt::Write;

use crate::present::{Drawing, Point, RADIUS, toward};

/// Pixels between neighbours.
const UNIT: f64 = 90.0;

pub fn as_svg(Drawing { nodes, arrows, bounds: [low, high] }: &Drawing) -> String {
    let place = |point: Point| [0, 1].map(|axis| (point[axis] - low[axis]) * UNIT);
    let mut body = String::new();
    for arrow in arrows {
        let [a, b, c, tip] = arrow.map(place);
        let (back, shaft) = (toward(tip, c, 9.0), toward(tip, c, 5.0));
        let wing = |side: f64| {
            format!("{:.1},{:.1}", back[0] + side * (back[1] - tip[1]), back[1] - side * (back[0] - tip[0]))
        };
        let curve = [a, b, c, shaft].map(|point| format!("{:.1},{:.1}", point[0], point[1]));
        _ = writeln!(
            body,
            "<path d=\"M{}C{}\" fill=\"none\" stroke=\"black\"/><path d=\"M{:.1},{:.1}L{}L{}z\"/>",
            curve[0],
            curve[1..].join(" "),
            tip[0],
            tip[1],
            wing(0.36),
            wing(-0.36)
        );
    }
    for node in nodes {
        let ([x, y], dashes) = (place(node.at), if node.is_regenerative { "none" } else { "4 3" });
        let fill = if node.is_failed { "#d4d4d4" } else { "white" };
        _ = writeln!(
            body,
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"{fill}\" stroke=\"black\" stroke-width=\"1.3\" stroke-dasharray=\"{dashes}\"/>",
            RADIUS * UNIT
        );
        _ = writeln!(
            body,
            "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"16\" text-anchor=\"middle\">{}</text>",
            y + 5.5,
            node.state
        );
    }
    super::svg::document((high[0] - low[0]) * UNIT, (high[1] - low[1]) * UNIT, &body)
}

pub fn as_tikz(Drawing { nodes, arrows, bounds: [low, high] }: &Drawing) -> String {
    let centimetres = (15.0 / (high[0] - low[0])).min(17.0 / (high[1] - low[1])).min(2.0);
    let place = |point: Point| format!("({:.3},{:.3})", point[0] * centimetres, -point[1] * centimetres);
    let mut out = format!(
        "\\begin{{tikzpicture}}[font=\\small]\n\\useasboundingbox {} rectangle {};\n",
        place(*low),
        place(*high)
    );
    for [a, b, c, tip] in arrows.iter().map(|arrow| arrow.map(place)) {
        _ = writeln!(out, "\\draw[-latex] {a} .. controls {b} and {c} .. {tip};");
    }
    for node in nodes {
        let style = [
            if node.is_failed { "fill=black!17" } else { "fill=white" },
            if node.is_regenerative { "" } else { ", densely dashed" },
        ]
        .concat();
        _ = writeln!(
            out,
            "\\draw[{style}] {} circle ({:.3}) node {{{}}};",
            place(node.at),
            RADIUS * centimetres,
            node.state
        );
    }
    out + "\\end{tikzpicture}\n"
}
