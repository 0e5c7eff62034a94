//! Writes a fraction in the parameters with the author's own brackets, such as (1 − r), and with stated ties, such as
//! p1 + p2 + p3 = 1.

use super::shortening::searched;
use crate::math::algebra::{Expr, Monomial, Op, Poly, Ring, Set};
use crate::math::work::Budget;
use crate::model::Kernel;

/// Nobody reads a longer fraction, however it is put.
const LONGEST_PHRASED: usize = 4000;

/// The sets of parameters and brackets that add up to 1.
pub struct Phrasing {
    /// Those that the file asserts.
    ties: Vec<Vec<Expr>>,
    /// Those that hold by their form: r and (1 − r).
    brackets: Vec<Vec<Expr>>,
}

fn is_parameter(term: &Expr) -> bool {
    term.as_symbol().is_some_and(|name| !name.is_of_kernel())
}

/// a, b and 1 − a − b, if that is what `sum` is.
fn complements(sum: &Expr) -> Option<Vec<Expr>> {
    let rest = Expr::one() - sum;
    let shares: Vec<Expr> = sum.terms().iter().filter(|term| !term.is_one()).map(|term| -term).collect();
    let is_complement = *sum.op() == Op::Sum
        && rest.has_names()
        && shares.len() + 1 == sum.terms().len()
        && shares.iter().all(is_parameter);
    is_complement.then(|| shares.into_iter().chain([sum.clone()]).collect())
}

/// `poly` with each term brought to its highest degree in each row, by powers of the row's sum. That turns
/// a r + b − b r, in which no single step helps, into a r + b (1 − r).
fn homogeneous(poly: &Poly, rows: &[Vec<usize>], budget: &Budget) -> Option<Poly> {
    rows.iter().try_fold(poly.clone(), |poly, row| {
        let degree = |monomial: &Monomial| row.iter().map(|variable| monomial.exponent(*variable)).sum::<u32>();
        let sum =
            Poly::from_terms(row.iter().map(|variable| (Monomial::from_powers([(*variable, 1)]), 1.into())).collect());
        (0..=poly.terms().iter().map(|term| degree(&term.0)).max()?).try_fold(Poly::default(), |lower, own| {
            let mut result =
                Poly::from_terms(poly.terms().iter().filter(|term| degree(&term.0) == own).cloned().collect());
            result.add_product(&lower, &sum, budget).ok().map(|()| result)
        })
    })
}

impl Phrasing {
    pub fn of(kernel: &Kernel) -> Self {
        let given = &kernel.given;
        let is_free = |term: &Expr| {
            is_parameter(term)
                && !given.put.contains(term)
                && given.values.get(term).is_none_or(|own| !own.value.has_names())
        };
        let sides = given
            .assertions
            .iter()
            .flat_map(|own| [(&own.sides[0].0, &own.sides[1].0), (&own.sides[1].0, &own.sides[0].0)]);
        let ties =
            sides.filter(|(sum, total)| total.is_one() && sum.terms().len() > 1 && sum.terms().iter().all(is_free));
        let ties: Vec<Vec<Expr>> = ties.map(|pair| pair.0.terms().to_vec()).collect();
        let mut definitions: Vec<_> = given.functions.values().chain(given.values.values()).collect();
        definitions.sort_by_key(|definition| definition.span);
        let (formulas, mut seen): (Vec<Expr>, Set<Expr>) =
            (definitions.iter().map(|own| own.value.clone()).collect(), Set::default());
        let brackets = crate::math::algebra::postorder(&formulas, Expr::has_names)
            .into_iter()
            .filter(|node| *node.op() == Op::Sum)
            .filter_map(complements);
        Self {
            brackets: brackets.filter(|row| row.last().is_some_and(|sum| seen.insert(sum.clone()))).take(12).collect(),
            ties,
        }
    }

    /// Each factor of `value` in its shortest form.
    fn factor_by_factor(&self, value: &Expr, needs_reducing: bool) -> Option<[Expr; 2]> {
        let mut ring = Ring::new(LONGEST_PHRASED);
        let fraction = ring.fraction(value).ok()?;
        let fraction = if needs_reducing { ring.lowest_terms(fraction).ok()? } else { fraction };
        let rows: Vec<Vec<usize>> = self
            .ties
            .iter()
            .chain(&self.brackets)
            .map(|row| row.iter().map(|share| ring.variable(share)).collect())
            .collect();
        let write = |poly: &Poly| {
            let budget = Budget::new(LONGEST_PHRASED);
            let starts = std::iter::once(poly.clone()).chain(homogeneous(poly, &rows, &budget));
            let forms = starts.flat_map(|start| searched(&budget, start, &rows)).map(|form| ring.poly_formula(&form));
            // Of two forms of one length, that with brackets has fewer terms.
            std::iter::once(ring.poly_formula(poly))
                .chain(forms)
                .min_by_key(|form| (form.length(), form.terms().len()))
                .unwrap_or_else(Expr::zero)
        };
        Some(ring.factored_by(&fraction, write).into())
    }

    /// A numerator and a denominator, each a product of polynomials, in the shortest form found.
    pub fn phrased(&self, sides: [Expr; 2]) -> [Expr; 2] {
        let length = |[top, bottom]: &[Expr; 2]| top.length().saturating_add(bottom.length());
        if (self.ties.is_empty() && self.brackets.is_empty()) || length(&sides) > LONGEST_PHRASED {
            return sides;
        }
        let value = &sides[0] / &sides[1];
        let untied = self.ties.iter().fold(value.clone(), |value, row| {
            value.substitute(
                &[(row[0].clone(), Expr::one() - Expr::sum(row[1..].iter().cloned()))].into_iter().collect(),
            )
        });
        let reduced =
            (untied != value && !untied.is_undefined()).then(|| self.factor_by_factor(&untied, true)).flatten();
        self.factor_by_factor(&value, false)
            .into_iter()
            .chain(reduced)
            .chain([sides.clone()])
            .min_by_key(length)
            .unwrap_or(sides)
    }
}
