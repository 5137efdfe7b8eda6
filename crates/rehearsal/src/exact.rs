//! The true values behind a run's estimates, where they are cheap to compute.

use bytesize::ByteSize;
use shotbook_plan::{Limits, Plan, Quantity};
use shotbook_shadows::{Observable, PauliString, Target, Wanted};
use shotbook_sim::Accuracy;

use crate::values::{combine, strings_of};

/// About the nanoseconds that all strings may take.
const MAX_WORK: f64 = 2e9;
const MAX_MEMORY: ByteSize = ByteSize::mib(256);
/// An entropy takes the values of 4^k Pauli strings.
const MAX_ENTROPY_QUBITS: usize = 4;

/// The value of each observable and then of the energy, for the plan without its noise. It is `None` if
/// that would take more than a few seconds, or could only be estimated. Any plan may be given: the
/// bounds are the same on every machine.
pub fn exact(
    plan: &Plan,
    observables: &[Observable],
    hamiltonian: &[Observable],
) -> Option<Vec<f64>> {
    within(MAX_WORK, plan, observables, hamiltonian)
}

/// The same, and then the `quantities`, within this `share` of the usual work. The list ends before
/// the first value that is not known.
pub fn exact_estimates(
    plan: &Plan,
    observables: &[Observable],
    hamiltonian: &[Observable],
    quantities: &[Quantity],
    share: f64,
) -> Vec<f64> {
    let work = MAX_WORK * share / (1 + quantities.len()) as f64;
    let Some(mut values) = within(work, plan, observables, hamiltonian) else { return Vec::new() };
    values.extend(quantities.iter().map_while(|quantity| {
        match quantity {
            Quantity::Sum { terms, .. } => within(work, plan, &[], terms)?.pop(),
            Quantity::Entropy(qubits) => entropy(work, plan, qubits),
            Quantity::Fidelity(state) => (state.circuit == plan.circuit
                && state.initial_state.is_none()
                && plan.initial_state.is_none())
            .then_some(1.0),
            _ => None,
        }
    }));
    values
}

/// The purity is the sum of the squares of all Pauli strings on the qubits, over 2^k.
fn entropy(work: f64, plan: &Plan, qubits: &[usize]) -> Option<f64> {
    let placed = |string: PauliString| {
        let factors = string.factors().iter().map(|&(place, basis)| (qubits[place], basis));
        Some(Observable::new("", PauliString::from_factors(plan.num_qubits(), factors).ok()?, 1.0))
    };
    let width = Some(qubits.len()).filter(|&width| width <= MAX_ENTROPY_QUBITS)?;
    let strings: Option<Vec<_>> = Target::all_strings(width).into_iter().map(placed).collect();
    let squares: f64 = within(work, plan, &strings?, &[])?.iter().map(|value| value * value).sum();
    Some((width as f64 - squares.log2()).max(0.0))
}

fn within(
    work: f64,
    plan: &Plan,
    observables: &[Observable],
    hamiltonian: &[Observable],
) -> Option<Vec<f64>> {
    plan.circuit.circuit().ok().filter(|circuit| !circuit.is_dynamic())?;
    let wanted = Wanted { num_qubits: plan.num_qubits(), observables, hamiltonian };
    let found = plan.noiseless().with_exact(&Limits::new(MAX_MEMORY), |exact| {
        exact.work_in_all = work;
        exact.attempt(&strings_of(wanted, None))
    });
    let values = combine(wanted, &found.ok()?.0).into_iter();
    values.map(|it| Some(it.filter(|it| it.accuracy == Accuracy::Bound)?.value)).collect()
}
