//! The state diagram, in SVG and in TikZ.

use super::layout::{Point, distance, positions};
use crate::model::Model;
use crate::names::State;
use crate::notation::{Figure, prose};
use crate::render::plot::svg;
use std::collections::BTreeSet;
use std::fmt::Write;

const MOST_STATES: usize = 60;
const RADIUS: f64 = 0.19;
/// Pixels between neighbours.
const UNIT: f64 = 90.0;

struct Node {
    state: State,
    at: Point,
    is_regenerative: bool,
    /// Whether it ends a time to failure.
    is_failed: bool,
}

/// A cubic Bézier curve, whose last point is the tip of its arrow.
type Arrow = [Point; 4];

fn toward(from: Point, to: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * length / distance(from, to).max(1e-9))
}

/// The arc that bends least while it keeps clear of the other states.
fn arc(nodes: &[Node], (from, to): (usize, usize), has_return: bool) -> Arrow {
    let (a, b) = (nodes[from].at, nodes[to].at);
    let control = |bend: f64| [(a[0] + b[0]) / 2.0 + bend * (b[1] - a[1]), (a[1] + b[1]) / 2.0 - bend * (b[0] - a[0])];
    let room = |bend: &f64| {
        let point = |t: f64| {
            [0, 1]
                .map(|axis| (1.0 - t).powi(2) * a[axis] + 2.0 * t * (1.0 - t) * control(*bend)[axis] + t * t * b[axis])
        };
        let others = nodes.iter().enumerate().filter(|(i, _)| *i != from && *i != to);
        others
            .flat_map(|(_, node)| (1..20).map(move |i| distance(node.at, point(f64::from(i) / 20.0))))
            .fold(1.5 * RADIUS, f64::min)
    };
    let bends: &[f64] =
        if has_return { &[0.2, 0.3, 0.12, 0.42] } else { &[0.0, 0.15, -0.15, 0.28, -0.28, 0.42, -0.42] };
    let middle = control(bends.iter().rev().copied().max_by(|x, y| room(x).total_cmp(&room(y))).unwrap_or(0.0));
    let ends = [a, b].map(|end| toward(end, middle, 1.12 * RADIUS));
    let [first, second] = ends.map(|end| toward(end, middle, distance(end, middle) * 2.0 / 3.0));
    [ends[0], first, second, ends[1]]
}

/// A loop on the side that has the most room.
fn own_loop(nodes: &[Node], i: usize) -> Arrow {
    let at = |angle: f64, length: f64| [nodes[i].at[0] + length * angle.cos(), nodes[i].at[1] + length * angle.sin()];
    let room = |angle: &f64| {
        nodes
            .iter()
            .filter(|other| other.state != nodes[i].state)
            .map(|other| distance(other.at, at(*angle, 0.5)))
            .fold(9.0, f64::min)
    };
    let angle = (0..16)
        .map(|step| f64::from(step) * std::f64::consts::TAU / 16.0)
        .max_by(|a, b| room(a).total_cmp(&room(b)))
        .unwrap_or(0.0);
    [
        at(angle - 0.5, 1.1 * RADIUS),
        at(angle - 0.5, 3.4 * RADIUS),
        at(angle + 0.5, 3.4 * RADIUS),
        at(angle + 0.5, 1.1 * RADIUS),
    ]
}

fn as_svg(nodes: &[Node], arrows: &[Arrow], [low, high]: [Point; 2]) -> String {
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
    svg::document((high[0] - low[0]) * UNIT, (high[1] - low[1]) * UNIT, &body)
}

fn as_tikz(nodes: &[Node], arrows: &[Arrow], [low, high]: [Point; 2]) -> String {
    let centimetres = (15.0 / (high[0] - low[0])).min(17.0 / (high[1] - low[1])).min(2.0);
    let place = |point: Point| format!("({:.3},{:.3})", point[0] * centimetres, -point[1] * centimetres);
    let mut out =
        format!("\\begin{{tikzpicture}}[font=\\small]\n\\useasboundingbox {} rectangle {};\n", place(low), place(high));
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

/// `None` if the states are too many to draw.
pub fn diagram(model: &Model) -> Option<Figure> {
    let kernel = &model.kernel;
    let paths = kernel
        .graph
        .transitions()
        .map(|transition| [&[transition.from], &transition.via[..], &[transition.to]].concat());
    let legs: BTreeSet<(State, State)> =
        paths.flat_map(|path| path.windows(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>()).collect();
    let states: Vec<State> = legs
        .iter()
        .flat_map(|leg| [leg.0, leg.1])
        .chain(kernel.graph.states.iter().copied())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    (states.len() <= MOST_STATES && legs.len() <= 5 * MOST_STATES).then_some(())?;
    let position = |state: State| states.partition_point(|other| *other < state);
    let edges: Vec<(usize, usize)> = legs.iter().map(|leg| (position(leg.0), position(leg.1))).collect();
    let to_failure = model.systems.iter().find(|system| system.shape.is_time_to_failure());
    let is_failed = |state: State| {
        to_failure.is_some_and(|system| {
            system.row(state).is_none()
                && system
                    .rows
                    .iter()
                    .any(|row| kernel.graph.exits_of(row.state).any(|exit| exit.is_direct() && exit.to == state))
        })
    };
    let node = |(state, at): (&State, Point)| Node {
        state: *state,
        at,
        is_regenerative: kernel.graph.states.contains(state),
        is_failed: is_failed(*state),
    };
    let nodes: Vec<Node> = states.iter().zip(positions(states.len(), &edges)).map(node).collect();
    let arrows: Vec<Arrow> = edges
        .iter()
        .map(
            |&(from, to)| {
                if from == to { own_loop(&nodes, from) } else { arc(&nodes, (from, to), edges.contains(&(to, from))) }
            },
        )
        .collect();
    let points = || nodes.iter().map(|node| node.at).chain(arrows.iter().flatten().copied());
    let bounds = [(-0.3, f64::min as fn(f64, f64) -> f64), (0.3, f64::max)]
        .map(|(margin, extreme)| [0, 1].map(|axis| margin + points().map(|point| point[axis]).fold(0.0, extreme)));
    let caption = prose![
        "The states and transitions that the relations name. A dashed state has no relation of its own. Entering a grey state ends the time to failure."
    ];
    Some(Figure { svg: as_svg(&nodes, &arrows, bounds), tikz: as_tikz(&nodes, &arrows, bounds), caption })
}
