//! Writes a sum of products with few symbols, by taking out what its terms share.

use super::{Expr, Map, Op};

/// Whole multiples of a base count as repeated factors, so that p² and p share a p.
fn plain_factors(term: &Expr) -> Vec<Expr> {
    let repeated = |factor: &Expr| {
        let (base, exponent) = factor.base_and_exponent();
        match exponent.as_integer() {
            Some(count @ 1..=8) => vec![base; count as usize],
            _ => vec![factor.clone()],
        }
    };
    term.factors().iter().flat_map(repeated).collect()
}

/// In a (1 − x) + 1 − x the last two terms are the bracket again, and must stand as one to be taken out with it.
fn regroup(terms: &mut Vec<Expr>) {
    let brackets: Vec<Expr> =
        terms.iter().flat_map(|term| term.factors()).filter(|factor| *factor.op() == Op::Sum).cloned().collect();
    for (bracket, sign) in brackets.iter().flat_map(|bracket| [(bracket, Expr::one()), (bracket, -Expr::one())]) {
        let parts: Vec<Expr> = bracket.terms().iter().map(|term| term * &sign).collect();
        if parts.iter().all(|part| terms.contains(part)) {
            terms.retain(|term| !parts.contains(term));
            terms.insert(0, sign * bracket);
        }
    }
}

/// Puts each product's probabilities before its brackets and those before the rest, and each sum's constant first.
pub fn arranged(formula: &Expr, leads: &dyn Fn(&Expr) -> bool) -> Expr {
    let mut done: Map<&Expr, Expr> = Map::default();
    for node in formula.nodes() {
        let mut args: Vec<Expr> = node.args().iter().map(|arg| done[arg].clone()).collect();
        let rank = |factor: &Expr| match factor.op() {
            Op::Number(_) => (0, None),
            _ if leads(factor) => (1, factor.name().cloned()),
            Op::Sum
                if factor
                    .terms()
                    .iter()
                    .all(|term| term.factors().iter().all(|inner| inner.name().is_none() || leads(inner))) =>
            {
                (2, None)
            }
            _ => (3, None),
        };
        match node.op() {
            Op::Product => args.sort_by_key(rank),
            Op::Sum => args.sort_by_key(|term| term.as_number().is_none() || term.has_minus()),
            _ => {}
        }
        done.insert(node, if args.is_empty() { node.clone() } else { Expr::raw(node.op().clone(), args) });
    }
    done[formula].clone()
}

/// Takes out shared factors greedily, the one that saves most first, and then joins terms with equal brackets.
/// `weight` is the length of a factor; one of no weight is never taken out. `finish` may shorten each sum.
pub fn collect(terms: &[Expr], weight: &dyn Fn(&Expr) -> usize, finish: &dyn Fn(Expr) -> Expr) -> Expr {
    let mut terms = terms.to_vec();
    loop {
        regroup(&mut terms);
        let factors: Vec<Vec<Expr>> = terms.iter().map(plain_factors).collect();
        let mut holders: Map<&Expr, Vec<usize>> = Map::default();
        for (i, factor) in factors.iter().enumerate().flat_map(|(i, list)| list.iter().map(move |factor| (i, factor))) {
            let list = holders.entry(factor).or_default();
            if list.last() != Some(&i) {
                list.push(i);
            }
        }
        let saving = |factor: &&Expr| (holders[factor].len() - 1) * weight(factor);
        let Some(best) = factors.iter().flatten().rev().max_by_key(saving).filter(|best| saving(best) > 0) else {
            return finish(Expr::sum(terms));
        };
        let group = &holders[best];
        let without = |i: &usize| {
            let position = factors[*i].iter().position(|factor| factor == best);
            Expr::product(factors[*i].iter().enumerate().filter(|(k, _)| Some(*k) != position).map(|(_, f)| f.clone()))
        };
        let inner: Vec<Expr> = group.iter().map(without).collect();
        let is_mostly_negative = inner.iter().filter(|term| term.has_minus()).count() * 2 > inner.len();
        let negative = inner
            .iter()
            .find(|term| term.as_number().is_some())
            .map_or(inner[0].has_minus() && is_mostly_negative, Expr::has_minus);
        let inner: Vec<Expr> = inner.into_iter().map(|term| if negative { -term } else { term }).collect();
        let bracket = collect(&inner, weight, finish);
        let joined = if *best.op() == Op::Sum && *bracket.op() != Op::Sum { bracket * best } else { best * bracket };
        terms[group[0]] = if negative { -joined } else { joined };
        group[1..].iter().rev().for_each(|i| drop(terms.remove(*i)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::Random;
    use crate::math::algebra::testing::{random_formula, value_at};

    #[test]
    fn taking_factors_out_keeps_the_value() {
        let mut random = Random(5);
        for _ in 0..200 {
            let terms: Vec<Expr> =
                (0..5).map(|_| Expr::product((0..3).map(|_| random_formula(&mut random, 1)))).collect();
            let collected = arranged(&collect(&terms, &Expr::length, &|sum| sum), &|_| false);
            assert_eq!(
                value_at(&collected, 1),
                terms.iter().map(|term| value_at(term, 1)).reduce(|a, b| a + b).unwrap()
            );
        }
    }
}
