//! Noise models, their canonical form and the rates at which they strike.

use serde_json::json;
use shotbook_circuit::Builtin;
use shotbook_sim::{Engine, NoiseModel, Prepared, Probability, Seed, SimError, calibration_shots};

use crate::{assert_rate, build, lines, prepare, prepare_noisy, readout};

const FLIPS: [(f64, f64); 3] = [(0.02, 0.3), (0.0, 1.0), (0.15, 0.0)];

#[test]
fn readout_flips_the_noiseless_shots_at_each_qubits_rates() {
    let circuit = build(Builtin::Ghz, 3, &[]);
    let clean = prepare(&circuit).shadows(Seed::new(1), 0..40_000).unwrap();
    let noisy = prepare_noisy(&circuit, &readout(&FLIPS)).shadows(Seed::new(1), 0..40_000).unwrap();
    assert!(clean.to_text().0 == noisy.to_text().0);
    for (qubit, (up, down)) in FLIPS.into_iter().enumerate() {
        for (truth, chance) in [(false, up), (true, down)] {
            let shots = (0..clean.len()).filter(|&shot| clean.outcome(shot, qubit) == truth);
            assert_rate(shots.map(|shot| noisy.outcome(shot, qubit) != truth), chance);
        }
    }
}

#[test]
fn calibration_sees_the_same_rates_at_any_width() {
    let flips = FLIPS.repeat(40);
    let prepared: Vec<_> = (0..flips.len()).map(|qubit| qubit % 2 == 1).collect();
    let block = calibration_shots(&readout(&flips), &prepared, false, Seed::new(1), 0..5000);
    assert!(block.to_text().0.iter().all(|&basis| basis == b'Z'));
    for (qubit, (&(up, down), &truth)) in flips.iter().zip(&prepared).enumerate() {
        let misread = (0..block.len()).map(|shot| block.outcome(shot, qubit) != truth);
        assert_rate(misread, if truth { down } else { up });
    }
}

/// The lines come from `draws` in `tests/python/sampling_rule.py`.
#[test]
fn calibration_follows_the_documented_rule() {
    let shots =
        |noise| calibration_shots(&noise, &[false, true, true], false, Seed::new(42), 512..518);
    assert_eq!(
        lines(&shots(readout(&[(0.25, 0.5); 3]))),
        ["ZZZ 001", "ZZZ 110", "ZZZ 111", "ZZZ 100", "ZZZ 010", "ZZZ 000"]
    );
    assert_eq!(lines(&shots(NoiseModel::default())), ["ZZZ 011"; 6]);
}

#[test]
fn equal_noise_has_one_serialised_form() {
    assert_eq!(json!(NoiseModel::default()), json!({}));
    assert_eq!(json!(readout(&[(0.0, -0.0); 2])), json!({}));
    let zeroes = json!({"readout": [{"flip_0_to_1": 0, "flip_1_to_0": 0.0}]});
    assert!(serde_json::from_value::<NoiseModel>(zeroes).unwrap().is_noiseless());

    let text = serde_json::to_string(&readout(&[(-0.0, 0.5)])).unwrap();
    assert_eq!(text, r#"{"readout":[{"flip_0_to_1":0.0,"flip_1_to_0":0.5}]}"#);
    assert_eq!(serde_json::from_str::<NoiseModel>(&text).unwrap(), readout(&[(0.0, 0.5)]));
}

#[test]
fn impossible_noise_is_refused() {
    for value in [-0.1, 1.1, f64::NAN, f64::INFINITY] {
        assert!(Probability::new(value).is_err());
    }
    let too_likely = json!({"readout": [{"flip_0_to_1": 2.0, "flip_1_to_0": 0.0}]});
    for model in [too_likely, json!({"unheard_of": 0.1})] {
        assert!(serde_json::from_value::<NoiseModel>(model).is_err());
    }
    let result =
        Prepared::new(&build(Builtin::Ghz, 2, &[]), None, &readout(&FLIPS), Engine::Statevector);
    assert!(matches!(result, Err(SimError::Noise(_))));
}
