//! The vector types that the kernels are written over, and the memory that they work in.
//!
//! This module holds all of the engine's unsafe code, for six reasons: CPU intrinsics (with the
//! empty assembly of [`Vector::settled`]), aligned allocation in huge pages ([`Buffer`]), strided views
//! that threads can share ([`Grid`]), lending them work ([`Loan`]), stores that bypass the caches
//! ([`Stream`]), and reusing a transform's memory for its result ([`as_half_words`]).
//!
//! An intrinsic is sound only on a CPU that has it. The types that use intrinsics are private to
//! this module, and [`dispatch`] is the only code that names them, after it has asked the CPU.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod buffer;
mod complex;
mod grid;
mod loan;
mod lookahead;
mod portable;
mod stream;

use std::ops::{Add, Mul, Sub};

pub(super) use buffer::Buffer;
pub(super) use complex::{Complex, as_half_words};
pub(super) use grid::Grid;
pub(super) use loan::Loan;
pub(super) use lookahead::{Lookahead, prefetch};
pub(super) use portable::Portable;
pub(super) use stream::{Route, Stream, stream_into};

/// The most lanes that a vector has, which is also the largest radix.
pub(super) const MAX_LANES: usize = 8;

/// The instruction set that the kernels use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Eight doubles at a time, with AVX-512 F and DQ
    Avx512,
    /// Four doubles at a time, with AVX2 and FMA
    Avx2,
    /// Two doubles at a time, on any CPU: with NEON or SSE2 where it has them
    Portable,
}

impl Backend {
    /// Fastest first.
    pub(crate) const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    /// The back ends that this CPU can run, fastest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|backend| backend.is_available()).collect()
    }

    pub(super) fn fastest() -> Self {
        Self::available().first().copied().unwrap_or(Self::Portable)
    }

    pub(super) fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }
}

impl std::fmt::Display for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// Work that is generic over the vector type.
pub(super) trait WithVector {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

/// Runs `work` on the vector type of `backend`, unless the CPU lacks it.
pub(super) fn dispatch<W: WithVector>(backend: Backend, work: W) -> Option<W::Output> {
    backend.is_available().then(|| match backend {
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512 => work.run::<avx512::Avx512>(),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2 => work.run::<avx2::Avx2>(),
        _ => work.run::<Portable<1>>(),
    })
}

mod sealed {
    /// The unsafe code relies on a vector being exactly its doubles, so only this module may add one.
    pub trait Sealed {}

    #[cfg(target_arch = "x86_64")]
    impl Sealed for super::avx2::Avx2 {}
    #[cfg(target_arch = "x86_64")]
    impl Sealed for super::avx512::Avx512 {}
    impl<const PAIRS: usize> Sealed for super::Portable<PAIRS> {}
}

/// `LANES` doubles, operated on together.
pub(super) trait Vector:
    sealed::Sealed
    + Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    const LANES: usize;

    /// Runs `kernel` in a function compiled for this instruction set. The closure must be marked
    /// `#[inline(always)]`, or each operation in it becomes a call.
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R;

    fn splat(value: f64) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];

    /// `self * factor + addend`, with one rounding where the CPU can.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `self * factor - subtrahend`, likewise.
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self;
    /// `minuend - self * factor`, likewise.
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self;

    /// The greater of `self`, which is not negative, and the magnitude of `other`.
    fn max_magnitude(self, other: Self) -> Self;
    /// The bits that are set in all three.
    fn common_bits(self, a: Self, b: Self) -> Self;

    /// `self`, computed by this point. The optimiser may otherwise put work off until its result is
    /// needed, and spill its inputs meanwhile.
    #[inline(always)]
    fn settled(self) -> Self {
        self
    }

    /// Stores past the caches, where the CPU can.
    ///
    /// # Safety
    ///
    /// This thread must run a store fence before anything else touches `place`.
    #[inline(always)]
    unsafe fn store_uncached(self, place: &mut Self) {
        *place = self;
    }

    /// Takes a cache line from the other cores ahead of a store, where the CPU can.
    #[inline(always)]
    fn claim_line(_address: *const i8) {}

    /// Moves each lane up by one, and fills the first from the last lane of `previous`.
    fn shift_in(self, previous: Self) -> Self;
    /// Transposes the square matrix formed by the first `LANES` vectors.
    fn transpose(rows: &mut [Self; MAX_LANES]);
}

/// Without a vector on its stack, a function does not align it, and its spills straddle cache lines.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn align_stack<V>() {
    std::hint::black_box(&std::mem::MaybeUninit::<V>::uninit());
}

/// Implements what differs between the x86 vector types only by the names of the intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the CPU has this instruction set; see the module's documentation.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use operators;

/// Whether to use the kernels and shapes that were made for the sixteen registers of AVX2.
pub(super) const fn short_of_registers(lanes: usize) -> bool {
    lanes == 4
}
