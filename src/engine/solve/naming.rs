//! Gives names to the parts of formulas that are long or repeated, avoiding every name that the file uses.

use crate::math::algebra::{Expr, Map, Op, Set, postorder};
use crate::math::names::{Name, Part, Role};
use crate::model::Model;

/// A repeated part shorter than this reads better written out.
const SHORTEST_SHARED: usize = 4;
const LONGEST_COFACTOR: usize = 11;
const LONGEST_PART: usize = 90;

/// The names given so far, and those that are taken.
#[derive(Clone)]
pub struct Namer {
    taken: Set<Name>,
    stems: Set<String>,
    letters: Map<Part, (String, u32)>,
    /// Each name with its formula, after those that it uses.
    pub definitions: Vec<(Expr, Expr)>,
    named: Map<Expr, Expr>,
    /// The name that a cofactor gets if it needs one.
    cofactors: Map<Expr, Name>,
    families: Set<String>,
}

impl Namer {
    pub fn new(model: &Model) -> Self {
        Self {
            taken: model.names.clone(),
            stems: model.names.iter().map(|name| name.stem.to_string()).collect(),
            families: model.systems.iter().map(|system| system.family.stem.to_string()).collect(),
            letters: Map::default(),
            definitions: Vec::new(),
            named: Map::default(),
            cofactors: Map::default(),
        }
    }

    fn unused_stem(&mut self, preferred: &[&str]) -> String {
        let doubled = (2..).map(|length| preferred[0].repeat(length));
        let stem = preferred
            .iter()
            .map(|stem| stem.to_string())
            .chain(doubled)
            .find(|stem| !self.stems.contains(stem))
            .unwrap_or_default();
        self.stems.insert(stem.clone());
        stem
    }

    /// The next free name for this kind of part.
    pub fn fresh(&mut self, role: Part) -> Name {
        if !self.letters.contains_key(&role) {
            let stem = match role {
                Part::Numerator if !self.families.contains("N") => "N".into(),
                Part::Denominator if !self.families.contains("D") => "D".into(),
                Part::Numerator => self.unused_stem(&["T", "Num"]),
                Part::Denominator => self.unused_stem(&["Δ", "Den"]),
                Part::Integral => self.unused_stem(&["I", "J"]),
                _ => self.unused_stem(&["S", "L", "Y"]),
            };
            self.letters.insert(role, (stem, 0));
        }
        let (stem, count) = self.letters.entry(role).or_default();
        loop {
            *count += 1;
            let name = Name::indexed(stem, *count);
            if self.taken.insert(name.clone()) {
                return name.with_role(Role::Part(role));
            }
        }
    }

    /// The names that are taken, apart from those of means, which always stand for the same thing.
    pub fn names(&self) -> Vec<Name> {
        let names = self.definitions.iter().filter_map(|named| named.0.name());
        self.taken.iter().chain(names.filter(|name| name.role == Role::Part(Part::Cofactor))).map(Name::plain).collect()
    }

    /// Keeps the parts from being called by `stem`.
    pub fn avoid(&mut self, stem: &str) {
        self.stems.insert(stem.into());
    }

    pub fn is_free(&self, name: &Name) -> bool {
        !self.taken.contains(name)
    }

    /// The symbol of `formula`, which gets `name` unless it has one.
    pub fn define_as(&mut self, name: impl FnOnce(&mut Self) -> Name, formula: &Expr, role: Part) -> Expr {
        if let Some(symbol) = self.named.get(formula) {
            return symbol.clone();
        }
        let symbol = Expr::symbol(name(self).with_role(Role::Part(role)));
        self.definitions.push((symbol.clone(), formula.clone()));
        self.named.insert(formula.clone(), symbol.clone());
        symbol
    }

    pub fn define(&mut self, formula: &Expr, role: Part) -> Expr {
        self.define_as(|namer| namer.fresh(role), formula, role)
    }

    /// Reserves a letter for the cofactors of one chain, each to be indexed by its state.
    pub fn note_cofactors<'e>(&mut self, cofactors: impl Iterator<Item = (u32, &'e Expr)>) {
        let long: Vec<_> = cofactors
            .filter(|(_, formula)| {
                formula.length() >= SHORTEST_SHARED
                    && *formula.op() == Op::Sum
                    && !self.cofactors.contains_key(*formula)
            })
            .collect();
        if !long.is_empty() {
            let stem = self.unused_stem(&["U", "X", "Y", "J", "L"]);
            long.into_iter().for_each(|(state, formula)| {
                _ = self.cofactors.entry(formula.clone()).or_insert(Name::indexed(&stem, state))
            });
        }
    }

    /// Names the sums in `formulas` that stand more than once, and those too long to read in place.
    pub fn share(&mut self, formulas: &mut [Expr]) {
        let is_open = |node: &Expr| matches!(node.op(), Op::Sum | Op::Product | Op::Power);
        let order = postorder(formulas, is_open);
        let mut uses: Map<&Expr, usize> = Map::default();
        formulas.iter().for_each(|root| *uses.entry(root).or_default() += 1);
        for node in order.iter().rev().filter(|node| is_open(node)) {
            // A product or a reciprocal is written out each time, and its sums with it.
            let times = if *node.op() == Op::Sum { 1 } else { uses[*node] };
            node.args().iter().for_each(|arg| {
                *uses.entry(arg).or_default() = uses.get(arg).map_or(times, |so_far| so_far.saturating_add(times))
            });
        }
        let mut done: Map<&Expr, (Expr, usize)> = Map::default();
        for node in order {
            if !is_open(node) {
                done.insert(node, (node.clone(), node.length()));
                continue;
            }
            let rebuilt = node.with_args(node.args().iter().map(|arg| done[arg].0.clone()).collect());
            let length = node.args().iter().map(|arg| done[arg].1).sum();
            let cofactor = self.cofactors.get(node).cloned();
            let is_long =
                length > if cofactor.is_some() { LONGEST_COFACTOR } else { LONGEST_PART } && !formulas.contains(node);
            let is_repeated = uses[node] > 1 && (length >= SHORTEST_SHARED + usize::from(uses[node] == 2));
            let is_wanted = is_long || (*node.op() == Op::Sum && (is_repeated || self.named.contains_key(&rebuilt)));
            let symbol = is_wanted.then(|| match cofactor {
                Some(name) => self.define_as(|_| name, &rebuilt, Part::Cofactor),
                None => self.define(&rebuilt, Part::Shared),
            });
            done.insert(node, symbol.map_or((rebuilt, length), |symbol| (symbol, 1)));
        }
        let shared: Vec<Expr> = formulas.iter().map(|root| done[root].0.clone()).collect();
        drop((done, uses));
        formulas.clone_from_slice(&shared);
    }
}
