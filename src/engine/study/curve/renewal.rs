//! Takes the relations of a system in continuous time, and gives its curve by stepping through time.

use super::Signal;
use super::stepping::Equations;
use crate::math::algebra::{Expr, Map};
use crate::math::names::State;
use crate::math::numbers::piecewise::{Basis, Piece, Piecewise};
use crate::math::numbers::{Passage, passage};
use crate::math::numbers::{Value, approximate};
use crate::math::work::on_all_cores;
use crate::model::System;
use crate::model::transform::Resolver;

/// The relations in numbers, apart from the basis that they are solved in.
pub struct Renewal {
    forcing: Vec<Expr>,
    /// For each transition its row, the row that follows it, its density, and the weight of its distribution function
    /// in the forcing term.
    steps: Vec<(usize, Option<usize>, Expr, f64)>,
    signal: Signal,
    is_cumulative: bool,
}

impl Renewal {
    pub fn new(system: &System, signal: Signal, resolver: &mut Resolver) -> Option<Self> {
        let rows = system.reachable(signal.start);
        let position: Map<State, usize> = rows.iter().map(|row| row.state).zip(0..).collect();
        let mut steps = Vec::new();
        for (i, step) in rows.iter().enumerate().flat_map(|(i, row)| row.steps.iter().map(move |step| (i, step))) {
            let density = resolver.resolve_in_time(&Expr::apply(step.transition.density(), Expr::time())).ok()?;
            let weight = if signal.is_complement { -1.0 } else { approximate(&resolver.resolve(&step.count).ok()?)? };
            steps.push((i, step.continues.then(|| position[&step.transition.to]), density, weight));
        }
        let forcing = rows.iter().map(|row| resolver.resolve_in_time(&row.forcing).ok()).collect::<Option<_>>()?;
        Some(Self { forcing, steps, signal, is_cumulative: system.shape.is_cumulative() })
    }

    /// The values at `times` in one basis, each with the size of the function so far.
    fn run(&self, times: &[f64], size: usize, tolerance: f64) -> Option<Vec<(f64, f64)>> {
        let (basis, horizon) = (&Basis::new(size), times.iter().copied().fold(0.0, f64::max) * (1.0 + 1e-6));
        let passages =
            self.steps.iter().map(|step| passage(&step.2, true, basis, horizon)).collect::<Option<Vec<_>>>()?;
        let own = self
            .forcing
            .iter()
            .map(|term| {
                passage(term, self.is_cumulative, basis, horizon)
                    .filter(|own| self.is_cumulative || own.atoms.is_empty())
            })
            .collect::<Option<Vec<_>>>()?;
        let mut counted: Vec<Vec<(f64, &Passage)>> = vec![Vec::new(); own.len()];
        for (step, passage) in self.steps.iter().zip(&passages).filter(|(step, _)| step.3 != 0.0 && self.is_cumulative)
        {
            counted[step.0].push((step.3, passage));
        }
        let so_far = |passage: &Passage, time: f64| {
            passage.density.total(time, basis)
                + passage.atoms.iter().filter(|atom| atom.0 <= time).map(|atom| atom.1).sum::<f64>()
        };
        let forcing = |row: usize, time: f64| {
            let events: f64 = counted[row].iter().map(|(weight, passage)| weight * so_far(passage, time)).sum();
            let between = if self.is_cumulative { so_far(&own[row], time) } else { own[row].density.at(time) };
            f64::from(self.signal.is_complement) + between + events
        };
        let instants = |passage: &Passage| {
            passage.atoms.iter().map(|atom| atom.0).chain(passage.corners.clone()).collect::<Vec<_>>()
        };
        let corners = own
            .iter()
            .zip(&counted)
            .map(|(own, counted)| counted.iter().map(|pair| pair.1).chain([own]).flat_map(instants).collect());
        let moves =
            self.steps.iter().zip(&passages).filter_map(|(step, passage)| Some((step.0, step.1?, passage))).collect();
        let curve: Piecewise =
            Equations { basis, forcing: &forcing, corners: corners.collect(), moves }.solve(horizon, tolerance);
        let value = |time: &f64| {
            // At a jump a curve has the value after it.
            let position = curve.position(time * (1.0 + 1e-12));
            let Some(piece) = curve.pieces.get(position) else { return (f64::NAN, 0.0) };
            let height = curve.pieces[..=position].iter().map(Piece::height).fold(0.0, f64::max)
                * (position as f64 + 9.0).sqrt();
            if self.signal.is_accumulated {
                (curve.total(*time, basis), height * time)
            } else {
                (piece.at(*time), height)
            }
        };
        Some(times.iter().map(value).collect())
    }

    /// The curve at `times`. The gap between two runs, in different bases, is taken for the error of the finer.
    pub fn at(&self, times: &[f64]) -> Option<Vec<Value>> {
        let runs = on_all_cores(&[(11, 1e-10), (14, 3e-12)], |(size, tolerance)| self.run(times, *size, *tolerance));
        let value = |(rough, fine): (&(f64, f64), &(f64, f64))| {
            Value::new(fine.0, 2.0 * (rough.0 - fine.0).abs() + 1e-13 * fine.1).snapped()
        };
        Some(runs[0].as_ref()?.iter().zip(runs[1].as_ref()?).map(value).collect())
    }
}
