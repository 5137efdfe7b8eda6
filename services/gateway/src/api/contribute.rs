//! A version from elsewhere: its offer, and the pieces of the files that the registry lacks.

use axum::Json;
use axum::extract::{FromRequest, Path, Query, Request, State};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use shotbook_bus::{Endpoint, FaultKind};
use shotbook_metadata::Role;
use shotbook_proto::access::WhoAmI;
use shotbook_proto::transfer::{Admission, Offer, Upload};

use super::{Pairs, call, digest, value};
use crate::error::Refusal;

pub(super) async fn offer(
    State(bus): State<Endpoint>,
    request: Request,
) -> Result<Json<Admission>, Response> {
    let offer: Offer = serde_json::from_slice(&contribution(&bus, request).await?)
        .map_err(|error| Refusal::bad(error).into_response())?;
    call(&bus, offer).await.map_err(IntoResponse::into_response)
}

pub(super) async fn upload(
    State(bus): State<Endpoint>,
    Path(hash): Path<String>,
    Query(pairs): Pairs,
    request: Request,
) -> Result<Json<u64>, Response> {
    let bytes = contribution(&bus, request).await?;
    let send = async || {
        call(
            &bus,
            Upload {
                sha256: digest(&hash)?,
                offset: value(&pairs, "offset").unwrap_or("0").parse().map_err(Refusal::bad)?,
                bytes,
            },
        )
        .await
    };
    send().await.map_err(IntoResponse::into_response)
}

/// A large body is read only from someone whose offer the registry could take.
async fn contribution(bus: &Endpoint, request: Request) -> Result<Bytes, Response> {
    let Json(caller) = call(bus, WhoAmI {}).await.map_err(IntoResponse::into_response)?;
    if !caller.is(Role::Contributor) {
        let kind =
            if caller.role.is_some() { FaultKind::Forbidden } else { FaultKind::Unauthenticated };
        return Err(
            Refusal(kind.because("this needs a token with the role contributor")).into_response()
        );
    }
    Bytes::from_request(request, &()).await.map_err(IntoResponse::into_response)
}
