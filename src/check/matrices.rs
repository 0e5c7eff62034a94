//! Compares a printed determinant with the matrices of the model, entry by entry.

use super::claims::Checker;
use super::finding::{Entry, Title};
use super::grounds::Grounds;
use super::helpers::{Leniency, Side};
use crate::diagnostic::Span;
use crate::engine::chain::Chain;
use crate::engine::solve::{matrices, shown_transforms};
use crate::math::algebra::Expr;
use crate::syntax::Syntax;

impl<'a> Checker<'a> {
    /// Each system's N and D, with its states in the order of the file and in ascending order, and transposed.
    fn true_matrices(&self, size: usize) -> Vec<(Vec<Vec<Expr>>, bool)> {
        let mut all = Vec::new();
        for (position, system) in self.model.systems.iter().enumerate().filter(|(_, system)| !system.is_broken) {
            let chain = Chain::of_transforms(self.model, position, system.start);
            let mut ascending: Vec<usize> = (0..chain.links.len()).collect();
            ascending.sort_by_key(|i| (*i != 0, chain.links[*i].state));
            for matrix in [chain.clone(), chain.part(&ascending)]
                .iter()
                .filter(|chain| chain.links.len() == size)
                .flat_map(matrices)
            {
                let transposed =
                    (0..size).map(|column| matrix.iter().map(|row| row[column].clone()).collect()).collect();
                all.extend([(matrix, system.is_stieltjes), (transposed, system.is_stieltjes)]);
            }
        }
        all
    }

    /// Each wrong entry of the determinants under `side`.
    pub(super) fn wrong_entries(&self, side: Side<'a>, grounds: &mut Grounds<'a>) -> Vec<(Span, Entry)> {
        let mut determinants = Vec::new();
        self.helpers.visit(side, &mut Vec::new(), &mut |node, statement| {
            if let Syntax::Determinant(size) = node.syntax {
                determinants.push((node, statement, size));
            }
        });
        let mut wrong = Vec::new();
        for (node, statement, size) in determinants {
            let entries: Vec<Expr> = node
                .args
                .iter()
                .map(|entry| {
                    self.helpers
                        .substituted(entry, statement, Leniency::default())
                        .unwrap_or_else(|_| Expr::undefined())
                })
                .collect();
            let printed: Vec<Expr> = entries.iter().map(|entry| grounds.widest(entry)).collect();
            let compared = self.true_matrices(size).into_iter().map(|(matrix, is_stieltjes)| {
                let differing = matrix
                    .concat()
                    .into_iter()
                    .enumerate()
                    .filter(|(i, entry)| !grounds.widest(entry).same_value(&printed[*i]));
                (differing.collect::<Vec<_>>(), is_stieltjes)
            });
            let Some((differing, is_stieltjes)) =
                compared.min_by_key(|found| found.0.len()).filter(|found| 2 * found.0.len() <= size * size)
            else {
                continue;
            };
            let title = statement
                .sides
                .first()
                .filter(|left| left.head().is_some())
                .map_or(Title::Determinant, |left| self.subject(left, statement).0);
            for (i, right) in differing {
                let [own, right] = [&entries[i], &right].map(|entry| shown_transforms(entry, is_stieltjes));
                wrong.push((
                    node.args[i].span,
                    Entry { title: title.clone(), row: i / size + 1, column: i % size + 1, own, right },
                ));
            }
        }
        wrong
    }
}
