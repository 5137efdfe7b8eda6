//! What each scheme does to a circuit's own measurements. `None` is a circuit that stays as it is,
//! which spares a copy of it and a second printing.

use shotbook_circuit::classical::Register;
use shotbook_circuit::{Circuit, CircuitError, Operation, Qubit};

/// The name that Qiskit's `measure_all` gives its register.
const REGISTER: &str = "meas";

/// A final measurement would collapse the state that shadows are to measure in their own bases.
pub(crate) fn without_final(circuit: &Circuit) -> Option<Circuit> {
    if circuit.registers().is_empty() && !measures(circuit) {
        return None;
    }
    let size = |circuit: &Circuit| (circuit.operations().len(), circuit.registers().len());
    Some(circuit.without_final_measurements()).filter(|rest| size(rest) != size(circuit))
}

pub(crate) fn all_if_none(circuit: &Circuit) -> Result<Option<Circuit>, CircuitError> {
    if measures(circuit) {
        return Ok(None);
    }
    let (mut name, mut taken) = (REGISTER.to_owned(), 0);
    while circuit.register_named(&name).is_some() {
        taken += 1;
        name = format!("{REGISTER}_{taken}");
    }
    let (mut circuit, width) = (circuit.clone(), circuit.num_qubits() as u32);
    let register = circuit.add_register(Register::output(name, width))?;
    for index in 0..width {
        circuit.push(Operation::Measure { qubit: Qubit(index), bit: Some(register.bit(index)) })?;
    }
    Ok(Some(circuit))
}

fn measures(circuit: &Circuit) -> bool {
    circuit.walk().any(|operation| matches!(operation, Operation::Measure { .. }))
}
