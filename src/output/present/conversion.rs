//! Takes a transform or an inverse, and gives its equations with what a reader must know of them.

use super::document::{Block, Prose, Table, prose};
use crate::engine::laplace::{Proviso, eulers_constant};
use crate::engine::study::Conversion;
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::Value;

/// A sentence for each kind of proviso.
pub fn proviso_words(provisos: &[Proviso], notation: Notation) -> Vec<Prose> {
    let at_values: Vec<Name> = provisos
        .iter()
        .filter_map(|own| if let Proviso::AtValues(name) = own { Some(name.clone()) } else { None })
        .collect();
    let sentence = |proviso: &Proviso| {
        Some(match proviso {
            Proviso::Positive(formula) => prose!["This holds where ", notation.math(formula), " is positive."],
            Proviso::Roots(names, polynomial) => prose![
                Prose::list(names.iter().map(|name| notation.math(name))),
                " are the roots of ",
                notation.math(polynomial),
                "."
            ],
            Proviso::DistinctRates => "This holds where no denominator is zero.".into(),
            Proviso::Rounded(digits) => {
                format!("Decimals are rounded to at most {digits} digits, so that each sum keeps 10.").into()
            }
            Proviso::AtValues(name) if *name == at_values[0] => {
                prose!["The values of the parameters have been put into ", Prose::list(at_values.clone()), "."]
            }
            Proviso::AtValues(_) => return None,
            Proviso::EulersConstant => prose![notation.math(&eulers_constant()), " is Euler's constant."],
            Proviso::Step(name) => {
                prose![name.clone(), " is read as the unit step. For a distribution function, use another letter."]
            }
        })
    };
    provisos.iter().filter_map(sentence).collect()
}

pub fn conversion_remarks(conversion: &Conversion) -> Vec<Prose> {
    let lack = conversion.result.is_none().then(|| "No closed form is known.".into());
    proviso_words(&conversion.provisos, Notation::default()).into_iter().chain(lack).collect()
}

pub fn conversion_blocks(conversion: &Conversion) -> Vec<Block> {
    let notation = Notation::default();
    let (variable, letter) = if conversion.is_inverse { (Expr::time(), "f") } else { (Expr::frequency(), "F") };
    let is_used = |letter: &str| {
        conversion
            .result
            .iter()
            .flat_map(Expr::named_nodes)
            .filter_map(Expr::name)
            .any(|name| name.stem.eq_ignore_ascii_case(letter))
    };
    let left = notation.math(&Expr::apply(
        Name::new(if !is_used(letter) {
            letter
        } else if conversion.is_inverse {
            "y"
        } else {
            "Y"
        }),
        variable.clone(),
    ));
    let step = |[from, to]: &[Expr; 2]| {
        let from =
            if conversion.is_inverse { notation.math(from) } else { Math::call(Name::new("L"), notation.math(from)) };
        Block::Equation(vec![from, notation.math(to)])
    };
    let mut blocks: Vec<Block> = conversion.steps.iter().map(step).collect();
    if !blocks.is_empty() {
        blocks.insert(
            0,
            Block::Paragraph(if conversion.is_inverse { "In partial fractions," } else { "Term by term," }.into()),
        );
        blocks.push(Block::Paragraph("and so".into()));
    }
    blocks.extend(conversion.result.iter().map(|result| Block::Equation(vec![left.clone(), notation.math(result)])));
    blocks.extend((!conversion.definitions.is_empty()).then(|| Block::Paragraph("where".into())));
    blocks.extend(
        conversion
            .definitions
            .iter()
            .map(|(name, value)| Block::Equation(vec![notation.math(name), notation.math(value)])),
    );
    blocks.extend(conversion_remarks(conversion).into_iter().map(Block::Paragraph));
    let row = |(point, value): &(_, Value)| {
        vec![
            Math::from(&Value::rational(point)).into(),
            match super::numbers::caveat(value) {
                _ if !value.is_finite() => "none".into(),
                Some(caveat) => prose![Math::Number(value.text(10)), format!(" ({caveat})")],
                None => Math::Number(value.text(10)).into(),
            },
        ]
    };
    let table = Table {
        header: vec![notation.math(&variable).into(), left.into()],
        rows: conversion.values.iter().map(row).collect(),
    };
    blocks.extend((!table.rows.is_empty()).then_some(Block::Table(table, Prose::default())));
    blocks
}
