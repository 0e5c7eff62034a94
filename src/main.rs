//! The `sojourn` command.

use std::process::ExitCode;

/// Windows gives the main thread one megabyte, which the deepest nesting allowed would overflow.
const STACK_BYTES: usize = 64 << 20;

/// The GNU allocator grows a thread's heap a page at a time, and hands large blocks straight back to the system. Once
/// it has seen a large block freed it keeps them, and a second one, never touched, grows the heap in one step.
fn prepare_heap() {
    for megabytes in [30, 28] {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(megabytes << 20)));
    }
}

fn main() -> ExitCode {
    let run = || {
        prepare_heap();
        sojourn::cli::main()
    };
    let program = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
    program.map_or_else(|_| sojourn::cli::main(), |program| program.join().unwrap_or(ExitCode::from(101)))
}
