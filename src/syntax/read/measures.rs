//! Names the measures: one for each system, and one for each formula that rests on a limit or on other measures.

use crate::diagnostic::{Diagnostic, Placed, ReadingProblem, Subject};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, Role, family_of};
use crate::model::{Evidence, Kernel, Measure, Measures, Reading, Recipe, System, as_limit, limit, usual_limit};
use crate::syntax::conventions::Custom;

fn is_transform_of_unknown(node: &Expr) -> bool {
    node.as_apply().is_some_and(|(name, _)| name.stars > 0 && name.is_unknown())
}

/// Writes out each transform that is defined by those of unknowns, as in R*(s) = (1 − φ0**(s))/s; MTSF = lim R*(s).
/// It gives the names that it has replaced.
pub fn inline_transforms(kernel: &mut Kernel) -> Vec<Name> {
    let mut replaced = Vec::new();
    let rests_on_unknowns = |formula: &Expr| formula.named_nodes().into_iter().any(is_transform_of_unknown);
    let defined = kernel
        .given
        .functions
        .iter()
        .filter(|(name, definition)| name.stars > 0 && rests_on_unknowns(&definition.value));
    let defined: Map<Name, Expr> = defined.map(|(name, definition)| (name.clone(), definition.value.clone())).collect();
    for definition in kernel.given.values.values_mut().filter(|_| !defined.is_empty()) {
        let names = definition.value.named_nodes().into_iter().filter_map(Expr::name);
        replaced.extend(names.filter(|name| defined.contains_key(&name.transformed(0))).cloned());
        definition.value = definition.value.rewrite(|node| {
            let (name, at) = node.as_apply()?;
            let slope = (0..name.primes).try_fold(defined.get(&name.transformed(0))?.clone(), |so_far, _| {
                so_far.primed_derivative(&Expr::frequency())
            })?;
            Some(if at.has_frequency() || *at != kernel.time.origin() {
                slope.replace(&Expr::frequency(), at)
            } else {
                limit(slope)
            })
        });
    }
    replaced
}

/// An explicit limit overrides the reading of its system.
pub fn apply_explicit_limits(kernel: &Kernel, order: &[Expr], systems: &mut [System]) {
    for symbol in order {
        if let Some(reading) = usual_limit(&kernel.given.values[symbol].value, kernel, systems)
            && systems[reading.system].evidence.is_none()
        {
            (systems[reading.system].shape, systems[reading.system].evidence) =
                (reading.shape, Some(Evidence::StatedLimit));
        }
    }
}

fn system_measures(systems: &[System], explicit: &[Measure], diagnostics: &mut Vec<Diagnostic>) -> Measures {
    let mut measures = Measures::default();
    let mtsf = Name::mean_life();
    for (position, system) in systems.iter().enumerate() {
        let (first, start) = (system.first, system.start);
        if system.row(start).is_none() && !system.is_broken && system.provenance.is_none() {
            let error = ReadingProblem::StartWithoutRelation {
                start,
                unknown: system.unknown(start),
                states: system.rows.iter().map(|row| row.state).collect(),
            };

            diagnostics.push(error.at(system.rows[0].span).about(system.subject()));
        }
        let reading = Reading { system: position, start, shape: system.shape };
        let stated = explicit.iter().find(|measure| matches!(measure.recipe, Recipe::System(own) if own == reading));
        let is_taken = |name: &Name| {
            measures.get(name).is_some()
                || explicit.iter().any(|other| other.name == *name && stated.is_none_or(|own| own.name != *name))
        };
        let usual = match system.shape.is_time_to_failure() {
            true if is_taken(&mtsf) => {
                Name { label: system.family.label.clone(), index: system.family.stem.clone(), ..Name::mean_life() }
            }
            true => mtsf.clone(),
            false => system.title.clone().filter(|_| start == first).unwrap_or_else(|| system.unknown(start).plain()),
        };
        let is_overridden = |name: &Name| {
            explicit.iter().any(|other| other.name == *name && matches!(other.recipe, Recipe::Formula(_)))
        };
        if is_overridden(&usual)
            || (stated.is_none()
                && system.shape.is_time_to_failure()
                && is_overridden(&mtsf)
                && systems.iter().filter(|other| other.shape.is_time_to_failure()).count() == 1)
        {
            continue;
        }
        let span = system.rows.first().map(|row| row.span).unwrap_or_default();
        let also = [
            Some(usual.clone()),
            system.title.clone(),
            (!system.shape.is_time_to_failure()
                && system.title.as_ref().is_none_or(|title| {
                    *title == system.family || (system.provenance.is_some() && system.family == Name::new("A"))
                }))
            .then(|| system.unknown(first).plain()),
        ];
        let also: Vec<Name> = also.into_iter().flatten().filter(|name| !is_taken(name)).collect();
        if stated.is_none() && is_taken(&usual) {
            continue;
        }
        measures.add(stated.cloned().unwrap_or(Measure { name: usual, recipe: Recipe::System(reading), span }));
        measures.positions.extend(also.into_iter().map(|name| (name, measures.list.len() - 1)));
    }
    measures
}

/// Takes the measures out of the kernel's values.
pub fn collect(
    kernel: &mut Kernel,
    systems: &[System],
    order: &[Expr],
    synonyms: &[(Name, Name)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Measures {
    let synonym_of = |name: &Name| synonyms.iter().find(|pair| pair.0 == *name).map(|pair| &pair.1);
    let candidates: Vec<Measure> = order
        .iter()
        .filter_map(|symbol| {
            let (name, definition) = (symbol.as_symbol()?.clone(), &kernel.given.values[symbol]);
            let recipe = usual_limit(&definition.value, kernel, systems)
                .map_or_else(|| Recipe::Formula(definition.value.clone()), Recipe::System);
            (definition.value.has_names() && synonym_of(&name).is_none()).then_some(Measure {
                name,
                recipe,
                span: definition.span,
            })
        })
        .collect();
    let mentions = |measure: &Measure, test: &dyn Fn(&Expr) -> bool| match &measure.recipe {
        Recipe::System(_) => true,
        Recipe::Formula(formula) => formula.named_nodes().into_iter().any(test),
    };
    let explicit: Vec<Measure> = candidates
        .iter()
        .filter(|measure| mentions(measure, &|node| as_limit(node).is_some() || is_transform_of_unknown(node)))
        .cloned()
        .collect();
    let mut measures = system_measures(systems, &explicit, diagnostics);
    let mut names: Set<Name> =
        measures.positions.keys().cloned().chain(explicit.iter().map(|measure| measure.name.clone())).collect();
    let is_explicit =
        |name: &Name| explicit.iter().any(|measure| Some(&measure.name) == synonym_of(name).or(Some(name)));
    for symbol in order {
        if let Some(name) = symbol.as_symbol().filter(|name| measures.get(name).is_some() && !is_explicit(name)) {
            let error = ReadingProblem::MeasureDefined { name: name.clone() }.at(kernel.given.values[symbol].span);
            diagnostics.push(error.about(Subject::Definition(name.clone())));
        }
    }
    // A1, where the measure is A0, is the same limit from another start.
    let from_other_start = |name: &Name| {
        let system =
            systems.iter().position(|system| system.family == family_of(name) && !system.shape.is_time_to_failure())?;
        let start = name.number().filter(|state| systems[system].row(*state).is_some())?;
        (!kernel.given.values.contains_key(&Expr::symbol(name.clone()))).then_some(Reading {
            system,
            start,
            shape: systems[system].shape,
        })
    };
    loop {
        let is_measure = |node: &Expr| {
            node.as_symbol()
                .is_some_and(|name| names.contains(name) || synonym_of(name).is_some_and(|own| names.contains(own)))
        };
        let is_new = |measure: &&Measure| {
            !names.contains(&measure.name)
                && (mentions(measure, &is_measure) || matches!(measure.name.role, Role::MeanLife | Role::Profit))
        };
        let found: Vec<Name> = candidates.iter().filter(is_new).map(|measure| measure.name.clone()).collect();
        if found.is_empty() {
            break;
        }
        names.extend(found);
    }
    for measure in candidates.into_iter().filter(|measure| names.contains(&measure.name)) {
        if let Recipe::Formula(formula) = &measure.recipe {
            for name in formula.named_nodes().into_iter().filter_map(Expr::as_symbol) {
                if let Some(reading) =
                    from_other_start(name).filter(|_| measures.get(name).is_none() && name.stem == "A")
                {
                    measures.add(Measure { name: name.clone(), recipe: Recipe::System(reading), span: measure.span });
                }
            }
        }
        if measures.get(&measure.name).is_none() {
            measures.add(measure);
        }
    }
    for (other, own) in synonyms {
        if let Some(position) = measures.positions.get(own).copied() {
            measures.positions.insert(other.clone(), position);
        }
    }
    kernel.given.values.retain(|symbol, _| symbol.as_symbol().is_none_or(|name| measures.get(name).is_none()));
    measures
}

/// Whether a steady-state system gives a share of time. One that is forced by densities, or by costs, does not.
fn is_share_of_time(kernel: &Kernel, system: &System) -> bool {
    let is_plain = |term: &Expr| {
        let is_weight = |factor: &Expr| !factor.has_time() && !factor.is_one();
        let is_density = |node: &Expr| node.as_apply().is_some_and(|(name, _)| name.is_density());
        !term.factors().iter().any(|factor| is_weight(factor) || is_density(factor))
    };
    let is_chance = |forcing: &Expr| {
        let defined = forcing.as_apply().and_then(|(name, _)| kernel.given.functions.get(name));
        forcing.is_zero()
            || defined.map_or(forcing, |definition| &definition.value).terms().iter().take(1).all(is_plain)
    };
    Custom::ShareOfTime.fits(&system.family)
        || (!Custom::Money.fits(&system.family) && system.rows.iter().all(|row| is_chance(&row.forcing)))
}

/// Tells the model what its letters suggest, for the checks of later layers, which see no letters. It gives the
/// measures that are shares of time by their names alone.
pub fn apply_customs(kernel: &mut Kernel, systems: &mut [System], measures: &Measures) -> Set<Name> {
    for system in systems {
        system.is_share_of_time = is_share_of_time(kernel, system);
    }
    kernel.given.likely_densities =
        kernel.given.functions.keys().filter(|name| Custom::Density.fits(name)).cloned().collect();
    let names = measures.list.iter().map(|measure| &measure.name);
    names.filter(|name| Custom::ShareOfTime.fits(name) && name.index == "0").cloned().collect()
}
