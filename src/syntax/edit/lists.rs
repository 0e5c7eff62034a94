//! Keeps the lists of states true when a state is marked or removed.

use super::{Editor, key_of};
use crate::diagnostic::Outcome;
use crate::model::Standing;
use crate::syntax::chart::{Heading, Key, List, Mention};

fn statement(heading: &Heading, is_complement: bool, entries: &[String]) -> String {
    let heading = match heading {
        Heading::Up => "Up states".into(),
        Heading::Down => "Down states".into(),
        Heading::Failed => "Failed states".into(),
        Heading::Regenerative => "Regenerative states".into(),
        Heading::Initial => "Initial state".into(),
        Heading::Measure(name) => name.to_string(),
    };
    match (is_complement, entries.join(", ")) {
        (true, entries) if entries.is_empty() => format!("{heading}: all"),
        (true, entries) => format!("{heading}: all but {entries}"),
        (false, entries) if entries.is_empty() => format!("{heading}: none"),
        (false, entries) => format!("{heading}: {entries}"),
    }
}

impl Editor<'_> {
    fn spelling(&self, state: &Mention) -> String {
        match &state.key {
            Key::Number(number) => format!("S{number}"),
            words => self.chart.titles.get(words).cloned().unwrap_or_default(),
        }
    }

    pub(super) fn has_list_of_up_states(&self) -> bool {
        self.chart.lists.iter().any(|list| list.heading == Heading::Up)
    }

    pub(super) fn mark(&mut self, state: &str, standing: Standing) -> Outcome<()> {
        let marked = key_of(state)?;
        let mut states = Vec::new();
        for facts in self.sketch()?.states {
            states.push((key_of(&facts.spelling())?, facts.spelling(), facts.standing.unwrap_or(Standing::Up)));
        }
        match states.iter_mut().find(|own| own.0 == marked) {
            Some(own) => own.2 = standing,
            None => states.push((marked, state.into(), standing)),
        }
        let has = |standing: Standing| states.iter().any(|own| own.2 == standing);
        let has_up = self.has_list_of_up_states();
        // A state in no list is up. With a list of up states it is failed, and with both lists it is down.
        let kinds = [
            (Heading::Up, Standing::Up, false),
            (Heading::Failed, Standing::Failed, !has_up || has(Standing::Down)),
            (Heading::Down, Standing::Down, !has_up && has(Standing::Down)),
        ];
        let chart = self.chart;
        let is_of_standing = |list: &&List| matches!(list.heading, Heading::Up | Heading::Down | Heading::Failed);
        let last = chart.lists.iter().rfind(is_of_standing).map(|list| list.span);
        for (heading, standing, is_needed) in kinds {
            let members: Vec<_> = states.iter().filter(|own| own.2 == standing).collect();
            let line = statement(&heading, false, &members.iter().map(|own| own.1.clone()).collect::<Vec<_>>());
            let is_right = |list: &List| {
                states.iter().all(|own| {
                    (list.states.iter().any(|listed| listed.key == own.0) != list.is_complement) == (own.2 == standing)
                })
            };
            match chart.lists.iter().filter(|list| list.heading == heading).collect::<Vec<_>>()[..] {
                [] if is_needed => self.text.add_line(last, &line),
                [] => {}
                [only] if is_right(only) => {}
                [first, ref others @ ..] => {
                    self.text.replace(first.span, line)?;
                    others.iter().try_for_each(|list| self.text.remove(list.span))?;
                }
            }
        }
        Ok(())
    }

    /// Takes some states and arrows out of every list. A measure of nothing goes too.
    pub(super) fn unlist(&mut self, state: &dyn Fn(&Key) -> bool, arrow: &dyn Fn([&Key; 2]) -> bool) -> Outcome<()> {
        for list in &self.chart.lists {
            let states = list.states.iter().filter(|own| !state(&own.key)).map(|own| self.spelling(own));
            let arrows = list.arrows.iter().filter(|[from, to]| !arrow([&from.key, &to.key]));
            let arrows = arrows.map(|[from, to]| format!("{} → {}", self.spelling(from), self.spelling(to)));
            let kept: Vec<String> = states.chain(arrows).collect();
            let is_idle =
                kept.is_empty() && !list.is_complement && !matches!(list.heading, Heading::Up | Heading::Failed);
            match kept.len() < list.states.len() + list.arrows.len() {
                true if is_idle => self.text.remove(list.span)?,
                true => self.text.replace(list.span, statement(&list.heading, list.is_complement, &kept))?,
                false => {}
            }
        }
        Ok(())
    }
}
