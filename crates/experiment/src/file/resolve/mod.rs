//! Gives entries their meaning: flags and defaults are applied, files read and limits checked.

mod append;
mod questions;
mod slug;

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use shotbook_names::{Slug, escaped, quoted};
use shotbook_noise::{Noise, Subject};
use shotbook_plan::{Backend, Limits, Plan, PlanError, Run, Scheme};
use shotbook_sim::NoiseModel;
use shotbook_text::yaml::Placed;
use shotbook_text::{Diagnostic, Origin};

use self::slug::{check_slug_is_free, given_slug};
use super::entry::{Entry, RandomSeed};
use super::sampling::{Amount, Sampling};
use super::sets::Sets;
use super::{Experiment, Header, RejectedRun};
use crate::limits::MAX_TOTAL_OBSERVABLES;
use crate::preparation::{Loader, Maker, NamedCircuit, Preparation, unknown_parameter};
use crate::sweep::{BATCH_CHARS, Setting, key_of};
use crate::{Overrides, RunTemplate, Sweep};

/// Not `phase1`, so that a quick trial never takes the slug of a reference dataset.
const DEFAULT_PHASE: &str = "adhoc";

pub(super) struct Resolver<'a> {
    header: &'a Header,
    folder: &'a Path,
    overrides: &'a Overrides,
    limits: &'a Limits,
    loader: Loader<'a>,
    notes: Vec<String>,
    /// The parameters that the circuits have, as long as every circuit could be read.
    parameters: Option<BTreeSet<String>>,
    // Rejected runs count too, since the total bounds the time as well as the memory.
    observables: usize,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        header: &'a Header,
        folder: &'a Path,
        overrides: &'a Overrides,
        limits: &'a Limits,
    ) -> Self {
        Self {
            header,
            folder,
            overrides,
            limits,
            loader: Loader::new(folder, &overrides.parameters),
            notes: Vec::new(),
            parameters: Some(BTreeSet::new()),
            observables: 0,
        }
    }

    pub(super) fn experiment(
        mut self,
        entries: &[Entry],
        notes: Vec<String>,
    ) -> Result<Experiment, Diagnostic> {
        if self.overrides.slug.is_some() && entries.len() > 1 {
            let error = Diagnostic::new("one slug cannot name several runs");
            return Err(
                Origin::Flag("--slug").blame(error.with_help("give each run a `reference_slug`"))
            );
        }
        self.notes = notes;
        let mut made = Experiment::default();
        let mut unused: BTreeSet<&String> = self.overrides.parameters.keys().collect();
        for entry in entries {
            let sampling = Sampling::of(entry, self.overrides);
            self.notes.extend_from_slice(&sampling.notes);
            let loaded = self.preparation(entry);
            if let Ok((Preparation { circuit, .. }, _)) = &loaded {
                unused.retain(|name| !circuit.has_parameter(name));
            }
            let slug = match (&self.overrides.slug, &entry.slug) {
                (Some(slug), _) => Ok(slug.clone()),
                (None, Some(slug)) => given_slug(slug),
                (None, None) => (loaded.as_ref().map_err(Diagnostic::clone)).and_then(|loaded| {
                    self.conventional_slug(entry, &sampling, &loaded.0.circuit, &loaded.1)
                }),
            };
            let name = (entry.name.clone())
                .or_else(|| slug.as_ref().ok().map(Slug::to_string))
                .unwrap_or_else(|| format!("run {}", made.runs.len() + 1));
            let run = slug.clone().and_then(|slug| {
                let (loaded, mut sets) = loaded?;
                let mut run = self.run(entry, &sampling, &loaded, &name, slug)?;
                let circuit = loaded
                    .circuit
                    .release
                    .iter()
                    .map(|it| (self.folder.join(&loaded.circuit.name), it.clone()));
                sets.releases.splice(..0, circuit);
                run.labels.releases = sets.releases.iter().map(|(_, it)| it.id.clone()).collect();
                run.labels.is_slug_made_up = self.overrides.slug.is_none() && entry.slug.is_none();
                run = self.append(entry, run)?;
                let sweep =
                    sets.sweep.map(|set| self.sweep(entry, &sampling, &run, set, &loaded.circuit));
                let mut sweep = sweep.transpose()?;
                let first =
                    |sweep: &Sweep| sweep.run_at(&sweep.set.points[0]).map_err(|it| it.error);
                let is_made_up = run.labels.is_slug_made_up;
                run = sweep.as_ref().map_or(Ok(run), first)?;
                if let Err(taken) = check_slug_is_free(entry, &run, made.runs.iter().flatten()) {
                    match &mut sweep {
                        _ if !is_made_up => return Err(taken),
                        Some(sweep) => {
                            *sweep = sweep.with_suffix();
                            run = first(sweep)?;
                        }
                        None => {
                            (run.slug, run.labels.is_slug_made_up) = (run.suffixed_slug(), false)
                        }
                    }
                }
                made.sweeps.extend(sweep.map(|sweep| (made.runs.len(), sweep)));
                sets.releases.retain(|new| !made.releases.contains(new));
                made.releases.extend(sets.releases);
                Ok(run)
            });
            let slug = slug.ok();
            if entry.random_seed.is_none() {
                made.unseeded.push(
                    entry
                        .origin
                        .error("this run has no seed")
                        .with_help("add `random_seed: 42`, which is the default"),
                );
            }
            made.runs.push(run.map_err(|error| RejectedRun { name, slug, error }));
        }
        if let (Some(name), Some(known)) = (unused.first(), self.parameters) {
            let message = format!("no run has a parameter {}", quoted(name));
            let error = unknown_parameter(message, name, &Vec::from_iter(known));
            return Err(Origin::Flag("--param").blame(error));
        }
        // Runs that share a file would each repeat what there is to say about it.
        let mut seen = HashSet::new();
        self.notes.retain(|note| seen.insert(note.clone()));
        Ok(Experiment { notes: self.notes, metadata: self.header.metadata.clone(), ..made })
    }

    pub(super) fn template(mut self, entry: &Entry) -> Result<RunTemplate, Diagnostic> {
        let sampling = Sampling::of(entry, self.overrides);
        self.notes.extend_from_slice(&sampling.notes);
        let (loaded, sets) = self.preparation(entry)?;
        if sets.sweep.is_some() {
            return Err(entry.origin.error("a loop gives the values itself, so it has no `sweep`"));
        }
        let slug = self.conventional_slug(entry, &sampling, &loaded.circuit, &sets)?;
        let name = entry.name.clone().unwrap_or_else(|| slug.to_string());
        Ok(RunTemplate {
            first: self.run(entry, &sampling, &loaded, &name, slug)?,
            backend: self.backend(entry)?.0,
            engine_options: entry.engine_options.clone(),
            noise: self.noise(entry, &loaded.circuit)?.model,
            maker: loaded.circuit.maker,
            limits: *self.limits,
            notes: self.notes,
        })
    }

    fn sweep(
        &self,
        entry: &Entry,
        sampling: &Sampling,
        run: &Run,
        mut set: crate::ParameterSet,
        circuit: &NamedCircuit,
    ) -> Result<Sweep, Diagnostic> {
        let maker =
            circuit.maker.clone().ok_or_else(|| entry.origin.error("a sweep needs a `circuit`"))?;
        if run.slug.as_str().len() > BATCH_CHARS {
            let error = origin_of(entry.slug.as_ref(), entry)
                .error(format!("a sweep's slug has at most {BATCH_CHARS} characters"));
            return Err(error.with_help("give it a shorter `reference_slug`"));
        }
        if let Maker::File(file) = &maker {
            set.adopt_names(file);
        }
        let mut settings = Vec::new();
        for (place, name) in set.names.iter().enumerate() {
            let setting =
                Setting::named(&name.value).filter(|_| !circuit.has_parameter(&name.value));
            if let Some(setting) = setting {
                if settings.contains(&Some(setting)) {
                    return Err(name
                        .node
                        .error("the sweep has this under another name already")
                        .with_help("keep one of them"));
                }
                let values = set.points.iter().map(|point| point.values[place]);
                setting
                    .check(&name.value, values, run, self.overrides)
                    .map_err(|it| name.node.place(it))?;
            }
            settings.push(setting);
        }
        Ok(Sweep {
            set,
            settings,
            shots_per_setting: sampling.shots_per_setting,
            template: run.clone(),
            maker,
            backend: self.backend(entry)?.0,
            engine_options: self.overrides.engine_options.or(&entry.engine_options),
            noise: self.noise(entry, circuit)?.model,
            limits: *self.limits,
        })
    }

    fn preparation(&mut self, entry: &Entry) -> Result<(Preparation, Sets), Diagnostic> {
        let loaded = (self.check_total(entry))
            .and_then(|()| Sets::read(entry, self.folder, &self.overrides.parameters))
            .and_then(|sets| Ok((self.loader.load(&sets.request, &entry.origin)?, sets)));
        match (&loaded, &mut self.parameters) {
            (Ok((loaded, _)), Some(known)) => {
                known.extend(loaded.circuit.parameters.keys().cloned())
            }
            _ => self.parameters = None,
        }
        loaded
    }

    fn run(
        &mut self,
        entry: &Entry,
        sampling: &Sampling,
        loaded: &Preparation,
        name: &str,
        slug: Slug,
    ) -> Result<Run, Diagnostic> {
        let (circuit, placed) = (&loaded.circuit, |error| place(error, entry, loaded));
        self.notes.extend_from_slice(&circuit.notes);
        let (backend, backend_descriptor) = self.backend(entry)?;
        // Before the observables, whose defaults grow with the square of the width.
        let noise = self.noise(entry, circuit)?;
        self.notes.extend(noise.notes);
        // A device brings its own noise, and the model only predicts it.
        let (simulated, predicted) = match backend {
            Backend::Device(_) => (NoiseModel::default(), noise.model),
            _ => (noise.model, NoiseModel::default()),
        };
        let (shadow_size, precision) = match &sampling.amount {
            Amount::Shots(shots) => (*shots, None),
            Amount::Precision(reach) => (sampling.shots_per_setting.get(), Some(reach)),
        };
        let mut plan = Plan::new(circuit.program.clone(), shadow_size);
        plan.initial_state = loaded.initial_state.clone();
        plan.noise = simulated;
        plan.scheme = sampling.scheme.clone();
        plan.shots_per_setting = sampling.shots_per_setting;
        let seed = match (self.overrides.seed, self.overrides.seed_from_plan) {
            (Some(seed), _) => Some(RandomSeed::Given(seed)),
            (None, true) => Some(RandomSeed::FromPlan),
            (None, false) => entry.random_seed,
        };
        if let Some(RandomSeed::Given(seed)) = seed {
            plan.random_seed = seed;
        }
        plan.backend = backend;
        plan.engine_options = self.overrides.engine_options.or(&entry.engine_options);
        plan.layout = circuit.physical_qubits.clone();
        plan.zne = sampling.zne.clone();
        if let Some(method) = &sampling.mitigation {
            plan.mitigate(method, sampling.mem_shots);
        }
        let plan = plan.settle(self.limits).map_err(placed)?;
        if let Err(error) = plan.check_delays() {
            let cause = entry.origin.blame(error).in_one_line();
            self.notes.push(format!("{cause}, so no new shots can be drawn"));
        }
        if plan.zne.is_some() && plan.device().is_none() && plan.noise.gates().is_none() {
            self.notes
                .push(format!("{name}: its gates have no noise, so `zne` only adds to the error"));
        }
        if plan.scheme != Scheme::Counts
            && circuit.program.has_final_measurements().map_err(placed)?
        {
            self.notes.push(format!(
                "{}: final measurements are dropped, since shadows measure in random bases; \
                 `scheme: counts` (--scheme counts) keeps them",
                escaped(&circuit.name)
            ));
        }

        let (width, order) = (plan.num_qubits(), entry.pauli_order.unwrap_or_default());
        let mut observables = self.observables(entry, width)?;
        let hamiltonian = self.terms(entry, &entry.hamiltonian, width)?;
        let quantities = self.quantities(entry, &plan)?;
        let mut checks =
            entry.claims.resolve(&mut observables, !hamiltonian.is_empty(), width, order)?;
        checks.noise = predicted;
        let mut authorship = self.header.authorship.clone();
        authorship.sources.extend(circuit.file.clone());
        self.observables += observables.len() + hamiltonian.len();
        self.observables += quantities.iter().map(|it| it.terms().len()).sum::<usize>();
        self.check_total(entry)?;

        let mut seen = HashSet::new();
        let tags = self.header.default_tags.iter().chain(&entry.tags);
        let mut run = Run::new(slug, plan);
        run.labels.experiment = self.header.experiment.clone();
        run.labels.phase = self.phase().to_owned();
        run.labels.run_name = name.to_owned();
        run.labels.circuit = circuit.name.clone();
        run.labels.parameters = circuit.parameters.clone();
        run.labels.physical_qubits = circuit.physical_qubits.clone();
        run.labels.noise = noise.source;
        run.labels.backend_descriptor = backend_descriptor;
        run.labels.precision = precision.map(|reach| reach.value);
        run.labels.tags = tags.filter(|&tag| seen.insert(tag)).cloned().collect();
        run.observables = observables;
        run.hamiltonian = hamiltonian;
        run.quantities = quantities;
        run.fit = self.overrides.fit.filter(|_| run.plan.zne.is_some()).unwrap_or(entry.fit);
        run.estimator = self.overrides.estimator.or(entry.estimator).unwrap_or_default();
        if self.overrides.fit.is_some() && run.plan.zne.is_none() {
            self.notes.push(format!("{}: --fit does nothing without `zne`", run.labels.run_name));
        }
        run.tailoring = sampling.tailoring;
        run.checks = checks;
        run.authorship = authorship;
        if let Some(reach) = precision {
            let how = run.choose_shots(reach.value).map_err(|e| reach.origin.blame(e))?;
            self.notes.push(format!("{name}: {how}"));
        }
        let mut run = run.settle(self.limits).map_err(placed)?;
        if let Some(RandomSeed::FromPlan) = seed {
            run.plan.random_seed = key_of(run.plan.digest());
        }
        Ok(run)
    }

    fn noise(&self, entry: &Entry, named: &NamedCircuit) -> Result<Noise, Diagnostic> {
        let subject =
            Subject { circuit: named.program.circuit()?, physical_qubits: &named.physical_qubits };
        match &self.overrides.noise {
            Some(name) => Noise::named(name, &Origin::Flag("--noise"), subject, Path::new("")),
            None => entry.noise.resolve(subject, self.folder),
        }
    }

    fn backend(&self, entry: &Entry) -> Result<(Backend, String), Diagnostic> {
        match (&self.overrides.backend, &entry.backend) {
            (Some(name), _) => Ok((name.parse()?, name.trim().to_owned())),
            (None, Some(name)) => Ok((name.node.keyword(str::parse)?, name.value.clone())),
            (None, None) => Ok((Backend::default(), Backend::default().to_string())),
        }
    }

    fn check_total(&self, entry: &Entry) -> Result<(), Diagnostic> {
        if self.observables <= MAX_TOTAL_OBSERVABLES {
            return Ok(());
        }
        let limit = MAX_TOTAL_OBSERVABLES;
        Err((entry.origin)
            .error(format!("the runs up to here have more than {limit} observables in all"))
            .with_help("move this run and the later ones to another file"))
    }

    fn phase(&self) -> &str {
        let phase = self.header.phase.as_ref();
        phase.map_or(DEFAULT_PHASE, |phase| &phase.value)
    }
}

/// The flags have been checked already, so a value at fault is one from the file.
fn place(error: PlanError, entry: &Entry, loaded: &Preparation) -> Diagnostic {
    let number = match error {
        PlanError::NoShots | PlanError::TooManyShots(_) | PlanError::DeviceShots(_) => {
            entry.shadow_size.as_ref()
        }
        PlanError::MemShots(_) | PlanError::TwirledSize { .. } => entry.mem_shots.as_ref(),
        PlanError::TooBig { .. } => return loaded.width_origin.blame(error),
        _ => None,
    };
    origin_of(number, entry).blame(error)
}

/// The place of a value, or that of its run if it was left out.
fn origin_of<T>(value: Option<&Placed<T>>, entry: &Entry) -> Origin {
    value.map_or_else(|| entry.origin.clone(), |value| Origin::File(value.node.clone()))
}
