//! Takes a grid, and gives line plots: one panel for each measure, and one line for each value of a second parameter.

use super::document::{Block, Figure, Picture, Prose};
use super::meanings;
use super::scale::Scale;
use super::tables::heading;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::engine::study::Reach;
use crate::engine::study::cut_off;
use crate::engine::study::{Grid, Outcomes, Output};
use crate::load::Loaded;
use crate::math::names::Name;
use crate::math::notation::Math;
use crate::math::numbers::Value;
use crate::output::present::prose;

const MOST_LINES: usize = 12;
const MOST_POINTS: usize = 400;

/// The points of one measure at one value of the other parameters.
#[derive(Clone)]
pub struct Line {
    pub label: Prose,
    /// `None` leaves a gap.
    pub points: Vec<Option<[f64; 2]>>,
}

impl Line {
    /// The points that carry a mark: all of a few, and otherwise about ten, placed apart from those of the other lines.
    pub fn marked(&self, position: usize, lines: usize) -> impl Iterator<Item = [f64; 2]> {
        let stride = if self.points.len() <= 16 { 1 } else { self.points.len() / 8 };
        let is_marked = lines > 1 || stride == 1;
        self.points.iter().skip(stride * position / lines).step_by(stride).flatten().copied().filter(move |_| is_marked)
    }
}

/// One plot. Its titles and scales are those of x and then y.
#[derive(Clone)]
pub struct Panel {
    pub titles: [Prose; 2],
    pub scales: [Scale; 2],
    pub lines: Vec<Line>,
    pub cut_offs: Vec<CutOff>,
    /// The symbols on its axes, without their words.
    pub symbols: [Prose; 2],
}

/// A point at which a measure changes its sign, or the best model changes.
#[derive(Clone, Debug)]
pub struct CutOff {
    pub at: [f64; 2],
    pub label: Prose,
    /// The line that it belongs to, unless that is two.
    pub line: Option<usize>,
}

impl Panel {
    /// `measure` is what is plotted, and `is_log` whether x goes in even ratios.
    pub fn new(
        measure: &Name,
        titles: [Prose; 2],
        symbols: [Prose; 2],
        lines: Vec<Line>,
        is_log: bool,
    ) -> Outcome<Self> {
        let along =
            |axis: usize| lines.iter().flat_map(|line| line.points.iter().flatten()).map(move |point| point[axis]);
        let Some((low, high)) = along(1).reduce(f64::min).zip(along(1).reduce(f64::max)) else {
            return Err(Diagnostic::from(RequestProblem::NothingToPlot { name: measure.clone() }));
        };
        let scales =
            [Scale::new(along(0), is_log, true), Scale::new(along(1), high > 300.0 * low && high > 10.0, false)];
        Ok(Self { titles, scales, lines, cut_offs: Vec::new(), symbols })
    }
}

/// The first input of `grid` runs along the x axis.
pub fn panels(grid: &Grid, loaded: &Loaded) -> Outcome<Vec<Panel>> {
    let Grid { together, is_log, .. } = *grid;
    let mut groups: Vec<(&[Value], Vec<usize>)> = Vec::new();
    for (i, (point, _)) in grid.rows.iter().enumerate() {
        match groups.iter().position(|group| group.0 == &point[together..]) {
            Some(position) => groups[position].1.push(i),
            None if groups.len() < MOST_LINES => groups.push((&point[together..], vec![i])),
            None => {
                return Err(Diagnostic::from(RequestProblem::TooManyLines { most: MOST_LINES }));
            }
        }
    }
    let panel = |(measure, output): (usize, &Output)| {
        let line = |(others, rows): &(&[Value], Vec<usize>)| {
            let label = Prose::joined(
                grid.inputs[together..]
                    .iter()
                    .zip(*others)
                    .map(|(name, value)| prose![name.clone(), " = ", Math::Number(value.text(6))]),
                ", ",
            );
            let mut rows: Vec<_> = rows.iter().map(|row| &grid.rows[*row]).collect();
            rows.sort_by(|a, b| a.0[0].to_f64().total_cmp(&b.0[0].to_f64()));
            let kept = rows
                .iter()
                .enumerate()
                .filter(|(i, _)| i % rows.len().div_ceil(MOST_POINTS) == 0 || i + 1 == rows.len());
            let point = |(point, outcome): &(Vec<Value>, Outcomes)| {
                Some([point[0].to_f64(), outcome.as_ref().ok()?[measure].to_f64()])
                    .filter(|point| point.iter().all(|x| x.abs() < 1e300))
            };
            Line { label, points: kept.map(|(_, row)| point(row)).collect() }
        };
        let lines: Vec<Line> = groups.iter().map(line).collect();
        let (across, symbol) = (&grid.inputs[0], heading(grid, output));
        let title = if output.reach == Reach::LongRun {
            meanings::parameter_title(loaded, across)
        } else {
            prose!["Time, ", across.clone()]
        };
        let titles =
            [title, meanings::titled(meanings::of_measure(loaded, &output.name), &output.name, symbol.clone())];
        let mut panel = Panel::new(&output.name, titles, [across.clone().into(), symbol], lines, is_log)?;
        for (position, (line, (_, rows))) in panel.lines.iter().zip(&groups).enumerate() {
            let changes = line
                .points
                .windows(2)
                .filter_map(|pair| pair[0].zip(pair[1]))
                .filter(|(a, b)| a[1] != 0.0 && a[1] * b[1] <= 0.0);
            let roots = changes.take(3).filter_map(|(a, b)| cut_off(loaded, grid, measure, rows[0], [a[0], b[0]]));
            let label =
                |at: f64| prose!["Cut-off at ", across.clone(), " = ", Math::Number(Value::new(at, 0.0).text(4))];
            panel.cut_offs.extend(roots.map(|at| CutOff { at: [at, 0.0], label: label(at), line: Some(position) }));
        }
        Ok(panel)
    };
    grid.outputs.iter().enumerate().map(panel).collect()
}

impl Panel {
    /// `opening` stands before its caption, as "Figure 2. " does.
    pub fn figure(self, opening: &str) -> Block {
        let caption = prose![
            opening,
            self.titles[1].clone(),
            if self.titles[1].to_string() == self.symbols[1].to_string() { "" } else { "," },
            " against ",
            self.symbols[0].clone(),
            "."
        ];
        Block::Figure(Box::new(Figure { picture: Picture::Plot(self), caption }))
    }
}
