//! Which result can be written in which format, and by what.

use super::picture::{Scene, tikz};
use super::{Format, Writable, code, grid, json, latex, mathml, pgfplots, prism, text, verdicts};
use crate::check::Finding;
use crate::diagnostic::Outcome;
use crate::engine::evaluate::Numbers;
use crate::engine::simulate::Estimates;
use crate::engine::solve::{Listing, Solution};
use crate::engine::study::{Comparison, Conversion, Grid, Markov, Optima, Ranking, Roots};

use crate::math::names::Name;
use crate::math::notation::{Math, Notation};
use crate::output::present::{
    self, Block, Context, Document, Drawing, Judgement, Plot, Prose, Solved, Table, Transcript,
};

/// The digits of a number on the screen, and in print.
const SHOWN: usize = 10;
const PRINTED: usize = 8;

fn digits(context: Context, usual: usize) -> usize {
    context.style.digits.unwrap_or(usual)
}

/// Equations and the words between them, in the formats that have those.
fn blocks(blocks: &[Block], format: Format) -> Outcome<Option<String>> {
    Ok(match format {
        Format::Text => Some(text::document(blocks)),
        Format::Latex => Some(latex::fragment(blocks)),
        Format::Mathml => Some(mathml::document(blocks)),
        _ => None,
    })
}

fn untitled(blocks: impl IntoIterator<Item = Block>) -> Outcome<Option<Document>> {
    Ok(Some(Document::untitled(blocks.into_iter().collect())))
}

fn paragraphs(sentences: Vec<String>) -> Outcome<Option<Document>> {
    untitled(sentences.into_iter().map(|sentence| Block::Paragraph(sentence.into())))
}

impl Writable for Solution {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        let solved = Solved { model: context.model, solution: self };
        match format {
            Format::Json => Ok(Some(json::solution(solved))),
            _ => blocks(&solved.blocks(), format),
        }
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        untitled(Solved { model: context.model, solution: self }.blocks())
    }
}

impl Writable for Listing {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        let notation = Notation::new(context.model.kernel.time.is_discrete());
        Ok(format.dialect().map(|dialect| code::program(self, notation, dialect)))
    }
}

impl Writable for Numbers {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        Ok(Some(match format {
            Format::Text => text::commented(present::number_lines(
                context.model,
                self,
                digits(context, crate::math::numbers::Value::SHOWN_DIGITS),
            )),
            Format::Latex => latex::fragment(&present::number_equations(
                self,
                digits(context, crate::math::numbers::Value::SHOWN_DIGITS),
            )),
            Format::Json => json::numbers(context.model, self),
            _ => return Ok(None),
        }))
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        untitled([Block::Table(
            present::number_table(context.model, self, digits(context, crate::math::numbers::Value::SHOWN_DIGITS)),
            Prose::default(),
        )])
    }
}

impl Writable for Vec<Finding> {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        let judgements = Judgement::of_all(self, context);
        Ok(Some(match format {
            Format::Text => verdicts::as_text(&judgements, context.source),
            Format::Json => verdicts::as_json(&judgements, context.source),
            Format::Latex => latex::passage(&present::verdict_blocks(&judgements)),
            _ => return Ok(None),
        }))
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        untitled(present::verdict_blocks(&Judgement::of_all(self, context)))
    }
}

/// `work` on a grid as its table is laid out.
fn laid_out<T>(grid: &Grid, context: Context, work: impl FnOnce(&Grid) -> T) -> Outcome<T> {
    Ok(if context.style.is_wide { work(&grid.wide()?) } else { work(grid) })
}

impl Writable for Grid {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        let tables = |grid: &Grid| {
            present::grid_tables(grid, digits(context, PRINTED), false)
                .into_iter()
                .map(|pair| pair.0)
                .collect::<Vec<_>>()
        };
        Ok(Some(match format {
            Format::Text => laid_out(self, context, |grid| grid::as_text(grid, digits(context, SHOWN)))?,
            Format::Csv => laid_out(self, context, |grid| grid::as_csv(grid, context.style.digits))?,
            Format::Json => grid::as_json(self),
            Format::Latex => latex::tables(&laid_out(self, context, tables)?),

            _ => return Ok(None),
        }))
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        let tables = laid_out(self, context, |grid| present::grid_tables(grid, digits(context, PRINTED), true))?;
        untitled(tables.into_iter().map(|(table, caption)| Block::Table(table, caption)))
    }
}

impl Writable for Plot<'_> {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        Ok(if format == Format::Pgfplots { Some(pgfplots::panels(&self.panels(context.model)?)) } else { None })
    }

    fn scene(&self, context: Context) -> Outcome<Option<Scene>> {
        Ok(Some(Scene::of_panels(&self.panels(context.model)?)))
    }
}

impl Writable for Comparison {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        Ok(Some(match format {
            Format::Text => {
                let table = present::comparison_table(self, &|value| {
                    value.map_or("-".into(), |value| value.text(digits(context, SHOWN))).into()
                });
                present::comparison_sentences(self)
                    .iter()
                    .fold(text::table(&table) + "\n", |text, sentence| format!("{text}{sentence}\n"))
            }
            Format::Csv => grid::table_as_csv(&present::comparison_table(self, &|value| {
                grid::csv_number(value, context.style.digits).into()
            })),
            Format::Json => json::comparison(self),
            Format::Latex => latex::passage(&present::comparison_blocks(self, digits(context, PRINTED))),
            Format::Pgfplots => pgfplots::panels(&[present::comparison_panel(self, context.model)?]),
            _ => return Ok(None),
        }))
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        let figure = present::comparison_panel(self, context.model).ok().map(|panel| panel.figure(""));
        untitled(present::comparison_blocks(self, digits(context, PRINTED)).into_iter().chain(figure))
    }

    fn scene(&self, context: Context) -> Outcome<Option<Scene>> {
        Ok(Some(Scene::of_panels(&[present::comparison_panel(self, context.model)?])))
    }
}

impl Writable for Drawing {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        Ok(match format {
            Format::Tikz => Some(tikz(self)),
            Format::Json => Some(json::drawing(self, context.source)),
            _ => None,
        })
    }

    fn scene(&self, _: Context) -> Outcome<Option<Scene>> {
        Ok(Some(Scene::of_drawing(self)))
    }
}

impl Writable for Roots {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        Ok(match format {
            Format::Text => Some(present::root_sentences(self).join("\n") + "\n"),
            Format::Json => Some(json::roots(self)),
            _ => None,
        })
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        paragraphs(present::root_sentences(self))
    }
}

impl Writable for Optima {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        Ok(match format {
            Format::Text => Some(present::optimum_sentences(self).join("\n") + "\n"),
            Format::Json => Some(json::optima(self)),
            _ => None,
        })
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        paragraphs(present::optimum_sentences(self))
    }
}

fn printed_ranking(ranking: &Ranking, context: Context) -> Table {
    present::ranking_table(ranking, |name| name.clone().into(), &|value| {
        Math::Number(value.text(digits(context, PRINTED))).into()
    })
}

impl Writable for Ranking {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        Ok(Some(match format {
            Format::Text => text::table(&present::ranking_table(self, |name: &Name| name.clone().into(), &|value| {
                value.text(digits(context, SHOWN)).into()
            })),
            Format::Latex => latex::tables(&[printed_ranking(self, context)]),
            Format::Csv => grid::table_as_csv(&present::ranking_table(self, |name| name.ascii().into(), &|value| {
                grid::csv_number(Some(value), context.style.digits).into()
            })),
            Format::Json => json::ranking(self),
            _ => return Ok(None),
        }))
    }

    fn document(&self, context: Context) -> Outcome<Option<Document>> {
        untitled([Block::Table(printed_ranking(self, context), Prose::default())])
    }
}

impl Writable for super::Arrows {
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>> {
        match format {
            Format::Text => self.as_text(context.model).map(Some),
            Format::Json => self.as_json(context.model).map(Some),
            _ => Ok(None),
        }
    }
}

impl Writable for Transcript {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        blocks(&self.0, format)
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        untitled(self.0.clone())
    }
}

impl Writable for Conversion {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        match format {
            Format::Json => Ok(Some(json::conversion(self))),
            _ => blocks(&present::conversion_blocks(self), format),
        }
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        untitled(present::conversion_blocks(self))
    }
}

impl Writable for Markov {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        Ok((format == Format::Prism).then(|| prism::program(self)))
    }
}

impl Writable for Estimates {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        let (table, remark) = (present::estimate_table(self), present::estimates_remark(self));
        Ok(Some(match format {
            Format::Text => format!("{}\n{remark}\n", text::table(&table)),
            Format::Latex => format!("% {remark}\n{}", latex::tables(&[table])),
            Format::Csv => grid::table_as_csv(&table),
            Format::Json => json::estimates(self),
            _ => return Ok(None),
        }))
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        untitled([
            Block::Table(present::estimate_table(self), Prose::default()),
            Block::Paragraph(present::estimates_remark(self).into()),
        ])
    }
}

impl Writable for Document {
    fn own(&self, format: Format, _: Context) -> Outcome<Option<String>> {
        Ok((format == Format::Latex).then(|| latex::document(self)))
    }

    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        Ok(Some(self.clone()))
    }
}
