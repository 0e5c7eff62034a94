//! Derives the measures of a cold standby system, and compares three repair laws with the same mean.

use sojourn::{Level, Model, Options};

const MODEL: &str = include_str!("cold-standby.model");

pub fn main() -> Result<(), sojourn::Error> {
    let model = Model::parse(MODEL)?;
    for form in model.solve(Level::Distributions)? {
        println!("{} = ({}) / ({})", form.name, form.numerator, form.denominator);
    }
    for claim in model.check() {
        println!("line {}: {}", claim.line, claim.explanation);
    }
    for law in ["Exponential(0.5)", "Erlang(2, 1)", "Deterministic(2)"] {
        let mut options = Options::default();
        options.set.push(format!("g ~ {law}"));
        options.measures.push("MTSF".into());
        for number in Model::read(MODEL.as_bytes(), &options)?.eval()? {
            println!("{} = {} with {law}", number.name, number.text);
        }
    }
    Ok(())
}
