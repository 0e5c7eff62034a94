//! What the headings of a table stand for.

use super::Manuscript;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::model::{Measure, Recipe, Shape};

/// What a column of a table holds.
pub enum Column {
    Parameter(Expr),
    Measure(Measure),
}

/// The texts in a heading that may be a name: itself, what stands in its brackets, and what stands before them.
pub fn spellings(heading: &str) -> Vec<String> {
    let bracketed = heading.trim_end().strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let parts = bracketed.into_iter().flat_map(|(before, inside)| [inside, before]);
    std::iter::once(heading).chain(parts).map(|text| text.trim().trim_matches('$').to_owned()).collect()
}

impl Manuscript {
    /// The symbol that `text` names, if the model uses it and it may be given a value.
    pub fn parameter(&self, text: &str) -> Outcome<Expr> {
        let model = &self.model;
        let in_time = model.functions.iter().map(|function| function.formula.clone());
        let mut used = model.foundations(&model.measures.list).0;
        used.extend(model.kernel.dependencies(&in_time.collect::<Vec<_>>()));
        used.extend(model.sizes.iter().map(|size| Expr::symbol(size.0.clone())));
        used.retain(|node| node.as_symbol().is_some_and(|name| model.measures.get(name).is_none()));
        let by_spelling = || used.iter().find(|node| node.as_symbol().is_some_and(|name| name.ascii() == text));
        let found = self.symbol_for(text).and_then(|name| used.get(&Expr::symbol(name))).or_else(by_spelling);
        found.cloned().ok_or_else(|| {
            let names: Vec<Name> = self
                .model
                .parameters(&self.model.measures.list)
                .iter()
                .filter_map(Expr::name)
                .chain(model.sizes.iter().map(|size| &size.0))
                .cloned()
                .collect();
            Diagnostic::from(RequestProblem::NoParameter { text: text.to_string(), known: names })
        })
    }

    /// The one measure that papers call by the words in `heading`.
    fn measure_in_words(&self, heading: &str) -> Option<Measure> {
        const WORDS: [(&str, &str); 6] = [
            ("availab", "A"),
            ("profit", "Profit"),
            ("busy", "B"),
            ("visit", "V"),
            ("mean time to", "MTSF"),
            ("mtsf", "MTSF"),
        ];
        let stem = WORDS
            .iter()
            .find(|(words, _)| heading.to_lowercase().contains(words) && !heading.to_lowercase().contains("unavail"))?
            .1;
        let fits = |measure: &&Measure| match &measure.recipe {
            Recipe::System(reading) if stem == "V" => reading.shape == Shape::Count,
            Recipe::Formula(_) if stem == "Profit" => matches!(measure.name.stem.as_str(), "Profit" | "P"),
            _ => measure.name.stem == stem,
        };
        let found: Vec<&Measure> = self.model.measures.list.iter().filter(fits).collect();
        (found.len() == 1).then(|| found[0].clone())
    }

    /// What a heading names, in any spelling or in words.
    pub fn column(&self, heading: &str) -> Option<Column> {
        let named = |text: &String| {
            let parameter = self.parameter(text).ok();
            let is_free = parameter.as_ref().is_some_and(|symbol| {
                self.model.is_size(symbol)
                    || self.model.parameters(&self.model.measures.list).contains(symbol)
                    || self.own_names.contains(symbol.name().unwrap_or(&Name::default()))
                        && self.model.kernel.given.values.contains_key(symbol)
            });
            parameter
                .filter(|_| is_free)
                .map(Column::Parameter)
                .or_else(|| self.measure(text).ok().map(Column::Measure))
        };
        // Spreadsheets capitalise headings unasked.
        let in_other_case = |text: &String| {
            let parameters = self.model.parameters(&self.model.measures.list);
            let names =
                parameters.iter().filter_map(Expr::name).chain(self.model.measures.list.iter().map(|own| &own.name));
            let alike: Vec<String> = names.map(Name::ascii).filter(|name| name.eq_ignore_ascii_case(text)).collect();
            // P and p, or A0 and a0, are different things more often than not.
            alike
                .first()
                .filter(|_| alike.len() == 1 && text.chars().filter(|c| c.is_alphabetic()).count() > 1)
                .and_then(named)
        };
        let texts = spellings(heading);
        (texts.iter().find_map(named).or_else(|| texts.iter().find_map(in_other_case)))
            .or_else(|| self.measure_in_words(heading).map(Column::Measure))
    }
}
