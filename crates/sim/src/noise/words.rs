//! A noise model in a few words.

use super::{GateNoise, NoiseModel, Rates};

impl NoiseModel {
    /// Each kind of error that it has, with the range of its rates.
    pub fn parts(&self) -> Vec<String> {
        let flips = self.readout.iter().flat_map(|error| [error.flip_0_to_1, error.flip_1_to_0]);
        let joint = self.joint_flips.iter().map(|flip| flip.chance.get());
        let GateNoise {
            depolarizing, pauli, amplitude_damping, phase_damping, thermal, idle, ..
        } = &self.gates;
        let named = self.gates.named.iter();
        let named = named.flat_map(|it| it.pauli.values().chain(&it.amplitude_damping)).copied();
        let ranges = [
            ("depolarizing", range(depolarizing.all())),
            ("Pauli errors", range(pauli.values().flat_map(Rates::all))),
            ("amplitude damping", range(amplitude_damping.all())),
            ("phase damping", range(phase_damping.all())),
            ("errors of named gates", range(named)),
            ("readout error", range(flips.map(|chance| chance.get()))),
            ("correlated readout error", range(joint)),
        ];
        let mut parts = Vec::from_iter(
            ranges.into_iter().filter_map(|(name, range)| Some(format!("{name} {}", range?))),
        );
        if let Some(thermal) = thermal {
            let microseconds =
                |times: &[f64]| range(times.iter().map(|time| time * 1e6)).unwrap_or_default();
            let during = match idle.as_ref().map(|idle| idle.schedule) {
                None => "gates".to_owned(),
                Some(None) => "gates and delays".to_owned(),
                Some(Some(schedule)) => {
                    format!("gates and the waits of an {} schedule", schedule.name())
                }
            };
            let (t1, t2) = (microseconds(&thermal.t1_seconds), microseconds(&thermal.t2_seconds));
            parts.push(format!("relaxation during {during} with T1 {t1} µs and T2 {t2} µs"));
        }
        parts
    }
}

impl Rates {
    fn all(&self) -> impl Iterator<Item = f64> {
        let listed = self.pairs.iter().map(|(_, rate)| *rate);
        self.one_qubit.iter().copied().chain(listed).chain([self.two_qubit])
    }
}

/// The least and the most of the values above 0, to three digits.
fn range(values: impl Iterator<Item = f64>) -> Option<String> {
    let values = Vec::from_iter(values.filter(|&value| value > 0.0));
    let end = |pick: fn(f64, f64) -> f64| {
        format!("{:.2e}", values.iter().copied().reduce(pick)?).parse::<f64>().ok()
    };
    let (least, most) = (end(f64::min)?, end(f64::max)?);
    Some(if least == most { least.to_string() } else { format!("{least} to {most}") })
}
