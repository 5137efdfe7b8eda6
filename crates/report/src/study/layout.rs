//! Which of a study's parameters go along the axis, into the legend, and over the panels.

use std::collections::{BTreeMap, BTreeSet};

use shotbook_manifest::Curve;

use crate::words::number;

/// Parameters that change together, as those of a `zip` do, or one alone.
pub(super) struct Dimension<'a> {
    pub names: Vec<&'a str>,
    /// For each point, which of the dimension's values it has. They rise with the first parameter.
    pub levels: Vec<usize>,
    /// How many different values it has.
    pub size: usize,
}

/// The varied parameters. The dimension with the most values is first, and so on, but seeds are last.
pub(super) fn dimensions(curve: &Curve) -> Vec<Dimension<'_>> {
    let stray = BTreeSet::from_iter(
        curve.points.iter().flat_map(|it| it.0.keys()).filter(|it| !curve.parameters.contains(it)),
    );
    let mut found: Vec<Dimension> = Vec::new();
    for name in curve.parameters.iter().chain(stray) {
        let values = Vec::from_iter(
            curve.points.iter().map(|it| it.0.get(name).copied().unwrap_or(f64::NAN)),
        );
        let mut different = values.clone();
        different.sort_by(f64::total_cmp);
        different.dedup_by(|a, b| a.total_cmp(b).is_eq());
        let level = |value: &f64| different.partition_point(|it| it.total_cmp(value).is_lt());
        let own = Dimension {
            names: vec![name],
            levels: values.iter().map(level).collect(),
            size: different.len(),
        };
        match found.iter_mut().find(|other| other.goes_with(&own)) {
            Some(other) => other.names.push(name),
            None => found.extend((own.size > 1).then_some(own)),
        }
    }
    found.sort_by_key(|it| (it.is_seed(), std::cmp::Reverse(it.size)));
    found
}

/// The places of `points`, parted by their values in these dimensions.
pub(super) fn parted(points: &[usize], by: &[Dimension]) -> Vec<Vec<usize>> {
    let mut parts = BTreeMap::<Vec<usize>, Vec<usize>>::new();
    for &point in points {
        parts.entry(by.iter().map(|it| it.levels[point]).collect()).or_default().push(point);
    }
    parts.into_values().collect()
}

/// A point's values in these dimensions, as in `h = 0.5, J = 1`.
pub(super) fn title(curve: &Curve, point: usize, of: &[Dimension]) -> String {
    let value =
        |name: &&str| Some(format!("{name} = {}", number(*curve.points[point].0.get(*name)?)));
    Vec::from_iter(of.iter().flat_map(|it| &it.names).filter_map(value)).join(", ")
}

impl Dimension<'_> {
    /// Whether it only repeats the experiment.
    pub(super) fn is_seed(&self) -> bool {
        matches!(self.names[..], ["seed" | "random_seed"])
    }

    /// Whether either's value tells the other's.
    fn goes_with(&self, other: &Self) -> bool {
        self.size == other.size
            && BTreeSet::from_iter(self.levels.iter().zip(&other.levels)).len() == self.size
    }

    /// Whether a line along its first parameter is smooth in the others too.
    pub(super) fn is_monotone(&self, curve: &Curve) -> bool {
        self.names.iter().all(|&name| {
            let by_level = BTreeMap::from_iter(
                self.levels.iter().zip(&curve.points).map(|(level, it)| (level, it.0.get(name))),
            );
            by_level.values().is_sorted() || by_level.values().rev().is_sorted()
        })
    }
}
