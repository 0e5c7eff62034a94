//! Decides where in the draft each equation belongs.

use super::{Candidate, read_back};
use crate::diagnostic::SyntaxProblem;
use crate::diagnostic::{Problem, ReadingProblem, ValueProblem};
use crate::math::algebra::{Map, Set};
use crate::math::names::{Name, density_name, family_of};

use crate::syntax::conventions::{Custom, is_law_letter};
use crate::syntax::document::chart::Key;
use crate::syntax::read::{
    Manuscript, is_general_rule, is_relation, is_transition, left_family, readings, relation_families,
};
use crate::syntax::{Document, Node, Statement, Syntax};

/// The section of the draft that an equation goes to, with the reason if it is left out.
#[derive(Clone, PartialEq)]
pub enum Place {
    Diagram,
    Kernel,
    Relation,
    Measure,
    Value,
    Published,
    Unread(String),
    Aside(String),
}

const DESCRIPTION: &str = "it describes a state";

impl Place {
    fn is_in_model(&self) -> bool {
        matches!(self, Self::Diagram | Self::Kernel | Self::Relation | Self::Measure | Self::Value)
    }
}

/// The chosen equations, each on the line of its position.
fn lines(candidates: &[Candidate], is_chosen: impl Fn(usize) -> bool) -> String {
    let lines =
        candidates.iter().enumerate().map(|(i, candidate)| if is_chosen(i) { candidate.text.as_str() } else { "" });
    lines.collect::<Vec<_>>().join("\n")
}

/// Why an equation cannot be read on its own.
fn fault(candidate: &Candidate) -> Option<String> {
    let Document { statements, problems, .. } = read_back(&candidate.text).1;
    let mistakes: Vec<_> = statements
        .iter()
        .flat_map(|statement| &statement.problems)
        .chain(&problems)
        .filter(|problem| problem.is_error)
        .collect();
    // Another line of the paper may give the size that a range ends at.
    if mistakes
        .iter()
        .any(|mistake| matches!(mistake.problem, Problem::SyntaxProblem(SyntaxProblem::IndexWithoutValue { .. })))
    {
        return candidate.damage.clone();
    }
    let problem = mistakes.first().map(|mistake| mistake.message());
    let is_function = |statement: &&Statement| statement.sides.first().is_some_and(|left| left.as_call().is_some());
    let has_bare_e = statements
        .iter()
        .filter(is_function)
        .flat_map(|statement| &statement.sides)
        .any(|side| side.any(&|node| node.letter() == Some("e")));
    let is_incomplete = statements.is_empty() || candidate.text.ends_with(['+', '-', '/', '·', '©', 'Ⓢ', '^', '~']);
    let own = has_bare_e
        .then(|| "the exponent of e has lost its place".to_owned())
        .or(is_incomplete.then(|| "it stops short".to_owned()));
    candidate.damage.clone().or(problem).or(own)
}

/// What the paper as a whole shows, by which each equation is placed.
struct Sorter {
    families: Vec<Name>,
    /// The states whose exits the paper gives as functions of time.
    states_with_kernel: Set<u32>,
    /// The line on which each function or parameter is first defined, and its text there.
    defined: Map<Name, (usize, String)>,
}

fn states_of(name: &Name) -> Vec<u32> {
    let is_sojourn = Custom::Sojourn.fits(name);
    let pairs = if Custom::OfTransition.fits(name) { readings(name) } else { Vec::new() };
    name.number().filter(|_| is_sojourn).into_iter().chain(pairs.iter().map(|transition| transition.from)).collect()
}

impl Sorter {
    fn is_unknown(&self, node: &Node) -> bool {
        node.head().is_some_and(|name| name.number().is_some() && self.families.contains(&family_of(name)))
    }

    /// ∫_0^t A0(u) du, on which a profit may rest.
    fn is_total(&self, node: &Node) -> bool {
        matches!(node.syntax, Syntax::Integral) && self.is_unknown(node.args[3].unbracketed())
    }

    /// Whether a new name is said to be a sum of measures, as a profit is.
    fn is_profit(&self, statement: &Statement) -> bool {
        let is_measure = |node: &Node| node.as_name().is_some_and(|name| name.index == "0") && self.is_unknown(node);
        let [first, .., last] = &statement.sides[..] else { return false };
        first.as_name().is_some()
            && !self.is_unknown(first)
            && matches!(last.syntax, Syntax::Sum)
            && last.any(&is_measure)
    }

    fn first_definition(&mut self, name: &Name, candidate: &Candidate, place: Place) -> Place {
        let (line, text) = self.defined.entry(name.clone()).or_insert_with(|| (candidate.line, String::new()));
        match std::mem::replace(text, candidate.text.clone()) {
            earlier if earlier.is_empty() => place,
            _ => Place::Aside(format!("{name} is already given on line {line}")),
        }
    }

    fn place(&mut self, statement: &Statement, candidate: &Candidate) -> Place {
        let Some((left, others)) = statement.sides.split_first().filter(|_| !is_general_rule(statement)) else {
            return Place::Aside("it explains a notation".into());
        };
        let any = |test: &dyn Fn(&Node) -> bool| others.iter().any(|side| side.any(&test));
        let has_limit = |side: &Node| side.any(&|node| matches!(node.syntax, Syntax::Limit));
        let is_moment = |node: &Node| {
            node.as_name().is_some_and(|name| {
                matches!(name.stem.as_str(), "m" | "μ")
                    && !readings(name).is_empty()
                    && (name.stem == "m" || name.number().is_none_or(|state| state > 9))
            })
        };
        let is_sum_of = |side: &Node, test: &dyn Fn(&Node) -> bool| {
            if let Syntax::Sum = side.syntax { side.args.iter().all(test) } else { test(side) }
        };
        let first = if let Syntax::Sum = left.syntax { left.args[0].as_name() } else { left.as_name() };
        let states = first.map(states_of).unwrap_or_default();
        match (
            left.head(),
            left.as_call().and_then(|(name, time)| {
                time.letter().filter(|letter| name.stars == 0 && matches!(*letter, "t" | "k" | "n" | "x"))
            }),
        ) {
            _ if left_family(statement).is_some_and(|family| self.families.contains(&family))
                && is_relation(statement)
                && left.head().is_some_and(|name| name.stars == 0) =>
            {
                Place::Relation
            }
            (Some(name), _) if statement.law.is_some() => self.first_definition(name, candidate, Place::Value),
            (Some(name), Some(_)) if any(&|node| self.is_total(node)) => {
                self.first_definition(name, candidate, Place::Kernel)
            }
            (Some(_), Some(_)) if any(&|node| self.is_unknown(node)) => Place::Aside("no relation uses it".into()),
            (Some(name), Some(_)) => {
                let is_law = (is_law_letter(name) || name.stem == "r") && !any(&|node| node.as_call().is_some());
                self.first_definition(name, candidate, if is_law { Place::Value } else { Place::Kernel })
            }
            _ if statement.sides.iter().all(|side| side.as_name().is_some() || is_sum_of(side, &is_moment))
                && statement.sides.iter().any(|side| {
                    is_sum_of(side, &is_moment)
                        && side
                            .as_name()
                            .is_none_or(|name| name.stem == "m" || name.is_pair() || !name.label.is_empty())
                }) =>
            {
                Place::Kernel
            }
            _ if !states.is_empty() && !self.is_unknown(left)
                || !states.is_empty() && left.head().is_some_and(|name| name.index.len() > 1) =>
            {
                if states.iter().any(|state| self.states_with_kernel.contains(state)) {
                    Place::Published
                } else {
                    Place::Kernel
                }
            }
            (Some(name), _)
                if left.as_name().is_some()
                    && !self.is_unknown(left)
                    && name.stem != "MTSF"
                    && name.stem.chars().count() < 4
                    && others.len() == 1
                    && !others[0].any(&|node| node.head().is_some()) =>
            {
                self.first_definition(name, candidate, Place::Value)
            }
            (Some(name), _)
                if left.as_name().is_some()
                    && name.index.is_empty()
                    && name.stem.starts_with(char::is_lowercase)
                    && others.len() == 1
                    && others[0].args.first().is_some_and(|one| one.as_number().is_some())
                    && matches!(others[0].syntax, Syntax::Sum) =>
            {
                Place::Value
            }
            (Some(_), _)
                if !self.is_unknown(left)
                    && statement.sides.iter().rev().skip(1).all(|side| side.as_name().is_some())
                    && (others.last().is_some_and(has_limit) || self.is_profit(statement)) =>
            {
                Place::Measure
            }
            (Some(_), _) => Place::Published,
            // p + q = 1
            _ if is_sum_of(left, &|term| {
                term.as_name().is_some_and(|name| name.stem.starts_with(char::is_lowercase))
            }) && matches!(others, [total] if total.as_number().is_some_and(|total| total.is_one())) =>
            {
                Place::Value
            }
            _ if first.is_some() => Place::Published,
            _ => Place::Unread("its left side is no name".into()),
        }
    }
}

/// Moves aside the definitions that nothing uses, such as the `t = 0` of a sentence.
fn drop_unused(statements: &[(usize, &Statement)], document: &Document, places: &mut [Place]) {
    let key = |node: &Node| {
        node.head().map(|name| {
            if node.as_call().is_some() || name.stars > 0 { density_name(name).plain() } else { name.clone() }
        })
    };
    let mut used: Set<Name> = document.sizes.iter().map(|size| size.0.clone()).collect();
    for side in document.labels.iter().flat_map(|label| &label.sides) {
        side.visit(&mut |node| used.extend(key(node)));
    }
    for (i, statement) in statements.iter().filter(|(i, _)| places[*i].is_in_model() || places[*i] == Place::Published)
    {
        statement
            .sides
            .iter()
            .skip(usize::from(
                matches!(places[*i], Place::Value | Place::Kernel)
                    && statement.sides.first().is_some_and(|left| left.head().is_some()),
            ))
            .for_each(|side| side.visit(&mut |node| used.extend(key(node))));
    }
    for (i, statement) in statements {
        let Some((left, name)) = statement.sides.first().and_then(|left| Some((left, key(left)?))) else { continue };
        let is_variable = name.index.is_empty()
            && left.as_name().is_some()
            && matches!(name.stem.as_str(), "t" | "k" | "i" | "j" | "u")
            && document.sizes.iter().all(|size| size.0 != name);
        let is_definition = places[*i] == Place::Value
            || (places[*i] == Place::Kernel && left.as_call().is_some() && !is_transition(left));
        if (is_definition && !used.contains(&name)) || (is_variable && statement.law.is_none()) {
            places[*i] = Place::Aside("nothing uses it".into());
        }
    }
}

/// Takes out of the model the definitions that would spoil it, apart from relations, whose mistakes the user must see.
fn isolate_mistakes(candidates: &[Candidate], relations: &Set<usize>, places: &mut [Place]) {
    for _ in 0..4 {
        let (tree, document) = read_back(&lines(candidates, |i| places[i].is_in_model()));
        let source = &tree.source;
        let errors = Manuscript::read(&document, &Default::default())
            .validate(None, &[])
            .mistakes
            .into_iter()
            .filter(|mistake| mistake.is_error);
        let mut is_changed = false;
        for error in errors {
            let Some(i) = error
                .span()
                .map(|span| source.line(span) - 1)
                .filter(|i| !relations.contains(i) && places[*i].is_in_model())
            else {
                continue;
            };
            let is_restated = matches!(
                error.problem,
                Problem::ValueProblem(ValueProblem::Conflict { .. })
                    | Problem::ReadingProblem(ReadingProblem::TwoLaws { .. } | ReadingProblem::MeasureDefined { .. })
            );
            let is_about_numbers = |problem: &ValueProblem| {
                problem.is_about_size() || matches!(problem, ValueProblem::ParameterOutOfRange { .. })
            };
            // What the numbers of a kernel show is a finding about the paper, and stays for the user to see.
            if !error.as_value_problem().is_some_and(is_about_numbers) {
                places[i] = if is_restated && !candidates[i].text.contains("(t)") {
                    Place::Published
                } else {
                    Place::Unread(error.message())
                };
                is_changed = true;
            }
        }
        if !is_changed {
            break;
        }
    }
}

/// A chain `a = b = c` with its two ends alone.
fn ends_of(candidate: &Candidate, why: &str) -> Option<Candidate> {
    let (first, rest) = candidate.text.split_once('=')?;
    let (middle, last) = rest.rsplit_once('=').filter(|_| !first.contains(['+', '-']))?;
    let remark = format!(", without the middle `{}`, {why}", middle.trim());
    Some(Candidate {
        damage: candidate.damage.clone(),
        remark,
        ..Candidate::new(format!("{first}={last}"), candidate.line)
    })
    .filter(|ends| fault(ends).is_none())
}

/// The place of an equation that cannot be read as a whole; `Published` stands for any other.
fn first_place(candidate: &mut Candidate) -> Place {
    let is_description = || !read_back(&format!("{}\nUp states: all", candidate.text)).1.chart.descriptions.is_empty();
    let Some(reason) = fault(candidate) else { return Place::Published };
    if is_description() {
        return Place::Aside(DESCRIPTION.into());
    }
    let text = candidate.text.replace([' ', '_', '{', '}'], "");
    let (left, right) = text.split_once('=').unwrap_or_default();
    match ends_of(candidate, "which cannot be read") {
        _ if left.rsplit(')').next().is_some_and(|left| left.starts_with('S') && left[1..].parse::<u32>().is_ok())
            && right.starts_with('(') =>
        {
            Place::Aside(DESCRIPTION.into())
        }
        _ if (left.ends_with(['i', 'j']) && right.starts_with(|c: char| c.is_ascii_digit()))
            || (left.ends_with("i(t)") && right.contains('∑')) =>
        {
            Place::Aside("it explains a notation".into())
        }
        Some(ends) if !left.contains("(t)") && !left.contains("(k)") => (*candidate = ends, Place::Published).1,
        _ => Place::Unread(reason),
    }
}

/// Adds the lines of a diagram. Without arrows, lists of states serve only a paper that has no relations.
fn add_drawing(candidates: &mut Vec<Candidate>, places: &mut Vec<Place>, drawing: Vec<Candidate>, has_relations: bool) {
    let has_arrows = drawing.iter().any(|line| line.text.contains('→'));
    let is_needed = has_arrows || !has_relations;
    let has_list = drawing.iter().any(|line| line.text.starts_with("Regenerative"));
    for place in places.iter_mut().filter(|place| has_arrows && **place == Place::Aside(DESCRIPTION.into())) {
        *place = Place::Diagram;
    }
    for line in drawing {
        let document = read_back(&line.text).1;
        let names = document.labels.iter().flat_map(|label| &label.sides);
        let is_of_kernel = names.clone().any(|side| {
            side.any(&|node| node.head().is_some_and(|name| name.stem != "μ" && !states_of(name).is_empty()))
        });
        let problems = document.labels.iter().flat_map(|label| &label.problems).chain(&document.chart.problems);
        places.push(match problems.into_iter().find(|problem| problem.is_error) {
            Some(problem) => Place::Unread(problem.message()),
            None if is_of_kernel => Place::Aside("its label is an entry of the kernel, and no rate".into()),
            None if !is_needed => Place::Aside("the relations are given, and the arrows are not".into()),
            None if has_list && line.text.starts_with("Non-") => {
                Place::Aside("the regenerative states are listed".into())
            }
            None => Place::Diagram,
        });
        candidates.push(line);
    }
}

/// The place of each candidate. Some lose the middle of their chain, and the lines of the drawing join them.
pub(super) fn sort(candidates: &mut Vec<Candidate>, drawing: Vec<Candidate>) -> Vec<Place> {
    let mut places: Vec<Place> = candidates.iter_mut().map(first_place).collect();

    let arrows = drawing.iter().filter(|line| line.text.contains('→')).map(|line| line.text.as_str());
    let readable = lines(candidates, |i| places[i] == Place::Published);
    let (tree, document) = read_back(&arrows.fold(readable, |text, arrow| text + "\n" + arrow));
    let source = &tree.source;
    for problem in document.problems.iter().filter(|problem| problem.is_error) {
        if let Some(place) = problem.span().and_then(|span| places.get_mut(source.line(span) - 1)) {
            *place = Place::Unread(problem.message());
        }
    }
    let mut statements: Vec<(usize, &Statement)> =
        document.statements.iter().map(|statement| (source.line(statement.span) - 1, statement)).collect();
    statements.retain(|pair| pair.0 < candidates.len());
    for instances in statements.chunk_by(|a, b| a.1.span == b.1.span) {
        candidates[instances[0].0].count = instances.len();
    }
    statements.dedup_by_key(|pair| pair.0);
    let densities = statements.iter().filter_map(|(_, statement)| {
        statement
            .sides
            .first()
            .filter(|left| is_transition(left) && left.as_call().is_some_and(|(name, _)| name.stars == 0))?
            .head()
    });
    let drawn = document
        .chart
        .arrows
        .iter()
        .filter_map(|arrow| if let Key::Number(state) = arrow.ends[0].key { Some(state) } else { None });
    let mut sorter = Sorter {
        families: relation_families(&statements.iter().map(|pair| pair.1).collect::<Vec<_>>()),
        states_with_kernel: densities.flat_map(states_of).chain(drawn).collect(),
        defined: Map::default(),
    };
    let mut relations = Set::default();
    let mut markov = if sorter.families.is_empty() { super::markov::places(&statements) } else { Map::default() };
    relations.extend(markov.iter().filter(|own| *own.1 == Place::Relation).map(|own| *own.0));
    for (i, statement) in &statements {
        places[*i] = match statement.problems.iter().find(|problem| problem.is_error) {
            Some(problem) => Place::Unread(problem.message()),
            None => markov.remove(i).unwrap_or_else(|| sorter.place(statement, &candidates[*i])),
        };
        if places[*i] == Place::Published
            && sorter.is_profit(statement)
            && let Some(ends) = ends_of(&candidates[*i], "which the model does not need")
        {
            (candidates[*i], places[*i]) = (ends, Place::Measure);
        }
        relations.extend(
            (places[*i] == Place::Relation && statement.sides.first().is_some_and(|left| sorter.is_unknown(left)))
                .then_some(*i),
        );
    }
    drop_unused(&statements, &document, &mut places);
    add_drawing(candidates, &mut places, drawing, !sorter.families.is_empty());
    relations.extend((0..places.len()).filter(|i| places[*i] == Place::Diagram));
    isolate_mistakes(candidates, &relations, &mut places);
    places
}
