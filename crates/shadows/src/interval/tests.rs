use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal};

use super::*;

const SINGLE: Level = Level::SINGLE;

#[test]
fn lower_limits_equal_scipys_up_to_ten_billion_shots() {
    // scipy.stats.beta.ppf(0.025, hits, shots - hits + 1)
    let known: [(u64, u64, f64); 12] = [
        (1, 10, 0.0025285785444617848),
        (5, 10, 0.18708602844739855),
        (30, 1_000, 0.020330485683109627),
        (455, 911, 0.46648069394135855),
        (99_999, 300_000, 0.33164308557999606),
        (100_000, 300_000, 0.33164641466394107),
        (1, 10_000_000_000, 2.531780798425783e-12),
        (7, 10_000_000_000, 2.814363051968142e-10),
        (50_000, 10_000_000_000, 4.9562687731568125e-06),
        (5_000_000_000, 10_000_000_000, 0.4999902001300785),
        (9_999_950_000, 10_000_000_000, 0.9999949559789075),
        (9_999_999_997, 10_000_000_000, 0.9999999991232726),
    ];
    for (hits, shots, expected) in known {
        let limit = beta::lower_quantile(hits as f64, (shots - hits + 1) as f64, SINGLE);
        let distance = hits as f64 / shots as f64 - expected;
        let error = (limit - expected).abs();
        assert!(error < 1e-6 * distance + f64::EPSILON * expected, "{hits}/{shots}: {limit}");
    }
}

#[test]
fn unanimous_shots_give_the_closed_form() {
    for shots in (0..=10).map(|power| 10_u64.pow(power)) {
        let low = 2.0 * 0.025_f64.powf(1.0 / shots as f64) - 1.0;
        let [found, high] = clopper_pearson(shots, 0, SINGLE);
        assert!((found - low).abs() < 1e-9 * (1.0 - low) + 1e-15, "{shots}: {found}");
        assert_eq!(high, 1.0);
        assert_eq!(clopper_pearson(0, shots, SINGLE), [-1.0, -found]);
    }
}

#[test]
fn each_end_leaves_out_exactly_its_binomial_tail() {
    for tail in [0.025, 1e-4, 1e-7, 1e-12] {
        let level = Level::missing(2.0 * tail);
        assert!((Normal::standard().sf(level.z) / tail - 1.0).abs() < 1e-6);
        for shots in (2..60).chain([455, 4096]) {
            for plus in 1..shots {
                let [low, high] = clopper_pearson(plus, shots - plus, level);
                assert_eq!(clopper_pearson(shots - plus, plus, level), [-high, -low]);
                let found = Binomial::new((1.0 + low) / 2.0, shots).unwrap().sf(plus - 1);
                assert!((found - tail).abs() < 4e-8 * tail + 1e-12, "{plus}/{shots}: {found}");
            }
        }
    }
}

#[test]
fn a_bounded_mean_of_signs_is_clopper_pearson() {
    for (plus, minus) in [(1, 0), (0, 9), (3, 4), (990, 10), (1_000_000, 0)] {
        let count = (plus + minus) as f64;
        let moments = Moments { count, sum: plus as f64 - minus as f64, sum_of_squares: count };
        let found = bounded_mean(moments, [-1.0, 1.0], SINGLE);
        for (found, exact) in found.into_iter().zip(clopper_pearson(plus, minus, SINGLE)) {
            assert!((found - exact).abs() < 1e-9, "{plus}, {minus}: {found}");
        }
    }
}
