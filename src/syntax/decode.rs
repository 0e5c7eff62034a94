//! Turns a file as people save it into text with plain line ends.

use crate::diagnostic::{Diagnostic, DocumentKind, Outcome, SyntaxProblem, Warning};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1253};

/// The text, and a warning if its encoding had to be inferred.
pub fn decode(bytes: &[u8]) -> Outcome<(String, Option<Diagnostic>)> {
    refuse_documents(bytes)?;
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (encoding, &bytes[length..]),
        None => (unmarked_encoding(bytes), bytes),
    };
    let text = encoding.decode_without_bom_handling(body).0;
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Diagnostic::from(SyntaxProblem::NotText));
    }
    let other_ends = ['\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
    let text = match other_ends.iter().any(|end| text.contains(*end)) {
        true => text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(other_ends, "\n"),
        false => text.to_owned(),
    };
    let alphabet = [(WINDOWS_1252, "Western"), (WINDOWS_1253, "Greek")].into_iter().find(|page| page.0 == encoding);
    let warning = alphabet
        .map(|(_, alphabet)| Diagnostic::from(Warning::InferredEncoding { encoding: encoding.name(), alphabet }));
    Ok((text, warning))
}

fn refuse_documents(bytes: &[u8]) -> Outcome<()> {
    let kind = match bytes {
        [b'%', b'P', b'D', b'F', b'-', ..] => DocumentKind::Pdf,
        [b'P', b'K', 3, 4, ..] => DocumentKind::Zip,
        [0xD0, 0xCF, 0x11, 0xE0, ..] if is_encrypted(bytes) => DocumentKind::Encrypted,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => DocumentKind::OldOffice,
        [b'{', b'\\', b'r', b't', b'f', ..] => DocumentKind::RichText,
        _ => return Ok(()),
    };
    Err(Diagnostic::from(SyntaxProblem::Document { kind }))
}

/// Word puts an encrypted document into a file of the old kind, under this name.
fn is_encrypted(bytes: &[u8]) -> bool {
    let name: Vec<u8> = "EncryptedPackage".bytes().flat_map(|letter| [letter, 0]).collect();
    bytes.chunks(128).any(|entry| entry.starts_with(&name))
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |offset: usize| bytes.iter().skip(offset).step_by(2).take(2000).filter(|byte| **byte == 0).count();
    let quarter = bytes.len().min(4000) / 8;
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > quarter.max(4 * even) => UTF_16LE,
        (even, odd) if even > quarter.max(4 * odd) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => code_page(bytes),
    }
}

/// Detectors trained on prose fail on equations. Here an accented letter sits inside a Latin word, whereas a Greek
/// one stands alone or beside another symbol.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    // ×, Ø, ÷ and ø occur in Western formulas too, so they are no evidence.
    let is_high_letter = |byte: &u8| *byte >= 0xC0 && ![0xD7, 0xD8, 0xF7, 0xF8].contains(byte);
    // ß, à and ü have the places of accented Greek letters, which no formula has.
    let is_western = |byte: &u8| matches!(byte, 0xDC..=0xE0 | 0xFA..=0xFE);
    let (mut greek, mut western) = (0, 0);
    for line in bytes.split(|byte| *byte == b'\n' || *byte == b'\r') {
        let comment = line.iter().position(|byte| *byte == b'#' || *byte == b'%').unwrap_or(line.len());
        let weight = if line[..comment].contains(&b'=') { 10 } else { 1 };
        for (part, weight) in [(&line[..comment], weight), (&line[comment..], 1)] {
            for word in part.split(|byte| !byte.is_ascii_alphabetic() && !is_high_letter(byte)) {
                match word.iter().filter(|byte| is_high_letter(byte)).count() {
                    0 => {}
                    high if word.iter().filter(|byte| is_western(byte)).count() == high => western += weight,
                    high if word.len() - high >= if weight > 1 { 3 } else { 2 } => western += weight,
                    _ => greek += weight,
                }
            }
        }
    }
    if greek > western { WINDOWS_1253 } else { WINDOWS_1252 }
}
