//! The readings that a claim is allowed before it is said to differ.

use super::claims::Checker;
use super::finding::Reason;
use super::grounds::Grounds;
use super::helpers::Leniency;
use crate::math::algebra::{Expr, Map};
use crate::math::names::Transition;

/// One way to read a claim: the leniency of its text, symbols that it takes for others, and the remark on that.
#[derive(Default)]
pub struct Interpretation {
    pub leniency: Leniency,
    pub renamed: Map<Expr, Expr>,
    pub remark: Option<Reason>,
}

impl Checker<'_> {
    /// The totals of forcing terms that nothing defines, each with its state.
    fn undefined_totals(&self, grounds: &Grounds) -> Vec<(Expr, u32, Vec<Transition>)> {
        let kernel = &self.model.kernel;
        let rows = self.model.systems.iter().flat_map(|system| &system.rows);
        let totals = rows.filter_map(|row| {
            Some((
                kernel.time.total(
                    row.forcing
                        .as_apply()
                        .map(|(name, _)| name)
                        .filter(|name| kernel.given.place_of(name).is_none() && !name.bar)?,
                ),
                row.state,
                row.transitions(),
            ))
        });
        totals
            .filter(|total| !grounds.conventions.contains_key(&total.0) && !kernel.given.values.contains_key(&total.0))
            .collect()
    }

    /// The plain reading comes first.
    pub(super) fn interpretations(&self, claimed: &Expr, truth: &Expr, grounds: &Grounds) -> Vec<Interpretation> {
        let kernel = &self.model.kernel;

        let mut all = vec![Interpretation::default()];
        // Where the file tells nothing of a state's direct exits, a paper's μ_i can only be the time of the whole row.
        let is_open = |state: &&u32| {
            kernel.means.sum_named(&kernel.means.sojourn_name(**state)).is_none()
                && kernel.given.place_of(&kernel.means.sojourn_name(**state)).is_none()
                && kernel.graph.full_rows(**state).len() == 1
                && !kernel.given.has_density(&kernel.graph.full_rows(**state)[0][0])
        };
        let whole_rows = kernel
            .graph
            .states
            .iter()
            .filter(is_open)
            .map(|state| (kernel.means.row_time(&kernel.graph.full_rows(*state)[0]), kernel.means.sojourn(*state)));
        let whole_rows: Vec<(Expr, Expr)> =
            whole_rows.filter(|(time, _)| truth.contains(time) && !claimed.contains(time)).collect();
        let totals: Vec<_> = self
            .undefined_totals(grounds)
            .into_iter()
            .filter(|total| truth.contains(&total.0) && !claimed.contains(&total.0))
            .collect();
        for as_whole_row in [false, true].into_iter().take(1 + usize::from(!totals.is_empty())) {
            let time = |(total, state, row): &(Expr, u32, Vec<Transition>)| {
                (
                    total.clone(),
                    if as_whole_row {
                        kernel.means.row_time(row).substitute(&whole_rows.iter().cloned().collect())
                    } else {
                        kernel.means.sojourn(*state)
                    },
                )
            };
            let renamed: Vec<(Expr, Expr)> = whole_rows.iter().cloned().chain(totals.iter().map(time)).collect();
            let remark = Some(Reason::ReadsAs(renamed.clone()));
            all.extend((!renamed.is_empty()).then(|| Interpretation {
                renamed: renamed.into_iter().collect(),
                remark,
                ..Interpretation::default()
            }));
        }
        if self.manuscript.claims.iter().any(|statement| statement.other_reading.is_some()) {
            let remark = Some(Reason::OtherDivision);
            all.push(Interpretation {
                leniency: Leniency { other_slashes: true, ..Leniency::default() },
                remark,
                ..Interpretation::default()
            });
        }
        if kernel.delay > 0 {
            let remark = Some(Reason::DelayInside);
            all.push(Interpretation {
                leniency: Leniency { delay_inside: true, ..Leniency::default() },
                remark,
                ..Interpretation::default()
            });
        }
        all
    }
}
