//! Input that is too large or merely random is refused, and never panics.

use proptest::prelude::*;
use shotbook_experiment::limits::{MAX_FILE_BYTES, MAX_OBSERVABLES, MAX_RUNS};
use shotbook_experiment::{PauliOrder, Source, parse_observable, read_observables};

use crate::{folder_with, load};

const REFERENCE: &str = include_str!("../../phase1-reference.yml");

#[track_caller]
fn check(input: &str, expected: &str) {
    let error = load(input).unwrap_err();
    assert!(error.message().contains(expected), "{error}");
}

/// Anchors that each hold the one before, `copies` times.
fn alias_chain(length: usize, copies: usize) -> String {
    let link = |i| format!("x-{i}: &a{i} [{}]\n", format!("*a{},", i - 1).repeat(copies));
    "x-0: &a0 z\n".to_owned() + &(1..length).map(link).collect::<String>()
}

#[test]
fn aliases_count_as_if_written_out() {
    check(&alias_chain(12, 10), "over 2000000 values");
    check(&alias_chain(100, 1), "nested more than 32 deep");
}

#[test]
fn deep_nesting_is_refused() {
    check(&"[".repeat(100_000), "nested more than 32 deep");
    check(&"- ".repeat(100_000), "nested more than 32 deep");
}

#[test]
fn too_many_runs_or_observables_are_refused() {
    let runs = "{circuit: bell},".repeat(MAX_RUNS + 1);
    check(&format!("runs: [{runs}]"), "more than 1000 runs");
    let folder = folder_with("o.txt", "Z\n".repeat(MAX_OBSERVABLES + 1));
    let error = read_observables(&folder.path().join("o.txt"), 1, PauliOrder::Shotbook);
    assert!(error.unwrap_err().to_string().contains("o.txt:100001:1"));
}

#[test]
fn a_large_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    let error = Source::read(file.path()).unwrap_err();
    assert!(error.message().contains("is larger than 16"), "{error}");
}

#[cfg(unix)]
#[test]
fn an_endless_stream_is_refused() {
    let error = Source::read("/dev/zero".as_ref()).unwrap_err();
    assert!(error.message().contains("is larger than 16"), "{error}");
}

fn load_and_render(input: impl AsRef<[u8]>) {
    let errors = match load(input) {
        Ok(experiment) => {
            (experiment.runs.into_iter()).filter_map(|run| Some(run.err()?.error)).collect()
        }
        Err(error) => vec![error],
    };
    for error in errors {
        let text = error.to_string();
        assert!(text.starts_with("error: "), "{text}");
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_bytes_panic(bytes in prop::collection::vec(any::<u8>(), 0..64)) {
        load_and_render(bytes);
    }

    #[test]
    fn no_edit_of_a_good_file_panics(
        at in 0..REFERENCE.len(),
        removed in 0..20usize,
        inserted in "[-\\[\\]{}:,&*!|>'\"#%?<0-9a-z \t\n\r\u{1b}\u{85}é語\u{301}\u{200d}]{0,8}",
    ) {
        let rest = REFERENCE.get(at + removed..).unwrap_or_default();
        load_and_render(format!("{}{inserted}{rest}", &REFERENCE[..at]));
    }

    #[test]
    fn no_observable_panics(text in "[-+.,;* \tIXYZez0-9é\u{2212}]{0,12}", width in 0..4usize) {
        let _ = parse_observable(&text, width, PauliOrder::Qiskit).map_err(|e| e.to_string());
    }
}
