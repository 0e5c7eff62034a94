//! Files as people save them give the same result as a clean one.

use crate::support::*;

fn encoded(text: &str, encoding: &'static encoding_rs::Encoding) -> Vec<u8> {
    let (bytes, _, has_losses) = encoding.encode(text);
    assert!(!has_losses);
    bytes.into_owned()
}

#[test]
fn every_encoding_and_line_end_reads_alike() {
    let expected = output("eval -", COLD);
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
        format!("{mark}{}", COLD.replace('\n', "\r\n")).encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let plain = COLD.replace('Ⓢ', "[s]");
    let files = [
        format!("\u{feff}{COLD}").into_bytes(),
        COLD.replace('\n', "\r").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoded(&plain, encoding_rs::WINDOWS_1253),
        encoded(
            &plain
                .replace('λ', " lambda ")
                .replace('α', " alpha ")
                .replace('φ', "Ø")
                .replace('μ', "µ")
                .replace('-', "–")
                .replace("Two", "Zwölf"),
            encoding_rs::WINDOWS_1252,
        ),
        COLD.replace(' ', "\u{a0}")
            .replace('=', "\u{200b}=")
            .replace('-', "−")
            .replace('λ', "𝜆")
            .replace('q', "𝑞")
            .replace('α', "\u{f061}")
            .into_bytes(),
    ];
    for (i, file) in files.iter().enumerate() {
        assert_eq!(output("eval -", file), expected, "file {i}");
    }
    assert_close(value(&output("extract -", &files[2]), "", "A0"), 0.999607996864, 1e-12);
}

#[test]
fn documents_get_advice_on_turning_them_into_text() {
    assert_says(&refusal("extract -", b"%PDF-1.7\n\xff\xfe"), "pdftotext");
    assert_says(&refusal("solve -", br"{\rtf1 MTSF}"), "Save As");
}
