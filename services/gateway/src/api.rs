//! The routes under `/api/v1`. One table gives both the router and the OpenAPI description.

use axum::body::Body;
use axum::extract::{DefaultBodyLimit, FromRequest, Path, Query, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, patch, post, put};
use axum::{Json, Router};
use bytes::Bytes;
use futures::{StreamExt, stream};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::json;
use shotbook_bus::{Call, Endpoint, Fault, FaultKind, with_token};
use shotbook_dataset::{DatasetRef, Findings, View};
use shotbook_experiment::{Digest, PauliOrder, parse_observable};
use shotbook_metadata::{Caller, CitationFormat, Patch, Role};
use shotbook_proto::access::WhoAmI;
use shotbook_proto::catalogue::{Cite, Edit, Health, Inspect, ReadHealth};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::{Describe, ShotSource};
use shotbook_proto::search::{Results, Search};
use shotbook_proto::transfer::{Admission, Offer, PIECE_BYTES, ReadFile, Upload};
use shotbook_shadows::Estimate;

use crate::error::Refusal;
use crate::openapi;

pub(crate) const PREFIX: &str = "/api/v1";
const MAX_EDIT_BYTES: usize = 1 << 20;
const MAX_OFFER_BYTES: usize = 32 << 20;
const MAX_OBSERVABLES: usize = 100;

type Answer<T> = Result<Json<T>, Refusal>;
pub(crate) type Pairs = Query<Vec<(String, String)>>;

pub(crate) struct Route {
    pub method: &'static str,
    pub path: &'static str,
    pub summary: &'static str,
    pub query: &'static [&'static str],
    pub request: Option<Content>,
    pub response: Content,
    handler: MethodRouter<Endpoint>,
}

pub(crate) enum Content {
    Json(fn(&mut SchemaGenerator) -> Schema),
    Other(&'static str),
}

/// Fields to set, and why.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Change {
    patch: Patch,
    #[serde(default)]
    reason: Option<String>,
}

pub(crate) fn routes() -> Vec<Route> {
    fn of<T: JsonSchema>() -> Content {
        Content::Json(|types| types.subschema_for::<T>())
    }
    let route = |method, path, summary, response, handler| Route {
        method,
        path,
        summary,
        query: &[],
        request: None,
        response,
        handler,
    };
    let (bytes, limit) = (|| Content::Other("application/octet-stream"), DefaultBodyLimit::max);
    vec![
        route(
            "get",
            "/whoami",
            "Whose the token is.",
            of::<Caller>(),
            get(|State(bus): State<Endpoint>| async move { call(&bus, WhoAmI {}).await }),
        ),
        Route {
            query: openapi::SEARCH,
            ..route(
                "get",
                "/datasets",
                "Search what the caller may see.",
                of::<Results>(),
                get(search),
            )
        },
        Route {
            request: Some(of::<Offer>()),
            ..route(
                "post",
                "/datasets",
                "Offer a version. Needs the role contributor.",
                of::<Admission>(),
                post(offer).layer(limit(MAX_OFFER_BYTES)),
            )
        },
        Route {
            query: &["offset"],
            request: Some(bytes()),
            ..route(
                "put",
                "/uploads/{sha256}",
                "Add a piece to a file that an offer lacks. Needs the role contributor.",
                of::<u64>(),
                put(upload).layer(limit(PIECE_BYTES)),
            )
        },
        route(
            "get",
            "/datasets/{dataset}",
            "A version with its metadata. Needs the right view.",
            of::<View>(),
            get(inspect),
        ),
        Route {
            request: Some(of::<Change>()),
            ..route(
                "patch",
                "/datasets/{dataset}",
                "Edit its metadata, or its state. Needs the right edit.",
                of::<View>(),
                patch(edit).layer(limit(MAX_EDIT_BYTES)),
            )
        },
        route(
            "get",
            "/datasets/{dataset}/files/{sha256}",
            "One of its files, or a Range of it. Needs the right download.",
            bytes(),
            get(download),
        ),
        Route {
            query: &["observable"],
            ..route(
                "get",
                "/datasets/{dataset}/estimates",
                "New estimates from its shots. Needs the right download.",
                of::<Vec<Estimate>>(),
                get(estimates),
            )
        },
        Route {
            query: &["format"],
            ..route(
                "get",
                "/datasets/{dataset}/citation",
                "Its citation: text, bibtex, datacite or cff. Needs the right cite.",
                Content::Other("text/plain"),
                get(cite),
            )
        },
        route(
            "get",
            "/health",
            "How the catalogue is doing. Needs the role admin.",
            of::<Health>(),
            get(|State(bus): State<Endpoint>| async move { call(&bus, ReadHealth {}).await }),
        ),
        route(
            "get",
            "/openapi.json",
            "This description.",
            of::<Patch>(),
            get(async || Json(openapi::document())),
        ),
    ]
}

pub(crate) fn router() -> Router<Endpoint> {
    let unknown = async || {
        Refusal(
            FaultKind::NotFound
                .because("there is no such route")
                .with_help(format!("{PREFIX}/openapi.json lists them")),
        )
    };
    let routes = routes()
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
    call(&bus, Edit { dataset: dataset(&name)?, patch, reason }).await
}

async fn offer(State(bus): State<Endpoint>, request: Request) -> Result<Json<Admission>, Response> {
    let offer: Offer = serde_json::from_slice(&contribution(&bus, request).await?)
        .map_err(|error| Refusal::bad(error).into_response())?;
    call(&bus, offer).await.map_err(IntoResponse::into_response)
}

async fn upload(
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

async fn cite(
    State(bus): State<Endpoint>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Result<String, Refusal> {
    let format = CitationFormat::deserialize(json!(value(&pairs, "format").unwrap_or("text")))
        .map_err(Refusal::bad)?;
    Ok(bus.call(&Cite { dataset: dataset(&name)?, format }).await? + "\n")
}

async fn estimates(
    State(bus): State<Endpoint>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Answer<Vec<Estimate>> {
    let asked = Vec::from_iter(
        pairs.iter().filter(|(key, _)| key == "observable").map(|(_, text)| &**text),
    );
    estimate(&bus, dataset(&name)?, &asked).await.map(Json)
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

async fn download(
    State(bus): State<Endpoint>,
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
    let first = bus.call(&read).await?;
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
        let (bus, token, read) = (bus.clone(), token.clone(), ReadFile { offset, ..read.clone() });
        async move { Ok::<_, Fault>(cut(with_token(token, bus.call(&read)).await?.bytes, offset)) }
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

pub(crate) fn value<'a>(pairs: &'a [(String, String)], key: &str) -> Option<&'a str> {
    pairs.iter().find(|(name, _)| name == key).map(|(_, value)| &**value)
}

pub(crate) fn dataset(name: &str) -> Result<DatasetRef, Refusal> {
    name.parse().map_err(Refusal::bad)
}

fn digest(hex: &str) -> Result<Digest, Refusal> {
    format!("sha256:{}", hex.trim_start_matches("sha256:")).parse().map_err(Refusal::bad)
}
