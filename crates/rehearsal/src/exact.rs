//! The true values behind a run's estimates, where they are cheap to compute.

use bytesize::ByteSize;
use shotbook_plan::{Limits, Plan};
use shotbook_shadows::Observable;
use shotbook_sim::Engine;

/// Gates and observables, times the size of the state.
const MAX_WORK: f64 = (1u64 << 31) as f64;
const MAX_MEMORY: ByteSize = ByteSize::mib(256);

/// [`Prepared::exact`](shotbook_sim::Prepared::exact) for the plan without its noise, or `None` if
/// that would take more than a few seconds. Any plan may be given: the bounds are the same on every
/// machine.
pub fn exact(
    plan: &Plan,
    observables: &[Observable],
    hamiltonian: &[Observable],
) -> Option<Vec<f64>> {
    let plan = plan.noiseless().settle(&Limits::new(MAX_MEMORY)).ok()?;
    let circuit = plan.circuit.circuit().ok().filter(|circuit| !circuit.is_dynamic())?;
    let width = plan.num_qubits() as f64;
    let state =
        if plan.engine() == Engine::Stabilizer { width * width / 64.0 } else { width.exp2() };
    if (circuit.size() + observables.len() + hamiltonian.len()) as f64 * state > MAX_WORK {
        return None;
    }
    plan.prepare().ok()?.exact(observables, hamiltonian).ok()
}
