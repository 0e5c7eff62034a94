//! Plots as SVG, with plain text elements that any viewer or editor can show.

use std::fmt::Write;

use super::COLOURS;
use crate::notation::Math;
use crate::present::{Inline, Panel, Prose};
use crate::render::mathml::escape;

const AREA: [f64; 2] = [400.0, 280.0];
const HEIGHT: f64 = AREA[1] + 76.0;
const DASHES: [&str; 6] = ["none", "8 4", "2 3", "10 3 2 3", "4 4", "10 3 2 3 2 3"];
const MARKS: [&str; 6] = [
    "m-3.2,0a3.2,3.2 0 1 0 6.4,0a3.2,3.2 0 1 0 -6.4,0z",
    "m-3,-3h6v6h-6z",
    "m0,-4l3.8,6.6h-7.6z",
    "m0,-4.2l3.4,4.2l-3.4,4.2l-3.4,-4.2z",
    "m0,4l3.8,-6.6h-7.6z",
    "m0,-3.8l3.6,2.6l-1.4,4.3h-4.4l-1.4,-4.3z",
];

/// Text in pieces, each with its shift from the baseline and whether it is italic.
fn pieces(math: &Math, shift: f64, out: &mut Vec<(String, f64, bool)>) {
    match math {
        Math::Number(digits) => match digits.split_once('e') {
            Some((mantissa, power)) => out.extend([
                (format!("{mantissa}×10").replace('-', "−"), shift, false),
                (power.replace('-', "−"), -6.0, false),
            ]),
            None => out.push((digits.replace('-', "−"), shift, false)),
        },
        Math::Name(name) => {
            let bar = if name.bar { "\u{305}" } else { "" };
            out.push((
                format!("{}{bar}{}", name.stem, "′".repeat(name.primes.into())),
                shift,
                name.stem.chars().count() == 1,
            ));
            out.extend([
                (name.short_index().to_string(), 4.0, false),
                (name.label.as_str().to_owned() + &"*".repeat(name.stars.into()), -6.0, true),
            ]);
        }
        Math::Power(parts) => {
            [(&parts[0], shift), (&parts[1], -6.0)].into_iter().for_each(|(part, shift)| pieces(part, shift, out))
        }
        Math::Call(head, args) => {
            pieces(head, shift, out);
            out.push(("(".into(), shift, false));
            args.iter().for_each(|arg| pieces(arg, shift, out));
            out.push((")".into(), shift, false));
        }
        other => out.push((other.to_string(), shift, false)),
    }
}

/// The content of a text element, and about how wide it is.
fn label(prose: &Prose) -> (String, f64) {
    let mut parts = Vec::new();
    for part in &prose.0 {
        match part {
            Inline::Words(text) | Inline::Quote(text) => parts.push((text.replace(' ', "\u{a0}"), 0.0, false)),
            Inline::Math(math) => pieces(math, 0.0, &mut parts),
        }
    }
    let (mut out, mut width, mut baseline) = (String::new(), 0.0, 0.0);
    for (text, shift, is_italic) in parts.into_iter().filter(|part| !part.0.is_empty()) {
        let style = [(shift != 0.0, " font-size=\"72%\""), (is_italic, " font-style=\"italic\"")]
            .map(|(applies, style)| if applies { style } else { "" })
            .concat();
        _ = write!(out, "<tspan dy=\"{}\"{style}>{}</tspan>", shift - baseline, escape(&text));
        (width, baseline) = (width + text.chars().count() as f64 * if shift == 0.0 { 7.4 } else { 5.5 }, shift);
    }
    (out, width)
}

pub fn document(width: f64, height: f64, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" xml:space=\"preserve\" \
         font-family=\"'Times New Roman', 'Liberation Serif', serif\" font-size=\"14\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

fn frame(panel: &Panel, margin: f64, out: &mut String) {
    let ([width, height], [across, up]) = (AREA, &panel.scales);
    let (mut grid, mut ticks) = (String::new(), String::new());
    for (value, text) in &across.ticks {
        let x = width * across.place(*value);
        _ = (write!(grid, "M{x:.1},0V{height}"), write!(ticks, "M{x:.1},{height}v-5"));
        _ = writeln!(
            out,
            "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{}</text>",
            height + 20.0,
            label(&text.clone().into()).0
        );
    }
    for (value, text) in &up.ticks {
        let y = height * (1.0 - up.place(*value));
        _ = (write!(grid, "M0,{y:.1}H{width}"), write!(ticks, "M0,{y:.1}h5"));
        _ = writeln!(
            out,
            "<text x=\"-7\" y=\"{:.1}\" text-anchor=\"end\">{}</text>",
            y + 4.5,
            label(&text.clone().into()).0
        );
    }
    across
        .minor_ticks()
        .into_iter()
        .for_each(|tick| _ = write!(ticks, "M{:.1},{height}v-3", width * across.place(tick)));
    up.minor_ticks().into_iter().for_each(|tick| _ = write!(ticks, "M0,{:.1}h3", height * (1.0 - up.place(tick))));
    _ = writeln!(out, "<path d=\"{grid}\" stroke=\"#dddddd\" stroke-width=\"0.6\"/>");
    if !up.is_log && up.ends[0] < 0.0 && up.ends[1] > 0.0 {
        _ = writeln!(
            out,
            "<path d=\"M0,{:.1}H{width}\" stroke=\"#777777\" stroke-width=\"0.8\"/>",
            height * (1.0 - up.place(0.0))
        );
    }
    _ = writeln!(
        out,
        "<path d=\"M0,0H{width}V{height}H0z{ticks}\" fill=\"none\" stroke=\"black\" stroke-width=\"0.9\"/>"
    );
    let [below, beside] = [0, 1].map(|axis| label(&panel.titles[axis]).0);
    _ = writeln!(
        out,
        "<text x=\"{}\" y=\"{}\" font-size=\"16\" text-anchor=\"middle\">{below}</text>",
        width / 2.0,
        height + 44.0
    );
    _ = writeln!(
        out,
        "<text transform=\"translate({:.0},{}) rotate(-90)\" font-size=\"16\" text-anchor=\"middle\">{beside}</text>",
        20.0 - margin,
        height / 2.0
    );
}

fn lines(panel: &Panel, out: &mut String) {
    let place = |point: [f64; 2]| {
        format!(
            "{:.2},{:.2}",
            AREA[0] * panel.scales[0].place(point[0]),
            AREA[1] * (1.0 - panel.scales[1].place(point[1]))
        )
    };
    for (i, line) in panel.lines.iter().enumerate() {
        let stretch = |points: &[Option<[f64; 2]>]| {
            points
                .iter()
                .flatten()
                .enumerate()
                .map(|(i, point)| format!("{}{}", if i == 0 { "M" } else { "L" }, place(*point)))
                .collect::<String>()
        };
        let mut path: String = line.points.split(Option::is_none).map(stretch).collect();
        let mut marks: String =
            line.marked(i, panel.lines.len()).map(|point| format!("M{}{}", place(point), MARKS[i % 6])).collect();
        if !line.label.0.is_empty() {
            let (x, y) = (AREA[0] + 14.0, 12.0 + 22.0 * i as f64);
            _ = (write!(path, "M{x},{y}h44"), write!(marks, "M{},{y}{}", x + 22.0, MARKS[i % 6]));
            _ = writeln!(out, "<text x=\"{}\" y=\"{}\">{}</text>", x + 51.0, y + 4.5, label(&line.label).0);
        }
        let (colour, fill) = (COLOURS[i % 6], if i < 6 { "FFFFFF" } else { COLOURS[i % 6] });
        _ = writeln!(
            out,
            "<path d=\"{path}\" fill=\"none\" stroke=\"#{colour}\" stroke-width=\"1.6\" stroke-linejoin=\"round\" stroke-dasharray=\"{}\"/>",
            DASHES[i % 6]
        );
        _ = writeln!(out, "<path d=\"{marks}\" fill=\"#{fill}\" stroke=\"#{colour}\" stroke-width=\"1.2\"/>");
    }
}

pub(super) fn panels(panels: &[Panel]) -> String {
    let widest = |labels: &mut dyn Iterator<Item = Prose>| labels.map(|text| label(&text).1).fold(0.0, f64::max);
    let margin =
        42.0 + widest(&mut panels.iter().flat_map(|panel| &panel.scales[1].ticks).map(|tick| tick.1.clone().into()));
    let legend = widest(&mut panels.iter().flat_map(|panel| &panel.lines).map(|line| line.label.clone()));
    let mut body = String::new();
    for (i, panel) in panels.iter().enumerate() {
        _ = writeln!(body, "<g transform=\"translate({margin:.0},{})\">", 18.0 + HEIGHT * i as f64);
        frame(panel, margin, &mut body);
        lines(panel, &mut body);
        body.push_str("</g>\n");
    }
    document(margin + AREA[0] + if legend > 0.0 { legend + 72.0 } else { 30.0 }, HEIGHT * panels.len() as f64, &body)
}
