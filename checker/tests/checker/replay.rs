//! Certificates without a proof: honest ones, and ones altered and validly signed again.

use fermatcert_check::{Method, Verdict};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::prover::{Chain, TESTS, fermat, hex};
use crate::support::*;

fn checkpoints(document: &mut Value) -> &mut Vec<Value> {
    document["checkpoints"].as_array_mut().unwrap()
}

fn residue(document: &Value, j: usize) -> BigUint {
    let digits = document["checkpoints"][j]["residue"].as_str().unwrap();
    BigUint::parse_bytes(digits.as_bytes(), 16).unwrap()
}

#[test]
fn honest_certificates_give_the_expected_residues() {
    let table = std::fs::read_to_string(repository().join("tests/vectors/final-residues.csv"));
    let (folder, mut count) = (Folder::new(), 0);
    for row in table.unwrap().lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let (test, n) = (TESTS[usize::from(row[0] == "pepin")], row[1].parse().unwrap());
        if n > 11 {
            continue;
        }
        let chain = Chain { seed: row[2].parse().unwrap(), ..Chain::new(test, n) };
        folder.write("F.json", chain.certificate(100).to_string());
        let line = &folder.json(&["F.json"], 0)[0];
        assert_eq!(line["verdict"], if n <= 4 { "prime" } else { "composite" });
        assert_eq!([&line["file"], &line["test"], &line["method"]], ["F.json", test, "replay"]);
        assert_eq!([&line["valid"], &line["n"]], [&json!(true), &json!(n)]);
        assert_eq!(line["res64"], row[4]);
        let numbers = ["multiplications", "mod_2_35_minus_1", "mod_2_36_minus_1", "mod_2_36"];
        assert_eq!(numbers.map(|key| line[key].to_string()), [row[3], row[5], row[6], row[7]]);
        count += 1;
    }
    assert_eq!(count, 31);
}

#[test]
fn a_seed_may_exceed_the_modulus() {
    let seed = 5 + 17 * 126_322_567;
    let report = check(&Chain { seed, ..Chain::new("llt", 2) }.certificate(1)).unwrap();
    assert_eq!((report.verdict, report.method), (Verdict::Prime, Method::Replay));
}

#[test]
fn any_changed_checkpoint_is_refused_by_segment() {
    for (test, threads) in [("llt", 1), ("llt", 4), ("pepin", 4)] {
        let honest = Chain::new(test, 8).certificate(32);
        let options = options(|options| options.threads = std::num::NonZeroUsize::new(threads));
        for j in 0..8 {
            // Above Res64, so that only the replay can notice.
            let wrong = residue(&honest, j) ^ BigUint::from(1u128 << 100);
            let forged = altered(&honest, |c| c["checkpoints"][j]["residue"] = hex(&wrong).into());
            assert_refuted(
                check_with(&forged, &options),
                &format!("segment {j} (steps {}", 32 * j),
            );
        }
    }
}

#[test]
fn a_checkpoint_at_step_0_must_be_the_seed() {
    let chain = Chain::new("llt", 1);
    assert_refuted(check(&signed(chain.document(&[(0, 1u32.into())]))), "segment 0");
}

#[test]
fn a_consistent_false_verdict_is_refused() {
    for (test, n, residue) in
        [("llt", 5, 0u64), ("pepin", 5, 1 << 32), ("llt", 4, 7), ("pepin", 4, 7)]
    {
        let chain = Chain::new(test, n);
        let forged = chain.document(&[(chain.final_step(), residue.into())]);
        assert_refuted(check(&signed(forged)), "segment 0");
    }
}

#[test]
fn altered_statements_are_refused_by_field() {
    type Change = fn(&mut Value);
    let cases: [(Change, &str); 13] = [
        (
            |c| checkpoints(c).swap(1, 2),
            "checkpoints[2].index: step 32 after step 48 is out of order",
        ),
        (|c| c["checkpoints"][2] = c["checkpoints"][1].clone(), "is repeated"),
        (|c| c["checkpoints"][1]["index"] = json!(33), "segment 1"),
        (|c| c["checkpoints"][0]["residue"] = c["checkpoints"][1]["residue"].clone(), "segment 0"),
        (|c| checkpoints(c).clear(), "no final residue"),
        (|c| c["n"] = json!(7), "for n = 7 the final step"),
        (|c| c["n"] = json!(5), "goes too far"),
        (|c| c["seed"] = json!(8), "seed"),
        (|c| c["jacobi"][0]["symbol"] = json!(1), "jacobi[0].symbol"),
        (|c| c["jacobi"][0]["a"] = json!(5), "jacobi: seed"),
        (|c| c["jacobi"] = json!([]), "jacobi: seed"),
        (|c| c["verdict"] = json!("prime"), "verdict:"),
        (|c| c["res64"] = json!("0000000000000001"), "res64:"),
    ];
    for test in TESTS {
        let honest = Chain::new(test, 6).certificate(16);
        for (change, reason) in cases {
            assert_refuted(check(&altered(&honest, change)), reason);
        }
        let prime = Chain::new(test, 4).certificate(4);
        assert_refuted(check(&altered(&prime, |c| c["verdict"] = json!("composite"))), "verdict:");
    }
}

#[test]
fn a_true_chain_that_stops_early_is_refused() {
    for test in TESTS {
        let chain = Chain::new(test, 4);
        let step = chain.final_step() - 1;
        let short = signed(chain.document(&[(step, chain.at(step)[0].clone())]));
        assert_refuted(check(&short), "stops early");
    }
}

#[test]
fn a_true_chain_from_a_seed_that_does_not_qualify_is_refused() {
    // Seed 6 would call the prime F4 composite. Seeds 7 and 4 fail on one symbol each.
    for seed in [6, 7, 4] {
        let certificate = Chain { seed, ..Chain::new("llt", 4) }.certificate(4);
        assert_refuted(check(&certificate), &format!("seed: {seed} does not decide F4"));
    }
    let base_2 = Chain { seed: 4, ..Chain::new("pepin", 4) }.certificate(4);
    assert_refuted(check(&base_2), "seed: Pépin's test starts from 3");
}

#[test]
fn another_qualifying_seed_does_not_fit_the_chain() {
    let forged = altered(&Chain::new("llt", 6).certificate(16), |c| {
        (c["seed"], c["jacobi"][0]["a"], c["jacobi"][1]["a"]) = (json!(8), json!(6), json!(10));
    });
    assert_refuted(check(&forged), "segment 0");
}

#[test]
fn residues_outside_the_range_are_refused() {
    for test in TESTS {
        let honest = Chain::new(test, 6).certificate(16);
        for value in [fermat(6), residue(&honest, 1) + fermat(6)] {
            let forged = altered(&honest, |c| c["checkpoints"][1]["residue"] = hex(&value).into());
            assert_refuted(check(&forged), "checkpoints[1].residue: outside [0, F_n)");
        }
    }
}
