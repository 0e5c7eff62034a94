use super::input::Input;
use super::output::{Answer, Stop};
use super::search::{Case, Format, Question};
use crate::numbers::Value;
use crate::render::json;
use crate::study::Optimum;
use serde_json::json;

/// Find the value of a parameter at which a measure is greatest or least
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("goal").required(true), after_help = "Example:\n  sojourn optimize age.model --maximize A0 --vary T=1:200")]
pub struct Optimize {
    /// The measure to make greatest
    #[arg(long, value_name = "M", group = "goal")]
    maximize: Option<String>,
    /// The measure to make least
    #[arg(long, value_name = "M", group = "goal")]
    minimize: Option<String>,
    /// The range to search, as x=FROM:TO; a further --vary y=A,B gives one result for each value
    #[arg(long, value_name = "X=FROM:TO", required = true)]
    vary: Vec<String>,
    /// How the result is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Optimize {
    pub fn run(&self) -> Result<Answer, Stop> {
        let (sign, word) = if self.maximize.is_some() { (1.0, "greatest") } else { (-1.0, "least") };
        let question = Question::read(
            &self.input,
            &self.vary,
            self.maximize.as_ref().or(self.minimize.as_ref()).map_or("", String::as_str),
        )?;
        let cases = question.answer(|search, others, tick| search.optimum(others, sign, tick))?;
        let (measure, parameter) = (&question.measure, &question.parameter);
        let line = |case: &Case<Optimum>| match &case.result {
            Optimum { value, is_constant: true, .. } => {
                format!("{}{measure} is {value} for all {}\n", case.opening(), question.range())
            }
            Optimum { at, value, is_on_boundary, .. } => {
                let remark = if *is_on_boundary {
                    ". This is on the boundary of the range; a wider one may do better"
                } else {
                    ""
                };
                format!(
                    "{}{measure} is {word} at {parameter} = {:.8}, where it is {value}{remark}\n",
                    case.opening(),
                    Value::new(*at, 0.0)
                )
            }
        };
        let fields = |best: &Optimum| json!({"at": {parameter.ascii(): best.at}, "value": json::number(&best.value), "on_boundary": best.is_on_boundary});
        Ok(Answer::from(match self.format {
            Format::Text => cases.iter().map(line).collect::<String>(),
            Format::Json => {
                let best = cases
                    .iter()
                    .rev()
                    .max_by(|a, b| (sign * a.result.value.to_f64()).total_cmp(&(sign * b.result.value.to_f64())));
                let mut all = best.map(|case| case.json(fields(&case.result))).unwrap_or_default();
                all["results"] = cases.iter().map(|case| case.json(fields(&case.result))).collect();
                json::text(&all)
            }
        }))
    }
}
