//! The public items of `shotbook-package` in release 1. Frozen: mend the crate, not this file.

use shotbook_audit::SigningKey;
use shotbook_dataset::{StoredFile, View};
use shotbook_experiment::Diagnostic;
use shotbook_metadata::Patch;
use shotbook_package::{ArchiveFormat, Package};
use std::fmt::Debug;
use std::path::{Path, PathBuf};

fn complete(a: &Path, b: &View, c: Vec<(String, Vec<u8>)>, d: Option<&SigningKey>) -> std::io::Result<Vec<String>> { shotbook_package::complete(a, b, c, d) }
fn raw_path(a: &StoredFile) -> String { shotbook_package::raw_path(a) }

const _: () = {
    fn _traits() where ArchiveFormat: Send + Sync + Clone + Copy + Debug + PartialEq + Eq {}
    fn _variants(it: &ArchiveFormat) { match it {
        ArchiveFormat::Zip => {}
        ArchiveFormat::Tar => {}
        ArchiveFormat::TarGz => {}
        _ => {}
    } }
    fn of(a: &Path) -> Option<ArchiveFormat> { ArchiveFormat::of(a) }
    fn write(it: ArchiveFormat, b: &Path, c: &[String], d: &Path) -> std::io::Result<()> { ArchiveFormat::write(it, b, c, d) }
    fn unpack(it: ArchiveFormat, b: &Path, c: &Path, d: u64) -> Result<(), Diagnostic> { ArchiveFormat::unpack(it, b, c, d) }
};

const _: () = {
    fn _traits() where Package: Send + Sync {}
    fn is_at(a: &Path) -> bool { Package::is_at(a) }
    fn open(a: &Path) -> Result<Package, Diagnostic> { Package::open(a) }
    fn path(it: &Package, b: &str) -> PathBuf { Package::path(it, b) }
    fn dataset(it: &Package) -> Result<(String, Patch), String> { Package::dataset(it) }
    fn check(it: &Package, b: Option<&str>) -> Vec<(&'static str, Result<String, String>)> { Package::check(it, b) }
};
