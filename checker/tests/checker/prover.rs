//! A plain prover that can be made to lie. It shares no code with the checker.

use num_bigint::BigUint;
use num_traits::One;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::signed;

/// (S, U) for the LLT, or one unit for Pépin.
pub type Element = Vec<BigUint>;

pub const TESTS: [&str; 2] = ["llt", "pepin"];

pub fn fermat(n: u32) -> BigUint {
    (BigUint::one() << (1u64 << n)) + 1u32
}

pub fn hex(value: &BigUint) -> String {
    format!("{value:x}")
}

pub fn little_endian(value: &BigUint, length: u64) -> Vec<u8> {
    let mut bytes = value.to_bytes_le();
    bytes.resize(length as usize, 0);
    bytes
}

/// The product of the known factors of F11 or F12.
pub fn factored_part(n: u32) -> BigUint {
    let factors = match n {
        11 => "319489 974849 167988556341760475137 3560841906445833920513",
        12 => {
            "114689 26017793 63766529 190274191361 1256132134125569 \
             568630647535356955169033410940867804839360742060818433"
        }
        _ => unreachable!(),
    };
    factors.split(' ').map(|factor| factor.parse::<BigUint>().unwrap()).product()
}

/// The number that is `a` modulo `part`, and `b` modulo the rest of F_n.
pub fn splice(n: u32, part: &BigUint, a: &BigUint, b: &BigUint) -> BigUint {
    let (whole, rest) = (fermat(n), fermat(n) / part);
    let selector = (&rest % part).modinv(part).unwrap() * rest;
    (a * &selector + b * (&whole + 1u32 - &selector)) % whole
}

#[derive(Clone)]
pub struct Chain {
    pub test: &'static str,
    pub n: u32,
    pub seed: u64,
    pub modulus: BigUint,
}

impl Chain {
    pub fn new(test: &'static str, n: u32) -> Self {
        Self { test, n, seed: if test == "llt" { 5 } else { 3 }, modulus: fermat(n) }
    }

    pub fn m(&self) -> u64 {
        1 << self.n
    }

    pub fn final_step(&self) -> u64 {
        self.m() - if self.test == "llt" { 2 } else { 1 }
    }

    /// The element that acts as multiplication by `value`.
    pub fn scalar(&self, value: &BigUint) -> Element {
        match self.test {
            "llt" => vec![value * 2u32 % &self.modulus, BigUint::ZERO],
            _ => vec![value.clone()],
        }
    }

    pub fn identity(&self) -> Element {
        self.scalar(&BigUint::one())
    }

    pub fn generator(&self) -> Element {
        let seed = BigUint::from(self.seed) % &self.modulus;
        if self.test == "llt" { vec![seed, BigUint::one()] } else { vec![seed] }
    }

    pub fn multiply(&self, x: &Element, y: &Element) -> Element {
        let half = |v: BigUint| (if v.bit(0) { v + &self.modulus } else { v } >> 1) % &self.modulus;
        match (&x[..], &y[..]) {
            ([s, u], [t, v]) => {
                vec![half(s * t + u * v * (self.seed * self.seed - 4)), half(s * v + u * t)]
            }
            _ => vec![&x[0] * &y[0] % &self.modulus],
        }
    }

    pub fn square_repeatedly(&self, x: &Element, count: u64) -> Element {
        (0..count).fold(x.clone(), |x, _| match &x[..] {
            [s, u] => vec![(s * s + &self.modulus - 2u32) % &self.modulus, s * u % &self.modulus],
            _ => self.multiply(&x, &x),
        })
    }

    pub fn power(&self, x: &Element, exponent: &BigUint) -> Element {
        (0..exponent.bits()).rev().fold(self.identity(), |power, bit| {
            let square = self.square_repeatedly(&power, 1);
            if exponent.bit(bit) { self.multiply(&square, x) } else { square }
        })
    }

    /// g^(2^step).
    pub fn at(&self, step: u64) -> Element {
        self.square_repeatedly(&self.generator(), step)
    }

    /// An unsigned certificate that is consistent with its last checkpoint.
    pub fn document(&self, checkpoints: &[(u64, BigUint)]) -> Value {
        let last = &checkpoints.last().unwrap().1;
        let (symbols, prime) = match self.test {
            "llt" => (vec![self.seed - 2, self.seed + 2], *last == BigUint::ZERO),
            _ => (vec![3], last + 1u32 == self.modulus),
        };
        let entries = checkpoints.iter().map(|(i, x)| json!({"index": i, "residue": hex(x)}));
        json!({
            "format": "fermatcert/1", "test": self.test, "n": self.n, "seed": self.seed,
            "jacobi": symbols.iter().map(|a| json!({"a": a, "symbol": -1})).collect::<Value>(),
            "checkpoints": entries.collect::<Value>(),
            "verdict": if prime { "prime" } else { "composite" },
            "res64": format!("{:016X}", last.iter_u64_digits().next().unwrap_or(0)),
            "provenance": {"program": "test"},
        })
    }

    /// An honest, signed certificate without a proof.
    pub fn certificate(&self, interval: u64) -> Value {
        let (mut x, mut checkpoints) = (self.generator(), Vec::new());
        for step in 0..=self.final_step() {
            if step > 0 && step % interval == 0 || step == self.final_step() {
                checkpoints.push((step, x[0].clone()));
            }
            x = self.square_repeatedly(&x, 1);
        }
        signed(self.document(&checkpoints))
    }
}

/// What a proof claims. It starts out true, and tests then bend it.
#[derive(Clone)]
pub struct Statement {
    pub chain: Chain,
    pub lambda: u64,
    pub tail: u64,
    pub r: u64,
    /// x_0 to x_(k-1).
    pub x: Vec<Element>,
    pub z: Element,
    /// Replaces the final residue that follows from z.
    pub final_residue: Option<BigUint>,
}

pub struct Proved {
    pub certificate: Value,
    /// If a lie gets this far, only a guard can stop it.
    pub equation_holds: bool,
}

impl Statement {
    /// With the least K that is allowed.
    pub fn honest(chain: Chain, k: u64, r: u64, lambda: u64) -> Self {
        let (tail, length) = (lambda * (r + 1) + 1, chain.m() / k);
        let mut x = vec![chain.generator()];
        for i in 1..k as usize {
            x.push(chain.square_repeatedly(&x[i - 1], length));
        }
        let start = chain.m() - tail;
        let z = chain.square_repeatedly(&x[(start / length) as usize], start % length);
        Self { chain, lambda, tail, r, x, z, final_residue: None }
    }

    pub fn with_tail(&self, tail: u64) -> Self {
        Self { tail, z: self.chain.at(self.chain.m() - tail), ..self.clone() }
    }

    pub fn prove(&self) -> Proved {
        self.prove_with(|_, midpoint| midpoint)
    }

    /// `bend` may replace midpoint j. Every challenge is computed from what is really written.
    pub fn prove_with(&self, bend: impl Fn(u64, Element) -> Element) -> Proved {
        let chain = &self.chain;
        let (m, k) = (chain.m(), self.x.len() as u64);
        let bytes = |x: &Element| x.iter().flat_map(|v| little_endian(v, m / 8 + 1)).collect();
        let integer = |hash: &[u8]| BigUint::from_bytes_le(hash) % (BigUint::one() << self.lambda);
        let last = chain.square_repeatedly(&self.z, self.tail - (m - chain.final_step()));
        let end = chain.square_repeatedly(&last, m - chain.final_step());
        let final_residue = self.final_residue.clone().unwrap_or(last[0].clone());

        let mut parts = vec![format!("fermatcert/1 proof\0{}\0", chain.test).into_bytes()];
        let numbers = [chain.n.into(), chain.seed, self.lambda, self.tail, k, self.r];
        parts.extend(numbers.map(|number| number.to_le_bytes().to_vec()));
        parts.extend(self.x[1..].iter().chain([&vec![final_residue.clone()], &self.z]).map(bytes));
        let mut hash = Sha256::digest(parts.concat()).to_vec();

        let (mut left, mut right) = (chain.identity(), chain.identity());
        for (i, x) in self.x.iter().enumerate() {
            let b = integer(&Sha256::digest([&hash, &[1][..], &(i as u64).to_le_bytes()].concat()));
            left = chain.multiply(&left, &chain.power(x, &b));
            right = chain.multiply(&right, &chain.power(self.x.get(i + 1).unwrap_or(&end), &b));
        }
        let mut midpoints = Vec::new();
        for j in 1..=self.r {
            let midpoint = bend(j, chain.square_repeatedly(&left, (m / k) >> j));
            hash = Sha256::digest([hash, vec![2], bytes(&midpoint)].concat()).to_vec();
            left = chain.multiply(&chain.power(&left, &integer(&hash)), &midpoint);
            right = chain.multiply(&chain.power(&midpoint, &integer(&hash)), &right);
            midpoints.push(midpoint);
        }

        let inner = (1..k).map(|i| (i * (m / k), self.x[i as usize][0].clone()));
        let checkpoints: Vec<_> = inner.chain([(chain.final_step(), final_residue)]).collect();
        let mut document = chain.document(&checkpoints);
        let element = |x: &Element| x.iter().map(hex).collect::<Value>();
        document["proof"] = json!({
            "lambda": self.lambda, "K": self.tail, "z": element(&self.z),
            "midpoints": midpoints.iter().map(element).collect::<Value>(),
        });
        if chain.test == "llt" {
            document["proof"]["companions"] = self.x[1..].iter().map(|x| hex(&x[1])).collect();
        }
        let equation_holds = chain.square_repeatedly(&left, (m / k) >> self.r) == right;
        Proved { certificate: signed(document), equation_holds }
    }
}

/// Tries variants of a lie until the challenges let one through the final equation.
pub fn grind(variants: impl Iterator<Item = Statement>) -> Value {
    let mut attempts = variants.map(|statement| statement.prove());
    attempts.find(|proved| proved.equation_holds).expect("no variant gets through").certificate
}
