//! Tables as key-value buckets: a row is the last message on its key's subject.

use std::collections::BTreeMap;

use async_nats::HeaderMap;
use async_nats::header::{NATS_EXPECTED_LAST_SUBJECT_SEQUENCE, NATS_MESSAGE_TTL};
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::StreamMessage;
use bytes::Bytes;

use super::layout::{table_stream, table_subject};
use super::{NatsBus, trouble};
use crate::{Fault, Revision};

/// The header of the message that stands for a removed row.
const OPERATION: &str = "KV-Operation";

pub(super) async fn get(
    bus: &NatsBus,
    table: &str,
    key: &str,
) -> Result<Option<(Bytes, Revision)>, Fault> {
    let last = bus.last_in(&table_stream(table), &table_subject(table, key)).await?;
    Ok(last.filter(is_row).map(|row| (row.payload, Revision(row.sequence))))
}

pub(super) async fn swap(
    bus: &NatsBus,
    table: &str,
    key: &str,
    expected: Option<Revision>,
    value: Bytes,
) -> Result<bool, Fault> {
    let subject = table_subject(table, key);
    let mut after = expected.map_or(0, |revision| revision.0);
    while !write(bus, &subject, after, HeaderMap::new(), value.clone()).await? {
        if expected.is_some() {
            return Ok(false);
        }
        // A row is also absent while the mark of its removal is there.
        after = match bus.last_in(&table_stream(table), &subject).await? {
            Some(last) if is_row(&last) => return Ok(false),
            last => last.map_or(0, |mark| mark.sequence),
        };
    }
    Ok(true)
}

pub(super) async fn remove(
    bus: &NatsBus,
    table: &str,
    key: &str,
    expected: Revision,
) -> Result<bool, Fault> {
    let mut mark = HeaderMap::new();
    mark.insert(OPERATION, "DEL");
    // Marks that stayed would make listing a table slower with every run.
    mark.insert(NATS_MESSAGE_TTL, "1s");
    write(bus, &table_subject(table, key), expected.0, mark, Bytes::new()).await
}

pub(super) async fn rows(bus: &NatsBus, table: &str) -> Result<Vec<(String, Bytes)>, Fault> {
    let prefix = table_subject(table, "");
    let mut rows = BTreeMap::new();
    // A row that is written during the walk comes twice, and the later message counts.
    for message in bus.all_in(&table_stream(table), ">").await? {
        let key = message.subject.trim_start_matches(&prefix).to_owned();
        match is_row(&message) {
            true => rows.insert(key, message.payload),
            false => rows.remove(&key),
        };
    }
    Ok(rows.into_iter().collect())
}

fn is_row(message: &StreamMessage) -> bool {
    message.headers.get(OPERATION).is_none()
}

/// False unless the subject's last message has the sequence number `after` (0: there is none).
async fn write(
    bus: &NatsBus,
    subject: &str,
    after: u64,
    mut headers: HeaderMap,
    body: Bytes,
) -> Result<bool, Fault> {
    headers.insert(NATS_EXPECTED_LAST_SUBJECT_SEQUENCE, after.to_string());
    let sent = bus.jetstream()?.publish_with_headers(subject.to_owned(), headers, body);
    match sent.await.map_err(trouble)?.await {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == PublishErrorKind::WrongLastSequence => Ok(false),
        Err(error) => Err(trouble(error)),
    }
}
