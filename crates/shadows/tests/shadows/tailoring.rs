//! Bases that are chosen for given terms.

use shotbook_shadows::*;

fn rows(terms: &[(&str, f64)], shots: u64) -> Vec<String> {
    BasisCycle::tailored(2, &crate::energy::terms(terms), shots).into()
}

#[test]
fn terms_that_agree_share_a_shot_and_each_is_measured_before_any_is_repeated() {
    let terms = [("XI", 5.0), ("ZZ", 0.001), ("IY", -4.0), ("II", 9.0), ("YY", 0.0)];
    assert_eq!(rows(&terms, 3), ["XY", "ZZ", "XY"]);
}

/// The sum of |h| / sqrt(shots) is least when shots go as |h|^(2/3).
#[test]
fn clashing_terms_get_the_shares_that_minimise_the_error_bound() {
    let rows = rows(&[("XX", -8.0), ("ZZ", 1.0)], 1000);
    assert_eq!(rows.iter().filter(|row| *row == "XX").count(), 800);
}

#[test]
fn a_long_run_repeats_its_cycle() {
    let terms = crate::energy::terms(&[("XX", 2.0), ("ZZ", 1.0)]);
    let cycle = BasisCycle::tailored(2, &terms, 10_000_000_000);
    assert_eq!(cycle.of_shot(9_999_990_001), [Basis::Z; 2]);
    assert_eq!(Vec::<String>::from(cycle).len(), 10_000);
}

#[test]
fn malformed_rows_are_refused() {
    for json in [r#"["XY", "Z"]"#, r#"["XI"]"#, r#"[""]"#, r#"["é"]"#] {
        assert!(serde_json::from_str::<BasisCycle>(json).is_err(), "{json}");
    }
}
