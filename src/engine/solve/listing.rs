//! Takes a solution, and gives the assignments by which another program can compute it.

use super::solution::Solution;
use crate::diagnostic::{Diagnostic, Warning};
use crate::engine::laplace::without_numerals;
use crate::engine::solve::Level;
use crate::math::algebra::{Expr, Function, Map, Ring, Set, postorder};
use crate::math::names::{Name, Role, density_name};
use crate::math::numbers::{Ball, Effort, Machine, Tape, Value, value_of};
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

/// A program that keeps fewer digits gets a warning.
const LEAST_DIGITS: usize = 8;

/// Everything that the measures need, in an order in which it can be computed.
pub struct Listing {
    /// Each input, with the file's value if it gives one.
    pub inputs: Vec<(Expr, Option<Expr>)>,
    pub assignments: Vec<(Expr, Expr)>,
    pub outputs: Vec<Name>,
}

fn is_opaque(node: &Expr) -> bool {
    node.as_apply().is_some() || node.is_binder()
}

/// The variable that stands for a transform at one point, such as g*(λ).
fn variable_for(node: &Expr, count: usize) -> Expr {
    let Some((name, at)) = node.as_apply() else { return Expr::symbol(Name::internal("integral", count)) };
    let place =
        at.as_symbol().map(Name::ascii).or(at.as_integer().map(|n| n.to_string())).unwrap_or(format!("point{count}"));
    Expr::symbol(Name::new(&format!("{}_at_{place}", name.ascii())).with_role(Role::Internal))
}

/// The assignments, each after those that it needs.
fn in_order(assignments: Vec<(Expr, Expr)>) -> Vec<(Expr, Expr)> {
    let roots: Vec<Expr> = assignments.iter().map(|pair| pair.0.clone()).collect();
    Solution { definitions: assignments, ..Solution::default() }.needed_by(&roots)
}

impl Listing {
    /// A warning for each output that plain doubles would get wrong at the file's values.
    pub fn rounding_warnings(&self) -> Vec<Diagnostic> {
        let mut values: Map<Expr, Expr> =
            self.inputs.iter().filter_map(|(symbol, value)| Some((symbol.clone(), value.clone()?))).collect();
        let symbols: Vec<Expr> = self.inputs.iter().map(|input| input.0.clone()).collect();
        if values.len() < symbols.len() {
            return Vec::new();
        }
        let inputs: Vec<Ball<f64>> = symbols
            .iter()
            .map(|symbol| value_of(&values[symbol]).map_or(Ball::undefined(), |value| Ball::exact(value.to_f64())))
            .collect();
        values.clear();
        for (symbol, formula) in &self.assignments {
            // Under another name, 1 − eˣ is subtracted as the program does it, and not by a function that keeps its digits.
            let plain = formula.rewrite(|node| node.as_call(Function::Exp).map(|_| node.unary(Function::Abs)));
            values.insert(symbol.clone(), plain.substitute(&values));
        }
        let outputs: Vec<Expr> =
            self.outputs.iter().map(|name| Expr::symbol(name.clone()).substitute(&values)).collect();
        let tape = Tape::compile(&outputs, &symbols, &|_| false, false);
        let mut machine = Machine::<f64>::new(&tape);
        inputs.into_iter().enumerate().for_each(|(i, value)| machine.set(i, value));
        if tape.depth() < 2 {
            machine.run(&Effort::new());
        }
        let warning = |(i, name): (usize, &Name)| {
            let value =
                Some(Value::of(machine.output(i))).filter(|value| value.to_f64().is_finite() && value.error() > 0.0)?;
            (value.digits() < LEAST_DIGITS)
                .then(|| Warning::ProgramLosesDigits { name: name.clone(), digits: value.digits() }.into())
        };
        self.outputs.iter().enumerate().filter_map(warning).collect()
    }
}

/// What the level leaves as symbols is taken from the file's particular case.
pub fn listing(model: &Model, solution: &Solution) -> Listing {
    let asked = || solution.measures.iter().filter(|closed| closed.is_asked);
    let mut later = solution.needed_by(&asked().map(|closed| closed.value()).collect::<Vec<_>>());
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();
    later.extend(
        asked()
            .map(|closed| (Expr::symbol(closed.name.clone()), closed.value()))
            .filter(|pair| !defined.contains(&pair.0)),
    );
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();

    let mut particular = Resolver::new(&model.kernel, Setup::PARTICULAR);
    let (mut assignments, mut variables) = (Vec::new(), Map::default());
    let formulas: Vec<Expr> = later.iter().map(|pair| pair.1.clone()).collect();
    for node in postorder(&formulas, |node| !is_opaque(node))
        .into_iter()
        .filter(|node| (is_opaque(node) || node.name().is_some()) && !defined.contains(*node))
    {
        let meaning = match node.as_symbol().filter(|name| name.stars > 0) {
            Some(name) => Expr::apply(density_name(name).transformed(0), Expr::frequency()),
            None => node.clone(),
        };
        let symbol = if is_opaque(node) { variable_for(node, variables.len() + 1) } else { node.clone() };
        variables.extend((symbol != *node).then(|| (node.clone(), symbol.clone())));
        let is_computable =
            |value: &Expr| value != node && value.named_nodes().iter().all(|inner| inner.as_symbol().is_some());
        match particular.resolve(&meaning) {
            Ok(value)
                if is_computable(&value)
                    || (!node.has_names() || node.name().is_none())
                        && value.named_nodes().iter().all(|inner| inner.as_symbol().is_some()) =>
            {
                assignments.push((symbol, Ring::tidy(&value)))
            }
            _ => {}
        }
    }
    // What the solution defines may be no plain name either, as M1*(0) is.
    for (left, _) in later.iter_mut().filter(|pair| is_opaque(&pair.0)) {
        let variable = variable_for(left, variables.len() + 1);
        variables.insert(std::mem::replace(left, variable.clone()), variable);
    }
    assignments.extend(
        later
            .into_iter()
            .map(|(symbol, value)| (symbol, if variables.is_empty() { value } else { value.substitute(&variables) })),
    );

    assignments.iter_mut().for_each(|pair| pair.1 = without_numerals(&pair.1).balanced());
    let assignments = in_order(assignments);
    let assigned: Set<&Expr> = assignments.iter().map(|pair| &pair.0).collect();
    let formulas: Vec<Expr> = assignments.iter().map(|pair| pair.1.clone()).collect();
    let mut free: Vec<&Expr> = postorder(&formulas, |_| true)
        .into_iter()
        .filter(|node| {
            (node.as_symbol().is_some()
                || **node == Expr::frequency()
                || (node.is_time() && solution.level == Level::Time))
                && !assigned.contains(node)
        })
        .collect();
    free.sort_by_key(|node| node.name());
    let mut values = Resolver::new(&model.kernel, Setup::VALUES);
    let inputs = free
        .into_iter()
        .map(|node| {
            (
                node.clone(),
                values
                    .resolve(node)
                    .ok()
                    .filter(|value| !value.has_names() && !value.has_frequency() && !value.has_time()),
            )
        })
        .collect();
    Listing { inputs, assignments, outputs: asked().map(|closed| closed.name.clone()).collect() }
}
