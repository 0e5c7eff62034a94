//! The commands, with their flags and their help.

use super::flags::Digits;
use super::flags::Formula;
use super::flags::Layout;
use std::path::PathBuf;

use super::flags::{Input, LimitFlags, one_of};
use crate::Format::{self, Csv, Html, Json, Latex, Mathematica, Mathml, Matlab, Maxima, Python, Text};
use crate::Level;

const TABLE_FORMATS: &[Format] = &[Text, Csv, Json, Latex];

#[derive(clap::Subcommand)]
pub enum Command {
    /// Derive the kernel and the relations of a state diagram or of a system of units, as a model file
    #[command(after_help = "Example:\n  sojourn derive diagram.model -o relations.model")]
    Derive {
        /// Give the states and the arrows instead, as text or JSON
        #[arg(long)]
        diagram: bool,
        /// How the result is written
        #[arg(long, default_value = "text", value_parser = one_of(&[Text, Latex, Mathml, Json]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Derive the measures in closed form
    #[command(after_help = "Example:\n  sojourn solve cold.model --measure MTSF --in distributions --format latex")]
    Solve {
        /// What the formulas are written in [default: probabilities, or the rates for a model in differential equations]
        #[arg(long = "in", value_name = "LEVEL")]
        level: Option<Level>,
        /// Multiply the formulas out
        #[arg(long)]
        expand: bool,
        /// Give the particular case as papers do: each p_ij and μ_i in the parameters, then the measures in those
        #[arg(long)]
        staged: bool,
        /// A value to put into the formulas, such as "eta = 1", or a name for the file's own value; may be repeated
        #[arg(long, value_name = "X=VALUE")]
        put: Vec<String>,
        /// Show the derivation
        #[arg(long)]
        steps: bool,
        /// How the result is written
        #[arg(long, default_value = "text")]
        #[arg(value_parser = one_of(&[Text, Latex, Json, Mathml, Python, Matlab, Mathematica, Maxima]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Give the measures as numbers
    #[command(after_help = "Example:\n  sojourn eval cold.model --set \"lambda = 0.02\" --set \"g ~ Weibull(2, 2)\"")]
    Eval {
        /// Give fractions, where the values are rational
        #[arg(long)]
        exact: bool,
        #[command(flatten)]
        digits: Digits,
        /// How the result is written
        #[arg(long, default_value = "text", value_parser = one_of(&[Text, Latex, Json]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Check the results after `published:`, and say where they go wrong
    #[command(after_help = "Example:\n  sojourn check cold.model --table table.csv")]
    Check {
        /// A table to check too, with a column for each parameter and measure
        #[arg(long, value_name = "CSV")]
        table: Option<PathBuf>,
        /// How the result is written; latex gives the text of a referee's report
        #[arg(long, default_value = "text", value_parser = one_of(&[Text, Latex, Json]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Tabulate or plot the measures against some parameters
    #[command(after_help = "Example:\n  sojourn sweep cold.model --measure MTSF --vary lambda=0.01:0.1:10 \
        --vary alpha=0.5,1,2 --plot mtsf.svg")]
    Sweep {
        /// A parameter and its values: x=FROM:TO:COUNT, x=FROM:TO:COUNT:log or x=A,B,C; may be repeated
        #[arg(long, value_name = "X=VALUES", required_unless_present = "table")]
        vary: Vec<String>,
        /// A table whose rows give values to parameters that move together
        #[arg(long, value_name = "CSV", visible_alias = "rows")]
        table: Option<PathBuf>,
        /// Also draw the measures against the first parameter, in a .png or .svg file, or as pgfplots in a .tex file
        #[arg(long, value_name = "OUT")]
        plot: Option<PathBuf>,
        #[command(flatten)]
        layout: Layout,
        /// How the table is written
        #[arg(long, default_value = "text", value_parser = one_of(TABLE_FORMATS))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Find the cut-off points at which a measure crosses zero or another level
    #[command(after_help = "Example:\n  sojourn root cold.model --measure Profit --vary lambda=0.001:0.5 \
        --vary alpha=0.5,1")]
    Root {
        /// The range to search, as x=FROM:TO; a further --vary y=A,B gives one result for each value
        #[arg(long, value_name = "X=FROM:TO", required = true)]
        vary: Vec<String>,
        /// The level to cross
        #[arg(long, value_name = "V", default_value = "0", allow_hyphen_values = true)]
        equals: String,
        /// How the result is written
        #[arg(long, default_value = "text", value_parser = one_of(&[Text, Json]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Find the value of a parameter at which a measure is greatest or least
    #[command(group = clap::ArgGroup::new("goal").required(true))]
    #[command(after_help = "Example:\n  sojourn optimize age.model --maximize A0 --vary T=1:200")]
    Optimize {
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
        #[arg(long, default_value = "text", value_parser = one_of(&[Text, Json]))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Give the reliability R(t), the availability A0(t) and the other families in time
    #[command(after_help = "Example:\n  sojourn curve cold.model --measure R --at 0:10000:51 \
        --vary lambda=0.01,0.02 --plot r.svg")]
    Curve {
        /// The times: FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C
        #[arg(long, value_name = "TIMES", allow_hyphen_values = true)]
        at: String,
        /// Give totals over (0, t], such as the up time; visits and profit are totals in any case
        #[arg(long)]
        cumulative: bool,
        /// A parameter and its values, each for a line of its own; may be repeated
        #[arg(long, value_name = "X=VALUES")]
        vary: Vec<String>,
        /// Also draw the curves, in a .png or .svg file, or as pgfplots in a .tex file
        #[arg(long, value_name = "OUT")]
        plot: Option<PathBuf>,
        #[command(flatten)]
        layout: Layout,
        /// How the table is written
        #[arg(long, default_value = "text", value_parser = one_of(TABLE_FORMATS))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Rank the parameters by their effect on each measure
    #[command(after_help = "Example:\n  sojourn sensitivity cold.model --measure MTSF")]
    Sensitivity {
        #[command(flatten)]
        digits: Digits,
        /// How the result is written
        #[arg(long, default_value = "text", value_parser = one_of(TABLE_FORMATS))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Estimate the measures of a state diagram by running the system
    #[command(after_help = "Example:\n  sojourn simulate diagram.model --set \"g ~ Weibull(2, 2)\" --at 100,1000")]
    Simulate {
        /// One seed gives one result
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
        /// Stop when each 95% interval is within this share of its value [default: 0.01]
        #[arg(long, value_name = "P")]
        precision: Option<f64>,
        /// Stop after this many events, such as 1e6 [default: 3e8]
        #[arg(long, value_name = "N", value_parser = super::flags::count)]
        events: Option<u64>,
        /// Also give R(t) and the availability at these times: FROM:TO:COUNT or A,B,C
        #[arg(long, value_name = "TIMES")]
        at: Option<String>,
        /// How the table is written
        #[arg(long, default_value = "text", value_parser = one_of(TABLE_FORMATS))]
        format: Format,
        #[command(flatten)]
        input: Input,
    },
    /// Compare models, or one model under several laws, and find where the best one changes
    #[command(after_help = "Example:\n  sojourn compare cold.model --law \"g ~ Erlang(2, 1)\" --measure Profit \
        --vary lambda=0.01:0.1:10 --plot both.png")]
    Compare {
        #[command(flatten)]
        input: Input,
        /// The other model files
        #[arg(value_name = "OTHERS")]
        rivals: Vec<PathBuf>,
        /// A law or a value that makes a model of its own, such as "g ~ Erlang(2, 1)"; may be repeated
        #[arg(long, value_name = "LINE")]
        law: Vec<String>,
        /// The parameter and its values: x=FROM:TO, x=FROM:TO:COUNT, x=FROM:TO:COUNT:log or x=A,B,C
        #[arg(long, value_name = "X=VALUES", required = true)]
        vary: Vec<String>,
        /// Take the least value for the best, as for a cost
        #[arg(long)]
        least: bool,
        /// Also draw the comparison, in a .png or .svg file, or as pgfplots in a .tex file
        #[arg(long, value_name = "OUT")]
        plot: Option<PathBuf>,
        #[command(flatten)]
        digits: Digits,
        /// How the result is written
        #[arg(long, default_value = "text", value_parser = one_of(TABLE_FORMATS))]
        format: Format,
    },
    /// Draw the state diagram, as PNG, SVG or TikZ
    #[command(after_help = "Example:\n  sojourn diagram diagram.model -o diagram.png")]
    Diagram {
        /// The kind of picture, if the name after -o does not end in .png, .svg or .tex
        #[arg(long, value_parser = one_of(&[Format::Svg, Format::Png, Format::Tikz, Json]))]
        format: Option<Format>,
        #[command(flatten)]
        input: Input,
    },
    /// Write the whole analysis as a paper, for Word, LaTeX or a browser
    #[command(after_help = "Example:\n  sojourn report cold.model --vary lambda=0.01:0.1:19 --vary alpha=0.5,1 \
        -o report.html")]
    Report {
        /// A parameter to plot the measures against; a further --vary y=A,B gives one line for each value
        #[arg(long, value_name = "X=VALUES")]
        vary: Vec<String>,
        /// The kind of document, if the name after -o does not end in .docx, .html or .tex
        #[arg(long, value_parser = one_of(&[Format::Docx, Html, Latex]))]
        format: Option<Format>,
        #[command(flatten)]
        digits: Digits,
        #[command(flatten)]
        input: Input,
    },
    /// Draft a model file from a paper in Word, LaTeX, Markdown or copied text
    #[command(after_help = "Example:\n  sojourn extract paper.tex -o paper.model")]
    Extract {
        /// The paper, or - for standard input
        paper: PathBuf,
        #[command(flatten)]
        limits: LimitFlags,
    },
    /// Take the Laplace transform of one formula in t
    #[command(after_help = "Example:\n  sojourn transform \"t exp(-a t) sin(b t)\"")]
    Transform(Formula),
    /// Invert one Laplace transform, a formula in s
    #[command(after_help = "Example:\n  sojourn invert \"(s + mu)/(s (s + lambda + mu))\" --steps")]
    Invert(Formula),
    /// Write a Markov model for PRISM and Storm
    #[command(after_help = "Example:\n  sojourn export diagram.model --to prism -o model.prism")]
    Export {
        /// The language to write
        #[arg(long, value_parser = one_of(&[Format::Prism]))]
        to: Format,
        #[command(flatten)]
        input: Input,
    },
    /// List the built-in models, or print one
    #[command(after_help = "Example:\n  sojourn example cold-standby -o cold.model")]
    Example {
        /// The model to print
        name: Option<String>,
    },
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  sojourn completions powershell -o sojourn.ps1")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
