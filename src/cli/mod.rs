//! Flags → calls of the library → files. Only this module prints or touches files.

mod commands;
mod files;
mod flags;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Once;

use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use self::commands::Command;
use self::files::{Files, tell};
use self::flags::{extension, plot_format};
use crate::diagnostic::RequestProblem;
use crate::{Answer, Draft, Error, Format, Job, examples};

/// Takes a state diagram or the recursive relations of the regenerative point technique, and gives MTSF, availability,
/// busy period, visits and profit, in closed form and in numbers.
#[derive(Parser)]
#[command(
    name = "sojourn",
    version,
    after_help = "Example:\n  sojourn example cold-standby -o cold.model\n  sojourn solve cold.model"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Write the result to this file and not to the screen: for Word if its name ends in .docx, and else in UTF-8
    #[arg(short, long, global = true, value_name = "OUT", display_order = 50)]
    output: Option<PathBuf>,
}

/// Shows a bar on a terminal, once the work has taken a second.
fn with_progress(job: Job, work: impl FnOnce(&Job) -> Result<Answer, Error>) -> Result<Answer, Error> {
    let style = ProgressStyle::with_template("{bar:40} {percent}%, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()).with_style(style);
    let (shown, appears) = (bar.clone(), Once::new());
    let answer = work(&job.on_progress(move |done, total| {
        if shown.elapsed().as_secs() > 0 {
            appears.call_once(|| shown.set_draw_target(ProgressDrawTarget::stderr()));
            shown.set_length(total as u64);
            shown.set_position(done as u64);
        }
    }));
    bar.finish_and_clear();
    answer
}

fn example(name: Option<&str>) -> Result<String, Error> {
    let all = examples();
    let Some(wanted) = name else {
        let width = all.iter().map(|example| example.name.len()).max().unwrap_or(0);
        return Ok(all.iter().map(|example| format!("{:width$}  {}\n", example.name, example.title)).collect());
    };
    let unknown =
        || RequestProblem::NoExample { wanted: wanted.into(), known: all.iter().map(|example| example.name).collect() };
    let found = all.iter().find(|example| example.name == wanted.trim_end_matches(".model"));
    Ok(found.ok_or_else(|| Error::unplaced(unknown()))?.text.into())
}

fn report_format(format: Option<Format>, output: Option<&Path>) -> Result<Format, Error> {
    match (format, output.map(extension).as_deref()) {
        (Some(format), _) => Ok(format),
        (None, Some("html" | "htm")) => Ok(Format::Html),
        (None, Some("tex")) => Ok(Format::Latex),
        (None, Some("docx")) => Ok(Format::Docx),
        _ => Err(Error::unplaced(RequestProblem::ReportFormat)),
    }
}

fn diagram_format(format: Option<Format>, output: Option<&Path>) -> Result<Format, Error> {
    match (format, output.map(extension).as_deref()) {
        (Some(format), _) => Ok(format),
        (None, Some("svg")) => Ok(Format::Svg),
        (None, Some("png")) => Ok(Format::Png),
        (None, Some("tex" | "tikz")) => Ok(Format::Tikz),
        _ => Err(Error::unplaced(RequestProblem::DiagramFormat)),
    }
}

/// Does what the flags say, and gives the exit status.
fn run(Cli { command, output }: &Cli) -> Result<u8, Error> {
    let (files, output) = (&mut Files::default(), output.as_deref());
    let plot = match command {
        Command::Sweep { plot: Some(path), .. }
        | Command::Curve { plot: Some(path), .. }
        | Command::Compare { plot: Some(path), .. } => {
            files::keep_apart(path, output)?;
            Some((path, plot_format(path)?))
        }
        _ => None,
    };
    let (format, answer) = match command {
        Command::Solve { level, expand, staged, put, steps, format, input } => {
            let job = put.iter().fold(input.job(files, &[], &None)?, |job, value| job.put(value));
            (*format, with_progress(job.expand(*expand).staged(*staged).steps(*steps), |job| job.solve(*level))?)
        }
        Command::Compare { input, rivals, law, vary, least, digits, format, .. } => {
            // One law is compared with the file's own, and several with each other.
            let laws: Vec<Option<&String>> = (law.is_empty() || (law.len() == 1 && rivals.is_empty()))
                .then_some(None)
                .into_iter()
                .chain(law.iter().map(Some))
                .collect();
            let cases =
                std::iter::once(&input.file).chain(rivals).flat_map(|file| laws.iter().map(move |law| (file, *law)));
            let mut jobs =
                cases.map(|(file, law)| input.job_on(file, law, files, vary, &None)).collect::<Result<Vec<_>, _>>()?;
            (*format, with_progress(jobs.remove(0).least(*least).digits(digits.count), |job| job.compare(&jobs))?)
        }
        Command::Diagram { format, input } => {
            (diagram_format(*format, output)?, input.job(files, &[], &None)?.diagram()?)
        }
        Command::Transform(given) => (given.format, given.job().transform(given.at.as_deref())?),
        Command::Invert(given) => (given.format, given.job().invert(given.at.as_deref())?),
        Command::Export { to, input } => (*to, input.job(files, &[], &None)?.export()?),
        Command::Derive { diagram: true, format, input } => (*format, input.job(files, &[], &None)?.derive_diagram()?),
        Command::Derive { format, input, .. } => (*format, input.job(files, &[], &None)?.derive()?),
        Command::Simulate { seed, precision, events, at, format, input } => {
            let plan = crate::engine::simulate::Simulation {
                seed: *seed,
                precision: *precision,
                events: *events,
                times: at.clone(),
            };
            (*format, with_progress(input.job(files, &[], &None)?, |job| job.simulate(&plan))?)
        }
        Command::Eval { exact, digits, format, input } => {
            (*format, input.job(files, &[], &None)?.exact(*exact).digits(digits.count).eval()?)
        }
        Command::Check { table, format, input } => (*format, with_progress(input.job(files, &[], table)?, Job::check)?),
        Command::Sweep { vary, table, layout, format, input, .. } => {
            (*format, with_progress(layout.on(input.job(files, vary, table)?), Job::sweep)?)
        }
        Command::Root { vary, equals, format, input } => {
            let [measure] = &input.measure[..] else { return Err(Error::unplaced(RequestProblem::NotOneMeasure)) };
            (*format, with_progress(input.job(files, vary, &None)?, |job| job.root(measure, equals))?)
        }
        Command::Optimize { maximize, minimize, vary, format, input } => {
            let search = |job: &Job| match maximize {
                Some(measure) => job.maximize(measure),
                None => job.minimize(minimize.as_deref().unwrap_or_default()),
            };
            (*format, with_progress(input.job(files, vary, &None)?, search)?)
        }
        Command::Curve { layout, at, cumulative, vary, format, input, .. } => (
            *format,
            with_progress(layout.on(input.job(files, vary, &None)?).cumulative(*cumulative), |job| job.curve(at))?,
        ),
        Command::Sensitivity { digits, format, input } => {
            (*format, with_progress(input.job(files, &[], &None)?.digits(digits.count), Job::sensitivity)?)
        }
        Command::Report { digits, vary, format, input } => (
            report_format(*format, output)?,
            with_progress(input.job(files, vary, &None)?.digits(digits.count), Job::report)?,
        ),
        Command::Extract { paper, limits } => {
            let (name, bytes) = files.read(paper, &limits.limits())?;
            let draft = Draft::of(
                &Path::new(&name).file_name().unwrap_or_default().to_string_lossy(),
                &bytes,
                &limits.limits(),
            )?;
            tell(&draft.messages);
            return files.write(output, &draft.text).map(|()| 0);
        }
        Command::Example { name } => return files.write(output, &example(name.as_deref())?).map(|()| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "sojourn", &mut script);
            return files.write(output, script).map(|()| 0);
        }
    };
    // The program is about to end, and freeing a large model takes as long as solving it.
    let answer = std::mem::ManuallyDrop::new(answer);
    let messages = answer.messages();
    if !messages.is_empty() {
        tell(&(messages + "\n"));
    }
    for warning in answer.warnings_about(format) {
        tell(&format!("warning: {}\n  = help: {}\n", warning.message, warning.repair.unwrap_or_default()));
    }
    let is_for_word =
        matches!(format, Format::Text | Format::Mathml) && output.is_some_and(|path| extension(path) == "docx");
    let content = answer.bytes(if is_for_word { Format::Docx } else { format })?;
    if let Some((path, format)) = plot {
        files.write(Some(path), answer.bytes(format)?)?;
    }
    files.write(output, content)?;
    Ok(if answer.is_complete() { u8::from(!answer.all_hold()) } else { 2 })
}

/// Runs the program on its own arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run(&Cli::parse()).unwrap_or_else(|error| {
        tell(&format!("{error}\n"));
        2
    }))
}
