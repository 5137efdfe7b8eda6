//! Removing what was stored by mistake, and bringing it back.

use shotbook_manifest::DatasetRef;
use shotbook_names::Slug;
use shotbook_proto::studies::{Removal, Remove, UndoRemoval};

use crate::{Client, Pending};

impl Client {
    /// Removes an unpublished dataset or study, and frees its name. A slug stands for all its
    /// versions. A `dry_run` only says what would go.
    pub fn remove(&self, dataset: DatasetRef, dry_run: bool) -> Pending<'_, Removal> {
        self.ask_for(Remove::new(dataset, dry_run))
    }

    /// Brings back what the caller last removed under this name, unless `gc` has deleted it.
    pub fn undo_removal(&self, slug: Slug) -> Pending<'_, Removal> {
        self.ask_for(UndoRemoval::new(slug))
    }
}
