//! Huang, Kueng and Preskill's rule (arXiv 2103.07510).
//!
//! Qubit by qubit it takes the basis that minimises the sum over the terms of exp(-V / w), where
//! V = eta N / 2 - ln(1 - nu 3^-r). N counts a term's shots so far and r its open qubits, and the
//! logarithm is dropped once the setting conflicts with the term.

use libm::{exp, log1p, pow};

use super::{Setting, Term};
use crate::Basis;

const ETA: f64 = 0.9;

pub(super) fn plan(width: usize, terms: &[Term], rows: usize) -> Vec<Setting> {
    let mut on_qubit = vec![Vec::new(); width];
    for (index, term) in terms.iter().enumerate() {
        term.factors.iter().for_each(|&(qubit, basis)| on_qubit[qubit].push((index, basis)));
    }
    let nu = 1.0 - exp(-ETA / 2.0);
    let logs: Vec<_> = (0..=width).map(|open| log1p(-nu * pow(3.0, -(open as f64)))).collect();
    let mut shots = vec![0.0; terms.len()];
    let next = |_| {
        // `None` after a conflict.
        let mut open: Vec<_> = terms.iter().map(|term| Some(term.factors.len())).collect();
        let choose = |touching: &Vec<(usize, Basis)>| {
            let alive = || touching.iter().filter_map(|&(k, basis)| Some((k, basis, open[k]?)));
            let exponent = |k: usize| -ETA / 2.0 * shots[k] / terms[k].weight;
            // A common factor changes no choice, and without it every cost soon underflows.
            let largest = alive().map(|(k, ..)| exponent(k)).fold(f64::MIN, f64::max);
            let mut savings = [0.0; 3];
            for (k, basis, open) in alive() {
                let saved = -libm::expm1(logs[open - 1] / terms[k].weight);
                savings[basis as usize] += exp(exponent(k) - largest) * saved;
            }
            let saving = |basis: &Basis| -> f64 { savings[*basis as usize] };
            let best = Basis::ALL.into_iter().max_by(|a, b| saving(a).total_cmp(&saving(b)));
            for &(k, basis) in touching {
                open[k] = open[k].filter(|_| Some(basis) == best).map(|open| open - 1);
            }
            best.expect("there are three bases")
        };
        let setting = Setting::of(&Vec::from_iter(on_qubit.iter().map(choose)));
        shots.iter_mut().zip(open).for_each(|(shots, open)| *shots += f64::from(open.is_some()));
        setting
    };
    (0..rows).map(next).collect()
}
