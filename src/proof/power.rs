//! Products of powers, by Straus's method: sliding windows, and one chain of squarings for all.

use crate::run::{Element, Fault, Group};

/// For 128-bit exponents, a base then costs 7 products for its table and about 26 for its windows.
const WINDOW_BITS: u32 = 4;
/// More bases at once would save few squarings, and their tables take memory.
pub(super) const BASES_AT_ONCE: usize = 8;
/// The most elements that building a proof holds: bases, tables, and partial results.
pub(crate) const WORKING_ELEMENTS: u64 = BASES_AT_ONCE as u64 * (1 + (1 << (WINDOW_BITS - 1))) + 24;

/// The product of base^exponent over `terms`.
pub(super) fn product_of_powers(
    group: &mut Group,
    terms: &[(&Element, u128)],
) -> Result<Element, Fault> {
    let tables: Vec<_> = terms
        .iter()
        .map(|(base, _)| odd_powers(group, base))
        .collect::<Result<_, _>>()?;
    let mut factors = Vec::new();
    for ((_, exponent), table) in terms.iter().zip(&tables) {
        factors.extend(windows(*exponent).map(|(shift, odd)| (shift, &table[odd / 2])));
    }
    factors.sort_by_key(|(shift, _)| *shift);

    let mut product = None;
    while let Some((shift, factor)) = factors.pop() {
        let mut next = group.accumulate(product, factor)?;
        let next_shift = factors.last().map_or(0, |(shift, _)| *shift);
        group.square(&mut next, (shift - next_shift).into())?;
        product = Some(next);
    }
    Ok(product.unwrap_or_else(|| group.identity()))
}

/// base^exponent * factor.
pub(super) fn power_times(
    group: &mut Group,
    base: &Element,
    exponent: u128,
    factor: &Element,
) -> Result<Element, Fault> {
    let power = product_of_powers(group, &[(base, exponent)])?;
    group.multiply(&power, factor)
}

/// base, base^3, ..., up to the largest window.
fn odd_powers(group: &mut Group, base: &Element) -> Result<Vec<Element>, Fault> {
    let mut square = base.clone();
    group.square(&mut square, 1)?;
    let mut table = vec![base.clone()];
    for i in 1..1 << (WINDOW_BITS - 1) {
        table.push(group.multiply(&table[i - 1], &square)?);
    }
    Ok(table)
}

/// Pairs (shift, odd) such that `exponent` is the sum of odd << shift.
fn windows(mut exponent: u128) -> impl Iterator<Item = (u32, usize)> {
    std::iter::from_fn(move || {
        let shift = (exponent != 0).then(|| exponent.trailing_zeros())?;
        let odd = (exponent >> shift) % (1 << WINDOW_BITS);
        exponent -= odd << shift;
        Some((shift, odd as usize))
    })
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::engine::EngineOptions;
    use crate::run::{Plan, Request, Test};

    #[test]
    fn products_of_powers_agree_with_modpow() {
        let request = Request {
            test: Test::Pepin,
            seed: None,
            interval: None,
            no_proof: false,
        };
        let mut group =
            Group::new(&Plan::new(8, &request).unwrap(), &EngineOptions::default()).unwrap();
        let modulus = group.modulus().value().clone();
        let [a, b] = [3u8, 10].map(|base| Element {
            residue: BigUint::from(base),
            companion: None,
        });
        let exponents = [0, 1, 2, 15, 16, 17, 1 << 127, u128::MAX, u128::MAX / 7];
        for i in exponents {
            for j in exponents {
                let power =
                    |x: &Element, exponent: u128| x.residue.modpow(&exponent.into(), &modulus);
                let found = product_of_powers(&mut group, &[(&a, i), (&b, j)]).unwrap();
                assert_eq!(
                    found.residue,
                    power(&a, i) * power(&b, j) % &modulus,
                    "{i} {j}"
                );
            }
        }
    }
}
