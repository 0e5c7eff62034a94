//! The range and the ticks of one axis.

use crate::math::notation::Math;

/// An axis of a plot.
#[derive(Clone)]
pub struct Scale {
    pub is_log: bool,
    pub ends: [f64; 2],
    pub ticks: Vec<(f64, Math)>,
}

fn power_of_ten(power: i32) -> Math {
    Math::Power(Box::new([Math::whole(10), Math::whole(power.into())]))
}

/// 1, 2 or 5 times a power of ten, so that `span` takes three to seven steps.
fn round_step(span: f64) -> f64 {
    let unit = 10f64.powf((span / 6.5).log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|times| span / (times * unit) <= 6.5).unwrap_or(10.0) * unit
}

impl Scale {
    /// A tight axis ends at the data, and any other at the next ticks.
    pub fn new(values: impl Iterator<Item = f64>, is_log: bool, is_tight: bool) -> Self {
        let [low, high] =
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)]);
        if is_log && low > 0.0 && high >= 10.0 * low {
            return Self::logarithmic(low, high, is_tight);
        }
        let pad = if high - low > 1e-13 * high.abs() {
            0.0
        } else if high == 0.0 {
            1.0
        } else {
            high.abs() * 0.05
        };
        let (low, high) = (low - pad, high + pad);
        let step = round_step(high - low);
        // What rounding adds to a probability must not push the axis past 1.
        let (first, last) = (low / step + 1e-4, high / step - 1e-4);
        let (first, last) =
            if is_tight { ((first - 2e-4).ceil(), (last + 2e-4).floor()) } else { (first.floor(), last.ceil()) };
        let (decimals, size) =
            (-(step * 1.001).log10().floor() as i32, (low.abs().max(high.abs()) * 1.001).log10().floor() as i32);
        let label = |value: f64| match size {
            _ if value == 0.0 => Math::whole(0),
            -3..=5 => Math::Number(format!("{value:.*}", decimals.max(0) as usize)),
            _ => Math::Number(format!("{:.*}e{size}", (decimals + size).max(0) as usize, value / 10f64.powi(size))),
        };
        let ticks = (0..=(last - first) as usize)
            .map(|i| (first + i as f64) * step)
            .map(|value| (value, label(value)))
            .collect();
        Self { is_log: false, ends: if is_tight { [low, high] } else { [first * step, last * step] }, ticks }
    }

    fn logarithmic(low: f64, high: f64, is_tight: bool) -> Self {
        let (first, last) = (low.log10() + 1e-9, high.log10() - 1e-9);
        let [first, last] =
            if is_tight { [(first - 2e-9).ceil(), (last + 2e-9).floor()] } else { [first.floor(), last.ceil()] }
                .map(|power| power as i32);
        let ticks = (first..=last)
            .step_by((last - first) as usize / 8 + 1)
            .map(|power| (10f64.powi(power), power_of_ten(power)))
            .collect();
        Self { is_log: true, ends: if is_tight { [low, high] } else { [10f64.powi(first), 10f64.powi(last)] }, ticks }
    }

    /// Where `value` lies, from 0 at one end to 1 at the other.
    pub fn place(&self, value: f64) -> f64 {
        let [value, low, high] = [value, self.ends[0], self.ends[1]].map(|x| if self.is_log { x.ln() } else { x });
        (value - low) / (high - low)
    }

    /// The unlabelled ticks of a logarithmic axis.
    pub fn minor_ticks(&self) -> Vec<f64> {
        let [first, last] = self.ends.map(|end| end.log10().floor() as i32);
        let all = (first..=last).flat_map(|power| (2..10).map(move |times| f64::from(times) * 10f64.powi(power)));
        if self.is_log && last - first <= 8 {
            all.filter(|tick| (self.ends[0]..=self.ends[1]).contains(tick)).collect()
        } else {
            Vec::new()
        }
    }
}
