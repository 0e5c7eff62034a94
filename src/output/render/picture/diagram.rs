//! A state diagram as a scene.

use super::{Anchor, BLACK, Pen, Scene, Segment, WHITE, ellipse, polygon};
use crate::model::Standing;
use crate::output::present::{Drawing, LINE_HEIGHT, Outline, Point, toward};

impl Scene {
    fn state(&mut self, outline: &Outline) {
        let pen = Pen { dashes: if outline.standing.is_some() { &[] } else { &[2.5, 1.8] }, ..Pen::black(0.8) };
        let segments = outline
            .corners()
            .map_or_else(|| ellipse(outline.centre, outline.half), |corners| polygon(outline.centre, &corners));
        self.shape(segments, Some(pen), if outline.standing == Some(Standing::Failed) { [228; 3] } else { WHITE });
    }

    fn dot(&mut self, at: Point) {
        self.shape(ellipse(at, [2.1; 2]), None, BLACK);
    }

    pub(crate) fn of_drawing(drawing: &Drawing) -> Self {
        let mut scene = Self { size: drawing.size, ..Self::default() };
        for link in &drawing.links {
            let [start, first, second, tip] = link.curve;
            let (back, shaft) = (toward(tip, second, 6.0), toward(tip, second, 4.0));
            let wing = |side: f64| [back[0] + side * (back[1] - tip[1]), back[1] - side * (back[0] - tip[0])];
            scene.stroke(vec![Segment::Move(start), Segment::Curve([first, second, shaft])], Pen::black(0.6));
            scene.shape(polygon([0.0; 2], &[tip, wing(0.33), wing(-0.33)]), None, BLACK);
            if !link.label.0.is_empty() {
                scene.write(link.label_box.centre, Anchor::Middle, link.label.clone());
            }
        }
        for node in &drawing.nodes {
            scene.state(&node.outline);
            let [x, y] = node.outline.centre;
            for (i, line) in node.lines.iter().enumerate() {
                scene.write(
                    [x, y + LINE_HEIGHT * (i as f64 - (node.lines.len() - 1) as f64 / 2.0)],
                    Anchor::Middle,
                    line.clone(),
                );
            }
            node.dot().into_iter().for_each(|at| scene.dot(at));
        }
        for key in &drawing.legend {
            match &key.outline {
                Some(outline) => scene.state(outline),
                None => scene.dot(key.at),
            }
            scene.write([key.at[0] + 11.0, key.at[1]], Anchor::Start, key.words);
        }
        scene
    }
}
