//! Writes each measure at the level asked for.

use super::naming::Namer;
use super::phrasing::Phrasing;
use super::transforms::by_powers_of_frequency;
use super::transforms::{determinants, shown_chain, unknown_transform};
use super::{Author, Closed, Level, Request, exact, totals_as_sojourns};
use crate::diagnostic::{Diagnostic, Outcome, Placed, SolverProblem};
use crate::engine::chain::{Chain, Plan, Split, take_limits};
use crate::math::algebra::{Expr, Fraction, Function, Map, Op, Rational, Ring, Set, postorder};
use crate::math::names::{Name, Part, Transition};
use crate::math::work::{Allowance, Exceeded};
use crate::model::Shape;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model, Reading, Recipe};

/// A longer fraction in g*(·) reads worse than the formula in p_ij with a table of those.
const LONGEST_IN_DISTRIBUTIONS: usize = 100;
/// A longer numerator or denominator gets a line of its own.
pub const LONGEST_IN_FRACTION: usize = 16;

/// The state that the measures of one solution share.
pub(super) struct Solver<'a> {
    pub model: &'a Model,

    pub author: Author<'a>,
    pub namer: Namer,
    pub phrasing: Phrasing,
    /// The formulas printed in the steps.
    pub shown: Vec<Expr>,
    /// The name of each D(s) that the steps have expanded.
    pub determinants: Map<Expr, Name>,
    pub request: Request,
    limits: &'a Allowance,
    resolver: Resolver<'a>,
    ring: Ring,
    pub totals: Option<Map<Expr, Expr>>,
    /// Each probability and mean time in g*(·).
    tabled: Map<Expr, Expr>,
}

fn quotient(value: &Expr) -> [Expr; 2] {
    let (top, bottom) = value.as_quotient();
    [top, bottom]
}

impl<'a> Solver<'a> {
    pub fn new(model: &'a Model, request: Request, limits: &'a Allowance) -> Self {
        let kernel = &model.kernel;
        Self {
            model,

            author: Author::new(kernel),
            namer: Namer::new(model),
            phrasing: Phrasing::of(kernel),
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
        }
    }

    /// The chain, with μ_i for each total of a forcing term that equals it.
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
                *value = self.namer.define(value, Part::Shared);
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
        let kernel = &self.model.kernel;
        let matrices = formula.nodes().into_iter().filter(|node| node.as_call(Function::Matrix).is_some());
        let mut names: Map<Expr, Expr> =
            matrices.map(|matrix| (matrix.clone(), self.namer.define(matrix, Part::Shared))).collect();
        let formula = &if names.is_empty() { formula.clone() } else { formula.substitute(&std::mem::take(&mut names)) };
        for node in postorder(std::slice::from_ref(formula), |node| !node.is_binder()) {
            match node.as_apply().filter(|(name, at)| {
                name.primes == 1 && **at == kernel.time.origin() && name.is_density() && !name.is_transition()
            }) {
                Some((law, _)) => {
                    let name = Name::indexed("m", format!("{}{}", law.stem, law.index));
                    let sign = Expr::number(if kernel.time.is_discrete() { 1 } else { -1 }.into());
                    names.extend(
                        self.namer.is_free(&name).then(|| {
                            (node.clone(), &sign * self.namer.define_as(|_| name, &(&sign * node), Part::Mean))
                        }),
                    );
                }
                None if node.is_binder() => _ = names.insert(node.clone(), self.namer.define(node, Part::Integral)),
                None => {}
            }
        }
        if names.is_empty() { formula.clone() } else { formula.substitute(&names) }
    }

    fn written(&self, ring: &Ring, fraction: &Fraction) -> Result<[Expr; 2], Exceeded> {
        let (top, bottom) = if self.request.expand { ring.expanded(fraction)? } else { ring.factored(fraction) };
        Ok(if self.request.expand { [top, bottom] } else { self.phrasing.phrased([top, bottom]) })
    }

    fn in_rates(&mut self, measure: &Measure, reading: Reading) -> Outcome<[Expr; 2]> {
        let general = Chain::without_relations(self.model, reading, &mut self.resolver, self.limits)?
            .unwrap_or_else(|| Chain::of(self.model, reading));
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
        if !self.request.is_staged
            && (self.request.level == Level::Parameters || self.request.expand || self.model.is_from_equations())
        {
            let fraction = lowest_terms(&split, &mut self.ring, measure)?;
            self.ring.define(Expr::symbol(measure.name.clone()), fraction.clone());
            return Ok(self.written(&self.ring, &fraction)?);
        }
        let moves = |chain: &Chain| {
            chain.links.iter().map(|link| link.moves.len() + usize::from(!link.leak.is_zero())).sum::<usize>()
        };
        // The formula in p_ij holds only if no transition has turned out impossible.
        let has_rows = self.model.systems[reading.system].require_rows().is_ok();
        let tabled = if has_rows && moves(&chain) == moves(&general) {
            self.in_probabilities(reading)?
        } else {
            self.by_parts(&chain, Self::nested)?
        };
        if self.request.is_staged {
            return Ok(tabled);
        }
        let mut ring = Ring::new(8 * LONGEST_IN_DISTRIBUTIONS);
        let short = lowest_terms(&split, &mut ring, measure)
            .ok()
            .filter(|fraction| fraction.term_count() <= LONGEST_IN_DISTRIBUTIONS);
        let short = short
            .and_then(|fraction| self.written(&ring, &fraction).ok())
            .map(|sides| sides.map(|side| self.author.polished(&side)));
        let length = |[top, bottom]: &[Expr; 2]| top.length().saturating_add(bottom.length());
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
        let measures: Vec<Expr> =
            self.model.measures_in(&value).iter().map(|measure| Expr::symbol(measure.name.clone())).collect();
        let rests_on_measures = !measures.is_empty();
        if self.request.is_in_lowest_terms() || (self.request.expand && !rests_on_measures) {
            let fraction = self.ring.fraction(&value).and_then(|fraction| self.ring.lowest_terms(fraction))?;
            self.ring.define(Expr::symbol(measure.name.clone()), fraction.clone());
            if self.request.expand || !rests_on_measures {
                return Ok(self.written(&self.ring, &fraction)?);
            }
            let is_cost =
                |node: &&Expr| !measures.iter().any(|measure| measure == *node || self.ring.depends_on(measure, node));
            let costs: Vec<Expr> = value.named_nodes().into_iter().filter(is_cost).cloned().collect();
            return Ok(self.ring.grouped(&fraction, &costs).into());
        }
        Ok(quotient(&if rests_on_measures { value } else { self.author.polished(&Ring::tidy(&value)) }))
    }

    /// One measure at the level asked for.
    pub fn closed(&mut self, measure: &Measure, is_asked: bool) -> Outcome<Closed> {
        // The work allowed is per measure.
        self.ring.budget = self.limits.budget();
        let (model, mut left) = (self.model, Expr::symbol(measure.name.clone()));
        if let Some(reading) = measure.reading().filter(|_| self.request.level != Level::Parameters) {
            model.systems[reading.system].require_rows()?;
        }
        let fraction = match (&measure.recipe, self.request.level) {
            (Recipe::Formula(formula), Level::Transforms) => quotient(formula),
            (Recipe::Formula(formula), _) => self.of_formula(measure, formula)?,
            (Recipe::System(reading), Level::Transforms) if model.is_from_equations() => {
                let system = &model.systems[reading.system];
                let mut fraction = exact::transform_in_rates(
                    model,
                    reading.system,
                    reading.start,
                    &mut self.resolver,
                    self.limits,
                    &mut self.ring,
                )?;
                left = unknown_transform(model, system, reading.start);
                if system.shape == Shape::Passage {
                    self.ring.define(left.clone(), fraction);
                    let reliability = self.ring.fraction(&((Expr::one() - left) / model.kernel.time.small()))?;
                    (left, fraction) = (
                        Expr::apply(Name::new("R").transformed(0), Expr::frequency()),
                        self.ring.lowest_terms(reliability)?,
                    );
                }
                self.written(&self.ring, &fraction)?
                    .map(|side| self.with_named_integrals(&by_powers_of_frequency(&side)))
            }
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
            Recipe::System(reading) => Some(reading),
            Recipe::Formula(_) => None,
        };
        Ok(Closed { name: measure.name.clone(), left, fraction, titles: [None, None], is_asked, reading })
    }

    /// Every probability, moment and mean time of the systems, as far as the file determines them.
    pub fn table(&mut self, systems: &Set<usize>) -> Outcome<Vec<(Expr, Expr)>> {
        let (model, kernel) = (self.model, &self.model.kernel);
        let rows = || (0..model.systems.len()).filter(|i| systems.contains(i)).flat_map(|i| &model.systems[i].rows);
        let states: std::collections::BTreeSet<u32> = rows().map(|row| row.state).collect();
        let mut transitions: Vec<&Transition> = states.iter().flat_map(|state| kernel.graph.exits_of(*state)).collect();
        transitions.sort();
        let times = |state: &u32| {
            std::iter::once(kernel.means.sojourn(*state))
                .chain(kernel.graph.full_rows(*state).iter().map(|row| kernel.means.row_time(row)))
        };
        let known = self.totals.get_or_insert_with(|| totals_as_sojourns(model)).clone();
        let totals = rows()
            .map(|row| kernel.forcing_transform(&row.forcing, &kernel.time.origin()))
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
            // The chance of staying gives a sojourn time by one integral, where its exits may need several.
            let state = symbol.as_symbol().filter(|name| name.primes == 0).and_then(Name::sojourn_state);
            let staying = state.and_then(|state| kernel.means.staying.get(&state)).map(|name| kernel.time.total(name));
            let other = staying
                .filter(|total| known.get(total) == Some(&symbol))
                .and_then(|total| self.resolver.resolve(&total).ok());
            let integrals = |formula: &Expr| formula.nodes().into_iter().filter(|node| node.is_binder()).count();
            let value = other.filter(|other| (1..integrals(&value)).contains(&integrals(other))).unwrap_or(value);
            if value != symbol {
                let value = self.with_named_integrals(&value);
                let fraction = Ring::reduced(&value, 300)
                    .map(|sides| self.phrasing.phrased(sides.into()))
                    .map(|[top, bottom]| self.author.polished(&top) / bottom);
                table.push((
                    symbol,
                    fraction.filter(|fraction| fraction.length() <= 3 * value.length() / 2).unwrap_or(value),
                ));
            }
        }
        self.tabled = table.iter().cloned().collect();
        Ok(table)
    }
}

fn no_limit(measure: &Measure) -> Diagnostic {
    SolverProblem::ZeroDenominator { measure: measure.name.clone() }.at(measure.span)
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
