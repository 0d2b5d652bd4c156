//! Pairs of doubles, which the crate `wide` maps to NEON, SSE2 or WebAssembly's vectors.
//!
//! Plain arrays would not do: for ARM, the compiler leaves half of their arithmetic scalar.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f64x2;

use super::{MAX_LANES, Vector};

/// One pair fills one register of those instruction sets, so a butterfly spills no more than it must.
/// With four, tests reach the layouts of AVX-512 on any CPU.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::engine) struct Portable<const PAIRS: usize>([f64x2; PAIRS]);

/// Applies `$result` to each pair of the named vectors.
macro_rules! pairwise {
    ($($name:ident = $vector:expr),* => $result:expr) => {{
        let mut pairs = [f64x2::ZERO; PAIRS];
        for (index, pair) in pairs.iter_mut().enumerate() {
            $(let $name = $vector.0[index];)*
            *pair = $result;
        }
        Portable(pairs)
    }};
}

impl<const PAIRS: usize> Add for Portable<PAIRS> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        pairwise!(a = self, b = other => a + b)
    }
}

impl<const PAIRS: usize> Sub for Portable<PAIRS> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        pairwise!(a = self, b = other => a - b)
    }
}

impl<const PAIRS: usize> Mul for Portable<PAIRS> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        pairwise!(a = self, b = other => a * b)
    }
}

impl<const PAIRS: usize> Vector for Portable<PAIRS> {
    const LANES: usize = 2 * PAIRS;

    #[inline(always)]
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([f64x2::splat(value); PAIRS])
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        cast_slice(&self.0)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.0)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        pairwise!(a = self, b = factor, c = addend => a.mul_add(b, c))
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        pairwise!(a = self, b = factor, c = subtrahend => a.mul_sub(b, c))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        pairwise!(a = self, b = factor, c = minuend => a.mul_neg_add(b, c))
    }

    #[inline(always)]
    fn max_magnitude(self, other: Self) -> Self {
        pairwise!(max = self, x = other => max.fast_max(x.abs()))
    }

    #[inline(always)]
    fn common_bits(self, a: Self, b: Self) -> Self {
        pairwise!(x = self, y = a, z = b => x & y & z)
    }

    #[inline(always)]
    fn shift_in(self, previous: Self) -> Self {
        Self(from_fn(|index| {
            let below = if index == 0 { previous.0[PAIRS - 1] } else { self.0[index - 1] };
            f64x2::from_array([below.to_array()[1], self.0[index].to_array()[0]])
        }))
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let old = *rows;
        for i in 0..PAIRS {
            for j in 0..PAIRS {
                [rows[2 * i].0[j], rows[2 * i + 1].0[j]] =
                    f64x2::transpose([old[2 * j].0[i], old[2 * j + 1].0[i]]);
            }
        }
    }
}
