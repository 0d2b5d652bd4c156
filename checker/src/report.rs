//! What a successful check establishes.

use std::fmt;

use num_bigint::BigUint;

use crate::Signer;

/// A primality test for Fermat numbers. Displays as in a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Test {
    /// Reix's Lucas-Lehmer-like test.
    Llt,
    /// Pépin's test.
    Pepin,
}

/// What F_n is. Displays as in a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// F_n is prime.
    Prime,
    /// F_n is composite.
    Composite,
}

/// How a chain was checked. Displays as in a countersignature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Every step was recomputed.
    Replay,
    /// A succinct proof stood in for the steps.
    Proof,
}

impl fmt::Display for Test {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(if *self == Self::Llt { "llt" } else { "pepin" })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(if *self == Self::Prime { "prime" } else { "composite" })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(if *self == Self::Replay { "replay" } else { "proof" })
    }
}

/// The result of a complete and successful check. Only a check can make one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The index n of F_n.
    pub n: u32,
    /// The test. An mprime proof counts as Pépin's, with one more squaring.
    pub test: Test,
    /// The seed, or the base of an mprime proof.
    pub seed: u64,
    /// The verdict, derived from the residue.
    pub verdict: Verdict,
    /// What the verdict rests on.
    pub method: Method,
    /// The final residue; for an mprime proof, seed^(F_n - 1), which for base 3 is Suyama's A.
    pub residue: BigUint,
    /// Whether the file is an mprime proof.
    pub mprime: bool,
    /// The certificate's digest, or the SHA-256 of an mprime proof, in hex.
    pub digest: String,
    /// Who signed, the author first. Empty for an mprime proof.
    pub signers: Vec<Signer>,
    /// Whose receipts stood in for the replay. Empty if none did.
    pub receipt_signers: Vec<Signer>,
    /// The products and squares modulo F_n that the check took.
    pub multiplications: u64,
    pub(crate) segments: usize,
    /// Present when a proof was checked.
    pub(crate) challenge_bits: Option<u64>,
    pub(crate) known_factors: usize,
}

pub(crate) fn low_bits(value: &BigUint) -> u64 {
    value.iter_u64_digits().next().unwrap_or(0)
}

impl Report {
    /// The residue modulo 2^64.
    pub fn res64(&self) -> u64 {
        low_bits(&self.residue)
    }

    /// The Selfridge-Hurwitz residues: modulo 2^35 - 1, 2^36 - 1 and 2^36, in that order.
    pub fn selfridge_hurwitz(&self) -> [u64; 3] {
        [(1u64 << 35) - 1, (1 << 36) - 1, 1 << 36]
            .map(|modulus| low_bits(&(&self.residue % modulus)))
    }

    /// What the check established, and on what assumptions, in words.
    pub fn established(&self) -> String {
        let bits = self.challenge_bits.unwrap_or(0);
        match self.method {
            Method::Replay if !self.receipt_signers.is_empty() => {
                "the verdict and every checkpoint, on the word of those who signed the receipts"
                    .into()
            }
            Method::Replay if self.mprime => "the verdict and the residue, exactly".into(),
            Method::Replay => "the verdict, the final residue and every checkpoint, exactly".into(),
            Method::Proof if self.mprime => format!(
                "compositeness, at the strength of the file's {bits}-bit hash size{}; the residue \
                 only up to elements of small order, such as a sign or a power of 2",
                if bits < 64 { ", which a determined forger can beat" } else { "" }
            ),
            Method::Proof => format!(
                "compositeness, up to a chance of 2^-{bits} per hash query, with SHA-256 as a \
                 random oracle; the final residue, if nobody can find elements of small odd order \
                 or of order 2^(K-1) modulo the cofactor (which takes a cofactor that is composite \
                 and unfactored); the checkpoints likewise, and only up to elements of small \
                 2-power order, such as a sign"
            ),
        }
    }
}
