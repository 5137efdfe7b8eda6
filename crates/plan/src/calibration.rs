//! The shots from which a plan learns its readout error, on the simulator and on a device alike.

use shotbook_shadows::{CalibrationError, ReadoutCalibration, ShotBlock};
use shotbook_sim::calibration_shots;

use crate::{MitigationMethod, Plan, PlanError};

impl Plan {
    /// Simulates the calibration: a block of shots for each prepared state, and none in `v0`.
    pub fn calibration_shots(&self) -> Result<Vec<ShotBlock>, PlanError> {
        let states = self.calibration_states();
        if !states.is_empty() {
            self.noise.check(self.num_qubits())?;
        }
        let read = |(k, state): (u64, Vec<bool>)| {
            let shots = k * self.mem_shots()..(k + 1) * self.mem_shots();
            calibration_shots(&self.noise, &state, self.measurement().twirled, self.seed(), shots)
        };
        Ok((0..).zip(states).map(read).collect())
    }

    /// What a device runs for the calibration: for each shot a row that says which qubits get an X gate.
    pub fn calibration_flips(&self) -> Vec<bool> {
        let (width, shots) = (self.num_qubits(), self.mem_shots());
        let flips = |method| match method {
            MitigationMethod::Matrix => {
                let states = self.calibration_states().into_iter();
                states.flat_map(|state| state.repeat(shots as usize)).collect()
            }
            MitigationMethod::Twirled => {
                self.measurement().calibration_flips_of(self.seed(), width, 0..shots)
            }
        };
        self.mitigations().into_iter().flat_map(flips).collect()
    }

    /// What the calibration's shots show, from a block for each prepared state.
    pub fn calibration_from(
        &self,
        blocks: &[ShotBlock],
    ) -> Result<ReadoutCalibration, CalibrationError> {
        ReadoutCalibration::from_states(self.num_qubits(), self.measurement().twirled, blocks)
    }

    /// The shots of the experiment, of its calibration and of its pilot together.
    pub fn total_shots(&self) -> u64 {
        let calibration = self.mem_shots().saturating_mul(self.calibration_states().len() as u64);
        self.stored_shots().saturating_add(calibration).saturating_add(self.pilot_shots())
    }

    fn calibration_states(&self) -> Vec<Vec<bool>> {
        match self.mitigation {
            Some(_) => ReadoutCalibration::states(self.num_qubits(), self.measurement().twirled),
            None => Vec::new(),
        }
    }
}
