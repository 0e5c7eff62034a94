//! Says what is wrong with a token that has no place in a formula.

use crate::diagnostic::{Diagnostic, Placed, SyntaxProblem};
use crate::math::work::NESTING;
use crate::syntax::tree::{Branch, COMPARISONS, Kind, sign};

/// The bracket that closes `opening`.
pub fn partner(opening: char) -> char {
    let pairs = [['(', ')'], ['[', ']'], ['{', '}'], sign::DETERMINANT, sign::MATRIX, sign::CASES];
    pairs.into_iter().find(|pair| pair[0] == opening).map_or(opening, |pair| pair[1])
}

/// The first bracket that lacks its partner. That spoils all that follows it, so it is reported first.
pub fn in_brackets(statement: Branch) -> Option<Diagnostic> {
    let (tokens, mut open) = (statement.tokens, Vec::new());
    for at in statement.range() {
        let here = tokens.span(at);
        match (tokens.depth_change(at), tokens.sign(at)) {
            (_, Some(sign::ESCAPE)) => return Some(SyntaxProblem::TerminalCodes.at(here)),
            (1, _) if open.len() == NESTING => return Some(SyntaxProblem::BracketsTooDeep.at(here)),
            (1, _) => open.push(at),
            (-1, closing) => match open.pop() {
                None => return Some(SyntaxProblem::UnopenedBracket.at(here)),
                // An interval may be half open.
                Some(start) if tokens.sign(start).map(partner) == closing || tokens.is(tokens.previous(start), '∈') =>
                    {}
                Some(start) => return Some(SyntaxProblem::MismatchedBrackets.at(here).at(tokens.span(start))),
            },
            _ => {}
        }
    }
    open.pop().map(|at| SyntaxProblem::UnclosedBracket.at(tokens.span(at)))
}

pub fn stray(part: Branch) -> Diagnostic {
    let (tokens, at) = (part.tokens, part.range().start);
    let is_letter = |letter: &char| letter.is_ascii_alphabetic() || matches!(letter, 'α'..='ω' | 'Α'..='Ω');
    let figures = [tokens.touching_before(at), tokens.touching_after(at)].map(|other| tokens.digits(other));
    let problem = match (tokens.kind(at), figures) {
        (Kind::Sign(','), [Some(whole), Some(part)]) => {
            SyntaxProblem::DecimalComma { whole: whole.into(), part: part.into() }
        }
        (Kind::Sign(','), _) if tokens.digits(tokens.next(at)).is_some() => SyntaxProblem::SeveralValues,
        (Kind::Sign(',' | ';'), _) => SyntaxProblem::StraySeparator,
        (Kind::Sign(sign::RAISED_POINT), _) => SyntaxProblem::RaisedPoint,
        (Kind::Sign('=' | '≈'), _) => SyntaxProblem::EmptySide,
        (Kind::Sign('?' | '\u{fffd}'), _) => SyntaxProblem::LostSymbol,
        (Kind::Sign(sign::DOTS), _) => SyntaxProblem::Dots,
        (Kind::Sign(sign::OVER), _) => SyntaxProblem::UnknownCommand { command: "\\over".into() },
        (Kind::Sign(sign), _) if COMPARISONS.contains(&sign) => SyntaxProblem::Inequality,
        (Kind::Sign(character), _) => SyntaxProblem::UnknownCharacter { character },
        (Kind::Command(letters), _) => SyntaxProblem::UnknownCommand { command: tokens.letters(letters).into() },
        _ => match part.spelling().chars().find(|letter| !is_letter(letter)) {
            Some(character) => SyntaxProblem::UnknownCharacter { character },
            None => SyntaxProblem::StraySeparator,
        },
    };
    problem.at(tokens.span(at))
}
