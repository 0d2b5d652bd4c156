//! Decides whether a Fermat number F_n = 2^(2^n) + 1 is prime, and leaves evidence that a stranger
//! can check.
//!
//! Most users want the `fermatcert` program. The library offers its fast arithmetic, [`engine`].
//! Certificates are read and checked by the independent crate `fermatcert-check`.

#[doc(hidden)]
pub mod cli;
pub mod engine;
mod modulus;
mod number_theory;

pub use num_bigint::BigUint;
