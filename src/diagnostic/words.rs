//! What a problem says, and the phrases that messages share.

/// A problem put into words.
pub struct Words {
    pub message: String,
    pub repair: Option<String>,
    /// What stands under each of its places, in their order.
    pub labels: Vec<String>,
    /// The edits that carry out the repair, each with the position of its place.
    pub mends: Vec<(usize, Mend)>,
}

/// An edit at one of a problem's places.
pub enum Mend {
    Replace(String),
    /// The same for a name alone: its argument stays.
    Rename(String),
    /// The same for the first text within the place, which becomes the second.
    Respell(String, String),
    Append(String),
}

pub(super) fn says(message: impl Into<String>) -> Words {
    Words { message: message.into(), repair: None, labels: Vec::new(), mends: Vec::new() }
}

impl Words {
    pub(super) fn repair(self, text: impl Into<String>) -> Self {
        Self { repair: Some(text.into()).filter(|text| !text.is_empty()), ..self }
    }

    pub(super) fn mends(mut self, place: usize, mends: impl IntoIterator<Item = Mend>) -> Self {
        self.mends.extend(mends.into_iter().map(|mend| (place, mend)));
        self
    }

    pub(super) fn renames(self, place: usize, names: impl IntoIterator<Item: ToString>) -> Self {
        self.mends(place, names.into_iter().map(|name| Mend::Rename(name.to_string())))
    }

    pub(super) fn labels(self, labels: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { labels: labels.into_iter().map(Into::into).collect(), ..self }
    }
}

/// "a", "a and b", "a, b and c"; a long list is cut short.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 40;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST {
        let more = items.split_off(MOST).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// The candidate that `wanted` is most likely a slip for.
pub fn nearest<T: ToString>(wanted: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let distance = |candidate: &T| {
        let text = candidate.to_string();
        let other_letter = text.to_lowercase().chars().next() != wanted.to_lowercase().chars().next();
        let slips = strsim::osa_distance(&wanted.to_lowercase(), &text.to_lowercase());
        (slips + usize::from(other_letter), strsim::osa_distance(wanted, &text), text)
    };
    let best = candidates.into_iter().min_by_key(distance)?;
    (distance(&best).0 <= 2.max(wanted.chars().count() / 2)).then_some(best)
}

/// "a or b", "a, b or c".
pub(super) fn alternatives<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    list(items).replace(" and ", " or ")
}

/// "did you mean x? ", or nothing.
pub(super) fn suggestion<T: ToString>(wanted: &str, candidates: impl IntoIterator<Item = T>) -> String {
    nearest(wanted, candidates).map(|name| format!("did you mean {}? ", name.to_string())).unwrap_or_default()
}
