//! A version on its way to a registry, together with its points if it is a study.

use std::collections::HashMap;

use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{Holding, Study};
use shotbook_names::{Digest, Slug};
use shotbook_proto::studies::KeepStudy;
use shotbook_proto::transfer::Offer;

use super::copy::{Copied, CopyStatus, Origin, Registry, copy};
use crate::{FrontEnd, Silent};

/// One version, and where its files are.
pub(crate) struct Parcel<'a> {
    pub offer: Offer,
    pub origin: Origin<'a>,
    /// Each file's, as far as that is known.
    pub sizes: HashMap<Digest, u64>,
}

impl Parcel<'_> {
    /// Has a registry store it. A study's `points` go first, since it may name only what is there.
    pub(crate) async fn deliver(
        self,
        points: Vec<Self>,
        to: Registry<'_>,
        front_end: &dyn FrontEnd,
    ) -> Result<Copied, Fault> {
        let holding = Holding::from_json(self.offer.manifest.as_bytes())
            .map_err(|error| FaultKind::Damaged.because(error))?;
        let Some(study) = holding.study() else { return self.copy(to, front_end).await };

        let (mut arrived, mut progress) = (Vec::new(), front_end.progress());
        for (place, mut point) in points.into_iter().enumerate() {
            point.offer.rename = self.offer.rename.as_ref().map(|name| renamed(study, place, name));
            point.offer.force = self.offer.force;
            arrived.push(point.copy(to, &Silent).await?);
            progress.count("transfer", "points", arrived.len() as u64, study.points.len() as u64);
        }
        let bytes = arrived.iter().map(|it| it.bytes).sum();
        let Some(name) = self.offer.rename.clone() else {
            return Ok(Copied { bytes, ..self.copy(to, front_end).await? });
        };
        // Under new names the points have new IDs, and so make a new study.
        let mut metadata = self.offer.abroad().given;
        metadata.retain(|_, value| !value.is_null());
        let ids = arrived.iter().map(|it| it.summary.id).collect();
        let kept = to.keep(&KeepStudy::new(name, ids, study.parameters.clone(), metadata)).await?;
        let status = if kept.is_new { CopyStatus::Stored } else { CopyStatus::Unchanged };
        Ok(Copied { status, summary: kept.summary, bytes })
    }

    async fn copy(self, to: Registry<'_>, front_end: &dyn FrontEnd) -> Result<Copied, Fault> {
        copy(&self.origin, to, &self.offer.abroad(), &self.sizes, front_end).await
    }
}

/// The slug of a point of a study that gets another `name`. It keeps the key at its end.
pub(crate) fn renamed(study: &Study, place: usize, name: &Slug) -> Slug {
    let own = &study.points[place].slug;
    match own.as_str().strip_prefix(&format!("{}-", study.batch)).filter(|key| key.len() <= 12) {
        Some(key) => name.with_suffix(key),
        None => name.with_suffix(&Digest::of(own.key().as_bytes()).hex()[..12]),
    }
}
