//! Multiplication modulo 2^m + 1 by a negacyclic floating-point transform, without zero padding.
//!
//! **Right angle.** Modulo 2^m + 1, 2^(m/2) is a square root of -1. So the low and high halves of a
//! residue are the real and imaginary parts of one Gaussian integer, taken modulo 2^(m/2) - i.
//!
//! **Groups.** Each half is cut into groups of B = 64 or 128 bits: a polynomial in y = 2^B, modulo
//! y^h - i, with h a power of two. Each group is cut into G = 3, 4 or 7 balanced digits, and a digit
//! enters the transform multiplied by its place value within the group. That scaling is exact, so
//! digits of 21.3 or 18.3 bits on average need neither irrational weights nor an odd radix.
//!
//! **Splitting.** A radix-r step reduces a polynomial modulo y^(rl) - t^r to its r remainders modulo
//! y^l - t w^k, with w an r-th root of unity. One set of twiddles t^j serves the whole step, and the
//! order of the results never matters, so nothing is bit-reversed. When y has become a number, what
//! remains is a product of two polynomials of G terms, which [`pointwise`] computes directly.
//!
//! **Memory.** A *row* is G complex vectors, one group to a lane. With L lanes, the data are L
//! *sections* of R rows, and group number (section L + lane) R + row is at that section, lane and
//! row. So every lane carries along its own run of groups, and lanes meet only in the first two
//! splits, at the [`root`]. A section is one or more *tiles*, which fit a cache, and a [`leaf`] is
//! the rows of one last split. A *leg* is one input of a butterfly. A step reads the data twice:
//!
//! ```text
//!   residue ──load──▶ digits ──unload──▶ residue
//!                     │    ▲
//!  ┌──────────────────┼────┼─────────────────────────────────────────────┐
//!  │ outer pass       │◀─ carry         a strip of every tile at a time │
//!  │                  ▼    ▲                                             │
//!  │  root        split    merge        modulo y^h - i                   │
//!  │                  ▼    ▲                ╱   │   ╲                    │
//!  │  sections    split    merge        modulo y^l - t w^k               │
//!  ├──────────────────┼────┼─────────────────────────────────────────────┤
//!  │ inner pass       ▼    ▲            one tile at a time, depth first │
//!  │  tiles      split    merge          ╱ │ ╲     ╱ │ ╲                │
//!  │                  ▼    ▲                                             │
//!  │  leaves      split    merge        modulo y - t                     │
//!  │                  ▼    ▲                                             │
//!  │  rows           product            of two polynomials of G terms    │
//!  └─────────────────────────────────────────────────────────────────────┘
//! ```
//!
//! Between steps the data rest on the line between the [`outer`] and the [`inner`] pass.
//!
//! # Literature
//!
//! - R. Crandall and B. Fagin, *Discrete weighted transforms and large-integer arithmetic*, Math.
//!   Comp. 62 (1994), 305–324: products modulo F_n without zero padding, the right-angle
//!   convolution, and balanced digits.
//! - D. J. Bernstein, *Fast multiplication and its applications* (2004), §2: the transform as a tree
//!   of remainders.

/// Repeats `$body` for each `$index` below `$limit`, a constant of at most 8. Arrays of vectors stay
/// in registers only if every loop over them is unrolled, which the optimiser does not promise.
macro_rules! unrolled {
    ($index:ident < $limit:expr, $body:block) => {
        unrolled!(@each $index, $limit, $body, 0 1 2 3 4 5 6 7)
    };
    (@each $index:ident, $limit:expr, $body:block, $($value:literal)*) => {{$(
        let $index: usize = std::convert::identity($value);
        if $index < $limit $body
    )*}};
}

/// Calls `$function::<V, G>` for the G of a [`Grouping`].
macro_rules! for_grouping {
    ($grouping:expr, $function:ident::<$vector:ty>($($argument:expr),*)) => {
        match $grouping {
            Grouping::Three => $function::<$vector, 3>($($argument),*),
            Grouping::Four => $function::<$vector, 4>($($argument),*),
            Grouping::Seven => $function::<$vector, 7>($($argument),*),
        }
    };
}

mod butterfly;
mod carry;
mod digits;
mod inner;
mod job;
mod leaf;
mod outer;
mod pipeline;
mod plan;
mod pointwise;
mod root;
mod shape;
mod team;
mod transform;

pub(super) use carry::ROUND_OFF_LIMIT;
pub(super) use shape::Grouping;
pub(crate) use transform::Spectrum;
pub(super) use transform::{Operand, Slice, Step, Threads, Transform, plan_transform};
#[cfg(test)]
pub(super) use {team::Team, transform::plan_for};
