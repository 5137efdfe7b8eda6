//! Energies: their covariance, their unmeasured terms, and their coverage.

use shotbook_shadows::*;

use crate::lab::{LAB, Lab, estimate, rng};

pub(crate) fn terms(terms: &[(&str, f64)]) -> Vec<Observable> {
    let term = |&(text, h): &(&str, f64)| {
        Observable::new(text, PauliString::parse(text, text.len()).unwrap(), h)
    };
    terms.iter().map(term).collect()
}

fn energy(
    terms: &[Observable],
    estimator: Estimator,
    calibration: Option<&ReadoutCalibration>,
    blocks: &[ShotBlock],
) -> Estimate {
    let shots = blocks.iter().map(|block| block.len() as u64).sum();
    let mut tally = Tally::new(terms, estimator, calibration, shots).unwrap();
    blocks.iter().for_each(|block| tally.add(block));
    let mut energy = EnergyTally::new(tally);
    blocks.iter().for_each(|block| energy.try_add(block).unwrap());
    energy.finish()
}

#[test]
fn a_term_that_stands_twice_has_the_error_of_twice_that_term() {
    let lab = Lab { flips: [0.02, 0.08], ..LAB };
    for lab in [lab, Lab { num_qubits: 8, ..lab }, Lab { twirled: true, ..lab }] {
        let (shots, calibration) =
            (lab.shots(20_000, &mut rng(1)), lab.calibrate(512, &mut rng(2)));
        for calibration in [None, Some(&calibration)] {
            for &estimator in Estimator::ALL.iter() {
                let once = estimate(&lab.observable(), estimator, calibration, &shots);
                let twice = [lab.observable(), lab.observable()];
                let twice = energy(&twice, estimator, calibration, std::slice::from_ref(&shots));
                assert_eq!(twice.value, once.value.map(|value| 2.0 * value));
                let ratio = twice.stderr.unwrap() / once.stderr.unwrap();
                assert!((ratio - 2.0).abs() < 2e-3, "{estimator}: {ratio}");
            }
        }
    }
}

#[test]
fn unmeasured_terms_are_counted_and_widen_the_interval_by_their_weight() {
    let shots = [Lab { uniform: false, ..LAB }.shots(1000, &mut rng(3))];
    let of = |list: &[(&str, f64)]| energy(&terms(list), Estimator::Matched, None, &shots);
    let measured = of(&[("ZZI", 1.0), ("III", -7.0)]);
    let all = of(&[("ZZI", 1.0), ("III", -7.0), ("XII", -0.25), ("IYZ", 0.5)]);
    let count = all.terms.unwrap();
    assert_eq!((count.total, count.unmeasured, count.unmeasured_weight), (4, 2, 0.75));
    assert_eq!(all.value, measured.value);
    assert_eq!(all.ci, [measured.ci[0] - 0.75, measured.ci[1] + 0.75]);

    let none = of(&[("III", -7.0), ("XII", 2.0)]);
    assert_eq!((none.value, none.ci, none.shots), (None, [-9.0, -5.0], 0));
}

#[test]
fn block_sizes_do_not_change_a_bit() {
    let mut rng = rng(4);
    let blocks = [1, 63, 9000, 700].map(|shots| LAB.shots(shots, &mut rng));
    let mut whole = ShotBlock::new(3);
    blocks.iter().for_each(|block| whole.append(block));
    let terms = terms(&[("ZZI", 0.3), ("ZII", -1.1), ("ZIX", 0.7)]);
    let of = |blocks: &[ShotBlock]| energy(&terms, Estimator::Matched, None, blocks);
    assert_eq!(of(&blocks), of(&[whole]));
}

/// Qubits 1 and 2 read 0, so all four terms have the same score in a shot that they share.
#[test]
fn coverage_of_energies_whose_terms_move_together() {
    const SEEDS: u64 = 400;
    let terms = terms(&[("ZII", 1.0), ("ZZI", 0.8), ("ZIZ", 0.6), ("ZZZ", 0.6)]);
    let lab = Lab { aligned: true, ..LAB };
    let (all_z, uneven) = (Lab { uniform: false, ..lab }, [0.02, 0.08]);
    for (lab, shots, calibration_shots, is_large) in [
        (lab, 3000, None, true),
        (lab, 40, None, false),
        (all_z, 1000, None, true),
        (Lab { truth: 0.99, ..all_z }, 200, None, false),
        (Lab { flips: uneven, ..lab }, 2000, Some(512), true),
        (Lab { flips: uneven, crosstalk: 0.15, ..all_z }, 5000, Some(128), true),
        (Lab { flips: uneven, crosstalk: 0.15, twirled: true, ..all_z }, 3000, Some(1000), true),
        (Lab { repeats: 20, ..lab }, 6000, None, true),
    ] {
        let truth = 3.0 * lab.truth;
        let (mut covered, mut width, mut squared_error, mut variance) = (0, 0.0, 0.0, 0.0);
        for seed in 0..SEEDS {
            let mut rng = rng(seed);
            let calibration = calibration_shots.map(|shots| lab.calibrate(shots, &mut rng));
            let shots = [lab.shots(shots, &mut rng)];
            let found = energy(&terms, Estimator::Matched, calibration.as_ref(), &shots);
            covered += u64::from(found.ci[0] <= truth && truth <= found.ci[1]);
            width += (found.ci[1] - found.ci[0]) / SEEDS as f64;
            squared_error += (found.value.unwrap() - truth).powi(2) / SEEDS as f64;
            variance += found.stderr.unwrap().powi(2) / SEEDS as f64;
        }
        let (rmse, stderr) = (squared_error.sqrt(), variance.sqrt());
        println!(
            "{shots} shots: {covered}/{SEEDS}, width {width:.3}, rmse {rmse:.4}, stderr {stderr:.4}"
        );
        assert!(covered * 100 >= 93 * SEEDS);
        assert!(!is_large || ((stderr / rmse - 1.0).abs() < 0.12 && width < 5.5 * rmse));
    }
}
