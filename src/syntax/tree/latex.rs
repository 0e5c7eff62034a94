//! The tokens of LaTeX's commands and environments.

use super::characters::{self, Command};
use super::lexer::Lexer;
use super::token::{Kind, sign};

const LONGEST_ARGUMENT: usize = 4000;
const LENGTHS: [&str; 6] = ["pt", "em", "mu", "ex", "mm", "cm"];

/// What an environment holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Environment {
    /// Statements, or the lines of one.
    Lines,
    /// Cells, between these brackets.
    Grid([char; 2]),
}

/// The contents of the braces that `text` starts with, and what follows them.
fn argument(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim_start_matches([' ', '*']).strip_prefix('{')?;
    let mut depth = 1;
    let length = inside.bytes().take(LONGEST_ARGUMENT).position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })?;
    Some((&inside[..length], &inside[length + 1..]))
}

/// Whether the body of an environment is a table of formulas. Arrays also hold cases, and the lines of long formulas.
fn is_table(rest: &str) -> bool {
    let body = rest.split("\\end").next().unwrap_or_default();
    let rows: Vec<&str> = body.split("\\\\").filter(|row| !row.replace("\\hline", "").trim().is_empty()).collect();
    // The corner is empty where the states stand along the edges.
    let is_full = |(i, row): (usize, &&str)| {
        row.contains('&') && row.split('&').skip(usize::from(i == 0)).all(|cell| !cell.trim().is_empty())
    };
    let has_edges = rows.first().is_some_and(|row| row.trim_start().starts_with('&'));
    rows.len() > 1
        && rows.iter().enumerate().all(is_full)
        && !body.contains(['=', '<', '>'])
        && (has_edges || !body.contains("\\text"))
        && !["\\le ", "\\leq", "\\ge"].iter().any(|comparison| body.contains(comparison))
}

impl<'a> Lexer<'a> {
    /// Reads what follows a backslash.
    pub(super) fn command(&mut self) {
        let rest = self.rest();
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let name = &rest[..if letters > 0 { letters } else { rest.chars().next().map_or(0, char::len_utf8) }];
        self.at += name.len();
        match name {
            "\\" | "cr" => self.row_end(),
            "\n" => self.emit(Kind::LineEnd),
            "%" => self.emit_sign('%'),
            "left" | "right" => self.delimiter(),
            "textcircled" if self.circled_letter() => {}
            "begin" => self.begin(),
            "end" => self.end(),
            "bordermatrix" | "kbordermatrix" if self.skip_opening(Kind::Sign(sign::MATRIX[1])) => {
                self.emit_sign(sign::MATRIX[0]);
            }
            "xrightarrow" if self.skip_opening(Kind::Sign('→')) => self.emit_sign('-'),
            _ => match characters::command(name) {
                Some(command) => self.known_command(name, command),
                None => self.tokens.push_letters(&format!("\\{name}"), Kind::Command, self.at),
            },
        }
    }

    fn known_command(&mut self, name: &str, command: Command) {
        match command {
            Command::Text(text) => return self.emit_text(text),
            Command::Function => {
                // The name stays apart from any letters before it.
                self.tokens.push(Kind::Space(1), self.tokens.end());
                return self.emit_text(match name {
                    "log" => "ln",
                    "partial" => "d",
                    _ => name,
                });
            }
            Command::Prose => return self.prose(),
            Command::Accent(mark) if !self.skip_opening(Kind::Sign(mark)) => self.pending_accent = Some(mark),
            Command::Accent(_) => {}
            Command::Wrapper => {
                if name == "operatorname" {
                    self.skip("*");
                }
                self.skip_opening(Kind::Markup);
            }
            Command::Scaled => {
                self.skip_argument();
                self.skip_argument();
                self.skip_opening(Kind::Markup);
            }
            Command::Kern => {
                self.resume_at(self.rest().trim_start_matches(|c: char| c.is_ascii_digit() || " -.".contains(c)));
                _ = LENGTHS.iter().any(|unit| self.skip(unit));
            }
            Command::Dropped => _ = self.skip_argument(),
        }
        self.emit(Kind::Markup);
    }

    /// Passes over the braces that come next, and gives what they hold.
    fn skip_argument(&mut self) -> Option<&'a str> {
        let (inside, rest) = argument(self.rest())?;
        self.resume_at(rest);
        Some(inside)
    }

    /// Passes over an opening brace, if one comes next. Its partner becomes `closing`.
    fn skip_opening(&mut self, closing: Kind) -> bool {
        self.resume_at(self.rest().trim_start_matches(' '));
        let opens = self.skip("{");
        if opens {
            self.braces.push(closing);
        }
        opens
    }

    /// Whether `&` and `\\` separate cells here.
    pub(super) fn is_in_grid(&self) -> bool {
        matches!(self.environments.last(), Some(Environment::Grid(_)))
            || self.braces.last() == Some(&Kind::Sign(sign::MATRIX[1]))
    }

    fn circled_letter(&mut self) -> bool {
        let Some(letter) = self.skip_argument() else { return false };
        self.emit_sign(if letter.trim_end_matches(['}', ' ']).ends_with(['s', 'S', 'r', 'R']) { 'Ⓢ' } else { '©' });
        true
    }

    fn row_end(&mut self) {
        self.skip("*");
        let gap = self.rest().strip_prefix('[').and_then(|rest| rest.bytes().take(12).position(|byte| byte == b']'));
        if let Some(length) = gap.filter(|length| LENGTHS.iter().any(|unit| self.rest()[..=*length].ends_with(unit))) {
            self.at += length + 2;
        }
        self.emit(if self.is_in_grid() { Kind::Sign(sign::ROW_END) } else { Kind::RowEnd });
    }

    /// `\left\{ \begin{array} … \end{array} \right.` is the same as `cases`.
    fn delimiter(&mut self) {
        let after_brace = self.rest().strip_prefix("\\{").map(str::trim_start);
        let environment = after_brace.and_then(|rest| rest.strip_prefix("\\begin")).filter(|rest| {
            rest.split_once("\\right").is_some_and(|(_, delimiter)| delimiter.trim_start().starts_with('.'))
        });
        if let Some(rest) = environment {
            self.resume_at(rest);
            self.skip_environment_name();
            return self.open(self.cases_or_system());
        }
        self.skip(".");
        self.emit(Kind::Markup);
    }

    /// Several words in `\text` are prose, unless they are a unit, a heading or a state.
    fn prose(&mut self) {
        let is_prose = |(text, after): &(&str, &str)| {
            let is_word = |word: &&str| word.chars().filter(|letter| letter.is_alphabetic()).count() > 1;
            let line = after.lines().next().unwrap_or_default();
            let is_of_diagram = text.trim_end().ends_with(':')
                || ["→", "->", "\\to", "\\rightarrow", ":"].iter().any(|sign| line.trim_start().starts_with(sign))
                || self.tokens.is(self.tokens.previous(self.tokens.len()), '→');
            text.split_whitespace().filter(is_word).count() > 1
                && !text.contains(['=', '$', '\\'])
                && !is_of_diagram
                && !super::units::is_unit(text)
        };
        match argument(self.rest()).filter(is_prose) {
            Some((_, rest)) => {
                self.resume_at(rest);
                self.emit(Kind::Prose);
            }
            None => {
                self.skip_opening(Kind::Markup);
                self.emit(Kind::Markup);
            }
        }
    }

    fn skip_environment_name(&mut self) -> &'a str {
        let name = self.skip_argument().unwrap_or_default();
        if name == "array" || name.starts_with("alignat") || name == "alignedat" {
            self.skip_argument();
        }
        name
    }

    /// A brace holds cases where a formula is wanted. Elsewhere it gathers a system of equations.
    fn cases_or_system(&self) -> Environment {
        let tokens = &*self.tokens;
        let body = self.rest().split("\\end").next().unwrap_or_default();
        let is_in_formula = self.last_visible().is_some_and(|last| tokens.is_one_of(last, &['=', '+', '-', '·', '(']))
            || self.line_so_far().any(|at| tokens.is(at, '='));
        let holds_statements = body.replace("<=", "").replace(">=", "").contains(['=', ':']);
        if is_in_formula || !holds_statements { Environment::Grid(sign::CASES) } else { Environment::Lines }
    }

    fn begin(&mut self) {
        let name = self.skip_environment_name();
        let (tokens, is_array) = (&*self.tokens, name == "array" || name.ends_with("matrix"));
        let before = || (0..tokens.len()).rev().take(50).filter(|at| tokens.is_visible(*at));
        let follows_bar = before().next().is_some_and(|last| tokens.is(last, '|') || tokens.word(last) == Some("det"));
        let follows_equals =
            before().find(|at| !tokens.is_one_of(*at, &['(', '['])).is_some_and(|at| tokens.is(at, '='));
        self.open(if name.ends_with("cases") {
            self.cases_or_system()
        } else if name == "vmatrix" || (follows_bar && is_array) {
            Environment::Grid(sign::DETERMINANT)
        } else if is_array && follows_equals && is_table(self.rest()) {
            Environment::Grid(sign::MATRIX)
        } else {
            Environment::Lines
        });
    }

    fn open(&mut self, environment: Environment) {
        self.environments.push(environment);
        self.emit(if let Environment::Grid(brackets) = environment { Kind::Sign(brackets[0]) } else { Kind::Gap });
    }

    fn end(&mut self) {
        self.skip_argument();
        match self.environments.pop() {
            Some(Environment::Grid(brackets)) => self.emit_sign(brackets[1]),
            _ => self.emit(Kind::Gap),
        }
    }
}
