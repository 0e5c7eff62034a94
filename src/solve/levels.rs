//! Writes each measure at the level asked for.

use super::naming::{Namer, Role};
use super::transforms::{determinants, shown_chain, unknown_transform};
use super::{
    Author, Chain, Closed, Level, Plan, Request, Solution, Split, exact, legend, take_limits, totals_as_sojourns,
};
use crate::algebra::{Expr, Fraction, Map, Name, Op, Rational, Ring, Set, postorder};
use crate::diagnostic::{Diagnostic, Outcome, list};
use crate::limits::{Exceeded, Limits};
use crate::model::{Measure, Model, Reading, Recipe, Transition};
use crate::render::{Notation, prose};
use crate::transform::{Resolver, Setup};

/// A longer fraction in g*(·) reads worse than the formula in p_ij with a table of those.
const LONGEST_IN_DISTRIBUTIONS: usize = 100;
/// A longer numerator or denominator gets a line of its own.
const LONGEST_IN_FRACTION: usize = 16;

pub(super) struct Solver<'a> {
    pub model: &'a Model,
    pub notation: Notation,
    pub author: Author<'a>,
    pub namer: Namer,
    /// The formulas printed in the steps.
    pub shown: Vec<Expr>,
    /// The name of each D(s) that the steps have expanded.
    pub determinants: Map<Expr, Name>,
    request: Request,
    limits: &'a Limits,
    resolver: Resolver<'a>,
    ring: Ring,
    totals: Option<Map<Expr, Expr>>,
    /// Each probability and mean time in g*(·).
    tabled: Map<Expr, Expr>,
}

fn quotient(value: &Expr) -> [Expr; 2] {
    let (top, bottom) = value.as_quotient();
    [top, bottom]
}

impl Solver<'_> {
    pub fn chain_in_sojourns(&mut self, reading: Reading) -> Chain {
        let totals = self.totals.get_or_insert_with(|| totals_as_sojourns(self.model));
        let mut chain = Chain::of(self.model, reading);
        chain.links.iter_mut().for_each(|link| link.reward = totals.get(&link.reward).unwrap_or(&link.reward).clone());
        chain
    }

    /// The form of any size: states are removed one at a time, and each intermediate result is named.
    fn nested(&mut self, chain: &Chain) -> Outcome<[Expr; 2]> {
        let plan = Plan::new(chain, self.limits.terms)?;
        let is_short = |value: &Expr| {
            value.factors().len() <= 3
                && value
                    .factors()
                    .iter()
                    .all(|factor| factor.terms().len() == 1 && factor.base_and_exponent().0.terms().len() == 1)
        };
        Ok(plan.run(&mut plan.inputs.clone(), |value, _| {
            if !is_short(value) {
                *value = self.namer.define(value, Role::Part);
            }
        }))
    }

    fn multiplied_out(&mut self, chain: &Chain, compact: Option<[Expr; 2]>) -> Outcome<[Expr; 2]> {
        let sides = match compact {
            Some([top, bottom]) => [self.ring.fraction(&top)?, self.ring.fraction(&bottom)?],
            None => exact::determinants(chain, &mut self.ring)?,
        };
        let [(a, b), (c, d)] = [self.ring.expanded(&sides[0])?, self.ring.expanded(&sides[1])?];
        Ok([a * d, c * b])
    }

    fn in_transforms(&mut self, reading: Reading) -> Outcome<[Expr; 2]> {
        let chain = shown_chain(self.model, reading);
        match determinants(&chain) {
            compact if self.request.expand => self.multiplied_out(&chain, compact),
            Some(compact) => Ok(compact),
            None => self.nested(&chain),
        }
    }

    fn part_in_probabilities(&mut self, part: &Chain) -> Outcome<[Expr; 2]> {
        let chain = self.author.prepared(part);
        let found = self.author.cofactors(&chain).map(|found| found.cancelled());
        let compact = found.as_ref().map(|found| self.author.fraction(&chain, found));
        if self.request.expand {
            return self.multiplied_out(&chain, compact);
        }
        self.namer.note_cofactors(
            found.iter().flat_map(|found| chain.links.iter().map(|link| link.state).zip(&found.weights)),
        );
        compact.map_or_else(|| self.nested(&chain), Ok)
    }

    fn by_parts(&mut self, chain: &Chain, of_part: fn(&mut Self, &Chain) -> Outcome<[Expr; 2]>) -> Outcome<[Expr; 2]> {
        match chain.split() {
            Split::Single(part) => of_part(self, &part),
            split => Ok(quotient(
                &split
                    .value(|part| of_part(self, part).map(|[top, bottom]| top / bottom))?
                    .unwrap_or_else(Expr::infinity),
            )),
        }
    }

    fn in_probabilities(&mut self, reading: Reading) -> Outcome<[Expr; 2]> {
        let chain = self.chain_in_sojourns(reading);
        self.by_parts(&chain, Self::part_in_probabilities)
    }

    /// A resolved formula with a name for each integral and each mean.
    fn with_named_integrals(&mut self, formula: &Expr) -> Expr {
        let symbols = &self.model.kernel.symbols;
        let mut names = Map::default();
        for node in postorder(std::slice::from_ref(formula), |node| !node.is_binder()) {
            match node.as_apply().filter(|(name, at)| {
                name.primes == 1 && **at == symbols.origin() && symbols.is_density(name) && !name.is_pair()
            }) {
                Some((law, _)) => {
                    let name = Name::indexed("m", format!("{}{}", law.stem, law.index));
                    let sign = Expr::number(if symbols.is_discrete { 1 } else { -1 }.into());
                    names.extend(
                        self.namer.is_free(&name).then(|| {
                            (node.clone(), &sign * self.namer.define_as(|_| name, &(&sign * node), Role::Mean))
                        }),
                    );
                }
                None if node.is_binder() => _ = names.insert(node.clone(), self.namer.define(node, Role::Integral)),
                None => {}
            }
        }
        if names.is_empty() { formula.clone() } else { formula.substitute(&names) }
    }

    fn written(&self, ring: &Ring, fraction: &Fraction) -> Result<[Expr; 2], Exceeded> {
        let (top, bottom) = if self.request.expand { ring.expanded(fraction)? } else { ring.factored(fraction) };
        Ok([top, bottom])
    }

    fn in_rates(&mut self, measure: &Measure, reading: Reading) -> Outcome<[Expr; 2]> {
        let general = Chain::of(self.model, reading);
        let mut chain = general.resolved(&mut self.resolver)?;
        // Written in g*(·) first, a law without a closed transform needs one integral where it would need several.
        if self.request.level == Level::Parameters
            && chain
                .formulas()
                .any(|formula| !formula.is_rational() && formula.nodes().into_iter().any(Expr::is_binder))
        {
            let tidy = |formula: &Expr| {
                Ring::reduced(formula, 300).map_or_else(|| formula.clone(), |(top, bottom)| top / bottom)
            };
            let in_transforms = general.resolved(&mut Resolver::new(&self.model.kernel, Setup::GENERAL))?.map(tidy);
            chain = in_transforms.resolved(&mut self.resolver).unwrap_or(chain);
        }
        let chain = chain.map(|formula| {
            if formula.has_names() || !formula.is_rational() {
                self.with_named_integrals(formula)
            } else {
                formula.clone()
            }
        });
        let split = chain.split();
        if matches!(split, Split::Infinite) {
            return Ok([Expr::infinity(), Expr::one()]);
        }
        if self.request.level == Level::Parameters || self.request.expand {
            let fraction = lowest_terms(&split, &mut self.ring, measure)?;
            self.ring.define(Expr::symbol(measure.name.clone()), fraction.clone());
            return Ok(self.written(&self.ring, &fraction)?);
        }
        let mut ring = Ring::new(8 * LONGEST_IN_DISTRIBUTIONS);
        let short = lowest_terms(&split, &mut ring, measure)
            .ok()
            .filter(|fraction| fraction.term_count() <= LONGEST_IN_DISTRIBUTIONS);
        let short = short
            .and_then(|fraction| self.written(&ring, &fraction).ok())
            .map(|sides| sides.map(|side| self.author.polished(&side)));
        let length = |[top, bottom]: &[Expr; 2]| top.length().saturating_add(bottom.length());
        let moves = |chain: &Chain| {
            chain.links.iter().map(|link| link.moves.len() + usize::from(!link.leak.is_zero())).sum::<usize>()
        };
        // The formula in p_ij holds only if no transition has turned out impossible.
        let tabled = if moves(&chain) == moves(&general) {
            self.in_probabilities(reading)?
        } else {
            self.by_parts(&chain, Self::nested)?
        };
        let spelled = tabled.clone().map(|side| side.substitute(&self.tabled));
        let forms = short.into_iter().chain([spelled]).filter(|form| length(form) <= LONGEST_IN_DISTRIBUTIONS);
        Ok(forms.min_by_key(|form| length(form).max(LONGEST_IN_FRACTION)).unwrap_or(tabled))
    }

    fn of_formula(&mut self, measure: &Measure, formula: &Expr) -> Outcome<[Expr; 2]> {
        let mut value = take_limits(self.model, formula, self.limits).map_err(|mistake| mistake.or_at(measure.span))?;
        if matches!(self.request.level, Level::Distributions | Level::Parameters) {
            let resolved = self.resolver.resolve(&value)?;
            value = self.with_named_integrals(&resolved);
        }
        // Other names of a measure, such as A0 under --from 1, give way to the one that is printed.
        value = value.rewrite(|node| Some(Expr::symbol(self.model.measures.get(node.as_symbol()?)?.name.clone())));
        let rests_on_measures = !self.model.measures_in(&value).is_empty();
        if self.request.level == Level::Parameters || (self.request.expand && !rests_on_measures) {
            let fraction = self.ring.fraction(&value).and_then(|fraction| self.ring.lowest_terms(fraction))?;
            self.ring.define(Expr::symbol(measure.name.clone()), fraction.clone());
            return Ok(self.written(&self.ring, &fraction)?);
        }
        Ok(quotient(&if rests_on_measures { value } else { self.author.polished(&Ring::tidy(&value)) }))
    }

    fn closed(&mut self, measure: &Measure, is_asked: bool) -> Outcome<Closed> {
        let (model, mut left) = (self.model, Expr::symbol(measure.name.clone()));
        let fraction = match (&measure.recipe, self.request.level) {
            (Recipe::Formula(formula), Level::Transforms) => quotient(formula),
            (Recipe::Formula(formula), _) => self.of_formula(measure, formula)?,
            (Recipe::System(reading), Level::Transforms) => {
                left = unknown_transform(model, &model.systems[reading.system], reading.start);
                self.in_transforms(*reading)?
            }
            (Recipe::System(reading), Level::Probabilities) => self.in_probabilities(*reading)?,
            (Recipe::System(reading), _) => self.in_rates(measure, *reading)?,
        };
        if fraction[1].is_zero() || fraction.iter().any(Expr::is_undefined) {
            return Err(no_limit(measure));
        }
        let reading = match measure.recipe {
            Recipe::System(reading) => {
                Some(prose![measure.name.clone(), " = ", legend::reading_words(model, reading), "."])
            }
            Recipe::Formula(_) => None,
        };
        Ok(Closed { name: measure.name.clone(), left, fraction, titles: [None, None], is_asked, reading })
    }

    /// Every probability, moment and mean time of the systems, as far as the file determines them.
    fn table(&mut self, systems: &Set<usize>) -> Outcome<Vec<(Expr, Expr)>> {
        let (model, kernel) = (self.model, &self.model.kernel);
        let rows = || (0..model.systems.len()).filter(|i| systems.contains(i)).flat_map(|i| &model.systems[i].rows);
        let states: std::collections::BTreeSet<u32> = rows().map(|row| row.state).collect();
        let mut transitions: Vec<&Transition> =
            states.iter().flat_map(|state| kernel.symbols.exits_of(*state)).collect();
        transitions.sort();
        let times = |state: &u32| {
            std::iter::once(kernel.symbols.sojourn(*state))
                .chain(kernel.full_rows(*state).iter().map(|row| kernel.row_time(row)))
        };
        let known = self.totals.get_or_insert_with(|| totals_as_sojourns(model)).clone();
        let totals = rows()
            .map(|row| super::forcing_transform(kernel, &row.forcing, &kernel.symbols.origin()))
            .filter(|total| !known.contains_key(total));
        let totals: Vec<Expr> = totals.collect();
        let totals = postorder(&totals, |node| matches!(node.op(), Op::Sum | Op::Product))
            .into_iter()
            .filter(|node| node.as_apply().is_some())
            .cloned();
        let pairs = [Transition::probability, Transition::moment]
            .into_iter()
            .flat_map(|symbol| transitions.iter().map(move |transition| symbol(transition)));
        let (mut table, mut seen) = (Vec::new(), Set::default());
        for symbol in pairs
            .chain(states.iter().flat_map(times))
            .chain(totals)
            .filter(|symbol| symbol.name().is_some() && seen.insert(symbol.clone()))
        {
            // A moment may be infinite where no measure needs it.
            let Ok(value) = self.resolver.resolve(&symbol) else { continue };
            if value != symbol {
                let value = self.with_named_integrals(&value);
                let fraction = Ring::reduced(&value, 300).map(|(top, bottom)| self.author.polished(&top) / bottom);
                table.push((
                    symbol,
                    fraction.filter(|fraction| fraction.length() <= 3 * value.length() / 2).unwrap_or(value),
                ));
            }
        }
        Ok(table)
    }

    /// Names the denominators that measures share, and whatever else is long or repeated.
    fn share(&mut self, measures: &mut [Closed]) {
        let is_flat = self.request.expand || self.request.level == Level::Parameters;
        let mut parts: Vec<Expr> = Vec::new();
        let positions: Vec<[usize; 2]> = measures
            .iter()
            .map(|closed| {
                [0, 1].map(|side| {
                    let known = parts.iter().position(|part| *part == closed.fraction[side]).filter(|_| side == 1);
                    known.unwrap_or_else(|| {
                        parts.push(closed.fraction[side].clone());
                        parts.len() - 1
                    })
                })
            })
            .collect();
        if !is_flat {
            self.namer.share(&mut parts);
        }
        let title = |namer: &mut Namer, role| match self.request.level {
            Level::Transforms => Expr::apply(namer.fresh(role), Expr::frequency()),
            _ => Expr::symbol(namer.fresh(role)),
        };
        for (closed, own) in measures.iter_mut().zip(&positions) {
            closed.fraction = own.map(|position| parts[position].clone());
            let is_shared =
                positions.iter().filter(|other| other[1] == own[1]).count() > 1 && closed.fraction[1].length() > 1;
            let has_denominator = !closed.fraction[1].is_one() && !closed.fraction[0].is_zero();
            let is_long = has_denominator
                && closed
                    .fraction
                    .iter()
                    .take(2 - usize::from(is_shared))
                    .any(|side| side.length() > LONGEST_IN_FRACTION);
            let wants_names = is_long || (closed.left.as_apply().is_some() && has_denominator);
            let is_compound = |side: usize| closed.left.as_apply().is_some() || closed.fraction[side].length() > 1;
            let is_compound = [is_compound(0), is_compound(1)];
            closed.titles[0] = (wants_names && is_compound[0]).then(|| title(&mut self.namer, Role::Numerator));
            if is_shared && self.request.level != Level::Parameters {
                closed.fraction[1] = self.namer.define(&closed.fraction[1], Role::Denominator);
            } else if (wants_names && is_compound[1])
                || (is_shared && closed.fraction[1].length() > LONGEST_IN_FRACTION)
            {
                closed.titles[1] = Some(title(&mut self.namer, Role::Denominator));
            }
        }
    }
}

fn no_limit(measure: &Measure) -> Diagnostic {
    let error = Diagnostic::error(format!("the limit for {} does not exist: its denominator is zero", measure.name))
        .at(measure.span);
    error.help("check that some time passes in each cycle of states, and that nothing is divided by zero")
}

fn lowest_terms(split: &Split, ring: &mut Ring, measure: &Measure) -> Outcome<Fraction> {
    let mut of_part = |part: &Chain| {
        let [top, bottom] = exact::determinants(part, ring)?;
        if bottom.is_zero() { Err(no_limit(measure)) } else { Ok(top.times(&bottom.inverse())) }
    };
    let value = match split {
        Split::Single(part) => of_part(part)?,
        Split::Infinite => Fraction::number(Rational::ZERO),
        Split::Mixture(classes) => {
            let terms = classes
                .iter()
                .map(|[entering, class]| Ok(of_part(entering)?.times(&of_part(class)?)))
                .collect::<Outcome<Vec<_>>>()?;
            ring.sum(&terms)?
        }
    };
    Ok(ring.lowest_terms(value)?)
}

/// `asked` with the measures that they are formulas in, each after those that it needs.
fn with_support(model: &Model, asked: &[Measure], order: &mut Vec<Measure>) {
    for measure in asked {
        if order.iter().all(|other| other.name != measure.name) {
            if let Recipe::Formula(formula) = &measure.recipe {
                with_support(model, &model.measures_in(formula).into_iter().cloned().collect::<Vec<_>>(), order);
            }
            order.push(measure.clone());
        }
    }
}

/// A warning that names what the file would have to give for the level to be reached.
fn shortfall(model: &Model, solution: &Solution, level: Level) -> Option<Diagnostic> {
    let (kernel, symbols) = (&model.kernel, &model.kernel.symbols);
    let mut formulas: Vec<Expr> = solution.measures.iter().flat_map(|closed| closed.fraction.clone()).collect();
    let needed = solution.needed_by(&formulas);
    let defined: Set<&Expr> = needed.iter().map(|pair| &pair.0).collect();
    formulas.extend(needed.iter().map(|pair| pair.1.clone()));
    let is_open = |node: &Expr, name: &Name| match node.as_apply() {
        Some(_) => name.is_pair() || level == Level::Parameters || symbols.forcing.contains(&name.unmarked()),
        None => {
            (name.is_pair() || symbols.sojourn_state(name).is_some() || kernel.sum_named(name).is_some())
                && !kernel.values.contains_key(node)
        }
    };
    let nodes = postorder(&formulas, Expr::has_names).into_iter().filter(|node| !defined.contains(node));
    let open = nodes.filter_map(|node| {
        node.name()
            .filter(|name| is_open(node, name))
            .map(|name| if node.as_apply().is_some() { name.unmarked() } else { name.clone() })
    });
    let open: std::collections::BTreeSet<Name> = open.collect();
    let message = format!(
        "the file does not determine {}, so the result still holds {}",
        list(&open),
        if open.len() == 1 { "it" } else { "them" }
    );
    (!open.is_empty())
        .then(|| Diagnostic::warning(message).help("define them, or the densities q_ij that they follow from"))
}

/// A warning for each state whose probabilities add up to 1 with the file's laws, but not with others.
fn sums_in_particular_only(model: &Model, table: &[(Expr, Expr)]) -> Vec<Diagnostic> {
    let kernel = &model.kernel;
    let [mut any, mut particular] = [Setup::ANY_LAW, Setup::SAMPLED].map(|setup| Resolver::new(kernel, setup));
    let mut warning = |state: u32| {
        let row = kernel.full_rows(state).iter().find(|row| {
            let sum = Expr::sum(row.iter().map(Transition::probability));
            any.resolve(&sum).is_ok_and(|sum| sum.is_rational() && !sum.is_one())
                && particular.resolve(&sum).is_ok_and(|sum| sum.is_one())
        })?;
        let warning = Diagnostic::warning(format!(
            "the probabilities of state {state} sum to 1 for the file's laws, but not for all"
        ));
        let help = format!(
            "these formulas hold only for laws with {} = 1",
            Expr::sum(row.iter().map(Transition::probability))
        );
        Some(warning.at(kernel.symbols.mention(&row[0])?).help(help))
    };
    super::states_in(&Expr::sum(table.iter().map(|pair| pair.0.clone()))).into_iter().filter_map(&mut warning).collect()
}

pub fn solve(model: &Model, asked: &[Measure], request: Request, limits: &Limits) -> Outcome<Solution> {
    let kernel = &model.kernel;
    let mut solver = Solver {
        model,
        notation: Notation::new(kernel.symbols.is_discrete),
        author: Author::new(kernel),
        namer: Namer::new(model),
        shown: Vec::new(),
        determinants: Map::default(),
        request,
        limits,
        resolver: Resolver::new(
            kernel,
            if request.level == Level::Parameters { Setup::PARTICULAR } else { Setup::GENERAL },
        ),
        ring: Ring::new(limits.terms),
        totals: None,
        tabled: Map::default(),
    };
    let mut order = Vec::new();
    with_support(model, asked, &mut order);
    let mut solution = Solution { notation: solver.notation, level: request.level, ..Solution::default() };
    if request.level == Level::Distributions {
        solution.table = solver.table(&model.foundations(asked).1)?;
        solver.tabled = solution.table.iter().cloned().collect();
        solution.warnings.extend(sums_in_particular_only(model, &solution.table));
    }
    for measure in &order {
        // The work allowed is per measure.
        solver.ring.budget = crate::limits::Budget::new(limits.terms);
        solution.measures.push(solver.closed(measure, asked.iter().any(|other| other.name == measure.name))?);
    }
    if request.level == Level::Parameters {
        solution.measures.retain(|closed| closed.is_asked);
    }
    solver.share(&mut solution.measures);
    let before_steps = solver.namer.definitions.len();
    for measure in order.iter().filter(|_| request.steps) {
        if let Recipe::System(reading) = measure.recipe {
            solution.steps.push((measure.name.clone(), solver.steps(&measure.name, reading)));
        }
    }

    solution.definitions =
        solver.namer.definitions.iter().map(|(symbol, value, _)| (symbol.clone(), value.clone())).collect();
    let mut printed = Vec::new();
    printed.extend(
        solution
            .measures
            .iter()
            .flat_map(|closed| closed.fraction.clone())
            .chain(solution.table.iter().map(|pair| pair.1.clone())),
    );
    printed.extend(solver.shown);
    let needed: Set<Expr> = solution.needed_by(&printed).into_iter().map(|pair| pair.0).collect();
    // The steps define their own names where they use them.
    solution.definitions.truncate(before_steps);
    solution.definitions.retain(|pair| needed.contains(&pair.0));
    printed.extend(
        solution.definitions.iter().map(|pair| pair.1.clone()).chain(solution.table.iter().map(|pair| pair.0.clone())),
    );
    let tabled: Set<&Expr> = solution.table.iter().map(|pair| &pair.0).collect();
    let mut sums: Vec<(Expr, Expr)> = Vec::new();
    for node in postorder(&printed, Expr::has_names).into_iter().filter(|node| !tabled.contains(node)) {
        let Some(name) =
            node.as_symbol().filter(|name| name.primes > 0 || kernel.symbols.sojourn_state(name).is_none())
        else {
            continue;
        };
        sums.extend(kernel.sum_named(name).map(|sum| (node.clone(), Expr::sum(sum.iter().map(Transition::moment)))));
    }
    sums.sort_by(|a, b| a.0.name().cmp(&b.0.name()));
    printed.extend(sums.iter().map(|pair| pair.1.clone()));
    if matches!(request.level, Level::Distributions | Level::Parameters) {
        solution.warnings.extend(shortfall(model, &solution, request.level));
    }
    let (ours, own): (Vec<_>, Vec<_>) =
        sums.into_iter().partition(|pair| pair.0.name().is_some_and(|name| name.primes > 0));
    solution.definitions.extend(ours);
    solution.own_sums = own;

    let shown: Vec<&Expr> =
        postorder(&printed, Expr::has_names).into_iter().filter(|node| node.name().is_some()).collect();
    solution.introduced = solver.namer.names();
    let roles: Vec<(Expr, Role)> = solver
        .namer
        .definitions
        .into_iter()
        .filter(|named| needed.contains(&named.0))
        .map(|named| (named.0, named.2))
        .collect();
    solution.legend = legend::legend(model, &shown, &roles, &solver.totals.unwrap_or_default());
    let infinite = solution.measures.iter().filter(|closed| closed.fraction[0].is_infinite());
    solution.legend.extend(
        infinite
            .map(|closed| prose![closed.name.clone(), " is infinite, since failure is not certain."])
            .collect::<Vec<_>>(),
    );
    Ok(solution)
}
