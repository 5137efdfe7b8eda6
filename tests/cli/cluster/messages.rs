//! Messages that come twice, or that make no sense.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use async_nats::HeaderMap;
use futures::StreamExt;
use serde_json::{Value, json};

use super::rig::{Cluster, OPEN, block_on};
use crate::lab::{Lab, text};
use crate::reference::column;

#[test]
fn every_message_sent_twice_changes_nothing() {
    let cluster = Cluster::with(Lab::new(), OPEN);
    let _services = [cluster.serve("all --shard-size 2000"), cluster.serve("simulator")];
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let nats = runtime.block_on(async_nats::connect(&cluster.url)).unwrap();
    let mut overheard = runtime.block_on(nats.subscribe("shotbook.>")).unwrap();
    runtime.block_on(nats.flush()).unwrap();

    let copies = Arc::new(AtomicUsize::new(0));
    let counter = copies.clone();
    runtime.spawn(async move {
        while let Some(message) = overheard.next().await {
            let is_copy =
                message.headers.as_ref().is_some_and(|headers| headers.get("Copy").is_some());
            if !is_copy && !message.subject.starts_with("shotbook.events") {
                // Without the original's ID, the server cannot tell that it is a duplicate.
                let mut headers = HeaderMap::new();
                headers.insert("Copy", "yes");
                let inbox = nats.new_inbox();
                nats.publish_with_reply_and_headers(
                    message.subject,
                    inbox,
                    headers,
                    message.payload,
                )
                .await
                .unwrap();
                counter.fetch_add(1, Ordering::SeqCst);
            }
        }
    });
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let repeater = std::thread::spawn(move || runtime.block_on(stopped));

    cluster.assert_whole(&cluster.run("long.yml"));
    drop(stop);
    repeater.join().unwrap().unwrap_err();
    assert!(copies.load(Ordering::SeqCst) > 60, "a job, a call and a notice for each of 20 shards");
}

#[test]
fn a_malformed_message_or_an_unknown_version_is_set_aside() {
    let cluster = Cluster::with(Lab::new(), OPEN);
    let _services = cluster.serve("all");
    let pack = |value: Value| rmp_serde::to_vec_named(&value).unwrap();
    let bodies = [
        (b"\xc1 no MessagePack".to_vec(), "malformed"),
        ([vec![0x91; 100_000], vec![0]].concat(), "malformed"),
        (pack(json!({"version": 1, "data": {"id": "../x"}})), "malformed"),
        (pack(json!({"version": 99, "data": {}})), "version 99"),
    ];
    let queues = ["runs", "shards", "quick"].map(|queue| format!("shotbook.queue.{queue}"));
    let calls = ["planner.submit", "registry.stage", "estimator.estimate", "calibrator.calibrate"];
    block_on(async {
        let nats = async_nats::connect(&cluster.url).await.unwrap();
        for (body, reason) in &bodies {
            for queue in &queues {
                nats.request(queue.clone(), body.clone().into()).await.unwrap();
            }
            for call in calls {
                let reply =
                    nats.request(format!("shotbook.{call}"), body.clone().into()).await.unwrap();
                let reply: Value = rmp_serde::from_slice(&reply.payload).unwrap();
                assert_eq!(reply["data"]["error"]["kind"], "bad_input");
                assert!(text(&reply["data"]["error"]["message"]).contains(reason), "{reply}");
            }
        }
    });
    cluster.assert_whole(&cluster.run("long.yml"));
    let numbers = column(&cluster.json("status")["set_aside"], "number");
    assert_eq!(numbers[4], bodies.len() * (queues.len() + calls.len()));
}

#[test]
fn the_calls_of_a_version_1_client_are_answered_as_they_were() {
    let (lab, golden) = (crate::lab::Lab::new(), format!("{}/tests/golden", crate::lab::ROOT));
    crate::golden::copy(format!("{golden}/v1/data").as_ref(), &lab.path("data"));
    let cluster = Cluster::with(lab, super::rig::OPEN);
    let _services = cluster.serve("all");
    cluster.python(
        "tests/python/replay_messages.py",
        &format!("{} {golden}/v1-messages", cluster.url),
    );
}
