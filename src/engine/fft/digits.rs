//! Conversion between residues and the transform's balanced, scaled digits.

use num_bigint::BigUint;
use num_traits::One;

use super::shape::{Grouping, Shape, group_bits, position, power_of_two};
use crate::engine::simd::{Complex, MAX_LANES, Vector, as_half_words};

/// Writes the digits of `x`, which is in [0, 2^m].
pub(super) fn load<V: Vector>(shape: &Shape, x: &BigUint, data: &mut [Complex<V>]) {
    for_grouping!(shape.grouping, load_rows::<V>(shape, x, data));
}

/// Replaces `x` by the residue that the digits stand for. It is put together in their own memory,
/// which spoils them and saves the space of a residue.
pub(super) fn unload<V: Vector>(shape: &Shape, data: &mut [Complex<V>], x: &mut BigUint) {
    let [low_carry, high_carry] = for_grouping!(shape.grouping, pack_rows::<V>(shape, data));
    let halves_per_group = group_bits(shape.row_len()) / 32;
    let (run, len) = (V::LANES * halves_per_group, 2 * shape.gain() * halves_per_group);
    // Digits take at least three times the space of their bits.
    let (packed, free) = as_half_words(data).split_at_mut(len);
    let (low, high) = free[..len].split_at_mut(len / 2);
    let destinations = low.chunks_exact_mut(run).zip(high.chunks_exact_mut(run));
    for (row, (low, high)) in packed.chunks_exact(2 * run).zip(destinations) {
        low.copy_from_slice(&row[..run]);
        high.copy_from_slice(&row[run..]);
    }
    let carry = high_carry + add_carry(high, low_carry);
    x.assign_from_slice(&free[..len]);
    subtract_carry(x, carry, 32 * len as u64);
}

/// Read as a signed number, a field falls short by 1 in the next field's place when its top bit is
/// set. So each balanced digit is its signed field plus the bit below, and no carry runs along.
fn load_rows<V: Vector, const G: usize>(shape: &Shape, x: &BigUint, data: &mut [Complex<V>]) {
    V::compiled(
        #[inline(always)]
        || {
            let mut words = x.iter_u64_digits();
            let mut last_word = 0;
            for imaginary in [false, true] {
                for block in data.chunks_exact_mut(shape.block_stride()) {
                    for row in block[..shape.block_len()].as_chunks_mut::<G>().0 {
                        // The word below each lane's group, then the group's own.
                        let mut group = [[0u64; MAX_LANES]; 3];
                        for lane in 0..V::LANES {
                            group[0][lane] = last_word;
                            for word in &mut group[1..=group_bits(G) / 64] {
                                last_word = words.next().unwrap_or(0);
                                word[lane] = last_word;
                            }
                        }
                        unrolled!(digit < G, {
                            let part =
                                if imaginary { &mut row[digit].im } else { &mut row[digit].re };
                            *part = balanced_digits::<V, G>(&group, digit);
                        });
                    }
                }
            }
            // The last field's shortfall and bit m are both worth 2^m = -1.
            data[0].re.lanes_mut()[0] -= ((last_word >> 63) + words.next().unwrap_or(0)) as f64;
        },
    );
}

#[inline(always)]
fn balanced_digits<V: Vector, const G: usize>(group: &[[u64; MAX_LANES]; 3], digit: usize) -> V {
    let (start, end) = (position(G, digit), position(G, digit + 1));
    // The group's own bits start at 64.
    let bit_below = 64 + start - 1;
    let (word, shift) = (bit_below / 64, bit_below % 64);
    let mut digits = V::splat(0.0);
    for (lane, value) in digits.lanes_mut().iter_mut().enumerate() {
        let above = if word < 2 { group[word + 1][lane] << 1 << (63 - shift) } else { 0 };
        let bits = (group[word][lane] >> shift | above) as i32;
        let spare = 31 - (end - start);
        *value = f64::from((bits << spare >> (spare + 1)) + (bits & 1));
    }
    digits * V::splat(power_of_two(start as i32))
}

/// Packs the bits of each row's real part, then those of its imaginary part, from the start of `data`.
/// Returns the carries out of the two halves of the residue.
fn pack_rows<V: Vector, const G: usize>(shape: &Shape, data: &mut [Complex<V>]) -> [i64; 2] {
    V::compiled(
        #[inline(always)]
        || {
            let halves_per_group = group_bits(G) / 32;
            let run = V::LANES * halves_per_group;
            let (mut carries, mut written) = ([0; 2], 0);
            for block in 0..shape.blocks {
                for place in 0..shape.rows_per_block {
                    let row = &data[block * shape.block_stride() + place * G..][..G];
                    let parts =
                        [sum_by_half_word::<V, G>(row, false), sum_by_half_word::<V, G>(row, true)];
                    for (sums, carry) in parts.iter().zip(&mut carries) {
                        let out = &mut as_half_words(data)[written..written + run];
                        for (lane, group) in out.chunks_exact_mut(halves_per_group).enumerate() {
                            for (half, sum) in group.iter_mut().zip(sums) {
                                *carry += sum[lane];
                                *half = *carry as u32;
                                *carry >>= 32;
                            }
                        }
                        written += run;
                    }
                }
            }
            carries
        },
    )
}

/// Adds `carry` to a little-endian number, and returns what leaves its top.
fn add_carry(halves: &mut [u32], mut carry: i64) -> i64 {
    for half in halves {
        if carry == 0 {
            break;
        }
        carry += i64::from(*half);
        *half = carry as u32;
        carry >>= 32;
    }
    carry
}

/// For each 32 bits of each lane's group, the sum of the digits that start there.
#[inline(always)]
fn sum_by_half_word<V: Vector, const G: usize>(
    row: &[Complex<V>],
    imaginary: bool,
) -> [[i64; MAX_LANES]; 4] {
    let mut sums = [[0; MAX_LANES]; 4];
    unrolled!(digit < G, {
        let start = position(G, digit);
        // The bias leaves the integer in the low bits of the double.
        let bias = 3.0 * power_of_two(51 + start as i32);
        let biased = V::splat(bias) + if imaginary { row[digit].im } else { row[digit].re };
        for (sum, value) in sums[start / 32].iter_mut().zip(biased.lanes()) {
            *sum += (value.to_bits().wrapping_sub(bias.to_bits()) as i64) << (start % 32);
        }
    });
    sums
}

/// Reduces x + carry 2^m, for x below 2^m.
fn subtract_carry(x: &mut BigUint, carry: i64, m: u64) {
    let modulus = || (BigUint::one() << m) + 1u8;
    let size = BigUint::from(carry.unsigned_abs());
    if carry > 0 {
        if *x < size {
            *x += modulus();
        }
        *x -= size;
    } else {
        *x += size;
        if x.bits() > m && x.trailing_zeros() != Some(m) {
            *x -= modulus();
        }
    }
}
