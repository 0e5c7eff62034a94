//! The command line. Only this module prints or touches files.

mod check;
mod curve;
mod eval;
mod example;
mod extract;
mod input;
mod optimize;
mod output;
mod report;
mod root;
mod search;
mod sensitivity;
mod solve;
mod sweep;
mod vary;

use clap::{CommandFactory, Parser, Subcommand};
use output::{Answer, Stop};
use std::path::PathBuf;
use std::process::ExitCode;

/// Solves the recursive relations of the regenerative point technique: MTSF, availability, busy period, visits and
/// profit, in closed form and in numbers.
#[derive(Parser)]
#[command(
    name = "sojourn",
    version,
    after_help = "Example:\n  sojourn example cold-standby -o cold.model\n  sojourn solve cold.model"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Write the result to this file, in UTF-8, and not to the screen
    #[arg(short, long, global = true, value_name = "OUT", display_order = 50)]
    output: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Eval(eval::Eval),
    Check(check::Check),
    Sweep(sweep::Sweep),
    Root(root::Root),
    Optimize(optimize::Optimize),
    Curve(curve::CurveCommand),
    Sensitivity(sensitivity::SensitivityCommand),
    Report(report::Report),
    Extract(extract::Extract),
    Example(example::Example),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  sojourn completions powershell -o sojourn.ps1")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn answer(cli: &Cli) -> Result<Answer, Stop> {
    match &cli.command {
        Command::Solve(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Sweep(command) => command.run(),
        Command::Root(command) => command.run(),
        Command::Optimize(command) => command.run(),
        Command::Curve(command) => command.run(),
        Command::Sensitivity(command) => command.run(),
        Command::Report(command) => command.run(cli.output.as_deref()),
        Command::Extract(command) => command.run(),
        Command::Example(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "sojourn", &mut script);
            Ok(String::from_utf8_lossy(&script).into_owned().into())
        }
    }
}

/// Runs the program on its own arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    match answer(&cli).and_then(|answer| output::deliver(answer, cli.output.as_deref())) {
        Ok(status) => ExitCode::from(status),
        Err(Stop(message)) => {
            output::tell(&message);
            ExitCode::from(2)
        }
    }
}
