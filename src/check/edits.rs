//! Takes a claim that differs, and gives the smallest change that makes it hold.
//!
//! Changes are tried on fingerprints, and the one that is given is confirmed on the formulas.

use super::change::{Candidate, Change, Piece, Regrouping, Repair, Values};
use super::tree::{Kind, Part, Tree};
use crate::math::algebra::{Expr, Map, Residue};

/// Larger claims take too long to search.
const MOST_PARTS: usize = 6000;

/// The changes that are tried on one claim.
struct Search<'a> {
    tree: &'a Tree,
    /// Those of the right formula come first.
    candidates: &'a [Candidate],
    values: Values<'a, Residue>,
    /// Each change that may mend the claim, with its cost and its part.
    found: Vec<(u32, usize, Change)>,
}

impl<'a> Search<'a> {
    fn part(&self, id: usize) -> &'a Part {
        &self.tree.parts[id]
    }

    fn is_whole_term(&self, id: usize) -> bool {
        self.part(id)
            .parents
            .first()
            .is_none_or(|parent| !matches!(self.part(*parent).kind, Kind::Sum | Kind::Negative))
    }

    /// `required` is the one value of the part that would make the claim hold, if it has one.
    fn change_part(&mut self, id: usize, required: Option<Residue>) {
        let (tree, part) = (self.tree, self.part(id));
        let parent = part.parents.first().map(|parent| self.part(*parent));
        let within = parent.map(|parent| &parent.kind);
        let stands_alone =
            !matches!(within, Some(Kind::Product | Kind::Negative | Kind::Bracket)) && part.kind != Kind::Helper;
        let mut mends = |cost: &dyn Fn() -> u32, change: Change| {
            let value = self.values.after(id, &change);
            let holds = value != Residue::UNDEFINED
                && required.map_or_else(|| tree.gap_with(id, value) == Residue::ZERO, |required| value == required);
            self.found.extend(holds.then(|| (cost(), id, change)));
            holds
        };
        let twins = parent
            .into_iter()
            .flat_map(|parent| &parent.children)
            .filter(|other| tree.parts[**other].value == part.value);
        let simple = [
            (stands_alone, 10, Change::Sign),
            (within == Some(&Kind::Sum), 20, Change::RemoveTerm { stands_twice: twins.count() > 1 }),
            (within == Some(&Kind::Product), 20, Change::RemoveFactor),
            (within == Some(&Kind::Quotient) && part.kind != Kind::Helper, 20, Change::Replace(Piece::Number(1))),
            (part.kind == Kind::Quotient, 20, Change::Invert),
        ];
        for (_, cost, change) in simple.into_iter().filter(|entry| entry.0) {
            mends(&|| cost, change);
        }
        _ = match part.kind {
            Kind::Number => (0..=12)
                .flat_map(|n| [n, -n])
                .any(|n| mends(&|| if n < 0 { 25 } else { 15 }, Change::Replace(Piece::Number(n)))),
            Kind::Power(exponent) => (1..=6).any(|n| n != exponent && mends(&|| 15, Change::Exponent(n))),
            _ => false,
        };
        for (i, Candidate { shown, .. }) in self.candidates.iter().enumerate() {
            if let Kind::Leaf(written) = &part.kind {
                let is_alike = written.name().zip(shown.name()).is_some_and(|(a, b)| a.has_letter_of(b));
                let cost = || {
                    let [written, shown] = [written, shown].map(|symbol| symbol.to_string().to_lowercase());
                    strsim::osa_distance(&written, &shown).min(4) as u32 + if is_alike { 10 } else { 24 }
                };
                if !mends(&cost, Change::Replace(Piece::Symbol(i))) && is_alike {
                    mends(&|| 34, Change::Replace(Piece::Complement(i)));
                }
            } else if matches!(within, Some(Kind::Determinant(_))) && !mends(&|| 26, Change::Replace(Piece::Symbol(i)))
            {
                mends(&|| 26, Change::Replace(Piece::Negated(i)));
            }
            if stands_alone && !mends(&|| 22, Change::Multiply(Piece::Symbol(i))) && required.is_some() {
                mends(&|| 36, Change::Multiply(Piece::Complement(i)));
            }
        }
        for n in (2..=4).filter(|_| stands_alone) {
            mends(&|| 23, Change::Multiply(Piece::Number(n)));
        }
    }

    /// The terms inside a factor, if it is a bracketed sum above the line.
    fn inside(&self, (id, is_below): (usize, bool)) -> &'a [usize] {
        let inner = self.part(id).children.first().map(|child| self.part(*child));
        inner
            .filter(|inner| self.part(id).kind == Kind::Bracket && inner.kind == Kind::Sum && !is_below)
            .map_or(&[], |inner| &inner.children)
    }

    /// A bracket that is missing, or that opens or closes at the wrong term of the sum `id`.
    fn move_brackets(&mut self, id: usize, required: Residue) {
        let part = self.part(id);
        let terms = if part.kind == Kind::Sum { &part.children[..] } else { &[id] };
        let mut found = Vec::new();
        for (i, &own) in terms.iter().enumerate() {
            let term = self.tree.term(own);
            let (count, is_quotient) = (term.factors.len(), term.factors.last().is_some_and(|last| last.1));
            let mends = |how: &Regrouping| self.values.gain(own, &term, *how) == required - part.value;
            let onward = terms[i + 1..].iter().filter_map(|&last| {
                let brackets = (0..count).map(|factor| Regrouping::Onward { factor, last });
                brackets.chain(is_quotient.then_some(Regrouping::Below { last })).find(mends)
            });
            let back = terms[..i]
                .iter()
                .rev()
                .filter_map(|&first| (1..count).map(|factor| Regrouping::Back { factor, first }).find(mends));
            let heads = (0..count).flat_map(|factor| {
                self.inside(term.factors[factor]).iter().rev().skip(1).rev().map(move |head| (factor, *head))
            });
            let moved = heads.filter_map(|(factor, head)| {
                [
                    Regrouping::Close { factor, head },
                    Regrouping::Open { factor, head },
                    Regrouping::Drop { factor, head },
                ]
                .into_iter()
                .find(mends)
            });
            found.extend(onward.chain(back).chain(moved).map(|how| (30, id, Change::Regroup { term: own, how })));
        }
        self.found.extend(found);
    }

    /// A product of a few symbols that is missing from some sum, found by meeting in the middle.
    fn add_term(&mut self, required: &[Option<Residue>]) {
        let values = self.candidates.iter().map(|candidate| candidate.value.fingerprint()).enumerate();
        let pool: Vec<(usize, Residue)> =
            values.filter(|entry| ![Residue::ZERO, Residue::ONE].contains(&entry.1)).collect();
        let mut products: Vec<(Vec<usize>, Residue)> = vec![(Vec::new(), Residue::ONE)];
        for (length, most) in [(0, 400), (1, 120), (2, 42)] {
            let shorter: Vec<_> = products.iter().filter(|entry| entry.0.len() == length).cloned().collect();
            for (factors, value) in shorter {
                let next = factors.last().copied().unwrap_or(0)..pool.len().min(most);
                products.extend(next.map(|i| ([&factors[..], &[i]].concat(), value * pool[i].1)));
            }
        }
        let inverses: Vec<Residue> = pool.iter().map(|entry| Residue::ONE / entry.1).collect();
        let inverses: Vec<Residue> = products
            .iter()
            .map(|entry| entry.0.iter().fold(Residue::ONE, |product, i| product * inverses[*i]))
            .collect();
        let by_value: Map<Residue, usize> =
            products.iter().enumerate().rev().flat_map(|(i, entry)| [(entry.1, i), (-entry.1, i)]).collect();
        let may_be_sum = |id: &usize| match self.part(*id).kind {
            Kind::Sum => true,
            Kind::Helper | Kind::Bracket => false,
            _ => self.is_whole_term(*id),
        };
        let places =
            (0..required.len()).filter(may_be_sum).filter_map(|id| Some((id, required[id]? - self.part(id).value)));
        let term = |(id, missing): (usize, Residue)| {
            let halves = inverses
                .iter()
                .zip(&products)
                .filter_map(|(inverse, first)| Some((first, &products[*by_value.get(&(missing * *inverse))?])));
            let (first, second) = halves.min_by_key(|(first, second)| first.0.len() + second.0.len())?;
            let factors: Vec<usize> = first.0.iter().chain(&second.0).map(|i| pool[*i].0).collect();
            let cost = 40 + factors.len() as u32 + 2 * u32::from(self.part(id).kind != Kind::Sum);
            Some((cost, id, Change::AddTerm { is_negative: first.1 * second.1 != missing, factors }))
        };
        self.found = places.take(400).filter_map(term).collect();
    }
}

/// The smallest single change after which the root of `tree` has its goal.
pub fn smallest_repair(tree: &Tree, candidates: &[Candidate]) -> Option<Repair> {
    let count = Some(tree.parts.len()).filter(|count| *count <= MOST_PARTS && !tree.goal.is_undefined())?;
    let mut search = Search { tree, candidates, values: Values::new(tree, candidates), found: Vec::new() };
    let required: Vec<Option<Residue>> = (0..count).map(|id| tree.required(id)).collect();
    // A part with no single right value must be tried with each candidate in turn.
    let mut slow_parts = 0..300;
    for (id, required) in
        required.iter().enumerate().filter(|(_, required)| required.is_some() || slow_parts.next().is_some())
    {
        search.change_part(id, *required);
        if let Some(required) = required.filter(|_| search.is_whole_term(id)) {
            search.move_brackets(id, required);
        }
    }
    if search.found.is_empty() {
        search.add_term(&required);
    }
    search
        .found
        .sort_by_cached_key(|(cost, id, change)| (*cost, change.repair(*id, tree, candidates).span.range().len()));
    let exact = std::cell::LazyCell::new(|| Values::<Expr>::new(tree, candidates));
    let (_, id, change) =
        search.found.iter().take(20).find(|(_, id, change)| tree.gap_with(*id, exact.after(*id, change)).is_zero())?;
    Some(change.repair(*id, tree, candidates))
}
