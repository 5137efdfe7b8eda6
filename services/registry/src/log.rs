//! The audit log's file. Other processes may add to it, so every use first reads what is new.
//!
//! A line counts once its line feed is there. What a kill leaves after the last one is cut off by
//! the next writer.
//!
//! Each writer notes the file's stamp as it leaves it. While the file has that stamp, nothing else
//! has written to it, and what was read before still holds. Any other stamp has it all read again.

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, PoisonError};

use chrono::Utc;
use serde::{Deserialize, Serialize};
use shotbook_audit::{Log, LogError, SigningKey, Tip};
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Entry, Fact};
use shotbook_storage::{Put, StorageError, StorageErrorKind};

use crate::faults::cannot;
use crate::folder::DataFolder;
use crate::location::{Location, if_exists};
use crate::write_lock::WriteLock;

/// The file that spares a writer the reading of the whole log.
const END: &str = "end";
/// How many facts may wait for a log that cannot be written.
const MOST_LATE: usize = 10_000;

#[derive(Serialize, Deserialize)]
struct End {
    tip: Tip,
    /// Where the last line starts, and where it ends.
    last_line: u64,
    bytes: u64,
    stamp: Stamp,
}

/// `None` for a file that does not exist.
type Stamp = Option<[u64; 3]>;

pub(crate) struct AuditLog {
    home: Location,
    file: Location,
    key_file: Location,
    known: Mutex<Contents>,
    /// What has happened while the log could not be written.
    late: Mutex<VecDeque<Fact>>,
}

/// The lines that have been read, and found to be signed.
#[derive(Default)]
pub(crate) struct Contents {
    pub log: Log,
    pub entries: Vec<Entry>,
    places: HashMap<String, usize>,
    bytes: u64,
    last_line: Vec<u8>,
    stamp: Stamp,
}

impl AuditLog {
    /// Without a `key`, one is made beside the log.
    pub(crate) fn new(folder: &DataFolder, key: Option<Location>) -> Self {
        let home = folder.log();
        Self {
            file: folder.log_entries(),
            key_file: key.unwrap_or_else(|| home.join("key")),
            home,
            known: Mutex::default(),
            late: Mutex::default(),
        }
    }

    pub(crate) fn read<T>(&self, look: impl FnOnce(&Contents) -> T) -> Result<T, Fault> {
        self.current(|contents| Ok(look(contents)))
    }

    /// Reads every line again, since one that was read before may have changed.
    pub(crate) fn read_afresh(&self) -> Result<Contents, Fault> {
        let mut contents = Contents::default();
        self.catch_up(&mut contents).map(|()| contents)
    }

    /// Gives the entry with the fact's key, which is a new one unless there is one.
    pub(crate) fn append(&self, lock: &WriteLock, fact: Fact) -> Result<Entry, Fault> {
        if let Some(key) = fact.key()
            && let Some(entry) =
                self.read(|all| Some(all.entries[*all.places.get(&key)?].clone()))?
        {
            return Ok(entry);
        }
        Ok(self.append_all(lock, vec![fact])?.pop().expect("each fact has an entry"))
    }

    /// Adds an entry for each fact, with one sync for all. It does not look for their keys.
    pub(crate) fn append_all(
        &self,
        lock: &WriteLock,
        facts: Vec<Fact>,
    ) -> Result<Vec<Entry>, Fault> {
        let mut late = self.late.lock().unwrap_or_else(PoisonError::into_inner);
        let entries = self.add_lines(lock, late.iter().cloned().chain(facts).collect())?;
        late.clear();
        Ok(entries)
    }

    /// For what must work on a disk that is full or read-only. There the fact goes into this
    /// process's own log at once, and into the audit log before its next entry.
    pub(crate) fn append_when_possible(
        &self,
        lock: Result<&WriteLock, &Fault>,
        fact: Fact,
    ) -> Result<(), Fault> {
        match lock.map_err(Fault::clone).and_then(|lock| self.append(lock, fact.clone())) {
            Err(fault) if fault.kind == FaultKind::Failed => {
                tracing::warn!("not in the audit log yet: {}: {fault}", serde_json::json!(fact));
                let mut late = self.late.lock().unwrap_or_else(PoisonError::into_inner);
                if late.len() < MOST_LATE {
                    late.push_back(fact);
                }
                Ok(())
            }
            other => other.map(drop),
        }
    }

    fn add_lines(&self, lock: &WriteLock, facts: Vec<Fact>) -> Result<Vec<Entry>, Fault> {
        let key = self.key()?;
        let mut end = match key.as_ref().and_then(|key| self.end(key)) {
            Some(end) => end,
            None => self.read(|all| End {
                tip: all.log.tip(),
                last_line: 0,
                bytes: all.bytes,
                stamp: None,
            })?,
        };
        let key = match key {
            Some(key) => key,
            None if end.tip.size == 0 => self.make_key(lock)?,
            None => {
                return Err(self.damaged(format_args!("its key {} is gone", self.key_file)));
            }
        };
        let (mut entries, mut lines) = (Vec::new(), String::new());
        for fact in facts {
            let entry = entries.push_mut(Entry { index: end.tip.size, time: Utc::now(), fact });
            end.last_line = end.bytes + lines.len() as u64;
            lines += &end.tip.append(entry, &key).map_err(|e| FaultKind::Failed.because(e))?;
        }
        lock.append(&self.file, end.bytes, lines.as_bytes())?;
        end.bytes += lines.len() as u64;
        end.stamp = self.stamp();
        // In place, since some file systems take truncating or replacing a file for a reason to sync.
        if let Ok(bytes) = rmp_serde::to_vec(&end) {
            lock.write_at(&self.home.join(END), 0, &bytes).ok();
        }
        Ok(entries)
    }

    /// What the last writer noted, if the signed last line bears it out.
    fn end(&self, key: &SigningKey) -> Option<End> {
        let end = self.noted_end().filter(|end| end.stamp == self.stamp())?;
        let line = read_from(&self.file, end.last_line).ok()?;
        (end.last_line + line.len() as u64 == end.bytes && end.tip.is_of(&line, &key.public()))
            .then_some(end)
    }

    fn noted_end(&self) -> Option<End> {
        rmp_serde::from_slice(&self.home.join(END).read().ok()?).ok()
    }

    fn stamp(&self) -> Stamp {
        self.file.stat().ok().map(|it| it.stamp())
    }

    fn current<T>(&self, work: impl FnOnce(&mut Contents) -> Result<T, Fault>) -> Result<T, Fault> {
        let mut contents = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let result = self.catch_up(&mut contents).and_then(|()| work(&mut contents));
        result.inspect_err(|_| *contents = Contents::default())
    }

    fn catch_up(&self, contents: &mut Contents) -> Result<(), Fault> {
        let stamp = self.stamp();
        if stamp != contents.stamp && self.noted_end().is_none_or(|end| end.stamp != stamp) {
            *contents = Contents::default();
        }
        contents.stamp = stamp;
        let start = contents.bytes - contents.last_line.len() as u64;
        let tail = read_from(&self.file, start).map_err(cannot("read", &self.file))?;
        let Some(new) = tail.strip_prefix(contents.last_line.as_slice()) else {
            // The file was replaced, as by a restore.
            *contents = Contents::default();
            return self.catch_up(contents);
        };
        let known = contents.entries.len();
        for line in new.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"))
        {
            let text = contents.log.read(line).map_err(|error| self.damaged(error))?;
            let unreadable = LogError::Unreadable(contents.entries.len() + 1);
            let entry =
                serde_json::from_slice(text.as_bytes()).map_err(|_| self.damaged(unreadable))?;
            contents.note(entry, line);
        }
        if contents.entries.len() > known {
            let signer = contents.log.signer().map_err(|error| self.damaged(error))?;
            if self.key()?.is_some_and(|key| Some(key.public()) != signer) {
                let help = format!(
                    "if {} is another key than the log was begun with, mend `log_key`; otherwise restore the log from a backup",
                    self.key_file
                );
                return Err(self
                    .damaged(LogError::Unsigned(contents.entries.len()))
                    .with_help(help));
            }
        }
        Ok(())
    }

    /// `None` in a copy that has come without it, or where only its owner may read it.
    fn key(&self) -> Result<Option<SigningKey>, Fault> {
        let file = &self.key_file;
        let bytes = match if_exists(file.read()) {
            Err(error) if error.kind() == StorageErrorKind::PermissionDenied => None,
            bytes => bytes.map_err(cannot("read", file))?,
        };
        let key = bytes.map(|bytes| SigningKey::read(&String::from_utf8_lossy(&bytes), || None));
        key.transpose().map_err(|error| {
            let cause = format!("cannot use the log's key {file}: {error}");
            FaultKind::Failed
                .because(cause)
                .with_help("`log_key` is an Ed25519 key without a passphrase")
        })
    }

    fn make_key(&self, lock: &WriteLock) -> Result<SigningKey, Fault> {
        let key = SigningKey::generate();
        lock.put(&self.key_file, key.to_openssh().as_bytes(), Put::ReplaceSecret)?;
        // A data folder is often kept in git, where neither the key nor a log without it belongs.
        self.home.join(".gitignore").upload(b"*\n").ok();
        Ok(key)
    }

    pub(crate) fn damaged(&self, why: impl std::fmt::Display) -> Fault {
        FaultKind::Damaged
            .because(format!("the audit log {} is damaged: {why}", self.file))
            .with_help("restore it from a backup; or move its folder away as evidence, and a new log begins")
    }
}

impl Contents {
    fn note(&mut self, entry: Entry, line: &[u8]) {
        self.places.extend(entry.fact.key().map(|key| (key, self.entries.len())));
        self.entries.push(entry);
        self.bytes += line.len() as u64;
        line.clone_into(&mut self.last_line);
    }
}

fn read_from(file: &Location, start: u64) -> Result<Vec<u8>, StorageError> {
    if_exists(file.open())?.map_or(Ok(Vec::new()), |object| object.read_range(start..u64::MAX))
}
