//! A symbol as it is printed: a stem with an index, a label and marks.

use super::{Role, greek_name};
use ecow::EcoString;
use std::cmp::Ordering;
use std::fmt::{self, Write};

/// A symbol or a function: its author's spelling, and its role.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Name {
    pub stem: EcoString,
    /// The subscript. A pair of states always has its comma: `0,1`.
    pub index: EcoString,
    /// A superscript that is no power: `r` in B_0^r, `(6,8)` in q_59^(6,8).
    pub label: EcoString,
    pub bar: bool,
    pub stars: u8,
    pub primes: u8,
    pub role: Role,
}

impl std::hash::Hash for Name {
    /// Names that differ in their role alone are rare, so the spelling is enough.
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.stem, &self.index, &self.label, self.bar, self.stars, self.primes).hash(state);
    }
}

fn spell(text: &str, out: &mut String) {
    for letter in text.chars() {
        match letter {
            '(' | ')' => {}
            ',' | '.' => out.push('_'),
            '′' => out.push_str("prime"),
            ' ' | '-' | '/' | '&' | '\'' => out.push(letter),
            _ if letter.is_ascii_alphanumeric() || letter == '_' => out.push(letter),
            _ => match greek_name(letter) {
                Some(name) => out.push_str(name),
                None => _ = write!(out, "u{:x}", letter as u32),
            },
        }
    }
}

impl Name {
    pub fn new(stem: &str) -> Self {
        Self { stem: stem.into(), ..Self::default() }
    }

    pub fn indexed(stem: &str, index: impl fmt::Display) -> Self {
        Self { index: ecow::eco_format!("{index}"), ..Self::new(stem) }
    }

    pub fn with_stem(&self, stem: &str) -> Self {
        Self { stem: stem.into(), ..self.clone() }
    }

    /// The name of the `order`-th derivative of this function's transform.
    pub fn transformed(&self, order: u8) -> Self {
        Self { stars: 1, primes: order, ..self.clone() }
    }

    /// The function that this name is a transform or a derivative of.
    pub fn unmarked(&self) -> Self {
        Self { stars: 0, primes: 0, ..self.clone() }
    }

    /// Whether the two have one letter, in either case.
    pub fn has_letter_of(&self, other: &Self) -> bool {
        self.stem.eq_ignore_ascii_case(&other.stem)
    }

    /// Whether this is written with small Latin letters, as authors write probabilities.
    pub fn is_small_latin(&self) -> bool {
        self.stem.is_ascii() && self.stem.starts_with(char::is_lowercase) && self.label.is_empty()
    }

    /// Whether authors put this first in a product, as they do with any p.
    pub fn leads_products(&self) -> bool {
        self.stem == "p"
    }

    /// Whether it is several words, as the name of a measure may be.
    pub fn is_in_words(&self) -> bool {
        self.stem.contains([' ', '-', '/'])
    }

    /// Whether the index is a list.
    pub fn is_pair(&self) -> bool {
        self.index.contains(',')
    }

    /// The index as a number, if it is one and has no leading zero.
    pub fn number(&self) -> Option<u32> {
        let padded = self.index.len() > 1 && self.index.starts_with('0');
        self.index.parse().ok().filter(|_| !padded)
    }

    /// The index as papers print it: a pair of single digits needs no comma.
    pub fn short_index(&self) -> EcoString {
        let both_digits = self.is_pair() && self.index.len() == 3 && self.stem != "μ";
        if both_digits { self.index.replace(",", "") } else { self.index.clone() }
    }

    /// What it is called in a formula of JSON or of a program.
    pub fn identifier(&self) -> String {
        self.ascii().replace([' ', '-', '/', '&', '\''], "_")
    }

    /// Its key in JSON and CSV: `lambda1`, `p_5_9_via_6_8`, `mu_0`, `gstar`. Words stay as they are.
    pub fn ascii(&self) -> String {
        let mut out = String::new();
        spell(if self.sojourn_state().is_some() { "μ" } else { &self.stem }, &mut out);
        if self.stars == 0 {
            out.push_str(&"prime".repeat(self.primes.into()));
        }
        let numbered = self.index.bytes().all(|byte| byte.is_ascii_digit());
        if !self.index.is_empty()
            && (!numbered || self.sojourn_state().is_some() || (self.stem == "μ" && !self.label.is_empty()))
        {
            out.push('_');
        }
        spell(&self.index, &mut out);
        if !self.label.is_empty() {
            out.push_str(if self.is_pair() { "_via_" } else { "_" });
            let list = self.label.strip_prefix('(').unwrap_or(&self.label);
            spell(&list.replace('(', "loop_").replace('ⁿ', "_n"), &mut out);
        }
        if self.bar {
            out.push_str("bar");
        }
        if self.stars > 0 {
            out.push_str("star");
            if self.primes > 0 {
                _ = write!(out, "_d{}", self.primes);
            }
        }
        out
    }

    fn sort_key(&self) -> impl Ord + '_ {
        let numbers: Vec<u64> = self.index.split(',').filter_map(|part| part.parse().ok()).collect();
        // Failure rates lead, then the other Greek letters, as in most papers.
        let class = (self.stem != "λ", self.stem.is_ascii());
        (class, &self.stem, numbers, &self.index, &self.label, self.bar, self.stars, self.primes, &self.role)
    }
}

/// The names in ASCII, with `_` after any that is one of the `taken` keys or an earlier one.
pub fn distinct_keys<'a>(names: impl Iterator<Item = &'a Name>, taken: &[&str]) -> Vec<String> {
    let mut keys: Vec<String> = Vec::new();
    for mut key in names.map(Name::ascii) {
        while taken.contains(&key.as_str()) || keys.contains(&key) {
            key.push('_');
        }
        keys.push(key);
    }
    keys
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_unmarked = self.label.is_empty() && !self.bar && self.stars == 0 && self.primes == 0;
        if is_unmarked && self.index.bytes().all(|byte| byte.is_ascii_digit()) {
            return f.write_str(&self.stem).and_then(|()| f.write_str(&self.index));
        }
        let primes = "'".repeat(self.primes.into());
        let (early, late) = if self.stars == 0 && self.stem == "μ" { (&*primes, "") } else { ("", &*primes) };
        write!(f, "{}{early}", self.stem)?;
        if self.index.bytes().all(|byte| byte.is_ascii_digit() || byte == b',' || byte == b'.') {
            f.write_str(&self.short_index())?;
        } else if self.index.chars().all(char::is_alphabetic) && !self.bar {
            write!(f, "_{}", self.index)?;
        } else {
            write!(f, "_{{{}}}", self.index)?;
        }
        match self.label.as_str() {
            "" => {}
            label if label.starts_with('(') || label.chars().count() == 1 => write!(f, "^{label}")?,
            label => write!(f, "^{{{label}}}")?,
        }
        write!(f, "{}{}{late}", if self.bar { "bar" } else { "" }, "*".repeat(self.stars.into()))
    }
}
