//! The public items of `shotbook-proto` in release 1. Frozen: mend the crate, not this file.

use bytes::Bytes;
use chrono::{DateTime, Utc};
use crate::is;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_audit::{Proof, Signed};
use shotbook_bus::{Attempt, Call, Endpoint, Fault, Job, Layout, Notice, Row};
use shotbook_dataset::{Analysis, Calibration, CalibrationUse, ChangelogEntry, ContentDigest, Curve, DatasetRef, Design, DeviceRun, Draft, Findings, Id, Manifest, Release, ShotFile, Summary, VersionName, View};
use shotbook_experiment::{Bounds, Difference, Digest, Plan, ReleaseRef, Run, Slug};
use shotbook_gate::{Case, Dossier, Entry, Fact, Judgement, Policy};
use shotbook_metadata::{Caller, CitationFormat, Identity, Patch};
use shotbook_proto::CallSchemas;
use shotbook_proto::access::{Clear, Clearance, IssueToken, IssuedToken, ListTokens, RevokeToken, Token, WhoAmI};
use shotbook_proto::approver::{Decide, ListRequests, Review, ShowRequest, Shown};
use shotbook_proto::audit::{LogApproval, LogDispatch, Prove, ReadCheckpoint, ReadLog, ReadRecord, VerifyLog};
use shotbook_proto::calibrator::{Calibrate, CalibrationPolicy};
use shotbook_proto::catalogue::{CheckFiles, Cite, Collect, Edit, Garbage, Health, Inspect, ReadHealth, Waste};
use shotbook_proto::cluster::{Capacity, Role, Service};
use shotbook_proto::dispatcher::{Delivery, Dispatch, Progress};
use shotbook_proto::estimator::{Analyse, CountShots, EstimateEntropies, EstimateFidelity, EstimateShots, Finding, TraceSweep, Verify};
use shotbook_proto::events::{Cursor, Event};
use shotbook_proto::planner::{Abandon, Answer, Cancel, Claim, Drive, Import, Outcome, RunChanged, RunState, Sharding, Stage, Submit, Task};
use shotbook_proto::registry::{Describe, Discard, FindCalibration, Found, List, Listed, Listing, Lookup, OpenShots, OpenStaging, OpenedShots, ReadShots, Register, Registered, Seal, Sealed, ShotSource, StageShots, StoreCalibration, Stored, Touch};
use shotbook_proto::releases::{AddRelease, ListReleases, ReadRelease, StoreSummary, SummaryPaths};
use shotbook_proto::search::{FacetCount, Filter, Hit, Range, Results, Search};
use shotbook_proto::simulator::{QuickShard, Shard, ShardStaged};
use shotbook_proto::transfer::{Admission, NoteSent, Offer, Piece, ReadFile, Upload};
use shotbook_shadows::{Entropy, Estimate, Estimator, Observable, ReadoutCalibration, ShotBlock, Target};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::time::Duration;

fn access_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::access::calls(a) }
fn approver_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::approver::calls(a) }
fn audit_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::audit::calls(a) }
fn calibrator_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::calibrator::calls(a) }
fn catalogue_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::catalogue::calls(a) }
fn _garbage(it: &Garbage) { is::<Vec<Waste>>(it) }
const _: Duration = shotbook_proto::cluster::ANNOUNCE_EVERY;
const _: Layout = shotbook_proto::cluster::LAYOUT;
fn dispatcher_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::dispatcher::calls(a) }
fn estimator_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::estimator::calls(a) }
const _: &str = shotbook_proto::events::APPROVAL_REQUESTED;
const _: &str = shotbook_proto::events::APPROVAL_DECIDED;
const _: &[&str] = shotbook_proto::events::KINDS;
fn gate_policy_and_cases(a: &Endpoint, b: Option<PathBuf>) -> impl Future<Output = Result<(Policy, Vec<Case>), Fault>> + Send { shotbook_proto::gate::policy_and_cases(a, b) }
fn gate_find(a: &[Case], b: Id) -> Result<&Case, Fault> { shotbook_proto::gate::find(a, b) }
fn planner_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::planner::calls(a) }
fn registry_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::registry::calls(a) }
fn releases_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::releases::calls(a) }
fn releases_taken(a: &ReleaseRef) -> Fault { shotbook_proto::releases::taken(a) }
const _: &[&str] = &shotbook_proto::search::FACETS;
const _: &[&str] = &shotbook_proto::search::RANGES;
const _: usize = shotbook_proto::search::MAX_PAGE;
const _: u64 = shotbook_proto::simulator::MAX_SHARD_BITS;
fn transfer_calls(a: &mut SchemaGenerator) -> Vec<CallSchemas> { shotbook_proto::transfer::calls(a) }
const _: usize = shotbook_proto::transfer::PIECE_BYTES;

const _: () = {
    fn _traits() where WhoAmI: Send + Sync + Call<Reply = Caller> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &WhoAmI) { let WhoAmI {} = it; }
};

const _: () = {
    fn _traits() where IssueToken: Send + Sync + Call<Reply = IssuedToken> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &IssueToken) { is::<Identity>(&it.identity); is::<shotbook_metadata::Role>(&it.role); is::<DateTime<Utc>>(&it.expires_at); }
    fn new(a: Identity, b: shotbook_metadata::Role, c: DateTime<Utc>) -> IssueToken { IssueToken::new(a, b, c) }
};

const _: () = {
    fn _traits() where IssuedToken: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &IssuedToken) { is::<Token>(&it.token); is::<String>(&it.secret); let IssuedToken { token: _, secret: _ } = it; }
};

const _: () = {
    fn _traits() where ListTokens: Send + Sync + Call<Reply = Vec<Token>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn new() -> ListTokens { ListTokens::new() }
};

const _: () = {
    fn _traits() where RevokeToken: Send + Sync + Call<Reply = Token> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &RevokeToken) { is::<String>(&it.id); let RevokeToken { id: _ } = it; }
};

const _: () = {
    fn _traits() where Token: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Token) { is::<String>(&it.id); is::<Digest>(&it.sha256); is::<Identity>(&it.identity); is::<shotbook_metadata::Role>(&it.role); is::<DateTime<Utc>>(&it.expires_at); is::<Option<DateTime<Utc>>>(&it.revoked_at); }
    fn new(a: String, b: Digest, c: Identity, d: shotbook_metadata::Role, e: DateTime<Utc>) -> Token { Token::new(a, b, c, d, e) }
};

const _: () = {
    fn _traits() where Clear: Send + Sync + Call<Reply = Clearance> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Clear) { is::<Option<Digest>>(&it.token); is::<Slug>(&it.slug); is::<bool>(&it.force); let Clear { token: _, slug: _, force: _ } = it; }
};

const _: () = {
    fn _traits() where Clearance: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Clearance) { is::<Option<Identity>>(&it.owner); is::<Option<String>>(&it.pass); }
    fn new(a: Option<Identity>, b: Option<String>) -> Clearance { Clearance::new(a, b) }
};

const _: () = {
    fn _traits() where Review: Send + Sync + Call<Reply = Judgement> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Review) { is::<Id>(&it.run_id); is::<Run>(&it.run); is::<Signed>(&it.request); let Review { run_id: _, run: _, request: _ } = it; }
};

const _: () = {
    fn _traits() where ListRequests: Send + Sync + Call<Reply = Vec<Judgement>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn new() -> ListRequests { ListRequests::new() }
};

const _: () = {
    fn _traits() where ShowRequest: Send + Sync + Call<Reply = Shown> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ShowRequest) { is::<Id>(&it.id); let ShowRequest { id: _ } = it; }
};

const _: () = {
    fn _traits() where Shown: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Shown) { is::<Judgement>(&it.judgement); is::<String>(&it.dossier); let Shown { judgement: _, dossier: _ } = it; }
    fn open(it: Shown) -> Result<(Judgement, Dossier), Fault> { Shown::open(it) }
};

const _: () = {
    fn _traits() where Decide: Send + Sync + Call<Reply = Judgement> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Decide) { is::<Signed>(&it.decision); let Decide { decision: _ } = it; }
};

const _: () = {
    fn _traits() where ReadLog: Send + Sync + Call<Reply = Vec<Entry>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadLog) { is::<bool>(&it.requests_only); let ReadLog { requests_only: _ } = it; }
};

const _: () = {
    fn _traits() where ReadRecord: Send + Sync + Call<Reply = String> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadRecord) { is::<Digest>(&it.digest); let ReadRecord { digest: _ } = it; }
};

const _: () = {
    fn _traits() where ReadCheckpoint: Send + Sync + Call<Reply = Signed> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadCheckpoint) { let ReadCheckpoint {} = it; }
};

const _: () = {
    fn _traits() where Prove: Send + Sync + Call<Reply = Proof> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Prove) { is::<DatasetRef>(&it.dataset); let Prove { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where VerifyLog: Send + Sync + Call<Reply = Vec<Finding>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &VerifyLog) { is::<Option<Signed>>(&it.checkpoint); let VerifyLog { checkpoint: _ } = it; }
};

const _: () = {
    fn _traits() where LogApproval: Send + Sync + Call<Reply = Entry> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &LogApproval) { is::<Fact>(&it.fact); is::<Option<String>>(&it.record); let LogApproval { fact: _, record: _ } = it; }
};

const _: () = {
    fn _traits() where LogDispatch: Send + Sync + Call<Reply = Entry> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &LogDispatch) { is::<Fact>(&it.fact); is::<Option<String>>(&it.record); let LogDispatch { fact: _, record: _ } = it; }
};

const _: () = {
    fn _traits() where Calibrate: Send + Sync + Call<Reply = CalibrationUse> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Calibrate) { is::<Id>(&it.run_id); is::<Plan>(&it.plan); is::<CalibrationPolicy>(&it.policy); is::<Vec<ShotBlock>>(&it.measured); }
    fn new(a: Id, b: Plan, c: CalibrationPolicy, d: Vec<ShotBlock>) -> Calibrate { Calibrate::new(a, b, c, d) }
};

const _: () = {
    fn _traits() where CalibrationPolicy: Send + Sync + Clone + Copy + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema + Default {}
    fn _fields(it: &CalibrationPolicy) { is::<bool>(&it.force_new); is::<f64>(&it.max_age_hours); }
};

const _: () = {
    fn _traits() where Inspect: Send + Sync + Call<Reply = Box<View>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Inspect) { is::<DatasetRef>(&it.dataset); let Inspect { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where Cite: Send + Sync + Call<Reply = String> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Cite) { is::<DatasetRef>(&it.dataset); is::<CitationFormat>(&it.format); let Cite { dataset: _, format: _ } = it; }
};

const _: () = {
    fn _traits() where CheckFiles: Send + Sync + Call<Reply = Vec<Finding>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &CheckFiles) { is::<DatasetRef>(&it.dataset); let CheckFiles { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where Edit: Send + Sync + Call<Reply = Box<View>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Edit) { is::<DatasetRef>(&it.dataset); is::<Patch>(&it.patch); is::<Option<String>>(&it.reason); }
    fn new(a: DatasetRef, b: Patch, c: Option<String>) -> Edit { Edit::new(a, b, c) }
};

const _: () = {
    fn _traits() where ReadHealth: Send + Sync + Call<Reply = Health> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadHealth) { let ReadHealth {} = it; }
};

const _: () = {
    fn _traits() where Health: Send + Sync + Clone + Debug + Default + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Health) { is::<usize>(&it.datasets); is::<f64>(&it.completeness); is::<BTreeMap<String, usize>>(&it.lacking); is::<Vec<String>>(&it.validation_failures); is::<Vec<String>>(&it.warnings); is::<Vec<String>>(&it.duplicate_ids); is::<Vec<String>>(&it.orphaned_files); is::<usize>(&it.downloads); is::<usize>(&it.citation_exports); }
};

const _: () = {
    fn _traits() where Collect: Send + Sync + Call<Reply = Vec<Waste>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Collect) { is::<Option<Vec<String>>>(&it.delete); let Collect { delete: _ } = it; }
};

const _: () = {
    fn _traits() where Waste: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Waste) { is::<String>(&it.path); is::<u64>(&it.bytes); is::<String>(&it.reason); }
    fn new(a: String, b: u64, c: String) -> Waste { Waste::new(a, b, c) }
};

const _: () = {
    fn _traits() where Role: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Role) { match it {
        Role::Registry => {}
        Role::Estimator => {}
        Role::Calibrator => {}
        Role::Simulator => {}
        Role::Approver => {}
        Role::Dispatcher => {}
        Role::Planner => {}
        Role::Gateway => {}
        _ => {}
    } }
    const _: &'static [Role] = Role::ALL;
    fn name(it: Role) -> &'static str { Role::name(it) }
    fn absent(a: &[Service]) -> impl Iterator<Item = Role> { Role::absent(a) }
    fn is_optional(it: Role) -> bool { Role::is_optional(it) }
};

const _: () = {
    fn _traits() where Service: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Row {}
    fn _fields(it: &Service) { is::<Role>(&it.role); is::<Id>(&it.id); is::<String>(&it.host); is::<u32>(&it.pid); is::<String>(&it.version); is::<DateTime<Utc>>(&it.started_at); is::<Option<Capacity>>(&it.capacity); is::<Option<Id>>(&it.folder); }
    fn new(a: Role, b: Id, c: String, d: u32, e: String, f: DateTime<Utc>) -> Service { Service::new(a, b, c, d, e, f) }
};

const _: () = {
    fn _traits() where Capacity: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Capacity) { is::<usize>(&it.workers); is::<u64>(&it.memory); let Capacity { workers: _, memory: _ } = it; }
};

const _: () = {
    fn _traits() where Dispatch: Send + Sync + Call<Reply = Progress> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Dispatch) { is::<Id>(&it.request); is::<Digest>(&it.plan); let Dispatch { request: _, plan: _ } = it; }
};

const _: () = {
    fn _traits() where Progress: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Progress) { match it {
        Progress::Waiting { drawn } => is::<u64>(drawn),
        Progress::Done(a) => is::<Box<Delivery>>(a),
    } }
};

const _: () = {
    fn _traits() where Delivery: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Delivery) { is::<ShotBlock>(&it.shots); is::<Vec<ShotBlock>>(&it.calibration); is::<DeviceRun>(&it.provenance); }
    fn new(a: ShotBlock, b: Vec<ShotBlock>, c: DeviceRun) -> Delivery { Delivery::new(a, b, c) }
};

const _: () = {
    fn _traits() where EstimateShots: Send + Sync + Call<Reply = Vec<Estimate>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &EstimateShots) { is::<ShotSource>(&it.source); is::<Vec<Observable>>(&it.observables); is::<Vec<Observable>>(&it.hamiltonian); is::<Estimator>(&it.estimator); is::<Option<ReadoutCalibration>>(&it.calibration); is::<Option<f64>>(&it.miss_rate); is::<Option<Design>>(&it.design); }
    fn new(a: ShotSource, b: Vec<Observable>) -> EstimateShots { EstimateShots::new(a, b) }
    fn of(a: ShotSource, b: &Findings, c: Option<&CalibrationUse>) -> EstimateShots { EstimateShots::of(a, b, c) }
};

const _: () = {
    fn _traits() where EstimateFidelity: Send + Sync + Call<Reply = Estimate> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &EstimateFidelity) { is::<DatasetRef>(&it.dataset); is::<Target>(&it.target); is::<Option<ReadoutCalibration>>(&it.calibration); }
    fn new(a: DatasetRef, b: Target, c: Option<ReadoutCalibration>) -> EstimateFidelity { EstimateFidelity::new(a, b, c) }
};

const _: () = {
    fn _traits() where EstimateEntropies: Send + Sync + Call<Reply = Vec<Entropy>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &EstimateEntropies) { is::<DatasetRef>(&it.dataset); is::<Vec<Vec<usize>>>(&it.subsystems); }
    fn new(a: DatasetRef, b: Vec<Vec<usize>>) -> EstimateEntropies { EstimateEntropies::new(a, b) }
};

const _: () = {
    fn _traits() where CountShots: Send + Sync + Call<Reply = BTreeMap<String, u64>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &CountShots) { is::<DatasetRef>(&it.dataset); let CountShots { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where Analyse: Send + Sync + Call<Reply = Analysis> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Analyse) { is::<DatasetRef>(&it.dataset); let Analyse { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where TraceSweep: Send + Sync + Call<Reply = Curve> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &TraceSweep) { is::<Slug>(&it.batch); let TraceSweep { batch: _ } = it; }
};

const _: () = {
    fn _traits() where Verify: Send + Sync + Call<Reply = Vec<Finding>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Verify) { is::<DatasetRef>(&it.dataset); let Verify { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where Finding: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Finding) { is::<String>(&it.check); is::<bool>(&it.ok); is::<String>(&it.detail); is::<Option<String>>(&it.help); }
    fn new(a: &str, b: Result<String, Fault>) -> Finding { Finding::new(a, b) }
};

const _: () = {
    fn _traits() where Event: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + shotbook_bus::Entry {}
    fn _fields(it: &Event) { is::<String>(&it.event); is::<String>(&it.id); is::<DateTime<Utc>>(&it.time); is::<Id>(&it.run_id); is::<Slug>(&it.slug); is::<Option<String>>(&it.status); is::<Option<Listed>>(&it.dataset); is::<Option<Id>>(&it.request); is::<Option<Fault>>(&it.error); }
    fn ended(a: &RunState, b: &Outcome) -> Event { Event::ended(a, b) }
    fn registered(a: Id, b: Listed) -> Event { Event::registered(a, b) }
    fn approval(a: &str, b: Id, c: usize, d: &Judgement) -> Event { Event::approval(a, b, c, d) }
    fn tell(it: &Event, b: &Endpoint) -> impl Future<Output = Result<(), Fault>> + Send { Event::tell(it, b) }
};

const _: () = {
    fn _traits() where Cursor: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Row {}
    fn _fields(it: &Cursor) { is::<u64>(&it.last); let Cursor { last: _ } = it; }
};

const _: () = {
    fn _traits() where Submit: Send + Sync + Call<Reply = RunState> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Submit) { is::<Id>(&it.id); is::<Task>(&it.task); }
    fn new(a: Id, b: Task) -> Submit { Submit::new(a, b) }
};

const _: () = {
    fn _traits() where Task: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Row {}
    fn _variants(it: &Task) { match it {
        Task::Run { run, force, calibration, request } => { is::<Box<Run>>(run); is::<bool>(force); is::<CalibrationPolicy>(calibration); is::<Option<Signed>>(request) }
        Task::Redraw { slug, plan } => { is::<Slug>(slug); is::<Box<Plan>>(plan) }
        Task::Import(a) => is::<Box<Import>>(a),
        _ => {}
    } }
    fn plan(it: &Task) -> Option<&Plan> { Task::plan(it) }
    fn slug(it: &Task) -> &Slug { Task::slug(it) }
};

const _: () = {
    fn _traits() where Import: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Import) { is::<Draft>(&it.draft); is::<Vec<ShotBlock>>(&it.shots); is::<bool>(&it.force); }
    fn new(a: Draft, b: Vec<ShotBlock>, c: bool) -> Import { Import::new(a, b, c) }
};

const _: () = {
    fn _traits() where Cancel: Send + Sync + Call<Reply = RunState> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Cancel) { is::<Id>(&it.id); is::<Option<String>>(&it.reason); }
    fn new(a: Id, b: Option<String>) -> Cancel { Cancel::new(a, b) }
};

const _: () = {
    fn _traits() where Abandon: Send + Sync + Call<Reply = ()> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Abandon) { is::<Id>(&it.id); is::<Fault>(&it.cause); let Abandon { id: _, cause: _ } = it; }
};

const _: () = {
    fn _traits() where Drive: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Job {}
    fn _fields(it: &Drive) { is::<Id>(&it.id); let Drive { id: _ } = it; }
};

const _: () = {
    fn _traits() where Claim: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Row {}
    fn _fields(it: &Claim) { is::<Id>(&it.holder); let Claim { holder: _ } = it; }
};

const _: () = {
    fn _traits() where RunChanged: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Notice {}
    fn _fields(it: &RunChanged) { let RunChanged {} = it; }
};

const _: () = {
    fn _traits() where RunState: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Row {}
    fn _fields(it: &RunState) { is::<Id>(&it.id); is::<String>(&it.name); is::<Slug>(&it.slug); is::<DateTime<Utc>>(&it.submitted_at); is::<Option<Digest>>(&it.token); is::<Option<Identity>>(&it.owner); is::<Stage>(&it.stage); is::<u64>(&it.shots); is::<u64>(&it.drawn); is::<Option<String>>(&it.obstacle); is::<Option<Fault>>(&it.stop); is::<Option<Attempt>>(&it.driver); is::<Option<Sharding>>(&it.sharding); is::<Option<Outcome>>(&it.outcome); }
    fn status(it: &RunState) -> String { RunState::status(it) }
    fn queued(a: Id, b: &Task) -> RunState { RunState::queued(a, b) }
    fn under_way(a: &Endpoint) -> impl Future<Output = Result<Vec<RunState>, Fault>> + Send { RunState::under_way(a) }
};

const _: () = {
    fn _traits() where Stage: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Stage) { match it {
        Stage::Queued => {}
        Stage::Reviewing => {}
        Stage::Dispatching => {}
        Stage::Calibrating => {}
        Stage::Sampling => {}
        Stage::Storing => {}
        Stage::Estimating => {}
        Stage::Registering => {}
        Stage::Ended => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Sharding: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Sharding) { is::<u64>(&it.size); is::<u64>(&it.dispatched); let Sharding { size: _, dispatched: _ } = it; }
};

const _: () = {
    fn _traits() where Outcome: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Outcome) { match it {
        Outcome::Generated(a) => is::<Box<Answer>>(a),
        Outcome::Replayed(a) => is::<Box<Answer>>(a),
        Outcome::Refuted { answer, cause } => { is::<Box<Answer>>(answer); is::<Fault>(cause) }
        Outcome::AwaitingApproval(a) => is::<Box<Judgement>>(a),
        Outcome::Imported(a) => is::<Box<Answer>>(a),
        Outcome::Redrawn(a) => is::<Digest>(a),
        Outcome::Failed(a) => is::<Fault>(a),
        _ => {}
    } }
    fn status(it: &Outcome) -> &'static str { Outcome::status(it) }
};

const _: () = {
    fn _traits() where Answer: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Answer) { is::<Listed>(&it.dataset); is::<Vec<Estimate>>(&it.estimates); is::<Option<BTreeMap<String, u64>>>(&it.counts); is::<Vec<String>>(&it.notes); }
    fn new(a: Listed, b: Vec<Estimate>, c: Vec<String>) -> Answer { Answer::new(a, b, c) }
};

const _: () = {
    fn _traits() where List: Send + Sync + Call<Reply = Listing> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn new() -> List { List::new() }
};

const _: () = {
    fn _traits() where Listing: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Listing) { is::<Vec<Listed>>(&it.datasets); is::<Vec<Fault>>(&it.unreadable); }
    fn new(a: Vec<Listed>, b: Vec<Fault>) -> Listing { Listing::new(a, b) }
};

const _: () = {
    fn _traits() where Listed: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Listed) { is::<Summary>(&it.summary); is::<String>(&it.manifest); is::<String>(&it.shot_data); }
    fn new(a: Summary, b: String, c: String) -> Listed { Listed::new(a, b, c) }
};

const _: () = {
    fn _traits() where Describe: Send + Sync + Call<Reply = Stored> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Describe) { is::<DatasetRef>(&it.dataset); let Describe { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where Stored: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Stored) { is::<Listed>(&it.listed); is::<Box<Manifest>>(&it.manifest); let Stored { listed: _, manifest: _ } = it; }
};

const _: () = {
    fn _traits() where ShotSource: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &ShotSource) { match it {
        ShotSource::Dataset(a) => is::<DatasetRef>(a),
        ShotSource::Staged(a) => is::<Id>(a),
    } }
};

const _: () = {
    fn _traits() where OpenShots: Send + Sync + Call<Reply = OpenedShots> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &OpenShots) { is::<ShotSource>(&it.source); let OpenShots { source: _ } = it; }
};

const _: () = {
    fn _traits() where OpenedShots: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &OpenedShots) { is::<ShotSource>(&it.source); is::<ShotFile>(&it.file); is::<Option<Design>>(&it.design); is::<usize>(&it.groups); }
    fn new(a: ShotSource, b: ShotFile, c: Option<Design>, d: usize) -> OpenedShots { OpenedShots::new(a, b, c, d) }
    fn check(it: &OpenedShots, b: ContentDigest) -> Result<(), Fault> { OpenedShots::check(it, b) }
};

const _: () = {
    fn _traits() where ReadShots: Send + Sync + Call<Reply = ShotBlock> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadShots) { is::<ShotSource>(&it.source); is::<usize>(&it.group); let ReadShots { source: _, group: _ } = it; }
};

const _: () = {
    fn _traits() where StageShots: Send + Sync + Call<Reply = bool> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &StageShots) { is::<Id>(&it.run_id); is::<u64>(&it.first); is::<ShotBlock>(&it.block); let StageShots { run_id: _, first: _, block: _ } = it; }
};

const _: () = {
    fn _traits() where FindCalibration: Send + Sync + Call<Reply = Option<Calibration>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &FindCalibration) { is::<Digest>(&it.key); let FindCalibration { key: _ } = it; }
};

const _: () = {
    fn _traits() where StoreCalibration: Send + Sync + Call<Reply = ()> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &StoreCalibration) { is::<Calibration>(&it.calibration); let StoreCalibration { calibration: _ } = it; }
};

const _: () = {
    fn _traits() where Lookup: Send + Sync + Call<Reply = Option<Found>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Lookup) { is::<Id>(&it.run_id); is::<Slug>(&it.slug); is::<Plan>(&it.plan); is::<bool>(&it.force); let Lookup { run_id: _, slug: _, plan: _, force: _ } = it; }
    fn taken(a: &VersionName, b: &[Difference]) -> Fault { Lookup::taken(a, b) }
    const _: &str = Lookup::REMEDY;
};

const _: () = {
    fn _traits() where Found: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Found) { is::<Stored>(&it.stored); is::<u32>(&it.latest); let Found { stored: _, latest: _ } = it; }
};

const _: () = {
    fn _traits() where OpenStaging: Send + Sync + Call<Reply = Vec<u64>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &OpenStaging) { is::<Id>(&it.run_id); is::<bool>(&it.throwaway); let OpenStaging { run_id: _, throwaway: _ } = it; }
};

const _: () = {
    fn _traits() where Seal: Send + Sync + Call<Reply = Sealed> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Seal) { is::<Id>(&it.run_id); is::<Slug>(&it.slug); is::<usize>(&it.num_qubits); is::<u64>(&it.shots); is::<u64>(&it.shard_size); let Seal { run_id: _, slug: _, num_qubits: _, shots: _, shard_size: _ } = it; }
};

const _: () = {
    fn _traits() where Sealed: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Sealed) { match it {
        Sealed::File(a) => is::<ShotFile>(a),
        Sealed::Incomplete => {}
    } }
};

const _: () = {
    fn _traits() where Register: Send + Sync + Call<Reply = Registered> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Register) { is::<Id>(&it.run_id); is::<Draft>(&it.draft); is::<Option<Identity>>(&it.owner); is::<bool>(&it.force); }
    fn new(a: Id, b: Draft, c: Option<Identity>, d: bool) -> Register { Register::new(a, b, c, d) }
};

const _: () = {
    fn _traits() where Registered: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Registered) { match it {
        Registered::Created(a) => is::<Listed>(a),
        Registered::Unchanged(a) => is::<Listed>(a),
        Registered::Overtaken(a) => is::<Found>(a),
    } }
};

const _: () = {
    fn _traits() where Discard: Send + Sync + Call<Reply = ()> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Discard) { is::<Id>(&it.run_id); let Discard { run_id: _ } = it; }
};

const _: () = {
    fn _traits() where Touch: Send + Sync + Call<Reply = Listed> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Touch) { is::<DatasetRef>(&it.dataset); let Touch { dataset: _ } = it; }
};

const _: () = {
    fn _traits() where ListReleases: Send + Sync + Call<Reply = Vec<ChangelogEntry>> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ListReleases) { is::<Option<Slug>>(&it.name); let ListReleases { name: _ } = it; }
};

const _: () = {
    fn _traits() where ReadRelease: Send + Sync + Call<Reply = Release> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadRelease) { is::<ReleaseRef>(&it.id); let ReadRelease { id: _ } = it; }
};

const _: () = {
    fn _traits() where AddRelease: Send + Sync + Call<Reply = ()> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &AddRelease) { is::<Release>(&it.release); let AddRelease { release: _ } = it; }
};

const _: () = {
    fn _traits() where StoreSummary: Send + Sync + Call<Reply = SummaryPaths> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &StoreSummary) { is::<Slug>(&it.batch); is::<Bytes>(&it.csv); is::<Bytes>(&it.parquet); let StoreSummary { batch: _, csv: _, parquet: _ } = it; }
};

const _: () = {
    fn _traits() where SummaryPaths: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &SummaryPaths) { is::<String>(&it.csv); is::<String>(&it.parquet); let SummaryPaths { csv: _, parquet: _ } = it; }
};

const _: () = {
    fn _traits() where Search: Send + Sync + Call<Reply = Results> + Clone + Debug + Default + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Search) { is::<String>(&it.text); is::<Vec<Filter>>(&it.filters); is::<Vec<Range>>(&it.ranges); is::<Option<String>>(&it.hash); is::<usize>(&it.offset); is::<Option<usize>>(&it.limit); }
    fn from_pairs<'a>(a: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Search, Fault> { Search::from_pairs(a) }
    fn check(it: &Search) -> Result<(), Fault> { Search::check(it) }
};

const _: () = {
    fn _traits() where Filter: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Filter) { is::<String>(&it.facet); is::<String>(&it.value); let Filter { facet: _, value: _ } = it; }
};

const _: () = {
    fn _traits() where Range: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Range) { is::<String>(&it.quantity); is::<Bounds>(&it.bounds); let Range { quantity: _, bounds: _ } = it; }
};

const _: () = {
    fn _traits() where Results: Send + Sync + Clone + Debug + Default + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Results) { is::<usize>(&it.total); is::<Vec<Hit>>(&it.datasets); is::<BTreeMap<String, Vec<FacetCount>>>(&it.facets); }
};

const _: () = {
    fn _traits() where FacetCount: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &FacetCount) { is::<String>(&it.value); is::<usize>(&it.count); let FacetCount { value: _, count: _ } = it; }
};

const _: () = {
    fn _traits() where Hit: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Hit) { is::<String>(&it.name); is::<Id>(&it.id); is::<String>(&it.title); is::<String>(&it.excerpt); is::<BTreeMap<String, Vec<String>>>(&it.facets); is::<BTreeMap<String, f64>>(&it.numbers); }
    fn new(a: String, b: Id, c: String) -> Hit { Hit::new(a, b, c) }
};

const _: () = {
    fn _traits() where Shard: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Job {}
    fn _fields(it: &Shard) { is::<Id>(&it.run_id); is::<Digest>(&it.plan); is::<u64>(&it.first); is::<u64>(&it.shots); }
    fn new(a: Id, b: Digest, c: u64, d: u64) -> Shard { Shard::new(a, b, c, d) }
};

const _: () = {
    fn _traits() where QuickShard: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Job {}
    fn _fields(it: &QuickShard) { is::<Shard>(&it.0); let QuickShard(_) = it; }
};

const _: () = {
    fn _traits() where ShardStaged: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Notice {}
    fn _fields(it: &ShardStaged) { is::<u64>(&it.first); let ShardStaged { first: _ } = it; }
};

const _: () = {
    fn _traits() where ReadFile: Send + Sync + Call<Reply = Piece> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadFile) { is::<DatasetRef>(&it.dataset); is::<Digest>(&it.sha256); is::<u64>(&it.offset); let ReadFile { dataset: _, sha256: _, offset: _ } = it; }
};

const _: () = {
    fn _traits() where Piece: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Piece) { is::<Bytes>(&it.bytes); is::<u64>(&it.total); let Piece { bytes: _, total: _ } = it; }
};

const _: () = {
    fn _traits() where Offer: Send + Sync + Call<Reply = Admission> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Offer) { is::<String>(&it.manifest); is::<Patch>(&it.given); is::<String>(&it.origin); is::<Option<Slug>>(&it.rename); is::<bool>(&it.force); }
    fn new(a: String, b: Patch) -> Offer { Offer::new(a, b) }
    fn abroad(it: Offer) -> Offer { Offer::abroad(it) }
};

const _: () = {
    fn _traits() where Admission: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Admission) { match it {
        Admission::Missing(a) => is::<Vec<(Digest, u64)>>(a),
        Admission::Stored(a) => is::<Summary>(a),
        Admission::Updated(a) => is::<Summary>(a),
        Admission::Unchanged(a) => is::<Summary>(a),
    } }
};

const _: () = {
    fn _traits() where Upload: Send + Sync + Call<Reply = u64> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Upload) { is::<Digest>(&it.sha256); is::<u64>(&it.offset); is::<Bytes>(&it.bytes); let Upload { sha256: _, offset: _, bytes: _ } = it; }
};

const _: () = {
    fn _traits() where NoteSent: Send + Sync + Call<Reply = ()> + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &NoteSent) { is::<DatasetRef>(&it.dataset); is::<String>(&it.peer); let NoteSent { dataset: _, peer: _ } = it; }
};

const _: () = {
    fn _traits() where CallSchemas: Send + Sync {}
    fn _fields(it: &CallSchemas) { is::<&'static str>(&it.subject); is::<Schema>(&it.request); is::<Schema>(&it.reply); }
};
