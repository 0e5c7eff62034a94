//! The single changes that may mend a claim, and the value that each gives to the part that it changes.

use super::tree::{Kind, Scalar, Tree};
use crate::diagnostic::Span;
use crate::math::algebra::Expr;

/// A symbol that may have been meant: as it is printed, and on the grounds on which the claim is judged.
pub struct Candidate {
    pub shown: Expr,
    pub value: Expr,
}

/// What a change writes in. A symbol goes by its position among the candidates.
#[derive(Clone, Copy)]
pub enum Piece {
    Number(i64),
    Symbol(usize),
    Negated(usize),
    /// 1 less the symbol.
    Complement(usize),
}

/// One change to a part of a claim.
#[derive(Clone)]
pub enum Change {
    Sign,
    RemoveTerm {
        stands_twice: bool,
    },
    RemoveFactor,
    Invert,
    Exponent(i64),
    Replace(Piece),
    Multiply(Piece),
    AddTerm {
        is_negative: bool,
        factors: Vec<usize>,
    },
    /// A change to the brackets of the term `term` of the part.
    Regroup {
        term: usize,
        how: Regrouping,
    },
}

/// A change of brackets. `factor` is a position among the factors of a term; the others are parts of the tree.
#[derive(Clone, Copy)]
pub enum Regrouping {
    /// A new bracket from `factor` to the later term `last`.
    Onward { factor: usize, last: usize },
    /// The denominator runs on to the later term `last`.
    Below { last: usize },
    /// A new bracket from the earlier term `first` to just before `factor`.
    Back { factor: usize, first: usize },
    /// The bracket `factor` closes after its term `head`.
    Close { factor: usize, head: usize },
    /// It opens after that term.
    Open { factor: usize, head: usize },
    /// It goes, and what stands before it applies up to that term.
    Drop { factor: usize, head: usize },
}

/// A term of a sum: its sign, and each factor with whether it stands below the line.
pub struct Term {
    pub is_negative: bool,
    pub factors: Vec<(usize, bool)>,
}

impl Tree {
    /// The part `id` as a sign and factors.
    pub fn term(&self, id: usize) -> Term {
        let children = &self.parts[id].children;
        match self.parts[id].kind {
            Kind::Negative => {
                let term = self.term(children[0]);
                Term { is_negative: !term.is_negative, ..term }
            }
            Kind::Product => children.iter().map(|child| self.term(*child)).fold(
                Term { is_negative: false, factors: Vec::new() },
                |all, one| Term {
                    is_negative: all.is_negative != one.is_negative,
                    factors: [all.factors, one.factors].concat(),
                },
            ),
            Kind::Quotient => {
                let mut term = self.term(children[0]);
                term.factors.push((children[1], true));
                term
            }
            _ => Term { is_negative: false, factors: vec![(id, false)] },
        }
    }
}

/// The parts of a claim and the candidates, in residues or in formulas.
pub struct Values<'a, V> {
    tree: &'a Tree,
    candidates: Vec<V>,
    /// For each term of a sum, the total of the terms up to and with it.
    running: Vec<V>,
}

impl<'a, V: Scalar> Values<'a, V> {
    pub fn new(tree: &'a Tree, candidates: &[Candidate]) -> Self {
        let mut running: Vec<V> = tree.parts.iter().map(V::of).collect();
        for pair in tree.parts.iter().filter(|part| part.kind == Kind::Sum).flat_map(|sum| sum.children.windows(2)) {
            running[pair[1]] = running[pair[0]].clone() + running[pair[1]].clone();
        }
        Self { tree, candidates: candidates.iter().map(|candidate| V::image(&candidate.value)).collect(), running }
    }

    fn part(&self, id: usize) -> V {
        V::of(&self.tree.parts[id])
    }

    fn piece(&self, piece: Piece) -> V {
        match piece {
            Piece::Number(number) => V::int(number),
            Piece::Symbol(i) => self.candidates[i].clone(),
            Piece::Negated(i) => -self.candidates[i].clone(),
            Piece::Complement(i) => V::int(1) - self.candidates[i].clone(),
        }
    }

    /// The value of the part `id` after `change`.
    pub fn after(&self, id: usize, change: &Change) -> V {
        match change {
            Change::Sign => -self.part(id),
            Change::RemoveTerm { .. } => V::int(0),
            Change::RemoveFactor => V::int(1),
            Change::Invert => V::int(1) / self.part(id),
            Change::Exponent(exponent) => self.part(self.tree.parts[id].children[0]).powi(*exponent),
            Change::Replace(piece) => self.piece(*piece),
            Change::Multiply(piece) => self.part(id) * self.piece(*piece),
            Change::AddTerm { is_negative, factors } => {
                let sign = V::int(if *is_negative { -1 } else { 1 });
                self.part(id) + factors.iter().map(|i| self.candidates[*i].clone()).fold(sign, V::mul)
            }
            Change::Regroup { term, how } => self.part(id) + self.gain(*term, &self.tree.term(*term), *how),
        }
    }

    /// What a sum gains when the brackets of its term `id` change.
    pub fn gain(&self, id: usize, term: &Term, how: Regrouping) -> V {
        let product = |factors: &[(usize, bool)]| {
            factors.iter().fold(
                V::int(1),
                |so_far, (id, is_below)| if *is_below { so_far / self.part(*id) } else { so_far * self.part(*id) },
            )
        };
        let before = |factor: usize| V::int(if term.is_negative { -1 } else { 1 }) * product(&term.factors[..factor]);
        let (own, running) = (self.part(id), |id: usize| self.running[id].clone());
        match how {
            Regrouping::Onward { factor, last } => (before(factor) - V::int(1)) * (running(last) - running(id)),
            Regrouping::Below { last } => {
                let (below, later) = (self.part(term.factors[term.factors.len() - 1].0), running(last) - running(id));
                own.clone() * below.clone() / (below + later.clone()) - own - later
            }
            Regrouping::Back { factor, first } => {
                (product(&term.factors[factor..]) - V::int(1)) * (running(id) - own - running(first) + self.part(first))
            }
            Regrouping::Close { factor, head }
            | Regrouping::Open { factor, head }
            | Regrouping::Drop { factor, head } => {
                let (before, after) = (before(factor), product(&term.factors[factor + 1..]));
                let (head, tail) = (running(head), self.part(term.factors[factor].0) - running(head));
                let regrouped = match how {
                    Regrouping::Close { .. } => (before * head + tail) * after,
                    Regrouping::Open { .. } => before * (head + tail * after),
                    _ => before * head + tail * after,
                };
                regrouped - own
            }
        }
    }
}

/// A change after which a claim holds, as its reader is told of it.
#[derive(Clone)]
pub struct Repair {
    /// What is underlined.
    pub span: Span,
    pub edit: Edit,
}

/// What to do at the place of a repair.
#[derive(Clone)]
pub enum Edit {
    ChangeSign,
    RemoveTerm { stands_twice: bool },
    RemoveFactor,
    Invert,
    Exponent(i64),
    Replace(Expr),
    Multiply(Expr),
    AddTerm { is_negative: bool, product: Expr },
    Enclose { first: Span, last: Span },
    CloseAfter(Span),
    OpenBefore(Span),
    RemoveBrackets,
}

impl Change {
    /// This change to the part `id`, in the places of the source.
    pub fn repair(&self, id: usize, tree: &Tree, candidates: &[Candidate]) -> Repair {
        let (span, shown) = (|id: usize| tree.parts[id].span, |i: usize| candidates[i].shown.clone());
        let written = |piece: &Piece| match *piece {
            Piece::Number(number) => Expr::number(number.into()),
            Piece::Symbol(i) => shown(i),
            Piece::Negated(i) => -shown(i),
            Piece::Complement(i) => Expr::one() - shown(i),
        };
        let edit = match self {
            Self::Sign => Edit::ChangeSign,
            Self::RemoveTerm { stands_twice } => Edit::RemoveTerm { stands_twice: *stands_twice },
            Self::RemoveFactor => Edit::RemoveFactor,
            Self::Invert => Edit::Invert,
            Self::Exponent(exponent) => Edit::Exponent(*exponent),
            Self::Replace(piece) => Edit::Replace(written(piece)),
            Self::Multiply(piece) => Edit::Multiply(written(piece)),
            Self::AddTerm { is_negative, factors } => {
                Edit::AddTerm { is_negative: *is_negative, product: Expr::product(factors.iter().copied().map(shown)) }
            }
            Self::Regroup { term, how } => {
                let factors = tree.term(*term).factors;
                let place = |factor: usize| span(factors[factor].0);
                let enclose =
                    |first: Span, last: Span| Repair { span: first.to(last), edit: Edit::Enclose { first, last } };
                return match *how {
                    Regrouping::Onward { factor, last } => enclose(place(factor), span(last)),
                    Regrouping::Below { last } => enclose(place(factors.len() - 1), span(last)),
                    Regrouping::Back { factor, first } => enclose(span(first), place(factor - 1)),
                    Regrouping::Close { factor, head } => {
                        Repair { span: place(factor), edit: Edit::CloseAfter(span(head)) }
                    }
                    Regrouping::Open { factor, head } => {
                        let terms = &tree.parts[tree.parts[head].parents[0]].children;
                        let next = terms[terms.partition_point(|other| *other <= head)];
                        Repair { span: place(factor), edit: Edit::OpenBefore(span(next)) }
                    }
                    Regrouping::Drop { .. } => Repair { span: span(*term), edit: Edit::RemoveBrackets },
                };
            }
        };
        Repair { span: span(id), edit }
    }
}
