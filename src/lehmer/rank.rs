//! The rank of apparition: the least k > 0 with m | Ū_k.

use num_bigint::BigUint;
use num_traits::{One, Pow, Zero};

use super::criterion::unproved;
use super::factoring::{Effort, Factors, factor, require_primes};
use super::{Lehmer, LehmerError, gcd};

/// Ranks up to here are found by stepping, which needs no factors.
const STEPPED_RANKS: u32 = 1 << 12;
const MAX_BITS: u64 = 1 << 15;

/// A rank of apparition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rank {
    /// The least k > 0 such that the number divides Ū_k.
    pub value: BigUint,
    /// Factors of `value` that are probable primes only. If one were composite, the
    /// rank could be a proper divisor of `value`.
    pub assumed_primes: Vec<BigUint>,
}

impl Lehmer {
    /// The rank of apparition of `m`, or `None` when `m` shares a factor with Q and so has none.
    ///
    /// A large rank needs the factors of `m`, and of p - σε for each prime p of `m`. Most factors
    /// of up to 12 digits are found; others can be given in `known_primes`, which are tested.
    ///
    /// ```
    /// # use fermatcert::lehmer::Lehmer;
    /// let rank = Lehmer::default().rank(&257u32.into(), &[])?;
    /// assert_eq!(rank.map(|rank| rank.value), Some(256u32.into()));
    /// # Ok::<(), fermatcert::lehmer::LehmerError>(())
    /// ```
    pub fn rank(&self, m: &BigUint, known_primes: &[BigUint]) -> Result<Option<Rank>, LehmerError> {
        if m.is_zero() {
            return Err(LehmerError::OutOfDomain("a rank is defined for numbers from 1 on"));
        }
        require_primes(known_primes)?;
        if !gcd(m, self.q.magnitude()).is_one() {
            return Ok(None);
        }
        if m.bits() > MAX_BITS {
            let limit = format!("ranks are computed for numbers of at most {MAX_BITS} bits");
            return Err(LehmerError::TooLarge(limit));
        }
        if let Some(rank) = self.first_zero(m, STEPPED_RANKS)? {
            return Ok(Some(Rank { value: rank.into(), assumed_primes: Vec::new() }));
        }
        let factors = self.multiple_of_rank(m, known_primes)?;
        let mut value = factors.iter().map(|(p, exponent)| Pow::pow(p, *exponent)).product();
        if !self.divides_u(m, &value)? {
            // Only a composite that passed for a prime factor of m leads here.
            return Err(LehmerError::Unfactored(m.clone()));
        }
        let mut kept = Vec::new();
        for (p, exponent) in &factors {
            let spare = self.spare_exponent(m, &value, p, *exponent)?;
            value /= Pow::pow(p, spare);
            kept.extend((spare < *exponent).then_some(p));
        }
        Ok(Some(Rank { value, assumed_primes: unproved(kept)? }))
    }

    /// An index at which m divides Ū, as in the proof of Theorem 8.4.5: an even index that serves
    /// for p serves for p^a once multiplied by p^(a-1).
    fn multiple_of_rank(&self, m: &BigUint, known: &[BigUint]) -> Result<Factors, LehmerError> {
        let mut multiple = Factors::new();
        for (p, exponent) in factor(m, known, Effort::Full)? {
            let mut index = if p == BigUint::from(2u8) {
                // Ū_3 = R - Q or Ū_4 = R - 2Q is even.
                Factors::from([(2u8.into(), 2), (3u8.into(), 1)])
            } else {
                match self.symbols(&p)?.apparition(&p) {
                    same if same == p => Factors::from([(2u8.into(), 1), (same, 1)]),
                    neighbour => factor(&neighbour, known, Effort::Full)?,
                }
            };
            *index.entry(p).or_default() += exponent - 1;
            for (prime, exponent) in index {
                let largest = multiple.entry(prime).or_default();
                *largest = exponent.max(*largest);
            }
        }
        Ok(multiple)
    }

    /// The largest e <= `exponent` with m | Ū at `index` / p^e, by Theorem 8.4.3 and bisection.
    fn spare_exponent(
        &self,
        m: &BigUint,
        index: &BigUint,
        p: &BigUint,
        exponent: u64,
    ) -> Result<u64, LehmerError> {
        let (mut spare, mut too_many) = (0, exponent + 1);
        while spare + 1 < too_many {
            // The answer is usually small, so the trials start there and double.
            let trial = spare.midpoint(too_many).min(2 * spare + 1);
            if self.divides_u(m, &(index / Pow::pow(p, trial)))? {
                spare = trial;
            } else {
                too_many = trial;
            }
        }
        Ok(spare)
    }
}
