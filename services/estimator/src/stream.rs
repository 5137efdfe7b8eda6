//! Passes over a shot file.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use futures::{StreamExt, TryStreamExt};
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_manifest::{ContentDigest, DatasetRef};
use shotbook_proto::registry::{OpenShots, OpenedShots, ReadShots, ShotSource};
use shotbook_shadows::{Counts, ShotBlock};

/// How many groups are on their way from the registry while one is counted.
const READ_AHEAD: usize = 2;
/// Hashing so many shots times qubits takes longer than starting a thread for it.
const WORTH_A_THREAD: usize = 1 << 17;

pub(crate) async fn open(bus: &Endpoint, dataset: DatasetRef) -> Result<OpenedShots, Fault> {
    bus.call(&OpenShots { source: ShotSource::Dataset(dataset) }).await
}

pub(crate) fn damaged(error: impl std::fmt::Display) -> Fault {
    FaultKind::Damaged.because(error)
}

/// Of several noise factors, only the lowest counts.
pub(crate) async fn count(
    bus: &Endpoint,
    shots: &OpenedShots,
) -> Result<BTreeMap<String, u64>, Fault> {
    if shots.file.register_widths.is_empty() {
        return Err(FaultKind::BadInput
            .because("these shots have no classical registers")
            .with_help("a run with `scheme: counts` stores a circuit's own measurements"));
    }
    let add = |counts: &mut Counts, block: &ShotBlock| {
        counts.add(block.registers());
        if counts.distinct() <= Counts::MAX_DISTINCT {
            return Ok(());
        }
        Err(FaultKind::BadInput
            .because(format!(
                "the registers take more than the limit of {} different values",
                Counts::MAX_DISTINCT
            ))
            .with_help("read the column `classical_registers` of the shot file"))
    };
    let counts = fold_lowest_factor(bus, shots, Counts::default(), add).await?;
    blocking(move || Ok(counts.finish())).await
}

/// [`fold`] for one tally, over all shots or those of the lowest noise factor.
pub(crate) async fn fold_lowest_factor<T: Send + 'static>(
    bus: &Endpoint,
    shots: &OpenedShots,
    tally: T,
    add: fn(&mut T, &ShotBlock) -> Result<(), Fault>,
) -> Result<T, Fault> {
    let rows = shots.file.parts().swap_remove(0);
    Ok(fold(bus, shots, vec![(rows, tally)], add).await?.swap_remove(0))
}

/// Shows each tally the shots of its rows, in one pass. It gives them back only if the whole file's
/// shots have the recorded digest.
pub(crate) async fn fold<T: Send + 'static>(
    bus: &Endpoint,
    shots: &OpenedShots,
    tallies: Vec<(Range<u64>, T)>,
    add: fn(&mut T, &ShotBlock) -> Result<(), Fault>,
) -> Result<Vec<T>, Fault> {
    let read = |group| {
        let call = ReadShots { source: shots.source.clone(), group };
        async move { bus.call(&call).await }
    };
    let start = Pass { tallies, content: ContentDigest::default(), next_row: 0 };
    let pass = futures::stream::iter(0..shots.groups)
        .map(read)
        .buffered(READ_AHEAD)
        .try_fold(start, |pass, block| blocking(move || pass.take(&block, add)))
        .await?;
    shots.check(pass.content)?;
    Ok(pass.tallies.into_iter().map(|(_, tally)| tally).collect())
}

struct Pass<T> {
    tallies: Vec<(Range<u64>, T)>,
    content: ContentDigest,
    next_row: u64,
}

impl<T> Pass<T> {
    fn take(
        mut self,
        block: &ShotBlock,
        add: fn(&mut T, &ShotBlock) -> Result<(), Fault>,
    ) -> Result<Self, Fault> {
        let Self { tallies, content, next_row } = &mut self;
        let mut count = || {
            tallies.iter_mut().try_for_each(|(rows, tally)| {
                let inside =
                    |row: u64| row.saturating_sub(*next_row).min(block.len() as u64) as usize;
                let part = match inside(rows.start)..inside(rows.end) {
                    none if none.is_empty() => return Ok(()),
                    all if all.len() == block.len() => Cow::Borrowed(block),
                    some => Cow::Owned(block.slice(some)),
                };
                add(tally, &part)
            })
        };
        // Hashing cannot be split, and without SHA instructions it takes as long as counting.
        if block.len() * block.num_qubits() < WORTH_A_THREAD {
            content.add(block);
            count()?;
        } else {
            std::thread::scope(|scope| {
                scope.spawn(|| content.add(block));
                count()
            })?;
        }
        self.next_row += block.len() as u64;
        Ok(self)
    }
}
