//! Signing in and out. The cookie holds the token itself, so it ends when the token does.

use axum::extract::State;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Form};
use maud::html;
use serde::Deserialize;
use shotbook_bus::{FaultKind, with_token};
use shotbook_client::Client;

use super::frame::{Page, Visitor, sentence};
use crate::error::Refusal;
use crate::guard::{COOKIE, IsSecure};

#[derive(Deserialize)]
pub(super) struct Entry {
    token: String,
}

pub(super) async fn page(State(client): State<Client>) -> Response {
    Visitor::stranger(client).show(Ok(form(None)))
}

fn form(error: Option<&str>) -> Page {
    let body = html! { .narrow {
        h1 { "Sign in" }
        form.stack method="post" action="/sign-in" {
            // A password manager files the token under a user name. Without `name`, it is not sent.
            input type="text" autocomplete="username" value="token" hidden;
            label for="token" { "Your token" }
            input #token name="token" type="password" autocomplete="current-password" required autofocus;
            @if let Some(error) = error { p.error role="alert" { (sentence(error)) } }
            button { "Sign in" }
        }
        p.quiet { "The registry's admin gives out tokens. If that is you, make one beside the data folder:" }
        (shotbook_report::command("shotbook token create --user NAME --lab LAB --role admin"))
    } };
    Page::new("Sign in", body)
}

pub(super) async fn sign_in(
    State(client): State<Client>,
    Extension(IsSecure(is_secure)): Extension<IsSecure>,
    headers: HeaderMap,
    Form(Entry { token }): Form<Entry>,
) -> Response {
    let (token, visitor) = (token.trim(), Visitor::stranger(client));
    if let Err(refusal) = from_here(&headers) {
        return visitor.show(Err(refusal));
    }
    let cause = match with_token(Some(token.into()), visitor.client.who_am_i()).await {
        Ok(caller) if caller.identity.is_some() => {
            let secure = if is_secure { "; Secure" } else { "" };
            let cookie = format!("{COOKIE}={token}; Path=/; HttpOnly; SameSite=Lax{secure}");
            return ([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response();
        }
        Ok(_) => "that is no token".into(),
        Err(error) => Refusal::from(error).0.message,
    };
    (StatusCode::UNAUTHORIZED, visitor.show(Ok(form(Some(&cause))))).into_response()
}

pub(super) async fn sign_out(headers: HeaderMap) -> Result<impl IntoResponse, Refusal> {
    from_here(&headers).map(|()| (forget(), Redirect::to("/")))
}

pub(super) fn forget() -> [(HeaderName, String); 1] {
    [(header::SET_COOKIE, format!("{COOKIE}=; Path=/; Max-Age=0"))]
}

/// Another site must not choose who a visitor is.
fn from_here(headers: &HeaderMap) -> Result<(), Refusal> {
    match headers.get("sec-fetch-site") {
        Some(site) if site != "same-origin" => {
            Err(Refusal(FaultKind::Forbidden.because("this form came from another site")))
        }
        _ => Ok(()),
    }
}
