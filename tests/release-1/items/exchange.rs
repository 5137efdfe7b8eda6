//! The public items of `shotbook-exchange` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use shotbook_dataset::Draft;
use shotbook_exchange::{Column, Foreign, Format, Hints, Table};
use shotbook_experiment::{Diagnostic, PauliOrder};
use shotbook_shadows::ShotBlock;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::str::FromStr;

fn to_npz(a: &[ShotBlock]) -> std::io::Result<Vec<u8>> { shotbook_exchange::to_npz(a) }
fn find(a: &Path) -> Result<Vec<PathBuf>, Diagnostic> { shotbook_exchange::find(a) }
fn read(a: &Path, b: &Hints) -> Result<Foreign, Diagnostic> { shotbook_exchange::read(a, b) }

const _: () = {
    fn _traits() where Column: Send + Sync + Clone + Debug {}
    fn _variants(it: &Column) { match it {
        Column::Text(a) => is::<Vec<String>>(a),
        Column::Real(a) => is::<Vec<Option<f64>>>(a),
        Column::Count(a) => is::<Vec<Option<u64>>>(a),
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Table: Send + Sync + Clone + Debug + Default {}
    fn with(it: Table, b: &str, c: Column) -> Table { Table::with(it, b, c) }
    fn to_csv(it: &Table) -> std::io::Result<Vec<u8>> { Table::to_csv(it) }
    fn to_parquet(it: &Table) -> std::io::Result<Vec<u8>> { Table::to_parquet(it) }
};

const _: () = {
    fn _traits() where Format: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + FromStr<Err = Diagnostic> {}
    fn _variants(it: &Format) { match it {
        Format::Quartumse => {}
        Format::Huang => {}
        Format::Pennylane => {}
        Format::Counts => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Hints: Send + Sync + Clone + Debug + Default {}
    fn _fields(it: &Hints) { is::<Option<Format>>(&it.format); is::<Option<PauliOrder>>(&it.bit_order); is::<Option<PauliOrder>>(&it.pauli_order); }
};

const _: () = {
    fn _traits() where Foreign: Send + Sync + Clone + Debug {}
    fn _fields(it: &Foreign) { is::<Draft>(&it.draft); is::<Vec<ShotBlock>>(&it.shots); is::<Vec<String>>(&it.notes); }
};
