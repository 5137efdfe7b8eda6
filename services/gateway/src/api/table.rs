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
use shotbook_manifest::View;
use shotbook_metadata::{Caller, Patch};
use shotbook_proto::catalogue::Health;
use shotbook_proto::search::Results;
use shotbook_proto::transfer::{Admission, Offer, PIECE_BYTES};

use super::contribute::{offer, upload};
use super::download::download;
use super::estimates::{self, Estimates, estimates};
use super::{Change, cite, edit, health, inspect, search, who_am_i};
use crate::openapi;

const MAX_EDIT_BYTES: usize = 1 << 20;
const MAX_OFFER_BYTES: usize = 32 << 20;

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
    let bytes = || Content::Other("application/octet-stream");
    let limit = |most: usize| {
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
        (map_response(explain), DefaultBodyLimit::max(most))
    };
    vec![
        route("get", "/whoami", "Whose the token is.", of::<Caller>(), get(who_am_i)),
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
            query: estimates::KEYS,
            ..route(
                "get",
                "/datasets/{dataset}/estimates",
                "New estimates from its shots. Needs the right download.",
                of::<Estimates>(),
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
