//! The measures at one point.

use super::precision::{DEEPEST_INTEGRAL, refine};
use super::{Program, Status, Value};
use crate::algebra::{Expr, Name};
use crate::diagnostic::{Diagnostic, Outcome, list};
use crate::limits::Limits;
use crate::model::validate::Validator;
use crate::model::{Measure, Model, Recipe};

/// A measure's value, or the names that it lacks.
pub type Evaluation = Result<Value, Vec<Name>>;

/// Fractions grow with each operation, so larger chains get them only on request.
const EXACT_WORK: usize = 1500;

pub fn is_accurate(value: &Value) -> bool {
    value.digits() >= 12
}

/// `overrides` gives numbers to some parameters. The model must be valid with them.
pub fn evaluate_measures(
    model: &Model,
    measures: &[Measure],
    overrides: &[(Expr, Expr)],
    wants_exact: bool,
    limits: &Limits,
) -> Outcome<Vec<Evaluation>> {
    let program = Program::compile(model, measures, overrides, &[], limits)?;
    let exact = program.exact(if wants_exact { limits.terms / 20 } else { EXACT_WORK });
    let approximate =
        if exact.iter().all(Option::is_some) { Vec::new() } else { refine(&program.at(&[]), is_accurate) };
    let evaluation = |(i, measure): (usize, &Measure)| match (&program.statuses[i], &exact[i]) {
        (Status::Missing(names), _) => Ok(Err(names.clone())),
        (Status::Infinite, _) => Ok(Ok(Value::infinite())),
        (_, Some(exact)) => Ok(Ok(Value::rational(exact))),
        _ if approximate[i].is_finite() => Ok(Ok(approximate[i].clone())),
        _ => Err(no_value(measure, program.depth())),
    };
    measures.iter().enumerate().map(evaluation).collect()
}

fn no_value(measure: &Measure, depth: usize) -> Diagnostic {
    let name = &measure.name;
    let (message, help) = match measure.recipe {
        _ if depth > DEEPEST_INTEGRAL => (
            format!("{name} needs integrals nested {depth} deep, and the limit is {DEEPEST_INTEGRAL}"),
            "give one of the convolved laws as an exponential, Erlang, uniform or deterministic law, whose integrals are closed",
        ),
        _ if depth > 0 => (
            format!("{name} has no value: an integral in it is infinite, undefined, or too costly to compute"),
            "check that each density is defined at all times and dies away, and that the mean times are finite",
        ),
        Recipe::System(_) => (
            format!("the limit for {name} does not exist at these values"),
            "check that some time passes in a cycle, and that no parameter makes a denominator zero",
        ),
        Recipe::Formula(_) => (
            format!(
                "{name} has no value here: it divides by zero, takes a function outside its domain, or passes the limit of 10^(10^14)"
            ),
            "check its formula and the values in it",
        ),
    };
    Diagnostic::error(message).at(measure.span).help(help)
}

/// The first error that `measures` meet at a point that is not the file's.
pub fn validate_at(model: &Model, measures: &[Measure], overrides: &[(Expr, Expr)]) -> Outcome<()> {
    let mut found = if overrides.is_empty() { Vec::new() } else { Validator::run(model, overrides).diagnostics };
    model.excuse_unrelated(measures, &mut found);
    found.into_iter().find(|diagnostic| diagnostic.is_error).map_or(Ok(()), Err)
}

pub fn evaluate_at(
    model: &Model,
    measures: &[Measure],
    overrides: &[(Expr, Expr)],
    limits: &Limits,
) -> Outcome<Vec<Evaluation>> {
    validate_at(model, measures, overrides)?;
    evaluate_measures(model, measures, overrides, false, limits)
}

/// The error for some measures, each with the names that it lacks.
pub fn missing_values(lacking: &[(&Name, &Vec<Name>)], model: &Model) -> Diagnostic {
    let names: std::collections::BTreeSet<&Name> = lacking.iter().flat_map(|pair| pair.1).collect();
    let symbols = &model.kernel.symbols;
    let example = |name: &Name| match () {
        _ if name.is_pair() && name.stem != "q" || symbols.sojourn_state(name).is_some() => {
            "probabilities and mean times follow from the densities q_ij, or can be given directly".to_owned()
        }
        _ if *name == Name::new("Γ") => "for the gamma function write brackets, as in Γ(p)".to_owned(),
        _ if symbols.functions.contains(name) || symbols.functions.contains(&crate::model::survival_name(name)) => {
            match symbols.is_density(name) {
                true => format!(
                    "give a law in the file, or with --set \"{name} ~ {}\"",
                    if symbols.is_discrete { "Geometric(0.5)" } else { "Exponential(0.5)" }
                ),
                false => format!("define {name}({}) in the file", if symbols.is_discrete { "k" } else { "t" }),
            }
        }
        _ => format!("give values in the file, or with --set \"{} = 0.5\"", name.ascii()),
    };
    let mut helps: Vec<String> = names.iter().map(|name| example(name)).collect();
    // One piece of advice of each kind, which its first words tell.
    let mut kinds = crate::algebra::Set::default();
    helps.retain(|help| kinds.insert(help.chars().take(7).collect::<String>()));
    let verb = if names.len() == 1 { "has" } else { "have" };
    Diagnostic::error(format!(
        "{} {verb} no value, so {} cannot be evaluated",
        list(&names),
        list(lacking.iter().map(|pair| pair.0))
    ))
    .help(helps.join("; "))
}
