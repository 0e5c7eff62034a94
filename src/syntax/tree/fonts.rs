//! Some publishers' fonts put letters in the places of brackets and signs. Text copied from them reads
//! `A0ðtÞ ¼ M0ðtÞ þ …`, and has `0:98` for 0.98.

use super::lexer::Lexer;

/// How much of a line is known to be in such a font.
#[derive(Clone, Copy, PartialEq)]
pub enum Garbled {
    Signs,
    /// Its `=` too, whose own place is taken by the slash.
    Equals,
}

impl Lexer<'_> {
    /// What `character` stands for, if it is in such a font.
    pub(super) fn ungarbled(&mut self, character: char) -> Option<char> {
        if character == '\n' {
            self.garbled = None;
        } else if matches!(character, 'ð' | 'Þ' | 'þ') {
            self.garbled.get_or_insert(Garbled::Signs);
        } else if character == '¼' && (self.garbled.is_some() || self.follows_left_side()) {
            self.garbled = Some(Garbled::Equals);
        }
        Some(match (character, self.garbled?) {
            ('ð', _) => '(',
            ('Þ', _) => ')',
            ('þ', _) => '+',
            ('¼', _) => '=',
            ('=', Garbled::Equals) => '/',
            ('½', _) => '[',
            ('À', _) => '-',
            (':', _) if self.follows_figure() && self.rest().starts_with(char::is_numeric) => '.',
            _ => return None,
        })
    }

    /// Whether the line so far ends in a name and a space, and has no `=`.
    fn follows_left_side(&self) -> bool {
        let (tokens, end) = (&*self.tokens, self.tokens.len());
        let mut last = tokens.previous(end);
        let is_apart = !tokens.is_tight(end) || tokens.is(last, ')');
        if tokens.digits(last).is_some() {
            last = tokens.touching_before(last);
        }
        is_apart
            && (tokens.word(last).is_some() || tokens.is_one_of(last, &[')', '}', '*']))
            && !self.line_so_far().any(|at| tokens.is_one_of(at, &['=', ':']))
    }
}
