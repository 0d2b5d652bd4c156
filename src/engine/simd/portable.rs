//! Doubles in an array, in the lane-by-lane form that compilers turn into NEON or SSE2.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use super::{MAX_LANES, Vector};

/// Two lanes fill one register of those instruction sets, so a butterfly spills no more than it must.
/// With eight, tests reach the layouts of AVX-512 on any CPU.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(in crate::engine) struct Portable<const LANES: usize>([f64; LANES]);

impl<const LANES: usize> Portable<LANES> {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn negated(self) -> Self {
        self.zip(self, |x, _| -x)
    }
}

impl<const LANES: usize> Add for Portable<LANES> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, f64::add)
    }
}

impl<const LANES: usize> Sub for Portable<LANES> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f64::sub)
    }
}

impl<const LANES: usize> Mul for Portable<LANES> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, f64::mul)
    }
}

/// Without the instruction, `f64::mul_add` is a slow library call.
const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

impl<const LANES: usize> Vector for Portable<LANES> {
    const LANES: usize = LANES;

    #[inline(always)]
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; LANES])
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
            Self(from_fn(|lane| self.0[lane].mul_add(factor.0[lane], addend.0[lane])))
        } else {
            self * factor + addend
        }
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.mul_add(factor, subtrahend.negated())
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        if HAS_FMA { self.negated().mul_add(factor, minuend) } else { minuend - self * factor }
    }

    #[inline(always)]
    fn max_magnitude(self, other: Self) -> Self {
        self.zip(other, |max, x| if max > x.abs() { max } else { x.abs() })
    }

    #[inline(always)]
    fn common_bits(self, a: Self, b: Self) -> Self {
        let both = |a: f64, b: f64| f64::from_bits(a.to_bits() & b.to_bits());
        self.zip(a.zip(b, both), both)
    }

    #[inline(always)]
    fn shift_in(self, previous: Self) -> Self {
        Self(from_fn(|lane| if lane == 0 { previous.0[LANES - 1] } else { self.0[lane - 1] }))
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let columns = *rows;
        for (index, row) in rows[..LANES].iter_mut().enumerate() {
            row.0 = from_fn(|lane| columns[lane].0[index]);
        }
    }
}
