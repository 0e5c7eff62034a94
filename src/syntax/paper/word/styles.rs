//! How a run of text looks, by its own properties and by the styles that it inherits (ECMA-376 part 1, §17.7).

use super::xml::Element;
use crate::math::algebra::Map;

/// Styles may be based on one another in a circle.
const LONGEST_DESCENT: usize = 30;
/// Text that is raised by so many half points is a superscript.
const LEAST_RAISE: i32 = 6;

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Height {
    #[default]
    Base,
    Below,
    Above,
}

/// What of a run's properties can change its meaning.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub is_hidden: bool,
    pub is_struck: bool,
    pub height: Height,
    pub is_in_symbol_font: bool,
}

/// The styles of a document.
pub(super) struct Styles<'a> {
    by_name: Map<&'a str, &'a Element>,
    /// The style of a paragraph that names none.
    usual: Option<&'a str>,
    defaults: Option<&'a Element>,
}

impl<'a> Styles<'a> {
    pub fn of(part: &'a Element) -> Self {
        let is_usual = |style: &&Element| {
            style.attribute("type") == Some("paragraph")
                && matches!(style.attribute("default"), Some("1" | "true" | "on"))
        };
        Self {
            by_name: part.all("style").filter_map(|style| Some((style.attribute("styleId")?, style))).collect(),
            usual: part.all("style").find(is_usual).and_then(|style| style.attribute("styleId")),
            defaults: part.child("docDefaults").and_then(|defaults| defaults.find("rPr")),
        }
    }

    /// The properties of runs in a style and in those that it is based on, the nearest first.
    fn descent(&self, name: Option<&str>) -> Vec<&'a Element> {
        let named = |name: &str| self.by_name.get(name).copied();
        let styles = std::iter::successors(name.and_then(named), |style| named(style.value("basedOn")?));
        styles.take(LONGEST_DESCENT).filter_map(|style| style.child("rPr")).collect()
    }

    /// The look of `run` in a paragraph of that style.
    pub fn look(&self, run: &Element, paragraph_style: Option<&str>) -> Look {
        // A run of an equation has two lists of properties, and that of the text comes last.
        let own: Vec<&Element> = run.all("rPr").collect();
        let of_run = self.descent(own.iter().find_map(|own| own.value("rStyle")));
        let of_paragraph = self.descent(paragraph_style.or(self.usual));
        let all = || own.iter().chain(&of_run).chain(&of_paragraph).chain(&self.defaults);
        let value = |name: &str| all().find_map(|properties| properties.value(name));
        // Where both kinds of style turn a property on, they cancel.
        let is_on = |name: &str| {
            let switch = |list: &[&Element]| list.iter().find_map(|properties| properties.switch(name));
            let is_default = self.defaults.and_then(|defaults| defaults.switch(name)) == Some(true);
            switch(&own)
                .unwrap_or(is_default || (switch(&of_run) == Some(true)) != (switch(&of_paragraph) == Some(true)))
        };
        // Lowered text is left on the line: Word lowers what follows an embedded equation.
        let height = match value("vertAlign") {
            Some("subscript") => Height::Below,
            Some("superscript") => Height::Above,
            _ if value("position").and_then(|raise| raise.parse().ok()) >= Some(LEAST_RAISE) => Height::Above,
            _ => Height::Base,
        };
        Look {
            is_hidden: is_on("vanish") || own.iter().any(|own| own.child("del").is_some()),
            is_struck: is_on("strike") || all().find_map(|properties| properties.switch("dstrike")) == Some(true),
            height,
            is_in_symbol_font: all().find_map(|properties| properties.child("rFonts")?.attribute("ascii"))
                == Some("Symbol"),
        }
    }
}
