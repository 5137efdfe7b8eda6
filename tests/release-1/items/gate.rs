//! The public items of `shotbook-gate` in release 1. Frozen: mend the crate, not this file.

use chrono::{DateTime, Utc};
use crate::is;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_audit::{PublicKey, Signed, Statement};
use shotbook_dataset::{Endorsement, Id};
use shotbook_experiment::{Check, CheckStatus, Diagnostic, Digest, Plan, PlanError, Program, ReleaseRef, Run, Slug};
use shotbook_gate::{Capacity, Case, Decision, Device, Dossier, Entry, Fact, Job, JobFact, JobState, Judgement, Policy, Request, Scope, Setting, Stall, Standing, Verdict, Vote, Workload};
use shotbook_shadows::ShotBlock;
use std::collections::{BTreeSet, HashMap};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::time::Duration;

const _: () = {
    fn _traits() where Case: Send + Sync + Clone + Debug {}
    fn _fields(it: &Case) { is::<Request>(&it.request); is::<Signed>(&it.signed); is::<String>(&it.by); is::<Id>(&it.run_id); is::<Digest>(&it.dossier); is::<Scope>(&it.scope); is::<Vec<String>>(&it.reasons); is::<Vec<Entry>>(&it.entries); }
    fn all(a: Vec<Entry>) -> Vec<Case> { Case::all(a) }
    fn dispatch(it: &Case) -> Option<&Entry> { Case::dispatch(it) }
    fn decisions(it: &Case) -> impl Iterator<Item = &Signed> { Case::decisions(it) }
    fn jobs(it: &Case) -> HashMap<usize, JobState> { Case::jobs(it) }
};

const _: () = {
    fn _traits() where JobState: Send + Sync + Clone + Debug + Default {}
    fn _fields(it: &JobState) { is::<usize>(&it.attempt); is::<Option<(String, DateTime<Utc>)>>(&it.intent); is::<Option<String>>(&it.job_id); is::<Option<Stall>>(&it.stall); is::<Option<Digest>>(&it.reply); }
    fn advance(it: &mut JobState, b: &Entry) { JobState::advance(it, b) }
};

const _: () = {
    fn _traits() where Stall: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Stall) { is::<usize>(&it.index); is::<String>(&it.reason); }
};

const _: () = {
    fn _traits() where Entry: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Entry) { is::<usize>(&it.index); is::<DateTime<Utc>>(&it.time); is::<Fact>(&it.fact); let Entry { index: _, time: _, fact: _ } = it; }
};

const _: () = {
    fn _traits() where Fact: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Fact) { match it {
        Fact::Registered { slug, version, id, digest, checksum, request } => { is::<Slug>(slug); is::<u32>(version); is::<Id>(id); is::<Digest>(digest); is::<Digest>(checksum); is::<Option<Id>>(request) }
        Fact::Revised { slug, version, by, fields, state, checksum } => { is::<Slug>(slug); is::<u32>(version); is::<Option<String>>(by); is::<Vec<String>>(fields); is::<String>(state); is::<Digest>(checksum) }
        Fact::Transferred { slug, version, by, is_inbound, peer } => { is::<Slug>(slug); is::<u32>(version); is::<Option<String>>(by); is::<bool>(is_inbound); is::<String>(peer) }
        Fact::Administered { by, action } => { is::<Option<String>>(by); is::<String>(action) }
        Fact::Released { id } => is::<ReleaseRef>(id),
        Fact::Requested { request, run_id, by, signed, dossier, scope, reasons } => { is::<Id>(request); is::<Id>(run_id); is::<String>(by); is::<Signed>(signed); is::<Digest>(dossier); is::<Scope>(scope); is::<Vec<String>>(reasons) }
        Fact::Decided { request, by, signed } => { is::<Id>(request); is::<String>(by); is::<Signed>(signed) }
        Fact::Dispatched { request, approvals, preparation } => { is::<Id>(request); is::<Vec<Endorsement>>(approvals); is::<Digest>(preparation) }
        Fact::Job { request, job, attempt, step } => { is::<Id>(request); is::<usize>(job); is::<usize>(attempt); is::<JobFact>(step) }
        Fact::Unknown => {}
        _ => {}
    } }
    fn request(it: &Fact) -> Option<Id> { Fact::request(it) }
    fn slug(it: &Fact) -> Option<&Slug> { Fact::slug(it) }
    fn by(it: &Fact) -> Option<&str> { Fact::by(it) }
    fn key(it: &Fact) -> Option<String> { Fact::key(it) }
};

const _: () = {
    fn _traits() where JobFact: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &JobFact) { match it {
        JobFact::Submitting { tag } => is::<String>(tag),
        JobFact::Submitted { job_id } => is::<String>(job_id),
        JobFact::Answered { reply } => is::<Digest>(reply),
        JobFact::Stalled { reason, reply } => { is::<String>(reason); is::<Option<Digest>>(reply) }
        JobFact::Withdrawn { reason } => is::<String>(reason),
    } }
};

const _: () = {
    fn _traits() where Judgement: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Judgement) { is::<Standing>(&it.status); is::<Request>(&it.request); is::<Endorsement>(&it.requested); is::<Digest>(&it.dossier); is::<Scope>(&it.scope); is::<Option<f64>>(&it.cost); is::<Vec<String>>(&it.reasons); is::<usize>(&it.required); is::<Vec<Endorsement>>(&it.approvals); is::<Vec<Vote>>(&it.votes); is::<Option<String>>(&it.refusal); is::<Option<Stall>>(&it.stall); }
    fn resolution(it: &Judgement, b: usize) -> Option<(&str, Option<&str>)> { Judgement::resolution(it, b) }
};

const _: () = {
    fn _traits() where Standing: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Standing) { match it {
        Standing::Pending => {}
        Standing::Approved => {}
        Standing::Rejected => {}
        Standing::Expired => {}
        Standing::Invalid => {}
        Standing::Dispatched => {}
        Standing::Stalled => {}
        Standing::Used => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Vote: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Vote) { is::<Decision>(&it.decision); is::<Option<String>>(&it.by); is::<Option<String>>(&it.void); is::<Signed>(&it.signed); }
};

const _: () = {
    fn _traits() where Device: Send + Sync + Clone + Debug {}
    fn _fields(it: &Device) { is::<Vec<String>>(&it.adapter); is::<Option<u64>>(&it.qubits); is::<Option<[f64; 2]>>(&it.prices); is::<Option<String>>(&it.noise); is::<Duration>(&it.timeout); }
};

const _: () = {
    fn _traits() where Policy: Send + Sync + Clone + Debug {}
    fn _fields(it: &Policy) { is::<PathBuf>(&it.folder); }
    fn admit(it: &Policy, b: &Signed) -> Result<(Request, String), String> { Policy::admit(it, b) }
    fn has_lapsed(it: &Policy, b: &Request, c: DateTime<Utc>) -> bool { Policy::has_lapsed(it, b, c) }
    fn judge(it: &Policy, b: &Case, c: &[Case], d: DateTime<Utc>) -> Judgement { Policy::judge(it, b, c, d) }
    fn vote(it: &Policy, b: &Case, c: &Signed, d: DateTime<Utc>) -> Result<Vote, String> { Policy::vote(it, b, c, d) }
    fn adapters(it: &Policy) -> impl Iterator<Item = &[String]> { Policy::adapters(it) }
    fn name_of<'it>(it: &'it Policy, b: &PublicKey) -> Result<&'it str, String> { Policy::name_of(it, b) }
    fn load(a: Option<&Path>) -> Result<Policy, Diagnostic> { Policy::load(a) }
    fn device<'it>(it: &'it Policy, b: &str) -> Result<&'it Device, String> { Policy::device(it, b) }
    fn cost(it: &Policy, b: &str, c: &Scope) -> Option<f64> { Policy::cost(it, b, c) }
    fn reviews_checks(it: &Policy) -> bool { Policy::reviews_checks(it) }
    fn tighten(it: &Policy, b: Run, c: f64) -> Result<Run, String> { Policy::tighten(it, b, c) }
    fn reasons(it: &Policy, b: &Request, c: &Scope, d: &[Case]) -> Vec<String> { Policy::reasons(it, b, c, d) }
};

const _: () = {
    fn _traits() where Decision: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Statement {}
    fn _fields(it: &Decision) { is::<Id>(&it.request); is::<Digest>(&it.plan); is::<Digest>(&it.dossier); is::<Verdict>(&it.verdict); is::<Option<String>>(&it.comment); is::<DateTime<Utc>>(&it.time); let Decision { request: _, plan: _, dossier: _, verdict: _, comment: _, time: _ } = it; }
};

const _: () = {
    fn _traits() where Dossier: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Dossier) { is::<Run>(&it.run); is::<Vec<Check>>(&it.checks); }
    fn new(a: Run, b: Vec<Check>) -> Dossier { Dossier::new(a, b) }
    fn read(a: &str, b: Digest, c: &Request) -> Result<Dossier, String> { Dossier::read(a, b, c) }
    fn scope(it: &Dossier) -> Result<Scope, PlanError> { Dossier::scope(it) }
};

const _: () = {
    fn _traits() where Request: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Statement {}
    fn _fields(it: &Request) { is::<Id>(&it.id); is::<Slug>(&it.slug); is::<String>(&it.experiment); is::<String>(&it.device); is::<Digest>(&it.plan); is::<Digest>(&it.circuit); is::<Option<String>>(&it.model); is::<Option<Digest>>(&it.prompt); is::<Digest>(&it.run); is::<DateTime<Utc>>(&it.time); }
    fn of(a: &Run, b: Id, c: DateTime<Utc>) -> Option<Request> { Request::of(a, b, c) }
    fn is_for(it: &Request, b: &Run) -> bool { Request::is_for(it, b) }
};

const _: () = {
    fn _traits() where Scope: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Scope) { is::<u64>(&it.shots); is::<u64>(&it.circuits); is::<BTreeSet<String>>(&it.operations); is::<CheckStatus>(&it.checks); }
};

const _: () = {
    fn _traits() where Verdict: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Verdict) { match it {
        Verdict::Approve => {}
        Verdict::Reject => {}
        Verdict::Resolve { stall, job_id } => { is::<usize>(stall); is::<Option<String>>(job_id) }
    } }
};

const _: () = {
    fn _traits() where Capacity: Send + Sync + Clone + Copy + Debug + Default + DeserializeOwned {}
    fn _fields(it: &Capacity) { is::<Option<NonZeroU64>>(&it.max_shots); is::<Option<NonZeroU64>>(&it.max_circuits); let Capacity { max_shots: _, max_circuits: _ } = it; }
};

const _: () = {
    fn _traits() where Job: Send + Sync + Clone + Debug + Serialize {}
    fn _fields(it: &Job) { is::<bool>(&it.calibration); is::<u64>(&it.shots); is::<Vec<Setting>>(&it.settings); }
    fn total_shots(it: &Job) -> u64 { Job::total_shots(it) }
};

const _: () = {
    fn _traits() where Setting: Send + Sync + Clone + Debug + PartialEq + Eq + Hash + Serialize {}
    fn _fields(it: &Setting) { is::<String>(&it.bases); is::<String>(&it.flips); let Setting { bases: _, flips: _ } = it; }
};

const _: () = {
    fn _traits() where Workload: Send + Sync {}
    fn of(a: Plan) -> Result<Workload, PlanError> { Workload::of(a) }
    fn plan(it: &Workload) -> &Plan { Workload::plan(it) }
    fn body(it: &Workload) -> Program { Workload::body(it) }
    fn registers(it: &Workload) -> &[(String, u32)] { Workload::registers(it) }
    fn jobs(it: &Workload, b: Capacity) -> Vec<Job> { Workload::jobs(it, b) }
    fn check(it: &Workload, b: &Job, c: &[Vec<String>]) -> Result<(), String> { Workload::check(it, b, c) }
    fn collect(it: &Workload, b: &[(Job, Vec<Vec<String>>)]) -> Result<(ShotBlock, Vec<ShotBlock>), String> { Workload::collect(it, b) }
};
