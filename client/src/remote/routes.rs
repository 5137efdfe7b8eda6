//! The calls that a gateway passes on, and the route of each.

use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use shotbook_bus::{Call, Fault, FaultKind};
use shotbook_manifest::Id;
use shotbook_plan::ReleaseRef;
use shotbook_proto::approver::{Decide, ListRequests, ShowRequest};
use shotbook_proto::catalogue::{Edit, Inspect};
use shotbook_proto::events::MoveWatcher;
use shotbook_proto::labs::ListQuotas;
use shotbook_proto::planner::{Cancel, ListRuns, RunState, ShowRun, Submit};
use shotbook_proto::releases::{AddRelease, ListReleases, ReadRelease, StoreSummary};

use shotbook_proto::studies::{CloseStudy, KeepStudy, Remove, UndoRemoval};

use super::{Remote, path_of};
use crate::events::{Events, WatchedEvent};

/// A call that also has a route of the HTTP API, whose answer is the call's reply in JSON.
pub(crate) trait Routed: Call {
    fn request(&self, remote: &Remote) -> RequestBuilder;
}

impl Remote {
    pub(crate) async fn call<C: Routed>(&self, call: &C) -> Result<C::Reply, Fault> {
        self.json(call.request(self)).await
    }

    /// A run's state once it has ended, or else after a second.
    pub(crate) async fn follow(&self, run: Id) -> Result<RunState, Fault> {
        self.json(self.get(&format!("runs/{run}?wait=1"))).await
    }

    /// The next stretch of the stream of server-sent events.
    pub(crate) async fn events(&self, after: u64) -> Result<Events, Fault> {
        let stream = self.send(self.get(&format!("events?after={after}&once=true"))).await?;
        let mut page = Events { events: Vec::new(), last: after };
        for line in String::from_utf8_lossy(&stream).lines() {
            match line.split_once(": ") {
                Some(("id", number)) => page.last = number.parse().unwrap_or(page.last),
                Some(("data", json)) => {
                    let event =
                        serde_json::from_str(json).map_err(|it| FaultKind::BadInput.because(it));
                    page.events.push(WatchedEvent { number: page.last, event });
                }
                _ => {}
            }
        }
        Ok(page)
    }

    fn get(&self, path: &str) -> RequestBuilder {
        self.request(Method::GET, path)
    }

    fn post(&self, path: &str, body: Value) -> RequestBuilder {
        self.request(Method::POST, path).json(&body)
    }
}

macro_rules! routes {
    ($($call:ty => |$it:pat_param, $remote:ident| $request:expr;)*) => {
        $(impl Routed for $call {
            fn request(&self, $remote: &Remote) -> RequestBuilder {
                let $it = self;
                $request
            }
        })*
    };
}

routes! {
    Submit => |it, remote| remote.post("runs", json!(it));
    ListRuns => |_, remote| remote.get("runs");
    ShowRun => |it, remote| remote.get(&format!("runs/{}", it.id));
    Cancel => |it, remote| remote.post(&format!("runs/{}/cancel", it.id), json!({ "reason": it.reason }));
    ListQuotas => |_, remote| remote.get("quotas");
    ListRequests => |_, remote| remote.get("requests");
    ShowRequest => |it, remote| remote.get(&format!("requests/{}", it.id));
    Decide => |it, remote| remote.post("decisions", json!(it));
    MoveWatcher => |it, remote| remote.post("watchers", json!(it));
    StoreSummary => |it, remote| remote.post("summaries", json!(it));
    KeepStudy => |it, remote| remote.post("studies", json!(it));
    CloseStudy => |it, remote| remote.post(&format!("{}/close", path_of(&it.dataset)), json!({}));
    Remove => |it, remote| remote.post("removals", json!(it));
    UndoRemoval => |it, remote| remote.post("removals/undo", json!(it));
    AddRelease => |it, remote| remote.post("releases", json!(it));
    ListReleases => |it, remote| {
        remote.get("releases").query(&Vec::from_iter(it.name.iter().map(|name| ("name", name.as_str()))))
    };
    ReadRelease => |it, remote| {
        let ReleaseRef { kind, name, version, sha256 } = &it.id;
        remote.get(&format!("releases/{kind}/{name}/{version}/{}", sha256.hex()))
    };
    Inspect => |it, remote| remote.get(&path_of(&it.dataset));
    Edit => |it, remote| {
        let body = json!({ "patch": it.patch, "reason": it.reason });
        remote.request(Method::PATCH, &path_of(&it.dataset)).json(&body)
    };
}
