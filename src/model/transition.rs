//! Transitions, and the ways an index such as `110` or `13,4.18.19` can name one.

use crate::algebra::{Expr, Name};
use smol_str::{SmolStr, format_smolstr};

pub type State = u32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub from: State,
    pub to: State,
    /// The states passed through on the way.
    pub via: Vec<State>,
}

fn states(list: &str) -> Option<Vec<State>> {
    list.split([',', '.', '(', ')']).filter(|part| !part.is_empty()).map(|part| part.parse().ok()).collect()
}

impl Transition {
    /// Every transition that the index and label of `name` could stand for.
    pub fn readings(name: &Name) -> Vec<Transition> {
        if let Some(plain) = Self::of(name) {
            return vec![plain];
        }
        let (ends, through) = name.index.split_once('.').unwrap_or((&name.index, ""));
        let (Some(listed), Some(through), Some(raised)) = (states(ends), states(through), states(&name.label)) else {
            return Vec::new();
        };
        let make =
            |from, to, first: &[State], more: &[State]| Transition { from, to, via: [first, more, &raised].concat() };
        let is_unpadded = |part: &str| part.len() == 1 || !part.starts_with('0');
        match (&listed[..], &through[..]) {
            ([from, to, more @ ..], _) => vec![make(*from, *to, more, &through)],
            ([from], [to, more @ ..]) if ends.len() == 1 => vec![make(*from, *to, &[], more)],
            ([_], _) => (1..ends.len())
                .map(|at| ends.split_at(at))
                .filter(|(from, to)| is_unpadded(from) && is_unpadded(to))
                .filter_map(|(from, to)| Some(make(from.parse().ok()?, to.parse().ok()?, &[], &through)))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The transition of a name made by `Transition::name`.
    pub fn of(name: &Name) -> Option<Transition> {
        let (from, to) = name.index.split_once(',')?;
        Some(Transition {
            from: from.parse().ok()?,
            to: to.parse().ok()?,
            via: if name.label.is_empty() { Vec::new() } else { states(&name.label)? },
        })
    }

    pub fn name(&self, stem: &str) -> Name {
        let via = || self.via.iter().map(State::to_string).collect::<Vec<_>>().join(",");
        let label = if self.via.is_empty() { SmolStr::default() } else { format_smolstr!("({})", via()) };
        Name { index: format_smolstr!("{},{}", self.from, self.to), label, ..Name::new(stem) }
    }

    pub fn probability(&self) -> Expr {
        Expr::symbol(self.name("p"))
    }

    pub fn moment(&self) -> Expr {
        Expr::symbol(self.name("m"))
    }

    pub fn is_direct(&self) -> bool {
        self.via.is_empty()
    }

    /// Whether one of the two is the other carried on through further states, as q11^(2) carries on q12.
    pub fn overlaps(&self, other: &Transition) -> bool {
        let leads_to =
            |a: &Transition, b: &Transition| b.via.starts_with(&a.via) && b.via.get(a.via.len()) == Some(&a.to);
        self == other || leads_to(self, other) || leads_to(other, self)
    }
}
