//! Closed forms, with the definitions of the names in them.

use super::Level;
use crate::algebra::{Expr, Map, Set};
use crate::diagnostic::Diagnostic;
use crate::names::{Name, Part, Role};
use crate::notation::{Block, Math, Notation, Prose, prose};

#[derive(Clone, Copy, Default)]
pub struct Request {
    pub level: Level,
    pub expand: bool,
    pub steps: bool,
}

#[derive(Clone)]
pub struct Closed {
    pub name: Name,
    /// The measure itself, or the transform that it is a limit of.
    pub left: Expr,
    pub fraction: [Expr; 2],
    /// The names under which a long numerator or denominator is printed on a line of its own.
    pub titles: [Option<Expr>; 2],
    /// Whether it was asked for, and is not only needed by another.
    pub is_asked: bool,
    /// How its system was read.
    pub reading: Option<Prose>,
}

impl Closed {
    pub fn value(&self) -> Expr {
        &self.fraction[0] / &self.fraction[1]
    }
}

#[derive(Clone, Default)]
pub struct Solution {
    pub notation: Notation,
    pub level: Level,
    /// The derivation of each measure that has one, by name.
    pub steps: Vec<(Name, Vec<Block>)>,
    /// The probabilities and mean times, where the level spells them out.
    pub table: Vec<(Expr, Expr)>,
    pub measures: Vec<Closed>,
    pub definitions: Vec<(Expr, Expr)>,
    /// The sums of m_ij that the file itself names.
    pub own_sums: Vec<(Expr, Expr)>,
    /// Every name that the solution gives to a part.
    pub introduced: Vec<Name>,
    pub legend: Vec<Prose>,
    pub warnings: Vec<Diagnostic>,
}

/// Equations in which the names that have one letter and one value share a line, as papers tabulate them.
pub fn chained(definitions: &[(Expr, Expr)], notation: Notation) -> Vec<Block> {
    const LONGEST_CHAIN: usize = 4;
    let (mut chains, mut open): (Vec<(Vec<&Expr>, &Expr)>, Map<_, usize>) = Default::default();
    for (left, value) in definitions {
        let key = (left.name().map(|name| &name.stem), value);
        match open.get(&key).filter(|position| chains[**position].0.len() < LONGEST_CHAIN) {
            Some(position) => chains[*position].0.push(left),
            None => _ = (open.insert(key, chains.len()), chains.push((vec![left], value))),
        }
    }
    chains
        .into_iter()
        .map(|(names, value)| {
            Block::Equation(names.into_iter().chain([value]).map(|side| notation.math(side)).collect())
        })
        .collect()
}

impl Solution {
    /// The definitions that `formulas` need, each before its first use.
    pub fn needed_by(&self, formulas: &[Expr]) -> Vec<(Expr, Expr)> {
        let measures = self
            .measures
            .iter()
            .filter(|closed| closed.left.as_symbol().is_some())
            .map(|closed| (closed.left.clone(), closed.value()));
        let all: Map<Expr, Expr> = self.definitions.iter().chain(&self.table).cloned().chain(measures).collect();
        let defined = |formula: &Expr| {
            formula
                .named_nodes()
                .into_iter()
                .rev()
                .filter(|node| all.contains_key(*node))
                .map(|node| (node.clone(), false))
                .collect::<Vec<_>>()
        };
        let (mut needed, mut seen) = (Vec::new(), Set::default());
        let mut waiting: Vec<(Expr, bool)> = formulas.iter().rev().flat_map(defined).collect();
        while let Some((symbol, is_ready)) = waiting.pop() {
            if is_ready {
                needed.push((symbol.clone(), all[&symbol].clone()));
            } else if seen.insert(symbol.clone()) {
                waiting.push((symbol.clone(), true));
                waiting.extend(defined(&all[&symbol]));
            }
        }
        needed
    }

    pub fn equations(&self, definitions: &[(Expr, Expr)]) -> Vec<Block> {
        definitions
            .iter()
            .map(|(symbol, value)| Block::Equation(vec![self.shown(symbol), self.notation.math(value)]))
            .collect()
    }

    /// A denominator that transforms share is printed with its argument.
    fn shown(&self, side: &Expr) -> Math {
        let is_shared = |name: &&Name| {
            self.level == Level::Transforms
                && name.role == Role::Part(Part::Denominator)
                && self.measures.iter().any(|closed| closed.fraction[1] == *side)
        };
        match side.as_symbol().filter(is_shared) {
            Some(name) => Math::call(name.clone(), self.notation.frequency().into()),
            None => self.notation.math(side),
        }
    }

    /// A measure's numerator and denominator, with every name that stands for a part of them written out.
    pub fn written_out(&self, closed: &Closed) -> [Expr; 2] {
        let mut parts = Map::default();
        for (symbol, value) in self
            .needed_by(&closed.fraction)
            .into_iter()
            .filter(|(symbol, _)| symbol.name().is_some_and(|name| name.primes == 0))
        {
            parts.insert(symbol, value.substitute(&parts));
        }
        closed.fraction.clone().map(|side| side.substitute(&parts))
    }

    /// A measure's own lines.
    pub fn lines_of(&self, closed: &Closed) -> Vec<Block> {
        self.new_lines(closed, &mut Set::default())
    }

    /// The lines of all measures, with a denominator that several share written out once.
    pub fn lines(&self) -> Vec<Block> {
        let mut written = Set::default();
        self.measures.iter().flat_map(|closed| self.new_lines(closed, &mut written)).collect()
    }

    fn new_lines(&self, closed: &Closed, written: &mut Set<Expr>) -> Vec<Block> {
        let shown = |i: usize| self.shown(closed.titles[i].as_ref().unwrap_or(&closed.fraction[i]));
        let titled = (0..2).filter_map(|i| Some((closed.titles[i].clone()?, closed.fraction[i].clone())));
        let titled: Vec<(Expr, Expr)> = titled.filter(|(title, _)| written.insert(title.clone())).collect();
        let is_zero = closed.fraction[0].is_zero();
        let main = Block::Equation(vec![
            self.notation.math(&closed.left),
            if is_zero { Math::whole(0) } else { shown(0).over(shown(1)) },
        ]);
        std::iter::once(main).chain(self.equations(&titled)).collect()
    }

    /// The measures, the names that they use, and what the symbols mean.
    pub fn results(&self) -> Vec<Block> {
        let mut blocks = self.lines();
        if !self.definitions.is_empty() || !self.own_sums.is_empty() {
            blocks.push(Block::Paragraph("where".into()));
            blocks.extend(self.equations(&self.definitions).into_iter().chain(self.equations(&self.own_sums)));
        }
        blocks.extend((!self.legend.is_empty()).then(|| Block::Paragraph(Prose::joined(self.legend.clone(), "\n"))));
        blocks
    }

    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let reading = |closed: &Closed| closed.reading.clone().map(Block::Paragraph);
        for (name, steps) in &self.steps {
            blocks.push(Block::Heading(name.clone().into()));
            blocks.extend(
                self.measures
                    .iter()
                    .filter(|closed| closed.name == *name)
                    .filter_map(reading)
                    .chain(steps.iter().cloned()),
            );
        }
        if self.steps.is_empty() {
            blocks.extend(self.measures.iter().filter_map(reading));
        }
        if !self.table.is_empty() {
            blocks.push(Block::Heading("Transition probabilities and mean times".into()));
            blocks.extend(chained(&self.table, self.notation));
        }
        if !self.table.is_empty() || !self.steps.is_empty() {
            blocks.push(Block::Heading(prose!["Results"]));
        }
        blocks.extend(self.results());
        blocks
    }
}
