//! Tells the claims from the helpers among the published equations, and gives each claim its verdict.

use super::Submission;
use super::finding::{Reason, Title};
use super::grounds::Grounds;
use super::helpers::{Helpers, Leniency, Side};
use super::{Finding, Verdict};
use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, Placed, Problem, Warning};
use crate::engine::chain::reading_formula;
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, family_of};
use crate::math::notation::{Dialect, Infix, Math, Notation};
use crate::math::work::Allowance;
use crate::model::{Model, Reading};
use crate::syntax::conventions::{is_usual_mean_life, may_be_misspelt, usual_determinant};
use crate::syntax::formula::Printed;
use crate::syntax::read::bare;
use crate::syntax::read::{Manuscript, is_general_rule};
use crate::syntax::{Node, Source, Statement};

/// What a side of a claim is compared with.
#[derive(Clone)]
pub enum Reference<'a> {
    Side(Side<'a>),
    /// N(0), as it follows from the printed N(s).
    FromFunction(Expr),
    /// A formula in the model's own kernel.
    Formula(Expr),
}

/// One equality that is to be judged.
#[derive(Clone)]
pub struct Claim<'a> {
    /// The side that names it.
    pub subject: Side<'a>,
    pub reference: Reference<'a>,
    pub side: Side<'a>,
}

/// The claims of one file, while they are being judged.
pub struct Checker<'a> {
    pub manuscript: &'a Manuscript,
    pub model: &'a Model,
    pub source: &'a Source,
    pub limits: &'a Allowance,
    pub helpers: Helpers<'a>,
    has_impossible_transition: bool,
    /// The formulas that are claimed for each quantity.
    pub printed_formulas: Vec<(Expr, Side<'a>)>,
    /// The side that names each helper where it is first defined.
    introduced: Vec<(Expr, Side<'a>)>,
}

fn sides(statement: &Statement) -> impl Iterator<Item = Side<'_>> + Clone {
    (0..statement.sides.len()).map(move |position| Side { statement, position })
}

fn is_bare(side: &Side) -> bool {
    side.written().unbracketed().head().is_some()
}

impl<'a> Checker<'a> {
    pub fn new(manuscript: &'a Manuscript, submission: Submission<'a>) -> Self {
        let Submission { source, limits, has_impossible_transition, .. } = submission;
        Self {
            has_impossible_transition,
            manuscript,
            model: &manuscript.model,
            source,
            limits,
            helpers: Helpers::new(manuscript, limits),
            printed_formulas: Vec::new(),
            introduced: Vec::new(),
        }
    }

    /// The side as it is printed, and as JSON spells it.
    pub fn subject(&self, node: &'a Node, statement: &'a Statement) -> (Title, String) {
        let notation = Notation::new(self.model.kernel.time.is_discrete());
        let lowered = self.helpers.scope(statement).lower(node);
        let starred = node
            .as_name()
            .filter(|name| name.stars > 0 && !self.model.is_from_equations())
            .and_then(|name| self.model.measures.get(&name.unmarked()));
        if let Some(measure) = starred.or_else(|| self.measure_of_limit(lowered.as_ref().ok()?)) {
            return (Title::Math(measure.name.clone().into()), measure.name.ascii());
        }
        if let Some(written) = node.head().filter(|name| self.manuscript.glossary.shares.contains_key(&bare(name))) {
            let at = node.args.first().map(|at| self.source.quote(at.span));
            let call = |at: &String| {
                Math::call(
                    written.clone(),
                    if at.starts_with(char::is_numeric) { Math::Number(at.clone()) } else { Math::letter(at) },
                )
            };
            let key = format!("{}{}", written.ascii(), at.as_ref().map(|at| format!("({at})")).unwrap_or_default());
            return (Title::Math(at.as_ref().map_or_else(|| written.clone().into(), call)), key);
        }
        match lowered {
            Ok(formula) if formula.length() <= 12 && !(self.model.is_from_equations() && node.head().is_none()) => {
                let shown = match (node.as_call(), notation.math(&formula)) {
                    (Some((written, at)), Math::Call(_, args))
                        if !formula.name().is_some_and(|name| name.is_transition()) =>
                    {
                        Math::Call(
                            Box::new(written.clone().into()),
                            at.as_number().map_or(args, |at| vec![Math::Number(at.to_string())]),
                        )
                    }
                    (_, shown) => shown,
                };
                (Title::Math(shown), Infix::new(Dialect::Json, notation.is_discrete).formula(&formula))
            }
            _ => {
                let text: String = self.source.quote(node.span).chars().take(40).collect();
                (Title::Quote(text.clone()), text)
            }
        }
    }

    /// Defines the helpers, and returns the claims that have not been `judged`.
    pub fn sort_out(&mut self, judged: &[(u32, Finding)]) -> Vec<Claim<'a>> {
        let is_open = |statement: &&Statement| judged.iter().all(|finding| finding.0 != statement.span.start);
        let statements = self
            .manuscript
            .claims
            .iter()
            .filter(|statement| !is_general_rule(statement) && statement.law.is_none())
            .filter(is_open);
        let mut claims = Vec::new();
        for statement in statements {
            if let Some((name, _)) = statement.head.as_deref() {
                self.helpers.unreadable.entry(name.unmarked()).or_insert(self.source.line(statement.span));
            }
            let last = statement.sides.len().saturating_sub(1);
            // A new name at the end is defined only where it gives a title to a formula: m10 + m12 = K1.
            let is_title = sides(statement).next().is_some_and(|first| !is_bare(&first));
            let key = |side: &Side<'a>| {
                self.helpers
                    .new_name(*side)
                    .filter(|key| (side.position < last || is_title) && !self.helpers.definitions.contains_key(key))
            };
            let new: Vec<(Expr, Side)> = sides(statement).filter_map(|side| Some((key(&side)?, side))).collect();
            let known: Vec<Side> =
                sides(statement).filter(|side| new.iter().all(|other| other.1.position != side.position)).collect();
            let Some(value) =
                known.iter().rfind(|side| side.written().unbracketed().as_number().is_none()).or(known.first())
            else {
                continue;
            };
            for (key, side) in new {
                self.helpers.definitions.insert(key.clone(), *value);
                self.introduced.push((key, side));
            }
            let mut subjects: Vec<Side> = known
                .iter()
                .copied()
                .take_while(|side| {
                    is_bare(side) && (side.position == known[0].position || side.written().as_name().is_some())
                })
                .collect();
            subjects.truncate(if subjects.len() == known.len() { 1 } else { usize::MAX });
            let subjects = if subjects.is_empty() { vec![known[0]] } else { subjects };
            for (subject, side) in
                subjects.iter().flat_map(|subject| known[subjects.len()..].iter().map(move |side| (*subject, *side)))
            {
                let named = self.helpers.scope(statement).lower(subject.written()).ok();
                let earlier = named.as_ref().and_then(|key| self.helpers.definitions.get(key)).copied();
                let is_formula = side.written().any(&|node| node.head().is_some())
                    && !side.written().any(&|node| matches!(node.syntax, crate::syntax::Syntax::Limit));
                self.printed_formulas.extend(named.filter(|_| is_formula).map(|named| (named, side)));
                claims.push(Claim { subject, reference: Reference::Side(earlier.unwrap_or(subject)), side });
            }
        }
        for (key, subject) in self.introduced.iter().filter(|(key, _)| key.as_apply().is_some() && !key.has_frequency())
        {
            if self.helpers.by_function(key, Leniency::default()).is_some() {
                claims.push(Claim {
                    subject: *subject,
                    reference: Reference::FromFunction(key.clone()),
                    side: self.helpers.definitions[key],
                });
            }
        }
        claims
    }

    /// The values that follow `at`.
    fn point(&self, statement: &'a Statement) -> Outcome<Vec<(Expr, Expr)>> {
        let scope = self.manuscript.scope();
        let pair = |[name, value]: &'a [Node; 2]| {
            let (symbol, number) = (scope.lower(name)?, scope.lower(value)?);
            match () {
                _ if !self.helpers.is_known(&symbol) => Err(self.helpers.lacking(&symbol).at(name.span)),
                _ if number.has_names() => Err(ClaimProblem::PointNotNumeric.at(value.span)),
                _ => Ok((symbol, number)),
            }
        };
        statement.point.iter().map(pair).collect()
    }

    /// The number that `claim` states, and whether it is exact.
    fn printed_number(&self, claim: &Claim<'a>, subject: &Expr) -> Option<(Printed, bool)> {
        let value = self.helpers.substituted(claim.side.written(), claim.side.statement, Leniency::default()).ok()?;
        let is_structure = |node: &&Expr| node.name().is_none_or(|name| name.is_probability());
        let is_about_structure = (value.is_one() || value.is_zero())
            && (subject.named_nodes().iter().all(is_structure) || subject.length() > 1);
        // Symbols that happen to cancel still make a formula.
        let mut has_symbols = false;
        self.helpers.visit(claim.side, &mut Vec::new(), &mut |node, statement| {
            let meaning = node.head().and_then(|_| self.helpers.scope(statement).lower(node).ok());
            has_symbols |= meaning.is_some_and(|meaning| self.helpers.key_for(&meaning).is_none());
        });
        match Printed::of(claim.side.written()) {
            _ if subject.has_frequency() || subject.has_time() || has_symbols => None,
            Some(printed) => (printed.last_digit != 0 || !is_about_structure).then_some((printed, false)),
            None => value
                .as_number()
                .filter(|_| !is_about_structure)
                .map(|value| (Printed { value: value.clone(), last_digit: 0 }, true)),
        }
    }

    fn judge(&self, claim: &Claim<'a>, plain: &mut Grounds<'a>) -> Outcome<Finding> {
        let point = self.point(claim.side.statement)?;
        let subject = self.reference(claim, Leniency::default())?;
        if subject.has_time() && super::in_time::is_in_time(&subject) {
            return self.in_time(claim, &subject, &point);
        }
        if let Some((printed, is_exact)) = self.printed_number(claim, &subject) {
            if let Some(stranger) = subject.named_nodes().into_iter().find(|node| !self.helpers.is_known(node)) {
                return Err(self.helpers.lacking(stranger));
            }
            let (found, span) = (self.number(&subject, &printed, is_exact, &point), claim.side.written().span);
            return match found.verdict {
                Verdict::Differs if self.source.ends_in_percent_sign(span) => {
                    Err(ClaimProblem::MaybePercentage.at(span))
                }
                // A value that no parameter enters needs no numbers.
                Verdict::Undecided => {
                    Ok(self.formula(claim, plain).ok().filter(|other| other.verdict == Verdict::Holds).unwrap_or(found))
                }
                _ => Ok(found),
            };
        }
        let general = if point.is_empty() {
            self.formula(claim, plain)
        } else {
            self.formula(claim, &mut Grounds::new(self.model, point.clone()))
        };
        let may_be_edge = self.has_impossible_transition || !point.is_empty();
        may_be_edge.then(|| self.at_edge(claim, &point, general.as_ref().ok())).flatten().map_or(general, Ok)
    }

    /// What a helper that no claim uses may be a claim about: a determinant of some system, or a measure from another start.
    fn implied_claims(&self, key: &Expr, subject: Side<'a>) -> Vec<Claim<'a>> {
        let (model, side) = (self.model, self.helpers.definitions[key]);
        let Some(name) = key.name() else { return Vec::new() };
        let mtsf = model.measures.get(&Name::mean_life()).filter(|_| is_usual_mean_life(name));
        if let Some(mtsf) = mtsf {
            return vec![Claim { subject, reference: Reference::Formula(Expr::symbol(mtsf.name.clone())), side }];
        }
        let mut references = Vec::new();
        for (system, own) in model.systems.iter().enumerate().filter(|(_, system)| !system.is_broken) {
            let start = own.start;
            match (
                key.args().first(),
                name.number().filter(|state| own.family == family_of(name) && own.row(*state).is_some()),
            ) {
                (None, Some(start)) if !own.shape.is_time_to_failure() => references
                    .extend(reading_formula(model, Reading { system, start, shape: own.shape }, self.limits).ok()),
                (Some(at), _) if usual_determinant(name).is_some() && own.row(start).is_some() => {
                    let determinant = crate::engine::solve::determinants(&crate::engine::chain::Chain::of_transforms(
                        model, system, start,
                    ))
                    .and_then(|pair| Some(pair[usual_determinant(name)?].clone()));
                    let slope =
                        (0..name.primes).fold(determinant, |so_far, _| so_far?.primed_derivative(&Expr::frequency()));
                    references
                        .extend(slope.map(|slope| model.kernel.with_moments(&slope.replace(&Expr::frequency(), at))));
                }
                _ => {}
            }
        }
        let written = self
            .helpers
            .substituted(side.written(), side.statement, Leniency::default())
            .unwrap_or_else(|_| Expr::zero());
        let names = |formula: &Expr| {
            formula
                .named_nodes()
                .into_iter()
                .filter_map(Expr::name)
                .map(|name| (name.index.clone(), name.label.clone()))
                .collect::<Set<_>>()
        };
        references.sort_by_cached_key(|reference| names(reference).symmetric_difference(&names(&written)).count());
        references
            .into_iter()
            .map(|reference| Claim { subject, reference: Reference::Formula(reference), side })
            .collect()
    }

    fn titled(&self, subject: Side<'a>, finding: Outcome<Finding>) -> Finding {
        let (title, key) = self.subject(subject.written(), subject.statement);
        Finding {
            subject: title,
            key,
            line: self.source.line(subject.statement.span),
            ..finding.unwrap_or_else(|cause| Finding::undecided(&cause))
        }
    }

    /// The findings in the order of the file, and the warnings.
    pub fn run(mut self) -> (Vec<Finding>, Vec<Diagnostic>) {
        let mut findings = self.derivation();
        let claims = self.sort_out(&findings);
        let mut grounds = Grounds::new(self.model, Vec::new());
        let (mut warnings, mut used) = (Vec::new(), Vec::new());
        self.limits.begin(claims.len());
        for claim in claims.iter().take_while(|_| self.limits.advance(1).is_ok()) {
            // A helper that is only compared with another form of itself has not met the model yet.
            let is_restated = matches!(claim.reference, Reference::Side(side) if !std::ptr::eq(side.statement, claim.subject.statement))
                || matches!(claim.reference, Reference::FromFunction(_));
            [claim.side]
                .into_iter()
                .chain((!is_restated).then_some(claim.subject))
                .for_each(|side| self.helpers.visit(side, &mut used, &mut |_, _| {}));
            let (place, finding) =
                (claim.subject.written().span.start, self.titled(claim.subject, self.judge(claim, &mut grounds)));
            // The sides of one chain make one claim about its subject, and the worst of them decides.
            match findings.last_mut().filter(|last| last.0 == place) {
                Some(last) if finding.verdict >= last.1.verdict => last.1 = finding,
                Some(_) => {}
                None => findings.push((place, finding)),
            }
        }
        used.extend(claims.iter().filter_map(|claim| {
            if let Reference::FromFunction(key) = &claim.reference { Some(key.clone()) } else { None }
        }));
        self.introduced
            .iter()
            .for_each(|(key, _)| self.helpers.visit(self.helpers.definitions[key], &mut used, &mut |_, _| {}));
        let is_second_name = |side: &Side<'a>| {
            claims.iter().any(|claim| {
                std::ptr::eq(claim.subject.statement, side.statement) && claim.subject.position != side.position
            })
        };
        for (key, subject) in self.introduced.iter().filter(|(key, side)| !used.contains(key) && !is_second_name(side))
        {
            let implied = self.implied_claims(key, *subject);
            let mut tried =
                implied.iter().filter(|claim| self.holds_as_written(claim, &mut grounds)).chain(implied.first());
            let is_unknown = |node: &Node| node.head().is_some_and(|name| self.manuscript.glossary.is_unknown(name));
            let lacking = self.helpers.lacking(key).at(subject.written().span);
            let is_number = self.helpers.definitions[key].written().as_number().is_some();
            let is_slip = matches!(
                lacking.problem,
                Problem::ClaimProblem(
                    ClaimProblem::UnknownName { nearest: Some(_), .. } | ClaimProblem::UnnamedMeanTime { .. }
                )
            ) && key.name().is_some_and(may_be_misspelt);
            match tried.next().cloned() {
                Some(claim) => findings
                    .push((subject.written().span.start, self.titled(*subject, self.judge(&claim, &mut grounds)))),
                None if is_number || is_slip => {
                    findings.push((subject.written().span.start, self.titled(*subject, Err(lacking))))
                }
                // R*(s) = (1 − φ0**(s))/s only gives a name.
                None if key.has_frequency() && self.helpers.definitions[key].written().any(&is_unknown) => {}
                None => {
                    let warning = Warning::UnusedHelper { key: key.clone() };
                    warnings.push(warning.at(subject.written().span));
                }
            }
        }
        for statement in &self.manuscript.claims {
            warnings.extend(statement.problems.iter().filter(|problem| !problem.is_error).cloned());
            let law = statement.law.as_ref().map(|law| ClaimProblem::LawAsClaim.at(law.1));
            if let Some(problem) = statement
                .problems
                .iter()
                .find(|problem| problem.is_error)
                .or(law.as_ref())
                .filter(|_| !is_general_rule(statement))
            {
                let name = statement.head.as_ref().map(|head| head.0.clone());
                let text: String = self.source.quote(statement.span).chars().take(24).collect();
                let mut finding = Finding::undecided(problem);
                finding.reasons = vec![Reason::SyntaxProblem(problem.clone())];
                (finding.subject, finding.key) = name.map_or((Title::Quote(text.clone()), text), |name| {
                    (Title::Math(name.clone().into()), name.ascii())
                });
                findings.push((statement.span.start, Finding { line: self.source.line(statement.span), ..finding }));
            }
        }
        findings.sort_by_key(|finding| finding.0);
        (findings.into_iter().map(|finding| finding.1).collect(), warnings)
    }
}
