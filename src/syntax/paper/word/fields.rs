//! Fields (ECMA-376 part 1, §17.16). Between its `begin` and its `separate` a field holds code, which is not shown, and
//! from there to its `end` the result.

use super::tex::GAP;

#[derive(Default)]
struct Field {
    code: String,
    /// Whether an equation or an object stands in its code.
    quotes_formula: bool,
    is_past_code: bool,
    /// Whether its code has been read for what it shows, so that its result would say that twice.
    is_replaced: bool,
}

/// The fields that are open at one place, the innermost last.
#[derive(Default)]
pub(super) struct Fields(Vec<Field>);

/// What a field shows, if its code says that. Old documents build formulas and single symbols from fields.
pub(super) fn meaning(code: &str) -> Option<char> {
    let mut words = code.split_whitespace();
    match words.next()?.to_uppercase().as_str() {
        "EQ" => Some(GAP),
        // The number of a note or of a source would be an exponent or a factor.
        "NOTEREF" | "CITATION" => Some(' '),
        "ADDIN" if code.to_uppercase().contains("CIT") => Some(' '),
        "SYMBOL" => {
            let number = words.next().and_then(|number| number.parse::<u8>().ok()).filter(|_| code.contains("Symbol"));
            Some(number.and_then(|number| char::from_u32(0xF000 | u32::from(number))).unwrap_or(GAP))
        }
        _ => None,
    }
}

pub(super) fn is_counter(code: &str) -> bool {
    code.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("SEQ"))
}

impl Fields {
    /// Whether what stands here is seen.
    pub fn are_showing(&self) -> bool {
        self.0.iter().all(|field| field.is_past_code && !field.is_replaced)
    }

    /// Whether the innermost field is a number that Word counts, such as that of an equation.
    pub fn is_counter(&self) -> bool {
        self.0.last().is_some_and(|field| is_counter(&field.code))
    }

    pub fn add_code(&mut self, code: &str) {
        if let Some(field) = self.0.last_mut() {
            field.code.push_str(code);
        }
    }

    pub fn note_formula(&mut self) {
        if let Some(field) = self.0.last_mut() {
            field.quotes_formula = true;
        }
    }

    /// Takes a field's mark, and gives any character that is to be written at it.
    pub fn pass(&mut self, mark: &str) -> Option<char> {
        if mark == "begin" {
            self.0.push(Field::default());
            return None;
        }
        let field = self.0.pop()?;
        let lacks_result = mark == "end" && field.quotes_formula;
        let character = meaning(&field.code).or(lacks_result.then_some(GAP)).filter(|_| !field.is_past_code);
        let is_seen = self.are_showing();
        if mark == "separate" {
            self.0.push(Field { is_past_code: true, is_replaced: character.is_some(), ..field });
        }
        character.filter(|_| is_seen)
    }

    /// Closes the fields that hide the end of a paragraph, and gives whether there were any. They would hide all the rest.
    pub fn end_paragraph(&mut self) -> bool {
        let shown = self.0.iter().take_while(|field| field.is_past_code && !field.is_replaced).count();
        self.0.drain(shown..).count() > 0
    }
}
