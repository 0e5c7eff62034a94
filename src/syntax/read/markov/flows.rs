//! What every kind of equation comes to: the flows between states, and what each state loses. The two must agree.

use super::unknowns::Unknowns;
use crate::diagnostic::{Diagnostic, MarkovProblem, Placed, Span};
use crate::math::algebra::{Expr, Map, Ring};
use crate::math::numbers::approximate;
use crate::model::Kernel;
use crate::model::transform::{Resolver, Setup};

/// Probability that one state gains from another.
#[derive(Clone)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub weight: Expr,
    /// The function of the age that it is a multiple of. It is 1 for a constant rate.
    pub hazard: Expr,
    pub keeps_age: bool,
    pub span: Span,
}

impl Flow {
    pub fn at_rate(from: usize, to: usize, weight: Expr, span: Span) -> Self {
        Self { from, to, weight, hazard: Expr::one(), keeps_age: false, span }
    }
}

/// All the flows of a model.
#[derive(Clone, Default)]
pub struct Flows {
    pub moves: Vec<Flow>,
    /// What each state's own equation takes from it, as a flow to itself.
    pub losses: Vec<Flow>,
    /// Whether each `hazard` is the density of a remaining time.
    pub has_densities: bool,
    /// Whether other flows would fit the equations as well.
    pub are_rates_open: bool,
    /// Whether they were made so that nothing leaks, and have no `losses` to be compared with.
    pub is_conserved: bool,
}

/// A difference between what a state loses and what the others gain from it.
pub struct Leak {
    state: usize,
    hazard: Expr,
    lost: Expr,
    gained: Expr,
    pub is_gain: bool,
    /// The loss, and then the gains.
    pub spans: Vec<Span>,
}

/// Tells which formulas in the parameters are zero, and which are negative.
pub struct Signs<'a> {
    particular: Resolver<'a>,
    values: Resolver<'a>,
    pub is_discrete: bool,
}

impl<'a> Signs<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self {
            is_discrete: kernel.time.is_discrete(),
            particular: Resolver::new(kernel, Setup::PARTICULAR),
            values: Resolver::new(kernel, Setup::VALUES),
        }
    }

    /// Whether `formula` is zero whatever the values.
    pub fn vanishes(&mut self, formula: &Expr) -> bool {
        formula.is_zero() || self.particular.resolve(formula).is_ok_and(|value| value.is_zero())
    }

    pub fn vanishes_at_values(&mut self, formula: &Expr) -> bool {
        self.vanishes(formula) || self.values.resolve(formula).is_ok_and(|value| value.is_zero())
    }

    /// At the file's values. A parameter with no value, or one that makes the formula zero, is taken to be a small chance.
    pub fn is_negative(&mut self, formula: &Expr) -> bool {
        let sample = |formula: Expr| {
            approximate(&formula.rewrite(|node| node.name().map(|_| Expr::ratio(1, 7)))).filter(|value| *value != 0.0)
        };
        self.values
            .resolve(formula)
            .ok()
            .and_then(sample)
            .or_else(|| sample(formula.clone()))
            .is_some_and(|value| value < 0.0)
    }
}

impl Leak {
    fn excess(&self) -> Expr {
        Ring::tidy(&if self.is_gain { &self.gained - &self.lost } else { &self.lost - &self.gained })
    }

    pub fn into_flow(self, to: usize) -> Flow {
        Flow { hazard: self.hazard.clone(), ..Flow::at_rate(self.state, to, self.excess(), self.spans[0]) }
    }

    pub fn mistake(&self, unknowns: &Unknowns) -> Diagnostic {
        let in_age = |rate: &Expr| (rate * &self.hazard).at_time(&Expr::symbol(crate::math::names::Name::new("x")));
        let unknown = unknowns.states[self.state].name.clone();
        let problem = MarkovProblem::Leak {
            unknown,
            lost: in_age(&self.lost),
            gained: in_age(&self.gained),
            excess: in_age(&self.excess()),
            is_gain: self.is_gain,
        };
        self.spans.iter().take(8).fold(problem.into(), |mistake: Diagnostic, span| mistake.at(*span))
    }
}

impl Flows {
    /// Every leak, by state.
    pub fn leaks(&self, signs: &mut Signs, unknowns: &Unknowns, warnings: &mut Vec<Diagnostic>) -> Vec<Leak> {
        if self.is_conserved {
            return Vec::new();
        }
        let (mut leaks, mut positions) = (Vec::<Leak>::new(), Map::default());
        for (flow, is_loss) in
            self.losses.iter().map(|loss| (loss, true)).chain(self.moves.iter().map(|own| (own, false)))
        {
            let position = *positions.entry((flow.from, flow.hazard.clone())).or_insert(leaks.len());
            if position == leaks.len() {
                let spans = if is_loss { Vec::new() } else { vec![Span::default()] };
                leaks.push(Leak {
                    state: flow.from,
                    hazard: flow.hazard.clone(),
                    lost: Expr::zero(),
                    gained: Expr::zero(),
                    is_gain: false,
                    spans,
                });
            }
            let leak = &mut leaks[position];
            let sum = if is_loss { &mut leak.lost } else { &mut leak.gained };
            *sum = &*sum + &flow.weight;
            leak.spans.push(flow.span);
        }
        leaks.retain_mut(|leak| {
            let excess = &leak.lost - &leak.gained;
            if signs.vanishes(&excess) {
                return false;
            }
            if signs.vanishes_at_values(&excess) {
                warnings.push(
                    MarkovProblem::ConservedOnlyAtValues { unknown: unknowns.states[leak.state].name.clone() }
                        .at(leak.spans[0]),
                );
                return false;
            }
            // λ1 − λ2 is a slip in a name, whichever is the greater.
            let mut ring = Ring::new(1000);
            let expanded =
                ring.fraction(&excess).and_then(|own| ring.expanded(&own)).map_or(excess.clone(), |sides| sides.0);
            let is_new = |term: &Expr| {
                term.has_minus()
                    && term.named_nodes().iter().any(|node| {
                        !leak.lost.contains(node)
                            && !expanded.terms().iter().any(|other| {
                                !other.has_minus()
                                    && (term / other)
                                        .factors()
                                        .iter()
                                        .all(|factor| factor.base_and_exponent().1.as_integer() > Some(0))
                            })
                    })
            };
            leak.is_gain = signs.is_negative(&excess) || expanded.terms().iter().any(is_new);
            true
        });
        leaks.sort_by_key(|leak| leak.state);
        leaks
    }
}
