//! What is measured in a model in equations: each state's probability, the sums that the file names, and the time to failure.

use super::flows::Signs;
use super::{Markov, Part};
use crate::diagnostic::{Diagnostic, MarkovProblem, Placed, Span};
use crate::math::algebra::Expr;
use crate::math::names::{Name, State, member};
use crate::model::{Counted, Diagram, Gauge, Standing, Vertex};
use crate::syntax::conventions::Custom;
use crate::syntax::document::chart::Heading;
use crate::syntax::read::diagram::probabilities::probability;
use crate::syntax::read::{Glossary, Share, bare};

/// A larger model gives the probabilities only of the states that a measure or a claim names.
const MOST_STATES_LISTED: usize = 60;

/// Adds a state that has no probability in the file, and gives its position.
pub fn add_state(diagram: &mut Diagram, title: &str, span: Span) -> usize {
    let number = diagram.states.iter().map(|state| state.number.saturating_add(1)).max().unwrap_or(0);
    diagram.states.push(Vertex { number, title: Some(title.into()), span, ..Vertex::default() });
    for gauge in &mut diagram.gauges {
        match &mut gauge.counted {
            Counted::States(counted) => counted.push(false),
            Counted::Amounts(amounts) => amounts.push(0),
            _ => {}
        }
    }
    diagram.states.len() - 1
}

/// Adds the one state that stands for the failed ones which a reliability leaves out.
pub fn add_failure(diagram: &mut Diagram, span: Span) -> usize {
    let position = add_state(diagram, "failed", span);
    diagram.states[position].standing = Standing::Failed;
    position
}

fn is_reliability_letter(name: &Name) -> bool {
    Custom::Reliability.fits(name)
}

fn is_availability(name: &Name) -> bool {
    (name.stem.starts_with('A') && matches!(name.index.as_str(), "" | "0" | "v" | "s" | "ss" | "∞"))
        || name.index.eq_ignore_ascii_case("up")
}

fn life(span: Span) -> Gauge {
    Gauge { title: Name::mean_life(), family: Name::new("φ"), counted: Counted::Life, span }
}

/// Makes the unknowns of the gauges known to formulas.
pub fn note_families(diagram: &Diagram, glossary: &mut Glossary) {
    for gauge in &diagram.gauges {
        glossary.families.entry(gauge.family.clone()).or_insert(diagram.states[diagram.first].number);
        glossary.shapes.insert(gauge.family.clone(), gauge.shape());
    }
}

impl Markov<'_> {
    fn sums(&self) -> impl Iterator<Item = (&[Name], &Vec<bool>, Span)> {
        self.statements.iter().filter_map(|(statement, part)| {
            if let Part::Sum(names, members) = part { Some((&names[..], members, statement.span)) } else { None }
        })
    }

    /// The states of the sum that is named R, or whose integral is the MTTF.
    fn reliability(&self) -> Option<(&Vec<bool>, Span)> {
        let integrated = self.statements.iter().find_map(|(statement, part)| {
            if let Part::Life(members) = part { Some((members, statement.span)) } else { None }
        });
        integrated.or_else(|| self.sums().find(|sum| sum.0.iter().any(is_reliability_letter)).map(|sum| (sum.1, sum.2)))
    }

    fn has_lists(&self) -> bool {
        self.drawing
            .document
            .chart
            .lists
            .iter()
            .any(|list| matches!(list.heading, Heading::Up | Heading::Failed | Heading::Down))
    }

    pub(super) fn leaves_failures_out(&self) -> bool {
        self.reliability().is_some_and(|(members, _)| members.iter().all(|is_member| *is_member))
    }

    pub(super) fn add_gauges(&mut self, start: Option<State>, problems: &mut Vec<Diagnostic>) {
        let mut diagram = self.drawing.outline.clone();
        let available = self.sums().find(|sum| sum.0.iter().any(is_availability));
        match self.reliability().or(available.map(|sum| (sum.1, sum.2))) {
            Some((working, span)) if !self.has_lists() => {
                for (state, vertex) in diagram.states.iter_mut().enumerate() {
                    let is_down = available.is_some_and(|sum| !sum.1[state]);
                    vertex.standing = if !working[state] {
                        Standing::Failed
                    } else if is_down {
                        Standing::Down
                    } else {
                        Standing::Up
                    };
                }
                diagram
                    .gauges
                    .splice(..0, (self.reliability().is_some() || working.contains(&false)).then(|| life(span)));
            }
            _ => {}
        }
        let differs = |members: &Vec<bool>| {
            members.iter().zip(&diagram.states).any(|(works, state)| *works == (state.standing == Standing::Failed))
        };
        let named = self.sums().filter(|sum| sum.0.iter().any(is_reliability_letter)).map(|sum| (sum.1, sum.2));
        problems.extend(
            self.reliability()
                .into_iter()
                .chain(named)
                .find(|own| differs(own.0))
                .map(|own| MarkovProblem::ReliabilityAgainstList.at(own.1)),
        );
        for (names, members, span) in self.sums().filter(|sum| !sum.0.iter().any(is_reliability_letter)) {
            let is_usual = available.is_some_and(|own| own.2 == span);
            let family = if is_usual {
                Name::new("A")
            } else {
                Name { label: format!("{}{}", names[0].label, names[0].index).into(), ..Name::new(&names[0].stem) }
            };
            diagram.gauges.retain(|gauge| gauge.family != family);
            diagram.gauges.push(Gauge {
                title: names[0].clone(),
                family,
                counted: Counted::States(members.clone()),
                span,
            });
        }
        let mut is_named = vec![self.unknowns.states.len() <= MOST_STATES_LISTED; self.unknowns.states.len()];
        let taken: crate::math::algebra::Set<Span> = self.statements.iter().map(|own| own.0.span).collect();
        for name in
            self.drawing.document.statements.iter().filter(|own| !taken.contains(&own.span)).flat_map(|own| &own.names)
        {
            self.unknowns.position(&bare(&name.0)).into_iter().for_each(|state| is_named[state] = true);
        }
        is_named[0] = true;
        if let Some(target) = self.target {
            let start =
                start.and_then(|start| diagram.states.iter().position(|state| state.number == start)).unwrap_or(target);
            diagram.gauges.push(probability(
                &diagram,
                target,
                &self.unknowns.states[start].name,
                self.unknowns.states[start].span,
            ));
            is_named.clear();
        }
        for (position, state) in
            self.unknowns.states.iter().enumerate().filter(|own| is_named.get(own.0) == Some(&true))
        {
            diagram.gauges.push(probability(&diagram, position, &state.name, state.span));
        }
        self.drawing.outline = diagram;
    }

    /// Tells the glossary which unknown each probability and each sum is.
    pub(super) fn note_shares(&self, glossary: &mut Glossary) {
        let diagram = &self.drawing.outline;
        let start = glossary.start.unwrap_or(diagram.states[diagram.first].number);
        note_families(diagram, glossary);
        for gauge in &diagram.gauges {
            let unknown = Expr::apply(member(&gauge.family, start), Expr::time());
            let is_life = matches!(gauge.counted, Counted::Life);
            let is_own = |names: &&[Name]| {
                if is_life { names.iter().any(is_reliability_letter) } else { names[0] == gauge.title }
            };
            let names = self.sums().map(|sum| sum.0).filter(is_own).flatten().cloned().chain([if is_life {
                Name::new("R")
            } else {
                gauge.title.clone()
            }]);
            let share = if is_life {
                Share { function: Expr::one() - unknown, measure: None, is_steady: false }
            } else {
                Share {
                    function: unknown,
                    measure: Some(gauge.title.clone()),
                    is_steady: self.unknowns.steady.contains(&gauge.title),
                }
            };
            let is_parameter = |name: &Name| {
                self.drawing.document.vocabulary.is_value(name)
                    && *name == Name::new("R")
                    && !self.unknowns.sums.contains_key(name)
            };
            glossary.shares.extend(names.filter(|name| !is_parameter(name)).map(|name| (name, share.clone())));
        }
    }

    /// Settles the time to failure once the arrows are known, and gives what the reader must be told of that.
    pub(super) fn settle_failures(
        &self,
        diagram: &mut Diagram,
        are_rates_open: bool,
        signs: &mut Signs,
    ) -> Option<Diagnostic> {
        let has_life = diagram.gauges.iter().any(|gauge| matches!(gauge.counted, Counted::Life));
        let names = |test: &dyn Fn(&Vertex) -> bool| {
            (0..diagram.states.len())
                .filter(|state| test(&diagram.states[*state]))
                .map(|state| diagram.name(state))
                .collect::<Vec<_>>()
        };
        let mut left = std::collections::BTreeSet::new();
        for arrow in &diagram.arrows {
            let [from, to] = [arrow.from, arrow.to].map(|state| diagram.states[state].standing == Standing::Failed);
            left.extend((from && !to && !signs.vanishes_at_values(&arrow.weight)).then_some(arrow.from));
        }
        let (left, absorbing) = (
            left.into_iter().map(|state| diagram.name(state)).collect::<Vec<_>>(),
            names(&|state| state.exits.is_empty()),
        );
        if are_rates_open {
            diagram.gauges.retain(|gauge| !matches!(gauge.counted, Counted::Life));
            return None;
        }
        if let Some(span) = diagram
            .states
            .iter()
            .find(|state| state.exits.is_empty() && !has_life && !self.has_lists())
            .map(|state| state.span)
        {
            diagram
                .states
                .iter_mut()
                .filter(|state| state.exits.is_empty())
                .for_each(|state| state.standing = Standing::Failed);
            diagram.gauges.insert(0, life(span));
            return Some(MarkovProblem::AbsorbingAsFailed { states: absorbing }.at(span));
        }
        self.reliability()
            .filter(|_| !left.is_empty())
            .map(|(_, span)| MarkovProblem::RepairAfterFailure { states: left }.at(span))
    }
}
