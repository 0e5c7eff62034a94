//! A Markov model in the language of PRISM, which Storm reads too.

use crate::engine::study::Markov;
use crate::math::algebra::{Expr, Map, Op};
use crate::math::names::distinct_keys;
use crate::math::notation::function_word;
use crate::math::numbers::Value;
use crate::model::{Arrow, Counted, Standing};
use std::fmt::Write;

const RESERVED: &str = "A C E F G I P R S T U W X Pmax Pmin Rmax Rmin bool ceil clock const ctmc double dtmc endinit endmodule endrewards \
endsystem false filter floor formula func global init int invariant label log ma max mdp min mod module of pomdp pow prob pta rate rewards \
round smg state stochastic system true model endobservables endinvariant endplayer ctmdp lts maxmax maxmin minmax minmin \
multi nondeterministic observable observables player popta probabilistic Pmaxmax Pmaxmin Pminmax Pminmin Rmaxmax Rmaxmin \
Rminmax Rminmin idtmc imdp ipomdp trunc";

/// Writes the formulas of one model.
struct Writer<'a> {
    markov: &'a Markov,
    identifiers: Map<&'a Expr, String>,
}

impl Writer<'_> {
    /// Every number has a point, so that no division is of whole numbers.
    fn formula(&self, formula: &Expr) -> String {
        let all =
            |separator: &str| formula.args().iter().map(|arg| self.formula(arg)).collect::<Vec<_>>().join(separator);
        let (above, below) = formula.as_quotient();
        match formula.op() {
            Op::Number(number) => {
                let is_exact = Value::is_short_decimal(number) || number.denominator().to_string().len() > 15;
                let text = if is_exact {
                    Value::rational(number).full_text()
                } else {
                    format!("{}.0/{}.0", number.numerator(), number.denominator())
                };
                if text.contains(['/', '-']) { format!("({text})") } else { text }
            }
            _ if !below.is_one() && below.as_number().is_none() => {
                format!("({}/({}))", self.formula(&above), self.formula(&below))
            }
            Op::Sum => format!("({})", all(" + ")),
            Op::Product => all("*"),
            Op::Power => format!("pow({})", all(", ")),
            Op::Call(function) => format!("{}({})", function_word(*function), all(", ")),
            _ => self.identifiers.get(formula).cloned().unwrap_or_default(),
        }
    }

    /// The condition under which `arrow` can be taken, and its rate.
    fn guarded_rate(&self, position: usize, arrow: &Arrow) -> (String, String) {
        let Markov { diagram, weights, stages, .. } = self.markov;
        let last = arrow
            .clock
            .filter(|clock| stages[*clock].0 > 1)
            .map(|clock| format!(" & stage{clock}={}", stages[clock].0 - 1));
        let rate = &weights[position] * arrow.clock.map_or_else(Expr::one, |clock| stages[clock].1.clone());
        (format!("state_={}{}", diagram.states[arrow.from].number, last.unwrap_or_default()), self.formula(&rate))
    }

    fn commands(&self, state: usize, out: &mut String) {
        let Markov { diagram, weights, stages, is_discrete, .. } = self.markov;
        let (own, staged) = (&diagram.states[state], |clock: &&usize| stages[**clock].0 > 1);
        let mut branches = Vec::new();
        for &position in &own.exits {
            let arrow = &diagram.arrows[position];
            let update = |clock: usize| match diagram.source(arrow, clock) {
                Some(source) if source != clock => format!(" & (stage{clock}'=stage{source})"),
                None if own.holds(clock) => format!(" & (stage{clock}'=0)"),
                _ => String::new(),
            };
            let resets: String = (0..stages.len()).filter(|clock| staged(&clock)).map(update).collect();
            let (guard, rate) = self.guarded_rate(position, arrow);
            let branch = format!("{rate} : (state_'={}){resets}", diagram.states[arrow.to].number);
            if *is_discrete { branches.push(branch) } else { _ = writeln!(out, "  [] {guard} -> {branch};") }
        }
        for clock in own.clocks.iter().filter(staged) {
            let (count, rate) = &stages[*clock];
            _ = writeln!(
                out,
                "  [] state_={} & stage{clock}<{} -> {} : (stage{clock}'=stage{clock}+1);",
                own.number,
                count - 1,
                self.formula(rate)
            );
        }
        if *is_discrete || own.exits.is_empty() {
            let rest = Expr::one() - Expr::sum(own.exits.iter().map(|arrow| weights[*arrow].clone()));
            branches.extend((!rest.is_zero()).then(|| format!("{} : (state_'={})", self.formula(&rest), own.number)));
            _ = writeln!(out, "  [] state_={} -> {};", own.number, branches.join(" + "));
        }
    }

    fn among(&self, is_member: impl Fn(usize) -> bool) -> String {
        let states = &self.markov.diagram.states;
        let members: Vec<String> = (0..states.len())
            .filter(|state| is_member(*state))
            .map(|state| format!("state_={}", states[state].number))
            .collect();
        if members.is_empty() { "false".into() } else { members.join(" | ") }
    }
}

pub fn program(markov: &Markov) -> String {
    let (diagram, stages) = (&markov.diagram, &markov.stages);
    let counters: Vec<String> = (0..stages.len()).map(|clock| format!("stage{clock}")).collect();
    let taken: Vec<&str> = RESERVED.split(' ').chain(["state_"]).chain(counters.iter().map(String::as_str)).collect();
    let keys = distinct_keys(markov.parameters.iter().filter_map(|own| own.0.name()), &taken);
    let writer = Writer { markov, identifiers: markov.parameters.iter().map(|own| &own.0).zip(keys).collect() };
    let titles = distinct_keys(diagram.gauges.iter().map(|gauge| &gauge.title), &[]);
    let mut out = String::from("// The measures, as properties:\n");
    for (gauge, title) in diagram.gauges.iter().zip(&titles) {
        _ = writeln!(
            out,
            "//   R{{\"{title}\"}}=? [ {} ]",
            if matches!(gauge.counted, Counted::Life) { "F \"failed\"" } else { "S" }
        );
    }
    _ = writeln!(out, "\n{}\n", if markov.is_discrete { "dtmc" } else { "ctmc" });
    for (name, value) in &markov.parameters {
        _ = writeln!(
            out,
            "const double {}{};",
            writer.formula(name),
            value.as_ref().map(|value| format!(" = {}", writer.formula(value))).unwrap_or_default()
        );
    }
    let last = diagram.states.iter().map(|state| state.number).max().unwrap_or(0);
    _ = writeln!(out, "\nmodule main\n  state_ : [0..{}] init {};", last.max(1), diagram.states[diagram.start].number);
    for (clock, (count, _)) in stages.iter().enumerate().filter(|own| own.1.0 > 1) {
        _ = writeln!(out, "  stage{clock} : [0..{}] init 0; // of {}", count - 1, diagram.clocks[clock].ascii());
    }
    for (position, state) in diagram.states.iter().enumerate() {
        let words: Vec<&str> = state.title.iter().chain(&state.description).map(String::as_str).collect();
        _ = writeln!(
            out,
            "{}",
            if words.is_empty() {
                String::new()
            } else {
                format!("\n  // {}", words.join(" ").replace(|c: char| !c.is_ascii() || c.is_control(), "?"))
            }
        );
        writer.commands(position, &mut out);
    }
    out.push_str("endmodule\n\n");
    for (label, standing) in [("up", Standing::Up), ("failed", Standing::Failed)] {
        _ = writeln!(out, "label \"{label}\" = {};", writer.among(|state| diagram.states[state].standing == standing));
    }
    for (gauge, title) in diagram.gauges.iter().zip(&titles) {
        _ = writeln!(out, "\nrewards \"{title}\"");
        match &gauge.counted {
            Counted::Life => out.push_str("  true : 1;\n"),
            Counted::States(counted) => _ = writeln!(out, "  {} : 1;", writer.among(|state| counted[state])),
            Counted::Amounts(amounts) => {
                for (state, amount) in diagram.states.iter().zip(amounts).filter(|pair| *pair.1 > 0) {
                    _ = writeln!(out, "  state_={} : {amount};", state.number);
                }
            }
            // An event is worth its rate for each unit of time in which it can happen.
            Counted::Moves(_) | Counted::Arrows(_) => {
                for (position, arrow) in diagram.arrows.iter().enumerate() {
                    for _ in 0..gauge.counted.on_arrow(position, arrow) {
                        let (guard, rate) = writer.guarded_rate(position, arrow);
                        _ = writeln!(out, "  {guard} : {rate};");
                    }
                }
            }
        }
        out.push_str("endrewards\n");
    }
    out
}
