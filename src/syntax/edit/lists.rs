//! Keeps the lists of states true when a state is marked or removed.

use super::{Editor, key_of};
use crate::diagnostic::{Outcome, RequestProblem};
use crate::model::Standing;
use crate::syntax::document::chart::{Heading, Key, List};

const STANDINGS: [(Heading, Standing, &str); 3] = [
    (Heading::Up, Standing::Up, "Up states"),
    (Heading::Failed, Standing::Failed, "Failed states"),
    (Heading::Down, Standing::Down, "Down states"),
];

fn has(list: &List, state: &Key) -> bool {
    list.states.iter().any(|listed| listed.key == *state) != list.is_complement
}

fn joined(members: &[String]) -> String {
    if members.is_empty() { "none".into() } else { members.join(", ") }
}

impl<'a> Editor<'a> {
    fn lists(&self, heading: &Heading) -> Vec<&'a List> {
        self.chart.lists.iter().filter(|list| list.heading == *heading).collect()
    }

    pub(super) fn has_list_of_up_states(&self) -> bool {
        !self.lists(&Heading::Up).is_empty()
    }

    /// A state in no list is up. With a list of up states it is failed, and with both lists it is down.
    fn standing(&self, state: &Key) -> Standing {
        let listed = STANDINGS.iter().find(|kind| self.lists(&kind.0).iter().any(|list| has(list, state)));
        match (listed, self.has_list_of_up_states()) {
            (Some(kind), _) => kind.1,
            (None, false) => Standing::Up,
            (None, true) if self.lists(&Heading::Failed).is_empty() => Standing::Failed,
            (None, true) => Standing::Down,
        }
    }

    /// Gives a list other members. Its title stays as its author wrote it.
    fn set_members(&mut self, list: &List, members: &[String]) -> Outcome<()> {
        if list.is_ranged {
            return Err(RequestProblem::GivenByRange.into());
        }
        let space = if list.members.range().is_empty() { " but " } else { "" };
        self.text.replace(list.members, format!("{space}{}", joined(members)))
    }

    pub(super) fn mark(&mut self, state: &str, standing: Standing) -> Outcome<()> {
        self.require_arrows()?;
        let marked = self.known(key_of(state)?);
        let mut states: Vec<(Key, String, Standing)> =
            self.states().into_iter().map(|key| (key.clone(), self.chart.name_of(key), self.standing(key))).collect();
        match states.iter_mut().find(|known| known.0 == marked) {
            Some(known) => known.2 = standing,
            None => states.push((marked, state.into(), standing)),
        }
        let (has_up, has_down) = (self.has_list_of_up_states(), states.iter().any(|known| known.2 == Standing::Down));
        let is_of_standing = |list: &&List| STANDINGS.iter().any(|kind| kind.0 == list.heading);
        let last = self.chart.lists.iter().rfind(is_of_standing).map(|list| list.span);
        for ((heading, standing, title), is_needed) in
            STANDINGS.into_iter().zip([false, !has_up || has_down, !has_up && has_down])
        {
            let names = |are_members: bool| {
                states
                    .iter()
                    .filter(|known| (known.2 == standing) == are_members)
                    .map(|known| known.1.clone())
                    .collect::<Vec<_>>()
            };
            let lists = self.lists(&heading);
            let is_right =
                states.iter().all(|known| lists.iter().any(|list| has(list, &known.0)) == (known.2 == standing));
            match lists[..] {
                [] if is_needed => self.text.add_line(last, &format!("{title}: {}", joined(&names(true)))),
                [first, ref others @ ..] if !is_right => {
                    self.set_members(first, &names(!first.is_complement))?;
                    others.iter().try_for_each(|list| self.text.remove(list.span))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes a state out of every list. A measure stays, even if it has nothing left, since others may rest on it.
    pub(super) fn unlist(&mut self, state: &Key) -> Outcome<()> {
        let chart = self.chart;
        for list in &chart.lists {
            let states =
                list.states.iter().filter(|listed| listed.key != *state).map(|listed| chart.name_of(&listed.key));
            let arrows = list.arrows.iter().filter(|ends| ends.iter().all(|end| end.key != *state));
            let arrows = arrows.map(|[from, to]| format!("{} → {}", chart.name_of(&from.key), chart.name_of(&to.key)));
            let kept: Vec<String> = states.chain(arrows).collect();
            let says_nothing = kept.is_empty()
                && !list.is_complement
                && matches!(list.heading, Heading::Down | Heading::Regenerative | Heading::Initial);
            match kept.len() < list.states.len() + list.arrows.len() {
                true if says_nothing => self.text.remove(list.span)?,
                true => self.set_members(list, &kept)?,
                false => {}
            }
        }
        Ok(())
    }
}
