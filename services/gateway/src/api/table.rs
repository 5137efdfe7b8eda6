//! The table of routes, which gives both the router and the OpenAPI description.

use axum::Json;
use axum::extract::DefaultBodyLimit;
use axum::http::StatusCode;
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, patch, post, put};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use shotbook_bus::FaultKind;
use shotbook_client::Client;
use shotbook_gate::Judgement;
use shotbook_manifest::{ChangelogEntry, Release, View};
use shotbook_metadata::{Caller, Patch};
use shotbook_proto::approver::{Decide, Shown};
use shotbook_proto::catalogue::Health;
use shotbook_proto::events::MoveWatcher;
use shotbook_proto::labs::LabUsage;
use shotbook_proto::planner::{RunState, Submit};
use shotbook_proto::releases::{AddRelease, StoreSummary, SummaryPaths};
use shotbook_proto::search::Results;
use shotbook_proto::studies::{KeepStudy, KeptStudy, Removal, Remove, UndoRemoval};
use shotbook_proto::transfer::{Admission, Offer, PIECE_BYTES};

use super::contribute::{offer, upload};
use super::download::download;
use super::estimates::{self, Estimates, estimates};
use super::{
    Change, approvals, cite, edit, events, health, inspect, package, quotas, runs, search, studies,
    who_am_i,
};
use crate::openapi;

const MAX_SMALL_BYTES: usize = 1 << 20;
const MAX_LARGE_BYTES: usize = 32 << 20;

pub(crate) struct Route {
    pub method: &'static str,
    pub path: &'static str,
    pub summary: &'static str,
    pub query: &'static [&'static str],
    pub request: Option<Content>,
    pub response: Content,
    pub(super) handler: MethodRouter<Client>,
}

pub(crate) enum Content {
    Json(fn(&mut SchemaGenerator) -> Schema),
    Other(&'static str),
}

pub(crate) fn routes() -> Vec<Route> {
    [of_datasets(), of_studies(), of_runs(), of_the_gate(), of_the_registry()]
        .into_iter()
        .flatten()
        .collect()
}

fn of<T: JsonSchema>() -> Content {
    Content::Json(|types| types.subschema_for::<T>())
}

fn route(
    method: &'static str,
    path: &'static str,
    summary: &'static str,
    response: Content,
    handler: MethodRouter<Client>,
) -> Route {
    Route { method, path, summary, query: &[], request: None, response, handler }
}

impl Route {
    fn with_query(self, query: &'static [&'static str]) -> Self {
        Self { query, ..self }
    }

    /// With a body of `most` bytes at the most.
    fn with_body(self, request: Content, most: usize) -> Self {
        let explain = move |response: Response| {
            std::future::ready(match response.status() {
                status @ StatusCode::PAYLOAD_TOO_LARGE => {
                    let fault =
                        FaultKind::BadInput.because(format!("this body has at most {most} bytes"));
                    (status, Json(fault)).into_response()
                }
                _ => response,
            })
        };
        let handler = self.handler.layer((map_response(explain), DefaultBodyLimit::max(most)));
        Self { request: Some(request), handler, ..self }
    }
}

fn of_datasets() -> Vec<Route> {
    let bytes = || Content::Other("application/octet-stream");
    vec![
        route("get", "/datasets", "Search what the caller may see.", of::<Results>(), get(search))
            .with_query(openapi::SEARCH),
        route(
            "post",
            "/datasets",
            "Offer a version. Needs the role contributor.",
            of::<Admission>(),
            post(offer),
        )
        .with_body(of::<Offer>(), MAX_LARGE_BYTES),
        route(
            "put",
            "/uploads/{sha256}",
            "Add a piece to a file that an offer lacks. Needs the role contributor.",
            of::<u64>(),
            put(upload),
        )
        .with_query(&["offset"])
        .with_body(bytes(), PIECE_BYTES),
        route(
            "get",
            "/datasets/{dataset}",
            "A version with its metadata. Needs the right view.",
            of::<View>(),
            get(inspect),
        ),
        route(
            "patch",
            "/datasets/{dataset}",
            "Edit its metadata, or its state. Needs the right edit.",
            of::<View>(),
            patch(edit),
        )
        .with_body(of::<Change>(), MAX_SMALL_BYTES),
        route(
            "get",
            "/datasets/{dataset}/files/{sha256}",
            "One of its files, or a Range of it. Needs the right download.",
            bytes(),
            get(download),
        ),
        route(
            "get",
            "/datasets/{dataset}/estimates",
            "New estimates from its shots. Needs the right download.",
            of::<Estimates>(),
            get(estimates),
        )
        .with_query(estimates::KEYS),
        route(
            "get",
            "/datasets/{dataset}/citation",
            "Its citation: text, bibtex, datacite or cff. Needs the right cite.",
            Content::Other("text/plain"),
            get(cite),
        )
        .with_query(&["format"]),
        route(
            "get",
            "/datasets/{dataset}/package",
            "Its package, as `shotbook pack` writes it. Needs the right download.",
            Content::Other("application/zip"),
            get(package::download),
        ),
        route(
            "post", "/removals", "Remove a dataset or a study of the caller's that was never published. Needs the role contributor.", of::<Removal>(), post(studies::remove)).with_body(of::<Remove>(), MAX_SMALL_BYTES),
route(
            "post",
            "/removals/undo",
            "Bring back what the caller has removed. Needs the role contributor.",
            of::<Removal>(),
            post(studies::undo_removal),
        )
        .with_body(of::<UndoRemoval>(), MAX_SMALL_BYTES),
    ]
}

fn of_studies() -> Vec<Route> {
    vec![
        route(
            "post",
            "/studies",
            "Store a version of a study that has these points. Needs the role contributor.",
            of::<KeptStudy>(),
            post(studies::keep),
        )
        .with_body(of::<KeepStudy>(), MAX_LARGE_BYTES),
        route(
            "post",
            "/datasets/{dataset}/close",
            "Store a study's open version as it stands. Needs the right download.",
            of::<View>(),
            post(studies::close),
        ),
    ]
}

fn of_runs() -> Vec<Route> {
    vec![
        route("post", "/runs", "Submit a run. The same ID again starts nothing. Needs the role member.", of::<RunState>(), post(runs::submit))
            .with_body(of::<Submit>(), MAX_LARGE_BYTES),
        route("get", "/runs", "The caller's runs under way. Needs the role member.", of::<Vec<RunState>>(), get(runs::list)),
        route("get", "/runs/{id}", "Where a run stands, once it has ended or after `wait` seconds. For its submitter or an admin.", of::<RunState>(), get(runs::follow))
            .with_query(&["wait"]),
        route("post", "/runs/{id}/cancel", "Stop a run. For its submitter or an admin.", of::<RunState>(), post(runs::cancel))
            .with_body(of::<runs::Cancellation>(), MAX_SMALL_BYTES),
        route("post", "/summaries", "Replace the summary of one of the caller's sweeps. Needs the role member.", of::<SummaryPaths>(), post(runs::store_summary))
            .with_body(of::<StoreSummary>(), MAX_LARGE_BYTES),
        route("get", "/releases", "The changelog of circuits and parameter sets. Needs the role member.", of::<Vec<ChangelogEntry>>(), get(runs::releases))
            .with_query(&["name"]),
        route("post", "/releases", "Keep a release, so that a run may name it. Needs the role member.", of::<()>(), post(runs::add_release))
            .with_body(of::<AddRelease>(), MAX_LARGE_BYTES),
        route("get", "/releases/{kind}/{name}/{version}/{sha256}", "A release with its files. Needs the role member.", of::<Release>(), get(runs::release)),
        route("get", "/events", "The events that the caller may know of, `after` a number or the `end`. With `once=true`, only the next stretch. Needs a token.", Content::Other("text/event-stream"), get(events::stream))
            .with_query(&["after", "once"]),
        route("post", "/watchers", "Read or move the place of one of the caller's watchers. Needs a token.", of::<u64>(), post(events::move_watcher))
            .with_body(of::<MoveWatcher>(), MAX_SMALL_BYTES),
    ]
}

fn of_the_gate() -> Vec<Route> {
    vec![
        route(
            "get",
            "/requests",
            "Every request for device time. Needs the role member.",
            of::<Vec<Judgement>>(),
            get(approvals::list),
        ),
        route(
            "get",
            "/requests/{id}",
            "One request, with its run and checks. Needs the role member.",
            of::<Shown>(),
            get(approvals::show),
        ),
        route(
            "post",
            "/decisions",
            "Approve or reject a request, with a signed decision. Needs the role member.",
            of::<Judgement>(),
            post(approvals::decide),
        )
        .with_body(of::<Decide>(), MAX_SMALL_BYTES),
    ]
}

fn of_the_registry() -> Vec<Route> {
    vec![
        route("get", "/whoami", "Whose the token is.", of::<Caller>(), get(who_am_i)),
        route(
            "get",
            "/quotas",
            "What the caller's lab has stored and may use. An admin gets every lab. Needs a token.",
            of::<Vec<LabUsage>>(),
            get(quotas),
        ),
        route(
            "get",
            "/health",
            "How the catalogue is doing. Needs the role admin.",
            of::<Health>(),
            get(health),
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
