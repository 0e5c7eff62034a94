//! Names every item of the first release's library, with the traits that it had.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use sojourn::{Claim, ClosedForm, Error, Level, Limits, Model, Number, Options, Verdict, extract};

fn portable<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn cloned<T: Clone>() {}
fn copied<T: Copy + Eq>() {}
fn ordered<T: Ord + Display>() {}

pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    portable::<(Model, Error, ClosedForm, Number, Claim, Options, Limits, Level, Verdict)>();
    cloned::<(Error, ClosedForm, Number, Claim, Options)>();
    copied::<(Limits, Level, Verdict)>();
    ordered::<Verdict>();
    let _: fn() -> std::process::ExitCode = sojourn::cli::main;
    let _ = [Level::Transforms, Level::default(), Level::Distributions, Level::Parameters];

    let (mut options, mut limits) = (Options::default(), Limits::default());
    (limits.megabytes, limits.terms, limits.points) = (1, 1000, 1000);
    (options.set, options.measures) = (vec!["λ = 0.02".into(), "x = 1".into()], vec!["MTSF".into()]);
    (options.from, options.limits) = (Some(0), limits);
    let model = Model::read(include_bytes!("cold-standby.model"), &options)?;
    assert_eq!(model.measures(), ["MTSF"]);
    assert!(model.warnings()[0].contains("does not use x"));

    let ClosedForm { name, numerator, denominator, definitions, text, latex, .. } =
        model.solve(Level::Probabilities)?.remove(0);
    assert_eq!([name, numerator, denominator, text], ["MTSF", "mu_0 + mu_1", "p_1_2", "MTSF = (μ0 + μ1)/p12\n"]);
    assert!(definitions == Vec::<(String, String)>::new() && latex.contains("\\frac"));

    let Number { name, value, digits, exact, text, .. } = model.eval()?.remove(0);
    assert_eq!((&*name, value, digits, exact.as_deref(), &*text), ("MTSF", 1350.0, 15, Some("1350"), "1350"));

    let Claim { name, line, verdict, explanation, .. } = model.check().remove(2);
    assert_eq!((&*name, line, verdict), ("MTSF", 33, Verdict::Differs));
    assert!(Verdict::Holds < Verdict::Undecided && explanation.contains("1350"));

    assert!(extract("Let φ0(t) = Q01(t).".as_bytes())?.contains("φ0(t) = Q01(t)"));
    assert!(Model::parse("x = (").is_err_and(|error| error.to_string().starts_with("error: ")));
    Ok(())
}
