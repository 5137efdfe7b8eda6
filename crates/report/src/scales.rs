//! Which estimates can share an axis. An energy beside Pauli strings would flatten them.

use shotbook_shadows::{Estimate, Target};

pub(crate) const EXPECTATION: &str = "expectation value";
pub(crate) const ENTROPY: &str = "Rényi-2 entropy (bits)";

/// Estimates that are measured in one unit.
pub(crate) struct Scale {
    /// The name of their axis.
    pub title: String,
    /// Their places among all.
    pub places: Vec<usize>,
}

/// The first few scales, each sum first and on its own.
pub(crate) fn scales(estimates: &[Estimate], most: usize) -> Vec<Scale> {
    let mut scales: Vec<Scale> = Vec::new();
    for place in shotbook_manifest::Analysis::leading(estimates, estimates.len()) {
        let title = title(&estimates[place]);
        match scales.iter_mut().find(|scale| scale.title == title) {
            Some(scale) => scale.places.push(place),
            None => scales.push(Scale { title: title.into(), places: vec![place] }),
        }
    }
    scales.truncate(most);
    scales
}

fn title(estimate: &Estimate) -> &str {
    match estimate.observable.split(' ').next() {
        Some("entropy") => ENTROPY,
        Some(Target::LABEL) => Target::LABEL,
        _ if estimate.terms.is_some() => &estimate.observable,
        _ => EXPECTATION,
    }
}
