//! The serialised form of a block of shots.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize, Serializer};

use super::{RegisterRows, ShotBlock, Word};

const WORD_BYTES: usize = 3 * 8;

/// Consecutive shots as bit planes.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Wire {
    /// The width of each shot.
    num_qubits: usize,
    /// The number of shots.
    shots: usize,
    /// For each group of 64 shots, and within it for each qubit, three little-endian 64-bit words:
    /// measured in Y, measured in Z, and read 1. Bit k is the group's shot k. A shot in neither Y
    /// nor Z was measured in X. Bits past the last shot are zero.
    #[serde(with = "serde_bytes")]
    #[schemars(with = "Vec<u8>")]
    planes: Vec<u8>,
    /// The classical registers of each shot, where there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    registers: Option<RegisterRows>,
}

impl Serialize for ShotBlock {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut planes = Vec::with_capacity(self.words.len() * WORD_BYTES);
        for word in &self.words {
            let bytes = [word.y, word.z, word.outcome].map(u64::to_le_bytes);
            planes.extend_from_slice(bytes.as_flattened());
        }
        let registers = Some(&self.registers).filter(|rows| !rows.widths().is_empty()).cloned();
        let wire = Wire { num_qubits: self.num_qubits, shots: self.shots, planes, registers };
        wire.serialize(serializer)
    }
}

impl TryFrom<Wire> for ShotBlock {
    type Error = String;

    fn try_from(wire: Wire) -> Result<Self, String> {
        let (num_qubits, shots, bytes) = (wire.num_qubits, wire.shots, wire.planes.len());
        if num_qubits == 0 && shots > 0 {
            return Err("a shot needs at least one qubit".to_owned());
        }
        let words = shots.div_ceil(64).checked_mul(num_qubits);
        if words.and_then(|words| words.checked_mul(WORD_BYTES)) != Some(bytes) {
            return Err(format!(
                "{bytes} bytes are not the planes of {shots} shots of {num_qubits} qubits"
            ));
        }
        let (integers, _) = wire.planes.as_chunks::<8>();
        let (triples, _) = integers.as_chunks::<3>();
        let words: Vec<Word> = triples
            .iter()
            .map(|triple| triple.map(u64::from_le_bytes))
            .map(|[y, z, outcome]| Word { y, z, outcome })
            .collect();
        if words.iter().any(|word| word.y & word.z != 0) {
            return Err("a qubit is marked as measured in both Y and Z".to_owned());
        }
        let partial_group = &words[shots / 64 * num_qubits..];
        let overflows = |word: &Word| (word.y | word.z | word.outcome) >> (shots % 64) != 0;
        if partial_group.iter().any(overflows) {
            return Err("the planes have bits set past the last shot".to_owned());
        }
        let block = Self { num_qubits, shots, words, registers: RegisterRows::default() };
        block.with_registers(wire.registers.unwrap_or_default()).map_err(|error| error.to_string())
    }
}

impl JsonSchema for ShotBlock {
    fn schema_name() -> Cow<'static, str> {
        "ShotBlock".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Wire::json_schema(generator)
    }
}
