//! The operator's policy file. Any fault in it refuses all of it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::TimeDelta;
use shotbook_audit::PublicKey;
use shotbook_names::quoted;
use shotbook_plan::{Backend, read_operation_name};
use shotbook_text::yaml::{self, Keys, Mapping, Node};
use shotbook_text::{Diagnostic, Source, keyword};

const KEYS: Keys = Keys::new(
    "a policy",
    &["people", "requesters", "approvers", "required", "expiry", "triggers", "devices"],
);
const PERSON_KEYS: Keys = Keys::new("a person", &["key", "roles"]);
const EXPIRY_KEYS: Keys = Keys::new("an `expiry`", &["request_hours", "approval_hours"]);
const TRIGGER_KEYS: Keys = Keys::new(
    "the `triggers`",
    &[
        "first_run",
        "cost_above",
        "operations",
        "changed_prompt_or_model",
        "checks",
        "max_noise_distance",
    ],
);
const DEVICE_KEYS: Keys = Keys::new(
    "a device",
    &["adapter", "qubits", "cost_per_shot", "cost_per_circuit", "noise", "timeout_seconds"],
);

/// Larger numbers are slips of the finger, and would overflow as durations.
const LARGEST: f64 = 1e9;

/// Who may ask for which device, and when others must agree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Policy {
    pub(crate) people: Vec<Person>,
    /// The roles that may ask, unless anyone listed may.
    pub(crate) requesters: Option<BTreeSet<String>>,
    pub(crate) approvers: BTreeSet<String>,
    pub(crate) required: usize,
    pub(crate) request_lifetime: TimeDelta,
    pub(crate) approval_lifetime: TimeDelta,
    pub(crate) triggers: Triggers,
    /// The most that a run may set as its own limit of the distance between ideal and noisy.
    pub(crate) max_noise_distance: Option<f64>,
    /// The folder of the file, from which its paths start and in which adapters run.
    pub folder: PathBuf,
    devices: BTreeMap<String, Device>,
}

#[derive(Clone, Debug)]
pub(crate) struct Person {
    pub name: String,
    keys: Vec<PublicKey>,
    pub roles: BTreeSet<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Triggers {
    pub first_run: bool,
    pub cost_above: Option<f64>,
    pub operations: BTreeSet<String>,
    pub changed_prompt_or_model: bool,
    pub checks: bool,
}

/// How a device is reached, and what it costs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// A program and its arguments. No shell reads them.
    pub adapter: Vec<String>,
    /// The widest circuit that it takes.
    pub qubits: Option<u64>,
    /// The price of a shot, and that of a circuit, if either is given.
    pub prices: Option<[f64; 2]>,
    /// A profile or a file, which takes the place of a run's own `noise` in its checks.
    pub noise: Option<String>,
    /// How long the adapter may take over one answer.
    pub timeout: Duration,
}

impl Policy {
    /// The command of each device's adapter.
    pub fn adapters(&self) -> impl Iterator<Item = &[String]> {
        self.devices.values().map(|device| &device.adapter[..])
    }

    /// Whose key this is.
    pub fn name_of(&self, key: &PublicKey) -> Result<&str, String> {
        self.owner_of(key).map(|person| &*person.name)
    }

    /// Reads the file that the setting `policy` names.
    pub fn load(path: Option<&Path>) -> Result<Self, Diagnostic> {
        let path = path.ok_or_else(|| {
            Diagnostic::new("no policy is set")
                .with_help("the operator names its file in the setting `policy` (--policy)")
        })?;
        let root = yaml::parse(Source::read(path)?)?;
        let fields = root.fields(&KEYS)?;
        let people = people(required(&root, &fields, "people")?)?;
        let roles = |node: &Node| known_roles(node, &people);
        let approvers = roles(required(&root, &fields, "approvers")?)?;
        let eligible = people.iter().filter(|person| !person.roles.is_disjoint(&approvers)).count();
        let required_count = given(&fields, "required", |node| match node.whole()? as usize {
            count if (1..=eligible).contains(&count) => Ok(count),
            _ => Err(node
                .expected(&format!("at least 1, and no more than the {eligible} who may approve"))),
        })?;

        let [expiry, triggers] = [("expiry", &EXPIRY_KEYS), ("triggers", &TRIGGER_KEYS)]
            .map(|(key, keys)| given(&fields, key, |node| node.fields(keys)));
        let [expiry, triggers] =
            [expiry?, triggers?].map(|it| it.unwrap_or(Mapping { entries: Vec::new() }));
        let lifetime = |key, usual: f64| {
            let hours = given(&expiry, key, amount)?.unwrap_or(usual);
            Ok::<_, Diagnostic>(TimeDelta::milliseconds((hours * 3.6e6) as i64))
        };
        let is_on = |key| given(&triggers, key, Node::flag).map(|flag| flag.unwrap_or(true));
        let operations = |node: &Node| {
            node.list("a list of operations")?.iter().map(read_operation_name).collect()
        };
        let cost_above = given(&triggers, "cost_above", amount)?;
        Ok(Self {
            requesters: given(&fields, "requesters", roles)?,
            approvers,
            required: required_count.unwrap_or(1),
            request_lifetime: lifetime("request_hours", 168.0)?,
            approval_lifetime: lifetime("approval_hours", 24.0)?,
            triggers: Triggers {
                first_run: is_on("first_run")?,
                cost_above,
                operations: given(&triggers, "operations", operations)?.unwrap_or_default(),
                changed_prompt_or_model: is_on("changed_prompt_or_model")?,
                checks: is_on("checks")?,
            },
            max_noise_distance: given(&triggers, "max_noise_distance", amount)?,
            folder: std::path::absolute(path).unwrap_or(path.into()).with_file_name(""),
            devices: devices(required(&root, &fields, "devices")?, cost_above.is_some())?,
            people,
        })
    }

    /// The device with this name.
    pub fn device(&self, name: &str) -> Result<&Device, String> {
        self.devices.get(name).ok_or_else(|| {
            let known = Vec::from_iter(self.devices.keys().map(String::as_str)).join(", ");
            format!("the policy has no device {}, only {known}", quoted(name))
        })
    }

    pub(crate) fn owner_of(&self, key: &PublicKey) -> Result<&Person, String> {
        let owner = self.people.iter().find(|person| person.keys.contains(key));
        owner.ok_or_else(|| format!("the key {key} is not in the policy"))
    }
}

fn people(node: &Node) -> Result<Vec<Person>, Diagnostic> {
    let mut people: Vec<Person> = Vec::new();
    for (name, node) in node.names("a mapping from names to people")?.entries {
        let fields = node.fields(&PERSON_KEYS)?;
        let key = |node: &Node| match node.text()?.parse() {
            Err(error) => Err(node
                .error(format!("this key cannot be used: {error}"))
                .with_help("paste the line of an `id_ed25519.pub` file")),
            // One person under two names could approve their own request, or approve twice.
            Ok(key) if people.iter().any(|other| other.keys.contains(&key)) => Err(node
                .error("this key belongs to someone above")
                .with_help("give each person their own")),
            Ok(key) => Ok(key),
        };
        let keys = one_or_many(required(&node, &fields, "key")?)?
            .iter()
            .map(key)
            .collect::<Result<_, _>>()?;
        let roles = given(&fields, "roles", |node| one_or_many(node)?.iter().map(role).collect())?;
        people.push(Person { name: name.node.label()?, keys, roles: roles.unwrap_or_default() });
    }
    Ok(people)
}

fn known_roles(node: &Node, people: &[Person]) -> Result<BTreeSet<String>, Diagnostic> {
    let known = |node: &Node| match role(node)? {
        role if people.iter().any(|person| person.roles.contains(&role)) => Ok(role),
        _ => Err(node.error("nobody has this role").with_help("list it in someone's `roles`")),
    };
    one_or_many(node)?.iter().map(known).collect()
}

fn role(node: &Node) -> Result<String, Diagnostic> {
    Ok(keyword::fold(&node.label()?))
}

fn devices(node: &Node, needs_prices: bool) -> Result<BTreeMap<String, Device>, Diagnostic> {
    let mut devices = BTreeMap::new();
    for (name, node) in node.names("a mapping from names to devices")?.entries {
        let Ok(Backend::Device(folded)) = name.value.parse() else {
            return Err(name.node.expected("a device's name").with_help("write `provider:name`"));
        };
        let fields = node.fields(&DEVICE_KEYS)?;
        let command = required(&node, &fields, "adapter")?;
        let adapter = command.list("a list of a program and its arguments")?;
        let [shot, circuit] =
            [given(&fields, "cost_per_shot", amount)?, given(&fields, "cost_per_circuit", amount)?];
        let device = Device {
            adapter: adapter.iter().map(Node::text).collect::<Result<_, _>>()?,
            qubits: given(&fields, "qubits", Node::whole)?,
            prices: shot.or(circuit).map(|_| [shot, circuit].map(Option::unwrap_or_default)),
            noise: given(&fields, "noise", Node::text)?,
            timeout: Duration::from_secs_f64(
                given(&fields, "timeout_seconds", amount)?.unwrap_or(600.0),
            ),
        };
        if device.adapter.is_empty() {
            return Err(command.error("this adapter has no program"));
        }
        if needs_prices && device.prices.is_none() {
            return Err((name.node.error("there is a `cost_above`, but this device has no price"))
                .with_help("give it `cost_per_shot` or `cost_per_circuit`"));
        }
        if devices.insert(folded, device).is_some() {
            return Err(name.node.error("this device is listed twice"));
        }
    }
    Ok(devices)
}

/// A key without a value is a fault here, since a lost number would switch a trigger off.
fn given<T>(
    fields: &Mapping,
    key: &str,
    read: impl FnOnce(&Node) -> Result<T, Diagnostic>,
) -> Result<Option<T>, Diagnostic> {
    fields.written(key).map(read).transpose()
}

fn required<'a>(owner: &Node, fields: &'a Mapping, key: &str) -> Result<&'a Node, Diagnostic> {
    fields.written(key).ok_or_else(|| {
        owner
            .error(format!("`{key}` is missing"))
            .with_help("`config/policy.yml` is an example of a policy")
    })
}

fn one_or_many(node: &Node) -> Result<&[Node], Diagnostic> {
    if node.is_list() { node.list("a list") } else { Ok(std::slice::from_ref(node)) }
}

fn amount(node: &Node) -> Result<f64, Diagnostic> {
    Some(node.real()?)
        .filter(|x| (0.0..=LARGEST).contains(x))
        .ok_or_else(|| node.expected("a number from 0 to 10^9"))
}
