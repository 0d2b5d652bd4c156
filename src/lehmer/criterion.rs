//! The primality criterion of Theorem 8.4.7.

use std::cell::OnceCell;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::factoring::{Effort, factor, remove, require_primes};
use super::size::brief;
use super::{Lehmer, LehmerError, Symbols, gcd};

/// A search tries every coprime pair with 0 < R <= this and |Q| <= this.
const SEARCH_BOUND: i32 = 40;
/// No composite of up to this many bits passes the Baillie-PSW test.
const BAILLIE_PSW_EXACT_BITS: u64 = 64;

/// What the criterion says of a number N.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// N is prime, and every factor used is a proved prime.
    Prime,
    /// N is prime provided that these factors are. Each is above 2^64 and passed the Baillie-PSW
    /// test, which is no proof.
    PrimeAssuming(Vec<BigUint>),
    /// N is composite.
    Composite(Witness),
    /// This (R, Q) and these factors do not decide N.
    Inconclusive(Obstacle),
}

/// The proof that N is composite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// A proper divisor, shared with 2QRD.
    Divisor(BigUint),
    /// N does not divide Ū at N - σε, as a prime would by Property 8.4.3.
    Apparition,
    /// N does not divide the term at (N - σε)/2 that a prime would by Theorem 8.4.1.
    HalfIndex,
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// N divides 2, Q, R or D.
    DividesParameter,
    /// The factors given are those of N + σε, and the criterion needs those of N - σε.
    OtherNeighbour,
    /// N divides Ū at (N - σε)/q for this prime q.
    SmallRank(BigUint),
    /// No factors were given, and this part of N - σε was not factored.
    Unfactored(BigUint),
}

/// Those of the probable `primes` that are too large for Baillie-PSW to settle, and that a light
/// use of the criterion does not prove. The recursion ends, since each level halves the numbers.
pub(super) fn unproved<'a>(
    primes: impl IntoIterator<Item = &'a BigUint>,
) -> Result<Vec<BigUint>, LehmerError> {
    let mut assumed = Vec::new();
    for p in primes.into_iter().filter(|p| p.bits() > BAILLIE_PSW_EXACT_BITS) {
        match Lehmer::default().search_pairs(&Candidate::unaided(p, Effort::Light))?.1 {
            Verdict::Prime => {}
            Verdict::Composite(_) => return Err(LehmerError::FactorNotPrime(p.clone())),
            _ => assumed.push(p.clone()),
        }
    }
    Ok(assumed)
}

/// N with the primes of N - 1 and N + 1, each given, or else sought when first needed.
struct Candidate<'a> {
    n: &'a BigUint,
    effort: Effort,
    below: OnceCell<Result<Vec<BigUint>, Obstacle>>,
    above: OnceCell<Result<Vec<BigUint>, Obstacle>>,
}

/// Says what is wrong unless `primes`, which are distinct, are exactly those of `number`.
fn account_for(mut number: BigUint, primes: &[BigUint]) -> Result<(), String> {
    if let Some(stranger) = primes.iter().find(|p| remove(&mut number, p) == 0) {
        return Err(format!("{} does not divide it", brief(stranger)));
    }
    if number.is_one() { Ok(()) } else { Err(format!("they leave {}", brief(&number))) }
}

impl<'a> Candidate<'a> {
    fn unaided(n: &'a BigUint, effort: Effort) -> Self {
        Self { n, effort, below: OnceCell::new(), above: OnceCell::new() }
    }

    fn new(n: &'a BigUint, factors: &[BigUint]) -> Result<Self, LehmerError> {
        if n.bits() < 2 {
            return Err(LehmerError::OutOfDomain("the criterion is for numbers from 2 on"));
        }
        if factors.is_empty() {
            return Ok(Self::unaided(n, Effort::Full));
        }
        let mut primes = factors.to_vec();
        primes.sort();
        primes.dedup();
        require_primes(&primes)?;
        match (account_for(n - 1u8, &primes), account_for(n + 1u8, &primes)) {
            (Err(below), Err(above)) => Err(LehmerError::WrongFactors { below, above }),
            (below, above) => {
                let given = |fits: Result<(), String>| {
                    OnceCell::from(fits.map(|()| primes.clone()).or(Err(Obstacle::OtherNeighbour)))
                };
                Ok(Self { n, effort: Effort::Full, below: given(below), above: given(above) })
            }
        }
    }

    /// The primes of N - σε, where σε is not 0.
    fn primes(&self, symbols: Symbols) -> &Result<Vec<BigUint>, Obstacle> {
        let neighbour = symbols.apparition(self.n);
        let side = if neighbour < *self.n { &self.below } else { &self.above };
        side.get_or_init(|| match factor(&neighbour, &[], self.effort) {
            Ok(factors) => Ok(factors.into_keys().collect()),
            Err(LehmerError::Unfactored(part)) => Err(Obstacle::Unfactored(part)),
            Err(_) => Err(Obstacle::Unfactored(neighbour)),
        })
    }
}

impl Lehmer {
    /// Applies Theorem 8.4.7 to `n`, in exact arithmetic.
    ///
    /// `factors` are all the primes of n - 1, or all those of n + 1. Any other list is an error,
    /// except the empty one, which asks for a bounded attempt to find them.
    ///
    /// ```
    /// # use fermatcert::BigUint;
    /// # use fermatcert::lehmer::{Lehmer, Verdict};
    /// let mersenne = (BigUint::from(1u8) << 127) - 1u8;
    /// assert_eq!(Lehmer::new(2, -1)?.criterion(&mersenne, &[2u8.into()])?, Verdict::Prime);
    /// # Ok::<(), fermatcert::lehmer::LehmerError>(())
    /// ```
    pub fn criterion(&self, n: &BigUint, factors: &[BigUint]) -> Result<Verdict, LehmerError> {
        self.judge(&Candidate::new(n, factors)?)
    }

    /// Like `criterion`, but goes on to small pairs (R, Q) until one decides. Returns that pair,
    /// or this one with its obstacle.
    pub(crate) fn search(
        &self,
        n: &BigUint,
        factors: &[BigUint],
    ) -> Result<(Self, Verdict), LehmerError> {
        self.search_pairs(&Candidate::new(n, factors)?)
    }

    fn search_pairs(&self, candidate: &Candidate) -> Result<(Self, Verdict), LehmerError> {
        let first = self.judge(candidate)?;
        if matches!(first, Verdict::Inconclusive(_)) {
            let pairs = (1..=SEARCH_BOUND)
                .flat_map(|q| (1..=SEARCH_BOUND).flat_map(move |r| [(r, q), (r, -q)]));
            for lehmer in pairs.filter_map(|(r, q)| Self::new(r, q).ok()) {
                if lehmer.is_promising(candidate) {
                    match lehmer.judge(candidate)? {
                        Verdict::Inconclusive(_) => {}
                        verdict => return Ok((lehmer, verdict)),
                    }
                }
            }
        }
        Ok((self.clone(), first))
    }

    /// Whether this pair may decide. A zero symbol may reveal a divisor; with σ = τ a prime
    /// divides Ū at half the index.
    fn is_promising(&self, candidate: &Candidate) -> bool {
        self.symbols(candidate.n).is_ok_and(|symbols| {
            symbols.sigma * symbols.epsilon * symbols.tau == 0
                || (symbols.sigma != symbols.tau && candidate.primes(symbols).is_ok())
        })
    }

    fn judge(&self, candidate: &Candidate) -> Result<Verdict, LehmerError> {
        let n = candidate.n;
        let shared =
            [&2.into(), &self.q, &self.r, &self.discriminant()].map(|x| gcd(n, x.magnitude()));
        if let Some(divisor) = shared.iter().find(|d| !d.is_one() && *d != n) {
            return Ok(Verdict::Composite(Witness::Divisor(divisor.clone())));
        }
        if shared.contains(n) {
            return Ok(Verdict::Inconclusive(Obstacle::DividesParameter));
        }

        // Were n prime, these would be Legendre symbols and Theorem 8.4.1 would apply.
        let symbols = self.symbols(n)?;
        let index = symbols.apparition(n);
        let half = self.residues(&(&index >> 1), n)?;
        if !(half.u.magnitude() * half.v.magnitude()).is_multiple_of(n) {
            return Ok(Verdict::Composite(Witness::Apparition));
        }
        if !(if symbols.sigma == symbols.tau { &half.u } else { &half.v }).is_zero() {
            return Ok(Verdict::Composite(Witness::HalfIndex));
        }

        // By 4.2.6, n divides Ū at the index. It must divide Ū at no quotient by a prime.
        if half.u.is_zero() {
            return Ok(Verdict::Inconclusive(Obstacle::SmallRank(2u8.into())));
        }
        let primes = match candidate.primes(symbols) {
            Ok(primes) => primes,
            Err(obstacle) => return Ok(Verdict::Inconclusive(obstacle.clone())),
        };
        for q in primes.iter().filter(|q| q.is_odd()) {
            if self.divides_u(n, &(&index / q))? {
                return Ok(Verdict::Inconclusive(Obstacle::SmallRank(q.clone())));
            }
        }
        let assumed = unproved(primes)?;
        Ok(if assumed.is_empty() { Verdict::Prime } else { Verdict::PrimeAssuming(assumed) })
    }
}
