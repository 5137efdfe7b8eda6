//! The values of observables and of an energy, from those of their Pauli strings.

use shotbook_shadows::{EnergyTally, Observable, PauliString, Wanted};
use shotbook_sim::{Accuracy, EngineOptions, Expectation, Method};

/// The value of an observable or an energy, coefficients included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Computed {
    /// The observable as the user wrote it.
    pub observable: String,
    /// The factor in front of it.
    pub coefficient: f64,
    /// The value.
    pub value: f64,
    /// Each method that had a part in it.
    pub methods: Vec<Method>,
    /// How far off it may be.
    pub error: f64,
    /// Whether that is known or estimated.
    pub accuracy: Accuracy,
    /// Whether the tolerance was reached.
    pub converged: bool,
}

/// Each string with the tolerance that keeps every result within `tolerance`. Without one, a string
/// may be off only by rounding.
pub fn strings_of(wanted: Wanted, tolerance: Option<f64>) -> Vec<(PauliString, f64)> {
    let share =
        |weight: f64| tolerance.map_or(EngineOptions::ROUNDING, |it| (it / weight).min(1.0));
    let of_terms = share(Observable::varying_weight(wanted.hamiltonian));
    let observables =
        wanted.observables.iter().map(|it| (it.pauli.clone(), share(it.coefficient.abs())));
    observables
        .chain(wanted.hamiltonian.iter().map(|term| (term.pauli.clone(), of_terms)))
        .collect()
}

/// One for each observable and then the energy, from the values of [`strings_of`]. It is `None` where
/// one of those is.
pub fn combine(wanted: Wanted, found: &[Option<Expectation>]) -> Vec<Option<Computed>> {
    let (own, of_terms) = found.split_at(wanted.observables.len());
    let single = |(it, found): (&Observable, _)| {
        sum(&it.label, it.coefficient, std::slice::from_ref(it), std::slice::from_ref(found))
    };
    let energy =
        (!of_terms.is_empty()).then(|| sum(EnergyTally::LABEL, 1.0, wanted.hamiltonian, of_terms));
    wanted.observables.iter().zip(own).map(single).chain(energy).collect()
}

fn sum(
    label: &str,
    coefficient: f64,
    terms: &[Observable],
    found: &[Option<Expectation>],
) -> Option<Computed> {
    let mut total = Computed {
        observable: label.into(),
        coefficient,
        value: 0.0,
        methods: Vec::new(),
        error: 0.0,
        accuracy: Accuracy::Bound,
        converged: true,
    };
    for (term, found) in terms.iter().zip(found) {
        let found = found.as_ref()?;
        total.value += term.coefficient * found.value;
        if term.pauli.weight() > 0 {
            total.error += term.coefficient.abs() * found.error;
        }
        total.accuracy = total.accuracy.max(found.accuracy);
        total.converged &= found.converged;
        if !total.methods.contains(&found.method) {
            total.methods.push(found.method);
        }
    }
    Some(total)
}

impl Computed {
    /// Its methods, with a `+` between several.
    pub fn method(&self) -> String {
        Vec::from_iter(self.methods.iter().map(|method| method.name())).join("+")
    }

    /// The values that it does not rule out. An error that is only estimated counts three times.
    pub fn interval(&self) -> [f64; 2] {
        let reach = self.error * if self.accuracy == Accuracy::Bound { 1.0 } else { 3.0 };
        [self.value - reach, self.value + reach]
    }
}
