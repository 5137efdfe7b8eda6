//! Error messages alone: their words, their place, and whether they stop the file or one run.

use shotbook_experiment::{Diagnostic, Experiment, Overrides};

use crate::{bell, folder_with, limits, load, load_with};

fn first_error(experiment: Result<Experiment, Diagnostic>) -> (&'static str, Diagnostic) {
    match experiment.map(|experiment| experiment.runs.into_iter().find_map(Result::err)) {
        Err(error) => ("file", error),
        Ok(Some(rejected)) => ("run", rejected.error),
        Ok(None) => panic!("the file was accepted"),
    }
}

/// The first error of `input`, without the temporary folder's name.
fn render(input: &str) -> (&'static str, String) {
    let folder = folder_with("study.yml", input);
    let path = folder.path().join("study.yml");
    let (scope, error) = first_error(Experiment::load(&path, &Overrides::default(), &limits()));
    let prefix = folder.path().join("").display().to_string();
    (scope, error.to_string().replace(&prefix, ""))
}

/// `expected` is `SCOPE PLACE MESSAGE`, and then perhaps ` // HELP`.
#[track_caller]
fn check(input: &str, expected: &str) {
    let (scope, text) = render(input);
    let after = |mark| text.lines().find_map(|line| line.trim().strip_prefix(mark));
    let place = after("--> ").unwrap_or("-").replace("study.yml:", "");
    let mut found = format!("{scope} {place} {}", after("error: ").unwrap());
    if expected.contains(" // ") {
        found += &format!(" // {}", after("= help: ").unwrap_or_default());
    }
    assert_eq!(found, expected, "\n{text}");
}

#[test]
fn an_error_shows_the_line_with_carets_and_help() {
    let (_, text) = render(&bell("observables:\n  - pauli: ZZI"));
    let expected = "\
error: observable has 3 letters, but the circuit has 2 qubits
 --> study.yml:4:16
  |
4 |       - pauli: ZZI
  |                ^^^
  = help: write one letter per qubit, or name the qubits: `Z0 Z1`";
    assert_eq!(text, expected);
}

#[test]
fn an_error_without_a_place_is_a_message_and_help() {
    let text = Diagnostic::new("it broke").with_help("mend it").to_string();
    assert!(text.starts_with("error: it broke\n") && text.ends_with("= help: mend it"));
}

#[test]
fn a_long_line_is_cut_around_the_place() {
    let tags = vec!["é".repeat(100); 50].join(",");
    let input = format!("runs: [{{tags: [{tags}], circuit: nope, name: {}}}]", "n".repeat(150));
    let column = input[..input.find("nope").unwrap()].chars().count() + 1;
    let (_, text) = render(&input);
    assert!(text.contains(&format!("study.yml:1:{column}\n")), "{text}");
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[3].chars().count() < 120, "{text}");
    let marked = lines[3].chars().zip(lines[4].chars());
    let marked: String = marked.filter(|&(_, c)| c == '^').map(|(c, _)| c).collect();
    assert_eq!(marked, "nope");
}

#[test]
fn control_characters_are_never_printed() {
    for keys in ["\"\\e[2J\": 1", "name: \"\\e[2J\"", "nme: 1 # \u{9b}\u{202e}", "x: \x1b[2J"] {
        let (_, text) = render(&bell(keys));
        assert!(!text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text:?}");
    }
}

#[rustfmt::skip]
#[test]
fn misspellings_get_a_suggestion() {
    check(&bell("shadow_sise: 1"), "file 3:5 unknown key `shadow_sise` in a run // did you mean `shadow_size`?");
    check(&bell("seed: 1"), "file 3:5 unknown key `seed` in a run // did you mean `random_seed`?");
    check(&bell("num_shots: 1"), "file 3:5 unknown key `num_shots` in a run // did you mean `shadow_size`?");
    check(&bell("phase: p"), "file 3:5 unknown key `phase` in a run // it belongs at the top, beside `runs`");
    check("defaults: {}", "file 1:1 unknown key `defaults` in an experiment // write `x-defaults: &defaults`, and `<<: *defaults` in each run");
    check("circuit: ghz", "file 1:1 unknown key `circuit` in an experiment // it belongs in a run, under `runs`");
    check(&bell("variant: v2"), "file 3:14 unknown variant `v2` // expected `v0` or `v1`");
    check(&bell("estimator: invers"), "file 3:16 unknown estimator `invers` // did you mean `inverse`?");
    check(&bell("backend: aer_simulater"), "run 3:14 unknown backend `aer_simulater` // did you mean `aer_simulator`?");
    check("runs: [{circuit: gzh}]", "run 1:18 unknown circuit `gzh` // did you mean `ghz`?");
    check("runs: [{circuit: qaoa, num_qubits: 4, parameters: {gama: 1}}]", "run 1:52 the `qaoa` circuit has no parameter `gama` // did you mean `gamma`?");
}

#[rustfmt::skip]
#[test]
fn faults_of_shape_stop_the_file() {
    check("# nothing\n", "file - `study.yml` is empty");
    check("runs: []", "file 1:7 the experiment has no runs");
    check("- circuit: bell", "file 1:1 expected an experiment with `runs`, found a list");
    check("runs: {circuit: bell}", "file 1:7 expected a list of runs, found a mapping");
    check(&bell("Circuit: ghz"), "file 3:5 duplicate key `circuit` // remove this one or the one on line 2");
    check(&bell("shadow_size: 10.5"), "file 3:18 expected a whole number, found `10.5` // it cannot have a fraction");
    check(&bell("shadow_size: -1"), "file 3:18 expected a whole number, found `-1` // it cannot be negative");
    check(&bell("shadow_size: 4,096"), "file 3:18 expected a whole number, found `4,096` // group digits with `_` or not at all, as in `10_000`");
    check(&bell("tags: a, b"), "file 3:11 expected a list of tags, found `a, b`");
    check(&bell("noise: {readout: {flip_0_to_1: .nan}}"), "file 3:36 expected a number, found `.nan`");
    check(&bell("noise: {readout: {flip_0_to_1: null}}"), "file 3:36 expected a number, found no value");
    check(&bell("observables: [{coefficient: 1}]"), "file 3:19 this observable has no `pauli`");
}

#[rustfmt::skip]
#[test]
fn faults_of_syntax_name_their_cause() {
    check("runs:\n\t- circuit: bell", "file 2:2 invalid YAML or JSON: tabs disallowed within this context (block indentation) // indent with spaces, not tabs");
    check("// mine\n{\"runs\": []}", "file 1:1 this is not a comment in YAML or JSON");
    check("// mine\n{\"runs\":[]}", "file 1:1 this is not a comment in YAML or JSON");
    check("runs: []\n---\nruns: []", "file 3:1 a second document begins here");
    check(&bell("noise: !include a.yml"), "file 3:21 the YAML tag `!include` is not supported");
    check(&bell("tags: *mine"), "file 3:11 there is no anchor `&mine`");
    check("runs: &r [*r]", "file 1:11 this alias is inside its own anchor");
    check(&bell("tags: *same_as_above"), "file 3:11 there is no anchor `&same_as_above`");
    check(&bell("observables: *same_as_above"), "file 3:18 `*same_as_above` is in the first run, which has no run above it");
}

#[rustfmt::skip]
#[test]
fn faults_in_noise_have_their_places() {
    check(&bell("noise: {depolarising: {}}"), "file 3:13 unknown key `depolarising` in a noise model");
    check(&bell("noise: warm.yml"), "run warm.yml:1:10 `thermal` has no `t2_seconds`");
    
}

#[rustfmt::skip]
#[test]
fn faults_of_a_circuit_file_are_shown_where_they_are() {
    check("runs: [{circuit: a.qasm}]", "run 1:18 cannot read `a.qasm`: there is no such file");
    check("runs: [{circuit: OPENQASM 3.0; qubit q;}]", "run 1:18 expected the name of a circuit or of its file, found its text");
    check("runs: [{circuit: pair.qasm, num_qubits: 3}]", "run 1:41 the circuit has 2 qubits, not 3");
    check("runs: [{circuit: turn.qasm, parameters: {Theta: 1, theta: 1, phi: 1}}]", "run 1:62 `turn.qasm` has no input `phi` // remove it, or use `Theta` or `theta`");
    check("runs: [{circuit: pair.qasm, scheme: counts, estimator: inverse}]", "run 1:8 the inverse estimator needs shots in uniformly random bases");
    check(&bell("shadow_size: 1\nshots: 1"), "file 4:12 this run has both `shots` and `shadow_size`");
    check(&bell("initial_state: [1, 0]"), "file 3:20 expected the name of a `.npy` file, found a list");
    for (keys, parts) in [
        ("circuit: broken.qasm", ["broken.qasm:2:", "h q[2];", "^"]),
        ("circuit: turn.qasm, parameters: {Theta: 1, thetta: 1}", ["turn.qasm:2:", "`thetta`", "^"]),
    ] {
        let (_, text) = render(&format!("runs: [{{{keys}}}]"));
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
}

#[rustfmt::skip]
#[test]
fn faults_of_meaning_reject_one_run() {
    check("runs: [{name: a}]", "run 1:8 this run has no `circuit`");
    check("runs: [{circuit: ghz}]", "run 1:18 the `ghz` circuit needs `num_qubits`");
    check(&bell("num_qubits: 0"), "run 3:17 a circuit cannot have 0 qubits");
    check(&bell("reference_slug: ../x"), "run 3:21 a slug cannot contain `/`");
    check(&bell("shadow_size: 0"), "run 3:18 a run needs at least one shot");
    check(&bell("shadow_size: 1e11"), "run 3:18 100000000000 shots are more than one run may have");
    check(&bell("variant: v1\nmem_shots: 0"), "run 4:16 readout cannot be calibrated with 0 shots for each basis state");
    check(&bell("noise: {readout: {flip_0_to_1: 2}}"), "run 3:36 2 is not a probability");
    check(&bell("noise: {readout: {flip_0_to_1: [0]}}"), "run 3:36 this list has length 1, but `num_qubits` is 2");
    check(&bell("observables: lost.txt"), "run 3:18 cannot read `lost.txt`: there is no such file");
    check(&bell("observables: ZZ"), "run 3:18 cannot read `ZZ`: there is no such file // for one observable, write `[ZZ]`");
    check(&bell("observables: wide.txt"), "run wide.txt:2:3 observable has 3 letters, but the circuit has 2 qubits");
    check(&format!("phase: 第一\n{}", bell("")), "run 1:8 a slug cannot be made from this phase, which has no ASCII letter or digit");
    check("runs:\n- {circuit: bell, reference_slug: a}\n- {circuit: bell, reference_slug: a, random_seed: 1}", "run 3:35 an earlier run has the slug `a` too, but differs in `random_seed`");
}

#[test]
fn a_state_that_is_too_big_names_the_need_and_the_setting() {
    for (qubits, need) in [(40, "TiB"), (5000, "at least 16 EiB")] {
        let (scope, text) = render(&format!(
            "runs: [{{circuit: w, num_qubits: {qubits}, noise: depol_low, backend: statevector}}]"
        ));
        assert_eq!(scope, "run");
        for part in [need, "1.0 GiB", "study.yml:1:33", "`--memory-limit`"] {
            assert!(text.contains(part), "no {part} in {text}");
        }
    }
}

#[test]
fn a_bad_flag_is_blamed_and_not_the_file() {
    type Setter = fn(&mut Overrides);
    let cases: [(&str, Setter); 3] = [
        ("`--shadow-size`: ", |flags| flags.shadow_size = Some(0)),
        ("`--mem-shots`: ", |flags| flags.mem_shots = Some(u64::MAX)),
        ("`--backend`: ", |flags| flags.backend = Some("x".into())),
    ];
    assert!(load(bell("")).is_ok());
    for (flag, set) in cases {
        let mut overrides = Overrides::default();
        set(&mut overrides);
        let error = load_with(bell(""), &overrides).unwrap_err();
        assert!(error.message().starts_with(flag), "{error}");
        assert!(!error.to_string().contains("-->"), "{error}");
    }
}
