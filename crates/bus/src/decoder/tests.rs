//! The decoder beside rmp-serde's.

use std::collections::BTreeMap;

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Decoder;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Choice {
    Plain,
    Wrapping(i16),
    Pair(u8, bool),
    Named { weight: f32 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Everything {
    unsigned: Vec<u64>,
    signed: Vec<i64>,
    wide: (u128, i128),
    texts: Vec<String>,
    letter: char,
    bytes: Bytes,
    choices: Vec<Choice>,
    by_number: BTreeMap<u32, Option<f64>>,
    nothing: (),
    #[serde(default)]
    any: Value,
}

fn everything(long: usize) -> Everything {
    let edges = [0, 7, 8, 15, 16, 31, 32, 62].map(|bits| 1i64 << bits);
    Everything {
        unsigned: edges.iter().flat_map(|&n| [n as u64 - 1, n as u64]).chain([u64::MAX]).collect(),
        signed: edges.iter().flat_map(|&n| [-n - 1, -n, n]).chain([i64::MIN]).collect(),
        wide: (u128::MAX, i128::MIN),
        texts: vec![String::new(), "θ".repeat(20), "x".repeat(long)],
        letter: 'ψ',
        bytes: vec![0xc1; long].into(),
        choices: vec![
            Choice::Plain,
            Choice::Wrapping(-300),
            Choice::Pair(200, true),
            Choice::Named { weight: 0.1 },
        ],
        by_number: (0..long as u32).map(|key| (key, (key > 0).then_some(0.5))).collect(),
        nothing: (),
        any: json!({ "list": [null, true, -1, 2.5, "text", {}] }),
    }
}

fn ours<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    T::deserialize(&mut Decoder::new(bytes)).map_err(|error| error.to_string())
}

#[test]
fn it_reads_what_rmp_serde_writes_with_keys_and_without() {
    for long in [3, 300, 70_000] {
        let value = everything(long);
        assert_eq!(ours(&rmp_serde::to_vec_named(&value).unwrap()), Ok(value.clone()));
        assert_eq!(ours(&rmp_serde::to_vec(&value).unwrap()), Ok(value));
    }
}

#[test]
fn it_takes_the_other_spellings_that_other_languages_write() {
    assert_eq!(ours(b"\xd0\x05"), Ok(5u8));
    assert_eq!(ours(b"\xff"), Ok(-1.0));
    assert_eq!(ours(b"\xc4\x02ab"), Ok("ab".to_owned()));
    assert_eq!(ours(b"\xc4\x02ab"), Ok(vec![97u8, 98]));
    assert_eq!(ours(b"\x92\x61\x62"), Ok(Bytes::from("ab")));
    assert_eq!(ours(b"\x81\xa5Plain\xc0"), Ok(Choice::Plain));
    assert_eq!(ours(b"\x81\x01\x05"), Ok(Choice::Wrapping(5)));
    let with_a_timestamp = b"\x81\xa5Named\x82\xa2at\x91\xd6\xff\0\0\0\0\xa6weight\x02";
    assert_eq!(ours(with_a_timestamp), Ok(Choice::Named { weight: 2.0 }));
}

#[test]
fn a_changed_byte_reads_as_it_does_in_rmp_serde() {
    let whole = rmp_serde::to_vec_named(&everything(3)).unwrap();
    let mut readable = 0;
    for (place, byte) in
        (0..whole.len()).flat_map(|at| (0..=255).step_by(11).map(move |byte| (at, byte)))
    {
        let mut changed = whole.clone();
        changed[place] = byte;
        let found = ours::<Everything>(&changed);
        if let Ok(expected) = rmp_serde::from_slice::<Everything>(&changed) {
            // As text, since a changed float may be no number.
            assert_eq!(format!("{found:?}"), format!("Ok({expected:?})"), "{byte:#x} at {place}");
            readable += 1;
        }
    }
    assert!(readable > 500);
}

#[test]
fn what_is_cut_off_too_deep_or_of_another_type_is_an_error() {
    let whole = rmp_serde::to_vec_named(&everything(3)).unwrap();
    for length in 0..whole.len() {
        assert_eq!(ours::<Everything>(&whole[..length]), Err("it ends too early".into()));
    }
    assert!(ours::<Value>(&[0x91; 100_000]).unwrap_err().contains("64 deep"));
    assert!(ours::<Vec<u64>>(b"\xdd\xff\xff\xff\xff").unwrap_err().contains("ends too early"));
    assert!(ours::<(u8,)>(b"\x92\x01\x02").unwrap_err().contains("1 more items"));
    assert!(ours::<u8>(b"\xcd\x01\x00").unwrap_err().contains("256"));
    assert!(ours::<u64>(b"\xff").unwrap_err().contains("-1"));
    assert!(ours::<String>(b"\xa1\xff").is_err());
    assert!(ours::<Choice>(b"\xa8Wrapping").unwrap_err().contains("lacks its value"));
}
