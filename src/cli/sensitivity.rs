use super::eval::values_of;
use super::input::Input;
use super::output::{Answer, Stop};
use super::vary::Progress;
use crate::diagnostic::{Diagnostic, Doubtful, Outcome};
use crate::model::Measure;
use crate::names::Name;
use crate::notation::{Math, Prose, Table};
use crate::numbers::Value;
use crate::render::grid::Format;
use crate::render::{json, latex, text};
use crate::study::{Sensitivity, sensitivities};
use crate::work::on_all_cores;
use serde_json::json;

/// Rank the parameters by their effect on each measure
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sojourn sensitivity cold.model --measure MTSF")]
pub struct SensitivityCommand {
    /// How the result is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

fn table(
    ranked: &[(&Name, Vec<(&Name, &Sensitivity)>)],
    name: fn(&Name) -> Prose,
    number: fn(&Value) -> Prose,
) -> Table {
    let rows = ranked.iter().flat_map(|(measure, entries)| {
        entries.iter().map(|(parameter, found)| {
            vec![name(measure), name(parameter), number(&found.derivative), number(&found.elasticity)]
        })
    });
    Table { header: ["measure", "parameter", "derivative", "elasticity"].map(Prose::from).into(), rows: rows.collect() }
}

impl SensitivityCommand {
    pub fn run(&self) -> Result<Answer, Stop> {
        let loaded = self.input.load()?;
        let values = values_of(&loaded, false)?.0;
        let (finite, infinite): (Vec<_>, Vec<_>) = values.into_iter().partition(|(_, value)| value.is_finite());
        let mut warnings: Vec<Diagnostic> = infinite
            .iter()
            .map(|(measure, _)| Diagnostic::from(Doubtful::InfiniteMeasure { measure: measure.name.clone() }))
            .collect();
        let measures: Vec<Measure> = finite.into_iter().map(|pair| pair.0.clone()).collect();
        let (parameters, model, limits) =
            (loaded.manuscript.model.parameters(&measures), &loaded.manuscript.model, &loaded.limits);
        let progress = Progress::new(parameters.len());
        let found = loaded.placed(
            on_all_cores(&parameters, |parameter| {
                (sensitivities(model, &measures, parameter, limits), progress.tick(1)).0
            })
            .into_iter()
            .collect::<Outcome<Vec<_>>>(),
        )?;
        drop(progress);
        let refusals =
            parameters.iter().zip(&found).filter_map(|(parameter, found)| Some((parameter, found.as_ref().err()?)));
        warnings.extend(refusals.map(|(parameter, cause)| {
            Diagnostic::from(Doubtful::TiedParameter { parameter: parameter.clone(), cause: cause.clone() })
        }));
        loaded.warn(&warnings);
        let rank = |(i, measure): (usize, _)| {
            let mut entries: Vec<(&Name, &Sensitivity)> = parameters
                .iter()
                .zip(&found)
                .filter_map(|(parameter, found)| Some((parameter.name()?, found.as_ref().ok()?[i].as_ref()?)))
                .collect();
            entries.sort_by(|a, b| b.1.elasticity.to_f64().abs().total_cmp(&a.1.elasticity.to_f64().abs()));
            (measure, entries)
        };
        let ranked: Vec<(&Name, Vec<_>)> = measures.iter().map(|measure| &measure.name).enumerate().map(rank).collect();
        let shown = |name: &Name| name.clone().into();
        Ok(Answer::from(match self.format {
            Format::Text => text::table(&table(&ranked, shown, |value| value.text(10).into())),
            Format::Latex => {
                latex::table(&table(&ranked, shown, |value| Math::Number(value.text(8)).into()), "tabular")
            }
            Format::Csv => {
                let cells = table(&ranked, |name| name.ascii().into(), |value| value.full_text().into());
                std::iter::once(&cells.header)
                    .chain(&cells.rows)
                    .map(|row| format!("{}\n", Prose::joined(row.clone(), ",")))
                    .collect()
            }
            Format::Json => {
                let entry = |(parameter, found): &(&Name, &Sensitivity)| {
                    (
                        parameter.ascii(),
                        json!({"derivative": json::number(&found.derivative), "elasticity": json::number(&found.elasticity), "digits": found.derivative.digits()}),
                    )
                };
                let measures = ranked.iter().map(|(measure, entries)| {
                    (measure.ascii(), entries.iter().map(entry).collect::<serde_json::Map<_, _>>().into())
                });
                json::text(&json!({"measures": measures.collect::<serde_json::Map<_, _>>()}))
            }
        }))
    }
}
