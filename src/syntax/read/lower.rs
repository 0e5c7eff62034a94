//! Turns a formula as written into a formula in the model's own symbols.
//!
//! In the result a function of time is applied by its plain name, and a transform always has one star: `q*` for a
//! transition, `g*` for a distribution. A limit at the origin of the transforms is the function `lim` of its body.

use super::pairs::spelled_like;
use super::{Glossary, readings};
use crate::diagnostic::{Diagnostic, Outcome, Placed, ReadingProblem};
use crate::math::algebra::{Expr, Field, Function, determinant};
use crate::math::names::{Name, Role, density_name, distribution_name, family_of, member};
use crate::model::{Kernel, limit};
use crate::syntax::conventions::Custom;
use crate::syntax::read::Span;
use crate::syntax::{Builtin, Node, Syntax, is_transition_letter};

/// What the letters in a formula mean at one place in a file.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub kernel: &'a Kernel,
    pub glossary: &'a Glossary,
    /// The letter that stands for time.
    pub time: Option<&'a str>,
    /// The letter of the time outside an integral.
    pub outer_time: Option<&'a str>,
    /// The letter that stands for the variable of the transforms.
    pub frequency: Option<&'a str>,
    /// Whether an unknown may stand at one time, as in a claim about R(100).
    pub has_instants: bool,
    /// The place of a number that is read as one greater in its last digit.
    pub nudged: Option<Span>,
}

impl<'a> Scope<'a> {
    pub fn new(kernel: &'a Kernel, glossary: &'a Glossary) -> Self {
        Self { kernel, glossary, time: None, outer_time: None, frequency: None, has_instants: false, nudged: None }
    }

    /// The convolution of two functions at a time. That of a density with 1 is its distribution function.
    pub fn convolved(&self, f: Expr, g: Expr, at: Expr) -> Expr {
        let integral_of = |density: &Expr, other: &Expr| {
            let (name, _) =
                density.as_apply().filter(|(name, time)| time.is_time() && other.is_one() && name.is_density())?;
            let is_law = name.stem.len() == 1 && name.stars == 0 && !self.glossary.is_forcing(&distribution_name(name));
            is_law.then(|| Expr::apply(distribution_name(name), at.clone()))
        };
        let function = self.kernel.time.convolution();
        let has_kin = |cdf: &Expr| cdf.name().is_some_and(|name| self.glossary.is_distribution(name));
        integral_of(&f, &g)
            .or(integral_of(&g, &f))
            .filter(has_kin)
            .unwrap_or_else(|| Expr::call(function, vec![f, g, at]))
    }
    pub fn with_time(self, letter: &'a str) -> Self {
        Self { time: Some(letter), ..self }
    }

    /// The scope in which s, or h, is the variable of the transforms.
    pub fn with_transforms(self) -> Self {
        Self { frequency: Some(if self.kernel.time.is_discrete() { "h" } else { "s" }), ..self }
    }

    /// The formula that `node` stands for.
    pub fn lower(&self, node: &'a Node) -> Outcome<Expr> {
        let args = || node.args.iter().map(|arg| self.lower(arg)).collect::<Outcome<Vec<_>>>();
        let formula = match &node.syntax {
            Syntax::Number(value, last) if self.nudged == Some(node.span) => {
                Expr::number((**value).clone()) + Expr::int(10).powi((*last).into())
            }
            Syntax::Number(value, _) => Expr::number((**value).clone()),
            Syntax::Infinity => Expr::infinity(),
            Syntax::Name(name) => self.share(name, node)?.map_or_else(|| self.name(name, node), Ok)?,
            Syntax::Call(name) => self.share(name, node)?.map_or_else(|| self.call(name, node), Ok)?,
            Syntax::Builtin(builtin) => builtin_value(*builtin, args()?),
            Syntax::Bracket | Syntax::Bordered(_) => self.lower(&node.args[0])?,
            Syntax::Sum => self.with_survival(Expr::sum(args()?)),
            Syntax::Negative => -self.lower(&node.args[0])?,
            Syntax::Product => Expr::product(args()?),
            Syntax::Quotient => self.lower(&node.args[0])? / self.lower(&node.args[1])?,
            Syntax::Power => self.lower(&node.args[0])?.pow(&self.lower(&node.args[1])?),
            Syntax::Convolution { stieltjes } => self.convolution(args()?, *stieltjes, node)?,
            Syntax::Limit => self.limit(node)?,
            Syntax::Derivative => {
                let slope = match &node.args[..] {
                    [variable, body] if variable.letter() == self.time => {
                        self.lower(body)?.primed_derivative(&Expr::time())
                    }
                    [variable, body] if Custom::Frequency.has_some(variable.letter()) => {
                        self.with_transforms().lower(body)?.primed_derivative(&Expr::frequency())
                    }
                    _ => None,
                };
                slope.ok_or_else(|| ReadingProblem::UnreadableDerivative.at(node.span))?
            }
            Syntax::Integral | Syntax::Summation => self.accumulation(node)?,
            Syntax::Determinant(size) => {
                let rows: Vec<Vec<Expr>> = args()?.chunks(*size.max(&1)).map(<[Expr]>::to_vec).collect();
                determinant::of_formulas(&rows).map_err(|limit| Diagnostic::from(limit).at(node.span))?
            }
        };
        if formula.is_undefined() {
            return Err(ReadingProblem::DivisionByZero.at(node.span));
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
            Some((name, at)) if name.stars == 0 && !name.is_transition() && name.is_distribution() => {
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
        let is_function =
            name.bar || is_transition_letter(name) && !readings(name).is_empty() && !self.glossary.rates.contains(name);
        let is_forcing = || self.frequency.is_some() && self.glossary.is_forcing(name);
        if name.stars > 0 || (self.frequency.is_some() && is_function) || is_forcing() {
            return self.transform(name, Expr::frequency(), node);
        }
        if is_function && self.time.is_some() {
            return self.function(name, Expr::time(), node);
        }
        Ok(Expr::symbol(self.value_name(name, node)?))
    }

    fn call(&self, name: &Name, node: &'a Node) -> Outcome<Expr> {
        let written = &node.args[0];
        let is_frequency = Custom::Frequency.has_some(written.letter()) && written.letter() != self.time;
        // A discrete paper may write its generating functions in s, and take them at 0 for the limit.
        let is_own_transform =
            is_transition_letter(name) || self.glossary.is_unknown(name) || self.glossary.is_forcing(name);
        let is_helper = !is_own_transform && !self.glossary.functions.contains(&name.unmarked());
        let argument = if is_frequency && self.frequency.is_some() && (is_own_transform || is_helper) {
            Expr::frequency()
        } else {
            self.lower(written)?
        };
        let argument = if (is_helper || is_own_transform && self.time.is_none()) && argument.is_zero() {
            self.kernel.time.origin()
        } else {
            argument
        };
        if argument.is_infinite() && name.stars + name.primes == 0 {
            if self.glossary.is_unknown(name) {
                return Ok(self.final_value(&self.glossary.function(name)));
            }
            // A(∞) is one more name for the steady state.
            if name.index.is_empty()
                && (Custom::ShareOfTime.fits(name) || Custom::Availability.fits(name))
                && !self.glossary.is_distribution(name)
                && !name.bar
            {
                return Ok(Expr::symbol(name.clone()));
            }
        }
        let is_at_origin = self.frequency.is_some() && argument == self.kernel.time.origin();
        if name.stars > 0 || (is_own_transform && (argument.has_frequency() || is_at_origin)) {
            self.transform(name, argument, node)
        } else {
            self.function(name, argument, node)
        }
    }

    fn transform(&self, name: &Name, at: Expr, node: &Node) -> Outcome<Expr> {
        if is_transition_letter(name)
            && let Some(transition) = self.transition_named(name, node.span)?
        {
            return Ok(match name.primes {
                0 if at == self.kernel.time.origin() => transition.probability(),
                1 if at.is_zero() && !self.kernel.time.is_discrete() => -transition.moment(),
                order => Expr::apply(transition.density().transformed(order), at),
            });
        }
        let function = if self.glossary.is_distribution(name) {
            density_name(name)
        } else {
            self.glossary.function(&self.started(name))
        };
        Ok(Expr::apply(function.transformed(name.primes), at))
    }

    fn function(&self, name: &Name, at: Expr, node: &Node) -> Outcome<Expr> {
        let mut name = self.glossary.function(name);
        if is_transition_letter(&name)
            && let Some(transition) = self.transition_named(&name, node.span)?
        {
            if at.is_infinite() && name.stem == "Q" {
                return Ok(transition.probability());
            }
            name = Name { bar: name.bar, primes: name.primes, ..spelled_like(&transition, &name) };
        }
        if self.glossary.is_unknown(&name) && at.is_infinite() {
            return Ok(self.final_limit(&name));
        }
        if self.glossary.is_unknown(&name) && self.time.is_none() && at.as_number().is_some() && !self.has_instants {
            let error = ReadingProblem::UnknownAtOneTime { name: name.clone() }.at(node.span);
            return Err(error);
        }
        if name.primes == 1 && !at.has_frequency() && self.glossary.is_distribution(&name) {
            name = density_name(&name);
        }
        Ok(Expr::apply(if name.bar { Name { bar: true, ..distribution_name(&name) } } else { name }, at))
    }

    fn convolution(&self, parts: Vec<Expr>, stieltjes: bool, node: &Node) -> Outcome<Expr> {
        if self.time.is_none() {
            let error = ReadingProblem::ConvolutionWithoutTime.at(node.span);
            return Err(error);
        }
        let increments = |f: &Expr| if stieltjes { self.kernel.time.increments(f) } else { Some(f.clone()) };
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_else(Expr::one);
        parts.try_fold(first, |so_far, next| {
            let error = || ReadingProblem::StieltjesOfDensity.at(node.span);
            Ok(self.convolved(increments(&so_far).ok_or_else(error)?, next, Expr::time()))
        })
    }

    fn limit(&self, node: &'a Node) -> Outcome<Expr> {
        let [variable, point, body] = &node.args[..] else { return Ok(Expr::undefined()) };
        let point = self.lower(point)?;

        let unreadable =
            || ReadingProblem::MisplacedLimit { is_discrete: self.kernel.time.is_discrete() }.at(node.span);
        let letter = variable.letter().ok_or_else(unreadable)?;
        if point.is_infinite() {
            let body = self.with_time(letter).lower(body)?;
            let body = self.in_unknowns(&body);
            let per_time = &body * Expr::time();
            let function = [&body, &per_time].into_iter().find_map(|f| f.as_apply().filter(|(_, at)| at.is_time()));
            return match function {
                Some((name, _)) if body.as_apply().is_some() || self.glossary.is_unknown(name) => {
                    self.function(name, point, node)
                }
                _ => self.settled(&body).or_else(|| self.growth(&per_time)).ok_or_else(|| {
                    ReadingProblem::UnreadableLimit { is_discrete: self.kernel.time.is_discrete() }.at(node.span)
                }),
            };
        }
        if point.has_names() {
            let body = Self { frequency: Some(letter), ..*self }.lower(body)?;
            return Ok(body.replace(&Expr::frequency(), &point));
        }
        let is_sloppy_discrete = self.kernel.time.is_discrete() && point.is_zero() && letter == "s";
        if point != self.kernel.time.origin() && !is_sloppy_discrete {
            return Err(unreadable());
        }
        let scope = Self { frequency: Some(if is_sloppy_discrete { "h" } else { letter }), ..*self };
        let mut body = scope.lower(body)?;
        if is_sloppy_discrete {
            body = body.replace(&Expr::symbol(Name::new("s")), &self.kernel.time.small());
        }
        let derived = |node: &Expr| {
            let (name, _) = node.as_apply().filter(|(name, at)| name.primes == 0 && **at == Expr::frequency())?;
            self.glossary.derived.get(&name.unmarked().plain())
        };
        if let Some(growth) = derived(&(&body / self.kernel.time.small().powi(2))).and_then(|total| self.growth(total))
        {
            return Ok(growth);
        }
        let body = body.rewrite(|node| self.transform_of(derived(node)?));
        match body.as_apply() {
            Some((name, at)) if name.is_transition() && *at == Expr::frequency() => {
                self.transform(name, self.kernel.time.origin(), node)
            }
            _ => Ok(limit(body)),
        }
    }
}

impl Scope<'_> {
    /// The model's own name for a quantity: `P07` is p_0,7, `μ12` may be m_1,2, and `Ψ1` is μ_1.
    pub fn value_name(&self, name: &Name, node: &Node) -> Outcome<Name> {
        if let Some(measure) = self.glossary.shares.get(name).and_then(|share| share.measure.clone()) {
            return Ok(measure);
        }
        let stem = name.stem.as_str();
        match stem {
            "MTSF" => return Ok(name.clone().with_role(Role::MeanLife)),
            "Profit" => return Ok(name.clone().with_role(Role::Profit)),
            _ if (Custom::Probability.fits(name) || Custom::Moment.fits(name))
                && !name.index.is_empty()
                && !self.glossary.rates.contains(name) => {}
            _ => return Ok(name.clone()),
        }
        let is_greek = !name.stem.is_ascii();
        let is_state =
            name.label.is_empty() && name.number().is_some_and(|state| self.kernel.graph.states.contains(&state));
        if name.primes == 0
            && !(is_greek && is_state)
            && !(stem == "P" && self.glossary.is_unknown(name) && is_state && self.is_start(name))
        {
            let is_known = readings(name).iter().any(|reading| self.kernel.graph.mention(reading).is_some());
            if (is_known || name.is_pair() || name.label.starts_with('('))
                && let Some(transition) = self.transition_named(name, node.span)?
            {
                return Ok(spelled_like(&transition, name));
            }
        }
        Ok(match name.number() {
            Some(state) if is_greek && name.label.is_empty() => {
                Name { primes: name.primes, ..self.kernel.means.sojourn_name(state) }
            }
            _ => name.clone(),
        })
    }

    /// Under `--from`, a system's first unknown stands for the one of the new start.
    pub(super) fn started(&self, name: &Name) -> Name {
        let family = family_of(name);
        match (self.glossary.start, self.glossary.families.get(&family)) {
            (Some(start), first) if first.is_some() && first.copied() == name.number() => member(&family, start),
            _ => name.clone(),
        }
    }

    pub(super) fn is_start(&self, name: &Name) -> bool {
        self.glossary.families.get(&family_of(name)).copied() == name.number()
    }
}

fn builtin_value(builtin: Builtin, args: Vec<Expr>) -> Expr {
    let factorial = |x: &Expr| (x + Expr::one()).unary(Function::Gamma);
    match builtin {
        Builtin::Plain(function) => Expr::call(function, args),
        Builtin::Sqrt => args[0].sqrt(),
        Builtin::Erf => Expr::one() - args[0].unary(Function::Erfc),
        Builtin::Sinh => (args[0].exp() - (-&args[0]).exp()) / Expr::int(2),
        Builtin::Cosh => (args[0].exp() + (-&args[0]).exp()) / Expr::int(2),
        Builtin::Tan => args[0].unary(Function::Sin) / args[0].unary(Function::Cos),
        Builtin::Cot => args[0].unary(Function::Cos) / args[0].unary(Function::Sin),
        Builtin::Tanh => Expr::one() - Expr::int(2) / ((Expr::int(2) * &args[0]).exp() + Expr::one()),
        Builtin::Coth => Expr::one() + Expr::int(2) / ((Expr::int(2) * &args[0]).exp() - Expr::one()),
        Builtin::Factorial => factorial(&args[0]),
        Builtin::Binomial => match args[1].as_integer().or((&args[0] - &args[1]).as_integer()) {
            Some(count @ 0..=200) => Expr::product((0..count).map(|i| (&args[0] - Expr::int(i)) / Expr::int(i + 1))),
            _ => factorial(&args[0]) / (factorial(&args[1]) * factorial(&(&args[0] - &args[1]))),
        },
    }
}

impl Scope<'_> {
    /// The name under which a mistake in the definition of `written` is filed.
    pub fn subject_name(&self, written: &Name, node: &Node) -> Name {
        match self.transition_named(written, node.span) {
            Ok(Some(transition)) if is_transition_letter(written) => transition.density(),
            _ => self.value_name(written, node).unwrap_or_else(|_| written.clone()),
        }
    }
}
