//! The chain of each test, and the group in which it is repeated squaring.

use num_bigint::BigUint;

use crate::Test;
use crate::ring::Ring;

/// Bases raised together. More would save few squarings, and each holds four elements.
const BASES_AT_ONCE: usize = 8;

/// For the LLT, the pair (S, U). For Pépin, a unit, with a companion of 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub(crate) value: BigUint,
    pub(crate) companion: BigUint,
}

impl From<BigUint> for Element {
    fn from(value: BigUint) -> Self {
        Self { value, companion: BigUint::ZERO }
    }
}

pub(crate) struct Group {
    pub(crate) ring: Ring,
    pub(crate) test: Test,
    /// For the LLT, from 3 to 2^31 - 1.
    pub(crate) seed: u64,
}

impl Group {
    /// D = seed^2 - 4, for the LLT.
    pub(crate) fn discriminant(&self) -> u64 {
        self.seed * self.seed - 4
    }

    pub(crate) fn identity(&self) -> Element {
        BigUint::from(if self.test == Test::Llt { 2u32 } else { 1 }).into()
    }

    pub(crate) fn generator(&self) -> Element {
        let companion = u32::from(self.test == Test::Llt).into();
        Element { value: self.ring.reduce(self.seed.into()), companion }
    }

    /// One step of the chain: the first coordinate of a square.
    pub(crate) fn step(&self, value: &BigUint) -> BigUint {
        match self.test {
            Test::Llt => self.ring.subtract(self.ring.square(value), &2u32.into()),
            Test::Pepin => self.ring.square(value),
        }
    }

    /// Whether x^(2^bits) is the identity, as far as the first coordinate shows. In a group
    /// modulo a prime, only the identity has the identity's first coordinate.
    pub(crate) fn order_divides_power_of_two(&self, x: &Element, bits: u64) -> bool {
        (0..bits).fold(x.value.clone(), |value, _| self.step(&value)) == self.identity().value
    }

    /// The position of an element that lies outside the group, if there is one.
    pub(crate) fn find_outsider(&self, elements: &[&Element]) -> Option<usize> {
        let ring = &self.ring;
        if self.test == Test::Llt {
            return elements.iter().position(|x| {
                let expected = ring.square(&x.companion) * self.discriminant() + 4u32;
                ring.square(&x.value) != ring.reduce(expected)
            });
        }
        // A product is a unit exactly when each factor is, so honest input costs one gcd.
        let product = elements.iter().fold(1u32.into(), |all, x| ring.multiply(&all, &x.value));
        if ring.is_unit(&product) {
            return None;
        }
        elements.iter().position(|x| !ring.is_unit(&x.value))
    }

    pub(crate) fn square(&self, x: &Element) -> Element {
        if self.test == Test::Pepin {
            return self.step(&x.value).into();
        }
        let ring = &self.ring;
        let (value, companion) =
            ring.both(|| self.step(&x.value), || ring.multiply(&x.value, &x.companion));
        Element { value, companion }
    }

    /// x^(2^count).
    pub(crate) fn square_repeatedly(&self, x: Element, count: u64) -> Element {
        (0..count).fold(x, |x, _| self.square(&x))
    }

    pub(crate) fn multiply(&self, x: &Element, y: &Element) -> Element {
        let ring = &self.ring;
        if self.test == Test::Pepin {
            return ring.multiply(&x.value, &y.value).into();
        }
        // SU' + US' = (S + U)(S' + U') - SS' - UU' saves the fourth multiplication.
        let sum = |x: &Element| ring.add(x.value.clone(), &x.companion);
        let straight = || {
            ring.both(
                || ring.multiply(&x.value, &y.value),
                || ring.multiply(&x.companion, &y.companion),
            )
        };
        let ((values, companions), sums) = ring.both(straight, || ring.multiply(&sum(x), &sum(y)));
        let cross = ring.subtract(ring.subtract(sums, &values), &companions);
        let value = ring.halve(ring.reduce(companions * self.discriminant() + values));
        Element { value, companion: ring.halve(cross) }
    }

    pub(crate) fn power(&self, base: &Element, exponent: &BigUint) -> Element {
        self.product_of_powers(&[(base, exponent)])
    }

    /// Straus's method with sliding 3-bit windows: the bases share their squarings.
    pub(crate) fn product_of_powers(&self, terms: &[(&Element, &BigUint)]) -> Element {
        terms.chunks(BASES_AT_ONCE).fold(self.identity(), |product, terms| {
            let tables: Vec<_> = terms.iter().map(|(base, _)| self.odd_powers(base)).collect();
            let digits: Vec<_> = terms.iter().map(|(_, exponent)| odd_digits(exponent)).collect();
            let mut partial = self.identity();
            for place in (0..digits.iter().map(Vec::len).max().unwrap_or(0)).rev() {
                partial = self.square(&partial);
                for (table, digits) in tables.iter().zip(&digits) {
                    if let Some(digit @ 1..) = digits.get(place) {
                        partial = self.multiply(&partial, &table[digit / 2]);
                    }
                }
            }
            self.multiply(&product, &partial)
        })
    }

    /// x, x^3, x^5 and x^7.
    fn odd_powers(&self, x: &Element) -> [Element; 4] {
        let square = self.square(x);
        let third = self.multiply(x, &square);
        let fifth = self.multiply(&third, &square);
        let seventh = self.multiply(&fifth, &square);
        [x.clone(), third, fifth, seventh]
    }

    /// Pietrzak's step. If X^(2^T) = Y is claimed by way of M = X^(2^(T/2)), this gives the two
    /// sides of a claim of half the length.
    pub(crate) fn halve_claim(
        &self,
        (x, y): (Element, Element),
        midpoint: &Element,
        challenge: &BigUint,
    ) -> (Element, Element) {
        self.ring.both(
            || self.multiply(&self.power(&x, challenge), midpoint),
            || self.multiply(&self.power(midpoint, challenge), &y),
        )
    }
}

/// Digits from {0, 1, 3, 5, 7} whose sum, each times 2^place, is the exponent.
fn odd_digits(exponent: &BigUint) -> Vec<usize> {
    let mut digits = Vec::new();
    while (digits.len() as u64) < exponent.bits() {
        let bit = |offset: usize| usize::from(exponent.bit((digits.len() + offset) as u64));
        match bit(0) {
            0 => digits.push(0),
            _ => digits.extend([1 + 2 * bit(1) + 4 * bit(2), 0, 0]),
        }
    }
    digits
}
