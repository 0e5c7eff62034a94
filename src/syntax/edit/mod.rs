//! A gesture on a model's diagram or values → the model's new text. What the gesture is not about stays as it is.

mod lists;
mod text;

use text::Text;

use crate::diagnostic::{Outcome, RequestProblem, Span};
use crate::load::Loaded;
use crate::math::algebra::Expr;
use crate::model::Standing;
use crate::output::present::Sketch;
use crate::syntax::chart::{Arrow, Chart, Key, key};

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
    loaded: &'a Loaded,
    chart: &'a Chart,
    text: Text<'a>,
}

fn key_of(state: &str) -> Outcome<Key> {
    Ok(key(one_formula(state)?).ok_or(RequestProblem::NotOneLabel)?)
}

/// Anything that would end the statement could bring further ones into the model.
fn one_formula(text: &str) -> Outcome<&str> {
    let is_end = |character: char| character.is_control() || ";#%=→:~".contains(character);
    if text.contains(is_end) || text.contains("->") { Err(RequestProblem::NotOneLabel.into()) } else { Ok(text.trim()) }
}

fn pin(state: &str, [across, down]: [f64; 2]) -> String {
    let [across, down] = [across, down].map(|at| (at.clamp(-1000.0, 1000.0) * 100.0).round() / 100.0 + 0.0);
    format!("{state} at ({across}, {down})")
}

/// The span of the number that `parameter` is given as, if it is given as one.
pub fn value_span(loaded: &Loaded, parameter: &Expr) -> Option<Span> {
    let definition = loaded.model().kernel.given.values.get(parameter).filter(|own| !own.value.has_names())?;
    let written = loaded.source.text.get(definition.span.range()).filter(|_| !definition.is_setting)?;
    let value = written.rsplit('=').next()?.trim_start();
    Some(Span { start: definition.span.end - value.len() as u32, ..definition.span })
}

impl Editor<'_> {
    /// Arrows and lists cannot be edited where equations say what they are.
    fn sketch(&self) -> Outcome<Sketch> {
        let sketch = Sketch::of(self.loaded);
        match self.chart.arrows.is_empty() && !sketch.legs.is_empty() {
            true => Err(RequestProblem::DrawnFromEquations.into()),
            false => Ok(sketch),
        }
    }

    fn place(&mut self, places: &[(String, [f64; 2])]) -> Outcome<()> {
        let mut new = Vec::new();
        for (state, at) in places {
            let own = key_of(state)?;
            match self.chart.pins.iter().rfind(|pinned| pinned.0.key == own) {
                Some((_, old)) if old == at => {}
                Some((mention, _)) => self.text.replace(self.text.through_bracket(mention.span), pin(state, *at))?,
                None => new.push(pin(state, *at)),
            }
        }
        let last = self.chart.pins.last().map(|pinned| pinned.0.span);
        new.chunks(5).for_each(|line| self.text.add_line(last, &line.join(";  ")));
        Ok(())
    }

    fn add_state(&mut self, at: [f64; 2]) -> Outcome<()> {
        let sketch = self.sketch()?;
        let is_in_words = sketch.states.iter().any(|state| state.title.is_some());
        let name = |number: usize| if is_in_words { format!("New state {}", number + 1) } else { format!("S{number}") };
        let is_free = |name: &String| sketch.states.iter().all(|state| key(&state.spelling()) != key(name));
        let state = (0..).map(name).find(is_free).unwrap_or_default();
        self.place(&[(state.clone(), at)])?;
        if self.has_list_of_up_states() { self.mark(&state, Standing::Up) } else { Ok(()) }
    }

    fn arrow(&mut self, from: &str, to: &str, labels: &str) -> Outcome<()> {
        self.sketch()?;
        let ends = [key_of(from)?, key_of(to)?];
        let is_it = |arrow: &&Arrow| arrow.ends[0].key == ends[0] && arrow.ends[1].key == ends[1];
        let arrows: Vec<String> =
            text::parts(one_formula(labels)?).into_iter().map(|label| format!("{from} → {to} : {label}")).collect();
        let mut old = self.chart.arrows.iter().filter(is_it);
        if !arrows.is_empty() {
            match old.next() {
                Some(first) => self.text.replace(first.span, arrows.join(";  "))?,
                None => self.text.add_line(self.chart.arrows.last().map(|last| last.span), &arrows.join(";  ")),
            }
        }
        old.try_for_each(|arrow| self.text.remove(arrow.span))?;
        self.unlist(&|_| false, &|own| arrows.is_empty() && own == [&ends[0], &ends[1]])
    }

    fn remove_state(&mut self, state: &str) -> Outcome<()> {
        self.sketch()?;
        let (own, chart) = (key_of(state)?, self.chart);
        let described = chart.descriptions.iter().map(|pair| &pair.0).chain(chart.pins.iter().map(|pair| &pair.0));
        for mention in described.filter(|mention| mention.key == own) {
            self.text.remove(self.text.through_bracket(mention.span))?;
        }
        for arrow in chart.arrows.iter().filter(|arrow| arrow.ends.iter().any(|end| end.key == own)) {
            self.text.remove(arrow.span)?;
        }
        self.unlist(&|key| *key == own, &|ends| ends.contains(&&own))
    }

    fn value(&mut self, name: &str, value: &str) -> Outcome<()> {
        let (parameter, value) = (self.loaded.manuscript.parameter(name)?, one_formula(value)?);
        let given = self.loaded.model().kernel.given.values.get(&parameter);
        match (value_span(self.loaded, &parameter), given) {
            (Some(span), _) => self.text.replace(span, value.into())?,
            (None, Some(_)) => return Err(RequestProblem::NotGivenAsNumber { name: name.into() }.into()),
            (None, None) => self.text.add_line(None, &format!("{parameter} = {value}")),
        }
        Ok(())
    }
}

/// The text of the file after `change`.
pub fn edited(loaded: &Loaded, change: &Change) -> Outcome<String> {
    let mut editor = Editor { loaded, chart: loaded.chart(), text: Text::new(&loaded.source) };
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
