//! Vectors whose allocation may fail, and the bounded room in which sampling works.

use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use memmap2::MmapMut;
use num_complex::Complex64;

pub(super) const AMPLITUDE_BYTES: u64 = size_of::<Complex64>() as u64;

const CACHE_LINE: usize = 64;
const PADDING: usize = CACHE_LINE / size_of::<Complex64>();

/// How much scratch that is not in use may be kept, beyond one vector.
const KEPT_AMPLITUDES: usize = 1 << 19;

/// Amplitudes that start on a cache line, so that no SIMD load straddles two.
pub(super) enum Aligned {
    Heap(Vec<Complex64>, Range<usize>),
    /// On huge pages where the system has them: a tile's runs lie on hundreds of ordinary ones.
    Mapped(MmapMut),
}

impl Aligned {
    /// Zeroes, or `None` if the memory is refused.
    pub(super) fn zeroed(len: usize) -> Option<Self> {
        const WORTH_MAPPING: usize = 4 << 20;
        let bytes = len.checked_mul(size_of::<Complex64>())?;
        if bytes >= WORTH_MAPPING {
            let pages = MmapMut::map_anon(bytes).ok()?;
            #[cfg(target_os = "linux")]
            pages.advise(memmap2::Advice::HugePage).ok();
            return Some(Self::Mapped(pages));
        }
        let storage: Vec<Complex64> = bytemuck::try_zeroed_vec(len + PADDING).ok()?;
        let start = padding_before(&storage);
        Some(Self::Heap(storage, start..start + len))
    }

    /// A copy, or `None` if the memory is refused.
    pub(super) fn try_clone(&self) -> Option<Self> {
        if let Self::Heap(storage, _) = self {
            // Writing zeroes first would double the cost.
            let mut copy: Vec<Complex64> = Vec::new();
            copy.try_reserve_exact(storage.len()).ok()?;
            let start = padding_before(&copy);
            copy.resize(start, Complex64::ZERO);
            copy.extend_from_slice(self);
            copy.resize(storage.len(), Complex64::ZERO);
            return Some(Self::Heap(copy, start..start + self.len()));
        }
        let mut copy = Self::zeroed(self.len())?;
        copy.copy_from_slice(self);
        Some(copy)
    }
}

fn padding_before(storage: &[Complex64]) -> usize {
    storage.as_ptr().align_offset(CACHE_LINE).min(PADDING)
}

impl Deref for Aligned {
    type Target = [Complex64];

    fn deref(&self) -> &[Complex64] {
        match self {
            Self::Heap(storage, aligned) => &storage[aligned.clone()],
            Self::Mapped(pages) => bytemuck::cast_slice(pages),
        }
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [Complex64] {
        match self {
            Self::Heap(storage, aligned) => &mut storage[aligned.clone()],
            Self::Mapped(pages) => bytemuck::cast_slice_mut(pages),
        }
    }
}

/// The scratch memory of the tree walk: one state's worth that is always there, and a fixed
/// allowance from which other threads borrow, however many of them there are.
pub(super) struct Workspace {
    len: usize,
    reserved: Mutex<Vec<Aligned>>,
    spare_bytes: AtomicU64,
}

impl Workspace {
    /// Room for a state of `len` amplitudes, or `None` if the memory is refused.
    pub(super) fn new(len: usize) -> Option<Self> {
        Some(Self {
            len,
            reserved: Mutex::new(vec![Aligned::zeroed(len)?]),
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
        let free = reserved().pop();
        let mut scratch = free.or_else(|| Aligned::zeroed(self.len))?;
        let result = work(&mut scratch);
        let mut free = reserved();
        // Small ones are kept for the next branch, since allocating costs as much as sampling.
        if free.is_empty() || (free.len() + 1) * self.len <= KEPT_AMPLITUDES {
            free.push(scratch);
        }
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
