//! Every call that the registry answers, and who may make it.

use std::collections::BTreeSet;
use std::sync::Arc;

use shotbook_bus::{Call, Endpoint, Fault, blocking};
use shotbook_gate::Fact;
use shotbook_metadata::{Caller, Right, Role};
use shotbook_names::Digest;
use shotbook_proto::access::{
    Clear, ClearMember, IssueToken, ListTokens, LogRun, Member, RevokeToken, WhoAmI,
};
use shotbook_proto::audit::{
    LogApproval, LogDispatch, Prove, ReadCheckpoint, ReadLog, ReadRecord, Reconcile, VerifyLog,
    VerifyPulledLog,
};
use shotbook_proto::catalogue::{CheckFiles, Cite, Collect, Edit, Inspect, ReadHealth};
use shotbook_proto::events::Event;
use shotbook_proto::labs::{CheckRoom, ListQuotas, PlaceRun, SetQuota};
use shotbook_proto::memory::Witness;
use shotbook_proto::registry::{
    Describe, Discard, FindCalibration, FindHolder, List, Lookup, OpenShots, OpenStaging,
    ReadShots, Register, Registered, Seal, SealFolded, StageShots, StoreCalibration, Touch,
};
use shotbook_proto::releases::{AddRelease, ListReleases, ReadRelease, StoreSummary};
use shotbook_proto::search::Search;
use shotbook_proto::studies::{CloseStudy, KeepStudy, Remove, UndoRemoval};
use shotbook_proto::transfer::{NoteSent, Offer, ReadFile, Upload};

use crate::memory::remember;
use crate::tokens::require;
use crate::version::Version;
use crate::{
    Registry, calibrations, events, files, index, manifests, names, register, releases, search,
    summaries,
};

/// How many calls of one kind are worked on at once. Each may hold a few megabytes of shots.
const SLOTS: usize = 4;
/// How many runs can be stored together. Their shots are sealed, so they hold little while they wait.
const REGISTRATIONS: usize = 64;

pub(crate) async fn serve(endpoint: &Endpoint, registry: Arc<Registry>) -> Result<(), Fault> {
    let on = Routes { endpoint, registry, is_remembered: false, slots: SLOTS };
    by_each_datasets_rights(&on).await?;
    by_role(&on).await?;
    on.with_the_bus(events::read).await?;
    on.with_the_bus(events::move_watcher).await?;
    for_other_services(&on).await
}

async fn by_each_datasets_rights(on: &Routes<'_>) -> Result<(), Fault> {
    on.asked(None, |_, who, WhoAmI {}| Ok(who.clone())).await?;
    on.asked(None, |r, who, List { .. }| index::list(&r.folder, who)).await?;
    on.asked(None, |r, who, call: Search| search::search(&r.folder, who, &call)).await?;
    on.asked(None, |r, who, Describe { dataset }| {
        manifests::describe(&r.folder, who, &dataset, Right::View)
    })
    .await?;
    on.asked(None, |r, who, Inspect { dataset }| {
        Version::find(&r.folder, who, &dataset, Right::View)?.view(&r.folder, who)
    })
    .await?;
    on.asked(None, |r, who, Prove { dataset }| r.prove(who, &dataset)).await?;
    on.asked(None, |r, who, OpenShots { source }| r.open_shots(who, &source)).await?;
    on.asked(None, |r, who, ReadShots { source, group }| r.read_shots(who, &source, group)).await?;
    on.asked(None, |r, who, call: ReadFile| r.read_file(who, call)).await?;
    on.asked(None, |r, who, CheckFiles { dataset }| r.check_files(who, &dataset)).await?;
    on.asked(None, |r, who, call: Edit| r.edit(who, call)).await?;
    on.asked(None, |r, who, call: Remove| r.remove(who, call)).await?;
    on.asked(None, |r, who, call: UndoRemoval| r.undo_removal(who, call)).await?;
    on.asked(None, |r, who, CloseStudy { dataset, .. }| {
        r.find_closed(who, &dataset, Right::Download)?.view(&r.folder, who)
    })
    .await?;
    on.asked(None, |r, who, Cite { dataset, format }| {
        let view = r.find_closed(who, &dataset, Right::Cite)?.view(&r.folder, who)?;
        files::count(&r.folder, files::CITATIONS, view.summary.id);
        Ok(view.citation(format))
    })
    .await
}

async fn by_role(on: &Routes<'_>) -> Result<(), Fault> {
    let [reader, contributor, member, admin] =
        [Role::Reader, Role::Contributor, Role::Member, Role::Admin].map(Some);
    on.asked(reader, |r, who, NoteSent { dataset, peer }| {
        r.note_sent(who, &Version::find(&r.folder, who, &dataset, Right::Download)?, peer)
    })
    .await?;
    on.asked(contributor, |r, who, call: Offer| r.offer(who, call)).await?;
    on.asked(contributor, |r, who, call: Upload| r.upload(who, call)).await?;
    on.asked(contributor, |r, who, call: KeepStudy| r.keep_study(who, call)).await?;
    on.asked(member, |r, _, ListReleases { name }| releases::list(&r.folder, name.as_ref()))
        .await?;
    on.asked(member, |r, _, ReadRelease { id }| releases::read(&r.folder, &id)).await?;
    on.asked(member, |r, _, AddRelease { release }| r.add_release(release)).await?;
    on.asked(member, |r, who, call: StoreSummary| summaries::store(&r.folder, who, &call)).await?;
    on.asked(member, |r, who, ClearMember { .. }| {
        let quota = who.identity.as_ref().map(|it| r.quota(&it.lab)).transpose()?;
        Ok(Member::new(who.clone(), quota.and_then(|it| it.runs)))
    })
    .await?;
    on.asked(reader, |r, who, ListQuotas { .. }| r.list_quotas(who)).await?;
    on.asked(admin, |r, who, call: SetQuota| r.set_quota(who, call)).await?;
    on.asked(member, |r, who, ReadRecord { digest }| r.read_record(who, digest)).await?;
    on.asked(member, |r, _, ReadCheckpoint {}| r.checkpoint()).await?;
    on.asked(None, |r, who, ReadLog { requests_only }| {
        require(who, if requests_only { Role::Member } else { Role::Admin })?;
        r.entries(requests_only)
    })
    .await?;
    on.asked(admin, |r, _, VerifyLog { checkpoint }| r.verify_log(checkpoint, &BTreeSet::new()))
        .await?;
    on.asked(admin, |r, _, call: VerifyPulledLog| r.verify_log(call.checkpoint, &call.committed))
        .await?;
    on.asked(admin, |r, _, ReadHealth {}| r.health()).await?;
    on.asked(admin, |r, who, Collect { delete }| r.collect(who, delete)).await?;
    on.asked(admin, |r, _, ListTokens { .. }| r.list_tokens()).await?;
    let on = on.remembered();
    on.asked(admin, |r, who, call: IssueToken| r.issue(who, call)).await?;
    on.asked(admin, |r, who, RevokeToken { id }| r.revoke(who, &id)).await?;
    on.asked(admin, |r, who, call: Reconcile| r.reconcile(who, call.reason)).await
}

/// NATS lets only the service that needs it publish on each of these subjects.
async fn for_other_services(on: &Routes<'_>) -> Result<(), Fault> {
    on.told(|r, call: Clear| r.clear(call)).await?;
    on.told(|r, PlaceRun { owner, slug, plan, force, .. }| {
        names::place_run(&r.folder, Some(owner), &slug, plan, force)
    })
    .await?;
    on.told(|r, CheckRoom { lab, .. }| r.room_for(&lab, 1).map(drop)).await?;
    on.told(|r, call: LogRun| r.log_run(call)).await?;
    on.told(|r, FindHolder { slug, .. }| manifests::holder(&r.folder, &slug)).await?;
    on.told(|r, call: StageShots| r.staging.stage(call)).await?;
    on.told(|r, FindCalibration { key }| calibrations::newest(&r.folder, key)).await?;
    on.told(|r, call: StoreCalibration| calibrations::store(&r.folder, &call.calibration)).await?;
    on.told(|r, call: OpenStaging| r.staging.open(&call)).await?;
    on.told(|r, call: Seal| r.staging.seal(&call, &[])).await?;
    on.told(|r, call: SealFolded| r.staging.seal(&call.seal, &call.noise_factors)).await?;
    on.told(|r, Discard { run_id }| r.staging.discard(run_id)).await?;
    on.told(|r, Touch { dataset }| register::touch(&r.folder, &dataset)).await?;
    on.told(|r, call: Witness| r.witness(call)).await?;
    on.remembered()
        .told(|r, LogApproval { fact, record }| {
            r.tell(matches!(fact, Fact::Requested { .. } | Fact::Decided { .. }), fact, record)
        })
        .await?;
    on.remembered()
        .told(|r, LogDispatch { fact, record }| {
            r.tell(matches!(fact, Fact::Dispatched { .. } | Fact::Job { .. }), fact, record)
        })
        .await?;
    // A retry may come as either call, so both tell of a version that their run has stored.
    on.telling(|r, _, call: Lookup| {
        let found = manifests::lookup(&r.folder, &call)?;
        let own = found.as_ref().filter(|found| found.stored.manifest.origin.run_id == call.run_id);
        let event = own.map(|own| Event::registered(call.run_id, own.stored.listed.clone()));
        Ok((found, event))
    })
    .await?;
    let on = Routes { slots: REGISTRATIONS, ..on.clone() };
    on.telling(|r, _, call: Register| {
        let run = call.run_id;
        let registered = r.register(call)?;
        let event = match &registered {
            Registered::Created(dataset) => Some(Event::registered(run, dataset.clone())),
            _ => None,
        };
        Ok((registered, event))
    })
    .await
}

/// Of the call that is being answered.
pub(crate) fn token_hash() -> Option<Digest> {
    shotbook_bus::token().map(|token| Digest::of(token.as_bytes()))
}

#[derive(Clone)]
struct Routes<'a> {
    slots: usize,
    endpoint: &'a Endpoint,
    registry: Arc<Registry>,
    is_remembered: bool,
}

type Handler<C> = fn(&Registry, &Caller, C) -> Result<<C as Call>::Reply, Fault>;

impl Routes<'_> {
    /// For calls that a restore must not undo unnoticed. They are answered only once the memory
    /// outside the folder knows of them.
    fn remembered(&self) -> Self {
        Self { is_remembered: true, ..self.clone() }
    }

    async fn asked<C: Call>(&self, role: Option<Role>, handler: Handler<C>) -> Result<(), Fault> {
        self.telling(move |registry, token, call| {
            let caller = registry.caller(token)?;
            role.into_iter().try_for_each(|role| require(&caller, role))?;
            Ok((handler(registry, &caller, call)?, None))
        })
        .await
    }

    async fn told<C: Call>(
        &self,
        handler: fn(&Registry, C) -> Result<C::Reply, Fault>,
    ) -> Result<(), Fault> {
        self.telling(move |registry, _, call| Ok((handler(registry, call)?, None))).await
    }

    /// For a handler that works on the bus itself, and judges its caller.
    async fn with_the_bus<C: Call, F>(
        &self,
        handler: fn(Arc<Registry>, Endpoint, C) -> F,
    ) -> Result<(), Fault>
    where
        F: Future<Output = Result<C::Reply, Fault>> + Send + 'static,
    {
        let (bus, registry) = (self.endpoint.clone(), self.registry.clone());
        self.endpoint.serve(SLOTS, move |call| handler(registry.clone(), bus.clone(), call)).await
    }

    /// The reply waits until the handler's event is in the log.
    async fn telling<C: Call, H>(&self, handler: H) -> Result<(), Fault>
    where
        H: Fn(&Registry, Option<Digest>, C) -> Result<(C::Reply, Option<Event>), Fault>
            + Copy
            + Send
            + Sync
            + 'static,
    {
        let (bus, registry) = (self.endpoint.clone(), self.registry.clone());
        let is_remembered = self.is_remembered;
        let answer = move |call| {
            let (bus, registry) = (bus.clone(), registry.clone());
            async move {
                let (this, token) = (registry.clone(), token_hash());
                let (reply, event) = blocking(move || handler(&this, token, call)).await?;
                if is_remembered {
                    remember(&registry, &bus).await?;
                }
                if let Some(event) = event {
                    event.tell(&bus).await?;
                }
                Ok(reply)
            }
        };
        self.endpoint.serve(self.slots, answer).await
    }
}
