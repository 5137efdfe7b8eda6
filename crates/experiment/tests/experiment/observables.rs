//! Files and arguments that hold only observables.

use shotbook_experiment::{PauliOrder, parse_observable, read_observables};

use crate::folder_with;

/// The file `name` holds the `expected` terms on three qubits, or fails with the `expected` words.
#[track_caller]
fn check(name: &str, input: &str, expected: Result<&[(f64, &str)], &str>) {
    let folder = folder_with(name, input);
    let found = read_observables(&folder.path().join(name), 3, PauliOrder::Shotbook);
    match (found, expected) {
        (Ok(found), Ok(expected)) => {
            let found: Vec<_> = found.iter().map(|o| (o.coefficient, &*o.label)).collect();
            assert_eq!(found, expected, "{input}");
        }
        (Err(error), Err(part)) => assert!(error.message().contains(part), "{error}"),
        (found, _) => panic!("{input}: {found:?}"),
    }
}

#[test]
fn the_coefficient_stands_before_or_after() {
    for line in [
        "-0.5 X0 Z2",
        "-5e-1*X0 Z2",
        "- 0.5 * X0  Z2",
        "\u{2212}.5\tX0\tZ2",
        "X0 Z2 -0.5",
        "X0 Z2,-0.5",
        "X0 Z2; -0.5 # why",
    ] {
        check("o.txt", line, Ok(&[(-0.5, "X0 Z2")]));
    }
    check("o.txt", "-zzi\n\n+XXX", Ok(&[(-1., "zzi"), (1., "XXX")]));
}

#[test]
fn a_doubtful_coefficient_is_refused() {
    for line in ["0,5 ZZI", "ZZI 0,5", "ZZI 1 2", "1e999 ZZI"] {
        check("o.txt", line, Err("expected a coefficient"));
    }
    check("o.txt", "0.5j ZZI", Err("imaginary part"));
    for line in ["2 ZZI 3", "ZZI nan", "inf ZZI", "0.5", "ZZI + XXX", "-inf ZZI"] {
        check("o.txt", line, Err(""));
    }
}

#[test]
fn yaml_and_json_files_hold_a_list() {
    let expected = [(1., "YYY"), (2., "Z1")];
    let json = r#"["YYY", {"pauli": "Z1", "coefficient": 2}]"#;
    check("o.JSON", json, Ok(&expected));
    check("piped", json, Ok(&expected));
    check("o.yaml", "- YYY\n- 2 Z1", Ok(&expected));
}

#[test]
fn a_file_without_observables_is_an_error() {
    check("o.txt", "# none\n", Err("holds no observables"));
    check("o.json", "[]", Err("holds no observables"));
}

#[test]
fn qiskit_order_mirrors_only_dense_strings() {
    for text in ["IZX", "X0 Z1"] {
        let observable = parse_observable(text, 3, PauliOrder::Qiskit).unwrap();
        assert_eq!(observable.pauli.to_string(), "XZI");
        assert_eq!(observable.label, text);
    }
}

#[test]
fn a_bad_argument_is_cited() {
    let error = parse_observable("ZQI", 3, PauliOrder::Shotbook).unwrap_err();
    assert!(error.message().starts_with("`ZQI`: "), "{error}");
}
