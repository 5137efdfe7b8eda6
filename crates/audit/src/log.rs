//! A log in which every line holds one entry, and a signed checkpoint of the tree up to it.
//!
//! An entry and its checkpoint are written in one piece, so there is no moment at which an entry
//! may rightly be unsigned, and the first line that was changed can be named.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shotbook_names::Digest;

use crate::merkle::{self, Tree};
use crate::{PublicKey, Signed, SigningKey, Statement};

/// The lines of a log that have been read.
#[derive(Clone, Debug, Default)]
pub struct Log {
    tree: Tree,
    entries: Vec<String>,
    latest: Option<Signed>,
}

/// Enough of a log to add to it without reading it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tip {
    /// The number of entries.
    pub size: usize,
    peaks: Vec<Digest>,
}

/// What a log held at one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The number of entries.
    pub size: usize,
    /// The root of their Merkle tree.
    pub root: Digest,
}

/// Shows that an entry is in a log, without the log.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Proof {
    /// The entry's bytes, which are JSON.
    pub entry: String,
    /// Its place, from 0.
    pub index: usize,
    /// The hashes beside it, from the leaf up.
    pub path: Vec<Digest>,
    /// The checkpoint that they lead to.
    pub checkpoint: Signed,
}

/// How a log, or a proof, differs from what was signed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LogError {
    /// This line, from 1, is not a line of a log.
    #[error("line {0} cannot be read")]
    Unreadable(usize),
    /// A line is not where it was written.
    #[error("line {line} was written as line {written}, so entries were removed or reordered")]
    Moved {
        /// Where it is.
        line: usize,
        /// Where it was.
        written: usize,
    },
    /// This line's entry does not give its checkpoint.
    #[error("the entry on line {0} was edited")]
    Edited(usize),
    /// The checkpoint after so many entries is not signed, or not by the log's key.
    #[error("the checkpoint on line {0} is not signed by the log's key")]
    Unsigned(usize),
    /// A checkpoint that was kept has more entries than the log.
    #[error(
        "the log has {found} entries, but had {kept} at the checkpoint, so its end was cut off"
    )]
    CutOff {
        /// Now.
        found: usize,
        /// Then.
        kept: usize,
    },
    /// The first so many entries are not those of a checkpoint that was kept.
    #[error("the first {0} entries are not those of the checkpoint, so the log was rewritten")]
    Rewritten(usize),
    /// A proof does not lead to its checkpoint.
    #[error("the proof does not lead from its entry to its checkpoint")]
    NotIncluded,
}

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    entry: &'a RawValue,
    checkpoint: Signed,
}

impl Statement for Checkpoint {
    const NAMESPACE: &'static str = "shotbook-log";
}

impl Log {
    /// Takes the next line, and gives its entry. The signature is left to [`Self::signer`].
    /// After an error the log is of no further use.
    pub fn read(&mut self, line: &[u8]) -> Result<&str, LogError> {
        let size = self.tree.len() + 1;
        let line: Line = serde_json::from_slice(line).map_err(|_| LogError::Unreadable(size))?;
        let claimed: Checkpoint =
            line.checkpoint.unverified().map_err(|_| LogError::Unreadable(size))?;
        if claimed.size != size {
            return Err(LogError::Moved { line: size, written: claimed.size });
        }
        self.tree.push(line.entry.get().as_bytes());
        if claimed.root != self.tree.root(size) {
            return Err(LogError::Edited(size));
        }
        self.entries.push(line.entry.get().into());
        self.latest = Some(line.checkpoint);
        Ok(&self.entries[size - 1])
    }

    /// Who signed the last checkpoint, which vouches for every entry. An empty log has nobody.
    pub fn signer(&self) -> Result<Option<PublicKey>, LogError> {
        let opened = self.latest.as_ref().map(Signed::open::<Checkpoint>).transpose();
        Ok(opened.map_err(|_| LogError::Unsigned(self.tree.len()))?.map(|(_, key)| key))
    }

    /// What it takes to add to it.
    pub fn tip(&self) -> Tip {
        Tip { size: self.tree.len(), peaks: self.tree.peaks() }
    }

    /// The checkpoint of all entries, unless there are none.
    pub fn checkpoint(&self) -> Option<&Signed> {
        self.latest.as_ref()
    }

    /// Fails unless the log begins with the entries of a checkpoint, and has the same signer.
    pub fn extends(&self, kept: Checkpoint, signer: &PublicKey) -> Result<(), LogError> {
        let found = self.tree.len();
        if found < kept.size {
            Err(LogError::CutOff { found, kept: kept.size })
        } else if self.tree.root(kept.size) != kept.root {
            Err(LogError::Rewritten(kept.size))
        } else if self.signer()?.is_some_and(|ours| ours != *signer) {
            Err(LogError::Unsigned(found))
        } else {
            Ok(())
        }
    }

    /// The proof for the entry at `index`, if there is one.
    pub fn prove(&self, index: usize) -> Option<Proof> {
        let (entry, checkpoint) = (self.entries.get(index)?.clone(), self.latest.clone()?);
        Some(Proof { entry, index, path: self.tree.path(index), checkpoint })
    }
}

impl Tip {
    /// Adds an entry, and gives the line that is to be stored, with its line feed.
    pub fn append(
        &mut self,
        entry: &impl Serialize,
        key: &SigningKey,
    ) -> serde_json::Result<String> {
        let entry = serde_json::value::to_raw_value(entry)?;
        merkle::grow(&mut self.peaks, self.size, entry.get().as_bytes());
        self.size += 1;
        let root = merkle::root_of(&self.peaks).expect("there is an entry");
        let checkpoint = key.sign(&Checkpoint { size: self.size, root });
        Ok(serde_json::to_string(&Line { entry: &entry, checkpoint })? + "\n")
    }

    /// Whether `key` has signed for this very tip in that line.
    pub fn is_of(&self, line: &[u8], key: &PublicKey) -> bool {
        let opened = serde_json::from_slice(line)
            .ok()
            .and_then(|line: Line| line.checkpoint.open::<Checkpoint>().ok());
        self.peaks.len() == self.size.count_ones() as usize
            && opened.is_some_and(|(signed, by)| {
                by == *key
                    && signed.size == self.size
                    && Some(signed.root) == merkle::root_of(&self.peaks)
            })
    }
}

impl Proof {
    /// The key that vouches for the entry.
    pub fn verify(&self) -> Result<PublicKey, LogError> {
        let (checkpoint, key) =
            self.checkpoint.open::<Checkpoint>().map_err(|_| LogError::NotIncluded)?;
        let root =
            merkle::root_from(self.entry.as_bytes(), self.index, checkpoint.size, &self.path);
        if root == Some(checkpoint.root) { Ok(key) } else { Err(LogError::NotIncluded) }
    }
}
