//! Over many seeds, intervals cover the truth and are not needlessly wide.
//!
//! `--nocapture` prints the table in `docs/statistics.md`.

use shotbook_shadows::Estimator;

use crate::lab::{LAB, Lab, estimate, rng};

const SEEDS: u64 = 1000;
const UNEVEN: Lab = Lab { flips: [0.02, 0.08], ..LAB };
const ALL_Z: Lab = Lab { uniform: false, ..UNEVEN };
const CERTAIN: Lab = Lab { truth: 1.0, aligned: true, ..ALL_Z };

/// Checks each estimator that suits the bases. `max_width` bounds the matched mean's average width.
fn check(name: &str, lab: Lab, shots: usize, calibration_shots: Option<usize>, max_width: f64) {
    let estimators = &Estimator::ALL[..if lab.uniform { 3 } else { 1 }];
    let mut runs = vec![Vec::new(); estimators.len()];
    for seed in 0..SEEDS {
        let rng = &mut rng(seed);
        let calibration = calibration_shots.map(|shots| lab.calibrate(shots, rng));
        if calibration.as_ref().is_some_and(|c| c.check_invertible().is_err()) {
            continue;
        }
        let block = lab.shots(shots, rng);
        for (runs, &estimator) in runs.iter_mut().zip(estimators) {
            runs.push(estimate(&lab.observable(), estimator, calibration.as_ref(), &block));
        }
    }
    for (runs, &estimator) in runs.iter().zip(estimators) {
        let count = runs.len() as f64;
        let covers = |[low, high]: [f64; 2]| low <= lab.truth && lab.truth <= high;
        let coverage = runs.iter().filter(|run| covers(run.ci)).count() as f64 / count;
        let width = runs.iter().map(|run| run.ci[1] - run.ci[0]).sum::<f64>() / count;
        let errors: Vec<f64> = runs.iter().filter_map(|run| Some(run.value? - lab.truth)).collect();
        let bias = errors.iter().sum::<f64>() / errors.len() as f64;
        let rmse = (errors.iter().map(|e| e * e).sum::<f64>() / errors.len() as f64).sqrt();
        let row = format!(
            "{name:<30} {estimator:<15} runs {count:4} coverage {coverage:.3} width {width:.4} \
             (normal {:.4}) bias {bias:+.4}",
            3.92 * rmse
        );
        println!("{row}");
        assert!(coverage >= 0.93, "{row}");
        for run in runs {
            let value = run.value.unwrap_or(0.0);
            assert!(value.min(-1.0) <= run.ci[0] && run.ci[0] <= value, "{run:?}");
            assert!(value <= run.ci[1] && run.ci[1] <= value.max(1.0), "{run:?}");
        }
        if estimator == Estimator::Matched {
            assert!(width <= max_width, "{row}");
            // Refusing the unlucky calibrations biases the rest.
            assert!(runs.len() < 990 || bias.abs() <= 4.0 * rmse / count.sqrt(), "{row}");
        } else {
            assert!(width <= max_width.max(1.1 * 3.92 * rmse) * 1.1, "{row}");
        }
    }
}

#[test]
fn unmitigated_intervals_cover() {
    check("plain", LAB, 4096, None, 0.16);
    check("plain, truth 0", Lab { truth: 0.0, ..LAB }, 4096, None, 0.2);
    check("plain, truth 0.99", Lab { truth: 0.99, ..LAB }, 1000, None, 0.09);
    check("plain, few matches", Lab { weight: 3, ..LAB }, 80, None, 1.7);
}

#[test]
fn mitigated_intervals_cover_under_uneven_and_correlated_errors() {
    check("uneven", UNEVEN, 4096, Some(512), 0.215);
    check("correlated", Lab { crosstalk: 0.15, ..UNEVEN }, 4096, Some(512), 0.29);
    check("six qubits", Lab { num_qubits: 6, weight: 6, ..ALL_Z }, 5000, Some(128), 0.14);
}

#[test]
fn mitigated_intervals_cover_at_the_ends_of_the_range() {
    check("truth 1", Lab { truth: 1.0, ..UNEVEN }, 4096, Some(512), 0.095);
    check("truth -1", Lab { truth: -1.0, aligned: true, ..UNEVEN }, 4096, Some(512), 0.115);
    check("few matches", Lab { weight: 3, ..UNEVEN }, 80, Some(512), 2.15);
    check("few matches, truth 0.95", Lab { truth: 0.95, ..UNEVEN }, 100, Some(512), 0.95);
}

#[test]
fn mitigated_intervals_cover_errors_that_the_calibration_missed() {
    let rare = Lab { flips: [1e-3, 1e-3], ..CERTAIN };
    check("noiseless", LAB, 4096, Some(512), 0.16);
    check("noiseless, truth 1", Lab { truth: 1.0, ..LAB }, 4096, Some(512), 0.018);
    check("rare flips", rare, 20_000, Some(512), 0.006);
    check("rare flips, tiny calibration", Lab { truth: 0.98, ..rare }, 20_000, Some(32), 0.035);
    check(
        "rare flips, 8 qubits",
        Lab { num_qubits: 8, weight: 8, ..rare },
        10_000,
        Some(128),
        0.025,
    );
}

#[test]
fn mitigated_intervals_cover_when_the_calibration_dominates() {
    check("tiny calibration", ALL_Z, 20_000, Some(32), 0.25);
    check("tiny calibration, truth 1", CERTAIN, 20_000, Some(32), 0.15);
    let bad = Lab { flips: [0.15, 0.2], ..CERTAIN };
    check("bad readout", Lab { weight: 3, ..bad }, 20_000, Some(128), 0.75);
    let one = Lab { num_qubits: 1, weight: 1, truth: 0.8, ..bad };
    check("bad readout, one qubit", one, 10_000, Some(32), 0.56);
}

#[test]
fn mitigated_intervals_cover_on_wide_registers() {
    check("8 qubits", Lab { num_qubits: 8, ..UNEVEN }, 4096, Some(512), 0.215);
    let wide = Lab { num_qubits: 10, weight: 10, truth: 0.9, ..CERTAIN };
    check("weight 10", wide, 2000, Some(512), 0.195);
    check("weight 10, few matches", wide, 30, Some(512), 0.97);
    check("weight 10, tiny calibration", Lab { aligned: false, ..wide }, 5000, Some(32), 0.51);
}
