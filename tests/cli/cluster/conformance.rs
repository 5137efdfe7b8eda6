//! What every bus must do. Each case runs on the one in memory and on NATS.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bytes::Bytes;
use futures::StreamExt;
use serde::{Deserialize, Serialize};
use shotbook_bus::{
    Bus, Call, Delivery, Endpoint, FaultKind, INLINE_LIMIT, Job, Layout, LocalBus, Message,
    QueueDepth, Row, SetAside, Verdict,
};
use tokio::time::{sleep, timeout};

use super::rig::{Cluster, OPEN, block_on};
use crate::lab::Lab;

const LEASE: Duration = Duration::from_secs(2);
const HOUR: Duration = Duration::from_secs(3600);
const LAYOUT: Layout = Layout {
    queues: &["jobs"],
    tables: &[("rows", HOUR), ("others", HOUR)],
    logs: &[("news", HOUR), ("rejected", HOUR)],
    blobs: HOUR,
};

macro_rules! on_both_buses {
    ($($case:ident),* $(,)?) => {$(
        mod $case {
            use super::*;

            #[test]
            fn in_memory() {
                block_on(super::$case(Arc::new(LocalBus::new(LEASE))));
            }

            #[test]
            fn on_nats() {
                let cluster = Cluster::with(Lab::new(), OPEN);
                block_on(async {
                    let bus = cluster.bus("test").await;
                    bus.provision(&LAYOUT, None, LEASE).await.unwrap();
                    super::$case(bus).await;
                });
            }
        }
    )*};
}

on_both_buses!(
    a_live_message_reaches_each_subscriber_and_one_of_a_group,
    a_queue_delivers_in_order_and_once_for_each_id,
    a_job_comes_again_unless_it_is_renewed_or_finished,
    a_row_changes_only_from_the_expected_revision,
    concurrent_updates_lose_nothing,
    a_log_keeps_order_and_each_id_once,
    a_call_of_any_size_is_answered_and_leaves_no_blob,
    a_slow_answer_is_waited_for_and_an_absent_service_is_not,
    a_job_that_cannot_be_read_is_set_aside,
    a_worker_that_drains_leaves_no_job_on_lease,
);

#[derive(Serialize, Deserialize)]
struct Echo(Bytes);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Number(u64);

impl Call for Echo {
    const SUBJECT: &'static str = "test.echo";
    const SERVICE: &'static str = "echo";
    type Reply = Bytes;
}

impl Job for Number {
    const QUEUE: &'static str = "jobs";
}

impl Row for Number {
    const TABLE: &'static str = "rows";
}

fn endpoint(bus: &Arc<dyn Bus>) -> Endpoint {
    Endpoint::new(bus.clone(), Duration::ZERO)
}

async fn next_job(bus: &Arc<dyn Bus>) -> Delivery {
    let pull = async {
        loop {
            if let Some(delivery) = bus.pull("jobs").await.unwrap() {
                return delivery;
            }
        }
    };
    timeout(10 * LEASE, pull).await.unwrap()
}

async fn a_live_message_reaches_each_subscriber_and_one_of_a_group(bus: Arc<dyn Bus>) {
    let mut alone = bus.subscribe("test.live", None).await.unwrap();
    let members =
        [bus.subscribe("test.live", Some("g")).await, bus.subscribe("test.live", Some("g")).await];
    let mut group = futures::stream::select_all(members.map(Result::unwrap));
    for k in 0..20 {
        let mut message = Message::new("test.live", vec![k]);
        message.headers.insert("traceparent".into(), "00-ab".into());
        bus.publish(message.clone()).await.unwrap();
        assert_eq!(alone.next().await.unwrap(), message);
        // A second copy of the one before would come first.
        assert_eq!(group.next().await.unwrap(), message);
    }
}

async fn a_queue_delivers_in_order_and_once_for_each_id(bus: Arc<dyn Bus>) {
    for (id, body) in [("a", "first"), ("a", "copy"), ("b", "second")] {
        bus.enqueue("jobs", id, Message::new("", body)).await.unwrap();
    }
    let first = next_job(&bus).await;
    assert_eq!((&first.message.body[..], first.attempt.number), (&b"first"[..], 1));
    assert_eq!(bus.depth("jobs").await.unwrap(), QueueDepth { waiting: 1, in_progress: 1 });
    first.lease.finish().await.unwrap();
    let second = next_job(&bus).await;
    assert_eq!(second.message.body, "second");
    assert!(second.attempt.message > first.attempt.message);
    second.lease.finish().await.unwrap();
    assert_eq!(bus.depth("jobs").await.unwrap(), QueueDepth::default());
}

async fn a_job_comes_again_unless_it_is_renewed_or_finished(bus: Arc<dyn Bus>) {
    bus.enqueue("jobs", "a", Message::new("", "job")).await.unwrap();
    next_job(&bus).await.lease.release(Duration::ZERO).await.unwrap();
    assert_eq!(next_job(&bus).await.attempt.number, 2);
    let third = next_job(&bus).await;
    assert_eq!(third.attempt.number, 3);
    let renew = async {
        for _ in 0..15 {
            sleep(LEASE / 10).await;
            third.lease.renew().await.unwrap();
        }
    };
    tokio::select! {
        () = renew => {}
        _ = next_job(&bus) => panic!("a job was taken from a live worker"),
    }
}

async fn a_row_changes_only_from_the_expected_revision(bus: Arc<dyn Bus>) {
    let swap = |expected, value| bus.swap("rows", "a.key", expected, Bytes::from(value));
    assert_eq!(bus.get("rows", "a.key").await.unwrap(), None);
    assert!(swap(None, "one").await.unwrap());
    assert!(!swap(None, "lost").await.unwrap());
    let (_, first) = bus.get("rows", "a.key").await.unwrap().unwrap();
    assert!(swap(Some(first), "two").await.unwrap());
    assert!(!swap(Some(first), "lost").await.unwrap());
    assert!(!bus.remove("rows", "a.key", first).await.unwrap());
    assert_eq!(bus.rows("rows").await.unwrap(), [("a.key".into(), Bytes::from("two"))]);
    assert_eq!(bus.rows("others").await.unwrap(), []);

    let (_, second) = bus.get("rows", "a.key").await.unwrap().unwrap();
    assert!(bus.remove("rows", "a.key", second).await.unwrap());
    assert_eq!(bus.rows("rows").await.unwrap(), []);
    assert!(!swap(Some(second), "lost").await.unwrap());
    assert!(swap(None, "three").await.unwrap());
}

async fn concurrent_updates_lose_nothing(bus: Arc<dyn Bus>) {
    let endpoint = endpoint(&bus);
    let table = endpoint.table::<Number>();
    let add_one = |_| table.update("count", |old| Ok(Number(old.map_or(1, |old| old.0 + 1))));
    futures::future::try_join_all((0..20).map(add_one)).await.unwrap();
    assert_eq!(table.all().await.unwrap(), [Number(20)]);
}

async fn a_log_keeps_order_and_each_id_once(bus: Arc<dyn Bus>) {
    assert_eq!((bus.last("news").await.unwrap(), bus.read("news", 1).await.unwrap()), (0, None));
    for (id, body) in [("a", "first"), ("b", "second"), ("a", "copy")] {
        bus.append("news", id, Message::new("some.topic", body)).await.unwrap();
    }
    assert_eq!(bus.read("news", 0).await.unwrap(), Some((1, "first".into())));
    assert_eq!(bus.read("news", 2).await.unwrap(), Some((2, "second".into())));
    assert_eq!((bus.last("news").await.unwrap(), bus.read("news", 3).await.unwrap()), (2, None));
}

async fn a_call_of_any_size_is_answered_and_leaves_no_blob(bus: Arc<dyn Bus>) {
    let endpoint = endpoint(&bus);
    endpoint.serve(1, |Echo(bytes)| async { Ok(bytes) }).await.unwrap();
    for size in [0, INLINE_LIMIT - 30, INLINE_LIMIT, 3_000_000] {
        let bytes = Bytes::from_iter((0..size).map(|k| (k % 251) as u8));
        assert!(endpoint.call(&Echo(bytes.clone())).await.unwrap() == bytes);
        assert_eq!(bus.blobs().await.unwrap(), [""; 0]);
    }
    bus.put_blob("kept", "bytes".into()).await.unwrap();
    assert_eq!(bus.blobs().await.unwrap(), ["kept"]);
    assert_eq!(bus.get_blob("other").await.unwrap(), None);
    bus.delete_blob("other").await.unwrap();
}

async fn a_slow_answer_is_waited_for_and_an_absent_service_is_not(bus: Arc<dyn Bus>) {
    let (caller, service) = (endpoint(&bus), endpoint(&bus));
    let absent = caller.call(&Echo(Bytes::new())).await.unwrap_err();
    assert_eq!((absent.kind, &*absent.message), (FaultKind::Unavailable, "no echo is running"));

    // Longer than a caller bears silence, and with the order to drain in the middle of it.
    let slow = |Echo(bytes)| async {
        sleep(Duration::from_secs(5)).await;
        Ok(bytes)
    };
    service.serve(1, slow).await.unwrap();
    let drain = async {
        sleep(Duration::from_secs(2)).await;
        service.drain().await;
    };
    let call = Echo("late".into());
    assert_eq!(tokio::join!(caller.call(&call), drain).0.unwrap(), "late");
}

async fn a_job_that_cannot_be_read_is_set_aside(bus: Arc<dyn Bus>) {
    let (endpoint, total) = (endpoint(&bus), Arc::new(AtomicUsize::new(0)));
    bus.enqueue("jobs", "bad", Message::new("", "not MessagePack")).await.unwrap();
    endpoint.enqueue("good", &Number(7)).await.unwrap();
    let sum = total.clone();
    endpoint.work(1, move |Number(n), attempt| {
        sum.fetch_add(n as usize, Ordering::SeqCst);
        async move {
            if attempt.number == 1 {
                Verdict::Retry(Duration::from_millis(10))
            } else {
                Verdict::Done
            }
        }
    });
    while bus.depth("jobs").await.unwrap() != QueueDepth::default() {
        sleep(Duration::from_millis(20)).await;
    }
    assert_eq!(total.load(Ordering::SeqCst), 14);
    let (_, kept) = endpoint.read::<SetAside>(1).await.unwrap().unwrap();
    assert_eq!(kept.unwrap().body, "not MessagePack");
}

async fn a_worker_that_drains_leaves_no_job_on_lease(bus: Arc<dyn Bus>) {
    for k in 0..10 {
        let worker = endpoint(&bus);
        worker.enqueue(&k.to_string(), &Number(k)).await.unwrap();
        worker.work(1, |Number(_), _| async { Verdict::Done });
        // Long enough to ask for the job, and too short for a server to answer.
        tokio::task::yield_now().await;
        worker.drain().await;
        assert_eq!(bus.depth("jobs").await.unwrap().in_progress, 0);
    }
}
