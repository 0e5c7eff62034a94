//! Names every item that the second release added to the library, with the traits that it had.

use std::fmt::Debug;

use sojourn::{
    Answer, Cancel, Change, Diagnostic, Draft, Error, Example, Fix, Format, Job, Level, Limits, Model, Options,
    Parameter, Simulation, Span, examples,
};

fn portable<T: Debug + Send + Sync + Unpin + 'static>() {}
fn cloned<T: Clone>() {}
fn compared<T: Eq>() {}
fn copied<T: Copy>() {}

const COLD: &str = include_str!("cold-standby-diagram.model");

fn commands(job: &Job) -> Result<(), Error> {
    let over_rate = job.clone().vary("λ=0.01:0.5");
    let table = job.clone().vary("λ=0.01,0.02").vary("α=0.5,1").digits(6).wide(true);
    let mut plan = Simulation::default();
    (plan.seed, plan.precision, plan.events, plan.times) = (1, Some(0.2), Some(100_000), None::<String>);
    let rival = job.clone().least(false);
    let answers: [(Answer, Format, &str); 17] = [
        (job.solve(None)?, Format::Text, "MTSF = (μ0 + μ1)/p12"),
        (job.clone().expand(true).steps(true).solve(Level::Parameters)?, Format::Latex, "\\lambda"),
        (job.clone().staged(true).put("α").solve(Some(Level::Parameters))?, Format::Python, "MTSF"),
        (job.solve(Level::Time)?, Format::Mathml, "<math"),
        (job.clone().exact(true).eval()?, Format::Json, "\"5200\""),
        (job.clone().table("λ,MTSF\n0.01,5200").check()?, Format::Text, "1 hold"),
        (table.sweep()?, Format::Csv, "MTSF alpha=0.5"),
        (job.clone().cumulative(true).curve("1,2")?, Format::Pgfplots, "axis"),
        (over_rate.root("Profit", "0")?, Format::Json, "roots"),
        (over_rate.maximize("A0")?, Format::Json, "on_boundary"),
        (over_rate.minimize("A0")?, Format::Text, "A0"),
        (job.sensitivity()?, Format::Fragment, "<table"),
        (job.derive()?, Format::Text, "q01(t)"),
        (job.simulate(&plan)?, Format::Json, "events"),
        (job.diagram()?, Format::Tikz, "tikzpicture"),
        (over_rate.compare(&[rival])?, Format::Svg, "<svg"),
        (job.export()?, Format::Prism, "ctmc"),
    ];
    for (answer, format, part) in answers {
        assert!(answer.write(format)?.contains(part), "{part}");
        assert!(answer.all_hold() && answer.is_complete());
        assert_eq!(answer.warnings().is_empty(), answer.messages().is_empty());
    }
    assert!(job.report()?.bytes(Format::Docx)?.starts_with(b"PK"));
    assert_eq!(Job::new("f", "t").transform(None)?.write(Format::Text)?.trim(), "F(s) = 1/s^2");
    assert!(Job::new("f", "1/s^2").invert(Some("3"))?.write(Format::Json)?.contains('3'));
    Ok(())
}

fn edits(job: &Job) -> Result<(), Error> {
    let Parameter { name, meaning, value, .. } = job.parameters()?.remove(0);
    assert_eq!((&*name, meaning, value), ("λ", None::<String>, Some(0.01)));
    let state = || String::from("S1");
    let changes = [
        Change::AddState([0.0, 1.0]),
        Change::RemoveState(state()),
        Change::Place(vec![(state(), [1.0, 1.0])]),
        Change::MarkUp("S2".into()),
        Change::MarkDown(state()),
        Change::MarkFailed(state()),
        Change::Arrow(state(), "S0".into(), "μ".into()),
        Change::Value("λ".into(), "0.02".into()),
    ];
    for change in changes {
        assert_ne!(job.edit(&change)?, COLD);
    }
    Ok(())
}

pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    portable::<(Answer, Cancel, Change, Diagnostic, Draft, Example, Fix, Format, Job, Parameter, Simulation, Span)>();
    cloned::<(Cancel, Change, Diagnostic, Draft, Fix, Job, Parameter, Simulation, Span)>();
    compared::<(Diagnostic, Fix, Format, Span)>();
    copied::<(Example, Format)>();
    let _ = [Format::Html, Format::Matlab, Format::Mathematica, Format::Maxima, Format::Png];

    let switch = Cancel::default();
    let job = Job::new("cold.model", COLD).options(Options::default()).on_progress(|_, _| {}).cancelled_by(&switch);
    commands(&job)?;
    edits(&job)?;
    switch.cancel();
    assert_eq!(job.eval().unwrap_err().diagnostics()[0].kind, "cancelled");

    let tabled = Job::new("inspection.model", include_str!("inspection.model"));
    assert_eq!(tabled.tables_named(), ["inspection.csv"]);
    tabled.attach("inspection.csv", include_str!("inspection.csv")).eval()?;

    let error = Model::parse("φ0(t) = Q01(t)\nλ = 0,5").unwrap_err();
    let Diagnostic { kind, is_error, spans, message, repair, fixes, .. } = error.diagnostics()[0].clone();
    assert!(kind == "decimal-comma" && is_error && message.contains("0,5") && repair.is_some());
    let (Span { setting, table, start, .. }, Fix { span, text, .. }) = (spans[0].clone(), fixes[0].clone());
    assert_eq!((setting, table, start.0), (None, None, 2));
    assert!(span.end > span.start && !span.label.is_empty() && text.contains('.'));
    assert_eq!(Model::parse(COLD)?.diagnostics(), []);

    let Example { name, title, text, .. } = examples()[0];
    assert!(name == "cold-standby" && text.contains(title));
    let Draft { text, warnings, messages, .. } = Draft::of("a", "Let φ0(t) = Q01(t).".as_bytes(), &Limits::default())?;
    assert!(text.contains("φ0(t) = Q01(t)") && warnings.is_empty() && messages.contains("1 relation"));
    assert_eq!(Draft::open("cold.model", COLD.as_bytes(), &Limits::default())?.text, COLD);
    Ok(())
}
