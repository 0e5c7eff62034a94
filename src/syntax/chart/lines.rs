//! Finds the lines of a diagram in normalized text, and blanks them out so that only equations are left.

use std::ops::Range;

use super::lists::{self, BLANKS, trimmed};
use super::{Arrow, Chart, Heading, Key, List, Mention};
use crate::diagnostic::{DiagramProblem, Outcome, Placed, Span};
use crate::syntax::depth_change;
use crate::syntax::{Normalized, Origin, Source, parse_name};

/// Goes through one passage.
struct Scanner<'a> {
    normalized: &'a Normalized,
    text: &'a str,
    source: &'a Source,
    origin: Origin,
    chart: &'a mut Chart,
    /// The places of the labels that are new.
    labels: Vec<Range<usize>>,
}

/// The characters of `text` that stand outside brackets.
fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0;
    text.char_indices().filter(move |(_, character)| {
        depth = (depth + depth_change(*character)).max(0);
        depth == 0
    })
}

/// Where the head of `item` ends and its body starts: at a colon, or at words that do for one.
fn joint(item: &str) -> Option<(usize, usize)> {
    let colon = outside(item).take_while(|(_, character)| !"=~".contains(*character)).find(|pair| pair.1 == ':');
    let in_words = || {
        let word = |word: &&str| item.find(*word).map(|at| (at, at + word.len()));
        let is_list = |(at, _): &(usize, usize)| {
            item[..*at].contains("state") && matches!(lists::heading(&item[..*at]), Some(Ok(_)))
        };
        let rate = [" at rate ", " with rate "].iter().find_map(word).filter(|(at, _)| item[..*at].contains('→'));
        rate.or_else(|| [" are ", " is ", "="].iter().filter_map(word).find(is_list))
    };
    colon
        .map(|(at, _)| (at, at + 1))
        .or_else(in_words)
        .map(|(at, body)| (at, body + usize::from(item[body..].starts_with(':'))))
}

/// The two sides of the arrow in `head`, which may also be the word "to".
fn sides(head: &str, allows_word: bool) -> Option<[Range<usize>; 2]> {
    let word = || head.find(" to ").filter(|_| allows_word).map(|at| (at, 4));
    let (at, length) =
        outside(head).find(|pair| pair.1 == '→').map(|(at, sign)| (at, sign.len_utf8())).or_else(word)?;
    let start = head
        .trim_start_matches(BLANKS)
        .get(..5)
        .filter(|word| word.eq_ignore_ascii_case("from ") && at > 5)
        .map_or(0, |_| head.len() - head.trim_start_matches(BLANKS).len() + 5);
    Some([start.min(at)..head[..at].trim_end_matches('-').len().max(start.min(at)), at + length..head.len()])
}

/// Reads `S0 at (2, 1)`: where the state's name ends, its place, and where the whole ends.
fn pin(item: &str) -> Option<(usize, [f64; 2], usize)> {
    let (name, rest) = item.split_once(" at").filter(|(name, _)| !name.contains(['=', '~', ':', '→', '(']))?;
    let (inside, after) = rest.trim_start_matches(BLANKS).strip_prefix('(')?.split_once(')')?;
    let number = |text: &str| text.replace(BLANKS, "").parse().ok().filter(|number: &f64| number.abs() <= 1000.0);
    let (across, down) = inside.split_once(',')?;
    lists::key(name.trim_matches(BLANKS))?;
    Some((name.len(), [number(across)?, number(down)?], item.len() - after.len()))
}

/// Whether a line of normalized text starts with an arrow or a list of states.
pub fn is_chart_line(line: &str) -> bool {
    let is_state = |text: &str| lists::key(text.trim_matches(BLANKS)).is_some() && !text.contains("lim");
    joint(line).is_some_and(|(at, _)| {
        sides(&line[..at], true).is_some_and(|ends| ends.into_iter().all(|end| is_state(&line[end])))
            || matches!(lists::heading(&line[..at]), Some(Ok(_)))
    })
}

impl Scanner<'_> {
    fn mention(&mut self, range: Range<usize>) -> Outcome<Mention> {
        let range = trimmed(self.text, range);
        let span = self.normalized.span(range.clone());
        let key = lists::key(&self.text[range]).ok_or_else(|| DiagramProblem::NoState.at(span))?;
        if matches!(key, Key::Words(_)) && !self.chart.titles.contains_key(&key) {
            self.chart.titles.insert(key.clone(), self.source.quote(span));
        }
        Ok(Mention { key, span })
    }

    fn ends(&mut self, start: usize, [from, to]: [Range<usize>; 2]) -> Outcome<[Mention; 2]> {
        Ok([self.mention(start + from.start..start + from.end)?, self.mention(start + to.start..start + to.end)?])
    }

    fn arrow(&mut self, ends: [Mention; 2], label: Range<usize>) -> Outcome<()> {
        let label = trimmed(self.text, label);
        // Figures often show the chance of the move in a short time.
        let bare = ["dt", "Δt", "Δ t"]
            .iter()
            .find_map(|step| self.text[label.clone()].strip_suffix(step).filter(|rate| !rate.is_empty()));
        let label = bare.map_or(label.clone(), |rate| trimmed(self.text, label.start..label.start + rate.len()));
        if label.is_empty() {
            return Err(DiagramProblem::NoLabel.at(ends[0].span.to(ends[1].span)));
        }
        let count = self.chart.labels.len();
        let position = *self.chart.labels.entry(self.text[label.clone()].into()).or_insert(count);
        self.labels.extend((position == count).then(|| label.clone()));
        let span = ends[0].span.to(ends[1].span).to(self.normalized.span(label));
        self.chart.arrows.push(Arrow { ends, label: position, span, origin: self.origin });
        Ok(())
    }

    fn list(&mut self, (heading, is_complement): (Heading, bool), body: Range<usize>, span: Span) -> Outcome<()> {
        let mut list =
            List { heading, is_complement, states: Vec::new(), arrows: Vec::new(), span, origin: self.origin };
        let (text, mut body) = (self.text, trimmed(self.text, body));
        if let Some(length) = lists::complement(&text[body.clone()]) {
            (list.is_complement, body) = (!is_complement, trimmed(text, body.start + length..body.end));
        } else if body.is_empty() {
            return Err(DiagramProblem::NoState.at(span));
        }
        let mut is_run = false;
        for entry in
            lists::entries(text, body).into_iter().filter(|entry| !text[entry.clone()].eq_ignore_ascii_case("none"))
        {
            let (own, span) = (&text[entry.clone()], self.normalized.span(entry.clone()));
            if let Some(sides) = sides(own, false) {
                list.arrows.push(self.ends(entry.start, sides)?);
            } else if own.trim_matches(BLANKS) == "..." {
                is_run = true;
            } else {
                let mut keys = lists::states(own).ok_or_else(|| DiagramProblem::NoState.at(span))?;
                if std::mem::take(&mut is_run) {
                    // 1, 3, ..., 9 would be every other state.
                    let is_dense = !matches!(&list.states[..], [.., a, b] if lists::run(&a.key, &b.key).is_some_and(|run| run.len() > 2));
                    let run =
                        list.states.pop().filter(|_| is_dense).and_then(|first| lists::run(&first.key, keys.first()?));
                    keys.splice(..1, run.ok_or_else(|| DiagramProblem::NoState.at(span))?);
                }
                if let [Key::Words(_)] = keys[..] {
                    self.mention(entry)?;
                }
                list.states.extend(keys.into_iter().map(|key| Mention { key, span }));
            }
        }
        if is_run {
            return Err(DiagramProblem::NoState.at(span));
        }
        self.chart.lists.push(list);
        Ok(())
    }

    /// Reads the arrow or the list that `item` starts with, and gives the place at which it ends.
    fn headed(&mut self, item: Range<usize>) -> Option<(usize, Outcome<()>)> {
        let (text, start) = (&self.text[item.clone()], item.start);
        let (at, body) = joint(text)?;
        let (head, rest) = (&text[..at], &text[body..]);
        if let Some(sides) = sides(head, true) {
            // The label ends at a comma, or where the next arrow starts.
            let next_arrow = |at: usize| !rest[..at].trim_matches(BLANKS).is_empty() && is_chart_line(&rest[at..]);
            let is_end = |(at, sign): &(usize, char)| match sign {
                '!'..='+' | '-'..='~' => false,
                ',' => !(rest[..*at].ends_with(char::is_numeric) && rest[at + 1..].starts_with(char::is_numeric)),
                '\t' => next_arrow(*at),
                _ => rest[*at..].starts_with("  ") && next_arrow(*at),
            };
            let end = start + body + outside(rest).find(is_end).map_or(rest.len(), |found| found.0);
            return Some((end, self.ends(start, sides).and_then(|ends| self.arrow(ends, start + body..end))));
        }
        let name = head.trim_matches(BLANKS);
        let is_name = name.starts_with(char::is_alphabetic)
            && !name.contains(BLANKS)
            && !rest.contains(['=', '~'])
            && !crate::syntax::layout::is_linking_word(name);
        let span = self.normalized.span(trimmed(self.text, item.clone()));
        let heading = match lists::heading(head) {
            Some(Ok(heading)) => heading,
            Some(Err(())) => return Some((item.end, Err(DiagramProblem::UnknownList { words: name.into() }.at(span)))),
            None if name.eq_ignore_ascii_case("transitions") => return Some((item.end, Ok(()))),
            None => (Heading::Measure(parse_name(name).filter(|_| is_name)?), false),
        };
        Some((item.end, self.list(heading, start + body..item.end, span)))
    }

    /// Reads `S1 at (2, 1)`, `S1 = (O, Fr)`, `t = 0, 1, 2, ...` or an arrow that has its label on its shaft or none.
    fn unheaded(&mut self, item: Range<usize>) -> Option<(usize, Outcome<()>)> {
        let (text, start) = (&self.text[item.clone()], item.start);
        if let Some((name, at, end)) = pin(text) {
            return Some((
                start + end,
                self.mention(start..start + name).map(|state| self.chart.pins.push((state, at))),
            ));
        }
        let Some((left, right)) = text.split_once('=') else {
            let [from, to] = sides(text, false).filter(|_| !text.contains("lim"))?;
            let dash = text[from.clone()].find('-').map(|dash| from.start + dash);
            let label =
                dash.map_or(0..0, |dash| from.end - text[dash..from.end].trim_start_matches('-').len()..from.end);
            let ends = self.ends(start, [from.start..dash.unwrap_or(from.end), to]);
            return Some((item.end, ends.and_then(|ends| self.arrow(ends, start + label.start..start + label.end))));
        };
        if matches!(left.trim_matches(BLANKS), "t" | "k" | "n") && right.replace(BLANKS, "").starts_with("0,1,") {
            self.chart.is_discrete = true;
            return Some((item.end, Ok(())));
        }
        let inside = right.trim_start_matches(BLANKS).strip_prefix(['(', '['])?;
        let opening = item.end - inside.len() - 1;
        let end = opening + outside(&self.text[opening..item.end]).next()?.0 + 1;
        let is_alone =
            self.text[end..item.end].trim_start_matches(BLANKS).chars().next().is_none_or(|next| ",.S".contains(next));
        let is_state = match lists::key(left.trim_matches(BLANKS))? {
            Key::Number(_) => left.contains('S') || inside.contains(','),
            Key::Words(_) => outside(inside).take_while(|pair| pair.0 < end - opening - 2).any(|pair| pair.1 == ','),
        };
        let is_matrix = inside.trim_start().starts_with('[');
        (is_alone && is_state && !is_matrix).then_some(())?;
        let description = self.source.quote(self.normalized.span(opening..end));
        Some((
            end,
            self.mention(start..start + left.len()).map(|state| self.chart.descriptions.push((state, description))),
        ))
    }
}

/// The parts of `text` between line ends and semicolons, up to `published:`. A list runs on after a comma.
fn items(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut start): (Vec<Range<usize>>, _) = Default::default();
    for line in text
        .split('\n')
        .take_while(|line| !line.trim_start().get(..9).is_some_and(|word| word.eq_ignore_ascii_case("published")))
    {
        let ends = outside(line).filter(|pair| matches!(pair.1, ';' | '⏎')).map(|(at, sign)| (at, sign.len_utf8()));
        let mut from = start;
        for (at, length) in ends.chain([(line.len(), 1)]) {
            let is_open = |last: &&mut Range<usize>| {
                let (last, own) = (&text[(**last).clone()], &text[from..start + at]);
                last.trim_end_matches(BLANKS).ends_with(',') && !own.contains([':', '=', '~']) && joint(last).is_some()
            };
            match found.last_mut().filter(is_open) {
                Some(last) => last.end = start + at,
                None => found.push(from..start + at),
            }
            from = start + at + length;
        }
        start += line.len() + 1;
    }
    found
}

/// Adds the diagram in a passage to `chart`. Gives the text without it, and the places of the labels that are new.
pub fn scan(
    normalized: &Normalized,
    source: &Source,
    origin: Origin,
    chart: &mut Chart,
) -> Option<(String, Vec<Range<usize>>)> {
    let text = normalized.text.as_str();
    let may_be_drawn = text.contains('→')
        || text.contains("state")
        || text.contains(" at")
        || text.split('\n').any(|line| line.contains(':') && !line.contains("published"));
    let items = (may_be_drawn || !chart.is_empty()).then(|| items(text))?;
    let is_bare_arrow = |item: &str| {
        !item.contains(['=', '~', '¶'])
            && sides(item, false).is_some_and(|ends| {
                ends.into_iter().all(|end| {
                    matches!(lists::key(item[end].split('-').next().unwrap_or("").trim()), Some(Key::Number(_)))
                })
            })
    };
    let is_drawn = |item: &Range<usize>| {
        is_chart_line(&text[item.clone()]) || is_bare_arrow(&text[item.clone()]) || pin(&text[item.clone()]).is_some()
    };
    (!chart.is_empty() || !source.tables.is_empty() || items.iter().any(is_drawn)).then_some(())?;
    let mut scanner = Scanner { normalized, text, source, origin, chart, labels: Vec::new() };
    let mut blanked = text.as_bytes().to_vec();
    for mut item in items {
        while let Some((end, outcome)) = scanner.headed(item.clone()).or_else(|| scanner.unheaded(item.clone())) {
            scanner.chart.problems.extend(outcome.err());
            let next =
                item.end - text[end..item.end].trim_start_matches(|c| BLANKS.contains(&c) || ",.".contains(c)).len();
            blanked[item.start..next].fill(b' ');
            item.start = next;
        }
    }
    Some((String::from_utf8_lossy(&blanked).into_owned(), scanner.labels))
}
