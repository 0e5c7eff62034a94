//! A scene as SVG, with plain text elements that any viewer or editor can show.

use std::fmt::Write;

use super::text::{DROP, SCRIPT_SCALE, runs};
use super::{Anchor, Colour, Path, Scene, Segment, Text};
use crate::output::present::Point;
use crate::output::render::mathml::escape;

/// On a screen, 10 pt would be small.
const PIXELS_IN_POINT: f64 = 1.5;

fn paint(colour: Option<Colour>) -> String {
    colour.map_or("none".into(), |[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}"))
}

fn path(Path { segments, pen, fill }: &Path) -> String {
    let pair = |[x, y]: &Point| format!("{x:.2},{y:.2}");
    let segment = |segment: &Segment| match segment {
        Segment::Move(to) => format!("M{}", pair(to)),
        Segment::Line(to) => format!("L{}", pair(to)),
        Segment::Curve(points) => format!("C{}", points.each_ref().map(pair).join(" ")),
        Segment::Close => "z".into(),
    };
    let mut out = format!("<path d=\"{}\" fill=\"{}\"", segments.iter().map(segment).collect::<String>(), paint(*fill));
    if let Some(pen) = pen {
        _ = write!(out, " stroke=\"{}\" stroke-width=\"{}\"", paint(Some(pen.colour)), pen.width);
        if !pen.dashes.is_empty() {
            _ = write!(
                out,
                " stroke-dasharray=\"{}\"",
                pen.dashes.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")
            );
        }
    }
    out + "/>\n"
}

fn text(Text { at: [x, y], anchor, words }: &Text) -> String {
    let mut out = match anchor {
        Anchor::Upward => {
            format!("<text transform=\"translate({:.1},{y:.1}) rotate(-90)\" text-anchor=\"middle\">", x + DROP)
        }
        _ => format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{}\">",
            y + DROP,
            ["start", "middle", "end"][*anchor as usize]
        ),
    };
    let mut baseline = 0.0;
    for run in runs(words) {
        out.push_str("<tspan");
        if run.shift != baseline {
            _ = write!(out, " dy=\"{:.1}\"", run.shift - baseline);
        }
        if run.shift != 0.0 {
            _ = write!(out, " font-size=\"{:.1}\"", 10.0 * SCRIPT_SCALE);
        }
        let style = if run.is_italic { " font-style=\"italic\"" } else { "" };
        _ = write!(
            out,
            "{style}>{}{}</tspan>",
            escape(&run.text).replace(' ', "\u{a0}"),
            if run.has_bar { "\u{305}" } else { "" }
        );
        baseline = run.shift;
    }
    out + "</text>\n"
}

impl Scene {
    pub(crate) fn svg(&self) -> String {
        let ([width, height], body) =
            (self.size, self.paths.iter().map(path).chain(self.texts.iter().map(text)).collect::<String>());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" viewBox=\"0 0 {width:.1} {height:.1}\" role=\"img\" stroke-linejoin=\"round\" \
             font-family=\"'Times New Roman', 'Liberation Serif', serif\" font-size=\"10\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
            width * PIXELS_IN_POINT,
            height * PIXELS_IN_POINT
        )
    }
}
