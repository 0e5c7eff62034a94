//! A chain's value as a careful author writes it: each state's reward times its cofactor, with shared factors taken out.

use super::Shortener;
use super::cofactors::{Cofactors, cofactors, cores};
use crate::engine::chain::{Chain, Goal, Link, with_certainties};
use crate::math::algebra::{Expr, Map, factor};
use crate::math::names::Name;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Kernel, Model};

/// Writes the values of chains in p_ij and μ_i, and remembers their cofactors.
pub struct Author<'a> {
    kernel: &'a Kernel,
    shortener: Shortener<'a>,
    /// By the chain without its rewards and times, so that the measures of one chain share a denominator.
    known: Map<Chain, Option<Cofactors>>,
}

/// The totals of forcing terms that are sojourn times: by the kernel, or by convention where nothing defines M_i.
pub fn totals_as_sojourns(model: &Model) -> Map<Expr, Expr> {
    let kernel = &model.kernel;
    let mut resolver = Resolver::new(kernel, Setup::ANY_LAW);
    let mut found = Map::default();
    for row in model
        .systems
        .iter()
        .flat_map(|system| &system.rows)
        .filter(|row| !row.steps.is_empty() || !row.forcing.terms().iter().any(|term| !term.has_time()))
    {
        let total = kernel.forcing_transform(&row.forcing, &kernel.time.origin());
        if total.is_zero() || found.contains_key(&total) || total.terms().len() > 1 {
            continue;
        }
        let of_other_rows = kernel.graph.full_rows(row.state).iter().map(|exits| kernel.means.row_time(exits));
        let mut times = [kernel.means.sojourn(row.state), kernel.means.row_time(&row.transitions())]
            .into_iter()
            .chain(of_other_rows);
        let Ok(value) = resolver.resolve(&total) else { continue };
        let time = times.find(|time| {
            time.as_symbol().is_some() && resolver.resolve(time).is_ok_and(|time| time.same_value(&value))
        });
        found.extend(time.map(|time| (total, time)));
    }
    found
}

impl<'a> Author<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self { kernel, shortener: Shortener::new(kernel), known: Map::default() }
    }

    /// The chain with its certain transitions as 1, and its states and moves in ascending order.
    pub fn prepared(&self, chain: &Chain) -> Chain {
        let mut order: Vec<usize> = (0..chain.links.len()).collect();
        order[1..].sort_by_key(|position| chain.links[*position].state);
        let mut chain = chain.part(&order).map(|formula| with_certainties(self.kernel, formula));
        chain.links.iter_mut().for_each(|link| link.moves.sort_by_key(|step| step.0));
        chain
    }

    /// Σ weight × value
    pub fn weighted(&mut self, weights: &[Expr], values: impl Iterator<Item = Expr>) -> Expr {
        let terms: Vec<Expr> =
            weights.iter().zip(values).map(|(weight, value)| weight * self.shortener.complement(value)).collect();
        let terms: Vec<Expr> = terms.into_iter().filter(|term| !term.is_zero()).collect();
        let sum = factor::collect(&terms, &Expr::length, &|sum| self.shortener.complement(sum));
        if sum.named_nodes().into_iter().all(is_probability) { self.shortener.shorten(sum) } else { sum }
    }

    /// Any formula, with shared factors taken out of each of its short sums.
    pub fn polished(&self, formula: &Expr) -> Expr {
        let collected = |sum: &Expr| factor::collect(sum.terms(), &Expr::length, &|sum| self.shortener.complement(sum));
        if formula.nodes().len() > 500 {
            formula.clone()
        } else {
            arranged(&formula.rewrite(|node| (node.terms().len() > 1).then(|| collected(node))))
        }
    }

    /// `None` if the chain's cycles are too interlinked for a short form.
    pub fn cofactors(&mut self, chain: &Chain) -> Option<Cofactors> {
        let bare = |link: &Link| Link { reward: Expr::zero(), time: Expr::zero(), ..link.clone() };
        let key = Chain { links: chain.links.iter().map(bare).collect(), goal: chain.goal };
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let kernel = self.kernel;
        let mut candidates = Vec::new();
        for core in cores(chain) {
            let Some(found) = cofactors(chain, &core, true, &mut |formula| self.shortener.shorten(formula)) else {
                continue;
            };
            let sample = self.weighted(&found.weights, chain.links.iter().map(|link| kernel.means.sojourn(link.state)));
            candidates.push((written_length(&[sample, found.determinant.clone()]), found));
        }
        let best = candidates.into_iter().min_by_key(|candidate| candidate.0).map(|candidate| candidate.1);
        self.known.insert(key, best.clone());
        best
    }

    /// The numerator and the denominator, from the cofactors as they are.
    pub fn fraction(&mut self, chain: &Chain, found: &Cofactors) -> [Expr; 2] {
        let top = self.weighted(&found.weights, chain.links.iter().map(|link| link.reward.clone()));
        let bottom = match chain.goal {
            Goal::Total => found.determinant.clone(),
            Goal::Rate => self.weighted(&found.weights, chain.links.iter().map(|link| link.time.clone())),
        };
        [top, bottom].map(|side| arranged(&side))
    }
}

fn is_probability(node: &Expr) -> bool {
    node.name().is_some_and(Name::is_probability)
}

fn arranged(formula: &Expr) -> Expr {
    factor::arranged(formula, &|node| node.name().is_some_and(Name::leads_products))
}

/// The symbols that formulas take to write if each long sum is written once.
fn written_length(formulas: &[Expr]) -> usize {
    let mut lengths: Map<&Expr, usize> = Map::default();
    let mut total = 0;
    for node in crate::math::algebra::postorder(formulas, |_| true) {
        let length = node.args().iter().fold(usize::from(node.name().is_some()), |sum, arg| sum + lengths[arg]);
        let is_named = length > 4 && node.terms().len() > 1;
        total += if is_named { length } else { 0 };
        lengths.insert(node, if is_named { 0 } else { length });
    }
    total + formulas.iter().map(|formula| lengths[formula]).sum::<usize>()
}

impl Cofactors {
    /// Without the factors that all of them visibly share.
    pub fn cancelled(mut self) -> Self {
        let all = || self.weights.iter().chain([&self.determinant]).filter(|formula| !formula.is_zero());
        let first = all().next().map_or(&[][..], Expr::factors);
        let common = Expr::product(
            first.iter().filter(|factor| all().all(|formula| formula.factors().contains(factor))).cloned(),
        );
        self.weights.iter_mut().chain([&mut self.determinant]).for_each(|formula| *formula = &*formula / &common);
        self
    }
}
