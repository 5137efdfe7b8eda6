//! Two parameter sets.

use std::collections::{BTreeSet, HashSet};

use shotbook_experiment::{ParameterSet, Point};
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
        for (side, kind, consequence) in [
            (0, "points_removed", "their datasets stay, but leave the summary"),
            (1, "points_added", "only these are drawn"),
        ] {
            let others: HashSet<u64> =
                sets[1 - side].points.iter().map(|point| point.key).collect();
            let only = Vec::from_iter(
                sets[side].points.iter().filter(|point| !others.contains(&point.key)),
            );
            let show = |point: &&Point| {
                let values = sets[side]
                    .values_at(point)
                    .into_iter()
                    .map(|(name, value)| format!("{name}={value}"));
                format!("({})", words::list(values).unwrap_or_default())
            };
            if !only.is_empty() {
                let mut values = [None, None];
                values[side] = words::list(only.iter().map(show));
                self.push(kind, Bump::Minor, values, consequence).subject =
                    Some(only.len().to_string());
            }
        }
    }
}
