//! The archive that a Word file is. Only the parts that are asked for are unpacked, and all within one limit.

use std::io::{Cursor, Read};

use super::xml::Element;
use crate::diagnostic::{Diagnostic, DocumentKind, Outcome, RequestProblem, SyntaxProblem};
use crate::math::algebra::Map;

pub(super) struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    megabytes: usize,
    bytes_left: usize,
}

/// A link from one part to another.
pub(super) struct Link {
    /// The last word of its type.
    pub kind: String,
    pub path: String,
}

pub(super) fn refusal(kind: DocumentKind) -> Diagnostic {
    SyntaxProblem::Document { kind }.into()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], megabytes: usize) -> Outcome<Self> {
        if bytes.len() > megabytes * 1_000_000 {
            return Err(RequestProblem::FileTooLarge { megabytes }.into());
        }
        let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| refusal(DocumentKind::Damaged))?;
        Ok(Self { archive, megabytes, bytes_left: megabytes * 1_000_000 })
    }

    pub fn bytes(&mut self, path: &str) -> Outcome<Option<Vec<u8>>> {
        let part = match self.archive.by_name(path) {
            Ok(part) => part,
            Err(zip::result::ZipError::FileNotFound) => return Ok(None),
            Err(zip::result::ZipError::UnsupportedArchive(zip::result::ZipError::PASSWORD_REQUIRED)) => {
                return Err(refusal(DocumentKind::Encrypted));
            }
            Err(_) => return Err(refusal(DocumentKind::Damaged)),
        };
        // The size that the archive states may be false.
        let mut bytes = Vec::new();
        part.take(self.bytes_left as u64 + 1).read_to_end(&mut bytes).map_err(|_| refusal(DocumentKind::Damaged))?;
        let left = self.bytes_left.checked_sub(bytes.len());
        self.bytes_left = left.ok_or(RequestProblem::UnpacksTooLarge { megabytes: self.megabytes })?;
        Ok(Some(bytes))
    }

    pub fn xml(&mut self, path: &str) -> Outcome<Option<Element>> {
        let read = |bytes: Vec<u8>| Element::read(&encoding_rs::UTF_8.decode(&bytes).0);
        self.bytes(path)?.map(|bytes| read(bytes).ok_or_else(|| refusal(DocumentKind::Damaged))).transpose()
    }

    /// The links from the part at `path`, by their names. Those of the archive itself have the empty path.
    pub fn links(&mut self, path: &str) -> Outcome<Map<String, Link>> {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |at| at + 1));
        let list = self.xml(&format!("{folder}_rels/{name}.rels"))?.unwrap_or_default();
        let link = |entry: &Element| {
            let target = entry.attribute("Target")?;
            let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), String::from);
            let kind = entry.attribute("Type")?.rsplit('/').next()?.into();
            Some((entry.attribute("Id")?.into(), Link { kind, path }))
        };
        Ok(list.children.iter().filter_map(link).collect())
    }
}
