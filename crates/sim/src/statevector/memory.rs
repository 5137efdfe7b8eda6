//! Vectors whose allocation may fail, and the bounded room in which sampling works.

use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

pub(super) const AMPLITUDE_BYTES: u64 = size_of::<Complex64>() as u64;

/// Amplitudes that start on a cache line, so that no SIMD load straddles two.
pub(super) struct Aligned {
    storage: Vec<Complex64>,
    aligned: Range<usize>,
}

impl Aligned {
    /// Zeroes, or `None` if the memory is refused.
    pub(super) fn zeroed(len: usize) -> Option<Self> {
        const CACHE_LINE: usize = 64;
        const PADDING: usize = CACHE_LINE / size_of::<Complex64>();
        let storage: Vec<Complex64> = bytemuck::try_zeroed_vec(len.checked_add(PADDING)?).ok()?;
        let start = storage.as_ptr().align_offset(CACHE_LINE).min(PADDING);
        Some(Self { storage, aligned: start..start + len })
    }

    /// A copy, or `None` if the memory is refused.
    pub(super) fn try_clone(&self) -> Option<Self> {
        let mut copy = Self::zeroed(self.len())?;
        copy.copy_from_slice(self);
        Some(copy)
    }
}

impl Deref for Aligned {
    type Target = [Complex64];

    fn deref(&self) -> &[Complex64] {
        &self.storage[self.aligned.clone()]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [Complex64] {
        &mut self.storage[self.aligned.clone()]
    }
}

/// The scratch memory of the tree walk: one state's worth that is always there, and a fixed
/// allowance from which other threads borrow, however many of them there are.
pub(super) struct Workspace {
    len: usize,
    reserved: Mutex<Option<Aligned>>,
    spare_bytes: AtomicU64,
}

impl Workspace {
    /// Room for a state of `len` amplitudes, or `None` if the memory is refused.
    pub(super) fn new(len: usize) -> Option<Self> {
        Some(Self {
            len,
            reserved: Mutex::new(Some(Aligned::zeroed(len)?)),
            spare_bytes: AtomicU64::new(Self::spare_bytes(len as u64 * AMPLITUDE_BYTES)),
        })
    }

    /// The allowance that goes with a state of this size.
    pub(super) fn spare_bytes(state_bytes: u64) -> u64 {
        state_bytes.saturating_mul(32).min(256 << 20)
    }

    /// Runs `work` with scratch as long as the state, unless the memory is refused.
    ///
    /// If the reserved vector is in use, this allocates another. Waiting could deadlock: rayon may
    /// start a second walk on the very thread that is in the middle of the first.
    pub(super) fn with_scratch<T>(&self, work: impl FnOnce(&mut [Complex64]) -> T) -> Option<T> {
        let reserved = || self.reserved.lock().unwrap_or_else(PoisonError::into_inner);
        let free = reserved().take();
        let mut scratch = free.or_else(|| Aligned::zeroed(self.len))?;
        let result = work(&mut scratch);
        *reserved() = Some(scratch);
        Some(result)
    }

    /// Runs `work` with `len` amplitudes from the allowance, and says whether there was room.
    pub(super) fn try_with_spare(&self, len: usize, work: impl FnOnce(&mut [Complex64])) -> bool {
        let bytes = len as u64 * AMPLITUDE_BYTES;
        // No loan takes more than a quarter of what is left, so smaller ones can always follow.
        let lend = |left: u64| (bytes <= left / 4).then(|| left - bytes);
        let spare = &self.spare_bytes;
        if (spare.fetch_update(Ordering::Relaxed, Ordering::Relaxed, lend)).is_err() {
            return false;
        }
        let done = Aligned::zeroed(len).map(|mut scratch| work(&mut scratch));
        spare.fetch_add(bytes, Ordering::Relaxed);
        done.is_some()
    }
}
