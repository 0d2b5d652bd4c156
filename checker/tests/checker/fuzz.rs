//! Seeded mutation fuzzing. Nothing may panic, and whatever is accepted must be true.
//!
//! `FERMATCERT_FUZZ_SECONDS` runs each test for that long, and `FERMATCERT_FUZZ_SEED` picks another
//! sequence. A failure prints the seed that reproduces it in its first round.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use fermatcert_check::{Method, Options, Trust, Verdict, printable};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::mprime::{F12, Shape};
use crate::prover::{Chain, Statement, TESTS};
use crate::signatures::countersigned;
use crate::support::*;

const QUICK_ROUNDS: u64 = 2000;

#[derive(Default)]
struct Oracle {
    truths: HashMap<(&'static str, u32, u64, bool), BigUint>,
    accepted: u64,
    malformed: u64,
    bad_signature: u64,
    /// Refuted by the mathematics, past any signature.
    refuted: u64,
}

impl Oracle {
    fn judge(&mut self, file: &[u8]) {
        let report = match check_bytes(file, &Options::default()) {
            Ok(report) => report,
            Err(error) => {
                let message = error.to_string();
                assert!(printable(&message) == message && message.len() < 1000, "{message:?}");
                match (error.is_refuted(), message.starts_with("signatures")) {
                    (false, _) => self.malformed += 1,
                    (true, true) => self.bad_signature += 1,
                    (true, false) => self.refuted += 1,
                }
                return;
            }
        };
        let test = TESTS.into_iter().find(|test| *test == report.test.to_string()).unwrap();
        let key = (test, report.n, report.seed, report.mprime);
        let truth = self.truths.entry(key).or_insert_with(|| {
            let chain = Chain { seed: report.seed, ..Chain::new(test, report.n) };
            chain.at(chain.final_step() + u64::from(report.mprime)).remove(0)
        });
        assert_eq!(report.residue, *truth);
        assert_eq!(report.verdict == Verdict::Prime, report.n <= 4);
        self.accepted += 1;
    }
}

fn fuzz(mut round: impl FnMut(&mut Random)) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (seconds, start) = (setting("FERMATCERT_FUZZ_SECONDS"), Instant::now());
    let mut random = Random(setting("FERMATCERT_FUZZ_SEED").unwrap_or(1));
    let mut rounds = 0;
    while rounds < QUICK_ROUNDS || start.elapsed().as_secs() < seconds.unwrap_or(0) {
        let seed = random.0;
        let outcome = catch_unwind(AssertUnwindSafe(|| round(&mut random)));
        assert!(outcome.is_ok(), "reproduce with FERMATCERT_FUZZ_SEED={seed}");
        rounds += 1;
    }
}

/// Also makes sure that the mutations reach every layer.
fn fuzz_files(mut generate: impl FnMut(&mut Random) -> Vec<u8>) {
    let mut oracle = Oracle::default();
    fuzz(|random| oracle.judge(&generate(random)));
    let Oracle { accepted, malformed, bad_signature, refuted, .. } = oracle;
    eprintln!(
        "{accepted} accepted, {malformed} malformed, {bad_signature} badly signed, {refuted} refuted"
    );
    assert!(accepted >= 10 && malformed >= 100 && refuted >= 100);
}

fn mutate_bytes(random: &mut Random, bytes: &mut Vec<u8>, within: usize) {
    const TOKENS: &str = "\"|{|}|[|]|,|:|\\|\\ud800|\\u0000|-|0|9|1e999|.5|\n|\r|\0|\u{feff}|é|x2|x|/|(|)|=|*|!| |\
                          BASE=2\n|/2424833|18446744073709551615";
    let at = random.below(bytes.len().min(within) + 1);
    let end = (at + 1 + random.below(16)).min(bytes.len());
    match random.below(8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        3 => {
            drop(bytes.splice(at..at, random.pick(&TOKENS.split('|').collect::<Vec<_>>()).bytes()))
        }
        4 => bytes[at..end].fill(*random.pick(&[0, 0xff])),
        5 if at < bytes.len() => bytes[at] = *random.pick(b"0123456789"),
        _ if at < bytes.len() => bytes[at] ^= 1 << random.below(8),
        _ => bytes.push(0),
    }
}

fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            (0..items.len()).for_each(|i| pointers(&items[i], format!("{path}/{i}"), all))
        }
        Value::Object(members) => {
            members.iter().for_each(|(k, v)| pointers(v, format!("{path}/{k}"), all))
        }
        _ => {}
    }
    all.extend(Some(path).filter(|path| !path.is_empty()));
}

/// Mostly keeps a value's type, so that the change gets past the reader.
fn mutate_value(random: &mut Random, document: &mut Value, donor: &Value) {
    let mut all = Vec::new();
    pointers(document, String::new(), &mut all);
    let (pointer, elsewhere) =
        (random.pick(&all), document.pointer(random.pick(&all).as_str()).cloned());
    let target = document.pointer_mut(pointer).unwrap();
    match (random.below(8), &mut *target) {
        (0, _) => *target = elsewhere.unwrap(),
        (1, _) => *target = donor.pointer(pointer).cloned().unwrap_or_default(),
        (_, Value::Number(number)) => {
            let old = number.as_i64().unwrap();
            let edges = [0, 1, -1, 3, 8, 36, 128, 256, 65_536, (1 << 31) - 1, (1 << 53) - 1];
            let new = [old + 1, old - 1, old * 2, old / 2, *random.pick(&edges)];
            *target = json!(random.pick(&new));
        }
        (choice, Value::String(text)) => {
            let (zeros, length) = ("0".repeat(1 << random.below(11)), text.len());
            let words = ["0", "1", "2", "prime", "composite", "llt", "pepin", "replay", "proof"];
            *text = match choice {
                2 => random.pick(&words).to_string(),
                3 => format!("1{zeros}"),
                4 => random.hex(length),
                _ => {
                    let (at, digit) =
                        (random.below(length + 1), char::from(*random.pick(b"09Aaf/")));
                    text.chars().enumerate().map(|(i, c)| if i == at { digit } else { c }).collect()
                }
            };
        }
        (choice, Value::Array(items)) if !items.is_empty() => {
            let (i, j) = (random.below(items.len()), random.below(items.len()));
            match choice {
                2 | 3 => drop(items.remove(i)),
                4 | 5 => items.insert(i, items[j].clone()),
                6 => items.truncate(i),
                _ => items.swap(i, j),
            }
        }
        (_, Value::Object(members)) => members.retain(|_, _| random.below(3) > 0),
        _ => *target = json!([]),
    }
}

#[test]
fn certificates() {
    let mut corpus = Vec::new();
    for test in TESTS {
        corpus.extend([1, 4, 6].map(|n| Chain::new(test, n).certificate(8)));
        for (n, k, r) in [(8, 1, 0), (9, 2, 2), (9, 4, 1), (12, 4, 3)] {
            corpus.push(Statement::honest(Chain::new(test, n), k, r, 128).prove().certificate);
        }
        corpus.push(countersigned(&Chain::new(test, 5).certificate(8), Method::Replay));
    }
    fuzz_files(|random| {
        let (mut document, donor) = (random.pick(&corpus).clone(), random.pick(&corpus));
        let mode = random.below(10);
        if mode < 7 {
            (0..=random.below(2)).for_each(|_| mutate_value(random, &mut document, donor));
            return if mode > 0 { signed(document) } else { document }.to_string().into_bytes();
        }
        let text = document.to_string();
        let mut bytes = match random.below(4) {
            0 => gzip(text.as_bytes()),
            1 => utf16(&text, u16::to_le_bytes),
            _ => text.into_bytes(),
        };
        (0..=random.below(3)).for_each(|_| mutate_bytes(random, &mut bytes, usize::MAX));
        bytes
    });
}

#[test]
fn mprime_proofs() {
    let small = Shape { n: 9, power: 3, ..F12 };
    let mut corpus = [
        small,
        Shape { power: 1, blocks: 2, ..small },
        Shape { power: 2, blocks: 3, base: 5, hash_bits: 47, ..small },
        Shape { power: 11, ..small },
        Shape { n: 10, ..small },
        F12,
    ]
    .map(Shape::honest);
    corpus[0].splice(47..49, *b"(F9)/2424833").for_each(drop);
    check_bytes(&corpus[0], &Options::default()).unwrap();
    fuzz_files(|random| {
        let mut bytes = random.pick(&corpus).clone();
        match random.below(8) {
            0 => bytes = gzip(&bytes),
            // Any header, with a body of just the length that it calls for.
            1 => {
                let (n, power, blocks) =
                    (9 + random.below(2), 1 + random.below(32), 1 + random.below(7));
                let base = random.pick(&[2, 3, 2_424_833, u32::MAX]);
                let header = format!("VERSION=2\nHASHSIZE=32\nPOWER={power}x{blocks}\nBASE={base}");
                let mut residue = vec![*random.pick(&[0, 0, 0xff]); (1 << n) / 8];
                residue[0] = *random.pick(&[0, 1, 2, 0xff]);
                let header = format!("PRP PROOF\n{header}\nNUMBER=F{n}\n").into_bytes();
                return [header, residue.repeat((power + 1) * blocks)].concat();
            }
            _ => {}
        }
        let within = *random.pick(&[70, usize::MAX]);
        (0..random.below(24).div_ceil(10)).for_each(|_| mutate_bytes(random, &mut bytes, within));
        bytes
    });
}

#[test]
fn trust_lists() {
    let options =
        "namespaces=\"f*,!git\",valid-after=\"20000101Z\",valid-before=\"99991231235959\"";
    let list = format!("\"a b\" {options} {} note\r\n{}", VERIFIER.public(), STRANGER.public());
    let certificate = Chain::new("llt", 1).certificate(1);
    fuzz(|random| {
        let mut bytes = list.clone().into_bytes();
        (0..=random.below(3)).for_each(|_| mutate_bytes(random, &mut bytes, usize::MAX));
        let text = String::from_utf8_lossy(&bytes);
        if text.parse::<Trust>().is_ok() {
            assert_refuted(check_with(&certificate, &trusting(&text)), "not trusted");
        }
    });
}
