//! Every subject, with the type that travels on it.

use schemars::{JsonSchema, SchemaGenerator};
use serde_json::Value;
use shotbook_bus::{Entry, Job, Notice, Row, SetAside};
use shotbook_proto::cluster::Service;
use shotbook_proto::events::{Cursor, Event, KINDS};
use shotbook_proto::planner::{Claim, Drive, RunChanged, RunState, Task};
use shotbook_proto::simulator::{QuickShard, Shard, ShardStaged};
use shotbook_proto::{
    access, approver, audit, calibrator, catalogue, dispatcher, estimator, planner, registry,
    releases, studies, transfer,
};

#[derive(Default)]
pub(crate) struct Catalogue {
    pub(crate) subjects: Vec<Subject>,
    pub(crate) types: SchemaGenerator,
}

pub(crate) struct Subject {
    pub(crate) name: String,
    pub(crate) data: Value,
    pub(crate) reply: Option<Value>,
}

impl Catalogue {
    pub(crate) fn new() -> Self {
        let mut all = Self::default();
        for calls in [
            planner::calls,
            estimator::calls,
            calibrator::calls,
            registry::calls,
            audit::calls,
            studies::calls,
            releases::calls,
            catalogue::calls,
            transfer::calls,
            access::calls,
            shotbook_proto::memory::calls,
            shotbook_proto::labs::calls,
            shotbook_proto::events::calls,
            approver::calls,
            dispatcher::calls,
        ] {
            all.subjects.extend(calls(&mut all.types).into_iter().map(|call| Subject {
                name: call.subject.into(),
                data: call.request.into(),
                reply: Some(call.reply.into()),
            }));
        }
        all.queue::<Drive>();
        all.queue::<Shard>();
        all.queue::<QuickShard>();
        all.notice::<RunChanged>();
        all.notice::<ShardStaged>();
        all.table::<RunState>("*");
        all.table::<Task>("*");
        all.table::<Claim>("*");
        all.table::<Service>("*.*");
        all.table::<Cursor>("*");
        all.table::<shotbook_proto::memory::Memory>("*");
        all.table::<shotbook_proto::labs::LabRuns>("*");
        all.table::<shotbook_bus::SealKey>("*");
        KINDS.iter().for_each(|kind| all.log::<Event>(kind));
        all.log::<SetAside>("message");
        // These travel as text, inside a signature or a record.
        all.types.subschema_for::<(shotbook_gate::Request, shotbook_gate::Decision, shotbook_gate::Dossier)>();
        all
    }

    fn queue<J: Job + JsonSchema>(&mut self) {
        self.add::<J>(format!("shotbook.queue.{}", J::QUEUE));
    }

    fn notice<N: Notice + JsonSchema>(&mut self) {
        self.add::<N>(format!("{}.*", N::SUBJECT));
    }

    fn table<R: Row + JsonSchema>(&mut self, key: &str) {
        self.add::<R>(format!("$KV.shotbook_{}.{key}", R::TABLE));
    }

    fn log<E: Entry + JsonSchema>(&mut self, topic: &str) {
        self.add::<E>(format!("shotbook.{}.{topic}", E::LOG));
    }

    fn add<T: JsonSchema>(&mut self, name: String) {
        let data = self.types.subschema_for::<T>().into();
        self.subjects.push(Subject { name, data, reply: None });
    }
}
