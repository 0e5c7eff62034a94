//! A part of a Word file as a tree. Names lose their prefixes, which differ between the programs that write them.

use ecow::EcoString;
use quick_xml::events::{BytesStart, Event};

/// Deeper than any document, and shallow enough for the stack.
const DEEPEST: usize = 200;
/// The usual prefixes of the extensions that are read: shapes, their groups and canvases, and equations.
const UNDERSTOOD: [&str; 6] = ["wps", "wpg", "wpc", "wp14", "a14", "m"];

#[derive(Default)]
pub(super) struct Element {
    pub name: EcoString,
    attributes: Vec<(EcoString, EcoString)>,
    pub children: Vec<Element>,
    pub text: String,
}

impl Element {
    fn opened(tag: &BytesStart) -> Option<Self> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.ok()?;
            let value = quick_xml::escape::unescape(&attribute.value).ok()?;
            attributes.push((attribute.key.local_name().into_inner().into(), value.as_ref().into()));
        }
        Some(Self { name: tag.local_name().into_inner().into(), attributes, ..Self::default() })
    }

    /// The root, unless the text is no sound XML.
    pub fn read(text: &str) -> Option<Self> {
        let (mut reader, mut open) = (quick_xml::Reader::from_str(text), vec![Self::default()]);
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) => open.push(Self::opened(&tag).filter(|_| open.len() < DEEPEST)?),
                Event::Empty(tag) => open.last_mut()?.children.push(Self::opened(&tag)?),
                Event::End(_) => {
                    let closed = open.pop()?;
                    open.last_mut()?.children.push(closed);
                }
                Event::Text(text) => open.last_mut()?.text.push_str(&text.xml10_content()),
                Event::CData(text) => open.last_mut()?.text.push_str(&text.xml10_content()),
                Event::GeneralRef(name) => {
                    let entity = || quick_xml::escape::resolve_xml_entity(&name.xml10_content())?.chars().next();
                    let character = name.resolve_char_ref().ok()?.or_else(entity)?;
                    open.last_mut()?.text.push(character);
                }
                Event::Eof => return open.pop().filter(|_| open.is_empty())?.children.pop(),
                _ => {}
            }
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| pair.1.as_str())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The first element of that name at any depth.
    pub fn find(&self, name: &str) -> Option<&Self> {
        self.child(name).or_else(|| self.children.iter().find_map(|child| child.find(name)))
    }

    /// The value of the property `name`.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.child(name)?.attribute("val")
    }

    /// The state of a property that is on by standing there, unless its value says otherwise.
    pub fn switch(&self, name: &str) -> Option<bool> {
        self.child(name).map(|own| !matches!(own.attribute("val"), Some("0" | "false" | "off")))
    }

    /// Its children as they are seen: without what is deleted, and with one of each set of alternatives.
    pub fn shown_children(&self) -> impl Iterator<Item = &Self> {
        let children = self.children.iter().filter(|child| !child.is_deletion());
        children.flat_map(|child| child.alternative().map_or(std::slice::from_ref(child), |chosen| &chosen.children))
    }

    /// The first choice that needs nothing unknown, or else the fallback (ECMA-376 part 3), if this offers any.
    fn alternative(&self) -> Option<&Self> {
        let is_understood = |choice: &&Self| {
            choice
                .attribute("Requires")
                .is_some_and(|needs| needs.split_whitespace().all(|need| UNDERSTOOD.contains(&need)))
        };
        (self.name == "AlternateContent").then(|| self.all("Choice").find(is_understood).or(self.child("Fallback")))?
    }

    /// Whether it only marks a place, as the ends of a bookmark or of a comment do.
    pub fn is_mark(&self) -> bool {
        self.name.ends_with("Start") || self.name.ends_with("End") || self.name == "proofErr"
    }

    /// Whether a tracked change takes it away.
    pub fn is_deletion(&self) -> bool {
        matches!(self.name.as_str(), "del" | "moveFrom")
    }
}
