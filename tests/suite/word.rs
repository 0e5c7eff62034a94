//! Word files, in and out. The tests that run pandoc and LibreOffice are run by `.ci/run`.

use crate::support::*;
use std::io::{Cursor, Read, Write};
use std::path::Path;

pub fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A document in which the n-th of `objects` has the link `rn`.
pub fn document(body: &str, objects: &[Vec<u8>]) -> Vec<u8> {
    let names: Vec<String> = (0..objects.len()).map(|i| format!("word/{i}.bin")).collect();
    let links: String =
        (0..objects.len()).map(|i| format!("<Relationship Id='r{i}' Type='oleObject' Target='{i}.bin'/>")).collect();
    let (body, links) = (format!("<w:document><w:body>{body}</w:body></w:document>"), format!("<R>{links}</R>"));
    let parts = [("word/document.xml", body.as_bytes()), ("word/_rels/document.xml.rels", links.as_bytes())];
    archive(
        &parts
            .into_iter()
            .chain(names.iter().zip(objects).map(|(name, own)| (&name[..], &own[..])))
            .collect::<Vec<_>>(),
    )
}

pub fn text(properties: &str, text: &str) -> String {
    format!("<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>")
}

pub fn paragraph(runs: &str) -> String {
    format!("<w:p>{runs}</w:p>")
}

pub fn plain(lines: &str) -> String {
    lines.lines().map(|line| paragraph(&text("", line))).collect()
}

pub fn object(i: usize) -> String {
    format!("<w:r><w:object><o:OLEObject ProgID='Equation.DSMT4' r:id='r{i}'/></w:object></w:r>")
}

pub fn compound(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(bytes).unwrap();
    file.into_inner().into_inner()
}

/// Cold standby without its q12.
const REST: &str = "The kernel and the relations of the system are\nq01(t) = λ e^{-λt}\nq10(t) = e^{-λt} g(t)\n\
    φ0(t) = Q01(t) Ⓢ φ1(t)\nφ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)\nWe take g(t) = α e^{-αt} with λ = 0.01 and α = 0.5.";

fn assert_is_cold_standby(file: &[u8]) {
    let draft = output("extract -", file);
    assert_says(&draft, " 0 that could not be read");
    assert_close(value(&draft, "", "MTSF"), 5200.0, 1e-12);
    assert_close(float(&json("eval -", file)["measures"]["MTSF"]["value"]), 5200.0, 1e-12);
}

#[test]
fn equations_typed_as_text_are_read_with_their_tracked_changes() {
    let (below, above) = ("<w:vertAlign w:val='subscript'/>", "<w:vertAlign w:val='superscript'/>");
    let runs = [
        text("", "q") + &text(below, "1") + &text(below, "2") + &text("", "(t) = "),
        format!("<w:del>{}</w:del>{}", text("", "2"), text("<w:vanish/>", "3")),
        format!("<w:ins>{}</w:ins>", text("<w:rFonts w:ascii='Symbol'/>", "l")),
        text("", " e") + &text(above, "–(α+"),
        format!("<w:r><w:rPr>{above}</w:rPr><w:sym w:font='Symbol' w:char='F06C'/></w:r>") + &text(above, ")t"),
    ];
    assert_is_cold_standby(&document(&(paragraph(&runs.concat()) + &plain(REST)), &[]));
}

#[test]
fn a_model_typed_in_word_is_read_as_it_stands() {
    let file = document(&plain(COLD), &[]);
    let read = run("eval -", &file);
    assert_eq!((read.out, read.err), (output("eval -", COLD), String::new()));
}

#[test]
fn a_table_of_arrows_is_a_diagram() {
    let row = |cells: [&str; 3]| {
        format!("<w:tr>{}</w:tr>", cells.map(|cell| format!("<w:tc>{}</w:tc>", plain(cell))).concat())
    };
    let rows = [["From", "To", "Rate"], ["S0", "S1", "λ"], ["S1", "S0", "α"], ["S1", "S2", "λ"], ["S2", "S1", "α"]];
    let deleted = row(["S0", "S2", "λ"]).replace("<w:tr>", "<w:tr><w:trPr><w:del/></w:trPr>");
    let words = plain("The failed state is S2. We take λ = 0.01 and α = 0.5.");
    assert_is_cold_standby(&document(&format!("<w:tbl>{}{deleted}</w:tbl>{words}", rows.map(row).concat()), &[]));
}

/// `q12(t) = λ e^{-λt} Ḡ(t)` in MTEF 5.
fn mathtype() -> Vec<u8> {
    let characters = |text: &str| -> Vec<u8> {
        text.encode_utf16().flat_map(|code| [2, 0, 131].into_iter().chain(code.to_le_bytes())).collect()
    };
    let line = |text: &str| [&[1, 0][..], &characters(text), &[0]].concat();
    let parts: [&[u8]; 17] = [
        &[28; 28],
        b"\x05\x01\x00\x06\x09DSMT6\x00\x01\x13WinAllBasicCodePages\x00\x0a\x01\x00",
        &characters("q"),
        &[3, 0, 27, 0, 0, 11],
        &line("12"),
        &[1, 1, 0, 10],
        &[3, 0, 1, 3, 0],
        &line("t"),
        &characters("()"),
        &[0],
        &characters("=λe"),
        &[3, 0, 28, 0, 0, 11, 1, 1],
        &line("−λt"),
        &[0, 10],
        &[2, 1, 131, b'G', 0, 6, 0, 17, 0],
        &characters("(t)"),
        &[0, 0],
    ];
    parts.concat()
}

#[test]
fn mathtype_objects_are_read_whole_or_not_at_all() {
    let (body, stream) = (paragraph(&object(0)) + &plain(REST), mathtype());
    assert_is_cold_standby(&document(&body, &[compound("Equation Native", &stream)]));
    let draft = |stream: &[u8]| sojourn::extract(&document(&body, &[compound("Equation Native", stream)])).unwrap();
    for length in (0..stream.len()).step_by(7) {
        assert_says(&draft(&stream[..length]), "1 equation is a picture");
    }
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..40 {
        let mut spoilt = stream.clone();
        spoilt[random.usize(28..stream.len())] = random.u8(..);
        assert_says(&draft(&spoilt), "Read 2 relations");
    }
}

#[test]
fn a_picture_is_counted_and_spoils_the_equation_that_holds_it() {
    let picture = "<w:r><w:drawing><wp:inline><wp:extent cy='200000'/><a:blip/></wp:inline></w:drawing></w:r>";
    let body = plain(REST)
        + &paragraph(&(text("", "q12(t) = λ ") + picture))
        + &plain("Hence we obtain")
        + &paragraph(picture);
    let file = document(&body, &[]);
    let draft = output("extract -", &file);
    ["2 equations are pictures", "# q12(t) = λ [?]", "Hence we obtain\" # paragraph 9"]
        .iter()
        .for_each(|words| assert_says(&draft, words));
    assert_says(&run("solve -", &file).err, "2 of the equations could not be read");
}

#[test]
fn files_that_cannot_be_read_are_refused_with_the_reason() {
    let sound = document(&plain(REST), &[]);
    let cases = [
        (sound[..sound.len() / 2].to_vec(), "damaged"),
        (document("<w:p>", &[]), "damaged"),
        (document(&("<w:p>".repeat(5000) + &"</w:p>".repeat(5000)), &[]), "damaged"),
        (compound("EncryptedPackage", b"x"), "password"),
        (compound("WordDocument", b"x"), "Save As"),
        (archive(&[("xl/workbook.xml", b"<workbook/>")]), "spreadsheet"),
        (document(&" ".repeat(3_000_000), &[]), "unpacks"),
    ];
    for (file, reason) in cases {
        ["extract", "eval"]
            .iter()
            .for_each(|command| assert_says(&refusal(&format!("{command} - --max-megabytes 2"), &file), reason));
    }
}

pub fn written(command: &str, model: &str, folder: &Path) -> Vec<u8> {
    let done = run_in(folder, &arguments(&format!("{command} -o out.docx")), model.as_bytes());
    assert!(done.status < 2, "{}", done.err);
    std::fs::read(folder.join("out.docx")).unwrap()
}

#[test]
fn what_is_written_for_word_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let file = written("derive -", DEGRADED_DIAGRAM, folder.path());
    let values = "--set \"g ~ Exponential(0.5), g1 ~ Exponential(0.4), h ~ Exponential(2), λ = 0.01, λ1 = 0.02, p = 0.7, q = 0.3\"";
    let read = json(&format!("eval - {values}"), &file);
    assert_close(float(&read["measures"]["MTSF"]["value"]), 525.5991017709, 1e-11);
    assert_close(float(&read["measures"]["A0"]["value"]), 0.9944581273924, 1e-11);
    let hostile = format!("# </w:t> & <w:br/> title\n{}", claiming(COLD, "</m:t><x> = 1"));
    for command in ["report -", "check -", "solve - --steps", "eval -", "sweep - --vary lambda=0.1,0.2"] {
        assert!(sojourn::extract(&written(command, &hostile, folder.path())).is_ok(), "{command}");
    }
}

/// The equations of the satellite paper, as its LaTeX would have them.
const SATELLITE: &str = include_str!("../papers/satellite.md");

#[test]
#[ignore = "needs pandoc"]
fn the_satellite_paper_made_by_pandoc_gives_its_mtsf() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("paper.md"), SATELLITE).unwrap();
    tool("pandoc", &["paper.md", "-o", "paper.docx"], folder.path());
    let draft = output("extract -", std::fs::read(folder.path().join("paper.docx")).unwrap());
    assert_close(value(&draft, "", "MTSF"), 43018.16666667, 1e-11);
    assert_close(value(&draft, "", "A0"), 0.3533376397980, 1e-11);
}

fn convert(file: &str, ending: &str, folder: &Path) {
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
    tool("soffice", &[&profile, "--headless", "--convert-to", ending, file], folder);
}

/// A paragraph for each of `equations`, in LibreOffice's own notation, and the objects of Equation Editor 3
/// that it makes of them.
fn in_equation_editor(equations: &[&str]) -> (String, Vec<Vec<u8>>) {
    let folder = tempfile::tempdir().unwrap();
    let frame = |equation: &&str| {
        format!(
            "<text:p><draw:frame text:anchor-type='as-char'><draw:object><math xmlns='http://www.w3.org/1998/Math/MathML'>\
             <semantics><mi>x</mi><annotation encoding='StarMath 5.0'>{equation}</annotation></semantics></math>\
             </draw:object></draw:frame></text:p>"
        )
    };
    let spaces = [("office", "office"), ("text", "text"), ("draw", "drawing")]
        .map(|(prefix, name)| format!(" xmlns:{prefix}='urn:oasis:names:tc:opendocument:xmlns:{name}:1.0'"));
    let paper = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<office:document{} office:version=\"1.2\" \
         office:mimetype=\"application/vnd.oasis.opendocument.text\"><office:body><office:text>{}</office:text>\
         </office:body></office:document>",
        spaces.concat(),
        equations.iter().map(frame).collect::<String>()
    );
    std::fs::write(folder.path().join("paper.fodt"), paper).unwrap();
    convert("paper.fodt", "doc", folder.path());
    let mut old = cfb::open(folder.path().join("paper.doc")).unwrap();
    let paths: Vec<_> =
        old.walk().filter(|entry| entry.name() == "Equation Native").map(|entry| entry.path().to_owned()).collect();
    let copy = |path| {
        let mut bytes = Vec::new();
        old.open_stream(path).unwrap().read_to_end(&mut bytes).unwrap();
        assert_eq!(bytes[28], 3);
        compound("Equation Native", &bytes)
    };
    ((0..equations.len()).map(|i| paragraph(&object(i))).collect(), paths.iter().map(copy).collect())
}

#[test]
#[ignore = "needs LibreOffice"]
fn equation_editor_objects_written_by_libreoffice_are_read() {
    let relations = plain("The relations are\nφ0(t) = Q01(t) Ⓢ φ1(t)\nφ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)");
    let (first, rate) = ("q_{01}(t) = %lambda e^{-%lambda t}", "%lambda = 10^{-2}");
    let plain_signs = [
        "q_{10}(t) = e^{-%lambda t} g(t)",
        "q_{12}(t) = %lambda e^{-%lambda t} overline G (t)",
        "g(t) = {1} over {sqrt{4}} e^{-t/2}",
    ];
    let bars_primes_and_stars = [
        "q_{10}(t) = e^{-%lambda t} G'(t)",
        "q_{12}(t) = %lambda bar G (t) e^{-%lambda t}",
        "g(t) = {1} over {2} e^{-t/2}",
        "g^{\"*\"}(s) = {1} over {1 + 2 s}",
    ];
    let paper = |kernel: &[&str]| {
        let (paragraphs, objects) = in_equation_editor(&[&[first, rate][..], kernel].concat());
        document(&(paragraphs + &relations), &objects)
    };
    assert_is_cold_standby(&paper(&plain_signs));
    let decorated = paper(&bars_primes_and_stars);
    assert_is_cold_standby(&decorated);
    assert_says(&output("extract -", &decorated), "g^{*}(s)=\\frac{1}{1+2s}");
}

#[test]
#[ignore = "needs pandoc, LibreOffice and Poppler"]
fn other_programs_read_the_report() {
    let folder = tempfile::tempdir().unwrap();
    written("report -", DEGRADED_DIAGRAM, folder.path());
    let latex = tool("pandoc", &["out.docx", "-t", "latex", "--wrap=none"], folder.path());
    ["\\section{Notation}", "\\frac{1}{2\\lambda}", "\\includegraphics", "longtable", "525.5991"]
        .iter()
        .for_each(|part| assert_says(&latex, part));
    convert("out.docx", "pdf", folder.path());
    let pages = tool("pdftotext", &["out.pdf", "-"], folder.path());
    // LibreOffice marks with ¿ what it cannot read in an equation.
    assert!(pages.contains("Particular case") && !pages.contains('¿') && pages.matches('\u{c}').count() <= 9);
}
