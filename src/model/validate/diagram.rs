//! A diagram must describe a system, and the author's own lines should agree with it.

use super::{Validator, amount};
use crate::diagnostic::{Diagnostic, DiagramProblem, Placed, Slip, Span, Subject, UnitsProblem};
use crate::math::algebra::{Expr, Function, Rational, Ring, Set};
use crate::math::names::Name;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::{agree, approximate};
use crate::model::Range;
use crate::model::derive::Comparer;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Diagram, Model, Standing, Vertex};

/// The fixed clocks that are running: each with the time that it has left, in groups whose starts are a fixed time apart.
type Countdowns = Vec<Vec<(usize, Rational)>>;

/// A state in which two clocks of these fixed `lengths` can end at once, and those clocks.
fn tie(diagram: &Diagram, lengths: &[Option<Rational>]) -> Option<(usize, [usize; 2])> {
    let fresh = |state: usize, is_kept: &dyn Fn(usize) -> bool| {
        diagram.states[state]
            .clocks
            .iter()
            .filter(|clock| !is_kept(**clock))
            .filter_map(|clock| Some((*clock, lengths[*clock].clone()?)))
            .collect::<Vec<_>>()
    };
    let (mut waiting, mut seen): (Vec<(usize, Countdowns)>, Set<_>) =
        (vec![(diagram.start, vec![fresh(diagram.start, &|_| false)])], Set::default());
    while let Some((state, mut groups)) = waiting.pop().filter(|_| seen.len() < 50_000) {
        groups.iter_mut().for_each(|group| group.sort_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0))));
        groups.retain(|group| !group.is_empty());
        groups.sort();
        if !seen.insert((state, groups.clone())) {
            continue;
        }
        if let Some(group) = groups.iter().find(|group| group.len() > 1 && group[0].1 == group[1].1) {
            return Some((state, [group[0].0, group[1].0]));
        }
        for arrow in diagram.exits(state) {
            let mut next = groups.clone();
            let own = match arrow.clock.filter(|clock| lengths[*clock].is_some()) {
                None => Vec::new(),
                Some(clock) => {
                    let Some(first) = next.iter().position(|group| group[0].0 == clock) else { continue };
                    let group = next.remove(first);
                    group.iter().map(|(other, left)| (*other, left - &group[0].1)).collect()
                }
            };
            next.push(own);
            let goes_on = |(clock, left): &(usize, Rational)| {
                let heir = diagram.heir(arrow, *clock).filter(|heir| diagram.states[arrow.to].clocks.contains(heir));
                Some((heir?, left.clone()))
            };
            next.iter_mut().for_each(|group| *group = group.iter().filter_map(goes_on).collect());
            next.last_mut()?.extend(fresh(arrow.to, &|clock| diagram.source(arrow, clock).is_some()));
            waiting.push((arrow.to, next));
        }
    }
    None
}

impl Validator<'_> {
    pub(super) fn diagram(&mut self) {
        let Some(diagram) = self.model.diagram.as_deref() else { return };
        let (mut signs, mut sums) = (Set::default(), Set::default());
        for (state, vertex) in diagram.states.iter().enumerate() {
            for arrow in diagram.exits(state).filter(|arrow| signs.insert(&arrow.weight)) {
                let Some(weight) = self.resolve(&arrow.weight) else { continue };
                self.has_impossible_transition |= weight.is_zero();
                self.demand(&weight, Range::NotNegative, |_| DiagramProblem::NegativeLabel.at(arrow.span));
            }
            for clock in
                vertex.clocks.iter().copied().map(Some).chain(self.model.kernel.time.is_discrete().then_some(None))
            {
                let branches = diagram.exits(state).filter(|arrow| arrow.clock == clock);
                let weights: Vec<Expr> = branches.clone().map(|arrow| arrow.weight.clone()).collect();
                let Some(sum) = sums.insert(weights.clone()).then(|| self.resolve(&Expr::sum(weights))).flatten()
                else {
                    continue;
                };
                let problem = || match clock {
                    Some(clock) => DiagramProblem::BranchSum {
                        state: diagram.name(state),
                        clock: diagram.clocks[clock].clone(),
                        sum: amount(&sum),
                    },
                    None => DiagramProblem::StepSum { state: diagram.name(state) },
                };
                let mistake = || branches.clone().map(|arrow| arrow.span).fold(problem().into(), Diagnostic::at);
                self.demand(
                    &(Expr::one() - &sum),
                    if clock.is_some() { Range::Zero } else { Range::NotNegative },
                    |_| mistake(),
                );
                if clock.is_some() && sum.has_names() && !sum.is_one() && !self.resolver.has_free_override(&sum) {
                    self.diagnostics.push(mistake().as_warning());
                }
            }
            if vertex.exits.is_empty() && !diagram.is_from_equations && self.model.units.is_none() {
                let is_failed = vertex.standing == Standing::Failed;
                let problem = DiagramProblem::NoWayOut { state: diagram.name(state), is_failed }.at(vertex.span);
                self.diagnostics.push(if is_failed { problem.as_warning() } else { problem });
            }
        }
        if diagram.states[diagram.start].standing == Standing::Failed {
            let Vertex { description, span, .. } = diagram.states[diagram.start].clone();
            let problem = match description.filter(|_| self.model.units.is_some()) {
                Some(state) => UnitsProblem::FailedFromStart { state }.at(span),
                None => DiagramProblem::StartsFailed { state: diagram.name(diagram.start) }.at(span),
            };
            self.diagnostics.push(problem.about(Subject::System(diagram.gauges[0].family.clone())));
        }
        self.handovers(diagram);
        for (value, range, mistake) in self.model.units.iter().flat_map(|generated| &generated.demands) {
            let Some(value) = self.resolve(value) else { continue };
            self.demand(&value, *range, |_| mistake.clone());
            let is_open = *range == Range::Zero && value.has_names() && !value.is_zero();
            self.diagnostics
                .extend((is_open && !self.resolver.has_free_override(&value)).then(|| mistake.as_warning()));
        }
        self.ties(diagram);
    }

    /// An age means nothing under another law.
    fn handovers(&mut self, diagram: &Diagram) {
        let mut seen = Set::default();
        for arrow in &diagram.arrows {
            for pair in arrow
                .handovers
                .iter()
                .filter_map(|own| Some([own.source?, own.clock]))
                .filter(|pair| seen.insert(*pair))
            {
                let clocks = pair.map(|clock| diagram.clocks[clock].clone());
                let densities = clocks.clone().map(|clock| self.resolver.resolve(&Expr::apply(clock, Expr::time())));
                if matches!(&densities, [Ok(first), Ok(second)] if !first.same_value(second)) {
                    self.diagnostics.push(DiagramProblem::HandoverToOtherLaw { clocks }.at(arrow.span));
                }
            }
        }
    }

    fn ties(&mut self, diagram: &Diagram) {
        let mut length = |clock: &Name| {
            let density = self.resolver.resolve_in_time(&Expr::apply(clock.clone(), Expr::time())).ok()?;
            Some(Expr::time() - &density.as_call(Function::Impulse)?[0])
        };
        let lengths: Vec<Option<Expr>> = diagram.clocks.iter().map(&mut length).collect();
        let is_fixed = |clock: &&usize| lengths[**clock].is_some();
        if diagram.states.iter().all(|state| state.clocks.iter().filter(is_fixed).count() < 2) {
            return;
        }
        let problem = |(state, clocks): (usize, [usize; 2])| {
            let arrows = diagram
                .exits(state)
                .filter(|arrow| arrow.clock.is_some_and(|clock| clocks.contains(&clock)))
                .map(|arrow| arrow.span);
            arrows.fold(
                DiagramProblem::ClocksCanTie {
                    state: diagram.name(state),
                    clocks: clocks.map(|clock| diagram.clocks[clock].clone()),
                }
                .into(),
                Diagnostic::at,
            )
        };
        if lengths.iter().flatten().any(|length| self.resolver.has_free_override(length)) {
            // A demand that never holds has each point checked on its own.
            return self.open.push((Expr::zero(), Range::Positive, problem((0, [0, 1]))));
        }
        let exact = |length: &Option<Expr>| {
            length.as_ref()?.as_number().cloned().or_else(|| Rational::try_from(approximate(length.as_ref()?)?).ok())
        };
        self.diagnostics.extend(tie(diagram, &lengths.iter().map(exact).collect::<Vec<_>>()).map(problem));
    }

    pub(super) fn diagram_hints(&mut self) {
        let Some(diagram) = self.model.diagram.as_deref() else { return };
        let is_reached = diagram.reached(diagram.first);
        let lost: Vec<usize> = (0..is_reached.len()).filter(|state| !is_reached[*state]).collect();
        let problem = DiagramProblem::NoWayIn {
            states: lost.iter().map(|state| diagram.name(*state)).collect(),
            start: diagram.name(diagram.first),
        };
        let mut found: Vec<Diagnostic> =
            lost.first().map(|state| problem.at(diagram.states[*state].span)).into_iter().collect();
        let mut laws = Resolver::new(&self.model.kernel, Setup::VALUES);
        for (position, clock) in diagram
            .clocks
            .iter()
            .enumerate()
            .filter(|(_, clock)| diagram.has_list && !matches!(laws.stages(clock), Ok(Some((1, _)))))
        {
            let restarts = diagram
                .arrows
                .iter()
                .filter(|arrow| diagram.carried(arrow, position) != diagram.source(arrow, position));
            found.extend(restarts.map(|arrow| {
                DiagramProblem::RestartedClock {
                    from: diagram.name(arrow.from),
                    to: diagram.name(arrow.to),
                    clock: clock.clone(),
                }
                .at(arrow.span)
            }));
        }
        found.extend(own_lines(self.model));
        self.diagnostics.extend(found.iter().map(Diagnostic::as_warning));
    }
}

/// A warning for each function, value and relation of the author's that the diagram gives otherwise.
fn own_lines(model: &Model) -> Vec<Diagnostic> {
    let (kernel, mut comparer, mut found) = (&model.kernel, Comparer::new(model), Vec::new());
    let notation = Notation::new(kernel.time.is_discrete());
    let mut report = |name: Name, slips: Vec<Slip>, right: Vec<Math>, span: Span| {
        let right = right.iter().map(Math::to_string).collect::<Vec<_>>().join(" = ");
        found.extend((!slips.is_empty()).then(|| DiagramProblem::OwnLineDisagrees { name, slips, right }.at(span)));
    };
    for (name, right) in model.derived.functions.iter().filter(|own| own.0.stars == 0) {
        let (left, own) = (
            Expr::apply(name.clone(), Expr::time()),
            kernel.given.functions.get(name).map(|definition| &definition.value),
        );
        if own != Some(right) && !comparer.agree(&left, right, true) {
            let slips = comparer.function(own.unwrap_or(&left), right);
            report(
                name.clone(),
                slips,
                vec![notation.math(&left), notation.math(right)],
                kernel.given.place_of(name).unwrap_or_default(),
            );
        }
    }
    let is_derived =
        |symbol: &Expr| symbol.as_symbol().is_some_and(Name::is_of_kernel) && !model.derived.functions.is_empty();
    for (symbol, definition) in kernel.given.values.iter().filter(|(symbol, _)| is_derived(symbol)) {
        let mut drawn = kernel.clone();
        drawn.given.values.retain(|symbol, _| !is_derived(symbol));
        let value = |formula: &Expr, setup: Setup| {
            Resolver::new(&drawn, setup).resolve(formula).unwrap_or_else(|_| Expr::undefined())
        };
        let agrees = |values: bool| {
            agree(
                &value(symbol, Setup { values, ..Setup::SAMPLED }),
                &value(&definition.value, Setup { values, ..Setup::SAMPLED }),
            ) != Some(false)
        };
        let right = Ring::tidy(&value(symbol, Setup::GENERAL));
        let slip = (!agrees(!definition.value.has_names()))
            .then(|| Slip::Wrong { own: definition.value.to_string(), right: right.to_string() });
        report(symbol.name().cloned().unwrap_or_default(), slip.into_iter().collect(), Vec::new(), definition.span);
    }
    for system in model.systems.iter().filter(|system| system.provenance.is_none() && !system.is_broken) {
        let Some(right) = comparer.counterpart(system) else { continue };
        for row in system.rows.iter().filter(|row| right.row(row.state).is_some() || !row.steps.is_empty()) {
            report(
                system.unknown(row.state),
                comparer.relation(row, system, &right),
                comparer.line(&right, row.state).unwrap_or_default(),
                row.span,
            );
        }
    }
    found.sort_by_cached_key(Diagnostic::message);
    found
}
