//! The health of the catalogue, and files that nothing needs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Fact, JobFact};
use shotbook_manifest::lfs_target;
use shotbook_metadata::{Caller, Record};
use shotbook_proto::catalogue::{Garbage, Health, Waste};

use crate::card::Card;
use crate::faults::{cannot, is_full};
use crate::files::{CITATIONS, DOWNLOADS};
use crate::folder::DataFolder;
use crate::index::{self, Entry};
use crate::{Registry, removal};

const UNNAMED: &str = "no version names it";
const UPLOADS_KEPT: Duration = Duration::from_secs(7 * 86_400);

impl Registry {
    pub(crate) fn health(&self) -> Result<Health, Fault> {
        let (entries, unreadable) = index::entries(&self.folder)?;
        let (mut health, mut holders) =
            (Health::default(), BTreeMap::<String, BTreeSet<String>>::new());
        health.datasets = entries.len();
        health.validation_failures = unreadable.into_iter().map(|fault| fault.message).collect();
        for Entry { summary, review, files, .. } in &entries {
            let name = summary.name();
            health.completeness += review.completeness / entries.len() as f64;
            review
                .lacking
                .iter()
                .for_each(|need| *health.lacking.entry(need.clone()).or_default() += 1);
            health.warnings.extend(review.doubts.iter().map(|why| format!("{name}: {why}")));
            let failure =
                |path: &String| Some(format!("{name}: {path} {}", lack(&self.folder, path)?));
            let kept = files.iter().filter(|_| review.expiry.is_none());
            health.validation_failures.extend(kept.filter_map(failure));
            holders.entry(summary.id.to_string()).or_default().insert(name.to_string());
            // The versions of one dataset may share these.
            for id in &review.other_ids {
                holders.entry(format!("{id} ")).or_default().insert(name.slug.key());
            }
        }
        let present: HashSet<_> = entries.iter().map(|it| it.summary.id.to_string()).collect();
        for (entry, card) in entries.iter().filter_map(|it| Some((it, Card::read(&it.card)?))) {
            let missing = card.points().filter(|id| !present.contains(*id));
            let failure = |id| format!("{}: its point {id} is missing", entry.summary.name());
            health.validation_failures.extend(missing.map(failure));
        }
        let shared = holders.into_iter().filter(|(_, names)| names.len() > 1);
        health.duplicate_ids = shared
            .map(|(id, names)| format!("{}: {}", id.trim(), Vec::from_iter(names).join(", ")))
            .collect();
        health.orphaned_files = self
            .garbage(&entries)?
            .into_iter()
            .filter(|it| it.reason == UNNAMED)
            .map(|it| it.path)
            .collect();
        let lines = |what| {
            self.folder
                .usage(what)
                .read()
                .map_or(0, |bytes| memchr::memchr_iter(b'\n', &bytes).count())
        };
        (health.downloads, health.citation_exports) = (lines(DOWNLOADS), lines(CITATIONS));
        Ok(health)
    }

    pub(crate) fn collect(
        &self,
        caller: &Caller,
        delete: Option<Vec<String>>,
    ) -> Result<Garbage, Fault> {
        if !self.folder.root().exists() {
            return Ok(Vec::new());
        }
        let lock = self.folder.lock()?;
        let (entries, unreadable) = index::entries(&self.folder)?;
        if let Some(fault) = unreadable.first() {
            return Err(FaultKind::Damaged
                .because(format!("it is not known which files are needed: {fault}"))
                .with_help("restore or delete that manifest first"));
        }
        let mut garbage = self.garbage(&entries)?;
        let Some(shown) = delete.map(BTreeSet::from_iter) else { return Ok(garbage) };
        garbage.retain(|waste| shown.contains(&waste.path));
        // On a full disk, only the deletions can make room for their entries.
        let mut unlogged = Vec::new();
        let delete = |Waste { path, reason, .. }: &Waste| {
            let action = format!("deleted {path}: {reason}");
            let fact = Fact::Administered { by: caller.name(), action };
            let is_logged = match self.log.append(&lock, fact.clone()) {
                Err(fault) if is_full(&fault) => false,
                logged => logged.map(|_| true)?,
            };
            let file = self.folder.root().join(path);
            if file.is_prefix() { file.delete_prefix() } else { file.delete() }
                .map_err(cannot("delete", &file))?;
            unlogged.extend((!is_logged).then_some(fact));
            Ok::<_, Fault>(())
        };
        let deleted = garbage.iter().try_for_each(delete);
        unlogged.into_iter().try_for_each(|fact| self.log.append_when_possible(Ok(&lock), fact))?;
        deleted?;
        // If there is still no room, they stay revoked as they are.
        self.record_revocations(&lock).ok();
        Ok(garbage)
    }

    fn garbage(&self, entries: &[Entry]) -> Result<Garbage, Fault> {
        // For each file that is named: nothing if it is needed, and else whose retention has ended.
        let mut named: HashMap<String, Option<String>> = HashMap::new();
        let mut garbage = Vec::new();
        let kept = entries.iter().filter(|it| !Record::expiry_has_passed(it.review.expiry));
        let in_kept_studies: HashSet<_> =
            kept.filter_map(|it| Card::read(&it.card)).flat_map(Card::points).collect();
        for Entry { summary, review, files, .. } in entries {
            let ended = (Record::expiry_has_passed(review.expiry)
                && !in_kept_studies.contains(&*summary.id.to_string()))
            .then(|| format!("{} is archived, and its retention has ended", summary.name()));
            for path in files {
                named
                    .entry(path.clone())
                    .and_modify(|so_far| *so_far = so_far.take().and(ended.clone()))
                    .or_insert(ended.clone());
            }
        }
        let record = |fact: &Fact| match *fact {
            Fact::Requested { dossier: it, .. } | Fact::Dispatched { preparation: it, .. } => {
                Some(it)
            }
            Fact::Job {
                step: JobFact::Answered { reply: it } | JobFact::Stalled { reply: Some(it), .. },
                ..
            } => Some(it),
            _ => None,
        };
        let logged = self.log.read(|all| {
            Vec::from_iter(all.entries.iter().filter_map(|entry| record(&entry.fact)))
        })?;
        named.extend(
            logged.into_iter().map(|digest| (format!("records/{}.json", digest.hex()), None)),
        );

        for (home, slug) in removal::all(&self.folder)? {
            let reason = format!("{slug} was removed; after this, that cannot be undone");
            for version in removal::versions_in(&self.folder, &home).unwrap_or_default() {
                for file in version.holding.files() {
                    named.entry(file.path).or_insert_with(|| Some(reason.clone()));
                }
            }
            garbage.push(Waste::new(home.key.as_str().into(), 0, reason));
        }
        for place in ["shots", "states", "records", "files", "incoming"] {
            for name in
                self.folder.root().join(place).list()?.into_iter().filter(|name| is_ours(name))
            {
                let path = format!("{place}/{name}");
                let Ok(file) = self.folder.root().join(&path).stat() else { continue };
                let is_stale = file.modified.elapsed().is_ok_and(|age| age > UPLOADS_KEPT);
                let reason = match place {
                    "incoming" => is_stale.then(|| "its upload was given up".into()),
                    _ => named.get(&path).cloned().unwrap_or(Some(UNNAMED.into())),
                };
                garbage.extend(reason.map(|reason| Waste::new(path, file.bytes, reason)));
            }
        }
        // A removal's folder goes before its files, so that no undo finds those gone.
        garbage.sort_by_key(|it| (!it.path.starts_with("removed/"), it.path.clone()));
        Ok(garbage)
    }
}

/// Why a stored file is of no use, as far as that shows without hashing it.
fn lack(folder: &DataFolder, path: &str) -> Option<&'static str> {
    let Ok(file) = folder.inside(path) else { return Some("is outside the data folder") };
    let Ok(stat) = file.stat() else { return Some("is missing") };
    let target = lfs_target(stat.bytes, &|| Ok(file.read()?)).ok()?;
    target.map(|_| "is only a Git LFS pointer; run `git lfs pull`")
}

/// Another tool may keep files in the folder too. Ours end in a hash.
fn is_ours(name: &str) -> bool {
    let stem =
        [".parquet", ".npy", ".json"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
    let hash = stem.rsplit('-').next().unwrap_or_default();
    [16, 64].contains(&hash.len()) && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
}
