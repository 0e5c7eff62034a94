//! Places the states of a diagram by stress majorization (Gansner, Koren and North, 2004).

use crate::math::algebra::Random;

/// x and y.
pub type Point = [f64; 2];

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

fn steps_between(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut steps = vec![vec![count as f64; count]; count];
    edges.iter().for_each(|&(a, b)| (steps[a][b], steps[b][a]) = (1.0, 1.0));
    for through in 0..count {
        for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
            steps[a][b] = steps[a][b].min(steps[a][through] + steps[through][b]);
        }
    }
    steps
}

fn relaxed(steps: &[Vec<f64>], random: &mut Random) -> Vec<Point> {
    let mut points: Vec<Point> = steps.iter().map(|_| [0, 1].map(|_| random.below(1000) as f64 / 200.0)).collect();
    for i in (0..steps.len()).cycle().take(120 * steps.len()) {
        let (mut sum, mut total) = ([0.0; 2], 0.0);
        for (j, other) in points.iter().enumerate().filter(|(j, _)| *j != i) {
            let apart = distance(points[i], *other).max(1e-6);
            // States that come too close repel much more than their distance in the graph asks for.
            let (wanted, weight) =
                if apart < 0.8 { (1.0, 3.0) } else { (steps[i][j].powf(0.85), steps[i][j].powi(-2)) };
            (0..2).for_each(|axis| {
                sum[axis] += weight * (other[axis] + wanted * (points[i][axis] - other[axis]) / apart)
            });
            total += weight;
        }
        points[i] = if total > 0.0 { sum.map(|sum| sum / total) } else { points[i] };
    }
    points
}

/// How near `point` comes to the segment from `a` to `b`.
pub fn clearance(point: Point, a: Point, b: Point) -> f64 {
    let along =
        ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / distance(a, b).powi(2).max(1e-12);
    distance(point, [0, 1].map(|axis| a[axis] + along.clamp(0.0, 1.0) * (b[axis] - a[axis])))
}

fn clutter(points: &[Point], edges: &[(usize, usize)]) -> usize {
    let crossings = |&(a, b): &(usize, usize)| {
        edges.iter().filter(|&&(c, d)| super::shapes::cross([points[a], points[b]], [points[c], points[d]])).count()
    };
    let grazed = |&(a, b): &(usize, usize)| {
        (0..points.len()).filter(|c| *c != a && *c != b && clearance(points[*c], points[a], points[b]) < 0.3).count()
    };
    edges.iter().map(|edge| crossings(edge) + 4 * grazed(edge)).sum()
}

/// Neighbours are about 1 apart. The picture is wider than tall, and has the first state on its left.
pub fn positions(count: usize, edges: &[(usize, usize)]) -> Vec<Point> {
    let (steps, mut random) = (steps_between(count, edges), Random(1));
    let points =
        (0..4).map(|_| relaxed(&steps, &mut random)).min_by_key(|points| clutter(points, edges)).unwrap_or_default();
    let centre = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count as f64);
    let moment =
        |a: usize, b: usize| points.iter().map(|point| (point[a] - centre[a]) * (point[b] - centre[b])).sum::<f64>();
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    let turned = |point: &Point| {
        [
            (point[0] - centre[0]) * cos + (point[1] - centre[1]) * sin,
            (point[1] - centre[1]) * cos - (point[0] - centre[0]) * sin,
        ]
    };
    let mirror = points.first().map_or(1.0, |first| -turned(first)[0].signum());
    points.iter().map(turned).map(|[x, y]| [mirror * x, y]).collect()
}
