//! Formulas compiled to a straight list of operations, to be run many times in any kind of number.

use crate::math::algebra::{Expr, Field, Function, Map, Op, Rational, postorder};

/// The place of a value in a machine.
pub type Slot = u32;

/// One operation, with the slots of its arguments.
pub enum Instruction {
    Add(Slot, Slot),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    Divide(Slot, Slot),
    Negate(Slot),
    WholePower(Slot, i64),
    Power(Slot, Slot),
    ExpM1(Slot),
    Call(Function, Slot, Slot),
    /// The entries of a matrix, a time, and a row and a column.
    Transient(Box<(Vec<Slot>, Slot, [usize; 2])>),
    Binder(usize),
    Undefined,
}

/// A function of time under an integral. Its first input is the time.
pub struct Body {
    pub tape: Tape,
    /// The outer slots of its other inputs.
    pub captured: Vec<Slot>,
    /// The outer slots of the instants at which it jumps or bends.
    pub corners: Vec<Slot>,
}

/// An integral, a sum or a convolution.
pub struct Binder {
    pub function: Function,
    pub bodies: Vec<Body>,
    pub from: Slot,
    /// `None` for infinity.
    pub to: Option<Slot>,
}

/// Some formulas, as operations on slots.
#[derive(Default)]
pub struct Tape {
    pub inputs: Vec<(Expr, Slot)>,
    pub constants: Vec<(Rational, Slot)>,
    pub code: Vec<(Instruction, Slot)>,
    pub binders: Vec<Binder>,
    pub outputs: Vec<Slot>,
    pub slots: usize,
}

/// Gives each distinct part of some formulas one slot.
struct Compiler<'a> {
    tape: Tape,
    known: Map<Expr, Slot>,
    is_input: &'a dyn Fn(&Expr) -> bool,
    is_discrete: bool,
}

/// The instants at which a function of time is not smooth.
pub fn corners(body: &Expr) -> Vec<Expr> {
    let mut found: Vec<Expr> = Vec::new();
    let mut has_convolution = false;
    for node in body.nodes() {
        let Op::Call(function) = node.op() else { continue };
        has_convolution |= function.bound_args() == 2;
        let switch = match function {
            Function::Step | Function::Before | Function::Impulse | Function::Abs => node.args()[0].clone(),
            Function::Min | Function::Max => &node.args()[0] - &node.args()[1],
            _ => continue,
        };
        let slope =
            switch.derivative(&Expr::time(), &|_, _| None).filter(|slope| !slope.has_time() && !slope.is_zero());
        let zero = slope.map(|slope| -(switch.at_time(&Expr::zero()) / slope));
        found.extend(zero.or_else(|| switch.sole_zero().map(|zero| zero.0)).filter(|at| !found.contains(at)));
    }
    if has_convolution && found.len() <= 8 {
        let sums: Vec<Expr> =
            found.iter().enumerate().flat_map(|(i, a)| found[i..].iter().map(move |b| a + b)).collect();
        found.extend(sums);
    }
    found
}

impl Tape {
    /// `is_input` picks the nodes whose values the caller supplies. The `leading` ones come first, used or not.
    pub fn compile(formulas: &[Expr], leading: &[Expr], is_input: &dyn Fn(&Expr) -> bool, is_discrete: bool) -> Self {
        let mut compiler = Compiler { tape: Tape::default(), known: Map::default(), is_input, is_discrete };
        leading.iter().for_each(|input| compiler.input(input));
        let output = |formula: &Expr| {
            if formula.has_time() { compiler.slot(&formula.balanced()) } else { compiler.slot(formula) }
        };
        compiler.tape.outputs = formulas.iter().map(output).collect();
        compiler.tape
    }

    /// How deep the integrals and sums are nested.
    pub fn depth(&self) -> usize {
        self.binders.iter().flat_map(|binder| &binder.bodies).map(|body| 1 + body.tape.depth()).max().unwrap_or(0)
    }
}

impl Compiler<'_> {
    fn fresh(&mut self) -> Slot {
        self.tape.slots += 1;
        self.tape.slots as Slot - 1
    }

    fn input(&mut self, node: &Expr) {
        let slot = self.fresh();
        self.tape.inputs.push((node.clone(), slot));
        self.known.insert(node.clone(), slot);
    }

    fn emit(&mut self, instruction: Instruction) -> Slot {
        let slot = self.fresh();
        self.tape.code.push((instruction, slot));
        slot
    }

    fn slot(&mut self, formula: &Expr) -> Slot {
        if let Some(slot) = self.known.get(formula) {
            return *slot;
        }
        let is_input = self.is_input;
        let is_leaf = |node: &Expr| node.as_number().is_none() && is_input(node);
        // Products and sums ask for their own parts, so that no reciprocal or negative is computed in vain.
        let is_inner = |node: &Expr| {
            node.as_number().is_some() || node.has_minus() || node.base_and_exponent().1.as_integer() == Some(-1)
        };
        for node in postorder(std::slice::from_ref(formula), |node| {
            !is_leaf(node) && !node.is_binder() && !self.known.contains_key(node)
        }) {
            if self.known.contains_key(node) || (node != formula && is_inner(node)) {
                continue;
            }
            if is_leaf(node) {
                self.input(node);
            } else {
                let slot = self.operation(node);
                self.known.insert(node.clone(), slot);
            }
        }
        self.known[formula]
    }

    fn operation(&mut self, node: &Expr) -> Slot {
        let args = node.args();
        let instruction = match node.op() {
            Op::Number(value) => {
                let slot = self.fresh();
                self.tape.constants.push((value.clone(), slot));
                return slot;
            }
            Op::Sum => return self.sum(args),
            Op::Product => return self.product(args),
            Op::Power => match args[1].as_integer() {
                Some(exponent) => Instruction::WholePower(self.slot(&args[0]), exponent),
                None => Instruction::Power(self.slot(&args[0]), self.slot(&args[1])),
            },
            Op::Call(function) if function.bound_args() > 0 => self.binder(*function, args),
            Op::Call(Function::Transient) => {
                node.as_transient().map_or(Instruction::Undefined, |(entries, time, place)| {
                    Instruction::Transient(Box::new((
                        entries.iter().map(|entry| self.slot(entry)).collect(),
                        self.slot(time),
                        place,
                    )))
                })
            }
            Op::Call(Function::Impulse) if !self.is_discrete => Instruction::Undefined,
            Op::Call(function) => {
                let [x, y] = [args.first(), args.last()].map(|arg| self.slot(arg.unwrap_or(&Expr::zero())));
                Instruction::Call(*function, x, y)
            }
            _ => Instruction::Undefined,
        };
        self.emit(instruction)
    }

    fn sum(&mut self, terms: &[Expr]) -> Slot {
        // c − c·eˣ is the chance of a rare event, and must not lose its digits.
        for (plain, other) in [(&terms[0], &terms[1]), (&terms[1], &terms[0])].into_iter().filter(|_| terms.len() == 2)
        {
            let holds_exponential = other.factors().iter().any(|factor| factor.as_call(Function::Exp).is_some());
            let ratio = (holds_exponential
                && plain.factors().iter().all(|factor| factor.as_call(Function::Exp).is_none()))
            .then(|| -(other / plain));
            if let Some([exponent]) = ratio.as_ref().and_then(|ratio| ratio.as_call(Function::Exp)) {
                let (exponent, scale) = (self.slot(exponent), self.slot(&-plain));
                let small = self.emit(Instruction::ExpM1(exponent));
                return self.emit(Instruction::Multiply(scale, small));
            }
        }
        let first = self.slot(&terms[0]);
        terms[1..].iter().fold(first, |sum, term| {
            let instruction = if term.has_minus() {
                Instruction::Subtract(sum, self.slot(&-term))
            } else {
                Instruction::Add(sum, self.slot(term))
            };
            self.emit(instruction)
        })
    }

    fn product(&mut self, factors: &[Expr]) -> Slot {
        let is_input = self.is_input;
        // What the caller supplies is multiplied together once, outside.
        let (fixed, varying): (Vec<_>, Vec<_>) = factors
            .iter()
            .cloned()
            .partition(|factor| factor.as_number().is_some() || (is_input(factor) && factor.name().is_none()));
        let fixed = Expr::product(fixed);
        let factors: Vec<Expr> = if *fixed.op() == Op::Product && is_input(&fixed) {
            [vec![fixed], varying].concat()
        } else {
            factors.to_vec()
        };
        let is_negated = factors[0].as_integer() == Some(-1);
        let is_divisor = |factor: &&Expr| factor.base_and_exponent().1.as_integer() == Some(-1) && !is_input(factor);
        let (below, above): (Vec<&Expr>, Vec<&Expr>) = factors[usize::from(is_negated)..].iter().partition(is_divisor);
        let mut product = self.slot(above.first().copied().unwrap_or(&Expr::int(1)));
        for factor in above.iter().skip(1) {
            let factor = self.slot(factor);
            product = self.emit(Instruction::Multiply(product, factor));
        }
        for factor in below {
            let divisor = self.slot(&factor.args()[0]);
            product = self.emit(Instruction::Divide(product, divisor));
        }
        if is_negated { self.emit(Instruction::Negate(product)) } else { product }
    }

    fn binder(&mut self, function: Function, args: &[Expr]) -> Instruction {
        let is_discrete = matches!(function, Function::Summation | Function::DiscreteConvolution);
        let mut body = |formula: &Expr| {
            let tape =
                Tape::compile(std::slice::from_ref(formula), &[Expr::time()], &|node| !node.has_time(), is_discrete);
            let captured = tape.inputs[1..].iter().map(|input| self.slot(&input.0)).collect();
            Body { tape, captured, corners: cuts(formula).iter().map(|at| self.slot(at)).collect() }
        };
        let bodies = args[..function.bound_args()].iter().map(&mut body).collect();
        let from = self.slot(&if function.bound_args() == 1 { args[1].clone() } else { Expr::zero() });
        let to = (!args[2].is_infinite()).then(|| self.slot(&args[2]));
        self.tape.binders.push(Binder { function, bodies, from, to });
        Instruction::Binder(self.tape.binders.len() - 1)
    }
}

/// The times at which an integral of `body` is cut: its corners, and the peaks of the parts of a mixture. A search finds
/// one peak, and would miss a second that is narrow and far from it.
fn cuts(body: &Expr) -> Vec<Expr> {
    let has_peak = |term: &&Expr| {
        let is_bell = |node: &Expr| match (node.op(), node.args()) {
            (Op::Call(Function::Exp), [exponent]) => {
                exponent.derivative(&Expr::time(), &|_, _| None).is_none_or(|slope| slope.has_time())
            }
            (Op::Call(Function::Erfc | Function::GammaP | Function::GammaQ), _) => true,
            (Op::Power, [base, exponent]) => {
                base.terms().len() > 1 || exponent.as_integer().is_some_and(|power| power > 20)
            }
            _ => false,
        };
        term.nodes().into_iter().any(|node| node.has_time() && is_bell(node))
    };
    let mut found = corners(body);
    for exponent in body.nodes().into_iter().filter_map(|node| node.as_call(Function::Exp)) {
        let squares = exponent[0].factors().iter().map(Expr::base_and_exponent);
        let centres = squares.filter(|square| square.1.as_integer() == Some(2) && !square.0.has_names());
        found.extend(centres.flat_map(|square| corners(&square.0.unary(Function::Abs))).filter(|at| !at.is_zero()));
    }
    for sum in postorder(std::slice::from_ref(body), |node| {
        matches!(node.op(), Op::Sum | Op::Product | Op::Power) || node.is_binder()
    }) {
        if sum.terms().iter().filter(|term| term.has_time()).count() > 1 {
            found.extend(sum.terms().iter().filter(has_peak).flat_map(|term| landmarks(&term.balanced())));
        }
    }
    let mut seen = crate::math::algebra::Set::default();
    found.retain(|at| seen.insert(at.clone()));
    found
}

/// The times around which a function changes most, as far as its formula shows them. Some may be negative.
pub fn landmarks(body: &Expr) -> Vec<Expr> {
    let (time, mut found) = (Expr::time(), corners(body));
    // The time at which c tᵏ is `level`.
    let reaches = |term: &Expr, level: &Expr| {
        let power = |factor: &Expr| {
            let (base, exponent) = factor.base_and_exponent();
            (!exponent.has_time() && !(base / &time).has_time()).then_some(exponent)
        };
        let degree =
            Expr::sum(term.factors().iter().filter(|factor| factor.has_time()).map(power).collect::<Option<Vec<_>>>()?);
        // Each factor is raised on its own, since their product may overflow.
        let root = |factor: &Expr| {
            let (base, exponent) = factor.base_and_exponent();
            let size = if base.as_number().is_some() { base.unary(Function::Abs) } else { base.at_time(&Expr::one()) };
            (size.logarithm_of_size() * exponent / &degree).exp()
        };
        Some(level.pow(&degree.powi(-1)) / Expr::product(term.factors().iter().map(root)))
    };
    for node in postorder(std::slice::from_ref(body), |node| node.has_time() && !node.is_binder())
        .into_iter()
        .filter(|node| node.has_time())
    {
        match (node.op(), node.args()) {
            (Op::Call(Function::GammaP | Function::GammaQ), [shape, x]) => found.extend(reaches(x, shape)),
            (Op::Call(Function::Exp), [exponent]) => {
                let is_logarithm = |factor: &Expr| factor.has_time() && factor.as_call(Function::Ln).is_some();
                let power = exponent
                    .terms()
                    .iter()
                    .find_map(|term| Some(term / term.factors().iter().find(|factor| is_logarithm(factor))?));
                // A steep power (t/c)ᵏ is held as an exponential, and passes 1 at c.
                let at_one = exponent.at_time(&Expr::one());
                let is_power = |k: &&Expr| (*k * time.unary(Function::Ln) + &at_one).same_value(exponent);
                found.extend(power.as_ref().filter(is_power).map(|k| (-&at_one / k).exp()));
                let level = power
                    .filter(|power| !power.has_time())
                    .map_or_else(Expr::one, |power| power.unary(Function::Abs) + Expr::one());
                found.extend(
                    exponent.terms().iter().filter(|term| term.has_time()).filter_map(|term| reaches(term, &level)),
                );
            }
            (Op::Sum, terms) if terms.len() == 2 && terms.iter().any(Expr::has_minus) => {
                let (moving, fixed) = if terms[0].has_time() { (&terms[0], &terms[1]) } else { (&terms[1], &terms[0]) };
                let is_logarithm = moving.as_call(Function::Ln).is_some_and(|of| of[0].is_time());
                let at = if is_logarithm { (-fixed).exp() } else { -fixed * &time / moving };
                found.push(at);
            }
            (Op::Sum, [logarithm, fixed] | [fixed, logarithm]) if *logarithm == time.unary(Function::Ln) => {
                found.push((-fixed).exp())
            }
            (Op::Call(Function::Ln), _) => found.push(Expr::one()),
            _ => {}
        }
    }
    let mut seen = crate::math::algebra::Set::default();
    found.retain(|at| !at.has_time() && !at.is_undefined() && seen.insert(at.clone()));
    found
}
