//! Amplitude files, as NumPy writes them.

use proptest::prelude::*;
use shotbook_names::Digest;
use shotbook_plan::InitialState;

fn npy(descr: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}");
    let head = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    head.into_iter().chain(data).collect()
}

fn doubles(descr: &str, shape: &str, values: &[f64]) -> Vec<u8> {
    npy(descr, shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

/// Qubit 0 is 1, and qubit 1 is 0.6 |0> + 0.8i |1>.
fn tilted() -> Vec<u8> {
    doubles("<c16", "(4,)", &[0.0, 0.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.8])
}

#[test]
fn every_way_to_save_a_state_gives_the_canonical_file() {
    let canonical = doubles("<c16", "(2,)", &[0.0, 0.0, -1.0, 0.0]);
    let mut version_2 = canonical.clone();
    version_2.splice(6..10, [2, 0, 0x76, 0, 0, 0]);
    for file in [
        canonical.clone(),
        version_2,
        doubles("<f8", "(2, 1)", &[-0.0, -1.0]),
        npy(">f8", "(1, 2)", [0.0, -1.0].into_iter().flat_map(f64::to_be_bytes)),
        npy("<f4", "(2L,)", [0.0, -1.0].into_iter().flat_map(f32::to_le_bytes)),
        npy(">c8", "(2,)", [0.0, 0.0, -1.0, 0.0].into_iter().flat_map(f32::to_be_bytes)),
        npy("<i8", "(2,)", [0, -1].into_iter().flat_map(i64::to_le_bytes)),
        npy(">i4", "(2,)", [0, -1].into_iter().flat_map(i32::to_be_bytes)),
    ] {
        let state = InitialState::from_npy(&file).unwrap();
        assert_eq!((state.npy(), state.sha256()), (Some(&canonical[..]), Digest::of(&canonical)));
    }
}

#[test]
fn what_is_not_a_state_is_refused_by_name() {
    for (file, expected) in [
        (b"0.6 0.8".to_vec(), "not a `.npy` file"),
        (b"PK\x03\x04".to_vec(), "`.npz` archive"),
        (b"\x80\x04K\x01.".to_vec(), "pickled"),
        (npy("|O", "()", []), "pickled"),
        (npy("<U3", "(2,)", []), "type `<U3`"),
        (tilted()[..40].to_vec(), "header"),
        (tilted()[..140].to_vec(), "12 bytes of values, but its header promises 64"),
        (doubles("<f8", "(3,)", &[1.0, 0.0, 0.0]), "length 3"),
        (doubles("<f8", "(2, 2)", &[1.0, 0.0, 0.0, 0.0]), "density matrix"),
        (npy("<f8", "(2, 2, 2)", []), "shape `(2, 2, 2)`"),
        (npy("<f8", "(33554432,)", []), "25 qubits, but the limit is 24"),
        (doubles("<f8", "(2,)", &[3.0, 4.0]), "norm 5"),
        (doubles("<f8", "(2,)", &[1.0, f64::NAN]), "not a finite number"),
    ] {
        let message = InitialState::from_npy(&file).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_panics(at in 0..192usize, byte: u8, length in 0..=192usize) {
        let mut file = tilted();
        file[at] = byte;
        for file in [&file[..], &file[..length]] {
            let _ = InitialState::from_npy(file).map_err(|error| error.to_string());
        }
    }
}
