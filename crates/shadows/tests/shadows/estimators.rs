use rand_core::RngCore;
use shotbook_shadows::*;

use crate::lab::{LAB, Lab, estimate, rng};

fn observable(text: &str, num_qubits: usize, coefficient: f64) -> Observable {
    Observable::new(text, PauliString::parse(text, num_qubits).unwrap(), coefficient)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Each shot's sign, or 0 if it does not match.
fn signs(pauli: &PauliString, block: &ShotBlock) -> Vec<f64> {
    let sign = |shot, &(qubit, basis): &(usize, Basis)| match block.outcome(shot, qubit) {
        _ if block.basis(shot, qubit) != basis => 0.0,
        true => -1.0,
        false => 1.0,
    };
    let product = |shot| pauli.factors().iter().map(|factor| sign(shot, factor)).product();
    (0..block.len()).map(product).collect()
}

#[test]
fn estimators_agree_with_a_shot_by_shot_computation() {
    let block = LAB.shots(20_010, &mut rng(1));
    for (text, coefficient) in [("ZZI", 1.0), ("XIY", -2.5), ("IYI", 0.5), ("ZXY", -1.0)] {
        let observable = observable(text, 3, coefficient);
        let signs = signs(&observable.pauli, &block);
        let matched = Vec::from_iter(signs.iter().copied().filter(|&sign| sign != 0.0));
        let scale = 3_f64.powi(observable.pauli.weight() as i32);
        let inverse = Vec::from_iter(signs.iter().map(|sign| scale * sign));
        let mut groups = Vec::from_iter(inverse.chunks(2001).map(mean));
        groups.sort_by(f64::total_cmp);
        let stderr = |values: &[f64]| {
            let centre = mean(values);
            let squares = values.iter().map(|value| (value - centre).powi(2));
            squares.sum::<f64>().sqrt() / values.len() as f64
        };
        for (estimator, value, stderr) in [
            (Estimator::Matched, mean(&matched), stderr(&matched)),
            (Estimator::Inverse, mean(&inverse), stderr(&inverse)),
            (Estimator::MedianOfMeans, mean(&groups[4..6]), 1.176 * stderr(&inverse)),
        ] {
            let found = estimate(&observable, estimator, None, &block);
            assert!((found.value.unwrap() - coefficient * value).abs() < 1e-12, "{found:?}");
            assert!((found.stderr.unwrap() - coefficient.abs() * stderr).abs() < 1e-12);
            assert_eq!(found.shots, matched.len() as u64);
        }
    }
}

#[test]
fn a_negative_coefficient_mirrors_the_interval() {
    let block = LAB.shots(500, &mut rng(2));
    for estimator in Estimator::ALL {
        let ci = |factor| estimate(&observable("ZZI", 3, factor), estimator, None, &block).ci;
        assert_eq!(ci(-2.0), [-2.0 * ci(1.0)[1], -2.0 * ci(1.0)[0]]);
    }
}

#[test]
fn the_unmeasured_is_no_data_and_the_identity_is_exact() {
    let lab = Lab { uniform: false, flips: [0.05, 0.1], ..LAB };
    let (block, calibration) = (lab.shots(7, &mut rng(3)), lab.calibrate(512, &mut rng(4)));
    for estimator in Estimator::ALL {
        for mitigation in [None, Some(&calibration)] {
            let ask = |text, block| {
                let found = estimate(&observable(text, 3, -2.0), estimator, mitigation, block);
                (found.value, found.stderr, found.ci, found.shots)
            };
            let empty = ShotBlock::new(3);
            assert_eq!(ask("XZI", &block), (None, None, [-2.0, 2.0], 0));
            assert_eq!(ask("ZZI", &empty), (None, None, [-2.0, 2.0], 0));
            assert_eq!(ask("III", &block), (Some(-2.0), Some(0.0), [-2.0, -2.0], 7));
        }
    }
}

#[test]
fn block_sizes_and_threads_leave_every_bit_alone() {
    for width in [4, 8] {
        let rng = &mut rng(5);
        let lab = Lab { num_qubits: width, flips: [0.02, 0.08], ..LAB };
        let mut whole = lab.shots(12_000, rng);
        whole.append(&Lab { uniform: false, ..lab }.shots(5_003, rng));
        let (bases, outcomes) = whole.to_text();
        let calibration = lab.calibrate(256, rng);
        let mut observables = vec![observable(&"Z".repeat(width), width, 1.0)];
        observables.extend((0..600).map(|_| {
            let letters =
                (0..width).map(|_| ['I', 'I', 'X', 'Y', 'Z'][rng.next_u32() as usize % 5]);
            observable(&String::from_iter(letters), width, 0.3)
        }));
        for estimator in Estimator::ALL {
            for mitigation in [None, Some(&calibration)] {
                let run = |shots_per_block: usize, threads| {
                    let mut tally =
                        Tally::new(&observables, estimator, mitigation, 17_003).unwrap();
                    let pool =
                        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                    pool.install(|| {
                        let size = shots_per_block * width;
                        for (bases, outcomes) in bases.chunks(size).zip(outcomes.chunks(size)) {
                            tally.add(&ShotBlock::from_text(width, bases, outcomes).unwrap());
                        }
                        tally.finish()
                    })
                };
                let expected = run(17_003, 1);
                assert_eq!(run(17_003, 3), expected);
                assert_eq!(run(333, 2), expected);
            }
        }
    }
}

#[test]
fn a_perfect_calibration_leaves_values_alone() {
    for (num_qubits, weight) in [(3, 2), (9, 3), (9, 9)] {
        let lab = Lab { num_qubits, weight, uniform: weight < 9, ..LAB };
        let (block, calibration) = (lab.shots(1000, &mut rng(6)), lab.calibrate(64, &mut rng(7)));
        for estimator in Estimator::ALL {
            let plain = estimate(&lab.observable(), estimator, None, &block);
            let mitigated = estimate(&lab.observable(), estimator, Some(&calibration), &block);
            assert_eq!((mitigated.value, mitigated.stderr), (plain.value, plain.stderr));
        }
    }
}

#[test]
fn a_thousand_qubit_term_gives_finite_numbers_or_no_data() {
    for (flips, has_value) in [([1e-4, 2e-4], true), ([0.25, 0.25], false)] {
        let lab = Lab { num_qubits: 1000, weight: 1000, uniform: false, flips, ..LAB };
        let (block, calibration) = (lab.shots(500, &mut rng(8)), lab.calibrate(512, &mut rng(9)));
        let ask = |estimator| estimate(&lab.observable(), estimator, Some(&calibration), &block);
        let matched = ask(Estimator::Matched);
        assert_eq!((matched.value.is_some(), matched.shots), (has_value, 500));
        assert!(matched.ci[0] <= lab.truth && lab.truth <= matched.ci[1], "{matched:?}");
        assert_eq!(ask(Estimator::Inverse).value, None);
    }
}

#[test]
fn mismatched_inputs_are_errors() {
    let new = |observables: &[Observable], mitigation| {
        Tally::new(observables, Estimator::Matched, mitigation, 10)
    };
    let calibration = LAB.calibrate(64, &mut rng(10));
    assert!(new(&[observable("Z", 1, 1.0), observable("ZZ", 2, 1.0)], None).is_err());
    assert!(new(&[observable("ZZ", 2, 1.0)], Some(&calibration)).is_err());
    assert!(new(&[observable("Z", 1, f64::NAN)], None).is_err());
    let mut tally = new(&[observable("ZZ", 2, 1.0)], None).unwrap();
    assert!(tally.try_add(&LAB.shots(10, &mut rng(11))).is_err());
    // Services move a tally to their thread pool.
    let estimates = std::thread::spawn(|| tally.finish()).join().unwrap();
    assert_eq!(estimates[0].shots, 0);
}

#[test]
fn estimators_have_one_name_everywhere() {
    for (estimator, name) in
        Estimator::ALL.into_iter().zip(["matched", "inverse", "median-of-means"])
    {
        assert_eq!(estimator.to_string(), name);
        assert_eq!(name.parse(), Ok(estimator));
        assert_eq!(serde_json::to_value(estimator).unwrap(), name);
    }
    assert!("mean".parse::<Estimator>().is_err());
}
