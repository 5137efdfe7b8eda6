//! The API under `/api/v1`: each request is parsed, and given to the client library.

mod approvals;
mod body;
mod contribute;
mod download;
mod estimates;
mod events;
pub(crate) mod package;
mod runs;
mod studies;
pub(crate) mod table;

use axum::extract::{Path, Query, State};
use axum::{Json, Router};
use bytes::Bytes;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use shotbook_bus::FaultKind;
use shotbook_client::Client;
use shotbook_manifest::{DatasetRef, Id};
use shotbook_metadata::{CitationFormat, Patch};
use shotbook_names::Digest;
use shotbook_proto::search::Search;

use crate::error::Refusal;

pub(crate) const PREFIX: &str = "/api/v1";

/// Every body goes through a `Value`, so that no type is compiled for a second serializer.
type Answer = Result<Json<Value>, Refusal>;
pub(crate) type Pairs = Query<Vec<(String, String)>>;

/// Fields to set, and why.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Change {
    patch: Patch,
    #[serde(default)]
    reason: Option<String>,
}

pub(crate) fn router() -> Router<Client> {
    let unknown = async || {
        Refusal(
            FaultKind::NotFound
                .because("there is no such route")
                .with_help(format!("{PREFIX}/openapi.json lists them")),
        )
    };
    let routes = table::routes()
        .into_iter()
        .fold(Router::new(), |router, route| router.route(route.path, route.handler));
    Router::new().nest(PREFIX, routes.fallback(unknown))
}

fn answer(value: &impl Serialize) -> Answer {
    Ok(Json(json!(value)))
}

async fn who_am_i(State(client): State<Client>) -> Answer {
    answer(&client.who_am_i().await?)
}

async fn health(State(client): State<Client>) -> Answer {
    answer(&client.health().await?)
}

async fn quotas(State(client): State<Client>) -> Answer {
    answer(&client.quotas().await?)
}

async fn search(State(client): State<Client>, Query(pairs): Pairs) -> Answer {
    let search = Search::from_pairs(pairs.iter().map(|(key, value)| (&**key, &**value)))?;
    answer(&client.search(search).await?)
}

async fn inspect(State(client): State<Client>, Path(name): Path<String>) -> Answer {
    answer(&client.inspect(dataset(&name)?).await?)
}

async fn edit(State(client): State<Client>, Path(name): Path<String>, body: Bytes) -> Answer {
    let Change { patch, reason } = serde_json::from_slice(&body).map_err(Refusal::bad)?;
    answer(&client.edit(dataset(&name)?, patch, reason).await?.view)
}

async fn cite(
    State(client): State<Client>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Result<String, Refusal> {
    let format = CitationFormat::deserialize(json!(value(&pairs, "format").unwrap_or("text")))
        .map_err(Refusal::bad)?;
    Ok(client.cite(dataset(&name)?, format).await?.text + "\n")
}

pub(crate) fn value<'a>(pairs: &'a [(String, String)], key: &str) -> Option<&'a str> {
    pairs.iter().find(|(name, _)| name == key).map(|(_, value)| &**value)
}

pub(crate) fn dataset(name: &str) -> Result<DatasetRef, Refusal> {
    name.parse().map_err(Refusal::bad)
}

fn id(text: &str) -> Result<Id, Refusal> {
    text.parse().map_err(Refusal::bad)
}

fn digest(hex: &str) -> Result<Digest, Refusal> {
    format!("sha256:{}", hex.trim_start_matches("sha256:")).parse().map_err(Refusal::bad)
}
