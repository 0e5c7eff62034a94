//! Takes the estimates of a simulation, and gives their table.

use super::{Prose, Table};
use crate::engine::simulate::{Estimate, Estimates};
use crate::math::notation::Math;
use crate::math::numbers::Value;

pub fn estimates_remark(estimates: &Estimates) -> String {
    format!("{} events. The intervals are at 95%.", estimates.events)
}

/// Each number has about two digits of its margin.
pub fn estimate_table(estimates: &Estimates) -> Table {
    let cell = |math: Math| Prose::from(math);
    let has_exact = estimates.list.iter().any(|own| own.exact.is_some());
    let row = |own: &Estimate| {
        let digits = own
            .value
            .zip(own.margin)
            .map_or(2.0, |(value, margin)| (value.abs() / margin).log10().ceil() + 2.0)
            .clamp(2.0, 15.0) as usize;
        let number = |value: Option<f64>| {
            value.map_or("-".into(), |value| cell(Math::Number(Value::new(value, 0.0).text(digits))))
        };
        let end = |sign: f64| number(own.value.zip(own.margin).map(|(value, margin)| value + sign * margin));
        let name = own.time.as_ref().map_or(own.name.clone().into(), |time| Math::call(own.name.clone(), time.into()));
        let exact = own.exact.as_ref().map_or("-".into(), |exact| cell(exact.into()));
        [cell(name), number(own.value), end(-1.0), end(1.0)].into_iter().chain(has_exact.then_some(exact)).collect()
    };
    let header = ["measure", "estimate", "low", "high"].into_iter().chain(has_exact.then_some("exact"));
    Table { header: header.map(Prose::from).collect(), rows: estimates.list.iter().map(row).collect() }
}
