//! States that the user supplies.

use num_complex::Complex64;
use shotbook_circuit::{Builtin, Circuit};
use shotbook_sim::{Amplitudes, Engine, NoiseModel, Prepared, Seed, SimError};

use crate::plain::State;
use crate::script::{circuit, run};
use crate::{build, prepare};

fn start_from(circuit: &Circuit, values: Vec<Complex64>) -> Result<Prepared, SimError> {
    let initial = Amplitudes::new(values).unwrap();
    Prepared::new(circuit, Some(&initial), &NoiseModel::default(), Engine::Statevector)
}

#[test]
fn amplitudes_stand_in_for_the_gates_that_prepare_them() {
    let (first, rest) = (build(Builtin::HardwareEfficient, 5, &[]), run("reset 1; cx 0 1"));
    let values = State::of(&first).0.iter().map(|value| value * (1.0 + 5e-7)).collect();
    let resumed = start_from(&circuit(5, [rest.clone()]), values).unwrap();
    let whole = prepare(&circuit(5, [first.operations().to_vec(), rest]));
    assert_eq!(resumed.shadows(Seed::new(1), 0..500), whole.shadows(Seed::new(1), 0..500));
}

#[test]
fn what_is_no_state_of_the_circuit_is_refused() {
    let complex = |values: &[f64]| values.iter().map(|&value| value.into()).collect();
    let wrong: [&[f64]; 6] =
        [&[], &[1.0], &[1.0, 0.0, 0.0], &[f64::NAN, 0.0], &[1.0, 0.01], &[1e200, 0.0]];
    assert!(wrong.iter().all(|values| Amplitudes::new(complex(values)).is_err()));
    let narrow = start_from(&Circuit::new(2).unwrap(), complex(&[0.6, 0.8]));
    assert!(matches!(narrow, Err(SimError::InitialStateWidth { found: 1, num_qubits: 2 })));
}
