use serde_json::{Value, json};
use shotbook_shadows::*;
use statrs::distribution::{Binomial, Discrete};

use crate::lab::{LAB, Lab, estimate, rng};

fn read(json: Value) -> Result<ReadoutCalibration, serde_json::Error> {
    serde_json::from_value(json)
}

fn full(num_qubits: usize, shots: u64, counts: Value) -> Value {
    json!({"kind": "full", "num_qubits": num_qubits, "shots_per_state": shots, "counts": counts})
}

fn per_qubit(shots: u64, up: &[u64], down: &[u64]) -> Value {
    json!({
        "kind": "per_qubit", "num_qubits": up.len(), "shots_per_state": shots,
        "flips_0_to_1": up, "flips_1_to_0": down,
    })
}

fn in_z(num_qubits: usize, outcomes: &str) -> ShotBlock {
    ShotBlock::from_text(num_qubits, &vec![b'Z'; outcomes.len()], outcomes.as_bytes()).unwrap()
}

#[test]
fn the_stored_form_is_sparse_with_qubit_0_leftmost() {
    let counts =
        json!({"00": {"00": 1, "10": 1}, "01": {"01": 2}, "10": {"10": 2}, "11": {"11": 2}});
    let flips = per_qubit(1, &[1, 0, 0, 0, 0, 0, 0], &[0, 0, 0, 0, 0, 1, 0]);
    for (width, outcomes, stored, total) in [
        (2, &["0010", "1010", "0101", "1111"][..], full(2, 2, counts), 8),
        (7, &["1000000", "1111101"], flips, 2),
    ] {
        let blocks = Vec::from_iter(outcomes.iter().map(|outcomes| in_z(width, outcomes)));
        let calibration = ReadoutCalibration::from_shots(width, &blocks).unwrap();
        assert_eq!(calibration.total_shots(), total);
        assert_eq!(serde_json::to_value(&calibration).unwrap(), stored);
        assert_eq!(read(stored).unwrap(), calibration);
        let bytes = rmp_serde::to_vec_named(&calibration).unwrap();
        assert_eq!(rmp_serde::from_slice::<ReadoutCalibration>(&bytes).unwrap(), calibration);
    }
}

#[test]
fn malformed_counts_and_shots_are_refused() {
    for json in [
        full(1, 2, json!({"0": {"0": 2}})),
        full(1, 2, json!({"0": {"0": 2}, "1": {"x": 2}})),
        full(1, 2, json!({"0": {"0": 2}, "1": {"0": u64::MAX, "1": 3}})),
        full(1, 0, json!({})),
        full(64, 2, json!({})),
        per_qubit(2, &[0; 7], &[0; 6]),
        per_qubit(2, &[0; 7], &[3; 7]),
        per_qubit(2, &[], &[]),
    ] {
        assert!(read(json.clone()).is_err(), "{json}");
    }
    let in_x = ShotBlock::from_text(1, b"X", b"1").unwrap();
    for second in [in_z(1, "11"), in_z(2, "11"), in_x] {
        assert!(ReadoutCalibration::from_shots(1, &[in_z(1, "0"), second]).is_err());
    }
    assert!(ReadoutCalibration::from_shots(1, &[]).is_err());
}

#[test]
fn a_known_matrix_is_undone_exactly_and_not_clipped() {
    // 10% of 0s and 30% of 1s flip, so a mean sign of m comes from (m - 0.2) / 0.6.
    const TENTH: u64 = 100_000_000_000;
    let counts = json!({"0": {"0": 9 * TENTH, "1": TENTH}, "1": {"0": 3 * TENTH, "1": 7 * TENTH}});
    let calibration = read(full(1, 10 * TENTH, counts)).unwrap();
    assert!((calibration.condition_number() - 2.0).abs() < 1e-12);
    let z = Lab { num_qubits: 1, weight: 1, ..LAB }.observable();
    for (outcomes, expected) in [("0001", 0.5), ("0111", -7.0 / 6.0)] {
        let found = estimate(&z, Estimator::Matched, Some(&calibration), &in_z(1, outcomes));
        assert!((found.value.unwrap() - expected).abs() < 1e-9, "{found:?}");
    }
}

#[test]
fn readout_that_is_wrong_half_the_time_is_refused_at_any_size() {
    for (num_qubits, shots) in [(1, 4), (1, 512), (3, 16), (3, 512), (8, 512)] {
        let lab = Lab { num_qubits, weight: 1, flips: [0.5, 0.5], ..LAB };
        for seed in 0..100 {
            let calibration = lab.calibrate(shots, &mut rng(seed));
            let error = calibration.check_invertible().unwrap_err();
            assert!(error.to_string().contains("qubit 0"), "{error}");
            assert!(Tally::new(&[], Estimator::Matched, Some(&calibration), 1).is_err());
        }
    }
}

#[test]
fn ordinary_readout_is_accepted() {
    for (num_qubits, flips) in [(1, 0.3), (3, 0.2), (6, 0.1), (100, 0.25)] {
        let lab = Lab { num_qubits, flips: [flips, flips], ..LAB };
        for seed in 0..10 {
            assert_eq!(lab.calibrate(512, &mut rng(seed)).check_invertible(), Ok(()));
        }
    }
}

#[test]
fn a_precisely_known_but_nearly_blind_qubit_is_named() {
    let mut flips = [0; 7];
    flips[5] = 498_000_000;
    let error = read(per_qubit(1_000_000_000, &flips, &flips)).unwrap().check_invertible();
    assert_eq!(
        error.unwrap_err().to_string(),
        "the confusion matrix of qubit 5 is too ill-conditioned to invert: \
         its condition number is 250.0, and the limit is 100"
    );
}

#[test]
fn two_states_that_read_alike_are_refused_though_each_qubit_is_readable() {
    for count in [250, 260] {
        let counts = json!({
            "00": {"00": 500}, "11": {"11": 500},
            "01": {"01": count, "10": 500 - count}, "10": {"01": 250, "10": 250},
        });
        let error = read(full(2, 500, counts)).unwrap().check_invertible();
        assert_eq!(error, Err(CalibrationError::NearlySingular { shots_per_state: 500 }));
    }
}

#[test]
fn noise_in_the_calibration_does_not_bias_the_value() {
    // The exact mean over all likely calibrations. A plain inverse would be 0.0011 too high.
    let flips = Binomial::new(0.1, 200).unwrap();
    let z = Lab { num_qubits: 1, weight: 1, ..LAB }.observable();
    let shots = in_z(1, &format!("{}{}", "0".repeat(41), "1".repeat(9)));
    let mut mean = 0.0;
    for (up, down) in (0..50).flat_map(|up| (0..50).map(move |down| (up, down))) {
        let counts = json!({"0": {"0": 200 - up, "1": up}, "1": {"0": down, "1": 200 - down}});
        let calibration = read(full(1, 200, counts)).unwrap();
        let found = estimate(&z, Estimator::Matched, Some(&calibration), &shots);
        mean += flips.pmf(up) * flips.pmf(down) * found.value.unwrap();
    }
    assert!((mean - 0.64 / 0.8).abs() < 5e-5, "{mean}");
}
