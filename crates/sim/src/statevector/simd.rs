//! Runs a kernel with the widest vectors that both the CPU and its data allow.

use bytemuck::cast;
use num_complex::Complex64;
use pulp::{Scalar128b, Simd, WithSimd};

use super::kernel::Cell;
use crate::cpu::arch;

/// Four lanes. The gate kernels use this width on every CPU, so all run the gates in one order.
pub(super) type Quad = [f64; 4];

/// The instructions that the gate kernels are written in. The defaults are the portable ones.
pub(super) trait Lanes: Copy {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
    }

    /// `a * b + c`.
    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        self.add([a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]], c)
    }

    #[inline(always)]
    fn split(self, [a, b, c, d]: [Complex64; 4]) -> Cell {
        Cell { re: [a.re, b.re, c.re, d.re], im: [a.im, b.im, c.im, d.im] }
    }

    #[inline(always)]
    fn join(self, Cell { re, im }: Cell) -> [Complex64; 4] {
        let z = Complex64::new;
        [z(re[0], im[0]), z(re[1], im[1]), z(re[2], im[2]), z(re[3], im[3])]
    }
}

impl Lanes for Scalar128b {}

/// AVX2 and FMA.
#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        cast(self.add_f64x4(cast(a), cast(b)))
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        cast(self.mul_add_f64x4(cast(a), cast(b), cast(c)))
    }

    #[inline(always)]
    fn split(self, [a, b, c, d]: [Complex64; 4]) -> Cell {
        let (even, odd) = (cast([a, c]), cast([b, d]));
        let (re, im) =
            (self.avx._mm256_unpacklo_pd(even, odd), self.avx._mm256_unpackhi_pd(even, odd));
        Cell { re: cast(re), im: cast(im) }
    }

    #[inline(always)]
    fn join(self, Cell { re, im }: Cell) -> [Complex64; 4] {
        let [a, c]: [Complex64; 2] = cast(self.avx._mm256_unpacklo_pd(cast(re), cast(im)));
        let [b, d]: [Complex64; 2] = cast(self.avx._mm256_unpackhi_pd(cast(re), cast(im)));
        [a, b, c, d]
    }
}

/// Work that is compiled once for each kind of [`Lanes`].
pub(super) trait LaneKernel {
    fn run(self, lanes: impl Lanes);
}

pub(super) fn with_lanes(kernel: impl LaneKernel) {
    #[cfg(target_arch = "x86_64")]
    if let pulp::Arch::V3(lanes) = arch() {
        return lanes.vectorize(
            #[inline(always)]
            || kernel.run(lanes),
        );
    }
    kernel.run(Scalar128b);
}

/// Runs a kernel whose data come in runs of `run` adjacent amplitudes, a power of two.
///
/// The kernel is given vectors that hold a whole number of amplitudes and that divide `run`, so it
/// needs no code for a remainder, and may cast between `c64s` and `f64s`.
pub(super) fn dispatch<K: WithSimd>(run: usize, kernel: K) -> K::Output {
    arch().dispatch(Fitted { run, kernel })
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
            crossed: cast(simd.splat_c64s(pulp::c64::new(-value.im, value.im))),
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
    cast(simd.swap_re_im_c64s(cast(amplitudes)))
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
