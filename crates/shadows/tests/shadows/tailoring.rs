//! Bases that are chosen for given terms.

use shotbook_shadows::*;

use crate::energy::terms;

fn cycle(rule: Tailoring, hamiltonian: &[(&str, f64)], shots: u64) -> BasisCycle {
    let wanted = Wanted { num_qubits: 2, observables: &[], hamiltonian: &terms(hamiltonian) };
    BasisCycle::tailored(wanted, rule, shots)
}

fn count(rule: Tailoring, hamiltonian: &[(&str, f64)], shots: u64, row: &str) -> usize {
    Vec::<String>::from(cycle(rule, hamiltonian, shots)).iter().filter(|r| *r == row).count()
}

#[test]
fn terms_that_agree_share_a_shot_and_each_is_measured_before_any_is_repeated() {
    let terms = [("XI", 5.0), ("ZZ", 0.001), ("IY", -4.0), ("II", 9.0), ("YY", 0.0)];
    for rule in [Tailoring::ShadowGrouping, Tailoring::Grouped] {
        assert_eq!(Vec::<String>::from(cycle(rule, &terms, 3)), ["XY", "ZZ", "XY"], "{rule}");
    }
}

#[test]
fn clashing_terms_get_the_shares_that_minimise_each_rules_cost() {
    let shots = |rule| count(rule, &[("XX", -8.0), ("YY", 1.0)], 900, "XX");
    // The sum of |h| / sqrt(N) is least for N in proportion to |h|^(2/3).
    assert_eq!(shots(Tailoring::ShadowGrouping), 720);
    // That of h^2 / N is least for N in proportion to |h|, and so is that of exp(-N / |h|), nearly.
    assert_eq!(shots(Tailoring::Grouped), 800);
    assert!(shots(Tailoring::Derandomization).abs_diff(800) <= 2);
    // With a head start of 12, it is N + 12: 924 * 8 / 9 - 12.
    assert_eq!(shots(Tailoring::LeastError), 809);
}

#[test]
fn a_tiny_term_is_left_out_of_a_short_run_but_an_observable_never_is() {
    let list = [("XX", 1.0), ("YY", 0.001)];
    assert_eq!(count(Tailoring::LeastError, &list, 1000, "YY"), 0);
    assert!(count(Tailoring::LeastError, &list, 1_000_000, "YY") >= 9);
    let wanted = Wanted { num_qubits: 2, observables: &terms(&list), hamiltonian: &[] };
    assert_eq!(
        Vec::<String>::from(BasisCycle::tailored(wanted, Tailoring::LeastError, 2)),
        ["XX", "YY"]
    );
}

#[test]
fn a_long_run_repeats_its_cycle() {
    for &rule in Tailoring::ALL {
        let cycle = cycle(rule, &[("XX", 2.0), ("ZZ", 1.0)], 10_000_000_000);
        assert!((0..50).all(|k| cycle.setting(9_999_990_000 + k) == cycle.setting(k)));
        assert_eq!(Vec::<String>::from(cycle).len(), 10_000);
    }
}

#[test]
fn every_rule_copes_with_nothing_to_measure() {
    for &rule in Tailoring::ALL {
        assert_eq!(count(rule, &[("II", 1.0)], 5, "ZZ"), 5, "{rule}");
    }
}

#[test]
fn malformed_rows_are_refused() {
    for json in [r#"["XY", "Z"]"#, r#"["XI"]"#, r#"[""]"#, r#"["é"]"#] {
        assert!(serde_json::from_str::<BasisCycle>(json).is_err(), "{json}");
    }
}

#[test]
fn terms_that_lie_far_apart_get_the_settings_of_neighbours() {
    let plan = |rule, width, places: [usize; 4]| {
        let term = |k: usize| {
            let letters = places.iter().zip([k, k / 4, k / 16, k / 64]).filter(|it| it.1 % 4 > 0);
            let factors = letters.map(|(qubit, k)| format!("{}{qubit}", Basis::ALL[k % 4 - 1]));
            let pauli = PauliString::parse(&Vec::from_iter(factors).join(" "), width).unwrap();
            Observable::new("", pauli, (k as f64).sin())
        };
        let hamiltonian = &Vec::from_iter((1..256).step_by(3).map(term));
        let wanted = Wanted { num_qubits: width, observables: &[], hamiltonian };
        let cycle = BasisCycle::tailored(wanted, rule, 200);
        Vec::from_iter((0..200).map(|row| places.map(|qubit| cycle.setting(row)[qubit])))
    };
    for &rule in Tailoring::ALL {
        assert_eq!(plan(rule, 200, [3, 63, 64, 199]), plan(rule, 4, [0, 1, 2, 3]), "{rule}");
    }
}
