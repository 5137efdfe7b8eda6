use rand_core::RngCore;
use serde_json::json;
use shotbook_shadows::{Basis, ShotBlock};

use crate::lab::{LAB, rng};

#[test]
fn every_way_in_and_out_agrees_with_the_rows() {
    let rng = &mut rng(1);
    for width in [1, 3, 7, 8, 9, 16, 67] {
        for shots in [0, 1, 63, 64, 65, 200] {
            let draws = Vec::from_iter((0..width * shots).map(|_| rng.next_u32() as usize));
            let bases = Vec::from_iter(draws.iter().map(|draw| Basis::ALL[draw % 3]));
            let outcomes = Vec::from_iter(draws.iter().map(|draw| draw % 2 == 1));
            let letters = Vec::from_iter(draws.iter().map(|draw| b"XYZ"[draw % 3]));
            let digits = Vec::from_iter(draws.iter().map(|draw| b"01"[draw % 2]));

            let mut block = ShotBlock::new(width);
            for (bases, outcomes) in bases.chunks(width).zip(outcomes.chunks(width)) {
                block.push(bases, outcomes);
            }
            for at in 0..draws.len() {
                assert_eq!(block.basis(at / width, at % width), bases[at]);
                assert_eq!(block.outcome(at / width, at % width), outcomes[at]);
            }
            assert_eq!(ShotBlock::from_rows(width, &bases, &outcomes).unwrap(), block);
            assert_eq!(ShotBlock::from_text(width, &letters, &digits).unwrap(), block);
            assert_eq!(block.to_text(), (letters, digits));
            let bytes = rmp_serde::to_vec_named(&block).unwrap();
            assert_eq!(rmp_serde::from_slice::<ShotBlock>(&bytes).unwrap(), block);
        }
    }
}

#[test]
fn appending_works_at_every_alignment() {
    let whole = LAB.shots(150, &mut rng(2));
    let (bases, outcomes) = whole.to_text();
    for cut in (0..=150).map(|shot| 3 * shot) {
        let mut block = ShotBlock::from_text(3, &bases[..cut], &outcomes[..cut]).unwrap();
        block.append(&ShotBlock::from_text(3, &bases[cut..], &outcomes[cut..]).unwrap());
        assert_eq!(block, whole);
    }
    assert!(ShotBlock::new(2).try_append(&whole).is_err());
}

#[test]
fn bad_text_is_refused_with_its_shot() {
    let error = |bases, outcomes| ShotBlock::from_text(2, bases, outcomes).unwrap_err().to_string();
    assert_eq!(error(b"XYZI", b"0101"), "shot 1 has the basis `I` on qubit 1; expected X, Y or Z");
    assert_eq!(error(b"XYZZ", b"0121"), "shot 1 has the outcome `2` on qubit 0; expected 0 or 1");
    assert_eq!(error(b"XYZ", b"010"), "3 bases and 3 outcomes do not make whole shots of 2 qubits");
    assert!(ShotBlock::from_text(0, b"X", b"0").is_err());
}

#[test]
fn the_wire_form_is_as_documented_and_checked() {
    let read = |num_qubits: u64, shots: u64, words: &[u64]| {
        let planes = Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
        let wire = json!({"num_qubits": num_qubits, "shots": shots, "planes": planes});
        serde_json::from_value::<ShotBlock>(wire).ok()
    };
    assert_eq!(read(1, 3, &[0b010, 0b100, 0b011]), ShotBlock::from_text(1, b"XYZ", b"110").ok());
    assert_eq!(read(1, 3, &[1, 1, 0]), None, "both Y and Z");
    assert_eq!(read(1, 3, &[0, 0, 0b1000]), None, "a bit past the end");
    assert_eq!(read(2, 3, &[0, 0, 0]), None, "too short");
    assert_eq!(read(1 << 63, 128, &[]), None, "a size that wraps to 0");
    assert_eq!(read(0, u64::MAX, &[]), None, "shots of nothing");
}
