//! Exact arithmetic on 64-bit words, for numbers too small to fill a vector transform.

use num_bigint::BigUint;

/// Below this index, F_n and every product fit machine integers.
const FIRST_MULTIWORD_INDEX: u32 = 6;

/// Residues are m/64 words and a top word, which is 1 only for 2^m.
struct Words {
    n: u32,
    len: usize,
    product: Vec<u64>,
}

impl Words {
    fn new(n: u32) -> Self {
        let len = (1usize << n) / 64;
        Self { n, len, product: vec![0; 2 * len + 2] }
    }

    fn load(&self, x: &BigUint) -> Vec<u64> {
        let mut words = x.to_u64_digits();
        words.resize(self.len + 1, 0);
        words
    }

    /// Writes a b + addend to `result`.
    fn multiply_add(&mut self, a: &[u64], b: &[u64], addend: i8, result: &mut [u64]) {
        if self.n < FIRST_MULTIWORD_INDEX {
            let modulus = (1i128 << (1 << self.n)) + 1;
            let value = i128::from(a[0]) * i128::from(b[0]) + i128::from(addend);
            result[0] = value.rem_euclid(modulus) as u64;
            return;
        }
        self.product.fill(0);
        for (shift, &factor) in a.iter().enumerate() {
            let mut carry = 0;
            for (sum, &word) in self.product[shift..].iter_mut().zip(b) {
                (*sum, carry) = factor.carrying_mul_add(word, *sum, carry);
            }
            self.product[shift + b.len()] = carry;
        }
        // The product is low + high 2^m + top 2^2m, which is low - high + top.
        let (low, high) = self.product.split_at(self.len);
        let mut carry = i128::from(addend) + i128::from(high[self.len]);
        for ((word, &low), &high) in result.iter_mut().zip(low).zip(high) {
            carry += i128::from(low) - i128::from(high);
            *word = carry as u64;
            carry >>= 64;
        }
        wrap_carry(result, carry as i64);
    }
}

/// Reduces the number whose low m bits are all but the last of `words`, and whose higher part is
/// `carry`. The last word receives the bit that marks 2^m.
pub(super) fn wrap_carry(words: &mut [u64], carry: i64) {
    let Some((top, low)) = words.split_last_mut() else {
        return;
    };
    *top = match add_signed(low, -carry) {
        0 => 0,
        // Adding F_n to a negative number overflows only if that number was -1.
        -1 => add_signed(low, 1) as u64,
        // The words now hold 2^m less than the value, so 1 more than its residue.
        _ if low.iter().all(|&word| word == 0) => 1,
        _ => add_signed(low, -1) as u64,
    };
}

/// Adds in place, and returns the carry out: -1, 0 or 1.
fn add_signed(words: &mut [u64], addend: i64) -> i64 {
    let mut carry = i128::from(addend);
    for word in words {
        if carry == 0 {
            break;
        }
        carry += i128::from(*word);
        *word = carry as u64;
        carry >>= 64;
    }
    carry as i64
}

fn to_number(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

pub(super) fn multiply(n: u32, a: &BigUint, b: &BigUint) -> BigUint {
    let mut words = Words::new(n);
    let (a, b) = (words.load(a), words.load(b));
    let mut product = a.clone();
    words.multiply_add(&a, &b, 0, &mut product);
    to_number(&product)
}

pub(super) fn square_repeatedly(n: u32, x: &mut BigUint, count: u64, addend: i8) {
    let mut words = Words::new(n);
    let mut value = words.load(x);
    let mut next = value.clone();
    for _ in 0..count {
        words.multiply_add(&value, &value, addend, &mut next);
        std::mem::swap(&mut value, &mut next);
    }
    *x = to_number(&value);
}

pub(super) fn pair_steps(n: u32, s: &mut BigUint, u: &mut BigUint, count: u64) {
    let mut words = Words::new(n);
    let (mut lead, mut companion) = (words.load(s), words.load(u));
    let mut next = lead.clone();
    for _ in 0..count {
        words.multiply_add(&lead, &companion, 0, &mut next);
        std::mem::swap(&mut companion, &mut next);
        words.multiply_add(&lead, &lead, -2, &mut next);
        std::mem::swap(&mut lead, &mut next);
    }
    (*s, *u) = (to_number(&lead), to_number(&companion));
}
