//! `/datasets/lab/slug` in a path. A router would take its `/` for the end of the dataset's name.

use axum::extract::Request;

use crate::api::PREFIX;

/// What the API has below a dataset. A slug with such a name needs `%2F` after its lab.
const BELOW: [&str; 5] = ["files", "estimates", "citation", "package", "close"];

/// Escapes that `/`, before the request is routed.
pub(crate) async fn escape(mut request: Request) -> Request {
    if let Some(uri) = escaped(&request.uri().to_string()).and_then(|it| it.parse().ok()) {
        *request.uri_mut() = uri;
    }
    request
}

fn escaped(uri: &str) -> Option<String> {
    let start = if uri.starts_with(PREFIX) { PREFIX } else { "" };
    let (lab, rest) = uri[start.len()..].strip_prefix("/datasets/")?.split_once('/')?;
    let next = rest.split(['/', '?']).next()?;
    let is_slug = !lab.contains('?') && (start.is_empty() || !BELOW.contains(&next));
    is_slug.then(|| format!("{start}/datasets/{lab}%2F{rest}"))
}
