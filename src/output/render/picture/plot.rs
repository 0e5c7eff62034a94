//! Plots as a scene, one under another.

use super::{Anchor, BLACK, COLOURS, Pen, Scene, Segment, WHITE, ellipse, polygon, polyline};
use crate::output::present::{Panel, Point, Prose};

const AREA: [f64; 2] = [270.0, 185.0];
const LEGEND_STEP: f64 = 14.5;
const DASHES: [&[f32]; 6] =
    [&[], &[5.5, 2.7], &[1.3, 2.0], &[7.0, 2.0, 1.3, 2.0], &[2.7, 2.7], &[7.0, 2.0, 1.3, 2.0, 1.3, 2.0]];

fn mark(kind: usize, at: Point) -> Vec<Segment> {
    match kind % 6 {
        0 => ellipse(at, [2.2; 2]),
        1 => polygon(at, &[[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]]),
        2 => polygon(at, &[[0.0, -2.7], [2.5, 1.7], [-2.5, 1.7]]),
        3 => polygon(at, &[[0.0, -2.8], [2.3, 0.0], [0.0, 2.8], [-2.3, 0.0]]),
        4 => polygon(at, &[[0.0, 2.7], [2.5, -1.7], [-2.5, -1.7]]),
        _ => polygon(at, &[[0.0, -2.5], [2.4, -0.8], [1.5, 2.1], [-1.5, 2.1], [-2.4, -0.8]]),
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a Prose>) -> f64 {
    texts.map(|text| f64::from(text.width())).fold(0.0, f64::max)
}

impl Scene {
    fn frame(&mut self, panel: &Panel, [left, top]: Point) {
        let ([across, up], right, bottom) = (&panel.scales, left + AREA[0], top + AREA[1]);
        let (x, y) =
            (|value: f64| left + AREA[0] * across.place(value), |value: f64| bottom - AREA[1] * up.place(value));
        let (mut grid, mut ticks) =
            (Vec::new(), polygon([0.0; 2], &[[left, top], [right, top], [right, bottom], [left, bottom]]));
        for (value, text) in &across.ticks {
            grid.extend(polyline([[x(*value), top], [x(*value), bottom]]));
            ticks.extend(polyline([[x(*value), bottom], [x(*value), bottom - 3.5]]));
            self.write([x(*value), bottom + 10.0], Anchor::Middle, text.clone());
        }
        for (value, text) in &up.ticks {
            grid.extend(polyline([[left, y(*value)], [right, y(*value)]]));
            ticks.extend(polyline([[left, y(*value)], [left + 3.5, y(*value)]]));
            self.write([left - 4.0, y(*value)], Anchor::End, text.clone());
        }
        ticks.extend(
            across.minor_ticks().into_iter().flat_map(|tick| polyline([[x(tick), bottom], [x(tick), bottom - 2.0]])),
        );
        ticks.extend(up.minor_ticks().into_iter().flat_map(|tick| polyline([[left, y(tick)], [left + 2.0, y(tick)]])));
        self.stroke(grid, Pen { colour: [221; 3], ..Pen::black(0.4) });
        if !up.is_log && up.ends[0] < 0.0 && up.ends[1] > 0.0 {
            self.stroke(polyline([[left, y(0.0)], [right, y(0.0)]]), Pen { colour: [119; 3], ..Pen::black(0.55) });
        }
        self.stroke(ticks, Pen::black(0.6));
        self.write([left + AREA[0] / 2.0, bottom + 26.0], Anchor::Middle, panel.titles[0].clone());
        self.write([10.0, top + AREA[1] / 2.0], Anchor::Upward, panel.titles[1].clone());
    }

    fn lines(&mut self, panel: &Panel, [left, top]: Point) {
        let place = |point: Point| {
            [left + AREA[0] * panel.scales[0].place(point[0]), top + AREA[1] * (1.0 - panel.scales[1].place(point[1]))]
        };
        let mut entries = (0..).map(|row| [left + AREA[0] + 24.0, top + 6.0 + LEGEND_STEP * f64::from(row)]);
        let mut entry = |scene: &mut Self, label: &Prose| {
            let [x, y] = entries.next().unwrap_or_default();
            scene.write([x + 20.0, y], Anchor::Start, label.clone());
            [x, y]
        };
        for (i, line) in panel.lines.iter().enumerate() {
            let mut path: Vec<Segment> = line
                .points
                .split(Option::is_none)
                .flat_map(|stretch| polyline(stretch.iter().flatten().copied().map(place)))
                .collect();
            let mut marks: Vec<Segment> =
                line.marked(i, panel.lines.len()).flat_map(|point| mark(i, place(point))).collect();
            if !line.label.0.is_empty() {
                let [x, y] = entry(self, &line.label);
                path.extend(polyline([[x - 15.0, y], [x + 15.0, y]]));
                marks.extend(mark(i, [x, y]));
            }
            let colour = COLOURS[i % 6];
            self.stroke(path, Pen { colour, width: 1.1, dashes: DASHES[i % 6] });
            self.shape(marks, Some(Pen { colour, ..Pen::black(0.8) }), if i < 6 { WHITE } else { colour });
        }
        for cut_off in &panel.cut_offs {
            for at in [place(cut_off.at), entry(self, &cut_off.label)] {
                self.shape(ellipse(at, [3.8; 2]), Some(Pen::black(0.7)), WHITE);
                self.shape(ellipse(at, [2.0; 2]), None, cut_off.line.map_or(BLACK, |line| COLOURS[line % 6]));
            }
        }
    }

    pub(crate) fn of_panels(panels: &[Panel]) -> Self {
        let ticks: Vec<Prose> =
            panels.iter().flat_map(|panel| &panel.scales[1].ticks).map(|tick| tick.1.clone().into()).collect();
        let labels = |panel: &Panel| -> Vec<Prose> {
            panel
                .lines
                .iter()
                .map(|line| &line.label)
                .chain(panel.cut_offs.iter().map(|own| &own.label))
                .cloned()
                .collect()
        };
        let legend = widest(panels.iter().flat_map(labels).collect::<Vec<_>>().iter());
        // A title that is longer than its axis stands out at both ends.
        let excess =
            |axis: usize| ((widest(panels.iter().map(|panel| &panel.titles[axis])) - AREA[axis]) / 2.0).max(0.0);
        let (mut scene, left) = (Self::default(), (26.0 + widest(ticks.iter())).max(excess(0)));
        scene.size[0] = left + AREA[0] + (if legend > 0.0 { 1.05 * legend + 50.0 } else { 24.0 }).max(excess(0));
        for panel in panels {
            let corner = [left, scene.size[1] + 10.0 + excess(1)];
            scene.frame(panel, corner);
            scene.lines(panel, corner);
            scene.size[1] =
                corner[1] + (AREA[1] + excess(1).max(38.0)).max(LEGEND_STEP * labels(panel).len() as f64 + 6.0);
        }
        scene
    }
}
