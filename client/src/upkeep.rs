//! Looking after a data folder.

use shotbook_proto::catalogue::{Collect, Health, ReadHealth, Waste};

use crate::{Client, Pending};

impl Client {
    /// Completeness, damage, duplicate IDs, orphaned files and use, over the whole catalogue.
    pub fn health(&self) -> Pending<'_, Health> {
        self.call(ReadHealth {})
    }

    /// The files that no version needs. With `delete` they are deleted, and those that were are given.
    pub fn collect_garbage(&self, delete: bool) -> Pending<'_, Vec<Waste>> {
        Box::pin(async move {
            let files = self.call(Collect { delete: None }).await?;
            if !delete || files.is_empty() {
                return Ok(files);
            }
            let paths = files.into_iter().map(|file| file.path).collect();
            self.call(Collect { delete: Some(paths) }).await
        })
    }
}
