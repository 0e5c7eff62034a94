//! The normal form of a function of time: a sum of terms c · tⁿ · e^(−at) · rest.
//!
//! In discrete time the exponential is aᵏ. `rest` holds whatever is neither: general laws, steps, impulses, and
//! powers that are not whole.

use crate::math::algebra::{ByValue, Expr, Field, Function, Map, Set};
use crate::math::names::{Name, density_name};
use crate::model::{Forms, Time};

/// One term of the normal form.
#[derive(Clone)]
pub struct Term {
    pub coefficient: Expr,
    pub power: u32,
    /// The rate a of e^(−at), or the ratio a of aᵏ.
    pub decay: Expr,
    pub rest: Expr,
}

/// Why a total or a normal form cannot be given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    Diverges,
    TooManyTerms,
}

/// A function in the normal form.
pub type Terms = Result<Vec<Term>, Trouble>;

pub const MOST_TERMS: usize = 20_000;

/// The calculus of one kind of time, and of the distributions that stand in the terms by name.
pub struct Calculus {
    pub time: Time,
    /// The laws that are known but not elementary, under their densities.
    pub special: Map<Name, Forms>,
    /// What must be positive for the integrals taken so far to be finite.
    pub margins: Set<Expr>,
    /// By matrix, point and row, that row of the powers of the resolvent so far.
    pub resolvents: Map<(Expr, Expr, usize), Vec<Vec<Expr>>>,
}

/// The slope and the value at zero, if `formula` is linear in time.
pub fn linear(formula: &Expr) -> Option<(Expr, Expr)> {
    let (timed, constant): (Vec<_>, Vec<_>) = formula.factors().iter().partition(|factor| factor.has_time());
    if matches!(timed[..], [only] if only.is_time()) {
        return Some((Expr::product(constant.into_iter().cloned()), Expr::zero()));
    }
    let start = formula.at_time(&Expr::zero());
    let slope = formula.derivative(&Expr::time(), &|_, _| None).filter(|slope| !slope.has_time())?;
    (&start + &slope * Expr::time()).same_value(formula).then_some((slope, start))
}

/// The instant c, if `factor` is `function` of t − c.
pub fn instant(factor: &Expr, function: Function) -> Option<Expr> {
    let at = Expr::time() - &factor.as_call(function)?[0];
    (!at.has_time()).then_some(at)
}

impl Calculus {
    pub fn is_discrete(&self) -> bool {
        self.time.is_discrete()
    }

    pub fn constant(&self, coefficient: Expr) -> Term {
        Term { coefficient, power: 0, decay: self.time.origin(), rest: Expr::one() }
    }

    /// A term that is nothing but `rest`.
    pub fn opaque(&self, rest: Expr) -> Term {
        Term { rest, ..self.constant(Expr::one()) }
    }

    /// Whether the term has an exponential.
    pub fn decays(&self, term: &Term) -> bool {
        !term.decay.same_value(&self.time.origin())
    }

    /// tⁿ e^(−at), without the coefficient or the rest.
    pub fn weight(&self, term: &Term) -> Expr {
        let time = Expr::time();
        let decay = if self.is_discrete() { term.decay.pow(&time) } else { (-(&term.decay * &time)).exp() };
        time.powi(term.power.into()) * decay
    }

    pub fn formula(&self, terms: &[Term]) -> Expr {
        Expr::sum(
            terms.iter().map(|term| Expr::product([term.coefficient.clone(), self.weight(term), term.rest.clone()])),
        )
    }

    /// Adds up the terms that differ in their coefficient alone.
    pub fn collect(&self, terms: impl IntoIterator<Item = Term>) -> Terms {
        let (mut groups, mut positions): (Vec<(Term, Vec<Expr>)>, Map<_, usize>) = Default::default();
        for term in terms {
            let position =
                *positions.entry((term.power, ByValue(term.decay.clone()), term.rest.clone())).or_insert(groups.len());
            match groups.get_mut(position) {
                Some(group) => group.1.push(term.coefficient),
                None => groups.push((term.clone(), vec![term.coefficient])),
            }
            if groups.len() > MOST_TERMS {
                return Err(Trouble::TooManyTerms);
            }
        }
        let merged = groups
            .into_iter()
            .map(|(term, parts)| if parts.len() == 1 { term } else { Term { coefficient: Expr::sum(parts), ..term } });
        Ok(merged.filter(|term| !term.coefficient.is_zero()).collect())
    }

    fn product_of_two(&self, a: &Term, b: &Term) -> Term {
        let decay = if self.is_discrete() { &a.decay * &b.decay } else { &a.decay + &b.decay };
        let product = Term {
            coefficient: &a.coefficient * &b.coefficient,
            power: a.power + b.power,
            decay,
            rest: &a.rest * &b.rest,
        };
        // An impulse takes the value of everything beside it.
        let Some((impulse, at)) =
            product.rest.factors().iter().find_map(|factor| Some((factor, instant(factor, Function::Impulse)?)))
        else {
            return product;
        };
        let beside = self.weight(&product) * (&product.rest / impulse);
        let coefficient =
            match beside.rewrite(|node| if self.is_discrete() { kronecker(node, &at) } else { None }).at_time(&at) {
                _ if at.as_number().is_some() && at.has_minus() => Expr::zero(),
                // Two impulses at different times never meet.
                value
                    if value
                        .factors()
                        .iter()
                        .any(|factor| factor.as_call(Function::Impulse).is_some_and(|x| !x[0].is_zero())) =>
                {
                    Expr::zero()
                }
                value => value * &product.coefficient,
            };
        Term { coefficient, ..self.opaque(impulse.clone()) }
    }

    pub fn multiply(&self, a: &[Term], b: &[Term]) -> Terms {
        let highest = |terms: &[Term]| terms.iter().map(|term| term.power).max().unwrap_or(0);
        if a.len().saturating_mul(b.len()) > 10 * MOST_TERMS || highest(a) + highest(b) > 2000 {
            return Err(Trouble::TooManyTerms);
        }
        self.collect(a.iter().flat_map(|x| b.iter().map(|y| self.product_of_two(x, y))))
    }

    /// The law's name, if `factor` is a density at the present time.
    pub fn as_density<'e>(&self, factor: &'e Expr) -> Option<&'e Name> {
        let (name, at) = factor.as_apply()?;
        (at.is_time() && name.stars + name.primes == 0 && name.is_density() && !name.is_transition()).then_some(name)
    }

    /// Writes out the laws that stand by name although their formulas are known.
    pub fn spell_out(&self, formula: &Expr) -> Expr {
        if self.special.is_empty() || !formula.has_names() {
            return formula.clone();
        }
        formula.rewrite(|node| {
            let (name, at) = node.as_apply().filter(|(name, _)| name.stars == 0)?;
            let forms = self.special.get(&density_name(name))?;
            let form = if name.bar {
                &forms.survival
            } else if name.is_density() {
                &forms.density
            } else {
                &forms.distribution
            };
            Some(if at.is_zero() && !self.is_discrete() && !name.is_density() {
                Expr::int(name.bar.into())
            } else {
                self.spell_out(form).at_time(at)
            })
        })
    }
}

/// On whole numbers an impulse is simply 1 at its own instant.
fn kronecker(node: &Expr, at: &Expr) -> Option<Expr> {
    instant(node, Function::Impulse).filter(|own| own.same_value(at)).map(|_| Expr::one())
}
