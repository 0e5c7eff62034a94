//! A solution as a program in another language, which runs as it is and prints each measure.

use crate::algebra::{Expr, Function, Map, Ring, Set, postorder};
use crate::model::Model;
use crate::names::{Name, density_name};
use crate::notation::{Dialect, Infix, function_word};
use crate::solve::Solution;
use crate::transform::{Resolver, Setup};
use std::fmt::Write;

/// Everything that the measures need, in an order in which it can be computed.
struct Listing {
    /// Each input, with the file's value if it gives one.
    inputs: Vec<(Expr, Option<Expr>)>,
    assignments: Vec<(Expr, Expr)>,
    outputs: Vec<Name>,
}

fn is_opaque(node: &Expr) -> bool {
    node.as_apply().is_some() || node.is_binder()
}

/// The variable that stands for a transform at one point, such as g*(λ).
fn variable_for(node: &Expr, count: usize) -> Expr {
    let Some((name, at)) = node.as_apply() else { return Expr::symbol(Name::indexed("integral", count)) };
    let place =
        at.as_symbol().map(Name::ascii).or(at.as_integer().map(|n| n.to_string())).unwrap_or(format!("point{count}"));
    Expr::symbol(Name::new(&format!("{}_at_{place}", name.ascii())))
}

fn listing(model: &Model, solution: &Solution) -> Listing {
    let asked = || solution.measures.iter().filter(|closed| closed.is_asked);
    let mut later = solution.needed_by(&asked().map(|closed| closed.value()).collect::<Vec<_>>());
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();
    later.extend(
        asked()
            .map(|closed| (Expr::symbol(closed.name.clone()), closed.value()))
            .filter(|pair| !defined.contains(&pair.0)),
    );
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();

    // What the level leaves as symbols is computed from the file's particular case.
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
    assignments.extend(
        later
            .into_iter()
            .map(|(symbol, value)| (symbol, if variables.is_empty() { value } else { value.substitute(&variables) })),
    );

    let assigned: Set<&Expr> = assignments.iter().map(|pair| &pair.0).collect();
    let formulas: Vec<Expr> = assignments.iter().map(|pair| pair.1.clone()).collect();
    let mut free: Vec<&Expr> = postorder(&formulas, |_| true)
        .into_iter()
        .filter(|node| (node.as_symbol().is_some() || **node == Expr::frequency()) && !assigned.contains(node))
        .collect();
    free.sort_by_key(|node| node.name());
    let mut values = Resolver::new(&model.kernel, Setup::VALUES);
    let inputs = free
        .into_iter()
        .map(|node| {
            (node.clone(), values.resolve(node).ok().filter(|value| !value.has_names() && !value.has_frequency()))
        })
        .collect();
    Listing { inputs, assignments, outputs: asked().map(|closed| closed.name.clone()).collect() }
}

/// The helpers of a dialect that the formulas call. Each stands in its file under a line that names it.
fn helpers(dialect: Dialect, used: &Set<Function>) -> String {
    let library = match dialect {
        Dialect::Python => include_str!("helpers/python.txt"),
        Dialect::Matlab => include_str!("helpers/matlab.txt"),
        Dialect::Mathematica => include_str!("helpers/mathematica.txt"),
        Dialect::Maxima => include_str!("helpers/maxima.txt"),
        Dialect::Json => "",
    };
    let is_used = |word: &str| used.iter().any(|function| function_word(*function) == word);
    let sections = library.split("\n== ").filter_map(|section| section.split_once('\n'));
    let wanted = sections.filter(|(words, _)| words.split(' ').any(is_used));
    wanted
        .map(|(_, code)| code.trim_end().to_owned() + if dialect == Dialect::Python { "\n\n\n" } else { "\n" })
        .collect()
}

pub fn program(model: &Model, solution: &Solution, dialect: Dialect) -> String {
    let Listing { inputs, assignments, outputs } = listing(model, solution);
    let mut infix = Infix::new(dialect, solution.notation.is_discrete);
    let inputs: Vec<(String, Option<String>)> = inputs
        .iter()
        .map(|(symbol, value)| (infix.formula(symbol), value.as_ref().map(|value| infix.formula(value))))
        .collect();
    let assignments: Vec<(String, String)> =
        assignments.iter().map(|(symbol, value)| (infix.formula(symbol), infix.formula(value))).collect();
    let outputs: Vec<(String, String)> =
        outputs.iter().map(|name| (name.ascii(), infix.identifier(name).to_owned())).collect();
    let helpers = helpers(dialect, &infix.functions);
    let lacking: Vec<&str> = inputs.iter().filter(|input| input.1.is_none()).map(|input| input.0.as_str()).collect();
    let mut out = String::new();
    if dialect == Dialect::Python {
        let import = if helpers.contains("Callable") {
            "import math\nfrom collections.abc import Callable\n"
        } else {
            "import math\n"
        };
        _ = write!(
            out,
            "\"\"\"Closed forms derived by Sojourn.\"\"\"\n\n{import}\n\n{helpers}def measures(\n{}",
            if inputs.is_empty() { "" } else { "    *,\n" }
        );
        inputs.iter().for_each(|(name, value)| {
            _ = writeln!(
                out,
                "    {name}: float{},",
                value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default()
            )
        });
        out.push_str(") -> dict[str, float]:\n");
        assignments.iter().for_each(|(name, value)| _ = writeln!(out, "    {name} = {value}"));
        let entries: Vec<String> = outputs.iter().map(|(label, name)| format!("\"{label}\": {name}")).collect();
        _ = writeln!(out, "    return {{{}}}\n\n\nif __name__ == \"__main__\":", entries.join(", "));
        return out
            + &match lacking.is_empty() {
                true => "    for name, value in measures().items():\n        print(name, \"=\", value)\n".to_owned(),
                false => format!("    print(\"Call measures() with values for: {}\")\n", lacking.join(", ")),
            };
    }
    let (comment, assign, end): (fn(&str) -> String, _, _) = match dialect {
        Dialect::Matlab => (|text| format!("% {text}\n"), " =", ";"),
        Dialect::Mathematica => (|text| format!("(* {text} *)\n"), " =", ";"),
        _ => (|text| format!("/* {text} */\n"), ":", "$"),
    };
    out.push_str(&comment("Closed forms derived by Sojourn."));
    // MATLAB wants the functions of a script at its end.
    out.push_str(if dialect == Dialect::Matlab { "" } else { &helpers });
    out.push_str(&comment(if dialect == Dialect::Matlab {
        "The parameters. Replace any NaN by a value."
    } else {
        "The parameters. Remove a line to keep that one as a symbol."
    }));
    let given = inputs.iter().filter_map(|(name, value)| {
        Some((name.clone(), value.clone().or((dialect == Dialect::Matlab).then(|| "NaN".into()))?))
    });
    given.for_each(|(name, value)| _ = writeln!(out, "{name}{assign} {value}{end}"));
    out.push('\n');
    assignments.iter().for_each(|(name, value)| _ = writeln!(out, "{name}{assign} {value}{end}"));
    out.push('\n');
    for (label, name) in outputs {
        _ = match dialect {
            Dialect::Matlab => writeln!(out, "fprintf('{label} = %.12g\\n', {name});"),
            Dialect::Mathematica => writeln!(out, "Print[\"{label} = \", N[{name}, 12]];"),
            _ => writeln!(out, "print(\"{label} =\", float({name}))$"),
        };
    }
    if dialect == Dialect::Matlab && !helpers.is_empty() { out + "\n" + &helpers } else { out }
}
