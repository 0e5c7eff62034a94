//! Times the program on the five papers, as a whole process: `cargo bench`.

use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 11;
const JOBS: [&str; 10] = [
    "solve models/optical.model",
    "solve models/warm-standby.model",
    "solve models/degraded.model",
    "solve models/discrete.model",
    "solve models/satellite.model",
    "solve models/optical.model --in parameters",
    "solve models/degraded.model --in parameters",
    "check models/degraded.model",
    "sweep models/degraded.model --vary lambda=0.001:0.1:1000 --vary theta=0.1:2:100 --format csv",
    "curve models/degraded.model --measure A0 --at 0:100:101",
];

fn main() {
    for job in JOBS {
        let mut times = [(); RUNS].map(|()| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_sojourn"));
            command.args(job.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
            let start = Instant::now();
            let status = command.status().expect("the program starts");
            assert!(matches!(status.code(), Some(0 | 1)), "`sojourn {job}` failed");
            start.elapsed()
        });
        times.sort();
        println!("{:7.1} ms  sojourn {job}", times[RUNS / 2].as_secs_f64() * 1000.0);
    }
}
