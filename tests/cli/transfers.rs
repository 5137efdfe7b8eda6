//! `push` and `pull` between two labs.

use std::io::{self, Read};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;

use crate::lab::{Lab, text};
use crate::site::{BELL, Site, describe, token};

const WIDE: &str = "
runs:
  - {reference_slug: wide, circuit: ghz, num_qubits: 200, shadow_size: 100000, random_seed: 1}";
/// Past the first piece, and short of the end.
const CUT: u64 = 5 << 20;

/// A relay to the site, which breaks once `CUT` bytes have gone either way.
fn frayed(site: &Site) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}", listener.local_addr().unwrap());
    let target = site.url.trim_start_matches("https://").to_owned();
    thread::spawn(move || {
        let near = listener.accept().unwrap().0;
        let far = TcpStream::connect(target).unwrap();
        thread::scope(|scope| {
            for (from, mut to) in [(&near, &far), (&far, &near)] {
                scope.spawn(move || {
                    io::copy(&mut from.take(CUT), &mut to).ok();
                    [from, to].map(|end| end.shutdown(Shutdown::Both).ok())
                });
            }
        });
    });
    url
}

fn visitor(site: &Site, who: &str, role: &str) -> Lab {
    let mut lab = Lab::new();
    lab.variables.push(("SHOTBOOK_REMOTE_TOKEN", token(site, who, role)));
    lab
}

#[test]
fn a_transfer_that_was_cut_goes_on_and_gives_equal_estimates() {
    let (host, made) =
        (Lab::new(), rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap());
    host.write("site.pem", made.cert.pem());
    host.write("site.key", made.signing_key.serialize_pem());
    let site = Site::on(
        host,
        &[("SHOTBOOK_TLS_CERTIFICATE", "site.pem"), ("SHOTBOOK_TLS_KEY", "site.key")],
    );
    let mut labs =
        [visitor(&site, "sender@one", "contributor"), visitor(&site, "taker@two", "reader")];
    labs[0].write("e.yml", WIDE);
    labs[0].run("e.yml");
    describe(&labs[0], "wide", "{title: A wide state, visibility: public}");
    let size = labs[0].json("metadata wide")["files"][0]["bytes"].as_u64().unwrap();
    let untrusted = labs[0].shotbook(&format!("push wide {}", site.url));
    untrusted.exits(1).says(&["certificate"]);

    for (lab, verb) in labs.iter_mut().zip(["push", "pull"]) {
        lab.variables.push(("SHOTBOOK_REMOTE_CA", site.path("site.pem").display().to_string()));
        lab.shotbook(&format!("{verb} wide {}", frayed(&site))).exits(1);
        let receiver: &Lab = if verb == "push" { &site } else { lab };
        receiver.shotbook("show wide").exits(2);
        let rest = &lab.json(&format!("{verb} wide {}", site.url))["datasets"][0];
        assert_eq!(rest["bytes_moved"], size - (4 << 20), "{verb}");
        assert_eq!(
            lab.json(&format!("{verb} wide {}", site.url))["datasets"][0]["status"],
            "unchanged"
        );
    }
    let first = labs[0].json("estimate wide Z0Z199");
    for lab in [&labs[0], &site, &labs[1]] {
        assert_eq!(lab.json("estimate wide Z0Z199"), first);
        assert_eq!(lab.shotbook("cite wide").stdout, labs[0].shotbook("cite wide").stdout);
        assert!(lab.json("log").to_string().contains("transferred"));
        lab.json("log verify");
    }
}

#[test]
fn a_conflicting_version_is_refused_and_an_edit_travels() {
    let site = Site::new();
    let [ours, theirs] = [(); 2].map(|()| visitor(&site, "sender@one", "contributor"));
    for (lab, seed) in [(&ours, "seed: 1"), (&theirs, "seed: 2")] {
        lab.write("e.yml", BELL.replace("seed: 1", seed));
        lab.run("e.yml");
    }
    let push = format!("push bell {}", site.url);
    ours.json(&push);
    theirs.shotbook(&push).exits(1).says(&["conflicts", "--slug"]);
    theirs.shotbook(&format!("pull bell {}", site.url)).exits(1).says(&["conflicts"]);
    theirs.json(&format!("{push} --slug bell-two"));

    describe(&ours, "bell", "title: Better");
    assert_eq!(ours.json(&push)["datasets"][0]["status"], "updated");
    let there = site.json("metadata bell");
    assert_eq!(there["id"], ours.json("metadata bell")["id"]);
    assert_eq!(there["metadata"]["descriptive"]["title"], "Better");
    assert_eq!(there["metadata"]["access"]["owner"], "sender");
}

#[test]
fn damage_does_not_travel() {
    let site = Site::new();
    site.write("e.yml", BELL);
    site.run("e.yml");
    let path = format!("data/{}", text(&site.json("metadata bell")["files"][0]["path"]));
    let mut bytes = std::fs::read(site.path(&path)).unwrap();
    bytes[40] ^= 1;
    site.write(&path, bytes);
    let lab = visitor(&site, "taker@two", "admin");
    lab.shotbook(&format!("pull bell {}", site.url)).exits(1).says(&["damaged"]);
    lab.shotbook("show bell").exits(2);
}

#[test]
fn an_invited_editor_cannot_open_a_dataset_with_a_new_version() {
    let site = Site::new();
    site.write("e.yml", BELL);
    site.run("e.yml");
    describe(
        &site,
        "bell",
        "{visibility: invited, invited: [{lab: two, rights: [view, download, edit]}]}",
    );
    let guest = visitor(&site, "guest@two", "contributor");
    guest.json(&format!("pull bell {}", site.url));
    guest.write(
        "e.yml",
        format!("metadata: {{visibility: public}}{}", BELL.replace("seed: 1", "seed: 2")),
    );
    guest.run("e.yml --force");
    assert_eq!(guest.json(&format!("push bell {}", site.url))["datasets"][0]["version"], 2);
    assert_eq!(site.get("/datasets", "")["total"], 0);
    assert_eq!(site.json("metadata bell@2")["metadata"]["access"]["invited"][0]["lab"], "two");

    std::fs::remove_file(site.path("data/revisions/bell@1.json")).unwrap();
    assert!(site.shotbook("log verify").exits(1).stdout.contains("is gone"));
}
