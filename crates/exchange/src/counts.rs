//! How often each outcome came up under each basis setting, as JSON or CSV.

use std::collections::HashMap;

use shotbook_experiment::PauliOrder;
use shotbook_shadows::Basis;
use shotbook_text::table::{Comments, Row, Table, lines};
use shotbook_text::yaml::{Keys, Node};
use shotbook_text::{Diagnostic, Source, keyword, parse_count};

use crate::collect::Collector;
use crate::{Hints, expected};

const FILE_KEYS: Keys = Keys::new("a file of counts", &["bit_order", "pauli_order", "counts"]);
const SETTING_KEYS: Keys = Keys::new("a setting", &["basis", "counts"]);
/// The names of a table's three columns, in their usual order.
const COLUMNS: [&[&str]; 3] = [
    &["basis", "bases", "setting", "measurement_bases", "pauli"],
    &["outcome", "outcomes", "bitstring", "bits", "measurement_outcomes"],
    &["count", "counts", "shots"],
];

const ROW_HELP: &str = "write a line such as `XZY,010,57` for each basis setting and outcome";

/// `json` is what the file holds, unless it is a table.
pub(crate) fn read(
    source: &Source,
    json: Option<Node>,
    hints: &Hints,
) -> Result<Collector, Diagnostic> {
    let empty = Diagnostic::new(format!("`{}` holds no counts", source.name()));
    let counts = match json {
        _ if lines(source.text()).next().is_none() => return Err(empty),
        Some(root) => from_json(source.name(), root, hints)?,
        None => from_csv(source, hints)?,
    };
    let mut shots = counts.shots.ok_or(empty)?;
    for Setting { bases, mut outcomes } in counts.settings {
        outcomes.sort_unstable();
        outcomes.iter().try_for_each(|(ones, count)| shots.push(&bases, ones, *count))?;
    }
    Ok(shots)
}

fn from_json(name: &str, root: Node, hints: &Hints) -> Result<Counts, Diagnostic> {
    let mut hints = hints.clone();
    let mut all = root.clone();
    if !root.is_list()
        && let Some(inner) = root.mapping("counts")?.get("counts")
    {
        let fields = root.fields(&FILE_KEYS)?;
        for (key, flag) in
            [("bit_order", &mut hints.bit_order), ("pauli_order", &mut hints.pauli_order)]
        {
            let Some(node) = fields.get(key) else { continue };
            let stated = node.keyword(str::parse)?;
            if flag.replace(stated).is_some_and(|flag| flag != stated) {
                let flag = key.replace('_', "-");
                return Err(node
                    .error(format!("--{flag} asks for the other order"))
                    .with_help("drop the flag, or change the file"));
            }
        }
        all = inner.clone();
    }
    let mut counts = Counts::new(name, &hints)?;
    let mut add = |basis: &Node, outcomes: &Node| -> Result<(), Diagnostic> {
        let setting = counts.setting(&basis.text()?).map_err(|error| basis.place(error))?;
        for (outcome, count) in outcomes.names("a mapping from outcomes to counts")?.entries {
            counts
                .add(setting, &outcome.value, count.whole()?)
                .map_err(|e| outcome.node.place(e))?;
        }
        Ok(())
    };
    if all.is_list() {
        for item in all.list("a list of settings")? {
            let fields = item.fields(&SETTING_KEYS)?;
            let lacking = || item.error("a setting needs both `basis` and `counts`");
            let (basis, outcomes) =
                fields.get("basis").zip(fields.get("counts")).ok_or_else(lacking)?;
            add(basis, outcomes)?;
        }
    } else {
        let settings = all.names("a mapping from basis settings to their counts")?.entries;
        settings.iter().try_for_each(|(basis, outcomes)| add(&basis.node, outcomes))?;
    }
    Ok(counts)
}

fn from_csv(source: &Source, hints: &Hints) -> Result<Counts, Diagnostic> {
    let table = Table::new(source, Comments::Anywhere);
    let mut rows = table.rows().peekable();
    let header = rows.next_if(|row| Columns::named_in(row).is_some());
    let columns = header.or(table.commented_header()).and_then(|row| Columns::named_in(&row));
    let columns = columns.unwrap_or(Columns { places: [0, 1, 2], width: 3 });
    let mut counts = None;
    for row in rows {
        let at = |error| source.place(row.span.clone(), error);
        let ([basis, outcome], count) = columns.read(&row).map_err(at)?;
        // A file that is no table of counts is told so before it is asked for its bit order.
        let counts = match &mut counts {
            Some(counts) => counts,
            None => counts.insert(Counts::new(source.name(), hints)?),
        };
        let setting = counts.setting(basis).map_err(at)?;
        counts.add(setting, outcome, count).map_err(at)?;
    }
    counts.ok_or_else(|| {
        Diagnostic::new(format!("`{}` holds no counts", source.name())).with_help(ROW_HELP)
    })
}

struct Columns {
    /// Those of [`COLUMNS`].
    places: [usize; 3],
    width: usize,
}

impl Columns {
    fn named_in(header: &Row) -> Option<Self> {
        let find = |names: &[&str]| {
            header.cells().position(|cell| names.contains(&&*keyword::fold(unmarked(cell))))
        };
        let [basis, outcome, count] = COLUMNS.map(find);
        Some(Self { places: [basis?, outcome?, count?], width: header.len() })
    }

    /// The basis and the outcome, and their count.
    fn read<'a>(&self, row: &'a Row) -> Result<([&'a str; 2], u64), Diagnostic> {
        self.places.iter().try_for_each(|&place| row.value(place).map(drop))?;
        let [basis, outcome, count] = self.places;
        let count = row.value(count)?;
        let (width, filled) = (self.width, row.len());
        if filled > width || self.places.iter().any(|&place| place >= filled) {
            let cause = format!("this row needs {width} cells, but fills {filled}");
            return Err(Diagnostic::new(cause).with_help(ROW_HELP));
        }
        let count = parse_count(unmarked(&count))
            .ok_or_else(|| expected("a count", &count).with_help(ROW_HELP))?;
        Ok(([basis, outcome].map(|place| unmarked(row.cell(place))), count))
    }
}

/// An apostrophe keeps a spreadsheet from dropping leading zeros.
fn unmarked(cell: &str) -> &str {
    cell.trim_matches([' ', '"', '\''])
}

/// Each setting once, in the order of first mention, so that its shots end up in a row.
struct Counts {
    bit_order: PauliOrder,
    pauli_order: PauliOrder,
    settings: Vec<Setting>,
    places: HashMap<Vec<Basis>, usize>,
    /// Still empty. The first setting gives it its width.
    shots: Option<Collector>,
    total: u64,
}

struct Setting {
    bases: Vec<Basis>,
    outcomes: Vec<(Vec<bool>, u64)>,
}

impl Counts {
    fn new(file: &str, hints: &Hints) -> Result<Self, Diagnostic> {
        let bit_order = hints.bit_order.ok_or_else(|| no_bit_order(&format!("`{file}`")))?;
        let (settings, places, pauli_order) =
            (Vec::new(), HashMap::new(), hints.pauli_order.unwrap_or(bit_order));
        Ok(Self { bit_order, pauli_order, settings, places, shots: None, total: 0 })
    }

    fn setting(&mut self, text: &str) -> Result<usize, Diagnostic> {
        let bases = in_order(text, self.pauli_order, Basis::from_letter).ok_or_else(|| {
            expected("a basis setting", text)
                .with_help("write X, Y or Z for each qubit; one that was not rotated is in Z")
        })?;
        match self.settings.first().map(|first| first.bases.len()) {
            None => self.shots = Some(Collector::new(bases.len())?),
            Some(width) if width == bases.len() => {}
            Some(width) => {
                return Err(expected(&format!("{width} letters like the first setting"), text));
            }
        }
        Ok(*self.places.entry(bases).or_insert_with_key(|bases| {
            self.settings.push(Setting { bases: bases.clone(), outcomes: Vec::new() });
            self.settings.len() - 1
        }))
    }

    fn add(&mut self, setting: usize, outcome: &str, count: u64) -> Result<(), Diagnostic> {
        let Setting { bases, outcomes } = &mut self.settings[setting];
        let bits = from_hexadecimal(outcome, bases.len());
        let bit = |digit: char| Some(digit.to_digit(2)? == 1);
        let ones = in_order(bits.as_deref().unwrap_or(outcome), self.bit_order, bit);
        let ones = ones.filter(|ones| ones.len() == bases.len()).ok_or_else(|| {
            expected(&format!("an outcome of {} bits", bases.len()), outcome).with_help(
                match bits {
                    Some(_) => "the setting must have a letter for each bit of the outcome",
                    None => "write 0 or 1 for each qubit; a spreadsheet drops leading zeros unless the column is text",
                },
            )
        })?;
        self.total = self.total.saturating_add(count);
        self.shots.iter().try_for_each(|shots| shots.make_room(self.total))?;
        outcomes.push((ones, count));
        Ok(())
    }
}

pub(crate) fn no_bit_order(subject: &str) -> Diagnostic {
    Diagnostic::new(format!("{subject} does not say which end of an outcome is qubit 0")).with_help(
        "pass `--bit-order qiskit` for the rightmost, or `--bit-order shotbook` for the leftmost",
    )
}

/// A key such as `0x5` in binary, with zeros in front up to `width` digits.
pub(crate) fn from_hexadecimal(key: &str, width: usize) -> Option<String> {
    let digits = key.strip_prefix("0x").or(key.strip_prefix("0X")).filter(|it| !it.is_empty())?;
    let nibble = |digit: char| Some(format!("{:04b}", digit.to_digit(16)?));
    let bits: String = digits.chars().map(nibble).collect::<Option<_>>()?;
    let bits = bits.trim_start_matches('0');
    Some("0".repeat(width.saturating_sub(bits.len())) + bits)
}

/// The characters of `text`, qubit 0 first. Qiskit puts spaces between registers.
pub(crate) fn in_order<T>(
    text: &str,
    order: PauliOrder,
    read: impl Fn(char) -> Option<T>,
) -> Option<Vec<T>> {
    let mut items: Vec<T> = text.chars().filter(|&c| c != ' ').map(read).collect::<Option<_>>()?;
    if order == PauliOrder::Qiskit {
        items.reverse();
    }
    Some(items)
}
