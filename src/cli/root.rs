use super::input::Input;
use super::output::{Answer, Stop};
use super::search::{Case, Format, Question};
use super::vary::number;
use crate::diagnostic::{Diagnostic, Refused};
use crate::numbers::Value;
use crate::render::json;
use crate::study::Crossing;
use serde_json::json;

/// Find the cut-off points at which a measure crosses zero or another level
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sojourn root cold.model --measure Profit --vary lambda=0.001:0.5 --vary alpha=0.5,1"
)]
pub struct Root {
    /// The range to search, as x=FROM:TO; a further --vary y=A,B gives one result for each value
    #[arg(long, value_name = "X=FROM:TO", required = true)]
    vary: Vec<String>,
    /// The level to cross
    #[arg(long, value_name = "V", default_value = "0", allow_hyphen_values = true)]
    equals: String,
    /// How the result is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Root {
    pub fn run(&self) -> Result<Answer, Stop> {
        let [measure] = &self.input.measure[..] else {
            return Err(Diagnostic::from(Refused::NotOneMeasure).into());
        };
        let (level, question) = (number(&self.equals)?, Question::read(&self.input, &self.vary, measure)?);
        let cases = question.answer(|search, others, tick| search.crossings(others, &level, tick))?;
        let (measure, parameter, shown) = (&question.measure, &question.parameter, Value::rational(&level));
        let side = |is_positive: bool| match (level.is_zero(), is_positive) {
            (true, true) => "positive".to_owned(),
            (true, false) => "negative".to_owned(),
            (false, true) => format!("over {shown}"),
            (false, false) => format!("under {shown}"),
        };
        let lines = |case: &Case<(Vec<Crossing>, f64)>| match &case.result {
            (crossings, sign) if crossings.is_empty() => {
                let state = if *sign == 0.0 { format!("equal to {shown}") } else { side(*sign > 0.0) };
                format!("{}no crossing: {measure} is {state} for {}\n", case.opening(), question.range())
            }
            (crossings, _) => {
                let line = |crossing: &Crossing| {
                    let (at, below, above) = (
                        Value::new(crossing.at, 0.0),
                        side(crossing.is_positive_below),
                        side(!crossing.is_positive_below),
                    );
                    format!(
                        "{}{measure} crosses {shown} at {parameter} = {at:.10}: it is {below} below that, and {above} above\n",
                        case.opening()
                    )
                };
                crossings.iter().map(line).collect()
            }
        };
        let fields = |crossings: &mut dyn Iterator<Item = &Crossing>| {
            let (roots, sides): (Vec<f64>, Vec<&str>) = crossings
                .map(|crossing| (crossing.at, if crossing.is_positive_below { "below" } else { "above" }))
                .unzip();
            json!({"roots": roots, "positive": sides})
        };
        Ok(Answer::from(match self.format {
            Format::Text => cases.iter().map(lines).collect::<String>(),
            Format::Json => {
                let mut all = fields(&mut cases.iter().flat_map(|case| &case.result.0));
                all["results"] = cases.iter().map(|case| case.json(fields(&mut case.result.0.iter()))).collect();
                json::text(&all)
            }
        }))
    }
}
