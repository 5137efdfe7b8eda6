//! The table of routes as OpenAPI 3.1, whose schemas are JSON Schema.

use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};
use shotbook_bus::Fault;
use shotbook_proto::search::{FACETS, RANGES};

use crate::api::PREFIX;
use crate::api::table::{Content, routes};

/// Besides the facets and the ranges.
pub(crate) const SEARCH: &[&str] = &["q", "hash", "offset", "limit"];

pub(crate) fn document() -> Value {
    let mut settings = SchemaSettings::draft2020_12();
    settings.definitions_path = "/components/schemas".into();
    let (mut types, mut paths) = (SchemaGenerator::new(settings), json!({}));
    let refusal = json!({ "description": "Why not.", "content": content(&Content::Json(|it| it.subschema_for::<Fault>()), &mut types) });
    for route in routes() {
        let parameter = |name: &str, place| json!({ "name": name, "in": place, "required": place == "path", "schema": { "type": "string" } });
        let in_path = route
            .path
            .split('/')
            .filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'))
            .map(|name| parameter(name, "path"));
        let more = FACETS.iter().chain(&RANGES).filter(|_| route.query == SEARCH);
        let in_query = route.query.iter().chain(more).map(|name| parameter(name, "query"));
        let mut operation = json!({
            "summary": route.summary,
            "parameters": Value::from_iter(in_path.chain(in_query)),
            "responses": { "200": { "description": "Done.", "content": content(&route.response, &mut types) }, "default": refusal },
        });
        if let Some(body) = &route.request {
            operation["requestBody"] =
                json!({ "required": true, "content": content(body, &mut types) });
        }
        paths[route.path][route.method] = operation;
    }
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Shotbook",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "A dataset or a study is a slug, slug@version or an ID; the slug may be lab/slug. A range is MIN..MAX, with either end left out.",
        },
        "servers": [{ "url": PREFIX }],
        "security": [{}, { "token": [] }],
        "paths": paths,
        "components": { "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } }, "schemas": types.take_definitions(true) },
    })
}

fn content(content: &Content, types: &mut SchemaGenerator) -> Value {
    match content {
        Content::Json(schema) => json!({ "application/json": { "schema": schema(types) } }),
        Content::Other(media) => json!({ *media: {} }),
    }
}
