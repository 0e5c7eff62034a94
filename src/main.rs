//! The `sojourn` command.

use std::process::ExitCode;

/// Windows gives the main thread one megabyte, which the deepest nesting allowed would overflow.
const STACK_BYTES: usize = 64 << 20;

fn main() -> ExitCode {
    let program = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(sojourn::cli::main);
    program.map_or_else(|_| sojourn::cli::main(), |program| program.join().unwrap_or(ExitCode::from(101)))
}
