//! The verdict on a formula, and for one that differs, everything that points at the slip.

use super::claims::{Checker, Claim, Reference};
use super::edits::{Repair, smallest_repair};
use super::faults::faults;
use super::grounds::{Basis, Grounds};
use super::helpers::{Leniency, Side};
use super::tree::Tree;
use super::{Finding, Verdict};
use crate::algebra::{Expr, Map, Name, Residue, Ring, Set};
use crate::diagnostic::{Diagnostic, Outcome, Span, list};
use crate::model::{Measure, Reading, Recipe, Transition, family_of};
use crate::render::{Block, Notation, Prose, prose};
use crate::solve::{Chain, Goal, Level, Plan, Request, Solution, shown_transforms, solve};
use crate::syntax::Syntax;

/// One way to read a claim: the leniency of its text, symbols that it takes for others, and words for that.
#[derive(Default)]
struct Interpretation {
    leniency: Leniency,
    renamed: Map<Expr, Expr>,
    remark: Option<Prose>,
}

impl<'a> Checker<'a> {
    fn side(&self, side: Side<'a>, leniency: Leniency) -> Outcome<Expr> {
        self.helpers.substituted(side.node(leniency), side.statement, leniency)
    }

    /// What the claim is compared with, still in measures and transforms of unknowns.
    pub(super) fn reference(&self, claim: &Claim<'a>, leniency: Leniency) -> Outcome<Expr> {
        let reference = match &claim.reference {
            Reference::Side(side) => self.side(*side, leniency)?,
            Reference::FromFunction(key) => {
                self.helpers.by_function(key, leniency).unwrap_or_else(|| Ok(key.clone()))?
            }
            Reference::Formula(formula) => formula.clone(),
        };
        // Some papers keep the star on a measure after the limit.
        let starred = reference
            .as_apply()
            .filter(|_| claim.subject.written().as_name().is_some())
            .and_then(|(name, _)| self.model.measures.get(&name.unmarked()));
        let is_constant = || {
            self.side(claim.side, leniency)
                .is_ok_and(|side| self.helpers.meaning(&side).is_ok_and(|side| !side.has_frequency()))
        };
        Ok(starred.filter(|_| is_constant()).map_or(reference, |measure| Expr::symbol(measure.name.clone())))
    }

    /// The claim and the truth, in the model's own symbols.
    fn meanings(&self, claim: &Claim<'a>, leniency: Leniency) -> Outcome<[Expr; 2]> {
        Ok([
            self.helpers.meaning(&self.side(claim.side, leniency)?)?,
            self.helpers.meaning(&self.reference(claim, leniency)?)?,
        ])
    }

    pub(super) fn holds_as_written(&self, claim: &Claim<'a>, grounds: &mut Grounds<'a>) -> bool {
        self.meanings(claim, Leniency::default())
            .and_then(|[own, truth]| grounds.compare(&own, &truth))
            .is_ok_and(|found| found.is_some())
    }

    /// The totals of forcing terms that nothing defines, each with its state.
    fn undefined_totals(&self, grounds: &Grounds) -> Vec<(Expr, u32, Vec<Transition>)> {
        let kernel = &self.model.kernel;
        let rows = self.model.systems.iter().flat_map(|system| &system.rows);
        let totals = rows.filter_map(|row| {
            Some((
                kernel.symbols.total(
                    row.forcing
                        .as_apply()
                        .map(|(name, _)| name)
                        .filter(|name| kernel.place_of(name).is_none() && !name.bar)?,
                ),
                row.state,
                row.transitions(),
            ))
        });
        totals
            .filter(|total| !grounds.conventions.contains_key(&total.0) && !kernel.values.contains_key(&total.0))
            .collect()
    }

    fn interpretations(&self, claimed: &Expr, truth: &Expr, grounds: &Grounds) -> Vec<Interpretation> {
        let (kernel, symbols) = (&self.model.kernel, &self.model.kernel.symbols);
        let notation = Notation::new(symbols.is_discrete);
        let mut all = vec![Interpretation::default()];
        // Where the file tells nothing of a state's direct exits, a paper's μ_i can only be the time of the whole row.
        let is_open = |state: &&u32| {
            kernel.sum_named(&symbols.sojourn_name(**state)).is_none()
                && kernel.place_of(&symbols.sojourn_name(**state)).is_none()
                && kernel.full_rows(**state).len() == 1
                && !kernel.has_density(&kernel.full_rows(**state)[0][0])
        };
        let whole_rows = symbols
            .states
            .iter()
            .filter(is_open)
            .map(|state| (kernel.row_time(&kernel.full_rows(*state)[0]), symbols.sojourn(*state)));
        let whole_rows: Vec<(Expr, Expr)> =
            whole_rows.filter(|(time, _)| truth.contains(time) && !claimed.contains(time)).collect();
        let totals: Vec<_> = self
            .undefined_totals(grounds)
            .into_iter()
            .filter(|total| truth.contains(&total.0) && !claimed.contains(&total.0))
            .collect();
        for as_whole_row in [false, true].into_iter().take(1 + usize::from(!totals.is_empty())) {
            let time = |(total, state, row): &(Expr, u32, Vec<Transition>)| {
                (
                    total.clone(),
                    if as_whole_row {
                        kernel.row_time(row).substitute(&whole_rows.iter().cloned().collect())
                    } else {
                        symbols.sojourn(*state)
                    },
                )
            };
            let renamed: Vec<(Expr, Expr)> = whole_rows.iter().cloned().chain(totals.iter().map(time)).collect();
            let pairs = Prose::list(
                renamed.iter().map(|(ours, theirs)| prose![notation.math(theirs), " for ", notation.math(ours)]),
            );
            let remark = Some(prose!["The file does not say otherwise, so this reads ", pairs, "."]);
            all.extend((!renamed.is_empty()).then(|| Interpretation {
                renamed: renamed.into_iter().collect(),
                remark,
                ..Interpretation::default()
            }));
        }
        if self.model.claims.iter().any(|statement| statement.other_reading.is_some()) {
            let remark =
                Some("This takes the other reading of an ambiguous division; brackets would settle it.".into());
            all.push(Interpretation {
                leniency: Leniency { other_slashes: true, ..Leniency::default() },
                remark,
                ..Interpretation::default()
            });
        }
        if kernel.delay > 0 {
            let remark = Some("This counts the step that each transition takes as part of its transform.".into());
            all.push(Interpretation {
                leniency: Leniency { delay_inside: true, ..Leniency::default() },
                remark,
                ..Interpretation::default()
            });
        }
        all
    }

    /// A transform or a time to failure as Cramer's rule gives it, with no row sum used.
    fn by_determinants(&self, reference: &Expr) -> Option<Expr> {
        let (measure, level) = self.subject_measure(reference)?;
        let Recipe::System(reading) = measure.recipe else { return None };
        let chain = if level == Some(Level::Transforms) {
            Chain::of_transforms(self.model, reading.system, reading.start)
        } else {
            Chain::of(self.model, reading)
        };
        let is_plain = chain.goal == Goal::Total && chain.closed_classes().is_empty();
        Some(Plan::new(&chain.without_row_sums(), self.limits.terms).ok().filter(|_| is_plain)?.nested())
    }

    /// The measure that `reference` is, or whose transform it is.
    fn subject_measure(&self, reference: &Expr) -> Option<(Measure, Option<Level>)> {
        let (model, name) = (self.model, reference.name()?);
        let Some((_, at)) = reference.as_apply() else { return Some((model.measures.get(name)?.clone(), None)) };
        let system = model
            .systems
            .iter()
            .position(|system| system.family == family_of(name))
            .filter(|_| name.primes == 0 && *at == Expr::frequency())?;
        let recipe = Recipe::System(Reading { system, start: name.number()?, shape: model.systems[system].shape });
        Some((Measure { name: name.unmarked(), recipe, span: Span::default() }, Some(Level::Transforms)))
    }

    pub(super) fn formula(&self, claim: &Claim<'a>, grounds: &mut Grounds<'a>) -> Outcome<Finding> {
        let (written, reference) =
            (self.side(claim.side, Leniency::default())?, self.reference(claim, Leniency::default())?);
        if let Some(stranger) =
            [&written, &reference].into_iter().flat_map(Expr::named_nodes).find(|node| !self.helpers.is_known(node))
        {
            let place =
                self.helpers.places_of(claim.side, &|node| node == stranger).first().copied().unwrap_or_default();
            let mut finding = Finding::undecided(&self.helpers.lacking(stranger).at(place));
            let repair =
                self.helpers.meaning(&reference).ok().and_then(|truth| self.repair(claim.side, &truth, grounds));
            finding.add_repair(repair.filter(|repair| repair.span == place));
            return Ok(finding);
        }
        if written.has_time()
            && [&written, &reference]
                .iter()
                .flat_map(|side| side.named_nodes())
                .any(|node| node.name().is_some_and(|name| self.model.kernel.symbols.is_unknown(name)))
        {
            return Err(
                Diagnostic::error("a solution in time cannot be checked").help("`sojourn curve` gives its values")
            );
        }
        if self.model.is_parameter(&reference) && !self.model.kernel.values.contains_key(&reference) {
            return Err(Diagnostic::error(format!(
                "the model uses {reference}, but has no relations or formula for it"
            )));
        }
        let [claimed, truth] = self.meanings(claim, Leniency::default())?;
        let interpretations = self.interpretations(&claimed, &truth, grounds);
        for interpretation in &interpretations {
            let [own, right] = match interpretation.leniency == Leniency::default() {
                true => [&claimed, &truth].map(|side| {
                    if interpretation.renamed.is_empty() {
                        side.clone()
                    } else {
                        side.substitute(&interpretation.renamed)
                    }
                }),
                false => self.meanings(claim, interpretation.leniency)?,
            };
            let Some((mut basis, is_numerical)) = grounds.compare(&own, &right)? else { continue };
            if basis == Basis::RowSums
                && self.by_determinants(&reference).is_some_and(|plain| {
                    plain.substitute(&grounds.conventions).same_value(&own.substitute(&grounds.conventions))
                })
            {
                basis = Basis::Identically;
            }
            let mut finding = Finding::new(
                Verdict::Holds,
                format!(
                    "{}{}.",
                    basis.words(),
                    if is_numerical { " (to 10 digits at three random points)" } else { "" }
                ),
            );
            let used = grounds
                .conventions
                .keys()
                .filter(|total| {
                    own.contains(total) != right.contains(total) || basis > Basis::Identically && right.contains(total)
                })
                .filter_map(Expr::name)
                .filter(|name| self.model.kernel.place_of(name).is_none())
                .min();
            finding.reasons.extend(used.map(|name| {
                prose![
                    "The file does not define ",
                    Name::indexed(&name.stem, "i"),
                    ", so ",
                    crate::render::Math::call(
                        Name::indexed(&name.stem, "i").transformed(0),
                        Notation::new(self.model.kernel.symbols.is_discrete).origin()
                    ),
                    " is read as ",
                    Name::indexed(&self.model.kernel.symbols.sojourn_name(0).stem, "i"),
                    "."
                ]
            }));
            finding.reasons.extend(interpretation.remark.clone());
            return Ok(finding);
        }
        // The reading that leaves the claim the fewest faults to answer for.
        let renamed =
            interpretations.into_iter().nth(1).map(|interpretation| interpretation.renamed).unwrap_or_default();
        self.require_determined(&claimed, &truth, &renamed, grounds)?;
        Ok(self.explain(claim, &claimed, &truth.substitute(&renamed), &renamed, grounds))
    }

    /// A claim in rates cannot be judged if the model leaves its probabilities open.
    fn require_determined(
        &self,
        claimed: &Expr,
        truth: &Expr,
        renamed: &Map<Expr, Expr>,
        grounds: &mut Grounds<'a>,
    ) -> Outcome<()> {
        let (kernel, symbols) = (&self.model.kernel, &self.model.kernel.symbols);
        let is_open = |node: &&Expr| {
            node.name().is_some_and(|name| {
                name.is_pair()
                    || symbols.sojourn_state(name).is_some()
                    || kernel.sum_named(name).is_some()
                    || symbols.forcing.contains(&name.unmarked())
            })
        };
        let (own, right) = (grounds.apply(Basis::Particular, claimed)?, grounds.apply(Basis::Particular, truth)?);
        let is_in_rates = |side: &Expr| side.named_nodes().iter().any(|node| !is_open(node));
        let only_in = |side: &Expr, other: &Expr| {
            side.named_nodes()
                .into_iter()
                .filter(is_open)
                .filter(|node| !other.contains(node))
                .cloned()
                .collect::<Vec<Expr>>()
        };
        let mut open = match (is_in_rates(claimed), is_in_rates(truth)) {
            (true, false) => only_in(&right, &own),
            (false, true) => only_in(&own, &right),
            _ => Vec::new(),
        };
        open.extend(renamed.keys().filter(|node| node.as_apply().is_some()).cloned());
        let open: std::collections::BTreeSet<Name> =
            open.iter().filter_map(Expr::name).map(|name| Name { stars: 0, ..name.clone() }).collect();
        if open.is_empty() {
            Ok(())
        } else {
            Err(Diagnostic::error(format!("the file does not define {}", list(open))))
        }
    }

    fn repair(&self, side: Side<'a>, truth: &Expr, grounds: &mut Grounds<'a>) -> Option<Repair> {
        let (model, kernel) = (self.model, &self.model.kernel);
        let written = self.side(side, Leniency::default()).ok()?;
        let is_stieltjes = self.writes_stieltjes(side);
        let in_probabilities = written
            .named_nodes()
            .iter()
            .any(|node| node.name().is_some_and(|name| name.is_pair() || kernel.symbols.sojourn_state(name).is_some()));
        let in_rates = (!in_probabilities)
            .then(|| crate::transform::Resolver::new(kernel, crate::transform::Setup::GENERAL).resolve(truth).ok())
            .flatten();
        let sojourns = kernel
            .symbols
            .states
            .iter()
            .map(|state| kernel.symbols.sojourn(*state))
            .filter(|_| !written.has_frequency());
        let pairs = kernel.symbols.transitions().map(|transition| {
            if written.has_frequency() {
                Expr::apply(transition.name("q").transformed(0), Expr::frequency())
            } else {
                transition.probability()
            }
        });
        let others: Vec<Expr> =
            if in_probabilities { sojourns.chain(pairs).collect() } else { model.parameters(&model.measures.list) };
        let (mut seen, frequency) = (Set::default(), written.has_frequency().then(Expr::frequency));
        let own = written.named_nodes().into_iter().filter(|node| self.helpers.is_known(node));
        let in_sojourns = truth.substitute(&grounds.conventions);
        let right = in_rates.as_ref().unwrap_or(&in_sojourns).named_nodes().into_iter().filter(|node| !node.has_time());
        let pool: Vec<&Expr> =
            own.chain(right).chain(&frequency).chain(&others).filter(|node| seen.insert(*node)).take(400).collect();
        [Basis::RowSums, Basis::Kernel, Basis::Particular].into_iter().find_map(|basis| {
            let mut value_of = |formula: &Expr| {
                self.helpers
                    .meaning(formula)
                    .and_then(|meaning| grounds.apply(basis, &meaning))
                    .map_or(Residue::UNDEFINED, |value| value.fingerprint())
            };
            let pool: Vec<(Expr, Residue)> =
                pool.iter().map(|node| (shown_transforms(node, is_stieltjes), value_of(node))).collect();
            smallest_repair(&Tree::new(&self.helpers, side, value_of(truth), &mut value_of)?, &pool, self.source)
        })
    }

    fn writes_stieltjes(&self, side: Side<'a>) -> bool {
        let mut found = false;
        self.helpers
            .visit(side, &mut Vec::new(), &mut |node, _| found |= node.head().is_some_and(|name| name.stem == "Q"));
        found && !self.model.kernel.symbols.is_discrete
    }

    /// The model's own formula for what the claim is about, in the terms that the claim uses.
    fn right_formula(&self, reference: &Expr, claimed: &Expr) -> Option<Solution> {
        let (model, symbols) = (self.model, &self.model.kernel.symbols);
        let has = |test: &dyn Fn(&Expr, &Name) -> bool| {
            claimed.named_nodes().into_iter().any(|node| node.name().is_some_and(|name| test(node, name)))
        };
        let in_rates = if has(&|node, _| node.as_apply().is_some()) { Level::Distributions } else { Level::Parameters };
        let in_probabilities = has(&|_, name| {
            name.is_pair() || symbols.sojourn_state(name).is_some() || model.measures.get(name).is_some()
        });
        let (measure, level) = match self.subject_measure(reference) {
            Some((measure, level)) => {
                (measure, level.unwrap_or(if in_probabilities { Level::Probabilities } else { in_rates }))
            }
            None => (
                Measure {
                    name: reference.as_symbol()?.clone(),
                    recipe: Recipe::Formula(reference.clone()),
                    span: Span::default(),
                },
                in_rates,
            ),
        };
        let limits = crate::limits::Limits { terms: self.limits.terms.min(20_000), ..*self.limits };
        solve(model, &[measure], Request { level, ..Request::default() }, &limits).ok()
    }

    /// The numerator and the denominator of a side that is written as a fraction, each with its title.
    fn fraction(&self, side: Side<'a>) -> Option<[(Expr, Prose); 2]> {
        let node = side.written().unbracketed();
        if let Some(key) = node.head().and_then(|_| self.helpers.scope(side.statement).lower(node).ok()) {
            return self.fraction(*self.helpers.definitions.get(&key)?);
        }
        let part = |i: usize, title: &str| {
            let part = matches!(node.syntax, Syntax::Quotient).then(|| &node.args[i])?;
            let title = if part.unbracketed().head().is_some()
                && self.helpers.scope(side.statement).lower(part).is_ok_and(|key| !self.helpers.is_known(&key))
            {
                self.subject(part, side.statement).0
            } else {
                title.into()
            };
            Some((
                self.helpers
                    .meaning(&self.helpers.substituted(part, side.statement, Leniency::default()).ok()?)
                    .ok()?,
                title,
            ))
        };
        Some([part(0, "the numerator")?, part(1, "the denominator")?])
    }

    fn explain(
        &self,
        claim: &Claim<'a>,
        claimed: &Expr,
        truth: &Expr,
        renamed: &Map<Expr, Expr>,
        grounds: &mut Grounds<'a>,
    ) -> Finding {
        let (kernel, is_stieltjes) = (&self.model.kernel, self.writes_stieltjes(claim.side));
        let earlier = if let Reference::Side(side) = claim.reference {
            Some(side).filter(|side| !std::ptr::eq(side.statement, claim.side.statement))
        } else {
            None
        };
        let opening = match (&claim.reference, earlier) {
            (Reference::FromFunction(_), _) => "it does not follow from the function printed for it.".into(),
            (_, Some(side)) => {
                format!("it is not equal to its form on line {}.", self.source.line(side.statement.span))
            }
            _ if self.agrees_at_values(claimed, truth, grounds) => {
                "it is right at the file's numbers, but not as a formula.".into()
            }
            _ => "it does not follow from the relations.".into(),
        };
        let mut finding = Finding::new(Verdict::Differs, opening);
        let [reference, written] =
            [self.reference(claim, Leniency::default()), self.side(claim.side, Leniency::default())]
                .map(|side| side.unwrap_or_else(|_| Expr::undefined()));
        let solution = self.right_formula(&reference, &written);
        let own_form = solution.as_ref().and_then(|solution| Some(solution.written_out(solution.measures.last()?)));
        let totals = grounds.conventions.clone();
        let canonical = |formula: &Expr| {
            formula
                .substitute(&totals)
                .rewrite(|node| match node.as_symbol()? {
                    name if !name.is_pair()
                        && kernel.sum_named(name).is_none()
                        && kernel.symbols.sojourn_state(name).is_none() =>
                    {
                        kernel.values.get(node).map(|definition| definition.value.clone()).filter(Expr::has_names)
                    }
                    name if name.stars > 0 => Some(Expr::apply(name.with_stem("q").transformed(0), Expr::frequency())),
                    name => Some(kernel.row_time(kernel.sum_named(name)?)),
                })
                .substitute(renamed)
        };
        // A single probability or mean has no numerator of its own to be at fault.
        let (sides, titles, right) = match (
            self.fraction(claim.side).filter(|_| self.subject_measure(&reference).is_some()),
            own_form.filter(|form| self.model.measures_in(&form[0]).is_empty()),
        ) {
            (Some([above, below]), Some(right)) => ([above.0, below.0], vec![above.1, below.1], right),
            (_, right) => (
                [claimed.clone(), Expr::one()],
                vec!["the claim".into()],
                [right.map_or(truth.clone(), |[top, bottom]| top / bottom), Expr::one()],
            ),
        };
        let found = faults(
            grounds,
            &sides.map(|side| canonical(&side)),
            &right.map(|side| canonical(&side)),
            &titles,
            is_stieltjes,
        );
        finding.reasons.extend(found.sentences);
        let repair = self.repair(claim.side, truth, grounds).or_else(|| self.repair(earlier?, claimed, grounds));
        let entries =
            [Some(claim.side), earlier].into_iter().flatten().flat_map(|side| self.wrong_entries(side, grounds));
        let (sentences, entry_marks): (Vec<Prose>, Vec<(Span, String)>) = entries.unzip();
        finding.reasons.extend(sentences);
        finding.reasons.extend(grounds.witness(claimed, truth));
        finding.add_repair(repair.filter(|repair| {
            entry_marks.is_empty() || entry_marks.iter().any(|mark| mark.0.to(repair.span) == mark.0)
        }));
        if !finding.is_repaired {
            finding.marks = entry_marks;
            finding.marks.extend(self.wrong_terms(claim.side, &found.wrong_times, &canonical));
        }
        let notation = Notation::new(kernel.symbols.is_discrete);
        finding.right_formula = match solution {
            Some(solution) => solution
                .measures
                .iter()
                .flat_map(|closed| solution.lines_of(closed))
                .chain(
                    solution.equations(
                        &solution
                            .measures
                            .last()
                            .map(|closed| solution.needed_by(&closed.fraction))
                            .unwrap_or_default()
                            .into_iter()
                            .filter(|pair| self.model.measures_in(&pair.0).is_empty())
                            .collect::<Vec<_>>(),
                    ),
                )
                .collect(),
            None => {
                let left = self.helpers.scope(claim.subject.statement).lower(claim.subject.written()).ok();
                let right = Some(if left.as_ref() == Some(truth) { grounds.widest(truth) } else { truth.clone() })
                    .map(|truth| Ring::tidy(&truth))
                    .filter(|right| {
                        right.length() <= 400 && right.named_nodes().iter().all(|node| self.helpers.is_known(node))
                    });
                left.zip(right)
                    .map(|sides| {
                        Block::Equation(
                            [sides.0, sides.1]
                                .iter()
                                .map(|side| notation.math(&shown_transforms(side, is_stieltjes)))
                                .collect(),
                        )
                    })
                    .into_iter()
                    .collect()
            }
        };
        finding
    }

    fn agrees_at_values(&self, claimed: &Expr, truth: &Expr, grounds: &Grounds) -> bool {
        let mut resolver = crate::transform::Resolver::new(&self.model.kernel, crate::transform::Setup::VALUES)
            .with(grounds.point.iter().cloned());
        let [own, right] = [claimed, truth].map(|side| {
            resolver
                .resolve(side)
                .ok()
                .filter(|value| !value.has_names() && !value.has_frequency() && !value.has_time())
        });
        own.zip(right).is_some_and(|(own, right)| crate::numeric::equal_values(&own, &right) == Some(true))
    }

    /// The places of the mean times whose terms are wrong, each in its own side of the fraction.
    fn wrong_terms(
        &self,
        side: Side<'a>,
        wrong_times: &[Vec<Expr>; 2],
        canonical: &dyn Fn(&Expr) -> Expr,
    ) -> Vec<(Span, String)> {
        let node = side.written().unbracketed();
        let mut marks = Vec::new();
        for (i, times) in wrong_times.iter().enumerate().filter(|(_, times)| !times.is_empty()) {
            let part = if matches!(node.syntax, Syntax::Quotient) { &node.args[i] } else { node };
            let helper = self
                .helpers
                .scope(side.statement)
                .lower(part)
                .ok()
                .and_then(|key| self.helpers.definitions.get(&key).copied());
            let places = self.helpers.places_of(helper.unwrap_or(side), &|node| times.contains(&canonical(node)));
            marks.extend(
                places
                    .into_iter()
                    .filter(|place| helper.is_some() || part.span.to(*place) == part.span)
                    .map(|place| (place, String::new())),
            );
        }
        marks.truncate(12);
        marks
    }
}

impl Finding {
    fn add_repair(&mut self, repair: Option<Repair>) {
        if let Some(Repair { span, words, .. }) = repair {
            let parts =
                words.split('`').enumerate().map(|(i, part)| if i % 2 == 1 { Prose::quote(part) } else { part.into() });
            self.reasons.push(prose!["One change makes it hold: ", Prose::joined(parts, ""), "."]);
            (self.marks, self.is_repaired) = (vec![(span, words)], true);
        }
    }
}
