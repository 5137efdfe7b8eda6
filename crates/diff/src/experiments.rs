//! Two experiments, run by run, and two plans.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use shotbook_experiment::Experiment;
use shotbook_manifest::Bump::{Major, Minor, Patch};
use shotbook_noise::read_noise_for;
use shotbook_plan::{Plan, Run};
use shotbook_shadows::Observable;
use shotbook_text::Diagnostic;

use crate::{Diff, words};

impl Diff {
    /// Runs are paired by their names, and those that are left over in their order.
    /// `same_text` says whether the two files are identical.
    pub fn of_experiments(
        experiments: [&Experiment; 2],
        same_text: bool,
        noise: Option<&str>,
    ) -> Result<Self, Diagnostic> {
        let runs = |side: usize| -> Result<Vec<&Run>, Diagnostic> {
            experiments[side]
                .runs
                .iter()
                .map(|run| run.as_ref().map_err(|rejected| rejected.error.clone()))
                .collect()
        };
        let (old, new, mut diff) = (runs(0)?, runs(1)?, Self::default());
        let mut left = Vec::from_iter(0..old.len());
        let take =
            |run: &&Run| {
                Some(left.remove(
                    left.iter().position(|&k| old[k].labels.run_name == run.labels.run_name)?,
                ))
            };
        let (namesakes, mut left) = (Vec::from_iter(new.iter().map(take)), left.into_iter());
        for (place, namesake) in namesakes.into_iter().enumerate() {
            let name = &new[place].labels.run_name;
            let Some(before) = namesake.or_else(|| left.next()) else {
                diff.push(
                    "run_added",
                    Minor,
                    [None, Some(name.clone())],
                    "it draws shots of its own",
                );
                continue;
            };
            let sweeps =
                [(0, before), (1, place)].map(|(side, k)| experiments[side].sweeps.get(&k));
            let mut part = match sweeps {
                // Their circuits are compared at one and the same point.
                [Some(a), Some(b)] => {
                    let mut part = Self::of_parameters([&a.set, &b.set]);
                    let shared = b
                        .set
                        .points
                        .iter()
                        .find_map(|p| Some((a.set.points.iter().find(|q| q.key == p.key)?, p)));
                    let at = shared.and_then(|(q, p)| Some([a.run_at(q).ok()?, b.run_at(p).ok()?]));
                    part.add_runs(
                        at.as_ref().map_or([old[before], new[place]], <[Run; 2]>::each_ref),
                        noise,
                    )?;
                    part
                }
                _ => {
                    let mut part = Self::default();
                    part.compare(
                        "sweep_points",
                        Major,
                        sweeps.map(|it| it.map_or(0, |it| it.set.points.len())),
                        "all shots are drawn anew",
                    );
                    part.add_runs([old[before], new[place]], noise)?;
                    part
                }
            };
            for change in part.changes.iter_mut().filter(|_| new.len() > 1) {
                change.subject = Some(
                    change.subject.iter().fold(name.clone(), |name, own| format!("{name}, {own}")),
                );
            }
            (diff.bump, diff.equivalent) =
                (diff.bump.max(part.bump), part.equivalent.filter(|_| new.len() == 1));
            diff.changes.extend(part.changes);
            diff.notes.extend(part.notes);
        }
        for k in left {
            diff.push(
                "run_removed",
                Major,
                [Some(old[k].labels.run_name.clone()), None],
                "its dataset is no longer made",
            );
        }
        let circuit_files = |runs: &[&Run]| {
            Vec::from_iter(
                runs.iter()
                    .flat_map(|run| run.authorship.sources.iter().skip(1).map(|file| file.sha256)),
            )
        };
        Ok(diff.unless_identical(same_text && circuit_files(&old) == circuit_files(&new)))
    }

    /// Two plans. Without a name for the `noise`, predictions use their own.
    pub fn of_plans(plans: [&Plan; 2], noise: Option<&str>) -> Result<Self, Diagnostic> {
        let mut diff = Self::default();
        diff.add_plans(plans, noise).map(|()| diff)
    }

    fn add_runs(&mut self, runs: [&Run; 2], noise: Option<&str>) -> Result<(), Diagnostic> {
        let [old, new] = runs.map(|run| &run.labels.parameters);
        for name in BTreeSet::from_iter(old.keys().chain(new.keys()))
            .into_iter()
            .filter(|&name| old.get(name) != new.get(name))
        {
            let values = [old, new].map(|values| values.get(name).map(f64::to_string));
            self.push("parameter", Minor, values, "see the angles").subject = Some(name.clone());
        }
        self.add_plans(runs.map(|run| &run.plan), noise)?;
        for (kind, lists) in [
            ("observables", runs.map(|run| &run.observables)),
            ("hamiltonian", runs.map(|run| &run.hamiltonian)),
        ] {
            let term = |it: &Observable| {
                if it.coefficient == 1.0 {
                    it.pauli.to_string()
                } else {
                    format!("{} {}", it.coefficient, it.pauli)
                }
            };
            let sets = lists.map(|list| BTreeSet::from_iter(list.iter().map(term)));
            if sets[0] != sets[1] {
                self.push(
                    kind,
                    Patch,
                    [0, 1].map(|side| words::list(sets[side].difference(&sets[1 - side]))),
                    "other questions to the shots",
                );
            }
        }
        self.compare(
            "estimator",
            Patch,
            runs.map(|run| run.estimator),
            "other numbers from the same shots",
        );
        self.compare("fit", Patch, runs.map(|run| run.fit), "other numbers from the same shots");
        // A target follows its run's circuit, whose changes are listed already.
        let asked = runs
            .map(|run| Vec::from_iter(run.quantities.iter().map(|it| (it.label(), it.terms()))));
        if asked[0] != asked[1] {
            let names = asked.map(|all| words::list(all.iter().map(|(label, _)| label)));
            self.push("quantities", Patch, names, "other questions to the shots");
        }
        self.compare("tags", Patch, runs.map(|run| run.labels.tags.join(", ")), "no shot changes");
        self.compare(
            "slug",
            Patch,
            runs.map(|run| run.labels.sweep.as_ref().map_or(&run.slug, |it| &it.batch)),
            "another dataset",
        );
        if runs[0].checks != runs[1].checks {
            self.push(
                "claims",
                Patch,
                [None, None],
                "the run is held to other assertions or expected values",
            );
        }
        Ok(())
    }

    fn add_plans(&mut self, plans: [&Plan; 2], noise: Option<&str>) -> Result<(), Diagnostic> {
        for difference in plans[0].differences(plans[1]) {
            let (bump, consequence) = match difference.field {
                "circuit" | "num_qubits" | "point" => continue,
                "shadow_size" => {
                    let ratio = (plans[0].shadow_size as f64 / plans[1].shadow_size as f64).sqrt();
                    (Minor, format!("intervals are about {ratio:.2} times as wide"))
                }
                "zne" => (Minor, "another extrapolation to zero noise".into()),
                "random_seed" => (Minor, "other shots of the same state".into()),
                "initial_state" | "layout" => (Major, "another state".into()),
                "scheme" => (Major, "other measurements".into()),
                "shots_per_setting" => (Minor, "another number of circuits on a device".into()),
                "noise" | "backend" | "engine_options" => (Minor, "the estimates may move".into()),
                _ => (Minor, "another correction of readout error".into()),
            };
            self.push(
                difference.field,
                bump,
                [Some(difference.ours), Some(difference.theirs)],
                consequence,
            );
        }
        let circuits = [plans[0].circuit.circuit()?, plans[1].circuit.circuit()?];
        let model = |side: usize| match noise {
            Some(name) => read_noise_for(name, Path::new(""), circuits[side], &plans[side].layout),
            None => Ok(plans[side].noise.clone()),
        };
        self.add_circuits(circuits, &Some([model(0)?, model(1)?]), &BTreeMap::new());
        Ok(())
    }
}
