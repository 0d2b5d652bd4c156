//! What the commands print.

use fermatcert::BigUint;
use serde_json::json;

use crate::common::{Sandbox, vectors};
use crate::{cells, json, stdout};

#[test]
fn three_formats() {
    assert_eq!(stdout("terms 7..8"), "index    u    v\n    7  139   91\n    8  115  527\n");
    assert_eq!(stdout("terms 7..=8 --format csv"), "index,u,v\n7,139,91\n8,115,527\n");
    assert_eq!(stdout("terms 8 --format json"), "{\"index\":\"8\",\"u\":\"115\",\"v\":\"527\"}\n");
    assert_eq!(
        json("symbols F4"),
        [json!({"number": "65537", "epsilon": -1, "sigma": -1, "tau": 1})]
    );
    let csv = stdout("criterion 7 --format csv");
    assert_eq!(
        csv,
        "number,r,q,verdict,proved,assumed_primes,reason\n7,7,1,inconclusive,false,,N divides 2QRD\n"
    );
}

#[test]
fn other_parameters_and_signed_residues() {
    assert_eq!(cells("terms 10 -R 1 -Q -1"), [["10", "55", "123"]]);
    assert_eq!(cells("terms 3 --r -5 --q=-2"), [["3", "-3", "1"]]);
    assert_eq!(cells("terms F4-5 --modulo F4 --signed"), [["65532", "5", "-23"]]);
    assert_eq!(cells("terms 0..1 --mod 1"), [["0", "0", "0"], ["1", "0", "0"]]);
}

#[test]
fn a_far_index_agrees_with_its_class_modulo_a_prime_factor() {
    // 114689 divides F12, and modulo a prime p the period of the terms divides 2(p^2 - 1).
    let p = 114_689u64;
    let far = Sandbox::new().json(&["lehmer", "terms", "F12 - 5", "--modulo", "F12", "--json"]);
    let index = ((BigUint::from(1u8) << 4096) - 4u8) % (2 * (p * p - 1));
    let near = json(&format!("terms {index} --modulo {p}"));
    for column in ["u", "v"] {
        let far: BigUint = far[0][column].as_str().unwrap().parse().unwrap();
        assert!(far.bits() > 4000);
        assert_eq!((far % p).to_string(), near[0][column]);
    }
}

#[test]
fn the_last_step_of_the_test_has_the_published_residue() {
    let rows = vectors("final-residues.csv");
    let row = rows.iter().find(|row| row["n"] == "10" && row["test"] == "llt").unwrap();
    let terms = json("terms (F10-1)/2 --modulo F10");
    let v: BigUint = terms[0]["v"].as_str().unwrap().parse().unwrap();
    assert_eq!(format!("{:016X}", v % (1u128 << 64)), row["res64"]);
}

#[test]
fn long_indices_are_shown_as_written_and_bounded_sequences_have_no_limit() {
    // (1, 1) has period 6, and F12 - 5 is a multiple of 6.
    let expected = [["F12-5", "0", "2"], ["(F12-5)+1", "1", "1"]];
    assert_eq!(cells("terms F12-5..F12-4 -R 1 -Q 1"), expected);
}

#[test]
fn long_tables_lose_nothing() {
    let rows = cells("terms 0..99999 --modulo 10^9");
    assert!(rows.iter().map(|row| row[0].parse::<u32>().unwrap()).eq(0..100_000));
    let wide = cells("terms 200000");
    assert!(wide[0][2].len() > 65_535);
    assert!(wide[0][2].ends_with(&cells("terms 200000 --modulo 10^9")[0][2]));
}

#[test]
fn ranks() {
    assert_eq!(
        cells("rank 1 2 3 7 F4"),
        [["1", "1"], ["2", "3"], ["3", "3"], ["7", "14"], ["F4", "65536"]]
    );
    assert_eq!(cells("rank 6 -R 1 -Q 2"), [["6", "none"]]);
    assert_eq!(
        json("rank 6 -R 1 -Q 2"),
        [json!({"number": "6", "rank": null, "assumed_primes": []})]
    );
    // The first Fibonacci number to end in k >= 3 zeros has index 75 * 10^(k-2).
    assert_eq!(json("rank 10^30 -R 1 -Q -1")[0]["rank"], format!("75{}", "0".repeat(28)));
    // With (9, 2) the odd terms are 2^k - 1, so a small rank needs no factors.
    assert_eq!(json("rank 2^1277-1 -R 9 -Q 2")[0]["rank"], "1277");
}

#[test]
fn a_rank_uses_given_factors() {
    let (a, b) = ("2^521-1", "2^607-1");
    let row = &json(&format!("rank ({a})*({b}) -R 2 -Q -1 --factor {a}"))[0];
    assert_eq!(row["rank"], (BigUint::from(1u8) << 607u32).to_string());
}

#[test]
fn the_examples_in_the_help_run() {
    for command in ["", "terms", "symbols", "rank", "criterion", "table", "chain"] {
        let help = stdout(&format!("{command} --help"));
        let examples: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  fermatcert lehmer ")).collect();
        assert!(!examples.is_empty(), "{command}");
        for example in examples {
            assert!(!stdout(example.split("  ").next().unwrap()).is_empty());
        }
    }
}
