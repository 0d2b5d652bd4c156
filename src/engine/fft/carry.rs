//! Rounding a product's digits to integers, carrying between them, and watching the round-off.
//!
//! A double between 2^52 u and 2^53 u can only hold multiples of u. So adding a *bias* in that range
//! rounds to a digit's place value u, and moving to the next digit's bias splits off the carry.
//!
//! A measured round-off means something only while the unrounded value still has fraction bits, so
//! values must also stay below 2^49 u. The bias is (3 2^51 + 2^49) u, which makes a sum's top 14 bits
//! equal to the bias's exactly when it is in range. Infinities and NaNs fail that test too.

use super::shape::{Grouping, Shape, group_bits, position, power_of_two};
use crate::engine::simd::{Complex, Grid, MAX_LANES, Vector, prefetch};

/// A digit this far from an integer is not trusted. To be rounded wrongly and unnoticed, one would
/// have to be off by 0.625 while every other stayed below 0.375.
pub(in crate::engine) const ROUND_OFF_LIMIT: f64 = 0.375;

const MAGNITUDE_BITS: i32 = 49;
const UNIT_BIAS: f64 = 3.0 * power_of_two(51) + power_of_two(MAGNITUDE_BITS);

/// The bias of each digit, and the difference to the next one.
fn biases(grouping: Grouping) -> &'static [(f64, f64); MAX_LANES] {
    const fn table(digits: usize) -> [(f64, f64); MAX_LANES] {
        let mut table = [(0.0, 0.0); MAX_LANES];
        let mut digit = 0;
        while digit < digits {
            let bias = UNIT_BIAS * power_of_two(position(digits, digit) as i32);
            table[digit] =
                (bias, UNIT_BIAS * power_of_two(position(digits, digit + 1) as i32) - bias);
            digit += 1;
        }
        table
    }
    match grouping {
        Grouping::Three => const { &table(3) },
        Grouping::Four => const { &table(4) },
        Grouping::Seven => const { &table(7) },
    }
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
}

/// The constants and the evidence for one digit of a group.
struct Place<V> {
    scale: V,
    bias: V,
    rebias: V,
    worst: V,
    strayed: V,
}

impl<V: Vector> Place<V> {
    /// Rounds `value * scale`, adds the biased carry, and leaves the balanced digit in `value`.
    #[inline(always)]
    fn carry(&mut self, value: &mut V, carry: &mut V) {
        let sum = value.mul_add(self.scale, *carry);
        self.worst = self.worst.max_magnitude(value.neg_mul_add(self.scale, sum - *carry));
        self.strayed = self.strayed.mark_differences(sum, self.bias);
        *carry = sum + self.rebias;
        *value = sum - (*carry - self.rebias);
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
fn absorb_in_row<V: Vector>(
    row: &mut [Complex<V>],
    outgoing: Complex<V>,
    previous: Complex<V>,
    second_bias: f64,
) {
    let incoming = outgoing.re.shift_in(previous.re);
    (row[0].re, row[1].re) = absorb(row[0].re, row[1].re, incoming, second_bias);
    let incoming = outgoing.im.shift_in(previous.im);
    (row[0].im, row[1].im) = absorb(row[0].im, row[1].im, incoming, second_bias);
}

/// Gives a row the carry in the last lane of `previous`, which was not known when it was carried.
pub(super) fn absorb_late<V: Vector>(shape: &Shape, row: &mut [Complex<V>], previous: Complex<V>) {
    let second_bias = biases(shape.grouping)[1].0;
    V::compiled(
        #[inline(always)]
        || absorb_in_row(row, Complex::zero(), previous, second_bias),
    );
}

/// Carries along each line of `strip`, which is an even number of rows wide. `carries` holds, for
/// each line, the carries out of the row before, and receives those out of the last row.
#[inline(never)]
pub(super) fn carry_strip<V: Vector>(
    shape: &Shape,
    strip: &mut Grid<Complex<V>>,
    carries: &mut [Complex<V>],
    watch: &mut Watch<V>,
) {
    let scale = power_of_two(-(shape.gain().trailing_zeros() as i32));
    let digits = shape.row_len();
    let biases = biases(shape.grouping);
    let per_group = power_of_two(-(group_bits(digits) as i32));
    V::compiled(
        #[inline(always)]
        || {
            let (width, mut strayed) = (strip.width(), watch.strayed);
            for (line, stored) in carries.iter_mut().enumerate() {
                let mut previous = *stored;
                let mut rest = strip.line(line);
                // A carry is a chain of dependent operations. Two rows make four chains, which
                // keep the CPU busy.
                while let Some((rows, after)) = rest.split_at_mut_checked(2 * digits) {
                    let (low, high) = rows.split_at_mut(digits);
                    let mut chains = [V::splat(UNIT_BIAS); 4];
                    for j in 0..digits {
                        if shape.outgrows_cache {
                            prefetch(&low[j], width + j, 2);
                        }
                        let mut place = Place {
                            scale: V::splat(scale),
                            bias: V::splat(biases[j].0),
                            rebias: V::splat(biases[j].1),
                            worst: watch.worst[j],
                            strayed,
                        };
                        place.carry(&mut low[j].re, &mut chains[0]);
                        place.carry(&mut low[j].im, &mut chains[1]);
                        place.carry(&mut high[j].re, &mut chains[2]);
                        place.carry(&mut high[j].im, &mut chains[3]);
                        (watch.worst[j], strayed) = (place.worst, place.strayed);
                    }
                    unrolled!(k < 4, {
                        chains[k] = chains[k].mul_sub(V::splat(per_group), V::splat(UNIT_BIAS));
                    });
                    let middle = Complex { re: chains[0], im: chains[1] };
                    absorb_in_row(low, middle, previous, biases[1].0);
                    previous = Complex { re: chains[2], im: chains[3] };
                    absorb_in_row(high, previous, middle, biases[1].0);
                    rest = after;
                }
                *stored = previous;
            }
            watch.strayed = strayed;
        },
    );
}
