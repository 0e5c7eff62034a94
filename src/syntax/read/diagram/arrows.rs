//! Takes the labels of a diagram's arrows, and gives each its rate, or its clock and the probability of its branch.

use super::states::States;
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed};
use crate::math::algebra::{Expr, Map, Ring, Set};
use crate::math::names::{Name, density_name};
use crate::model::{Arrow, Diagram};
use crate::syntax::read::Scope;
use crate::syntax::{Document, Origin, Statement};

/// The weight and the clock of each way that a label stands for.
pub fn ways(label: &Statement, scope: Scope) -> Outcome<Vec<(Expr, Option<Name>)>> {
    let (Some(node), is_discrete) = (label.sides.first(), scope.kernel.time.is_discrete()) else {
        return Ok(Vec::new());
    };
    let is_function = |name: &Name| {
        !scope.kernel.given.values.contains_key(&Expr::symbol(name.clone()))
            && (scope.glossary.functions.contains(name)
                || (name.stem.len() > 1 && scope.glossary.functions.contains(&density_name(name).plain())))
    };
    // A law may stand without its (t).
    let formula = scope.with_time("t").lower(node)?.rewrite(|node| {
        node.as_symbol()
            .filter(|name| is_function(name))
            .map(|name| Expr::apply(scope.glossary.function(name), Expr::time()))
    });
    let has_law = |name: &Name| !name.bar && scope.kernel.given.laws.contains_key(&density_name(name));
    let depends_on_time = || DiagramProblem::RateDependsOnTime.at(label.span);
    let way = |term: &Expr| {
        let (timed, constant): (Vec<Expr>, Vec<Expr>) = term.factors().iter().cloned().partition(Expr::has_time);
        let is_clock = |(name, at): &(&Name, &Expr)| {
            at.is_time()
                && name.stars + name.primes == 0
                && !name.is_transition()
                && (has_law(name) || (name.stem.is_ascii() && (name.is_density() || name.is_distribution())))
        };
        match &timed[..] {
            _ if is_discrete => Err(DiagramProblem::ClockInDiscreteTime.at(label.span)),
            [only] => Ok((
                Expr::product(constant),
                Some(density_name(only.as_apply().filter(is_clock).ok_or_else(depends_on_time)?.0)),
            )),
            _ => Err(depends_on_time()),
        }
    };
    let has_call = formula.named_nodes().iter().any(|node| node.as_apply().is_some_and(|(name, _)| name.stars == 0));
    let is_timed = formula.has_time() || (is_discrete && has_call);
    if !is_timed {
        return Ok(vec![(formula, None)]);
    }
    let ways = formula
        .terms()
        .iter()
        .map(|term| if term.has_time() || is_discrete { way(term) } else { Ok((term.clone(), None)) });
    ways.collect()
}

/// Adds the arrows of `document` to `diagram`. One in a setting replaces the file's between the same states.
pub fn add(diagram: &mut Diagram, document: &Document, states: &States, scope: Scope, problems: &mut Vec<Diagnostic>) {
    let mut read = |label: &Statement| {
        problems.extend(label.problems.iter().cloned());
        ways(label, scope).unwrap_or_else(|problem| {
            problems.push(problem);
            Vec::new()
        })
    };
    let count = document.assumptions.as_ref().map_or(document.labels.len(), |units| units.first_label);
    let labels: Vec<_> = document.labels[..count].iter().map(&mut read).collect();
    // (n − 0) λ and 3λ are one label.
    let mut firsts = Map::default();
    let first_alike: Vec<usize> = labels.iter().enumerate().map(|(i, ways)| *firsts.entry(ways).or_insert(i)).collect();
    let ends =
        |arrow: &crate::syntax::document::chart::Arrow| arrow.ends.each_ref().map(|end| states.positions[&end.key]);
    let arrows = &document.chart.arrows;
    let replaced: Set<[usize; 2]> = arrows.iter().filter(|arrow| arrow.origin == Origin::Setting).map(ends).collect();
    let mut seen = Map::with_capacity_and_hasher(arrows.len(), Default::default());
    diagram.arrows.reserve(arrows.len());
    let mut remarked = Vec::new();
    for (position, arrow) in arrows
        .iter()
        .enumerate()
        .filter(|(_, arrow)| arrow.origin == Origin::Setting || replaced.is_empty() || !replaced.contains(&ends(arrow)))
    {
        let ([from, to], remarks) = (ends(arrow), document.chart.remarks_on(position));
        problems.extend(
            seen.insert(
                [from, to, first_alike.get(arrow.label).copied().unwrap_or(arrow.label)]
                    .map(|position| position as u32),
                arrow.span,
            )
            .filter(|_| document.chart.remarks.is_empty())
            .map(|first| DiagramProblem::RepeatedArrow.at(arrow.span).at(first).as_warning()),
        );
        // A label that cannot be read has been reported, and must not leave its state without a way out.
        let stand_in = [(Expr::zero(), None)];
        for (weight, clock) in
            labels.get(arrow.label).filter(|ways| !ways.is_empty()).map_or(&stand_in[..], Vec::as_slice)
        {
            let clock = clock.as_ref().map(|clock| {
                diagram.clocks.extend((!diagram.clocks.contains(clock)).then(|| clock.clone()));
                diagram.clocks.iter().take_while(|other| *other != clock).count()
            });
            remarked.extend(remarks.iter().map(|remark| (diagram.arrows.len(), remark)));
            diagram.arrows.push(Arrow::new([from, to], weight.clone(), clock, arrow.span));
        }
    }
    diagram.connect();
    super::remarks::add_pauses(diagram, &document.chart, states, scope.glossary, problems);
    super::remarks::apply(diagram, &remarked, problems);
    problems.extend(may_be_steps(diagram).filter(|_| !scope.kernel.time.is_discrete()));
}

/// A warning if the rates look like the probabilities of one step: they add up to 1 in each state, with a loop among them.
fn may_be_steps(diagram: &Diagram) -> Option<Diagnostic> {
    let is_beside_others = |arrow: &&Arrow| arrow.from == arrow.to && diagram.states[arrow.from].exits.len() > 1;
    let stay = diagram.arrows.iter().find(is_beside_others).filter(|_| diagram.clocks.is_empty())?;
    let total = |exits: &[usize]| Ring::tidy(&Expr::sum(exits.iter().map(|exit| diagram.arrows[*exit].weight.clone())));
    diagram
        .states
        .iter()
        .all(|state| total(&state.exits).is_one())
        .then(|| DiagramProblem::MayBeSteps.at(stay.span).as_warning())
}
