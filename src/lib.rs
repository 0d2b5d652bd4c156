//! Decides whether a Fermat number F_n = 2^(2^n) + 1 is prime, and leaves evidence that a stranger
//! can check.
//!
//! Most users want the `fermatcert` program. The library offers its fast arithmetic, [`engine`].
//! Certificates are read and checked by the independent crate `fermatcert-check`.

mod certificate;
#[doc(hidden)]
pub mod cli;
mod cofactor;
pub mod engine;
mod export;
mod keys;
mod known_factors;
pub mod lehmer;
mod modulus;
mod number_theory;
mod proof;
mod report;
mod run;

pub use num_bigint::BigUint;
