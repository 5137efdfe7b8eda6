//! What every page has around it, and the page that stands in for one that cannot be shown.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use maud::{Markup, html};
use shotbook_bus::FaultKind;
use shotbook_client::Client;
use shotbook_metadata::{Caller, Role};

use super::session;
use crate::error::Refusal;
use crate::guard::IsSecure;

pub(super) struct Visitor {
    pub client: Client,
    pub caller: Caller,
    /// The site's URL as they have reached it, fit for a command line.
    pub site: String,
}

pub(super) struct Page {
    pub title: String,
    pub head: Markup,
    pub body: Markup,
}

impl Page {
    pub(super) fn new(title: impl Into<String>, body: Markup) -> Self {
        Self { title: title.into(), head: html! {}, body }
    }
}

impl FromRequestParts<Client> for Visitor {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, client: &Client) -> Result<Self, Response> {
        let is_host =
            |text: &&str| text.chars().all(|c| c.is_ascii_alphanumeric() || ".-:[]".contains(c));
        let host = parts.headers.get(header::HOST).and_then(|it| it.to_str().ok()).filter(is_host);
        let scheme =
            if let Some(IsSecure(true)) = parts.extensions.get() { "https" } else { "http" };
        let stranger = Self::stranger(client.clone());
        match client.who_am_i().await {
            Ok(caller) => Ok(Self {
                caller,
                site: format!("{scheme}://{}", host.unwrap_or("HOST")),
                ..stranger
            }),
            Err(error) if error.kind() == FaultKind::Unauthenticated => {
                Err((session::forget(), stranger.show(Err(error.into()))).into_response())
            }
            Err(error) => Err(stranger.show(Err(error.into()))),
        }
    }
}

impl Visitor {
    pub(super) fn stranger(client: Client) -> Self {
        Self { client, caller: Caller::default(), site: String::new() }
    }

    pub(super) fn show(&self, page: Result<Page, Refusal>) -> Response {
        let status = page.as_ref().map_or_else(Refusal::status, |_| StatusCode::OK);
        let Page { title, head, body } = page.unwrap_or_else(|refusal| self.apology(&refusal));
        let head = html! {
            link rel="stylesheet" href="/site.css";
            link rel="icon" href="/icon.svg";
            script src="/site.js" defer {}
            (head)
        };
        let body = html! {
            a.skip href="#main" { "Skip to the content" }
            header.bar { nav aria-label="Site" {
                a.brand href="/" { img src="/icon.svg" alt="" width="24" height="24"; "Shotbook" }
                a href="/" { "Datasets" }
                @if self.caller.is(Role::Member) { a href="/activity" { "Activity" } }
                @match self.caller.name() {
                    Some(name) => form.account method="post" action="/sign-out" { span.quiet { (name) } button.plain { "Sign out" } },
                    None => a.account href="/sign-in" { "Sign in" },
                }
            } }
            main #main { (body) }
            footer { "Shotbook " (env!("CARGO_PKG_VERSION")) " · " a href="/api/v1/openapi.json" { "API" } }
        };
        let page = shotbook_report::page(&format!("{title} · Shotbook"), head, body);
        (status, Html(page.into_string())).into_response()
    }

    fn apology(&self, refusal: &Refusal) -> Page {
        let (title, advice) = match refusal.0.kind {
            FaultKind::NotFound => (
                "Nothing here",
                Some("The link may be mistyped, or you may have no access to what it names."),
            ),
            FaultKind::Unauthenticated => ("Please sign in", None),
            FaultKind::Forbidden => {
                ("Not open to you", Some("The registry's admin can give you access."))
            }
            FaultKind::BadInput => ("That cannot be read", refusal.0.help.as_deref()),
            _ => ("This cannot be shown just now", refusal.0.help.as_deref()),
        };
        let body = html! { .empty {
            h1 { (title) }
            p { (sentence(&refusal.0.message)) " " (advice.map(sentence).unwrap_or_default()) }
            p.actions { a.button href="/" { "Browse the datasets" } @if self.caller.role.is_none() { a href="/sign-in" { "Sign in" } } }
        } };
        Page::new(title, body)
    }
}

/// A fault's words, with a capital and a full stop.
pub(super) fn sentence(text: &str) -> String {
    let mut chars = text.chars();
    let first = String::from_iter(chars.next().into_iter().flat_map(char::to_uppercase));
    first + chars.as_str() + if text.ends_with(['.', '?']) { "" } else { "." }
}
