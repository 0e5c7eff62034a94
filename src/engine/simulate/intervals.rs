//! Takes the sums of independent groups of runs, and gives estimates with their intervals, by the jackknife.

use super::experiments::Sums;

/// How many groups there are, whatever the number of threads.
pub const GROUPS: usize = 64;
/// Student's 97.5% point for one degree of freedom less than that.
const QUANTILE: f64 = 1.998;
/// With fewer events the normal law says little.
const FEWEST_SEEN: u64 = 40;

/// An estimate from all groups, and then from all but each one.
#[derive(Clone)]
pub struct Replicates {
    pub values: Vec<f64>,
    /// Whether enough was seen for an interval.
    pub is_founded: bool,
}

impl Replicates {
    pub fn of(groups: &[Sums], is_certain: bool) -> Self {
        let total = |left_out: usize| {
            let mut total = Sums::default();
            groups.iter().enumerate().filter(|(i, _)| i + 1 != left_out).for_each(|(_, sums)| total += *sums);
            total
        };
        let values = (0..=GROUPS).map(total).map(|total| total.above / total.below).collect();
        // Events come in clusters, so they must be spread over the groups too.
        let is_seen = |side: usize| {
            total(0).seen[side] >= FEWEST_SEEN && groups.iter().filter(|sums| sums.seen[side] > 0).count() >= GROUPS / 2
        };
        Self { values, is_founded: is_certain || (is_seen(0) && is_seen(1)) }
    }

    pub fn value(&self) -> Option<f64> {
        Some(self.values[0]).filter(|value| value.is_finite())
    }

    /// Half the width of the 95% interval.
    pub fn margin(&self) -> Option<f64> {
        let (others, count) = (&self.values[1..], GROUPS as f64);
        let shift = others.iter().map(|value| value - self.values[0]).sum::<f64>() / count;
        let variance =
            others.iter().map(|value| (value - self.values[0] - shift).powi(2)).sum::<f64>() * (count - 1.0) / count;
        Some(QUANTILE * variance.sqrt() + 1e-12 * self.values[0].abs())
            .filter(|margin| self.is_founded && margin.is_finite())
    }
}
