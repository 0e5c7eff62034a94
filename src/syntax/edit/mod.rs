//! A gesture on a model's diagram or values → the model's new text. What the gesture is not about stays as it is.

mod lists;
mod text;
mod values;

pub use values::statement_of;

use super::document::chart::{Arrow, Chart, Heading, Key};
use super::tree::{Dialect, Kind, Tokens, lex};
use super::{Parsed, Reading};
use crate::diagnostic::{Outcome, RequestProblem, UnitsProblem};
use crate::math::algebra::Set;
use crate::model::Standing;
use text::Text;

/// An edit of a model. States are called as the model's text would call them, and a place is a column and a row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Change {
    /// Adds an up state at a place.
    AddState([f64; 2]),
    /// Removes a state with its arrows.
    RemoveState(String),
    /// Pins states to places.
    Place(Vec<(String, [f64; 2])>),
    /// Makes a state an up state.
    MarkUp(String),
    /// Makes it a down state.
    MarkDown(String),
    /// Makes it a failed state.
    MarkFailed(String),
    /// Gives the arrow from one state to another a label, or several with commas between. The empty one removes it.
    Arrow(String, String, String),
    /// Gives a parameter a value.
    Value(String, String),
}

struct Editor<'a> {
    reading: &'a Reading,
    chart: &'a Chart,
    text: Text<'a>,
}

fn tokens_of(text: &str) -> Tokens {
    let mut tokens = Tokens::default();
    lex(&mut tokens, text, Dialect::Model);
    tokens
}

/// Anything that would end the statement could bring further ones into the model.
fn one_formula(text: &str) -> Outcome<&str> {
    let tokens = tokens_of(text);
    let is_end = |at: usize| {
        matches!(
            tokens.kind(at),
            Kind::Comment | Kind::LineEnd | Kind::RowEnd | Kind::Sign(';' | '=' | '≈' | '→' | ':' | '~')
        )
    };
    let is_one =
        !(0..tokens.len()).any(is_end) && !text.contains(|character: char| character.is_control() || character == '~');
    if is_one { Ok(text.trim()) } else { Err(RequestProblem::NotOneLabel.into()) }
}

fn key_of(state: &str) -> Outcome<Key> {
    Ok(Key::of(one_formula(state)?).ok_or(RequestProblem::NotOneLabel)?)
}

/// The labels between the commas of `text`. One between digits is part of a number.
fn labels(text: &str) -> Vec<&str> {
    let tokens = tokens_of(text);
    let is_seam = |at: &usize| {
        tokens.is(*at, ',') && [at.saturating_sub(1), at + 1].iter().any(|other| tokens.digits(*other).is_none())
    };
    let seams =
        tokens.outside_brackets(0..tokens.len()).filter(is_seam).chain([tokens.len()]).map(|at| tokens.span(at));
    let mut start = 0;
    let labels = seams.map(|seam| text[std::mem::replace(&mut start, seam.end as usize)..seam.start as usize].trim());
    labels.filter(|label| !label.is_empty()).collect()
}

fn pin(state: &str, place: [f64; 2]) -> String {
    let [across, down] = place.map(|at| (at.clamp(-1000.0, 1000.0) * 100.0).round() / 100.0 + 0.0);
    format!("{state} at ({across}, {down})")
}

impl<'a> Editor<'a> {
    /// Arrows and lists cannot be edited where equations say what they are.
    fn require_arrows(&self) -> Outcome<()> {
        let model = &self.reading.manuscript.model;
        let has_moves = model.diagram.is_some() || model.kernel.graph.transitions().next().is_some();
        if self.chart.arrows.is_empty() && has_moves { Err(RequestProblem::DrawnFromEquations.into()) } else { Ok(()) }
    }

    /// The states that have an arrow or a place.
    fn states(&self) -> Vec<&'a Key> {
        let ends = self.chart.arrows.iter().flat_map(|arrow| &arrow.ends);
        let mut seen = Set::default();
        ends.chain(self.chart.pins.iter().map(|pin| &pin.state))
            .map(|state| &state.key)
            .filter(|key| seen.insert(*key))
            .collect()
    }

    /// The file's own key for a state that a gesture spells with other capitals.
    fn known(&self, key: Key) -> Key {
        let states = self.states();
        let alike =
            states.iter().find(|known| ***known == key).or(states.iter().find(|known| known.folded() == key.folded()));
        alike.map_or(key, |known| (*known).clone())
    }

    fn place(&mut self, places: &[(String, [f64; 2])]) -> Outcome<()> {
        let mut new = Vec::new();
        for (state, at) in places {
            let key = self.known(key_of(state)?);
            match self.chart.pins.iter().rfind(|pin| pin.state.key == key) {
                Some(old) if old.content == *at => {}
                Some(old) if self.chart.pins.iter().filter(|pin| pin.span == old.span).count() == 1 => {
                    self.text.replace(old.span, pin(state, *at))?;
                }
                _ => new.push(pin(state, *at)),
            }
        }
        let last = self.chart.pins.last().map(|pin| pin.span);
        new.chunks(5).for_each(|line| self.text.add_line(last, &line.join(";  ")));
        Ok(())
    }

    fn add_state(&mut self, at: [f64; 2]) -> Outcome<()> {
        self.require_arrows()?;
        let states: Set<Key> = self.states().into_iter().map(Key::folded).collect();
        let is_in_words = states.iter().any(|state| matches!(state, Key::Words(_)));
        let name = |number: usize| if is_in_words { format!("New state {}", number + 1) } else { format!("S{number}") };
        let is_free = |name: &String| Key::of(name).is_some_and(|key| !states.contains(&key.folded()));
        let state = (0..).map(name).find(is_free).unwrap_or_default();
        self.place(&[(state.clone(), at)])?;
        if self.has_list_of_up_states() { self.mark(&state, Standing::Up) } else { Ok(()) }
    }

    /// The state that a diagram of these arrows starts in, if no line names one: the first that the file mentions.
    fn first_state(&self, arrows: &[&'a Arrow]) -> Option<&'a Key> {
        let is_drawn = |key: &Key| arrows.iter().flat_map(|arrow| &arrow.ends).any(|end| end.key == *key);
        let described = self.chart.descriptions.iter().map(|note| &note.state).filter(|state| is_drawn(&state.key));
        described
            .chain(arrows.iter().map(|arrow| &arrow.ends[0]))
            .min_by_key(|state| state.span.start)
            .map(|state| &state.key)
    }

    /// Removes some arrows. The system starts where it did, and a state that has no arrow left gets a place, without
    /// which it would vanish from the figure. `gone` is a state that is removed too.
    fn remove_arrows(&mut self, is_removed: impl Fn(&Arrow) -> bool, gone: Option<&Key>) -> Outcome<()> {
        let (chart, all) = (self.chart, self.chart.arrows.iter().collect::<Vec<_>>());
        let (removed, kept): (Vec<&Arrow>, Vec<&Arrow>) = all.iter().partition(|arrow| is_removed(arrow));
        for arrow in &removed {
            if arrow.is_ranged {
                return Err(RequestProblem::GivenByRange.into());
            }
            self.text.remove(arrow.span)?;
        }
        let has_start = chart.lists.iter().any(|list| list.heading == Heading::Initial);
        if let Some(start) = self.first_state(&all).filter(|start| !has_start && Some(*start) != gone)
            && self.first_state(&kept).is_some_and(|first| first != start)
        {
            self.text.add_line(all.last().map(|last| last.span), &format!("Initial state: {}", chart.name_of(start)));
        }
        let mentions = kept.iter().flat_map(|arrow| &arrow.ends).chain(chart.pins.iter().map(|pin| &pin.state));
        let shown: Set<&Key> = mentions.map(|state| &state.key).chain(gone).collect();
        let row = chart.pins.iter().map(|pin| pin.content[1].floor() + 1.0).fold(0.0, f64::max);
        let lone = self.states().into_iter().filter(|state| !shown.contains(state));
        self.place(
            &lone.zip(0..).map(|(state, column)| (chart.name_of(state), [f64::from(column), row])).collect::<Vec<_>>(),
        )
    }

    fn arrow(&mut self, from: &str, to: &str, new_labels: &str) -> Outcome<()> {
        self.require_arrows()?;
        let ends = [self.known(key_of(from)?), self.known(key_of(to)?)];
        let is_it = |arrow: &Arrow| arrow.ends[0].key == ends[0] && arrow.ends[1].key == ends[1];
        let labels = labels(one_formula(new_labels)?);
        if labels.is_empty() {
            return self.remove_arrows(is_it, None);
        }
        let arrows = labels.iter().map(|label| format!("{from} → {to} : {label}")).collect::<Vec<_>>().join(";  ");
        let old: Vec<&Arrow> = self.chart.arrows.iter().filter(|arrow| is_it(arrow)).collect();
        match old[..] {
            _ if old.iter().any(|arrow| arrow.is_ranged) => return Err(RequestProblem::GivenByRange.into()),
            [] => self.text.add_line(self.chart.arrows.last().map(|last| last.span), &arrows),
            [first, ref others @ ..] => {
                self.text.replace(first.span, arrows)?;
                others.iter().try_for_each(|arrow| self.text.remove(arrow.span))?;
            }
        }
        Ok(())
    }

    fn remove_state(&mut self, state: &str) -> Outcome<()> {
        self.require_arrows()?;
        let (key, chart) = (self.known(key_of(state)?), self.chart);
        let descriptions = chart.descriptions.iter().map(|note| (&note.state, note.span));
        for (_, span) in
            descriptions.chain(chart.pins.iter().map(|pin| (&pin.state, pin.span))).filter(|note| note.0.key == key)
        {
            self.text.remove(span)?;
        }
        self.remove_arrows(|arrow| arrow.ends.iter().any(|end| end.key == key), Some(&key))?;
        self.unlist(&key)
    }
}

/// The text of the file after `change`.
pub fn edited(reading: &Reading, change: &Change) -> Outcome<String> {
    let Parsed { tree, document } = reading.parsed();
    if tree.has_units && !matches!(change, Change::Place(_) | Change::Value(..)) {
        return Err(UnitsProblem::GestureOnUnits.into());
    }
    let mut editor = Editor { reading, chart: &document.chart, text: Text::new(tree) };
    match change {
        Change::AddState(at) => editor.add_state(*at),
        Change::RemoveState(state) => editor.remove_state(state),
        Change::Place(places) => editor.place(places),
        Change::MarkUp(state) => editor.mark(state, Standing::Up),
        Change::MarkDown(state) => editor.mark(state, Standing::Down),
        Change::MarkFailed(state) => editor.mark(state, Standing::Failed),
        Change::Arrow(from, to, labels) => editor.arrow(from, to, labels),
        Change::Value(name, value) => editor.value(name, value),
    }?;
    Ok(editor.text.finished())
}
