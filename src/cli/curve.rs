use super::input::Input;
use super::output::{Answer, Stop, save};
use super::sweep::plot_format;
use super::vary::{Progress, Values, Varied, combination, count_within};
use crate::algebra::{Expr, Rational};
use crate::diagnostic::{Diagnostic, Outcome, Refused};
use crate::evaluate::validate_at;
use crate::notation::{Math, Notation, prose};
use crate::numbers::Value;
use crate::render::grid::{Format, Grid};
use crate::render::plot;
use crate::study::{Curve, curves};
use crate::validate::circular_measures;
use std::path::PathBuf;

/// Give the reliability R(t), the availability A0(t) and the other families in time
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sojourn curve cold.model --measure R --at 0:10000:51 --vary lambda=0.01,0.02 --plot r.svg"
)]
pub struct CurveCommand {
    /// The times: FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C
    #[arg(long, value_name = "TIMES", allow_hyphen_values = true)]
    at: String,
    /// Give totals over (0, t], such as the up time; visits and profit are totals in any case
    #[arg(long)]
    cumulative: bool,
    /// A parameter and its values, each for a line of its own; may be repeated
    #[arg(long, value_name = "X=VALUES")]
    vary: Vec<String>,
    /// Also draw the curves, in a .svg file or as pgfplots in a .tex file
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
    /// How the table is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl CurveCommand {
    pub fn run(&self) -> Result<Answer, Stop> {
        let (draw, at) = (self.plot.as_deref().map(plot_format).transpose()?, Values::read(&self.at)?);
        let (mut loaded, varied) = Varied::read(&self.input, &self.vary, &[])?;
        let is_asked = !self.input.measure.is_empty();
        // Circular measures must be reported before their formulas are followed.
        let is_sound = circular_measures(&loaded.manuscript.model).is_empty();
        let names = if is_asked || !is_sound {
            self.input.measure.clone()
        } else {
            Curve::usual_names(&loaded.manuscript.model)
        };
        let chosen = names
            .iter()
            .filter(|_| is_sound)
            .map(|name| Curve::named(&loaded.manuscript, name, self.cumulative))
            .collect::<Outcome<Vec<_>>>();
        let measures = chosen
            .as_ref()
            .ok()
            .filter(|_| is_asked && is_sound)
            .map(|chosen| chosen.iter().map(|curve| curve.measure.clone()).collect());
        loaded.accept_chosen(measures, &varied.parameters)?;
        let (mut chosen, model) = (loaded.placed(chosen)?, &loaded.manuscript.model);
        let combinations = count_within(varied.values.iter().map(Values::len), &loaded.limits)?;
        let count = count_within([at.len(), combinations].into_iter(), &loaded.limits)?;
        let notation = Notation::new(model.kernel.time.is_discrete());
        let rounds = notation.is_discrete && at.is_log();
        let times: Vec<Rational> =
            (0..at.len()).map(|i| if rounds { at.get(i).round().into() } else { at.get(i) }).collect();
        if times.iter().any(|time| {
            *time < Rational::ZERO || (!time.is_zero() && !(1e-100..1e100).contains(&time.to_f64().value()))
        }) {
            return Err(Diagnostic::from(Refused::TimeOutOfRange).into());
        }
        let point_of = |i: usize| {
            varied
                .parameters
                .iter()
                .cloned()
                .zip(combination(&varied.values, i).into_iter().map(Expr::number))
                .collect::<Vec<_>>()
        };
        if !is_asked && chosen.len() > 1 {
            let lacks = |curve: &Curve| {
                curves(model, std::slice::from_ref(curve), &[], &point_of(0), &loaded.limits, &|_| {}).err().filter(
                    |error| {
                        matches!(
                            error.problem,
                            crate::diagnostic::Problem::Unsolvable(crate::diagnostic::Unsolvable::MissingValues { .. })
                        )
                    },
                )
            };
            let warnings: Vec<Diagnostic> = chosen.iter().filter_map(lacks).map(|error| error.as_warning()).collect();
            if warnings.len() < chosen.len() {
                chosen.retain(|curve| lacks(curve).is_none());
                loaded.warn(&warnings);
            }
        }

        let progress = Progress::new(count * chosen.iter().map(Curve::signal_count).sum::<usize>());
        let mut rows = Vec::new();
        for point in (0..combinations).map(point_of) {
            let values = match validate_at(model, &loaded.measures, &point) {
                Ok(()) => Ok(loaded
                    .placed(curves(model, &chosen, &times, &point, &loaded.limits, &|done| progress.tick(done)))?),
                Err(error) => Err(error),
            };
            for (i, time) in times.iter().enumerate() {
                let inputs = std::iter::once(time)
                    .chain(point.iter().filter_map(|pair| pair.1.as_number()))
                    .map(Value::rational)
                    .collect();
                rows.push((
                    inputs,
                    values
                        .as_ref()
                        .map(|values| values.iter().map(|curve| curve[i].clone()).collect())
                        .map_err(Diagnostic::clone),
                ));
            }
        }
        drop(progress);
        let heading = |curve: &Curve| match curve.is_total {
            true => prose![curve.name.clone(), " in (0, ", notation.time(), "]"],
            false => Math::call(curve.name.clone(), notation.time().into()).into(),
        };
        let outputs = chosen.iter().map(|curve| (curve.name.clone(), heading(curve))).collect();
        // JSON and CSV call the time t in every model.
        let time = if matches!(self.format, Format::Json | Format::Csv) {
            Notation::default().time()
        } else {
            notation.time()
        };
        let mut grid = Grid { inputs: [vec![notation.time()], varied.names()].concat(), outputs, rows, digits: 8 };
        if let Some((path, draw)) = self.plot.as_ref().zip(draw) {
            save(path, &draw(&plot::panels(&grid, 1, at.is_log())?))?;
        }
        grid.inputs[0] = time;
        Ok(grid.written(self.format).into())
    }
}
