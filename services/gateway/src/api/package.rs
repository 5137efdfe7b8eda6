//! A version's package as a download. It is made for each request.

use std::io::Read;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use shotbook_bus::{FaultKind, blocking, with_token};
use shotbook_client::Client;
use shotbook_manifest::{DatasetRef, View};
use shotbook_proto::transfer::PIECE_BYTES;
use tokio::runtime::Handle;
use tokio::sync::Semaphore;

use super::dataset;
use crate::error::Refusal;

/// The most data in a package that a gateway makes.
const MOST_BYTES: u64 = 256 << 20;

/// Packing reads every shot, and anyone may ask for that of a public dataset.
static PACKERS: Semaphore = Semaphore::const_new(2);

/// Whether a version is small enough for its package to be offered.
pub(crate) fn is_offered(view: &View) -> bool {
    let bytes = view
        .record
        .technical
        .size_bytes
        .unwrap_or_else(|| view.files.iter().filter_map(|it| it.bytes).sum());
    bytes <= MOST_BYTES
}

pub(super) async fn download(
    State(client): State<Client>,
    Path(name): Path<String>,
) -> Result<Response, Refusal> {
    let view = client.inspect(dataset(&name)?).await?;
    let name = view.summary.name();
    if !is_offered(&view) {
        let fault =
            FaultKind::BadInput.because(format!("{name} has more than {MOST_BYTES} bytes of data"));
        return Err(fault
            .with_help("fetch it with `shotbook pull`, and `shotbook pack` it there")
            .into());
    }
    let disposition =
        format!("attachment; filename=\"{}-v{}.zip\"", name.slug.short(), name.version);
    let turn = PACKERS.acquire().await.map_err(|error| FaultKind::Failed.because(error))?;
    let (token, runtime) = (shotbook_bus::token(), Handle::current());
    // Packing writes files as it goes, so it gets a thread of its own.
    let file = blocking(move || {
        let _turn = turn;
        Ok(runtime
            .block_on(with_token(token, client.pack_for_download(DatasetRef::Version(name))))?)
    });
    let file = file.await?;
    let length = file.bytes;
    let pieces = futures::stream::try_unfold(file, |mut file| {
        blocking(move || {
            let mut piece = Vec::new();
            let read = file.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut piece);
            read.map_err(|error| FaultKind::Failed.because(error))?;
            Ok((!piece.is_empty()).then_some((piece, file)))
        })
    });
    let headers = [
        (header::CONTENT_TYPE, "application/zip".into()),
        (header::CONTENT_DISPOSITION, disposition),
        (header::CONTENT_LENGTH, length.to_string()),
    ];
    Ok((headers, Body::from_stream(pieces)).into_response())
}
