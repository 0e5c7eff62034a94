//! What a letter stands for by the custom of the field. A custom applies only where the file declares nothing: a law, a
//! value, an arrow or a relation says what a name is, whatever its letter.

use crate::math::names::{Name, Quantity};

/// What some letters usually stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Custom {
    Density,
    Distribution,
    /// q_ij and Q_ij.
    KernelEntry,
    /// What is said of a transition or a state, and so may have a pair of states for its index.
    OfTransition,
    Probability,
    Moment,
    Sojourn,
    /// The chance of still being in a state.
    Staying,
    /// A term such as M_i or W_i, of which papers print the transform.
    Forcing,
    StateProbability,
    /// A function whose derivative is a density, and no part of Kolmogorov's equations.
    Differentiated,
    /// A number, so that a star after it is a product.
    Constant,
    Reliability,
    /// An availability or a busy period.
    ShareOfTime,
    Availability,
    /// A number of visits or of repairs.
    Count,
    Money,
    /// The mean time of a whole row.
    RowTime,
    Time,
    DiscreteTime,
    /// The variable of a transform, or of a generating function.
    Frequency,
    /// A supplementary variable.
    Age,
    /// The time inside an integral over time.
    Integrated,
    /// What a state may be numbered by, as in S_n.
    Size,
    /// What a list of values runs over.
    Index,
    /// The index of a rule for all states, such as p_ij = lim q_ij*(s).
    AnyState,
}

impl Custom {
    pub fn letters(self) -> &'static [&'static str] {
        match self {
            Self::Density => &["f", "g", "h", "w"],
            Self::Distribution => &["F", "G", "H"],
            Self::KernelEntry => &["q", "Q"],
            Self::OfTransition => &["q", "Q", "p", "P", "m", "μ"],
            Self::Probability => &["p", "P"],
            Self::Moment => &["m", "μ", "Ψ", "ψ"],
            Self::Sojourn => &["μ", "Ψ", "ψ"],
            Self::Staying => &["M", "Z"],
            Self::Forcing => &["M", "W"],
            Self::StateProbability => &["π", "P", "p"],
            Self::Differentiated => &["f", "g", "F", "G", "H"],
            Self::Constant => &["p", "q", "m", "e", "C", "K", "t", "s", "k"],
            Self::Reliability => &["R"],
            Self::ShareOfTime => &["A", "B"],
            Self::Availability => &["A", "Av", "AV"],
            Self::Count => &["V", "N"],
            Self::Money => &["C", "P", "K"],
            Self::RowTime => &["K"],
            Self::Time => &["t", "k"],
            Self::DiscreteTime => &["k", "n"],
            Self::Frequency => &["s", "h"],
            Self::Age => &["x", "y", "z", "u", "v", "w"],
            Self::Integrated => &["u", "τ", "x"],
            Self::Size => &["n", "k", "m", "N"],
            Self::Index => &["i", "j", "l", "r", "n", "k"],
            Self::AnyState => &["i", "j"],
        }
    }

    pub fn has(self, letter: &str) -> bool {
        self.letters().contains(&letter)
    }

    /// The same for what may be no letter at all.
    pub fn has_some(self, letter: Option<&str>) -> bool {
        letter.is_some_and(|letter| self.has(letter))
    }

    pub fn has_char(self, letter: char) -> bool {
        self.has(letter.encode_utf8(&mut [0; 4]))
    }

    pub fn fits(self, name: &Name) -> bool {
        self.has(&name.stem)
    }
}

/// Whether `name` has the letter of a density or of a distribution function.
pub fn is_law_letter(name: &Name) -> bool {
    Custom::Density.fits(name) || Custom::Distribution.fits(name)
}

/// F, G, H, and the Q of the kernel.
pub fn is_cumulative_letter(name: &Name) -> bool {
    Custom::Distribution.fits(name) || name.stem == "Q"
}

/// Whether the index is that of any state: `i`, `ij`, `0j`, but not `idle`.
pub fn has_general_index(name: &Name) -> bool {
    let mut letters = name.index.chars().filter(|letter| letter.is_alphabetic()).peekable();
    letters.peek().is_some() && letters.all(|letter| Custom::AnyState.has_char(letter))
}

/// What the letter of `name` says of a transition, if its index is one.
pub fn quantity_spelled(name: &Name) -> Option<Quantity> {
    match name.stem.as_str() {
        "q" => Some(Quantity::Density),
        "Q" => Some(Quantity::Distribution),
        _ if Custom::Probability.fits(name) => Some(Quantity::Probability),
        _ if Custom::Moment.fits(name) => Some(Quantity::Moment),
        _ => None,
    }
}

/// T0 is the mean time to failure.
pub fn is_usual_mean_life(name: &Name) -> bool {
    *name == Name::indexed("T", 0)
}

/// N and D are the determinants of Cramer's rule: 0 for the one above the line, and 1 for the one below.
pub fn usual_determinant(name: &Name) -> Option<usize> {
    ["N", "D"].iter().position(|letter| name.stem == *letter)
}

/// Whether a name that the model lacks is likelier a slip for one that it has than a helper.
pub fn may_be_misspelt(name: &Name) -> bool {
    name.stem.len() > 2 || quantity_spelled(name).is_some()
}
