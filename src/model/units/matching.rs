//! Lays an author's diagram over the one that the units give, and finds the first state in which they part.
//!
//! States are paired from the start outward, those first that behave alike for longest, so that one slip does not
//! spoil the pairs behind it. The diagram holds if each state's arrows are then those of its partner.

use super::equivalence::{Behaviour, Exit, Manner, Timer, behaviours, rounds};
use super::renumber::{Renumbered, renumbered};
use crate::diagnostic::{Departure, Span};
use crate::math::algebra::{Expr, Set};
use crate::math::names::Name;
use crate::model::derive::without_memory;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Counted, Diagram, Gauge, Kernel, Shape};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MOST_STATES: usize = 2000;

/// The verdict on the arrows and the standings of a diagram, or on one of its lists.
#[derive(Clone)]
pub struct Judgement {
    /// The measure of the list.
    pub measure: Option<Name>,
    pub span: Span,
    /// Whether it holds only since some laws are exponential.
    pub is_particular: bool,
    /// What is wrong, or would be for other laws, each with its place.
    pub departures: Vec<(Departure, Span)>,
}

/// Two diagrams, with a partner in the true one for each state of the author's that can be reached.
struct Overlay<'a> {
    diagrams: [&'a Diagram; 2],
    states: [Vec<Behaviour>; 2],
    /// The classes of the author's states and then of the true ones, after each round.
    rounds: Vec<Vec<usize>>,
    partners: Vec<Option<usize>>,
    /// The author's states, from the start outward.
    order: Vec<usize>,
}

/// The arrows of one state that act alike and lead to states that behave alike.
struct Flow<'a> {
    exit: &'a Exit,
    weight: Expr,
    class: Option<usize>,
}

fn flows<'a>(exits: &'a [Exit], class: impl Fn(usize) -> Option<usize>) -> Vec<Flow<'a>> {
    let mut found: Vec<Flow> = Vec::new();
    for exit in exits {
        let class = class(exit.to);
        match found.iter_mut().find(|flow| flow.exit.manner == exit.manner && flow.class == class && class.is_some()) {
            Some(flow) => flow.weight = &flow.weight + &exit.weight,
            None => found.push(Flow { exit, weight: exit.weight.clone(), class }),
        }
    }
    found
}

impl Flow<'_> {
    fn label(&self) -> String {
        let clock = self.exit.manner.fired.as_ref().map(|timer| Expr::apply(timer.0.clone(), Expr::time()));
        (&self.weight * clock.unwrap_or_else(Expr::one)).to_string()
    }

    fn has_label_of(&self, other: &Self) -> bool {
        self.exit.manner.fired == other.exit.manner.fired && self.weight.same_value(&other.weight)
    }
}

impl<'a> Overlay<'a> {
    fn new(diagrams: [&'a Diagram; 2], resolver: &mut Resolver, has_standings: bool) -> Self {
        let states = diagrams.map(|diagram| behaviours(diagram, resolver, has_standings, false));
        let (rounds, partners) = (rounds(&[&states[0], &states[1]]), vec![None; states[0].len()]);
        let mut overlay = Self { diagrams, states, rounds, partners, order: vec![diagrams[0].first] };
        overlay.pair();
        let mut next = 0;
        while let Some(state) = overlay.order.get(next).copied() {
            for arrow in diagrams[0].exits(state) {
                overlay.order.extend((!overlay.order.contains(&arrow.to)).then_some(arrow.to));
            }
            next += 1;
        }
        overlay
    }

    fn class_of_true(&self, state: usize) -> usize {
        self.rounds[self.rounds.len() - 1][self.states[0].len() + state]
    }

    /// For how many steps two states behave alike.
    fn likeness(&self, own: usize, truth: usize) -> usize {
        self.rounds.iter().take_while(|classes| classes[own] == classes[self.states[0].len() + truth]).count()
    }

    fn pair(&mut self) {
        let [own, truth] = self.diagrams.map(|diagram| diagram.first);
        let (mut offers, mut used) = (BinaryHeap::from([(0, Reverse(0), own, truth, None)]), Set::default());
        let mut count = 0;
        while let Some((_, _, own, truth, way)) = offers.pop() {
            if self.partners[own].is_some()
                || (way.is_some() && used.contains(&way) && self.likeness(own, truth) < self.rounds.len())
            {
                continue;
            }
            self.partners[own] = Some(truth);
            used.insert(way);
            for (exit, other) in self.states[0][own]
                .exits
                .iter()
                .flat_map(|exit| self.states[1][truth].exits.iter().map(move |other| (exit, other)))
            {
                let has_label = exit.manner.fired == other.manner.fired && exit.weight.same_value(&other.weight);
                // A wrong label is one slip, as a wrong target is.
                let score =
                    2 * self.likeness(exit.to, other.to) + if has_label { 2 * self.rounds.len() + 1 } else { 0 };
                count += 1;
                offers.push((score, Reverse(count), exit.to, other.to, Some((own, other.arrow))));
            }
        }
    }

    /// A true state as the author would know it.
    fn name_of_true(&self, state: usize) -> String {
        let [own, truth] = self.diagrams;
        let is_alike = |other: &usize| {
            self.partners[*other].is_some_and(|partner| self.class_of_true(partner) == self.class_of_true(state))
        };
        let all = 0..own.states.len();
        let known =
            all.clone().find(|other| self.partners[*other] == Some(state)).or_else(|| all.clone().find(is_alike));
        let words = truth.states[state].description.clone().unwrap_or_default();
        known.map_or_else(
            || format!("a state {words} that is not drawn"),
            |known| format!("{} {words}", own.name(known)),
        )
    }

    /// How an arrow of the author's differs from the true one that it stands for.
    fn mismatch(&self, from: String, own: &Flow, truth: &Flow) -> Departure {
        let (arrow, label) = (format!("{from} → {}", self.diagrams[0].name(own.exit.to)), own.label());
        let unmatched =
            |a: &Manner, b: &Manner| a.kept.iter().find(|pair| !b.kept.contains(pair)).map(|pair| pair[0].0.clone());
        let [lost, false_kept] = [(truth, own), (own, truth)].map(|(a, b)| unmatched(&a.exit.manner, &b.exit.manner));
        match lost.clone().or(false_kept) {
            _ if own.class != truth.class => {
                Departure::Misdirected { arrow, label, to: self.name_of_true(truth.exit.to) }
            }
            Some(clock) if own.has_label_of(truth) => Departure::WrongAge { arrow, clock, goes_on: lost.is_some() },
            _ => Departure::WrongLabel { arrow, label, right: truth.label() },
        }
    }

    fn departures_in(&self, state: usize) -> Vec<(Departure, Span)> {
        let (diagram, Some(partner)) = (self.diagrams[0], self.partners[state]) else { return Vec::new() };
        let (own, truth, mut found) = (&self.states[0][state], &self.states[1][partner], Vec::new());
        let (name, place) = (diagram.name(state), diagram.states[state].span);
        if let Some(standings) = own.standing.zip(truth.standing).filter(|pair| pair.0 != pair.1) {
            found.push((Departure::WrongStanding { listed: standings.0.word(), right: standings.1.word() }, place));
        }
        let mut drawn = flows(&own.exits, |to| self.partners[to].map(|partner| self.class_of_true(partner)));
        let mut right = flows(&truth.exits, |to| Some(self.class_of_true(to)));
        // A clock that one of the targets lacks is a slip there, or where it should go on.
        let is_same = |a: &Flow, b: &Flow| {
            let targets = [&self.states[0][a.exit.to], &self.states[1][b.exit.to]];
            let is_in_both = |pair: &&[Timer; 2]| targets.iter().all(|target| target.held.contains(&pair[0]));
            let [own, right] = [a, b].map(|flow| flow.exit.manner.kept.iter().filter(is_in_both));
            a.class == b.class && a.has_label_of(b) && own.eq(right)
        };
        drawn.retain(|flow| {
            right.iter().position(|other| is_same(flow, other)).map(|twin| right.remove(twin)).is_none()
        });
        for flow in drawn {
            let by_target = right.iter().position(|other| other.class == flow.class);
            let departure = match right.iter().position(|other| other.has_label_of(&flow)).or(by_target) {
                Some(meant) => self.mismatch(name.clone(), &flow, &right.remove(meant)),
                None => Departure::Extra {
                    arrow: format!("{name} → {}", diagram.name(flow.exit.to)),
                    label: flow.label(),
                },
            };
            found.push((departure, diagram.arrows[flow.exit.arrow].span));
        }
        let place = diagram.exits(state).next().map_or(place, |arrow| arrow.span);
        found.extend(
            right
                .iter()
                .map(|flow| (Departure::Missing { label: flow.label(), to: self.name_of_true(flow.exit.to) }, place)),
        );
        let words = self.diagrams[1].states[partner].description.clone().unwrap_or_default();
        let heading = found.first().map(|first| (Departure::InState { state: name, words }, first.1));
        heading.into_iter().chain(found).collect()
    }

    /// Those of the first state that has any, and the number of states that have.
    fn departures(&self) -> (Vec<(Departure, Span)>, usize) {
        let faulty: Vec<_> =
            self.order.iter().map(|state| self.departures_in(*state)).filter(|own| !own.is_empty()).collect();
        let own = self.diagrams[0];
        let unreached = (0..own.states.len()).find(|state| !self.order.contains(state));
        let unreached =
            unreached.map(|state| vec![(Departure::Unreached { state: own.name(state) }, own.states[state].span)]);
        let count = faulty.len() + usize::from(unreached.is_some());
        (faulty.into_iter().next().or(unreached).unwrap_or_default(), count)
    }
}

/// The verdict on one of the author's lists.
fn judge_list(own: &Diagram, gauge: &Gauge, Renumbered { diagram, authors, .. }: &Renumbered) -> Judgement {
    let mut departures = Vec::new();
    match diagram.gauges.iter().find(|other| other.title == gauge.title && other.shape() == gauge.shape()) {
        None => departures.push(Departure::NoSuchMeasure),
        Some(right) if gauge.shape() == Shape::Steady => {
            for (state, author) in authors.iter().enumerate().filter_map(|(state, author)| Some((state, (*author)?))) {
                let (counted, right) = (gauge.counted.in_state(author), right.counted.in_state(state));
                let member =
                    format!("{} {}", own.name(author), diagram.states[state].description.clone().unwrap_or_default());
                departures.extend((counted != right).then_some(Departure::WrongMember { member, counted, right }));
            }
        }
        Some(right) => {
            for (position, arrow) in diagram.arrows.iter().enumerate() {
                let Some(ends) = authors[arrow.from].zip(authors[arrow.to]) else { continue };
                let drawn = own.numbered_exits(ends.0).filter(|other| other.1.to == ends.1);
                let counts: Vec<u32> = drawn.map(|(i, other)| gauge.counted.on_arrow(i, other)).collect();
                let (right, member) =
                    (right.counted.on_arrow(position, arrow), format!("{} → {}", own.name(ends.0), own.name(ends.1)));
                let counted = counts.first().filter(|_| !counts.contains(&right));
                departures.extend(counted.map(|counted| Departure::WrongMember { member, counted: *counted, right }));
            }
        }
    }
    let departures = departures.into_iter().map(|departure| (departure, gauge.span)).collect();
    Judgement { measure: Some(gauge.title.clone()), span: gauge.span, is_particular: false, departures }
}

/// The verdicts on the author's diagram `own`, and the true one in its numbering.
pub fn judge(own: &Diagram, truth: &Diagram, kernel: &Kernel) -> (Vec<Judgement>, Option<Renumbered>) {
    let span = own.arrows.first().map_or_else(Span::default, |arrow| arrow.span);
    let verdict = |departures, is_particular| Judgement { measure: None, span, is_particular, departures };
    if own.states.len().max(truth.states.len()) > MOST_STATES {
        return (vec![verdict(vec![(Departure::TooLarge { most: MOST_STATES }, span)], false)], None);
    }
    let has_standings = own.gauges.iter().any(|gauge| gauge.family == Name::new("A"));
    let mut unlisted = own.clone();
    unlisted.states.iter_mut().for_each(|state| state.is_listed = false);
    let plain = [own, truth].map(|diagram| without_memory(diagram, kernel).unwrap_or_else(|| diagram.clone()));
    let overlay = |diagrams, setup| Overlay::new(diagrams, &mut Resolver::new(kernel, setup), has_standings);
    let (as_drawn, ages_kept) = (overlay([own, truth], Setup::GENERAL), overlay([&unlisted, truth], Setup::GENERAL));
    let particular = overlay([&plain[0], &plain[1]], Setup::PARTICULAR);
    let [general, apart_from_list, in_particular] = [&as_drawn, &ages_kept, &particular].map(Overlay::departures);

    let guide = if apart_from_list.1 <= in_particular.1 { &ages_kept } else { &particular };
    let mut result = renumbered(guide.diagrams, &guide.partners, kernel);
    result.list_as(own, kernel);
    let is_particular = general.1 > 0 && in_particular.1 == 0;
    let whole =
        verdict(if is_particular || general.1 <= in_particular.1 { general.0 } else { in_particular.0 }, is_particular);
    let is_list = |gauge: &&Gauge| !matches!(gauge.counted, Counted::Life) && gauge.family != Name::new("A");
    let lists = own.gauges.iter().filter(is_list).map(|gauge| judge_list(own, gauge, &result));
    let judgements = std::iter::once(whole).chain(lists).collect();
    (judgements, Some(result))
}
