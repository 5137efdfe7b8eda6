//! Cuts a range of shots into batches, so that working memory does not grow with the range.

use std::ops::Range;

use rayon::prelude::*;
use shotbook_shadows::ShotBlock;

/// How a range of shots is cut up. It changes speed and memory, never a shot.
#[derive(Clone, Copy)]
pub(crate) struct Batching {
    /// The shots in one batch.
    pub shots: usize,
    /// The batches that are drawn side by side.
    pub at_once: usize,
}

impl Batching {
    /// One batch at a time, of so many shots that they share most of their work.
    pub(crate) const LARGE: Self = Self { shots: 1 << 18, at_once: 1 };

    /// Many batches, each of which fits a core's cache and fills whole words of a block.
    pub(crate) fn small(width: usize) -> Self {
        const OUTCOMES_PER_BATCH: usize = 1 << 14;
        Self { shots: OUTCOMES_PER_BATCH.div_ceil(width.max(1)).next_multiple_of(64), at_once: 32 }
    }

    /// No more shots at a time than have 2^24 bits in all, for shots of `num_bits` each.
    pub(crate) fn with_bits(self, num_bits: usize) -> Self {
        let fitting = (1 << 24) / self.at_once / num_bits.max(1);
        Self { shots: self.shots.min(fitting).max(1), ..self }
    }

    /// Draws every batch of `shots` and joins them in order.
    pub(crate) fn collect<E: Send>(
        self,
        width: usize,
        shots: Range<u64>,
        draw: impl Fn(Range<u64>) -> Result<ShotBlock, E> + Sync,
    ) -> Result<ShotBlock, E> {
        let mut block = ShotBlock::with_capacity(width, shots.size_hint().0);
        let mut batches = (shots.clone().step_by(self.shots))
            .map(|start| start..shots.end.min(start.saturating_add(self.shots as u64)));
        loop {
            let wave: Vec<_> = batches.by_ref().take(self.at_once).collect();
            match wave.as_slice() {
                [] => return Ok(block),
                // A tiny job ends sooner than the thread pool wakes.
                [only] => block.append(&draw(only.clone())?),
                _ => {
                    let parts: Vec<_> =
                        wave.into_par_iter().map(&draw).collect::<Result<_, E>>()?;
                    parts.iter().for_each(|part| block.append(part));
                }
            }
        }
    }
}
