//! What each template of MTEF stands for.

use super::tex;

/// What a template holds.
#[derive(Default)]
pub(super) struct Parts {
    pub slots: Vec<String>,
    /// Its brackets, or its large operator.
    pub signs: Vec<String>,
}

pub(super) enum Template {
    /// Its pair of brackets, and whether each is shown.
    Fence([&'static str; 2], [bool; 2]),
    Root,
    Fraction,
    Scripts,
    Accent(char),
    Operator(&'static str),
    /// One whose sign is typed into its last slot.
    OwnOperator,
    Limit,
    /// A frame or a line that changes no meaning.
    Frame,
    Unknown,
}

const FENCES: [[&str; 2]; 8] =
    [["⟨", "⟩"], ["(", ")"], ["{", "}"], ["[", "]"], ["|", "|"], ["‖", "‖"], ["⌊", "⌋"], ["⌈", "⌉"]];

impl Template {
    pub fn of_version_5(selector: u8, variation: u16) -> Self {
        match selector {
            0..=7 => Self::Fence(FENCES[usize::from(selector)], [variation & 1 != 0, variation & 2 != 0]),
            10 => Self::Root,
            11 => Self::Fraction,
            13 if variation & 1 == 0 => Self::Accent('‾'),
            15 if variation & 15 == 1 => Self::Operator("∫"),
            16 => Self::Operator("∑"),
            17 => Self::Operator("∏"),
            21 | 22 => Self::OwnOperator,
            23 => Self::Limit,
            27..=29 if variation & 1 == 0 => Self::Scripts,
            32 => Self::Accent('~'),
            33 => Self::Accent('^'),
            12 | 37 => Self::Frame,
            _ => Self::Unknown,
        }
    }

    pub fn of_version_3(selector: u8, variation: u16) -> Self {
        match selector {
            0..=7 => Self::Fence(FENCES[usize::from(selector)], [variation != 2, variation != 1]),
            13 => Self::Root,
            14 | 41 => Self::Fraction,
            15 => Self::Scripts,
            16 => Self::Frame,
            17 if variation == 0 => Self::Accent('‾'),
            21 if variation < 3 => Self::Operator("∫"),
            24 => Self::Operator("∫"),
            29 | 30 => Self::Operator("∑"),
            31 | 32 => Self::Operator("∏"),
            39 => Self::Limit,
            42 | 43 => Self::OwnOperator,
            _ => Self::Unknown,
        }
    }

    pub fn latex(&self, parts: &Parts) -> String {
        let slot = |i: usize| parts.slots.get(i).map_or("", String::as_str);
        match self {
            Self::Fence(pair, is_shown) => {
                let [open, close] = [0, 1].map(|side| if is_shown[side] { pair[side] } else { "" });
                tex::fenced(open, slot(0), close)
            }
            Self::Root => tex::root(slot(0), slot(1)),
            Self::Fraction => tex::fraction(slot(0), slot(1)),
            Self::Scripts => tex::scripts(slot(0), slot(1)),
            Self::Accent(mark) => tex::accented(slot(0), *mark),
            Self::Operator(sign) => format!("{sign}{} {}", tex::scripts(slot(1), slot(2)), slot(0)),
            Self::OwnOperator => format!("{}{} {}", slot(3), tex::scripts(slot(1), slot(2)), slot(0)),
            Self::Limit => format!(" {}{} ", slot(0).trim(), tex::scripts(slot(1), slot(2))),
            Self::Frame => slot(0).into(),
            Self::Unknown => format!("{}{}{}", tex::GAP, parts.signs.concat(), parts.slots.join(" ")),
        }
    }
}
