//! Takes a system with a supplementary variable, and gives its flows.
//!
//! The variable is the time that an activity has taken, with a hazard rate η(x) and a boundary condition for each state.
//! Or it is the time that remains, with a density b(x) and no such condition.

use super::flows::{Flow, Flows, Signs};
use super::linear::{Atom, Equation, Term, by_age, by_function, split};
use super::unknowns::Unknowns;
use crate::diagnostic::{MarkovProblem, Outcome, Placed, Span};
use crate::math::algebra::Field;
use crate::math::algebra::{Expr, Ring};

/// The term by which an equation belongs to a state, with the multiple of its derivative or of its value at age 0.
fn leader(equation: &Equation) -> Option<(&Term, Expr)> {
    let slope = |variable: Expr| {
        equation
            .terms
            .iter()
            .find_map(|term| Some((term, split(&term.factor, &variable)?.0)).filter(|own| !own.1.is_zero()))
    };
    let edge = || {
        equation.terms.iter().find(|term| matches!(term.atom, Atom::Edge(_))).map(|term| (term, term.factor.clone()))
    };
    slope(Expr::frequency()).or_else(|| slope(by_age())).or_else(edge)
}

fn state(atom: &Atom) -> Option<usize> {
    match atom {
        Atom::One => None,
        Atom::Level(state) | Atom::Aged(state) | Atom::Edge(state) | Atom::Ended(state, _) | Atom::Initial(state) => {
            Some(*state)
        }
    }
}

/// The initial values that the constants in the equations imply.
pub fn initial_values(equations: &[Equation]) -> Vec<(usize, Expr, Span)> {
    let implied = |equation: &Equation| {
        let (term, by) =
            leader(equation).filter(|_| !equation.constant().is_zero() && !equation.constant().has_frequency())?;
        (equation.is_transformed || matches!(term.atom, Atom::Edge(_)))
            .then(|| Some((state(&term.atom)?, -equation.constant() / by, equation.span)))?
    };
    equations.iter().filter_map(implied).collect()
}

/// The flows of one system, while its equations are read.
struct Reader<'a> {
    unknowns: &'a Unknowns,
    flows: Flows,
    /// For each state, its own equation and its boundary condition, each with the multiple of every atom.
    met: Vec<[Option<Vec<Term>>; 2]>,
    /// The density of the time that remains in each state.
    densities: Vec<Option<Expr>>,
    /// The flows that start when a remaining time runs out, before it is known which density that has.
    endings: Vec<Flow>,
}

impl Reader<'_> {
    /// The leading term of `equation`, and the multiple that makes it a gain of probability.
    fn owner<'e>(&self, equation: &'e Equation, signs: &mut Signs) -> Option<(&'e Term, Expr)> {
        let is_remaining = self.flows.has_densities;
        match leader(equation) {
            Some((term, by)) if is_remaining && !self.unknowns.has_time && matches!(term.atom, Atom::Aged(_)) => {
                Some((term, -by))
            }
            Some((term, by)) if !is_remaining || !matches!(term.atom, Atom::Edge(_)) => Some((term, by)),
            _ => {
                let negative: Vec<bool> = equation.terms.iter().map(|term| signs.is_negative(&term.factor)).collect();
                let is_alone = |i: &usize| negative.iter().filter(|sign| **sign == negative[*i]).count() == 1;
                let is_open = |i: &usize| matches!(equation.terms[*i].atom, Atom::Level(state) if !self.unknowns.states[state].is_aged && self.met[state][0].is_none());
                (0..negative.len())
                    .find(|i| is_alone(i) && is_open(i))
                    .map(|i| (&equation.terms[i], Expr::int(if negative[i] { -1 } else { 1 })))
            }
        }
    }

    fn add(&mut self, equation: &Equation, signs: &mut Signs) -> Outcome<()> {
        let unreadable = |span: Span| MarkovProblem::UnreadableTerm.at(span);
        let (own, by) = self.owner(equation, signs).ok_or_else(|| unreadable(equation.span))?;
        let to = state(&own.atom).ok_or_else(|| unreadable(own.span))?;
        let (is_boundary, is_aged, is_remaining) =
            (matches!(own.atom, Atom::Edge(_)), matches!(own.atom, Atom::Aged(_)), self.flows.has_densities);
        let divided = |term: &Term| Term {
            factor: if by.as_number().is_some() { &term.factor / &by } else { Ring::tidy(&(&term.factor / &by)) },
            ..term.clone()
        };
        let terms: Vec<Term> = equation
            .terms
            .iter()
            .filter(|term| !matches!(term.atom, Atom::One | Atom::Initial(_)))
            .map(divided)
            .collect();
        let may_have_constant = equation.is_transformed || (is_boundary && self.unknowns.has_time);
        if !equation.constant().is_zero() && !may_have_constant
            || (self.unknowns.states[to].is_aged && !is_aged && !is_boundary)
        {
            return Err(unreadable(equation.span));
        }
        // Papers give each equation again after the transform.
        if let Some(first) = self.met[to][usize::from(is_boundary)].replace(terms.clone()) {
            let is_same = first.len() == terms.len()
                && first.iter().all(|a| terms.iter().any(|b| a.atom == b.atom && a.factor.same_value(&b.factor)));
            return if is_same { Ok(()) } else { Err(MarkovProblem::ContradictoryEquation.at(equation.span)) };
        }
        for Term { atom, factor, span } in terms {
            let from = state(&atom).unwrap_or(to);
            let flow = |weight: Expr, hazard: Expr| Flow { hazard, ..Flow::at_rate(from, to, weight, span) };
            let operator = Expr::int(self.unknowns.has_time.into()) * Expr::frequency()
                + Expr::int(if !is_aged {
                    0
                } else if is_remaining {
                    -1
                } else {
                    1
                }) * by_age();
            let rest = if atom == own.atom && !is_boundary {
                factor.replace(&Expr::frequency(), &Expr::zero()).replace(&by_age(), &Expr::zero())
            } else {
                factor.clone()
            };
            if (atom == own.atom && !is_boundary && !factor.same_value(&(&rest + operator)))
                || rest.has_frequency()
                || rest.contains(&by_age())
            {
                return Err(unreadable(span));
            }
            for (function, multiple) in by_function(&rest) {
                let starts = is_remaining && is_aged && !function.is_one() && !matches!(atom, Atom::Aged(_));
                if starts && self.densities[to].replace(function.clone()).is_some_and(|other| other != function) {
                    return Err(unreadable(span));
                }
                let is_plain = function.is_one() && !is_aged;
                match &atom {
                    _ if atom == own.atom && is_boundary => {}
                    _ if atom == own.atom && (function.is_one() || !is_remaining) => {
                        self.flows.losses.push(flow(multiple, function))
                    }
                    Atom::Aged(_) if is_aged && function.is_one() => {
                        self.flows.moves.push(Flow { keeps_age: true, ..flow(-multiple, function) })
                    }
                    Atom::Level(_) if is_plain || starts => self.flows.moves.push(flow(-multiple, Expr::one())),
                    Atom::Ended(_, hazard) if is_plain => self.flows.moves.push(flow(-multiple, hazard.clone())),
                    Atom::Edge(_) if is_remaining && (is_plain || starts) => {
                        self.endings.push(flow(-multiple, Expr::one()))
                    }
                    Atom::Edge(_) if is_boundary => {
                        return Err(
                            MarkovProblem::FlowFromEdge { unknown: self.unknowns.states[from].name.clone() }.at(span)
                        );
                    }
                    _ => return Err(unreadable(span)),
                }
            }
        }
        Ok(())
    }

    /// Gives each state with a remaining time the density of that, which it may have from an earlier state.
    fn end_remaining_times(&mut self) -> Outcome<()> {
        while let Some(flow) = self
            .flows
            .moves
            .iter()
            .find(|flow| flow.keeps_age && self.densities[flow.to].is_none() && self.densities[flow.from].is_some())
        {
            self.densities[flow.to] = self.densities[flow.from].clone();
        }
        for (position, state) in self.unknowns.states.iter().enumerate().filter(|(_, state)| state.is_aged) {
            let hazard =
                self.densities[position].clone().ok_or_else(|| MarkovProblem::UnreadableTerm.at(state.span))?;
            self.flows
                .losses
                .push(Flow { hazard: hazard.clone(), ..Flow::at_rate(position, position, Expr::one(), state.span) });
            self.flows.moves.extend(
                self.endings
                    .iter()
                    .filter(|flow| flow.from == position)
                    .map(|flow| Flow { hazard: hazard.clone(), ..flow.clone() }),
            );
        }
        Ok(())
    }
}

pub fn flows(equations: &[Equation], unknowns: &Unknowns, signs: &mut Signs) -> Outcome<Flows> {
    let count = unknowns.states.len();
    let starts_remaining = |term: &Term| matches!(term.atom, Atom::Level(_) | Atom::Edge(_)) && term.factor.has_time();
    let flows = Flows {
        has_densities: equations.iter().flat_map(|equation| &equation.terms).any(starts_remaining),
        ..Flows::default()
    };
    let mut reader =
        Reader { unknowns, flows, met: vec![[None, None]; count], densities: vec![None; count], endings: Vec::new() };
    equations
        .iter()
        .filter(|equation| !equation.is_normalisation(count))
        .try_for_each(|equation| reader.add(equation, signs))?;
    for (state, [own, boundary]) in unknowns.states.iter().zip(&reader.met) {
        if own.is_none() {
            return Err(MarkovProblem::MissingEquation { unknown: state.name.clone() }.at(state.span));
        }
        if state.is_aged && boundary.is_none() && !reader.flows.has_densities {
            let example = format!("{}(0{})", state.name, if unknowns.has_time { ", t" } else { "" });
            return Err(MarkovProblem::MissingBoundary { unknown: state.name.clone(), example }.at(state.span));
        }
    }
    if reader.flows.has_densities {
        reader.end_remaining_times()?;
    }
    Ok(reader.flows)
}
