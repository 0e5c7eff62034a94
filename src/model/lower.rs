//! Turns a formula as written into a formula in the model's own symbols.
//!
//! In the result a function of time is applied by its plain name, and a transform always has one star: `q*` for a
//! transition, `g*` for a distribution. A limit at the origin of the transforms is the function `lim` of its body.

use super::symbols::{density_name, distribution_name, member};
use super::{Symbols, Transition, family_of};
use crate::algebra::{Expr, Field, Function, Name, determinant};
use crate::diagnostic::{Diagnostic, Inconsistent, Outcome, Placed};
use crate::syntax::{Builtin, Node, Syntax, is_transition_letter};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub symbols: &'a Symbols,
    /// The letter that stands for time.
    pub time: Option<&'a str>,
    /// The letter of the time outside an integral.
    pub outer_time: Option<&'a str>,
    /// The letter that stands for the variable of the transforms.
    pub frequency: Option<&'a str>,
}

pub fn limit(body: Expr) -> Expr {
    Expr::apply(Name::new("lim"), body)
}

pub fn as_limit(formula: &Expr) -> Option<&Expr> {
    formula.as_apply().filter(|(name, _)| name.stem == "lim").map(|(_, body)| body)
}

impl Symbols {
    pub fn scope(&self) -> Scope<'_> {
        Scope { symbols: self, time: None, outer_time: None, frequency: None }
    }

    /// What tends to zero at the origin of the transforms: s, or 1 − h.
    pub fn small(&self) -> Expr {
        if self.is_discrete { Expr::one() - Expr::frequency() } else { Expr::frequency() }
    }

    pub fn convolution(&self, f: Expr, g: Expr, at: Expr) -> Expr {
        let integral_of = |density: &Expr, other: &Expr| {
            let (name, _) =
                density.as_apply().filter(|(name, time)| time.is_time() && other.is_one() && self.is_density(name))?;
            let is_law = name.stem.len() == 1 && name.stars == 0 && !self.forcing.contains(&distribution_name(name));
            is_law.then(|| Expr::apply(distribution_name(name), at.clone()))
        };
        let function = if self.is_discrete { Function::DiscreteConvolution } else { Function::Convolution };
        let has_kin = |cdf: &Expr| cdf.name().is_some_and(|name| self.is_distribution(name));
        integral_of(&f, &g)
            .or(integral_of(&g, &f))
            .filter(has_kin)
            .unwrap_or_else(|| Expr::call(function, vec![f, g, at]))
    }
}

impl<'a> Scope<'a> {
    pub fn with_time(self, letter: &'a str) -> Self {
        Self { time: Some(letter), ..self }
    }

    pub fn with_transforms(self) -> Self {
        Self { frequency: Some(if self.symbols.is_discrete { "h" } else { "s" }), ..self }
    }

    pub fn lower(&self, node: &'a Node) -> Outcome<Expr> {
        let args = || node.args.iter().map(|arg| self.lower(arg)).collect::<Outcome<Vec<_>>>();
        let formula = match &node.syntax {
            Syntax::Number(value, _) => Expr::number((**value).clone()),
            Syntax::Infinity => Expr::infinity(),
            Syntax::Name(name) => self.name(name, node)?,
            Syntax::Call(name) => self.call(name, node)?,
            Syntax::Builtin(builtin) => builtin_value(*builtin, args()?),
            Syntax::Bracket => self.lower(&node.args[0])?,
            Syntax::Sum => self.with_survival(Expr::sum(args()?)),
            Syntax::Negative => -self.lower(&node.args[0])?,
            Syntax::Product => Expr::product(args()?),
            Syntax::Quotient => self.lower(&node.args[0])? / self.lower(&node.args[1])?,
            Syntax::Power => self.lower(&node.args[0])?.pow(&self.lower(&node.args[1])?),
            Syntax::Convolution { stieltjes } => self.convolution(args()?, *stieltjes, node)?,
            Syntax::Limit => self.limit(node)?,
            Syntax::Derivative => {
                let slope = self.with_transforms().lower(&node.args[1])?.primed_derivative(&Expr::frequency());
                slope.ok_or_else(|| Inconsistent::UnreadableDerivative.at(node.span))?
            }
            Syntax::Integral | Syntax::Summation => self.accumulation(node)?,
            Syntax::Determinant(size) => {
                let rows: Vec<Vec<Expr>> = args()?.chunks(*size.max(&1)).map(<[Expr]>::to_vec).collect();
                determinant::of_formulas(&rows).map_err(|limit| Diagnostic::from(limit).at(node.span))?
            }
        };
        if formula.is_undefined() {
            return Err(Inconsistent::DivisionByZero.at(node.span));
        }
        Ok(formula)
    }

    /// 1 − G(t) is the survival function, which can be integrated and keeps its digits in the tail.
    fn with_survival(&self, sum: Expr) -> Expr {
        let [a, b] = sum.terms() else { return sum };
        let rest = if a.is_one() {
            -b
        } else if b.is_one() {
            -a
        } else {
            return sum;
        };
        match rest.as_apply() {
            Some((name, at)) if name.stars == 0 && !name.is_pair() && self.symbols.is_distribution(name) => {
                Expr::apply(Name { bar: true, ..name.clone() }, at.clone())
            }
            _ => sum,
        }
    }

    fn name(&self, name: &Name, node: &Node) -> Outcome<Expr> {
        match node.letter() {
            letter @ Some(_) if letter == self.time => return Ok(Expr::time()),
            letter @ Some(_) if letter == self.outer_time => return Ok(super::integrals::outer_time()),
            letter @ Some(_) if letter == self.frequency => return Ok(Expr::frequency()),
            _ => {}
        }
        let is_function = name.bar || is_transition_letter(name) && !Transition::readings(name).is_empty();
        let is_forcing = || self.frequency.is_some() && self.symbols.forcing.contains(&name.unmarked());
        if name.stars > 0 || (self.frequency.is_some() && is_function) || is_forcing() {
            return self.transform(name, Expr::frequency(), node);
        }
        if is_function && self.time.is_some() {
            return self.function(name, Expr::time(), node);
        }
        Ok(Expr::symbol(self.symbols.value_name(name, node)?))
    }

    fn call(&self, name: &Name, node: &'a Node) -> Outcome<Expr> {
        let symbols = self.symbols;
        let written = &node.args[0];
        let is_frequency = matches!(written.letter(), Some("s" | "h")) && written.letter() != self.time;
        // A discrete paper may write its generating functions in s, and take them at 0 for the limit.
        let is_own_transform =
            is_transition_letter(name) || symbols.is_unknown(name) || symbols.forcing.contains(&name.unmarked());
        let is_helper = !is_own_transform && !symbols.functions.contains(&name.unmarked());
        let argument = if is_frequency && self.frequency.is_some() && (is_own_transform || is_helper) {
            Expr::frequency()
        } else {
            self.lower(written)?
        };
        let argument = if (is_helper || is_own_transform && self.time.is_none()) && argument.is_zero() {
            symbols.origin()
        } else {
            argument
        };
        if argument.is_infinite() && name.stars + name.primes == 0 {
            if symbols.is_unknown(name) {
                return Ok(symbols.final_value(name));
            }
            // A(∞) is one more name for the steady state.
            if name.index.is_empty()
                && matches!(name.stem.as_str(), "A" | "B" | "Av" | "AV")
                && !symbols.is_distribution(name)
                && !name.bar
            {
                return Ok(Expr::symbol(name.clone()));
            }
        }
        let is_at_origin = self.frequency.is_some() && argument == symbols.origin();
        if name.stars > 0 || (is_own_transform && (argument.has_frequency() || is_at_origin)) {
            self.transform(name, argument, node)
        } else {
            self.function(name, argument, node)
        }
    }

    fn transform(&self, name: &Name, at: Expr, node: &Node) -> Outcome<Expr> {
        let symbols = self.symbols;
        if is_transition_letter(name)
            && let Some(transition) = symbols.transition(name, node.span)?
        {
            return Ok(match name.primes {
                0 if at == symbols.origin() => transition.probability(),
                1 if at.is_zero() && !symbols.is_discrete => -transition.moment(),
                order => Expr::apply(transition.name("q").transformed(order), at),
            });
        }
        let function = if symbols.is_distribution(name) { density_name(name) } else { symbols.started(name) };
        Ok(Expr::apply(function.transformed(name.primes), at))
    }

    fn function(&self, name: &Name, at: Expr, node: &Node) -> Outcome<Expr> {
        let symbols = self.symbols;
        let mut name = name.clone();
        if is_transition_letter(&name)
            && let Some(transition) = symbols.transition(&name, node.span)?
        {
            if at.is_infinite() && name.stem == "Q" {
                return Ok(transition.probability());
            }
            name = Name { bar: name.bar, primes: name.primes, ..transition.name(&name.stem) };
        }
        if symbols.is_unknown(&name) && at.is_infinite() {
            return Ok(symbols.final_limit(&name));
        }
        if symbols.is_unknown(&name) && self.time.is_none() && at.as_number().is_some() {
            let error = Inconsistent::UnknownAtOneTime { name: name.clone() }.at(node.span);
            return Err(error);
        }
        if name.primes == 1 && symbols.is_distribution(&name) {
            name = density_name(&name);
        }
        Ok(Expr::apply(if name.bar { Name { bar: true, ..distribution_name(&name) } } else { name }, at))
    }

    fn convolution(&self, parts: Vec<Expr>, stieltjes: bool, node: &Node) -> Outcome<Expr> {
        if self.time.is_none() {
            let error = Inconsistent::ConvolutionWithoutTime.at(node.span);
            return Err(error);
        }
        let increments = |f: &Expr| if stieltjes { self.symbols.increments(f) } else { Some(f.clone()) };
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_else(Expr::one);
        parts.try_fold(first, |so_far, next| {
            let error = || Inconsistent::StieltjesOfDensity.at(node.span);
            Ok(self.symbols.convolution(increments(&so_far).ok_or_else(error)?, next, Expr::time()))
        })
    }

    fn limit(&self, node: &'a Node) -> Outcome<Expr> {
        let [variable, point, body] = &node.args[..] else { return Ok(Expr::undefined()) };
        let (symbols, point) = (self.symbols, self.lower(point)?);

        let unreadable = || Inconsistent::MisplacedLimit { is_discrete: symbols.is_discrete }.at(node.span);
        let letter = variable.letter().ok_or_else(unreadable)?;
        if point.is_infinite() {
            let body = self.with_time(letter).lower(body)?;
            let body = symbols.in_unknowns(&body);
            let per_time = &body * Expr::time();
            let function = [&body, &per_time].into_iter().find_map(|f| f.as_apply().filter(|(_, at)| at.is_time()));
            return match function {
                Some((name, _)) if body.as_apply().is_some() || symbols.is_unknown(name) => {
                    self.function(name, point, node)
                }
                _ => symbols
                    .settled(&body)
                    .or_else(|| symbols.growth(&per_time))
                    .ok_or_else(|| Inconsistent::UnreadableLimit { is_discrete: symbols.is_discrete }.at(node.span)),
            };
        }
        if point.has_names() {
            let body = Self { frequency: Some(letter), ..*self }.lower(body)?;
            return Ok(body.replace(&Expr::frequency(), &point));
        }
        let is_sloppy_discrete = symbols.is_discrete && point.is_zero() && letter == "s";
        if point != symbols.origin() && !is_sloppy_discrete {
            return Err(unreadable());
        }
        let scope = Self { frequency: Some(if is_sloppy_discrete { "h" } else { letter }), ..*self };
        let mut body = scope.lower(body)?;
        if is_sloppy_discrete {
            body = body.replace(&Expr::symbol(Name::new("s")), &symbols.small());
        }
        let derived = |node: &Expr| {
            let (name, _) = node.as_apply().filter(|(name, at)| name.primes == 0 && **at == Expr::frequency())?;
            symbols.derived.get(&name.unmarked())
        };
        if let Some(growth) = derived(&(&body / symbols.small().powi(2))).and_then(|total| symbols.growth(total)) {
            return Ok(growth);
        }
        let body = body.rewrite(|node| symbols.transform_of(derived(node)?));
        match body.as_apply() {
            Some((name, at)) if name.is_pair() && *at == Expr::frequency() => {
                self.transform(name, symbols.origin(), node)
            }
            _ => Ok(limit(body)),
        }
    }
}

impl Symbols {
    /// The model's own name for a quantity: `P07` is p_0,7, `μ12` may be m_1,2, and `Ψ1` is μ_1.
    pub fn value_name(&self, name: &Name, node: &Node) -> Outcome<Name> {
        let stem = name.stem.as_str();
        if !matches!(stem, "p" | "P" | "m" | "μ" | "Ψ" | "ψ") || name.index.is_empty() {
            return Ok(name.clone());
        }
        if self.rates.contains(name) {
            return Ok(if stem == "μ" { name.as_rate() } else { name.clone() });
        }
        let is_greek = !name.stem.is_ascii();
        let is_state = name.label.is_empty() && name.number().is_some_and(|state| self.states.contains(&state));
        if name.primes == 0
            && !(is_greek && is_state)
            && !(stem == "P" && self.is_unknown(name) && is_state && self.is_start(name))
        {
            let is_known = Transition::readings(name).iter().any(|reading| self.mention(reading).is_some());
            if (is_known || name.is_pair() || name.label.starts_with('('))
                && let Some(transition) = self.transition(name, node.span)?
            {
                return Ok(transition.name(if matches!(stem, "p" | "P") { "p" } else { "m" }));
            }
        }
        Ok(match name.number() {
            Some(state) if is_greek && name.label.is_empty() => {
                Name { primes: name.primes, ..self.sojourn_name(state) }
            }
            _ => name.clone(),
        })
    }

    /// Under `--from`, a system's first unknown stands for the one of the new start.
    pub(super) fn started(&self, name: &Name) -> Name {
        let family = family_of(name);
        match (self.start, self.families.get(&family)) {
            (Some(start), first) if first.is_some() && first.copied() == name.number() => member(&family, start),
            _ => name.clone(),
        }
    }

    pub(super) fn is_start(&self, name: &Name) -> bool {
        self.families.get(&family_of(name)).copied() == name.number()
    }

    /// The density of a cumulative function of time, with an impulse for any jump at zero.
    pub fn increments(&self, cumulative: &Expr) -> Option<Expr> {
        let (time, zero) = (Expr::time(), Expr::zero());
        let at_start = cumulative.at_time(&zero);
        if self.is_discrete {
            let before_start = cumulative.at_time(&Expr::int(-1));
            let before_start = before_start.rewrite(|node| {
                let (name, _) = node.as_apply().filter(|(name, at)| name.stars == 0 && at.as_integer() == Some(-1))?;
                Some(Expr::int(name.bar.into()))
            });
            let steps = cumulative - cumulative.at_time(&(&time - Expr::one()));
            return Some(steps + before_start * time.unary(Function::Impulse)).filter(|steps| !steps.is_undefined());
        }
        let slope = cumulative.derivative(&time, &|name, at| {
            let density = Expr::apply(density_name(name), at.clone());
            if name.bar { Some(-density) } else { self.is_distribution(name).then_some(density) }
        })?;
        // A distribution's own jump at zero is part of its density.
        let [slope, jump] = [slope, at_start].map(|formula| {
            formula.rewrite(|node| {
                let (name, _) = node.as_apply().filter(|(name, at)| name.stars == 0 && at.is_zero())?;
                (name.bar || self.is_distribution(name)).then(|| Expr::int(name.bar.into()))
            })
        });
        // A formula such as exp(-1/t) has no value at zero; a jump there would show in the row's sum.
        Some(if jump.is_undefined() { slope } else { slope + jump * time.unary(Function::Impulse) })
    }
}

fn builtin_value(builtin: Builtin, args: Vec<Expr>) -> Expr {
    let factorial = |x: &Expr| (x + Expr::one()).unary(Function::Gamma);
    match builtin {
        Builtin::Plain(function) => Expr::call(function, args),
        Builtin::Sqrt => args[0].sqrt(),
        Builtin::Erf => Expr::one() - args[0].unary(Function::Erfc),
        Builtin::Factorial => factorial(&args[0]),
        Builtin::Binomial => match args[1].as_integer().or((&args[0] - &args[1]).as_integer()) {
            Some(count @ 0..=200) => Expr::product((0..count).map(|i| (&args[0] - Expr::int(i)) / Expr::int(i + 1))),
            _ => factorial(&args[0]) / (factorial(&args[1]) * factorial(&(&args[0] - &args[1]))),
        },
    }
}
