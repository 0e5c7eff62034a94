//! What a file says of its model beside the mathematics: its title, the meanings of its names, and places.

use super::Glossary;
use crate::math::algebra::Map;
use crate::math::names::Name;
use crate::model::{Notes, Pin, Standing};
use crate::syntax::document::chart::{Chart, Heading, Key, Note};
use crate::syntax::{Document, Origin};

fn pin(chart: &Chart, Note { state, content, .. }: &Note<[f64; 2]>) -> Pin {
    let is_listed = |heading: &Heading| {
        chart
            .lists
            .iter()
            .any(|list| list.heading == *heading && list.states.iter().any(|other| other.key == state.key))
    };
    let standings = [(Heading::Up, Standing::Up), (Heading::Down, Standing::Down), (Heading::Failed, Standing::Failed)];
    let (number, title) = match state.key {
        Key::Number(number) => (Some(number), None),
        Key::Words(_) => (None, Some(chart.name_of(&state.key))),
    };
    let listed = standings.into_iter().find(|kind| is_listed(&kind.0)).map(|kind| kind.1);
    let standing = listed.or(chart.usual_standing());
    Pin { number, title, place: *content, standing, is_listed: listed.is_some(), span: state.span }
}

pub fn of(document: &Document, glossary: &Glossary) -> Notes {
    let mut first_uses = Map::default();
    let statements = document.labels.iter().chain(&document.statements);
    for statement in statements.filter(|statement| statement.origin != Origin::Published) {
        // A function with an index is a member of a family, of which a large model has thousands.
        let is_wanted = |name: &Name, is_called: bool| !is_called || name.index.len() < 2;
        if statement.names.iter().any(|(name, is_called)| is_wanted(name, *is_called) && !first_uses.contains_key(name))
        {
            for side in &statement.sides {
                side.visit(&mut |node| {
                    if let Some(name) = node.head().filter(|name| is_wanted(name, !node.args.is_empty())) {
                        first_uses.entry(name.clone()).or_insert(node.span);
                    }
                });
            }
        }
    }
    Notes {
        title: document.title.clone(),
        meanings: document.meanings.clone(),
        rates: glossary.rates.clone(),
        pins: document.chart.pins.iter().map(|note| pin(&document.chart, note)).collect(),
        first_uses,
    }
}
