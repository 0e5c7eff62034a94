//! The grounds on which two formulas may be equal, from the fewest assumptions to the most.

use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome};
use crate::engine::chain::reduced;
use crate::engine::solve::totals_as_sojourns;
use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, Role, Transition};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Kernel, Model};

/// What two formulas need in order to be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    Identically,
    RowSums,
    Kernel,
    Particular,
}

impl Basis {
    pub const ALL: [Self; 4] = [Self::Identically, Self::RowSums, Self::Kernel, Self::Particular];
}

/// Formulas written out in the parameters, with whatever the row sums say of those.
pub struct Ground<'a> {
    pub resolver: Resolver<'a>,
    pub ties: Map<Expr, Expr>,
}

/// Ties such as q = 1 − p that would make `gap` zero, among parameters whose values allow them.
fn implied_ties(kernel: &Kernel, gap: &Expr) -> Option<Vec<(Expr, Expr)>> {
    let is_parameter =
        |node: &&Expr| node.as_symbol().is_some_and(|name| name.role == Role::Plain && name.label.is_empty());
    let symbols: Vec<&Expr> = gap.named_nodes().into_iter().filter(is_parameter).take(12).collect();
    let may_add_up = |group: &[&Expr]| {
        let values: Option<Vec<Expr>> =
            group.iter().map(|symbol| Some(kernel.given.values.get(*symbol)?.value.clone())).collect();
        values.map_or(group.iter().all(|symbol| symbol.name().is_some_and(Name::is_small_latin)), |values| {
            Expr::sum(values).is_one()
        })
    };
    let mut ties = Vec::new();
    for (i, a) in symbols.iter().enumerate() {
        for (j, b) in symbols.iter().enumerate().skip(i + 1) {
            let groups = std::iter::once(vec![*a, *b]).chain(symbols[j + 1..].iter().map(|c| vec![*a, *b, *c]));
            ties.extend(groups.filter(|group| may_add_up(group)).map(|group| {
                (group[1].clone(), Expr::one() - Expr::sum(group.iter().map(|x| (*x).clone())) + group[1])
            }));
        }
    }
    ties.truncate(30);
    let singles = ties.iter().map(|tie| vec![tie.clone()]);
    let doubles = ties.iter().flat_map(|first| {
        ties.iter()
            .filter(|second| !second.1.contains(&first.0) && !first.1.contains(&second.0))
            .map(|second| vec![first.clone(), second.clone()])
    });
    singles.chain(doubles).find(|tried| gap.substitute(&tried.iter().cloned().collect()).is_zero())
}

impl<'a> Ground<'a> {
    pub fn new(kernel: &'a Kernel, setup: Setup, point: &[(Expr, Expr)]) -> Self {
        let mut ground =
            Self { resolver: Resolver::new(kernel, setup).with(point.iter().cloned()), ties: Map::default() };
        for row in kernel.graph.exits.keys().flat_map(|state| kernel.graph.full_rows(*state)) {
            ground.require_zero(&(Expr::sum(row.iter().map(Transition::probability)) - Expr::one()));
            if !row.iter().all(|transition| kernel.given.has_density(transition)) {
                ground.require_zero(&(Expr::sum(row.iter().map(Transition::moment)) - kernel.means.row_time(row)));
            }
        }
        ground
    }

    fn require_zero(&mut self, formula: &Expr) {
        let Some(gap) = self.apply(formula).ok().filter(|gap| !gap.is_zero() && gap.has_names()) else { return };
        let solved = |symbol: &Expr| {
            let slope =
                gap.derivative(symbol, &|_, _| None).filter(|slope| slope.as_number().is_some() && !slope.is_zero())?;
            Some(vec![(symbol.clone(), -(gap.replace(symbol, &Expr::zero()) / slope))])
        };
        let free = gap
            .named_nodes()
            .into_iter()
            .rev()
            .filter(|node| node.as_symbol().is_some_and(Name::is_transition))
            .find_map(solved);
        let found: Map<Expr, Expr> =
            free.or_else(|| implied_ties(self.resolver.kernel, &gap)).into_iter().flatten().collect();
        // Probabilities are tied within their own state, so only a parameter can occur in the other ties.
        let is_local = found.keys().all(|symbol| symbol.name().is_some_and(Name::is_transition));
        let state_of = |symbol: &Expr| symbol.name().and_then(Name::transition).map(|transition| transition.from);
        let affected = found
            .keys()
            .next()
            .and_then(state_of)
            .into_iter()
            .flat_map(|state| self.resolver.kernel.graph.exits_of(state));
        let affected: Vec<Expr> = if is_local {
            affected.flat_map(|exit| [exit.probability(), exit.moment()]).collect()
        } else {
            self.ties.keys().cloned().collect()
        };
        affected
            .into_iter()
            .for_each(|symbol| _ = self.ties.entry(symbol).and_modify(|value| *value = value.substitute(&found)));
        self.ties.extend(found);
    }

    /// `formula` in the parameters, with the ties put in.
    pub fn apply(&mut self, formula: &Expr) -> Outcome<Expr> {
        let resolved = if formula.has_time() {
            self.resolver.resolve_in_time(formula)?
        } else {
            self.resolver.resolve(formula)?
        };
        Ok(if self.ties.is_empty() { resolved } else { resolved.substitute(&self.ties) })
    }
}

/// The grounds of one model, each worked out when it is first needed.
pub struct Grounds<'a> {
    pub kernel: &'a Kernel,
    /// The values that follow `at`.
    pub point: Vec<(Expr, Expr)>,
    /// M_i*(0) → μ_i, where the kernel says so or nothing defines M_i.
    pub conventions: Map<Expr, Expr>,
    deeper: [Option<Ground<'a>>; 2],
}

impl<'a> Grounds<'a> {
    pub fn new(model: &'a Model, point: Vec<(Expr, Expr)>) -> Self {
        Self { kernel: &model.kernel, point, conventions: totals_as_sojourns(model), deeper: [None, None] }
    }

    pub fn ground(&mut self, basis: Basis) -> &mut Ground<'a> {
        let is_particular = basis == Basis::Particular;
        self.deeper[usize::from(is_particular)].get_or_insert_with(|| {
            Ground::new(self.kernel, if is_particular { Setup::SAMPLED } else { Setup::ANY_LAW }, &self.point)
        })
    }

    /// `formula` in a form whose value takes everything up to `basis` into account.
    pub fn apply(&mut self, basis: Basis, formula: &Expr) -> Outcome<Expr> {
        let formula = if self.conventions.is_empty() { formula.clone() } else { formula.substitute(&self.conventions) };
        match basis {
            Basis::Identically => Ok(formula),
            Basis::RowSums => Ok(reduced(self.kernel, &formula)),
            _ => self.ground(basis).apply(&formula),
        }
    }

    /// The same on the widest grounds, or undefined.
    pub fn widest(&mut self, formula: &Expr) -> Expr {
        self.apply(Basis::Particular, formula).unwrap_or_else(|_| Expr::undefined())
    }

    /// The narrowest grounds on which the two are equal, and whether it took numbers to tell. An error if nothing could.
    pub fn compare(&mut self, a: &Expr, b: &Expr) -> Outcome<Option<(Basis, bool)>> {
        // That a row sums to 1 is no reason for it to sum to 1, where the kernel can tell.
        let is_given = |node: &&Expr| {
            node.as_symbol()
                .and_then(Name::transition)
                .is_some_and(|transition| self.kernel.given.has_probability(transition))
        };
        let is_row_sum =
            [(a, b), (b, a)].iter().any(|(sum, total)| total.is_one() && sum.named_nodes().iter().all(is_given));
        for basis in Basis::ALL.into_iter().filter(|basis| !(is_row_sum && *basis == Basis::RowSums)) {
            let (a, b) = match self.apply(basis, a).and_then(|a| Ok((a, self.apply(basis, b)?))) {
                Err(error) if basis == Basis::Particular => return Err(error),
                Err(_) => continue,
                Ok(sides) => sides,
            };
            if a.same_value(&b) {
                return Ok(Some((basis, false)));
            }
            let is_decided = (a.is_rational() && b.is_rational()) || a.is_infinite() || b.is_infinite();
            if basis >= Basis::Kernel && !is_decided {
                match self.ground(basis).agree_numerically(&a, &b) {
                    Some(true) => return Ok(Some((basis, true))),
                    None if basis == Basis::Particular => {
                        return Err(Diagnostic::from(ClaimProblem::TooFewDigits));
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }
}
