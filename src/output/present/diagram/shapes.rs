//! The outlines of states, and the geometry that keeps things apart.

use super::stress::{Point, distance};
use crate::model::Standing;

/// The border of a state: an ellipse if it is up, a hexagon if it is down, and a rectangle if it is failed.
#[derive(Clone, Debug)]
pub struct Outline {
    pub centre: Point,
    /// Half the width and half the height of the ellipse.
    pub half: [f64; 2],
    /// `None` if the model does not say.
    pub standing: Option<Standing>,
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub centre: Point,
    pub half: [f64; 2],
}

impl Outline {
    /// Counted from the centre, clockwise. An ellipse has none.
    pub fn corners(&self) -> Option<Vec<Point>> {
        let corners: &[Point] = match self.standing? {
            Standing::Up => return None,
            Standing::Failed => &[[-0.92, -0.88], [0.92, -0.88], [0.92, 0.88], [-0.92, 0.88]],
            Standing::Down => &[[-1.1, 0.0], [-0.66, -0.92], [0.66, -0.92], [1.1, 0.0], [0.66, 0.92], [-0.66, 0.92]],
        };
        Some(corners.iter().map(|corner| [0, 1].map(|axis| corner[axis] * self.half[axis])).collect())
    }

    /// Whether `point` lies inside, or within about `margin` of the border.
    pub fn holds(&self, point: Point, margin: f64) -> bool {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.centre[axis]).abs() / (self.half[axis] + margin));
        match self.standing {
            Some(Standing::Failed) => x <= 0.92 && y <= 0.88,
            Some(Standing::Down) => y <= 0.92 && x <= 1.1 - 0.44 * y / 0.92,
            _ => x * x + y * y <= 1.0,
        }
    }

    /// Where the way from the centre toward `target` leaves it.
    pub fn exit(&self, target: Point) -> Point {
        let (mut inside, mut outside) = (0.0, 1.5 * (self.half[0] + self.half[1]));
        for _ in 0..12 {
            let middle = (inside + outside) / 2.0;
            *if self.holds(toward(self.centre, target, middle), 0.6) { &mut inside } else { &mut outside } = middle;
        }
        toward(self.centre, target, outside)
    }

    pub fn frame(&self) -> Frame {
        Frame { centre: self.centre, half: [1.1 * self.half[0], self.half[1]] }
    }
}

impl Frame {
    /// The point in it that is nearest to `point`.
    pub fn nearest(&self, point: Point) -> Point {
        [0, 1].map(|axis| point[axis].clamp(self.centre[axis] - self.half[axis], self.centre[axis] + self.half[axis]))
    }

    pub fn gap_to(&self, point: Point) -> f64 {
        distance(point, self.nearest(point))
    }

    pub fn meets(&self, other: &Frame, margin: f64) -> bool {
        (0..2).all(|axis| (self.centre[axis] - other.centre[axis]).abs() < self.half[axis] + other.half[axis] + margin)
    }

    /// The least frame that holds `points`.
    pub fn around(points: impl Iterator<Item = Point>) -> Self {
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        for point in points {
            (low, high) =
                ([0, 1].map(|axis| low[axis].min(point[axis])), [0, 1].map(|axis| high[axis].max(point[axis])));
        }
        Self {
            centre: [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0),
            half: [0, 1].map(|axis| (high[axis] - low[axis]) / 2.0),
        }
    }

    pub fn extremes(&self) -> [Point; 2] {
        [-1.0, 1.0].map(|sign| [0, 1].map(|axis| self.centre[axis] + sign * self.half[axis]))
    }
}

/// The point at `length` from `from` on the way to `to`.
pub fn toward(from: Point, to: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * length / distance(from, to).max(1e-9))
}

/// Whether two segments cross, apart from their ends.
pub fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let side = |a: Point, b: Point, c: Point| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

/// The point of a cubic Bézier curve at `t`, from 0 to 1.
pub fn along(curve: &[Point; 4], t: f64) -> Point {
    let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
    [0, 1].map(|axis| (0..4).map(|i| weights[i] * curve[i][axis]).sum())
}
