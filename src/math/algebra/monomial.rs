//! A product of powers of numbered variables, packed so that multiplying is adding and the order is lexicographic.

use crate::math::work::Exceeded;

const PER_WORD: usize = 8;
/// The top bit of each 16-bit exponent stays clear, so that an overflow or a borrow shows.
const GUARD: u128 = 0x8000_8000_8000_8000_8000_8000_8000_8000;

/// The first eight variables need no allocation. `rest` never ends in a zero word.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    first: u128,
    rest: Option<Box<[u128]>>,
}

fn shift(variable: usize) -> usize {
    16 * (PER_WORD - 1 - variable % PER_WORD)
}

impl Monomial {
    pub fn from_powers(powers: impl IntoIterator<Item = (usize, u32)>) -> Self {
        let (mut first, mut rest) = (0, Vec::new());
        for (variable, exponent) in powers.into_iter().filter(|power| power.1 > 0) {
            rest.resize(rest.len().max(variable / PER_WORD), 0);
            *(variable / PER_WORD).checked_sub(1).map_or(&mut first, |i| &mut rest[i]) +=
                u128::from(exponent) << shift(variable);
        }
        Self { first, rest: (!rest.is_empty()).then(|| rest.into()) }
    }

    fn from_words(mut words: Vec<u128>) -> Self {
        while words.len() > 1 && words.last() == Some(&0) {
            words.pop();
        }
        Self { first: words[0], rest: (words.len() > 1).then(|| words[1..].into()) }
    }

    /// The machine words that it is packed in.
    pub fn words(&self) -> usize {
        1 + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    fn word(&self, i: usize) -> u128 {
        if i == 0 { self.first } else { self.rest.as_ref().and_then(|rest| rest.get(i - 1)).copied().unwrap_or(0) }
    }

    #[inline]
    fn zip(&self, other: &Self, operation: impl Fn(u128, u128) -> u128) -> Option<Self> {
        if self.rest.is_none() && other.rest.is_none() {
            let first = operation(self.first, other.first);
            return (first & GUARD == 0).then_some(Self { first, rest: None });
        }
        let words: Vec<_> =
            (0..self.words().max(other.words())).map(|i| operation(self.word(i), other.word(i))).collect();
        words.iter().all(|word| word & GUARD == 0).then(|| Self::from_words(words))
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Result<Self, Exceeded> {
        self.zip(other, |a, b| a + b).ok_or(Exceeded::Exponent)
    }

    /// The quotient, if `other` divides this.
    pub fn over(&self, other: &Self) -> Option<Self> {
        self.zip(other, u128::wrapping_sub)
    }

    /// The greatest common divisor.
    pub fn common(&self, other: &Self) -> Self {
        Self::from_powers(self.powers().map(|(variable, exponent)| (variable, exponent.min(other.exponent(variable)))))
    }

    pub fn is_one(&self) -> bool {
        self.first == 0 && self.rest.is_none()
    }

    #[inline]
    pub fn exponent(&self, variable: usize) -> u32 {
        u32::from((self.word(variable / PER_WORD) >> shift(variable)) as u16)
    }

    /// The variables that occur, with their exponents.
    #[inline]
    pub fn powers(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        let (mut word, mut place) = (self.first, 0);
        std::iter::from_fn(move || {
            while word == 0 {
                (word, place) = (*self.rest.as_ref()?.get(place)?, place + 1);
            }
            let variable = word.leading_zeros() as usize / 16;
            let exponent = (word >> shift(variable)) as u32;
            word ^= u128::from(exponent) << shift(variable);
            Some((place * PER_WORD + variable, exponent))
        })
    }

    pub fn degree(&self) -> u32 {
        self.powers().map(|(_, exponent)| exponent).sum()
    }
}
