//! What the commas, points and spaces inside a number mean. Models, flags and every table read their numbers here.

use super::token::{Kind, Tokens, sign};
use std::ops::Range;

pub(super) const CURRENCIES: [&str; 3] = ["Rs", "INR", "USD"];

/// What a text as a whole shows about the commas in its numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Commas {
    /// Whether each number stands alone, as in a cell, so that no comma can separate two.
    pub is_in_cell: bool,
    /// Whether some number shows that the comma is the decimal sign.
    pub are_decimal: bool,
    /// Whether some number shows that it separates thousands.
    pub are_thousands: bool,
    /// Whether the table is laid out as where the comma is the decimal sign.
    pub is_continental: bool,
}

/// Groups of digits, with one mark between each two.
struct Figures<'a> {
    groups: Vec<&'a str>,
    /// Each mark with its token. A space is `' '`.
    marks: Vec<(char, usize)>,
}

/// A mark that may be the decimal sign or may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AmbiguousMark(pub char);

/// 1 234 567, or 12,34,567 as in India.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else { return false };
    let all_have = |length: usize| middle.iter().all(|group| group.len() == length);
    !first.starts_with('0') && first.len() <= 3 && last.len() == 3 && (all_have(3) || (first.len() < 3 && all_have(2)))
}

impl<'a> Figures<'a> {
    /// Those that start at the token `first`, if they are more than one group.
    fn at(tokens: &'a Tokens, first: usize) -> Option<Self> {
        let after = |group: usize| {
            let at = tokens.touching_after(group);
            let mark = match tokens.kind(at) {
                Kind::Space(1) => ' ',
                Kind::Sign(mark @ (',' | '.' | '\'' | sign::TIGHT_COMMA)) => mark,
                _ => return None,
            };
            Some((mark, at)).filter(|_| tokens.digits(tokens.touching_after(at)).is_some())
        };
        let start = tokens.digits(first)?;
        let marks: Vec<_> = std::iter::successors(after(first), |mark| after(tokens.touching_after(mark.1))).collect();
        marks.first()?;
        let later = marks.iter().filter_map(|mark| tokens.digits(tokens.touching_after(mark.1)));
        Some(Self { groups: std::iter::once(start).chain(later).collect(), marks })
    }

    /// How many marks of one kind stand at the start, if they may separate thousands.
    fn thousands(&self) -> Option<usize> {
        let count = self.marks.iter().take_while(|mark| mark.0 == self.marks[0].0).count();
        are_thousands(&self.groups[..=count]).then_some(count)
    }

    /// Whether they can do nothing else, since they stand twice or before a decimal sign.
    fn shows_thousands(&self) -> bool {
        let other = if self.marks[0].0 == '.' { ',' } else { '.' };
        self.thousands().is_some_and(|count| count > 1 || self.marks.get(1).is_some_and(|mark| mark.0 == other))
    }

    /// How many marks separate thousands. `is_value` says that no list can stand here.
    fn joined(&self, commas: Commas, is_value: bool) -> Result<usize, AmbiguousMark> {
        let Some(count) = self.thousands() else { return Ok(0) };
        let takes_decimal_commas = commas.are_decimal || commas.is_continental;
        Ok(match self.marks[0].0 {
            ' ' | '\'' => count,
            '.' if commas.is_in_cell && self.shows_thousands() => count,
            '.' if commas.are_decimal => return Err(AmbiguousMark('.')),
            '.' => 0,
            mark if self.shows_thousands() && (is_value || mark == sign::TIGHT_COMMA) => count,
            _ if commas.are_thousands == takes_decimal_commas => return Err(AmbiguousMark(',')),
            _ if commas.are_thousands => count,
            _ => 0,
        })
    }

    /// What each mark that belongs to the number is.
    fn meanings(&self, commas: Commas, is_value: bool) -> Result<Vec<Kind>, AmbiguousMark> {
        let joined = self.joined(commas, is_value)?;
        let mut meanings = vec![Kind::Markup; joined];
        let is_decimal_sign = match self.marks.get(joined).map(|mark| mark.0) {
            Some('.') => true,
            Some(sign::TIGHT_COMMA) => self.marks.len() == joined + 1,
            Some(',') => commas.are_decimal || commas.is_continental || (joined > 0 && self.marks[0].0 == '.'),
            _ => false,
        };
        if !is_decimal_sign {
            return Ok(meanings);
        }
        meanings.push(Kind::Sign('.'));
        // 0.123 456 7
        let spaces = self.marks[joined + 1..].iter().take_while(|mark| mark.0 == ' ').count();
        let (last, others) = self.groups[joined + 1..=joined + 1 + spaces].split_last().unwrap_or((&"", &[]));
        if last.len() <= 3 && others.iter().all(|group| group.len() == 3) {
            meanings.extend(vec![Kind::Markup; spaces]);
        }
        Ok(meanings)
    }
}

impl Commas {
    /// Those of a table with this sign between its cells, before any cell is seen.
    pub fn of_table(separator: u8) -> Self {
        Self { is_in_cell: true, is_continental: separator == b';', ..Self::default() }
    }

    /// Notes what the number in one cell shows.
    pub fn learn(&mut self, tokens: &Tokens, cell: Range<usize>) {
        // In min(1,2), the comma is no part of a number.
        let first = tokens.outside_brackets(cell).find(|at| tokens.digits(*at).is_some() && is_free(tokens, *at));
        let Some(figures) = first.and_then(|at| Figures::at(tokens, at)) else { return };
        let count = |wanted: char| figures.marks.iter().filter(|mark| mark.0 == wanted).count();
        let first = figures.marks[0].0;
        let ends_in_comma = count(',') == 1 && figures.marks.last().is_some_and(|mark| mark.0 == ',');
        let may_be_thousands = first == ',' && figures.thousands().is_some();
        self.are_decimal |= (ends_in_comma && !may_be_thousands) || (first == '.' && figures.shows_thousands());
        self.are_thousands |= first == ',' && figures.shows_thousands();
        self.is_continental &= count('.') == 0;
    }
}

/// Whether a number of its own may start at this token, and no index, bound or exponent.
fn is_free(tokens: &Tokens, at: usize) -> bool {
    let (before, touching) = (tokens.previous(at), tokens.touching_before(at));
    let script = if tokens.is(before, '{') { tokens.touching_before(before) } else { before };
    let is_in_list = tokens.is(touching, ',') && tokens.digits(tokens.touching_before(touching)).is_some();
    tokens.word(before).is_none()
        && !tokens.is_one_of(script, &['_', '^'])
        && !tokens.is_one_of(touching, &['.', '\''])
        && !is_in_list
}

/// Whether the number is all that a name or an arrow is given. After `i =` it may be a list of indices.
fn is_value(tokens: &Tokens, at: usize) -> bool {
    let mut before = tokens.previous(at);
    if tokens.is(before, '-') {
        before = tokens.previous(before);
    }
    let follows_arrow = || (0..before).rev().take(30).any(|at| tokens.is(at, '→'));
    let is_of_index = matches!(tokens.word(tokens.previous(before)), Some("i" | "j" | "l" | "r"));
    (tokens.is(before, '=') && !is_of_index) || (tokens.is(before, ':') && follows_arrow())
}

/// The space in `1 1/2`, if a whole number and a proper fraction start at this token.
fn mixed_fraction(tokens: &Tokens, whole: usize) -> Option<usize> {
    let space = tokens.touching_after(whole);
    let above = tokens.touching_after(space);
    let (slash, below, after) = (above + 1, above + 2, tokens.touching_after(above + 2));
    let (top, bottom) = (tokens.digits(above)?, tokens.digits(below)?);
    let goes_on = tokens.is_one_of(after, &['^', '/']) || (tokens.is(after, '.') && tokens.digits(after + 1).is_some());
    let is_proper = top.parse::<u32>().ok()? < bottom.parse().ok()? && !top.starts_with('0');
    let is_divisor = tokens.is(tokens.previous(whole), '/');
    (tokens.kind(space) == Kind::Space(1) && tokens.is(slash, '/') && is_proper && !goes_on && !is_divisor)
        .then_some(space)
}

/// Marks the currency before the value whose figures start at this token, and gives whether it has one.
fn mark_currency(tokens: &mut Tokens, figures: usize) -> bool {
    let last = tokens.previous(figures);
    let first = if tokens.is(last, '.') { tokens.touching_before(last) } else { last };
    let is_currency = tokens.word(first).is_some_and(|word| word.len() > 1 && CURRENCIES.contains(&word))
        && tokens.is_one_of(tokens.previous(first), &['=', '≈', ':']);
    if is_currency {
        tokens.mark(first..figures, Kind::Remark);
    }
    is_currency
}

/// Marks what stands inside each number of `range`. A mark with two readings is left as it is, and is given back.
pub fn mark_numbers(tokens: &mut Tokens, range: Range<usize>, commas: Commas) -> Option<AmbiguousMark> {
    let (mut ambiguous, mut depth) = (None, 0);
    for at in range {
        depth += tokens.depth_change(at);
        if tokens.is(at, sign::TIGHT_COMMA) {
            tokens.set(at, Kind::Sign(','));
        }
        if !matches!(tokens.kind(at), Kind::Digits(_)) {
            continue;
        }
        let has_currency = mark_currency(tokens, at);
        let may_go_on = matches!(tokens.kind(tokens.touching_after(tokens.touching_after(at))), Kind::Digits(_));
        if !may_go_on || !is_free(tokens, at) {
            continue;
        }
        let Some(figures) = Figures::at(tokens, at) else { continue };
        if let Some(space) = mixed_fraction(tokens, at) {
            tokens.set(space, Kind::Sign(sign::MIXED));
            continue;
        }
        let commas = if depth > 0 { Commas::default() } else { commas };
        match figures.meanings(commas, commas.is_in_cell || has_currency || is_value(tokens, at)) {
            Ok(meanings) => figures.marks.into_iter().zip(meanings).for_each(|((_, at), kind)| tokens.set(at, kind)),
            Err(mark) if commas.is_in_cell => ambiguous = Some(mark),
            Err(_) => {}
        }
    }
    ambiguous
}

#[cfg(test)]
mod tests {
    use super::super::lexer::{Dialect, lex};
    use super::*;

    fn read(text: &str, commas: Commas) -> Result<String, AmbiguousMark> {
        let mut tokens = Tokens::default();
        lex(&mut tokens, text, Dialect::Plain);
        let all = 0..tokens.len();
        mark_numbers(&mut tokens, all.clone(), commas).map_or(Ok(tokens.spelling(all)), Err)
    }

    #[test]
    fn a_model_joins_only_what_can_be_no_list() {
        for (text, meant) in [
            ("C = 2,004,000", "C=2004000"),
            ("C = 12,34,567.5", "C=1234567.5"),
            (r"C = 10\,000 + 0{,}5", "C=10000+0.5"),
            ("i = 1,200,300", "i=1,200,300"),
            ("x = 1 1/2", "x=1⊹1/2"),
        ] {
            assert_eq!(read(text, Commas::default()).unwrap(), meant);
        }
    }

    #[test]
    fn a_cell_follows_the_other_cells() {
        let cell = Commas { is_in_cell: true, ..Commas::default() };
        let (decimal, thousands) = (Commas { are_decimal: true, ..cell }, Commas { are_thousands: true, ..cell });
        assert_eq!(read("1,000", cell), Err(AmbiguousMark(',')));
        assert_eq!(read("1,000", decimal).unwrap(), "1.000");
        assert_eq!(read("1,000", thousands).unwrap(), "1000");
        assert_eq!(read("1.000", decimal), Err(AmbiguousMark('.')));
        assert_eq!(read("1.234,5", cell).unwrap(), "1234.5");
    }
}
