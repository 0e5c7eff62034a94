//! Transitions, and the ways an index such as `110` or `13,4.18.19` can name one.

use crate::algebra::{Expr, Name};
use crate::syntax::CYCLE;
use smol_str::{SmolStr, format_smolstr};

pub type State = u32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub from: State,
    pub to: State,
    /// The states passed through on the way.
    pub via: Vec<State>,
    /// The start and the end of the part of `via` that is passed any number of times, as in q11.(2,3)^n.
    pub cycle: Option<[u32; 2]>,
}

fn states(list: &str) -> Option<Vec<State>> {
    let parts = list.split([',', '.', '(', ')', 'ⁿ', CYCLE[0], CYCLE[1]]);
    parts.filter(|part| !part.is_empty()).map(|part| part.parse().ok()).collect()
}

/// The cycle in a list that ends as a path through `length` states does. It may be spelled as read or as printed.
fn cycle_in(list: &str, length: usize) -> Option<[u32; 2]> {
    let end = list.find([CYCLE[1], 'ⁿ'])?;
    let start = list[..end].rfind([CYCLE[0], '('])?;
    let place = |at: usize| u32::try_from(length.checked_sub(states(&list[at..])?.len())?).ok();
    Some([place(start)?, place(end)?])
}

impl Transition {
    pub fn direct(from: State, to: State) -> Self {
        Self { from, to, via: Vec::new(), cycle: None }
    }

    /// Every transition that the index and label of `name` could stand for.
    pub fn readings(name: &Name) -> Vec<Transition> {
        if let Some(plain) = Self::of(name) {
            return vec![plain];
        }
        let (ends, through) = name.index.split_once('.').unwrap_or((&name.index, ""));
        let (Some(listed), Some(through), Some(raised)) = (states(ends), states(through), states(&name.label)) else {
            return Vec::new();
        };
        let written = format_smolstr!("{},{}", name.index, name.label);
        if written.matches(CYCLE[1]).count() > 1 {
            return Vec::new();
        }
        let make = |from, to, first: &[State], more: &[State]| {
            let via = [first, more, &raised].concat();
            Transition { from, to, cycle: cycle_in(&written, via.len()), via }
        };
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
        let direct = Self::direct(from.parse().ok()?, to.parse().ok()?);
        if name.label.is_empty() {
            return Some(direct);
        }
        let via = states(&name.label).filter(|_| name.label.matches(CYCLE[1]).count() <= 1)?;
        Some(Transition { cycle: cycle_in(&name.label, via.len()), via, ..direct })
    }

    pub fn name(&self, stem: &str) -> Name {
        let marked = |(i, state): (u32, &State)| {
            let [start, end] = self.cycle.map_or([false; 2], |cycle| [cycle[0] == i, cycle[1] == i + 1]);
            format!("{}{state}{}", if start { "(" } else { "" }, if end { ")ⁿ" } else { "" })
        };
        let via = || (0..).zip(&self.via).map(marked).collect::<Vec<_>>().join(",");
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
