//! What a provider hands back for a job: the outcomes of each circuit, which do not say their bases.

mod attach;
mod braket;
mod calibration;
mod ionq;
mod primitive;
mod qiskit;

use shotbook_experiment::PauliOrder;
use shotbook_plan::limits::{MAX_IMPORT_CELLS, MAX_QUBITS};
use shotbook_text::Diagnostic;
use shotbook_text::yaml::{Node, Value};

use crate::{Format, Hints, expected};
pub(crate) use attach::{attach, into_shots};

/// The keys of a circuit's metadata by which it says what it is for. Qubit 0 is leftmost.
const BASES_KEY: &str = "shotbook_bases";
const PREPARED_KEY: &str = "shotbook_prepared";

/// The circuits of a job, in its order.
#[derive(Default)]
pub(crate) struct Job {
    circuits: Vec<Circuit>,
    cells: u64,
    /// What ran it, if the file says so.
    pub backend: Option<String>,
    pub notes: Vec<String>,
}

/// The outcomes of one circuit.
pub(crate) struct Circuit {
    /// Where it is in its file.
    node: Node,
    width: usize,
    /// Each with how often it came in a row. Qubit 0 is first.
    outcomes: Vec<(Vec<bool>, u64)>,
    bases: Option<Node>,
    prepared: Option<Node>,
}

/// Whose result this is. `None` for counts that come with their bases, and for anything else.
pub(crate) fn format_of(root: &Node, hints: &Hints) -> Option<Format> {
    let has = |key: &str| root.entries().iter().any(|(name, _)| name.value == key);
    let first = || root.list("").map_or(Some(root.clone()), |items| items.first().cloned());
    let is_histogram = |node: &Node| {
        let entries = node.entries();
        let is_outcome = |key: &str| key.starts_with(|c: char| c.is_ascii_digit());
        !entries.is_empty()
            && entries.iter().all(|(key, value)| is_outcome(&key.value) && value.real().is_ok())
    };
    // Bit strings have one length and two digits, and IonQ's whole numbers hardly ever do.
    let has_bit_strings = |node: &Node| {
        let keys = Vec::from_iter(node.entries().into_iter().map(|(key, _)| key.value));
        let is_bits =
            |key: &String| key.len() == keys[0].len() && key.chars().all(|c| "01 ".contains(c));
        keys.iter().all(|key| key.starts_with("0x")) || keys.iter().all(is_bits)
    };
    match first()? {
        _ if has("__type__") => Some(Format::Primitive),
        _ if has("results") => Some(Format::Qiskit),
        it if braket::is_result(&it) => Some(Format::Braket),
        _ if ionq::is_job(root) => Some(Format::Ionq),
        it if is_histogram(&it) && has_bit_strings(&it) && hints.shots.is_none() => {
            Some(Format::Counts)
        }
        it if is_histogram(&it) => Some(Format::Ionq),
        _ => None,
    }
}

pub(crate) fn read(format: Format, root: &Node, hints: &Hints) -> Result<Job, Diagnostic> {
    let mut job = Job::default();
    match format {
        Format::Primitive => primitive::read(root, &mut job)?,
        Format::Qiskit if find(root, &["results"])?.is_some() => qiskit::read(root, &mut job)?,
        Format::Qiskit => qiskit::read_counts(root, Some(PauliOrder::Qiskit), hints, &mut job)?,
        Format::Braket => each(root).iter().try_for_each(|task| braket::read(task, &mut job))?,
        Format::Ionq => ionq::read(root, hints, &mut job)?,
        _ => qiskit::read_counts(root, hints.bit_order, hints, &mut job)?,
    }
    match job.circuits.iter().find(|it| it.width != job.circuits[0].width) {
        Some(other) => {
            let cause = format!(
                "this circuit has {} bits, and the first has {}",
                other.width, job.circuits[0].width
            );
            Err(other
                .node
                .error(cause)
                .with_help("import the circuits of each width by themselves"))
        }
        None => Ok(job),
    }
}

impl Job {
    /// Begins the next circuit. Its `metadata` may say what it is for.
    fn begin(
        &mut self,
        node: &Node,
        width: u64,
        metadata: Option<&Node>,
    ) -> Result<(), Diagnostic> {
        if !(1..=MAX_QUBITS as u64).contains(&width) {
            return Err(node
                .error(format!("a shot cannot have {width} bits"))
                .with_help(format!("it has from 1 to {MAX_QUBITS}")));
        }
        let said = |key| metadata.map_or(Ok(None), |it| find(it, &[key]));
        let (bases, prepared) = (said(BASES_KEY)?, said(PREPARED_KEY)?);
        self.circuits.push(Circuit {
            node: node.clone(),
            width: width as usize,
            outcomes: Vec::new(),
            bases,
            prepared,
        });
        Ok(())
    }

    /// Adds an outcome to that circuit. `ones` has qubit 0 first, and zeros at its end may be left out.
    fn add(&mut self, node: &Node, mut ones: Vec<bool>, times: u64) -> Result<(), Diagnostic> {
        let circuit = self.circuits.last_mut().expect("a circuit has begun");
        if ones.iter().skip(circuit.width).any(|&one| one) {
            return Err(node
                .error(format!("this outcome has more than {} bits", circuit.width))
                .with_help("check the number of qubits"));
        }
        self.cells = self.cells.saturating_add(times.max(1).saturating_mul(circuit.width as u64));
        if self.cells > MAX_IMPORT_CELLS {
            return Err(node
                .error(format!("the shots have more than {MAX_IMPORT_CELLS} bits in all"))
                .with_help("import them in parts"));
        }
        ones.resize(circuit.width, false);
        circuit.outcomes.push((ones, times));
        Ok(())
    }

    /// The same for a share of so many shots.
    fn add_share(&mut self, node: &Node, ones: Vec<bool>, shots: u64) -> Result<(), Diagnostic> {
        let count = node.real()? * shots as f64;
        if count < 0.0 || (count - count.round()).abs() > 0.02 + 1e-6 * count {
            return Err(node
                .error(format!("this share of {shots} shots is {count:.2}, and no whole number"))
                .with_help("give the true number of shots; ideal, debiased or sharpened probabilities are no shots"));
        }
        self.add(node, ones, count.round() as u64)
    }

    /// Fails unless the last circuit has the shots that its file states.
    fn check_total(&self, shots: u64) -> Result<(), Diagnostic> {
        let circuit = self.circuits.last().expect("a circuit has begun");
        match circuit.shots() {
            total if total == shots => Ok(()),
            total => Err(circuit
                .node
                .error(format!("these outcomes are {total} shots, and not {shots}"))
                .with_help("save the result again, whole")),
        }
    }
}

impl Circuit {
    fn shots(&self) -> u64 {
        self.outcomes.iter().map(|(_, times)| times).sum()
    }
}

/// A list's items, or else the node itself.
fn each(node: &Node) -> Vec<Node> {
    node.list("").map_or(vec![node.clone()], <[Node]>::to_vec)
}

/// What nested mappings have under these keys. Anything but a mapping has nothing.
fn find(node: &Node, path: &[&str]) -> Result<Option<Node>, Diagnostic> {
    path.iter().try_fold(Some(node.clone()), |node, key| match node {
        Some(node @ Node { value: Value::Mapping(_), .. }) => {
            Ok(node.names("a mapping")?.get(key).cloned())
        }
        _ => Ok(None),
    })
}

fn required(node: &Node, path: &[&str]) -> Result<Node, Diagnostic> {
    let lacking = || {
        node.error(format!("there is no `{}` here", path.join(".")))
            .with_help("`docs/exchange.md` says how to save each provider's results")
    };
    find(node, path)?.ok_or_else(lacking)
}

/// The digits of `0101` or `01 01` as they stand, or those of `0x5` with the highest first.
fn bits(text: &str) -> Result<Vec<bool>, Diagnostic> {
    let binary = crate::counts::from_hexadecimal(text, 1).unwrap_or(text.replace(' ', ""));
    let bits =
        binary.chars().map(|digit| Some(digit.to_digit(2)? == 1)).collect::<Option<Vec<_>>>();
    bits.filter(|it| !it.is_empty())
        .ok_or_else(|| expected("an outcome", text).with_help("write 0 or 1 for each qubit"))
}

/// Those of a text, with qubit 0 first.
fn bits_in(node: &Node, order: PauliOrder) -> Result<Vec<bool>, Diagnostic> {
    let mut bits = node.keyword(bits)?;
    if order == PauliOrder::Qiskit {
        bits.reverse();
    }
    Ok(bits)
}
