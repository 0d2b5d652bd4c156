//! The theorems of proofs/lehmer/Statements.v, checked on the library with seeded random input.

use fermatcert::BigUint;
use fermatcert::lehmer::{BigInt, Lehmer};
use num_integer::{Integer, binomial};
use num_traits::Zero;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::reference;

/// Small pairs often meet the degenerate cases, and primes that divide R or D.
fn parameters() -> impl Strategy<Value = (i64, i64)> {
    prop_oneof![(-12..=12i64, -6..=6i64), (-100_000..100_000i64, -100_000..100_000i64)]
        .prop_filter("coprime", |(r, q)| r.gcd(q) == 1)
}

fn odd_prime() -> impl Strategy<Value = u64> {
    prop_oneof![3..14u64, 3..1_000_000_000u64]
        .prop_map(|from| (from..).find(|p| reference::is_prime(*p)).unwrap())
}

fn exact(lehmer: &Lehmer, index: u32) -> (BigInt, BigInt) {
    let terms = lehmer.terms(&index.into()).unwrap();
    (terms.u, terms.v)
}

fn modular(lehmer: &Lehmer, index: u64, modulus: u64) -> (i64, i64) {
    let terms = lehmer.terms_modulo(&index.into(), &modulus.into()).unwrap();
    (terms.u.try_into().unwrap(), terms.v.try_into().unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(2005),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn terms_follow_the_lucas_recurrence_4_1_3(
        (r, q) in parameters(),
        first in 0..150u32,
        modulus in prop_oneof![1..40u64, 1..u64::MAX, (0..6u32).prop_map(|n| (1 << (1 << n)) + 1)],
    ) {
        let lehmer = Lehmer::new(r, q)?;
        let expected = reference::exact_terms(r, q, first as usize + 6).split_off(first as usize);
        prop_assert_eq!(&exact(&lehmer, first), &expected[0]);

        let range = |modulus| {
            let terms = lehmer.range(first.into()..=(first + 5).into(), modulus).unwrap();
            terms.map(|terms| (terms.u, terms.v)).collect::<Vec<_>>()
        };
        prop_assert_eq!(&range(None), &expected);
        let reduce = |x: &BigInt| x.mod_floor(&modulus.into());
        let reduced: Vec<_> = expected.iter().map(|(u, v)| (reduce(u), reduce(v))).collect();
        let modulus = BigUint::from(modulus);
        prop_assert_eq!(range(Some(&modulus)), reduced);
    }

    #[test]
    fn doubling_and_gcd_4_2_6_4_2_7_4_3_6((r, q) in parameters(), n in 0..200u32) {
        let lehmer = Lehmer::new(r, q)?;
        let ((u, v), doubled) = (exact(&lehmer, n), exact(&lehmer, 2 * n));
        let v_squared = &v * &v * if n % 2 == 0 { 1 } else { r };
        prop_assert_eq!(doubled, (&u * &v, v_squared - BigInt::from(q).pow(n) * 2));
        prop_assert!(BigInt::from(2).is_multiple_of(&u.gcd(&v)));
    }

    #[test]
    fn multiples_4_2_28_4_2_29((r, q) in parameters(), m in 1..14u32, n in 0..14u32) {
        let lehmer = Lehmer::new(r, q)?;
        let ((u, v), (u_mn, v_mn)) = (exact(&lehmer, n), exact(&lehmer, m * n));
        let summand = |j: u32| {
            let roots = if n % 2 == 0 { j } else { m - j };
            binomial(m, j) * lehmer.discriminant().pow(j / 2) * lehmer.r().pow(roots / 2)
                * u.pow(j) * v.pow(m - j)
        };
        prop_assert_eq!(u_mn << (m - 1), (1..=m).step_by(2).map(summand).sum::<BigInt>());
        prop_assert_eq!(v_mn << (m - 1), (0..=m).step_by(2).map(summand).sum::<BigInt>());
    }

    #[test]
    fn terms_near_a_prime_8_4_1_to_8_4_4((r, q) in parameters(), p in odd_prime()) {
        let lehmer = Lehmer::new(r, q)?;
        let symbols = lehmer.symbols(&p.into())?;
        let expected = [r - 4 * q, r, q].map(|a| reference::legendre(a, p));
        prop_assert_eq!([symbols.epsilon, symbols.sigma, symbols.tau], expected);

        let [epsilon, sigma, tau] = expected.map(i64::from);
        let reduce = |x: i64| x.rem_euclid(p as i64);
        prop_assert_eq!(modular(&lehmer, p, p), (reduce(epsilon), reduce(sigma)));
        if tau == 0 {
            return Ok(());
        }
        // Each property holds exactly when the hypothesis that the paper omits does.
        let index = (p as i64 - sigma * epsilon) as u64;
        let (u, v) = modular(&lehmer, index, p);
        prop_assert_eq!(u == 0, sigma != 0);
        prop_assert_eq!(v == reduce(2 * sigma * if index > p { q } else { 1 }), epsilon != 0);
        if index != p {
            let (u, v) = modular(&lehmer, index / 2, p);
            prop_assert_eq!((u == 0, v == 0), (sigma == tau, sigma == -tau));
        }
    }

    #[test]
    fn terms_divide_terms_8_4_3((r, q) in parameters(), k in 0..30u32, j in 0..12u32) {
        let lehmer = Lehmer::new(r, q)?;
        let (divisor, multiple) = (exact(&lehmer, k).0, exact(&lehmer, j * k).0);
        prop_assert!(multiple.is_zero() || multiple.is_multiple_of(&divisor));
    }

    #[test]
    fn ranks_8_4_3_8_4_5_8_4_6(
        (r, q) in parameters(),
        m in prop_oneof![
            1..60i64,
            1..60_000i64,
            (0..7u32, 0..4u32, 0..3u32, 0..3u32)
                .prop_map(|(a, b, c, d)| 4i64.pow(a) * 3i64.pow(b) * 5i64.pow(c) * 7i64.pow(d))
                .prop_filter("quick to step through", |m| *m < 200_000),
        ],
        multiplier in 1..1000u64,
        offset in 0..3u64,
    ) {
        let lehmer = Lehmer::new(r, q)?;
        let rank = lehmer.rank(&(m as u64).into(), &[])?.map(|rank| u64::try_from(rank.value).unwrap());
        prop_assert_eq!(rank, reference::rank(r, q, m));
        prop_assert_eq!(rank.is_some(), m.gcd(&q) == 1);
        if let Some(rank) = rank {
            let index = rank * multiplier + offset;
            prop_assert_eq!(modular(&lehmer, index, m as u64).0 == 0, index % rank == 0);
            if rank.abs_diff(m as u64) == 1 && m.gcd(&(2 * q * r * (r - 4 * q))) == 1 {
                prop_assert!(reference::is_prime(m as u64));
            }
        }
    }

    #[test]
    fn the_twin_pair_exchanges_odd_terms((r, q) in parameters(), n in 0..100u32) {
        for (r, q) in [(7, 1), (r, q)] {
            let (u, v) = exact(&Lehmer::new(r, q)?, n);
            let twin = exact(&Lehmer::new(r - 4 * q, -q)?, n);
            prop_assert_eq!(twin, if n % 2 == 0 { (u, v) } else { (v, u) });
        }
    }
}

#[test]
fn every_kind_of_fermat_arithmetic_agrees_with_plain_division() {
    let index = BigUint::from(3u8).pow(40);
    for n in [6, 13, 14, 15] {
        let fermat = (BigUint::from(1u8) << (1u32 << n)) + 1u8;
        let lehmer = Lehmer::new(-11, 6).unwrap();
        let fast = lehmer.terms_modulo(&index, &fermat).unwrap();
        let plain = lehmer.terms_modulo(&index, &(&fermat * 3u8)).unwrap();
        let fermat = BigInt::from(fermat);
        assert_eq!((fast.u, fast.v), (plain.u % &fermat, plain.v % &fermat), "F{n}");
    }
}
