//! The user's words in LaTeX, where none of them may act as a command.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;

use crate::math::names::greek_name;

/// A Latin letter with an accent that every TeX font can build.
fn accented(letter: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
    let [base, mark] = letter.nfd().collect::<Vec<_>>()[..] else { return None };
    let (_, command) = MARKS.chars().zip("`'^~=u.\"rHvdc".chars()).find(|pair| pair.0 == mark)?;
    base.is_ascii_alphabetic().then(|| format!("\\{command}{{{base}}}"))
}

/// Words as they are: nothing in them acts as a command.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for letter in text.nfc() {
        match letter {
            '\\' => out.push_str("\\textbackslash{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', letter]),
            '<' | '>' | '|' => _ = write!(out, "\\ensuremath{{{letter}}}"),
            '[' | ']' | '`' | '*' => out.extend(['{', letter, '}']),
            '\n' | '\t' => out.push(' '),
            '→' => out.push_str("\\ensuremath{\\to}"),
            '’' | '′' => out.push('\''),
            '≥' => out.push_str("\\ensuremath{\\geq}"),
            '≤' => out.push_str("\\ensuremath{\\leq}"),
            '∞' => out.push_str("\\ensuremath{\\infty}"),
            '©' => out.push_str("\\copyright{}"),
            '⊙' | '⊗' => out.push_str("\\ensuremath{\\odot}"),
            'Ⓢ' => out.push_str("\\ensuremath{\\circledS}"),
            '·' | '×' => out.push_str("\\ensuremath{\\cdot}"),
            '±' => out.push_str("\\ensuremath{\\pm}"),
            '−' | '–' => out.push('-'),
            '…' => out.push_str("\\ldots{}"),
            'ß' => out.push_str("\\ss{}"),
            'æ' => out.push_str("\\ae{}"),
            'Æ' => out.push_str("\\AE{}"),
            'œ' => out.push_str("\\oe{}"),
            'ø' => out.push_str("\\o{}"),
            'ł' => out.push_str("\\l{}"),
            'Ø' => out.push_str("\\O{}"),
            'Ł' => out.push_str("\\L{}"),
            'ı' => out.push_str("\\i{}"),
            'µ' => out.push_str("\\ensuremath{\\mu}"),
            ' '..='~' => out.push(letter),
            _ => match greek_name(letter) {
                Some(name) => _ = write!(out, "\\ensuremath{{\\{name}}}"),
                None => out.push_str(&accented(letter).unwrap_or_else(|| format!("{{[}}U+{:04X}{{]}}", letter as u32))),
            },
        }
    }
    out
}
