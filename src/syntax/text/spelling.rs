//! Brings ASCII, Unicode, LaTeX and HTML to one spelling, and remembers where each byte came from.
//!
//! Besides what the grammar reads, the result holds marks for `layout`: a tab where an equation may end (`$`, `&`,
//! `\quad`), `⏎` for `\\`, and `¶` for prose inside `\text`.

use super::cases::is_square;
use std::ops::Range;

use unicode_normalization::char::decompose_compatible;

use super::characters::{self, Command};
use super::{Normalized, cases};
use crate::diagnostic::Span;

const LONGEST_ARGUMENT: usize = 4000;

/// Goes through a source once, from left to right.
struct Normalizer<'a> {
    source: &'a str,
    at: usize,
    /// Where the piece being read began.
    start: usize,
    out: Normalized,
    /// What each open brace turns into when it closes.
    braces: Vec<&'static str>,
    /// Whether each open environment is a matrix.
    environments: Vec<bool>,
    pending_accent: Option<&'static str>,
    script: Option<char>,
    has_comments: bool,
    /// Set in a line that has the letters which some publishers' fonts give for brackets and signs.
    garbled: Option<Garbled>,
}

/// How much of a line is in such a font.
#[derive(Clone, Copy, PartialEq)]
enum Garbled {
    Signs,
    /// Its `=` too, whose own place is taken by the slash.
    Equals,
}

pub(super) fn respell(source: &str, range: Range<usize>, has_comments: bool) -> Normalized {
    let out = Normalized {
        text: String::with_capacity(range.len()),
        origins: Vec::with_capacity(range.len()),
        ..Normalized::default()
    };
    let mut reader = Normalizer {
        source: &source[..range.end],
        at: range.start,
        start: range.start,
        out,
        braces: Vec::new(),
        environments: Vec::new(),
        pending_accent: None,
        script: None,
        has_comments,
        garbled: None,
    };
    reader.read_rest();
    reader.out
}

impl<'a> Normalizer<'a> {
    fn read_rest(&mut self) {
        while let Some(character) = self.rest().chars().next() {
            if self.script.is_none() && self.pending_accent.is_none() && self.garbled.is_none() && self.copy_plain_run()
            {
                continue;
            }
            let script = characters::script_position(character);
            if script != self.script && self.script.take().is_some() {
                self.emit("}");
            }
            self.start = self.at;
            self.at += character.len_utf8();
            if let Some(mark) = script.filter(|_| self.script.is_none()) {
                self.emit(if mark == '_' { "_{" } else { "^{" });
                self.script = script;
            }
            self.read(character);
        }
        if self.script.is_some() {
            self.emit("}");
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn skip_spaces(&mut self) {
        self.at = self.source.len() - self.rest().trim_start_matches(' ').len();
    }

    fn emit(&mut self, text: &str) {
        self.out.insert(text, Span { start: self.start as u32, end: self.at as u32 });
        if self.pending_accent.is_some() && text.starts_with(char::is_alphabetic) {
            let accent = self.pending_accent.take().unwrap_or_default();
            self.emit(accent);
        }
    }

    /// Copies the characters that stand for themselves, which most of a file is made of.
    fn copy_plain_run(&mut self) -> bool {
        let is_plain =
            |byte: &u8| byte.is_ascii_alphanumeric() && !matches!(byte, b'x' | b'X') || b" ()_,+=^.\n".contains(byte);
        let run = &self.rest()[..self.rest().bytes().take_while(is_plain).count()];
        self.out.text.push_str(run);
        self.out.origins.extend((self.at as u32..).take(run.len()).map(|start| Span { start, end: start + 1 }));
        self.at += run.len();
        !run.is_empty()
    }

    fn in_matrix(&self) -> bool {
        self.environments.last() == Some(&true)
    }

    /// What `character` stands for in the text of PDF files that have `A0ðtÞ ¼ M0ðtÞ þ …` and `0:98`.
    fn ungarbled(&mut self, character: char) -> Option<&'static str> {
        let follows_name = |text: &str| {
            let line = &text
                [text.bytes().rev().take(200).position(|byte| byte == b'\n').map_or(0, |back| text.len() - back)..];
            let name = line.trim_end().trim_end_matches(char::is_numeric);
            (line.ends_with([' ', ')']) && name.ends_with(|c: char| c.is_alphabetic() || ")}*".contains(c)))
                && !line.contains('=')
        };
        Some(match (character, self.garbled) {
            ('\n', _) => {
                self.garbled = None;
                return None;
            }
            ('ð' | 'Þ' | 'þ', known) => {
                self.garbled = known.or(Some(Garbled::Signs));
                match character {
                    'ð' => "(",
                    'Þ' => ")",
                    _ => "+",
                }
            }
            ('¼', known) if known.is_some() || follows_name(&self.out.text) => {
                self.garbled = Some(Garbled::Equals);
                "="
            }
            ('=', Some(Garbled::Equals)) => "/",
            ('½', Some(_)) => "[",
            ('À', Some(_)) => "-",
            (':', Some(_)) if self.follows_figure() && self.rest().starts_with(char::is_numeric) => ".",
            _ => return None,
        })
    }

    fn read(&mut self, character: char) {
        if let Some(text) = self.ungarbled(character) {
            return self.emit(text);
        }
        match character {
            '#' | '%' if self.has_comments => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
            '\\' => self.command(),
            '{' if self.skip("}") || self.skip(" }") => {}
            // Pandoc puts braces around square brackets.
            '{' if self.skip("[}c{]}") || self.skip("[}C{]}") => self.emit("©"),
            '{' if self.skip("[}s{]}") || self.skip("[}S{]}") => self.emit("Ⓢ"),
            '{' if self.skip("[}") => self.emit("["),
            '{' if self.skip("]}") => self.emit("]"),
            '{' => {
                self.braces.push("}");
                self.emit("{");
            }
            '}' => {
                let closing = self.braces.pop().unwrap_or("}");
                self.emit(closing);
            }
            '<' | '&' if self.markup(character) => {}
            '&' if self.in_matrix() => self.emit("¦"),
            '$' | '&' | '\t' => self.emit("\t"),
            '[' if self.skip("c]") || self.skip("C]") => self.emit("©"),
            '[' if self.skip("s]") || self.skip("S]") => self.emit("Ⓢ"),
            '-' if self.skip(">") => self.emit("→"),
            ':' if self.skip("=") => self.emit("="),
            '>' if self.skip("=") => self.emit("≥"),
            '<' if self.skip("=") => self.emit("≤"),
            '~' if !self.law_follows() => self.emit(" "),
            'x' | 'X' if self.power_of_ten_follows() => self.emit("·"),
            '·' | '∙' | '•' if self.is_between_figures() => {
                let is_decimal = self.rest().starts_with('0') || self.figures_before() == "0";
                self.emit(if is_decimal { '.' } else { super::idioms::RAISED_POINT }.encode_utf8(&mut [0; 4]));
            }
            '\u{302}' | '\u{303}' => self.emit("⋆"),
            '″' | '”' | '"' => self.emit("''"),
            '¼'..='¾' | '⅐'..='⅞' if !self.figures_before().is_empty() => {
                self.emit(" ");
                self.decomposed(character);
            }
            'ß' if !self.has_comments
                && self.out.text.bytes().rev().take_while(u8::is_ascii_alphabetic).nth(1).is_some() =>
            {
                self.emit("ss")
            }
            '¼'..='¾' | '⅐'..='⅞' if self.follows_whole_number() => self.decomposed(character),
            '¼'..='¾' | '⅐'..='⅞' => {
                self.emit("(");
                self.decomposed(character);
                self.emit(")");
            }
            _ if character.is_ascii() || matches!(character, 'Ⓢ' | '©' | '→' | 'α'..='ν' | 'π'..='ω' | '‾') =>
            {
                self.emit(character.encode_utf8(&mut [0; 4]));
            }
            _ if characters::is_invisible(character) => {}
            _ => match characters::plain(character) {
                Some(plain @ ('Ⓢ' | '‾' | '{' | '}' | '#' | '%' | '\\')) => {
                    self.emit(plain.encode_utf8(&mut [0; 4]))
                }
                Some(plain) if plain.is_ascii() => self.read(plain),
                Some(plain) => self.emit(plain.encode_utf8(&mut [0; 4])),
                None => self.decomposed(character),
            },
        }
    }

    /// Word's italics, full-width forms, scripts and accented letters all decompose into plain characters.
    fn decomposed(&mut self, character: char) {
        let mut parts = Vec::new();
        decompose_compatible(character, |part| parts.push(part));
        for part in parts {
            let part =
                if matches!(part, '\u{302}' | '\u{303}') { '⋆' } else { characters::plain(part).unwrap_or(part) };
            self.emit(part.encode_utf8(&mut [0; 4]));
        }
    }

    /// A tilde is LaTeX's space, unless it stands between a name and a distribution.
    fn law_follows(&self) -> bool {
        let before = self.out.text.chars().rev().take(40).take_while(|c| !matches!(c, '\n' | ',' | ';' | '\t' | '⏎'));
        let before: String = before.collect();
        let after = self.rest().trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        let word_follows = after.chars().take(3).filter(|c| c.is_alphabetic() || *c == '\\').count() == 3;
        !before.contains('=') && !before.trim().is_empty() && (word_follows || after.starts_with(char::is_uppercase))
    }

    /// The whole number that the text so far ends in, unless that is an index, a power or the end of a decimal.
    fn figures_before(&self) -> &str {
        let before = self.out.text.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_attached = before.ends_with(|c: char| c.is_alphabetic() || "_^.·".contains(c));
        if is_attached { "" } else { &self.out.text[before.len()..] }
    }

    /// Older British and Indian journals print 0.5 as 0·5.
    fn is_between_figures(&self) -> bool {
        let after = self.rest().trim_start_matches(|c: char| c.is_ascii_digit());
        let is_power = after.starts_with(|c| c == '^' || c == '<' || characters::script_position(c) == Some('^'))
            || (self.rest().strip_prefix("10") == Some(after) && after.starts_with(['-', '−', '–']));
        after.len() < self.rest().len() && !is_power && !self.figures_before().is_empty()
    }

    fn power_of_ten_follows(&self) -> bool {
        let after = self.rest().trim_start_matches(' ').strip_prefix("10");
        let is_exponent =
            |c: char| "^<-−–".contains(c) || c.is_ascii_digit() || characters::script_position(c) == Some('^');
        after.is_some_and(|rest| rest.starts_with(is_exponent)) && self.follows_figure()
    }

    /// Whether the text ends in a number of its own and one space.
    fn follows_whole_number(&self) -> bool {
        let number = self.out.text.strip_suffix(' ').filter(|text| text.ends_with(char::is_numeric));
        number.is_some_and(|text| {
            !text.trim_end_matches(char::is_numeric).ends_with(|c: char| c.is_alphabetic() || "_^./".contains(c))
        })
    }

    fn follows_figure(&self) -> bool {
        self.out.text.trim_end_matches(' ').ends_with(|c: char| c.is_ascii_digit())
    }

    fn markup(&mut self, opening: char) -> bool {
        let closing = if opening == '<' { b'>' } else { b';' };
        let length = self.rest().bytes().take(10).position(|byte| byte == closing);
        let Some((length, text)) =
            length.and_then(|n| Some((n, characters::markup(&self.source[self.start..=self.at + n])?)))
        else {
            return false;
        };
        self.at += length + 1;
        self.emit(text);
        true
    }

    /// The contents of the braces that come next, which are passed over.
    fn argument(&mut self) -> Option<&'a str> {
        let rest = self.rest().trim_start_matches([' ', '*']).strip_prefix('{')?;
        let mut depth = 1;
        let length = rest.bytes().take(LONGEST_ARGUMENT).position(|byte| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            depth == 0
        })?;
        self.at = self.source.len() - rest.len() + length + 1;
        Some(&rest[..length])
    }

    fn open_argument(&mut self, closing: &'static str) -> bool {
        self.skip_spaces();
        let opens = self.skip("{");
        self.braces.extend(opens.then_some(closing));
        opens
    }

    fn command(&mut self) {
        let rest = self.rest();
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let name = &rest[..if letters > 0 { letters } else { rest.chars().next().map_or(0, char::len_utf8) }];
        self.at += name.len();
        match characters::command(name) {
            _ if name == "\\" => self.line_break(),
            _ if name == "\n" => self.emit("\n"),
            _ if name == "%" && (self.follows_figure() || self.out.text.ends_with([')', '}'])) => self.emit("·10^{-2}"),
            _ if name == "textcircled" && self.circled_letter() => {}
            Some(Command::Text(text)) => {
                if matches!(name, "left" | "right") {
                    self.skip(".");
                }
                self.emit(text);
            }
            Some(Command::Accent(mark)) if !self.open_argument(mark) => self.pending_accent = Some(mark),
            Some(Command::Accent(_)) => {}
            Some(Command::Wrapper) => _ = (name == "operatorname" && self.skip("*"), self.open_argument("")),
            Some(Command::Scaled) => _ = (self.argument(), self.argument(), self.open_argument("")),
            Some(Command::Stacked(script)) => self.stacked(script),
            Some(Command::Over) => self.over(),
            Some(Command::Kern) => {
                let unit = self.rest().trim_start_matches(|c: char| c.is_ascii_digit() || " -.".contains(c));
                self.at = self.source.len() - unit.len();
                _ = ["pt", "em", "mu", "ex", "mm", "cm"].iter().any(|unit| self.skip(unit));
            }
            Some(Command::Prose) => self.prose(),
            Some(Command::Dropped) => _ = self.argument(),
            Some(Command::Environment { opens }) => self.environment(opens),
            None => self.emit(&self.source[self.start..self.at]),
        }
    }

    /// `\underset{s→0}{\lim}` is `\lim_{s→0}`, and `\overset{-}{G}` is `\bar{G}`.
    fn stacked(&mut self, script: &str) {
        let (source, command) = (self.source, self.start..self.at);
        let mut place = || self.argument().map(|text| self.at - 1 - text.len()..self.at - 1);
        let (Some(small), Some(main)) = (place(), place()) else { return self.emit(&source[command]) };
        let end = self.at;
        let read = |reader: &mut Self, part: Range<usize>| {
            (reader.source, reader.at) = (&source[..part.end], part.start);
            reader.read_rest();
        };
        read(self, main);
        self.out.text.truncate(self.out.text.trim_end_matches(' ').len());
        self.out.origins.truncate(self.out.text.len());
        match source[small.clone()].trim() {
            "-" | "¯" | "‾" | "\\_" | "\\_\\_" if script == "^{" => self.emit("‾"),
            "\\sim" | "~" | "^" | "\\wedge" if script == "^{" => self.emit("⋆"),
            _ => {
                self.emit(script);
                read(self, small);
                self.emit("}");
            }
        }
        (self.source, self.at) = (source, end);
    }

    /// `{a \over b}` is `\frac{a}{b}`.
    fn over(&mut self) {
        let mut depth = 1;
        let above = self.out.text.bytes().rev().take(LONGEST_ARGUMENT).position(|byte| {
            depth += i32::from(byte == b'}') - i32::from(byte == b'{');
            depth == 0
        });
        let (Some(above), Some(closing @ &mut "}")) = (above, self.braces.last_mut()) else {
            return self.emit("\\over");
        };
        *closing = "}}";
        let (start, opening) = (self.out.text.len() - above, "\\frac{");
        self.out.text.insert_str(start, opening);
        self.out.origins.splice(start..start, vec![self.out.origins[start - 1]; opening.len()]);
        self.emit("}{");
    }

    fn circled_letter(&mut self) -> bool {
        let Some(letter) = self.argument() else { return false };
        self.emit(if letter.trim_end_matches(['}', ' ']).ends_with(['s', 'S', 'r', 'R']) { "Ⓢ" } else { "©" });
        true
    }

    fn line_break(&mut self) {
        self.skip("*");
        let gap = self.rest().strip_prefix('[').and_then(|rest| rest.bytes().take(12).position(|byte| byte == b']'));
        if let Some(length) =
            gap.filter(|n| ["pt", "em", "ex", "mm", "cm"].iter().any(|unit| self.rest()[..=*n].ends_with(unit)))
        {
            self.at += length + 2;
        }
        self.emit(if self.in_matrix() { "↲" } else { "⏎" });
    }

    fn prose(&mut self) {
        let before = self.at;
        let words = self
            .argument()
            .filter(|text| !text.contains(['=', '$', '\\']) && !super::units::is_unit(text))
            .map_or(0, |text| {
                text.split_whitespace().filter(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 1).count()
            });
        if words > 1 {
            return self.emit("¶");
        }
        self.at = before;
        self.open_argument("");
    }

    fn environment(&mut self, opens: bool) {
        let name = self.argument().unwrap_or_default();
        if name.ends_with("cases") {
            return self.emit(cases::MARKS[usize::from(!opens)].encode_utf8(&mut [0; 4]));
        }
        if !opens {
            let was_matrix = self.environments.pop() == Some(true);
            return self.emit(if was_matrix { "⟧" } else { "\t" });
        }
        if name == "array" || name.starts_with("alignat") || name == "alignedat" {
            self.argument();
        }
        let after_bar = self.out.text.trim_end().ends_with('|') || self.out.text.trim_end().ends_with("det");
        let is_array = name == "array" || name.ends_with("matrix");
        let is_determinant = name == "vmatrix" || (after_bar && is_array);
        let is_matrix = is_array
            && self.out.text.trim_end_matches([' ', '\t', '\n', '(', '[']).ends_with('=')
            && is_square(self.rest());
        self.environments.push(is_determinant || is_matrix);
        self.emit(if is_determinant {
            "⟦"
        } else if is_matrix {
            " matrix⟦"
        } else {
            "\t"
        });
    }
}
