//! Taking in a version from elsewhere.
//!
//! Every file must be uploaded by the caller, even one that is here: a hash is easily learnt, and
//! naming it in a manifest must not give access to its content.

use std::collections::HashSet;

use chrono::Utc;
use serde_json::Value;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{
    DatasetError, DatasetRef, Holding, Id, Manifest, Revision, Revisions, ShotFile, StoredFile,
    Summary, VersionName, check_object,
};
use shotbook_metadata::{Caller, Identity, Patch, Record, Right, merge};
use shotbook_names::{Digest, Slug, SlugError};
use shotbook_proto::transfer::{Admission, Offer, PIECE_BYTES, Upload};

use crate::edit::check_state;
use crate::faults::cannot;
use crate::location::{Location, if_exists};
use crate::version::{Version, first_patch, is_for_owners};
use crate::{Registry, cards, manifests, names, reference_index, studies};

const MAX_FILE_BYTES: u64 = 1 << 37;

enum Verdict {
    Known(Version),
    New(Version, Vec<u8>),
}

/// An upload that has been set aside. Under a name of its own, nothing can be added to it.
struct Arrived {
    own: Location,
    /// Where it came from, and goes back to if other files are still missing.
    upload: Location,
    /// What the manifest calls it.
    path: String,
}

impl Registry {
    pub(crate) fn upload(
        &self,
        caller: &Caller,
        Upload { sha256, offset, bytes }: Upload,
    ) -> Result<u64, Fault> {
        if bytes.len() > PIECE_BYTES || offset > MAX_FILE_BYTES {
            return Err(FaultKind::BadInput.because(format!(
                "a piece has at most {PIECE_BYTES} bytes, and a file {MAX_FILE_BYTES}"
            )));
        }
        let file = self.incoming(caller, sha256);
        let replaced = file.stat().map_or(0, |it| it.bytes.saturating_sub(offset));
        let added = (bytes.len() as u64).saturating_sub(replaced);
        let _room = caller.identity.as_ref().map(|it| self.room_for(&it.lab, added)).transpose()?;
        let lock = self.folder.lock()?;
        self.folder.incoming().create_prefix().map_err(cannot("write", &file))?;
        if offset == 0 {
            file.delete().ok();
        }
        let length =
            if_exists(file.stat()).map_err(cannot("write", &file))?.map_or(0, |it| it.bytes);
        if length != offset {
            return Ok(length);
        }
        lock.write_at(&file, offset, &bytes).map(|()| offset + bytes.len() as u64)
    }

    pub(crate) fn offer(&self, caller: &Caller, offer: Offer) -> Result<Admission, Fault> {
        let (mut missing, mut arrived, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let mut room = None;
        if let Verdict::New(version, _) = self.judge(caller, &offer)? {
            if let Some(who) = &caller.identity {
                let lacking = |file: &StoredFile| {
                    let uploaded =
                        self.incoming(caller, file.sha256).stat().map_or(0, |it| it.bytes);
                    file.bytes.unwrap_or_default().saturating_sub(uploaded)
                };
                let bytes =
                    version.holding.files().iter().map(lacking).fold(0, u64::saturating_add);
                room = self.room_for(&who.lab, bytes)?;
            }
            for file in
                version.holding.files().into_iter().filter(|file| seen.insert(file.path.clone()))
            {
                let upload = self.incoming(caller, file.sha256);
                let own = self.folder.incoming().join(&Id::random().to_string());
                let length = upload.stat().map_or(0, |it| it.bytes);
                let may_be_whole =
                    file.bytes.is_none_or(|bytes| bytes == length) && missing.is_empty();
                if may_be_whole && { self.folder.lock().map(|_lock| upload.rename(&own))?.is_ok() }
                {
                    let is_intact =
                        own.open().is_ok_and(|it| check_object(&it, file.sha256).is_ok());
                    arrived.push(Arrived { own, upload, path: file.path });
                    if is_intact {
                        continue;
                    }
                }
                missing.push((file.sha256, length));
            }
        }
        let result = if missing.is_empty() {
            self.admit(caller, &offer, &arrived)
        } else {
            Ok(Admission::Missing(missing))
        };
        for Arrived { own, upload, .. } in arrived {
            if matches!(result, Ok(Admission::Missing(_))) {
                own.rename(&upload)
            } else {
                own.delete()
            }
            .ok();
        }
        drop(room);
        let mut admission = result?;
        if let Admission::Stored(it) | Admission::Updated(it) | Admission::Unchanged(it) =
            &mut admission
        {
            it.slug = names::told(&self.folder, caller, &it.slug);
        }
        Ok(admission)
    }

    fn admit(
        &self,
        caller: &Caller,
        offer: &Offer,
        arrived: &[Arrived],
    ) -> Result<Admission, Fault> {
        let (folder, peer) = (&self.folder, format!("{:.200}", offer.origin));
        let (verdict, lock) = loop {
            // Judging may make the cards anew, which takes the lock.
            let before = self.judge(caller, offer)?;
            let lock = folder.lock()?;
            match &before {
                Verdict::New(version, _) if folder.manifest(&version.summary.name()).exists() => {}
                _ => break (before, lock),
            }
        };
        let (version, json) = match verdict {
            Verdict::New(version, json) => (version, json),
            Verdict::Known(old) if !old.allows(caller, Right::Edit) => {
                return Ok(Admission::Unchanged(old.summary));
            }
            Verdict::Known(old) => {
                let (old, mut patch) =
                    (Version::load(folder, &old.summary.name())?, offer.given.clone());
                patch.retain(|field, _| Record::layer_of(field) != Some("access"));
                let revised =
                    self.revise(&lock, caller, &old, patch, Some(format!("received from {peer}")))?;
                return Ok(revised.map_or(Admission::Unchanged(old.summary), |new| {
                    Admission::Updated(new.summary)
                }));
            }
        };
        if !version.holding.files().iter().all(|file| arrived.iter().any(|it| it.path == file.path))
        {
            return Err(
                FaultKind::Unavailable.because("the slug's versions have changed in the meantime")
            );
        }
        let (it, name) = (version.summary.clone(), version.summary.name());
        let checksum = Manifest::checksum_of(&json).map_err(bad)?;
        self.log.append(
            &lock,
            Fact::Registered {
                slug: it.slug.clone(),
                version: it.version,
                id: it.id,
                digest: it.digest,
                checksum,
                request: None,
            },
        )?;
        self.log.append(
            &lock,
            Fact::Transferred {
                slug: it.slug.clone(),
                version: it.version,
                by: caller.name(),
                is_inbound: true,
                peer,
            },
        )?;
        arrived.iter().try_for_each(|it| lock.copy(&it.own, &folder.inside(&it.path)?))?;
        // Who may see it is settled before it exists.
        let fields = version.given.iter().filter(|it| !it.1.is_null()).map(|it| it.0.clone());
        self.write_revisions(&lock, caller, &version, fields.collect())?;
        manifests::write(folder, &lock, &name, &json)?;
        lock.cards.put(&version, true);
        reference_index::note(folder, &lock, &it.slug);
        Ok(Admission::Stored(it))
    }

    fn judge(&self, caller: &Caller, offer: &Offer) -> Result<Verdict, Fault> {
        Record::check_patch(&offer.given).map_err(|why| FaultKind::BadInput.because(why))?;
        let (mut holding, mut json) = (
            Holding::from_json(offer.manifest.as_bytes()).map_err(bad)?,
            offer.manifest.clone().into_bytes(),
        );
        let offered = holding.summary();
        let slug = self.place_offer(caller, offer, &offered)?;
        let load = |name: &VersionName| Version::load(&self.folder, name);
        let mut stored = manifests::versions(&self.folder, &slug)?
            .iter()
            .map(load)
            .collect::<Result<Vec<_>, _>>()?;
        let refused = |why: String| {
            FaultKind::Conflict
                .because(why)
                .with_help("nothing is overwritten; store it under another name with --slug")
        };
        let is_same = |old: &Version| match offer.rename {
            Some(_) => {
                old.summary.digest == offered.digest
                    && old.holding.manifest().map(|it| it.plan_digest)
                        == holding.manifest().map(|it| it.plan_digest)
            }
            None => {
                old.summary.id == offered.id
                    && self.folder.manifest(&old.summary.name()).read().is_ok_and(|bytes| {
                        Manifest::checksum_of(&bytes).ok() == Manifest::checksum_of(&json).ok()
                    })
            }
        };
        if let Some(place) =
            stored.iter().position(|old| old.allows(caller, Right::View) && is_same(old))
        {
            return Ok(Verdict::Known(stored.swap_remove(place)));
        }
        let latest = stored.first();
        if latest.is_some_and(|it| !it.allows(caller, Right::Edit)) {
            return Err(refused(format!("the slug {slug} is not free for you")));
        }
        if latest.is_some_and(|it| it.holding.study().is_some() != holding.study().is_some()) {
            return Err(refused(format!("a study and a dataset cannot share the slug {slug}")));
        }
        holding
            .study()
            .map(|study| studies::check_points(&self.folder, caller, study))
            .transpose()?;
        if offer.rename.is_some() {
            if let Some(latest) = latest.filter(|_| !offer.force) {
                return Err(refused(format!("{} has other data", latest.summary.name()))
                    .with_help("pass another --slug, or --force to store these as a new version"));
            }
            let (version, dataset_id) = latest.map_or((1, Id::random()), |it| {
                (it.summary.version.saturating_add(1), it.summary.dataset_id)
            });
            holding = holding.renamed(VersionName { slug: slug.short(), version }, dataset_id);
            json = holding.to_json().map_err(bad)?;
        } else if stored.iter().any(|old| {
            old.summary.version == offered.version || old.summary.dataset_id != offered.dataset_id
        }) {
            return Err(refused(format!(
                "{} conflicts with what is stored here under that name",
                offered.name()
            )));
        } else if [offered.id, offered.dataset_id].iter().any(|&id| {
            cards::with_id(&self.folder, id)
                .map_or(true, |all| all.iter().any(|it| it.slug.key() != slug.key()))
        }) || stored.iter().any(|old| old.summary.id == offered.id)
        {
            return Err(refused(format!("the ID of {} is not free", offered.name())));
        }
        if offered.version == 0
            || holding.manifest().is_some_and(|it| {
                it.shot_data.path != ShotFile::path_for(&it.slug, it.shot_data.sha256)
            })
        {
            return Err(FaultKind::BadInput.because("the manifest's version or the path of its shot file is not one that Shotbook gives"));
        }
        let mut revisions = Revisions::none(holding.summary().id);
        let reason = Some(format!("received from {:.200}", offer.origin));
        revisions.revisions.push(Revision {
            time: Utc::now(),
            by: caller.name(),
            reason,
            patch: local_patch(caller, offer, &holding, latest),
        });
        let version = Version::new(holding.known_as(slug), Some(revisions))?;
        let before = latest
            .map_or(caller.identity.as_ref().map(|it| &it.lab), |it| it.record.access.lab.as_ref());
        self.check_handover(caller, [before, version.record.access.lab.as_ref()])?;
        check_state(&version).map(|()| Verdict::New(version, json))
    }

    /// The stored name for an offer. A version of a dataset that is here goes where the others are.
    fn place_offer(
        &self,
        caller: &Caller,
        offer: &Offer,
        offered: &Summary,
    ) -> Result<Slug, Fault> {
        let slug = offer.rename.as_ref().unwrap_or(&offered.slug);
        if slug.lab().is_some() || offered.slug.lab().is_some() {
            let error = SlugError::Character('/');
            return Err(FaultKind::BadInput.because(&error).with_help(error.help()));
        }
        if offer.rename.is_none()
            && let Ok(known) = Version::find(
                &self.folder,
                caller,
                &DatasetRef::Id(offered.dataset_id),
                Right::View,
            )
            && !known.is_open
            && known.summary.slug.short().key() == slug.key()
        {
            return Ok(known.summary.slug.lab().map_or(slug.clone(), |lab| slug.in_lab(lab)));
        }
        names::place(&self.folder, caller, slug, None, offer.rename.is_some() && offer.force)
    }

    fn incoming(&self, caller: &Caller, sha256: Digest) -> Location {
        self.folder.incoming().join(&(uploads_of(caller.identity.as_ref()) + &sha256.hex()))
    }
}

/// How the names of one user's uploads begin.
pub(crate) fn uploads_of(user: Option<&Identity>) -> String {
    format!("{:.16}-", Digest::of_json(&user).hex())
}

/// What the manifest itself says of access is laid aside, since anyone can write a manifest.
fn local_patch(
    caller: &Caller,
    offer: &Offer,
    holding: &Holding,
    latest: Option<&Version>,
) -> Patch {
    let mut said = holding.described();
    said.retain(|field, _| is_for_owners(field));
    let mut patch = Patch::from_iter(said.keys().map(|field| (field.clone(), Value::Null)));
    merge(&mut said, &offer.given);
    said.retain(|field, value| !(value.is_null() && is_for_owners(field)));
    merge(&mut patch, &first_patch(latest, caller, said));
    patch
}

fn bad(error: DatasetError) -> Fault {
    FaultKind::BadInput.because(format!("the manifest is not sound: {error}"))
}
