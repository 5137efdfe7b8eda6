//! Copying a version from a registry or from files into a registry. What has arrived stays, so a
//! transfer that was cut goes on where it stopped.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use bytes::Bytes;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Summary, View};
use shotbook_names::Digest;
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::studies::{KeepStudy, KeptStudy};
use shotbook_proto::transfer::{Admission, Offer, PIECE_BYTES, ReadFile, Upload};

use crate::FrontEnd;
use crate::remote::Remote;

/// The first goes on from what is there, and the second starts each file anew.
const ROUNDS: usize = 2;

#[derive(Clone, Copy)]
pub(crate) enum Registry<'a> {
    Ours(&'a Endpoint),
    Theirs(&'a Remote),
}

pub(crate) enum Origin<'a> {
    Registry(Registry<'a>, DatasetRef),
    Files(HashMap<Digest, PathBuf>),
}

/// A version that a registry has taken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Copied {
    /// What that has changed there.
    pub status: CopyStatus,
    /// The version, as that registry has it.
    pub summary: Summary,
    /// How many bytes had to be moved.
    pub bytes: u64,
}

/// What a copy has changed in the registry that took it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CopyStatus {
    /// The version is new there.
    Stored,
    /// It was there, and has taken the copy's metadata.
    Updated,
    /// It was there.
    Unchanged,
}

impl CopyStatus {
    /// `stored`, `updated` or `unchanged`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Updated => "updated",
            Self::Unchanged => "unchanged",
        }
    }
}

/// `sizes` has each file's, as far as that is known.
pub(crate) async fn copy(
    from: &Origin<'_>,
    to: Registry<'_>,
    offer: &Offer,
    sizes: &HashMap<Digest, u64>,
    front_end: &dyn FrontEnd,
) -> Result<Copied, Fault> {
    let (mut bytes, mut progress) = (0, front_end.progress());
    for round in 0..=ROUNDS {
        let done = move |status, summary| Ok(Copied { status, summary, bytes });
        let missing = match to.offer(offer).await? {
            Admission::Stored(summary) => return done(CopyStatus::Stored, summary),
            Admission::Updated(summary) => return done(CopyStatus::Updated, summary),
            Admission::Unchanged(summary) => return done(CopyStatus::Unchanged, summary),
            Admission::Missing(_) if round == ROUNDS => break,
            Admission::Missing(missing) => missing,
        };
        let size = |sha256| sizes.get(sha256).copied().unwrap_or(u64::MAX);
        let total = missing.iter().map(|(sha256, _)| size(sha256)).fold(0, u64::saturating_add);
        for (sha256, arrived) in &missing {
            let mut offset = if round == 0 { *arrived } else { 0 };
            if offset > 0 && offset < size(sha256) {
                front_end.note(&format!("going on after the {offset} bytes that have arrived"));
            }
            while offset == 0 || offset < size(sha256) {
                let piece = from.read(*sha256, offset).await?;
                let (length, before) = (piece.len() as u64, offset);
                offset = to.upload(Upload { sha256: *sha256, offset, bytes: piece }).await?;
                bytes += length;
                progress.count("transfer", "bytes", bytes, total);
                if offset <= before {
                    break;
                }
            }
        }
    }
    Err(FaultKind::Damaged
        .because("the files do not arrive with the hashes that their manifest gives")
        .with_help("verify the dataset where it comes from"))
}

impl Registry<'_> {
    pub(super) async fn inspect(self, dataset: &DatasetRef) -> Result<Box<View>, Fault> {
        match self {
            Self::Ours(bus) => bus.call(&Inspect { dataset: dataset.clone() }).await,
            Self::Theirs(remote) => remote.inspect(dataset).await,
        }
    }

    pub(super) async fn keep(self, study: &KeepStudy) -> Result<KeptStudy, Fault> {
        match self {
            Self::Ours(bus) => bus.call(study).await,
            Self::Theirs(remote) => remote.call(study).await,
        }
    }

    async fn offer(self, offer: &Offer) -> Result<Admission, Fault> {
        match self {
            Self::Ours(bus) => bus.call(offer).await,
            Self::Theirs(remote) => remote.offer(offer).await,
        }
    }

    async fn upload(self, upload: Upload) -> Result<u64, Fault> {
        match self {
            Self::Ours(bus) => bus.call(&upload).await,
            Self::Theirs(remote) => remote.upload(upload).await,
        }
    }
}

impl Origin<'_> {
    /// Nothing at the file's end.
    pub(crate) async fn read(&self, sha256: Digest, offset: u64) -> Result<Bytes, Fault> {
        match self {
            Self::Registry(Registry::Ours(bus), dataset) => {
                Ok(bus.call(&ReadFile { dataset: dataset.clone(), sha256, offset }).await?.bytes)
            }
            Self::Registry(Registry::Theirs(remote), dataset) => {
                remote.read(dataset, sha256, offset).await
            }
            Self::Files(paths) => {
                let path = paths.get(&sha256).ok_or_else(|| {
                    FaultKind::Damaged.because(format!("no file has the hash {sha256}"))
                })?;
                let read = || -> std::io::Result<_> {
                    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
                    file.seek(SeekFrom::Start(offset))?;
                    file.take(PIECE_BYTES as u64).read_to_end(&mut bytes).map(|_| bytes.into())
                };
                read().map_err(|error| {
                    FaultKind::Failed.because(format!("cannot read `{}`: {error}", path.display()))
                })
            }
        }
    }
}
