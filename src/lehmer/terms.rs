//! Terms at one index in logarithmic time, and at consecutive indices.

use std::ops::RangeInclusive;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::ring::Ring;
use super::{Lehmer, LehmerError};

/// Both sequences at one index. Modulo a number, each is the least non-negative residue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// The index k.
    pub index: BigUint,
    /// Ū_k: U_k for odd k, U_k/√R for even k.
    pub u: BigInt,
    /// V̄_k: V_k for even k, V_k/√R for odd k.
    pub v: BigInt,
}

/// Ū at k and k + 1. No formula on this pair divides, so even moduli need no special case.
struct Cursor<'a> {
    lehmer: &'a Lehmer,
    ring: Ring,
    odd: bool,
    u: BigInt,
    next: BigInt,
}

impl<'a> Cursor<'a> {
    fn at(lehmer: &'a Lehmer, ring: Ring, index: &BigUint) -> Result<Self, LehmerError> {
        let next = ring.reduce(BigInt::one());
        let mut cursor = Self { lehmer, ring, odd: false, u: BigInt::zero(), next };
        for bit in (0..index.bits()).rev() {
            cursor.double()?;
            if index.bit(bit) {
                cursor.step();
            }
        }
        Ok(cursor)
    }

    fn times_r_if(&self, condition: bool, x: &BigInt) -> BigInt {
        if condition { x * &self.lehmer.r } else { x.clone() }
    }

    /// `V_from_U` in proofs/lehmer/Identities.v.
    fn v(&self) -> BigInt {
        self.ring.reduce(&self.next * 2 - self.times_r_if(!self.odd, &self.u))
    }

    /// From k to k + 1, by 4.1.3.
    fn step(&mut self) {
        let after = self.times_r_if(self.odd, &self.next) - &self.lehmer.q * &self.u;
        self.u = std::mem::replace(&mut self.next, self.ring.reduce(after));
        self.odd = !self.odd;
    }

    /// From k to 2k, by `U_double` and by `U_add_succ` with m = n = k.
    fn double(&mut self) -> Result<(), LehmerError> {
        let v = self.v();
        let u_squared = self.ring.multiply(&self.u, &self.u)?;
        let next_squared = self.ring.multiply(&self.next, &self.next)?;
        self.u = self.ring.multiply(&self.u, &v)?;
        self.next = self.ring.reduce(
            self.times_r_if(self.odd, &next_squared)
                - &self.lehmer.q * self.times_r_if(!self.odd, &u_squared),
        );
        self.odd = false;
        Ok(())
    }

    fn terms(&self, index: BigUint) -> Terms {
        Terms { index, u: self.u.clone(), v: self.v() }
    }
}

impl Lehmer {
    /// The exact terms at `index`. Terms of more than two million digits are refused at once.
    pub fn terms(&self, index: &BigUint) -> Result<Terms, LehmerError> {
        self.modest_digits(index, index, None)?;
        Ok(Cursor::at(self, Ring::exact(None)?, index)?.terms(index.clone()))
    }

    /// The terms at `index` modulo any positive number, in three products for each bit of `index`.
    pub fn terms_modulo(&self, index: &BigUint, modulus: &BigUint) -> Result<Terms, LehmerError> {
        Ok(Cursor::at(self, Ring::fast(Some(modulus))?, index)?.terms(index.clone()))
    }

    /// The terms at consecutive indices, exactly or modulo a number. A range whose terms have more
    /// than 10^9 digits in all is refused at once.
    ///
    /// ```
    /// # use fermatcert::lehmer::Lehmer;
    /// let fibonacci = Lehmer::new(1, -1)?;
    /// let u: Vec<_> = fibonacci.range(5u8.into()..=7u8.into(), None)?.map(|t| t.u).collect();
    /// assert_eq!(u, [5.into(), 8.into(), 13.into()]);
    /// # Ok::<(), fermatcert::lehmer::LehmerError>(())
    /// ```
    pub fn range(
        &self,
        indices: RangeInclusive<BigUint>,
        modulus: Option<&BigUint>,
    ) -> Result<impl Iterator<Item = Terms> + use<'_>, LehmerError> {
        let (mut index, last) = indices.into_inner();
        self.modest_digits(&index, &last, modulus)?;
        let mut cursor = Cursor::at(self, Ring::fast(modulus)?, &index)?;
        // Stepping takes no long products, so the engine's memory can go.
        cursor.ring = Ring::exact(modulus)?;
        Ok(std::iter::from_fn(move || {
            (index <= last).then(|| {
                let terms = cursor.terms(index.clone());
                cursor.step();
                index += 1u8;
                terms
            })
        }))
    }

    /// `terms_modulo` without floating point, for verdicts and ranks.
    pub(super) fn residues(
        &self,
        index: &BigUint,
        modulus: &BigUint,
    ) -> Result<Terms, LehmerError> {
        Ok(Cursor::at(self, Ring::exact(Some(modulus))?, index)?.terms(index.clone()))
    }

    pub(super) fn divides_u(&self, m: &BigUint, index: &BigUint) -> Result<bool, LehmerError> {
        Ok(self.residues(index, m)?.u.is_zero())
    }

    /// The least k in 1..=limit with m | Ū_k, by stepping.
    pub(super) fn first_zero(&self, m: &BigUint, limit: u32) -> Result<Option<u32>, LehmerError> {
        let mut cursor = Cursor::at(self, Ring::exact(Some(m))?, &BigUint::zero())?;
        Ok((1..=limit).find(|_| {
            cursor.step();
            cursor.u.is_zero()
        }))
    }
}
