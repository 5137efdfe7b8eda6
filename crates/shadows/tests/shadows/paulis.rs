use proptest::prelude::*;
use shotbook_shadows::{Basis, Observable, PauliString};

#[test]
fn dense_and_indexed_forms_agree_with_qubit_0_leftmost() {
    for text in ["XIZI", "xizi", "X0 Z2", " z2  I1 x0 ", "X0Z2"] {
        let pauli = PauliString::parse(text, 4).unwrap();
        assert_eq!(pauli.factors(), [(0, Basis::X), (2, Basis::Z)]);
        assert_eq!(pauli.to_string(), "XIZI");
        assert_eq!(pauli.reversed(), PauliString::parse("IZIX", 4).unwrap());
    }
}

#[test]
fn errors_name_their_cause() {
    for (text, cause) in [
        (" ", "observable is empty"),
        ("ZZII", "observable has 4 letters, but the circuit has 3 qubits"),
        ("Z", "observable has 1 letter, but the circuit has 3 qubits"),
        ("ZQI", "`Q` is not a Pauli letter"),
        ("-ZZI", "`-` is not a Pauli letter"),
        ("Z3", "observable names qubit 3, but the circuit has 3 qubits"),
        ("Z0 I0", "observable names qubit 0 twice"),
        ("Z X1", "`Z` has no qubit number, but other letters of the observable do"),
    ] {
        assert_eq!(PauliString::parse(text, 3).unwrap_err().to_string(), cause);
    }
    assert!(PauliString::parse("Z99999999999999999999999", 3).is_err());
}

#[test]
fn observables_travel_with_a_dense_string_and_a_finite_coefficient() {
    let mut observable = Observable::new("Y1", PauliString::parse("Y1", 3).unwrap(), -0.5);
    let json = serde_json::to_string(&observable).unwrap();
    assert_eq!(json, r#"{"label":"Y1","pauli":"IYI","coefficient":-0.5}"#);
    assert_eq!(serde_json::from_str::<Observable>(&json).unwrap(), observable);
    observable.coefficient = f64::NAN;
    let bytes = rmp_serde::to_vec_named(&observable).unwrap();
    assert!(rmp_serde::from_slice::<Observable>(&bytes).is_err());
}

proptest! {
    #[test]
    fn any_text_is_refused_or_survives_printing(text in "[IXYZxz0-3 é.-]{0,6}", width in 0..5_usize) {
        if let Ok(pauli) = PauliString::parse(&text, width) {
            prop_assert_eq!(PauliString::parse(&pauli.to_string(), width), Ok(pauli));
        }
    }
}
