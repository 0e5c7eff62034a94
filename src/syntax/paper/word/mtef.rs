//! The objects of MathType and Equation Editor 3 → LaTeX. Both hold MTEF, in its versions 5 and 3, which Design
//! Science has published.

use std::io::{Cursor, Read};

use super::templates::{Parts, Template};
use super::tex;

const DEEPEST: usize = 60;

/// What a record adds to the list that it stands in.
enum Item {
    End,
    Nothing,
    /// A line, or several in a pile: one slot of a template.
    Line(String),
    Character(String),
    Construction(String),
    Embellishments(Vec<u8>),
}

struct Reader<'a> {
    bytes: &'a [u8],
    is_old: bool,
    /// Whether an embellishment is a list of kinds that ends in 0, as some programs write it in version 3.
    has_lists: bool,
    depth: usize,
}

fn embellished(base: String, kind: u8) -> String {
    match kind {
        2 => tex::accented(&base, '˙'),
        3 | 6 => base + "''",
        5 => base + "'",
        18 => base + "'''",
        8 => tex::accented(&base, '~'),
        9 => tex::accented(&base, '^'),
        17 => tex::accented(&base, '‾'),
        _ => format!("{base}{}", tex::GAP),
    }
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let (taken, rest) = self.bytes.split_at_checked(count)?;
        self.bytes = rest;
        Some(taken)
    }

    fn byte(&mut self) -> Option<u8> {
        Some(self.take(1)?[0])
    }

    fn word(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    fn number(&mut self) -> Option<u16> {
        match self.byte()? {
            255 => self.word(),
            small => Some(small.into()),
        }
    }

    fn skip(&mut self, count: usize) -> Option<()> {
        self.take(count).map(drop)
    }

    fn skip_name(&mut self) -> Option<()> {
        self.skip(self.bytes.iter().position(|byte| *byte == 0)? + 1)
    }

    fn skip_ruler(&mut self) -> Option<()> {
        let stops = self.byte()?;
        self.skip(3 * usize::from(stops))
    }

    /// The ruler of a line or a pile, which some programs write with its tag.
    fn skip_own_ruler(&mut self, options: u8) -> Option<()> {
        if options & 2 == 0 {
            return Some(());
        }
        self.skip(usize::from(self.bytes.first() == Some(&7)))?;
        self.skip_ruler()
    }

    /// Sizes and spacings are lists of numbers in half bytes, each ended by 15. The styles follow.
    fn skip_preferences(&mut self) -> Option<()> {
        self.skip(1)?;
        for _ in 0..2 {
            let mut left = self.byte()?;
            while left > 0 {
                let pair = self.byte()?;
                left = left.saturating_sub(u8::from(pair >> 4 == 15) + u8::from(pair & 15 == 15));
            }
        }
        (0..self.byte()?).try_for_each(|_| self.number().and_then(|font| self.skip(usize::from(font != 0))))
    }

    /// A record that changes only how the equation looks.
    fn skip_setting(&mut self, kind: u8) -> Option<()> {
        match kind {
            7 => self.skip_ruler(),
            8 if self.is_old => self.skip(2).and_then(|()| self.skip_name()),
            8 => self.number().and_then(|_| self.skip(1)),
            9 => self.byte().and_then(|size| {
                self.skip(match size {
                    100 => 3,
                    101 => 2,
                    _ => 1,
                })
            }),
            10..=14 => Some(()),
            15 => self.number().map(drop),
            16 => {
                let options = self.byte()?;
                self.skip(if options & 1 == 0 { 6 } else { 8 })?;
                if options & 4 == 0 { Some(()) } else { self.skip_name() }
            }
            17 => self.number().and_then(|_| self.skip_name()),
            18 => self.skip_preferences(),
            19 => self.skip_name(),
            100.. => self.number().and_then(|length| self.skip(length.into())),
            _ => None,
        }
    }

    fn list(&mut self) -> Option<Vec<Item>> {
        self.depth = Some(self.depth + 1).filter(|depth| *depth < DEEPEST)?;
        let mut items = Vec::new();
        loop {
            match self.record()? {
                Item::End => break,
                Item::Nothing => {}
                item => items.push(item),
            }
        }
        self.depth -= 1;
        Some(items)
    }

    fn texts(&mut self) -> Option<Vec<String>> {
        let text = |item| match item {
            Item::Line(text) | Item::Character(text) | Item::Construction(text) => Some(text),
            _ => None,
        };
        Some(self.list()?.into_iter().filter_map(text).collect())
    }

    fn character(&mut self, options: u8) -> Option<Item> {
        let typeface = self.number()?;
        let has = |flag: u8| !self.is_old && options & flag != 0;
        let (has_no_code, position_bytes) = (has(0x20), usize::from(has(4)) + 2 * usize::from(has(0x10)));
        let code = if has_no_code { 0xFFFC } else { u32::from(self.word()?) };
        self.skip(position_bytes)?;
        let is_greek = matches!(typeface, 132 | 133);
        let mut text = match code {
            // Marks for alignment, and spaces without width.
            0xEF00 | 0xEF01 | 0xEB00 | 0xEB01 => String::new(),
            0xEF02..=0xEF29 | 0xEB02..=0xEB08 => " ".into(),
            0x41..=0x7A if is_greek => char::from_u32(code | 0xF000)?.into(),
            _ => char::from_u32(code).unwrap_or(tex::GAP).into(),
        };
        if options & if self.is_old { 2 } else { 1 } != 0 {
            text = self.list()?.into_iter().try_fold(tex::literal(&text), |base, item| match item {
                Item::Embellishments(kinds) => Some(kinds.into_iter().fold(base, embellished)),
                _ => None,
            })?;
            return Some(Item::Construction(text));
        }
        Some(Item::Character(text))
    }

    fn line(&mut self, options: u8) -> Option<Item> {
        self.skip(if options & 4 == 0 { 0 } else { 2 })?;
        self.skip_own_ruler(options)?;
        let items = if options & 1 == 0 { self.list()? } else { Vec::new() };
        let text = |item| match item {
            Item::Character(text) => tex::literal(&text),
            Item::Line(text) | Item::Construction(text) => text,
            _ => String::new(),
        };
        Some(Item::Line(items.into_iter().map(text).collect()))
    }

    fn template(&mut self) -> Option<Item> {
        let (selector, mut variation) = (self.byte()?, u16::from(self.byte()?));
        if !self.is_old && variation & 0x80 != 0 {
            variation = variation & 0x7F | u16::from(self.byte()?) << 8;
        }
        self.skip(1)?;
        let mut parts = Parts::default();
        for item in self.list()? {
            match item {
                Item::Line(text) | Item::Construction(text) => parts.slots.push(text),
                Item::Character(text) => parts.signs.push(text),
                _ => {}
            }
        }
        let kind = if self.is_old { Template::of_version_3 } else { Template::of_version_5 };
        Some(Item::Construction(kind(selector, variation).latex(&parts)))
    }

    fn matrix(&mut self) -> Option<Item> {
        self.skip(3)?;
        let (rows, columns) = (usize::from(self.byte()?), usize::from(self.byte()?));
        self.skip((rows + 1).div_ceil(4) + (columns + 1).div_ceil(4))?;
        let cells = self.texts().filter(|cells| columns > 0 && cells.len() == rows * columns)?;
        Some(Item::Construction(tex::grid(&cells.chunks(columns).map(<[_]>::to_vec).collect::<Vec<_>>())))
    }

    fn record(&mut self) -> Option<Item> {
        let tag = self.byte()?;
        let kind = if self.is_old { tag & 15 } else { tag };
        let options = match kind {
            0 => return Some(Item::End),
            7.. => return self.skip_setting(kind).map(|()| Item::Nothing),
            _ if self.is_old => tag >> 4,
            _ => self.byte()?,
        };
        // A nudge has a short form and a long one.
        if options & 8 != 0 && self.take(2)? == [128, 128] {
            self.skip(4)?;
        }
        match kind {
            1 => self.line(options),
            2 => self.character(options),
            3 => self.template(),
            4 => {
                self.skip(2)?;
                self.skip_own_ruler(options)?;
                Some(Item::Line(tex::grid(&self.texts()?.into_iter().map(|row| vec![row]).collect::<Vec<_>>())))
            }
            5 => self.matrix(),
            _ if self.has_lists => {
                let kinds = self.take(self.bytes.iter().position(|byte| *byte == 0)?)?;
                self.skip(1).map(|()| Item::Embellishments(kinds.into()))
            }
            _ => Some(Item::Embellishments(vec![self.byte()?])),
        }
    }
}

/// The equation, and the bytes that are left after it.
fn equation(mtef: &[u8], has_lists: bool) -> Option<(String, &[u8])> {
    let mut reader = Reader { bytes: mtef, is_old: false, has_lists, depth: 0 };
    match reader.take(5)?[0] {
        3 => reader.is_old = true,
        5 if !has_lists => reader.skip_name().and_then(|()| reader.skip(1))?,
        _ => return None,
    }
    Some((reader.texts()?.concat(), reader.bytes))
}

/// Under the wrong form of embellishment, the lists of an equation close too early or too late.
fn sole_reading(mtef: &[u8]) -> Option<String> {
    let is_whole = |(_, rest): &(String, &[u8])| mtef[0] == 5 || rest.iter().all(|byte| *byte == 0);
    match [false, true].map(|has_lists| equation(mtef, has_lists).filter(is_whole)) {
        [Some((text, [])), _] | [_, Some((text, []))] => Some(text),
        [Some((first, _)), Some((second, _))] if first != second => None,
        [Some((text, _)), _] | [_, Some((text, _))] => Some(text),
        [None, None] => None,
    }
}

/// The equation in an embedded object, unless it holds none or cannot be read to its end.
pub(super) fn latex(object: &[u8]) -> Option<String> {
    let mut stream = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(object)).ok()?;
    file.open_stream("Equation Native").ok()?.take(object.len() as u64).read_to_end(&mut stream).ok()?;
    let mtef = stream.get(usize::from(*stream.first()?)..)?;
    // The header gives the length without any padding.
    let length = u32::from_le_bytes(stream.get(8..12)?.try_into().ok()?) as usize;
    sole_reading(mtef.get(..length).filter(|_| length > 0).unwrap_or(mtef))
}
