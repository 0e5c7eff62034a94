//! What the units are doing in a state, in the papers' way: (O, F_r).

use super::configuration::{Member, Owner, Seat};
use super::generate::Found;
use super::{Cause, Units};

/// The first letter of each word of a mode, and its digits.
fn initials(mode: &str) -> String {
    let (mut found, mut starts_word) = (String::new(), true);
    for letter in mode.chars() {
        if letter.is_numeric() || (letter.is_alphabetic() && (starts_word || letter.is_uppercase())) {
            if found.is_empty() { found.extend(letter.to_uppercase()) } else { found.extend(letter.to_lowercase()) }
        }
        starts_word = !letter.is_alphanumeric();
    }
    found
}

/// A short symbol for each mode. One that is short already is its own.
pub fn symbols(modes: &[String]) -> Vec<String> {
    let is_short = |mode: &&String| mode.chars().count() <= 2;
    let mut found: Vec<String> = Vec::new();
    for mode in modes {
        let letters: Vec<char> = mode.chars().filter(|letter| letter.is_alphanumeric()).collect();
        let starts = (2..=letters.len()).map(|length| letters[..length].iter().collect());
        let is_free =
            |symbol: &String| !found.contains(symbol) && !modes.iter().filter(is_short).any(|other| other == symbol);
        let symbol = std::iter::once(initials(mode)).chain(starts).find(is_free).filter(|_| !is_short(&mode));
        found.push(symbol.unwrap_or_else(|| mode.clone()));
    }
    found
}

/// `1 in Operating, 2 in A.Broken`, for messages.
pub fn of_counts(units: &Units, counts: &[u32]) -> String {
    let present = counts.iter().enumerate().filter(|own| *own.1 > 0);
    present.map(|(class, count)| format!("{count} in {}", units.class_words(class))).collect::<Vec<_>>().join(", ")
}

pub struct Describer<'a> {
    units: &'a Units,
    symbols: Vec<String>,
}

impl<'a> Describer<'a> {
    pub fn new(units: &'a Units) -> Self {
        Self { units, symbols: symbols(&units.modes) }
    }

    /// The index of a listed unit: r, R, w, p or c. `allowed` is for each arrow.
    fn mark(&self, found: &Found, position: usize, aged: &[usize], allowed: &[bool]) -> &'static str {
        let member = &found.configuration.members[position];
        let has_aged = |is_running: bool| {
            let mut own = found.held.iter().filter(|own| own.0.owner == Owner::Member(position));
            own.any(|(clock, slot)| clock.is_running == is_running && aged.contains(slot))
        };
        let is_worked_on = self.units.rules.iter().zip(allowed).any(|(rule, is_allowed)| {
            *is_allowed
                && rule.cause != Cause::AtOnce
                && rule.parties[0].target(member.class).is_some()
                && rule.crew.is_some_and(|crew| member.is_served_by(crew))
        });
        match () {
            _ if is_worked_on && has_aged(true) => "R",
            _ if is_worked_on => "r",
            _ if has_aged(false) => "p",
            _ if member.seats.iter().any(|seat| *seat != Seat::None) => "w",
            _ if has_aged(true) => "c",
            _ => "",
        }
    }

    /// `aged` are the clocks that have run before the state is entered.
    pub fn state(&self, found: &Found, aged: &[usize]) -> String {
        let (units, members) = (self.units, &found.configuration.members);
        let allowed = found.configuration.allowed(units);
        let waits = |member: &Member| member.seats.iter().copied().find(|seat| matches!(seat, Seat::Waiting(_)));
        let mut entries: Vec<(Option<Seat>, usize, &str, u32)> = Vec::new();
        for (class, count) in found.configuration.counts.iter().enumerate().filter(|own| *own.1 > 0) {
            let listed = members.iter().enumerate().filter(|own| own.1.class == class);
            let before = entries.len();
            entries.extend(listed.map(|(i, member)| (waits(member), class, self.mark(found, i, aged, &allowed), 1)));
            entries.extend((entries.len() == before).then_some((None, class, "", *count)));
        }
        // Those who wait come last, in the order of their queue.
        entries.sort_by_key(|entry| entry.0);
        let entry = |alike: &[(Option<Seat>, usize, &str, u32)]| {
            let (class, mark) = (units.classes[alike[0].1], alike[0].2);
            let kind = Some(&units.kinds[class.kind]).filter(|kind| !kind.is_empty()).map(|kind| format!("{kind}."));
            let symbol = format!(
                "{}{}{}{mark}",
                kind.unwrap_or_default(),
                self.symbols[class.mode],
                if mark.is_empty() { "" } else { "_" }
            );
            match alike.iter().map(|own| own.3).sum() {
                count @ ..=2 => vec![symbol; count as usize].join(", "),
                count => format!("{count} {symbol}"),
            }
        };
        let entries = entries.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2)).map(entry);
        format!("({})", entries.collect::<Vec<_>>().join(", "))
    }
}
