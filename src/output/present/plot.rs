//! Takes a grid, and gives line plots: one panel for each measure, and one line for each value of a second parameter.

use super::document::{Block, Figure, Picture, Prose};
use super::meanings;
use super::scale::Scale;
use super::tables::heading;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::engine::study::Reach;

use crate::engine::study::{self, Grid, Output};
use crate::math::names::Name;
use crate::math::notation::Math;
use crate::math::numbers::Value;
use crate::model::Model;
use crate::output::present::prose;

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

/// A table to be plotted, with the points at which its measures change their sign.
pub struct Plot<'a> {
    pub grid: &'a Grid,
    pub cut_offs: Vec<study::CutOff>,
}

impl Plot<'_> {
    /// The line through some rows of the grid.
    fn line(&self, rows: &[usize], measure: usize) -> Line {
        let (grid, together) = (self.grid, self.grid.together);
        let others = grid.inputs[together..].iter().zip(&grid.rows[rows[0]].0[together..]);
        let label =
            Prose::joined(others.map(|(name, value)| prose![name.clone(), " = ", Math::Number(value.text(6))]), ", ");
        let is_kept = |i: &usize| i.is_multiple_of(rows.len().div_ceil(MOST_POINTS)) || i + 1 == rows.len();
        let point = |i: usize| {
            let (inputs, outcome) = &grid.rows[rows[i]];
            Some([inputs[0].to_f64(), outcome.as_ref().ok()?[measure].to_f64()])
                .filter(|point| point.iter().all(|x| x.abs() < 1e300))
        };
        Line { label, points: (0..rows.len()).filter(is_kept).map(point).collect() }
    }

    /// The first input of the grid runs along the x axis.
    pub fn panels(&self, model: &Model) -> Outcome<Vec<Panel>> {
        let (grid, groups) = (self.grid, self.grid.lines()?);
        let panel = |(measure, output): (usize, &Output)| {
            let lines: Vec<Line> = groups.iter().map(|rows| self.line(rows, measure)).collect();
            let (across, symbol) = (&grid.inputs[0], heading(grid, output));
            let title = if output.reach == Reach::LongRun {
                meanings::parameter_title(model, across)
            } else {
                prose!["Time, ", across.clone()]
            };
            let titles =
                [title, meanings::titled(meanings::of_measure(model, &output.name), &output.name, symbol.clone())];
            let mut panel = Panel::new(&output.name, titles, [across.clone().into(), symbol], lines, grid.is_log)?;
            for study::CutOff { line, at, .. } in self.cut_offs.iter().filter(|cut_off| cut_off.output == measure) {
                let label = prose!["Cut-off at ", across.clone(), " = ", Math::Number(Value::new(*at, 0.0).text(4))];
                panel.cut_offs.push(CutOff { at: [*at, 0.0], label, line: Some(*line) });
            }
            Ok(panel)
        };
        grid.outputs.iter().enumerate().map(panel).collect()
    }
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
