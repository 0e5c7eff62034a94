//! Reads a whole source into statements. One that cannot be read never spoils the others.

use super::parser::Context;
use super::token::{Kind, Sides, Token, tokenize};
use super::vocabulary::{is_alias, is_time, is_transition_letter};
use super::{Layout, Node, Normalized, Source, Vocabulary, cut, names, normalize};
use crate::algebra::{Map, Name};
use crate::diagnostic::{Diagnostic, Outcome, Span};
use rayon::prelude::*;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    File,
    Published,
    Setting,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub origin: Origin,
    /// Empty if the statement could not be read.
    pub sides: Vec<Node>,
    /// The sides under the other reading of a doubtful `a/b c`.
    pub other_reading: Option<Vec<Node>>,
    /// The name of a distribution; its arguments follow the first side.
    pub law: Option<(String, Span)>,
    /// The names and values after `at`.
    pub point: Vec<[Node; 2]>,
    /// The name that an unreadable statement starts with, and whether that is a function.
    pub head: Option<(Name, bool)>,
    pub problems: Vec<Diagnostic>,
    /// Whether its right side is that of an earlier statement, places and all.
    pub is_repeat: bool,
    /// The names in it that are no transitions, with whether each is called. Passes over a large file read these, and not the trees.
    pub names: Vec<(Name, bool)>,
}

impl Statement {
    /// The sides that have not been met before.
    pub fn new_sides(&self) -> &[Node] {
        &self.sides[..self.sides.len() - usize::from(self.is_repeat)]
    }
}

pub struct Document {
    pub statements: Vec<Statement>,
    pub vocabulary: Vocabulary,
}

struct Draft {
    statement: Statement,
    tokens: Sides,
    /// The start of the earlier statement whose right side it repeats. Then `tokens` holds only its left side.
    original: Option<u32>,
}

/// From this many statements on, it pays to use threads and to look for repeats.
const MANY: usize = 400;

/// Starting threads costs more than reading a paper does.
pub fn each<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    if items.len() < MANY { items.into_iter().map(work).collect() } else { items.into_par_iter().map(work).collect() }
}

fn draft(
    normalized: &Normalized,
    layout: &Layout,
    range: Range<usize>,
    origin: Origin,
    repeat: Option<(usize, usize)>,
) -> Draft {
    let span = normalized.span(range.clone());
    let mut statement = Statement {
        span,
        origin,
        sides: Vec::new(),
        other_reading: None,
        law: None,
        point: Vec::new(),
        head: None,
        problems: Vec::new(),
        is_repeat: false,
        names: Vec::new(),
    };
    if let Some((equals, original)) = repeat
        && let Ok(mut tokens) = tokenize(normalized, &layout.text, range.start..equals)
    {
        tokens.sides.push(Vec::new());
        return Draft { statement, tokens, original: Some(normalized.span(original..original + 1).start) };
    }
    let first_joined = layout.joined.partition_point(|line| line.start < range.start);
    for line in layout.joined[first_joined..].iter().take_while(|line| line.start < range.end) {
        let warning = Diagnostic::warning("this line is read as one more factor of the line before it");
        statement
            .problems
            .push(warning.at(normalized.span(line.clone())).help("start it with `·` or `+` to say which is meant"));
    }
    let tokens = tokenize(normalized, &layout.text, range.clone()).unwrap_or_else(|error| {
        statement.problems.push(error);
        // The left side still tells what the statement was about.
        let left = layout.text[range.clone()].find(['=', '~']).map(|end| range.start..range.start + end);
        let mut tokens = left.and_then(|left| tokenize(normalized, &layout.text, left).ok()).unwrap_or_default();
        tokens.sides.push(Vec::new());
        tokens
    });
    Draft { statement, tokens, original: None }
}

/// For each statement whose right side an earlier one has too, the place of its `=` and the start of that one.
fn repeats(normalized: &Normalized, layout: &Layout) -> Vec<Option<(usize, usize)>> {
    let mut firsts: Map<&str, usize> = Map::default();
    let repeat = |range: &Range<usize>| {
        let (left, right) = layout.text[range.clone()]
            .split_once('=')
            .filter(|_| layout.statements.len() >= MANY && layout.joined.is_empty() && !normalized.has_copies)?;
        let is_definition = left.starts_with(['q', 'Q', 'M', 'W', 'Z'])
            && !right.contains(['=', '~', '@'])
            && layout.published.is_none_or(|at| range.start < at);
        let first = *is_definition.then(|| firsts.entry(right).or_insert(range.start))?;
        (first != range.start).then_some((range.start + left.len(), first))
    };
    layout.statements.iter().map(repeat).collect()
}

/// `dQ01(t) = λ e^{-λt} dt` defines the density.
fn drop_differentials(sides: &mut [Vec<Token>]) {
    fn strip(tokens: &mut Vec<Token>) {
        let mut i = 0;
        while i < tokens.len() {
            if let Kind::Group(_, inside) = &mut tokens[i].kind {
                strip(inside);
            }
            match tokens.get(i + 1).and_then(Token::name).filter(|_| tokens[i].letters() == Some("d")).cloned() {
                Some(name) if name.stem == "t" => drop(tokens.drain(i..i + 2)),
                Some(name) if name.stem.starts_with(char::is_uppercase) => {
                    tokens[i + 1].kind = Kind::Name(Box::new(name.with_stem(&name.stem.to_lowercase())));
                    tokens.remove(i);
                }
                _ => i += 1,
            }
        }
    }
    if matches!(sides.first().map(Vec::as_slice), Some([d, q, ..]) if d.letters() == Some("d") && q.name().is_some_and(|name| matches!(name.stem.as_str(), "Q" | "F" | "G" | "H")))
    {
        sides.iter_mut().for_each(strip);
    }
}

/// Parts `a = x y = z`, where `y` is a function like `a`: a lost line end has run two equations together.
fn part_run_together(mut draft: Draft) -> Vec<Draft> {
    let mut parted = Vec::new();
    let mut i = 1;
    while i + 1 < draft.tokens.sides.len() {
        let sides = &mut draft.tokens.sides;
        let stem = sides[0].first().and_then(Token::name).filter(|_| sides[0].len() == 2).map(|name| name.stem.clone());
        let is_seam = matches!(&sides[i][..], [.., end, name, time] if matches!(end.kind, Kind::Group('(' | '[' | '{', _))
            && stem.is_some() && name.name().is_some_and(|name| Some(&name.stem) == stem.as_ref() && !name.index.is_empty()) && time.group('(').is_some_and(is_time));
        if !is_seam {
            i += 1;
            continue;
        }
        let seam = sides[i].len() - 2;
        let left = sides[i].split_off(seam);
        let later = std::iter::once(left.clone()).chain(sides.drain(i + 1..)).collect();
        let mut first = Draft {
            statement: draft.statement.clone(),
            tokens: Sides { sides: std::mem::replace(sides, later), ..Sides::default() },
            original: None,
        };
        first.statement.span.end = first.tokens.sides[i][seam - 1].span.end;
        parted.push(first);
        draft.statement.span.start = left[0].span.start;
        let warning = Diagnostic::warning("two equations run together; the second is taken to start here");
        draft.statement.problems = vec![warning.at(left[0].span).help("put a line end or a comma before it")];
        i = 1;
    }
    parted.push(draft);
    parted
}

fn assemble(mut draft: Draft, vocabulary: &Vocabulary) -> Vec<Draft> {
    let Draft { statement, tokens, .. } = &mut draft;
    if tokens.is_law
        && let Some(right) = tokens.sides.get_mut(1)
    {
        let words = right
            .iter()
            .take_while(|token| token.letters().is_some() || token.is('-') || matches!(token.kind, Kind::Subscript(_)))
            .count();
        let span = right[..words].iter().map(|token| token.span).reduce(Span::to).unwrap_or(statement.span);
        let text =
            |token: Token| if let Kind::Word(text, _) | Kind::Subscript(text) = token.kind { text } else { "".into() };
        statement.law = Some((right.drain(..words).map(text).collect::<Vec<_>>().concat(), span));
    }
    for side in tokens.sides.iter_mut().chain([&mut tokens.point]) {
        names::assemble(side, vocabulary, &mut statement.problems);
    }
    drop_differentials(&mut tokens.sides);
    part_run_together(draft)
}

fn build_sides(draft: &Draft, context: &Context) -> Outcome<Vec<Node>> {
    let span = draft.statement.span;
    let mut sides = Vec::new();
    for (i, side) in draft.tokens.sides.iter().enumerate() {
        match &side[..] {
            [Token { kind: Kind::Group(_, inside), span, .. }] if draft.tokens.is_law && i == 1 => {
                sides.extend(context.list(inside, *span)?)
            }
            _ if draft.tokens.is_law && i > 0 => {
                return Err(Diagnostic::error("a distribution needs its parameters in brackets")
                    .at(span)
                    .help("write, for example, g ~ Erlang(2, α)"));
            }
            [] if draft.original.is_some() => sides.push(Node::whole(0, span)),
            [long, short] if is_alias(side) => {
                sides.push(context.formula(std::slice::from_ref(long), span)?);
                sides.push(context.formula(short.group('(').unwrap_or_default(), span)?);
            }
            _ => sides.push(context.formula(side, span)?),
        }
    }
    if sides.len() < 2 {
        return Err(Diagnostic::error("this is not an equation: it has no `=`")
            .at(span)
            .help("start the line with # if it is a comment, or with its operator if it continues the line before"));
    }
    Ok(sides)
}

fn build_point(tokens: &[Token], context: &Context, span: Span) -> Outcome<Vec<[Node; 2]>> {
    let assignment = |tokens: &[Token]| match tokens {
        [name, equals, value @ ..] if equals.is('=') && name.name().is_some() => {
            Ok([context.formula(std::slice::from_ref(name), span)?, context.formula(value, equals.span)?])
        }
        _ => Err(Diagnostic::error("only values can follow `at`")
            .at(tokens[0].span)
            .help("write, for example, at p = 0.02, r = 0.01")),
    };
    tokens.split(|token| token.is(',')).filter(|tokens| !tokens.is_empty()).map(assignment).collect()
}

fn build(draft: Draft, vocabulary: &Vocabulary, source: &Source) -> Statement {
    let context = Context::new(vocabulary, false);
    let is_readable = !draft.statement.problems.iter().any(|problem| problem.is_error);
    let built = is_readable.then(|| {
        Ok((build_sides(&draft, &context)?, build_point(&draft.tokens.point, &context, draft.statement.span)?))
    });
    let doubts = context.doubts.take();
    let other_reading =
        (!doubts.is_empty()).then(|| build_sides(&draft, &Context::new(vocabulary, true)).ok()).flatten();
    let Draft { mut statement, tokens, .. } = draft;
    match built {
        Some(Ok((sides, point))) => {
            (statement.sides, statement.point, statement.other_reading) = (sides, point, other_reading)
        }
        failed => {
            statement.problems.retain(|problem| problem.is_error);
            statement.problems.extend(failed.and_then(Result::err));
            let left = tokens.sides.first().filter(|side| tokens.sides.len() > 1 && side.len() <= 4);
            let is_function =
                tokens.is_law || left.is_some_and(|side| side.iter().any(|token| token.group('(').is_some()));
            statement.head = left.and_then(|side| side.first()?.name().cloned()).map(|name| (name, is_function));
            return statement;
        }
    }
    for side in &statement.sides {
        side.visit(&mut |node| {
            let entry =
                node.head().filter(|name| !is_transition_letter(name)).map(|name| (name, node.as_call().is_some()));
            // A name seldom stands far from its last use, and a rare double does no harm.
            if let Some((name, is_called)) =
                entry.filter(|entry| !statement.names.iter().rev().take(8).any(|known| (&known.0, known.1) == *entry))
            {
                statement.names.push((name.clone(), is_called));
            }
        });
    }
    let (before, after) = source.text.split_at(statement.span.end as usize);
    if after.starts_with('%') && before.ends_with(|c: char| c.is_ascii_digit()) {
        let warning =
            Diagnostic::warning("`%` starts a comment, so this number is not read as a percentage").at(statement.span);
        statement
            .problems
            .push(warning.help("for a percentage divide by 100, and for a comment put a space before it"));
    }
    for (divisor, factor, is_below) in doubts {
        let (b, c) = (source.quote(divisor), source.quote(factor));
        let (below, above) = (format!("…/({b} {c})"), format!("(…/{b}) {c}"));
        let (taken, other) = if is_below { (below, above) } else { (above, below) };
        let warning =
            Diagnostic::warning(format!("this division is ambiguous; it is read as {taken}")).at(divisor.to(factor));
        statement.problems.push(warning.help(format!("write {taken} to confirm it, or {other} for the other reading")));
    }
    statement
}

/// `parameters` are names that the command line gives values to in another way than by a setting.
pub fn read(source: &Source, parameters: &[String]) -> Document {
    let mut drafts = Vec::new();
    for (i, range) in std::iter::once(&source.file).chain(&source.settings).enumerate() {
        let normalized = normalize(&source.text, range.clone(), true);
        let layout = cut(&normalized.text);
        drafts.extend(each(
            layout.statements.iter().cloned().zip(repeats(&normalized, &layout)).collect(),
            |(range, repeat)| {
                let is_published = layout.published.is_some_and(|at| range.start >= at);
                let origin = if i > 0 {
                    Origin::Setting
                } else if is_published {
                    Origin::Published
                } else {
                    Origin::File
                };
                draft(&normalized, &layout, range, origin, repeat)
            },
        ));
    }
    let mut vocabulary = Vocabulary::new();
    drafts.iter().for_each(|draft| vocabulary.learn_words(&draft.tokens));
    drafts.iter().for_each(|draft| vocabulary.learn_capitals(&draft.tokens));
    for name in parameters.iter().filter_map(|text| parse_name(text)) {
        vocabulary.add_word(&name.stem);
        vocabulary.add_value(name);
    }
    let drafts: Vec<Draft> = each(drafts, |draft| assemble(draft, &vocabulary)).into_iter().flatten().collect();
    drafts.iter().for_each(|draft| vocabulary.learn_definitions(&draft.tokens));
    let uses = each(drafts.iter().collect(), |draft| vocabulary.uses_in(&draft.tokens));
    uses.into_iter().for_each(|uses| vocabulary.learn_uses(uses));
    let originals: Vec<Option<u32>> = drafts.iter().map(|draft| draft.original).collect();
    let mut statements = each(drafts, |draft| build(draft, &vocabulary, source));
    for (i, original) in originals.into_iter().enumerate().filter_map(|(i, original)| Some((i, original?))) {
        let (earlier, later) = statements.split_at_mut(i);
        let right = earlier
            .get(earlier.partition_point(|other| other.span.start < original))
            .and_then(|first| first.sides.last());
        match (right, &mut later[0]) {
            (Some(right), statement) if !statement.sides.is_empty() => {
                statement.sides.pop();
                statement.sides.push(right.clone());
                statement.is_repeat = true;
            }
            (_, statement) => {
                statement.head = statement.head.take().or(statement
                    .sides
                    .first()
                    .and_then(Node::head)
                    .map(|name| (name.clone(), true)));
                statement.sides.clear();
                statement.problems.push(
                    Diagnostic::error("this repeats a formula that cannot be read")
                        .at(statement.span)
                        .help("mend it as the first"),
                );
            }
        }
    }
    Document { statements, vocabulary }
}

fn tokens_of(text: &str) -> Outcome<Sides> {
    let normalized = normalize(text, 0..text.len(), false);
    tokenize(&normalized, &normalized.text, 0..normalized.text.len())
}

/// A formula on its own, as in an option or in the cell of a table.
pub fn parse_formula(text: &str, vocabulary: &Vocabulary) -> Option<Node> {
    let [mut tokens] = <[_; 1]>::try_from(tokens_of(text).ok()?.sides).ok()?;
    names::assemble(&mut tokens, vocabulary, &mut Vec::new());
    Context::new(vocabulary, false).formula(&tokens, Span::default()).ok()
}

/// One name in any spelling, with any superscript as its label.
pub fn parse_name(text: &str) -> Option<Name> {
    let [mut tokens] = <[_; 1]>::try_from(tokens_of(text).ok()?.sides).ok()?;
    let mut vocabulary = Vocabulary::new();
    if let Kind::Word(letters, _) = &tokens.first()?.kind {
        vocabulary.add_word(letters);
    }
    names::assemble(&mut tokens, &vocabulary, &mut Vec::new());
    let name = tokens.first()?.name()?.clone();
    match &tokens[1..] {
        [] => Some(name),
        [Token { kind: Kind::Subscript(label), .. }] => Some(Name { label: label.clone(), ..name }),
        rest @ [_, _] => Some(Name { label: names::label_after(rest)?, ..name }),
        _ => None,
    }
}
