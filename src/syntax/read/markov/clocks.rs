//! Turns hazard rates into the clocks of a diagram, and flows into its arrows.

use super::flows::Flows;
use super::hazards::Hazards;
use super::linear::{Atom, Equation};
use super::unknowns::Unknowns;
use crate::diagnostic::{MarkovProblem, Outcome, Placed, Span, Subject};
use crate::math::algebra::{Expr, Function, Map};
use crate::math::names::{Name, Role, density_name, survival_name};
use crate::model::{Arrow, Diagram};
use crate::syntax::read::{Unfinished, bare};
use crate::syntax::{Builtin, Node, Statement, Syntax};

/// The density and the hazard rate, if `statement` is g(x) = η(x) exp(−∫ η) or η(x) = g(x)/(1 − G(x)).
pub fn ties(statement: &Statement) -> Option<[Name; 2]> {
    let [left, .., right] = &statement.sides[..] else { return None };
    let left = left.as_call().filter(|(name, at)| at.letter().is_some() && !name.bar && name.stars == 0)?.0;
    let first = right.args.first()?.unbracketed().as_call()?.0;
    let holds =
        |node: &Node, test: &dyn Fn(&Name) -> bool| node.any(&|part| part.as_call().is_some_and(|call| test(call.0)));
    match (&right.syntax, &right.args[..]) {
        (Syntax::Product, [_, rest])
            if matches!(rest.syntax, Syntax::Builtin(Builtin::Plain(Function::Exp)))
                && holds(rest, &|name| name == first) =>
        {
            Some([left.clone(), first.clone()])
        }
        (Syntax::Quotient, [_, below]) if holds(below, &|name| name != first && name.has_letter_of(first)) => {
            Some([first.clone(), left.clone()])
        }
        _ => None,
    }
}

/// A name for a density that the file has no other use for.
fn free_density(draft: &Unfinished, index: &str, taken: &[Name]) -> Name {
    let names = ["g", "h", "f", "w"]
        .into_iter()
        .map(|stem| Name::indexed(stem, index))
        .chain((1..).map(|number| Name::indexed("g", number)));
    let is_used = |name: &Name| {
        draft.glossary.functions.contains(name)
            || draft.glossary.densities.values().chain(taken).any(|own| own.plain() == *name)
    };
    names.into_iter().find(|name| !is_used(name)).unwrap_or_default().with_role(Role::Density)
}

/// A clock that takes no time.
pub fn instant(draft: &mut Unfinished, span: Span) -> Name {
    let name = Name::indexed("g", "start").with_role(Role::Density);
    draft.kernel.given.define_function(name.clone(), Expr::time().unary(Function::Impulse), span);
    name
}

/// The key under which the glossary has the density of a hazard rate.
fn key(hazard: &Name) -> Name {
    Name { label: "hazard".into(), ..hazard.plain() }
}

/// Chooses the density for each hazard rate that has a name, and notes what the file calls it.
pub fn name_densities<'s>(
    equations: &[Equation],
    statements: impl Iterator<Item = &'s Statement>,
    draft: &mut Unfinished,
) {
    let mut hazards: Vec<Name> = Vec::new();
    for term in equations.iter().flat_map(|equation| &equation.terms) {
        let Atom::Ended(_, function) = &term.atom else { continue };
        hazards.extend(function.as_apply().map(|call| call.0.plain()).filter(|name| !hazards.contains(name)));
    }
    let ties: Vec<[Name; 2]> = statements.filter_map(ties).collect();
    for hazard in &hazards {
        let tied = ties.iter().find(|tie| tie[1] == *hazard).map(|tie| &tie[0]);
        let g = Name::indexed("g", &hazard.index);
        // With one activity, a law for g that nothing else uses can only be its law.
        let is_given = hazards.len() == 1 && *hazard != g && !draft.kernel.given.mentioned.contains(&survival_name(&g));
        let own = tied.filter(|name| name.is_small_latin() && name.stem != "s").or(is_given.then_some(&g));
        let density =
            own.map_or_else(|| free_density(draft, &hazard.index, &[]), |name| name.clone().with_role(Role::Density));
        let is_alone = |test: &dyn Fn(&Name) -> bool| hazards.iter().filter(|other| test(other)).count() == 1;
        let by_index = is_alone(&|other| other.index == hazard.index).then(|| Name::indexed("S", &hazard.index));
        let usual = [
            Some(Name::indexed("S", format!("{}{}", hazard.stem, hazard.index))),
            by_index,
            (hazards.len() == 1).then(|| Name::new("S")),
        ];
        let others = usual.into_iter().flatten().chain(tied.map(bare)).filter(|name| *name != density.plain());
        draft
            .glossary
            .densities
            .extend(others.chain([key(hazard)]).map(|name| (name, density.clone())).collect::<Vec<_>>());
    }
}

/// The density of the time whose hazard rate is `rate`, with its law entered if the file gives that.
fn density(rate: &Expr, span: Span, hazards: &Hazards, draft: &mut Unfinished, taken: &[Name]) -> Name {
    let own = rate.as_apply().map(|call| call.0);
    let name = own
        .and_then(|own| draft.glossary.densities.get(&key(own)))
        .cloned()
        .unwrap_or_else(|| free_density(draft, "", taken));
    let given = &mut draft.kernel.given;
    if let Some((law, span)) = own.and_then(|own| given.laws.remove(own)) {
        given.set_law(name.clone(), law, span);
    }
    let (formula, warning) = hazards.written_out(rate, &draft.kernel);
    draft.diagnostics.extend(warning);
    if formula.named_nodes().iter().any(|node| node.as_apply().is_some()) {
        return name;
    }
    let (given, survival) = (&mut draft.kernel.given, (-crate::model::transform::antiderivative(&formula)).exp());
    let span = own.and_then(|own| given.place_of(own)).unwrap_or(span);
    draft.ledger.note_replaced(&formula);
    match given.place_of(&name).filter(|other| *other != span) {
        Some(other) if hazards.is_setting(other) && !hazards.is_setting(span) => {}
        Some(other) if hazards.is_setting(span) == hazards.is_setting(other) => {
            let stated = Expr::apply(survival_name(&name), Expr::time());
            given.assert_equal([(survival, span), (stated, other)], Subject::Definition(name.clone()));
        }
        Some(_) => {
            given.laws.remove(&name);
            given.functions.retain(|form, _| !form.is_law() || density_name(form) != name);
            given.define_function(survival_name(&name), survival, span);
        }
        None if given.place_of(&name).is_some() => {}
        None => given.define_function(survival_name(&name), survival, span),
    }
    name
}

pub fn add_arrows(
    diagram: &mut Diagram,
    flows: &Flows,
    unknowns: &Unknowns,
    hazards: &Hazards,
    draft: &mut Unfinished,
) -> Outcome<()> {
    // The clock of each hazard in each state, and the multiple of the hazard that is its rate.
    let (mut clocks, mut by_rate) = (Map::<(usize, &Expr), (usize, &Expr)>::default(), Map::default());
    for loss in flows.losses.iter().filter(|loss| !loss.hazard.is_one()) {
        let rate = &loss.weight * &loss.hazard;
        let clock = *by_rate.entry(rate.clone()).or_insert(diagram.clocks.len());
        if clock == diagram.clocks.len() {
            let name = match rate.as_apply() {
                Some((name, _)) if flows.has_densities => name.clone(),
                _ if flows.has_densities => {
                    let name = free_density(draft, "", &diagram.clocks);
                    draft.kernel.given.define_function(name.clone(), rate.clone(), loss.span);
                    name
                }
                _ => density(&rate, loss.span, hazards, draft, &diagram.clocks),
            };
            diagram.hazards.extend((!flows.has_densities).then(|| (name.clone(), rate)));
            diagram.clocks.push(name);
        }
        clocks.insert((loss.from, &loss.hazard), (clock, &loss.weight));
    }
    for flow in &flows.moves {
        let (clock, weight) = clocks
            .get(&(flow.from, &flow.hazard))
            .map_or((None, flow.weight.clone()), |(clock, whole)| (Some(*clock), &flow.weight / *whole));
        diagram
            .arrows
            .push(Arrow { restarts: !flow.keeps_age, ..Arrow::new([flow.from, flow.to], weight, clock, flow.span) });
    }
    diagram.connect();
    let starts_late = |arrow: &&Arrow| {
        !arrow.restarts
            && diagram.states[arrow.to].clocks.iter().any(|clock| !diagram.states[arrow.from].clocks.contains(clock))
    };
    diagram.arrows.iter().find(starts_late).map_or(Ok(()), |arrow| {
        let [from, to] = [arrow.from, arrow.to].map(|state| unknowns.states[state].name.clone());
        Err(MarkovProblem::AgeOfOtherClock { from, to }.at(arrow.span))
    })
}
