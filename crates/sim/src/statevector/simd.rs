//! Runs a kernel with the widest vectors that both the CPU and its data allow.

use pulp::{Arch, Scalar128b, Simd, WithSimd};

/// Runs a kernel whose data come in runs of `run` adjacent amplitudes, a power of two.
///
/// The kernel is given vectors that hold a whole number of amplitudes and that divide `run`, so it
/// needs no code for a remainder, and may cast between `c64s` and `f64s`.
pub(super) fn dispatch<K: WithSimd>(run: usize, kernel: K) -> K::Output {
    Arch::new().dispatch(Fitted { run, kernel })
}

struct Fitted<K> {
    run: usize,
    kernel: K,
}

impl<K: WithSimd> WithSimd for Fitted<K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> K::Output {
        if S::F64_LANES >= 2 && S::C64_LANES <= self.run {
            self.kernel.with_simd(simd)
        } else {
            self.kernel.with_simd(Scalar128b)
        }
    }
}

/// A complex constant, laid out so that multiplying by it takes two real multiply-adds:
/// (x + iy)(a + ib) = x (a, b) + (-y, y) (b, a).
#[derive(Clone, Copy)]
pub(super) struct Factor<S: Simd> {
    straight: S::f64s,
    crossed: S::f64s,
}

impl<S: Simd> Factor<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, value: pulp::c64) -> Self {
        Self {
            straight: simd.splat_f64s(value.re),
            crossed: bytemuck::cast(simd.splat_c64s(pulp::c64::new(-value.im, value.im))),
        }
    }

    /// `self * amplitudes + sum`.
    #[inline(always)]
    pub(super) fn mul_add(self, simd: S, amplitudes: S::f64s, sum: S::f64s) -> S::f64s {
        let sum = simd.mul_add_e_f64s(self.straight, amplitudes, sum);
        simd.mul_add_e_f64s(self.crossed, swap_parts(simd, amplitudes), sum)
    }
}

/// Exchanges the real and imaginary part of each amplitude.
#[inline(always)]
pub(super) fn swap_parts<S: Simd>(simd: S, amplitudes: S::f64s) -> S::f64s {
    bytemuck::cast(simd.swap_re_im_c64s(bytemuck::cast(amplitudes)))
}

/// The amplitudes as vectors of alternating real and imaginary parts.
#[inline(always)]
pub(super) fn vectors<S: Simd>(amplitudes: &[pulp::c64]) -> &[S::f64s] {
    bytemuck::cast_slice(amplitudes)
}

/// Like [`vectors`], for writing.
#[inline(always)]
pub(super) fn vectors_mut<S: Simd>(amplitudes: &mut [pulp::c64]) -> &mut [S::f64s] {
    bytemuck::cast_slice_mut(amplitudes)
}
