//! Studies on a site: rights, routes and transfers.

use serde_json::{Value, json};

use crate::lab::{Lab, text};
use crate::site::Site;
use crate::studies::write_scan;

#[test]
fn publishing_a_study_opens_its_points_its_estimates_and_its_package() {
    let site = Site::new();
    write_scan(&site);
    let owner = site.user("a@here", "member");
    let output = owner.json("run scan.yml --remote {url}");
    assert_eq!(output["sweeps"][0]["study"], "scan@1");
    let point = text(&output["runs"][0]["slug"]);
    let statuses = || {
        ["scan", point, "scan/estimates", "scan/package"].map(|path| {
            site.request(&format!("GET /api/v1/datasets/{path}"), "")
                .send()
                .unwrap()
                .status()
                .as_u16()
        })
    };
    assert_eq!(statuses(), [404; 4]);
    site.json("publish scan");
    assert_eq!(statuses(), [200; 4]);
    assert_eq!(site.get("/datasets", "")["total"], 1);

    let asked = site.get("/datasets/scan/estimates?observable=Z2", "");
    assert_eq!(
        asked["points"][5]["estimates"],
        site.json("estimate scan Z2")["points"][5]["estimates"]
    );
    let download = site.request("GET /api/v1/datasets/scan/package", "").send().unwrap();
    site.json("pack scan --out scan.zip");
    assert!(download.bytes().unwrap() == std::fs::read(site.path("scan.zip")).unwrap());

    let stranger = Lab::new();
    let pulled = stranger.json(&format!("pull scan {}", site.url))["datasets"][0].take();
    assert_eq!(pulled["id"], site.json("show scan")["id"]);
    assert_eq!(stranger.json("verify scan --regenerate")["ok"], true);

    site.json(&format!("edit {point} --set visibility=private"));
    Lab::new().shotbook(&format!("pull scan {}", site.url)).exits(1).says(&["is not open to you"]);
    assert!(site.ask("GET /datasets/scan", "", "").1.contains("The 5 points"));
}

#[test]
fn another_lab_can_neither_take_points_into_a_study_nor_remove_one() {
    let site = Site::new();
    write_scan(&site);
    let [owner, colleague, other] =
        ["a@here", "b@here", "c@there"].map(|who| site.user(who, "member"));
    let id = owner.run("scan.yml --remote {url}")["id"].take();
    let theft = json!({ "batch": "mine", "points": [id], "metadata": { "visibility": "public" } });
    assert_eq!(site.ask("POST /api/v1/studies", &other.token, &theft.to_string()).0, 404);
    for (token, status) in [("", 401), (&*other.token, 404), (&*colleague.token, 403)] {
        assert_eq!(site.ask("POST /api/v1/removals", token, r#"{"dataset": "scan"}"#).0, status);
    }

    // The same name is free for the other lab.
    assert_eq!(
        other.json("run scan.yml --seed 2 --remote {url}")["sweeps"][0]["study"],
        "there/scan@1"
    );
    owner.json("rm scan --yes --remote {url}");
    other.shotbook("rm here/scan --undo --remote {url}").exits(2);
    assert_eq!(site.get("/datasets/scan/estimates", &other.token)["dataset"], "there/scan@1");
    owner.json("rm scan --undo --remote {url}");
    assert_eq!(site.get("/datasets/scan", &colleague.token)["points"].as_array().unwrap().len(), 6);
}

#[test]
fn a_study_is_pushed_whole_and_once() {
    let (site, lab) = (Site::new(), crate::studies::scanned());
    let token = crate::site::token(&site, "a@there", "contributor");
    let user = crate::site::User::new(&lab, &site.url, token);
    let push = |flags: &str| -> Value {
        user.json(&format!("push scan {{url}} {flags}"))["datasets"][0]["status"].take()
    };
    assert_eq!([push(""), push(""), push("--slug renamed")], ["stored", "unchanged", "stored"]);
    assert_eq!(site.json("search")["total"], 2);
    assert_eq!(site.json("diff scan renamed")["changes"], json!([]));
}
