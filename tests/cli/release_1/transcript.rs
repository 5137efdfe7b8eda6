//! Plays a transcript: steps, each with the status and the JSON that release 1 answered.
//!
//! `tests/golden/v1-interface/README.md` has the notation.

use std::fs;

use serde_json::{Map, Value, json};

use super::{frozen, pattern, read};
use crate::lab::{BINARY, Done, Lab, text};
use crate::site::Site;

const HEADERS: [&str; 4] = ["content-type", "content-range", "accept-ranges", "location"];

pub(super) struct Player<'a> {
    lab: &'a Lab,
    site: Option<&'a Site>,
    /// Each `$NAME`, and its text.
    variables: Vec<(String, String)>,
}

struct Answer {
    status: i32,
    json: Value,
    /// Shown if the answer is not as it was.
    stderr: String,
}

impl<'a> Player<'a> {
    pub(super) fn new(lab: &'a Lab) -> Self {
        Self { lab, site: None, variables: Vec::new() }
    }

    pub(super) fn at(site: &'a Site) -> Self {
        Self { lab: site, site: Some(site), variables: vec![("$URL".into(), site.url.clone())] }
    }

    /// Goes on after a difference, so that one run shows them all.
    pub(super) fn check(mut self, name: &str) {
        let transcript = read(frozen("transcripts").join(name));
        let is_step = |line: &&str| !line.is_empty() && !line.starts_with('#');
        let mut lines = transcript.lines().filter(is_step);
        let (mut last, mut differences) = (Value::Null, String::new());
        while let Some(line) = lines.next() {
            if let Some(binding) = line.strip_prefix("let ") {
                let (variable, pointer) = binding.split_once(" = ").unwrap();
                let value = last.pointer(pointer);
                let value = value.unwrap_or_else(|| panic!("{name}: {line}{differences}"));
                self.variables.push((variable.into(), text(value).into()));
                continue;
            }
            let Answer { status, json, stderr } = self.play(line);
            let (old_status, old_json) = lines.next().unwrap().split_once(' ').unwrap();
            let outcome = if old_status.parse() == Ok(status) {
                pattern::compare("", &old_json.parse().unwrap(), &json)
            } else {
                Err(format!("the status was {old_status}, and is {status}: {json}"))
            };
            if let Err(difference) = outcome {
                differences += &format!("\n{line}\n{difference}\n{stderr}");
            }
            last = json;
        }
        assert!(differences.is_empty(), "{name} differs from release 1:{differences}");
    }

    fn play(&self, line: &str) -> Answer {
        let fill = |line: String, (name, value): &(String, String)| line.replace(name, value);
        match self.variables.iter().fold(line.into(), fill).split_once(' ').unwrap() {
            ("$", words) => self.command(words),
            (">", request) => self.request(request),
            ("<", path) => self.file(path),
            _ => panic!("{line} is no step"),
        }
    }

    fn command(&self, words: &str) -> Answer {
        let (mut command, mut words) = (self.lab.program(BINARY), words.split(' ').peekable());
        while let Some(variable) = words.next_if(|word| word.starts_with(char::is_uppercase)) {
            command.envs(variable.split_once('='));
        }
        let Done { status, stdout, stderr } = command.args(words).output().unwrap().into();
        assert!(!stderr.contains("panicked"), "{stderr}");
        let lines = || stdout.lines().map(str::parse::<Value>).collect::<Result<Value, _>>();
        let json = stdout.parse().or_else(|_| lines()).unwrap_or_else(|_| stdout.as_str().into());
        Answer { status: status.unwrap(), json, stderr }
    }

    fn request(&self, line: &str) -> Answer {
        let mut parts = line.split(" | ");
        let mut request = self.site.unwrap().request(parts.next().unwrap(), "");
        for part in parts {
            request = match part.split_once(": ").unwrap() {
                ("body", body) => request.body(body.to_owned()),
                ("file", path) => request.body(fs::read(self.lab.path(path)).unwrap()),
                (header, value) => request.header(header, value),
            };
        }
        let response = request.send().unwrap();
        let header = |name: &str| {
            let value = response.headers().get(name)?.to_str().unwrap();
            Some((name.to_owned(), Value::from(value.split(';').next())))
        };
        let mut json = Value::from(Map::from_iter(HEADERS.into_iter().filter_map(header)));
        let (status, body) = (response.status().as_u16().into(), response.bytes().unwrap());
        json["body"] = match json["content-type"].as_str() {
            Some("application/json") => serde_json::from_slice(&body).unwrap(),
            Some("application/octet-stream") => json!({ "length": body.len() }),
            Some("text/html") => page(str::from_utf8(&body).unwrap()),
            _ => String::from_utf8_lossy(&body).into(),
        };
        Answer { status, json, stderr: String::new() }
    }

    fn file(&self, path: &str) -> Answer {
        let json = if self.lab.path(path).is_dir() {
            self.lab.names_in(path).into()
        } else if path.ends_with(".csv") {
            self.lab.read(path).lines().next().unwrap().split(',').collect()
        } else {
            self.lab.read(path).parse().unwrap()
        };
        Answer { status: 0, json, stderr: String::new() }
    }
}

/// What links, scripts and search engines rely on: anchors, the fields of forms, and JSON-LD.
fn page(html: &str) -> Value {
    let values = |tag: &str, attribute: &str| -> Value {
        let tags = html.split(tag).skip(1).filter_map(|rest| rest.split('>').next());
        tags.filter_map(|tag| tag.split_once(attribute)?.1.split('"').next()).collect()
    };
    let about = html
        .split_once(r#"application/ld+json">"#)
        .map(|(_, rest)| rest.split("</script>").next().unwrap().parse::<Value>().unwrap());
    json!({ "sections": values("<section", " id=\""), "inputs": values("<input", " name=\""), "about": about })
}
