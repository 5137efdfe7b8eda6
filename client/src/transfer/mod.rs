//! Moving versions between our registry and another lab's, in either role.

mod copy;
mod parcel;
mod read;

use shotbook_manifest::{DatasetRef, View};
use shotbook_names::Slug;
use shotbook_proto::search::Results;
use shotbook_proto::studies::CloseStudy;
use shotbook_proto::transfer::{Admission, NoteSent, Offer, Piece, ReadFile, Upload};

use crate::catalogue::version_of;
use crate::host::host_name;
use crate::remote::Remote;
use crate::study::closed_point;
use crate::{Client, Error, Pending, StudyVersion};
pub use copy::{Copied, CopyStatus};
pub(crate) use copy::{Origin, Registry, copy};
pub(crate) use parcel::{Parcel, renamed};
pub(crate) use read::{whole_file, with_amplitudes};

impl Client {
    /// Verifies a version, and sends it to the registry at `url`. With `rename`, it is stored there
    /// under that name, with an ID of its own.
    pub fn push<'a>(
        &'a self,
        dataset: DatasetRef,
        url: &'a str,
        rename: Option<Slug>,
    ) -> Pending<'a, Copied> {
        Box::pin(async move {
            let remote = Remote::new(url, &self.settings)?;
            let mut view = self.inspect(dataset).await?;
            if view.is_open {
                view = self.close_study(version_of(&view)).await?;
            }
            let dataset = version_of(&view);
            self.verified(dataset.clone()).await?;
            let (from, to) = (Registry::Ours(&self.bus), Registry::Theirs(&remote));
            let copied = self.copy_version(*view, from, to, rename).await?;
            if copied.status != CopyStatus::Unchanged {
                self.call(NoteSent { dataset, peer: remote.url }).await?;
            }
            Ok(copied)
        })
    }

    /// Fetches a version from the registry at `url`, and verifies it.
    pub fn pull<'a>(
        &'a self,
        dataset: DatasetRef,
        url: &'a str,
        rename: Option<Slug>,
    ) -> Pending<'a, Copied> {
        Box::pin(async move {
            let remote = Remote::new(url, &self.settings)?;
            let mut view = remote.inspect(&dataset).await?;
            if view.is_open {
                view = remote.call(&CloseStudy::new(version_of(&view))).await?;
            }
            let (from, to) = (Registry::Theirs(&remote), Registry::Ours(&self.bus));
            let copied = self.copy_version(*view, from, to, rename).await?;
            self.verified(DatasetRef::Version(copied.summary.name())).await?;
            Ok(copied)
        })
    }

    /// Searches the registry at `url`. The conditions are those of its query string.
    pub fn search_remote<'a>(
        &'a self,
        url: &'a str,
        conditions: &'a [(&'a str, &'a str)],
    ) -> Pending<'a, Results> {
        Box::pin(async move { Ok(Remote::new(url, &self.settings)?.search(conditions).await?) })
    }

    /// Passes on another lab's offer of a version. The answer says which files are missing.
    pub fn offer(&self, offer: Offer) -> Pending<'_, Admission> {
        self.call(offer)
    }

    /// Adds a piece to a file that an offer lacks, and says how many of its bytes have arrived.
    pub fn upload(&self, piece: Upload) -> Pending<'_, u64> {
        self.call(piece)
    }

    /// A piece of one of a version's files.
    pub fn read_file(&self, piece: ReadFile) -> Pending<'_, Piece> {
        self.call(piece)
    }

    async fn copy_version(
        &self,
        view: View,
        from: Registry<'_>,
        to: Registry<'_>,
        rename: Option<Slug>,
    ) -> Result<Copied, Error> {
        let sender = match from {
            Registry::Ours(_) => host_name(),
            Registry::Theirs(remote) => remote.url.clone(),
        };
        let parcel = |view: View| {
            let sizes =
                view.files.iter().filter_map(|file| Some((file.sha256, file.bytes?))).collect();
            let origin = Origin::Registry(from, version_of(&view));
            let mut offer = Offer::new(view.manifest, view.given);
            offer.origin.clone_from(&sender);
            Parcel { offer, origin, sizes }
        };
        let mut points = Vec::new();
        for name in StudyVersion::of(&view)?.map(|it| it.names).unwrap_or_default() {
            points.push(parcel(
                *from.inspect(&name).await.map_err(|fault| closed_point(fault, &name))?,
            ));
        }
        let mut version = parcel(view);
        version.offer.rename = rename;
        Ok(version.deliver(points, to, &*self.front_end).await?)
    }
}
