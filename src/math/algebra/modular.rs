//! Arithmetic modulo primes just below 2^62, and the seeded random numbers that go with it.

use super::{Field, Integer, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The prime 2^62 − `self.0`.
#[derive(Clone, Copy, Debug)]
pub struct Prime(u64);

pub const PRIMES: [Prime; 10] = [
    Prime(57),
    Prime(87),
    Prime(117),
    Prime(143),
    Prime(153),
    Prime(167),
    Prime(171),
    Prime(195),
    Prime(203),
    Prime(273),
];

impl Prime {
    const LOW_BITS: u64 = (1 << 62) - 1;

    pub const fn value(self) -> u64 {
        (1 << 62) - self.0
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        let sum = a + b;
        sum.min(sum.wrapping_sub(self.value()))
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.value() - b)
    }

    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        let wide = u128::from(a) * u128::from(b);
        let folded = u128::from((wide >> 62) as u64) * u128::from(self.0) + u128::from(wide as u64 & Self::LOW_BITS);
        self.add((folded >> 62) as u64 * self.0, folded as u64 & Self::LOW_BITS)
    }

    pub fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = self.mul(result, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        result
    }

    /// The inverse of `a`, and zero for zero.
    pub fn inverse(self, a: u64) -> u64 {
        let (mut r0, mut r1, mut t0, mut t1) = (self.value() as i64, a as i64, 0i64, 1i64);
        while r1 != 0 {
            let quotient = r0 / r1;
            (r0, r1, t0, t1) = (r1, r0 - quotient * r1, t1, t0 - quotient * t1);
        }
        t0.rem_euclid(self.value() as i64) as u64
    }

    pub fn reduce(self, value: &Integer) -> u64 {
        let modulus = self.value() as i64;
        i64::try_from(value).unwrap_or_else(|_| value % modulus).rem_euclid(modulus) as u64
    }
}

/// A number modulo the first prime. Dividing by zero gives `UNDEFINED`, which spreads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Residue(u64);

impl Residue {
    const PRIME: Prime = PRIMES[0];
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const UNDEFINED: Self = Self(u64::MAX);

    /// A residue that looks random and depends only on `seed`.
    pub fn scrambled(seed: u64) -> Self {
        Self(mix(seed) % Self::PRIME.value())
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    fn combine(self, other: Self, operation: impl FnOnce(Prime, u64, u64) -> u64) -> Self {
        if self == Self::UNDEFINED || other == Self::UNDEFINED {
            return Self::UNDEFINED;
        }
        Self(operation(Self::PRIME, self.0, other.0))
    }
}

impl Add for Residue {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.combine(other, Prime::add)
    }
}

impl Sub for Residue {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.combine(other, Prime::sub)
    }
}

impl Mul for Residue {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.combine(other, Prime::mul)
    }
}

impl Div for Residue {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if other == Self::ZERO { Self::UNDEFINED } else { self.combine(other, |p, a, b| p.mul(a, p.inverse(b))) }
    }
}

impl Neg for Residue {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl Field for Residue {
    fn from_rational(value: &Rational) -> Self {
        let numerator = Self(Self::PRIME.reduce(value.numerator()));
        if value.is_int() { numerator } else { numerator / Self(value.denominator() % Self::PRIME.value()) }
    }
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
pub fn mix(seed: u64) -> u64 {
    let z = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A sequence that is fixed by its seed, in every release and on every machine.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = mix(self.0);
        self.0 % bound
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_inverses_agree_with_wide_arithmetic() {
        let mut random = Random(1);
        for prime in PRIMES {
            let p = prime.value();
            for _ in 0..200 {
                let (a, b) = (1 + random.below(p - 1), p - 1 - random.below(3));
                assert_eq!(u128::from(prime.mul(a, b)), u128::from(a) * u128::from(b) % u128::from(p));
                assert_eq!(prime.mul(a, prime.inverse(a)), 1);
                assert_eq!(prime.pow(a, p - 1), 1, "{p} fails Fermat's test");
            }
        }
    }
}
