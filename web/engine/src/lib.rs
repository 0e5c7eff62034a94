//! Turns the page's requests into calls of the library. `web/src/protocol.ts` describes both directions.

mod request;

use base64::Engine;
use request::{Command, Request};
use serde_json::{Value, json};
use sojourn::{Answer, Diagnostic, Draft, Error, Limits, Simulation, Span, Style};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(done: usize, total: usize);
}

fn place(span: &Span) -> Value {
    let is_in_text = span.setting.is_none() && span.table.is_none();
    json!({"start": span.start, "end": span.end, "label": span.label, "isInText": is_in_text})
}

fn problems(found: &[Diagnostic]) -> Vec<Value> {
    let problem = |own: &Diagnostic| {
        let fixes: Vec<_> = own.fixes.iter().map(|fix| json!({"place": place(&fix.span), "text": fix.text})).collect();
        let places: Vec<_> = own.spans.iter().map(place).collect();
        json!({
            "kind": own.kind, "isError": own.is_error, "message": own.message, "repair": own.repair,
            "places": places, "fixes": fixes,
        })
    };
    found.iter().map(problem).collect()
}

/// The places count UTF-16 units, as the editor's do.
fn highlights(text: &str) -> Value {
    let (mut bytes, mut units) = (0, 0);
    let mut advance = |to: usize| {
        units += text[std::mem::replace(&mut bytes, to)..to].encode_utf16().count();
        units
    };
    let mark = |found: sojourn::Highlight| {
        let style = match found.style {
            Style::Comment => "comment",
            Style::Number => "number",
            _ => "keyword",
        };
        json!({"from": advance(found.range.start), "to": advance(found.range.end), "style": style})
    };
    sojourn::highlight(text).into_iter().map(mark).collect()
}

/// A format that the answer cannot give is left out, with the reason among the problems.
fn written(answer: &Answer, request: &Request) -> Value {
    let (mut outputs, mut of_formats) = (serde_json::Map::new(), Vec::new());
    for format in &request.formats {
        let output = match format.is_binary() {
            true => answer.bytes(format.of_library()).map(|bytes| base64::prelude::BASE64_STANDARD.encode(bytes)),
            false => answer.write(format.of_library()),
        };
        of_formats.extend(answer.warnings_about(format.of_library()));
        match output {
            Ok(output) => _ = outputs.insert(json!(format).as_str().unwrap_or_default().into(), output.into()),
            Err(error) => of_formats.extend_from_slice(error.diagnostics()),
        }
    }
    json!({"outputs": outputs, "problems": problems(&[answer.warnings(), of_formats].concat())})
}

fn reply(request: &Request, file: &[u8]) -> Result<Value, Error> {
    let job = request.job().on_progress(report_progress);
    let only = |outputs: Value| Ok(json!({"outputs": outputs, "problems": []}));
    let answer = match &request.command {
        Command::Examples => {
            let example = |own: &sojourn::Example| json!({"name": own.name, "title": own.title, "text": own.text});
            return only(json!({"json": Value::from_iter(sojourn::examples().iter().map(example)).to_string()}));
        }
        Command::Open => {
            let draft = Draft::open(&request.model.name, file, &Limits::default())?;
            let remark = draft.messages.lines().next().filter(|line| !line.starts_with("warning"));
            return Ok(
                json!({"outputs": {"text": draft.text, "remark": remark}, "problems": problems(&draft.warnings)}),
            );
        }
        Command::Highlight => return only(json!({"json": highlights(&request.model.text).to_string()})),
        Command::Outline => {
            let parameter =
                |own: &sojourn::Parameter| json!({"name": own.name, "meaning": own.meaning, "value": own.value});
            let parameters = Value::from_iter(job.parameters()?.iter().map(parameter));
            return only(json!({"json": json!({"parameters": parameters, "tables": job.tables_named()}).to_string()}));
        }
        Command::Edit { changes } => {
            let mut model = request.model.clone();
            for change in changes {
                model.text = model.job().edit(&change.of_library())?;
            }
            return only(json!({"text": model.text}));
        }
        Command::Eval => job.eval(),
        Command::Diagram => job.diagram(),
        Command::Derive => job.derive(),
        Command::Check => job.check(),
        Command::Report => job.report(),
        Command::Sweep => job.wide(request.vary.len() > 1).sweep(),
        Command::Solve { level, steps } => job.staged(level.is_staged()).steps(*steps).solve(level.of_library()),
        Command::Root { measure, level } => job.root(measure, level),
        Command::Curve { times } => job.curve(times),
        Command::Compare { rival } => job.compare(&[rival.job()]),
        Command::Simulate { precision } => {
            let mut plan = Simulation::default();
            plan.precision = Some(*precision);
            job.simulate(&plan)
        }
    }?;
    Ok(written(&answer, request))
}

/// Answers one request. `file` is the file that an `open` is about.
#[wasm_bindgen]
pub fn run(request: &str, file: &[u8]) -> Result<String, String> {
    let request = serde_json::from_str(request).map_err(|error| error.to_string())?;
    let refusal = |error: Error| json!({"outputs": {}, "problems": problems(error.diagnostics())});
    Ok(reply(&request, file).unwrap_or_else(refusal).to_string())
}
