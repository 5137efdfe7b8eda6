//! Entropies of a state whose purity is known.

use rand_core::RngCore;
use shotbook_shadows::*;

use crate::lab::{LAB, Lab, rng};

/// Independent qubits, each with this expectation of Z and none of X or Y.
fn shots(width: usize, z: f64, count: usize, seed: u64) -> ShotBlock {
    let mut rng = rng(seed);
    let bases: Vec<_> =
        (0..width * count).map(|_| Basis::ALL[rng.next_u32() as usize % 3]).collect();
    let outcomes = Vec::from_iter(bases.iter().map(|&basis| outcome(basis, z, &mut rng)));
    ShotBlock::from_rows(width, &bases, &outcomes).unwrap()
}

fn outcome(basis: Basis, z: f64, rng: &mut impl RngCore) -> bool {
    let mean = if basis == Basis::Z { z } else { 0.0 };
    f64::from(rng.next_u32()) < (1.0 - mean) * 2_147_483_648.0
}

fn entropy(width: usize, blocks: &[ShotBlock]) -> Entropy {
    let mut tally = EntropyTally::new(&[(0..width).collect()], width).unwrap();
    blocks.iter().for_each(|block| tally.try_add(block).unwrap());
    tally.finish(true).remove(0)
}

#[test]
fn coverage_of_entropies() {
    const SEEDS: u64 = 1000;
    for (width, z, count) in
        [(1, 0.0, 500), (1, 0.98, 300), (2, 0.6, 3000), (2, 1.0, 500), (3, 0.8, 1000), (3, 0.8, 60)]
    {
        let purity = ((1.0 + z * z) / 2.0_f64).powi(width as i32);
        let (mut covered, mut bias, mut squares, mut span) = (0, 0.0, 0.0, 0.0);
        for seed in 0..SEEDS {
            let found = entropy(width, &[shots(width, z, count, seed)]);
            let [low, high] = found.ci;
            covered += u64::from(low - 1e-12 <= -purity.log2() && -purity.log2() <= high + 1e-12);
            let error = found.purity.unwrap() - purity;
            bias += error / SEEDS as f64;
            squares += error * error / SEEDS as f64;
            span += (found.purity_ci[1] - found.purity_ci[0]) / SEEDS as f64;
        }
        let rmse = squares.sqrt();
        println!(
            "{width} qubits, {z}, {count}: {covered}/{SEEDS}, bias {bias:.4}, rmse {rmse:.4}, width {span:.4}"
        );
        assert!(covered * 100 >= 93 * SEEDS);
        assert!(bias.abs() < 0.2 * rmse && span < 6.0 * rmse);
    }
}

/// Counts that were written out shot by shot are sorted by outcome within each setting.
#[test]
fn coverage_of_entropies_from_repeated_settings() {
    const SEEDS: u64 = 2000;
    let (z, purity) = (0.6, 0.68 * 0.68);
    for (settings, repeats, widest) in [(60, 100, 0.06), (8, 500, 0.6)] {
        let (mut covered, mut span) = (0, 0.0);
        for seed in 0..SEEDS {
            let (mut rng, mut block) = (rng(seed), ShotBlock::new(2));
            for _ in 0..settings {
                let bases = [0, 1].map(|_| Basis::ALL[rng.next_u32() as usize % 3]);
                let mut shot = |_| bases.map(|basis| outcome(basis, z, &mut rng));
                let mut outcomes = Vec::from_iter((0..repeats).map(&mut shot));
                outcomes.sort_unstable();
                outcomes.iter().for_each(|ones| block.push(&bases, ones));
            }
            let [low, high] = entropy(2, &[block]).purity_ci;
            covered += u64::from(low <= purity && purity <= high);
            span += (high - low) / SEEDS as f64;
        }
        println!("{settings} settings x {repeats}: {covered}/{SEEDS}, width {span:.4}");
        assert!(covered * 100 >= 93 * SEEDS && span < widest);
    }
}

#[test]
fn block_sizes_do_not_change_an_entropy() {
    let blocks = [(1, 1), (70, 2), (333, 3)].map(|(count, seed)| shots(2, 0.5, count, seed));
    let mut whole = ShotBlock::new(2);
    blocks.iter().for_each(|block| whole.append(block));
    assert_eq!(entropy(2, &blocks), entropy(2, &[whole]));
}

#[test]
fn one_shot_says_nothing() {
    let found = entropy(3, &[shots(3, 1.0, 1, 0)]);
    assert_eq!((found.value, found.ci), (None, [0.0, 3.0]));
}

/// The two qubits' parity is 0.2 in all 9 of their bases, and each by itself is random.
#[test]
fn coverage_of_entropies_with_readout_correction() {
    const SEEDS: u64 = 300;
    let purity = (1.0 + 9.0 * 0.2 * 0.2) / 4.0;
    for (num_qubits, twirled, calibration_shots) in
        [(3, false, 100), (7, false, 300), (3, true, 300)]
    {
        let lab = Lab { num_qubits, truth: 0.2, flips: [0.04, 0.12], twirled, ..LAB };
        let (mut covered, mut bias) = (0, 0.0);
        for seed in 0..SEEDS {
            let mut rng = rng(seed);
            let tally = EntropyTally::new(&[vec![1, 0]], num_qubits).unwrap();
            let mut tally = tally.correcting(&lab.calibrate(calibration_shots, &mut rng)).unwrap();
            tally.try_add(&lab.shots(3000, &mut rng)).unwrap();
            let found = tally.finish(true).remove(0);
            covered += u64::from(found.purity_ci[0] <= purity && purity <= found.purity_ci[1]);
            bias += (found.purity.unwrap() - purity) / SEEDS as f64;
        }
        println!("{num_qubits} qubits, twirled {twirled}: {covered}/{SEEDS}, bias {bias:.4}");
        // Without the correction, the bias is -0.04.
        assert!(covered * 100 >= 93 * SEEDS && bias.abs() < 0.008);
    }
}
