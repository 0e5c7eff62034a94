//! The transformed system, its two determinants, and their expansions.

use super::cofactors::{cofactors, cores};
use crate::engine::chain::Chain;
use crate::math::algebra::Field;
use crate::math::algebra::{Expr, Ring, factor};
use crate::math::names::{Name, Quantity};
use crate::model::Shape;
use crate::model::{Model, Reading, System};

/// Expansions with more terms are left nested.
const MOST_TERMS_WRITTEN_OUT: usize = 16;

/// Writes each transition's transform as papers do: Q01** or q01*, without its argument.
pub fn shown_transforms(formula: &Expr, is_stieltjes: bool) -> Expr {
    formula.rewrite(|node| {
        let (name, _) =
            node.as_apply().filter(|(name, at)| name.stars > 0 && name.primes == 0 && **at == Expr::frequency())?;
        let name = name.transition()?.name(if is_stieltjes { Quantity::Distribution } else { Quantity::Density });
        Some(Expr::symbol(Name { stars: 1 + u8::from(is_stieltjes), ..name }))
    })
}

/// φ0**(s) or A0*(s), with as many stars as papers give it.
pub fn unknown_transform(model: &Model, system: &System, state: u32) -> Expr {
    if let Some(title) = system
        .title
        .as_ref()
        .filter(|_| model.is_from_equations() && system.shape == Shape::Steady && state == system.first)
    {
        return Expr::apply(title.transformed(0), Expr::frequency());
    }
    let stars = 1 + u8::from(system.shape.is_cumulative() && !model.kernel.time.is_discrete());
    Expr::apply(Name { stars, ..system.unknown(state) }, Expr::frequency())
}

/// The transformed system, in the symbols that papers print.
pub fn shown_chain(model: &Model, reading: Reading) -> Chain {
    let is_stieltjes = model.systems[reading.system].is_stieltjes && !model.kernel.time.is_discrete();
    Chain::of_transforms(model, reading.system, reading.start)
        .without_row_sums()
        .map(|formula| shown_transforms(formula, is_stieltjes))
}

/// The matrices of N and of D: I − K, with and without the right side in its first column.
pub fn matrices(chain: &Chain) -> [Vec<Vec<Expr>>; 2] {
    let size = chain.links.len();
    let mut below = vec![vec![Expr::zero(); size]; size];
    for (i, link) in chain.links.iter().enumerate() {
        below[i][i] = Expr::one();
        link.moves.iter().for_each(|(to, q)| below[i][*to] = &below[i][*to] - q);
    }
    let mut above = below.clone();
    above.iter_mut().zip(&chain.links).for_each(|(row, link)| row[0] = link.reward.clone());
    [above, below]
}

/// N and D, unless the chain's cycles are too interlinked to write them without a division.
pub fn determinants(chain: &Chain) -> Option<[Expr; 2]> {
    let mut collected = |sum: Expr| factor::collect(sum.terms(), &Expr::length, &|sum| sum);
    let found = cofactors(chain, cores(chain).first()?, false, &mut collected)?;
    let terms: Vec<Expr> = found
        .weights
        .iter()
        .zip(&chain.links)
        .map(|(weight, link)| weight * &link.reward)
        .filter(|term| !term.is_zero())
        .collect();
    let nested = [factor::collect(&terms, &Expr::length, &|sum| sum), found.determinant];
    Some(nested.map(|formula| {
        let mut ring = Ring::new(4 * MOST_TERMS_WRITTEN_OUT);
        let flat =
            ring.fraction(&formula).and_then(|fraction| ring.expanded(&fraction)).map(|(top, bottom)| top / bottom);
        flat.ok()
            .filter(|flat| flat.terms().len() <= MOST_TERMS_WRITTEN_OUT && flat.length() <= formula.length() * 5 / 4)
            .unwrap_or(formula)
    }))
}

/// `formula` with each polynomial in the frequency written by its falling powers.
pub(super) fn by_powers_of_frequency(formula: &Expr) -> Expr {
    let power = |term: &Expr| {
        term.factors()
            .iter()
            .map(Expr::base_and_exponent)
            .find(|own| own.0 == Expr::frequency())
            .and_then(|own| own.1.as_integer())
            .unwrap_or(0)
    };
    formula.rewrite(|node| {
        let mut terms = Some(node.terms().to_vec()).filter(|terms| {
            terms.len() > 1 && node.has_frequency() && node.named_nodes().iter().all(|own| own.as_symbol().is_some())
        })?;
        terms.sort_by_key(|term| -power(term));
        let group = |terms: &[Expr]| {
            let own = Expr::frequency().powi(power(&terms[0]));
            Expr::sum(terms.iter().map(|term| term / &own)) * own
        };
        Some(Expr::sum(terms.chunk_by(|a, b| power(a) == power(b)).map(group)))
    })
}
