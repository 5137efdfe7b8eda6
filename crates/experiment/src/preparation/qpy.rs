//! Qiskit's QPY files. Their format follows Qiskit's classes from release to release, so Qiskit
//! reads them, through our Python package.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use shotbook_names::shortened;
use shotbook_text::{Diagnostic, Source};

const HELP: &str = "QPY is read by the Python package with its extra `qiskit`: install that, and \
    set SHOTBOOK_PYTHON if it is not in `python3`; or save the circuit with `qiskit.qasm3.dump`";

/// The status with which the package says that the file is at fault, and not the installation.
const BAD_FILE: i32 = 2;

static PYTHON: OnceLock<OsString> = OnceLock::new();

/// Names the interpreter that has the Python package, unless `SHOTBOOK_PYTHON` does. The first
/// call counts.
pub fn read_qpy_with(python: OsString) {
    PYTHON.get_or_init(|| python);
}

/// The text of a user's file, which for QPY is its circuit in OpenQASM.
pub fn decode_file(path: &Path, bytes: &[u8]) -> Result<Source, Diagnostic> {
    // After four bytes of versions comes the number of circuits, whose first byte no text has.
    match bytes.starts_with(b"QISKIT") && bytes.get(10) == Some(&0) {
        true => to_openqasm(path, bytes),
        false => Source::decode(path.display().to_string(), bytes),
    }
}

fn to_openqasm(path: &Path, bytes: &[u8]) -> Result<Source, Diagnostic> {
    let named = std::env::var_os("SHOTBOOK_PYTHON").filter(|name| !name.is_empty());
    let python = named.or(PYTHON.get().cloned()).unwrap_or("python3".into());
    let unreadable = |cause: &str| {
        Diagnostic::new(format!("cannot read `{}`: {}", path.display(), shortened(cause, 600)))
    };
    let convert = || {
        // With `-P`, no module is taken from the current folder, which may be a stranger's.
        let mut child = Command::new(&python)
            .args(["-P", "-m", "shotbook._qpy"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        // It reads all before it writes. If it has failed sooner, its own words say more.
        child.stdin.take().map(|mut input| input.write_all(bytes));
        child.wait_with_output()
    };
    let output = convert().map_err(|error| {
        unreadable(&format!("{} does not start: {error}", python.display())).with_help(HELP)
    })?;
    if output.status.success() {
        return Source::decode(format!("{} as OpenQASM", path.display()), &output.stdout);
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(unreadable(said.lines().last().unwrap_or("Qiskit has failed")).with_help(
        match output.status.code() {
            Some(BAD_FILE) => {
                "save one circuit with `qiskit.qpy.dump`, by this Qiskit or an older one"
            }
            _ => HELP,
        },
    ))
}
