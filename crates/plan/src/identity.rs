//! When two plans are the same, and how they differ when they are not.
//!
//! Stored datasets are found by their plan's digest, so what is hashed is frozen. A field that is
//! added later must be left out of it while it has its default value.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};
use shotbook_names::Digest;
use shotbook_sim::{EngineOptions, NoiseModel, Probability};

use crate::{InitialState, MitigationMethod, Plan, Scheme};

const VERSION: &str = "shotbook-plan/1";

/// Every value of [`Difference::field`].
const FIELDS: &[&str] = &[
    "circuit",
    "num_qubits",
    "initial_state",
    "scheme",
    "shadow_size",
    "shots_per_setting",
    "random_seed",
    "point",
    "noise",
    "backend",
    "engine_options",
    "layout",
    "variant",
    "mitigation",
    "mem_shots",
    "zne",
];

/// The most numbers of a per-qubit list that a [`Difference`] spells out.
const SHOWN_QUBITS: usize = 6;

/// One way in which two plans differ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Difference {
    /// The key in the experiment file.
    pub field: &'static str,
    /// A short form of the value in the plan that was asked.
    pub ours: String,
    /// The same for the other plan.
    pub theirs: String,
}

impl Plan {
    /// The hash of the canonical JSON (RFC 8785) of the plan [as it was requested](Self::as_requested).
    /// Equal digests mean equal shots.
    pub fn digest(&self) -> Digest {
        Digest::of_json(&self.as_requested().identity())
    }

    /// What tells this plan from `other`: nothing exactly when their digests are equal.
    pub fn differences(&self, other: &Plan) -> Vec<Difference> {
        let (mut found, requested) = (Vec::new(), [self, other].map(Plan::as_requested));
        let mut compare = |field, show: &dyn Fn(&Plan) -> String| {
            let (ours, theirs) = (show(&requested[0]), show(&requested[1]));
            if ours != theirs {
                found.push(Difference { field, ours, theirs });
            }
        };
        compare("circuit", &|plan| abbreviated(plan.circuit.sha256()));
        compare("num_qubits", &|plan| plan.num_qubits().to_string());
        compare("initial_state", &|plan| {
            plan.initial_state.as_ref().map_or("none".into(), |state| abbreviated(state.sha256()))
        });
        compare("scheme", &|plan| match &plan.scheme {
            Scheme::Tailored(cycle) => {
                format!("tailored, bases {}", abbreviated(Digest::of_json(cycle)))
            }
            Scheme::Optimized(splitting) => {
                format!(
                    "{}, groups {}",
                    plan.scheme.describe(),
                    abbreviated(Digest::of_json(splitting))
                )
            }
            scheme => scheme.name().to_owned(),
        });
        compare("shadow_size", &|plan| plan.shadow_size.to_string());
        compare("shots_per_setting", &|plan| plan.shots_per_setting.to_string());
        compare("random_seed", &|plan| plan.random_seed.to_string());
        compare("point", &|plan| format!("{:012x}", plan.point));
        compare("noise", &|plan| show_noise(&plan.noise));
        compare("backend", &|plan| plan.backend_name().to_owned());
        compare("engine_options", &|plan| plan.engine_options.to_string());
        compare("layout", &|plan| format!("{:?}", plan.layout));
        compare("zne", &|plan| match plan.noise_factors() {
            [] => "none".into(),
            factors => format!("{factors:?}"),
        });
        compare("variant", &|plan| plan.variant().to_string());
        if self.variant() == other.variant() {
            compare("mitigation", &|plan| {
                Vec::from_iter(plan.mitigations().iter().map(MitigationMethod::name)).join(", ")
            });
            compare("mem_shots", &|plan| plan.identity().mem_shots.unwrap_or_default());
        }
        found
    }

    fn identity(&self) -> Identity<'_> {
        // No `..`, so that a new field cannot be forgotten here.
        let Self {
            circuit,
            initial_state,
            scheme,
            shadow_size,
            shots_per_setting,
            random_seed,
            point,
            noise,
            backend: _,
            engine_options,
            layout,
            mitigation,
            zne: _,
        } = self;
        Identity {
            version: VERSION,
            circuit: CircuitIdentity { num_qubits: circuit.num_qubits(), sha256: circuit.sha256() },
            initial_state: initial_state.as_ref().map(InitialState::sha256),
            scheme,
            shadow_size: shadow_size.to_string(),
            shots_per_setting: (shots_per_setting.get() > 1).then(|| shots_per_setting.to_string()),
            random_seed: random_seed.to_string(),
            point: (*point > 0).then(|| point.to_string()),
            noise,
            engine: self.backend_name(),
            engine_options,
            layout: layout.iter().map(u64::to_string).collect(),
            mem_shots: mitigation.map(|mitigation| mitigation.mem_shots.to_string()),
            twirled: self.measurement().twirled,
            zne: self.noise_factors(),
        }
    }
}

impl<'de> Deserialize<'de> for Difference {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Owned {
            field: String,
            ours: String,
            theirs: String,
        }
        let owned = Owned::deserialize(deserializer)?;
        let field = FIELDS.iter().find(|&&field| field == owned.field);
        Ok(Self {
            field: field.ok_or_else(|| de::Error::unknown_variant(&owned.field, FIELDS))?,
            ours: owned.ours,
            theirs: owned.theirs,
        })
    }
}

/// What is hashed. Canonical JSON would round a `u64` to a double, so those are strings.
#[derive(Serialize)]
struct Identity<'a> {
    version: &'static str,
    circuit: CircuitIdentity,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial_state: Option<Digest>,
    scheme: &'a Scheme,
    shadow_size: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    shots_per_setting: Option<String>,
    random_seed: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<String>,
    noise: &'a NoiseModel,
    engine: &'a str,
    #[serde(skip_serializing_if = "EngineOptions::is_empty")]
    engine_options: &'a EngineOptions,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    layout: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mem_shots: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    twirled: bool,
    #[serde(skip_serializing_if = "<[u32]>::is_empty")]
    zne: &'a [u32],
}

#[derive(Serialize)]
struct CircuitIdentity {
    num_qubits: usize,
    sha256: Digest,
}

/// Tells apart values whose summaries are alike.
fn fingerprint(value: &impl Serialize) -> String {
    Digest::of_json(value).hex()[..16].to_owned()
}

fn abbreviated(digest: Digest) -> String {
    format!("sha256:{}", &digest.hex()[..16])
}

fn show_noise(noise: &NoiseModel) -> String {
    if noise.is_noiseless() {
        return "none".to_owned();
    }
    if noise.gates().is_some() {
        return format!("gate noise ({})", fingerprint(noise));
    }
    let readout = noise.readout();
    if !noise.joint_flips().is_empty() {
        return format!("correlated readout error ({})", fingerprint(noise));
    }
    if readout.len() > SHOWN_QUBITS {
        let qubits = readout.len();
        return format!("readout error on {qubits} qubits ({})", fingerprint(noise));
    }
    let list = |chances: Vec<Probability>| {
        let chances: Vec<f64> = chances.into_iter().map(Probability::get).collect();
        format!("{chances:?}")
    };
    format!(
        "flip_0_to_1 {}, flip_1_to_0 {}",
        list(readout.iter().map(|error| error.flip_0_to_1).collect()),
        list(readout.iter().map(|error| error.flip_1_to_0).collect()),
    )
}
