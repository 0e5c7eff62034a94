//! Searches for the smallest change that makes a claim hold.

use super::tree::{Kind, Part, Tree};
use crate::algebra::{Expr, Field, Map, Residue};
use crate::diagnostic::Span;
use crate::syntax::Source;

/// Larger claims take too long to search.
const MOST_PARTS: usize = 6000;

pub struct Repair {
    cost: u32,
    pub span: Span,
    pub words: String,
}

pub struct Search<'a> {
    tree: &'a Tree,
    source: &'a Source,
    /// The symbols that may have been meant, as they are printed; those of the right formula come first.
    pool: &'a [(Expr, Residue)],
    found: Vec<Repair>,
}

/// A term of a sum: its sign, and each factor with the part that it is.
struct Term {
    sign: Residue,
    factors: Vec<(Residue, usize)>,
    id: usize,
}

fn product(factors: &[(Residue, usize)]) -> Residue {
    factors.iter().fold(Residue::ONE, |product, factor| product * factor.0)
}

impl<'a> Search<'a> {
    fn part(&self, id: usize) -> &'a Part {
        &self.tree.parts[id]
    }

    fn quote(&self, span: Span) -> String {
        let text = self.source.quote(span);
        if text.chars().count() > 50 { "the marked part".into() } else { format!("`{text}`") }
    }

    fn note(&mut self, cost: u32, span: Span, words: String) {
        self.found.push(Repair { cost, span, words });
    }

    fn change_part(&mut self, id: usize, required: Option<Residue>) {
        let (tree, part) = (self.tree, self.part(id));
        let fixes = |value: Residue| {
            value != Residue::UNDEFINED
                && required.map_or_else(|| tree.gap_with(id, value) == Residue::ZERO, |required| value == required)
        };
        let parent = part.parents.first().map(|parent| self.part(*parent));
        let (within, own) = (parent.map(|parent| &parent.kind), self.quote(part.span));
        let stands_alone =
            !matches!(within, Some(Kind::Product | Kind::Negative | Kind::Bracket)) && part.kind != Kind::Helper;
        if stands_alone && fixes(-part.value) {
            self.note(10, part.span, format!("change the sign of {own}"));
        }
        if within == Some(&Kind::Sum) && fixes(Residue::ZERO) {
            let twins = parent
                .into_iter()
                .flat_map(|parent| &parent.children)
                .filter(|other| self.part(**other).value == part.value);
            let words = if twins.count() > 1 {
                format!("{own} stands twice: remove one")
            } else {
                format!("remove the term {own}")
            };
            self.note(20, part.span, words);
        }
        if within == Some(&Kind::Product) && fixes(Residue::ONE) {
            self.note(20, part.span, format!("remove the factor {own}"));
        }
        if within == Some(&Kind::Quotient) && part.kind != Kind::Helper && fixes(Residue::ONE) {
            self.note(20, part.span, format!("write 1 in place of {own}"));
        }
        match &part.kind {
            Kind::Quotient if fixes(Residue::ONE / part.value) => {
                self.note(20, part.span, format!("turn {own} upside down"))
            }
            Kind::Number => {
                let meant = (0..=12).flat_map(|n| [n, -n]).find(|n| fixes(Residue::int(*n)));
                meant.into_iter().for_each(|n| {
                    self.note(if n < 0 { 25 } else { 15 }, part.span, format!("write {n} in place of {own}"))
                });
            }
            Kind::Power(exponent) => {
                let meant = (1..=6).find(|n| n != exponent && fixes(self.part(part.children[0]).value.powi(*n)));
                meant.into_iter().for_each(|n| self.note(15, part.span, format!("the power in {own} should be {n}")));
            }
            _ => {}
        }
        for (symbol, value) in self.pool {
            if let Kind::Leaf(written) = &part.kind {
                let is_alike =
                    written.name().zip(symbol.name()).is_some_and(|(a, b)| a.stem.eq_ignore_ascii_case(&b.stem));
                let distance = || {
                    strsim::osa_distance(&written.to_string().to_lowercase(), &symbol.to_string().to_lowercase()).min(4)
                        as u32
                };
                if fixes(*value) {
                    self.note(
                        if is_alike { 10 } else { 24 } + distance(),
                        part.span,
                        format!("write {symbol} in place of {own}"),
                    );
                } else if is_alike && fixes(Residue::ONE - *value) {
                    self.note(34, part.span, format!("write (1 - {symbol}) in place of {own}"));
                }
            } else if matches!(within, Some(Kind::Determinant(_))) && (fixes(*value) || fixes(-*value)) {
                self.note(
                    26,
                    part.span,
                    format!("write {}{symbol} in place of {own}", if fixes(*value) { "" } else { "-" }),
                );
            }
            if stands_alone && fixes(part.value * *value) {
                self.note(22, part.span, format!("{own} lacks the factor {symbol}"));
            } else if stands_alone && required.is_some() && fixes(part.value * (Residue::ONE - *value)) {
                self.note(36, part.span, format!("{own} lacks the factor (1 - {symbol})"));
            }
        }
        for n in (2..=4).filter(|_| stands_alone) {
            if fixes(part.value * Residue::int(n)) {
                self.note(23, part.span, format!("{own} lacks the factor {n}"));
            }
        }
    }

    fn term(&self, id: usize) -> Term {
        let part = self.part(id);
        match part.kind {
            Kind::Negative => {
                let term = self.term(part.children[0]);
                Term { sign: -term.sign, id, ..term }
            }
            Kind::Product => Term {
                sign: Residue::ONE,
                factors: part.children.iter().flat_map(|child| self.term(*child).factors).collect(),
                id,
            },
            Kind::Quotient => {
                let mut term = self.term(part.children[0]);
                term.factors.push((Residue::ONE / self.part(part.children[1]).value, part.children[1]));
                Term { id, ..term }
            }
            _ => Term { sign: Residue::ONE, factors: vec![(part.value, id)], id },
        }
    }

    /// The terms inside a factor, if it is a bracketed sum above the line.
    fn inside(&self, (value, id): (Residue, usize)) -> &'a [usize] {
        let inner = self.part(id).children.first().map(|child| self.part(*child));
        inner
            .filter(|inner| self.part(id).kind == Kind::Bracket && inner.kind == Kind::Sum && inner.value == value)
            .map_or(&[], |inner| &inner.children)
    }

    /// A bracket that is missing, or that opens or closes at the wrong term of the sum `id`.
    fn move_brackets(&mut self, id: usize, required: Residue) {
        let part = self.part(id);
        let terms: Vec<Term> = if part.kind == Kind::Sum {
            part.children.iter().map(|child| self.term(*child)).collect()
        } else {
            vec![self.term(id)]
        };
        let (change, tree) = (required - part.value, self.tree);
        let value = |id: &usize| tree.parts[*id].value;
        for (i, term) in terms.iter().enumerate() {
            let (own, span) = (value(&term.id), self.part(term.id).span);
            let (mut later, mut earlier) = (Residue::ZERO, Residue::ZERO);
            for next in &terms[i + 1..] {
                later = later + value(&next.id);
                let outside = (0..term.factors.len())
                    .find(|kept| (term.sign * product(&term.factors[..*kept]) - Residue::ONE) * later == change);
                let below = term
                    .factors
                    .last()
                    .filter(|last| last.0 != value(&last.1))
                    .filter(|last| own * value(&last.1) / (value(&last.1) + later) - own - later == change);
                if let Some(first) = outside.map(|kept| &term.factors[kept]).or(below) {
                    let covered = self.part(first.1).span.to(self.part(next.id).span);
                    self.note(
                        30,
                        covered,
                        format!(
                            "one bracket should hold the terms from {} to {}",
                            self.quote(self.part(first.1).span),
                            self.quote(self.part(next.id).span)
                        ),
                    );
                }
            }
            for previous in terms[..i].iter().rev() {
                earlier = earlier + value(&previous.id);
                if let Some(kept) = (1..term.factors.len())
                    .find(|kept| (product(&term.factors[*kept..]) - Residue::ONE) * earlier == change)
                {
                    let last = self.part(term.factors[kept - 1].1).span;
                    self.note(
                        30,
                        self.part(previous.id).span.to(last),
                        format!(
                            "one bracket should hold the terms from {} to {}",
                            self.quote(self.part(previous.id).span),
                            self.quote(last)
                        ),
                    );
                }
            }
            for (position, factor) in term.factors.iter().enumerate() {
                let inside = self.inside(*factor);
                let (before, after) =
                    (term.sign * product(&term.factors[..position]), product(&term.factors[position + 1..]));
                for cut in 1..inside.len() {
                    let [head, tail] = [&inside[..cut], &inside[cut..]]
                        .map(|terms| terms.iter().fold(Residue::ZERO, |sum, id| sum + value(id)));
                    let words = match () {
                        _ if (before * head + tail) * after - own == change => {
                            format!("the bracket should close after {}", self.quote(self.part(inside[cut - 1]).span))
                        }
                        _ if before * (head + tail * after) - own == change => {
                            format!("the bracket should open before {}", self.quote(self.part(inside[cut]).span))
                        }
                        _ if before * head + tail * after - own == change => "remove this pair of brackets".into(),
                        _ => continue,
                    };
                    self.note(30, if words.starts_with("remove") { span } else { self.part(factor.1).span }, words);
                }
            }
        }
    }

    /// A product of a few symbols that is missing from some sum, found by meeting in the middle.
    fn add_term(&mut self, required: &[Option<Residue>]) {
        let pool: Vec<&(Expr, Residue)> =
            self.pool.iter().filter(|entry| ![Residue::ZERO, Residue::ONE].contains(&entry.1)).collect();
        let mut products: Vec<(Vec<usize>, Residue)> = vec![(Vec::new(), Residue::ONE)];
        for (length, most) in [(0, 400), (1, 120), (2, 42)] {
            let shorter: Vec<_> = products.iter().filter(|entry| entry.0.len() == length).cloned().collect();
            for (factors, value) in shorter {
                let next = (factors.last().copied().unwrap_or(0)..pool.len().min(most))
                    .map(|i| ([&factors[..], &[i]].concat(), value * pool[i].1));
                products.extend(next);
            }
        }
        let inverses: Vec<Residue> = pool.iter().map(|entry| Residue::ONE / entry.1).collect();
        let inverses: Vec<Residue> = products
            .iter()
            .map(|entry| entry.0.iter().fold(Residue::ONE, |product, i| product * inverses[*i]))
            .collect();
        let by_value: Map<Residue, usize> =
            products.iter().enumerate().rev().flat_map(|(i, entry)| [(entry.1, i), (-entry.1, i)]).collect();
        let may_be_sum = |part: &Part| {
            part.kind == Kind::Sum
                || part
                    .parents
                    .first()
                    .is_none_or(|parent| !matches!(self.tree.parts[*parent].kind, Kind::Sum | Kind::Negative))
                    && !matches!(part.kind, Kind::Helper | Kind::Bracket)
        };
        let places = self
            .tree
            .parts
            .iter()
            .zip(required)
            .filter_map(|(part, required)| Some((part, (*required)? - part.value)))
            .filter(|place| may_be_sum(place.0));
        let mut found = Vec::new();
        for (part, missing) in places.take(400) {
            let halves = inverses
                .iter()
                .enumerate()
                .filter_map(|(first, inverse)| Some((first, *by_value.get(&(missing * *inverse))?)));
            if let Some((first, second)) =
                halves.min_by_key(|(first, second)| products[*first].0.len() + products[*second].0.len())
            {
                let factors = [&products[first].0[..], &products[second].0[..]].concat();
                let sign = if products[first].1 * products[second].1 == missing { "+" } else { "-" };
                let cost = 40 + factors.len() as u32 + 2 * u32::from(part.kind != Kind::Sum);
                found.push((
                    cost,
                    part.span,
                    format!(
                        "the term {sign} {} is missing from {}",
                        Expr::product(factors.iter().map(|i| pool[*i].0.clone())),
                        self.quote(part.span)
                    ),
                ));
            }
        }
        found.into_iter().for_each(|(cost, span, words)| self.note(cost, span, words));
    }
}

/// The smallest single change after which the root of `tree` has its goal.
pub fn smallest_repair(tree: &Tree, pool: &[(Expr, Residue)], source: &Source) -> Option<Repair> {
    let count = Some(tree.parts.len()).filter(|count| *count <= MOST_PARTS && tree.goal != Residue::UNDEFINED)?;
    let mut search = Search { tree, source, pool, found: Vec::new() };
    let required: Vec<Option<Residue>> = (0..count).map(|id| tree.required(id)).collect();
    // A part with no single right value must be tried with each candidate in turn.
    let mut slow_parts = 0..300;
    for (id, required) in
        required.iter().enumerate().filter(|(_, required)| required.is_some() || slow_parts.next().is_some())
    {
        search.change_part(id, *required);
        let is_whole = tree.parts[id]
            .parents
            .first()
            .is_none_or(|parent| !matches!(tree.parts[*parent].kind, Kind::Sum | Kind::Negative));
        if let Some(required) = required.filter(|_| is_whole) {
            search.move_brackets(id, required);
        }
    }
    if search.found.is_empty() {
        search.add_term(&required);
    }
    search.found.into_iter().min_by_key(|repair| (repair.cost, repair.span.range().len()))
}
