//! The numbers behind a landing page's figures, which take too long to find for every visit.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use shotbook_client::{Error, Pending};
use shotbook_manifest::{Analysis, Curve, Id, View};

use super::frame::Visitor;

const REMEMBERED: usize = 64;

#[derive(Default)]
pub(super) struct Figures {
    analyses: Memo<Id, Analysis>,
    curves: Memo<Sight, Curve>,
}

/// Who sees a study's points can change, so its curve is kept for one visitor and one minute.
#[derive(PartialEq, Eq, Hash)]
struct Sight {
    study: Id,
    visitor: Option<String>,
    minute: u64,
}

struct Memo<Key, Value>(Mutex<HashMap<Key, Arc<Value>>>);

impl Figures {
    /// A version's shots never change, so they are gone through once.
    pub(super) async fn analysis(
        &self,
        visitor: &Visitor,
        view: &View,
    ) -> Result<Arc<Analysis>, Error> {
        self.analyses.get(view.summary.id, visitor.client.analyse(view)).await
    }

    pub(super) async fn curve(&self, visitor: &Visitor, view: &View) -> Result<Arc<Curve>, Error> {
        let traced = visitor.client.curve(view);
        if !view.is_study() {
            return traced.await.map(Arc::new);
        }
        let minute =
            SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() / 60;
        self.curves
            .get(Sight { study: view.summary.id, visitor: visitor.caller.name(), minute }, traced)
            .await
    }
}

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Key: Eq + Hash, Value> Memo<Key, Value> {
    async fn get(&self, key: Key, work: Pending<'_, Value>) -> Result<Arc<Value>, Error> {
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = all().get(&key) {
            return Ok(known.clone());
        }
        let value = Arc::new(work.await?);
        let mut all = all();
        if all.len() == REMEMBERED {
            all.clear();
        }
        Ok(all.entry(key).or_insert(value).clone())
    }
}
