//! Rounding a product's digits to integers, carrying between them, and watching the round-off.
//!
//! A double between 2^52 u and 2^53 u can only hold multiples of u. So adding a *bias* in that range
//! rounds to a digit's place value u, and moving to the next digit's bias splits off the carry.
//!
//! A measured round-off means something only while the unrounded value still has fraction bits, so
//! values must also stay below 2^49 u. The bias is (3 2^51 + 2^49) u, which makes a sum's top 14 bits
//! equal to the bias's exactly when it is in range. Infinities and NaNs fail that test too.

use super::complex::Complex;
use super::shape::{Grouping, Shape, group_bits, position, power_of_two};
use crate::engine::simd::{Grid, MAX_LANES, Vector, prefetch};

/// A digit this far from an integer is not trusted. To be rounded wrongly and unnoticed, one would
/// have to be off by 0.625 while every other stayed below 0.375.
pub(in crate::engine) const ROUND_OFF_LIMIT: f64 = 0.375;

const MAGNITUDE_BITS: i32 = 49;
const UNIT_BIAS: f64 = 3.0 * power_of_two(51) + power_of_two(MAGNITUDE_BITS);

/// The bias of each digit, then that of the next group's first.
const fn biases(digits: usize) -> [f64; MAX_LANES] {
    let mut biases = [0.0; MAX_LANES];
    let mut digit = 0;
    while digit <= digits {
        let unit = power_of_two(position(digits, digit) as i32);
        biases[digit] = UNIT_BIAS * unit;
        digit += 1;
    }
    biases
}

/// The evidence on which rounding is trusted or not.
#[derive(Clone, Copy)]
pub(super) struct Watch<V> {
    /// For each digit of a group, the greatest round-off, still scaled by the place value.
    worst: [V; MAX_LANES],
    /// The bits in which some sum differed from its bias.
    strayed: V,
}

impl<V: Vector> Watch<V> {
    pub(super) fn new() -> Self {
        Self { worst: [V::splat(0.0); MAX_LANES], strayed: V::splat(0.0) }
    }

    /// The greatest distance from an integer that was seen; 0.5 if a value was too large to tell.
    pub(super) fn round_off(&self, digits: usize) -> f64 {
        if self.strayed.lanes().iter().any(|lane| lane.to_bits() >> (MAGNITUDE_BITS + 1) != 0) {
            return 0.5;
        }
        let unscaled = |digit: usize| {
            let per_unit = power_of_two(-(position(digits, digit) as i32));
            self.worst[digit].lanes().iter().map(move |lane| lane * per_unit)
        };
        (0..digits).flat_map(unscaled).fold(0.0, f64::max)
    }

    /// Rounds `value * scale`, adds the biased carry, and returns the balanced digit.
    #[inline(always)]
    fn digit<const G: usize>(&mut self, digit: usize, value: V, scale: V, carry: &mut V) -> V {
        let biases = const { biases(G) };
        let rebias = V::splat(biases[digit + 1] - biases[digit]);
        let sum = value.mul_add(scale, *carry);
        self.worst[digit] = self.worst[digit].max_magnitude(value.neg_mul_add(scale, sum - *carry));
        self.strayed = self.strayed.mark_differences(sum, V::splat(biases[digit]));
        *carry = sum + rebias;
        sum - (*carry - rebias)
    }
}

/// Adds a carry from the group before to a group's first two digits. It is below 2^34, so the
/// second digit grows by at most 2^18, and in practice by a small fraction of its range.
#[inline(always)]
fn absorb<V: Vector>(first: V, second: V, incoming: V, second_bias: f64) -> (V, V) {
    let sum = first + incoming;
    let excess = (sum + V::splat(second_bias)) - V::splat(second_bias);
    (sum - excess, second + excess)
}

#[inline(always)]
fn absorb_in_row<V: Vector>(row: &mut [Complex<V>], outgoing: Complex<V>, previous: Complex<V>, second_bias: f64) {
    let incoming = outgoing.re.shift_in(previous.re);
    (row[0].re, row[1].re) = absorb(row[0].re, row[1].re, incoming, second_bias);
    let incoming = outgoing.im.shift_in(previous.im);
    (row[0].im, row[1].im) = absorb(row[0].im, row[1].im, incoming, second_bias);
}

/// Gives a row the carry in the last lane of `previous`, which was not known when it was carried.
pub(super) fn absorb_late<V: Vector>(row: &mut [Complex<V>], previous: Complex<V>) {
    let second_bias = UNIT_BIAS * power_of_two(position(row.len(), 1) as i32);
    V::compiled(
        #[inline(always)]
        || absorb_in_row(row, Complex::zero(), previous, second_bias),
    );
}

/// Carries along each line of `strip`. `carries` holds, for each line, the carries out of the row
/// before, and receives those out of the last row.
pub(super) fn carry_strip<V: Vector>(shape: &Shape, strip: &mut Grid<Complex<V>>, carries: &mut [Complex<V>], watch: &mut Watch<V>) {
    let scale = power_of_two(-(shape.gain().trailing_zeros() as i32));
    for_grouping!(shape.grouping, carry_rows::<V>(strip, carries, watch, scale));
}

#[inline(never)]
fn carry_rows<V: Vector, const G: usize>(strip: &mut Grid<Complex<V>>, carries: &mut [Complex<V>], watch: &mut Watch<V>, scale: f64) {
    V::compiled(
        #[inline(always)]
        || {
            let biases = const { biases(G) };
            let per_group = V::splat(const { power_of_two(-(group_bits(G) as i32)) });
            let (scale, mut seen, width) = (V::splat(scale), *watch, strip.width());
            for (line, stored) in carries.iter_mut().enumerate() {
                let mut previous = *stored;
                for row in strip.line(line).as_chunks_mut::<G>().0 {
                    prefetch(&row[0], width, G);
                    let mut digits = *row;
                    let (mut re, mut im) = (V::splat(biases[0]), V::splat(biases[0]));
                    unrolled!(j < G, {
                        digits[j].re = seen.digit::<G>(j, digits[j].re, scale, &mut re);
                        digits[j].im = seen.digit::<G>(j, digits[j].im, scale, &mut im);
                    });
                    let unbias = V::splat(-biases[0]);
                    let outgoing = Complex { re: re.mul_add(per_group, unbias), im: im.mul_add(per_group, unbias) };
                    absorb_in_row(&mut digits, outgoing, previous, biases[1]);
                    unrolled!(j < G, {
                        row[j] = digits[j];
                    });
                    previous = outgoing;
                }
                *stored = previous;
            }
            *watch = seen;
        },
    );
}
