//! Division, gcd and length in decimal, all in less than quadratic time.

use num_bigint::BigUint;

#[cfg(not(feature = "malachite"))]
pub(super) use portable::{div_rem, gcd};
#[cfg(feature = "malachite")]
pub(super) use with_malachite::{div_rem, gcd};

/// The number of decimal digits of a positive number.
pub(crate) fn decimal_digits(number: &BigUint) -> u64 {
    let shift = number.bits().saturating_sub(64);
    let top = (number >> shift).iter_u64_digits().next().unwrap_or(0);
    let logarithm = (top as f64).log10() + shift as f64 * std::f64::consts::LOG10_2;
    // Rounding errors stay below 1e-5 up to 2^36 bits.
    if (logarithm - logarithm.round()).abs() > 1e-4 {
        return logarithm as u64 + 1;
    }
    let nearest = logarithm.round() as u64;
    nearest + u64::from(*number >= num_traits::Pow::pow(BigUint::from(10u8), nearest))
}

#[cfg(feature = "malachite")]
mod with_malachite {
    use malachite_base::num::arithmetic::traits::{DivRem, Gcd};
    use malachite_nz::natural::Natural;
    use num_bigint::BigUint;

    fn natural(value: &BigUint) -> Natural {
        Natural::from_owned_limbs_asc(value.to_u64_digits())
    }

    fn big(value: Natural) -> BigUint {
        let limbs = value.into_limbs_asc().into_iter();
        BigUint::new(limbs.flat_map(|limb| [limb as u32, (limb >> 32) as u32]).collect())
    }

    pub(crate) fn div_rem(dividend: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
        let (quotient, remainder) = natural(dividend).div_rem(natural(divisor));
        (big(quotient), big(remainder))
    }

    pub(crate) fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
        big(natural(a).gcd(natural(b)))
    }
}

/// num-bigint divides recursively and multiplies by Toom-3, but its gcd is quadratic. This is the
/// half-gcd: the steps that shorten the leading bits of a pair also shorten the pair.
#[cfg(any(test, not(feature = "malachite")))]
mod portable {
    use num_bigint::{BigInt, BigUint};
    use num_integer::Integer;
    use num_traits::Signed;

    /// Leading parts shorter than this are not worth a recursion.
    const SHORTEST_PART: u64 = 128;

    /// A number of the pair, then its coefficients in the pair that the reduction began with.
    /// Rows change only by invertible steps, so the gcd is kept however rough the estimates are.
    type Row = Vec<BigInt>;

    pub(crate) fn div_rem(dividend: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
        dividend.div_rem(divisor)
    }

    pub(crate) fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
        let [larger, _] = reduce([a, b].map(|value| vec![value.clone().into()]), 0);
        larger[0].magnitude().clone()
    }

    /// Shortens a pair until its smaller number has at most `target` bits.
    fn reduce(rows: [Row; 2], target: u64) -> [Row; 2] {
        let mut rows = ordered(rows);
        let longest_part = rows[0][0].bits() / 2;
        while rows[1][0].bits() > target {
            let part = (2 * (rows[0][0].bits() - target)).min(longest_part).min(rows[0][0].bits());
            if part >= SHORTEST_PART {
                rows = apply_steps_of_leading_bits(rows, part);
            }
            if rows[1][0].bits() > target {
                let [larger, smaller] = rows;
                let quotient = &larger[0] / &smaller[0];
                let rest =
                    larger.into_iter().zip(&smaller).map(|(x, y)| x - &quotient * y).collect();
                rows = [smaller, rest];
            }
        }
        rows
    }

    fn apply_steps_of_leading_bits(rows: [Row; 2], part: u64) -> [Row; 2] {
        let shift = rows[0][0].bits() - part;
        let leading = |i: usize| vec![&rows[i][0] >> shift, (1 - i).into(), i.into()];
        let steps = reduce([leading(0), leading(1)], part / 2 + 1);
        let next = ordered(steps.map(|step| {
            rows[0].iter().zip(&rows[1]).map(|(x, y)| &step[1] * x + &step[2] * y).collect()
        }));
        if next[0][0] <= rows[0][0] { next } else { rows }
    }

    /// Makes both numbers non-negative, with the larger first.
    fn ordered(rows: [Row; 2]) -> [Row; 2] {
        let [a, b] = rows.map(|row| match row[0].is_negative() {
            true => row.into_iter().map(|entry| -entry).collect(),
            false => row,
        });
        if a[0] >= b[0] { [a, b] } else { [b, a] }
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;

    #[test]
    fn both_back_ends_agree_with_the_binary_gcd() {
        let number = |base: u8, power| BigUint::from(base).pow(power) + 12_345u32;
        let mut numbers = vec![0u8.into(), 1u8.into(), (BigUint::from(1u8) << 4096) + 1u8];
        for power in [1, 70, 300, 2000, 6000] {
            numbers.extend([number(3, power), number(7, power), number(3, power) + 2u8]);
        }
        for common in [number(5, 0), number(5, 900)] {
            for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
                let (a, b) = (a * &common, b * &common);
                let expected = a.gcd(&b);
                assert_eq!(portable::gcd(&a, &b), expected);
                assert_eq!(gcd(&a, &b), expected);
                assert_eq!(div_rem(&a, &(&b + 1u8)), portable::div_rem(&a, &(&b + 1u8)));
            }
        }
    }

    #[test]
    fn digits_are_counted_exactly_next_to_a_power_of_ten() {
        for exponent in [1, 2, 19, 20, 21, 308, 5000] {
            let power = BigUint::from(10u8).pow(exponent);
            for number in [&power - 1u8, &power + 1u8, &power * 7u8, &power / 10u8, power] {
                assert_eq!(decimal_digits(&number), number.to_string().len() as u64);
            }
        }
    }
}
