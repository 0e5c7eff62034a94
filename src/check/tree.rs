//! A claim as written, with its helpers in place and a residue at each node, so that a change can be tried in no time.

use super::helpers::{Helpers, Leniency, Side};
use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Field, Map, Residue, determinant};
use crate::syntax::{Node, Statement, Syntax};

/// What a part of a claim is.
#[derive(Clone, PartialEq)]
pub enum Kind {
    /// A name or a call, as the model would write it.
    Leaf(Expr),
    Number,
    Sum,
    Negative,
    Product,
    Quotient,
    Power(i64),
    Bracket,
    /// A helper's name, whose one child is its definition.
    Helper,
    Determinant(usize),
}

/// A node of a claim.
pub struct Part {
    pub kind: Kind,
    pub children: Vec<usize>,
    pub parents: Vec<usize>,
    pub span: Span,
    /// On the grounds on which the claim is judged.
    pub formula: Expr,
    /// The fingerprint of that, with which changes are tried.
    pub value: Residue,
}

/// Children come before their parents, and the root is last.
pub struct Tree {
    pub parts: Vec<Part>,
    /// The value that the root should have.
    pub goal: Expr,
}

/// Gathers the parts of a claim, with each helper once.
struct Builder<'a, 'b> {
    helpers: &'b Helpers<'a>,
    value_of: &'b mut dyn FnMut(&Expr) -> Expr,
    parts: Vec<Part>,
    defined: Map<Expr, usize>,
}

/// What a claim is evaluated in: residues to search for a change, and formulas to confirm it.
pub trait Scalar: Field {
    fn of(part: &Part) -> Self;
    fn image(formula: &Expr) -> Self;
    fn determinant(entries: &[Self], size: usize) -> Self;
}

impl Scalar for Residue {
    fn of(part: &Part) -> Self {
        part.value
    }

    fn image(formula: &Expr) -> Self {
        formula.fingerprint()
    }

    fn determinant(entries: &[Self], size: usize) -> Self {
        determinant::of_residues(entries, size)
    }
}

impl Scalar for Expr {
    fn of(part: &Part) -> Self {
        part.formula.clone()
    }

    fn image(formula: &Expr) -> Self {
        formula.clone()
    }

    fn determinant(entries: &[Self], size: usize) -> Self {
        let rows: Vec<Vec<Expr>> = entries.chunks(size.max(1)).map(<[Expr]>::to_vec).collect();
        determinant::of_formulas(&rows).unwrap_or_else(|_| Expr::undefined())
    }
}

fn combine<V: Scalar>(kind: &Kind, values: &[V]) -> V {
    let first = || values[0].clone();
    match kind {
        Kind::Sum => V::sum_of(values.iter().cloned()),
        Kind::Product => values[1..].iter().cloned().fold(first(), V::mul),
        Kind::Negative => -first(),
        Kind::Quotient => first() / values[1].clone(),
        Kind::Power(exponent) => first().powi(*exponent),
        Kind::Determinant(size) => V::determinant(values, *size),
        Kind::Bracket | Kind::Helper | Kind::Leaf(_) | Kind::Number => first(),
    }
}

impl<'a> Builder<'a, '_> {
    fn add(&mut self, node: &'a Node, statement: &'a Statement) -> Option<usize> {
        let lower = |node: &'a Node| self.helpers.scope(statement).lower(node).ok();
        let whole_exponent =
            || matches!(node.syntax, Syntax::Power).then(|| lower(&node.args[1])?.as_integer()).flatten();
        let (kind, args) = match &node.syntax {
            Syntax::Sum => (Kind::Sum, &node.args[..]),
            Syntax::Negative => (Kind::Negative, &node.args[..]),
            Syntax::Product => (Kind::Product, &node.args[..]),
            Syntax::Quotient => (Kind::Quotient, &node.args[..]),
            Syntax::Bracket => (Kind::Bracket, &node.args[..]),
            Syntax::Determinant(size) => (Kind::Determinant(*size), &node.args[..]),
            Syntax::Number(..) => (Kind::Number, &[][..]),
            _ => match whole_exponent() {
                Some(exponent) => (Kind::Power(exponent), &node.args[..1]),
                None => (Kind::Leaf(lower(node)?), &[][..]),
            },
        };
        let definition = if let Kind::Leaf(key) = &kind { self.helpers.definitions.get_key_value(key) } else { None };
        let (kind, children) = match definition {
            Some((key, side)) => {
                let known = self.defined.get(key).copied().or_else(|| self.add(side.written(), side.statement))?;
                self.defined.insert(key.clone(), known);
                (Kind::Helper, vec![known])
            }
            None => (kind, args.iter().map(|arg| self.add(arg, statement)).collect::<Option<Vec<_>>>()?),
        };
        let formula = match children.is_empty() {
            true => (self.value_of)(&self.helpers.substituted(node, statement, Leniency::default()).ok()?),
            false => {
                combine(&kind, &children.iter().map(|child| self.parts[*child].formula.clone()).collect::<Vec<_>>())
            }
        };
        let id = self.parts.len();
        children.iter().for_each(|child| self.parts[*child].parents.push(id));
        self.parts.push(Part {
            kind,
            children,
            parents: Vec::new(),
            span: node.span,
            value: formula.fingerprint(),
            formula,
        });
        Some(id)
    }
}

impl Tree {
    /// The helpers of `side` must not be circular.
    pub fn new<'a>(
        helpers: &Helpers<'a>,
        side: Side<'a>,
        goal: Expr,
        value_of: &mut dyn FnMut(&Expr) -> Expr,
    ) -> Option<Self> {
        let mut builder = Builder { helpers, value_of, parts: Vec::new(), defined: Map::default() };
        builder.add(side.written(), side.statement)?;
        Some(Self { parts: builder.parts, goal })
    }

    /// How far the root is from its goal if the part `id` has `value`.
    pub fn gap_with<V: Scalar>(&self, id: usize, value: V) -> V {
        let mut changed = vec![(id, value)];
        let mut waiting: std::collections::BTreeSet<usize> = self.parts[id].parents.iter().copied().collect();
        while let Some(next) = waiting.pop_first() {
            let part = &self.parts[next];
            let value = |child: &usize| {
                changed
                    .iter()
                    .rfind(|pair| pair.0 == *child)
                    .map_or_else(|| V::of(&self.parts[*child]), |pair| pair.1.clone())
            };
            changed.push((next, combine(&part.kind, &part.children.iter().map(value).collect::<Vec<_>>())));
            waiting.extend(&part.parents);
        }
        changed[changed.len() - 1].1.clone() - V::image(&self.goal)
    }

    /// The one value of the part `id` that would make the claim hold. Most claims are of the form (ax + b)/(cx + d) in
    /// each part x, which three samples determine; the result is confirmed, so the other forms give `None`.
    pub fn required(&self, id: usize) -> Option<Residue> {
        let [(x1, y1), (x2, y2), (x3, y3)] = [1, 2, 3].map(Residue::scrambled).map(|x| (x, self.gap_with(id, x)));
        let (u, v) = (y1 * (y2 - y3) * (x2 - x1), y3 * (y2 - y1) * (x2 - x3));
        let root = (u * x3 - v * x1) / (u - v);
        (self.gap_with(id, root) == Residue::ZERO).then_some(root)
    }
}
