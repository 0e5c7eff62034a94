//! Diagrams and plots as strokes and text, which SVG, PNG and TikZ each write in their own way.

mod diagram;
mod plot;
mod png;
mod svg;
mod text;
mod tikz;

pub(crate) use tikz::tikz;

use crate::output::present::{Picture, Point, Prose};

/// Red, green and blue.
pub(super) type Colour = [u8; 3];

const BLACK: Colour = [0; 3];
const WHITE: Colour = [255; 3];

/// Okabe and Ito's colours. Each line also has its own dashes and marks, for print in black and white.
pub(super) const COLOURS: [Colour; 6] =
    [BLACK, [0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0]];

#[derive(Clone, Copy)]
enum Segment {
    Move(Point),
    Line(Point),
    /// Two points of control, and the end.
    Curve([Point; 3]),
    Close,
}

#[derive(Clone, Copy)]
struct Pen {
    colour: Colour,
    width: f64,
    dashes: &'static [f32],
}

struct Path {
    segments: Vec<Segment>,
    pen: Option<Pen>,
    fill: Option<Colour>,
}

/// Which part of a text lies at its place.
#[derive(Clone, Copy)]
enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that runs upward.
    Upward,
}

/// Its place is at half the height of a small letter.
struct Text {
    at: Point,
    anchor: Anchor,
    words: Prose,
}

/// A picture in points, with y downward. Text is at 10 pt, and lies over the paths.
#[derive(Default)]
pub(crate) struct Scene {
    pub(crate) size: [f64; 2],
    paths: Vec<Path>,
    texts: Vec<Text>,
}

impl Pen {
    const fn black(width: f64) -> Self {
        Self { colour: BLACK, width, dashes: &[] }
    }
}

fn polyline(points: impl IntoIterator<Item = Point>) -> Vec<Segment> {
    points
        .into_iter()
        .enumerate()
        .map(|(i, point)| if i == 0 { Segment::Move(point) } else { Segment::Line(point) })
        .collect()
}

/// `corners` are counted from `centre`.
fn polygon(centre: Point, corners: &[Point]) -> Vec<Segment> {
    [polyline(corners.iter().map(|corner| [centre[0] + corner[0], centre[1] + corner[1]])), vec![Segment::Close]]
        .concat()
}

fn ellipse([x, y]: Point, [across, down]: [f64; 2]) -> Vec<Segment> {
    /// Makes a cubic curve a quarter of a circle.
    const REACH: f64 = 0.5523;
    let at = |[a, b]: Point| [x + a * across, y + b * down];
    let quarter = |[a, b]: Point| {
        Segment::Curve([[a - REACH * b, b + REACH * a], [REACH * a - b, REACH * b + a], [-b, a]].map(at))
    };
    std::iter::once(Segment::Move(at([1.0, 0.0])))
        .chain([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(quarter))
        .chain([Segment::Close])
        .collect()
}

impl Scene {
    pub(crate) fn of(picture: &Picture) -> Self {
        match picture {
            Picture::Plot(panel) => Self::of_panels(std::slice::from_ref(panel)),
            Picture::Diagram(drawing) => Self::of_drawing(drawing),
        }
    }

    fn stroke(&mut self, segments: Vec<Segment>, pen: Pen) {
        self.paths.push(Path { segments, pen: Some(pen), fill: None });
    }

    fn shape(&mut self, segments: Vec<Segment>, pen: Option<Pen>, fill: Colour) {
        self.paths.push(Path { segments, pen, fill: Some(fill) });
    }

    fn write(&mut self, at: Point, anchor: Anchor, words: impl Into<Prose>) {
        self.texts.push(Text { at, anchor, words: words.into() });
    }
}
