//! Gives a parameter another value, however the file has given the old one.

use super::{Editor, one_formula};
use crate::diagnostic::{Outcome, RequestProblem};
use crate::math::algebra::Expr;
use crate::syntax::{Node, Origin, Reading, Statement};

/// The statement of the file that gives `parameter` a number, if one does and gives nothing else by a range.
pub fn statement_of<'a>(reading: &'a Reading, parameter: &Expr) -> Option<&'a Statement> {
    let definition =
        reading.manuscript.model.kernel.given.values.get(parameter).filter(|given| !given.value.has_names())?;
    let mut statements =
        reading.parsed().document.statements.iter().filter(|statement| statement.span == definition.span);
    statements.next().filter(|statement| statement.origin == Origin::File && statements.next().is_none())
}

impl Editor<'_> {
    pub(super) fn value(&mut self, name: &str, value: &str) -> Outcome<()> {
        let (tree, manuscript) = (&self.reading.parsed().tree, &self.reading.manuscript);
        let (parameter, value) = (manuscript.parameter(name)?, one_formula(value)?);
        if !manuscript.model.kernel.given.values.contains_key(&parameter) {
            self.text.add_line(None, &format!("{parameter} = {value}"));
            return Ok(());
        }
        let statement =
            statement_of(self.reading, &parameter).ok_or(RequestProblem::NotGivenAsNumber { name: name.into() })?;
        let place = |side: &Node| tree.tokens.span_with_markup(tree.tokens.within(side.span));
        let is_it = |side: &&Node| {
            side.as_name().is_some_and(|name| {
                manuscript.scope().lower(side).ok() == Some(parameter.clone()) || Some(name) == parameter.name()
            })
        };
        match (statement.sides.iter().find(is_it), &statement.sides[..]) {
            (Some(own), [left, right]) => {
                self.text.replace(place(if std::ptr::eq(own, left) { right } else { left }), value.into())
            }
            // In μ1 = μ2 = 0.5, the other name keeps the old value.
            (Some(own), sides) => {
                let others = sides.iter().filter(|side| !std::ptr::eq(*side, own));
                let mut text = format!("{} = {value}", tree.source.quote(place(own)));
                if others.clone().any(|side| side.as_name().is_some()) {
                    text = format!(
                        "{text}, {}",
                        others.map(|side| tree.source.quote(place(side))).collect::<Vec<_>>().join(" = ")
                    );
                }
                self.text.replace(statement.span, text)
            }
            // 1/α = 2
            (None, _) => self.text.replace(statement.span, format!("{parameter} = {value}")),
        }
    }
}
