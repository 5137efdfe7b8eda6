//! Who may do what through the gateway.

use std::collections::BTreeSet;

use serde_json::json;

use crate::devices::{RUN, gated, staff};
use crate::lab::{Lab, text};
use crate::site::{BELL, Site, describe, token};

/// A site with the dataset `bell`, which `owner@here` owns.
fn site() -> Site {
    with_bell(Site::new())
}

fn with_bell(site: Site) -> Site {
    site.write("e.yml", BELL);
    site.run("e.yml");
    describe(&site, "bell", "{owner: owner, lab: here, title: Hush}");
    site
}

#[test]
fn every_role_meets_every_route() {
    let lab = Lab::new();
    staff(&lab);
    let site = with_bell(Site::on(lab, &[("SHOTBOOK_REQUESTS_PER_SECOND", "100000")]));
    let request = gated(&site, RUN);
    let decided = site.json(&format!("approvals approve {request} --ssh-key lead"));
    let decision = json!({ "decision": decided["votes"][0]["signed"] }).to_string();
    site.write("c.qasm", "// @version 1.0.0\nqubit q; h q;");
    site.run("c.qasm");
    let expired = site.json("token create --user owner --lab here --role admin --days 0");
    let revoked = site.json("token create --user owner --lab here --role admin");
    site.json(&format!("token revoke {}", text(&revoked["id"])));
    let callers = [
        String::new(),
        token(&site, "outsider@there", "reader"),
        token(&site, "giver@there", "contributor"),
        token(&site, "colleague@here", "member"),
        token(&site, "owner@here", "reader"),
        token(&site, "keeper@there", "admin"),
        text(&expired["token"]).into(),
        text(&revoked["token"]).into(),
        "made-up".into(),
    ];
    let view = site.get("/datasets/bell", &callers[4]);
    let hash = text(&view["files"][0]["sha256"]).trim_start_matches("sha256:");
    let offer = json!({ "manifest": view["manifest"], "rename": "copy" }).to_string();
    let edit = r#"{"patch": {"usage": "any"}}"#;
    let read = [404, 404, 404, 200, 200, 200];
    let add = [401, 403, 200, 200, 403, 200];
    let (members, holders) = ([401, 403, 403, 200, 403, 200], [401, 200, 200, 200, 200, 200]);
    let plan = site.json("show bell")["plan"].take();
    let run = "3726d900-2c09-489d-bd55-5886a7504b17";
    let submit =
        json!({ "id": run, "task": { "run": { "run": { "slug": "again", "plan": plan } } } })
            .to_string();
    let id = site.get("/releases", &callers[3])[0]["id"].take();
    let release_path = format!("circuit/c/1.0.0/{}", text(&id["sha256"]));
    let release = json!({ "release": site.get(&format!("/releases/{release_path}"), &callers[3]) })
        .to_string();
    let study = json!({ "batch": "all", "points": [view["summary"]["id"]] }).to_string();
    let table = [
        ("post /runs", &*submit, members),
        ("get /runs", "", members),
        ("get /runs/{id}", "", members),
        ("post /runs/{id}/cancel", "", members),
        ("post /summaries", r#"{"batch": "s", "csv": [], "parquet": []}"#, members),
        ("get /releases", "", members),
        ("post /releases", &release, members),
        ("get /releases/{kind}/{name}/{version}/{sha256}", "", members),
        ("get /events", "", holders),
        ("post /watchers", r#"{"name": "ci", "to": "stay"}"#, holders),
        ("get /requests", "", members),
        ("get /requests/{id}", "", members),
        ("post /decisions", &decision, members),
        ("get /quotas", "", holders),
        ("get /whoami", "", [200; 6]),
        ("get /datasets", "", [200; 6]),
        ("post /datasets", &offer, add),
        ("put /uploads/{sha256}", "piece", add),
        ("get /datasets/{dataset}", "", read),
        ("patch /datasets/{dataset}", edit, [404, 404, 404, 403, 200, 200]),
        ("get /datasets/{dataset}/files/{sha256}", "", read),
        ("get /datasets/{dataset}/estimates", "", read),
        ("get /datasets/{dataset}/citation", "", read),
        ("get /datasets/{dataset}/package", "", read),
        ("post /datasets/{dataset}/close", "", read),
        ("post /studies", &study, [401, 403, 404, 200, 403, 200]),
        (
            "post /removals",
            r#"{"dataset": "absent", "dry_run": true}"#,
            [401, 403, 404, 404, 403, 404],
        ),
        ("post /removals/undo", r#"{"slug": "bell"}"#, [401, 403, 404, 404, 403, 404]),
        ("get /health", "", [401, 403, 403, 403, 403, 200]),
    ];
    for (route, body, statuses) in table {
        let (method, path) = route.split_once(' ').unwrap();
        let path = path
            .replace("{kind}/{name}/{version}/{sha256}", &release_path)
            .replace("runs/{id}", &format!("runs/{run}"))
            .replace("{id}", &request)
            .replace("/events", "/events?once=true")
            .replace("{dataset}", "bell")
            .replace("{sha256}", hash);
        let line = format!("{} /api/v1{path}", method.to_uppercase());
        let found = callers.each_ref().map(|token| site.ask(&line, token, body).0);
        assert_eq!(found[..], [&statuses[..], &[401; 3]].concat(), "{route}");
    }

    let description = site.get("/openapi.json", "");
    let routes = description["paths"].as_object().unwrap().iter().flat_map(|(path, methods)| {
        let path = path.trim_start_matches("/api/v1");
        methods.as_object().unwrap().keys().map(move |method| format!("{method} {path}"))
    });
    let tried = table.iter().map(|row| row.0).chain(["get /openapi.json"]).map(String::from);
    assert_eq!(BTreeSet::from_iter(routes), BTreeSet::from_iter(tried));
    site.write("openapi.json", description.to_string());
    site.tool("openapi-spec-validator", &["openapi.json"]).exits(0);
    assert!(!site.read("data/access/tokens.json").contains(&callers[1]));
}

#[test]
fn levels_rights_and_embargoes_decide_for_each_caller() {
    let site = site();
    let callers = [
        String::new(),
        token(&site, "guest@there", "reader"),
        token(&site, "other@there", "reader"),
        token(&site, "colleague@here", "reader"),
    ];
    let guest = "invited: [{lab: there, user: guest, rights: [view, cite, edit]}]";
    for (fields, rights) in [
        ("visibility: public", ["vdc", "vdc", "vdc", "vdc"]),
        ("embargo_until: 2999-01-01", ["", "", "", "vdc"]),
        ("{embargo_until: 2020-01-01, rights: [view]}", ["v", "v", "v", "v"]),
        (&format!("{{visibility: institution, {guest}}}"), ["", "vce", "", "v"]),
        ("visibility: invited", ["", "vce", "", ""]),
        ("visibility: private", ["", "", "", ""]),
        ("{visibility: invited, invited: [{lab: there}]}", ["", "vdc", "vdc", ""]),
        ("invited: [{lab: there, until: 2020-01-01}]", ["", "", "", ""]),
    ] {
        describe(&site, "bell", fields);
        let found = callers.each_ref().map(|token| {
            let tries = [
                ('v', "GET", ""),
                ('d', "GET", "/estimates"),
                ('c', "GET", "/citation"),
                ('e', "PATCH", ""),
            ];
            let allowed = tries.into_iter().filter(|(_, method, path)| {
                let line = format!("{method} /api/v1/datasets/bell{path}");
                site.ask(&line, token, r#"{"patch": {"usage": "any"}}"#).0 == 200
            });
            String::from_iter(allowed.map(|it| it.0))
        });
        assert_eq!(found, rights, "{fields}");
    }
    describe(&site, "bell", guest);
    let opening = r#"{"patch": {"visibility": "public"}}"#;
    assert_eq!(site.ask("PATCH /api/v1/datasets/bell", &callers[1], opening).0, 403);
}

#[test]
fn what_is_hidden_looks_like_what_is_absent() {
    let (site, empty) = (site(), Site::new());
    let about = site.json("metadata bell");
    let (id, hash) = (text(&about["id"]), text(&about["files"][0]["sha256"]));
    for path in [
        String::new(),
        "?q=hush".into(),
        format!("?hash={hash}"),
        "/bell".into(),
        "/bell@1".into(),
        "/bell@2".into(),
        "/bel".into(),
        format!("/{id}"),
        "/bell/estimates?observable=ZZZ".into(),
        "/bell/citation".into(),
        format!("/bell/files/{hash}"),
    ] {
        let line = format!("GET /api/v1/datasets{path}");
        assert_eq!(site.ask(&line, "", ""), empty.ask(&line, "", ""), "{path}");
    }
}

#[test]
fn bodies_pages_and_rates_have_limits() {
    let site = site();
    let admin = token(&site, "keeper@here", "admin");
    let long = " ".repeat((1 << 20) + 1);
    assert_eq!(site.ask("PATCH /api/v1/datasets/bell", &admin, &long).0, 413);
    assert_eq!(site.ask("GET /api/v1/datasets?limit=101", "", "").0, 400);

    let slow = Site::on(Lab::new(), &[("SHOTBOOK_REQUESTS_PER_SECOND", "1")]);
    assert_eq!(slow.ask("GET /api/v1/whoami", "", "").0, 200);
    crate::lab::eventually("a request is refused", || {
        slow.ask("GET /api/v1/whoami", "", "").0 == 429
    });
}

#[test]
fn tokens_never_cross_a_network_in_the_clear() {
    Lab::new().shotbook("serve all --listen 0.0.0.0:0").exits(2).says(&["tls_certificate"]);
}
