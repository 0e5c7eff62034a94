//! Says how each system was read, and what each symbol in a result means.

use super::document::Prose;
use crate::engine::solve::{Solution, unknown_transform};
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, Part, Quantity, Role};
use crate::math::notation::{Math, Notation};
use crate::model::{Evidence, Kernel, Model, Reading, Shape};
use crate::output::present::prose;

pub(super) fn limit_of(model: &Model, reading: Reading) -> Math {
    let (notation, small) = (Notation::new(model.kernel.time.is_discrete()), model.kernel.time.small());
    let transform = unknown_transform(model, &model.systems[reading.system], reading.start);
    notation.limit(notation.math(&match reading.shape {
        Shape::Passage if model.is_from_equations() => Expr::apply(Name::new("R").transformed(0), Expr::frequency()),
        Shape::Passage => (Expr::one() - transform) / small,
        Shape::Reliability => transform,
        Shape::Steady | Shape::Count => small * transform,
    }))
}

/// The limit that a measure is, and why.
pub fn reading_words(model: &Model, reading: Reading) -> Prose {
    let system = &model.systems[reading.system];
    let kind = match reading.shape {
        Shape::Passage => "a time to failure",
        Shape::Reliability => "a reliability",
        Shape::Steady => "a steady state",
        Shape::Count => "a count of events",
    };
    let is_amount = || {
        let gauge =
            model.diagram.as_ref().zip(system.provenance.as_ref()).map(|(diagram, own)| &diagram.gauges[own.gauge]);
        gauge.is_some_and(|gauge| matches!(gauge.counted, crate::model::Counted::Amounts(_)))
    };
    let grounds = match system.evidence.filter(|_| reading.shape == system.shape) {
        Some(Evidence::BareFailures) => "its bare Q terms are failures",
        Some(Evidence::Counting) => "it adds 1 at some transitions",
        Some(Evidence::ExitsLeftOut) => "it leaves out the exits to failure",
        Some(Evidence::LetterOfReliability) => "its letter is R, and nothing shows that every exit is present",
        Some(Evidence::AllExits) => "no exit is left out",
        Some(Evidence::AllExitsDespiteLetter) => "every exit is present, in spite of its letter",
        Some(Evidence::ListOfStates) => match reading.shape {
            Shape::Count if model.units.is_some() => "how often that happens",
            Shape::Count => "of the arrows listed",
            Shape::Steady if is_amount() => "the mean of that count",
            Shape::Steady if model.units.is_some() => "the share of time in which that holds",
            Shape::Steady if model.is_from_equations() => "the share of time in the long run",
            Shape::Steady => "the share of time in the states listed",
            _ => "it ends in a failed state",
        },
        Some(Evidence::StatedLimit) | None => "the file states this limit",
    };
    prose![limit_of(model, reading), format!(", {kind}: {grounds}")]
}

/// Says that M_i*(0) is taken for μ_i, given any M_i.
pub fn total_as_sojourn(kernel: &Kernel, forcing: &Name) -> Prose {
    let [function, sojourn] = [forcing, &kernel.means.sojourn_name(0)].map(|name| Name::indexed(&name.stem, "i"));
    let total = Math::call(function.transformed(0), Notation::new(kernel.time.is_discrete()).origin());
    prose!["The file does not define ", function, ", so ", total, " is read as ", sojourn, "."]
}

/// A sentence for each kind of symbol in a solution.
pub fn legend(model: &Model, Solution { shown, parts, totals, measures, provisos, .. }: &Solution) -> Vec<Prose> {
    let kernel = &model.kernel;
    let notation = Notation::new(kernel.time.is_discrete());
    let names = || shown.iter().filter_map(|node| node.name());
    let general = |stem: &str, index: &str| Name::indexed(stem, index);
    let (transform, total) =
        if kernel.time.is_discrete() { ("generating function", "sum") } else { ("Laplace transform", "integral") };
    let has_titles = names().any(Name::is_of_kernel)
        && model.diagram.iter().flat_map(|diagram| &diagram.states).any(|state| state.title.is_some());
    let mut lines: Vec<Prose> = super::relations::state_names(model).filter(|_| has_titles).into_iter().collect();
    let mut explain = |is_shown: bool, words: Prose| lines.extend(is_shown.then_some(words));

    let has_pair = |quantity| names().any(|name| name.quantity() == Some(quantity) && name.primes == 0);
    let starred = |stem: &str, stars| Name { stars, ..general(stem, "ij") };
    explain(
        has_pair(Quantity::Distribution),
        prose![starred("Q", 2), " is the Laplace–Stieltjes transform of ", general("Q", "ij"), "."],
    );
    explain(
        has_pair(Quantity::Density),
        prose![starred("q", 1), format!(" is the {transform} of "), general("q", "ij"), "."],
    );
    explain(
        has_pair(Quantity::Probability),
        prose![general("p", "ij"), " is the probability of the transition from state i to j."],
    );
    explain(
        has_pair(Quantity::Moment),
        prose![general("m", "ij"), " is the first moment of the transition from i to j."],
    );
    let sojourn = kernel.means.sojourn_name(0).stem;
    let has_sojourn =
        |is_primed: bool| names().any(|name| name.sojourn_state().is_some() && (name.primes > 0) == is_primed);
    explain(has_sojourn(false), prose![general(&sojourn, "i"), " is the mean sojourn time in state i."]);
    explain(
        has_sojourn(true),
        prose![
            Name { primes: 1, ..general(&sojourn, "i") },
            " is the mean time from state i to the next regeneration."
        ],
    );

    let mut explained = Set::default();
    for (node, (name, at)) in shown
        .iter()
        .filter_map(|node| Some((node, node.as_apply()?)))
        .filter(|(_, (name, _))| name.stars > 0 && !name.is_unknown())
    {
        let is_total = *at == kernel.time.origin() && name.primes == 0;
        if explained.insert((is_total, name.is_transition())) && !(name.is_transition() && has_pair(Quantity::Density))
        {
            let meaning = if is_total {
                format!(" is the {total} over all time of ")
            } else {
                format!(" is the {transform} of ")
            };
            let example = if is_total {
                notation.math(node)
            } else {
                Math::call(name.transformed(0), notation.frequency().into())
            };
            explain(true, prose![example, meaning, name.unmarked(), ", and likewise for other functions."]);
        }
    }
    explain(
        shown.iter().any(|node| node.as_apply().is_some_and(|(name, _)| name.primes > 0)),
        prose!["A prime on a transform is a derivative."],
    );

    let printed: Set<&Expr> = shown.iter().collect();
    let assumed = totals.iter().filter(|(total, time)| {
        printed.contains(time)
            && total
                .name()
                .is_some_and(|name| kernel.given.place_of(name).is_none() && !kernel.given.functions.contains_key(name))
    });
    if let Some(letter) = assumed.filter_map(|(total, _)| total.name()).min() {
        explain(true, total_as_sojourn(kernel, letter));
    }

    let mut letters = Set::default();
    for name in parts {
        let Role::Part(role) = name.role else { continue };
        match role {
            _ if !letters.insert(name.stem.clone()) => {}
            Part::Mean => explain(true, prose![name.clone(), " is the mean of the law in its index."]),
            Part::Cofactor => explain(true, prose![general(&name.stem, "i"), " is the cofactor that weighs state i."]),
            Part::Shared => {
                explain(true, prose![general(&name.stem, "n"), " names a part that is long or stands more than once."])
            }
            Part::Integral => explain(
                true,
                prose![
                    general(&name.stem, "n"),
                    format!(
                        " names {} {total} that has no closed form while its laws stay as they are.",
                        if kernel.time.is_discrete() { "a" } else { "an" }
                    )
                ],
            ),
            Part::Numerator | Part::Denominator | Part::Root => {}
        }
    }
    for (density, rate) in model
        .diagram
        .iter()
        .flat_map(|diagram| &diagram.hazards)
        .filter(|own| names().any(|name| name.has_letter_of(&own.0) && name.index == own.0.index))
    {
        explain(
            true,
            prose![
                density.clone(),
                " is the density of the time whose hazard rate is ",
                notation.math(&rate.at_time(&Expr::symbol(Name::new("x")))),
                "."
            ],
        );
    }
    lines.extend(super::conversion::proviso_words(provisos, notation));
    let infinite = measures.iter().filter(|closed| closed.fraction[0].is_infinite());
    lines.extend(infinite.map(|closed| prose![closed.name.clone(), " is infinite, since failure is not certain."]));
    lines
}
