//! Fast squaring and multiplication modulo F_n.

mod schoolbook;

use std::num::NonZeroUsize;

use num_bigint::BigUint;

/// The largest n for which an [`Engine`] can be made.
pub const MAX_INDEX: u32 = 36;

/// The instruction set that the kernels use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// Eight doubles at a time, with AVX-512F
    Avx512,
    /// Four doubles at a time, with AVX2 and FMA
    Avx2,
    /// Plain Rust that the compiler vectorises for any target
    Portable,
}

/// Choices that change an engine's speed, never its results.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EngineOptions {
    /// The instruction set; by default the fastest that the CPU has.
    pub backend: Option<Backend>,
    /// The most threads to use; by default one for each core.
    pub threads: Option<NonZeroUsize>,
    pub(crate) leaf: Option<usize>,
}

/// Why the engine gave no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// n is above [`MAX_INDEX`].
    #[error("F{0} is out of reach: the largest index is {MAX_INDEX}")]
    IndexTooLarge(u32),
    /// An operand is not in [0, F_n).
    #[error("an operand is not reduced modulo F{0}")]
    NotReduced(u32),
}

/// Arithmetic modulo one Fermat number.
pub struct Engine {
    n: u32,
}

impl Engine {
    /// Plans the arithmetic modulo F_n.
    pub fn new(n: u32, _options: &EngineOptions) -> Result<Self, EngineError> {
        if n > MAX_INDEX {
            return Err(EngineError::IndexTooLarge(n));
        }
        Ok(Self { n })
    }

    /// Bytes that an engine allocates: for squarings alone, or also for products and pairs.
    pub(crate) fn memory_needed(n: u32, products: bool) -> u64 {
        (1u64 << n) * if products { 2 } else { 1 }
    }

    /// Replaces x by x^2 + addend, `count` times. After an error, x is unchanged.
    pub fn square_repeatedly(&mut self, x: &mut BigUint, count: u64, addend: i8) -> Result<(), EngineError> {
        self.require_reduced(x)?;
        schoolbook::square_repeatedly(self.n, x, count, addend);
        Ok(())
    }

    /// Replaces (s, u) by (s^2 - 2, s u), `count` times. After an error, both are unchanged.
    pub fn pair_steps(&mut self, s: &mut BigUint, u: &mut BigUint, count: u64) -> Result<(), EngineError> {
        self.require_reduced(s)?;
        self.require_reduced(u)?;
        schoolbook::pair_steps(self.n, s, u, count);
        Ok(())
    }

    /// The product a b.
    pub fn multiply(&mut self, a: &BigUint, b: &BigUint) -> Result<BigUint, EngineError> {
        self.require_reduced(a)?;
        self.require_reduced(b)?;
        Ok(schoolbook::multiply(self.n, a, b))
    }

    fn require_reduced(&self, x: &BigUint) -> Result<(), EngineError> {
        let m = 1u64 << self.n;
        let reduced = x.bits() <= m || (x.bits() == m + 1 && x.trailing_zeros() == Some(m));
        if reduced { Ok(()) } else { Err(EngineError::NotReduced(self.n)) }
    }
}
