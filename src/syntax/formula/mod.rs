//! A branch of the tree → a formula.
//!
//! | Step | Gives |
//! |---|---|
//! | `item`, with `conditions` | the numbers, words, signs and brackets of each side, with cases as a sum of steps |
//! | `vocabulary` | which runs of letters are one name, and which names are functions, from what the whole file declares |
//! | `names` | each name with its index, label and marks |
//! | `parser`, with `figures`, `calls`, `constructs`, `derivatives` and `integrals` | a [`Node`] for each side |
//! | `doubts` | a warning for what has a second reading |

mod calls;
mod conditions;
mod constructs;
mod derivatives;
mod doubts;
mod figures;
mod integrals;
mod item;
mod mistakes;
pub mod names;
mod node;
mod parser;
pub mod vocabulary;

pub use conditions::Condition;
pub use figures::Printed;
pub use item::{Item, Kind, Sides, add_item, items};
pub use names::is_language_word;
pub use node::{Builtin, Node, Syntax};
pub use parser::Context;
pub use vocabulary::{Vocabulary, is_transition_letter};

use super::Source;
use super::tree::{Branch, Commas, Dialect, Matcher, Rule, Tokens, lex, mark_numbers};
use crate::diagnostic::{Outcome, Span, SyntaxProblem};
use crate::math::algebra::Rational;
use crate::math::names::Name;

/// What stands around the states of a path that are passed through any number of times.
pub const CYCLE: [char; 2] = ['⟨', '⟩'];

/// The items of a text that is one formula and no more, as in a flag or in the cell of a table.
fn items_of(text: &str, commas: Commas) -> Outcome<Vec<Item>> {
    let not_number = || SyntaxProblem::NotNumber { text: text.into() };
    let mut tokens = Tokens::default();
    lex(&mut tokens, text, Dialect::Plain);
    let all = tokens.trimmed(0..tokens.len());
    if let Some(mark) = mark_numbers(&mut tokens, all.clone(), commas) {
        return Err(SyntaxProblem::AmbiguousSeparator { cell: text.into(), is_comma: mark.0 == ',' }.into());
    }
    let form = Matcher::default().find(Rule::equation, &tokens, all.clone()).ok_or_else(not_number)?;
    let sides = Sides::of(Branch::new(&tokens, &form, all.start)).map_err(|_| not_number())?.sides;
    let [only] = <[_; 1]>::try_from(sides).map_err(|_| not_number())?;
    Ok(only)
}

/// A formula in numbers. One with two readings is none, unless only one of them is a single number.
fn formula_in_numbers(text: &str, commas: Commas) -> Outcome<Node> {
    let (mut items, vocabulary) = (items_of(text, commas)?, Vocabulary::default());
    names::assemble(&mut items, &vocabulary, &mut Vec::new());
    let source = Source::new("", text.into(), &[]);
    let context = Context::of_statement(&vocabulary, &source, &[], false);
    let node = context.formula(&items, Span::default()).ok();
    let is_sure = |node: &Node| context.doubts.borrow().is_empty() || Printed::of(node).is_some();
    Ok(node.filter(is_sure).ok_or_else(|| SyntaxProblem::NotNumber { text: text.into() })?)
}

/// The value of a flag, such as `0.01`, `2×10^-3` or `1/100`.
pub fn parse_number(text: &str) -> Outcome<Rational> {
    let value = formula_in_numbers(text, Commas::default())?.rational(&|_| None);
    Ok(value.ok_or_else(|| SyntaxProblem::NotNumber { text: text.into() })?)
}

/// The number in the cell of a table, whose other cells have shown what its `commas` are.
pub fn parse_cell(cell: &str, commas: Commas) -> Outcome<Printed> {
    match formula_in_numbers(cell, commas).map(|node| Printed::of(&node)) {
        Ok(Some(printed)) => Ok(printed),
        Err(error) if error.problem.kind() != "not-number" => Err(error),
        _ => Err(SyntaxProblem::NotNumberInCell { cell: cell.into() }.into()),
    }
}

/// One name in any spelling, with any superscript as its label.
pub fn parse_name(text: &str) -> Option<Name> {
    name_of(items_of(text, Commas::default()).ok()?)
}

/// The name that `items` are, if they are one.
pub fn name_of(mut items: Vec<Item>) -> Option<Name> {
    let mut vocabulary = Vocabulary::new();
    if let Kind::Word(letters, _) = &items.first()?.kind {
        vocabulary.add_word(letters);
    }
    names::assemble(&mut items, &vocabulary, &mut Vec::new());
    let name = items.first()?.name()?.clone();
    match &items[1..] {
        [] => Some(name),
        [Item { kind: Kind::Subscript(label), .. }] => Some(Name { label: label.clone(), ..name }),
        rest => {
            let (label, _) = names::labels_after(rest).find(|(_, length)| *length == rest.len())?;
            Some(Name { label, ..name })
        }
    }
}

#[cfg(test)]
mod tests;
