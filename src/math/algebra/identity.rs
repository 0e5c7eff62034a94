//! Takes two formulas, and says whether they are equal as rational functions of their symbols and calls.
//!
//! Different fingerprints prove that they are not. Equal ones only propose it: the structure confirms it, or else
//! the values modulo further primes at further points, which are drawn from the two formulas themselves.

use super::expr::seed_of;
use super::modular::mix;
use super::{Expr, Map, Op, Random, Rational, Residue, postorder};
use num_modular::{Montgomery, Reducer};
use std::hash::{Hash, Hasher};

/// How many independent primes and points must agree.
const CONFIRMATIONS: usize = 2;
/// A draw that makes a denominator zero tells nothing, and is replaced.
const MOST_DRAWS: usize = 12;

/// Miller and Rabin's test, with Sinclair's bases, which make it exact below 2^64. `odd` is large.
fn is_prime(odd: u64) -> bool {
    if [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].iter().any(|small| odd.is_multiple_of(*small)) {
        return false;
    }
    let (ring, twos) = (Montgomery::<u64>::new(odd), (odd - 1).trailing_zeros());
    let (one, minus_one) = (ring.transform(1), ring.transform(odd - 1));
    [2, 325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022].into_iter().all(|base| {
        let first = ring.pow(ring.transform(base), &((odd - 1) >> twos));
        let mut squares = std::iter::successors(Some(first), |power| Some(ring.sqr(*power))).take(twos as usize);
        first == one || squares.any(|power| power == minus_one)
    })
}

/// A prime between 2^62 and 2^63, and a value modulo it for every symbol and call.
struct Draw {
    prime: u64,
    ring: Montgomery<u64>,
    key: u64,
}

impl Draw {
    fn new(random: &mut Random) -> Self {
        loop {
            let prime = random.below(1 << 62) | 1 << 62 | 1;
            if is_prime(prime) {
                return Self { prime, ring: Montgomery::<u64>::new(prime), key: random.below(u64::MAX) };
            }
        }
    }

    fn number(&self, value: &Rational) -> Option<u64> {
        let (sign, size) = value.numerator().clone().into_parts();
        let size = self.ring.transform(size % self.prime);
        let top = if sign == dashu_base::Sign::Negative { self.ring.neg(size) } else { size };
        if value.is_int() {
            return Some(top);
        }
        Some(self.ring.mul(&top, &self.ring.inv(self.ring.transform(value.denominator() % self.prime))?))
    }

    /// The value of `node`, given those of its arguments. `None` if it divides by zero.
    fn value(&self, node: &Expr, mut args: impl Iterator<Item = u64>) -> Option<u64> {
        let ring = &self.ring;
        match (node.op(), node.args().get(1).and_then(Expr::as_integer)) {
            (Op::Number(value), _) => self.number(value),
            (Op::Sum, _) => args.reduce(|sum, term| ring.add(&sum, &term)),
            (Op::Product, _) => args.reduce(|product, factor| ring.mul(&product, &factor)),
            (Op::Power, Some(exponent)) => {
                let power = ring.pow(args.next()?, &exponent.unsigned_abs());
                if exponent < 0 { ring.inv(power) } else { Some(power) }
            }
            (op, _) => {
                let own = mix(seed_of(op, self.key) ^ self.key);
                Some(mix(args.fold(own, |hash, arg| mix(hash) ^ arg)) % self.prime)
            }
        }
    }
}

/// Whether the two have equal values at each of the draws that their content fixes.
fn is_confirmed(sides: [Expr; 2]) -> bool {
    let nodes = postorder(&sides, |_| true);
    let position: Map<&Expr, usize> = nodes.iter().copied().zip(0..).collect();
    let mut random = Random(Expr::seed(&sides));
    let agrees = |_| {
        let (draw, mut values) = (Draw::new(&mut random), Vec::with_capacity(nodes.len()));
        for node in &nodes {
            let value = draw.value(node, node.args().iter().map(|arg| values[position[arg]]))?;
            values.push(value);
        }
        Some(values[position[&sides[0]]] == values[position[&sides[1]]])
    };
    (0..MOST_DRAWS).filter_map(agrees).take(CONFIRMATIONS).take_while(|agrees| *agrees).count() == CONFIRMATIONS
}

impl Expr {
    /// Whether the two are equal as rational functions, however they are written.
    pub fn same_value(&self, other: &Expr) -> bool {
        let prints = [self.fingerprint(), other.fingerprint()];
        // A denominator may vanish at the fixed point alone, and then the fingerprint tells nothing.
        let is_possible = prints[0] == prints[1] || prints.contains(&Residue::UNDEFINED);
        if !is_possible || self.is_undefined() || other.is_undefined() {
            return false;
        }
        let are_numbers = self.as_number().is_some() && other.as_number().is_some();
        self == other || (!are_numbers && is_confirmed([self.clone(), other.clone()]))
    }

    /// Whether this is zero as a rational function of its symbols and calls.
    pub fn is_zero(&self) -> bool {
        self.as_number().map_or_else(|| self.same_value(&Expr::zero()), Rational::is_zero)
    }

    /// Whether this is 1 as a rational function of its symbols and calls.
    pub fn is_one(&self) -> bool {
        self.as_number().map_or_else(|| self.same_value(&Expr::one()), Rational::is_one)
    }
}

/// A formula as a key under which all the ways to write its value meet.
#[derive(Clone)]
pub struct ByValue(pub Expr);

impl PartialEq for ByValue {
    fn eq(&self, other: &Self) -> bool {
        self.0.fingerprint() == other.0.fingerprint() && (self.0 == other.0 || self.0.same_value(&other.0))
    }
}

impl Eq for ByValue {}

impl Hash for ByValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{random_formula, symbol, value_at};
    use super::*;
    use crate::math::algebra::{Field, Ring};

    #[test]
    fn numbers_that_agree_modulo_the_fixed_prime_are_told_apart() {
        let (prime, x) = (Expr::int((1 << 62) - 57), symbol(0));
        let (small, large) = (Expr::int(57), Expr::int(1 << 62));
        assert_ne!(small, large);
        assert!(!(&small * &x).exp().same_value(&(&large * &x).exp()));
        assert!(!(&prime * &x).is_zero() && !(&prime * &x + Expr::one()).is_one());
        let inverse = (&prime * &x + &prime).powi(-1);
        assert!(!inverse.is_undefined());
        assert!((inverse * (&x + Expr::one())).same_value(&prime.powi(-1)));
    }

    #[test]
    fn equality_agrees_with_exact_values() {
        let mut random = Random(11);
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| random_formula(&mut random, 3));
            let Some((top, bottom)) = Ring::reduced(&a, 5000) else { continue };
            assert!((top / bottom).same_value(&a));
            assert_eq!(a.same_value(&b), (1..4).all(|point| value_at(&a, point) == value_at(&b, point)));
        }
    }

    #[test]
    fn deep_shared_graphs_are_compared_quickly_and_in_any_order() {
        let build = |is_turned: bool, last: usize| {
            (0..20_000).fold(symbol(last), |inner, _| {
                let mut terms = [inner.exp(), inner.sqrt()];
                terms.rotate_left(is_turned.into());
                Expr::sum(terms)
            })
        };
        assert!(build(false, 0) == build(true, 0) && build(false, 0) != build(false, 1));
    }

    #[test]
    fn primes_are_told_from_products() {
        assert!(is_prime((1 << 62) - 57) && is_prime((1 << 61) - 1));
        // A strong pseudoprime to each of the first nine primes, and a square.
        assert!(!is_prime(3_825_123_056_546_413_051) && !is_prime(2_147_483_647 * 2_147_483_647));
    }
}
