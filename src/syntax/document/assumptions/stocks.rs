//! Reads a line `Units:`: how many units of which kind start in which mode.

use super::Stock;
use super::lines::{Builder, words_of};
use crate::diagnostic::{Outcome, Placed, UnitsProblem};
use crate::syntax::formula::parse_name;
use crate::syntax::tree::{Branch, Entry, Rule};
use std::ops::Range;

pub const NUMBERS: [&str; 11] = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
/// Words that say no more than that these are units.
const FILLERS: [&str; 6] = ["unit", "units", "identical", "similar", "like", "the"];

impl<'a> Builder<'a> {
    /// The end of the count that `holder` starts with: of all that is numbers, signs and names with values.
    fn end_of_count(&self, holder: Range<usize>) -> usize {
        let tokens = &self.tree.tokens;
        let mut end = holder.start;
        while end < holder.end {
            let start = tokens.skip_spaces(end);
            let is_index = |at: &usize| {
                *at < holder.end
                    && tokens.is_visible(*at)
                    && (tokens.digits(*at).is_some()
                        || tokens.is_one_of(*at, &['_', '{'])
                        || tokens.is(at - 1, '_')
                        || (tokens.is(*at, '}') && tokens.is(at - 2, '{')))
            };
            let name_end = (start + 1..).find(|at| !is_index(at)).unwrap_or(holder.end);
            let is_operand =
                end > holder.start && tokens.is_one_of(tokens.previous(start), &['+', '-', '·', '*', '/', '(', '^']);
            end = match tokens.word(start) {
                None => start + 1,
                Some(_) if is_operand || self.has_value(&tokens.spelling(start..name_end)) => name_end,
                Some(word)
                    if word.len() == 1
                        && tokens.is_one_of(tokens.skip_spaces(name_end), &['+', '-'])
                        && !tokens.is_tight(name_end) =>
                {
                    name_end
                }
                Some(_) => break,
            };
        }
        end.min(holder.end)
    }

    pub(super) fn has_value(&self, spelling: &str) -> bool {
        parse_name(spelling).is_some_and(|name| self.valued.contains(&name))
    }

    pub(super) fn add_stock(&mut self, entry: &'a Entry, stock: Branch<'a>) -> Outcome<()> {
        let (tokens, holder) = (&self.tree.tokens, stock.part(Rule::holder).unwrap_or(stock));
        let whole = holder.range();
        let in_words = NUMBERS.iter().position(|number| tokens.is_word(whole.start, &[number]));
        let end = if in_words.is_some() { whole.start + 1 } else { self.end_of_count(whole.clone()) };
        let rest = words_of(tokens, end..whole.end);
        let is_kept = |word: &&str| !FILLERS.contains(&word.to_lowercase().as_str());
        let rest = rest.split(' ').filter(is_kept).collect::<Vec<_>>().join(" ");
        let (kind, mode) = match stock.part(Rule::mode) {
            Some(mode) => (rest, self.mode_named(words_of(tokens, mode.range()), mode.span())),
            None if end > whole.start && !rest.is_empty() => (String::new(), self.mode_named(rest, holder.span())),
            None => return Err(UnitsProblem::NoMode.at(holder.span())),
        };
        // In `n in Operating` and `n pump in Operating`, a value has been forgotten, unless n.Operating shows a kind.
        let first = kind.split(' ').next().unwrap_or_default().trim_end_matches(|last: char| last.is_ascii_digit());
        let is_qualifier = (0..tokens.len()).any(|at| {
            tokens.word(at) == Some(first)
                && (at + 1..at + 3).any(|dot| tokens.is(dot, '.') && tokens.word(dot + 1).is_some())
        });
        if ["n", "k", "m", "N"].contains(&first) && !is_qualifier {
            return Err(UnitsProblem::CountWithoutValue { name: kind.split(' ').next().unwrap_or_default().into() }
                .at(holder.span()));
        }
        let count = match in_words {
            Some(number) => Err(number as u32),
            None if end == whole.start => Err(1),
            None => Ok(self.formula_in(entry, holder, tokens.trimmed(whole.start..end))?),
        };
        let kinds = &mut self.found.kinds;
        let kind = kinds.iter().position(|known| *known == kind).unwrap_or_else(|| (kinds.len(), kinds.push(kind)).0);
        self.found.stocks.push(Stock { kind, mode, count });
        Ok(())
    }
}
