//! Planned shots, scored as the estimator does, against energies that are known in closed form.

use rand_core::RngCore;
use rand_pcg::Pcg32;
use shotbook_shadows::{
    Basis, Estimate, Lottery, Observable, PauliString, ShotBlock, SplitTally, Splitting,
};
use shotbook_splitting::{Request, plan};

const QUBITS: usize = 6;
const SEEDS: u64 = 400;

/// Each qubit's expectations of X, Y and Z. The qubits are not entangled.
type State = [[f64; 3]; QUBITS];

fn uniform(random: &mut Pcg32) -> f64 {
    (f64::from(random.next_u32()) + 0.5) / 2.0_f64.powi(32)
}

/// A strong field on each qubit, and weak random strings over four orders of magnitude.
fn hamiltonian() -> Vec<Observable> {
    let term = |factors: Vec<(usize, Basis)>, coefficient| {
        Observable::new("", PauliString::from_factors(QUBITS, factors).unwrap(), coefficient)
    };
    let mut random = Pcg32::new(7, 0);
    let mut terms =
        Vec::from_iter((0..QUBITS).map(|it| term(vec![(it, Basis::Z)], -1.0 - it as f64)));
    for _ in 0..120 {
        let letter = |qubit| Some((qubit, *Basis::ALL.get(random.next_u32() as usize % 5)?));
        let factors = (0..QUBITS).filter_map(letter).collect();
        terms.push(term(factors, 0.3 * 10.0_f64.powf(-4.0 * uniform(&mut random))));
    }
    terms
}

fn energy(terms: &[Observable], state: &State) -> f64 {
    let value = |term: &Observable| -> f64 {
        term.pauli.factors().iter().map(|&(qubit, basis)| state[qubit][basis as usize]).product()
    };
    terms.iter().map(|term| term.coefficient * value(term)).sum()
}

fn estimate(
    splitting: &Splitting,
    state: &State,
    [settings, repeats]: [u64; 2],
    seed: u64,
) -> Estimate {
    let (mut random, mut shots) = (Pcg32::new(seed, 1), ShotBlock::new(QUBITS));
    let lottery = Lottery::new(splitting, settings);
    for setting in 0..settings {
        let bases = lottery.bases(setting, uniform(&mut random));
        for _ in 0..repeats {
            let read = |qubit: usize| {
                2.0 * uniform(&mut random) - 1.0 > state[qubit][bases[qubit] as usize]
            };
            shots.push(bases, &Vec::from_iter((0..QUBITS).map(read)));
        }
    }
    let mut tally = SplitTally::new(splitting, &hamiltonian(), None, repeats).unwrap().unwrap();
    // Where the blocks end must not matter.
    tally.try_add(&shots.slice(0..7)).unwrap();
    tally.try_add(&shots.slice(7..shots.len())).unwrap();
    tally.finish()
}

#[test]
fn there_is_no_bias_and_the_interval_covers_whether_or_not_the_prior_is_right() {
    let terms = hamiltonian();
    let splitting = plan(Request::new(&terms)).unwrap();
    let states: [(&str, State); 4] = [
        ("near the ground state", [[0.02, 0.0, 0.9998]; QUBITS]),
        ("with rare flips", [[0.0, 0.0, 0.996]; QUBITS]),
        ("tilted", [[0.48, -0.36, 0.8]; QUBITS]),
        ("opposite", [[0.0, 0.6, -0.8]; QUBITS]),
    ];
    for (name, state) in states {
        for shape in [[301, 1], [40, 8]] {
            let truth = energy(&terms, &state);
            let runs =
                Vec::from_iter((0..SEEDS).map(|seed| estimate(&splitting, &state, shape, seed)));
            let mean =
                |of: &dyn Fn(&Estimate) -> f64| runs.iter().map(of).sum::<f64>() / SEEDS as f64;
            let bias = mean(&|it| it.value.unwrap() - truth);
            let error = mean(&|it| (it.value.unwrap() - truth).powi(2)).sqrt();
            let covered = mean(&|it| f64::from(it.ci[0] <= truth && truth <= it.ci[1]));
            let found =
                format!("{name}, {shape:?}: bias {bias}, error {error}, coverage {covered}");
            assert!(bias.abs() < 3.0 * error / (SEEDS as f64).sqrt() && covered >= 0.93, "{found}");
        }
    }
}

#[test]
fn with_many_shots_the_interval_is_little_wider_than_it_must_be() {
    let (terms, state) = (hamiltonian(), [[0.48, -0.36, 0.8]; QUBITS]);
    let (splitting, truth) = (plan(Request::new(&terms)).unwrap(), energy(&terms, &state));
    let runs = Vec::from_iter((0..200).map(|seed| estimate(&splitting, &state, [2000, 1], seed)));
    let error =
        (runs.iter().map(|it| (it.value.unwrap() - truth).powi(2)).sum::<f64>() / 200.0).sqrt();
    let reach = runs.iter().map(|it| it.ci[1] - it.ci[0]).sum::<f64>() / 400.0;
    assert!(reach < 1.15 * 1.96 * error, "{reach} {error}");
}

/// For Z + X in its ground state, each has the variance 1/2, and gets half the shots.
#[test]
fn the_variance_of_two_terms_that_do_not_commute_is_the_analytic_one() {
    let terms = ["Z", "X"].map(|it| Observable::new(it, PauliString::parse(it, 1).unwrap(), 1.0));
    let splitting = plan(Request::new(&terms)).unwrap();
    assert!((splitting.parts().variance - 2.0).abs() < 0.01, "{splitting:?}");
}

#[test]
fn the_plan_does_not_depend_on_the_number_of_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(Request::new(&hamiltonian())).unwrap())
    };
    assert_eq!(on(1), on(3));
}
