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

/// Takes out shared factors greedily, the one that saves most first, and then joins terms with equal brackets.
/// `weight` is the length of a factor; one of no weight is never taken out. `finish` may shorten each sum.
pub fn collect(terms: &[Expr], weight: &dyn Fn(&Expr) -> usize, finish: &dyn Fn(Expr) -> Expr) -> Expr {
    let mut terms = terms.to_vec();
    loop {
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
        let negative = inner[0].has_minus() && inner.iter().filter(|term| term.has_minus()).count() * 2 > inner.len();
        let inner: Vec<Expr> = inner.into_iter().map(|term| if negative { -term } else { term }).collect();
        let bracket = collect(&inner, weight, finish);
        let joined = if *best.op() == Op::Sum && *bracket.op() != Op::Sum { bracket * best } else { best * bracket };
        terms[group[0]] = if negative { -joined } else { joined };
        group[1..].iter().rev().for_each(|i| drop(terms.remove(*i)));
    }
}
