//! A model → the mistakes that show only when its definitions are worked out.

use crate::diagnostic::{Amount, Diagnostic, Problem, Subject, ValueProblem, Warning};
use crate::math::numbers::{Value, evaluate, value_of};
use crate::math::work::both;
use crate::model::{Measure, Model, Range};

mod conflicts;
mod densities;
mod diagram;
mod hints;
mod rows;

pub use conflicts::circular_measures;

use crate::math::algebra::{Expr, Set};
use crate::model::transform::{Resolver, Setup};

/// Gathers the mistakes of one model.
pub struct Validator<'a> {
    model: &'a Model,
    /// At the file's values, with a stand-in for each law that is left general.
    resolver: Resolver<'a>,
    pub diagnostics: Vec<Diagnostic>,
    /// What must hold of the parameters that have no value yet.
    pub open: Vec<(Expr, Range, Diagnostic)>,
    /// The probabilities of the rows that do not add up.
    suspects: Vec<Expr>,
    settled: Set<(Expr, Range)>,
    has_impossible_transition: bool,
}

impl<'a> Validator<'a> {
    fn new(model: &'a Model, overrides: &[(Expr, Expr)]) -> Self {
        let resolver =
            Resolver::new(&model.kernel, Setup { values: true, ..Setup::SAMPLED }).with(overrides.iter().cloned());
        Self {
            model,
            resolver,
            diagnostics: Vec::new(),
            open: Vec::new(),
            suspects: Vec::new(),
            settled: Set::default(),
            has_impossible_transition: false,
        }
    }

    /// The errors in the model, with `overrides` in place of the file's values.
    pub fn run(model: &'a Model, overrides: &[(Expr, Expr)]) -> Self {
        let mut validator = Self::new(model, overrides);
        validator.definitions();
        validator.diagram();
        validator.rows();
        validator.densities();
        validator.transforms();
        validator.conflicts();
        for condition in std::mem::take(&mut validator.resolver.conditions) {
            validator.demand(&condition.value, condition.range, |_| condition.mistake.clone());
        }
        validator.name_parameters();
        validator
    }

    /// Adds to each error about the size of something the parameters in it that look out of range.
    fn name_parameters(&mut self) {
        let (model, kernel) = (self.model, &self.model.kernel);
        let is_about_size = |error: &&mut Diagnostic| {
            error.is_error && error.as_value_problem().is_some_and(ValueProblem::is_about_size)
        };
        for error in self.diagnostics.iter_mut().filter(is_about_size).take(if kernel.graph.states.len() > 300 {
            20
        } else {
            usize::MAX
        }) {
            let roots = match &error.subject {
                Subject::Definition(name) => vec![Expr::apply(name.clone(), Expr::time()), Expr::symbol(name.clone())],
                _ => self.suspects.clone(),
            };
            let mut parameters: Vec<Expr> =
                kernel.dependencies(&roots).into_iter().filter(|node| model.is_parameter(node)).collect();
            parameters.sort_by(|a, b| a.name().cmp(&b.name()));
            let is_odd = |value: &Expr| {
                value
                    .as_number()
                    .is_some_and(|value| *value <= 0.into() || (kernel.time.is_discrete() && *value > 1.into()))
            };
            let odd = parameters
                .into_iter()
                .filter_map(|symbol| Some((symbol.clone(), self.resolver.resolve(&symbol).ok().filter(is_odd)?)));
            error.suspecting(odd.collect());
        }
    }

    fn resolve(&mut self, formula: &Expr) -> Option<Expr> {
        self.resolver.resolve(formula).map_err(|mistake| self.diagnostics.push(mistake)).ok()
    }

    /// Reports a resolved formula that lies outside `range`, or keeps the demand if its value is still open.
    /// `mistake` is given the value if there is one.
    fn demand(&mut self, formula: &Expr, range: Range, mistake: impl Fn(Option<&Value>) -> Diagnostic) -> bool {
        if formula.is_zero() && range != Range::Positive {
            return true;
        }
        let value = match formula.as_number() {
            Some(number) if range.admits_exactly(number) => return true,
            Some(number) => Value::rational(number),
            None if self.settled.contains(&(formula.clone(), range)) => return true,
            None if formula.has_names() => {
                self.open.push((formula.clone(), range, mistake(None)));
                return true;
            }
            None => {
                let is_decided = |value: &Value| value.digits() >= 3 && range != Range::Zero || value.error() < 1e-12;
                let value = evaluate(std::slice::from_ref(formula), is_decided).remove(0);
                // A value that cannot be computed is reported by whatever needs it.
                if !value.is_infinite()
                    && (!value.is_finite() || !value.fits_f64() || range.admits(value.to_f64(), value.error()))
                {
                    self.settled.insert((formula.clone(), range));
                    return true;
                }
                value
            }
        };
        self.diagnostics.push(mistake(Some(&value)));
        false
    }
}

fn amount(formula: &Expr) -> Amount {
    value_of(formula).map_or_else(|| Amount::Formula(formula.clone()), Amount::Number)
}

/// What the validation of a model shows.
pub struct Validation {
    /// In the order of the file.
    pub mistakes: Vec<Diagnostic>,
    pub has_impossible_transition: bool,
}

/// Finds every mistake in the model, beside those that its reader has `known`. If `chosen` is given, only what that rests
/// on is an error.
pub fn validation(
    model: &Model,
    known: impl FnOnce() -> Vec<Diagnostic> + Send,
    chosen: Option<&[Measure]>,
    varied: &[Expr],
) -> Validation {
    let free: Vec<(Expr, Expr)> = varied.iter().map(|symbol| (symbol.clone(), symbol.clone())).collect();
    let size = model.kernel.given.functions.len();
    let (errors, hints) = (
        || {
            let run = Validator::run(model, &free);
            (run.diagnostics, run.has_impossible_transition)
        },
        || both(size, known, || Validator::new(model, &free).hints()),
    );
    let ((errors, has_impossible_transition), (known, hints)) = both(size, errors, hints);
    let mut found = [known, errors, hints].concat();
    // A line that cannot be read, or a wrong one, may be all that leaves others unused.
    if found.iter().any(|mistake| mistake.is_error) {
        found.retain(|mistake| !matches!(mistake.problem, Problem::Warning(Warning::UnusedStatement { .. })));
    }
    if let Some(chosen) = chosen {
        model.excuse_unrelated(chosen, &mut found);
    }
    // Several systems may share a mistake; it is an error if it is one for any of them.
    found.sort_by_key(|diagnostic| !diagnostic.is_error);
    let (mut seen, mut blamed) = (Set::default(), Set::default());
    found.retain(|diagnostic| match &diagnostic.problem {
        // One parameter out of range spoils many integrals.
        Problem::ValueProblem(ValueProblem::EndlessForcing { .. } | ValueProblem::InfiniteTotal { .. })
            if !diagnostic.suspects.is_empty() =>
        {
            blamed.insert(diagnostic.suspects.clone())
        }
        // A state has one row in each system.
        Problem::ValueProblem(ValueProblem::WrongSum { .. } | ValueProblem::IncompleteRow { .. })
        | Problem::Warning(Warning::SumForExponentialsOnly { .. }) => seen.insert((diagnostic.message(), None)),
        _ => seen.insert((diagnostic.message(), diagnostic.span())),
    });
    found.sort_by_key(Diagnostic::span);
    Validation { mistakes: found, has_impossible_transition }
}
