//! Which result can be written in which format, and by what.

use super::{code, grid, html, json, latex, mathml, pgfplots, svg, text, verdicts};
use crate::check::Finding;
use crate::diagnostic::{Outcome, Refused};
use crate::evaluate::Numbers;
use crate::load::Loaded;
use crate::names::Name;
use crate::notation::{Dialect, Math};
use crate::present::{Block, conversion_blocks};
use crate::present::{
    Document, Judgement, Solved, grid_table, number_equations, number_lines, optimum_sentences, ranking_table,
    root_sentences, verdict_blocks,
};
use crate::present::{Transcript, estimate_table, estimates_remark};
use crate::simulate::Estimates;
use crate::solve::{Solution, listing};
use crate::study::Conversion;
use crate::study::Markov;
use crate::study::{Grid, Optima, Ranking, Roots};

/// A way to write an answer. Each job says which it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Plain text, whose formulas can be read back.
    Text,
    /// A part of a LaTeX document, or for a report a whole one.
    Latex,
    /// The fields that the reference lists.
    Json,
    /// A table for a spreadsheet.
    Csv,
    /// One `math` element, as Word takes it from the clipboard.
    Mathml,
    /// A page that needs no other file.
    Html,
    /// A program that computes the measures.
    Python,
    /// The same for MATLAB and Octave.
    Matlab,
    /// The same for Mathematica.
    Mathematica,
    /// The same for Maxima.
    Maxima,
    /// A plot.
    Svg,
    /// A plot for LaTeX.
    Pgfplots,
    /// A Markov model for PRISM and Storm.
    Prism,
}

/// The result of a job on a model.
pub trait Writable: std::any::Any + Send + Sync {
    fn write(&self, format: Format, loaded: &Loaded) -> Outcome<String>;
}

fn unfit(format: Format) -> Outcome<String> {
    Err(Refused::UnfitFormat { format: format.into() }.into())
}

/// Equations and the words between them, in any format that has those.
fn blocks(blocks: &[Block], format: Format) -> Outcome<String> {
    match format {
        Format::Text => Ok(text::document(blocks)),
        Format::Latex => Ok(latex::fragment(blocks)),
        Format::Mathml => Ok(mathml::document(blocks)),
        _ => unfit(format),
    }
}

impl Writable for Solution {
    fn write(&self, format: Format, loaded: &Loaded) -> Outcome<String> {
        let solved = Solved { model: loaded.model(), solution: self };
        let program = |dialect| code::program(&listing(loaded.model(), self), solved.notation(), dialect);
        Ok(match format {
            Format::Json => json::solution(solved),

            Format::Python => program(Dialect::Python),
            Format::Matlab => program(Dialect::Matlab),
            Format::Mathematica => program(Dialect::Mathematica),
            Format::Maxima => program(Dialect::Maxima),
            _ => return blocks(&solved.blocks(), format),
        })
    }
}

impl Writable for Numbers {
    fn write(&self, format: Format, loaded: &Loaded) -> Outcome<String> {
        Ok(match format {
            Format::Text => text::commented(number_lines(loaded.model(), self)),
            Format::Latex => latex::fragment(&number_equations(self)),
            Format::Json => json::numbers(loaded.model(), self),
            _ => return unfit(format),
        })
    }
}

impl Writable for Vec<Finding> {
    fn write(&self, format: Format, loaded: &Loaded) -> Outcome<String> {
        let judgements = Judgement::of_all(self, loaded);
        Ok(match format {
            Format::Text => verdicts::as_text(&judgements, &loaded.source),
            Format::Json => verdicts::as_json(&judgements, &loaded.source),
            Format::Latex => {
                format!("% Needs amsmath.\n{}", latex::body(&verdict_blocks(&judgements), latex::ARTICLE_WIDTH))
            }
            _ => return unfit(format),
        })
    }
}

impl Writable for Grid {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        Ok(match format {
            Format::Text => grid::as_text(self),
            Format::Csv => grid::as_csv(self),
            Format::Json => grid::as_json(self),
            Format::Latex => latex::table(&grid_table(self, 8)),
            Format::Svg => svg::panels(&crate::present::panels(self)?),
            Format::Pgfplots => pgfplots::panels(&crate::present::panels(self)?),
            _ => return unfit(format),
        })
    }
}

impl Writable for Roots {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        match format {
            Format::Text => Ok(root_sentences(self).join("\n") + "\n"),
            Format::Json => Ok(json::roots(self)),
            _ => unfit(format),
        }
    }
}

impl Writable for Optima {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        match format {
            Format::Text => Ok(optimum_sentences(self).join("\n") + "\n"),
            Format::Json => Ok(json::optima(self)),
            _ => unfit(format),
        }
    }
}

impl Writable for Ranking {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        let shown = |name: &Name| name.clone().into();
        Ok(match format {
            Format::Text => text::table(&ranking_table(self, shown, |value| value.text(10).into())),
            Format::Latex => latex::table(&ranking_table(self, shown, |value| Math::Number(value.text(8)).into())),
            Format::Csv => {
                grid::table_as_csv(&ranking_table(self, |name| name.ascii().into(), |value| value.full_text().into()))
            }
            Format::Json => json::ranking(self),
            _ => return unfit(format),
        })
    }
}

impl Writable for Transcript {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        blocks(&self.0, format)
    }
}

impl Writable for Conversion {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        match format {
            Format::Json => Ok(json::conversion(self)),
            _ => blocks(&conversion_blocks(self), format),
        }
    }
}

impl Writable for Markov {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        if format == Format::Prism { Ok(super::prism::program(self)) } else { unfit(format) }
    }
}

impl Writable for Estimates {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        let table = estimate_table(self);
        Ok(match format {
            Format::Text => format!("{}\n{}\n", text::table(&table), estimates_remark(self)),
            Format::Latex => format!("% {}\n{}", estimates_remark(self), latex::table(&table)),
            Format::Csv => grid::table_as_csv(&table),
            Format::Json => json::estimates(self),
            _ => return unfit(format),
        })
    }
}

impl Writable for Document {
    fn write(&self, format: Format, _: &Loaded) -> Outcome<String> {
        match format {
            Format::Html => Ok(html::page(self)),
            Format::Latex => Ok(latex::document(self)),
            _ => unfit(format),
        }
    }
}
