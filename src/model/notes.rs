//! What an author says of a model beside its mathematics. No value depends on it.

use super::Standing;
use crate::diagnostic::Span;
use crate::math::algebra::{Map, Set};
use crate::math::names::{Name, State};

/// The place of a state in the figure. The state goes by its number or else by its title, and may have no arrow yet.
#[derive(Clone)]
pub struct Pin {
    pub number: Option<State>,
    pub title: Option<String>,
    /// Across and down.
    pub place: [f64; 2],
    /// What the lists say of it, and whether one of them names it.
    pub standing: Option<Standing>,
    pub is_listed: bool,
    pub span: Span,
}

/// Its names are as they are written, without roles.
#[derive(Clone, Default)]
pub struct Notes {
    pub title: Option<String>,
    pub meanings: Map<Name, String>,
    /// Names such as μ1, which look like mean times but are rates.
    pub rates: Set<Name>,
    pub pins: Vec<Pin>,
    /// Where each parameter and each law is first mentioned.
    pub first_uses: Map<Name, Span>,
}
