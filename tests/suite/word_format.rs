//! What the specification of Word's format says a reader sees, and what Word needs of the files that are written.

use crate::support::*;
use crate::word::{archive, compound, document, object, paragraph, plain, text, written};
use std::io::{Cursor, Read};

/// A unit whose MTSF is 1/λ.
const UNIT: &str = "S0 → S1 : λ\nS1 → S0 : μ\nFailed states: S1\nμ = 0.5";

fn life(file: &[u8]) -> f64 {
    float(&json("eval -", file)["measures"]["MTSF"]["value"])
}

fn unit_with(runs: &str) -> Vec<u8> {
    document(&(plain(UNIT) + &paragraph(runs)), &[])
}

/// A document with one more part, such as its styles.
fn with_part(body: &str, kind: &str, part: &str) -> Vec<u8> {
    let body = format!("<w:document><w:body>{}{body}</w:body></w:document>", plain(UNIT));
    let links = format!("<R><Relationship Id='r' Type='schema/{kind}' Target='part.xml'/></R>");
    let part = format!("<w:{kind}>{part}</w:{kind}>");
    archive(&[
        ("word/document.xml", body.as_bytes()),
        ("word/_rels/document.xml.rels", links.as_bytes()),
        ("word/part.xml", part.as_bytes()),
    ])
}

fn equation(content: &str) -> String {
    format!("<m:oMath>{content}</m:oMath>")
}

fn sign(text: &str) -> String {
    format!("<m:r><m:t>{text}</m:t></m:r>")
}

#[test]
fn a_field_shows_its_result_and_not_its_code() {
    let mark = |kind: &str| format!("<w:r><w:fldChar w:fldCharType='{kind}'/></w:r>");
    let code = "<w:r><w:instrText> IF </w:instrText></w:r>".to_owned() + &text("", "7");
    let field = [mark("begin"), code, mark("separate"), text("", "0.04"), mark("end")].concat();
    assert_eq!(life(&unit_with(&(text("", "λ = ") + &field))), 25.0);
}

#[test]
fn a_field_that_is_a_number_of_something_is_no_part_of_a_value() {
    let field = |code: &str, result: &str| format!("<w:fldSimple w:instr='{code}'>{result}</w:fldSimple>");
    let raised = text("<w:vertAlign w:val='superscript'/>", "2");
    for after in [
        field("NOTEREF note", &raised),
        field("ADDIN ZOTERO_ITEM CSL_CITATION", &raised),
        field("CITATION Gup", &text("", "(2)")),
        text("", "(") + &field("SEQ Equation", &text("", "3")) + &text("", ")"),
    ] {
        assert_eq!(life(&unit_with(&(text("", "λ = 0.04") + &after))), 25.0, "{after}");
    }
}

#[test]
fn the_number_of_an_equation_is_no_part_of_it() {
    let numbered = format!("<m:eqArr><m:e>{}<m:d><m:e>{}</m:e></m:d></m:e></m:eqArr>", sign("λ=0.04#"), sign("3"));
    assert_eq!(life(&unit_with(&equation(&numbered))), 25.0);
}

#[test]
fn equations_side_by_side_stay_two() {
    let both = equation(&sign("λ=2x")) + &equation(&sign("x=0.02"));
    assert_eq!(life(&unit_with(&both)), 25.0);
}

#[test]
fn a_choice_that_is_not_understood_yields_to_its_fallback() {
    let (choice, fallback) = (text("", "0.5"), text("", "0.04"));
    let content = format!(
        "<mc:AlternateContent><mc:Choice Requires='w99'>{choice}</mc:Choice><mc:Fallback>{fallback}</mc:Fallback></mc:AlternateContent>"
    );
    assert_eq!(life(&unit_with(&(text("", "λ = ") + &content))), 25.0);
    let minus = "<w:r><w:noBreakHyphen/></w:r>";
    assert_eq!(life(&unit_with(&(text("", "λ = 3") + minus + &text("", "1")))), 0.5);
}

#[test]
fn styles_are_inherited_from_each_other_and_from_the_paragraph() {
    let styles = "<w:style w:styleId='Up'><w:rPr><w:vertAlign w:val='superscript'/></w:rPr></w:style>\
        <w:style w:styleId='Power'><w:basedOn w:val='Up'/></w:style>\
        <w:style w:styleId='Secret'><w:rPr><w:vanish/></w:rPr></w:style>\
        <w:style w:styleId='Loop'><w:basedOn w:val='Loop'/></w:style>";
    let rate = paragraph(&(text("<w:rStyle w:val='Loop'/>", "λ = 5") + &text("<w:rStyle w:val='Power'/>", "-2")));
    let hidden = paragraph(&("<w:pPr><w:pStyle w:val='Secret'/></w:pPr>".to_owned() + &text("", "S0 → S1 : 1")));
    assert_eq!(life(&with_part(&(rate + &hidden), "styles", styles)), 25.0);
}

#[test]
fn struck_text_is_left_out_with_a_warning() {
    for line in ["<w:strike/>", "<w:dstrike/>"] {
        let in_equation = format!("<m:r><w:rPr>{line}</w:rPr><m:t>+5</m:t></m:r>");
        for runs in [text("", "λ = 0.04") + &text(line, "5"), equation(&(sign("λ=0.04") + &in_equation))] {
            assert_eq!(life(&unit_with(&runs)), 25.0);
            assert_says(&run("eval -", unit_with(&runs)).err, "struck out");
        }
    }
}

#[test]
fn a_footnote_is_read_and_its_mark_is_no_exponent() {
    let mark = "<w:r><w:rPr><w:vertAlign w:val='superscript'/></w:rPr>\
        <w:footnoteReference w:customMarkFollows='1' w:id='4'/><w:t>2</w:t></w:r>";
    let note = |words: &str| format!("<w:footnote w:id='4'>{}</w:footnote>", plain(words));
    let marked = paragraph(&(text("", "λ = 0.04") + mark));
    assert_eq!(life(&with_part(&marked, "footnotes", &note("From the log of the plant."))), 25.0);
    let referring = paragraph(&(text("", "The rate is small.") + mark));
    assert_eq!(life(&with_part(&referring, "footnotes", &note("We take λ = 0.04."))), 25.0);
}

#[test]
fn what_is_not_understood_leaves_its_formula_unread() {
    let unknown = equation(&(sign("λ=0.04") + "<m:novelty><m:e/></m:novelty>"));
    assert_says(&output("extract -", unit_with(&unknown)), "1 that could not be read");
}

#[test]
fn both_forms_of_embellishment_of_equation_editor_3_are_read() {
    let letters = |text: &str| text.bytes().flat_map(|letter| [2, 0x83, letter, 0]).collect::<Vec<u8>>();
    for end_of_embellishment in [&[0][..], &[0, 0]] {
        let barred = |letter: u8| [&[0x22, 0x83, letter, 0, 6, 17], end_of_embellishment].concat();
        let line = [letters("M(t)="), barred(b'F'), letters("(t)"), barred(b'G'), letters("(t)")].concat();
        let mtef = [&[3, 1, 1, 3, 0, 1][..], &line, &[0, 0]].concat();
        let mut header = [0; 28];
        (header[0], header[8]) = (28, mtef.len() as u8);
        let file = document(&paragraph(&object(0)), &[compound("Equation Native", &[&header[..], &mtef].concat())]);
        assert_says(&output("extract -", file), "M(t)=Fbar(t)Gbar(t)");
    }
}

fn body_of(command: &str) -> String {
    let file = written(command, COLD, tempfile::tempdir().unwrap().path());
    let mut body = String::new();
    let mut parts = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    parts.by_name("word/document.xml").unwrap().read_to_string(&mut body).unwrap();
    body
}

#[test]
fn a_wide_table_is_split_and_loses_no_number() {
    let sweep = "sweep - --measure MTSF --vary lambda=0.01,0.02 --vary alpha=1:70:70 --wide";
    let body = body_of(sweep);
    let tables: Vec<&str> = body.split("<w:tbl>").skip(1).collect();
    let columns = |table: &&str| table.matches("<w:gridCol").count();
    assert!(tables.iter().all(|table| columns(table) <= 10 && table.contains(">0.02<")));
    assert_eq!(tables.iter().map(|table| columns(table) - 1).sum::<usize>(), 70);
}

#[test]
fn every_run_of_mathematics_names_its_font() {
    let body = body_of("solve - --steps");
    assert!(body.contains("<m:r>"));
    assert_eq!(body.matches("<m:r>").count(), body.matches("w:ascii=\"Cambria Math\"").count());
}
