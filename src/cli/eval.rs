use super::input::Input;
use super::output::{Answer, Stop};
use crate::diagnostic::{Diagnostic, Doubtful};
use crate::evaluate::{evaluate_measures, missing_values};
use crate::model::{Measure, Recipe};
use crate::names::{Name, Role};
use crate::notation::{Block, Math, Notation};
use crate::numbers::Value;
use crate::pipeline::Loaded;
use crate::render::{json, latex, text};
use crate::solve::reading_words;
use serde_json::json;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Latex,
    Json,
}

/// Give the measures as numbers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn eval cold.model --set \"lambda = 0.02\" --set \"g ~ Weibull(2, 2)\"")]
pub struct Eval {
    /// Give fractions, where the values are rational
    #[arg(long)]
    exact: bool,
    /// How the result is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

type Values<'a> = (Vec<(&'a Measure, Value)>, Vec<(&'a Name, Vec<Name>)>);

/// The measures that have a value, and the names that each of the others lacks. It is an error if none has one.
pub fn values_of(loaded: &Loaded, wants_exact: bool) -> Result<Values<'_>, Stop> {
    let (mut values, mut lacking) = (Vec::new(), Vec::new());
    for (measure, evaluation) in loaded.measures.iter().zip(loaded.placed(evaluate_measures(
        &loaded.manuscript.model,
        &loaded.measures,
        &[],
        wants_exact,
        &loaded.limits,
    ))?) {
        match evaluation {
            Ok(value) => values.push((measure, value)),
            Err(names) => lacking.push((&measure.name, names)),
        }
    }
    match (!lacking.is_empty()).then(|| {
        missing_values(
            &lacking.iter().map(|(name, names)| (*name, names)).collect::<Vec<_>>(),
            &loaded.manuscript.model,
        )
    }) {
        Some(error) if values.is_empty() => return Err(error.into()),
        Some(error) => loaded.warn(&[error.as_warning()]),
        None => {}
    }
    Ok((values, lacking))
}

impl Eval {
    pub fn run(&self) -> Result<Answer, Stop> {
        let loaded = self.input.load()?;
        let (model, (values, lacking)) = (&loaded.manuscript.model, values_of(&loaded, self.exact)?);
        let inexact: Vec<&Name> = values
            .iter()
            .filter(|(_, value)| self.exact && value.exact.is_none() && value.is_finite())
            .map(|pair| &pair.0.name)
            .collect();
        if !inexact.is_empty() {
            let warning = Diagnostic::from(Doubtful::NoFraction { measures: inexact.into_iter().cloned().collect() });
            loaded.warn(&[warning]);
        }
        let reading = |measure: &Measure| {
            if let Recipe::System(reading) = measure.recipe {
                Some(reading_words(model, reading).to_string())
            } else {
                None
            }
        };
        let fraction = |value: &Value| value.exact.clone().filter(|_| self.exact);
        let text = match self.format {
            Format::Text => {
                let row = |(measure, value): &(&Measure, Value)| {
                    let shown = fraction(value).map_or_else(|| value.to_string(), |exact| exact.to_string());
                    let certainty = if value.is_infinite() && measure.name.role == Role::MeanLife {
                        Some("failure is not certain".into())
                    } else {
                        value.caveat()
                    };
                    let notes: Vec<String> = certainty.into_iter().chain(reading(measure)).collect();
                    let note = if notes.is_empty() { String::new() } else { format!("# {}", notes.join("; ")) };
                    vec![format!("{} = {shown}", measure.name), note]
                };
                text::columns(&values.iter().map(row).collect::<Vec<_>>())
            }
            Format::Latex => {
                let notation = Notation::default();
                let shown = |value: &Value| {
                    fraction(value)
                        .map_or_else(|| Math::from(value), |exact| notation.math(&crate::algebra::Expr::number(*exact)))
                };
                latex::fragment(
                    &values
                        .iter()
                        .map(|(measure, value)| Block::Equation(vec![measure.name.clone().into(), shown(value)]))
                        .collect::<Vec<_>>(),
                )
            }
            Format::Json => {
                let entry = |(measure, value): &(&Measure, Value)| {
                    let exact = value.exact.as_ref().map(ToString::to_string);
                    let entry = json!({"value": json::number(value), "exact": exact, "digits": value.digits(), "infinite": value.is_infinite(), "text": value.to_string(), "reading": reading(measure)});
                    (measure.name.ascii(), entry)
                };
                let missing =
                    lacking.iter().map(|(measure, names)| (measure.ascii(), names.iter().map(Name::ascii).collect()));
                json::text(
                    &json!({"measures": values.iter().map(entry).collect::<serde_json::Map<_, _>>(), "missing": missing.collect::<serde_json::Map<_, _>>()}),
                )
            }
        };
        Ok(Answer { text, status: if lacking.is_empty() || self.input.measure.is_empty() { 0 } else { 2 } })
    }
}
