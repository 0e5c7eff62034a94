//! Splits runs of letters into names, and gathers each name's index, label and marks.

use super::text::CYCLE;
use super::token::{Kind, Token};
use super::tree::Builtin;
use super::vocabulary::{Vocabulary, starts_with_time};
use crate::diagnostic::{Diagnostic, Placed, Span, Warning};
use crate::math::names::{Name, greek_letter};
use smol_str::SmolStr;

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
fn leading_name<'a>(letters: &'a str, vocabulary: &Vocabulary, is_whole: bool) -> (&'a str, usize) {
    let first = letters.chars().next().map_or(0, char::len_utf8);
    for end in (first + 1..=letters.len().min(vocabulary.longest_word.max(9))).rev() {
        let Some(word) = letters.get(..end) else { continue };
        if vocabulary.words.contains(word) {
            return (word, end);
        }
        // Inside a longer run, two letters such as `nu` or `Lt` are more likely a product.
        let is_telling = end > 2 || word == "mu" || (is_whole && end == letters.len());
        if let Some(stem) = spelled(word).filter(|_| is_telling) {
            return (stem, end);
        }
    }
    (&letters[..first], first)
}

fn split_word(token: &Token, letters: &str, index: &SmolStr, vocabulary: &Vocabulary, out: &mut Vec<Token>) -> usize {
    let (mut at, mut singles) = (0, 0);
    // Each name gets its own place where the source spells the word byte for byte.
    let is_verbatim = token.span.range().len() == letters.len() + index.len();
    while at < letters.len() {
        let (stem, length) = leading_name(&letters[at..], vocabulary, at == 0);
        singles += usize::from(stem.len() == 1);
        let is_last = at + length == letters.len();
        let stem = if matches!(stem, "MTTF" | "MTTSF") { "MTSF" } else { stem };
        let name = Name { index: if is_last { index.clone() } else { SmolStr::default() }, ..Name::new(stem) };
        let end = if is_last { token.span.end } else { token.span.start + (at + length) as u32 };
        let span = if is_verbatim { Span { start: token.span.start + at as u32, end } } else { token.span };
        let kind = if stem == "∞" { Kind::Sign('∞') } else { Kind::Name(Box::new(name)) };
        out.push(Token { kind, span, tight: token.tight || at > 0 });
        at += length;
    }
    singles
}

/// `(6,8)`, if the tokens are a list of states.
fn states(tokens: &[Token]) -> Option<SmolStr> {
    let text = |token: &Token| match token.kind {
        Kind::Number(ref digits) if !digits.contains(['e', 'E']) => Some(digits.replace('.', ",")),
        Kind::Sign(sign) if sign == ',' || CYCLE.contains(&sign) => Some(sign.into()),
        _ => None,
    };
    let list: String = tokens.iter().map(text).collect::<Option<_>>()?;
    (!list.is_empty()).then(|| format!("({list})").into())
}

fn label_of(tokens: &[Token]) -> Option<SmolStr> {
    let text = |token: &Token| match &token.kind {
        Kind::Number(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => Some(digits.to_string()),
        Kind::Name(name) if name.label.is_empty() => Some(format!("{}{}", name.stem, name.index)),
        _ => None,
    };
    tokens.iter().map(text).collect::<Option<String>>().filter(|label| !label.is_empty()).map(SmolStr::from)
}

/// The superscript at the start of `tokens`, if it could be a label.
pub fn label_after(tokens: &[Token]) -> Option<SmolStr> {
    let [caret, script, ..] = tokens else { return None };
    label_of(script.group('{').unwrap_or(std::slice::from_ref(script))).filter(|_| caret.is('^'))
}

fn takes_states(name: &Name) -> bool {
    matches!(name.stem.as_str(), "q" | "Q" | "p" | "P" | "m" | "μ")
}

/// Takes a superscript that is no power into `name`. Returns how many tokens it has after the caret.
fn superscript(name: &mut Name, tokens: &[Token]) -> Option<usize> {
    let is_mark = |token: &&Token| token.is('*') || token.is('\'');
    let (script, used) = match tokens.first()?.group('{') {
        Some(inside) => (inside, 1),
        None if is_mark(&&tokens[0]) => {
            let count = tokens.iter().take_while(|token| is_mark(token) && token.tight).count().max(1);
            (&tokens[..count], count)
        }
        None => {
            // The letters of `B0^rep(t)` have been split by now.
            let run = 1 + tokens[1..]
                .iter()
                .take_while(|next| next.tight && next.letters().is_some() && tokens[0].letters().is_some())
                .count();
            (&tokens[..run], run)
        }
    };
    let count = |sign: char| script.iter().filter(|token| token.is(sign)).count() as u8;
    let core: Vec<Token> = script.iter().filter(|token| !is_mark(token) && !token.is('^')).cloned().collect();
    let is_product = script
        .windows(3)
        .any(|three| three[1].is('*') && !is_mark(&&three[0]) && !is_mark(&&three[2]) && !three[2].is('^'));
    let after = &tokens[used..];
    let index_follows = after.first().is_some_and(|next| matches!(next.kind, Kind::Subscript(_)));
    let stars_after = after.iter().take_while(|token| token.is('*')).count();
    let argument = after.get(usize::from(index_follows) + stars_after).and_then(|next| next.group('('));
    let is_frequency = |inside: &[Token]| matches!(inside, [only] if matches!(only.letters(), Some("s" | "h")));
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
        _ if is_pair && core.iter().any(|token| token.is(CYCLE[0])) => Some(states(&core)?),
        _ if is_pair && is_called && matches!(name.stem.as_str(), "q" | "Q") => Some(states(&core)?),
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

/// Takes the next decoration into `name`. Returns how many tokens it has.
fn decoration(name: &mut Name, tokens: &[Token]) -> Option<usize> {
    let next = tokens.first()?;
    match &next.kind {
        Kind::Sign('‾') => name.bar = true,
        Kind::Sign('⋆') => name.stars = name.stars.max(1),
        Kind::Sign('\'') => name.primes = (name.primes + 1).min(20),
        Kind::Sign('^') if name.stem == "e" && name.index.is_empty() => return None,
        Kind::Sign('^') => return superscript(name, &tokens[1..]).map(|used| used + 1),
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
            let is_argument = tokens.get(1).and_then(|next| next.group('(')).is_none();
            name.label = states(inside)
                .filter(|list| !(list == "(0)" && is_argument) && (name.stem != "μ" || name.is_transition()))?;
        }
        // \overline{G(t)}
        Kind::Group('(', _) if tokens.get(1).is_some_and(|mark| mark.is('‾')) && !name.bar => {
            name.bar = true;
            return Some(0);
        }
        _ => return None,
    }
    Some(1)
}

/// In `Q01(t) (s) φ1(t)` the brackets stand for a circle.
fn convolution_sign(token: &Token, before: Option<&Token>) -> Option<char> {
    let sign = match token.group('(')? {
        [only] if matches!(only.letters(), Some("c" | "C")) => '©',
        [only] if matches!(only.letters(), Some("s" | "S" | "R")) => 'Ⓢ',
        _ => return None,
    };
    before?.group('(').is_some_and(starts_with_time).then_some(sign)
}

/// Rewrites `tokens` so that each name is one token.
pub fn assemble(tokens: &mut Vec<Token>, vocabulary: &Vocabulary, warnings: &mut Vec<Diagnostic>) {
    // Most brackets hold only the time.
    if let [Token { kind, .. }] = &mut tokens[..]
        && matches!(kind, Kind::Word(letters, index) if letters == "t" && index.is_empty())
    {
        return *kind = Kind::Name(Box::new(Name::new("t")));
    }
    let mut split: Vec<Token> = Vec::with_capacity(tokens.len() + 2);
    for mut token in tokens.drain(..) {
        match &mut token.kind {
            Kind::Word(letters, index) => {
                let (letters, index) = (letters.clone(), index.clone());
                if split_word(&token, &letters, &index, vocabulary, &mut split) > 3 {
                    warnings.push(Warning::ReadAsProduct { letters: letters.to_string() }.at(token.span));
                }
            }
            Kind::Group(_, inside) => {
                assemble(inside, vocabulary, warnings);
                split.push(token);
            }
            _ => split.push(token),
        }
    }
    let mut rest = split.into_iter();
    while let Some(mut token) = rest.next() {
        // LaTeX wraps names in braces freely: {q_{01}}^*
        if let Kind::Group('{', inside) = &mut token.kind
            && matches!(&inside[..], [only] if only.name().is_some())
            && !tokens.last().is_some_and(|last| {
                last.is('^') || last.is('⁄') || last.is('_') || last.is('√') || last.group('{').is_some()
            })
        {
            token.kind = inside.remove(0).kind;
        }
        if let Kind::Name(name) = &mut token.kind {
            while let Some(used) = decoration(name, rest.as_slice()) {
                rest.by_ref().take(used).for_each(|part| token.span = token.span.to(part.span));
            }
            if let Some(plain) = vocabulary.without_tag(name) {
                **name = plain;
            }
        }
        if let Some(sign) = convolution_sign(&token, tokens.last()).filter(|_| rest.len() > 0) {
            token.kind = Kind::Sign(sign);
        }
        let is_spent_bar = token.is('‾') && tokens.last().is_some_and(|last| last.group('(').is_some());
        let bar_was_taken =
            is_spent_bar && tokens.len() > 1 && tokens[tokens.len() - 2].name().is_some_and(|name| name.bar);
        if !bar_was_taken {
            tokens.push(token);
        }
    }
    join_spaced_words(tokens, vocabulary);
}

/// Converters put spaces into names: `A D_0` is `AD_0` where the file has that family.
fn join_spaced_words(tokens: &mut Vec<Token>, vocabulary: &Vocabulary) {
    tokens.dedup_by(|second, first| {
        let (Some(head), Some(tail)) = (first.letters(), second.name()) else { return false };
        let is_capital = |stem: &str| stem.bytes().all(|byte| byte.is_ascii_uppercase());
        if !is_capital(head) || !is_capital(&tail.stem) || tail.index.is_empty() {
            return false;
        }
        let word = format!("{head}{}", tail.stem);
        let is_known = vocabulary.words.contains(word.as_str());
        if is_known {
            (first.kind, first.span) = (Kind::Name(Box::new(tail.with_stem(&word))), first.span.to(second.span));
        }
        is_known
    });
}
