//! Finds a state diagram in the sentences and tables of a paper.

use super::Candidate;
use super::candidates::is_prose;
use super::markup::SOFT_END;
use super::spelled::{self, Plain};
use crate::math::names::State;
use crate::syntax::tree::{Dialect, Rule, Tokens, cells::Row, depth_change, lex, tables};
use crate::syntax::{Source, Tree};
use std::ops::Range;

/// A piece of a sentence, in small letters.
#[derive(PartialEq)]
enum Piece {
    /// `S3`
    Named(State),
    Figure(State),
    Word(String),
}

/// A paper in pieces, each with its place.
struct Prose<'a> {
    text: &'a str,
    pieces: Vec<(Piece, Range<usize>)>,
}

fn pieces(text: &str) -> Vec<(Piece, Range<usize>)> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let run = |text: &str, test: fn(char) -> bool| text.find(|c| !test(c)).unwrap_or(text.len());
        let index = rest.strip_prefix('S').map_or(rest, |index| index.trim_start_matches(['_', '{', ' ']));
        let digits = run(index, |c| c.is_ascii_digit());
        let (piece, length) = match index[..digits].parse() {
            Ok(state) if first == 'S' => (Piece::Named(state), rest.len() - index.len() + digits),
            Ok(state) => (Piece::Figure(state), digits),
            Err(_) => {
                let length =
                    if rest.starts_with("...") { 3 } else { run(rest, char::is_alphabetic).max(first.len_utf8()) };
                (Piece::Word(rest[..length].to_lowercase()), length)
            }
        };
        let is_filler = first.is_whitespace() || "{}⏎".contains(first);
        found.extend((!is_filler).then_some((piece, at..at + length)));
        at += length;
    }
    found
}

/// The heading of the list that `word` puts a state in.
fn heading(word: &str) -> Option<&'static str> {
    Some(match word {
        "up" | "operative" | "working" | "operating" | "operable" | "good" => "Up",
        "down" => "Down",
        "failed" => "Failed",
        "regenerative" => "Regenerative",
        "initial" => "Initial",
        _ => return None,
    })
}

fn list(heading: &str, states: &[String]) -> String {
    format!("{heading} state{}: {}", if states.len() == 1 { "" } else { "s" }, states.join(", "))
}

impl Prose<'_> {
    fn word(&self, at: usize) -> &str {
        if let Some((Piece::Word(word), _)) = self.pieces.get(at) { word } else { "" }
    }

    fn past(&self, at: usize, words: &[&str]) -> usize {
        (at..).find(|at| !words.contains(&self.word(*at))).unwrap_or(at)
    }

    fn state(&self, at: usize) -> Option<State> {
        let (Piece::Named(state) | Piece::Figure(state), place) = self.pieces.get(at)? else { return None };
        let is_decimal =
            self.text[place.end..].strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_numeric));
        (!is_decimal).then_some(*state)
    }

    /// The list of states that starts at `at`, and its end.
    fn states(&self, mut at: usize) -> Option<(Vec<String>, usize)> {
        let mut found = vec![format!("S{}", self.state(at)?)];
        loop {
            // A state may come with its description: S0 = (O, Cs); S1 = (O, Fr).
            let described = (self.word(at + 1) == "=")
                .then(|| (at..self.pieces.len()).take(60).find(|end| self.word(*end) == ")"))
                .flatten();
            let last = described.unwrap_or(at);
            let next = self.past(last + 1, &[",", "and", "&", "to", "-", "...", if last > at { ";" } else { "," }]);
            let is_alike =
                |piece: &(Piece, _)| std::mem::discriminant(&piece.0) == std::mem::discriminant(&self.pieces[at].0);
            let Some(state) = self.state(next).filter(|_| is_alike(&self.pieces[next])) else {
                return Some((found, last + 1));
            };
            found.extend(
                (last + 1..next).any(|between| ["to", "-", "..."].contains(&self.word(between))).then(|| "...".into()),
            );
            found.push(format!("S{state}"));
            at = next;
        }
    }

    /// The kind of state that is named at `at`, and the end of its name.
    fn kind(&self, at: usize) -> Option<(&'static str, usize)> {
        let own = self.past(at, &["non", "not", "-"]);
        match (heading(self.word(own)), self.word(own)) {
            (_, "nonregenerative") => Some(("Non-regenerative", own + 1)),
            (Some("Regenerative"), _) if own > at => Some(("Non-regenerative", own + 1)),
            (kind, _) => kind.filter(|_| own == at && self.word(at) != "-").map(|kind| (kind, at + 1)),
        }
    }

    /// "The up states are S0, S1 and S3"
    fn headed_list(&self, at: usize) -> Option<(Vec<String>, usize)> {
        let is_qualified = at > 0 && ["partially", "partly", "non"].contains(&self.word(at - 1));
        let (kind, noun) = self.kind(at).filter(|_| !is_qualified && self.word(at) != "-")?;
        let verb = self.past(noun, &["-"]);
        matches!(self.word(verb), "state" | "states").then_some(())?;
        let verb = self.past(verb + 1, &["of", "the", "this", "system", "model"]);
        let first = self.past(verb, &["are", "is", ":", "=", "-", "given", "by", "as", "follows", "states", "¶"]);
        let (states, end) = self.states(first).filter(|_| first > verb || self.word(first + 1) == "=")?;
        Some((vec![list(kind, &states)], end))
    }

    /// "States 6 and 8 are non-regenerative as well as failed states"
    fn described_list(&self, at: usize) -> Option<(Vec<String>, usize)> {
        let opening = if at > 0 { self.word(at - 1) } else { "." };
        let is_subject = ["state", "states", "whereas", "while", "but"].contains(&opening)
            || (matches!(self.pieces[at].0, Piece::Named(_))
                && [".", ",", ";", "and", "¶", "here", "that", "where"].contains(&opening));
        let (states, verb) = is_subject.then(|| self.states(at))??;
        matches!(self.word(verb), "are" | "is").then_some(())?;
        let (mut found, mut end) = (Vec::new(), verb + 1);
        let mut next = self.past(end, &["a", "an", "the", "all", "both", "completely", "totally"]);
        while let Some((kind, after)) = self.kind(next) {
            found.push(list(kind, &states));
            end = self.past(after, &["state", "states"]);
            next = self.past(end, &["and", "as", "well", "also"]);
        }
        (!found.is_empty()).then_some((found, end))
    }

    /// "S0 → S1 : λ", or "from state 0 to state 1 at the rate λ"
    fn arrow(&self, at: usize) -> Option<(Vec<String>, usize)> {
        let from = self.state(at)?;
        let to = self.past(at + 2, &["the", "state"]);
        let mut label =
            self.past(to + 1, &["at", "with", "a", "the", "constant", "failure", "repair", "transition", "occurs"]);
        label = match (self.word(at + 1), self.word(label)) {
            ("→" | "to", "rate" | "density" | "pdf") => self.past(label + 1, &["of"]),
            ("→", ":") => label + 1,
            _ => return None,
        };
        let (start, mut depth) = (self.pieces.get(label)?.1.start, 0);
        let is_end = |end: &usize| {
            let (place, word) = (&self.pieces[*end].1, self.word(*end));
            let (before, after) = (&self.text[..place.start], &self.text[place.end..]);
            depth += word.chars().map(depth_change).sum::<i32>();
            let is_stop =
                [",", ";", "¶", ":", "="].contains(&word) || (word == "." && !after.starts_with(char::is_numeric));
            let is_word = word.starts_with(char::is_alphabetic) && is_prose(&self.text[place.clone()], before, after);
            depth < 0
                || (depth == 0 && is_stop)
                || is_word
                || self.word(end + 1) == "→"
                || before[start..].contains('\n')
        };
        let end = (label..self.pieces.len()).find(is_end).unwrap_or(self.pieces.len());
        let text = self.text[start..self.pieces.get(end).map_or(self.text.len(), |piece| piece.1.start)].trim();
        Some((vec![format!("S{from} → S{} : {text}", self.state(to)?)], end)).filter(|_| !text.is_empty())
    }
}

fn in_one_spelling(text: &str) -> String {
    let tokens = spelled::tokens_of(text);
    spelled::line(&tokens, 0..tokens.len())
}

/// Whether a line starts with an arrow or a list of states.
fn is_chart_line(line: &str) -> bool {
    let tree = Tree::read(Source::new("", line.into(), &[]));
    tree.entries.first().is_some_and(|first| matches!(first.rule(), Rule::arrow | Rule::list))
}

/// The arrows of a table of transitions, each with the position of its row.
fn arrows(rows: &[Vec<String>]) -> Vec<(usize, String)> {
    let (mut tokens, mut text, mut lexed) = (Tokens::default(), String::new(), Vec::new());
    for (line, row) in rows.iter().enumerate() {
        let cell = |cell: &String| {
            let first = tokens.len();
            text.extend([cell, "\t"]);
            lex(&mut tokens, &text, Dialect::Plain);
            tokens.trimmed(first..tokens.len())
        };
        lexed.push(Row { line, cells: row.iter().map(cell).collect() });
    }
    let mut arrows = tables::arrows(&tokens, lexed.clone()).unwrap_or_default();
    // A number with two readings stays as it is written, and so its line is listed as unread.
    _ = tables::mark_labels(&mut tokens, &mut arrows, b'|');
    let arrow = |cells: tables::Cells| {
        let is_before = |row: &Row| row.cells[0].start <= cells[2].start;
        let row = lexed.partition_point(is_before).saturating_sub(1);
        let [from, to, label] = cells.map(|cell| spelled::line(&tokens, cell));
        (row, format!("{from} → {to} : {}", label.replace('%', "\\%").replace('#', "?")))
    };
    arrows.into_iter().map(arrow).collect()
}

/// The cells of a row of a LaTeX, Markdown or copied table.
fn cells(line: &str) -> Option<Vec<String>> {
    let separator = ['&', '|', '\t'].into_iter().find(|sign| line.contains(*sign) && !line.contains('='))?;
    let row = line.replace("\\hline", "").replace("\\\\", "").replace(['¶', '"'], "");
    let row = if separator == '|' { row.trim().trim_matches('|') } else { &row };

    Some(row.split(separator).map(|cell| in_one_spelling(cell.trim().trim_matches('*'))).collect())
}

/// The lines of a diagram in one table, each with the position of its row.
fn table(rows: &[Vec<String>]) -> Vec<(usize, String)> {
    let first_word = |cell: &String| cell.split(' ').next().unwrap_or("").to_lowercase();
    let named = |cell: &String| if let [(Piece::Named(state), _)] = pieces(cell)[..] { Some(state) } else { None };
    let header = &rows[0];
    let has_arrows = ["from", "to"].iter().all(|word| header.iter().any(|cell| first_word(cell) == *word));
    if has_arrows || (header.len() > 2 && header[1..].iter().all(|cell| named(cell).is_some())) {
        return arrows(rows);
    }
    let is_of_states = header.iter().any(|cell| first_word(cell).starts_with("state"));
    let line = |row: &Vec<String>| match &row[..] {
        [arrow, label] if arrow.contains('→') => {
            Some(format!("{arrow} : {label}")).filter(|line| is_chart_line(line))
        }
        [state, rest @ ..] => {
            let state = named(state).or(state.parse().ok().filter(|_| is_of_states))?;
            let is_status = |cell: &&String| !cell.trim_end_matches(" state").contains(' ');
            let kinds = rest.iter().filter(is_status).filter_map(|cell| heading(&first_word(cell)));
            let description =
                rest.iter().find(|cell| cell.starts_with('(') && cell.ends_with(')') && cell.contains(','));
            let lines = description
                .map(|cell| format!("S{state} = {cell}"))
                .into_iter()
                .chain(kinds.map(|kind| list(kind, &[format!("S{state}")])));
            Some(lines.collect::<Vec<_>>().join("; ")).filter(|line| !line.is_empty())
        }
        [] => None,
    };
    rows.iter().enumerate().filter_map(|(i, row)| Some((i, line(row)?))).collect()
}

/// The tables of a paper: the line of each row, and the cells.
fn tables_in(paper: &str) -> Vec<(Vec<usize>, Vec<Vec<String>>)> {
    let is_rule = |line: &str| {
        line.contains("rule") && line.starts_with('\\')
            || line.trim() == "\\hline"
            || line.contains("--") && !line.contains(char::is_alphanumeric)
    };
    let rows: Vec<_> =
        (1..).zip(paper.lines()).filter(|line| !is_rule(line.1)).map(|(number, line)| (number, cells(line))).collect();
    let runs = rows.split(|row| row.1.is_none()).filter(|run| run.len() > 1);
    runs.map(|run| run.iter().filter_map(|(line, cells)| Some((*line, cells.clone()?))).unzip()).collect()
}

/// How many tables of a prepared paper hold results, and no part of a diagram.
pub(super) fn tables_of_numbers(paper: &str) -> usize {
    let is_decimal = |cell: &&String| cell.contains('.') && cell.parse::<f64>().is_ok();
    let has_results =
        |rows: &[Vec<String>]| rows.iter().flatten().filter(is_decimal).count() > 1 && table(rows).is_empty();
    tables_in(&paper.replace(SOFT_END, "\n")).iter().filter(|(_, rows)| has_results(rows)).count()
}

/// The arrows and the lists of states of a prepared paper, in its order.
pub(super) fn find(paper: &str) -> Vec<Candidate> {
    let paper = paper.replace(SOFT_END, "\n");
    let mut found: Vec<(usize, String)> = Vec::new();
    for (lines, rows) in tables_in(&paper) {
        found.extend(table(&rows).into_iter().map(|(row, text)| (lines[row], text)));
    }
    let tokens = spelled::tokens_of(&paper);
    let plain = Plain::of(&tokens, 0..tokens.len());
    let line_starts: Vec<usize> = paper.match_indices('\n').map(|end| end.0 + 1).collect();
    let line_of = |at: usize| {
        1 + line_starts.partition_point(|start| *start <= tokens.span(plain.tokens(at..at).start).start as usize)
    };
    let (prose, mut at) = (Prose { text: &plain.text, pieces: pieces(&plain.text) }, 0);
    while at < prose.pieces.len() {
        let (lines, end) = prose
            .arrow(at)
            .or_else(|| prose.headed_list(at))
            .or_else(|| prose.described_list(at))
            .unwrap_or((Vec::new(), at + 1));
        found.extend(lines.into_iter().map(|line| (line_of(prose.pieces[at].1.start), line)));
        at = end;
    }
    // States in words are known only on a line of their own.
    let mut start = 0;
    for line in plain.text.split('\n') {
        let number = line_of(start + line.len() - line.trim_start().len());
        if line.contains(['→', ':'])
            && !line.contains('=')
            && is_chart_line(line)
            && found.iter().all(|known| known.0 != number)
        {
            found.push((number, line.trim().into()));
        }
        start += line.len() + 1;
    }
    found.sort_by_key(|line| line.0);
    // A paper may say a thing twice, but an arrow that stood twice would double its rate.
    let mut seen = crate::math::algebra::Set::default();
    let parts = found.iter().flat_map(|(line, text)| text.split("; ").map(|text| (*line, text)));
    let candidate = |(line, text): (usize, &str)| Candidate::new(in_one_spelling(text), line);
    parts.filter(|part| seen.insert(part.1.replace([' ', '_', '{', '}'], ""))).map(candidate).collect()
}
