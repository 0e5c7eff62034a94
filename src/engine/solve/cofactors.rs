//! The determinant of I − K, and the cofactors that weigh each state's reward, as a careful author would find them.
//!
//! A few states, the *core*, lie on every cycle. Paths between them are plain sums of products, so the determinant is
//! that of a small matrix, and each other cofactor is the sum of the cofactors that flow into its state.

use crate::engine::chain::Chain;
use crate::math::algebra::determinant::of_formulas;
use crate::math::algebra::{Expr, Field};

const LARGEST_CORE: usize = 6;
pub const MOST_STATES: usize = 60;

/// The determinant of I − K, and the weight of each state.
#[derive(Clone)]
pub struct Cofactors {
    pub determinant: Expr,
    /// The first row of the adjugate of I − K.
    pub weights: Vec<Expr>,
}

/// The states outside `core`, each before those it leads to, unless they still hold a cycle.
fn topological_order(chain: &Chain, core: &[usize]) -> Option<Vec<usize>> {
    let outside = || (0..chain.links.len()).filter(|i| !core.contains(i));
    let mut waiting_for = vec![0; chain.links.len()];
    outside().flat_map(|i| &chain.links[i].moves).for_each(|step| waiting_for[step.0] += 1);
    let mut order: Vec<usize> = outside().filter(|i| waiting_for[*i] == 0).collect();
    let mut next = 0;
    while let Some(&i) = order.get(next) {
        for (to, _) in &chain.links[i].moves {
            waiting_for[*to] -= 1;
            order.extend((waiting_for[*to] == 0 && !core.contains(to)).then_some(*to));
        }
        next += 1;
    }
    (order.len() + core.len() == chain.links.len()).then_some(order)
}

/// Some of the smallest cores.
pub fn cores(chain: &Chain) -> Vec<Vec<usize>> {
    let size = chain.links.len();
    if size > MOST_STATES {
        return Vec::new();
    }
    let mut degrees: Vec<usize> = vec![0; size];
    chain.links.iter().flat_map(|link| &link.moves).for_each(|step| degrees[step.0] += 1);
    let mut found: Vec<Vec<usize>> = Vec::new();
    for kept_longest in 0..size {
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&i| (i == kept_longest, degrees[i] * chain.links[i].moves.len(), std::cmp::Reverse(i)));
        let mut core: Vec<usize> = (0..size).collect();
        for state in order {
            let smaller: Vec<usize> = core.iter().copied().filter(|other| *other != state).collect();
            if topological_order(chain, &smaller).is_some() {
                core = smaller;
            }
        }
        if !found.contains(&core) && core.len() <= LARGEST_CORE {
            found.push(core);
        }
    }
    found.sort_by_key(Vec::len);
    found.truncate(3);
    found
}

/// `shorten` may rewrite each formula made on the way. If `sums_hold`, each row's moves and leak add up to 1.
pub fn cofactors(
    chain: &Chain,
    core: &[usize],
    sums_hold: bool,
    shorten: &mut dyn FnMut(Expr) -> Expr,
) -> Option<Cofactors> {
    let (size, order) = (chain.links.len(), topological_order(chain, core)?);
    // For each state, the chance that each core state is the next one visited. The leak comes last.
    let mut onward: Vec<Vec<Expr>> = vec![Vec::new(); size];
    for &i in order.iter().rev().chain(core) {
        let link = &chain.links[i];
        let toward = |c: usize| {
            let part = |(to, p): &(usize, Expr)| match core.iter().position(|other| other == to) {
                Some(position) => p * Expr::int((position == c).into()),
                None => p * &onward[*to][c],
            };
            Expr::sum(link.moves.iter().map(part).chain((c == core.len() && sums_hold).then(|| link.leak.clone())))
        };
        let mut chances: Vec<Expr> = (0..=core.len()).map(toward).map(&mut *shorten).collect();
        for c in (0..chances.len()).filter(|_| sums_hold) {
            let rest = Expr::one()
                - Expr::sum(
                    chances.iter().enumerate().filter(|(other, _)| *other != c).map(|(_, chance)| chance.clone()),
                );
            if rest.length() < chances[c].length() {
                chances[c] = rest;
            }
        }
        onward[i] = chances;
    }
    let mut entry = |row: usize, column: usize| {
        let chances = &onward[core[row]];
        if row != column {
            return -&chances[column];
        }
        let leaving =
            Expr::sum(chances.iter().enumerate().filter(|(c, _)| *c != row).map(|(_, chance)| chance.clone()));
        let not_returning = Expr::one() - &chances[row];
        shorten(if sums_hold && leaving.length() < not_returning.length() { leaving } else { not_returning })
    };
    let matrix: Vec<Vec<Expr>> =
        (0..core.len()).map(|row| (0..core.len()).map(|column| entry(row, column)).collect()).collect();
    let is_closed = sums_hold && chain.links.iter().all(|link| link.leak.is_zero());
    let determinant = if is_closed { Expr::zero() } else { shorten(of_formulas(&matrix).ok()?) };

    let mut weights = vec![Expr::zero(); size];
    for (c, &state) in core.iter().enumerate() {
        // In a closed chain all rows of the adjugate are equal, so the simplest serves.
        let first = if is_closed { Some(c) } else { core.iter().position(|other| *other == 0) };
        let entering = |column: usize| {
            first.map_or_else(|| onward[0][column].clone(), |first| Expr::int((first == column).into()))
        };
        let mut replaced = matrix.clone();
        replaced[c] = (0..core.len()).map(entering).collect();
        weights[state] = shorten(of_formulas(&replaced).ok()?);
    }
    for &k in &order {
        let inflow =
            chain.links.iter().zip(&weights).flat_map(|(link, weight)| {
                link.moves.iter().filter(|step| step.0 == k).map(move |step| weight * &step.1)
            });
        // A chain of one state that is never left has no cycle, and so no core.
        let own = || if is_closed && core.is_empty() { Expr::one() } else { determinant.clone() };
        weights[k] = shorten(Expr::sum((k == 0).then(own).into_iter().chain(inflow)));
    }
    Some(Cofactors { determinant, weights })
}
