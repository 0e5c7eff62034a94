//! The formats, and how any result gets into those that all results share.

use super::picture::Scene;
use super::{html, word};
use crate::diagnostic::{Outcome, RequestProblem};
use crate::math::notation::Dialect;
use crate::output::present::{Context, Document};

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
    /// A plot or a diagram.
    Svg,
    /// A plot for LaTeX.
    Pgfplots,
    /// A Markov model for PRISM and Storm.
    Prism,
    /// A Word document, with equations that can be edited. It is not text: see [`Answer::bytes`](crate::Answer::bytes).
    Docx,
    /// A plot or a diagram at print resolution. It is not text either.
    Png,
    /// A diagram for LaTeX.
    Tikz,
    /// HTML to put inside another page.
    Fragment,
}

impl Format {
    /// Its language, if it is a program.
    pub(crate) fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Python => Some(Dialect::Python),
            Self::Matlab => Some(Dialect::Matlab),
            Self::Mathematica => Some(Dialect::Mathematica),
            Self::Maxima => Some(Dialect::Maxima),
            _ => None,
        }
    }

    /// Whether a table is plotted in it.
    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Png | Self::Pgfplots)
    }
}

/// The result of a job on a model.
pub trait Writable {
    /// The formats that it has its own way to write.
    fn own(&self, format: Format, context: Context) -> Outcome<Option<String>>;

    /// What it says in Word and in HTML.
    fn document(&self, _: Context) -> Outcome<Option<Document>> {
        Ok(None)
    }

    /// What it shows in SVG and in PNG.
    fn scene(&self, _: Context) -> Outcome<Option<Scene>> {
        Ok(None)
    }
}

/// `result` in a format that is text.
pub fn written(result: &dyn Writable, format: Format, context: Context) -> Outcome<String> {
    let text = match format {
        Format::Html => result.document(context)?.map(|document| html::page(&document)),
        Format::Fragment => result.document(context)?.map(|document| html::fragment(&document.blocks)),
        Format::Svg => result.scene(context)?.map(|scene| scene.svg()),
        _ => result.own(format, context)?,
    };
    Ok(text.ok_or(RequestProblem::UnfitFormat { format: format.into() })?)
}

/// `result` in any format.
pub fn bytes(result: &dyn Writable, format: Format, context: Context) -> Outcome<Vec<u8>> {
    let bytes = match format {
        Format::Docx => result.document(context)?.map(|document| word::file(&document)),
        Format::Png => result.scene(context)?.map(|scene| scene.png()),
        _ => Some(written(result, format, context)?.into_bytes()),
    };
    Ok(bytes.ok_or(RequestProblem::UnfitFormat { format: format.into() })?)
}
