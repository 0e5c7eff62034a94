//! A scene as PNG, at the resolution of print. Its letters are DejaVu's, so that no font need be installed.

use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::text::{DROP, SCRIPT_SCALE, runs};
use super::{Anchor, BLACK, Colour, Path, Scene, Segment, Text};

const DOTS_IN_INCH: f64 = 600.0;
/// A larger picture gets fewer dots to the inch.
const MOST_PIXELS: f64 = 12e6;
/// At this size DejaVu looks as large as other faces do at 10 pt.
const FONT_SIZE: f32 = 9.2;

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

/// Adds the outlines of letters to a path, each at its place and in its size.
struct Letters {
    outlines: PathBuilder,
    origin: [f32; 2],
    scale: f32,
}

impl Letters {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (self.origin[0] + self.scale * x, self.origin[1] - self.scale * y)
    }
}

impl OutlineBuilder for Letters {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.outlines.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.outlines.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (control, end) = (self.at(x1, y1), self.at(x, y));
        self.outlines.quad_to(control.0, control.1, end.0, end.1);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (first, second, end) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.outlines.cubic_to(first.0, first.1, second.0, second.1, end.0, end.1);
    }

    fn close(&mut self) {
        self.outlines.close();
    }
}

fn draw_text(Text { at, anchor, words }: &Text, faces: &[Face; 2], canvas: &mut Pixmap, zoom: Transform) -> Option<()> {
    let mut letters = Letters { outlines: PathBuilder::new(), origin: [0.0; 2], scale: 1.0 };
    for run in runs(words) {
        let (face, start) = (&faces[usize::from(run.is_italic)], letters.origin[0]);
        letters.scale =
            FONT_SIZE / f32::from(face.units_per_em()) * if run.shift == 0.0 { 1.0 } else { SCRIPT_SCALE as f32 };
        letters.origin[1] = (run.shift + DROP) as f32;
        for glyph in run.text.chars().map(|letter| face.glyph_index(letter).unwrap_or(GlyphId(0))) {
            face.outline_glyph(glyph, &mut letters);
            letters.origin[0] += letters.scale * f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
        }
        if let Some(bar) = Rect::from_xywh(start + 1.0, letters.origin[1] - 8.4, letters.origin[0] - start, 0.45)
            .filter(|_| run.has_bar)
        {
            letters.outlines.push_rect(bar);
        }
    }
    // The layout has left room for the estimated width alone.
    let (width, share) = (letters.origin[0], [0.0, 0.5, 1.0, 0.5][*anchor as usize]);
    let place = zoom.pre_translate(at[0] as f32, at[1] as f32).pre_rotate(if matches!(anchor, Anchor::Upward) {
        -90.0
    } else {
        0.0
    });
    let place = place.pre_scale(((words.width() + 2.0) / width).min(1.0), 1.0).pre_translate(-share * width, 0.0);
    canvas.fill_path(&letters.outlines.finish()?, &paint(BLACK), FillRule::Winding, place, None);
    Some(())
}

fn draw_path(Path { segments, pen, fill }: &Path, canvas: &mut Pixmap, zoom: Transform) -> Option<()> {
    let mut path = PathBuilder::new();
    for segment in segments {
        match *segment {
            Segment::Move([x, y]) => path.move_to(x as f32, y as f32),
            Segment::Line([x, y]) => path.line_to(x as f32, y as f32),
            Segment::Curve(points) => {
                let [a, b, c] = points.map(|point| point.map(|x| x as f32));
                path.cubic_to(a[0], a[1], b[0], b[1], c[0], c[1]);
            }
            Segment::Close => path.close(),
        }
    }
    let path = path.finish()?;
    if let Some(fill) = fill {
        canvas.fill_path(&path, &paint(*fill), FillRule::Winding, zoom, None);
    }
    let pen = (*pen)?;
    let stroke = Stroke {
        width: pen.width as f32,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(pen.dashes.to_vec(), 0.0),
        ..Stroke::default()
    };
    canvas.stroke_path(&path, &paint(pen.colour), &stroke, zoom, None);
    Some(())
}

impl Scene {
    fn encoded(&self) -> Option<Vec<u8>> {
        const POINTS_IN_METRE: f64 = 72.0 / 0.0254;
        let scale = (DOTS_IN_INCH / 72.0).min((MOST_PIXELS / (self.size[0] * self.size[1])).sqrt());
        let [width, height] = self.size.map(|side| (side * scale).ceil() as u32);
        let (mut canvas, zoom) = (Pixmap::new(width, height)?, Transform::from_scale(scale as f32, scale as f32));
        canvas.fill(tiny_skia::Color::WHITE);
        let faces = [
            Face::parse(dejavu::serif_condensed::regular(), 0).ok()?,
            Face::parse(dejavu::serif_condensed::italic(), 0).ok()?,
        ];
        self.paths.iter().for_each(|path| _ = draw_path(path, &mut canvas, zoom));
        self.texts.iter().for_each(|text| _ = draw_text(text, &faces, &mut canvas, zoom));
        let opaque: Vec<u8> =
            canvas.pixels().iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
        let (mut bytes, density) = (Vec::new(), (scale * POINTS_IN_METRE).round() as u32);
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::Up);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: density, yppu: density, unit: png::Unit::Meter }));
        encoder.write_header().ok()?.write_image_data(&opaque).ok()?;
        Some(bytes)
    }

    /// Only a scene without an area gives no bytes.
    pub(crate) fn png(&self) -> Vec<u8> {
        self.encoded().unwrap_or_default()
    }
}
