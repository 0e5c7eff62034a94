//! Says which side of a fraction is at fault, and in which terms.
//!
//! A paper's N and D may be the true ones times any common factor. Each is cut into the coefficients of its mean
//! times, and the factor is the ratio to the truth that most of those share.

use super::finding::{Difference, Reason, Title};
use super::grounds::Grounds;
use crate::engine::chain::reduced;
use crate::engine::solve::{Shortener, shown_transforms};
use crate::math::algebra::{ByValue, Expr, Map, Ring};
use crate::model::Kernel;

const MOST_LISTED: usize = 12;
const LONGEST_SHOWN: usize = 45;

/// What is wrong with a fraction.
pub struct Faults {
    pub reasons: Vec<Reason>,
    /// For N and for D, the mean times whose terms are wrong.
    pub wrong_times: [Vec<Expr>; 2],
}

/// One coefficient, in the claim and in the truth. That of the terms without a mean time has the `time` 1.
struct Coefficient {
    side: usize,
    time: Expr,
    claimed: Expr,
    right: Expr,
    /// `None` if either is zero.
    ratio: Option<ByValue>,
    are_both_zero: bool,
}

fn is_time(kernel: &Kernel, node: &Expr) -> bool {
    node.name().is_some_and(|name| match node.as_apply() {
        Some(_) => name.is_forcing(),
        None => name.sojourn_state().is_some() || kernel.means.sum_named(name).is_some(),
    })
}

/// The coefficient of each of `times`, and last the rest, if `formula` is linear in them.
fn split(formula: &Expr, times: &[Expr]) -> Option<Vec<Expr>> {
    let slopes = times.iter().map(|time| {
        formula.derivative(time, &|_, _| None).filter(|slope| times.iter().all(|time| !slope.contains(time)))
    });
    let rest = formula.substitute(&times.iter().map(|time| (time.clone(), Expr::zero())).collect());
    slopes.chain([Some(rest).filter(|rest| !rest.is_undefined())]).collect()
}

/// The pairs of a true time and the other time of the same state that the claim has in its place.
fn swapped_times(kernel: &Kernel, claim: &Expr, truth: &Expr) -> Vec<(Expr, Expr)> {
    let only_in = |side: &Expr, other: &Expr| {
        side.named_nodes()
            .into_iter()
            .filter(|node| is_time(kernel, node) && !other.contains(node))
            .cloned()
            .collect::<Vec<_>>()
    };
    let state = |node: &Expr| node.name().and_then(|name| kernel.means.sum_states.get(name).copied().or(name.number()));
    let strays = only_in(claim, truth);
    let mut pairs: Vec<_> = only_in(truth, claim)
        .into_iter()
        .filter_map(|right| Some((right.clone(), strays.iter().find(|own| state(own) == state(&right))?.clone())))
        .collect();
    pairs.sort_by_key(|pair| state(&pair.0));
    pairs
}

fn expanded_terms(formula: &Expr) -> Option<Vec<Expr>> {
    let mut ring = Ring::new(2000);
    let (top, bottom) = ring
        .fraction(formula)
        .and_then(|fraction| ring.lowest_terms(fraction))
        .and_then(|fraction| ring.expanded(&fraction))
        .ok()?;
    bottom.as_number().map(|_| top.terms().iter().filter(|term| !term.is_zero()).map(|term| term / &bottom).collect())
}

/// Compares a claim with the truth, one mean time after another.
struct Analysis<'a, 'b> {
    grounds: &'b mut Grounds<'a>,
    shortener: Shortener<'a>,
    is_stieltjes: bool,
}

impl Analysis<'_, '_> {
    fn show(&self, formula: &Expr) -> Expr {
        shown_transforms(formula, self.is_stieltjes)
    }

    fn coefficients(&mut self, claim: &[Expr; 2], truth: &[Expr; 2]) -> Vec<Coefficient> {
        let kernel = self.grounds.kernel;
        let mut times: Vec<Expr> = Vec::new();
        for node in truth.iter().chain(claim).flat_map(Expr::named_nodes).filter(|node| is_time(kernel, node)) {
            times.extend((!times.contains(node)).then(|| node.clone()));
        }
        times.sort_by_key(|time| time.name().map(|name| name.number()));
        let has_moments =
            claim.iter().flat_map(Expr::named_nodes).any(|node| node.name().is_some_and(|name| name.is_moment()));
        let parts = |times: &[Expr]| {
            [&claim[0], &truth[0], &claim[1], &truth[1]]
                .into_iter()
                .map(|side| split(side, times))
                .collect::<Option<Vec<_>>>()
        };
        let by_times = (!has_moments && times.len() <= 200).then(|| parts(&times)).flatten();
        times.truncate(if by_times.is_some() { usize::MAX } else { 0 });
        let parts = by_times.or_else(|| parts(&[])).unwrap_or_default();
        let mut all = Vec::new();
        for (side, pair) in parts.chunks(2).enumerate() {
            for (time, (claimed, right)) in times.iter().cloned().chain([Expr::one()]).zip(pair[0].iter().zip(&pair[1]))
            {
                let [own, true_one] = [claimed, right].map(|formula| self.grounds.widest(formula));
                let ratio = (!own.is_zero() && !true_one.is_zero()).then(|| ByValue(&own / &true_one));
                all.push(Coefficient {
                    side,
                    time,
                    claimed: claimed.clone(),
                    right: right.clone(),
                    ratio,
                    are_both_zero: own.is_zero() && true_one.is_zero(),
                });
            }
        }
        all
    }

    /// The common factor, as a formula.
    fn scale(&mut self, all: &[Coefficient]) -> Expr {
        let mut votes: Map<_, usize> = Map::default();
        all.iter()
            .filter_map(|coefficient| coefficient.ratio.as_ref())
            .for_each(|ratio| *votes.entry(ratio).or_default() += 1);
        let kernel = self.grounds.kernel;
        let ratio = |coefficient: &Coefficient| {
            Ring::reduced(&reduced(kernel, &(&coefficient.claimed / &coefficient.right)), 2000)
        };
        let merit = |coefficient: &&Coefficient| {
            let (count, simplicity) = (
                coefficient.ratio.as_ref().map_or(0, |ratio| votes[&ratio]),
                ratio(coefficient).map_or(usize::MAX, |(top, bottom)| top.length() + 3 * bottom.length()),
            );
            (count, std::cmp::Reverse(simplicity))
        };
        let Some(best) = all.iter().filter(|coefficient| coefficient.ratio.is_some()).max_by_key(merit) else {
            return Expr::one();
        };
        match ratio(best) {
            _ if best.ratio.as_ref().is_some_and(|ratio| ratio.0.is_one()) => Expr::one(),
            Some((top, bottom)) if merit(&best).0 > 1 || bottom.as_number().is_some() => {
                self.shortener.shorten(top) / self.shortener.shorten(bottom)
            }
            None if merit(&best).0 > 1 => &best.claimed / &best.right,
            _ => Expr::one(),
        }
    }

    /// Empty unless it is short enough to list.
    fn difference(&mut self, claimed: &Expr, right: &Expr, time: &Expr) -> Difference {
        let gap = claimed - right;
        // Beside both forms of a term, a difference is worth reading only if it is shorter than they are.
        let is_brief = |terms: &Vec<Expr>| {
            terms.len() <= MOST_LISTED
                && (time.is_one() || terms.iter().map(Expr::length).sum::<usize>() <= right.length().max(4))
        };
        if !time.is_one() && [claimed, right].iter().all(|side| side.length() <= 1) {
            return Difference::default();
        }
        let forms = [expanded_terms(&gap), expanded_terms(&self.shortener.shorten(gap))];
        let Some(terms) = forms.into_iter().flatten().min_by_key(Vec::len).filter(is_brief) else {
            return Difference::default();
        };
        let written: Vec<Expr> = expanded_terms(claimed).unwrap_or_default();
        let is_written = |term: &Expr| {
            written.iter().any(|own| {
                own.split_coefficient().1 == term.split_coefficient().1 && own.has_minus() == term.has_minus()
            })
        };
        let (extra, missing): (Vec<Expr>, Vec<Expr>) = terms.into_iter().partition(is_written);
        let listed = |terms: Vec<Expr>| (!terms.is_empty()).then(|| self.show(&(Expr::sum(terms) * time)));
        Difference { missing: listed(missing.into_iter().map(|term| -term).collect()), extra: listed(extra) }
    }

    fn describe(&mut self, coefficient: &Coefficient, scale: &Expr, title: Title, has_times: bool) -> Option<Reason> {
        let Coefficient { time, claimed, .. } = coefficient;
        let scaled = scale * &coefficient.right;
        let tidied =
            (!scale.is_one()).then(|| self.shortener.shorten(Ring::tidy(&reduced(self.grounds.kernel, &scaled))));
        let right = self.shortener.shorten(tidied.filter(|tidied| tidied.length() < scaled.length()).unwrap_or(scaled));
        let is_short = |formula: &Expr| formula.length() <= LONGEST_SHOWN;
        let [is_absent, is_stray] = [claimed, &right].map(|formula| self.grounds.widest(formula).is_zero());
        let (own, true_one) = (self.show(&(claimed * time)), self.show(&(&right * time)));
        let shown = self.show(time);
        Some(match () {
            _ if time.is_one() && is_stray && has_times => {
                Reason::StrayTerms { title, terms: is_short(claimed).then_some(own) }
            }
            _ if time.is_one() => match self.difference(claimed, &right, time) {
                Difference { missing: None, extra: None } => return None,
                difference => Reason::WrongTerms { title, difference },
            },
            _ if is_absent => Reason::LacksTerm { title, time: shown, term: is_short(&right).then_some(true_one) },
            _ if is_stray => Reason::StrayTime { title, time: shown },
            _ => Reason::WrongTerm {
                title,
                time: shown,
                forms: (is_short(claimed) && is_short(&right)).then_some([own, true_one]),
                difference: self.difference(claimed, &right, time),
            },
        })
    }
}

/// `titles` name the numerator and the denominator; a claim that is no fraction has only the first.
pub fn faults(
    grounds: &mut Grounds,
    claim: &[Expr; 2],
    truth: &[Expr; 2],
    titles: &[Title],
    is_stieltjes: bool,
) -> Faults {
    let mut analysis = Analysis { shortener: Shortener::new(grounds.kernel), grounds, is_stieltjes };
    let mut swaps = [0, 1].map(|side| swapped_times(analysis.grounds.kernel, &claim[side], &truth[side]));
    let truth = &[0, 1].map(|side| truth[side].substitute(&swaps[side].iter().cloned().collect()));
    for pairs in &mut swaps {
        pairs.retain(|(right, own)| !analysis.grounds.widest(right).same_value(&analysis.grounds.widest(own)));
    }
    let all = analysis.coefficients(claim, truth);
    let scale = if titles.len() == 2 { analysis.scale(&all) } else { Expr::one() };
    let is_right = [0, 1].map(|side| {
        analysis.grounds.widest(&claim[side]).same_value(&analysis.grounds.widest(&(&scale * &truth[side])))
    });
    let mut reasons = Vec::new();
    if let [above, below] = titles {
        let is_right = [0, 1].map(|side| is_right[side] && swaps[side].is_empty());
        reasons.push(Reason::AtFault { titles: [above.clone(), below.clone()], is_right });
    }
    let factor = Some(ByValue(analysis.grounds.widest(&scale)));
    let mut wrong_times = swaps.clone().map(|swaps| swaps.into_iter().map(|swap| swap.1).collect::<Vec<_>>());
    for (title, swaps) in titles.iter().zip(&swaps).filter(|pair| !pair.1.is_empty()) {
        let pairs = swaps.iter().map(|swap| (analysis.show(&swap.0), analysis.show(&swap.1))).collect();
        reasons.push(Reason::SwappedTimes { title: title.clone(), pairs });
    }
    let wrong = all.iter().filter(|coefficient| {
        coefficient.side < titles.len()
            && !is_right[coefficient.side]
            && !coefficient.are_both_zero
            && coefficient.ratio != factor
    });
    for coefficient in wrong.take(2 * MOST_LISTED) {
        reasons.extend(analysis.describe(coefficient, &scale, titles[coefficient.side].clone(), all.len() > 2));
        wrong_times[coefficient.side].extend((!coefficient.time.is_one()).then(|| coefficient.time.clone()));
    }
    Faults { reasons, wrong_times }
}
