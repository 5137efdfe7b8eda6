//! A version from elsewhere: its offer, and the pieces of the files that the registry lacks.

use axum::extract::{FromRequest, Path, Query, Request, State};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use shotbook_bus::FaultKind;
use shotbook_client::Client;
use shotbook_metadata::Role;
use shotbook_proto::transfer::Upload;

use super::{Answer, Pairs, answer, digest, value};
use crate::error::Refusal;

/// A body that may be large. It is read only from someone whose offer the registry could take.
pub(super) struct Contribution(Bytes);

pub(super) async fn offer(
    State(client): State<Client>,
    Contribution(body): Contribution,
) -> Answer {
    let offer = serde_json::from_slice(&body).map_err(Refusal::bad)?;
    answer(&client.offer(offer).await?)
}

pub(super) async fn upload(
    State(client): State<Client>,
    Path(hash): Path<String>,
    Query(pairs): Pairs,
    Contribution(bytes): Contribution,
) -> Answer {
    let offset = value(&pairs, "offset").unwrap_or("0").parse().map_err(Refusal::bad)?;
    answer(&client.upload(Upload { sha256: digest(&hash)?, offset, bytes }).await?)
}

impl FromRequest<Client> for Contribution {
    type Rejection = Response;

    async fn from_request(request: Request, client: &Client) -> Result<Self, Response> {
        let caller =
            client.who_am_i().await.map_err(|error| Refusal::from(error).into_response())?;
        if !caller.is(Role::Contributor) {
            let kind = if caller.role.is_some() {
                FaultKind::Forbidden
            } else {
                FaultKind::Unauthenticated
            };
            let fault = kind.because("this needs a token with the role contributor");
            return Err(Refusal(fault).into_response());
        }
        Bytes::from_request(request, &()).await.map(Self).map_err(IntoResponse::into_response)
    }
}
