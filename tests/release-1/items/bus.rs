//! The public items of `shotbook-bus` in release 1. Frozen: mend the crate, not this file.

use bytes::Bytes;
use crate::{Mine, is};
use futures::stream::BoxStream;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_bus::{Attempt, Bus, Call, Delivery, Endpoint, Entry, Fault, FaultKind, Job, Layout, Lease, LocalBus, Message, Messages, NatsBus, NatsOptions, Notice, QueueDepth, Revision, Row, SetAside, Table, Verdict, Wire};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

fn blocking<T: Send + 'static>(a: impl FnOnce() -> Result<T, Fault> + Send + 'static) -> impl Future<Output = Result<T, Fault>> + Send { shotbook_bus::blocking::<T>(a) }
const _: usize = shotbook_bus::INLINE_LIMIT;
const _: u32 = shotbook_bus::MESSAGE_VERSION;
fn new_nkey() -> Result<String, Fault> { shotbook_bus::new_nkey() }
fn public_nkey(a: &str) -> Option<String> { shotbook_bus::public_nkey(a) }
fn count(a: &'static str, b: u64, c: &[(&'static str, &'static str)]) { shotbook_bus::count(a, b, c) }
fn gauge(a: &'static str, b: u64, c: &[(&'static str, &'static str)]) { shotbook_bus::gauge(a, b, c) }
fn token() -> Option<String> { shotbook_bus::token() }
async fn with_token<T>(a: Option<String>, b: impl Future<Output = T>) -> T { shotbook_bus::with_token::<T>(a, b).await }
fn _messages(it: &Messages) { is::<BoxStream<'static, Message>>(it) }

const _: () = {
    fn subject<It: Call>() -> &'static str { It::SUBJECT }
    fn service<It: Call>() -> &'static str { It::SERVICE }
    impl Call for Mine {
        const SUBJECT: &'static str = "";
        const SERVICE: &'static str = "";
        type Reply = Mine;
    }
};

const _: () = {
    fn _traits() where Endpoint: Send + Sync + Clone {}
    fn call<C: Call>(it: &Endpoint, b: &C) -> impl Future<Output = Result<C::Reply, Fault>> + Send { Endpoint::call::<C>(it, b) }
    fn serve<C, H, F>(it: &Endpoint, b: usize, c: H) -> impl Future<Output = Result<(), Fault>> + Send where C: Call, H: Fn(C) -> F + Send + Sync + 'static, F: Future<Output = Result<C::Reply, Fault>> + Send { Endpoint::serve::<C, H, F>(it, b, c) }
    fn new(a: Arc<dyn Bus>, b: Duration) -> Endpoint { Endpoint::new(a, b) }
    fn spawn(it: &Endpoint, b: impl Future<Output = ()> + Send + 'static) { Endpoint::spawn(it, b) }
    fn spawn_until_stopping(it: &Endpoint, b: impl Future<Output = ()> + Send + 'static) { Endpoint::spawn_until_stopping(it, b) }
    fn stopping(it: &Endpoint) -> impl Future<Output = ()> + Send { Endpoint::stopping(it) }
    fn is_stopping(it: &Endpoint) -> bool { Endpoint::is_stopping(it) }
    fn drain(it: &Endpoint) -> impl Future<Output = ()> + Send { Endpoint::drain(it) }
    fn patience(it: &Endpoint) -> Duration { Endpoint::patience(it) }
    async fn patiently<T, F>(it: &Endpoint, b: impl Fn() -> F) -> Result<T, Fault> where F: Future<Output = Result<T, Fault>> { Endpoint::patiently::<T, F>(it, b).await }
    fn append<E: Entry>(it: &Endpoint, b: &str, c: &str, d: &E) -> impl Future<Output = Result<(), Fault>> + Send { Endpoint::append::<E>(it, b, c, d) }
    fn read<E: Entry>(it: &Endpoint, b: u64) -> impl Future<Output = Result<Option<(u64, Result<E, Fault>)>, Fault>> + Send { Endpoint::read::<E>(it, b) }
    fn last<E: Entry>(it: &Endpoint) -> impl Future<Output = Result<u64, Fault>> + Send { Endpoint::last::<E>(it) }
    fn notify<N: Notice>(it: &Endpoint, b: &str, c: &N) -> impl Future<Output = ()> + Send { Endpoint::notify::<N>(it, b, c) }
    fn listen<N: Notice>(it: &Endpoint, b: &str) -> impl Future<Output = Result<BoxStream<'static, N>, Fault>> + Send { Endpoint::listen::<N>(it, b) }
    fn table<R: Row>(it: &Endpoint) -> Table<'_, R> { Endpoint::table::<R>(it) }
    fn enqueue<J: Job>(it: &Endpoint, b: &str, c: &J) -> impl Future<Output = Result<(), Fault>> + Send { Endpoint::enqueue::<J>(it, b, c) }
    fn depth(it: &Endpoint, b: &str) -> impl Future<Output = Result<QueueDepth, Fault>> + Send { Endpoint::depth(it, b) }
    fn work<J, H, F>(it: &Endpoint, b: usize, c: H) where J: Job, H: Fn(J, Attempt) -> F + Send + Sync + 'static, F: Future<Output = Verdict> + Send { Endpoint::work::<J, H, F>(it, b, c) }
};

const _: () = {
    fn _blanket() where Mine: Wire {}
};

const _: () = {
    fn _traits() where Fault: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + std::error::Error + Display {}
    fn _fields(it: &Fault) { is::<FaultKind>(&it.kind); is::<String>(&it.message); is::<Option<String>>(&it.help); }
    fn with_help(it: Fault, b: impl Into<String>) -> Fault { Fault::with_help(it, b) }
    fn is_transient(it: &Fault) -> bool { Fault::is_transient(it) }
};

const _: () = {
    fn _traits() where FaultKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &FaultKind) { match it {
        FaultKind::BadInput => {}
        FaultKind::NotFound => {}
        FaultKind::Conflict => {}
        FaultKind::Unauthenticated => {}
        FaultKind::Forbidden => {}
        FaultKind::Damaged => {}
        FaultKind::Cancelled => {}
        FaultKind::Unavailable => {}
        FaultKind::Failed => {}
        _ => {}
    } }
    fn because(it: FaultKind, b: impl Display) -> Fault { FaultKind::because(it, b) }
};

const _: () = {
    fn _traits() where LocalBus: Send + Sync + Bus {}
    fn new(a: Duration) -> LocalBus { LocalBus::new(a) }
};

const _: () = {
    fn log<It: Entry>() -> &'static str { It::LOG }
    impl Entry for Mine {
        const LOG: &'static str = "";
    }
};

const _: () = {
    fn _traits() where SetAside: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema + Entry {}
    fn _fields(it: &SetAside) { is::<String>(&it.subject); is::<String>(&it.reason); is::<Bytes>(&it.body); }
};

const _: () = {
    fn _traits() where Layout: Send + Sync + Clone + Copy + Debug {}
    fn _fields(it: &Layout) { is::<&'static [&'static str]>(&it.queues); is::<&'static [(&'static str, Duration)]>(&it.tables); is::<&'static [(&'static str, Duration)]>(&it.logs); is::<Duration>(&it.blobs); let Layout { queues: _, tables: _, logs: _, blobs: _ } = it; }
};

const _: () = {
    fn _traits() where NatsBus: Send + Sync + Bus {}
    fn connect(a: &NatsOptions, b: &str) -> impl Future<Output = Result<NatsBus, Fault>> + Send { NatsBus::connect(a, b) }
    fn provision(it: &NatsBus, b: &Layout, c: Option<usize>, d: Duration) -> impl Future<Output = Result<(), Fault>> + Send { NatsBus::provision(it, b, c, d) }
    fn check(it: &NatsBus) -> impl Future<Output = Result<(), Fault>> + Send { NatsBus::check(it) }
};

const _: () = {
    fn _traits() where NatsOptions: Send + Sync + Clone + Default {}
    fn _fields(it: &NatsOptions) { is::<String>(&it.url); is::<Option<String>>(&it.credentials); is::<Option<PathBuf>>(&it.ca); is::<Option<(PathBuf, PathBuf)>>(&it.identity); }
};

const _: () = {
    fn subject<It: Notice>() -> &'static str { It::SUBJECT }
    impl Notice for Mine {
        const SUBJECT: &'static str = "";
    }
};

const _: () = {
    fn table<It: Row>() -> &'static str { It::TABLE }
    impl Row for Mine {
        const TABLE: &'static str = "";
    }
};

const _: () = {
    fn get<R: Row>(it: &Table<'_, R>, b: &str) -> impl Future<Output = Result<Option<R>, Fault>> + Send { Table::<'_, R>::get(it, b) }
    fn contains<R: Row>(it: &Table<'_, R>, b: &str) -> impl Future<Output = Result<bool, Fault>> + Send { Table::<'_, R>::contains(it, b) }
    fn keys<R: Row>(it: &Table<'_, R>) -> impl Future<Output = Result<Vec<String>, Fault>> + Send { Table::<'_, R>::keys(it) }
    fn all<R: Row>(it: &Table<'_, R>) -> impl Future<Output = Result<Vec<R>, Fault>> + Send { Table::<'_, R>::all(it) }
    fn create<R: Row>(it: &Table<'_, R>, b: &str, c: &R) -> impl Future<Output = Result<bool, Fault>> + Send { Table::<'_, R>::create(it, b, c) }
    async fn update<R: Row>(it: &Table<'_, R>, b: &str, c: impl Fn(Option<R>) -> Result<R, Fault>) -> Result<R, Fault> { Table::<'_, R>::update(it, b, c).await }
    fn remove<R: Row>(it: &Table<'_, R>, b: &str) -> impl Future<Output = Result<(), Fault>> + Send { Table::<'_, R>::remove(it, b) }
    async fn remove_if<R: Row>(it: &Table<'_, R>, b: &str, c: impl Fn(&R) -> bool) -> Result<(), Fault> { Table::<'_, R>::remove_if(it, b, c).await }
    fn _send_8<'a, R>() where R: Send { fn has<'a, R, It: Send>() where R: Send {} has::<R, Table<'a, R>>() }
    fn _sync_9<'a, R>() where R: Sync { fn has<'a, R, It: Sync>() where R: Sync {} has::<R, Table<'a, R>>() }
};

const _: () = {
    fn _traits() where Attempt: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Attempt) { is::<u64>(&it.message); is::<u32>(&it.number); }
};

const _: () = {
    fn _object(_: &dyn Bus) {}
    fn publish<'life0, 'async_trait, It: Bus>(it: &'life0 It, b: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::publish(it, b) }
    fn subscribe<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: Option<&'life2 str>) -> Pin<Box<dyn Future<Output = Result<Messages, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::subscribe(it, b, c) }
    fn request<'life0, 'async_trait, It: Bus>(it: &'life0 It, b: Message) -> Pin<Box<dyn Future<Output = Result<Messages, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::request(it, b) }
    fn flush<'life0, 'async_trait, It: Bus>(it: &'life0 It) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::flush(it) }
    fn enqueue<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: &'life2 str, d: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::enqueue(it, b, c, d) }
    fn pull<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Option<Delivery>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::pull(it, b) }
    fn transit<It: Bus>(it: &It) -> Duration { It::transit(it) }
    fn depth<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<QueueDepth, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::depth(it, b) }
    fn get<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: &'life2 str) -> Pin<Box<dyn Future<Output = Result<Option<(Bytes, Revision)>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::get(it, b, c) }
    fn swap<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: &'life2 str, d: Option<Revision>, e: Bytes) -> Pin<Box<dyn Future<Output = Result<bool, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::swap(it, b, c, d, e) }
    fn remove<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: &'life2 str, d: Revision) -> Pin<Box<dyn Future<Output = Result<bool, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::remove(it, b, c, d) }
    fn rows<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Vec<(String, Bytes)>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::rows(it, b) }
    fn inline_limit<It: Bus>(it: &It) -> usize { It::inline_limit(it) }
    fn put_blob<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: Bytes) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::put_blob(it, b, c) }
    fn get_blob<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Option<Bytes>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::get_blob(it, b) }
    fn delete_blob<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::delete_blob(it, b) }
    fn blobs<'life0, 'async_trait, It: Bus>(it: &'life0 It) -> Pin<Box<dyn Future<Output = Result<Vec<String>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::blobs(it) }
    fn append<'life0, 'life1, 'life2, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: &'life2 str, d: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { It::append(it, b, c, d) }
    fn read<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str, c: u64) -> Pin<Box<dyn Future<Output = Result<Option<(u64, Bytes)>, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::read(it, b, c) }
    fn last<'life0, 'life1, 'async_trait, It: Bus>(it: &'life0 It, b: &'life1 str) -> Pin<Box<dyn Future<Output = Result<u64, Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { It::last(it, b) }
    impl Bus for Mine {
        fn publish<'life0, 'async_trait>(self: &'life0 Self, _: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn subscribe<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: Option<&'life2 str>) -> Pin<Box<dyn Future<Output = Result<Messages, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn request<'life0, 'async_trait>(self: &'life0 Self, _: Message) -> Pin<Box<dyn Future<Output = Result<Messages, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn flush<'life0, 'async_trait>(self: &'life0 Self) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn enqueue<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: &'life2 str, _: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn pull<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Option<Delivery>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn depth<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<QueueDepth, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn get<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: &'life2 str) -> Pin<Box<dyn Future<Output = Result<Option<(Bytes, Revision)>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn swap<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: &'life2 str, _: Option<Revision>, _: Bytes) -> Pin<Box<dyn Future<Output = Result<bool, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn remove<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: &'life2 str, _: Revision) -> Pin<Box<dyn Future<Output = Result<bool, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn rows<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Vec<(String, Bytes)>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn put_blob<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: Bytes) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn get_blob<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<Option<Bytes>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn delete_blob<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn blobs<'life0, 'async_trait>(self: &'life0 Self) -> Pin<Box<dyn Future<Output = Result<Vec<String>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn append<'life0, 'life1, 'life2, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: &'life2 str, _: Message) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait, 'life2: 'async_trait { unimplemented!() }
        fn read<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str, _: u64) -> Pin<Box<dyn Future<Output = Result<Option<(u64, Bytes)>, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
        fn last<'life0, 'life1, 'async_trait>(self: &'life0 Self, _: &'life1 str) -> Pin<Box<dyn Future<Output = Result<u64, Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait, 'life1: 'async_trait { unimplemented!() }
    }
};

const _: () = {
    fn _traits() where Delivery: Send + Sync {}
    fn _fields(it: &Delivery) { is::<Message>(&it.message); is::<Attempt>(&it.attempt); is::<Box<dyn Lease>>(&it.lease); }
};

const _: () = {
    fn _object(_: &dyn Lease) {}
    fn renew<'life0, 'async_trait, It: Lease>(it: &'life0 It) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::renew(it) }
    fn finish<'life0, 'async_trait, It: Lease>(it: &'life0 It) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::finish(it) }
    fn release<'life0, 'async_trait, It: Lease>(it: &'life0 It, b: Duration) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where It: 'async_trait, 'life0: 'async_trait { It::release(it, b) }
    impl Lease for Mine {
        fn renew<'life0, 'async_trait>(self: &'life0 Self) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn finish<'life0, 'async_trait>(self: &'life0 Self) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
        fn release<'life0, 'async_trait>(self: &'life0 Self, _: Duration) -> Pin<Box<dyn Future<Output = Result<(), Fault>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { unimplemented!() }
    }
};

const _: () = {
    fn _traits() where Message: Send + Sync + Clone + Debug + Default + PartialEq + Eq {}
    fn _fields(it: &Message) { is::<String>(&it.subject); is::<Option<String>>(&it.reply); is::<BTreeMap<String, String>>(&it.headers); is::<Bytes>(&it.body); }
    fn new(a: impl Into<String>, b: impl Into<Bytes>) -> Message { Message::new(a, b) }
};

const _: () = {
    fn _traits() where QueueDepth: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq {}
    fn _fields(it: &QueueDepth) { is::<u64>(&it.waiting); is::<u64>(&it.in_progress); let QueueDepth { waiting: _, in_progress: _ } = it; }
};

const _: () = {
    fn _traits() where Revision: Send + Sync + Clone + Copy + Debug + PartialEq + Eq {}
};

const _: () = {
    fn queue<It: Job>() -> &'static str { It::QUEUE }
    impl Job for Mine {
        const QUEUE: &'static str = "";
    }
};

const _: () = {
    fn _traits() where Verdict: Send + Sync + Clone + Copy + Debug + PartialEq + Eq {}
    fn _variants(it: &Verdict) { match it {
        Verdict::Done => {}
        Verdict::Retry(a) => is::<Duration>(a),
        Verdict::Leave => {}
    } }
};
