//! Gathers the closed forms of the measures into one solution, with the names that they share.

use super::levels::{LONGEST_IN_FRACTION, Solver};
use super::naming::Namer;
use super::steps::Derivation;
use super::warnings::{shortfall, sums_in_particular_only};
use super::{Closed, Level, Request, Solution};
use crate::diagnostic::Outcome;
use crate::math::algebra::Ring;
use crate::math::algebra::named_in;
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Part, Transition};
use crate::math::work::Allowance;
use crate::model::Shape;
use crate::model::{Measure, Model, Recipe};

impl Solver<'_> {
    /// Names the denominators that measures share, and whatever else is long or repeated.
    fn share(&mut self, measures: &mut [Closed]) {
        let is_flat = self.request.expand || self.request.is_in_lowest_terms();
        let mut parts: Vec<Expr> = Vec::new();
        let positions: Vec<[usize; 2]> = measures
            .iter()
            .map(|closed| {
                [0, 1].map(|side| {
                    let known = parts.iter().position(|part| *part == closed.fraction[side]).filter(|_| side == 1);
                    known.unwrap_or_else(|| {
                        parts.push(closed.fraction[side].clone());
                        parts.len() - 1
                    })
                })
            })
            .collect();
        if !is_flat {
            self.namer.share(&mut parts);
        }
        let title = |namer: &mut Namer, role| match self.request.level {
            Level::Transforms => Expr::apply(namer.fresh(role), Expr::frequency()),
            _ => Expr::symbol(namer.fresh(role)),
        };
        let mut denominators: Map<usize, Expr> = Map::default();
        for (closed, own) in measures.iter_mut().zip(&positions) {
            closed.fraction = own.map(|position| parts[position].clone());
            let is_shared =
                positions.iter().filter(|other| other[1] == own[1]).count() > 1 && closed.fraction[1].length() > 1;
            let has_denominator = !closed.fraction[1].is_one() && !closed.fraction[0].is_zero();
            let is_long = has_denominator
                && closed
                    .fraction
                    .iter()
                    .take(2 - usize::from(is_shared))
                    .any(|side| side.length() > LONGEST_IN_FRACTION);
            let is_in_kernel = closed.left.as_apply().is_some() && !self.model.is_from_equations();
            let wants_names = is_long || (is_in_kernel && has_denominator);
            let is_compound = |side: usize| is_in_kernel || closed.fraction[side].length() > 1;
            let is_compound = [is_compound(0), is_compound(1)];
            closed.titles[0] = (wants_names && is_compound[0]).then(|| title(&mut self.namer, Part::Numerator));
            if is_shared && !self.request.is_in_lowest_terms() {
                closed.fraction[1] = self.namer.define(&closed.fraction[1], Part::Denominator);
            } else if (wants_names && is_compound[1])
                || (is_shared && closed.fraction[1].length() > LONGEST_IN_FRACTION)
            {
                let known = denominators.entry(own[1]).or_insert_with(|| title(&mut self.namer, Part::Denominator));
                closed.titles[1] = Some(known.clone());
            }
        }
    }
}

/// The probability of each state as a multiple of the first one's, unless that is never returned to.
fn multiples(model: &Model, measures: &[Closed]) -> Vec<(Expr, Expr)> {
    let is_of_state = |closed: &&Closed| {
        closed.reading.is_some_and(|reading| {
            model.systems[reading.system].family.label.parse::<u32>().is_ok() && reading.shape == Shape::Steady
        })
    };
    let mut states = measures.iter().filter(is_of_state);
    let Some(first) = states.next().filter(|first| !first.fraction[0].is_zero()) else { return Vec::new() };
    let multiple = |closed: &Closed| {
        Ring::reduced(&(closed.value() / first.value()), 2000)
            .map(|(top, bottom)| (closed.left.clone(), top / bottom * &first.left))
    };
    states.filter_map(multiple).collect()
}

/// `asked` with the measures that they are formulas in, each after those that it needs.
fn with_support(model: &Model, asked: &[Measure], order: &mut Vec<Measure>) {
    for measure in asked {
        if order.iter().all(|other| other.name != measure.name) {
            if let Recipe::Formula(formula) = &measure.recipe {
                with_support(model, &model.measures_in(formula).into_iter().cloned().collect::<Vec<_>>(), order);
            }
            order.push(measure.clone());
        }
    }
}

/// The closed forms of the measures `asked`.
pub fn solve(model: &Model, asked: &[Measure], request: Request, limits: &Allowance) -> Outcome<Solution> {
    let kernel = &model.kernel;
    let mut solver = Solver::new(model, request, limits);
    let mut order = Vec::new();
    with_support(model, asked, &mut order);
    let mut solution = Solution { level: request.level, ..Solution::default() };
    if request.is_staged {
        // Beside the rates, S1 would be read as a state.
        solver.namer.avoid("S");
        solution.table = solver.table(&model.foundations(asked).1)?;
    } else if request.level == Level::Distributions && !model.is_from_equations() {
        solution.table = solver.table(&model.foundations(asked).1)?;
        solution.warnings.extend(sums_in_particular_only(model, &solution.table));
    }
    limits.begin(order.len());
    for measure in &order {
        limits.advance(1)?;
        solution.measures.push(solver.closed(measure, asked.iter().any(|other| other.name == measure.name))?);
    }
    if request.is_in_lowest_terms() {
        solution.measures.retain(|closed| closed.is_asked);
    }
    if model.is_from_equations()
        && !request.is_staged
        && matches!(request.level, Level::Distributions | Level::Parameters)
    {
        solution.multiples = multiples(model, &solution.measures);
    }
    solver.share(&mut solution.measures);
    if request.is_staged {
        solver.stage(&mut solution);
    }
    let before_steps = solver.namer.definitions.len();
    for measure in order.iter().filter(|_| request.steps) {
        if let Some(reading) = measure.reading().filter(|reading| model.systems[reading.system].require_rows().is_ok())
        {
            solution.steps.push(Derivation {
                measure: measure.name.clone(),
                reading,
                lines: solver.steps(&measure.name, reading),
            });
        }
    }

    solution.definitions = solver.namer.definitions.clone();
    let mut printed = Vec::new();
    printed.extend(
        solution
            .measures
            .iter()
            .flat_map(|closed| closed.fraction.clone())
            .chain(solution.table.iter().map(|pair| pair.1.clone())),
    );
    printed.extend(solver.shown.into_iter().chain(solution.multiples.iter().map(|pair| pair.1.clone())));
    let needed: Set<Expr> = solution.needed_by(&printed).into_iter().map(|pair| pair.0).collect();
    // The steps define their own names where they use them.
    solution.definitions.truncate(before_steps);
    solution.definitions.retain(|pair| needed.contains(&pair.0));
    printed.extend(
        solution.definitions.iter().map(|pair| pair.1.clone()).chain(solution.table.iter().map(|pair| pair.0.clone())),
    );
    let tabled: Set<&Expr> = solution.table.iter().map(|pair| &pair.0).collect();
    let mut sums: Vec<(Expr, Expr)> = Vec::new();
    for node in named_in(&printed).into_iter().filter(|node| !tabled.contains(node)) {
        let Some(name) = node.as_symbol().filter(|name| name.primes > 0 || name.sojourn_state().is_none()) else {
            continue;
        };
        sums.extend(
            kernel.means.sum_named(name).map(|sum| (node.clone(), Expr::sum(sum.iter().map(Transition::moment)))),
        );
    }
    sums.sort_by(|a, b| a.0.name().cmp(&b.0.name()));
    printed.extend(sums.iter().map(|pair| pair.1.clone()));
    if matches!(request.level, Level::Distributions | Level::Parameters) {
        solution.warnings.extend(shortfall(model, &solution, request.level));
    }
    let (ours, own): (Vec<_>, Vec<_>) =
        sums.into_iter().partition(|pair| pair.0.name().is_some_and(|name| name.primes > 0));
    solution.definitions.extend(ours);
    solution.own_sums = own;

    solution.shown = named_in(&printed).into_iter().cloned().collect();
    solution.introduced = solver.namer.names();
    let parts = solver.namer.definitions.iter().filter(|named| needed.contains(&named.0));
    solution.parts = parts.filter_map(|named| named.0.name()).cloned().collect();
    solution.totals = solver.totals.unwrap_or_default();
    let warning = super::confirm::confirm(model, &order, &solution, limits)?;
    solution.warnings.extend(warning);
    Ok(solution)
}
