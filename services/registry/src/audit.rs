//! What others may ask of the audit log, and the records that it names.

use std::collections::{BTreeSet, HashMap, HashSet};

use shotbook_audit::{Checkpoint, Proof, Signed};
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Entry, Fact, JobFact};
use shotbook_manifest::{DatasetError, DatasetRef, Manifest, Revisions, VersionName};
use shotbook_metadata::{Caller, Right, Role};
use shotbook_names::Digest;
use shotbook_proto::estimator::Finding;

use crate::faults::unreadable;
use crate::folder::DataFolder;
use crate::log::Contents;
use crate::tokens::require;

use crate::{Registry, manifests};

impl Registry {
    pub(crate) fn entries(&self, requests_only: bool) -> Result<Vec<Entry>, Fault> {
        let is_wanted = |entry: &&Entry| match &entry.fact {
            _ if !requests_only => true,
            // The entry is written first, and a kill may have come before the manifest.
            Fact::Registered { id, request: Some(_), slug, version, .. } => {
                let name = VersionName { slug: slug.clone(), version: *version };
                manifests::load(&self.folder, &name).is_ok_and(|manifest| manifest.id == *id)
            }
            Fact::Reconciled { .. } => true,
            fact => fact.request().is_some(),
        };
        self.log.read(|contents| contents.entries.iter().filter(is_wanted).cloned().collect())
    }

    /// `is_theirs` says whether the caller's role may tell of this kind of fact.
    pub(crate) fn tell(
        &self,
        is_theirs: bool,
        fact: Fact,
        record: Option<String>,
    ) -> Result<Entry, Fault> {
        if !is_theirs {
            return Err(
                FaultKind::BadInput.because("this kind of entry does not belong on this subject")
            );
        }
        let lock = self.folder.lock()?;
        if matches!(
            fact,
            Fact::Dispatched { .. } | Fact::Job { step: JobFact::Submitting { .. }, .. }
        ) {
            self.check_history()?;
        }
        // A stamp does not show what a failing disk has done, and this step spends money.
        if let Fact::Dispatched { .. } = fact {
            self.log.read_afresh()?;
        }
        if let Some(record) = record {
            lock.write(&self.folder.record(Digest::of(record.as_bytes())), record.as_bytes())?;
        }
        self.log.append(&lock, fact)
    }

    /// Members may read what they are asked to approve. The rest goes by its dataset's rights.
    pub(crate) fn read_record(&self, caller: &Caller, digest: Digest) -> Result<String, Fault> {
        let is_dossier = |entry: &Entry| matches!(entry.fact, Fact::Requested { dossier, .. } if dossier == digest);
        let is_shown = !caller.is(Role::Admin)
            && caller.is(Role::Member)
            && self.log.read(|all| all.entries.iter().any(is_dossier))?;
        require(caller, if is_shown { Role::Member } else { Role::Admin })?;
        record(&self.folder, digest)
    }

    pub(crate) fn checkpoint(&self) -> Result<Signed, Fault> {
        let checkpoint = self.log.read(|contents| contents.log.checkpoint().cloned())?;
        checkpoint.ok_or_else(|| FaultKind::NotFound.because("the audit log is empty"))
    }

    pub(crate) fn prove(&self, caller: &Caller, dataset: &DatasetRef) -> Result<Proof, Fault> {
        let manifest = self.find_closed(caller, dataset, Right::View)?.summary;
        let is_it =
            |entry: &Entry| matches!(entry.fact, Fact::Registered { id, .. } if id == manifest.id);
        let proof = self
            .log
            .read(|contents| contents.log.prove(contents.entries.iter().position(is_it)?))?;
        proof.ok_or_else(|| {
            FaultKind::NotFound
                .because(format!("{} is not in this folder's audit log", manifest.name()))
                .with_help("ask for the proof where the dataset was registered")
        })
    }

    /// `committed` has the files that git vouches for.
    pub(crate) fn verify_log(
        &self,
        kept: Option<Signed>,
        committed: &BTreeSet<String>,
    ) -> Result<Vec<Finding>, Fault> {
        let contents = match self.log.read_afresh() {
            Err(fault) if fault.kind == FaultKind::Damaged => {
                return Ok(vec![Finding::new("entries", Err(fault))]);
            }
            contents => contents?,
        };
        let signed = match contents.log.signer().map_err(|error| self.log.damaged(error))? {
            Some(key) => format!("all {} are as they were signed by {key}", contents.entries.len()),
            None => {
                let cause = format!("{} has no audit log", self.folder.root());
                return Err(FaultKind::Damaged
                    .because(cause)
                    .with_help("restore `log/`, or choose another folder with --data-dir"));
            }
        };
        let mut findings = vec![Finding::new("entries", Ok(signed))];
        findings
            .extend(self.check_history().err().map(|fault| Finding::new("history", Err(fault))));
        if let Some(kept) = kept {
            let (checkpoint, key) = (kept.open::<Checkpoint>()).map_err(|error| {
                FaultKind::BadInput.because(format!("the checkpoint is of no use: {error}"))
            })?;
            let extends =
                contents.log.extends(checkpoint, &key).map_err(|error| self.log.damaged(error));
            let begins = format!("the log begins with its {} entries", checkpoint.size);
            findings.push(Finding::new("checkpoint", extends.map(|()| begins)));
        }
        findings.push(
            compare_manifests(&self.folder, &contents, committed)
                .unwrap_or_else(|fault| Finding::new("manifests", Err(fault))),
        );
        Ok(findings)
    }
}

fn record(folder: &DataFolder, digest: Digest) -> Result<String, Fault> {
    let file = folder.record(digest);
    let read = || {
        let bytes = file.read()?;
        DatasetError::compare("SHA-256", Digest::of(&bytes), digest)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    read()
        .map_err(unreadable(&file))
        .map_err(|fault| fault.with_help("restore the file from a backup"))
}

/// A manifest's own checksum can be made anew by whoever edits it. The log's copy cannot.
fn compare_manifests(
    folder: &DataFolder,
    contents: &Contents,
    committed: &BTreeSet<String>,
) -> Result<Finding, Fault> {
    let (mut logged, mut revised) = (HashMap::new(), HashSet::new());
    for entry in &contents.entries {
        match &entry.fact {
            Fact::Registered { slug, version, checksum, .. } => {
                _ = logged.insert((slug.key(), *version), *checksum)
            }
            Fact::Revised { slug, version, checksum, .. } => {
                _ = revised.insert((slug.key(), *version, *checksum))
            }
            // The name is free again, for a version that has none of those edits.
            Fact::Removed { versions, .. } => {
                let gone = versions.iter().filter_map(|name| match name.parse() {
                    Ok(DatasetRef::Version(name)) => Some((name.slug.key(), name.version)),
                    _ => None,
                });
                let gone: HashSet<_> = gone.collect();
                logged.retain(|name, _| !gone.contains(name));
                revised.retain(|(slug, version, _)| !gone.contains(&(slug.clone(), *version)));
            }
            _ => {}
        }
    }
    let edited: HashSet<_> = revised.iter().map(|(slug, version, _)| (slug, *version)).collect();
    let (names, mut compared, mut pulled) = (manifests::names(folder)?, 0, 0);
    for name in &names {
        let Some(&checksum) = logged.get(&(name.slug.key(), name.version)) else { continue };
        let file = folder.manifest(name);
        let compare =
            || DatasetError::compare("checksum", Manifest::checksum_of(&file.read()?)?, checksum);
        compare().map_err(unreadable(&file))?;
        let file = folder.revisions(name);
        let is_logged = |bytes: &[u8]| {
            Manifest::checksum_of(bytes)
                .is_ok_and(|it| revised.contains(&(name.slug.key(), name.version, it)))
        };
        let was_edited = edited.contains(&(&name.slug.key(), name.version));
        if !file.exists() && was_edited {
            let cause = format!("{file} is gone, and with it edits that are in the log");
            return Err(FaultKind::Damaged.because(cause).with_help("restore it from a backup"));
        }
        if let Some(bytes) = file.read().ok().filter(|bytes| !is_logged(bytes)) {
            // A colleague's edit is in their log. It may add to the edits in ours, but not change them.
            let is_pulled = committed.contains(file.key.as_str())
                && earlier_states(&bytes)
                    .is_some_and(|mut all| !was_edited || all.any(|it| is_logged(&it)));
            if !is_pulled {
                let cause = format!("{file} holds an edit that is not in the log");
                return Err(FaultKind::Damaged.because(cause));
            }
            pulled += 1;
        }
        compared += 1;
    }
    let (unlogged, gone) = (names.len() - compared, logged.len() - compared);
    let mut detail = format!(
        "as registered: {compared}; not in this log: {unlogged}; in the log, but not here: {gone}"
    );
    if pulled > 0 {
        detail += &format!("; with edits that only git vouches for: {pulled}");
    }
    let help = "the log and the manifests do not list the same datasets; `shotbook log` and `shotbook list` show which";
    let mut finding = Finding::new("manifests", Ok(detail));
    finding.help = (unlogged + gone > 0).then(|| help.into());
    Ok(finding)
}

/// A file of revisions as it was before each of its edits, unless it is damaged.
fn earlier_states(bytes: &[u8]) -> Option<impl Iterator<Item = Vec<u8>>> {
    let mut all = Revisions::from_json(bytes).ok()?;
    Some(std::iter::from_fn(move || all.revisions.pop().and_then(|_| all.to_json().ok())))
}
