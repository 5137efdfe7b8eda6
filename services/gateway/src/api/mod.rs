//! The API under `/api/v1`: each request becomes a call on the bus.

mod contribute;
mod download;
pub(crate) mod table;

use axum::extract::{Path, Query, State};
use axum::{Json, Router};
use bytes::Bytes;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use shotbook_bus::{Call, Endpoint, FaultKind};
use shotbook_dataset::{DatasetRef, Findings, View};
use shotbook_experiment::{Digest, PauliOrder, parse_observable};
use shotbook_metadata::{CitationFormat, Patch};
use shotbook_proto::catalogue::{Cite, Edit, Inspect};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::{Describe, ShotSource};
use shotbook_proto::search::{Results, Search};
use shotbook_shadows::Estimate;

use crate::error::Refusal;

pub(crate) const PREFIX: &str = "/api/v1";
const MAX_OBSERVABLES: usize = 100;

type Answer<T> = Result<Json<T>, Refusal>;
pub(crate) type Pairs = Query<Vec<(String, String)>>;

/// Fields to set, and why.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Change {
    patch: Patch,
    #[serde(default)]
    reason: Option<String>,
}

pub(crate) fn router() -> Router<Endpoint> {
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

async fn call<C: Call>(bus: &Endpoint, call: C) -> Answer<C::Reply> {
    Ok(Json(bus.call(&call).await?))
}

async fn search(State(bus): State<Endpoint>, Query(pairs): Pairs) -> Answer<Results> {
    call(&bus, Search::from_pairs(pairs.iter().map(|(key, value)| (&**key, &**value)))?).await
}

async fn inspect(State(bus): State<Endpoint>, Path(name): Path<String>) -> Answer<Box<View>> {
    call(&bus, Inspect { dataset: dataset(&name)? }).await
}

async fn edit(
    State(bus): State<Endpoint>,
    Path(name): Path<String>,
    body: Bytes,
) -> Answer<Box<View>> {
    let Change { patch, reason } = serde_json::from_slice(&body).map_err(Refusal::bad)?;
    call(&bus, Edit::new(dataset(&name)?, patch, reason)).await
}

async fn cite(
    State(bus): State<Endpoint>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Result<String, Refusal> {
    let format = CitationFormat::deserialize(json!(value(&pairs, "format").unwrap_or("text")))
        .map_err(Refusal::bad)?;
    Ok(bus.call(&Cite { dataset: dataset(&name)?, format }).await? + "\n")
}

/// The answer to a question about stored shots.
#[derive(serde::Serialize, JsonSchema)]
struct Estimates {
    /// In the order asked for.
    estimates: Vec<Estimate>,
}

async fn estimates(
    State(bus): State<Endpoint>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Answer<Estimates> {
    let asked = Vec::from_iter(
        pairs.iter().filter(|(key, _)| key == "observable").map(|(_, text)| &**text),
    );
    Ok(Json(Estimates { estimates: estimate(&bus, dataset(&name)?, &asked).await? }))
}

/// Without observables, it is those of the dataset's run.
pub(crate) async fn estimate(
    bus: &Endpoint,
    dataset: DatasetRef,
    observables: &[&str],
) -> Result<Vec<Estimate>, Refusal> {
    if observables.len() > MAX_OBSERVABLES {
        return Err(Refusal::bad(format_args!(
            "one request has at most {MAX_OBSERVABLES} observables"
        )));
    }
    let manifest = bus.call(&Describe { dataset }).await?.manifest;
    let (source, findings): (_, &Findings) =
        (ShotSource::Dataset(DatasetRef::Version(manifest.name())), &manifest.findings);
    let mut call = EstimateShots::of(source, findings, manifest.calibration.as_ref());
    if !observables.is_empty() {
        let parse = |text: &&str| {
            parse_observable(text, manifest.shot_data.num_qubits, PauliOrder::default())
        };
        (call.observables, call.hamiltonian) =
            (observables.iter().map(parse).collect::<Result<_, _>>()?, Vec::new());
    }
    Ok(bus.call(&call).await?)
}

pub(crate) fn value<'a>(pairs: &'a [(String, String)], key: &str) -> Option<&'a str> {
    pairs.iter().find(|(name, _)| name == key).map(|(_, value)| &**value)
}

pub(crate) fn dataset(name: &str) -> Result<DatasetRef, Refusal> {
    name.parse().map_err(Refusal::bad)
}

fn digest(hex: &str) -> Result<Digest, Refusal> {
    format!("sha256:{}", hex.trim_start_matches("sha256:")).parse().map_err(Refusal::bad)
}
