//! A report while it is being written: the numbers of its equations, tables and figures, and the names defined so far.

use crate::engine::solve::{Closed, Solution};

use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, Part, Role};
use crate::math::notation::Notation;

use crate::model::{Measure, Model};
use crate::output::present::solution::chained;
use crate::output::present::{Block, Context, Display, Prose, Solved, Table, prose};

pub(super) struct Writer<'a> {
    pub context: Context<'a>,
    pub model: &'a Model,
    pub measures: &'a [Measure],
    pub notation: Notation,
    pub blocks: Vec<Block>,
    /// The number of the display that defines each symbol.
    pub defined: Map<Expr, usize>,
    /// The index of the next numerator and denominator.
    pub fraction: usize,
    pub figures: usize,
    /// Whether the particular case has said what the distributions are.
    pub are_laws_named: bool,
    displays: usize,
    tables: usize,
    /// A heading waits for the first block under it.
    heading: Option<Prose>,
    /// The names of parts, numbered in the order in which the reader meets them.
    renamed: Map<Name, Name>,
    last_of_kind: Map<Part, (Name, usize)>,
}

/// The two sides of a function's definition. One with a star is in the frequency.
pub(super) fn function_entry((name, own): (&Name, &crate::model::Definition)) -> (Expr, Expr) {
    (Expr::apply(name.clone(), if name.stars > 0 { Expr::frequency() } else { Expr::time() }), own.value.clone())
}

impl<'a> Writer<'a> {
    pub fn new(context: Context<'a>, measures: &'a [Measure]) -> Self {
        let model = context.model;
        let notation = Notation::new(model.kernel.time.is_discrete());
        let (blocks, defined, renamed, last_of_kind) = Default::default();
        Self {
            context,
            model,
            measures,
            notation,
            blocks,
            defined,
            fraction: 0,
            figures: 0,
            are_laws_named: false,
            displays: 0,
            tables: 0,
            heading: None,
            renamed,
            last_of_kind,
        }
    }

    pub fn section(&mut self, title: impl Into<Prose>) {
        self.heading = Some(title.into());
    }

    pub fn add(&mut self, block: Block) {
        self.blocks.extend(self.heading.take().map(Block::Heading));
        self.blocks.push(block);
    }

    /// Adds words, which go on from the paragraph before if there is one.
    pub fn say(&mut self, words: impl Into<Prose>) {
        match self.blocks.last_mut().filter(|_| self.heading.is_none()) {
            Some(Block::Paragraph(before)) => before.0.extend(prose![" ", words.into()].0),
            _ => self.add(Block::Paragraph(words.into())),
        }
    }

    /// What the next table is called.
    pub fn next_table(&self) -> String {
        format!("Table {}", self.tables + 1)
    }

    pub fn table(&mut self, table: Table, caption: Prose) {
        self.add(Block::Table(table, prose![self.next_table(), ". ", caption]));
        self.tables += 1;
    }

    fn rename(&mut self, name: &mut Name) {
        let Role::Part(part @ (Part::Numerator | Part::Denominator | Part::Shared | Part::Integral)) = name.role else {
            return;
        };
        let own = self.renamed.entry(Name { primes: 0, ..name.clone() }).or_insert_with(|| {
            let (letter, count) = self.last_of_kind.entry(part).or_insert((name.clone(), 0));
            let mut next = if matches!(part, Part::Numerator | Part::Denominator) {
                self.fraction.max(*count)
            } else {
                *count + 1
            };
            while self.model.names.contains(&Name::indexed(&letter.stem, next)) {
                next += 1;
            }
            *count = next;
            Name::indexed(&letter.stem, next).with_role(name.role.clone())
        });
        *name = Name { primes: name.primes, ..own.clone() };
    }

    /// Sets the equations of `blocks` under one number, which it gives. Nothing is set if there are none.
    pub fn display(&mut self, blocks: &[Block], is_tabulated: bool) -> usize {
        let mut equations: Vec<Vec<_>> = blocks.iter().flat_map(Block::equations).map(<[_]>::to_vec).collect();
        equations.iter_mut().flatten().for_each(|side| side.visit_names(&mut |name| self.rename(name)));
        if !equations.is_empty() {
            self.displays += 1;
            self.add(Block::Display(Display { number: self.displays, equations, is_tabulated }));
        }
        self.displays
    }

    /// Displays those of `definitions` that are new, after `opening`. It gives their number, if there are any.
    pub fn define(&mut self, opening: impl Into<Prose>, definitions: &[(Expr, Expr)]) -> Option<usize> {
        let new: Vec<(Expr, Expr)> =
            definitions.iter().filter(|pair| !self.defined.contains_key(&pair.0)).cloned().collect();
        let number = self.restate(opening, &new)?;
        self.defined.extend(new.into_iter().map(|pair| (pair.0, number)));
        Some(number)
    }

    /// The same for all of them, new or not.
    pub fn restate(&mut self, opening: impl Into<Prose>, definitions: &[(Expr, Expr)]) -> Option<usize> {
        definitions.first()?;
        self.say(opening);
        // In columns, a name that others use might come after them.
        let rests_on_another = definitions
            .iter()
            .any(|pair| pair.1.named_nodes().iter().any(|node| definitions.iter().any(|other| other.0 == **node)));
        Some(self.display(&chained(definitions, self.notation), !rests_on_another))
    }

    /// Displays a measure after its numerator and denominator, if those have names. `middle` stands between its sides.
    pub fn closed_form(
        &mut self,
        solution: &Solution,
        closed: &Closed,
        middle: Option<crate::math::notation::Math>,
    ) -> usize {
        let mut lines = Solved { model: self.model, solution }.lines_of(closed);
        if let Some(Block::Equation(sides)) = lines.first_mut() {
            sides.splice(1..1, middle);
        }
        let titles: Vec<&Expr> = closed.titles.iter().flatten().collect();
        let new = lines[1..].iter().zip(&titles).filter(|pair| !self.defined.contains_key(pair.1)).map(|pair| pair.0);
        let number = self.display(&new.chain(&lines[..1]).cloned().collect::<Vec<_>>(), false);
        self.defined.extend(titles.into_iter().map(|title| (title.clone(), number)));
        number
    }
}
