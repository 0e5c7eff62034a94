use super::input::{Input, read_table};
use super::output::{Answer, Stop, save};
use super::vary::{Progress, Varied, combination, count_within};
use crate::algebra::{Expr, Rational};
use crate::diagnostic::{Diagnostic, Doubtful, Outcome, Refused};
use crate::evaluate::{Status, missing_values};
use crate::pipeline::Loaded;
use crate::read::{Column, spellings};
use crate::render::grid::{Format, Grid};
use crate::render::plot;
use crate::study::Study;
use crate::syntax::table::Sheet;
use std::path::{Path, PathBuf};

/// Tabulate or plot the measures against some parameters
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sojourn sweep cold.model --measure MTSF --vary lambda=0.01:0.1:10 --vary alpha=0.5,1,2 --plot mtsf.svg"
)]
pub struct Sweep {
    /// A parameter and its values: x=FROM:TO:COUNT, x=FROM:TO:COUNT:log or x=A,B,C; may be repeated
    #[arg(long, value_name = "X=VALUES", required_unless_present = "table")]
    vary: Vec<String>,
    /// A table whose rows give values to parameters that move together
    #[arg(long, value_name = "CSV", visible_alias = "rows")]
    table: Option<PathBuf>,
    /// Also draw the measures against the first parameter, in a .svg file or as pgfplots in a .tex file
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
    /// How the table is written
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

/// The function that writes a plot in the format that `path` ends in.
pub fn plot_format(path: &Path) -> Outcome<fn(&[plot::Panel]) -> String> {
    match path
        .extension()
        .map(|extension| extension.to_ascii_lowercase())
        .as_ref()
        .and_then(|extension| extension.to_str())
    {
        Some("svg") => Ok(plot::as_svg),
        Some("tex") => Ok(plot::as_pgfplots),
        _ => Err(Diagnostic::from(Refused::PlotFormat { path: path.display().to_string() })),
    }
}

/// The parameters that head a table's columns, and their values in each row.
fn rows_of(table: &Sheet, loaded: &Loaded) -> Result<(Vec<Expr>, Vec<Vec<Rational>>), Stop> {
    let columns: Vec<_> = table.header.iter().map(|heading| loaded.manuscript.column(heading)).collect();
    let used: Vec<(usize, Expr)> = columns
        .iter()
        .enumerate()
        .filter_map(
            |(i, column)| if let Some(Column::Parameter(symbol)) = column { Some((i, symbol.clone())) } else { None },
        )
        .collect();
    let parameters = loaded.manuscript.model.parameters(&loaded.manuscript.model.measures.list);

    if used.is_empty() {
        return Err(Diagnostic::from(Refused::NoParameterColumn { parameters: parameters.clone() }).into());
    }
    let unknown = table.header.iter().zip(&columns).filter(|(heading, column)| column.is_none() && !heading.is_empty());
    loaded.warn(
        &unknown
            .map(|(heading, _)| {
                Diagnostic::from(Doubtful::UnusedColumn {
                    heading: heading.to_string(),
                    parameters: parameters.clone(),
                })
            })
            .collect::<Vec<_>>(),
    );
    let cells = table.filled_down();
    let row = |row: &crate::syntax::table::Record| {
        let wrong = |cause: Diagnostic| Diagnostic::from(Refused::UnreadableCell { line: row.line, cause });
        used.iter().map(|(i, _)| Ok(table.number(&row.cells[*i]).map_err(wrong)?.value)).collect::<Outcome<Vec<_>>>()
    };
    Ok((used.iter().map(|pair| pair.1.clone()).collect(), cells.iter().map(row).collect::<Outcome<_>>()?))
}

/// The measures at every row of `rows`, with every combination of `varied` after it.
pub fn grid(
    loaded: &Loaded,
    parameters: &[Expr],
    rows: &[Vec<Rational>],
    varied: &Varied,
    are_asked: bool,
) -> Result<Grid, Stop> {
    let combinations = count_within(varied.values.iter().map(|values| values.len()), &loaded.limits)?;
    let count = count_within([rows.len(), combinations].into_iter(), &loaded.limits)?;
    let mut measures = loaded.measures.clone();
    let mut study = loaded.placed(Study::new(&loaded.manuscript.model, &measures, parameters, &loaded.limits))?;
    let statuses = study.program.statuses.clone();
    let lacking: Vec<_> = loaded
        .measures
        .iter()
        .zip(&statuses)
        .filter_map(
            |(measure, status)| if let Status::Missing(names) = status { Some((&measure.name, names)) } else { None },
        )
        .collect();
    if !lacking.is_empty() {
        let error = missing_values(&lacking, &loaded.manuscript.model);
        measures.retain(|measure| lacking.iter().all(|pair| *pair.0 != measure.name));
        if are_asked || measures.is_empty() {
            return Err(error.into());
        }
        loaded.warn(&[error.as_warning()]);
        study = loaded.placed(Study::new(&loaded.manuscript.model, &measures, parameters, &loaded.limits))?;
    }
    let progress = Progress::new(count);
    let point = |i: usize| [rows[i / combinations].clone(), combination(&varied.values, i % combinations)].concat();
    Ok(Grid {
        inputs: parameters.iter().filter_map(Expr::name).cloned().collect(),
        outputs: measures.iter().map(|measure| (measure.name.clone(), measure.name.clone().into())).collect(),
        rows: study.sweep(count, &point, &|done| progress.tick(done)),
        digits: 10,
    })
}

impl Sweep {
    pub fn run(&self) -> Result<Answer, Stop> {
        let draw = self.plot.as_deref().map(plot_format).transpose()?;
        let table = self.table.as_deref().map(|path| read_table(path, &self.input.limits.limits())).transpose()?;
        let headings: Vec<String> = table
            .iter()
            .flat_map(|table| &table.header)
            .flat_map(|heading| spellings(heading))
            .filter(|name| name.chars().count() == 1)
            .collect();
        let (mut loaded, varied) = Varied::read(&self.input, &self.vary, &headings)?;
        let (columns, rows) =
            table.as_ref().map_or(Ok((Vec::new(), vec![Vec::new()])), |table| rows_of(table, &loaded))?;
        if let Some(twice) = columns
            .iter()
            .enumerate()
            .find(|(i, column)| varied.parameters.contains(column) || columns[..*i].contains(column))
        {
            return Err(Diagnostic::from(Refused::GivenTwice { parameter: twice.1.clone() }).into());
        }
        let parameters = [columns, varied.parameters.clone()].concat();
        loaded.accept(&self.input.measure, &parameters)?;
        let grid =
            std::mem::ManuallyDrop::new(grid(&loaded, &parameters, &rows, &varied, !self.input.measure.is_empty())?);
        if let Some((path, draw)) = self.plot.as_ref().zip(draw) {
            let together = (parameters.len() - varied.parameters.len()).max(1);
            save(path, &draw(&plot::panels(&grid, together, table.is_none() && varied.values[0].is_log())?))?;
        }
        Ok(grid.written(self.format).into())
    }
}
