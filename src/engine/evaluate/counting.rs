//! Takes a diagram in which one clock at a time has a general law, and gives its measures by counting ticks.

use super::evaluation::{Evaluation, evaluate_by};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome};
use crate::engine::chain::{Phases, Ticks};
use crate::math::algebra::{Expr, Field, Function, Rational, Set};
use crate::math::numbers::{Real, Value, evaluate, value_of};
use crate::math::work::{Limits, on_all_cores};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model};

/// The most ticks that one clock counts.
const MOST_TICKS: usize = 20_000;

/// A general law, and the greatest sum of the rates that run beside it.
struct Clock {
    density: Expr,
    busiest: f64,
}

fn exactly(value: f64) -> Expr {
    Rational::try_from(value).map_or_else(|_| Expr::undefined(), Expr::number)
}

impl Clock {
    /// The mean of each function of time under this law.
    fn means(&self, functions: impl Iterator<Item = Expr>) -> Option<Vec<f64>> {
        let is_atom = |factor: &&Expr| factor.as_call(Function::Impulse).is_some();
        let (atoms, smooth): (Vec<Expr>, Vec<Expr>) =
            self.density.terms().iter().cloned().partition(|term| term.factors().iter().any(|factor| is_atom(&factor)));
        let mean = |function: Expr| {
            let at_atom = |term: &Expr| {
                term.factors()
                    .iter()
                    .find(is_atom)
                    .map(|impulse| term / impulse * function.at_time(&(Expr::time() - &impulse.args()[0])))
            };
            let spread = Expr::call(
                Function::Integral,
                vec![Expr::sum(smooth.clone()) * &function, Expr::zero(), Expr::infinity()],
            );
            Expr::sum(atoms.iter().filter_map(at_atom).chain([spread]))
        };
        let formulas: Vec<Expr> = functions.map(mean).collect();
        let batches = on_all_cores(&formulas.chunks(32).collect::<Vec<_>>(), |batch| {
            evaluate(batch, |value| value.digits() >= 10 || value.error() < 1e-250)
        });
        batches
            .concat()
            .iter()
            .map(|value| value.is_finite().then(|| value.to_f64()).map(|near| if near < 1e-250 { 0.0 } else { near }))
            .collect()
    }

    /// The chance of at least `count` ticks, as a function of the time.
    fn at_least(pace: &Expr, count: usize) -> Expr {
        Expr::call(Function::GammaP, vec![Expr::int(count as i64), pace * Expr::time()])
    }

    /// A number of ticks that the clock seldom outlasts.
    fn usual_count(&self) -> Option<usize> {
        let counts =
            std::iter::successors(Some(4), |count| Some(count * 4 / 3 + 1)).take_while(|count| *count <= MOST_TICKS);
        counts.into_iter().find(|count| {
            self.means([Self::at_least(&exactly(1.2 * self.busiest), *count)].into_iter())
                .is_some_and(|tail| tail[0] < 1e-13)
        })
    }

    fn ticks(&self, margin: f64, count: usize) -> Option<Ticks> {
        let pace = exactly(f64::from((self.busiest * margin) as f32));
        let mean_ticks = &pace * Expr::time();
        let poisson = |k: usize| {
            let k = Expr::int(k as i64);
            (&k * mean_ticks.unary(Function::Ln) - &mean_ticks - (k + Expr::one()).unary(Function::LnGamma)).exp()
        };
        let masses = self.means((0..count).map(poisson).chain([Self::at_least(&pace, count)]))?;
        let (mut tail, mut chances) = (masses[count], Vec::new());
        for mass in masses[..count].iter().rev().skip_while(|mass| **mass == 0.0 && masses[count] == 0.0) {
            chances.push([*mass, tail].map(|part| exactly(part / (mass + tail))));
            tail += mass;
        }
        chances.reverse();
        ((tail - 1.0).abs() < 1e-9).then_some(Ticks { pace, chances })
    }
}

/// The clocks that count ticks, at one point.
pub struct Counting(Vec<Option<Clock>>, usize);

impl Counting {
    /// `None` if no clock needs to count, or not all can.
    pub fn of(model: &Model, overrides: &[(Expr, Expr)]) -> Option<Self> {
        let mut resolver = Resolver::new(&model.kernel, Setup::VALUES).with(overrides.iter().cloned());
        let system = model.systems.iter().find(|system| system.is_drawn())?;
        let phases = Phases::of(model, system, &mut resolver)
            .ok()?
            .filter(|phases| !phases.is_markov() && phases.can_count())?;
        let diagram = phases.diagram;
        let mut general = |position: usize| {
            let density = resolver
                .resolve_in_time(&Expr::apply(diagram.clocks[position].clone(), Expr::time()))
                .ok()
                .filter(|density| !density.has_names())?;
            let states = (0..diagram.states.len()).filter(|state| diagram.states[*state].clocks.contains(&position));
            let totals: Set<Vec<Expr>> = states.map(|state| phases.rates(state)).collect();
            let busiest = totals
                .into_iter()
                .map(|rates| Some(value_of(&Expr::sum(rates))?.to_f64()))
                .try_fold(0.0, |most, total| Some(total?.max(most)))?;
            let clock = Clock { density, busiest };
            // With no rate beside it, any slow stream will do.
            let slow = || Some(1e-3 / clock.means([Expr::time()].into_iter())?[0].max(1e-30));
            Some(Clock { busiest: if busiest > 0.0 { busiest } else { slow()? }, ..clock })
        };
        let clocks = (0..diagram.clocks.len())
            .map(|position| if phases.stages[position].is_some() { Some(None) } else { general(position).map(Some) });
        Some(Self(clocks.collect::<Option<_>>()?, diagram.states.len()))
    }

    /// Counts further until two runs agree. They differ in their streams too, so their gap shows all errors.
    pub fn evaluate(
        &self,
        model: &Model,
        measures: &[Measure],
        overrides: &[(Expr, Expr)],
        limits: &Limits,
    ) -> Outcome<Vec<Evaluation>> {
        let too_many = || Diagnostic::from(DiagramProblem::TooManyPhases { most: limits.terms });
        let counts = self.0.iter().map(|clock| clock.as_ref().map_or(Some(0), Clock::usual_count));
        let mut counts: Vec<usize> = counts.collect::<Option<_>>().ok_or_else(too_many)?;
        let (mut last, mut best): (Option<Vec<Evaluation>>, _) = (None, None);
        for margin in [1.0625, 1.125].into_iter().cycle() {
            let ticks =
                self.0.iter().zip(&counts).map(|(clock, count)| {
                    clock.as_ref().map_or(Some(None), |clock| clock.ticks(margin, *count).map(Some))
                });
            let is_affordable =
                counts.iter().all(|count| *count <= 2 * MOST_TICKS && count * self.1 <= 2 * limits.terms);
            let found = is_affordable.then(|| ticks.collect::<Option<Vec<_>>>()).flatten().ok_or_else(too_many);
            let fine = match found.and_then(|ticks| evaluate_by(model, measures, overrides, &ticks, 0, limits)) {
                Ok(fine) => fine,
                Err(error) => return best.ok_or(error),
            };
            let compared = |(fine, rough): (&Evaluation, &Evaluation)| {
                let (fine, rough) = (fine.clone()?, rough.clone()?);
                let mut ball = fine.ball().widened(1e-14);
                ball.radius = ball.radius + (ball.mid.clone() - rough.ball().mid).size().times(2.0);
                Ok(if fine.is_infinite() { fine } else { Value::of(&ball) })
            };
            let is_last = counts.iter().all(|count| *count == 0 || *count > 4 * self.1 + 200);
            best = last
                .replace(fine.clone())
                .map(|rough| fine.iter().zip(&rough).map(compared).collect::<Vec<Evaluation>>());
            if best.as_ref().is_some_and(|best| is_last || best.iter().flatten().all(|value| value.digits() >= 11)) {
                break;
            }
            counts
                .iter_mut()
                .filter(|count| **count > 0)
                .for_each(|count| *count += (*count / 2).min(4 * self.1 + *count / 8) + 4);
        }
        best.ok_or_else(too_many)
    }
}
