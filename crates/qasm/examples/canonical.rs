//! Prints a file in canonical form, and how long reading and printing took: `canonical FILE`.

use std::error::Error;
use std::io::Write;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("usage: canonical FILE")?)?;
    let start = Instant::now();
    let circuit = shotbook_qasm::parse_str(&text)?;
    let reading = start.elapsed();
    let canonical = shotbook_qasm::print(&circuit);
    let printing = start.elapsed() - reading;
    eprintln!("{} operations: read in {reading:.2?}, printed in {printing:.2?}", circuit.size());
    Ok(std::io::stdout().write_all(canonical.as_bytes())?)
}
