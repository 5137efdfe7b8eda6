//! A dataset's file, or a range of it, streamed from the registry a piece at a time.

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures::{StreamExt, stream};
use shotbook_bus::{Fault, with_token};
use shotbook_client::Client;
use shotbook_proto::transfer::{PIECE_BYTES, ReadFile};

use super::{dataset, digest};
use crate::error::Refusal;

pub(super) async fn download(
    State(client): State<Client>,
    Path((name, hash)): Path<(String, String)>,
    headers: HeaderMap,
) -> Result<Response, Refusal> {
    let range = headers.get(header::RANGE).and_then(|value| {
        let (first, last) = value.to_str().ok()?.strip_prefix("bytes=")?.split_once('-')?;
        let (first, last): (u64, u64) =
            (first.parse().ok()?, if last.is_empty() { u64::MAX } else { last.parse().ok()? });
        (first <= last).then_some((first, last.saturating_add(1)))
    });
    let (start, end) = range.unwrap_or((0, u64::MAX));
    let read = ReadFile { dataset: dataset(&name)?, sha256: digest(&hash)?, offset: start };
    let first = client.read_file(read.clone()).await?;
    let (total, end) = (first.total, end.min(first.total));
    if range.is_some() && start >= total {
        return Ok((
            StatusCode::RANGE_NOT_SATISFIABLE,
            [(header::CONTENT_RANGE, format!("bytes */{total}"))],
        )
            .into_response());
    }
    let cut =
        move |bytes: Bytes, offset: u64| bytes.slice(..bytes.len().min((end - offset) as usize));
    // The body outlives this call, and with it the token's scope.
    let token = shotbook_bus::token();
    let rest = stream::iter((start..end).step_by(PIECE_BYTES).skip(1)).then(move |offset| {
        let (client, token, read) =
            (client.clone(), token.clone(), ReadFile { offset, ..read.clone() });
        async move {
            Ok::<_, Fault>(cut(with_token(token, client.read_file(read)).await?.bytes, offset))
        }
    });
    let body = Body::from_stream(stream::iter([Ok(cut(first.bytes, start))]).chain(rest));
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".into()),
        (header::CONTENT_DISPOSITION, "attachment".into()),
        (header::ACCEPT_RANGES, "bytes".into()),
        (header::CONTENT_LENGTH, (end - start).to_string()),
    ];
    Ok(match range {
        Some(_) => (
            StatusCode::PARTIAL_CONTENT,
            headers,
            [(header::CONTENT_RANGE, format!("bytes {start}-{}/{total}", end - 1))],
            body,
        )
            .into_response(),
        None => (headers, body).into_response(),
    })
}
