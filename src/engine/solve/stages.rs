//! The particular case as papers give it: repeated sums of rates, then each p_ij and μ_i, then the measures.

use super::Solution;
use super::levels::Solver;
use crate::math::algebra::{Expr, Map, Op, Set};
use crate::math::names::Part;

/// How often each sum stands in `formulas`, in the order in which they first do.
fn count_sums(formula: &Expr, counts: &mut Vec<(Expr, usize)>) {
    if matches!(formula.op(), Op::Sum | Op::Product | Op::Power) {
        formula.args().iter().for_each(|arg| count_sums(arg, counts));
    }
    if *formula.op() == Op::Sum {
        match counts.iter_mut().find(|own| own.0 == *formula) {
            Some(own) => own.1 += 1,
            None => counts.push((formula.clone(), 1)),
        }
    }
}

impl Solver<'_> {
    /// Keeps of the table what the measures need, and names the sums that it repeats.
    pub(super) fn stage(&mut self, solution: &mut Solution) {
        const MOST_SEARCHED: usize = 2000;
        solution.definitions = self.namer.definitions.clone();
        let roots: Vec<Expr> = solution.measures.iter().flat_map(|closed| closed.fraction.clone()).collect();
        let needed: Set<Expr> = solution.needed_by(&roots).into_iter().map(|pair| pair.0).collect();
        solution.table.retain(|pair| needed.contains(&pair.0));
        if solution.table.len() > MOST_SEARCHED {
            return;
        }
        // Entries of one value share a line, and count once.
        let (mut counts, mut seen) = (Vec::new(), Set::default());
        let distinct = solution.table.iter().filter(|pair| seen.insert(&pair.1) && pair.1.length() < MOST_SEARCHED);
        distinct.for_each(|pair| count_sums(&pair.1, &mut counts));
        let values = &self.model.kernel.given.values;
        let (mut names, mut stages): (Map<Expr, Expr>, Vec<(Expr, Expr)>) = Default::default();
        for (sum, uses) in counts {
            let own = values.iter().filter(|(symbol, own)| {
                own.value == sum && symbol.as_symbol().is_some_and(|name| !name.is_of_kernel())
            });
            let own = own.map(|pair| pair.0).min_by_key(|symbol| symbol.name());
            let written = sum.substitute(&names);
            if own.is_some() || uses * written.length().saturating_sub(1) > written.length() + 1 {
                let name = own.cloned().unwrap_or_else(|| Expr::symbol(self.namer.fresh(Part::Shared)));
                names.insert(sum, name.clone());
                stages.push((name, written));
            }
        }
        stages.extend(solution.table.iter().map(|(symbol, value)| (symbol.clone(), value.substitute(&names))));
        solution.table = stages;
    }
}
