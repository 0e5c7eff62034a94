//! Tabulates the measures of a cold standby system against its failure rate, and writes a report with plots.
//!
//! `cargo run --example sweep_and_report -- report.html`

use sojourn::{Format, Job};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name the file to write, such as report.html")?;
    let job = Job::new("cold-standby.model", include_str!("../models/cold-standby.model")).vary("λ=0.01:0.05:5");

    let sweep = job.clone().on_progress(|done, total| eprint!("\r{done} of {total} points")).sweep()?;
    eprintln!("\n{}", sweep.messages());
    print!("{}", sweep.write(Format::Text)?);

    std::fs::write(path, job.vary("α=0.5,1").report()?.write(Format::Html)?)?;
    Ok(())
}
