//! Eight doubles in an AVX-512 register.
//!
//! SAFETY, for every intrinsic here: `dispatch` hands out this type only on a CPU with AVX-512 F
//! and DQ.

use std::arch::x86_64::*;

use super::lookahead::prefetch_for_writing;
use super::{MAX_LANES, Vector, align_stack, operators};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx512(__m512d);

operators!(Avx512: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd);

#[target_feature(enable = "avx512f,avx512dq")]
fn with_features<R>(kernel: impl FnOnce() -> R) -> R {
    align_stack::<Avx512>();
    kernel()
}

impl Vector for Avx512 {
    const LANES: usize = 8;

    #[inline(always)]
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        unsafe { with_features(kernel) }
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(value) })
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: the register type is laid out as eight doubles.
        unsafe { &*std::ptr::from_ref(self).cast::<[f64; 8]>() }
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: as above, and every bit pattern is valid for both types.
        unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; 8]>() }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(unsafe { _mm512_fmadd_pd(self.0, factor.0, addend.0) })
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        Self(unsafe { _mm512_fmsub_pd(self.0, factor.0, subtrahend.0) })
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        Self(unsafe { _mm512_fnmadd_pd(self.0, factor.0, minuend.0) })
    }

    #[inline(always)]
    fn max_magnitude(self, other: Self) -> Self {
        const GREATER_MAGNITUDE_WITHOUT_SIGN: i32 = 0b1011;
        Self(unsafe { _mm512_range_pd::<GREATER_MAGNITUDE_WITHOUT_SIGN>(self.0, other.0) })
    }

    #[inline(always)]
    fn common_bits(self, a: Self, b: Self) -> Self {
        Self(unsafe { _mm512_and_pd(self.0, _mm512_and_pd(a.0, b.0)) })
    }

    #[inline(always)]
    fn settled(self) -> Self {
        #[inline]
        #[target_feature(enable = "avx512f")]
        fn in_register(mut value: __m512d) -> __m512d {
            // SAFETY: the assembly is only a comment.
            unsafe {
                std::arch::asm!("/* {0} */", inout(zmm_reg) value, options(nomem, nostack, preserves_flags));
            }
            value
        }
        Self(unsafe { in_register(self.0) })
    }

    #[inline(always)]
    unsafe fn store_uncached(self, place: &mut Self) {
        unsafe { _mm512_stream_pd(std::ptr::from_mut(place).cast(), self.0) }
    }

    #[inline(always)]
    fn claim_line(address: *const i8) {
        unsafe { prefetch_for_writing(address) }
    }

    #[inline(always)]
    fn shift_in(self, previous: Self) -> Self {
        unsafe {
            let (high, low) = (_mm512_castpd_si512(self.0), _mm512_castpd_si512(previous.0));
            Self(_mm512_castsi512_pd(_mm512_alignr_epi64::<7>(high, low)))
        }
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        #[inline(always)]
        fn interleave(a: Avx512, b: Avx512) -> (Avx512, Avx512) {
            unsafe { (Avx512(_mm512_unpacklo_pd(a.0, b.0)), Avx512(_mm512_unpackhi_pd(a.0, b.0))) }
        }
        /// The even pairs of lanes of both vectors, then the odd pairs.
        #[inline(always)]
        fn deal_pairs(a: Avx512, b: Avx512) -> (Avx512, Avx512) {
            unsafe {
                let even = _mm512_shuffle_f64x2::<0b10_00_10_00>(a.0, b.0);
                (Avx512(even), Avx512(_mm512_shuffle_f64x2::<0b11_01_11_01>(a.0, b.0)))
            }
        }
        let (a0, a1) = interleave(rows[0], rows[1]);
        let (a2, a3) = interleave(rows[2], rows[3]);
        let (a4, a5) = interleave(rows[4], rows[5]);
        let (a6, a7) = interleave(rows[6], rows[7]);
        let (b0, b2) = deal_pairs(a0, a2);
        let (b1, b3) = deal_pairs(a1, a3);
        let (b4, b6) = deal_pairs(a4, a6);
        let (b5, b7) = deal_pairs(a5, a7);
        (rows[0], rows[4]) = deal_pairs(b0, b4);
        (rows[1], rows[5]) = deal_pairs(b1, b5);
        (rows[2], rows[6]) = deal_pairs(b2, b6);
        (rows[3], rows[7]) = deal_pairs(b3, b7);
    }
}
