//! The web pages. They ask the client library what the API asks it, with the visitor's own token.

mod activity;
mod catalogue;
mod dataset;
mod figures;
mod frame;
mod session;

use std::sync::Arc;

use axum::http::header;
use axum::routing::{get, post};
use axum::{Extension, Router};
use shotbook_bus::FaultKind;
use shotbook_client::Client;

use frame::Visitor;

pub(crate) fn router() -> Router<Client> {
    let asset = |kind: &'static str, parts: &'static [&'static str]| {
        get(async move || {
            ([(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, "max-age=600")], parts.concat())
        })
    };
    let nowhere = async |visitor: Visitor| {
        visitor.show(Err(FaultKind::NotFound.because("there is no such page").into()))
    };
    Router::new()
        .route("/", get(catalogue::page))
        .route("/datasets/{dataset}", get(dataset::page))
        .route("/activity", get(activity::page))
        .route("/requests/{id}", get(activity::request))
        .route("/sign-in", get(session::page).post(session::sign_in))
        .route("/sign-out", post(session::sign_out))
        .route("/site.css", asset("text/css", &[shotbook_report::STYLE, include_str!("site.css")]))
        .route("/site.js", asset("text/javascript", &[include_str!("site.js")]))
        .route("/icon.svg", asset("image/svg+xml", &[include_str!("icon.svg")]))
        .fallback(nowhere)
        .layer(Extension(Arc::new(figures::Figures::default())))
        .layer(axum::extract::DefaultBodyLimit::max(4096))
}
