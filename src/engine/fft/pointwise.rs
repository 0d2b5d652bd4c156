//! The products at the bottom of the transform.
//!
//! After the last split, each lane of a row holds G digits at one value of y. Terms of a product
//! that land beyond digit G - 1 belong to the next group, so they come back multiplied by y / 2^B.

use crate::engine::simd::{Complex, Vector};

/// A row's digits, and the same digits as they count after wrapping round.
pub(super) struct Multiplier<V, const G: usize> {
    plain: [Complex<V>; G],
    wrapped: [Complex<V>; G],
}

impl<V: Vector, const G: usize> Multiplier<V, G> {
    #[inline(always)]
    pub(super) fn new(plain: [Complex<V>; G], wrap: Complex<V>) -> Self {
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
    pub(super) fn square(&self, result: &mut [Complex<V>; G]) {
        unrolled!(to < G, {
            // Starting from zero would tie up a register.
            let mut cross_terms = None;
            unrolled!(from < G, {
                if from < (to + G - from) % G {
                    let (a, b) = (self.plain[from], self.entry(from, to));
                    cross_terms = Some(match cross_terms {
                        Some(sum) => a.mul_add(b, sum),
                        None => a * b,
                    });
                }
            });
            let mut sum = match cross_terms {
                Some(sum) => sum + sum,
                None => Complex::zero(),
            };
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
    pub(super) fn multiply(&self, other: &mut [Complex<V>; G]) {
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
