//! What a file as a whole shows about its names: which runs of letters are one name, and which names are functions.

use super::item::{Item, Kind, Sides};
use super::names::is_language_word;
use crate::math::algebra::Set;
use crate::math::names::Name;
use crate::syntax::conventions::{Custom, is_cumulative_letter};
use ecow::EcoString;
use std::sync::Arc;

const MOST_PHRASES: usize = 200;
/// The one name of the short time in `P(t + Δt)`.
pub const TIME_STEP: &str = "Δt";

/// The names of one file, by how they are used.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// Names of several letters.
    pub words: Set<EcoString>,
    pub longest_word: usize,
    functions: Set<Name>,
    /// Those of them that the file defines, apart from the members of families.
    defined: Set<Name>,
    /// The stems of functions that the file defines with an index.
    families: Set<EcoString>,
    /// The stem and label of each name whose superscript is no power.
    labelled: Set<(EcoString, EcoString)>,
    /// The families that are written with a prime, or with letters in the index, under their plain names.
    tagged: Set<Name>,
    /// The measures that lists define.
    measures: Set<Name>,
    /// Names that are given a value.
    values: Set<Name>,
    /// The letters of supplementary variables.
    ages: Set<EcoString>,
    /// The unknowns of renewal equations, which have no index.
    pub renewed: Set<Name>,
    /// Names that are written as several words, each with those.
    phrases: Vec<(Name, Vec<Item>)>,
    /// Whether `MTTF` is given a number, and whether another statement uses it. With both, it is a unit's and no measure.
    is_life_valued: bool,
    is_life_used: bool,
    /// The Δ of `P(t + Δt)`, or the h of `P(t + h)`.
    time_step: Option<EcoString>,
}

pub fn is_transition_letter(name: &Name) -> bool {
    Custom::KernelEntry.fits(name)
        && name.index.len() > 1
        && name.index.starts_with(|c: char| c.is_ascii_digit() || c == 'i')
}

/// `g`, `G` and `Gbar` are one entry.
fn function_key(name: &Name) -> Name {
    let stem = if name.stem.len() == 1 || name.stem == "Γ" { name.stem.to_lowercase() } else { name.stem.clone() };
    Name { stem, bar: false, ..name.unmarked() }
}

pub fn is_time(items: &[Item]) -> bool {
    matches!(items, [only] if Custom::Time.has_some(only.letters()))
}

/// Whether the items are t, t − a or t + a.
pub fn starts_with_time(items: &[Item]) -> bool {
    is_time(&items[..items.len().min(1)]) && items.get(1).is_none_or(|next| next.is('-') || next.is('+'))
}

/// The name that `E(N)` or `E[N]` is, where a statement defines it. `E(T)` is the mean time to failure.
fn expectation(left: &[Item]) -> Option<Name> {
    let [mean, bracket] = left else { return None };
    let [quantity] = bracket.group('(').or(bracket.group('['))? else { return None };
    let letters = quantity.letters().filter(|letters| letters.starts_with(char::is_uppercase) && *letters != "T")?;
    (mean.letters() == Some("E")).then(|| Name::new(&format!("E({letters})")))
}

/// Whether a probability among `items` is taken at t + h.
fn has_step_h(items: &[Item]) -> bool {
    let is_probability =
        |item: &Item| matches!(&item.kind, Kind::Word(letters, _) if Custom::StateProbability.has(letters));
    let is_later = |item: &Item| matches!(item.inside(), [time, plus, step] if time.letters() == Some("t") && plus.is('+') && step.letters() == Some("h"));
    (items.first().is_some_and(is_probability) && items.iter().take(4).any(is_later))
        || items.iter().any(|item| has_step_h(item.inside()))
}

/// Whether the items after a word only decorate it, so that the side is one name.
fn only_decorations(rest: &[Item]) -> bool {
    match rest {
        [] => true,
        [caret, _, rest @ ..] if caret.is('^') => only_decorations(rest),
        [last] if last.group('(').is_some_and(|inside| inside.len() == 1) => true,
        [first, rest @ ..] => (matches!(first.kind, Kind::Subscript(_)) || first.is('\'')) && only_decorations(rest),
    }
}

/// `B'_0` is B′0, `B_{r0}` is Br0, `B_{0r}` is B0^r and `A_{S_0}` is A0: names with a state as their whole index.
fn untagged(name: &Name) -> Option<Name> {
    let after = name.index.trim_start_matches(char::is_alphabetic);
    let (before, state) = (&name.index[..name.index.len() - after.len()], after.trim_end_matches(char::is_alphabetic));
    let (behind, state) = (&after[state.len()..], state.trim_matches(','));
    let stem = [name.stem.as_str(), if before == "S" { "" } else { before }, &"′".repeat(name.primes.into())].concat();
    let label = [name.label.as_str(), behind].concat();
    let plain = Name { stem: stem.into(), index: state.into(), label: label.into(), primes: 0, ..name.clone() };
    (plain.number().is_some() && plain != *name).then_some(plain)
}

fn tagged_family(name: &Name) -> Option<Name> {
    untagged(name).map(|plain| Name { index: EcoString::default(), ..plain.unmarked() })
}

fn names_in<'a>(items: &'a [Item], found: &mut Vec<&'a Name>) {
    for item in items {
        match &item.kind {
            Kind::Group(_, inside) => names_in(inside, found),
            _ => found.extend(item.name()),
        }
    }
}

impl Vocabulary {
    pub fn new() -> Self {
        let mut vocabulary = Self::default();
        ["MTSF", "MTTF", "MTTSF", "Profit"].into_iter().for_each(|word| vocabulary.add_word(word));
        vocabulary
    }

    pub fn add_word(&mut self, letters: &str) {
        let is_differential = letters.strip_prefix('d').is_some_and(|rest| is_cumulative_letter(&Name::new(rest)));
        let letters = letters.strip_suffix("bar").filter(|stem| !stem.is_empty()).unwrap_or(letters);
        if letters.chars().nth(1).is_some()
            && letters.len() <= 60
            && !is_differential
            && super::names::spelled(letters).is_none()
        {
            self.longest_word = self.longest_word.max(letters.len());
            self.words.insert(letters.into());
        }
    }

    /// The sides that a statement gives a meaning to: all but the last, and the last too after a formula.
    fn defined_sides(statement: &Sides) -> impl Iterator<Item = &[Item]> {
        let is_name = |side: &[Item]| {
            side.split_first().is_some_and(|(first, rest)| {
                matches!(first.kind, Kind::Word(..) | Kind::Name(_)) && only_decorations(rest)
            })
        };
        let names_last = statement.sides.len() > 1 && statement.law.is_none() && !is_name(&statement.sides[0]);
        let count = statement.sides.len() - usize::from(!names_last);
        // In `q1(t) = pq = r`, the middle is a product.
        let wanted = move |(i, side): &(usize, &Vec<Item>)| {
            is_name(side) && (*i == 0 || side[0].letters().is_none_or(|letters| letters.chars().count() >= 3))
        };
        statement.sides[..count].iter().enumerate().filter(wanted).map(|(_, side)| side.as_slice())
    }

    /// Notes the names of several letters that a statement defines.
    pub fn learn_words(&mut self, statement: &Sides) {
        if let [left, _, ..] = &statement.sides[..] {
            self.learn_phrase(left);
        }
        statement.sides.iter().for_each(|side| self.learn_time_step(side));
        if statement.sides.first().is_some_and(|left| has_step_h(left)) {
            self.time_step = Some("h".into());
        }
        for side in Self::defined_sides(statement) {
            if let Kind::Word(letters, _) = &side[0].kind {
                self.add_word(letters);
            }
        }
    }

    /// Notes the name in `Expected profit = …`, whose words would be a long product of letters.
    fn learn_phrase(&mut self, left: &[Item]) {
        if let Some(name) = expectation(left) {
            return self.add_phrase(name, left.into());
        }
        let words = &left[..left.len() - usize::from(left.last().is_some_and(|last| last.group('(').is_some()))];
        let is_word = |item: &Item, least: usize| matches!(&item.kind, Kind::Word(letters, _) if letters.len() >= least && letters.is_ascii() && !is_language_word(letters));
        let is_possessive = |item: &Item| item.tight && (item.is('\'') || item.letters() == Some("s"));
        let is_hyphen = |item: &Item| item.tight && item.is('-');
        let is_part = |item: &Item| is_word(item, 2) || is_possessive(item) || is_hyphen(item);
        if words.iter().skip(1).any(|word| is_word(word, 2) && !word.tight)
            && is_word(&words[0], 2)
            && words.iter().all(is_part)
            && words.iter().any(|word| is_word(word, 4))
        {
            let spelled = |item: &Item| match &item.kind {
                Kind::Word(letters, index) if !index.is_empty() => format!(" {letters} {index}"),
                Kind::Word(letters, _) if !is_possessive(item) => format!(" {letters}"),
                Kind::Sign('-') => "-".into(),
                _ => item.letters().unwrap_or("'").into(),
            };
            self.add_phrase(
                Name::new(words.iter().map(spelled).collect::<String>().replace("- ", "-").trim_start()),
                words.into(),
            );
        }
    }

    pub fn add_phrase(&mut self, name: Name, words: Vec<Item>) {
        if !words.is_empty() && self.phrases.len() < MOST_PHRASES && self.phrases.iter().all(|known| known.0 != name) {
            self.phrases.push((name, words));
            self.phrases.sort_by_key(|phrase| std::cmp::Reverse(phrase.1.len()));
        }
    }

    /// Makes one name of the words of each phrase among `items`.
    pub(super) fn join_phrases(&self, items: &mut Vec<Item>) {
        let is_same = |(a, b): (&Item, &Item)| match (&a.kind, &b.kind) {
            (Kind::Word(a, _), Kind::Word(b, _)) if a.len() == 1 && a != b => false,
            (Kind::Word(a, first), Kind::Word(b, second)) => a.eq_ignore_ascii_case(b) && first == second,
            (Kind::Group(_, a), Kind::Group(_, b)) => {
                matches!((&a[..], &b[..]), ([a], [b]) if a.letters().is_some() && a.letters() == b.letters())
            }
            (Kind::Sign(a), Kind::Sign(b)) => a == b,
            _ => false,
        };
        for (name, words) in &self.phrases {
            while let Some(at) = items.windows(words.len()).position(|written| written.iter().zip(words).all(is_same)) {
                let span = items[at].span.to(items[at + words.len() - 1].span);
                items.splice(at..at + words.len(), [Item::new(Kind::Name(Arc::new(name.clone())), span)]);
            }
        }
    }

    fn learn_time_step(&mut self, side: &[Item]) {
        for inside in side.iter().map(Item::inside) {
            let letters: Option<String> = inside.iter().skip(2).map(Item::letters).collect();
            match letters.as_deref().and_then(|letters| letters.strip_suffix('t')) {
                Some(step @ ("Δ" | "δ" | "d")) if inside[0].letters() == Some("t") && inside[1].is('+') => {
                    self.time_step = Some(step.into());
                }
                _ => self.learn_time_step(inside),
            }
        }
    }

    /// Makes one name of each Δt among `items`, unless Δ has a value.
    pub(super) fn join_time_steps(&self, items: &mut Vec<Item>) {
        let Some(step) = self.time_step.as_deref().filter(|step| !self.is_value(&Name::new(step))) else { return };
        if step == "h" {
            let steps = items.iter_mut().filter(|item| item.letters() == Some(step));
            return steps.for_each(|item| item.kind = Kind::Name(Arc::new(Name::new(TIME_STEP))));
        }
        items.dedup_by(|second, first| {
            let is_step = first.letters() == Some(step) && second.letters() == Some("t");
            if is_step {
                (first.kind, first.span) = (Kind::Name(Arc::new(Name::new(TIME_STEP))), first.span.to(second.span));
            }
            is_step
        });
    }

    /// Notes how a statement of the model uses `MTTF`. A label has one side.
    pub fn learn_mean_life(&mut self, statement: &Sides) {
        fn mentions(items: &[Item], test: &dyn Fn(&str) -> bool) -> bool {
            items.iter().any(|item| {
                matches!(&item.kind, Kind::Word(letters, _) if test(letters)) || mentions(item.inside(), test)
            })
        }
        match &statement.sides[..] {
            [left, right] if matches!(&left[..], [only] if only.letters() == Some("MTTF")) => {
                self.is_life_valued |= !mentions(right, &|_| true);
            }
            [.., last] => self.is_life_used |= mentions(last, &|letters| letters.contains("MTTF")),
            [] => {}
        }
    }

    /// Notes a name that gets its values in another way than by the file.
    pub fn add_parameter(&mut self, text: &str) {
        self.is_life_valued |= text == "MTTF";
        if let Some(name) = super::parse_name(text) {
            self.add_word(&name.stem);
            self.values.insert(name);
        }
    }

    /// Whether `word` is another spelling of MTSF.
    pub(super) fn means_mean_life(&self, word: &str) -> bool {
        word == "MTTSF" || (word == "MTTF" && !(self.is_life_valued && self.is_life_used))
    }

    /// `MD0(t)`, capitals with an index and a time, is one function even where nothing defines it.
    pub fn learn_capitals(&mut self, statement: &Sides) {
        for side in &statement.sides {
            for (i, item) in side.iter().enumerate() {
                let Kind::Word(letters, index) = &item.kind else { continue };
                if letters.len() < 2 || !letters.bytes().all(|byte| byte.is_ascii_uppercase()) {
                    continue;
                }
                let subscript = side.get(i + 1).is_some_and(|next| matches!(next.kind, Kind::Subscript(_)));
                let timed =
                    side.get(i + 1 + usize::from(subscript)).and_then(|next| next.group('(')).is_some_and(is_time);
                let ends_in_other_function = letters.ends_with(['Q', 'F', 'G', 'H', 'M', 'W'])
                    || letters.get(1..).is_some_and(|rest| self.words.contains(rest));
                if timed && (subscript || !index.is_empty()) && !ends_in_other_function {
                    self.add_word(letters);
                }
            }
        }
    }

    /// Notes the family of a relation if its names are tagged.
    pub fn learn_tags(&mut self, statement: &Sides) {
        let is_tag = |item: &Item| {
            item.is('\'') || matches!(&item.kind, Kind::Subscript(index) if index.contains(char::is_alphabetic))
        };
        let [left, right, ..] = &statement.sides[..] else { return };
        let is_tagged = |item: &Item| is_tag(item) || item.group('{').is_some_and(|inside| inside.iter().any(is_tag));
        if !left.iter().any(is_tagged) || !left.last().and_then(|last| last.group('(')).is_some_and(is_time) {
            return;
        }
        let [mut left, mut right] = [left, right].map(Vec::clone);
        [&mut left, &mut right].into_iter().for_each(|side| super::names::assemble(side, self, &mut Vec::new()));
        let (family, mut others) = (left[0].name().and_then(tagged_family), Vec::new());
        names_in(&right, &mut others);
        let recurs = others.iter().any(|name| tagged_family(name) == family);
        self.tagged.extend(family.filter(|_| recurs && others.into_iter().any(is_transition_letter)));
    }

    /// Notes the unknown of `A(t) = … ∫ A(t − u) …` or `A(t) = … © A(t)`.
    pub fn learn_renewal(&mut self, statement: &Sides) {
        let [left, right, ..] = &statement.sides[..] else { return };
        let [name, time] = &left[..] else { return };
        let is_convolved = || right.iter().any(|item| "∫©Ⓢ".chars().any(|sign| item.is(sign)));
        let Some(letters) = name.letters().filter(|_| time.group('(').is_some_and(is_time) && is_convolved()) else {
            return;
        };
        fn recurs(items: &[Item], name: &Name) -> bool {
            let is_call = |pair: &[Item]| pair[0].name() == Some(name) && pair[1].group('(').is_some();
            items.windows(2).any(is_call)
                || items.iter().any(|item| matches!(&item.kind, Kind::Group(_, inside) if recurs(inside, name)))
        }
        let (name, mut right) = (Name::new(letters), right.clone());
        super::names::assemble(&mut right, self, &mut Vec::new());
        self.renewed.extend(recurs(&right, &name).then_some(name));
    }

    /// The plain name of an unknown that the file writes with a tag, or without an index.
    pub(super) fn without_tag(&self, name: &Name) -> Option<Name> {
        if !self.renewed.is_empty() && !name.bar && self.renewed.contains(&name.unmarked()) {
            return Some(Name { index: "0".into(), ..name.clone() });
        }
        (!self.tagged.is_empty() && self.tagged.contains(&tagged_family(name)?)).then(|| untagged(name))?
    }

    /// Decides from all their uses which names are functions.
    pub fn learn<'a>(&mut self, usages: impl Iterator<Item = &'a Usage>) {
        let (mut timed, mut aged) = (Vec::new(), Vec::new());
        for Usage(kind, name) in usages {
            match kind {
                Shown::Defined => {
                    self.defined.extend((!name.is_pair() && name.number().is_none()).then(|| name.clone()));
                    self.functions.insert(function_key(name));
                    if name.number().is_some() && !self.families.contains(&name.stem) {
                        self.families.insert(name.stem.clone());
                    }
                }
                Shown::Marked => _ = self.functions.insert(function_key(name)),
                Shown::Timed => timed.push(name),
                Shown::Aged => aged.push(name),
                Shown::Age => _ = self.ages.insert(name.stem.clone()),
                Shown::Labelled => _ = self.labelled.insert((name.stem.clone(), name.label.clone())),
                Shown::Valued => _ = self.values.insert(name.clone()),
            }
        }
        timed.extend(aged.into_iter().filter(|_| !self.ages.is_empty()));
        self.functions.extend(timed.into_iter().filter(|name| !self.values.contains(name)).map(function_key));
    }

    /// Notes the name of a measure that a list of states or of arrows defines.
    pub fn add_measure(&mut self, name: &Name) {
        self.measures.insert(name.clone());
        self.add_word(&name.stem);
        self.labelled.extend((!name.label.is_empty()).then(|| (name.stem.clone(), name.label.clone())));
    }

    /// Notes the names that tables of transforms use for functions, without any definition.
    pub fn add_table_functions(&mut self) {
        const WORDS: [&str; 6] = ["atan", "arctan", "floor", "ceil", "sgn", "sign"];
        WORDS.into_iter().for_each(|word| self.add_word(word));
        self.functions
            .extend(WORDS.into_iter().chain(["f", "g", "h", "u"]).map(Name::new).chain([Name::indexed("j", 0)]));
        self.families.insert("J".into());
    }

    pub fn is_function(&self, name: &Name) -> bool {
        name.bar || name.stars > 0 || is_transition_letter(name) || self.functions.contains(&function_key(name))
    }

    pub fn is_defined(&self, name: &Name) -> bool {
        self.is_family(name) || self.defined.contains(name)
    }

    pub fn is_family(&self, name: &Name) -> bool {
        name.number().is_some() && self.families.contains(&name.stem)
    }

    /// Whether a list defines `name`, or it is the unknown of a count.
    pub fn is_measure(&self, name: &Name) -> bool {
        self.measures.contains(name) || (Custom::Count.fits(name) && self.is_family(name))
    }

    pub fn is_age(&self, letter: &str) -> bool {
        self.ages.contains(letter)
    }

    pub fn is_value(&self, name: &Name) -> bool {
        self.values.contains(name)
    }

    pub fn is_labelled(&self, name: &Name, label: &EcoString) -> bool {
        !self.labelled.is_empty() && self.labelled.contains(&(name.stem.clone(), label.clone()))
    }
}

/// What a statement shows about one name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Usage(Shown, Name);

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shown {
    /// It is defined as a function.
    Defined,
    /// It has a bar or a star.
    Marked,
    /// `(t)` follows it, so it is a function unless it is given a value.
    Timed,
    /// A letter such as x follows it in brackets.
    Aged,
    /// It is such a letter, and something is differentiated by it.
    Age,
    Labelled,
    Valued,
}

fn definition(side: &[Item], is_law: bool) -> Option<Usage> {
    let name = side[0].name()?;
    let is_function = side.last().is_some_and(|last| last.group('(').is_some() && side.len() != 3);
    if (is_transition_letter(name) && is_function) || is_mean_life(name, &side[1..]) {
        None
    } else if is_law || (is_function && !is_alias(side)) {
        Some(Usage(Shown::Defined, name.clone()))
    } else if let Some(label) =
        super::names::labels_after(&side[1..]).last().map(|found| found.0).filter(|label| label != "2")
    {
        Some(Usage(Shown::Labelled, Name { label, ..name.clone() }))
    } else {
        (name.stars == 0).then(|| Usage(Shown::Valued, name.clone()))
    }
}

fn note_uses(items: &[Item], found: &mut Vec<Usage>) {
    for (i, item) in items.iter().enumerate() {
        match &item.kind {
            Kind::Group(_, inside) => note_uses(inside, found),
            Kind::Name(name) if !is_transition_letter(name) => {
                let is_timed =
                    name.stem.is_ascii() && items.get(i + 1).and_then(|next| next.group('(')).is_some_and(is_time);
                let is_age = |item: &Item| Custom::Age.has_some(item.letters());
                let is_below = i > 0
                    && items[i - 1].letters() == Some("d")
                    && (items.len() == 2 || (i > 1 && items[i - 2].is('/')));
                let takes_age =
                    matches!(items.get(i + 1).and_then(|next| next.group('(')), Some([only]) if is_age(only));
                let of_age = (is_below && is_age(item)).then_some(Shown::Age).or(takes_age.then_some(Shown::Aged));
                let function =
                    if name.bar || name.stars > 0 { Some(Shown::Marked) } else { is_timed.then_some(Shown::Timed) };
                let label = (!name.label.is_empty() && !name.label.starts_with('(')).then_some(Shown::Labelled);
                found.extend(
                    function.into_iter().chain(label).chain(of_age).map(|shown| Usage(shown, (**name).clone())),
                );
            }
            _ => {}
        }
    }
}

/// Adds what a statement shows about its names, once they are assembled.
pub fn note_usages(statement: &Sides, found: &mut Vec<Usage>) {
    found.extend(Vocabulary::defined_sides(statement).filter_map(|side| definition(side, statement.law.is_some())));
    if let Some([first, star, argument]) = statement.sides.first().map(Vec::as_slice)
        && star.is('*')
        && matches!(argument.group('('), Some([only]) if Custom::Frequency.has_some(only.letters()))
    {
        found.extend(first.name().map(|name| Usage(Shown::Marked, name.clone())));
    }
    statement.sides.iter().for_each(|side| note_uses(side, found));
}

/// `Profit (P)` gives a measure two names.
pub fn is_alias(side: &[Item]) -> bool {
    let is_short_name = |item: &Item| item.name().is_some_and(|name| name.stem.starts_with(char::is_uppercase));
    matches!(side, [long, short] if long.name().is_some_and(|name| name.stem.chars().count() > 3)
        && short.group('(').is_some_and(|inside| matches!(inside, [only] if is_short_name(only))))
}

/// `E(T)` and `E[T0]` are the mean time to failure.
pub fn is_mean_life(name: &Name, after: &[Item]) -> bool {
    let is_life = |life: &Name| life.stem == "T" && matches!(life.index.as_str(), "" | "0");
    let argument = after.first().and_then(|next| next.group('(').or(next.group('[')));
    name.stem == "E" && name.index.is_empty() && matches!(argument, Some([only]) if only.name().is_some_and(is_life))
}
