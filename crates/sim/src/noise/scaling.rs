//! The same noise, stronger or weaker.

use super::{NoiseError, NoiseModel, Probability, Rates};

impl NoiseModel {
    /// Multiplies every chance of an error by `strength`, and divides T1 and T2 by it.
    ///
    /// A chance of a gate's error that passes 1 is found by [`Self::check`].
    pub fn scaled(mut self, strength: f64) -> Result<Self, NoiseError> {
        if strength == 0.0 {
            return Ok(Self::default());
        }
        let flips =
            self.readout.iter_mut().flat_map(|it| [&mut it.flip_0_to_1, &mut it.flip_1_to_0]);
        for chance in flips.chain(self.joint_flips.iter_mut().map(|it| &mut it.chance)) {
            *chance = Probability::new(chance.get() * strength)?;
        }
        let gates = &mut self.gates;
        let own = [&mut gates.depolarizing, &mut gates.amplitude_damping, &mut gates.phase_damping];
        for Rates { one_qubit, two_qubit, pairs } in own.into_iter().chain(gates.pauli.values_mut())
        {
            let of_pairs = pairs.iter_mut().map(|(_, rate)| rate);
            one_qubit.iter_mut().chain(of_pairs).chain([two_qubit]).for_each(|it| *it *= strength);
        }
        for error in &mut gates.named {
            let chances = error.pauli.values_mut().chain(&mut error.amplitude_damping);
            chances.for_each(|chance| *chance *= strength);
        }
        if let Some(thermal) = &mut gates.thermal {
            let times = thermal.t1_seconds.iter_mut().chain(&mut thermal.t2_seconds);
            times.for_each(|time| *time /= strength);
        }
        Ok(self)
    }
}
