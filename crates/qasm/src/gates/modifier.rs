//! `ctrl`, `inv` and `pow`, applied to a gate that is already expanded.
//!
//! An expanded gate is a list of operations and a global phase. Nothing observes that phase until a
//! control turns it into a relative one, or a root is taken of it.

use std::f64::consts::{PI, TAU};

use shotbook_circuit::Gate::{self, *};
use shotbook_circuit::{CircuitError, Control, Instruction, Operation, Qubit};

use super::Unitary;
use crate::limits::MAX_ROOT_QUBITS;

/// Rounding leaves phases of this size where the exact phase is 0. They are not worth a gate.
pub(super) const NEGLIGIBLE: f64 = 1e-14;

/// How a power is made.
pub(crate) enum Power {
    /// The operations were replaced, and this is their global phase.
    Done(f64),
    /// The operations are unchanged, and must be repeated.
    Repeat,
    /// A root of more than [`MAX_ROOT_QUBITS`] qubits, or of a matrix that rounding has spoilt.
    Unfit,
}

pub(crate) fn invert(operations: &mut [Operation]) {
    operations.reverse();
    for operation in operations {
        if let Operation::Gate(instruction) = operation {
            *instruction = instruction.inverse();
        }
    }
}

/// Puts the gate under `controls`, and returns the global phase that is left.
pub(crate) fn control(
    operations: &mut Vec<Operation>,
    mut phase: f64,
    controls: &[Control],
) -> Result<f64, CircuitError> {
    if controls.is_empty() {
        return Ok(phase);
    }
    let mut controls = controls.to_vec();
    let positive = controls.iter().rposition(|control| control.positive);
    // `cu` has an angle for the phase, so that a controlled `U` stays one gate.
    if let (Some(at), [Operation::Gate(only)]) = (positive, operations.as_mut_slice())
        && let (U, &[target], &[a, b, c]) = (only.gate(), only.qubits(), only.params())
    {
        *only = Instruction::new(Cu, [controls.remove(at).qubit, target], [a, b, c, phase])?;
        phase = 0.0;
    }
    for operation in operations.iter_mut() {
        if let Operation::Gate(instruction) = operation {
            *instruction = instruction.clone().controlled(controls.iter().copied())?;
        }
    }
    if libm::remainder(phase, TAU).abs() < NEGLIGIBLE {
        return Ok(0.0);
    }
    if let Some(at) = positive {
        let shift = Instruction::new(P, [controls.remove(at).qubit], [phase])?;
        operations.push(shift.controlled(controls)?.into());
        return Ok(0.0);
    }
    // With no positive control to carry it, one is flipped for the while.
    let carrier = [controls.remove(0).qubit];
    let flip = Instruction::new(X, carrier, [])?;
    let shift = Instruction::new(P, carrier, [phase])?.controlled(controls)?;
    operations.extend([flip.clone(), shift, flip].map(Operation::from));
    Ok(0.0)
}

/// Raises the gate to a power. A root takes each eigenvalue's argument in (-pi, pi].
pub(crate) fn power(
    operations: &mut Vec<Operation>,
    phase: f64,
    exponent: f64,
) -> Result<Power, CircuitError> {
    let whole = exponent.fract() == 0.0;
    if whole && exponent.abs() == 1.0 {
        return Ok(Power::Repeat);
    }
    match operations.as_slice() {
        [] => Ok(Power::Done(if whole { phase } else { principal(phase) } * exponent)),
        [Operation::Gate(only)] if whole || phase == 0.0 => {
            let controls = only.base().controls;
            let (bare, own_phase) = without_controls(only)?;
            let closed =
                if whole || own_phase == 0.0 { closed_form(&bare, exponent)? } else { None };
            let (mut raised, inner) = match closed {
                Some(raised) => (raised, Power::Done(own_phase * exponent)),
                None if whole && bare.qubits().len() > 1 => return Ok(Power::Repeat),
                None => {
                    let mut raised = vec![bare.into()];
                    let inner = by_matrix(&mut raised, own_phase, exponent)?;
                    (raised, inner)
                }
            };
            let Power::Done(inner) = inner else { return Ok(inner) };
            let left = control(&mut raised, inner, &controls)?;
            *operations = raised;
            Ok(Power::Done(left + phase * exponent))
        }
        _ if whole => Ok(Power::Repeat),
        _ => by_matrix(operations, phase, exponent),
    }
}

/// The same angle in (-pi, pi]. What rounding has pushed just past the cut counts as pi.
pub(super) fn principal(angle: f64) -> f64 {
    let angle = libm::remainder(angle, TAU);
    if angle < 1e-10 - PI { angle + TAU } else { angle }
}

/// What acts on the targets, and its phase.
fn without_controls(instruction: &Instruction) -> Result<(Instruction, f64), CircuitError> {
    let mut gate = instruction.gate();
    while let Some(&inner) = Gate::ALL.iter().find(|inner| inner.controlled() == Some(gate)) {
        gate = inner;
    }
    let (angles, gamma) = instruction.params().split_at(gate.parameters().len());
    let bare = Instruction::new(gate, instruction.base().targets, angles)?;
    Ok((bare, gamma.first().copied().unwrap_or_default()))
}

/// The power as at most one table gate, with no phase, where a formula gives it.
fn closed_form(bare: &Instruction, k: f64) -> Result<Option<Vec<Operation>>, CircuitError> {
    let one = |gate, angles: &[f64]| {
        Instruction::new(gate, bare.qubits(), angles).map(|raised| Some(vec![raised.into()]))
    };
    let whole = k.fract() == 0.0;
    // `rotation` is the eigenvalues' largest argument: scaling is right until it meets the cut.
    let scales = |rotation: f64| whole || rotation.abs() < PI - 1e-10;
    let gate = bare.gate();
    // The gates that are a fraction of a half turn about Z or X.
    let half_turns = match gate {
        Z | X => Some(1.0),
        S | Sx => Some(0.5),
        Sdg | Sxdg => Some(-0.5),
        T => Some(0.25),
        Tdg => Some(-0.25),
        _ => None,
    };
    if let Some(half_turns) = half_turns {
        let turned = libm::remainder(half_turns * k, 2.0);
        let about_x = matches!(gate, X | Sx | Sxdg);
        return match (turned, about_x) {
            (0.0, _) => Ok(Some(Vec::new())),
            (1.0 | -1.0, _) => one(if about_x { X } else { Z }, &[]),
            (0.5, _) => one(if about_x { Sx } else { S }, &[]),
            (-0.5, _) => one(if about_x { Sxdg } else { Sdg }, &[]),
            (_, true) => Ok(None),
            (0.25, _) => one(T, &[]),
            (-0.25, _) => one(Tdg, &[]),
            _ => one(P, &[turned * PI]),
        };
    }
    match (gate, bare.params()) {
        (Id, _) => one(Id, &[]),
        (Y | H | Swap | Ecr, _) if k % 2.0 == 0.0 => Ok(Some(Vec::new())),
        (Y | H | Swap | Ecr, _) if whole => one(gate, &[]),
        (Iswap, _) => one(XxPlusYy, &[-PI * k, 0.0]),
        (P | Cphaseshift00, &[a]) => one(gate, &[if whole { a } else { principal(a) } * k]),
        (Rx | Ry | Rz | Rxx | Ryy | Rzz | Rzx, &[a]) if scales(a / 2.0) => one(gate, &[a * k]),
        (R | XxPlusYy | XxMinusYy, &[a, b]) if scales(a / 2.0) => one(gate, &[a * k, b]),
        (Ms, &[a, b, c]) if scales(c / 2.0) => one(gate, &[a, b, c * k]),
        _ => Ok(None),
    }
}

fn by_matrix(operations: &mut Vec<Operation>, phase: f64, k: f64) -> Result<Power, CircuitError> {
    let mut qubits: Vec<Qubit> = operations.iter().flat_map(Operation::qubits).copied().collect();
    qubits.sort_unstable();
    qubits.dedup();
    if qubits.len() > MAX_ROOT_QUBITS {
        return Ok(Power::Unfit);
    }
    let Some(raised) = Unitary::of(operations, phase, &qubits).power(k) else {
        return Ok(Power::Unfit);
    };
    operations.clear();
    raised.synthesise(&qubits, operations).map(Power::Done)
}
