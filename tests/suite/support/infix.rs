//! Evaluates the formulas of the JSON output in exact arithmetic that the program does not use.

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use serde_json::Value as Json;
use std::collections::HashMap;

/// Gives the value of a name, or of a function at an argument.
pub type Symbols<'a> = &'a dyn Fn(&str, Option<BigRational>) -> BigRational;

struct Reader<'a> {
    rest: &'a str,
    defined: &'a HashMap<String, BigRational>,
    symbols: Symbols<'a>,
}

impl Reader<'_> {
    fn take(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).inspect(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> BigRational {
        let mut sum = if self.take('-') { -self.product() } else { self.product() };
        loop {
            match () {
                _ if self.take('+') => sum += self.product(),
                _ if self.take('-') => sum -= self.product(),
                _ => return sum,
            }
        }
    }

    fn product(&mut self) -> BigRational {
        let mut product = self.power();
        loop {
            match () {
                _ if self.take('*') => product *= self.power(),
                _ if self.take('/') => product /= self.power(),
                _ => return product,
            }
        }
    }

    fn power(&mut self) -> BigRational {
        let base = self.atom();
        let exponent = if self.take('^') { self.atom() } else { BigRational::one() };
        assert!(exponent.is_integer());
        base.pow(exponent.to_i32().unwrap())
    }

    fn bracket(&mut self) -> Option<BigRational> {
        self.take('(').then(|| self.sum()).inspect(|_| assert!(self.take(')')))
    }

    fn atom(&mut self) -> BigRational {
        if let Some(value) = self.bracket() {
            return value;
        }
        let text = self.rest.trim_start();
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()));
        assert!(!word.is_empty(), "cannot read {text}");
        self.rest = rest;
        match (word.parse::<num_bigint::BigInt>(), self.bracket()) {
            (Ok(whole), _) => whole.into(),
            (_, None) if self.defined.contains_key(word) => self.defined[word].clone(),
            (_, argument) => (self.symbols)(word, argument),
        }
    }
}

/// The value of one entry of `solve --format json`.
pub fn closed_form(form: &Json, symbols: Symbols) -> BigRational {
    let mut defined = HashMap::new();
    let evaluate = |formula: &Json, defined: &HashMap<String, BigRational>| {
        let mut reader = Reader { rest: formula.as_str().unwrap(), defined, symbols };
        let value = reader.sum();
        assert_eq!(reader.rest, "");
        value
    };
    for pair in form["where"].as_array().unwrap() {
        let value = evaluate(&pair[1], &defined);
        defined.insert(pair[0].as_str().unwrap().to_owned(), value);
    }
    evaluate(&form["numerator"], &defined) / evaluate(&form["denominator"], &defined)
}

pub fn ratio(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}
