//! Times `simulate` on one core, beside a loop written for that one model: `cargo bench --bench simulation`.

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

const EVENTS: u32 = 50_000_000;

/// The availability of cold standby with λ = 0.01 and a Weibull(2, 2) repair.
fn by_hand() -> f64 {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    let mut draw = || random.sample::<f64, _>(Exp1);
    let (mut failed, mut repair, mut up, mut down) = (0, 0.0, 0.0, 0.0);
    for _ in 0..EVENTS {
        let life = if failed < 2 { 100.0 * draw() } else { f64::INFINITY };
        let stay = if failed > 0 { life.min(repair) } else { life };
        *(if failed < 2 { &mut up } else { &mut down }) += stay;
        let is_fresh = failed == 0 || (failed == 2 && stay < life);
        failed += if stay < life { -1 } else { 1 };
        repair = if is_fresh { 2.0 * draw().powf(black_box(0.5)) } else { repair - stay };
    }
    up / (up + down)
}

fn main() {
    let start = Instant::now();
    let availability = by_hand();
    println!(
        "{:5.1} million events a second by hand (A0 = {availability:.6})",
        f64::from(EVENTS) / start.elapsed().as_secs_f64() / 1e6
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_sojourn"));
    command.args(["simulate", "models/cold-standby-diagram.model", "--set", "g ~ Weibull(2, 2)", "--measure", "A0"]);
    command
        .args(["--precision", "1e-9", "--events", &EVENTS.to_string(), "--format", "json"])
        .env("RAYON_NUM_THREADS", "1");
    let start = Instant::now();
    let output = command.output().expect("the program starts");
    let seconds = start.elapsed().as_secs_f64();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).expect("it prints JSON");
    let [events, availability] =
        [&result["events"], &result["measures"]["A0"]["value"]].map(|number| number.as_f64().expect("a number"));
    println!("{:5.1} million events a second in Sojourn (A0 = {availability:.6})", events / seconds / 1e6);
}
