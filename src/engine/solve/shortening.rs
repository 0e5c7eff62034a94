//! Uses the fact that each state's probabilities add up to 1 to write formulas shorter.

use crate::engine::chain::{dependent, states_in};
use crate::math::algebra::{ByValue, Expr, Integer, Map, Monomial, Op, Poly, Ring, Set, factor};
use crate::math::names::{State, Transition};
use crate::math::work::Budget;
use crate::model::Kernel;

/// Longer polynomials are left in the form they came in: a search among their forms would take too long.
const MOST_TERMS: usize = 40;

/// Finds short forms of formulas, and remembers them.
pub struct Shortener<'a> {
    kernel: &'a Kernel,
    done: Map<Expr, Expr>,
    /// The probabilities that the row sums determine, in the states met so far.
    dependents: Map<Expr, Expr>,
    solved_states: Set<State>,
    /// The shortest form met so far of each value.
    shortest: Map<ByValue, Expr>,
}

fn symbol_count(poly: &Poly) -> usize {
    poly.terms()
        .iter()
        .map(|(monomial, coefficient)| 2 * monomial.degree() as usize + usize::from(coefficient.pow(2) != Integer::ONE))
        .sum()
}

/// The forms of `poly` that no single use of a row sum makes shorter, starting from two different ends.
pub(super) fn searched(budget: &Budget, poly: Poly, rows: &[Vec<usize>]) -> Vec<Poly> {
    let rewritten = |poly: &Poly, row: &[usize], variable: usize| {
        let others = row
            .iter()
            .filter(|other| **other != variable)
            .map(|other| (Monomial::from_powers([(*other, 1)]), Integer::NEG_ONE));
        poly.substitute(
            variable,
            &Poly::from_terms(others.chain([(Monomial::default(), Integer::ONE)]).collect()),
            budget,
        )
        .ok()
    };
    // With every row's constant written as its sum, a cofactor becomes its sum over spanning trees.
    let homogeneous = rows.iter().try_fold(poly.clone(), |poly, row| {
        let (free, bound): (Vec<_>, Vec<_>) =
            poly.terms().iter().cloned().partition(|term| row.iter().all(|v| term.0.exponent(*v) == 0));
        let mut result = Poly::from_terms(bound);
        let sum = Poly::from_terms(row.iter().map(|v| (Monomial::from_powers([(*v, 1)]), Integer::ONE)).collect());
        if result.is_empty() {
            return Some(poly);
        }
        result.add_product(&Poly::from_terms(free), &sum, budget).ok()?;
        (result.len() <= 2 * MOST_TERMS).then_some(result)
    });
    let descend = |mut poly: Poly| loop {
        let degrees = poly.degrees();
        let occurs = |variable: &&usize| degrees.get(**variable).is_some_and(|degree| *degree > 0);
        let moves = rows.iter().flat_map(|row| row.iter().filter(occurs).map(move |variable| (row, *variable)));
        match moves.filter_map(|(row, variable)| rewritten(&poly, row, variable)).min_by_key(symbol_count) {
            Some(better) if symbol_count(&better) < symbol_count(&poly) => poly = better,
            _ => break poly,
        }
    };
    let mut forms: Vec<Poly> = std::iter::once(poly).chain(homogeneous).map(descend).collect();
    forms.dedup();
    forms
}

impl<'a> Shortener<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self {
            kernel,
            done: Map::default(),
            dependents: Map::default(),
            solved_states: Set::default(),
            shortest: Map::default(),
        }
    }

    /// Replaces p + p′ by 1 − p″, and the other way, wherever a whole sum allows it and gets shorter.
    pub fn complement(&self, sum: Expr) -> Expr {
        let states: Vec<State> = sum
            .terms()
            .iter()
            .filter_map(|term| {
                Some(term.split_coefficient().1.as_symbol().filter(|name| name.is_probability())?.transition()?.from)
            })
            .collect();
        let has_one = sum.terms().iter().any(|term| term.as_number().is_some());
        // Without a constant it takes two probabilities of one state for a row sum to help.
        let may_help = |(i, state): &(usize, &State)| {
            !states[..*i].contains(state) && (has_one || states[i + 1..].contains(state))
        };
        let rows =
            states.iter().enumerate().filter(may_help).flat_map(|(_, state)| self.kernel.graph.full_rows(*state));
        rows.fold(sum, |best, row| {
            let zero = Expr::sum(row.iter().map(Transition::probability)) - Expr::one();
            [best.clone(), &best + &zero, &best - zero].into_iter().min_by_key(Expr::length).unwrap_or(best)
        })
    }

    fn rewritings(&self, formula: &Expr) -> Option<Vec<Expr>> {
        let mut ring = Ring::new(8 * MOST_TERMS);
        let fraction = ring.fraction(formula).ok()?;
        let poly = fraction.numerator(&ring.budget).ok().filter(|poly| poly.len() <= MOST_TERMS)?;
        if fraction
            .inverse()
            .numerator(&ring.budget)
            .ok()?
            .terms()
            .iter()
            .any(|term| !term.0.is_one() || term.1.pow(2) != Integer::ONE)
        {
            return None;
        }
        let rows = states_in(formula).into_iter().flat_map(|state| self.kernel.graph.full_rows(state));
        let rows: Vec<Vec<usize>> =
            rows.map(|row| row.iter().map(|transition| ring.variable(&transition.probability())).collect()).collect();
        ring.budget = Budget::new(4000);
        let forms = searched(&ring.budget, poly, &rows);
        Some(
            forms
                .iter()
                .map(|form| {
                    factor::collect(ring.poly_formula(form).terms(), &Expr::length, &|sum| self.complement(sum))
                })
                .collect(),
        )
    }

    /// The shortest form found that the row sums make equal to `formula`.
    pub fn shorten(&mut self, formula: Expr) -> Expr {
        if !formula.has_names() {
            return formula;
        }
        if let Some(known) = self.done.get(&formula) {
            return known.clone();
        }
        for state in states_in(&formula).into_iter().filter(|state| self.solved_states.insert(*state)) {
            self.dependents.extend(dependent(self.kernel, state, Transition::probability, |_| Expr::one()));
        }
        let value = ByValue(formula.substitute(&self.dependents));
        let mut forms: Vec<Expr> = self.shortest.get(&value).cloned().into_iter().collect();
        if *formula.op() == Op::Sum {
            forms.push(factor::collect(formula.terms(), &Expr::length, &|sum| self.complement(sum)));
        }
        forms.push(formula.clone());
        forms.extend([Expr::zero(), Expr::one()].into_iter().filter(|constant| constant.same_value(&value.0)));
        if forms.len() < 3 || !self.shortest.contains_key(&value) {
            forms.extend(self.rewritings(&formula).into_iter().flatten().filter(|form| form.length() <= 14));
        }
        let best = forms.into_iter().min_by_key(Expr::length).unwrap_or_else(|| formula.clone());
        self.shortest.insert(value, best.clone());
        self.done.insert(formula, best.clone());
        best
    }
}
