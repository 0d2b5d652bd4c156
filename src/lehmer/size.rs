//! How large an answer will be, known before it is computed.

use num_bigint::{BigInt, BigUint};
use num_traits::{ToPrimitive, Zero};

use super::{Lehmer, LehmerError};

pub(super) const MAX_PARAMETER_BITS: u64 = 1 << 16;
const MAX_TERM_DIGITS: f64 = 2e6;
const MAX_TOTAL_DIGITS: f64 = 1e9;

/// Minus infinity for zero, and exact for 1 and 4, on which `growth` relies.
pub(crate) fn log2(x: &BigUint) -> f64 {
    let dropped = x.bits().saturating_sub(64);
    (x >> dropped).to_f64().unwrap_or(f64::INFINITY).log2() + dropped as f64
}

pub(crate) fn digits(bits: f64) -> f64 {
    bits * std::f64::consts::LOG10_2 + 1.0
}

/// A number for a message: in full, or by its size when that would fill the screen.
pub(crate) fn brief(x: &BigUint) -> String {
    if x.bits() <= 1024 { x.to_string() } else { format!("a number of {} bits", x.bits()) }
}

fn about(count: f64) -> String {
    if count.is_finite() { format!("about {count:.1e}") } else { "more than 1e300".into() }
}

pub(crate) fn require_printable(total_digits: f64) -> Result<(), LehmerError> {
    if total_digits <= MAX_TOTAL_DIGITS {
        return Ok(());
    }
    Err(LehmerError::TooLarge(format!(
        "the answer could have {} digits in all, and the limit is {MAX_TOTAL_DIGITS:e}",
        about(total_digits)
    )))
}

impl Lehmer {
    /// Bits gained at each index: log2 of the larger root (√R ± √D)/2 in absolute value.
    fn growth(&self) -> f64 {
        let d = self.discriminant();
        if &self.r * &d < BigInt::zero() {
            // The roots are complex conjugates up to sign, and their product is Q.
            return log2(self.q.magnitude()) / 2.0;
        }
        let (a, b) = (log2(self.r.magnitude()) / 2.0, log2(d.magnitude()) / 2.0);
        a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2() - 1.0
    }

    /// An estimate from above of the bits in either term at `index`.
    pub(crate) fn term_bits(&self, index: &BigUint, modulus: Option<&BigUint>) -> f64 {
        if let Some(modulus) = modulus {
            return modulus.bits() as f64;
        }
        let growth = self.growth();
        // Roots of unity give no growth at any index, even one that overflows a float.
        let exponential = if growth > 0.0 { growth * log2(index).exp2() } else { 0.0 };
        exponential + index.bits() as f64 + 2.0
    }

    /// The digits in all the rows from `first` to `last`, or a refusal if they would be enormous.
    pub(crate) fn modest_digits(
        &self,
        first: &BigUint,
        last: &BigUint,
        modulus: Option<&BigUint>,
    ) -> Result<f64, LehmerError> {
        if first > last {
            return Err(LehmerError::OutOfDomain("the range is empty: it ends before it starts"));
        }
        let largest = digits(self.term_bits(last, modulus));
        if modulus.is_none() && largest > MAX_TERM_DIGITS {
            return Err(LehmerError::TooLarge(format!(
                "an exact term could have {} digits, and the limit is {MAX_TERM_DIGITS:e}; \
                 ask for it modulo a number",
                about(largest)
            )));
        }
        let mean_row =
            digits(last.bits() as f64) + digits(self.term_bits(first, modulus)) + largest;
        let total = log2(&(last - first + 1u8)).exp2() * mean_row;
        require_printable(total).map(|()| total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_bounds_every_term_and_is_close() {
        let index = BigUint::from(500u32);
        for (r, q) in (-12..=12).flat_map(|r| (-6..=6).map(move |q| (r, q))) {
            let Ok(lehmer) = Lehmer::new(r, q) else {
                continue;
            };
            let terms = lehmer.terms(&index).unwrap();
            let actual = terms.u.bits().max(terms.v.bits()) as f64;
            let estimate = lehmer.term_bits(&index, None);
            assert!(actual <= estimate && estimate < actual + 20.0, "({r}, {q})");
        }
    }
}
