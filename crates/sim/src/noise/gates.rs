//! The noise that follows a gate.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Gate, Instruction, Qubit};
use shotbook_shadows::Basis;

use super::{Idle, NamedError, NoiseError, Probability, named};

/// What follows each gate that is executed, on that gate's qubits, in the order of these fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GateNoise {
    /// p in rho -> (1 - p) rho + p I/d, on all of the gate's qubits together.
    #[serde(skip_serializing_if = "is_default")]
    pub depolarizing: Rates,
    /// The chance of each Pauli error: one letter after a one-qubit gate, and otherwise two, for
    /// the gate's last two qubits in their order. At most one of them happens.
    #[serde(skip_serializing_if = "is_default")]
    pub pauli: BTreeMap<String, Rates>,
    /// The chance that each qubit, if it is 1, decays to 0.
    #[serde(skip_serializing_if = "is_default")]
    pub amplitude_damping: Rates,
    /// lambda, which shrinks each qubit's coherence by sqrt(1 - lambda).
    #[serde(skip_serializing_if = "is_default")]
    pub phase_damping: Rates,
    /// Relaxation towards 0 for the length of the gate.
    #[serde(skip_serializing_if = "is_default")]
    pub thermal: Option<Thermal>,
    /// One-qubit rotations about Z have no noise, as on devices that do them in software.
    #[serde(skip_serializing_if = "is_default")]
    pub virtual_z: bool,
    /// Makes `thermal` act on waiting qubits too. Without it, delays do nothing.
    #[serde(skip_serializing_if = "is_default")]
    pub idle: Option<Idle>,
    /// Errors of gates by their names. A gate that has one gets none of the others.
    #[serde(skip_serializing_if = "is_default")]
    pub named: Vec<NamedError>,
}

/// A number for each gate, by its qubits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rates {
    /// For one-qubit gates: none (0), one for all qubits, or one for each.
    #[serde(skip_serializing_if = "is_default")]
    pub one_qubit: Vec<f64>,
    /// For pairs that are not listed, and for gates on more than two qubits.
    #[serde(skip_serializing_if = "is_default")]
    pub two_qubit: f64,
    /// For gates on these two qubits. The reverse order counts too, unless it is listed itself.
    #[serde(skip_serializing_if = "is_default")]
    pub pairs: Vec<([u32; 2], f64)>,
}

/// Thermal relaxation at zero temperature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Thermal {
    /// One for all qubits, or one for each.
    pub t1_seconds: Vec<f64>,
    /// Likewise, and at most twice T1.
    pub t2_seconds: Vec<f64>,
    /// How long each gate takes.
    pub gate_seconds: Rates,
}

/// The noise after one gate. Qubits are named by their place among the gate's.
#[derive(Default)]
pub(crate) struct Channel {
    pub depolarizing: f64,
    pub paulis: Vec<(Vec<(usize, Basis)>, f64)>,
    /// One for each qubit, or none.
    pub damping: Vec<Damping>,
}

/// Amplitude damping and then a chance of Z, which is what all three kinds of damping come to.
#[derive(Clone, Copy)]
pub(crate) struct Damping {
    pub decay: f64,
    pub phase_flip: f64,
}

impl GateNoise {
    /// Whether every error is a Pauli operator, whatever the state.
    pub(crate) fn is_pauli(&self) -> bool {
        self.thermal.is_none()
            && is_default(&self.amplitude_damping)
            && self.named.iter().all(|error| error.amplitude_damping.is_empty())
    }

    /// The one form of all models that are the same in these simple ways.
    pub(super) fn normalised(mut self) -> Self {
        let own = [&mut self.depolarizing, &mut self.amplitude_damping, &mut self.phase_damping];
        own.into_iter().chain(self.pauli.values_mut()).for_each(Rates::normalise);
        self.pauli.retain(|_, rates| !is_default(rates));
        if let Some(thermal) = &mut self.thermal {
            thermal.gate_seconds.normalise();
            [&mut thermal.t1_seconds, &mut thermal.t2_seconds].into_iter().for_each(shorten);
        }
        self.thermal.take_if(|thermal| self.idle.is_none() && is_default(&thermal.gate_seconds));
        self.idle.take_if(|_| self.thermal.is_none());
        self.idle.iter_mut().for_each(Idle::normalise);
        named::normalise(&mut self.named);
        self.virtual_z &= self != Self { virtual_z: true, ..Self::default() };
        self
    }

    pub(super) fn check(&self, num_qubits: usize) -> Result<(), NoiseError> {
        let own = [&self.depolarizing, &self.amplitude_damping, &self.phase_damping];
        for rates in own.into_iter().chain(self.pauli.values()) {
            rates.check(num_qubits, |value| Probability::new(value).map(drop))?;
        }
        self.check_paulis(num_qubits)?;
        self.named.iter().try_for_each(|error| error.check(num_qubits))?;
        let Some(Thermal { t1_seconds, t2_seconds, gate_seconds }) = &self.thermal else {
            return Ok(());
        };
        self.idle.iter().try_for_each(|idle| idle.check(num_qubits))?;
        gate_seconds.check(num_qubits, |value| check_time(value, 0.0))?;
        for times in [t1_seconds, t2_seconds] {
            check_length(times.len(), num_qubits)?;
            (0..num_qubits)
                .try_for_each(|qubit| check_time(of_qubit(times, qubit), f64::MIN_POSITIVE))?;
        }
        let mut times = (0..num_qubits)
            .map(|qubit| (qubit, of_qubit(t1_seconds, qubit), of_qubit(t2_seconds, qubit)));
        times
            .find(|(_, t1, t2)| *t2 > 2.0 * t1)
            .map_or(Ok(()), |(qubit, t1, t2)| Err(NoiseError::T2TooLong { qubit, t1, t2 }))
    }

    fn check_paulis(&self, num_qubits: usize) -> Result<(), NoiseError> {
        for (letters, rates) in &self.pauli {
            let fits = match letters.len() {
                1 => rates.two_qubit == 0.0 && rates.pairs.is_empty(),
                2 => rates.one_qubit.is_empty(),
                _ => false,
            };
            if !fits
                || !letters.bytes().all(|b| b"IXYZ".contains(&b))
                || factors(letters, 0).is_empty()
            {
                return Err(NoiseError::NotAPauliError {
                    letters: letters.chars().take(8).collect(),
                });
            }
        }
        let listed = self.pauli.values().flat_map(|rates| &rates.pairs);
        let pairs = listed.flat_map(|&([a, b], _)| [vec![a, b], vec![b, a]]);
        for qubits in (0..num_qubits as u32).map(|qubit| vec![qubit]).chain(pairs).chain([vec![]]) {
            let total: f64 = self.pauli.values().map(|rates| rates.of(&qubits)).sum();
            if total > 1.0 + 1e-12 {
                return Err(NoiseError::PaulisExceedOne { total });
            }
        }
        Ok(())
    }

    pub(super) fn after(&self, gate: &Instruction) -> Channel {
        if let Some(error) = named::find(&self.named, gate) {
            return error.channel();
        }
        if self.is_virtual(gate) {
            return Channel::default();
        }
        let qubits = numbers(gate);
        let paulis = self.pauli.iter().map(|(letters, rates)| (letters, rates.of(&qubits)));
        let paulis = paulis.filter(|(_, chance)| *chance > 0.0);
        let damping = |&qubit: &u32| {
            let mut kept = 1.0 - self.amplitude_damping.of(&qubits);
            let mut coherence = (1.0 - self.phase_damping.of(&qubits)).sqrt();
            if let Some(thermal) = &self.thermal {
                let relaxed = thermal.factors(qubit, thermal.gate_seconds.of(&qubits));
                (kept, coherence) = (kept * relaxed.0, coherence * relaxed.1);
            }
            Damping::of(kept, coherence)
        };
        let damps = !self.is_pauli() || !is_default(&self.phase_damping);
        Channel {
            depolarizing: self.depolarizing.of(&qubits),
            paulis: paulis
                .map(|(letters, p)| (factors(letters, qubits.len() - letters.len()), p))
                .collect(),
            damping: qubits.iter().filter(|_| damps).map(damping).collect(),
        }
    }

    pub(super) fn during(&self, Qubit(qubit): Qubit, seconds: f64) -> Channel {
        let relaxed = self.thermal.iter().map(|thermal| thermal.factors(qubit, seconds));
        let damping = relaxed.map(|(kept, coherence)| Damping::of(kept, coherence)).collect();
        Channel { damping, ..Channel::default() }
    }

    /// How many seconds a gate takes.
    pub(super) fn length(&self, gate: &Instruction) -> f64 {
        let thermal = self.thermal.as_ref().filter(|_| !self.is_virtual(gate));
        thermal.map_or(0.0, |thermal| thermal.gate_seconds.of(&numbers(gate)))
    }

    fn is_virtual(&self, gate: &Instruction) -> bool {
        use Gate::{P, Rz, S, Sdg, T, Tdg, Z};
        self.virtual_z
            && gate.qubits().len() == 1
            && matches!(gate.gate(), Rz | P | Z | S | Sdg | T | Tdg)
    }
}

impl Thermal {
    /// What is kept of the population of 1, and what pure dephasing leaves of the coherence.
    fn factors(&self, qubit: u32, seconds: f64) -> (f64, f64) {
        let [t1, t2] =
            [&self.t1_seconds, &self.t2_seconds].map(|all| of_qubit(all, qubit as usize));
        // Decay alone shrinks coherence as exp(-t / 2 T1), and dephasing does the rest.
        (libm::exp(-seconds / t1), libm::exp(-seconds * (1.0 / t2 - 0.5 / t1).max(0.0)))
    }
}

impl Damping {
    fn of(kept: f64, coherence: f64) -> Self {
        Self { decay: 1.0 - kept, phase_flip: (1.0 - coherence) / 2.0 }
    }
}

impl Rates {
    fn of(&self, qubits: &[u32]) -> f64 {
        let listed = |pair| self.pairs.binary_search_by_key(&pair, |(pair, _)| *pair).ok();
        match *qubits {
            [qubit] => of_qubit(&self.one_qubit, qubit as usize),
            [a, b] => {
                listed([a, b]).or(listed([b, a])).map_or(self.two_qubit, |at| self.pairs[at].1)
            }
            _ => self.two_qubit,
        }
    }

    fn normalise(&mut self) {
        shorten(&mut self.one_qubit);
        if self.one_qubit == [0.0] {
            self.one_qubit.clear();
        }
        self.pairs.sort_by_key(|(pair, _)| *pair);
        self.pairs.dedup_by_key(|(pair, _)| *pair);
        if self.pairs.iter().all(|(_, rate)| *rate == self.two_qubit) {
            self.pairs.clear();
        }
    }

    fn check(
        &self,
        num_qubits: usize,
        check: impl Fn(f64) -> Result<(), NoiseError>,
    ) -> Result<(), NoiseError> {
        check_length(self.one_qubit.len(), num_qubits)?;
        let is_wrong = |[a, b]: [u32; 2]| a == b || a.max(b) as usize >= num_qubits;
        if let Some(&(pair, _)) = self.pairs.iter().find(|(pair, _)| is_wrong(*pair)) {
            return Err(NoiseError::NoSuchPair { pair, num_qubits });
        }
        let listed = self.pairs.iter().map(|(_, rate)| rate);
        self.one_qubit.iter().chain(listed).chain([&self.two_qubit]).copied().try_for_each(check)
    }
}

pub(super) fn factors(letters: &str, first: usize) -> Vec<(usize, Basis)> {
    let basis = |letter| b"XYZ".iter().position(|&known| known == letter).map(|k| Basis::ALL[k]);
    (first..)
        .zip(letters.bytes())
        .filter_map(|(operand, letter)| Some((operand, basis(letter)?)))
        .collect()
}

pub(super) fn numbers(gate: &Instruction) -> Vec<u32> {
    gate.qubits().iter().map(|qubit| qubit.0).collect()
}

pub(super) fn check_time(value: f64, least: f64) -> Result<(), NoiseError> {
    if value >= least && value.is_finite() { Ok(()) } else { Err(NoiseError::NotATime { value }) }
}

pub(super) fn of_qubit(values: &[f64], qubit: usize) -> f64 {
    values.get(qubit).or(values.first()).copied().unwrap_or(0.0)
}

pub(super) fn shorten(values: &mut Vec<f64>) {
    if values.iter().all(|value| *value == values[0]) {
        values.truncate(1);
    }
}

pub(super) fn check_length(found: usize, num_qubits: usize) -> Result<(), NoiseError> {
    if found <= 1 || found == num_qubits {
        Ok(())
    } else {
        Err(NoiseError::ListWidth { found, num_qubits })
    }
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
