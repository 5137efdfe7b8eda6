//! Which instructions the kernels may use. This is found out at run time.

use std::sync::atomic::{AtomicBool, Ordering};

use pulp::Arch;

static PORTABLE: AtomicBool = AtomicBool::new(false);

/// Makes the whole process use the kernels that run on any CPU, or again the fastest that it has.
/// The two differ only in rounding.
pub fn use_portable_kernels(portable: bool) {
    PORTABLE.store(portable, Ordering::Relaxed);
}

pub(crate) fn arch() -> Arch {
    if PORTABLE.load(Ordering::Relaxed) { Arch::Scalar } else { Arch::new() }
}
