//! A solution as a program in another language, which runs as it is and prints each measure.

use std::fmt::Write;

use crate::engine::solve::Listing;
use crate::math::algebra::{Function, Set};
use crate::math::notation::{Dialect, Infix, Notation, function_word};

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

pub fn program(Listing { inputs, assignments, outputs }: &Listing, notation: Notation, dialect: Dialect) -> String {
    let mut infix = Infix::new(dialect, notation.is_discrete);
    infix.landmarks = crate::math::numbers::landmarks;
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
    out.push_str(&helpers);
    // Maxima's plain floats overflow in the powers of exact fractions.
    out.push_str(if dialect == Dialect::Maxima { "fpprec: 40$\n" } else { "" });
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
            Dialect::Matlab => writeln!(out, "fprintf('{} = %.12g\\n', {name});", label.replace('\'', "''")),
            Dialect::Mathematica => writeln!(out, "Print[\"{label} = \", N[{name}, 12]];"),
            _ => writeln!(out, "print(\"{label} =\", float(bfloat({name})))$"),
        };
    }
    out
}
