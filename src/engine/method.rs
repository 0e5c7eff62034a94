//! What all numerical methods have in common, and how several of them give one answer.

use crate::diagnostic::Outcome;
use crate::math::numbers::Value;

/// Errors are estimated, so two values disagree only if they lie so many times their errors apart.
const DISAGREEMENT: f64 = 10.0;

/// One way to the values that a `Question` asks for.
pub trait Method<Question> {
    type Found: Accurate;

    /// `best` is what the methods before it have found. `None` says that it has nothing to add.
    fn answer(&self, question: &Question, best: Option<&Self::Found>) -> Option<Outcome<Self::Found>>;
}

/// What a method finds. It knows how many of its digits hold.
pub trait Accurate: Sized {
    /// Whether no other method need be tried.
    fn is_enough(&self) -> bool;

    /// The better parts of this and of a later answer.
    fn improved(self, later: Self) -> Self;
}

/// Tries `methods` in their order, until the answer is good enough. It fails as the first did if none gives any.
pub fn best_of<Question, Found: Accurate>(
    methods: &[&dyn Method<Question, Found = Found>],
    question: &Question,
    known: Option<Found>,
) -> Option<Outcome<Found>> {
    let (mut best, mut failure) = (known, None);
    for method in methods {
        if best.as_ref().is_some_and(Accurate::is_enough) {
            break;
        }
        match method.answer(question, best.as_ref()) {
            Some(Ok(found)) => {
                best = Some(match best {
                    Some(earlier) => earlier.improved(found),
                    None => found,
                });
            }
            Some(Err(error)) => failure = failure.or(Some(error)),
            None => {}
        }
    }
    best.map(Ok).or(failure.map(Err))
}

/// Values at several points, of which each method takes those that the others have left rough.
impl Accurate for Vec<Value> {
    fn is_enough(&self) -> bool {
        self.iter().all(|value| value.digits() >= 8)
    }

    fn improved(self, later: Self) -> Self {
        let better = |(earlier, later): (Value, Value)| {
            let gap = (earlier.to_f64() - later.to_f64()).abs();
            // Where they disagree, one of them is wrong about its error, and nothing says which.
            let disagree =
                earlier.is_finite() && later.is_finite() && gap > DISAGREEMENT * (earlier.error() + later.error());
            let better = if later.is_finite() && (!earlier.is_finite() || later.error() < earlier.error()) {
                later
            } else {
                earlier
            };
            if disagree { better.widened(gap) } else { better }
        };
        self.into_iter().zip(later).map(better).collect()
    }
}
