//! Revisions of metadata, and the rules of the lifecycle.

use chrono::Utc;
use serde_json::json;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{Manifest, Revision, View};
use shotbook_metadata::{Caller, Patch, Record, Right, State, merge};
use shotbook_proto::catalogue::Edit;

use crate::faults::unwritable;
use crate::version::{Version, forbidden, is_for_owners};
use crate::write_lock::WriteLock;
use crate::{Registry, files, manifests, studies};

const MAX_REVISIONS: usize = 1000;
/// What a published version's citations and its users rest on.
const SETTLED: [&str; 4] = ["doi", "license", "dataset_version", "published_at"];

impl Registry {
    pub(crate) fn edit(
        &self,
        caller: &Caller,
        Edit { dataset, patch, reason, .. }: Edit,
    ) -> Result<Box<View>, Fault> {
        // Hashing large files takes too long to do under the lock, and they do not change.
        let found = self.find_closed(caller, &dataset, Right::Edit)?;
        if patch.get("state").is_some_and(|state| state == "validated" || state == "published") {
            let mut all = found.holding.files();
            let ids = Vec::from_iter(
                found.holding.study().iter().flat_map(|it| &it.points).map(|it| it.id),
            );
            for name in studies::names_of(&self.folder, &ids)? {
                let lacking = || {
                    FaultKind::Damaged.because(format!("{} lacks a point", found.summary.name()))
                };
                all.extend(
                    manifests::load_holding(&self.folder, &name.ok_or_else(lacking)?)?.files(),
                );
            }
            all.iter().try_for_each(|file| files::check(&self.folder, file).map(drop))?;
        }
        let lock = self.folder.lock()?;
        let old = Version::load(&self.folder, &found.summary.name())?;
        let new = self.revise(&lock, caller, &old, patch, reason)?;
        drop(lock);
        new.unwrap_or(old).view(&self.folder, caller)
    }

    /// The version as it is now, unless the patch changes nothing.
    pub(crate) fn revise(
        &self,
        lock: &WriteLock,
        caller: &Caller,
        old: &Version,
        mut patch: Patch,
        reason: Option<String>,
    ) -> Result<Option<Version>, Fault> {
        let (name, now, before) = (old.summary.name(), Utc::now(), old.record.fields());
        Record::check_patch(&patch).map_err(|why| FaultKind::BadInput.because(why))?;
        let is_owner = old.record.access.rules().is_owned_by(caller);
        if patch.get("state").is_some_and(|state| state == "published")
            && old.record.governance.published_at.is_none()
        {
            patch.entry("published_at").or_insert(json!(now));
            if !old.given.contains_key("visibility") {
                patch.entry("visibility").or_insert("public".into());
            }
        }
        let mut given = old.given.clone();
        merge(&mut given, &patch);
        let after =
            old.holding.record(&given).map_err(|why| FaultKind::BadInput.because(why))?.fields();
        // An explicit level counts even if it is the default, since `publish` then leaves it.
        patch.retain(|field, value| {
            before.get(field) != after.get(field)
                || field == "visibility" && old.given.get(field) != Some(value)
        });
        if patch.is_empty() {
            return Ok(None);
        }
        if let Some(field) = patch.keys().find(|it| is_for_owners(it)).filter(|_| !is_owner) {
            return Err(forbidden(
                caller,
                &format!("set `{field}` of {name}, which only its owner may"),
            ));
        }
        if let Some(field) = SETTLED.iter().find(|&&field| {
            old.record.governance.published_at.is_some()
                && before.contains_key(field)
                && patch.contains_key(field)
        }) {
            return Err(FaultKind::Conflict
                .because(format!("{name} was published, so its `{field}` stays"))
                .with_help("make a new version"));
        }
        if old.revisions.revisions.len() >= MAX_REVISIONS {
            return Err(FaultKind::Conflict
                .because(format!("{name} has {MAX_REVISIONS} revisions, which is the most")));
        }
        // A version that was stored as published has no such date of its own, and must keep one.
        if let Some(date) =
            old.record.governance.published_at.filter(|_| patch.contains_key("state"))
        {
            patch.insert("published_at".into(), json!(date));
        }
        let (mut revisions, fields) = (old.revisions.clone(), patch.keys().cloned().collect());
        revisions.revisions.push(Revision {
            time: now,
            by: caller.name(),
            reason: reason.map(|it| format!("{it:.1000}")),
            patch,
        });
        let new = Version::new(old.holding.clone(), Some(revisions))?;
        self.check_handover(caller, [old, &new].map(|it| it.record.access.lab.as_ref()))?;
        check_state(&new)?;
        self.write_revisions(lock, caller, &new, fields)?;
        lock.cards.put(&new, false);
        Ok(Some(new))
    }

    pub(crate) fn write_revisions(
        &self,
        lock: &WriteLock,
        caller: &Caller,
        version: &Version,
        fields: Vec<String>,
    ) -> Result<(), Fault> {
        let (name, state) = (version.summary.name(), version.record.state().to_string());
        let file = self.folder.revisions(&name);
        let json = version.revisions.to_json().map_err(unwritable(&file))?;
        let checksum = Manifest::checksum_of(&json).map_err(unwritable(&file))?;
        self.log.append(
            lock,
            Fact::Revised {
                slug: name.slug,
                version: name.version,
                by: caller.name(),
                fields,
                state,
                checksum,
            },
        )?;
        lock.write(&file, &json)
    }
}

/// Fails unless a version has all that its state asks for.
pub(crate) fn check_state(Version { record, summary, .. }: &Version) -> Result<(), Fault> {
    let (name, it) = (summary.name(), &record.governance);
    let missing = Vec::from_iter(
        record.requirements().into_iter().filter(|(_, is_met)| !is_met).map(|(need, _)| need),
    );
    let (cause, help) = match record.state() {
        State::Published if !missing.is_empty() => (
            format!("to be published, {name} needs: {}", missing.join("; ")),
            "add them with `shotbook edit`",
        ),
        State::Archived if it.deprecation_reason.is_none() => {
            (format!("to be archived, {name} needs a `deprecation_reason`"), "set both at once")
        }
        State::Draft | State::Internal | State::Validated if it.published_at.is_some() => (
            format!("{name} was published, and may have been cited"),
            "archive it, or make a new version",
        ),
        _ => return Ok(()),
    };
    Err(FaultKind::Conflict.because(cause).with_help(help))
}
