//! Direct measurement of groups of terms that agree on every qubit.
//!
//! Terms join the first group that admits them, largest first. Every group then gets one shot, and
//! the rest are shared in proportion to the root of its summed squared coefficients.

use super::{Setting, Term};

struct Group {
    setting: Setting,
    squares: f64,
    shots: f64,
}

pub(super) fn plan(width: usize, mut terms: Vec<Term>, rows: usize) -> Vec<Setting> {
    terms.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let empty = || Group { setting: Setting::open(width), squares: 0.0, shots: 0.0 };
    let mut groups = vec![empty()];
    for term in &terms {
        let square = term.weight * term.weight;
        if let Some(group) =
            groups.iter_mut().find_map(|g| g.setting.admit(&term.masks).then_some(g))
        {
            group.squares += square;
        } else if groups.len() < rows {
            let mut group = Group { squares: square, ..empty() };
            group.setting.admit(&term.masks);
            groups.push(group);
        }
    }
    let gain = |group: &Group| match group.shots {
        0.0 => f64::INFINITY,
        shots => group.squares / (shots * (shots + 1.0)),
    };
    let next = |_| {
        let group = groups.iter_mut().min_by(|a, b| gain(b).total_cmp(&gain(a)))?;
        group.shots += 1.0;
        Some(group.setting.clone())
    };
    (0..rows).filter_map(next).collect()
}
