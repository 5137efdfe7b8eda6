//! Feeds damaged files to the reader until time is up: `fuzz [SECONDS] [SEED]`.
//!
//! It stops at the first file that panics, or that loads and does not read back equal.

#[path = "../tests/qasm/mutation.rs"]
mod mutation;

use std::process::ExitCode;
use std::time::{Duration, Instant};

fn main() -> ExitCode {
    let argument = |at, default| std::env::args().nth(at).map_or(Ok(default), |text| text.parse());
    let (Ok(seconds), Ok(seed)) = (argument(1, 10), argument(2, 0u64)) else {
        eprintln!("usage: fuzz [SECONDS] [SEED]");
        return ExitCode::from(2);
    };
    let (start, mut tried, mut loaded) = (Instant::now(), 0, 0);
    while start.elapsed() < Duration::from_secs(seconds) {
        let text = mutation::mutant(seed.rotate_left(32).wrapping_add(tried));
        let Ok(was_loaded) = std::panic::catch_unwind(|| mutation::examine(&text)) else {
            eprintln!("file {tried} of seed {seed} failed:\n{text}");
            return ExitCode::FAILURE;
        };
        tried += 1;
        loaded += u64::from(was_loaded);
    }
    println!("{tried} files tried, {loaded} loaded, none failed");
    ExitCode::SUCCESS
}
