//! A gate in use: where it acts, with which angles and under which controls.

use std::f64::consts::PI;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{CircuitError, Gate, Matrix};

/// The position of a qubit in its circuit, counted from 0.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(transparent)]
pub struct Qubit(pub u32);

impl Qubit {
    /// The position as an index into per-qubit lists.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Qubit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A qubit that decides whether a gate acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Control {
    /// The deciding qubit.
    pub qubit: Qubit,
    /// Whether the gate acts when it is 1 (`ctrl`), rather than 0 (`negctrl`).
    pub positive: bool,
}

impl Control {
    /// Lets the gate act where `qubit` is 1.
    pub fn positive(qubit: Qubit) -> Self {
        Self { qubit, positive: true }
    }

    /// Lets the gate act where `qubit` is 0.
    pub fn negative(qubit: Qubit) -> Self {
        Self { qubit, positive: false }
    }
}

/// A table gate on distinct qubits, with finite angles, under any number of extra controls.
///
/// Controls are kept in a normal form. The negative ones come first, and otherwise the order is the
/// one given. The innermost positive ones become part of the gate as far as the table allows: `x`
/// under three controls is `ctrl @ ccx`. Nothing is allocated for up to four qubits.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    gate: Gate,
    num_negative: u32,
    /// The negative controls, the extra positive ones, then the gate's own qubits.
    qubits: SmallVec<[Qubit; 4]>,
    /// Padded with zeros, which is also the `gamma` that `u` needs to become `cu`.
    params: [f64; Gate::MAX_PARAMETERS],
}

/// An instruction as an engine needs it: a small matrix that acts where all controls are met.
#[derive(Clone, Debug, PartialEq)]
pub struct Base<'a> {
    /// The extra controls, then those of the table gate.
    pub controls: Vec<Control>,
    /// One or two qubits.
    pub targets: &'a [Qubit],
    /// The unitary on the targets; bit `k` of an index is `targets[k]`.
    pub matrix: Matrix,
}

impl Instruction {
    /// Checks the qubits and angles against the gate table.
    pub fn new(
        gate: Gate,
        qubits: impl AsRef<[Qubit]>,
        params: impl AsRef<[f64]>,
    ) -> Result<Self, CircuitError> {
        let (qubits, angles) = (qubits.as_ref(), params.as_ref());
        if qubits.len() != gate.num_qubits() {
            return Err(CircuitError::QubitCount { gate, found: qubits.len() });
        }
        if angles.len() != gate.parameters().len() {
            return Err(CircuitError::AngleCount { gate, found: angles.len() });
        }
        if !angles.iter().all(|angle| angle.is_finite()) {
            return Err(CircuitError::AngleNotFinite { gate });
        }
        Self { gate, num_negative: 0, qubits: qubits.into(), params: padded(angles) }.distinct()
    }

    /// This instruction under more controls, given outermost first, as OpenQASM writes them.
    pub fn controlled(
        mut self,
        controls: impl IntoIterator<Item = Control>,
    ) -> Result<Self, CircuitError> {
        let (mut negative, mut positive) = (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::new());
        for control in controls {
            if control.positive { &mut positive } else { &mut negative }.push(control.qubit);
        }
        self.qubits.insert_from_slice(self.num_negative as usize, &positive);
        self.qubits.insert_from_slice(0, &negative);
        self.num_negative += negative.len() as u32;
        while let (Some(gate), (_, 1..)) = (self.gate.controlled(), self.control_counts()) {
            self.gate = gate;
        }
        self.distinct()
    }

    /// The table gate, which acts only where [`Self::controls`] are met.
    pub fn gate(&self) -> Gate {
        self.gate
    }

    /// The angles in radians, in the order of [`Gate::parameters`].
    pub fn params(&self) -> &[f64] {
        &self.params[..self.gate.parameters().len()]
    }

    /// All its qubits: those of [`Self::controls`], then [`Self::gate_qubits`].
    pub fn qubits(&self) -> &[Qubit] {
        &self.qubits
    }

    /// The qubits of the table gate, its own controls first.
    pub fn gate_qubits(&self) -> &[Qubit] {
        &self.qubits[self.qubits.len() - self.gate.num_qubits()..]
    }

    /// The controls beyond those of the table gate, the negative ones first.
    pub fn controls(&self) -> impl ExactSizeIterator<Item = Control> {
        self.controls_before(self.gate.num_qubits())
    }

    /// All controls, the targets and their matrix.
    pub fn base(&self) -> Base<'_> {
        let num_targets = self.gate.num_qubits() - self.gate.num_controls();
        Base {
            controls: self.controls_before(num_targets).collect(),
            targets: &self.qubits[self.qubits.len() - num_targets..],
            matrix: self.gate.target_matrix(self.params()).expect("the angles were counted"),
        }
    }

    /// The gate's name after its modifiers, as OpenQASM 3 writes them: `negctrl @ ctrl(2) @ ccx`.
    pub fn label(&self) -> String {
        let modifier = |keyword, count| match count {
            0 => String::new(),
            1 => format!("{keyword} @ "),
            _ => format!("{keyword}({count}) @ "),
        };
        let (negative, positive) = self.control_counts();
        modifier("negctrl", negative) + &modifier("ctrl", positive) + self.gate.name()
    }

    /// The instruction that undoes this one, global phase included, so that it stays the inverse
    /// under further controls. The table is closed under inversion, so one gate stays one gate.
    pub fn inverse(&self) -> Self {
        use Gate::*;
        let [a, b, c, d] = self.params;
        let mut qubits = self.qubits.clone();
        let (gate, angles): (_, &[f64]) = match self.gate {
            gate @ (Id | X | Y | Z | H | Cx | Cy | Cz | Ch | Swap | Ecr | Ccx | Ccz | Cswap) => {
                (gate, &[])
            }
            S => (Sdg, &[]),
            Sdg => (S, &[]),
            T => (Tdg, &[]),
            Tdg => (T, &[]),
            Sx => (Sxdg, &[]),
            Sxdg => (Sx, &[]),
            Cs => (Csdg, &[]),
            Csdg => (Cs, &[]),
            Csx => (Csxdg, &[]),
            Csxdg => (Csx, &[]),
            gate @ (Rx | Ry | Rz | P | Cp | Crx | Cry | Crz | Rxx | Ryy | Rzz | Rzx | Pswap
            | Cphaseshift00) => (gate, &[-a]),
            gate @ (R | XxPlusYy | XxMinusYy) => (gate, &[-a, b]),
            gate @ (U | Cu) => (gate, &[-a, -c, -b, -d]),
            Ms => (Ms, &[a, b, -c]),
            Iswap => (XxPlusYy, &[PI, 0.0]),
            Dcx => {
                let last = qubits.len() - 1;
                qubits.swap(last - 1, last);
                (Dcx, &[])
            }
        };
        Self { gate, num_negative: self.num_negative, qubits, params: padded(angles) }
    }

    /// The numbers of negative and of positive extra controls.
    pub(crate) fn control_counts(&self) -> (usize, usize) {
        let negative = self.num_negative as usize;
        (negative, self.qubits.len() - self.gate.num_qubits() - negative)
    }

    /// All qubits but the last `kept`, as controls.
    fn controls_before(&self, kept: usize) -> impl ExactSizeIterator<Item = Control> {
        let qubits = self.qubits[..self.qubits.len() - kept].iter().enumerate();
        qubits.map(|(at, &qubit)| Control { qubit, positive: at >= self.num_negative as usize })
    }

    fn distinct(self) -> Result<Self, CircuitError> {
        match repeated(&self.qubits) {
            Some(qubit) => Err(CircuitError::RepeatedQubit { operation: self.gate.name(), qubit }),
            None => Ok(self),
        }
    }
}

/// A qubit that occurs more than once.
pub(crate) fn repeated(qubits: &[Qubit]) -> Option<Qubit> {
    let mut sorted = SmallVec::<[Qubit; 4]>::from_slice(qubits);
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

fn padded(angles: &[f64]) -> [f64; Gate::MAX_PARAMETERS] {
    // Adding 0 turns -0 into 0: equal circuits must print, and so hash, alike.
    std::array::from_fn(|at| angles.get(at).map_or(0.0, |angle| angle + 0.0))
}
