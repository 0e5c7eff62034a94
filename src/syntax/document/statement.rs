//! One statement: first as items, and then as formulas.

use super::binding::Binder;
use super::{Written, near_misses};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, Problem, Span, SyntaxProblem, Warning};
use crate::math::algebra::Rational;
use crate::math::names::Name;
use crate::syntax::Source;
use crate::syntax::conventions::is_cumulative_letter;
use crate::syntax::formula::vocabulary::{is_alias, is_time};
use crate::syntax::formula::{Context, Item, Kind, Node, Sides, Syntax, Vocabulary, is_transition_letter, names};
use crate::syntax::tree::Origin;
use std::sync::Arc;

/// A chain of equalities, or a distribution.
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
    pub head: Option<Box<(Name, bool)>>,
    pub problems: Vec<Diagnostic>,
    /// Whether its right side is that of an earlier statement, places and all.
    pub is_repeat: bool,
    /// Whether `≈` stands before its last side.
    pub is_rounded: bool,
    /// The names in it that are no transitions, with whether each is called. Passes over a large file read these, and
    /// not the trees.
    pub names: Vec<(Name, bool)>,
}

impl Statement {
    fn unread(span: Span, origin: Origin) -> Self {
        Self {
            span,
            origin,
            sides: Vec::new(),
            other_reading: None,
            law: None,
            point: Vec::new(),
            head: None,
            problems: Vec::new(),
            is_repeat: false,
            is_rounded: false,
            names: Vec::new(),
        }
    }

    /// One that gives `name` a value, and has no place in the source.
    pub(super) fn setting(name: &Name, value: &Rational) -> Self {
        let span = Span::default();
        let value = Node::new(Syntax::Number(Box::new(value.clone()), 0), Vec::new(), span);
        Self { sides: vec![Node::named(name.clone(), span), value], ..Self::unread(span, Origin::Setting) }
    }

    /// The sides that have not been met before.
    pub fn new_sides(&self) -> &[Node] {
        &self.sides[..self.sides.len() - usize::from(self.is_repeat)]
    }

    /// The name that it starts with, whether or not it could be read.
    pub fn subject(&self) -> Option<&Name> {
        self.sides.first().and_then(Node::head).or(self.head.as_ref().map(|head| &head.0))
    }

    fn note_names(&mut self) {
        let names = &mut self.names;
        for side in &self.sides {
            side.visit(&mut |node| {
                let Some(name) = node.head().filter(|name| !is_transition_letter(name)) else { return };
                let is_called = node.as_call().is_some();
                // A name seldom stands far from its last use, and a rare double does no harm.
                if !names.iter().rev().take(8).any(|known| known.1 == is_called && known.0 == *name) {
                    names.push((name.clone(), is_called));
                }
            });
        }
        names.shrink_to_fit();
    }
}

/// A statement whose sides are still items.
pub(super) struct Draft {
    pub statement: Statement,
    pub sides: Sides,
    /// The start of the earlier statement whose right side it repeats. Then its own is left empty.
    pub original: Option<u32>,
}

impl Draft {
    pub fn new(written: &Written, span: Span) -> Self {
        let mut statement = Statement::unread(span, written.origin);
        statement.problems.extend(written.entry.joined_lines.iter().map(|line| Warning::JoinedLine.at(*line)));
        let count = if written.original.is_some() { 1 } else { usize::MAX };
        let given = written.items.map(|items| Ok(Sides { sides: vec![items.into()], ..Sides::default() }));
        let mut sides = given.unwrap_or_else(|| Sides::up_to(written.branch, count)).unwrap_or_else(|mistake| {
            statement.problems.push(mistake);
            // The left side still tells what the statement was about.
            Sides::up_to(written.branch, 1).unwrap_or_default()
        });
        if written.original.is_some() || statement.problems.iter().any(|problem| problem.is_error) {
            sides.sides.push(Vec::new());
        } else if let Some(condition) = written.conditions.iter().find(|condition| !condition.confine(&mut sides)) {
            statement.problems.push(SyntaxProblem::Inequality.at(condition.span));
        }
        Self { statement, sides, original: written.original }
    }

    /// Puts in the values of the indices and the sizes.
    pub fn bind(&mut self, binder: &Binder) {
        let Self { statement, sides, .. } = self;
        if sides.law.is_none() {
            near_misses::law(sides, statement, false);
        }
        let outcome = binder.bind_statement(sides, &mut statement.problems);
        statement.problems.extend(outcome.err());
    }

    /// Gathers its names. It may turn out to be several statements.
    pub fn assemble(mut self, vocabulary: &Vocabulary, source: &Source) -> Vec<Self> {
        let Self { statement, sides, .. } = &mut self;
        if sides.law.is_none() {
            near_misses::law(sides, statement, source.is_formula);
        }
        (statement.law, statement.is_rounded) = (sides.law.clone(), sides.is_rounded);
        for side in sides.sides.iter_mut().chain([&mut sides.point]) {
            names::assemble(side, vocabulary, &mut statement.problems);
        }
        if statement.origin == Origin::Label && !source.is_formula {
            sides.sides.iter_mut().for_each(drop_short_time);
        }
        drop_differentials(&mut sides.sides);
        self.parted()
    }

    /// Parts `a = x y = z`, where `y` is a function like `a`: a lost line end has run two equations together.
    fn parted(mut self) -> Vec<Self> {
        let mut parted = Vec::with_capacity(1);
        let is_seam = |sides: &[Vec<Item>], i: usize| match (&sides[0][..], &sides[i][..]) {
            ([first, _], [.., end, name, time]) => {
                let is_alike = |(first, name): (&Name, &Name)| first.stem == name.stem && !name.index.is_empty();
                matches!(end.kind, Kind::Group('(' | '[' | '{', _))
                    && first.name().zip(name.name()).is_some_and(is_alike)
                    && time.group('(').is_some_and(is_time)
            }
            _ => false,
        };
        while let Some(i) = (1..self.sides.sides.len().saturating_sub(1)).find(|i| is_seam(&self.sides.sides, *i)) {
            let sides = &mut self.sides.sides;
            let seam = sides[i].len() - 2;
            let left = sides[i].split_off(seam);
            let (end, start) = (sides[i][seam - 1].span.end, left[0].span);
            let later = std::iter::once(left).chain(sides.drain(i + 1..)).collect();
            let sides = Sides { sides: std::mem::replace(sides, later), ..Sides::default() };
            let statement = Statement { span: Span { end, ..self.statement.span }, ..self.statement.clone() };
            parted.push(Self { statement, sides, original: None });
            self.statement.span.start = start.start;
            self.statement.problems = vec![Warning::RunTogether.at(start)];
        }
        parted.push(self);
        parted
    }

    fn formulas(&self, context: &Context) -> Outcome<Vec<Node>> {
        let Statement { span, origin, .. } = self.statement;
        let mut formulas = Vec::with_capacity(self.sides.sides.len());
        for (i, side) in self.sides.sides.iter().enumerate() {
            match &side[..] {
                [Item { kind: Kind::Group(_, inside), span, .. }] if self.sides.law.is_some() && i == 1 => {
                    if let Some(equals) = inside.iter().find(|item| item.is('=')) {
                        return Err(SyntaxProblem::NamedLawParameter.at(equals.span));
                    }
                    formulas.extend(context.list(inside, *span)?);
                }
                _ if self.sides.law.is_some() && i > 0 => return Err(SyntaxProblem::LawWithoutBrackets.at(span)),
                [] if self.original.is_some() => formulas.push(Node::whole(0, span)),
                [long, short] if is_alias(side) => {
                    formulas.push(context.formula(std::slice::from_ref(long), span)?);
                    formulas.push(context.formula(short.inside(), span)?);
                }
                _ => formulas.push(context.formula(side, span)?),
            }
        }
        match (origin, formulas.len()) {
            (Origin::Label, 2..) if !context.source.is_some_and(|source| source.is_formula) => {
                Err(DiagramProblem::EquationAsLabel.at(span))
            }
            (Origin::Label, _) | (_, 2..) => Ok(formulas),
            _ => Err(SyntaxProblem::NoEquation.at(span)),
        }
    }

    fn point(&self, context: &Context) -> Outcome<Vec<[Node; 2]>> {
        let assignment = |items: &[Item]| match items {
            [name, equals, value @ ..] if equals.is('=') && name.name().is_some() => {
                Ok([context.formula(std::slice::from_ref(name), name.span)?, context.formula(value, equals.span)?])
            }
            _ => Err(SyntaxProblem::PointWithoutValue.at(items[0].span)),
        };
        self.sides.point.split(|item| item.is(',')).filter(|items| !items.is_empty()).map(assignment).collect()
    }

    pub fn build(self, vocabulary: &Vocabulary, source: &Source) -> Statement {
        let left = self.sides.sides.first().map_or(&[][..], Vec::as_slice);
        let context = Context::of_statement(vocabulary, source, left, false);
        let built = match self.statement.problems.iter().any(|problem| problem.is_error) {
            true => Err(None),
            false => self.formulas(&context).and_then(|sides| Ok((sides, self.point(&context)?))).map_err(Some),
        };
        if let Some(last) = built.as_ref().ok().and_then(|(sides, _)| sides.last()) {
            context.doubt_equation_number(last);
        }
        let doubts = context.doubts.take();
        let has_other_reading =
            doubts.iter().any(|doubt| matches!(doubt.problem, Problem::Warning(Warning::AmbiguousDivision { .. })));
        let other_reading =
            has_other_reading.then(|| self.formulas(&Context::of_statement(vocabulary, source, left, true)));
        let Self { mut statement, sides, .. } = self;
        match built {
            Ok((formulas, point)) => {
                (statement.sides, statement.point) = (formulas, point);
                statement.other_reading = other_reading.and_then(Result::ok);
                statement.note_names();
                if source.ends_in_percent_sign(statement.span) {
                    statement.problems.push(Warning::PercentAsComment.at(statement.span));
                }
                statement.problems.extend(doubts);
            }
            Err(mistake) => {
                statement.problems.retain(|problem| problem.is_error);
                statement.problems.extend(mistake);
                statement.head = head_of(&sides);
            }
        }
        statement
    }
}

/// The name that a statement starts with, if its left side is little more, and whether that is a function.
fn head_of(statement: &Sides) -> Option<Box<(Name, bool)>> {
    let left = statement.sides.first().filter(|left| statement.sides.len() > 1 && left.len() <= 4)?;
    let is_function = statement.law.is_some() || left.iter().any(|item| item.group('(').is_some());
    Some(Box::new((left.first()?.name()?.clone(), is_function)))
}

/// Figures often label an arrow with the chance of the move in a short time: λ dt, or λ Δt.
fn drop_short_time(label: &mut Vec<Item>) {
    let length = match &label[..] {
        [_, .., step, time] if matches!(step.letters(), Some("d" | "Δ")) && time.letters() == Some("t") => 2,
        [_, .., step] if step.letters() == Some("Δt") => 1,
        _ => return,
    };
    if !label.iter().any(|item| item.is('∫')) {
        label.truncate(label.len() - length);
        label.pop_if(|last| last.is('·') || last.is('*') || last.is('.'));
    }
}

/// `dQ01(t) = λ e^{-λt} dt` defines the density.
fn drop_differentials(sides: &mut [Vec<Item>]) {
    fn strip(items: &mut Vec<Item>) {
        let mut i = 0;
        while i < items.len() {
            if let Kind::Group(_, inside) = &mut items[i].kind {
                strip(inside);
            }
            match items.get(i + 1).and_then(Item::name).filter(|_| items[i].letters() == Some("d")).cloned() {
                Some(name) if name.stem == "t" => drop(items.drain(i..i + 2)),
                Some(name) if name.stem.starts_with(char::is_uppercase) => {
                    items[i + 1].kind = Kind::Name(Arc::new(name.with_stem(&name.stem.to_lowercase())));
                    items.remove(i);
                }
                _ => i += 1,
            }
        }
    }
    if let Some([sign, function, ..]) = sides.first().map(Vec::as_slice)
        && sign.letters() == Some("d")
        && function.name().is_some_and(is_cumulative_letter)
    {
        sides.iter_mut().for_each(strip);
    }
}

/// Gives each statement that repeats a right side the formula of its original.
pub(super) fn share_right_sides(statements: &mut [Statement], originals: &[Option<u32>]) {
    for (i, original) in originals.iter().enumerate().filter_map(|(i, original)| Some((i, (*original)?))) {
        let (earlier, later) = statements.split_at_mut(i);
        let first = earlier.get(earlier.partition_point(|other| other.span.start < original));
        let statement = &mut later[0];
        match (first.and_then(|first| first.sides.last()), statement.sides.last_mut()) {
            (Some(right), Some(last)) => {
                *last = right.clone();
                statement.is_repeat = true;
            }
            _ => {
                statement.head = statement.subject().map(|name| Box::new((name.clone(), true)));
                statement.sides.clear();
                statement.problems.push(SyntaxProblem::RepeatOfMistake.at(statement.span));
            }
        }
    }
}

/// A single formula may be a law, which stands for its density. This takes the law out, and leaves that.
pub(super) fn law_of_formula(formula: &mut Statement) -> Option<Statement> {
    let (density, span) = (formula.subject().filter(|_| formula.law.is_some())?.clone(), formula.span);
    let law =
        Statement { origin: Origin::Setting, ..std::mem::replace(formula, Statement::unread(span, Origin::Label)) };
    formula.problems.clone_from(&law.problems);
    formula.sides.push(Node::new(Syntax::Call(Arc::new(density)), vec![Node::named(Name::new("t"), span)], span));
    formula.note_names();
    Some(law)
}
