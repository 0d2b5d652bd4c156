//! Four doubles in an AVX register.
//!
//! SAFETY, for every intrinsic here: `dispatch` hands out this type only on a CPU with AVX2 and FMA.

use std::arch::x86_64::*;

use super::lookahead::prefetch_for_writing;
use super::{MAX_LANES, Vector, align_stack, operators};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx2(__m256d);

operators!(Avx2: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd);

#[target_feature(enable = "avx2,fma")]
fn with_features<R>(kernel: impl FnOnce() -> R) -> R {
    align_stack::<Avx2>();
    kernel()
}

impl Vector for Avx2 {
    const LANES: usize = 4;

    #[inline(always)]
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        unsafe { with_features(kernel) }
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: the register type is laid out as four doubles.
        unsafe { &*std::ptr::from_ref(self).cast::<[f64; 4]>() }
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: as above, and every bit pattern is valid for both types.
        unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; 4]>() }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(unsafe { _mm256_fmadd_pd(self.0, factor.0, addend.0) })
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        Self(unsafe { _mm256_fmsub_pd(self.0, factor.0, subtrahend.0) })
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        Self(unsafe { _mm256_fnmadd_pd(self.0, factor.0, minuend.0) })
    }

    #[inline(always)]
    fn max_magnitude(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_pd(self.0, _mm256_andnot_pd(_mm256_set1_pd(-0.0), other.0)) })
    }

    #[inline(always)]
    fn common_bits(self, a: Self, b: Self) -> Self {
        Self(unsafe { _mm256_and_pd(self.0, _mm256_and_pd(a.0, b.0)) })
    }

    #[inline(always)]
    fn settled(self) -> Self {
        #[inline]
        #[target_feature(enable = "avx")]
        fn in_register(mut value: __m256d) -> __m256d {
            // SAFETY: the assembly is only a comment.
            unsafe {
                std::arch::asm!("/* {0} */", inout(ymm_reg) value, options(nomem, nostack, preserves_flags));
            }
            value
        }
        Self(unsafe { in_register(self.0) })
    }

    #[inline(always)]
    unsafe fn store_uncached(self, place: &mut Self) {
        unsafe { _mm256_stream_pd(std::ptr::from_mut(place).cast(), self.0) }
    }

    #[inline(always)]
    fn claim_line(address: *const i8) {
        unsafe { prefetch_for_writing(address) }
    }

    #[inline(always)]
    fn shift_in(self, previous: Self) -> Self {
        unsafe {
            let straddling = _mm256_permute2f128_pd::<0x21>(previous.0, self.0);
            Self(_mm256_shuffle_pd::<0b0101>(straddling, self.0))
        }
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        unsafe {
            let even_top = _mm256_unpacklo_pd(rows[0].0, rows[1].0);
            let odd_top = _mm256_unpackhi_pd(rows[0].0, rows[1].0);
            let even_bottom = _mm256_unpacklo_pd(rows[2].0, rows[3].0);
            let odd_bottom = _mm256_unpackhi_pd(rows[2].0, rows[3].0);
            rows[0].0 = _mm256_permute2f128_pd::<0x20>(even_top, even_bottom);
            rows[1].0 = _mm256_permute2f128_pd::<0x20>(odd_top, odd_bottom);
            rows[2].0 = _mm256_permute2f128_pd::<0x31>(even_top, even_bottom);
            rows[3].0 = _mm256_permute2f128_pd::<0x31>(odd_top, odd_bottom);
        }
    }
}
