//! Splits runs of letters into names, and gathers each name's index, label and marks.

use super::CYCLE;
use super::item::{Item, Kind};
use super::node::Builtin;
use super::vocabulary::{Vocabulary, starts_with_time};
use crate::diagnostic::{Diagnostic, Placed, Span, Warning};
use crate::math::names::{Name, greek_letter};
use crate::syntax::conventions::Custom;
use ecow::EcoString;
use std::sync::Arc;

/// Functions that a formula may name, but that have no value here. They are never read as products of letters.
pub const UNKNOWN_FUNCTIONS: [&str; 12] =
    ["atan", "arctan", "asin", "arcsin", "acos", "arccos", "floor", "ceil", "round", "sign", "sgn", "sech"];

/// The stem for a word that the language itself knows.
pub fn spelled(word: &str) -> Option<&str> {
    match word {
        "lim" | "Lim" | "Lt" | "limit" => Some("lim"),
        "inf" | "infinity" | "Infinity" | "oo" => Some("∞"),
        "det" | "matrix" | "bar" | "star" => Some(word),
        _ => greek_letter(word).or(Builtin::named(word).map(|_| word)),
    }
}

pub fn is_language_word(word: &str) -> bool {
    spelled(word).is_some()
        && !matches!(
            word,
            "limit" | "before" | "step" | "star" | "infinity" | "impulse" | "binomial" | "matrix" | "transient"
        )
}

/// The longest name at the start of `letters`: its stem, and how much of `letters` it takes.
fn leading_name<'a>(letters: &'a str, vocabulary: &Vocabulary, is_whole: bool, is_called: bool) -> (&'a str, usize) {
    let first = letters.chars().next().map_or(0, char::len_utf8);
    for end in (first + 1..=letters.len().min(vocabulary.longest_word.max(9))).rev() {
        let Some(word) = letters.get(..end) else { continue };
        if vocabulary.words.contains(word) {
            return (word, end);
        }
        // Inside a longer run, two letters such as `nu` or `Lt` are more likely a product.
        let is_telling = end > 2 || word == "mu" || (is_whole && end == letters.len());
        if is_called && end == letters.len() && UNKNOWN_FUNCTIONS.contains(&word) {
            return (word, end);
        }
        if let Some(stem) = spelled(word).filter(|_| is_telling) {
            return (stem, end);
        }
    }
    (&letters[..first], first)
}

/// Adds the names in a word to `out`, and gives how many are single letters. `is_called` says that a bracket follows.
fn split_word(item: &Item, is_called: bool, vocabulary: &Vocabulary, out: &mut Vec<Item>) -> usize {
    let Kind::Word(letters, index) = &item.kind else { return 0 };
    let (mut at, mut singles) = (0, 0);
    // Each name gets its own place where the source spells the word byte for byte.
    let is_verbatim = item.span.range().len() == letters.len() + index.len();
    while at < letters.len() {
        let (stem, length) = leading_name(&letters[at..], vocabulary, at == 0, is_called);
        singles += usize::from(stem.len() == 1);
        let is_last = at + length == letters.len();
        let stem = if vocabulary.means_mean_life(stem) { "MTSF" } else { stem };
        let name = Name { index: if is_last { index.clone() } else { EcoString::default() }, ..Name::new(stem) };
        let end = if is_last { item.span.end } else { item.span.start + (at + length) as u32 };
        let span = if is_verbatim { Span { start: item.span.start + at as u32, end } } else { item.span };
        let kind = if stem == "∞" { Kind::Sign('∞') } else { Kind::Name(Arc::new(name)) };
        out.push(Item { kind, span, tight: item.tight || at > 0 });
        at += length;
    }
    singles
}

/// `(6,8)`, if the items are a list of states.
fn states(items: &[Item]) -> Option<EcoString> {
    let text = |item: &Item| match item.kind {
        Kind::Number(ref digits) if !digits.contains(['e', 'E']) => Some(digits.replace(".", ",")),
        Kind::Sign(sign) if sign == ',' || CYCLE.contains(&sign) => Some(sign.into()),
        _ => None,
    };
    let list: EcoString = items.iter().map(text).collect::<Option<_>>()?;
    (!list.is_empty()).then(|| format!("({list})").into())
}

fn label_of(items: &[Item]) -> Option<EcoString> {
    let text = |item: &Item| match &item.kind {
        Kind::Number(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => Some(digits.to_string()),
        Kind::Name(name) if name.label.is_empty() => Some(format!("{}{}", name.stem, name.index)),
        _ => None,
    };
    items.iter().map(text).collect::<Option<String>>().filter(|label| !label.is_empty()).map(EcoString::from)
}

/// Each way in which the superscript at the start of `items` could be a label, with the items that it takes. The letters
/// of `B0^PM` have been split by now, so the shortest way comes first.
pub fn labels_after(items: &[Item]) -> impl Iterator<Item = (EcoString, usize)> {
    let script = items.split_first().filter(|(caret, _)| caret.is('^')).map_or(&[][..], |(_, script)| script);
    let is_letter = |item: &Item| item.tight && item.name().is_some();
    let run = script.iter().take(12).take_while(|item| is_letter(item)).count().max(1).min(script.len());
    (1..=run).filter_map(move |length| Some((label_of(script[0].group('{').unwrap_or(&script[..length]))?, length + 1)))
}

/// `items` with each `(3,4)^n` in them as a cycle.
fn with_cycles(items: &[Item]) -> Vec<Item> {
    let is_n = |power: &Item| matches!(power.group('{').unwrap_or(std::slice::from_ref(power)), [only] if only.letters() == Some("n"));
    let (mut found, mut rest) = (Vec::new(), items);
    loop {
        rest = match rest {
            [] => return found,
            [states, caret, power, rest @ ..] if states.group('(').is_some() && caret.is('^') && is_n(power) => {
                if found.last().is_some_and(|last: &Item| !last.is(',')) {
                    found.push(Item::sign(',', states.span));
                }
                let [opening, closing] = CYCLE.map(|sign| Item::sign(sign, states.span));
                found.extend([&[opening], states.inside(), &[closing]].concat());
                rest
            }
            [first, rest @ ..] => {
                found.push(
                    first
                        .group('(')
                        .map_or_else(|| first.clone(), |inside| Item::bracket(with_cycles(inside), first.span)),
                );
                rest
            }
        }
    }
}

fn takes_states(name: &Name) -> bool {
    Custom::OfTransition.fits(name)
}

/// Takes a superscript that is no power into `name`. Returns how many items it has after the caret.
fn superscript(name: &mut Name, items: &[Item]) -> Option<usize> {
    let is_mark = |item: &&Item| item.is('*') || item.is('\'');
    let (script, used) = match items.first()?.group('{') {
        Some(inside) => (inside, 1),
        None if is_mark(&&items[0]) => {
            let count = items.iter().take_while(|item| is_mark(item) && item.tight).count().max(1);
            (&items[..count], count)
        }
        None => {
            // The letters of `B0^rep(t)` have been split by now.
            let run = 1 + items[1..]
                .iter()
                .take_while(|next| next.tight && next.letters().is_some() && items[0].letters().is_some())
                .count();
            (&items[..run], run)
        }
    };
    let with_cycles = takes_states(name).then(|| with_cycles(script));
    let script = with_cycles.as_deref().unwrap_or(script);
    let count = |sign: char| script.iter().filter(|item| item.is(sign)).count() as u8;
    let core: Vec<Item> = script.iter().filter(|item| !is_mark(item) && !item.is('^')).cloned().collect();
    let is_product = script
        .windows(3)
        .any(|three| three[1].is('*') && !is_mark(&&three[0]) && !is_mark(&&three[2]) && !three[2].is('^'));
    let after = &items[used..];
    let index_follows = after.first().is_some_and(|next| matches!(next.kind, Kind::Subscript(_)));
    let stars_after = after.iter().take_while(|item| item.is('*')).count();
    let argument = after.get(usize::from(index_follows) + stars_after).and_then(|next| next.group('('));
    let is_frequency = |inside: &[Item]| matches!(inside, [only] if Custom::Frequency.has_some(only.letters()));
    let is_called =
        argument.is_some_and(|inside| if stars_after > 0 { is_frequency(inside) } else { starts_with_time(inside) });
    let is_pair = takes_states(name) && (name.index.len() > 1 || index_follows);
    let is_capital = name.stem.starts_with(char::is_uppercase)
        || (!name.stem.is_ascii() && argument.is_some_and(super::vocabulary::is_time) && !name.index.is_empty());
    let label = match &core[..] {
        _ if is_product || script.len() > 40 => return None,
        [] if script.is_empty() => return None,
        [] => None,
        [only] if only.group('(').is_some() && (is_pair || (is_called && is_capital)) => {
            Some(states(only.group('(')?)?)
        }
        _ if is_pair && core.iter().any(|item| item.is(CYCLE[0])) => Some(states(&core)?),
        _ if is_pair && is_called && Custom::KernelEntry.fits(name) => Some(states(&core)?),
        _ if count('^') == 0 && (count('*') > 0 || (is_called && is_capital)) => Some(label_of(&core)?),
        _ if count('^') == 0 && index_follows && is_capital && core[0].name().is_some() => Some(label_of(&core)?),
        _ => return None,
    };
    if label.is_some() && !name.label.is_empty() {
        return None;
    }
    name.label = label.unwrap_or_else(|| name.label.clone());
    name.stars = name.stars.saturating_add(count('*')).min(2);
    name.primes = name.primes.saturating_add(count('\'')).min(20);
    Some(used)
}

/// Takes the next decoration into `name`. Returns how many items it has.
fn decoration(name: &mut Name, items: &[Item]) -> Option<usize> {
    let next = items.first()?;
    match &next.kind {
        Kind::Sign('‾') => name.bar = true,
        Kind::Sign('⋆') => name.stars = name.stars.max(1),
        Kind::Sign('\'') => name.primes = (name.primes + 1).min(20),
        Kind::Sign('^') if name.stem == "e" && name.index.is_empty() => return None,
        Kind::Sign('^') => return superscript(name, &items[1..]).map(|used| used + 1),
        Kind::Subscript(_) if Builtin::named(&name.stem).is_some() => return None,
        Kind::Subscript(index) if name.index.is_empty() => name.index = index.clone(),
        Kind::Subscript(order) if name.stars > 0 => {
            name.primes = order.strip_prefix('d')?.parse().ok().filter(|n| *n <= 20)?
        }
        Kind::Number(digits)
            if next.tight && name.index.is_empty() && (name.bar || name.primes > 0 || name.stars > 0) =>
        {
            name.index = digits.clone();
        }
        Kind::Name(suffix) if next.tight && matches!(suffix.stem.as_str(), "bar" | "star") => {
            if suffix.stem == "bar" {
                name.bar = true
            } else {
                name.stars = 1
            }
            if name.index.is_empty() {
                name.index = suffix.index.clone();
            }
        }
        Kind::Group('(', inside)
            if next.tight && takes_states(name) && name.index.len() > 1 && name.label.is_empty() && name.stars == 0 =>
        {
            let is_argument = items.get(1).and_then(|next| next.group('(')).is_none();
            name.label = states(inside)
                .filter(|list| !(list == "(0)" && is_argument) && (name.stem != "μ" || name.is_transition()))?;
        }
        // \overline{G(t)}
        Kind::Group('(', _) if items.get(1).is_some_and(|mark| mark.is('‾')) && !name.bar => {
            name.bar = true;
            return Some(0);
        }
        _ => return None,
    }
    Some(1)
}

/// In `Q01(t) (s) φ1(t)` the brackets stand for a circle.
fn convolution_sign(item: &Item, before: Option<&Item>) -> Option<char> {
    let sign = match item.group('(')? {
        [only] if matches!(only.letters(), Some("c" | "C")) => '©',
        [only] if matches!(only.letters(), Some("s" | "S" | "R")) => 'Ⓢ',
        _ => return None,
    };
    before?.group('(').is_some_and(starts_with_time).then_some(sign)
}

thread_local! {
    /// Half of the names in a large file are this one.
    static TIME: Arc<Name> = Arc::new(Name::new("t"));
}

/// Splits each word among `items` into the names that it spells. Its marks and its subscript are not yet part of a name.
pub fn split(items: &mut Vec<Item>, vocabulary: &Vocabulary, warnings: &mut Vec<Diagnostic>) {
    vocabulary.join_phrases(items);
    let is_one_name = |item: &Item| !matches!(&item.kind, Kind::Word(letters, _) if letters.chars().nth(1).is_some());
    if !items.iter().all(is_one_name) {
        let mut rest = std::mem::take(items).into_iter().peekable();
        while let Some(item) = rest.next() {
            let is_called = rest.peek().is_some_and(|next| matches!(next.kind, Kind::Group(..)));
            match &item.kind {
                Kind::Word(letters, _) if split_word(&item, is_called, vocabulary, items) > 3 => {
                    warnings.push(Warning::ReadAsProduct { letters: letters.to_string() }.at(item.span));
                }
                Kind::Word(..) => {}
                _ => items.push(item),
            }
        }
    }
    for item in items.iter_mut() {
        match &mut item.kind {
            Kind::Word(letter, index) if letter == "t" && index.is_empty() => {
                item.kind = Kind::Name(TIME.with(Arc::clone))
            }
            Kind::Word(letter, index) => {
                let name = Name { stem: std::mem::take(letter), index: std::mem::take(index), ..Name::default() };
                item.kind = Kind::Name(Arc::new(name));
            }
            Kind::Group(_, inside) => split(inside, vocabulary, warnings),
            _ => {}
        }
    }
    vocabulary.join_time_steps(items);
}

/// Rewrites `items` so that each name is one item.
pub fn assemble(items: &mut Vec<Item>, vocabulary: &Vocabulary, warnings: &mut Vec<Diagnostic>) {
    split(items, vocabulary, warnings);
    gather(items, vocabulary);
}

/// Takes each name's index, label and marks into it.
fn gather(items: &mut Vec<Item>, vocabulary: &Vocabulary) {
    for item in items.iter_mut() {
        if let Kind::Group(_, inside) = &mut item.kind {
            gather(inside, vocabulary);
        }
    }
    // Most brackets hold only the time.
    if matches!(&items[..], [only] if only.letters() == Some("t")) {
        return;
    }
    let emptied = Vec::with_capacity(items.iter().filter(|item| !matches!(item.kind, Kind::Subscript(_))).count());
    let mut rest = std::mem::replace(items, emptied).into_iter();
    while let Some(mut item) = rest.next() {
        // LaTeX wraps names in braces freely: {q_{01}}^*
        if let Kind::Group('{', inside) = &mut item.kind
            && matches!(&inside[..], [only] if only.name().is_some())
            && !items.last().is_some_and(|last| {
                last.is('^') || last.is('⁄') || last.is('_') || last.is('√') || last.group('{').is_some()
            })
        {
            item.kind = inside.remove(0).kind;
        }
        if let Kind::Name(name) = &mut item.kind {
            let name = Arc::make_mut(name);
            while let Some(used) = decoration(name, rest.as_slice()) {
                rest.by_ref().take(used).for_each(|part| item.span = item.span.to(part.span));
            }
            if let Some(plain) = vocabulary.without_tag(name) {
                *name = plain;
            }
        }
        if let Some(sign) = convolution_sign(&item, items.last()).filter(|_| rest.len() > 0) {
            item.kind = Kind::Sign(sign);
        }
        let is_spent_bar = item.is('‾') && items.last().is_some_and(|last| last.group('(').is_some());
        let bar_was_taken =
            is_spent_bar && items.len() > 1 && items[items.len() - 2].name().is_some_and(|name| name.bar);
        if !bar_was_taken {
            items.push(item);
        }
    }
    join_spaced_words(items, vocabulary);
}

/// Converters put spaces into names: `A D_0` is `AD_0` where the file has that family.
fn join_spaced_words(items: &mut Vec<Item>, vocabulary: &Vocabulary) {
    items.dedup_by(|second, first| {
        let (Some(head), Some(tail)) = (first.letters(), second.name()) else { return false };
        let is_capital = |stem: &str| stem.bytes().all(|byte| byte.is_ascii_uppercase());
        if !is_capital(head) || !is_capital(&tail.stem) || tail.index.is_empty() {
            return false;
        }
        let word = format!("{head}{}", tail.stem);
        let is_known = vocabulary.words.contains(word.as_str());
        if is_known {
            (first.kind, first.span) = (Kind::Name(Arc::new(tail.with_stem(&word))), first.span.to(second.span));
        }
        is_known
    });
}
