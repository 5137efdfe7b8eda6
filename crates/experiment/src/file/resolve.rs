//! Gives entries their meaning: flags and defaults are applied, files read and limits checked.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use shotbook_circuit::Circuit;
use shotbook_shadows::Observable;

use super::circuit::NamedCircuit;
use super::entry::{Entry, Observables};
use super::{Header, RejectedRun};
use crate::limits::{MAX_TOTAL_GATES, MAX_TOTAL_OBSERVABLES};
use crate::yaml::Placed;
use crate::{
    Backend, Diagnostic, Labels, Limits, Mitigation, Overrides, Plan, PlanError, Run, Slug,
    SlugError, Variant, observables,
};

const DEFAULT_SHADOW_SIZE: u64 = 4096;
/// Not `phase1`, so that a quick trial never takes the slug of a reference dataset.
const DEFAULT_PHASE: &str = "adhoc";

pub(super) struct Resolver<'a> {
    header: &'a Header,
    folder: &'a Path,
    overrides: &'a Overrides,
    limits: &'a Limits,
    // Rejected runs count too, since the totals bound the time as well as the memory.
    gates: usize,
    observables: usize,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        header: &'a Header,
        folder: &'a Path,
        overrides: &'a Overrides,
        limits: &'a Limits,
    ) -> Self {
        Self { header, folder, overrides, limits, gates: 0, observables: 0 }
    }

    pub(super) fn runs(
        mut self,
        entries: &[Entry],
        notes: &mut Vec<String>,
    ) -> Vec<Result<Run, RejectedRun>> {
        let mut runs: Vec<Result<Run, RejectedRun>> = Vec::new();
        for entry in entries {
            notes.extend(self.unused_mem_shots(entry));
            let circuit = entry.circuit.name(&entry.node);
            let slug = match &entry.slug {
                Some(slug) => given_slug(slug),
                None => (circuit.as_ref().map_err(Diagnostic::clone))
                    .and_then(|circuit| self.conventional_slug(entry, circuit)),
            };
            let name = (entry.name.clone())
                .or_else(|| slug.as_ref().ok().map(Slug::to_string))
                .unwrap_or_else(|| format!("run {}", runs.len() + 1));
            let run = slug.clone().and_then(|slug| {
                let run = self.run(entry, &circuit?, &name, slug)?;
                check_slug_is_free(entry, &run, runs.iter().flatten())?;
                Ok(run)
            });
            let slug = slug.ok();
            runs.push(run.map_err(|error| RejectedRun { name, slug, error }));
        }
        runs
    }

    fn run(
        &mut self,
        entry: &Entry,
        named: &NamedCircuit,
        name: &str,
        slug: Slug,
    ) -> Result<Run, Diagnostic> {
        self.check_totals(entry)?;
        let (circuit, parameters) = named.build()?;
        self.gates += circuit.instructions().len();

        let (backend, backend_descriptor) = self.backend(entry)?;
        let plan = self.plan(entry, circuit, backend)?;
        // Before the observables, whose defaults grow with the square of the width.
        (plan.validate(self.limits)).map_err(|error| place(error, entry, named))?;

        let observables = self.observables(entry, named.num_qubits)?;
        self.observables += observables.len();
        self.check_totals(entry)?;

        let mut seen = HashSet::new();
        let tags = self.header.default_tags.iter().chain(&entry.tags);
        let run = Run {
            slug,
            labels: Labels {
                experiment: self.header.experiment.clone(),
                phase: self.phase().to_owned(),
                run_name: name.to_owned(),
                circuit: named.builtin.name().to_owned(),
                parameters,
                backend_descriptor,
                tags: tags.filter(|&tag| seen.insert(tag)).cloned().collect(),
            },
            plan,
            observables,
            estimator: (self.overrides.estimator.or(entry.estimator)).unwrap_or_default(),
        };
        (run.validate(self.limits)).map_err(|error| place(error, entry, named))?;
        Ok(run)
    }

    fn plan(&self, entry: &Entry, circuit: Circuit, backend: Backend) -> Result<Plan, Diagnostic> {
        let mem_shots = self.overrides.mem_shots.or(value(&entry.mem_shots));
        Ok(Plan {
            noise: entry.noise.resolve(circuit.num_qubits(), self.folder)?,
            circuit: Arc::new(circuit),
            scheme: entry.scheme.clone().unwrap_or_default(),
            shadow_size: self.shadow_size(entry),
            random_seed: (self.overrides.seed.or(entry.random_seed)).unwrap_or(Plan::DEFAULT_SEED),
            backend,
            mitigation: match self.variant(entry) {
                Variant::V0 => None,
                Variant::V1 => Some(
                    mem_shots
                        .map_or_else(Mitigation::default, |mem_shots| Mitigation { mem_shots }),
                ),
            },
        })
    }

    fn backend(&self, entry: &Entry) -> Result<(Backend, String), Diagnostic> {
        match (&self.overrides.backend, &entry.backend) {
            (Some(name), _) => Ok((name.parse()?, name.trim().to_owned())),
            (None, Some(name)) => Ok((name.node.keyword(str::parse)?, name.value.clone())),
            (None, None) => Ok((Backend::default(), Backend::default().to_string())),
        }
    }

    fn observables(&self, entry: &Entry, width: usize) -> Result<Vec<Observable>, Diagnostic> {
        let order = entry.pauli_order.unwrap_or_default();
        match &entry.observables {
            Observables::Default => Ok(observables::defaults(width, order)),
            Observables::List(list) => list.resolve(width, order),
            Observables::File(name) => {
                let text = name.text()?;
                let source =
                    name.read_file(self.folder).map_err(
                        |error| match observables::parse_observable(&text, width, order) {
                            Ok(_) => {
                                error.with_help(format!("for one observable, write `[{text}]`"))
                            }
                            Err(_) => error,
                        },
                    )?;
                observables::from_source(source, width, order)
            }
        }
    }

    fn conventional_slug(&self, entry: &Entry, named: &NamedCircuit) -> Result<Slug, Diagnostic> {
        let slug = format!(
            "{}-{}-{}-n{}-s{}",
            Slug::prefix_from(self.phase()),
            named.builtin,
            self.variant(entry),
            named.num_qubits,
            self.shadow_size(entry),
        );
        slug.parse().map_err(|error| {
            let reason = match error {
                SlugError::TooLong(_) => "is too long",
                _ => "has no ASCII letter or digit",
            };
            (self.header.phase.as_ref())
                .map_or(&entry.node, |phase| &phase.node)
                .error(format!("a slug cannot be made from this phase, which {reason}"))
                .with_help("change the phase, or give each run a `reference_slug`")
        })
    }

    fn unused_mem_shots(&self, entry: &Entry) -> Option<String> {
        let shots = entry.mem_shots.as_ref().filter(|shots| shots.value > 0)?;
        let is_unused = self.overrides.variant.is_none() && self.variant(entry) == Variant::V0;
        is_unused.then(|| {
            let place = shots.node.location();
            format!("{place}: `mem_shots` is not used, because only variant `v1` calibrates")
        })
    }

    fn check_totals(&self, entry: &Entry) -> Result<(), Diagnostic> {
        let (limit, what) = if self.gates > MAX_TOTAL_GATES {
            (MAX_TOTAL_GATES, "gates")
        } else if self.observables > MAX_TOTAL_OBSERVABLES {
            (MAX_TOTAL_OBSERVABLES, "observables")
        } else {
            return Ok(());
        };
        Err((entry.node)
            .error(format!("the runs up to here have more than {limit} {what} in all"))
            .with_help("move this run and the later ones to another file"))
    }

    fn phase(&self) -> &str {
        let phase = self.header.phase.as_ref();
        phase.map_or(DEFAULT_PHASE, |phase| &phase.value)
    }

    fn variant(&self, entry: &Entry) -> Variant {
        self.overrides.variant.or(entry.variant).unwrap_or_default()
    }

    fn shadow_size(&self, entry: &Entry) -> u64 {
        let given = self.overrides.shadow_size.or(value(&entry.shadow_size));
        given.unwrap_or(DEFAULT_SHADOW_SIZE)
    }
}

fn value(number: &Option<Placed<u64>>) -> Option<u64> {
    number.as_ref().map(|number| number.value)
}

fn given_slug(slug: &Placed<String>) -> Result<Slug, Diagnostic> {
    (slug.value.parse())
        .map_err(|error: SlugError| slug.node.error(error.to_string()).with_help(error.help()))
}

/// The flags have been checked already, so a value at fault is one from the file.
fn place(error: PlanError, entry: &Entry, named: &NamedCircuit) -> Diagnostic {
    let number = match error {
        PlanError::NoShots | PlanError::TooManyShots(_) => entry.shadow_size.as_ref(),
        PlanError::MemShots(_) => entry.mem_shots.as_ref(),
        PlanError::TooBig { .. } => return named.width_node.place(error),
        _ => None,
    };
    number.map_or(&entry.node, |n| &n.node).place(error)
}

/// Under `--force`, two plans with one slug would each displace the other, on every run of the file.
fn check_slug_is_free<'a>(
    entry: &Entry,
    run: &Run,
    mut earlier: impl Iterator<Item = &'a Run>,
) -> Result<(), Diagnostic> {
    let slug = run.slug.as_str();
    let Some(holder) = earlier.find(|other| other.slug.as_str().eq_ignore_ascii_case(slug)) else {
        return Ok(());
    };
    let differences = run.plan.differences(&holder.plan);
    if differences.is_empty() {
        return Ok(());
    }
    let fields: Vec<&str> = differences.iter().map(|d| d.field).collect();
    let message = format!(
        "an earlier run has the slug `{slug}` too, but differs in `{}`",
        fields.join("`, `")
    );
    Err((entry.slug.as_ref())
        .map_or(&entry.node, |slug| &slug.node)
        .error(message)
        .with_help("give this run a `reference_slug` of its own"))
}
