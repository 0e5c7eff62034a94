//! Evaluates the formulas of the JSON output in floating point, with their functions.

use serde_json::Value as Json;
use std::collections::HashMap;

struct Reader<'a> {
    rest: &'a str,
    values: &'a HashMap<String, f64>,
}

impl Reader<'_> {
    fn take(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> f64 {
        let mut sum = if self.take('-') { -self.product() } else { self.product() };
        while let Some(sign) = [('+', 1.0), ('-', -1.0)].into_iter().find(|own| self.take(own.0)) {
            sum += sign.1 * self.product();
        }
        sum
    }

    fn product(&mut self) -> f64 {
        let mut product = self.power();
        while let Some(sign) = ['*', '/'].into_iter().find(|sign| self.take(*sign)) {
            product = if sign == '*' { product * self.power() } else { product / self.power() };
        }
        product
    }

    fn bracket(&mut self) -> f64 {
        let value = self.sum();
        assert!(self.take(')'), "{}", self.rest);
        value
    }

    fn power(&mut self) -> f64 {
        let base = if self.take('(') { self.bracket() } else { self.word() };
        if self.take('^') { base.powf(self.power()) } else { base }
    }

    fn word(&mut self) -> f64 {
        let (word, rest) = self
            .rest
            .split_at(self.rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(self.rest.len()));
        self.rest = rest;
        if !self.take('(') {
            return word
                .parse()
                .ok()
                .or((word == "pi").then_some(std::f64::consts::PI))
                .unwrap_or_else(|| self.values[word]);
        }
        let x = self.bracket();
        match word {
            "exp" => x.exp(),
            "sin" => x.sin(),
            "cos" => x.cos(),
            "ln" => x.ln(),
            "atan" => x.atan(),
            "erfc" => libm::erfc(x),
            "gamma" => libm::tgamma(x),
            "J0" => libm::j0(x),
            "step" => f64::from(x >= 0.0),
            "impulse" => f64::from(x == 0.0),
            _ => panic!("no function {word}"),
        }
    }
}

pub fn evaluate(formula: &str, values: &[(&str, f64)]) -> f64 {
    of_form(&serde_json::json!({"result": formula, "where": []}), values)
}

/// The value of a result of `transform` or `invert`, or of a measure of `solve`.
pub fn of_form(form: &Json, values: &[(&str, f64)]) -> f64 {
    let mut values: HashMap<String, f64> = values.iter().map(|(name, value)| (name.to_string(), *value)).collect();
    let read = |formula: &Json, values: &HashMap<String, f64>| {
        let mut reader = Reader { rest: formula.as_str().unwrap(), values };
        let value = reader.sum();
        assert!(reader.rest.is_empty(), "{formula}");
        value
    };
    for pair in form["where"].as_array().unwrap() {
        values.insert(pair[0].as_str().unwrap().into(), read(&pair[1], &values));
    }
    form.get("result").map_or_else(
        || read(&form["numerator"], &values) / read(&form["denominator"], &values),
        |result| read(result, &values),
    )
}
