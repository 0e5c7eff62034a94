//! What a state is called. `S0`, `S_{0}`, `state 0` and `0` are one state; any other words, or a tuple, are a name.

use super::binding::Binder;
use crate::diagnostic::Outcome;
use crate::math::names::{Name, State};
use crate::syntax::conventions::Custom;
use crate::syntax::formula::{Item, Kind as ItemKind, Sides};
use crate::syntax::tree::{Branch, Dialect, Entry, Kind, Matcher, Rule, Tokens, lex};
use ecow::EcoString;
use std::ops::Range;

const LONGEST: usize = 200;

/// What all the spellings of one state share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Number(State),
    /// With its capitals, and with a space only between two words.
    Words(EcoString),
}

impl Key {
    /// The state that some tokens name, if they can name one.
    pub fn of_tokens(tokens: &Tokens, range: Range<usize>) -> Option<Self> {
        // Most states are spelled S12.
        let number = range.end.checked_sub(1).and_then(|last| tokens.digits(last));
        if range.len() == 1 + usize::from(tokens.word(range.start) == Some("S"))
            && let Some(number) = number.and_then(|digits| digits.parse().ok())
        {
            return Some(Self::Number(number));
        }
        let mut letters = String::new();
        for at in tokens.visible(range).filter(|at| !tokens.is_one_of(*at, &['_', '{', '}'])) {
            let is_new_word = !tokens.is_tight(at) && matches!(tokens.kind(at), Kind::Word(_) | Kind::Digits(_));
            if is_new_word && letters.ends_with(char::is_alphanumeric) {
                letters.push(' ');
            }
            tokens.spell(at, &mut letters);
        }
        let small = letters.to_lowercase();
        let number = small.trim_start_matches("state").trim_start().trim_start_matches('s').trim_start();
        // S(2)
        let number = number
            .strip_prefix('(')
            .and_then(|inside| inside.strip_suffix(')'))
            .filter(|_| small.starts_with('s'))
            .unwrap_or(number);
        let is_name = letters.contains(char::is_alphanumeric)
            && letters.len() < LONGEST
            && !letters.contains(['=', '→', ':', '~', ';']);
        match number.parse() {
            Ok(state) if !number.starts_with('+') => Some(Self::Number(state)),
            _ => is_name.then(|| Self::Words(letters.into())),
        }
    }

    /// The same for a name from outside the source.
    pub fn of(text: &str) -> Option<Self> {
        let mut tokens = Tokens::default();
        lex(&mut tokens, text, Dialect::Plain);
        Self::of_tokens(&tokens, tokens.trimmed(0..tokens.len()))
    }

    /// What it shares with the names that differ from it only in capitals and spaces.
    pub fn folded(&self) -> Self {
        match self {
            Self::Words(words) => Self::Words(words.replace(" ", "").to_lowercase()),
            number => number.clone(),
        }
    }
}

/// The names in the formulas that stand for states in an entry, as in `S_{n-1}` or `S(n)`.
pub fn names_in_formulas(tokens: &Tokens, entry: &Entry) -> Vec<Name> {
    let end = super::chart::label_of(entry.branch(tokens)).map_or(entry.range().end, |label| label.range().start);
    let mut names = Vec::new();
    for at in (entry.range().start..end).filter(|at| tokens.word(*at) == Some("S")) {
        let start = at + 1 + usize::from(tokens.is(at + 1, '_'));
        let index = start..tokens.outside_brackets(start..end).next().unwrap_or(start);
        let is_size = index.len() <= 3
            && tokens.is(at + 1, '_')
            && (start..=index.end).any(|at| Custom::Size.has_some(tokens.word(at)));
        if is_size || tokens.is(start, '(') || index.clone().any(|at| tokens.is_one_of(at, &['+', '-'])) {
            names.extend((start..=index.end).filter_map(|at| tokens.word(at)).map(Name::new));
        }
    }
    names
}

/// The name that a state has where `binder` holds, if it has an index or a size in it: `S_{i+1}`, `(i, j-1)`, `Level i`.
pub fn with_values(
    tokens: &Tokens,
    range: Range<usize>,
    binder: &Binder,
    matcher: &mut Matcher,
) -> Outcome<Option<String>> {
    let has_value =
        |word: &str| binder.has_value_in(word) || word.strip_prefix('S').is_some_and(|rest| binder.has_value_in(rest));
    if !range.clone().filter_map(|at| tokens.word(at)).any(has_value) {
        return Ok(None);
    }
    let Some(form) = matcher.find(Rule::equation, tokens, range.clone()) else { return Ok(None) };
    let mut items = Sides::of(Branch::new(tokens, &form, range.start))?.sides.concat();
    let is_prefix = |item: &&Item| item.letters().is_some_and(|word| !has_value(word));
    let words: Vec<&str> = items.iter().take_while(is_prefix).filter_map(Item::letters).collect();
    let (mut prefix, length) = (words.join(" "), words.len());
    items.drain(..length);
    // Si
    if let Some(ItemKind::Word(letters, _)) = items.first_mut().map(|first| &mut first.kind)
        && !binder.has_value_in(letters)
        && let Some(rest) = letters.strip_prefix('S')
    {
        (prefix, *letters) = ("S".into(), rest.into());
    }
    Ok(Some(match &items[..] {
        [Item { kind: ItemKind::Subscript(index), span, .. }] => {
            format!("{prefix}_{{{}}}", binder.plain_index(index, None, *span, &mut Vec::new()).0)
        }
        [mark, index] if mark.is('_') => format!("{prefix}_{{{}}}", binder.formula_index(index.inside())?),
        [tuple] if tuple.inside().iter().any(|item| item.is(',')) => {
            format!("{prefix}({})", binder.formula_index(tuple.inside())?.replace(",", ", "))
        }
        _ if items.iter().filter_map(Item::letters).any(|word| word.len() > 1 && !binder.has_value_in(word)) => {
            return Ok(None);
        }
        _ => format!("{prefix} {}", binder.formula_index(&items)?).trim_start().into(),
    }))
}
