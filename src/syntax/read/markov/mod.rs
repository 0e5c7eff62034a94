//! Reads differential equations, their transforms, balance equations, matrices and systems with a supplementary
//! variable. Each describes a state diagram in other words, and becomes that diagram.

mod ages;
mod backward;
mod balance;
pub(super) mod clocks;
mod flows;
mod gauges;
mod hazards;
mod kolmogorov;
mod linear;
mod matrix;
mod unknowns;

pub use unknowns::{Part, parts};

use super::diagram::probabilities::false_reliability;
use super::diagram::states::States;
use super::diagram::{Drawing, arrows};
use super::{Reader, Scope, Unfinished, bare};
use crate::diagnostic::{Diagnostic, MarkovProblem, Outcome, Placed, Problem, Span};
use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, State};
use crate::model::{Arrow, Diagram, Time};
use crate::syntax::conventions::quantity_spelled;
use crate::syntax::document::chart::{Heading, Mention};
use crate::syntax::{Document, Origin, Statement, Vocabulary};
use flows::{Flows, Signs};
use hazards::Hazards;
use linear::{Equation, Forms};
use unknowns::Unknowns;

/// The equations of a file, or its matrix.
pub struct Markov<'a> {
    drawing: Drawing<'a>,
    unknowns: Unknowns,
    statements: Vec<(&'a Statement, Part)>,
    /// What is known before the values are: the flows, or the equations whose signs must be seen first.
    found: Option<Found>,
    /// The state whose probability backward equations give.
    target: Option<usize>,
}

/// The probability of each state at the start, and where it is given.
type Initial = Map<usize, (Expr, Span)>;

/// What the equations give without the values of their parameters.
enum Found {
    Flows(Flows),
    Balance(Vec<Equation>),
    Aged(Vec<Equation>),
    Matrix(Vec<Vec<Expr>>, Span),
}

impl<'a> Markov<'a> {
    /// `None` if the file has relations, or no equations of these kinds.
    pub fn take(list: &mut Vec<&'a Statement>, document: &'a Document) -> Option<Box<dyn Reader + 'a>> {
        let is_open =
            |statement: &&Statement| statement.origin != Origin::Published && !super::is_general_rule(statement);
        (list.len() == document.statements.iter().filter(is_open).count()).then_some(())?;
        let (unknowns, parts) = unknowns::classify(list, !document.chart.arrows.is_empty())?;
        let statements =
            list.iter().zip(&parts).filter_map(|(statement, part)| Some((*statement, part.clone()?))).collect();
        let mut parts = parts.iter();
        list.retain(|_| parts.next().is_some_and(Option::is_none));
        let mut states = States::default();
        for (position, state) in unknowns.states.iter().enumerate() {
            let mut keys = unknowns.keys(position).into_iter();
            keys.next().into_iter().for_each(|key| states.add(&Mention { key, span: state.span }));
            keys.for_each(|key| _ = states.positions.entry(key).or_insert(position));
        }
        let mut drawing = Drawing::new(document, states);
        drawing.outline.is_from_equations = true;
        Some(Box::new(Self { drawing, unknowns, statements, found: None, target: None }))
    }

    fn of_part(&self, is_wanted: impl Fn(&Part) -> bool) -> impl Iterator<Item = &'a Statement> {
        self.statements.iter().filter(move |own| is_wanted(&own.1)).map(|own| own.0)
    }

    /// What the equations give, and the initial probabilities that they and the file state.
    fn find(&self, scope: Scope) -> Outcome<(Found, Initial)> {
        let forms = Forms { scope, unknowns: &self.unknowns };
        let mut initial = Map::default();
        for origin in [Origin::File, Origin::Setting] {
            let stated: Vec<&Statement> =
                self.of_part(|part| *part == Part::Initial).filter(|own| own.origin == origin).collect();
            if !stated.is_empty() {
                initial = forms.initial_values(&stated)?;
            }
        }
        let mut matrices = self.of_part(|part| *part == Part::Matrix);
        if let Some(matrix) = matrices.next() {
            let found = Found::Matrix(matrix::entries(matrix, scope)?, matrix.span);
            return matrices
                .next()
                .map_or(Ok((found, initial)), |other| Err(MarkovProblem::SecondMatrix.at(other.span)));
        }
        let equations = self
            .of_part(|part| matches!(part, Part::Equation { .. }))
            .map(|statement| forms.equations(statement, &initial));
        let equations = equations.collect::<Outcome<Vec<_>>>()?.concat();
        let (found, implied) = match (self.unknowns.states.iter().any(|state| state.is_aged), self.unknowns.has_time) {
            (true, _) => (Found::Aged(equations.clone()), ages::initial_values(&equations)),
            (false, true) => {
                kolmogorov::solve(equations, &self.unknowns).map(|(flows, implied)| (Found::Flows(flows), implied))?
            }
            (false, false) => (Found::Balance(equations), Vec::new()),
        };
        let is_overridden = self.of_part(|part| *part == Part::Initial).any(|own| own.origin == Origin::Setting);
        for (state, value, span) in implied.into_iter().filter(|_| !is_overridden) {
            let (first, place) = initial.entry(state).or_insert((value.clone(), span));
            if !first.same_value(&value) {
                return Err(MarkovProblem::TwoInitialValues { unknown: self.unknowns.states[state].name.clone() }
                    .at(span)
                    .at(*place));
            }
        }
        Ok((found, initial))
    }

    /// Starts the diagram in the one state that is certain at first, or else in a state that is left at once.
    fn start(&mut self, initial: Initial, draft: &mut Unfinished) {
        let open: Vec<usize> = (0..self.unknowns.states.len()).filter(|state| !initial.contains_key(state)).collect();
        let stated = initial.values().map(|own| own.1).min();
        let mut chances: Vec<(usize, Expr, Span)> = initial
            .into_iter()
            .filter(|own| !own.1.0.is_zero())
            .map(|(state, (value, span))| (state, value, span))
            .collect();
        chances.sort_by_key(|own| own.0);
        let listed = self
            .drawing
            .document
            .chart
            .lists
            .iter()
            .find(|list| list.heading == Heading::Initial)
            .map(|list| list.span);
        let (sum, outline) = (Expr::sum(chances.iter().map(|own| own.1.clone())), &mut self.drawing.outline);
        match &chances[..] {
            [] if !self.unknowns.has_time && stated.is_none() || listed.is_some() || draft.glossary.start.is_some() => {
            }
            [] => match (open.first(), stated) {
                (Some(state), _) => {
                    (outline.first, outline.start) = (*state, *state);
                    let first = &self.unknowns.states[*state];
                    let doubt = MarkovProblem::NoInitialCondition { unknown: first.name.clone() }.at(first.span);
                    draft.diagnostics.extend((open.len() > 1 || stated.is_none()).then(|| doubt.as_warning()));
                }
                (None, place) => {
                    draft.diagnostics.push(MarkovProblem::InitialSum { sum }.at(place.unwrap_or_default()))
                }
            },
            [(_, _, span), ..] if !sum.is_one() && (chances.len() == 1 || !sum.has_names()) => {
                draft.diagnostics.push(MarkovProblem::InitialSum { sum }.at(*span))
            }
            [(state, _, span)] => {
                let other = listed.filter(|_| outline.first != *state);
                draft.diagnostics.extend(other.map(|other| MarkovProblem::TwoStarts.at(*span).at(other).as_warning()));
                (outline.first, outline.start) = (*state, *state);
            }
            [(_, _, span), ..] => {
                let (from, clock) = (gauges::add_state(outline, "the start", *span), Some(outline.clocks.len()));
                outline.clocks.push(clocks::instant(draft, *span));
                outline.arrows.extend(
                    chances.into_iter().map(|(to, weight, span)| Arrow {
                        restarts: true,
                        ..Arrow::new([from, to], weight, clock, span)
                    }),
                );
                (outline.first, outline.start) = (from, from);
            }
        }
    }

    fn diagram(&self, found: &Found, draft: &mut Unfinished) -> Result<Diagram, Vec<Diagnostic>> {
        let (mut signs, mut warnings) = (Signs::new(&draft.kernel), Vec::new());
        let mut flows = match found {
            Found::Flows(flows) => Ok(flows.clone()),
            Found::Balance(equations) => balance::flows(equations, &self.unknowns, &mut signs, &mut warnings),
            Found::Aged(equations) => ages::flows(equations, &self.unknowns, &mut signs),
            Found::Matrix(entries, span) => matrix::flows(entries, *span, &mut signs, &mut warnings),
        }
        .map_err(|mistake| vec![mistake])?;
        let mut diagram = self.drawing.outline.clone();
        let mut leaks = flows.leaks(&mut signs, &self.unknowns, &mut warnings);
        if self.leaves_failures_out() && leaks.iter().all(|leak| !leak.is_gain) && !leaks.is_empty() {
            let failed = gauges::add_failure(&mut diagram, leaks[0].spans[0]);
            flows.moves.extend(leaks.drain(..).map(|leak| leak.into_flow(failed)));
        }
        if !leaks.is_empty() {
            return Err(leaks.iter().take(20).map(|leak| leak.mistake(&self.unknowns)).collect());
        }
        let hazards = Hazards::new(self.drawing.document, &draft.kernel);
        hazards.drop_idle_clocks(&mut flows, &draft.kernel, &mut signs, &mut draft.ledger);
        clocks::add_arrows(&mut diagram, &flows, &self.unknowns, &hazards, draft).map_err(|mistake| vec![mistake])?;
        warnings.extend(self.settle_failures(&mut diagram, flows.are_rates_open, &mut Signs::new(&draft.kernel)));
        warnings.extend(self.against_arrows(&diagram, draft));
        draft.diagnostics.extend(warnings.iter().map(Diagnostic::as_warning));
        Ok(diagram)
    }

    /// A warning if the file has arrows too, and they are others than the equations give.
    fn against_arrows(&self, own: &Diagram, draft: &mut Unfinished) -> Option<Diagnostic> {
        let document = self.drawing.document;
        let span = document.chart.arrows.first()?.span;
        let states = States::of(&document.chart);
        let mut drawn = states.outline(&document.chart, &mut Vec::new());
        arrows::add(&mut drawn, document, &states, Scope::new(&draft.kernel, &draft.glossary), &mut draft.diagnostics);
        let mut balance = std::collections::BTreeMap::<(State, State, bool), Expr>::new();
        for (diagram, sign) in [(own, Expr::one()), (&drawn, -Expr::one())] {
            for arrow in
                diagram.arrows.iter().filter(|arrow| arrow.from != arrow.to && arrow.from < self.unknowns.states.len())
            {
                let sum = balance
                    .entry((diagram.states[arrow.from].number, diagram.states[arrow.to].number, arrow.clock.is_some()))
                    .or_insert_with(Expr::zero);
                *sum = &*sum + &sign * &arrow.weight;
            }
        }
        let mut signs = Signs::new(&draft.kernel);
        let arrows: Vec<String> = balance
            .iter()
            .filter(|(_, sum)| !signs.vanishes(sum))
            .map(|((from, to, _), _)| format!("S{from} → S{to}"))
            .collect();
        (!arrows.is_empty()).then(|| MarkovProblem::ArrowsDisagree { arrows }.at(span))
    }
}

impl Reader for Markov<'_> {
    fn survey(&self, draft: &mut Unfinished) {
        if self.unknowns.is_discrete || self.drawing.document.chart.is_discrete {
            (draft.kernel.time, draft.kernel.delay) = (Time::Discrete, 1);
        }
        // With no relations, μ1, p12 and q12 can only be parameters.
        for side in self
            .drawing
            .document
            .statements
            .iter()
            .filter(|own| own.origin != Origin::Published)
            .flat_map(|own| &own.sides)
        {
            side.visit(&mut |node| {
                let is_rate = |name: &&Name| {
                    !name.index.is_empty()
                        && quantity_spelled(name).is_some()
                        && self.unknowns.position(&bare(name)).is_none()
                };
                draft.glossary.rates.extend(node.as_name().filter(is_rate).cloned());
            });
        }
    }

    fn read(&mut self, draft: &mut Unfinished, _: &Vocabulary) {
        draft.ledger.note_used(self.statements.iter().map(|(statement, _)| statement.span));

        // An equation that could not be read has been reported, and the rest would seem to leak without it.
        let is_whole = self.drawing.document.problems.iter().all(|problem| !problem.is_error)
            && self.drawing.document.statements.iter().all(|own| {
                own.origin == Origin::Published
                    || !own.sides.is_empty()
                    || own.head.as_ref().is_some_and(|head| !head.1 && self.unknowns.position(&head.0).is_none())
            });
        let mut found = self.find(Scope::new(&draft.kernel, &draft.glossary));
        if let Ok((Found::Flows(flows), initial)) = &mut found
            && self.of_part(|part| matches!(part, Part::Sum(..) | Part::Life(_))).next().is_none()
        {
            self.target = backward::turn(flows, initial, &self.unknowns, &mut draft.diagnostics);
        }
        self.add_gauges(draft.glossary.start, &mut draft.diagnostics);
        match found {
            Ok((found, initial)) if is_whole => {
                self.start(initial, draft);
                self.found = Some(found);
            }
            Err(mistake)
                if is_whole
                    || !matches!(mistake.problem, Problem::MarkovProblem(MarkovProblem::MissingEquation { .. })) =>
            {
                draft.diagnostics.push(mistake)
            }
            _ => {}
        }
        self.drawing.survey(draft);
        self.note_shares(&mut draft.glossary);
        if let Some(Found::Aged(equations)) = &self.found {
            clocks::name_densities(equations, self.of_part(|part| *part == Part::Density), draft);
        }
    }

    fn conclude(&self, draft: &mut Unfinished) {
        draft.diagnostics.extend(self.drawing.problems.iter().cloned());
        match self.found.as_ref().map(|found| self.diagram(found, draft)) {
            Some(Ok(diagram)) => {
                draft.diagnostics.extend(false_reliability(&draft.functions, &diagram.gauges, &diagram));
                gauges::note_families(&diagram, &mut draft.glossary);
                self.drawing.install(draft, diagram)
            }
            Some(Err(mistakes)) => draft.diagnostics.extend(mistakes),
            None => {}
        }
    }
}
