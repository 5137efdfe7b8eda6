//! One engine against an independent one, by the fidelity of their states.

use num_complex::Complex64;
use shotbook_circuit::Operation;
use shotbook_plan::{Check, Plan};
use shotbook_shadows::Observable;
use shotbook_sim::{Engine, Prepared};
use shotbook_text::Diagnostic;

use crate::plain;

pub(crate) const NAME: &str = "engines";

const MAX_QUBITS: usize = 22;
/// Gates times amplitudes: some ten seconds of the plain simulator.
const MAX_WORK: usize = 1 << 30;
const TOLERANCE: f64 = 1e-9;

/// A state as the engine under test has it.
enum Claimed {
    Amplitudes(Vec<Complex64>),
    Stabilizers(Vec<Observable>),
}

/// `state` is that of `plan`, which has no noise.
pub(crate) fn check(plan: &Plan, state: &Prepared) -> Result<Check, Diagnostic> {
    let reference = reference(plan)?;
    let claimed = match plan.engine() {
        Engine::Stabilizer => {
            shotbook_sim::stabilizers(plan.circuit.circuit()?).map(Claimed::Stabilizers)
        }
        _ => state.amplitudes().map(Claimed::Amplitudes),
    };
    let claimed = claimed.ok_or_else(|| Diagnostic::new("the engine holds no single state"))?;
    Ok(compare(plan.engine(), claimed, reference))
}

fn reference(plan: &Plan) -> Result<Vec<Complex64>, Diagnostic> {
    let (circuit, width) = (plan.circuit.circuit()?, plan.num_qubits());
    if circuit.is_dynamic() {
        return Err(Diagnostic::new("a dynamic circuit ends in no single state"));
    }
    if width > MAX_QUBITS {
        return Err(Diagnostic::new(format!(
            "the second engine takes at most {MAX_QUBITS} qubits"
        )));
    }
    if circuit.size() > MAX_WORK >> width {
        let most = MAX_WORK >> width;
        return Err(Diagnostic::new(format!(
            "the second engine takes at most {most} gates at this width"
        )));
    }
    let mut state = match &plan.initial_state {
        Some(start) => start.amplitudes()?.values().to_vec(),
        None => (0..1 << width).map(|index| f64::from(index == 0).into()).collect(),
    };
    for step in circuit.operations() {
        if let Operation::Gate(gate) = step {
            plain::apply(&mut state, gate)
                .ok_or_else(|| Diagnostic::new("a gate has no matrix"))?;
        }
    }
    Ok(state)
}

fn compare(engine: Engine, claimed: Claimed, reference: Vec<Complex64>) -> Check {
    let fidelity: f64 = match claimed {
        Claimed::Amplitudes(ours) => {
            ours.iter().zip(reference).map(|(a, b)| a.conj() * b).sum::<Complex64>().norm_sqr()
        }
        Claimed::Stabilizers(generators) => {
            let shared = generators.iter().fold(reference, |rest, g| plain::project(&rest, g));
            shared.iter().map(Complex64::norm_sqr).sum()
        }
    };
    let detail = format!("the {engine} engine and a plain simulator have fidelity {fidelity:.10}");
    Check::that(NAME, (fidelity - 1.0).abs() <= TOLERANCE, detail)
}

#[cfg(test)]
pub(crate) mod tests {
    use shotbook_plan::{CheckStatus, Program};

    use super::*;

    /// With `sdg` for `s`, this is what an engine with one wrong sign would make of the circuit.
    pub(crate) fn plan(phase: &str, rest: &str) -> Plan {
        let gates = format!("h q[0]; {phase} q[0]; cx q[0], q[2]; sx q[1]; {rest}");
        Plan::new(
            Program::parse(&format!("include \"stdgates.inc\"; qubit[3] q; {gates}")).unwrap(),
            5000,
        )
    }

    #[test]
    fn an_engine_with_one_wrong_sign_is_caught() {
        let rest = "negctrl @ ry(0.3) q[2], q[1]; cswap q[1], q[2], q[0];";
        for (phase, status) in [("s", CheckStatus::Passed), ("sdg", CheckStatus::Failed)] {
            let dense = check(&plan("s", rest), &plan(phase, rest).prepare().unwrap());
            assert_eq!(dense.unwrap().status, status);
            let generators = shotbook_sim::stabilizers(plan(phase, "").circuit.circuit().unwrap());
            let claimed = Claimed::Stabilizers(generators.unwrap());
            assert_eq!(
                compare(Engine::Stabilizer, claimed, reference(&plan("s", "")).unwrap()).status,
                status
            );
        }
    }
}
