//! The formulas and conditions of a system of units → counts that can be worked out in each state.

use crate::diagnostic::{Outcome, Placed, Span, UnitsProblem, nearest};
use crate::math::algebra::{Expr, Function, Map, Rational};
use crate::math::names::{Name, Role};
use crate::model::Standing;
use crate::model::units::{Condition, Count, Label, Units};
use crate::syntax::document::assumptions::{Assumptions, Phrase, Selector, Tally, Test};
use crate::syntax::read::Scope;
use crate::syntax::{Document, Statement};

/// Knows the classes and the crews of `units`, and its standings once they are there.
#[derive(Clone, Copy)]
pub struct Counter<'a> {
    pub assumptions: &'a Assumptions,
    pub document: &'a Document,
    pub scope: Scope<'a>,
    pub units: &'a Units,
}

impl<'a> Counter<'a> {
    pub fn statement(&self, formula: usize) -> &'a Statement {
        &self.document.labels[self.assumptions.first_label + formula]
    }

    /// The classes that `selector` stands for, of which there must be some.
    pub fn classes(&self, selector: &Selector) -> Outcome<Vec<usize>> {
        let (units, fits) = (self.units, |wanted: Option<usize>, own: usize| wanted.is_none_or(|wanted| wanted == own));
        let is_meant = |class: &usize| {
            fits(selector.kind, units.classes[*class].kind) && fits(selector.mode, units.classes[*class].mode)
        };
        let classes: Vec<usize> = (0..units.classes.len()).filter(is_meant).collect();
        if !classes.is_empty() {
            return Ok(classes);
        }
        let words = |class: usize| {
            if selector.kind.is_some() {
                units.class_words(class)
            } else {
                units.modes[units.classes[class].mode].clone()
            }
        };
        let nearest = nearest(&selector.words, (0..units.classes.len()).map(words));
        Err(UnitsProblem::ModeNeverEntered { mode: selector.words.clone(), nearest }.at(selector.span))
    }

    fn standing(&self, wanted: Standing, span: Span) -> Outcome<Count> {
        let standings = &self.units.standings;
        match standings.iter().find(|own| own.0 == wanted) {
            _ if standings.is_empty() && self.assumptions.standings.is_empty() => {
                Err(UnitsProblem::NoStanding.at(span))
            }
            _ if standings.is_empty() => Err(UnitsProblem::UpInItself.at(span)),
            Some((_, condition)) => Ok(condition.test.clone()),
            None if wanted == self.units.usual_standing => {
                Ok(Count::Not(Box::new(Count::Any(standings.iter().map(|own| own.1.test.clone()).collect()))))
            }
            // Where no state is set apart as down, or as failed, the word means any that is not up.
            None => Ok(Count::Not(Box::new(self.standing(Standing::Up, span)?))),
        }
    }

    fn tally(&self, tally: &Tally, span: Span) -> Outcome<Count> {
        let crew = |name: &String| {
            let position = self.units.crews.iter().position(|crew| crew.name == *name);
            position.ok_or_else(|| UnitsProblem::CrewWithoutWork { crew: name.clone(), nearest: None }.at(span))
        };
        let size = |crew: usize| Count::Number(self.units.crews[crew].size.into());
        let busy = |crew: usize| {
            let jobs = (0..self.units.classes.len()).filter(|class| self.units.crews[crew].ranks[*class].is_some());
            Count::Call(Function::Min, vec![size(crew), Count::Units(jobs.collect())])
        };
        Ok(match tally {
            Tally::Units(selector) => Count::Units(self.classes(selector)?),
            Tally::Busy(name, None) => busy(crew(name)?),
            Tally::Busy(name, Some(job)) => Count::Served(crew(name)?, self.classes(job)?),
            Tally::Idle(name) => {
                Count::Sum(vec![size(crew(name)?), Count::Product(vec![Count::Number(-1.0), busy(crew(name)?)])])
            }
            Tally::Standing(standing) => self.standing(*standing, span)?,
            Tally::Holds(test) => self.test(test)?,
        })
    }

    /// `formula`, which stands at `span`, with the meaning of each count in it.
    pub fn label(&self, formula: Expr, span: Span) -> Outcome<Label> {
        let mut counts = Vec::new();
        for symbol in formula.named_nodes() {
            let position = symbol.as_symbol().filter(|name| name.role == Role::Internal).and_then(|name| name.number());
            let Some((tally, words)) = position.and_then(|position| self.assumptions.tallies.get(position as usize))
            else {
                continue;
            };
            counts.push((symbol.clone(), self.tally(tally, span)?, words.clone()));
        }
        Ok(Label { formula, counts })
    }

    pub fn formula(&self, position: usize) -> Outcome<Count> {
        let statement = self.statement(position);
        let (Some(node), span) = (statement.sides.first(), statement.span) else {
            return Err(statement
                .problems
                .first()
                .cloned()
                .unwrap_or_else(|| UnitsProblem::MalformedCondition.at(statement.span)));
        };
        let size = |(name, value): &(Name, Rational)| (Expr::symbol(name.clone()), Expr::number(value.clone()));
        let sizes: Map<Expr, Expr> = self.document.sizes.iter().map(size).collect();
        let Label { formula, counts } = self.label(self.scope.lower(node)?.substitute(&sizes), span)?;
        let meaning = |symbol: &Expr| counts.iter().find(|own| own.0 == *symbol).map(|own| own.1.clone());
        Count::of(&formula, &meaning).ok_or_else(|| {
            match formula.named_nodes().into_iter().find(|node| meaning(node).is_none()) {
                Some(name) => UnitsProblem::CountWithoutValue { name: name.to_string() }.at(span),
                None => UnitsProblem::MalformedCondition.at(span),
            }
        })
    }

    /// A number of units, or the size of a crew.
    pub fn number(&self, position: usize) -> Outcome<u32> {
        match self.formula(position)? {
            Count::Number(value) if value.fract() == 0.0 && (0.0..1e9).contains(&value) => Ok(value as u32),
            _ => Err(UnitsProblem::CountNotWhole.at(self.statement(position).span)),
        }
    }

    fn test(&self, test: &Test) -> Outcome<Count> {
        let all = |parts: &[Test]| parts.iter().map(|part| self.test(part)).collect::<Outcome<Vec<_>>>();
        Ok(match test {
            Test::Formula(position) => self.formula(*position)?,
            Test::Compare(sign, [left, right]) => {
                Count::Compare(*sign, Box::new([self.formula(*left)?, self.formula(*right)?]))
            }
            Test::All(parts) => Count::All(all(parts)?),
            Test::Any(parts) => Count::Any(all(parts)?),
            Test::Not(inner) => Count::Not(Box::new(self.test(inner)?)),
        })
    }

    pub fn condition(&self, phrase: &Phrase) -> Outcome<Condition> {
        Ok(Condition { test: self.test(&phrase.test)?, words: phrase.words.clone(), span: phrase.span })
    }
}
