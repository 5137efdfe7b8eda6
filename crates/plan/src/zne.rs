//! The plans behind a zero-noise extrapolation: one for each noise factor.
//!
//! Each factor gets `shadow_size` shots, and they are stored one factor after the other.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Circuit, Operation};
use shotbook_names::Digest;
use shotbook_shadows::Fit;
use shotbook_sim::{GateNoise, NamedError};

use crate::limits::{MAX_FOLDED_OPERATIONS, MAX_NOISE_FACTOR};
use crate::{Plan, PlanError, Program};

/// Zero-noise extrapolation by folding every gate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zne {
    /// How many gates each gate becomes. They are odd, and rise.
    pub factors: Vec<u32>,
}

impl Zne {
    /// The usual factors.
    pub const FACTORS: [u32; 3] = [1, 3, 5];

    /// Takes the factors in any order.
    pub fn new(mut factors: Vec<u32>) -> Result<Self, PlanError> {
        factors.sort_unstable();
        let zne = Self { factors };
        zne.check().map(|()| zne)
    }

    fn check(&self) -> Result<(), PlanError> {
        let is_possible = |factor: &u32| factor % 2 == 1 && *factor <= MAX_NOISE_FACTOR;
        let is_sound = (2..=Fit::MAX_FACTORS).contains(&self.factors.len())
            && self.factors.iter().all(is_possible)
            && self.factors.is_sorted_by(|a, b| a < b);
        is_sound.then_some(()).ok_or(PlanError::NoiseFactors)
    }
}

impl Plan {
    /// Those of its extrapolation. There are none without one.
    pub fn noise_factors(&self) -> &[u32] {
        self.zne.as_ref().map_or(&[], |zne| &zne.factors)
    }

    /// The shots in its dataset, over all noise factors.
    pub fn stored_shots(&self) -> u64 {
        self.shadow_size.saturating_mul(self.noise_factors().len().max(1) as u64)
    }

    /// Whether it extrapolates noise that may do other harm inside a fold than after it. Only
    /// depolarizing noise commutes with every gate.
    pub fn has_uneven_folds(&self) -> bool {
        let is_uneven = |gates: &GateNoise| {
            let dampings = [&gates.amplitude_damping, &gates.phase_damping];
            gates.thermal.is_some()
                || !gates.pauli.is_empty()
                || !gates.named.iter().all(NamedError::is_depolarizing)
                || dampings.iter().any(|it| **it != Default::default())
        };
        self.zne.is_some() && (self.device().is_some() || self.noise.gates().is_some_and(is_uneven))
    }

    /// The plan of each noise factor, or else only this one. None of them extrapolates.
    pub fn at_each_factor(&self) -> Result<Vec<Self>, PlanError> {
        match self.noise_factors() {
            [] => Ok(vec![self.clone()]),
            factors => factors.iter().map(|&factor| self.at_factor(factor)).collect(),
        }
    }

    /// Factor 1 has the very shots of the plan without extrapolation. Every other has random
    /// streams of its own.
    fn at_factor(&self, factor: u32) -> Result<Self, PlanError> {
        let mut plan = Self { zne: None, ..self.clone() };
        if factor == 1 {
            return Ok(plan);
        }
        let circuit = self.circuit.circuit()?;
        plan.circuit = Program::new(circuit.folded(factor, self.device().is_some()));
        plan.change_splitting(|parts| parts.noise_factor = Some(factor))?;
        let hash = Digest::of(format!("shotbook-zne {} {factor}", self.point).as_bytes());
        plan.point = u64::from_le_bytes(hash.bytes().as_chunks().0[0]);
        if let Some(mut idle) = plan.noise.idle().cloned() {
            for (_, place) in &mut idle.measured_at {
                *place += gates_before(circuit, *place) * (factor as usize - 1);
            }
            plan.noise = plan.noise.with_idle(Some(idle));
        }
        Ok(plan)
    }

    /// It is checked before any circuit is folded.
    pub(crate) fn check_zne(&self) -> Result<(), PlanError> {
        let Some(zne) = &self.zne else { return Ok(()) };
        zne.check()?;
        let copies: u32 = zne.factors.iter().sum();
        match self.circuit.circuit()?.size().saturating_mul(copies as usize) {
            ..=MAX_FOLDED_OPERATIONS => Ok(()),
            operations => Err(PlanError::FoldedSize(operations)),
        }
    }
}

fn gates_before(circuit: &Circuit, place: usize) -> usize {
    circuit.operations().iter().take(place).filter(|it| matches!(it, Operation::Gate(_))).count()
}
