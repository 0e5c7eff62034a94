//! The library does all that the command does, and gives its errors as data.

use std::sync::{Arc, Mutex};

use sojourn::{Answer, Cancel, Error, Format, Job, Level, Model, Options};

use crate::support::*;

fn cold() -> Job {
    Job::new("standard input", COLD)
}

#[test]
fn each_job_gives_what_its_command_prints() {
    let range = || cold().vary("lambda=0.001:0.5");
    let jobs: [(&str, Result<Answer, Error>, Format); 9] = [
        ("solve - --steps --format mathml", cold().steps(true).solve(Level::Probabilities), Format::Mathml),
        ("eval - --exact", cold().exact(true).eval(), Format::Text),
        ("check - --format latex", cold().check(), Format::Latex),
        ("sweep - --vary lambda=0.001:0.5 --format csv", range().sweep(), Format::Csv),
        ("root - --vary lambda=0.001:0.5 --measure Profit", range().root("Profit", "0"), Format::Text),
        ("optimize - --vary lambda=0.001:0.5 --minimize A0 --format json", range().minimize("A0"), Format::Json),
        ("curve - --at 1,2 --cumulative", cold().cumulative(true).curve("1,2"), Format::Text),
        ("sensitivity -", cold().sensitivity(), Format::Text),
        ("report - --vary lambda=0.001:0.5 --format html", range().report(), Format::Html),
    ];
    for (command, answer, format) in jobs {
        assert_eq!(answer.unwrap().write(format).unwrap(), output(command, COLD), "{command}");
    }
    assert!(!cold().table("lambda,MTSF\n0.02,1530").check().unwrap().all_hold());
    assert!(cold().table("lambda,MTSF\n0.02,1350").check().unwrap().all_hold());
}

#[test]
fn requests_that_the_command_cannot_make_are_refused() {
    let kind = |error: Error| error.diagnostics()[0].kind;
    assert_eq!(kind(cold().eval().unwrap().write(Format::Svg).unwrap_err()), "unfit-format");
    assert_eq!(kind(cold().sweep().unwrap_err()), "nothing-varied");
    assert_eq!(kind(cold().root("A0", "0").unwrap_err()), "no-range");
}

#[test]
fn a_diagnostic_has_its_kind_places_message_and_repair() {
    let error = Model::parse("# α\nφ0(t) = Q01(t) Ⓢ φ2(t)\nφ1(t) = Q12(t)").unwrap_err();
    let found = error.diagnostics().iter().find(|found| found.kind == "unknown-of-other-state").unwrap();
    let places: Vec<_> = found.spans.iter().map(|span| (span.setting, span.start, span.end, &*span.label)).collect();
    assert_eq!(places, [(None, (2, 18), (2, 23), ""), (None, (2, 9), (2, 15), "the transition")]);
    assert!(found.is_error && found.message.contains("leads to state 1"));
    assert!(found.repair.as_ref().unwrap().starts_with("write φ1"));

    let mut options = Options::default();
    options.set = vec!["α = 1".into(), "λ = 1, zeta = 2".into()];
    let warning = cold().options(options).eval().unwrap().warnings().remove(0);
    assert_eq!((warning.kind, warning.is_error), ("unused-setting", false));
    assert_eq!((warning.spans[0].setting, warning.spans[0].start), (Some(1), (1, 8)));
}

#[test]
fn progress_reaches_its_total_and_a_cancelled_job_stops_early() {
    let followed = |stop_at: usize| {
        let (seen, switch) = (Arc::new(Mutex::new(Vec::new())), Cancel::default());
        let (noted, stop) = (seen.clone(), switch.clone());
        let job = cold().vary("lambda=0.01:1:1000").cancelled_by(&switch).on_progress(move |done, total| {
            noted.lock().unwrap().push((done, total));
            if done >= stop_at {
                stop.cancel();
            }
        });
        let outcome = job.sweep();
        (outcome, seen.lock().unwrap().iter().copied().max().unwrap())
    };
    assert!(matches!(followed(usize::MAX), (Ok(_), (1000, 1000))));
    let (outcome, (done, _)) = followed(10);
    assert_eq!(outcome.unwrap_err().diagnostics()[0].kind, "cancelled");
    assert!(done < 500, "{done}");

    let switch = Cancel::default();
    switch.cancel();
    let job = cold().cancelled_by(&switch);
    for outcome in [job.solve(Level::Parameters), job.check(), job.curve("1"), job.sensitivity(), job.report()] {
        assert_eq!(outcome.unwrap_err().diagnostics()[0].kind, "cancelled");
    }
}
