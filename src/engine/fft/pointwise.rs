//! The products at the bottom of the transform.
//!
//! After the last split, each lane of a row holds G digits at one value of y. Terms of a product
//! that land beyond digit G - 1 belong to the next group, so they come back multiplied by y / 2^B.

use std::f64::consts::FRAC_1_SQRT_2 as DIAGONAL;
use std::ops::Range;

use super::inner::Job;
use super::plan::Plan;
use super::shape::{Grouping, group_bits, power_of_two};
use crate::engine::simd::{Complex, Vector, prefetch};

const EIGHTH_ROOTS: [(f64, f64); 8] = [
    (1.0, 0.0),
    (DIAGONAL, DIAGONAL),
    (0.0, 1.0),
    (-DIAGONAL, DIAGONAL),
    (-1.0, 0.0),
    (-DIAGONAL, -DIAGONAL),
    (0.0, -1.0),
    (DIAGONAL, -DIAGONAL),
];

/// A row's digits, and the same digits as they count after wrapping round.
struct Multiplier<V, const G: usize> {
    plain: [Complex<V>; G],
    wrapped: [Complex<V>; G],
}

impl<V: Vector, const G: usize> Multiplier<V, G> {
    #[inline(always)]
    fn new(plain: [Complex<V>; G], wrap: Complex<V>) -> Self {
        let mut wrapped = plain;
        unrolled!(j < G, {
            wrapped[j] = plain[j] * wrap;
        });
        Self { plain, wrapped }
    }

    /// What digit `from` of the other operand is multiplied by, on its way to digit `to`.
    #[inline(always)]
    fn entry(&self, from: usize, to: usize) -> Complex<V> {
        if from <= to { self.plain[to - from] } else { self.wrapped[to + G - from] }
    }

    #[inline(always)]
    fn square(&self, result: &mut [Complex<V>; G]) {
        unrolled!(to < G, {
            let mut sum = Complex::zero();
            unrolled!(from < G, {
                if from < (to + G - from) % G {
                    sum = self.plain[from].mul_add(self.entry(from, to), sum);
                }
            });
            sum = sum + sum;
            unrolled!(from < G, {
                if from == (to + G - from) % G {
                    sum = self.plain[from].mul_add(self.entry(from, to), sum);
                }
            });
            result[to] = sum;
        });
    }

    /// Takes three real products for each complex one: with k = (a + b) c,
    /// (a + i b)(c + i d) = k - b (c + d) + i (k + a (d - c)).
    #[inline(always)]
    fn multiply(&self, other: &mut [Complex<V>; G]) {
        let x = *other;
        let mut shared = [V::splat(0.0); G];
        unrolled!(from < G, {
            unrolled!(to < G, {
                let entry = self.entry(from, to);
                shared[to] = (entry.re + entry.im).mul_add(x[from].re, shared[to]);
            });
        });
        let (mut re, mut im) = (shared, shared);
        unrolled!(from < G, {
            let sum = x[from].re + x[from].im;
            unrolled!(to < G, {
                re[to] = self.entry(from, to).im.neg_mul_add(sum, re[to]);
            });
        });
        unrolled!(to < G, {
            other[to].re = re[to];
        });
        unrolled!(from < G, {
            let difference = x[from].im - x[from].re;
            unrolled!(to < G, {
                im[to] = self.entry(from, to).re.mul_add(difference, im[to]);
            });
        });
        unrolled!(to < G, {
            other[to].im = im[to];
        });
    }
}

/// Does the products that `job` asks for on consecutive leaves.
pub(super) fn multiply_leaves<V: Vector>(
    job: Job,
    first: &mut [Complex<V>],
    second: &mut [Complex<V>],
    plan: &Plan<V>,
    nodes: Range<usize>,
) {
    for_grouping!(plan.shape.grouping, multiply_rows::<V>(job, first, second, plan, nodes));
}

#[inline(never)]
fn multiply_rows<V: Vector, const G: usize>(
    job: Job,
    first: &mut [Complex<V>],
    second: &mut [Complex<V>],
    plan: &Plan<V>,
    nodes: Range<usize>,
) {
    let (first, second) = (first.as_chunks_mut::<G>().0, second.as_chunks_mut::<G>().0);
    // The products leave the memory system idle, so this is the time to fetch the next block.
    let (wanted, distance) = (plan.shape.outgrows_cache, plan.shape.block_stride());
    let fetch_next_block = |row: &[Complex<V>; G]| {
        if wanted {
            prefetch(&row[0], distance, G);
        }
    };
    match job {
        Job::Square => for_each_row(
            first,
            plan,
            nodes,
            #[inline(always)]
            |_, row, multiplier| {
                fetch_next_block(row);
                multiplier.square(row);
            },
        ),
        Job::Lead => for_each_row(
            first,
            plan,
            nodes,
            #[inline(always)]
            |index, row, multiplier| {
                fetch_next_block(row);
                second[index] = multiplier.plain;
                multiplier.square(row);
            },
        ),
        Job::Pair => for_each_row(
            first,
            plan,
            nodes,
            #[inline(always)]
            |index, row, multiplier| {
                fetch_next_block(row);
                multiplier.square(row);
                fetch_next_block(&second[index]);
                multiplier.multiply(&mut second[index]);
            },
        ),
        Job::Product | Job::Follow => for_each_row(
            first,
            plan,
            nodes,
            #[inline(always)]
            |index, row, multiplier| {
                // For a follower, the next leaf is still in the other core's cache.
                prefetch(&row[0], V::LANES * G, G);
                fetch_next_block(&second[index]);
                multiplier.multiply(&mut second[index]);
            },
        ),
    }
}

#[inline(always)]
fn for_each_row<V: Vector, const G: usize>(
    rows: &mut [[Complex<V>; G]],
    plan: &Plan<V>,
    nodes: Range<usize>,
    mut action: impl FnMut(usize, &mut [Complex<V>; G], &Multiplier<V, G>),
) {
    V::compiled(
        #[inline(always)]
        || {
            let per_group = V::splat(const { power_of_two(-(group_bits(G) as i32)) });
            for (place, node) in nodes.enumerate() {
                let Complex { re, im } = plan.lane_twiddles(node)[0];
                let first_wrap = Complex { re: re * per_group, im: im * per_group };
                for k in 0..V::LANES {
                    let (re, im) = EIGHTH_ROOTS[k * (8 / V::LANES)];
                    let wrap = first_wrap * Complex::splat(Complex { re, im });
                    let index = place * V::LANES + k;
                    let multiplier = Multiplier::new(rows[index], wrap);
                    action(index, &mut rows[index], &multiplier);
                }
            }
        },
    );
}
