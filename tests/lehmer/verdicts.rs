//! Theorem 8.4.7 never calls a composite prime or a prime composite, and decides when it can.

use std::collections::BTreeSet;

use fermatcert::BigUint;
use fermatcert::lehmer::{Lehmer, Obstacle, Verdict, Witness};
use num_integer::Integer;

use crate::reference::{is_prime, prime_factors, rank};
use crate::{json, stdout};

fn primes_of(n: u64) -> Vec<BigUint> {
    prime_factors(n).into_iter().map(BigUint::from).collect()
}

#[test]
fn every_small_number_gets_the_verdict_that_its_rank_dictates() {
    let mut kinds = BTreeSet::new();
    for (r, q) in
        [(7, 1), (3, -1), (1, -1), (2, -1), (5, 2), (-3, 5), (1, 1), (4, 1), (0, 1), (1, 0)]
    {
        let lehmer = Lehmer::new(r, q).unwrap();
        for n in 3..2000u64 {
            let unit = (n as i64).gcd(&(2 * q * r * (r - 4 * q))) == 1;
            let rank = rank(r, q, n as i64).filter(|_| unit);
            for neighbour in [n - 1, n + 1] {
                let verdict = lehmer.criterion(&n.into(), &primes_of(neighbour)).unwrap();
                let case = format!("({r}, {q}), N = {n}, factors of {neighbour}: {verdict:?}");
                // The factor 2 alone is right for both neighbours of 3.
                let full_rank = rank == Some(neighbour) || (n == 3 && rank == Some(4));
                assert_eq!(verdict == Verdict::Prime, full_rank, "{case}");
                match &verdict {
                    Verdict::Prime => assert!(is_prime(n), "{case}"),
                    Verdict::Composite(_) => assert!(!is_prime(n), "{case}"),
                    _ => assert!(matches!(verdict, Verdict::Inconclusive(_)), "{case}"),
                }
                kinds.insert(format!("{verdict:?}").replace(char::is_numeric, ""));
            }
        }
    }
    assert_eq!(kinds.len(), 7, "a kind of verdict was never reached: {kinds:?}");
}

#[test]
fn pseudoprimes_are_not_called_prime() {
    let fibonacci = Lehmer::new(1, -1).unwrap();
    // 323 = 17 * 19 divides the Fibonacci number at 324, and 5777 = 53 * 109 the Lucas number at 2889.
    let verdict = |n: u64| fibonacci.criterion(&n.into(), &primes_of(n + 1)).unwrap();
    assert_eq!(verdict(323), Verdict::Composite(Witness::HalfIndex));
    assert_eq!(verdict(5777), Verdict::Inconclusive(Obstacle::SmallRank(2u8.into())));
    assert_eq!(json("criterion 5777 -R 1 -Q -1 --search")[0]["verdict"], "composite");
}

#[test]
fn fermat_numbers_are_all_decided() {
    for n in 1..=11 {
        let row = &json(&format!("criterion F{n} --factor 2"))[0];
        assert_eq!(row["verdict"], if n <= 4 { "prime" } else { "composite" }, "F{n}");
        assert_eq!(row["proved"], true);
    }
}

#[test]
fn mersenne_numbers_are_decided_from_above() {
    let lehmer = Lehmer::new(2, -1).unwrap();
    let prime = |p: &u32| {
        let mersenne = (BigUint::from(1u8) << p) - 1u8;
        lehmer.criterion(&mersenne, &[2u8.into()]).unwrap() == Verdict::Prime
    };
    assert!((3..=130).filter(prime).eq([3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127]));
}

#[test]
fn a_search_decides_from_either_side_or_from_no_factors() {
    for n in (3..30).chain(1_000_000_000..1_000_000_022) {
        let list =
            |m| prime_factors(m).iter().map(|p| format!(" --factor {p}")).collect::<String>();
        for factors in [String::new(), list(n - 1), list(n + 1)] {
            let row = &json(&format!("criterion {n} --search {factors}"))[0];
            assert_eq!(row["verdict"], if is_prime(n) { "prime" } else { "composite" }, "{row}");
        }
    }
}

/// A prime whose two neighbours resist a light attempt at factoring.
const HARD_PRIME: &str = "(18*(2^89-1)*(2^107-1)+1)";

fn hard_prime() -> String {
    let mersenne = |p: u32| (BigUint::from(1u8) << p) - 1u8;
    (mersenne(89) * mersenne(107) * 18u8 + 1u8).to_string()
}

#[test]
fn a_verdict_that_rests_on_a_probable_prime_says_so() {
    let line = format!("criterion 264*{HARD_PRIME}+1 --factor 2,3,11,{HARD_PRIME} --search");
    let row = &json(&line)[0];
    assert_eq!(row["verdict"], "probable prime");
    assert_eq!(row["proved"], false);
    assert_eq!(row["assumed_primes"], serde_json::json!([hard_prime()]));
    assert!(stdout(&line).contains("probable prime (conditional, not proved)"));
}

#[test]
fn a_rank_that_rests_on_a_probable_prime_says_so() {
    // A prime that divides D is its own rank.
    let line = format!("rank {HARD_PRIME} -R {HARD_PRIME}+4");
    let row = &json(&line)[0];
    assert_eq!(row["rank"], hard_prime());
    assert_eq!(row["assumed_primes"], serde_json::json!([hard_prime()]));
    assert!(stdout(&line).contains("assumed_primes"));
}

#[test]
fn a_large_factor_is_proved_when_the_criterion_can_prove_it() {
    let row = &json("criterion 114*(2^127-1)+1 --factor 2,3,19,2^127-1 --search")[0];
    assert_eq!((&row["verdict"], &row["proved"]), (&"prime".into(), &true.into()));
}

#[test]
fn factors_that_are_not_found_leave_a_prime_undecided() {
    let row = &json("criterion 6006*(2^521-1)*(2^607-1)+1")[0];
    assert_eq!(row["verdict"], "inconclusive");
    assert!(row["reason"].as_str().unwrap().contains("not factored"), "{row}");
}
