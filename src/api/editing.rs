//! What an editor needs of a model: its parameters, and its text after a gesture.

use super::{Error, Job};
use crate::output::present::meanings;
use crate::syntax::edit::{self, Change};

/// A parameter that the measures rest on, and that no formula ties to others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// As the model spells it, such as `λ1`.
    pub name: String,
    /// What a comment in the model says of it.
    pub meaning: Option<String>,
    /// Its value, if the model gives it as a fraction or a decimal.
    pub value: Option<f64>,
}

impl Job {
    /// The parameters, in the usual order. A model with mistakes has those of its sound part.
    pub fn parameters(&self) -> Result<Vec<Parameter>, Error> {
        let loaded = self.numerical().load(&[])?;
        let (model, measures) = (loaded.model(), loaded.manuscript.select(&loaded.asked).unwrap_or_default());
        let parameter = |symbol: &crate::math::algebra::Expr| {
            let (name, given) = (symbol.name()?, model.kernel.given.values.get(symbol));
            let value = given.and_then(|own| own.value.as_number()).map(|number| number.to_f64().value());
            let parameter = Parameter { name: name.to_string(), meaning: meanings::stated(&loaded, name), value };
            (given.is_none() || edit::value_span(&loaded, symbol).is_some()).then_some(parameter)
        };
        Ok(model.parameters(&measures).iter().filter_map(parameter).collect())
    }

    /// The text of the model after `change`, with its comments and its other lines as they are.
    pub fn edit(&self, change: &Change) -> Result<String, Error> {
        edit::edited(&self.numerical().load(&[])?, change).map_err(Error::unplaced)
    }
}
