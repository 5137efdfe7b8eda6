//! The arithmetic of measuring the first qubit of a vector.
//!
//! Write the vector as |0> a + |1> b, where a and b are its halves. What is left after a result is
//!
//! | basis | outcome 0 | outcome 1 |
//! | ----- | --------- | --------- |
//! | X     | a + b     | a - b     |
//! | Y     | a - i b   | a + i b   |
//! | Z     | a         | b         |
//!
//! Nothing is normalised, since only ratios are used. Sums are split in halves down to a fixed
//! length, so their rounding does not depend on which threads take part.

use std::ops::Add;

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use shotbook_shadows::Basis;

use super::simd::{self, Factor};

/// The longest run of a sum that is not split further.
const LEAF: usize = 1 << 13;

/// An unnormalised state of the qubits that are still to be measured.
#[derive(Clone, Copy)]
pub(super) struct Remainder<'a> {
    amplitudes: &'a [Complex64],
    first_qubit: Overlaps,
}

impl<'a> Remainder<'a> {
    /// `amplitudes` describes at least one qubit.
    pub(super) fn new(amplitudes: &'a [Complex64]) -> Self {
        Self { amplitudes, first_qubit: overlaps(halves(amplitudes)) }
    }

    pub(super) fn len(&self) -> usize {
        self.amplitudes.len()
    }

    /// The probability that the first qubit reads 0, indexed by `Basis as usize`.
    pub(super) fn chances_of_zero(&self) -> [f64; 3] {
        let Overlaps { aa, bb, ab } = self.first_qubit;
        let norm = aa + bb;
        [0.5 + ab.re / norm, 0.5 + ab.im / norm, aa / norm]
    }

    /// What is left after a result on the first qubit, which must not be the last, and the part of
    /// `scratch` that is still free.
    pub(super) fn collapse<'s>(
        &self,
        basis: Basis,
        outcome: bool,
        scratch: &'s mut [Complex64],
    ) -> (Remainder<'s>, &'s mut [Complex64])
    where
        'a: 's,
    {
        let [a, b] = halves(self.amplitudes);
        let phase = match basis {
            Basis::X => Complex64::ONE,
            Basis::Y => -Complex64::I,
            Basis::Z => return (Remainder::new(if outcome { b } else { a }), scratch),
        };
        let (amplitudes, free) = scratch.split_at_mut(a.len());
        let (out_0, out_1) = amplitudes.split_at_mut(a.len() / 2);
        let first_qubit = combine(Combine {
            a: halves(a),
            b: halves(b),
            phase: if outcome { -phase } else { phase },
            out: [out_0, out_1],
        });
        let remainder = Remainder { amplitudes, first_qubit };
        (remainder, free)
    }
}

/// <a|a>, <b|b> and <a|b>: the first qubit's density matrix, up to a factor.
#[derive(Clone, Copy)]
struct Overlaps {
    aa: f64,
    bb: f64,
    ab: Complex64,
}

impl Add for Overlaps {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { aa: self.aa + other.aa, bb: self.bb + other.bb, ab: self.ab + other.ab }
    }
}

fn halves(amplitudes: &[Complex64]) -> [&[Complex64]; 2] {
    amplitudes.split_at(amplitudes.len() / 2).into()
}

fn overlaps([a, b]: [&[Complex64]; 2]) -> Overlaps {
    if a.len() <= LEAF {
        return simd::dispatch(a.len(), Overlap { a, b });
    }
    let ([a_0, a_1], [b_0, b_1]) = (halves(a), halves(b));
    let (front, back) = rayon::join(|| overlaps([a_0, b_0]), || overlaps([a_1, b_1]));
    front + back
}

fn combine(job: Combine) -> Overlaps {
    let len = job.a[0].len();
    if len <= LEAF {
        return simd::dispatch(len, job);
    }
    let Combine { a, b, phase, out } = job;
    let [(front_0, back_0), (front_1, back_1)] = out.map(|out| out.split_at_mut(len / 2));
    let part = |side: usize, out| Combine {
        a: a.map(|a| halves(a)[side]),
        b: b.map(|b| halves(b)[side]),
        phase,
        out,
    };
    let (front, back) = (part(0, [front_0, front_1]), part(1, [back_0, back_1]));
    let (front, back) = rayon::join(|| combine(front), || combine(back));
    front + back
}

struct Overlap<'a> {
    a: &'a [Complex64],
    b: &'a [Complex64],
}

impl WithSimd for Overlap<'_> {
    type Output = Overlaps;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Overlaps {
        let mut sums = Sums::new(simd);
        for (&a, &b) in simd::vectors::<S>(self.a).iter().zip(simd::vectors::<S>(self.b)) {
            sums.add(a, b);
        }
        sums.total()
    }
}

/// Writes `a + phase * b` for both values of the next qubit, and takes that qubit's overlaps while
/// the amplitudes are still in registers, which saves a pass.
struct Combine<'a> {
    a: [&'a [Complex64]; 2],
    b: [&'a [Complex64]; 2],
    phase: Complex64,
    out: [&'a mut [Complex64]; 2],
}

impl WithSimd for Combine<'_> {
    type Output = Overlaps;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Overlaps {
        let [a_0, a_1] = self.a.map(simd::vectors::<S>);
        let [b_0, b_1] = self.b.map(simd::vectors::<S>);
        let [out_0, out_1] = self.out.map(simd::vectors_mut::<S>);
        let zeros = out_0.iter_mut().zip(a_0.iter().zip(b_0));
        let ones = out_1.iter_mut().zip(a_1.iter().zip(b_1));
        let phase = Factor::new(simd, self.phase);
        let mut sums = Sums::new(simd);
        for ((out_0, (&a_0, &b_0)), (out_1, (&a_1, &b_1))) in zeros.zip(ones) {
            let (zero, one) = (phase.mul_add(simd, b_0, a_0), phase.mul_add(simd, b_1, a_1));
            (*out_0, *out_1) = (zero, one);
            sums.add(zero, one);
        }
        sums.total()
    }
}

/// [`Overlaps`] in the making, lane by lane.
struct Sums<S: Simd> {
    simd: S,
    aa: S::f64s,
    bb: S::f64s,
    /// Pairs of (Re a Re b, Im a Im b), whose sum is Re <a|b>.
    straight: S::f64s,
    /// Pairs of (Re a Im b, Im a Re b), whose difference is Im <a|b>.
    crossed: S::f64s,
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = simd.splat_f64s(0.0);
        Self { simd, aa: zero, bb: zero, straight: zero, crossed: zero }
    }

    #[inline(always)]
    fn add(&mut self, a: S::f64s, b: S::f64s) {
        let simd = self.simd;
        self.aa = simd.mul_add_e_f64s(a, a, self.aa);
        self.bb = simd.mul_add_e_f64s(b, b, self.bb);
        self.straight = simd.mul_add_e_f64s(a, b, self.straight);
        self.crossed = simd.mul_add_e_f64s(a, simd::swap_parts(simd, b), self.crossed);
    }

    #[inline(always)]
    fn total(self) -> Overlaps {
        let simd = self.simd;
        let crossed = simd.reduce_sum_c64s(bytemuck::cast(self.crossed));
        Overlaps {
            aa: simd.reduce_sum_f64s(self.aa),
            bb: simd.reduce_sum_f64s(self.bb),
            ab: Complex64::new(simd.reduce_sum_f64s(self.straight), crossed.re - crossed.im),
        }
    }
}
