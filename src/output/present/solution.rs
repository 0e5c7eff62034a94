//! Takes a solution, and gives its equations with the words around them.

use super::document::{Block, Prose};
use super::legend::{legend, reading_words};
use crate::engine::solve::{Closed, Derivation, Level, Solution};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, Part, Role};
use crate::math::notation::{Math, Notation};
use crate::model::Model;
use crate::model::Shape;
use crate::output::present::prose;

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

/// A solution beside the model that it is of.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    pub model: &'a Model,
    pub solution: &'a Solution,
}

impl Solved<'_> {
    pub fn notation(self) -> Notation {
        Notation::new(self.model.kernel.time.is_discrete())
    }

    pub fn equations(self, definitions: &[(Expr, Expr)]) -> Vec<Block> {
        definitions
            .iter()
            .map(|(symbol, value)| Block::Equation(vec![self.shown(symbol), self.notation().math(value)]))
            .collect()
    }

    /// A denominator that transforms share is printed with its argument.
    fn shown(self, side: &Expr) -> Math {
        let is_shared = |name: &&Name| {
            self.solution.level == Level::Transforms
                && name.role == Role::Part(Part::Denominator)
                && self.solution.measures.iter().any(|closed| closed.fraction[1] == *side)
        };
        match side.as_symbol().filter(is_shared) {
            Some(name) => Math::call(name.clone(), self.notation().frequency().into()),
            None => self.notation().math(side),
        }
    }

    /// A measure's own lines.
    pub fn lines_of(self, closed: &Closed) -> Vec<Block> {
        self.new_lines(closed, &mut Set::default())
    }

    /// The lines of all measures, with a denominator that several share written out once.
    pub fn lines(self) -> Vec<Block> {
        let mut written = Set::default();
        self.solution.measures.iter().flat_map(|closed| self.new_lines(closed, &mut written)).collect()
    }

    fn new_lines(self, closed: &Closed, written: &mut Set<Expr>) -> Vec<Block> {
        let shown = |i: usize| self.shown(closed.titles[i].as_ref().unwrap_or(&closed.fraction[i]));
        let titled = (0..2).filter_map(|i| Some((closed.titles[i].clone()?, closed.fraction[i].clone())));
        let titled: Vec<(Expr, Expr)> = titled.filter(|(title, _)| written.insert(title.clone())).collect();
        let value = if closed.fraction[0].is_zero() { Math::whole(0) } else { shown(0).over(shown(1)) };
        std::iter::once(Block::Equation(vec![self.notation().math(&closed.left), value]))
            .chain(self.equations(&titled))
            .collect()
    }

    /// The limit that a measure is, and why.
    pub fn reading(self, closed: &Closed) -> Option<Prose> {
        Some(prose![closed.name.clone(), " = ", reading_words(self.model, closed.reading?), "."])
    }

    pub fn legend(self) -> Vec<Prose> {
        legend(self.model, self.solution)
    }

    /// The lines of a derivation.
    pub fn working(self, derivation: &Derivation) -> Vec<Block> {
        derivation.lines.iter().map(|line| super::derivation::block(line, self.notation())).collect()
    }

    /// A derivation, after the reading of its measure.
    pub fn derivation(self, derivation: &Derivation) -> Vec<Block> {
        let own = self.solution.measures.iter().filter(|closed| closed.name == derivation.measure);
        own.filter_map(|closed| self.reading(closed)).map(Block::Paragraph).chain(self.working(derivation)).collect()
    }

    /// The measures, the names that they use, and what the symbols mean.
    pub fn results(self) -> Vec<Block> {
        let (mut blocks, Solution { definitions, own_sums, .. }, legend) = (self.lines(), self.solution, self.legend());
        if !definitions.is_empty() || !own_sums.is_empty() {
            blocks.push(Block::Paragraph("where".into()));
            blocks.extend(self.equations(definitions).into_iter().chain(self.equations(own_sums)));
        }
        if let Some(first) = self.solution.multiples.first().and_then(|pair| pair.1.factors().last()) {
            blocks.push(Block::Paragraph(prose!["As multiples of ", self.notation().math(first), ":"]));
            blocks.extend(self.equations(&self.solution.multiples));
        }
        blocks.extend((!legend.is_empty()).then(|| Block::Paragraph(Prose::joined(legend, "\n"))));
        blocks
    }

    /// All that `solve` prints.
    pub fn blocks(self) -> Vec<Block> {
        let (mut blocks, Solution { steps, measures, table, .. }) = (Vec::new(), self.solution);
        for derivation in steps {
            blocks.push(Block::Heading(derivation.measure.clone().into()));
            blocks.extend(self.derivation(derivation));
        }
        if steps.is_empty() {
            // A state's probability needs no explaining.
            let needs_words = |closed: &&Closed| {
                !self.model.is_from_equations() || closed.reading.is_some_and(|own| own.shape != Shape::Steady)
            };
            blocks.extend(
                measures.iter().filter(needs_words).filter_map(|closed| self.reading(closed)).map(Block::Paragraph),
            );
        }
        if !self.solution.fractions.is_empty() {
            blocks.push(Block::Heading("Partial fractions of the transforms".into()));
            blocks.extend(
                self.solution
                    .fractions
                    .iter()
                    .map(|sides| Block::Equation(sides.iter().map(|side| self.notation().math(side)).collect())),
            );
            blocks.push(Block::Heading("Results".into()));
        }
        if !table.is_empty() {
            blocks.push(Block::Heading("Transition probabilities and mean times".into()));
            blocks.extend(chained(table, self.notation()));
        }
        if !table.is_empty() || !steps.is_empty() {
            blocks.push(Block::Heading("Results".into()));
        }
        blocks.extend(self.results());
        blocks
    }
}
