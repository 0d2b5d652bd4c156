//! A slow and plain prover for mprime's format, honest or not.

use num_bigint::BigUint;
use sha3::{Digest, Sha3_256};

pub fn fermat(n: u32) -> BigUint {
    (BigUint::from(1u8) << (1u32 << n)) + 1u8
}

/// A proof that base^(F_n - 1) is `error` times what it really is. An error of order 2 goes into
/// each middle until an odd challenge cancels it. `number` is the header's name for F_n.
pub fn prove(n: u32, number: &str, base: u32, power: u32, error: &BigUint) -> Vec<u8> {
    let (modulus, one) = (fermat(n), BigUint::from(1u8));
    let square = |x: &BigUint, times: u32| x.modpow(&(&one << times), &modulus);
    let stored = |x: &BigUint| {
        let mut bytes = x.to_bytes_le();
        bytes.resize(1 << (n - 3), 0);
        bytes
    };
    let base_line = if base == 3 { String::new() } else { format!("BASE={base}\n") };
    let header = format!("VERSION=2\nHASHSIZE=64\nPOWER={power}\n{base_line}NUMBER={number}\n");
    let (mut x, mut error) = (BigUint::from(base), error);
    let end = stored(&(square(&x, 1 << n) * error % &modulus));
    let mut hash = Sha3_256::digest(&end);
    let mut file = [b"PRP PROOF\n", header.as_bytes(), &end].concat();
    for level in 1..=power {
        let middle = square(&x, 1 << (n - level)) * error % &modulus;
        hash = Sha3_256::new_with_prefix(hash).chain_update(stored(&middle)).finalize();
        let challenge = BigUint::from_bytes_le(&hash[..8]);
        if challenge.bit(0) {
            error = &one;
        }
        file.extend(stored(&middle));
        x = x.modpow(&challenge, &modulus) * middle % &modulus;
    }
    file
}
