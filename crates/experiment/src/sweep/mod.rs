//! A run at many points. Each point is a run and a dataset of its own, and together they are a study.

mod axes;
mod set;
mod setting;
mod table;

use std::collections::BTreeMap;
use std::num::NonZeroU64;

use shotbook_circuit::Circuit;
use shotbook_names::{Digest, Slug};
use shotbook_plan::{Backend, Limits, Plan, Quantity, Run, SweepPoint, TargetState};
use shotbook_shadows::Target;
use shotbook_sim::{EngineOptions, NoiseModel};
use shotbook_text::keyword;

use crate::RejectedRun;
use crate::preparation::Maker;
pub use set::{ParameterSet, Point};
pub(crate) use setting::Setting;

/// The most characters of a batch's ID, which leaves room for a point's key in its slug.
pub(crate) const BATCH_CHARS: usize = Slug::MAX_LEN - 13;

/// A run that has a `sweep`. Its points are made one at a time, so that many take little memory.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The points.
    pub set: ParameterSet,
    /// The run at its first point, under the batch's slug.
    pub(crate) template: Run,
    pub(crate) maker: Maker,
    /// As it was asked for: the engine that suits one point may not suit the next.
    pub(crate) backend: Backend,
    /// Likewise, since settling keeps only those of one engine.
    pub(crate) engine_options: EngineOptions,
    /// Likewise, since settling leaves out how qubits wait if at that point none does.
    pub(crate) noise: NoiseModel,
    /// Likewise, since settling cuts it to the number of shots.
    pub(crate) shots_per_setting: NonZeroU64,
    /// For each of the set's names, what it sets, unless that is a parameter of the circuit.
    pub(crate) settings: Vec<Option<Setting>>,
    pub(crate) limits: Limits,
}

impl Sweep {
    /// The ID of the batch, with which the slug of each point begins.
    pub fn batch(&self) -> &Slug {
        &self.template.slug
    }

    /// Whether its name was made up, and so may get a suffix if another sweep has it.
    pub fn is_name_made_up(&self) -> bool {
        self.template.labels.is_slug_made_up
    }

    /// The sweep under a name of its own. That follows from all but its points, so that it can grow.
    #[must_use]
    pub fn with_suffix(&self) -> Self {
        let (mut plan, mut fixed) =
            (self.template.plan.clone(), self.template.labels.parameters.clone());
        plan.circuit = Circuit::new(plan.num_qubits()).expect("a circuit has this width").into();
        (plan.backend, plan.noise) = (self.backend.clone(), self.noise.clone());
        plan.engine_options = self.engine_options.clone();
        self.set.names.iter().for_each(|name| _ = fixed.remove(&self.parameter(&name.value)));
        let text = match &self.maker {
            Maker::Builtin(family) => family.name(),
            Maker::File(file) => file.text(),
        };
        let hash = Digest::of_json(&(plan.digest(), fixed, text)).hex();

        let mut sweep = self.clone();
        let name = format!("{:.*}-{hash:.6}", BATCH_CHARS - 7, self.batch().as_str());
        sweep.template.slug = name.parse().expect("it is made of a slug");
        sweep.template.labels.is_slug_made_up = false;
        sweep
    }

    /// The slug of the run at one of its points.
    pub fn slug_at(&self, point: &Point) -> Slug {
        point_slug(self.batch(), point.key)
    }

    /// The run at one of its points.
    pub fn run_at(&self, point: &Point) -> Result<Run, Box<RejectedRun>> {
        let (mut run, values) = (self.template.clone(), self.set.values_at(point));
        run.slug = self.slug_at(point);
        run.labels.is_slug_made_up = false;
        run.plan.shots_per_setting = self.shots_per_setting;
        let mut place = SweepPoint::new(self.batch().clone(), values);
        place.context = self.set.context.clone();
        place.cells = point.context.clone();
        run.labels.sweep = Some(place);
        (run.plan.point, run.plan.backend) = (point.key, self.backend.clone());
        run.plan.engine_options = self.engine_options.clone();
        let noise =
            if run.plan.device().is_some() { &mut run.checks.noise } else { &mut run.plan.noise };
        noise.clone_from(&self.noise);
        let (name, slug) = (run.labels.run_name.clone(), Some(run.slug.clone()));
        let change = |run: &mut Run| {
            for ((name, setting), &value) in
                self.set.names.iter().zip(&self.settings).zip(&point.values)
            {
                match setting {
                    Some(setting) => setting.apply(value, run)?,
                    None => _ = run.labels.parameters.insert(self.parameter(&name.value), value),
                }
            }
            run.plan.circuit = self.maker.make(run.plan.num_qubits(), &run.labels.parameters)?;
            for quantity in &mut run.quantities {
                if let Quantity::Fidelity(ideal) = quantity
                    && ideal.name == Target::LABEL
                {
                    *ideal = TargetState::of(Target::LABEL, &run.plan);
                    ideal.circuit = ideal.circuit.for_scheme(&run.plan.scheme)?;
                }
            }
            Ok(())
        };
        run.settle_after(change, &self.limits)
            .map_err(|error| Box::new(RejectedRun { name, slug, error }))
    }

    /// The name of each parameter whose input in the circuit has another, by that other. Release 1 has
    /// recorded the inputs'.
    pub fn spellings(&self) -> BTreeMap<String, String> {
        let Maker::File(file) = &self.maker else { return BTreeMap::new() };
        let pairs =
            self.set.names.iter().map(|name| (file.input_for(&name.value), name.value.clone()));
        pairs.filter(|(input, name)| input != name).collect()
    }

    /// Whether a point with these values would have this plan, and so could be one of its own.
    pub fn would_plan(&self, values: &BTreeMap<String, f64>, plan: &Plan) -> bool {
        let value = |name: &str| match &self.maker {
            Maker::File(file) => values.get(name).or(values.get(&file.input_for(name))).copied(),
            Maker::Builtin(_) => values.get(name).copied(),
        };
        let Some(values) = self.set.names.iter().map(|name| value(&name.value)).collect() else {
            return false;
        };
        let point = Point { key: plan.point, values, context: BTreeMap::new() };
        self.run_at(&point).is_ok_and(|run| {
            run.plan.digest() == plan.digest()
                || run.uncorrected().iter().any(|it| it.plan.digest() == plan.digest())
        })
    }

    /// A name as the circuit's parameters have it.
    fn parameter(&self, name: &str) -> String {
        match self.maker {
            Maker::Builtin(_) => keyword::fold(name),
            Maker::File(_) => name.into(),
        }
    }
}

/// The first 48 bits of a hash. They end a point's slug, and choose its random streams.
pub(crate) fn key_of(hash: Digest) -> u64 {
    hash.bytes()[..6].iter().fold(0, |key, &byte| key << 8 | u64::from(byte))
}

pub(crate) fn point_slug(batch: &Slug, key: u64) -> Slug {
    format!("{batch}-{key:012x}").parse().expect("there is room for the key")
}

impl PartialEq for Sweep {
    fn eq(&self, other: &Self) -> bool {
        (&self.template, &self.set.points) == (&other.template, &other.set.points)
    }
}
