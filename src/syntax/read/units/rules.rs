//! The lines of a system of units → its classes, crews, arrows and measures.

use super::counts::Counter;
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, Span, UnitsProblem, nearest};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::model::units::{Cause, Class, Crew, Interruption, Meter, Party, Rule, Units, Watched};
use crate::model::{Gauge, Standing};
use crate::syntax::Document;
use crate::syntax::document::assumptions::{
    Assumptions, CrewLine, MeasureLine, Selector, Sought, Stock, Tally, UnitArrow,
};
use crate::syntax::read::Scope;
use crate::syntax::read::diagram::arrows::ways;
use std::collections::BTreeSet;

/// All that some chain of arrows leads to from the start.
fn classes(assumptions: &Assumptions) -> Vec<Class> {
    let mut found: BTreeSet<Class> =
        assumptions.stocks.iter().map(|stock| Class { kind: stock.kind, mode: stock.mode }).collect();
    let mut waiting = Vec::from_iter(found.clone());
    while let Some(Class { kind, mode }) = waiting.pop() {
        let ends = assumptions.arrows.iter().flat_map(|arrow| &arrow.parties).map(|party| &party.0);
        let own = ends.filter(|[from, _]| from.mode == Some(mode) && from.kind.is_none_or(|other| other == kind));
        waiting
            .extend(own.filter_map(|[_, to]| Some(Class { kind, mode: to.mode? })).filter(|next| found.insert(*next)));
    }
    found.into_iter().collect()
}

/// A warning for each of `names` that looks like a slip for an earlier one.
fn near_namesakes(names: &[(&String, Span)], what: &'static str) -> Vec<Diagnostic> {
    let is_slip = |a: &str, b: &str| {
        let [a, b] = [a, b].map(|name| name.to_lowercase().replace([' ', '-'], ""));
        let is_numbered = |name: &String| name.contains(char::is_numeric);
        // Fault1 and Fault2, or RepairA and RepairB, differ in their last sign on purpose.
        let differs_at_end = a.len() == b.len() && a.chars().rev().skip(1).eq(b.chars().rev().skip(1));
        let is_close = a.len().min(b.len()) >= 5 && strsim::osa_distance(&a, &b) == 1 && !differs_at_end;
        (a == b && a.len() > 2) || (is_close && !is_numbered(&a) && !is_numbered(&b))
    };
    let warning = |(i, (name, span)): (usize, &(&String, Span))| {
        let (other, first) = names[..i].iter().find(|other| is_slip(name, other.0))?;
        Some(
            UnitsProblem::NearlyOneName { names: [(*name).clone(), (*other).clone()], what }
                .at(*span)
                .at(*first)
                .as_warning(),
        )
    };
    names.iter().enumerate().take(1000).filter_map(warning).collect()
}

/// A warning for each mode that units start in, and that no other line knows.
fn idle_stocks(assumptions: &Assumptions) -> impl Iterator<Item = Diagnostic> {
    let moved = assumptions.arrows.iter().flat_map(|arrow| &arrow.parties).map(|party| &party.0[0]);
    let counted = assumptions
        .tallies
        .iter()
        .filter_map(|own| if let Tally::Units(selector) = &own.0 { Some(selector) } else { None });
    let known: BTreeSet<usize> = moved.chain(counted).filter_map(|selector| selector.mode).collect();
    let idle: BTreeSet<usize> =
        assumptions.stocks.iter().map(|stock| stock.mode).filter(|mode| !known.contains(mode)).collect();
    idle.into_iter().map(move |mode| {
        let (mode, span) = assumptions.modes[mode].clone();
        let nearest = nearest(&mode, known.iter().map(|other| assumptions.modes[*other].0.clone()));
        UnitsProblem::IdleStock { mode, nearest }.at(span).as_warning()
    })
}

/// The crews that the arrows name, each with the place where one first does.
fn named_crews(assumptions: &Assumptions) -> Vec<(&String, Span)> {
    let mut named: Vec<(&String, Span)> = Vec::new();
    for (name, span) in assumptions.arrows.iter().filter_map(|arrow| arrow.crew.as_ref()) {
        named.extend(named.iter().all(|known| known.0 != name).then_some((name, *span)));
    }
    named
}

impl<'a> Counter<'a> {
    /// A line without a name is about the only crew.
    fn line_of(&self, crew: &str) -> Option<&'a CrewLine> {
        let is_only = named_crews(self.assumptions).len() == 1;
        self.assumptions.crews.iter().rfind(|line| line.name == crew || (line.name.is_empty() && is_only))
    }

    fn crew(&self, name: &String, span: Span, warnings: &mut Vec<Diagnostic>) -> Outcome<Crew> {
        let (line, mut ranks) = (self.line_of(name), vec![None; self.units.classes.len()]);
        let listed = line.map_or(&[][..], |line| &line.ranks);
        for arrow in
            self.assumptions.arrows.iter().filter(|arrow| arrow.crew.as_ref().is_some_and(|crew| crew.0 == *name))
        {
            self.classes(&arrow.parties[0].0[0])?.into_iter().for_each(|class| ranks[class] = Some(listed.len()));
        }
        for (rank, job) in listed.iter().enumerate().flat_map(|(rank, jobs)| jobs.iter().map(move |job| (rank, job))) {
            let own: Vec<usize> = self.classes(job)?.into_iter().filter(|class| ranks[*class].is_some()).collect();
            if own.is_empty() {
                return Err(UnitsProblem::NoJobOfCrew { job: job.words.clone(), crew: name.clone() }.at(job.span));
            }
            if own.iter().all(|class| ranks[*class] < Some(listed.len())) {
                return Err(UnitsProblem::SaidTwice.at(job.span));
            }
            own.into_iter().for_each(|class| ranks[class] = ranks[class].min(Some(rank)));
        }
        let span = line.map_or(span, |line| line.span);
        let is_unlisted = |class: &usize| !listed.is_empty() && ranks[*class] == Some(listed.len());
        let jobs: Vec<String> =
            (0..ranks.len()).filter(is_unlisted).map(|class| self.units.class_words(class)).collect();
        warnings.extend((!jobs.is_empty()).then(|| UnitsProblem::UnrankedJobs { jobs }.at(span).as_warning()));
        Ok(Crew {
            name: name.clone(),
            size: line.and_then(|line| line.size).map_or(Ok(1), |size| self.number(size))?,
            ranks,
            ranking: listed.iter().map(|jobs| jobs.iter().map(|job| job.words.clone()).collect()).collect(),
            interruption: line.map_or(Interruption::Never, |line| line.interruption),
            span,
        })
    }

    /// For each kind that can be in the first mode, its class there and in the second.
    fn steps(&self, [from, to]: &[Selector; 2]) -> Outcome<Vec<[usize; 2]>> {
        let classes = &self.units.classes;
        let step =
            |class: usize| Some([class, classes.binary_search(&Class { mode: to.mode?, ..classes[class] }).ok()?]);
        Ok(self.classes(from)?.into_iter().filter_map(step).collect())
    }

    /// One for each rate and each clock in the arrow's label. `laws` gains those that are new.
    fn rules(&self, arrow: &UnitArrow, laws: &mut Vec<Name>, warnings: &mut Vec<Diagnostic>) -> Outcome<Vec<Rule>> {
        let party = |(ends, is_all): &([Selector; 2], bool)| {
            Ok(Party { steps: self.steps(ends)?, is_all: *is_all, words: ends.each_ref().map(|end| end.words.clone()) })
        };
        let parties = arrow.parties.iter().map(party).collect::<Outcome<Vec<_>>>()?;
        let line = arrow.crew.as_ref().and_then(|crew| self.line_of(&crew.0));
        let phrases = arrow.condition.iter().chain(line.and_then(|line| line.condition.as_ref()));
        let conditions = phrases.map(|phrase| self.condition(phrase)).collect::<Outcome<Vec<_>>>()?;
        let crew = arrow.crew.as_ref().and_then(|own| self.units.crews.iter().position(|crew| crew.name == own.0));
        let is_paused = arrow.is_paused || line.is_some_and(|line| line.is_paused);
        let mut found = Vec::new();
        for (weight, law) in
            arrow.label.map_or(Ok(vec![(Expr::one(), None)]), |label| ways(self.statement(label), self.scope))?
        {
            let cause = match law {
                _ if weight.is_infinite() => return Err(UnitsProblem::NoCause.at(arrow.span)),
                Some(_) if arrow.is_at_once => return Err(UnitsProblem::TwoCauses.at(arrow.span)),
                Some(law) => Cause::Clock(
                    laws.iter().position(|known| *known == law).unwrap_or_else(|| (laws.len(), laws.push(law)).0),
                ),
                None if arrow.is_at_once => Cause::AtOnce,
                None => Cause::Rate,
            };
            let (parties, conditions, span) = (parties.clone(), conditions.clone(), arrow.span);
            found.push(Rule { parties, cause, label: self.label(weight, span)?, conditions, crew, is_paused, span });
        }
        let can_close =
            !conditions.is_empty() || parties.len() > 1 || found.iter().any(|rule| !rule.label.counts.is_empty());
        warnings.extend(
            (arrow.is_paused && (!can_close || arrow.is_at_once))
                .then(|| UnitsProblem::IdlePause.at(arrow.span).as_warning()),
        );
        Ok(found)
    }

    fn meter(&self, line: &MeasureLine, gauge: Gauge) -> Outcome<Meter> {
        let (watched, words) = match &line.sought {
            Sought::Mean(phrase) => (Watched::Mean(self.condition(phrase)?.test), phrase.words.clone()),
            Sought::Becomes(phrase) => (Watched::Becomes(self.condition(phrase)?.test), phrase.words.clone()),
            Sought::Moves(ends) => {
                let (mut steps, parties) = (self.steps(ends)?, self.units.rules.iter().flat_map(|rule| &rule.parties));
                steps.retain(|step| parties.clone().any(|party| party.steps.contains(step)));
                if steps.is_empty() {
                    return Err(UnitsProblem::NoSuchMove.at(ends[0].span.to(ends[1].span)));
                }
                (Watched::Moves(steps), format!("{} to {}", ends[0].words, ends[1].words))
            }
        };
        Ok(Meter { gauge, watched, words })
    }
}

fn repeated_arrows(rules: &[Rule]) -> impl Iterator<Item = Diagnostic> {
    let is_same = |a: &Rule, b: &Rule| {
        let [own, others] = [a, b].map(|rule| rule.conditions.iter().map(|condition| &condition.test));
        (a.ends(), a.cause, &a.label.formula, a.crew) == (b.ends(), b.cause, &b.label.formula, b.crew) && own.eq(others)
    };
    rules.iter().enumerate().take(1000).filter_map(move |(i, rule)| {
        let first = rules[..i].iter().find(|other| is_same(rule, other))?;
        Some(DiagramProblem::RepeatedArrow.at(rule.span).at(first.span).as_warning())
    })
}

/// All that can be read without a mistake. `gauges` are those of the measures.
pub fn units(
    assumptions: &Assumptions,
    document: &Document,
    scope: Scope,
    gauges: Vec<Gauge>,
    problems: &mut Vec<Diagnostic>,
) -> Units {
    let has = |standing: Standing| assumptions.standings.iter().any(|own| own.0 == standing);
    let mut units = Units {
        kinds: assumptions.kinds.clone(),
        modes: assumptions.modes.iter().map(|mode| mode.0.clone()).collect(),
        classes: classes(assumptions),
        usual_standing: [Standing::Up, Standing::Failed]
            .into_iter()
            .find(|standing| !has(*standing))
            .unwrap_or(Standing::Down),
        is_discrete: scope.kernel.time.is_discrete(),
        span: assumptions.span,
        ..Units::default()
    };
    problems.extend(document.labels[assumptions.first_label..].iter().flat_map(|label| label.problems.iter().cloned()));
    let modes: Vec<_> = assumptions.modes.iter().map(|mode| (&mode.0, mode.1)).collect();
    problems.extend([near_namesakes(&modes, "modes"), near_namesakes(&named_crews(assumptions), "crews")].concat());
    if problems.iter().all(|problem| !problem.is_error) {
        let mistake = complete(&mut units, (assumptions, document, scope), gauges, problems).err();
        problems.extend(mistake.into_iter().chain(idle_stocks(assumptions)));
    }
    problems.extend(repeated_arrows(&units.rules));
    units
}

/// Adds each part of `units` after those that it rests on.
fn complete(
    units: &mut Units,
    (assumptions, document, scope): (&Assumptions, &Document, Scope),
    gauges: Vec<Gauge>,
    warnings: &mut Vec<Diagnostic>,
) -> Outcome<()> {
    let (named, mut laws) = (named_crews(assumptions), Vec::new());
    let is_idle =
        |line: &&CrewLine| named.iter().all(|own| *own.0 != line.name) && !(line.name.is_empty() && named.len() == 1);
    if let Some(line) = assumptions.crews.iter().find(is_idle) {
        let nearest = nearest(&line.name, named.iter().map(|own| own.0.clone()));
        return Err(UnitsProblem::CrewWithoutWork { crew: line.name.clone(), nearest }.at(line.span));
    }

    let counter = Counter { assumptions, document, scope, units };
    let stock = |stock: &Stock| {
        let class =
            counter.units.classes.binary_search(&Class { kind: stock.kind, mode: stock.mode }).unwrap_or_default();
        Ok((class, stock.count.map_or_else(Ok, |formula| counter.number(formula))?))
    };
    let stocks = assumptions.stocks.iter().map(stock).collect::<Outcome<_>>()?;
    let crews = named.iter().map(|(name, span)| counter.crew(name, *span, warnings)).collect::<Outcome<_>>()?;
    (units.stocks, units.crews) = (stocks, crews);

    let counter = Counter { assumptions, document, scope, units };
    let standings = assumptions.standings.iter().map(|(standing, phrase)| Ok((*standing, counter.condition(phrase)?)));
    units.standings = standings.collect::<Outcome<_>>()?;

    let counter = Counter { assumptions, document, scope, units };
    let rules = assumptions
        .arrows
        .iter()
        .map(|arrow| counter.rules(arrow, &mut laws, warnings))
        .collect::<Outcome<Vec<_>>>()?;
    (units.rules, units.laws) = (rules.concat(), laws);

    let counter = Counter { assumptions, document, scope, units };
    let meters = assumptions.measures.iter().zip(gauges).map(|(line, gauge)| counter.meter(line, gauge));
    units.meters = meters.collect::<Outcome<_>>()?;
    Ok(())
}
