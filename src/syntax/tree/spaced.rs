//! Software that recognises formulas puts a space between all letters: `M T S F`, `e x p`. This joins the known words.

use super::token::{Kind, Tokens};
use std::ops::Range;

const WORDS: [&str; 6] = ["MTSF", "MTTF", "MTTSF", "Profit", "lim", "exp"];

/// The end of `word`, if its letters stand apart from this token on.
fn end_of(tokens: &Tokens, start: usize, word: &str) -> Option<usize> {
    let mut at = start;
    for i in 1..word.len() {
        at = Some(tokens.next(at)).filter(|next| tokens.word(*next) == Some(&word[i..=i]))?;
    }
    tokens.digits(at + 1).is_none().then_some(at + 1)
}

pub fn join_spaced_words(tokens: &mut Tokens, range: Range<usize>) {
    let mut are_products = [None; WORDS.len()];
    for start in range.clone() {
        if !matches!(tokens.kind(start + 1), Kind::Space(_) | Kind::Markup)
            || tokens.word(start).is_none_or(|letters| letters.len() > 1)
        {
            continue;
        }
        for (word, is_product) in WORDS.iter().zip(&mut are_products) {
            let Some(end) = (tokens.word(start) == Some(&word[..1])).then(|| end_of(tokens, start, word)).flatten()
            else {
                continue;
            };
            // Letters that have values may be a product.
            let has_value = |i: usize| {
                range.clone().any(|at| tokens.word(at) == Some(&word[i..=i]) && tokens.is(tokens.next(at), '='))
            };
            if !*is_product.get_or_insert_with(|| (1..word.len()).all(has_value)) {
                tokens.join_word(start..end, word);
            }
        }
    }
}
