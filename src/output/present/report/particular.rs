//! A report's section on the file's own laws: each measure in lowest terms or in stages, whichever is shorter.

use super::writer::Writer;
use crate::engine::analysis::Levels;
use crate::engine::solve::{Closed, Solution};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::output::present::{Prose, prose};

impl Writer<'_> {
    /// Says what the laws are.
    pub fn name_laws(&mut self) {
        let (given, laws) = (&self.model.kernel.given, self.laws());
        let named = laws.iter().filter_map(|name| {
            let law = &given.laws.get(name)?.0;
            let parameters =
                law.parameters.iter().map(|own| crate::output::present::relations::written(own, self.notation));
            Some(prose![self.timed(name.clone()), format!(" be {}(", law.name()), Prose::joined(parameters, ", "), ")"])
        });
        let named: Vec<Prose> = named.collect();
        if !named.is_empty() {
            self.say(prose!["Let ", Prose::list(named), "."]);
        }
        let mut written: Vec<_> = given
            .functions
            .iter()
            .filter(|(name, _)| {
                !name.is_transition()
                    && name.is_law()
                    && laws.contains(&crate::math::names::density_name(&name.unmarked()))
            })
            .collect();
        written.sort_by_key(|own| own.0);

        self.define("Take", &written.into_iter().map(super::writer::function_entry).collect::<Vec<_>>());
    }

    /// `has_laws` tells whether the probabilities printed so far leave any law general.
    pub fn particular_case(&mut self, levels: &Levels, has_laws: bool) {
        let Levels { in_probabilities, flat, staged: Some(staged), .. } = levels else { return };
        let is_shorter =
            |flat: &Solution, own: &Closed, stages: &Closed| flat.length_of(own) <= staged.length_of(stages).max(60);
        let (mut short, mut long): (Vec<&Closed>, Vec<&Closed>) = Default::default();
        for closed in staged.measures.iter().filter(|closed| closed.reading.is_some()) {
            match flat.as_ref().and_then(|flat| {
                flat.measures.iter().find(|own| own.name == closed.name && is_shorter(flat, own, closed))
            }) {
                Some(own) => short.push(own),
                None => long.push(closed),
            }
        }
        self.section(if has_laws { "Particular case" } else { "The measures in the parameters" });
        self.name_laws();
        self.are_laws_named = has_laws;
        // A measure whose formula stands above needs only the new values of its symbols.
        let above = |closed: &Closed| {
            let own = in_probabilities.measures.iter().find(|own| own.name == closed.name)?;
            let symbols = |solution: &Solution, closed: &Closed| {
                let parts = solution
                    .needed_by(&closed.fraction)
                    .into_iter()
                    .filter(|pair| !staged.table.iter().any(|own| own.0 == pair.0))
                    .map(|pair| pair.1);
                let is_staged = |node: &&Expr| node.name().is_some_and(Name::is_of_kernel) || node.as_apply().is_some();
                parts
                    .chain(closed.fraction.clone())
                    .flat_map(|part| part.named_nodes().into_iter().filter(is_staged).cloned().collect::<Vec<_>>())
                    .collect::<crate::math::algebra::Set<_>>()
            };
            (symbols(in_probabilities, own) == symbols(staged, closed)).then(|| self.defined.get(&own.left).copied())?
        };
        let numbers: Vec<Option<usize>> = long.iter().map(|closed| above(closed)).collect();
        if has_laws {
            let needed = staged.needed_by(&long.iter().flat_map(|closed| closed.fraction.clone()).collect::<Vec<_>>());
            let (entries, sums): (Vec<_>, Vec<_>) =
                staged.table.iter().filter(|pair| needed.contains(pair)).cloned().partition(|pair| {
                    pair.0.name().is_some_and(Name::is_of_kernel)
                        || self.defined.contains_key(&pair.0) && pair.0.as_apply().is_some()
                });
            self.define(
                "Write",
                &staged.needed_by(&sums.iter().chain(&entries).map(|pair| pair.1.clone()).collect::<Vec<_>>()),
            );
            let times = sums
                .iter()
                .filter(|pair| self.model.kernel.means.sum_named(pair.0.name().unwrap_or(&Name::default())).is_some());
            let entries: Vec<_> = entries.iter().chain(times).cloned().collect();
            self.restate("Then the probabilities and the mean times are", &entries);
            let known: Vec<Prose> = long
                .iter()
                .zip(&numbers)
                .filter_map(|(closed, number)| Some(prose![closed.name.clone(), " by ", Prose::reference((*number)?)]))
                .collect();
            if !known.is_empty() {
                self.say(prose!["These give ", Prose::list(known), "."]);
            }
        }
        let others = long.iter().zip(&numbers).filter(|pair| pair.1.is_none()).map(|pair| (staged, *pair.0));
        for (solution, closed) in
            flat.iter().flat_map(|flat| short.iter().map(move |closed| (flat, *closed))).chain(others)
        {
            self.fraction += usize::from(closed.titles.iter().any(Option::is_some));
            let meaning = crate::output::present::meanings::of_measure(self.model, &closed.name)
                .map_or_else(|| "measure".into(), |words| words.to_lowercase());
            self.conclude(format!("the {meaning} becomes").into(), solution, closed, None);
        }
    }
}
