//! A sampler's `PrimitiveResult`, as IBM's `RuntimeEncoder` saves it.
//!
//! Each object is `{"__type__": NAME, "__value__": FIELDS}`. A register's shots are a NumPy array of
//! bytes, with the highest bits first, deflated and then in base64. Its last two axes are the shots
//! and the bytes, and any before them are those of the parameters.

use std::io::Read;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::read::ZlibDecoder;
use shotbook_plan::NpyArray;
use shotbook_plan::limits::MAX_IMPORT_CELLS;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::Node;

use super::{Job, find, required};

const VALUE: &str = "__value__";

struct Register {
    node: Node,
    npy: Vec<u8>,
    bits: usize,
}

pub(super) fn read(root: &Node, job: &mut Job) -> Result<(), Diagnostic> {
    for result in required(root, &[VALUE, "pub_results"])?.list("a list of results")? {
        let data = required(result, &[VALUE, "data", VALUE])?;
        let (mut registers, mut room) = (Vec::new(), MAX_IMPORT_CELLS);
        let names = required(&data, &["field_names"])?;
        let names = names
            .list("a list of registers")?
            .iter()
            .map(Node::text)
            .collect::<Result<Vec<_>, _>>()?;
        for name in &names {
            room -=
                registers.push_mut(register(&required(&data, &["fields", name])?, room)?).npy.len()
                    as u64;
        }
        if names.len() > 1 && job.notes.is_empty() {
            job.notes.push(format!(
                "the bits of the registers {} are the qubits, in that order",
                names.join(", ")
            ));
        }
        add(result, &registers, job)?;
    }
    Ok(())
}

/// It may unpack to `room` bytes.
fn register(node: &Node, room: u64) -> Result<Register, Diagnostic> {
    if find(node, &["__type__"])?.map(|it| it.text()).transpose()?.as_deref() != Some("BitArray") {
        return Err(node
            .error("these are no shots")
            .with_help("import the result of a sampler; an estimator's has only values"));
    }
    let text = required(node, &[VALUE, "array", VALUE])?;
    let mut npy = Vec::new();
    let deflated = BASE64_STANDARD.decode(text.text()?).map_err(|_| damaged(node))?;
    ZlibDecoder::new(&deflated[..]).take(room).read_to_end(&mut npy).map_err(|_| damaged(node))?;
    Ok(Register {
        node: node.clone(),
        npy,
        bits: required(node, &[VALUE, "num_bits"])?.whole()? as usize,
    })
}

/// Each set of parameters is a circuit.
fn add(result: &Node, registers: &[Register], job: &mut Job) -> Result<(), Diagnostic> {
    let mut arrays: Vec<NpyArray> = Vec::new();
    for register in registers {
        let array = NpyArray::read(&register.npy).map_err(|_| damaged(&register.node))?;
        let leading = |array: &NpyArray| array.shape().split_last().map(|(_, rest)| rest.to_vec());
        let is_sound = matches!(array.shape(), [.., _, bytes] if *bytes == register.bits.div_ceil(8))
            && !array.shape().contains(&0)
            && arrays.first().is_none_or(|first| leading(first) == leading(&array));
        arrays.push(is_sound.then_some(array).ok_or_else(|| damaged(&register.node))?);
    }
    let Some([parameters @ .., shots, _]) = arrays.first().map(NpyArray::shape) else {
        return Err(result.error("this circuit has measured nothing"));
    };
    let metadata = find(result, &[VALUE, "metadata", "circuit_metadata"])?;
    for set in 0..parameters.iter().product() {
        job.begin(result, registers.iter().map(|it| it.bits as u64).sum(), metadata.as_ref())?;
        let mut index = vec![0; parameters.len() + 2];
        let mut rest: usize = set;
        for (axis, length) in parameters.iter().enumerate().rev() {
            (index[axis], rest) = (rest % length, rest / length);
        }
        for shot in 0..*shots {
            index[parameters.len()] = shot;
            let mut ones = Vec::new();
            for (array, register) in arrays.iter().zip(registers) {
                ones.extend((0..register.bits).map(|bit| {
                    index[parameters.len() + 1] = (register.bits - 1) / 8 - bit / 8;
                    (array.real(&index) as u8) >> (bit % 8) & 1 == 1
                }));
            }
            job.add(result, ones, 1)?;
        }
    }
    Ok(())
}

fn damaged(node: &Node) -> Diagnostic {
    node.error("this array of shots is damaged, or too large")
        .with_help("save the result again with `json.dump(result, file, cls=RuntimeEncoder)`")
}
