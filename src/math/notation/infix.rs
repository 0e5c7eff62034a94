//! Formulas in ASCII with every operator written out: for JSON, and for other programs.

use super::math::function_word;
use crate::math::algebra::{Expr, Function, Map, Op, Set};
use crate::math::names::Name;
use std::fmt::Write;

/// The language that a formula is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Json,
    Python,
    Matlab,
    Mathematica,
    Maxima,
}

/// Words that a variable cannot have in one of the languages, or that the helpers use.
const RESERVED: &str = "lambda gamma beta psi zeta pi inf Inf NaN nan eps exp log sin cos abs min max sqrt erfc erfcx lgamma \
    gammap gammaq step before impulse integral total sum fsum math print float measures name value and as assert async await \
    break case catch class continue def del do elif else elseif end except finally for from function global if import in is \
    next nonlocal not or otherwise pass raise return switch then thru try unless while with yield None True False true false \
    numer values labels domain functions props rules simp pred until otherwise parfor spmd classdef persistent methods \
events properties enumeration arguments endif endfor endwhile endswitch endfunction endparfor endspmd endclassdef endmethods \
endevents endproperties endenumeration endarguments fprintf double arrayfun quadgk unique isinf isfinite realmin gammainc gammaln \
besseli besselk sinh cosh round numel area sorted zip range list dict str Callable probes reach piece pieces mapped finite pieces_of_sum matrix transient entry expm reshape nargin varargin";

/// `time1`, `time2` and so on are the variables of integrals.
fn is_reserved(text: &str, stem: &str, dialect: Dialect) -> bool {
    let is_ours = text.strip_prefix("time").is_some_and(|depth| depth.parse::<u32>().is_ok())
        || RESERVED.split(' ').any(|word| word == text);
    let is_word = stem.len() > 1 && stem.is_ascii();
    match dialect {
        Dialect::Json => false,
        // Every built-in of Mathematica starts with a capital.
        Dialect::Mathematica if text.starts_with(char::is_uppercase) => {
            (is_word || text.chars().all(char::is_alphabetic)) && !matches!(text, "MTSF" | "Profit")
        }
        Dialect::Mathematica => is_ours && is_word,
        // Maxima has thousands of built-in words, all in small letters.
        Dialect::Maxima => is_ours || (is_word && stem.bytes().all(|byte| byte.is_ascii_lowercase())),
        Dialect::Python | Dialect::Matlab => is_ours,
    }
}

/// Writes formulas, and gives each name in them an identifier of its own.
pub struct Infix {
    dialect: Dialect,
    is_discrete: bool,
    identifiers: Map<Name, String>,
    taken: Set<String>,
    /// The functions met so far, which may need a helper.
    pub functions: Set<Function>,
    /// Gives the times at which an integrand changes most, so that another program can split its integral there.
    pub landmarks: fn(&Expr) -> Vec<Expr>,
}

impl Infix {
    pub fn new(dialect: Dialect, is_discrete: bool) -> Self {
        Self {
            dialect,
            is_discrete,
            identifiers: Map::default(),
            taken: Set::default(),
            functions: Set::default(),
            landmarks: |_| Vec::new(),
        }
    }

    /// The identifier of `name`, which no other name or word of the language has.
    pub fn identifier(&mut self, name: &Name) -> &str {
        if !self.identifiers.contains_key(name) {
            let mut text =
                if name.is_transition() && name.primes == 0 { name.unmarked().identifier() } else { name.identifier() };
            // In Mathematica `_` makes a pattern.
            let joint = if self.dialect == Dialect::Mathematica { "$" } else { "_" };
            text = text.replace('_', joint) + if is_reserved(&text, &name.stem, self.dialect) { joint } else { "" };
            while !self.taken.insert(text.clone()) && self.dialect != Dialect::Json {
                text.push_str(joint);
            }
            self.identifiers.insert(name.clone(), text);
        }
        &self.identifiers[name]
    }

    pub fn formula(&mut self, formula: &Expr) -> String {
        let mut out = String::new();
        self.write(formula, 0, &mut out);
        out
    }

    fn time(&self, depth: usize) -> String {
        match (self.dialect, depth) {
            (Dialect::Json, ..=1) => if self.is_discrete { "k" } else { "t" }.into(),
            (Dialect::Json, _) => format!("t_{depth}"),
            _ => format!("time{depth}"),
        }
    }

    fn write(&mut self, formula: &Expr, depth: usize, out: &mut String) {
        // Python's compiler recurses on each + of a sum.
        if self.dialect == Dialect::Python && formula.terms().len() > 200 {
            out.push_str("math.fsum([");
            for term in formula.terms() {
                self.write(term, depth, out);
                out.push_str(", ");
            }
            return out.push_str("])");
        }
        for (i, term) in formula.terms().iter().enumerate() {
            out.push_str([["", "-"], [" + ", " - "]][usize::from(i > 0)][usize::from(term.has_minus())]);
            self.product(term, depth, out);
        }
    }

    /// A term without its leading minus.
    fn product(&mut self, term: &Expr, depth: usize, out: &mut String) {
        let (start, mut below) = (out.len(), Vec::new());
        for factor in term.factors() {
            match (factor.op(), factor.args()) {
                (Op::Number(value), _) => {
                    out.extend(Some(value.numerator().to_string().replace('-', "")).filter(|digits| digits != "1"));
                    below.extend((!value.is_int()).then(|| Expr::number(value.denominator().clone().into())));
                }
                (Op::Power, [base, exponent]) if exponent.has_minus() => below.push(base.pow(&-exponent)),
                _ => {
                    out.push_str(if out.len() > start { "*" } else { "" });
                    self.factor(factor, depth, out);
                }
            }
        }
        out.push_str(if out.len() == start { "1" } else { "" });
        if !below.is_empty() {
            out.push('/');
            self.operand(&Expr::product(below), depth, out);
        }
    }

    fn operand(&mut self, formula: &Expr, depth: usize, out: &mut String) {
        let is_single = !matches!(formula.op(), Op::Sum | Op::Product | Op::Power)
            && formula.as_number().is_none_or(|value| value.is_int() && !formula.has_minus());
        out.push_str(if is_single { "" } else { "(" });
        self.write(formula, depth, out);
        out.push_str(if is_single { "" } else { ")" });
    }

    fn call(&self, head: &str, args: &[String]) -> String {
        if self.dialect == Dialect::Mathematica {
            format!("{head}[{}]", args.join(", "))
        } else {
            format!("{head}({})", args.join(", "))
        }
    }

    fn factor(&mut self, formula: &Expr, depth: usize, out: &mut String) {
        let (args, dialect) = (formula.args(), self.dialect as usize);
        match formula.op() {
            Op::Symbol(name) => out.push_str(self.identifier(name)),
            Op::Number(_) | Op::Sum | Op::Product => self.operand(formula, depth, out),
            Op::Power => {
                self.operand(&args[0], depth, out);
                out.push_str(if self.dialect == Dialect::Python { "**" } else { "^" });
                self.operand(&args[1], depth, out);
            }
            Op::Time if depth == 0 => {
                out.push_str(self.identifier(&Name::new(if self.is_discrete { "k" } else { "t" })))
            }
            Op::Time => out.push_str(&self.time(depth)),
            Op::Frequency => out.push_str(self.identifier(&Name::new(if self.is_discrete { "h" } else { "s" }))),
            Op::Infinity => out.push_str(["inf", "math.inf", "Inf", "Infinity", "inf"][dialect]),
            Op::Undefined => out.push_str(["nan", "math.nan", "NaN", "Indeterminate", "und"][dialect]),
            Op::Call(Function::Pi) => out.push_str(["pi", "math.pi", "pi", "Pi", "%pi"][dialect]),
            Op::Call(function) if function.bound_args() > 0 => out.push_str(&self.binder(*function, args, depth)),
            Op::Apply(name) => {
                let (head, at) = (name.identifier(), self.at_depth(&args[0], depth));
                out.push_str(&self.call(&head, &[at]));
            }
            Op::Call(function) => {
                self.functions.insert(*function);
                let args: Vec<String> = args.iter().map(|arg| self.at_depth(arg, depth)).collect();
                _ = write!(out, "{}", self.call(&self.function_name(*function), &args));
            }
        }
    }

    fn at_depth(&mut self, formula: &Expr, depth: usize) -> String {
        let mut out = String::new();
        self.write(formula, depth, &mut out);
        out
    }

    /// A function that a language lacks keeps the model's word, and gets a helper.
    fn function_name(&self, function: Function) -> String {
        use Function::*;
        let word = if function == Ln && self.dialect != Dialect::Json { "log" } else { function_word(function) };
        match (self.dialect, function) {
            (Dialect::Python, Exp | Ln | Sin | Cos | Gamma | LnGamma | Erfc) => format!("math.{word}"),
            (Dialect::Matlab, LnGamma) => "gammaln".into(),
            (Dialect::Maxima, LnGamma) => "log_gamma".into(),
            (Dialect::Maxima, Matrix) => "%matrix".into(),
            (Dialect::Maxima, Step) => "%step".into(),
            (Dialect::Mathematica, ScaledBesselI | ScaledBesselK) => word.replace('_', "$"),
            (Dialect::Mathematica, LnGamma) => "LogGamma".into(),
            (Dialect::Mathematica, Exp | Ln | Sin | Cos | Abs | Min | Max | Gamma | Erfc) => {
                word[..1].to_uppercase() + &word[1..]
            }
            _ => word.into(),
        }
    }

    fn binder(&mut self, function: Function, args: &[Expr], depth: usize) -> String {
        let (variable, to) = (self.time(depth + 1), self.at_depth(&args[2], depth));
        let (body, from, marks) = match function.bound_args() {
            1 => (args[0].clone(), args[1].clone(), (self.landmarks)(&args[0])),
            _ => {
                let end = Name::internal("end", depth);
                self.identifiers.insert(end.clone(), format!("({to})"));
                let end = Expr::symbol(end);
                let reflected = (self.landmarks)(&args[1]).into_iter().map(|mark| &end - mark);
                (
                    &args[0] * args[1].at_time(&(&end - Expr::time())),
                    Expr::zero(),
                    reflected.chain((self.landmarks)(&args[0])).collect(),
                )
            }
        };
        let marks: Vec<String> = marks.iter().map(|mark| self.at_depth(mark, depth)).collect();
        let (body, from) = (self.at_depth(&body, depth + 1), self.at_depth(&from, depth));
        let is_sum = function_word(function) == "sum";
        self.functions.insert(if is_sum { Function::Summation } else { Function::Integral });
        let integrand = match self.dialect {
            Dialect::Json => return self.call(function_word(function), &[body, variable, from, to]),
            Dialect::Python => format!("lambda {variable}: {body}"),
            Dialect::Maxima => format!("lambda([{variable}], {body})"),
            Dialect::Matlab => format!("@({variable}) {body}"),
            Dialect::Mathematica => format!("Function[{variable}, {body}]"),
        };
        let marks = match self.dialect {
            _ if is_sum => return self.call("total", &[integrand, from, to]),
            Dialect::Mathematica => format!("{{{}}}", marks.join(", ")),
            // In MATLAB's brackets a space may part two entries.
            Dialect::Matlab => format!("[{}]", marks.join(",").replace(' ', "")),
            _ => format!("[{}]", marks.join(", ")),
        };
        self.call(if self.dialect == Dialect::Matlab { "area" } else { "integral" }, &[integrand, from, to, marks])
    }
}
