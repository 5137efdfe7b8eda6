//! A noise model that is written out, key by key.

use std::collections::BTreeMap;
use std::path::Path;

use shotbook_sim::{
    GateNoise, Idle, JointFlip, NoiseError, NoiseModel, Probability, Rates, ReadoutError, Thermal,
};
use shotbook_text::yaml::{Keys, Mapping, Node, Value};
use shotbook_text::{Diagnostic, Origin};

use crate::timing::{self, DT, MEASURE, RESET, SCHEDULE, Timing};
use crate::{File, Noise, Subject, device, named, pair, probability};

const FLIPS: &[&str] = &["flip_0_to_1", "flip_1_to_0"];
const A_MODEL: &str = "a noise model";
const KEYS: Keys = Keys::new(
    A_MODEL,
    &[
        "readout",
        "correlated_readout",
        "depolarizing",
        "pauli",
        "amplitude_damping",
        "phase_damping",
        "thermal",
        "after",
        "clamp_t2",
        SCHEDULE,
        DT,
        "device",
    ],
)
.with_misplaced(FLIPS, "it belongs under `readout`");
const READOUT_KEYS: Keys = Keys::new("a readout error", FLIPS);
const JOINT_KEYS: Keys = Keys::new("a correlated readout error", &["qubits", "flip"]);
const WIDTHS: [&str; 2] = ["one_qubit", "two_qubit"];
const WIDTH_KEYS: Keys = Keys::new("a gate error", &WIDTHS);
const GATE_TIMES: [&str; 2] = ["one_qubit_gate_seconds", "two_qubit_gate_seconds"];
const THERMAL_KEYS: Keys = Keys::new(
    "thermal noise",
    &[
        "t1_seconds",
        "t2_seconds",
        GATE_TIMES[0],
        GATE_TIMES[1],
        "clamp_t2",
        DT,
        SCHEDULE,
        MEASURE,
        RESET,
    ],
);
const DEVICE_KEYS: Keys = Keys::new(
    "the noise of a device",
    &["device", "qubits", "clamp_t2", GATE_TIMES[0], GATE_TIMES[1], DT, SCHEDULE, MEASURE, RESET],
);

/// Finds what is wrong with a model whatever the circuit: unknown keys, and values of a wrong type.
pub(crate) fn check_shape(node: &Node) -> Result<(), Diagnostic> {
    match device_fields(node)? {
        Some(fields) => device_options(&fields).map(drop),
        None => Reader { width: None, has_delays: true }.model(node).map(drop),
    }
}

pub(crate) fn build(node: &Node, subject: Subject, folder: &Path) -> Result<Noise, Diagnostic> {
    let Some(fields) = device_fields(node)? else {
        let has_delays = subject.circuit.delays().next().is_some();
        let reader = Reader { width: Some(subject.circuit.num_qubits()), has_delays };
        return reader.model(node).map(|noise| noise.remarking_on_waits(subject.circuit));
    };
    let name = fields.written("device").unwrap_or(node);
    let file = File::read(&folder.join(name.text()?), &Origin::File(name.clone()))?;
    device::noise(&file, &device_options(&fields)?, subject)
}

fn device_fields(node: &Node) -> Result<Option<Mapping>, Diagnostic> {
    let fields = node.mapping(A_MODEL)?;
    match fields.written("device") {
        Some(_) => fields.check(&DEVICE_KEYS).map(|()| Some(fields)),
        None => Ok(None),
    }
}

fn device_options(fields: &Mapping) -> Result<device::Options, Diagnostic> {
    let numbers =
        |node: &Node| node.list("a list of the device's qubits")?.iter().map(Node::whole).collect();
    let [one, two] = GATE_TIMES.map(|key| fields.read(key, timing::seconds));
    Ok(device::Options {
        qubits: fields.placed("qubits", numbers)?,
        clamp_t2: clamps(fields)?,
        gate_seconds: [one?, two?],
        timing: Timing::read(fields)?,
    })
}

fn clamps(fields: &Mapping) -> Result<bool, Diagnostic> {
    Ok(fields.read("clamp_t2", Node::flag)?.unwrap_or(false))
}

/// Without a width, it checks types alone. A null is never taken for "left out" here, since a lost
/// number would pass for a perfect device.
#[derive(Clone, Copy)]
struct Reader {
    width: Option<usize>,
    /// Whether T1 and T2 have something to act on, even if gates take no time.
    has_delays: bool,
}

type Number = fn(Reader, &Node) -> Result<f64, Diagnostic>;

impl Reader {
    fn model(self, node: &Node) -> Result<Noise, Diagnostic> {
        let (fields, mut noise, mut gates) =
            (node.fields(&KEYS)?, Noise::default(), GateNoise::default());
        for (key, rates) in [
            ("depolarizing", &mut gates.depolarizing),
            ("amplitude_damping", &mut gates.amplitude_damping),
            ("phase_damping", &mut gates.phase_damping),
        ] {
            if let Some(node) = fields.written(key) {
                let widths =
                    with_example(node, &WIDTH_KEYS, key, "{one_qubit: 0.001, two_qubit: 0.01}")?;
                *rates = self.rates(WIDTHS.map(|key| widths.written(key)), Self::chance)?;
            }
        }
        gates.pauli =
            fields.written("pauli").map(|node| self.paulis(node)).transpose()?.unwrap_or_default();
        let thermal =
            fields.written("thermal").map(|node| self.thermal(node, clamps(&fields)?, &mut noise));
        gates.thermal = thermal.transpose()?;
        gates.idle = idle(&fields)?;
        let named = fields.written("after").map(|node| named::read(node, self.width));
        gates.named = named.transpose()?.unwrap_or_default();
        let readout = fields.written("readout").map(|node| self.readout(node)).transpose()?;
        let joint = fields.written("correlated_readout").map(|node| self.joint_flips(node));
        noise.model = NoiseModel::default()
            .with_readout(readout.unwrap_or_default())
            .with_joint_flips(joint.transpose()?.unwrap_or_default())
            .with_gates(gates);

        let Some(Err(error)) = self.width.map(|width| noise.model.check(width)) else {
            return Ok(noise);
        };
        let key = match error {
            NoiseError::T2TooLong { .. } | NoiseError::NotATime { .. } => "thermal",
            NoiseError::NoSuchQubit { .. } => "correlated_readout",
            _ => "pauli",
        };
        Err(fields.written(key).unwrap_or(node).error(error.to_string()).with_help(error.help()))
    }

    fn readout(self, node: &Node) -> Result<Vec<ReadoutError>, Diagnostic> {
        let flips =
            with_example(node, &READOUT_KEYS, "readout", "{flip_0_to_1: 0.02, flip_1_to_0: 0.05}")?;
        let [up, down] = [0, 1].map(|k| self.per_qubit(flips.written(FLIPS[k]), Self::chance));
        let chance = |value| Probability::new(value).unwrap_or_default();
        let error =
            |(up, down)| ReadoutError { flip_0_to_1: chance(up), flip_1_to_0: chance(down) };
        Ok(up?.into_iter().zip(down?).map(error).collect())
    }

    fn joint_flips(self, node: &Node) -> Result<Vec<JointFlip>, Diagnostic> {
        let example = "[{qubits: [0, 1], flip: 0.02}]";
        let help =
            |error: Diagnostic| error.with_help(format!("write `correlated_readout: {example}`"));
        let flip = |node: &Node| {
            let fields = with_example(node, &JOINT_KEYS, "correlated_readout", example)?;
            let (Some(qubits), Some(chance)) = (fields.get("qubits"), fields.get("flip")) else {
                return Err(help(node.error("this error needs both `qubits` and `flip`")));
            };
            let qubits = qubits.list("a list of qubits")?.iter().map(|q| Ok(q.whole()? as usize));
            Ok(JointFlip {
                qubits: qubits.collect::<Result<_, Diagnostic>>()?,
                chance: Probability::new(self.chance(chance)?).unwrap_or_default(),
            })
        };
        node.list("a list of errors").map_err(help)?.iter().map(flip).collect()
    }

    fn paulis(self, node: &Node) -> Result<BTreeMap<String, Rates>, Diagnostic> {
        let widths = with_example(
            node,
            &WIDTH_KEYS,
            "pauli",
            "{one_qubit: {X: 0.001}, two_qubit: {ZI: 0.01}}",
        )?;
        let mut errors = BTreeMap::new();
        for (k, listed) in
            WIDTHS.iter().enumerate().filter_map(|(k, key)| Some((k, widths.written(key)?)))
        {
            for (name, chance) in listed.mapping("a mapping from Pauli errors to chances")?.entries
            {
                let letters = name.value.to_uppercase();
                if letters.len() != k + 1 || !letters.chars().all(|c| "IXYZ".contains(c)) {
                    let error =
                        NoiseError::NotAPauliError { letters: letters.chars().take(8).collect() };
                    return Err(name.node.error(error.to_string()).with_help(error.help()));
                }
                errors.insert(
                    letters,
                    self.rates([0, 1].map(|j| (j == k).then_some(&chance)), Self::chance)?,
                );
            }
        }
        Ok(errors)
    }

    fn thermal(self, node: &Node, clamp: bool, noise: &mut Noise) -> Result<Thermal, Diagnostic> {
        let example = "{t1_seconds: 1e-4, t2_seconds: 8e-5, one_qubit_gate_seconds: 4e-8, two_qubit_gate_seconds: 3e-7}";
        let fields = with_example(node, &THERMAL_KEYS, "thermal", example)?;
        let lacks = |what: &str| {
            node.error(format!("`thermal` has no `{what}`"))
                .with_help(format!("write `thermal: {example}`"))
        };
        let [t1, t2] = ["t1_seconds", "t2_seconds"].map(|key| {
            self.per_qubit(Some(fields.written(key).ok_or_else(|| lacks(key))?), Self::time)
        });
        let (t1_seconds, mut t2_seconds) = (t1?, t2?);
        let lengths = GATE_TIMES.map(|key| fields.written(key));
        if lengths.iter().all(Option::is_none) && !self.has_delays {
            return Err(lacks(GATE_TIMES[0]));
        }
        for (key, _) in GATE_TIMES.iter().zip(lengths).filter(|(_, length)| length.is_none()) {
            noise.notes.push(format!("`thermal` has no `{key}`, so those gates do not relax"));
        }
        if clamp || clamps(&fields)? {
            noise.clamp(&t1_seconds, &mut t2_seconds);
        }
        Ok(Thermal { t1_seconds, t2_seconds, gate_seconds: self.rates(lengths, Self::time)? })
    }

    /// For pairs it is a number, or a mapping such as `{default: 0.01, 0-1: 0.03}`.
    fn rates(self, [one, two]: [Option<&Node>; 2], number: Number) -> Result<Rates, Diagnostic> {
        let mut rates = Rates { one_qubit: self.per_qubit(one, number)?, ..Rates::default() };
        let Some(two) = two else { return Ok(rates) };
        if !matches!(two.value, Value::Mapping(_)) {
            let help = "write one number, or a mapping such as `{default: 0.01, 0-1: 0.03}`";
            let is_list = matches!(two.value, Value::List(_));
            rates.two_qubit = number(self, two)
                .map_err(|error| if is_list { error.with_help(help) } else { error })?;
            return Ok(rates);
        }
        for (key, value) in two.mapping("a mapping of pairs")?.entries {
            if key.value == "default" {
                rates.two_qubit = number(self, &value)?;
                continue;
            }
            let pair =
                pair(&key.value, &key.node)?.map(|qubit| u32::try_from(qubit).unwrap_or(u32::MAX));
            if let Some(num_qubits) =
                self.width.filter(|&n| pair[0] == pair[1] || pair.iter().any(|&q| q as usize >= n))
            {
                let error = NoiseError::NoSuchPair { pair, num_qubits };
                return Err(key.node.error(error.to_string()).with_help(error.help()));
            }
            rates.pairs.push((pair, number(self, &value)?));
        }
        Ok(rates)
    }

    fn per_qubit(self, node: Option<&Node>, number: Number) -> Result<Vec<f64>, Diagnostic> {
        match (node, node.map(|node| &node.value)) {
            (Some(node), Some(Value::List(items))) => {
                match self.width.filter(|&width| width != items.len()) {
                    None => items.iter().map(|item| number(self, item)).collect(),
                    Some(width) => Err(node
                        .error(format!(
                            "this list has length {}, but `num_qubits` is {width}",
                            items.len()
                        ))
                        .with_help(
                            "give one number for each qubit, or a single number without brackets",
                        )),
                }
            }
            _ => {
                Ok(vec![node.map_or(Ok(0.0), |node| number(self, node))?; self.width.unwrap_or(1)])
            }
        }
    }

    fn chance(self, node: &Node) -> Result<f64, Diagnostic> {
        if self.width.is_some() { probability(node).map(Probability::get) } else { node.real() }
    }

    fn time(self, node: &Node) -> Result<f64, Diagnostic> {
        if self.width.is_some() { timing::seconds(node) } else { node.real() }
    }
}

/// Like `clamp_t2`, `schedule` and `dt_seconds` may stand under `thermal` or beside it.
fn idle(model: &Mapping) -> Result<Option<Idle>, Diagnostic> {
    let beside = Timing::read(model)?;
    let Some(thermal) = model.written("thermal") else {
        return match model.written(SCHEDULE).filter(|_| beside.schedule.is_some()) {
            Some(node) => Err(node
                .error("a schedule lets waiting qubits relax, but this noise has no T1 and T2")
                .with_help("add `thermal`, or leave `schedule` out")),
            None => Ok(None),
        };
    };
    let (under, mut idle) = (Timing::read(&thermal.mapping("thermal noise")?)?, Idle::default());
    idle.dt_seconds = under.dt_seconds.or(beside.dt_seconds);
    idle.schedule = under.schedule.or(beside.schedule);
    idle.measure_seconds.extend(under.measure_seconds);
    idle.reset_seconds.extend(under.reset_seconds);
    Ok(Some(idle))
}

fn with_example(node: &Node, keys: &Keys, key: &str, example: &str) -> Result<Mapping, Diagnostic> {
    node.fields(keys).map_err(|error| match node.value {
        Value::Mapping(_) => error,
        _ => error.with_help(format!("write `{key}: {example}`")),
    })
}
