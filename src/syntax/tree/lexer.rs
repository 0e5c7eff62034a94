//! Cuts a source into tokens, from left to right. ASCII, Unicode, LaTeX and HTML spellings of one thing give one token.

use super::characters;
use super::fonts::Garbled;
use super::latex::Environment;
use super::token::{Kind, Tokens, sign};
use unicode_normalization::char::decompose_compatible;

/// What kind of text is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Model,
    /// A paper, a flag or the cell of a table, where `#` and `%` start no comment.
    Plain,
}

/// Reads one passage.
pub(super) struct Lexer<'a> {
    /// The source, up to the end of the passage.
    source: &'a str,
    pub at: usize,
    pub tokens: &'a mut Tokens,
    /// The first token of the passage.
    first: usize,
    pub dialect: Dialect,
    /// What each open brace becomes when it closes.
    pub braces: Vec<Kind>,
    pub environments: Vec<Environment>,
    /// The accent in `\bar G`, until its letter comes.
    pub pending_accent: Option<char>,
    /// `_` or `^`, inside a run of Unicode's small characters.
    script: Option<char>,
    pub garbled: Option<Garbled>,
}

/// Adds the tokens of `source` from where `tokens` end.
pub fn lex(tokens: &mut Tokens, source: &str, dialect: Dialect) {
    let mut lexer = Lexer {
        source,
        at: tokens.end(),
        first: tokens.len(),
        tokens,
        dialect,
        braces: Vec::new(),
        environments: Vec::new(),
        pending_accent: None,
        script: None,
        garbled: None,
    };
    while let Some(character) = lexer.rest().chars().next() {
        if !lexer.read_plain_run(character) {
            lexer.enter_script(characters::script_position(character));
            lexer.at += character.len_utf8();
            lexer.read(character);
        }
    }
    lexer.enter_script(None);
}

impl<'a> Lexer<'a> {
    pub fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    /// Goes on to where `rest` starts.
    pub fn resume_at(&mut self, rest: &str) {
        self.at = self.source.len() - rest.len();
    }

    /// Passes over `prefix`, if it comes next.
    pub fn skip(&mut self, prefix: &str) -> bool {
        let is_next = self.rest().starts_with(prefix);
        if is_next {
            self.at += prefix.len();
        }
        is_next
    }

    /// Makes a token of all that has been passed over since the last one.
    pub fn emit(&mut self, kind: Kind) {
        self.tokens.push(kind, self.at);
    }

    pub fn emit_sign(&mut self, sign: char) {
        self.emit(Kind::Sign(sign));
    }

    /// The same for characters that have their one spelling already.
    pub fn emit_text(&mut self, text: &str) {
        if text.is_empty() {
            self.emit(Kind::Markup);
        }
        text.chars().for_each(|character| self.emit_character(character));
    }

    fn emit_character(&mut self, character: char) {
        let mut buffer = [0; 4];
        match character {
            ' ' => self.emit(Kind::Space(1)),
            '\t' => self.emit(Kind::Gap),
            '\n' => self.emit(Kind::LineEnd),
            '⏎' => self.emit(Kind::RowEnd),
            '¶' => self.emit(Kind::Prose),
            '0'..='9' => self.tokens.push_letters(character.encode_utf8(&mut buffer), Kind::Digits, self.at),
            _ if character.is_alphabetic() && character != 'Ⓢ' => {
                self.tokens.push_letters(character.encode_utf8(&mut buffer), Kind::Word, self.at);
                if let Some(accent) = self.pending_accent.take() {
                    self.emit_sign(accent);
                }
            }
            _ => self.emit_sign(character),
        }
    }

    /// Reads the ASCII that stands for itself, which most of a file is made of.
    fn read_plain_run(&mut self, first: char) -> bool {
        if self.script.is_some() || self.pending_accent.is_some() || self.garbled.is_some() {
            return false;
        }
        let rest = self.rest();
        let run = |belongs: fn(&u8) -> bool| &rest[..rest.bytes().take_while(belongs).count()];
        let (letters, kind): (_, fn(_) -> _) = match first {
            '0'..='9' => (run(u8::is_ascii_digit), Kind::Digits),
            'a'..='w' | 'A'..='W' => (run(u8::is_ascii_alphabetic), Kind::Word),
            '(' | ')' | '_' | ',' | '+' | '=' | '^' => {
                self.at += 1;
                self.emit_sign(first);
                return true;
            }
            ' ' | '\n' => {
                self.at += 1;
                self.emit_character(first);
                return true;
            }
            _ => return false,
        };
        self.at += letters.len();
        self.tokens.push_letters(letters, kind, self.at);
        true
    }

    /// Opens or closes the braces that `₀₁` and `²` leave out.
    fn enter_script(&mut self, script: Option<char>) {
        if script == self.script {
            return;
        }
        if self.script.is_some() {
            self.emit_sign('}');
        }
        if let Some(mark) = script {
            self.emit_sign(mark);
            self.emit_sign('{');
        }
        self.script = script;
    }

    /// Reads what starts with `character`, which has just been passed over.
    fn read(&mut self, character: char) {
        if let Some(meant) = self.ungarbled(character) {
            return self.emit_character(meant);
        }
        match character {
            '#' | '%' if self.dialect == Dialect::Model => {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
                self.emit(Kind::Comment);
            }
            '\\' => self.command(),
            '{' => self.opening_brace(),
            '}' => {
                let closing = self.braces.pop().unwrap_or(Kind::Sign('}'));
                self.emit(closing);
            }
            '<' | '&' if self.html(character) => {}
            '&' if self.is_in_grid() => self.emit_sign(sign::CELL_END),
            '$' | '&' => self.emit(Kind::Gap),
            '[' if self.skip("c]") || self.skip("C]") => self.emit_sign('©'),
            '[' if self.skip("s]") || self.skip("S]") => self.emit_sign('Ⓢ'),
            '-' if self.skip(">") => self.emit_sign('→'),
            ':' if self.skip("=") => self.emit_sign('='),
            '>' if self.skip("=") => self.emit_sign('≥'),
            '<' if self.skip("->") || self.skip("-->") => self.emit_sign('↔'),
            '<' if self.rest().starts_with("- ") && self.skip("-") || self.skip("--") => self.emit_sign('←'),
            '<' if self.skip("=") => self.emit_sign('≤'),
            '.' if self.rest().starts_with('.') => {
                self.resume_at(self.rest().trim_start_matches('.'));
                self.emit_sign(sign::DOTS);
            }
            '~' if !self.law_follows() => self.emit(Kind::Space(1)),
            'x' | 'X' if self.power_of_ten_follows() => self.emit_sign('·'),
            '·' | '∙' | '•' if self.is_between_figures() => {
                let is_decimal = self.rest().starts_with('0') || self.whole_number_before() == Some("0");
                self.emit_sign(if is_decimal { '.' } else { sign::RAISED_POINT });
            }
            '\u{302}' | '\u{303}' => self.emit_sign(sign::HAT),
            '″' | '”' | '"' => self.emit_text("''"),
            '¼'..='¾' | '⅐'..='⅞' => self.vulgar_fraction(character),
            'ß' if self.is_in_german_word() => self.emit_text("ss"),
            sign::ESCAPE => self.colour_code(),
            '…' | '⋯' => self.emit_sign(sign::DOTS),
            _ if character.is_ascii() => self.emit_character(character),
            'Ⓢ' | '©' | '→' | '≈' | '≠' | '↔' | '‾' | 'α'..='ν' | 'π'..='ω' => {
                self.emit_character(character)
            }
            _ if characters::is_invisible(character) => self.emit(Kind::Markup),
            _ => match characters::plain(character) {
                Some(plain) if plain.is_ascii() && !"{}#%\\".contains(plain) => self.read(plain),
                Some(plain) => self.emit_character(plain),
                None => self.decomposed(character),
            },
        }
    }

    fn opening_brace(&mut self) {
        // Pandoc puts braces around square brackets.
        const WHOLE: [(&str, &str); 9] = [
            ("}", ""),
            (" }", ""),
            (",}", "⸴"),
            ("[}c{]}", "©"),
            ("[}C{]}", "©"),
            ("[}s{]}", "Ⓢ"),
            ("[}S{]}", "Ⓢ"),
            ("[}", "["),
            ("]}", "]"),
        ];
        let may_be_whole = self.rest().starts_with(['}', ' ', ',', '[', ']']);
        match WHOLE.iter().filter(|_| may_be_whole).find(|(rest, _)| self.skip(rest)) {
            Some((_, meaning)) => self.emit_text(meaning),
            None => {
                self.braces.push(Kind::Sign('}'));
                self.emit_sign('{');
            }
        }
    }

    /// Word's italics, full-width forms, scripts and accented letters all decompose into plain characters.
    fn decomposed(&mut self, character: char) {
        decompose_compatible(character, |part| match part {
            '\u{302}' | '\u{303}' => self.emit_sign(sign::HAT),
            _ => self.emit_character(characters::plain(part).unwrap_or(part)),
        });
    }

    /// After a whole number, ½ is the rest of a mixed fraction. Elsewhere it needs brackets: ½λ is no 1/(2λ).
    fn vulgar_fraction(&mut self, character: char) {
        let before = self.tokens.previous(self.tokens.len());
        let is_mixed = self.is_whole_number(before) && self.tokens.spaces_before(self.tokens.len()) <= 1;
        if is_mixed && self.whole_number_before().is_some() {
            self.tokens.push(Kind::Space(1), self.tokens.end());
        } else if !is_mixed {
            self.emit_sign('(');
        }
        self.decomposed(character);
        if !is_mixed {
            self.emit_sign(')');
        }
    }

    fn colour_code(&mut self) {
        if let Some(code) = self.rest().strip_prefix('[') {
            let end = code.trim_start_matches(|character: char| character.is_ascii_digit() || character == ';');
            self.resume_at(end.strip_prefix(|last: char| last.is_ascii_alphabetic()).unwrap_or(end));
        }
        self.emit_sign(sign::ESCAPE);
    }

    /// Reads a tag or an entity that starts with `opening`, if it is known.
    fn html(&mut self, opening: char) -> bool {
        let closing = if opening == '<' { b'>' } else { b';' };
        let Some(length) = self.rest().bytes().take(10).position(|byte| byte == closing) else { return false };
        let Some(meaning) = characters::markup(&format!("{opening}{}", &self.rest()[..=length])) else { return false };
        self.at += length + 1;
        self.emit_text(meaning);
        true
    }

    /// The tokens of this line so far, from the last one back, as far as anything needs to look.
    pub fn line_so_far(&self) -> impl Iterator<Item = usize> + Clone {
        let tokens = &*self.tokens;
        (self.first..tokens.len()).rev().take(200).take_while(|at| tokens.kind(*at) != Kind::LineEnd)
    }

    /// The last visible token so far, on any line.
    pub fn last_visible(&self) -> Option<usize> {
        (self.first..self.tokens.len()).rev().take(200).find(|at| self.tokens.is_visible(*at))
    }

    /// A tilde is LaTeX's space, unless it stands between a name and a distribution.
    fn law_follows(&self) -> bool {
        let tokens = &*self.tokens;
        let ends_statement =
            |at: &usize| matches!(tokens.kind(*at), Kind::Gap | Kind::RowEnd | Kind::Sign(',' | ';' | ':'));
        let mut before = self.line_so_far().take_while(|at| !ends_statement(at));
        let after = self.rest().trim_start_matches(|next: char| next.is_whitespace() && next != '\n');
        let word_follows = after.chars().take(3).filter(|next| next.is_alphabetic() || *next == '\\').count() == 3;
        !before.clone().any(|at| tokens.is_one_of(at, &['=', '→']))
            && before.any(|at| tokens.is_visible(at))
            && (word_follows || after.starts_with(char::is_uppercase))
    }

    /// Whether the token is a number of its own, and no index, power or end of a decimal.
    fn is_whole_number(&self, at: usize) -> bool {
        let before = self.tokens.touching_before(at);
        self.tokens.digits(at).is_some()
            && self.tokens.word(before).is_none()
            && !self.tokens.is_one_of(before, &['_', '^', '.', '·', '/'])
    }

    fn whole_number_before(&self) -> Option<&str> {
        let last = self.tokens.touching_before(self.tokens.len());
        self.tokens.digits(last).filter(|_| self.is_whole_number(last))
    }

    /// Older British and Indian journals print 0.5 as 0·5.
    fn is_between_figures(&self) -> bool {
        let after = self.rest().trim_start_matches(|next: char| next.is_ascii_digit());
        let is_power = after.starts_with(|next| next == '^' || next == '<' || is_superscript(next))
            || (self.rest().strip_prefix("10") == Some(after) && after.starts_with(['-', '−', '–']));
        after.len() < self.rest().len() && !is_power && self.whole_number_before().is_some()
    }

    fn power_of_ten_follows(&self) -> bool {
        let after = self.rest().trim_start_matches(' ').strip_prefix("10");
        let is_exponent = |next: char| "^<-−–".contains(next) || next.is_ascii_digit() || is_superscript(next);
        after.is_some_and(|rest| rest.starts_with(is_exponent)) && self.follows_figure()
    }

    pub fn follows_figure(&self) -> bool {
        self.tokens.digits(self.tokens.previous(self.tokens.len())).is_some()
    }

    /// Elsewhere, ß is typed for β.
    fn is_in_german_word(&self) -> bool {
        let word = self.tokens.word(self.tokens.touching_before(self.tokens.len()));
        self.dialect == Dialect::Plain && word.is_some_and(|word| word.len() > 1 && word.is_ascii())
    }
}

fn is_superscript(character: char) -> bool {
    characters::script_position(character) == Some('^')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(text: &str) -> String {
        let mut tokens = Tokens::default();
        lex(&mut tokens, text, Dialect::Model);
        assert_eq!(tokens.end(), text.len());
        tokens.spelling(0..tokens.len())
    }

    #[test]
    fn each_spelling_gives_the_same_tokens() {
        for text in ["λ_{01}^{2}", r"\lambda_{01}^{2}", "𝜆₀₁²", "&lambda;<sub>01</sub><sup>2</sup>", "\u{f06c}₀₁²"]
        {
            assert_eq!(spelled(text), "λ_{01}^{2}");
        }
        for text in ["Ḡ(t)", r"\bar{G}(t)", r"\bar G\left(t\right)", r"\overline{\mathrm{G}}(t)  # a survival"] {
            assert_eq!(spelled(text), "G‾(t)");
        }
    }

    #[test]
    fn a_sign_depends_on_its_neighbours() {
        assert_eq!(spelled("2x10^3 + 2x"), "2·10^3+2x");
        assert_eq!(spelled("0·5 + 2·5 + 2·λ"), "0.5+2˙5+2·λ");
        assert_eq!(spelled("g ~ Erlang(2,~α)"), "g~Erlang(2,α)");
        assert_eq!(spelled("A0ðtÞ ¼ 1=2 þ 0:5"), "A0(t)=1/2+0.5");
    }
}
