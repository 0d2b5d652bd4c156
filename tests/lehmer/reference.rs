//! Slow and plain controls that share nothing with the library.

use fermatcert::lehmer::BigInt;

/// (Ū, V̄) for indices below `count`, from the Lucas recurrence on numbers a + b√R.
pub fn exact_terms(r: i64, q: i64, count: usize) -> Vec<(BigInt, BigInt)> {
    let lucas = |first: [i64; 2], second: [i64; 2]| {
        let mut x = vec![first.map(BigInt::from), second.map(BigInt::from)];
        for k in 2..count {
            let ([a, b], [c, d]) = (&x[k - 1], &x[k - 2]);
            x.push([b * r - c * q, a - d * q]);
        }
        x
    };
    let (u, v) = (lucas([0, 0], [1, 0]), lucas([2, 0], [0, 1]));
    (0..count).map(|k| (u[k][1 - k % 2].clone(), v[k][k % 2].clone())).collect()
}

/// The least k > 0 with m | Ū_k, by stepping. It is at most 6m when it exists.
pub fn rank(r: i64, q: i64, m: i64) -> Option<u64> {
    let (mut before, mut now) = (0, 1 % m);
    (1..=6 * m as u64).find(|k| {
        let found = now == 0;
        (before, now) = (now, (if k % 2 == 0 { r } else { 1 } * now - q * before) % m);
        found
    })
}

pub fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    let mut d = 2;
    while n > 1 {
        if d * d > n {
            d = n;
        }
        if n.is_multiple_of(d) {
            primes.push(d);
            n /= d;
        } else {
            d += 1;
        }
    }
    primes
}

pub fn is_prime(n: u64) -> bool {
    prime_factors(n) == [n]
}

/// By Euler's criterion.
pub fn legendre(a: i64, p: u64) -> i8 {
    match BigInt::from(a).modpow(&(p / 2).into(), &p.into()).try_into() {
        Ok(0u64) => 0,
        Ok(1) => 1,
        _ => -1,
    }
}
