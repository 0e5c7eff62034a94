//! Takes a diagram, and gives a system of relations for each of its measures, with the kernel that they share.

use std::collections::BTreeMap;

use super::paths::{End, Obstacle, Passages, Walker};
use super::resumed;
use crate::diagnostic::{Diagnostic, DiagramProblem, Placed};
use crate::math::algebra::{Expr, Field, Function, Set};
use crate::math::names::{Name, Role, State, Transition};
use crate::model::transform::{Resolver, Setup};
use crate::model::{
    Counted, Derived, Diagram, Evidence, Gauge, Kernel, Provenance, Row, Shape, Standing, Step, System, Vertex,
};

/// The letters that are free for what is derived.
pub struct Letters {
    /// For the forcing terms of the availability, of other shares of time, and of counts.
    pub up: &'static str,
    pub busy: &'static str,
    pub events: &'static str,
    pub matrix: &'static str,
}

/// All that a diagram gives.
#[derive(Default)]
pub struct Derivation {
    pub derived: Derived,
    /// For each state with relations, its transitions by one arrow.
    pub direct: Vec<Vec<Transition>>,
    pub warnings: Vec<Diagnostic>,
}

/// The passages of each state that has relations, by its number.
type Rows = BTreeMap<State, (usize, Passages)>;

struct Deriver<'a> {
    diagram: &'a Diagram,
    kernel: &'a Kernel,
    letters: &'a Letters,
    /// With the laws left general, to simplify sums.
    resolver: Resolver<'a>,
    promoted: Set<usize>,
    has_direct: Set<usize>,
    result: Derivation,
}

/// The diagram with a rate for each clock that the file makes exponential.
pub fn without_memory(diagram: &Diagram, kernel: &Kernel) -> Option<Diagram> {
    let mut resolver = Resolver::new(kernel, Setup::PARTICULAR);
    let rates: Vec<Option<Expr>> = diagram
        .clocks
        .iter()
        .map(|clock| Some(resolver.stages(clock).ok()?.filter(|stages| stages.0 == 1)?.1))
        .collect();
    let mut plain = rates.iter().any(Option::is_some).then(|| diagram.clone())?;
    for arrow in &mut plain.arrows {
        if let Some(rate) = arrow.clock.and_then(|clock| rates[clock].as_ref()) {
            (arrow.weight, arrow.clock) = (&arrow.weight * rate, None);
        }
    }
    plain.states.iter_mut().for_each(|state| state.paused.retain(|clock| rates[*clock].is_none()));
    plain.states.iter_mut().for_each(|state| state.twins.clear());
    plain.connect();
    Some(plain)
}

impl Deriver<'_> {
    /// Gives `density` the name of `transition`, unless another has that. Then it passes through its own end.
    fn register(&mut self, end: &mut End, is_transformed: bool) {
        let functions = &mut self.result.derived.functions;
        let forms = |end: &End| [end.transition.density(), end.transition.density().transformed(0)];
        while forms(end).iter().filter_map(|name| functions.get(name)).any(|known| *known != end.density) {
            end.transition.via.push(end.transition.to);
        }
        functions.insert(forms(end)[usize::from(is_transformed)].clone(), end.density.clone());
    }

    fn walk(&mut self, diagram: &Diagram, is_life: bool) -> Result<Rows, Obstacle> {
        let (mut matrices, letter) = (self.result.derived.matrices.clone(), self.letters.matrix);
        let mut name_matrix = |matrix: Expr| {
            let position = matrices.iter().position(|known| known.1 == matrix).unwrap_or(matrices.len());
            matrices.extend((position == matrices.len()).then(|| (Name::indexed(letter, position + 1), matrix)));
            Expr::symbol(matrices[position].0.clone())
        };
        let stops: Vec<bool> =
            diagram.states.iter().map(|state| is_life && state.standing == Standing::Failed).collect();
        let (is_discrete, promoted) = (self.kernel.time.is_discrete(), &self.promoted);
        let mut walker = Walker { diagram, is_discrete, stops: stops.clone(), promoted, name_matrix: &mut name_matrix };
        let (mut rows, mut waiting, mut direct) = (Rows::new(), vec![diagram.first, diagram.start], Vec::new());
        while let Some(state) = waiting.pop() {
            if !stops[state] && !rows.contains_key(&diagram.states[state].number) {
                let passages = walker.passages(state).or_else(|obstacle| match obstacle {
                    Obstacle::Paused(..) => {
                        resumed::passages(diagram, &stops, state, &mut self.resolver).ok_or(obstacle)
                    }
                    _ => Err(obstacle),
                })?;
                waiting.extend(passages.ends.iter().map(|end| end.to));
                rows.insert(diagram.states[state].number, (state, passages));
                direct.extend((!self.has_direct.contains(&state)).then(|| (state, walker.direct(state))));
            }
        }
        self.result.derived.matrices = matrices;
        for (state, mut ends) in direct {
            ends.iter_mut().for_each(|end| self.register(end, false));
            self.has_direct.insert(state);
            self.result.direct.push(ends.into_iter().map(|end| end.transition).collect());
        }
        for (_, Passages { ends, is_transformed, .. }) in rows.values_mut() {
            ends.iter_mut().for_each(|end| self.register(end, *is_transformed));
        }
        Ok(rows)
    }

    /// The rows with every law left general, or else with what the file's exponential laws allow.
    fn rows(&mut self, is_life: bool) -> Result<Rows, Obstacle> {
        let (mut plain, mut first_obstacle) = (None, None);
        loop {
            match self.walk(plain.as_ref().unwrap_or(self.diagram), is_life) {
                Ok(rows) => return Ok(rows),
                Err(Obstacle::Unlisted(state, is_in_cycle)) if self.promoted.insert(state) => {
                    let warning = DiagramProblem::NotPassedThrough { state: self.diagram.name(state), is_in_cycle };
                    self.result.warnings.push(warning.at(self.diagram.states[state].span).as_warning());
                }
                Err(obstacle) if first_obstacle.is_some() => return Err(obstacle),
                Err(obstacle) => match without_memory(self.diagram, self.kernel) {
                    Some(diagram) => (plain, first_obstacle) = (Some(diagram), Some(obstacle)),
                    None => return Err(obstacle),
                },
            }
        }
    }

    /// A sum of chances, in which those that only tell the moves under the same clocks apart are merged.
    fn merged(&mut self, terms: Vec<Expr>) -> Expr {
        let mut groups: Vec<(Expr, Vec<Expr>)> = Vec::new();
        for term in terms {
            let (clocks, rest): (Vec<Expr>, Vec<Expr>) =
                term.factors().iter().cloned().partition(|factor| factor.as_apply().is_some());
            let (clocks, rest) = (Expr::product(clocks), Expr::product(rest));
            match groups.iter_mut().find(|group| group.0 == clocks) {
                Some(group) => group.1.push(rest),
                None => groups.push((clocks, vec![rest])),
            }
        }
        Expr::sum(groups.into_iter().flat_map(|(clocks, parts)| {
            let is_whole = parts.len() > 1 && !clocks.is_one() && self.is_certain(&parts);
            if is_whole { vec![clocks] } else { parts.into_iter().map(|part| part * &clocks).collect() }
        }))
    }

    fn is_certain(&mut self, chances: &[Expr]) -> bool {
        let whole_row = |(name, matrix): &(Name, Expr)| {
            let is_entry = |chance: &Expr| {
                chance.as_call(Function::Transient).is_some_and(|args| args[0].as_symbol() == Some(name))
            };
            chances.iter().all(is_entry)
                && chances.len().pow(2) == matrix.args().len()
                && Expr::sum(matrix.args().iter().cloned()).is_zero()
        };
        self.result.derived.matrices.iter().any(whole_row)
            || self.resolver.resolve_in_time(&Expr::sum(chances.iter().cloned())).is_ok_and(|sum| sum.is_one())
    }

    /// The term that calls `value` by a name.
    fn forcing(&mut self, letter: &str, gauge: &Gauge, state: State, value: Expr) -> Expr {
        let functions = &mut self.result.derived.functions;
        if !value.has_time() && !value.has_frequency() {
            return value;
        }
        let labels = [gauge.family.label.clone(), format!("{}{}", gauge.family.stem, gauge.family.label).into()];
        let names = labels.map(|label| Name { label, ..Name::indexed(letter, state) }.with_role(Role::Forcing));
        let is_free = |name: &&Name| {
            [*name, &name.transformed(0)].iter().all(|form| functions.get(form).is_none_or(|known| *known == value))
        };
        let name = names.iter().find(is_free).unwrap_or(&names[1]);
        functions.insert(if value.has_frequency() { name.transformed(0) } else { name.clone() }, value);
        Expr::apply(name.clone(), Expr::time())
    }

    fn row(&mut self, gauge: &Gauge, state: usize, passages: &Passages) -> Row {
        let Vertex { number, span, .. } = self.diagram.states[state];
        let on_arrow = |position: usize| gauge.counted.on_arrow(position, &self.diagram.arrows[position]);
        let step = |end: &End| {
            let fails = gauge.shape() == Shape::Passage && self.diagram.states[end.to].standing == Standing::Failed;
            let count = if fails { 1 } else { end.last.map_or(0, on_arrow) };
            Step { transition: end.transition.clone(), continues: !fails, count: Expr::int(count.into()), span }
        };
        let mut steps: Vec<Step> = passages.ends.iter().map(step).collect();
        steps.sort_by_key(|step| !step.continues);
        let (letter, terms): (_, Vec<(u32, &Expr)>) = match gauge.shape() {
            Shape::Count => (self.letters.events, passages.moves.iter().map(|own| (on_arrow(own.0), &own.1)).collect()),
            _ => (
                if gauge.family == Name::new("A") { self.letters.up } else { self.letters.busy },
                passages.stays.iter().map(|stay| (gauge.counted.in_state(stay.0), &stay.1)).collect(),
            ),
        };
        let mut by_multiple = BTreeMap::<u32, Vec<Expr>>::new();
        for (multiple, term) in terms.into_iter().filter(|term| term.0 > 0) {
            by_multiple.entry(multiple).or_default().push(term.clone());
        }
        let value = Expr::sum(by_multiple.into_iter().flat_map(|(multiple, terms)| {
            let merged = if passages.is_transformed { Expr::sum(terms) } else { self.merged(terms) };
            merged.terms().iter().map(|term| Expr::int(multiple.into()) * term).collect::<Vec<_>>()
        }));
        Row { state: number, steps, forcing: self.forcing(letter, gauge, number, value), span }
    }

    fn gap(&self, gauge: &Gauge, obstacle: &Obstacle) -> Diagnostic {
        let (diagram, measure) = (self.diagram, gauge.title.clone());
        match obstacle {
            Obstacle::Overlap(clocks, moves) => {
                let arrows =
                    moves.iter().map(|(from, to)| format!("{} → {}", diagram.name(*from), diagram.name(*to))).collect();
                let problem = DiagramProblem::ClocksOverlap {
                    measure,
                    clocks: clocks.iter().map(|clock| diagram.clocks[*clock].clone()).collect(),
                    arrows,
                };
                moves
                    .iter()
                    .filter_map(|(from, to)| diagram.exits(*from).find(|arrow| arrow.to == *to))
                    .map(|arrow| arrow.span)
                    .fold(problem.into(), Diagnostic::at)
            }
            Obstacle::Paused(clock, state) => {
                let (clock, name) = (diagram.clocks[*clock].clone(), diagram.name(*state));
                DiagramProblem::PausedClock { measure, clock, state: name }.at(diagram.states[*state].span)
            }
            Obstacle::TooMany(state) | Obstacle::Unlisted(state, _) => {
                DiagramProblem::TooManyPaths { measure, state: diagram.name(*state) }.at(diagram.states[*state].span)
            }
        }
    }
}

/// If `is_wanted` is false, each system is left without rows, as when its paths are too many.
pub fn derive(diagram: &Diagram, kernel: &Kernel, letters: &Letters, is_wanted: bool) -> Derivation {
    let resolver = Resolver::new(kernel, Setup::GENERAL);
    let mut deriver = Deriver {
        diagram,
        kernel,
        letters,
        resolver,
        promoted: Set::default(),
        has_direct: Set::default(),
        result: Derivation::default(),
    };
    let [lasting, life] = [false, true].map(|is_life| {
        let is_used = diagram.gauges.iter().any(|gauge| matches!(gauge.counted, Counted::Life) == is_life);
        if is_wanted && is_used { deriver.rows(is_life) } else { Err(Obstacle::TooMany(diagram.start)) }
    });
    let [first, start] = [diagram.first, diagram.start].map(|state| diagram.states[state].number);
    for (position, gauge) in diagram.gauges.iter().enumerate() {
        let found = if let Counted::Life = gauge.counted { &life } else { &lasting };
        let mut rows: Vec<Row> =
            found.iter().flat_map(Rows::values).map(|(state, passages)| deriver.row(gauge, *state, passages)).collect();
        rows.sort_by_key(|row| row.state != first);
        let is_in_time = |row: &&Row| found.as_ref().is_ok_and(|found| !found[&row.state].1.is_transformed);
        for row in rows.iter().filter(|_| gauge.shape() == Shape::Passage).filter(is_in_time) {
            let stays = found.iter().flat_map(|found| &found[&row.state].1.stays).map(|stay| stay.1.clone()).collect();
            let own = Row {
                steps: row.steps.iter().filter(|step| step.continues).cloned().collect(),
                forcing: deriver.merged(stays),
                ..row.clone()
            };
            deriver.result.derived.reliability.push(own);
        }
        let gap = found.as_ref().err().map(|obstacle| deriver.gap(gauge, obstacle));
        deriver.result.derived.systems.push(System {
            first,
            start,
            evidence: Some(Evidence::ListOfStates),
            is_stieltjes: gauge.shape().is_cumulative(),
            is_broken: gap.is_some(),
            title: Some(gauge.title.clone()),
            provenance: Some(Provenance { gauge: position, is_untouched: true, gap }),
            ..System::new(gauge.family.clone(), gauge.shape(), rows)
        });
    }
    deriver.result
}
