//! Numbers the states of a diagram, and reads its lists: which states are up, and what is measured.

use crate::diagnostic::{Diagnostic, DiagramProblem, Placed, Span, nearest};
use crate::math::algebra::{Map, Set};
use crate::math::names::{Name, family_of};
use crate::model::{Counted, Diagram, Gauge, Standing, Vertex};
use crate::syntax::Origin;
use crate::syntax::document::chart::{Chart, Heading, Key, List, Mention, Note, Remark, Said};

/// The states of a diagram, in the order in which it first names them.
#[derive(Default)]
pub struct States {
    pub positions: Map<Key, usize>,
    pub mentions: Vec<Mention>,
}

/// The lists under one heading. A setting replaces those of the file.
fn lists<'a>(chart: &'a Chart, heading: &Heading) -> Vec<&'a List> {
    let all: Vec<&List> = chart.lists.iter().filter(|list| list.heading == *heading).collect();
    all.iter().rfind(|list| list.origin == Origin::Setting).map_or(all.clone(), |setting| vec![*setting])
}

/// A measure with the name of its unknowns. `position` tells it from the others whose titles are words.
pub fn gauge(title: &Name, symbol: Option<&Name>, position: usize, counted: Counted, span: Span) -> Gauge {
    // B1 and B2 are two measures, whose unknowns must differ in more than their state.
    let label = if matches!(title.index.as_str(), "" | "0") {
        title.label.clone()
    } else {
        format!("{}{}", title.label, title.index).into()
    };
    let family = match symbol {
        Some(symbol) => Name {
            label: format!("{}{}", symbol.label, symbol.index.trim_start_matches('0')).into(),
            ..Name::new(&symbol.stem)
        },
        // Words would not do for unknowns, so these get the usual letter and a label of their own.
        None if title.is_in_words() => Name {
            label: format!("w{}", position + 1).into(),
            ..Name::new(if matches!(counted, Counted::Moves(_) | Counted::Arrows(_)) { "V" } else { "B" })
        },
        None => Name { label, ..family_of(title) },
    };
    Gauge { title: title.clone(), family, counted, span }
}

/// The gauges of MTSF and of the availability.
pub fn usual_gauges(up: Counted, span: Span) -> [Gauge; 2] {
    [
        Gauge { title: Name::mean_life(), family: Name::new("φ"), counted: Counted::Life, span },
        Gauge { title: Name::indexed("A", 0), family: Name::new("A"), counted: up, span },
    ]
}

impl States {
    /// A description names a state too, if some arrow does.
    pub fn of(chart: &Chart) -> Self {
        let ends = || chart.arrows.iter().flat_map(|arrow| &arrow.ends);
        let drawn: Set<&Key> =
            if chart.descriptions.is_empty() { Set::default() } else { ends().map(|end| &end.key).collect() };
        let mut described =
            chart.descriptions.iter().map(|note| &note.state).filter(|state| drawn.contains(&state.key)).peekable();
        let mut states = Self::default();
        // An arrow names its source first, wherever that stands in a table.
        for arrow in &chart.arrows {
            while let Some(state) = described.next_if(|state| state.span.start < arrow.span.start) {
                states.add(state);
            }
            arrow.ends.iter().for_each(|end| states.add(end));
        }
        states
    }

    pub fn add(&mut self, mention: &Mention) {
        if !self.positions.contains_key(&mention.key) {
            self.positions.insert(mention.key.clone(), self.mentions.len());
            self.mentions.push(mention.clone());
        }
    }

    pub fn find(&self, chart: &Chart, mention: &Mention, problems: &mut Vec<Diagnostic>) -> Option<usize> {
        let position = self
            .positions
            .get(&mention.key)
            .or_else(|| self.positions.get(&mention.key.folded()).filter(|_| chart.arrows.is_empty()))
            .copied();
        if position.is_none() && !self.mentions.is_empty() && problems.len() < 100 {
            let state = chart.name_of(&mention.key);
            let others = self
                .mentions
                .iter()
                .filter(|other| [*other, mention].iter().any(|one| matches!(one.key, Key::Words(_))));
            let nearest = nearest(&state, others.take(2000).map(|other| chart.name_of(&other.key)));
            problems.push(DiagramProblem::StateWithoutArrow { state, nearest }.at(mention.span));
        }
        position
    }

    /// For each state, the place at which the `lists` include it.
    fn members(&self, chart: &Chart, lists: &[&List], problems: &mut Vec<Diagnostic>) -> Vec<Option<Span>> {
        let mut members = vec![None; self.mentions.len()];
        for list in lists {
            let named: Map<usize, Span> =
                list.states.iter().filter_map(|state| Some((self.find(chart, state, problems)?, state.span))).collect();
            for (state, member) in
                members.iter_mut().enumerate().filter(|(state, _)| named.contains_key(state) != list.is_complement)
            {
                *member = Some(named.get(&state).copied().unwrap_or(list.span));
            }
            problems
                .extend(list.arrows.first().map(|arrow| DiagramProblem::MixedList.at(arrow[0].span.to(arrow[1].span))));
        }
        members
    }

    fn standings(&self, chart: &Chart, problems: &mut Vec<Diagnostic>) -> Vec<Standing> {
        const KINDS: [(Heading, Standing, &str); 3] = [
            (Heading::Up, Standing::Up, "up"),
            (Heading::Failed, Standing::Failed, "failed"),
            (Heading::Down, Standing::Down, "down"),
        ];
        let members = KINDS.map(|kind| self.members(chart, &lists(chart, &kind.0), problems));
        let rest = chart.usual_standing().unwrap_or(Standing::Up);
        let standing = |state: usize| {
            let listed: Vec<(usize, Span)> = (0..3).filter_map(|kind| Some((kind, members[kind][state]?))).collect();
            if let [first, second, ..] = listed[..] {
                let problem = DiagramProblem::TwoStandings {
                    state: chart.name_of(&self.mentions[state].key),
                    standings: [KINDS[first.0].2, KINDS[second.0].2],
                };
                problems.push(problem.at(first.1.max(second.1)).at(first.1.min(second.1)));
            }
            listed.first().map_or(rest, |own| KINDS[own.0].1)
        };
        (0..self.mentions.len()).map(standing).collect()
    }

    fn gauge(&self, chart: &Chart, title: &Name, list: &List, problems: &mut Vec<Diagnostic>) -> Gauge {
        let counted = if list.arrows.is_empty() || !list.states.is_empty() || list.is_complement {
            let mut amounts: Vec<u32> =
                self.members(chart, &[list], problems).iter().map(|member| member.is_some().into()).collect();
            for (key, multiple) in &list.multiples {
                self.positions.get(key).into_iter().for_each(|state| amounts[*state] = *multiple);
            }
            Counted::of_amounts(amounts)
        } else {
            let drawn: Set<[&Key; 2]> =
                chart.arrows.iter().map(|arrow| arrow.ends.each_ref().map(|end| &end.key)).collect();
            let position = |[from, to]: &[Mention; 2]| {
                let ends = (self.find(chart, from, problems)?, self.find(chart, to, problems)?);
                let problem = || {
                    DiagramProblem::NoSuchArrow { from: chart.name_of(&from.key), to: chart.name_of(&to.key) }
                        .at(from.span.to(to.span))
                };
                problems.extend((!drawn.is_empty() && !drawn.contains(&[&from.key, &to.key])).then(problem));
                Some(ends)
            };
            Counted::Moves(list.arrows.iter().filter_map(position).collect())
        };
        let is_in_words = |other: &&List| matches!(&other.heading, Heading::Measure(name) if name.is_in_words());
        let position = chart.lists.iter().filter(is_in_words).take_while(|other| other.heading != list.heading).count();
        gauge(title, list.symbol.as_ref(), position, counted, list.span)
    }

    /// Whether the members of a list are words, in a diagram whose states all have numbers.
    fn is_remark(&self, chart: &Chart, list: &List) -> bool {
        let is_in_words =
            |state: &Mention| matches!(&state.key, Key::Words(words) if !words.contains(char::is_numeric));
        !chart.arrows.is_empty()
            && !list.states.is_empty()
            && list.states.iter().all(is_in_words)
            && self.mentions.iter().all(|state| matches!(state.key, Key::Number(_)))
    }

    /// The diagram without its arrows.
    pub fn outline(&self, chart: &Chart, problems: &mut Vec<Diagnostic>) -> Diagram {
        for list in chart.lists.iter().filter(|_| chart.arrows.is_empty()) {
            problems.extend((!list.multiples.is_empty()).then(|| DiagramProblem::NoState.at(list.members)));
            if let Heading::Paused(clock) = &list.heading {
                problems.push(DiagramProblem::NoSuchClock { clock: clock.clone(), state: None }.at(list.span));
            }
        }
        let regenerative = lists(chart, &Heading::Regenerative);
        let (listed, standings) = (self.members(chart, &regenerative, problems), self.standings(chart, problems));
        let mut free = (0..).filter(|number| !self.positions.contains_key(&Key::Number(*number)));
        let vertex = |(i, Mention { key, span }): (usize, &Mention)| {
            let (number, title) = if let Key::Number(number) = key {
                (*number, None)
            } else {
                (free.next().unwrap_or(0), Some(chart.name_of(key)))
            };
            Vertex {
                number,
                title,
                standing: standings[i],
                is_listed: listed[i].is_some(),
                span: *span,
                ..Vertex::default()
            }
        };
        let mut diagram = Diagram {
            states: self.mentions.iter().enumerate().map(vertex).collect(),
            has_list: !regenerative.is_empty(),
            ..Diagram::default()
        };
        for Note { state, content: description, .. } in &chart.descriptions {
            self.find(chart, state, problems)
                .into_iter()
                .for_each(|state| diagram.states[state].description = Some(description.clone()));
        }
        match lists(chart, &Heading::Initial)[..] {
            [] => {}
            [List { states, is_complement: false, .. }] if states.len() == 1 => {
                diagram.first = self.find(chart, &states[0], problems).unwrap_or(0)
            }
            [.., last] => problems.push(DiagramProblem::NotOneStart.at(last.span)),
        }
        diagram.start = diagram.first;
        let place = |headings: &[Heading]| {
            chart.lists.iter().find(|list| headings.contains(&list.heading)).map(|list| list.span)
        };
        if let Some(span) = place(&[Heading::Up, Heading::Failed, Heading::Down]) {
            let can_fail = standings.contains(&Standing::Failed) || standings.is_empty();
            let up = Counted::States(standings.iter().map(|standing| *standing == Standing::Up).collect());
            diagram.gauges.extend(usual_gauges(up, span).into_iter().skip(usize::from(!can_fail)));
        }
        for list in &chart.lists {
            let Heading::Measure(title) = &list.heading else { continue };
            if self.is_remark(chart, list) {
                problems.push(DiagramProblem::NoListOfStates { title: title.to_string() }.at(list.span));
                continue;
            }
            let gauge = self.gauge(chart, title, list, problems);
            match diagram.gauges.iter_mut().find(|known| known.title.plain() == *title || known.family == gauge.family)
            {
                Some(known) if list.origin == Origin::Setting => *known = gauge,
                Some(known) => problems
                    .push(DiagramProblem::MeasureListedTwice { name: title.clone() }.at(list.span).at(known.span)),
                None => diagram.gauges.push(gauge),
            }
        }
        for Remark { content, span, .. } in &chart.remarks {
            let Said::Counted(title, _) = content else { continue };
            match diagram.gauges.iter().find(|known| known.title.plain() == *title) {
                Some(Gauge { counted: Counted::Arrows(_), .. }) => {}
                Some(known) => {
                    problems.push(DiagramProblem::MeasureListedTwice { name: title.clone() }.at(*span).at(known.span))
                }
                None => {
                    diagram.gauges.push(gauge(title, None, diagram.gauges.len(), Counted::Arrows(Vec::new()), *span))
                }
            }
        }
        diagram
    }
}
