//! Takes the equations of a steady state, and gives flows that have it.

use super::flows::{Flow, Flows, Signs};
use super::kolmogorov::{Multiples, subtract};
use super::linear::{Atom, Equation};
use super::unknowns::Unknowns;
use crate::diagnostic::{Diagnostic, MarkovProblem, Outcome, Placed};
use crate::math::algebra::Field;
use crate::math::algebra::{Expr, Ring};

/// Equations that are no state's own balance are solved symbolically, which only a small model affords.
const MOST_STATES_SOLVED: usize = 80;

fn multiples(equation: &Equation, count: usize) -> Outcome<Multiples> {
    let mut row = Multiples::new();
    for term in &equation.terms {
        match term.atom {
            Atom::Level(state) => row.extend([(state, (term.factor.clone(), term.span))]),
            Atom::One => {}
            _ => return Err(MarkovProblem::UnreadableTerm.at(term.span)),
        }
    }
    if !equation.constant().is_zero() {
        subtract(
            &mut row,
            &(0..count).map(|state| (state, (Expr::one(), equation.span))).collect(),
            &-equation.constant(),
        );
    }
    Ok(row)
}

/// The states whose sign in `row` no other term has: those whose own balance it may be.
fn candidates(row: &Multiples, signs: &mut Signs) -> Vec<usize> {
    let (negative, positive): (Vec<usize>, Vec<usize>) = row.keys().partition(|state| signs.is_negative(&row[state].0));
    [positive, negative].into_iter().filter(|side| side.len() == 1).flatten().collect()
}

/// The state that each row is the balance of, and whether that had to be chosen.
fn owners(rows: &[Multiples], count: usize, signs: &mut Signs) -> Option<(Vec<usize>, bool)> {
    let mut open: Vec<(usize, Vec<usize>)> = rows.iter().map(|row| candidates(row, signs)).enumerate().collect();
    let (mut owners, mut is_taken, mut has_chosen) = (vec![0; rows.len()], vec![false; count], false);
    while !open.is_empty() {
        let is_stuck = open.iter().all(|own| own.1.iter().filter(|state| !is_taken[**state]).count() > 1);
        has_chosen |= is_stuck;
        let mut later = Vec::new();
        for (i, (row, mut states)) in open.into_iter().enumerate() {
            states.retain(|state| !is_taken[*state]);
            if states.len() > 1 && !(is_stuck && i == 0) {
                later.push((row, states));
                continue;
            }
            owners[row] = *states.first()?;
            is_taken[owners[row]] = true;
        }
        open = later;
    }
    Some((owners, has_chosen))
}

/// The flows if each row is the balance of one state. A state without one gains what the others lose.
fn as_written(rows: &[Multiples], count: usize, signs: &mut Signs) -> Option<Flows> {
    let (owners, has_chosen) = owners(rows, count, signs).filter(|_| rows.len() + 1 >= count)?;
    // P1 = 0.02 P0 gives the ratio of two rates, and neither of them.
    let is_ratio = matches!(rows, [only] if only.values().any(|entry| entry.0.as_integer().is_some_and(|factor| factor.abs() == 1)));
    let mut flows = Flows { are_rates_open: is_ratio || (has_chosen && count > 2), ..Flows::default() };
    for (row, &to) in rows.iter().zip(&owners) {
        let sign = Expr::int(if signs.is_negative(&row[&to].0) { -1 } else { 1 });
        flows.are_rates_open |= row[&to].0.as_number().is_some() && row.values().any(|entry| entry.0.has_names());
        for (&from, (factor, span)) in row {
            let (list, weight) =
                if from == to { (&mut flows.losses, &sign * factor) } else { (&mut flows.moves, -&sign * factor) };
            list.push(Flow::at_rate(from, to, weight, *span));
        }
    }
    if let Some(last) = (0..count).find(|state| !owners.contains(state)) {
        let mut gained = vec![Expr::zero(); count];
        flows.moves.iter().for_each(|flow| gained[flow.from] = &gained[flow.from] + &flow.weight);
        for loss in &flows.losses {
            let rest = Ring::tidy(&(&loss.weight - &gained[loss.from]));
            (!signs.is_negative(&rest)).then_some(())?;
            flows.moves.extend((!signs.vanishes(&rest)).then(|| Flow::at_rate(loss.from, last, rest, loss.span)));
        }
        flows.is_conserved = true;
    }
    Some(flows)
}

/// Each probability as a multiple of the one that the rows leave free, if they leave just one.
fn ratios(rows: &[Multiples], count: usize) -> Option<Vec<Expr>> {
    let mut solved: Vec<Option<Multiples>> = vec![None; count];
    for mut row in rows.iter().cloned() {
        while let Some((other, by)) = row
            .iter()
            .rev()
            .find_map(|(state, entry)| Some((solved[*state].as_ref()?, &entry.0 / &solved[*state].as_ref()?[state].0)))
        {
            subtract(&mut row, other, &by);
        }
        if let Some(state) = row.last_key_value().map(|entry| *entry.0) {
            solved[state] = Some(row);
        }
    }
    (solved.iter().filter(|row| row.is_none()).count() == 1).then_some(())?;
    let mut ratios: Vec<Expr> = Vec::new();
    for (state, row) in solved.iter().enumerate() {
        let ratio = |row: &Multiples| {
            Ring::tidy(
                &(-Expr::sum(row.range(..state).map(|(other, entry)| &entry.0 * &ratios[*other])) / &row[&state].0),
            )
        };
        ratios.push(row.as_ref().map_or_else(Expr::one, ratio));
    }
    Some(ratios)
}

pub fn flows(
    equations: &[Equation],
    unknowns: &Unknowns,
    signs: &mut Signs,
    warnings: &mut Vec<Diagnostic>,
) -> Outcome<Flows> {
    let (count, span) = (unknowns.states.len(), equations.first().map(|first| first.span).unwrap_or_default());
    let mut rows = equations
        .iter()
        .filter(|equation| !equation.is_normalisation(count))
        .map(|equation| multiples(equation, count))
        .collect::<Outcome<Vec<_>>>()?;
    // A range may cover an equation that also stands on its own.
    let mut seen = crate::math::algebra::Set::default();
    rows.retain(|row| {
        count == 2 || seen.insert(row.iter().map(|(state, entry)| (*state, entry.0.clone())).collect::<Vec<_>>())
    });
    // λ P0 = μ P1 and λ P1 = μ P2 balance the flows across two cuts.
    let are_cuts = count > 2
        && rows.len() + 1 == count
        && rows.iter().all(|row| row.len() == 2 && candidates(row, signs).len() == 2);
    let written = as_written(&rows, count, signs).filter(|_| !are_cuts);
    let is_sound = written.as_ref().is_some_and(|flows| flows.leaks(signs, unknowns, &mut Vec::new()).is_empty());
    let flows = match (written, (!is_sound && count <= MOST_STATES_SOLVED).then(|| ratios(&rows, count)).flatten()) {
        (_, Some(_)) if are_cuts => {
            let both_ways = |row: &Multiples| {
                let ends: Vec<_> = row.iter().collect();
                [0, 1].map(|i| {
                    Flow::at_rate(
                        *ends[i].0,
                        *ends[1 - i].0,
                        if signs.is_negative(&ends[i].1.0) { -&ends[i].1.0 } else { ends[i].1.0.clone() },
                        ends[i].1.1,
                    )
                })
            };
            Flows {
                moves: rows.iter().flat_map(both_ways).collect(),
                are_rates_open: true,
                is_conserved: true,
                ..Flows::default()
            }
        }
        (_, Some(ratios)) if ratios[0].is_one() => {
            let spoke = |(state, ratio): (usize, Expr)| {
                [Flow::at_rate(0, state, ratio, span), Flow::at_rate(state, 0, Expr::one(), span)]
            };
            Flows {
                moves: ratios.into_iter().enumerate().skip(1).flat_map(spoke).collect(),
                are_rates_open: true,
                is_conserved: true,
                ..Flows::default()
            }
        }
        (Some(flows), _) => flows,
        (None, _) => return Err(MarkovProblem::SteadyStateOpen.at(span)),
    };
    warnings.extend(flows.are_rates_open.then(|| MarkovProblem::RatesOpen.at(span)));
    Ok(flows)
}
