//! Two parameter sets.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use shotbook_experiment::ParameterSet;
use shotbook_manifest::Bump;

use crate::{Diff, words};

impl Diff {
    /// Points are told by their values, so their order and their spelling do not count.
    pub fn of_parameters(sets: [&ParameterSet; 2]) -> Self {
        let mut diff = Self::default();
        let names = sets.map(|set| BTreeSet::from_iter(set.names.iter().map(|name| &name.value)));
        for name in names[0].difference(&names[1]) {
            diff.push(
                "parameter_removed",
                Bump::Major,
                [Some(name.to_string()), None],
                "circuits that need it no longer get it",
            );
        }
        for name in names[1].difference(&names[0]) {
            diff.push(
                "parameter_added",
                Bump::Minor,
                [None, Some(name.to_string())],
                "every point is a new one",
            );
        }
        if sets.iter().all(|set| set.points.len() == 1) {
            let [old, new] = sets.map(|set| set.values_at(&set.points[0]));
            for (name, value) in
                old.iter().filter(|(name, value)| new.get(*name).is_some_and(|new| new != *value))
            {
                let values = [value, &new[name]].map(|it| Some(it.to_string()));
                diff.push("value_changed", Bump::Minor, values, "another state").subject =
                    Some(name.clone());
            }
        } else if names[0] == names[1] {
            diff.add_points(sets);
        }
        diff.compare("context", Bump::Patch, sets.map(|set| &set.context), "no shot changes");
        diff.unless_identical(sets[0].texts == sets[1].texts)
    }

    fn add_points(&mut self, sets: [&ParameterSet; 2]) {
        let only = |[ours, theirs]: [&ParameterSet; 2]| {
            let others: HashSet<u64> = theirs.points.iter().map(|point| point.key).collect();
            let own = ours.points.iter().filter(|point| !others.contains(&point.key));
            Vec::from_iter(own.map(|point| ours.values_at(point)))
        };
        self.add_unmatched(
            "points_removed",
            &only(sets),
            "their datasets stay, but leave the summary",
        );
        self.add_unmatched("points_added", &only([sets[1], sets[0]]), "only these are drawn");
    }

    /// Takes the points that only the old one of two studies has, and those that only the new one has.
    pub fn add_study_points(&mut self, [old, new]: [&[BTreeMap<String, f64>]; 2]) {
        self.add_unmatched("points_removed", old, "there is nothing to compare them with");
        self.add_unmatched("points_added", new, "there is nothing to compare them with");
    }

    fn add_unmatched(&mut self, kind: &str, points: &[BTreeMap<String, f64>], consequence: &str) {
        let show = |point: &BTreeMap<String, f64>| {
            let values = point.iter().map(|(name, value)| format!("{name}={value}"));
            format!("({})", words::list(values).unwrap_or_default())
        };
        if !points.is_empty() {
            let mut values = [None, None];
            values[usize::from(kind == "points_added")] = words::list(points.iter().map(show));
            self.push(kind, Bump::Minor, values, consequence).subject =
                Some(points.len().to_string());
        }
    }
}
