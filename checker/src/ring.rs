//! Exact arithmetic modulo F_n, or modulo one of its factors.

use std::sync::atomic::{AtomicU64, Ordering};

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

/// From this many bits, two products are worth two threads.
const PARALLEL_BITS: u64 = 1 << 16;

/// Integers modulo an odd number. Results lie in [0, modulus), and operands must too.
pub(crate) struct Ring {
    pub(crate) modulus: BigUint,
    /// m and 2^m - 1, when the modulus is 2^m + 1.
    fermat: Option<(u64, BigUint)>,
    multiplications: AtomicU64,
}

impl Ring {
    pub(crate) fn fermat(n: u32) -> Self {
        let m = 1u64 << n;
        let power = BigUint::one() << m;
        Self { fermat: Some((m, &power - 1u32)), ..Self::modulo(power + 1u32) }
    }

    pub(crate) fn modulo(modulus: BigUint) -> Self {
        Self { modulus, fermat: None, multiplications: AtomicU64::new(0) }
    }

    /// The products and squares computed so far.
    pub(crate) fn multiplications(&self) -> u64 {
        self.multiplications.load(Ordering::Relaxed)
    }

    /// Takes a value of any size. Since 2^m = -1, high * 2^m + low = low - high.
    pub(crate) fn reduce(&self, value: BigUint) -> BigUint {
        match &self.fermat {
            _ if value < self.modulus => value,
            Some((m, mask)) => {
                let high = self.reduce(&value >> *m);
                self.subtract(value & mask, &high)
            }
            None => value % &self.modulus,
        }
    }

    pub(crate) fn add(&self, a: BigUint, b: &BigUint) -> BigUint {
        self.reduce(a + b)
    }

    pub(crate) fn subtract(&self, a: BigUint, b: &BigUint) -> BigUint {
        if a >= *b { a - b } else { a + &self.modulus - b }
    }

    pub(crate) fn halve(&self, a: BigUint) -> BigUint {
        (if a.is_odd() { a + &self.modulus } else { a }) >> 1u32
    }

    pub(crate) fn multiply(&self, a: &BigUint, b: &BigUint) -> BigUint {
        self.multiplications.fetch_add(1, Ordering::Relaxed);
        #[cfg(feature = "malachite")]
        if self.modulus.bits() > large::BITS {
            return self.reduce(large::multiply(a, b));
        }
        self.reduce(a * b)
    }

    pub(crate) fn square(&self, a: &BigUint) -> BigUint {
        self.multiply(a, a)
    }

    pub(crate) fn is_unit(&self, a: &BigUint) -> bool {
        #[cfg(feature = "malachite")]
        if self.modulus.bits() > large::BITS {
            return large::are_coprime(a, &self.modulus);
        }
        a.gcd(&self.modulus).is_one()
    }

    /// Runs two computations, side by side if the numbers are large enough to gain from it.
    pub(crate) fn both<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.modulus.bits() > PARALLEL_BITS { rayon::join(a, b) } else { (a(), b()) }
    }
}

/// Whether `factor`, which is not 0, divides F_n.
pub(crate) fn divides_fermat(factor: &BigUint, n: u32) -> bool {
    (BigUint::from(2u32).modpow(&(BigUint::one() << n), factor) + 1u32).is_multiple_of(factor)
}

/// The Jacobi symbol (a/n) for any odd n, by quadratic reciprocity.
pub(crate) fn jacobi(a: u64, n: &BigUint) -> i64 {
    let mod_8 = |x: &BigUint| x.iter_u32_digits().next().unwrap_or(0) % 8;
    let (mut a, mut n, mut sign) = (BigUint::from(a) % n, n.clone(), 1);
    while !a.is_zero() {
        let twos = a.trailing_zeros().unwrap_or(0);
        a >>= twos;
        if twos % 2 == 1 && matches!(mod_8(&n), 3 | 5) {
            sign = -sign;
        }
        if mod_8(&a) % 4 == 3 && mod_8(&n) % 4 == 3 {
            sign = -sign;
        }
        (a, n) = (n % &a, a);
    }
    if n.is_one() { sign } else { 0 }
}

/// Malachite's FFT product and subquadratic gcd. Conversion takes linear time.
#[cfg(feature = "malachite")]
mod large {
    use malachite_base::num::arithmetic::traits::{Gcd, Square};
    use malachite_nz::natural::Natural;
    use num_bigint::BigUint;

    pub(super) const BITS: u64 = 1 << 14;

    fn natural(value: &BigUint) -> Natural {
        Natural::from_owned_limbs_asc(value.to_u64_digits())
    }

    pub(super) fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
        let product =
            if std::ptr::eq(a, b) { natural(a).square() } else { natural(a) * natural(b) };
        let limbs = product.into_limbs_asc().into_iter();
        let halves: Vec<[u32; 2]> = limbs.map(|limb| [limb as u32, (limb >> 32) as u32]).collect();
        BigUint::new(halves.into_flattened())
    }

    pub(super) fn are_coprime(a: &BigUint, b: &BigUint) -> bool {
        natural(a).gcd(natural(b)) == 1u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_plain_division() {
        for n in 1..=17 {
            let ring = Ring::fermat(n);
            let modulus = &ring.modulus;
            let mixed = BigUint::from(3u32).pow(1 << n) % modulus;
            let values = [0u32.into(), 1u32.into(), modulus - 1u32, modulus - 2u32, mixed];
            for a in &values {
                assert_eq!(ring.square(a), a * a % modulus);
                assert_eq!(ring.halve(a.clone()) * 2u32 % modulus, *a);
                assert_eq!(ring.reduce(a * u64::MAX), a * u64::MAX % modulus);
                for b in &values {
                    assert_eq!(ring.multiply(a, b), a * b % modulus);
                    assert_eq!(ring.add(ring.subtract(a.clone(), b), b), *a);
                }
            }
        }
    }

    #[test]
    fn units_are_told_from_multiples_of_a_factor() {
        for (n, factor) in [(5, 641u32), (15, 1_214_251_009)] {
            let ring = Ring::fermat(n);
            assert!(ring.is_unit(&(&ring.modulus - 1u32)));
            assert!(!ring.is_unit(&(&ring.modulus / factor)));
            assert!(!ring.is_unit(&BigUint::ZERO));
        }
    }

    #[test]
    fn jacobi_is_the_product_of_legendre_symbols() {
        let legendre = |a: u64, p: u64| match a % p {
            0 => 0,
            a if (1..p).any(|x| x * x % p == a) => 1,
            _ => -1,
        };
        for n in (1..200u64).step_by(2) {
            for a in 0..210 {
                let (mut rest, mut expected) = (n, 1);
                for p in 3..=n {
                    while rest % p == 0 {
                        (rest, expected) = (rest / p, expected * legendre(a, p));
                    }
                }
                assert_eq!(jacobi(a, &n.into()), expected, "({a}/{n})");
            }
        }
    }
}
