//! Doubles in an array, in the lane-by-lane form that compilers turn into NEON or SSE2.

use std::ops::{Add, Mul, Sub};

use super::{MAX_LANES, Vector};

/// Two lanes fill one register of those instruction sets, so a butterfly spills no more than it must.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Portable([f64; 2]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self([operation(self.0[0], other.0[0]), operation(self.0[1], other.0[1])])
    }
}

impl Add for Portable {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, f64::add)
    }
}

impl Sub for Portable {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f64::sub)
    }
}

impl Mul for Portable {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, f64::mul)
    }
}

/// Without the instruction, `f64::mul_add` is a slow library call.
const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

impl Vector for Portable {
    const LANES: usize = 2;

    #[inline(always)]
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        &self.0
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        if HAS_FMA {
            let (a, b, c) = (self.0, factor.0, addend.0);
            Self([a[0].mul_add(b[0], c[0]), a[1].mul_add(b[1], c[1])])
        } else {
            self * factor + addend
        }
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.mul_add(factor, Self([-subtrahend.0[0], -subtrahend.0[1]]))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        if HAS_FMA {
            Self([-self.0[0], -self.0[1]]).mul_add(factor, minuend)
        } else {
            minuend - self * factor
        }
    }

    #[inline(always)]
    fn max_magnitude(self, other: Self) -> Self {
        self.zip(other, |max, x| if max > x.abs() { max } else { x.abs() })
    }

    #[inline(always)]
    fn mark_differences(self, a: Self, b: Self) -> Self {
        let differences = a.zip(b, |a, b| f64::from_bits(a.to_bits() ^ b.to_bits()));
        self.zip(differences, |a, b| f64::from_bits(a.to_bits() | b.to_bits()))
    }

    #[inline(always)]
    fn shift_in(self, previous: Self) -> Self {
        Self([previous.0[1], self.0[0]])
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let ([a, b], [c, d]) = (rows[0].0, rows[1].0);
        (rows[0].0, rows[1].0) = ([a, c], [b, d]);
    }
}
