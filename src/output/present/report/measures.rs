//! A report's section on each measure: its relations, their solution, and the limit.

use super::writer::Writer;
use crate::engine::solve::{Closed, Derivation, Remark, Solution, Working};
use crate::math::algebra::Expr;
use crate::math::names::{Name, Part, Role};
use crate::math::notation::Math;
use crate::model::{Reading, Row, Shape, System};
use crate::output::present::relations::relations;
use crate::output::present::{Prose, derivation, legend, meanings, prose};

/// Beyond these, a determinant or its expansion takes more room than it explains.
const LARGEST_DETERMINANT: usize = 6;
const LONGEST_EXPANSION: usize = 120;

/// Whether two systems differ in nothing but their forcing terms.
fn has_same_steps(a: &System, b: &System) -> bool {
    let steps = |row: &Row| {
        (
            row.state,
            row.steps
                .iter()
                .map(|step| (step.transition.clone(), step.continues, step.count.clone()))
                .collect::<crate::math::algebra::Set<_>>(),
        )
    };
    a.shape == b.shape && a.rows.iter().map(steps).eq(b.rows.iter().map(steps))
}

/// The one letter of a system's forcing terms, if each is that letter with its state for an index.
fn forcing_letter(system: &System) -> Option<Name> {
    let mut forced = system.rows.iter().filter(|row| !row.forcing.is_zero()).peekable();
    let letter = forced.peek()?.forcing.name()?.clone();
    forced
        .all(|row| {
            row.forcing.name().is_some_and(|name| {
                name.stem == letter.stem && name.label == letter.label && name.number() == Some(row.state)
            })
        })
        .then(|| Name { index: "i".into(), ..letter })
}

/// What a section has shown, for later ones to refer to.
struct Shown {
    system: usize,
    relations: usize,
    is_derived: bool,
}

impl Writer<'_> {
    fn heading_of(&self, name: &Name) -> Prose {
        match meanings::of_measure(self.model, name).filter(|words| *words != name.stem) {
            Some(words) if *name == Name::mean_life() => words.into(),
            Some(words) => prose![words, ", ", name.clone()],
            None if name.stem.chars().count() > 3 && name.index.is_empty() => name.stem.to_string().into(),
            None => prose!["The measure ", name.clone()],
        }
    }

    /// Says what a system's unknown is, and gives the number of its relations.
    fn relations(&mut self, closed: &Closed, reading: Reading, before: &[Shown]) -> usize {
        let model = self.model;
        let (system, i) = (&model.systems[reading.system], || Math::letter("i"));
        let unknown = self.timed(Name { index: "i".into(), ..system.unknown(system.first) });
        let time = self.notation.math(&Expr::time());
        let event = match system.family.stem.as_str() {
            _ if meanings::is_availability(&closed.name) => "the system is up",
            "B" => "the server is busy",
            _ => "the system is in one of the states that this measure counts",
        };
        let meaning = match system.shape {
            Shape::Passage => prose!["the distribution function of the time to system failure"],
            Shape::Reliability => prose!["the probability of no system failure up to time ", time],
            Shape::Steady => prose![format!("the probability that {event} at time "), time],
            Shape::Count => prose![
                format!(
                    "the expected number of {} up to time ",
                    if matches!(system.family.stem.as_str(), "V" | "N") { "visits" } else { "events" }
                ),
                time
            ],
        };
        self.say(prose![
            "Let ",
            unknown.clone(),
            " be ",
            meaning,
            ", given that the system enters regenerative state ",
            i(),
            " at time 0."
        ]);
        let letter = forcing_letter(system);
        let names = system
            .rows
            .iter()
            .flat_map(|row| row.forcing.named_nodes())
            .filter_map(|node| node.as_apply())
            .map(|own| own.0)
            .filter(|name| name.is_forcing());
        let forcing: Vec<(Expr, Expr)> = names
            .filter_map(|name| {
                Some((Expr::apply(name.clone(), Expr::time()), model.kernel.given.functions.get(name)?.value.clone()))
            })
            .collect();
        let role = letter.clone().map(|letter| {
            prose!["Let ", self.timed(letter), " be the part of it that comes before the next regeneration"]
        });
        if self.define(role.clone().map_or_else(|| "Let".into(), |role| prose![role, ":"]), &forcing).is_none()
            && let Some(role) = role
        {
            self.say(prose![role, "."]);
        }
        let twin = before.iter().find_map(|own| {
            Some((
                own,
                forcing_letter(&model.systems[own.system])
                    .filter(|_| has_same_steps(&model.systems[own.system], system))?,
            ))
        });
        if let (Some((twin, theirs)), Some(letter)) = (twin, letter) {
            let unforced: Vec<String> =
                system.rows.iter().filter(|row| row.forcing.is_zero()).map(|row| row.state.to_string()).collect();
            let zeros = (!unforced.is_empty())
                .then(|| prose![", where ", self.timed(letter.clone()), " = 0 for ", i(), " = ", unforced.join(", ")]);
            self.say(prose![
                "Then the ",
                unknown,
                " satisfy the relations ",
                Prose::reference(twin.relations),
                " with ",
                self.timed(letter),
                " in place of ",
                self.timed(theirs),
                zeros.unwrap_or_default(),
                "."
            ]);
            return twin.relations;
        }
        self.say("Then");
        self.display(&relations(system, &model.kernel).collect::<Vec<_>>(), false)
    }

    /// The transform as a quotient of determinants, as far as those are short.
    fn solution_by_cramer(&mut self, derivation: &Derivation, relations: usize) {
        let is_limit = |line: &&Working| matches!(line, Working::Remark(remark) if !matches!(remark, Remark::Cramer { .. } | Remark::Expanding));
        let lines = derivation.lines.iter().skip_while(|line| !matches!(line, Working::Remark(Remark::Cramer { .. })));
        let lines: Vec<&Working> =
            lines.take_while(|line| !is_limit(line)).filter(|line| !matches!(line, Working::Remark(_))).collect();
        let is_side = |left: &Expr| {
            left.name().is_some_and(|name| matches!(name.role, Role::Part(Part::Numerator | Part::Denominator)))
        };
        let expansions = || {
            lines
                .iter()
                .skip(1)
                .filter_map(|line| if let Working::Equation(left, right) = line { Some((left, right)) } else { None })
        };
        let is_short = expansions().all(|own| is_side(own.0))
            && expansions().map(|own| own.1.length()).sum::<usize>() <= LONGEST_EXPANSION;
        let is_printed = |line: &&&Working| match line {
            Working::Determinant(_, rows) => rows.len() <= LARGEST_DETERMINANT,
            _ => is_short,
        };
        let sides: Vec<_> = lines.iter().skip(1).filter(is_printed).collect();
        let kind = match () {
            _ if self.notation.is_discrete => "generating functions",
            _ if self.model.systems[derivation.reading.system].shape.is_cumulative() => "Laplace–Stieltjes transforms",
            _ => "Laplace transforms",
        };
        let opening = prose![format!("Taking {kind} turns "), Prose::reference(relations), " into linear equations"];
        if sides.is_empty() {
            return self
                .say(prose![opening, ", and Cramer's rule gives their solution as a quotient of two determinants."]);
        }
        self.say(prose![opening, ". Cramer's rule gives"]);
        self.display(
            &sides
                .into_iter()
                .chain(lines.first())
                .map(|line| derivation::block(line, self.notation))
                .collect::<Vec<_>>(),
            false,
        );
    }

    /// Defines the names in a closed form that are new, and tells whether there were any.
    fn parts_of(&mut self, solution: &Solution, closed: &Closed) -> bool {
        let is_part = |pair: &(Expr, Expr)| solution.definitions.contains(pair);
        self.define("With", &solution.needed_by(&closed.fraction).into_iter().filter(is_part).collect::<Vec<_>>())
            .is_some()
    }

    /// Displays a closed form after its parts. `words` start with a small letter.
    pub fn conclude(&mut self, words: Prose, solution: &Solution, closed: &Closed, middle: Option<Math>) -> usize {
        let has_parts = self.parts_of(solution, closed);
        self.say(if has_parts { words } else { words.capitalised() });
        self.closed_form(solution, closed, middle)
    }

    /// `general` has the measures in the transforms of the laws.
    pub fn measures(&mut self, solution: &Solution, general: Option<&Solution>) {
        let mut shown: Vec<Shown> = Vec::new();
        for closed in &solution.measures {
            self.fraction += 1;
            self.section(self.heading_of(&closed.name));
            let Some(reading) = closed.reading else {
                let number = self.conclude(
                    if closed.name.role == Role::Profit {
                        "the profit per unit of time in the long run is"
                    } else {
                        "the measure is defined by"
                    }
                    .into(),
                    solution,
                    closed,
                    None,
                );
                self.defined.insert(closed.left.clone(), number);
                continue;
            };
            let known = shown.iter().find(|own| own.system == reading.system).map(|own| own.relations);
            let relations = known.unwrap_or_else(|| self.relations(closed, reading, &shown));
            let shape = self.model.systems[reading.system].shape;
            let like = shown
                .iter()
                .find(|own| {
                    own.is_derived
                        && self.model.systems[own.system].shape.is_time_to_failure() == shape.is_time_to_failure()
                })
                .map(|own| own.relations);
            let steps = solution.steps.iter().find(|own| own.measure == closed.name);
            match (like, steps) {
                (None, Some(steps)) => self.solution_by_cramer(steps, relations),
                _ if known.is_some() => {
                    self.say(prose!["This measure too follows from ", Prose::reference(relations), "."])
                }
                _ => self.say("They are solved in the same way."),
            }
            let has_remark = |wanted: fn(&Remark) -> bool| {
                steps
                    .iter()
                    .flat_map(|own| &own.lines)
                    .any(|line| matches!(line, Working::Remark(remark) if wanted(remark)))
            };
            if has_remark(|remark| matches!(remark, Remark::NeverFails)) {
                self.say("The system can reach states from which it never fails.");
            } else if has_remark(|remark| matches!(remark, Remark::SeveralClasses)) {
                self.say("The system can settle in states that it never leaves, and each closed set of those is weighted by the probability of ending there.");
            } else if like.is_none() && has_remark(|remark| matches!(remark, Remark::Derivative(_))) {
                self.say(prose!["The limit below has the form 0/0 and is taken by L'Hôpital's rule."]);
            }
            let words = if shape.is_time_to_failure() { "the mean time is" } else { "the value in the long run is" };
            let in_relations = crate::model::Model { diagram: None, ..self.model.clone() };
            let number = self.conclude(words.into(), solution, closed, Some(legend::limit_of(&in_relations, reading)));
            self.defined.insert(closed.left.clone(), number);
            shown.push(Shown { system: reading.system, relations, is_derived: like.is_none() });
            let is_open =
                |formula: &Expr| formula.named_nodes().iter().any(|node| node.name().is_some_and(Name::is_of_kernel));
            if let Some(general) = general
                && let Some(own) = general.measures.iter().find(|own| own.name == closed.name)
                && !own.fraction.iter().chain(general.needed_by(&own.fraction).iter().map(|pair| &pair.0)).any(is_open)
            {
                self.fraction += usize::from(own.titles.iter().any(Option::is_some));
                self.conclude("the same in the transforms of the distributions is".into(), general, own, None);
            }
        }
    }

    pub fn measures_in_rates(&mut self, solution: &Solution) {
        self.section("Measures of the system");
        self.say("The equations of the states are solved through their transforms.");
        for closed in &solution.measures {
            self.fraction += usize::from(closed.titles.iter().any(Option::is_some));
            let meaning = meanings::of_measure(self.model, &closed.name)
                .filter(|words| words != "Share of time")
                .map(|words| words.to_lowercase());
            self.conclude(
                format!("the {} is", meaning.as_deref().unwrap_or("value in the long run")).into(),
                solution,
                closed,
                None,
            );
        }
    }
}
