//! Succinct proofs. The dishonest prover recomputes its challenges and signs validly. Where
//! `grind` or `equation_holds` appears, the forgery passes the final equation, so that the guard
//! named is all that stands in its way.

use std::sync::LazyLock;

use fermatcert_check::{Method, Verdict};
use num_bigint::BigUint;
use num_traits::One;
use serde_json::{Value, json};

use crate::prover::*;
use crate::support::*;

/// The statements of the test vectors in docs/format.md.
pub static F12: LazyLock<[Statement; 2]> =
    LazyLock::new(|| TESTS.map(|test| Statement::honest(Chain::new(test, 12), 4, 2, 128)));

/// Variants of a statement that differ only in their challenges.
fn variants(statement: &Statement) -> impl Iterator<Item = Statement> {
    (128..=256).map(|lambda| Statement { lambda, r: 0, ..statement.clone() })
}

/// A statement without midpoints, whose K is large enough for any lambda.
fn grindable(test: &'static str, n: u32) -> Statement {
    Statement::honest(Chain::new(test, n), 4, 0, 256)
}

#[test]
fn honest_proofs_match_the_specification_and_the_replay() {
    let specification = std::fs::read_to_string(repository().join("docs/format.md")).unwrap();
    for statement in &*F12 {
        let certificate = statement.prove().certificate;
        let by_proof = check(&certificate).unwrap();
        assert_says(&specification, &format!("{:<6} digest  {}", by_proof.test, by_proof.digest));
        assert_eq!((by_proof.method, by_proof.verdict), (Method::Proof, Verdict::Composite));
        assert_says(&by_proof.established(), "2^-128 per hash query");
        let by_replay = check_with(&certificate, &replaying()).unwrap();
        assert_eq!((by_replay.method, &by_replay.residue), (Method::Replay, &by_proof.residue));
        let steps = statement.chain.final_step();
        assert_eq!(by_replay.multiplications, by_proof.multiplications + steps);
    }
}

#[test]
fn proofs_of_every_shape_are_accepted() {
    for test in TESTS {
        for (k, r, lambda) in [(1, 0, 128), (1, 2, 129), (2, 0, 256), (32, 1, 128), (128, 2, 128)] {
            let certificate =
                Statement::honest(Chain::new(test, 9), k, r, lambda).prove().certificate;
            assert_eq!(
                check_with(&certificate, &small_parameters()).unwrap().method,
                Method::Proof
            );
        }
    }
    let chain = Chain { seed: 8, ..Chain::new("llt", 9) };
    check(&Statement::honest(chain, 4, 1, 128).prove().certificate).unwrap();
}

#[test]
fn checking_f20_takes_at_most_a_fortieth_of_a_replay() {
    // Only the last claim's squarings depend on n, so F12 measures all the rest.
    for (test, per_squaring) in [("llt", 2), ("pepin", 1)] {
        let statement = Statement::honest(Chain::new(test, 12), 8, 4, 128);
        let at_f12 = check(&statement.prove().certificate).unwrap().multiplications;
        let at_f20 = at_f12 + per_squaring * ((1 << 20) - (1 << 12)) / (8 << 4);
        assert!(at_f12 > 2 * statement.tail && at_f20 <= ((1 << 20) - 2) / 40, "{at_f20}");
    }
}

#[test]
fn a_prime_verdict_is_replayed_even_with_a_proof() {
    for test in TESTS {
        let certificate = Statement::honest(Chain::new(test, 4), 2, 1, 2).prove().certificate;
        let report = check_with(&certificate, &small_parameters()).unwrap();
        assert_eq!((report.verdict, report.method), (Verdict::Prime, Method::Replay));
    }
}

#[test]
fn z_equal_to_1_does_not_make_a_prime_composite() {
    for test in TESTS {
        let honest = Statement::honest(Chain::new(test, 4), 2, 1, 2);
        let forged = grind([Statement { z: honest.chain.identity(), ..honest }].into_iter());
        assert_eq!(forged["verdict"], "composite");
        assert_refuted(check_with(&forged, &small_parameters()), "order guard");
    }
}

/// False statements about F4 whose x_k has order 2^bits.
fn small_order_lies(honest: &Statement, bits: u64) -> impl Iterator<Item = Statement> {
    let root = honest.chain.at(16 - honest.tail - bits);
    (1..2000u32)
        .step_by(2)
        .map(move |odd| Statement { z: honest.chain.power(&root, &odd.into()), ..honest.clone() })
}

#[test]
fn the_order_guard_reaches_all_of_2_to_the_k() {
    for test in TESTS {
        let honest = Statement::honest(Chain::new(test, 4), 1, 0, 4);
        for bits in 3..=honest.tail {
            let forged = grind(small_order_lies(&honest, bits));
            assert_refuted(check_with(&forged, &small_parameters()), "order guard");
        }
    }
}

#[test]
fn too_small_a_k_is_refused() {
    for test in TESTS {
        // With K = 3, an x_k of order 16 passes the guard, and one challenge in 16 hides it.
        let honest = Statement::honest(Chain::new(test, 4), 1, 0, 8).with_tail(3);
        let forged = grind(small_order_lies(&honest, 4));
        assert_refuted(check_with(&forged, &small_parameters()), "proof.K: 3 is too small");
    }
    for statement in &*F12 {
        let at_the_bound = statement.with_tail(384).prove().certificate;
        assert_refuted(check(&at_the_bound), "proof.K: 384 is too small");
    }
}

#[test]
fn too_small_a_lambda_is_refused() {
    for statement in &*F12 {
        let weak = Statement { lambda: 127, ..statement.clone() }.prove().certificate;
        check_with(&weak, &small_parameters()).unwrap();
        assert_refuted(check(&weak), "proof.lambda: 127 is too small");
        let none = altered(&weak, |c| c["proof"]["lambda"] = json!(0));
        assert_refuted(check_with(&none, &small_parameters()), "proof.lambda");
    }
}

/// An element of the group that is the identity modulo every known factor of F12, and no other.
fn unseen_error(chain: &Chain) -> Element {
    let (error, identity) = (chain.at(7), chain.identity());
    identity.iter().zip(&error).map(|(a, b)| splice(12, &factored_part(12), a, b)).collect()
}

#[test]
fn a_wrong_checkpoint_z_or_midpoint_fails_the_equation() {
    for honest in &*F12 {
        let (chain, error) = (&honest.chain, unseen_error(&honest.chain));
        for i in 1..=4 {
            let mut lie = honest.clone();
            let element = lie.x.get_mut(i).unwrap_or(&mut lie.z);
            *element = chain.multiply(element, &error);
            assert_refuted(check(&lie.prove().certificate), "final equation");
        }
        for wrong in 1..=2 {
            let proved =
                honest.prove_with(|j, m| if j == wrong { chain.multiply(&m, &error) } else { m });
            assert_refuted(check(&proved.certificate), "final equation");
            assert_refuted(check_with(&proved.certificate, &replaying()), "final equation");
        }
    }
}

#[test]
fn the_final_residue_must_follow_from_z() {
    for honest in &*F12 {
        let wrong = check(&honest.prove().certificate).unwrap().residue + factored_part(12);
        let forged =
            grind([Statement { final_residue: Some(wrong), ..honest.clone() }].into_iter());
        assert_refuted(check(&forged), "proof.z: squaring it does not lead to the final residue");
    }
}

#[test]
fn the_equation_is_checked_on_both_coordinates() {
    let mut lie = Statement::honest(Chain::new("llt", 9), 1, 0, 128);
    lie.z[1] = &lie.chain.modulus - &lie.z[1];
    assert_refuted(check(&lie.prove().certificate), "final equation");
}

#[test]
fn elements_outside_the_group_are_refused() {
    for test in TESTS {
        let honest = Statement::honest(Chain::new(test, 9), 2, 2, 128);
        // Neither of norm 4 nor units: 2424833 divides F9.
        for value in [0u32, 2_424_833] {
            let outsider = honest.chain.scalar(&value.into());
            let mut lie = honest.clone();
            lie.x[1] = outsider.clone();
            assert_refuted(check(&lie.prove().certificate), "checkpoints[0]: outside the group");
            let lie = Statement { z: outsider.clone(), ..honest.clone() };
            assert_refuted(check(&lie.prove().certificate), "proof.z: outside the group");
            let proved = honest.prove_with(|j, m| if j == 2 { outsider.clone() } else { m });
            assert_refuted(check(&proved.certificate), "proof.midpoints[1]: outside the group");
        }
    }
}

#[test]
fn non_units_cannot_hide_a_false_pepin_residue() {
    let mut lie = F12[1].clone();
    lie.z = lie.chain.multiply(&lie.z, &unseen_error(&lie.chain));
    let zero = BigUint::ZERO;
    let on_cofactor = lie.prove_with(|_, m| vec![splice(12, &factored_part(12), &m[0], &zero)]);
    for proved in [lie.prove_with(|_, _| vec![zero.clone()]), on_cofactor] {
        assert!(proved.equation_holds);
        assert_refuted(
            check(&proved.certificate),
            "midpoints[0]: outside the group: it is not a unit",
        );
    }
}

#[test]
fn unreduced_coordinates_are_refused() {
    for test in TESTS {
        let honest = Statement::honest(Chain::new(test, 9), 2, 1, 128);
        for coordinate in 0..honest.z.len() {
            let mut lie = honest.clone();
            lie.z[coordinate] += fermat(9);
            let forged = grind([lie].into_iter());
            assert_refuted(check(&forged), "proof.z: a coordinate is outside [0, F_n)");
        }
    }
}

/// An element of order 5 or 7 modulo 114689, and the identity modulo the rest of F12. The groups
/// modulo that factor have order 7 * 2^14 (units) and 5 * 22938 (pairs).
fn error_modulo_a_factor(chain: &Chain) -> Element {
    let small = Chain { modulus: 114_689u32.into(), ..chain.clone() };
    let (cofactor, order) = if chain.test == "llt" { (22_938u32, 5u32) } else { (1 << 14, 7) };
    let error = small.power(&small.generator(), &cofactor.into());
    assert!(error != small.identity() && small.power(&error, &order.into()) == small.identity());
    error.iter().zip(&chain.identity()).map(|(a, b)| splice(12, &small.modulus, a, b)).collect()
}

#[test]
fn a_residue_wrong_only_modulo_a_known_factor_is_refused() {
    for test in TESTS {
        let honest = grindable(test, 12);
        let error = error_modulo_a_factor(&honest.chain);
        for i in [2, 4] {
            let mut lie = honest.clone();
            let element = lie.x.get_mut(i).unwrap_or(&mut lie.z);
            *element = honest.chain.multiply(element, &error);
            let refusal = check(&grind(variants(&lie)));
            assert_refuted(refusal.clone(), "is wrong modulo the known factor 114689");
            assert_refuted(refusal, &format!("checkpoints[{}]", i - 1));
        }
    }
}

#[test]
fn a_companion_wrong_only_modulo_a_known_factor_is_refused() {
    // Modulo 641, x_1 has an order that divides 5, so its inverse (S, -U) is a small error.
    let mut lie = Statement::honest(Chain::new("llt", 5), 2, 0, 24);
    let companion = &lie.x[1][1];
    lie.x[1][1] = splice(5, &641u32.into(), &(fermat(5) - companion), companion);
    let variants = (1..=24).flat_map(|lambda| (25..=32).map(move |tail| (lambda, tail)));
    let forged = grind(variants.map(|(lambda, tail)| Statement { lambda, ..lie.with_tail(tail) }));
    assert_refuted(check_with(&forged, &small_parameters()), "known factor 641");
}

#[test]
fn pepin_residues_times_powers_of_2_are_refused() {
    let honest = grindable("pepin", 12);
    let times = |x: &BigUint, bits: u32| (x << bits) % fermat(12);
    let with_checkpoint_times = |bits| {
        let mut lie = honest.clone();
        lie.x[1][0] = times(&lie.x[1][0], bits);
        lie
    };
    assert_refuted(check(&with_checkpoint_times(1).prove().certificate), "final equation");
    // 2^4096 and 2^2048 have orders 2 and 4, which a lucky challenge removes.
    for bits in [4096, 2048] {
        assert_refuted(check(&grind(variants(&with_checkpoint_times(bits)))), "known factor");
    }
    let residue = check(&honest.prove().certificate).unwrap().residue;
    let lie = Statement { final_residue: Some(times(&residue, 1)), ..honest.clone() };
    assert_refuted(check(&lie.prove().certificate), "does not lead to the final residue");
    // Squaring removes the factor from z, so what is claimed stays true.
    let harmless = Statement { z: vec![times(&honest.z[0], 1)], ..honest.clone() };
    assert_eq!(check(&harmless.prove().certificate).unwrap().residue, residue);
}

/// A checkpoint with the wrong sign modulo the cofactor alone, which no proof can rule out.
fn with_hidden_sign(test: &'static str, n: u32) -> Value {
    let mut lie = grindable(test, n);
    let sign = splice(n, &factored_part(n), &BigUint::one(), &(fermat(n) - 1u32));
    lie.x[1] = lie.chain.multiply(&lie.x[1], &lie.chain.scalar(&sign));
    grind(variants(&lie))
}

#[test]
fn what_a_proof_cannot_see_is_disclosed_and_caught_by_replay() {
    for test in TESTS {
        let forged = with_hidden_sign(test, 12);
        assert_says(&check(&forged).unwrap().established(), "such as a sign");
        assert_refuted(check_with(&forged, &replaying()), "segment 0");
        assert_refuted(check(&with_hidden_sign(test, 11)), "segment 0");
    }
}

#[test]
fn a_proof_cannot_be_moved_to_another_n_or_seed() {
    for test in TESTS {
        let prove = |chain| Statement::honest(chain, 4, 1, 128).prove().certificate;
        let (original, other) = (prove(Chain::new(test, 9)), prove(Chain::new(test, 10)));
        let moved = altered(&other, |c| c["proof"] = original["proof"].clone());
        assert_refuted(check(&moved), if test == "llt" { "outside the group" } else { "proof.z" });
        let relabelled = Statement { chain: Chain::new(test, 10), ..grindable(test, 9) };
        let reason = if test == "llt" { "outside the group" } else { "final equation" };
        assert_refuted(check(&relabelled.prove().certificate), reason);
    }
    let mut lie = F12[0].clone();
    lie.chain.seed = 8;
    lie.x[0] = lie.chain.generator();
    assert_refuted(check(&lie.prove().certificate), "outside the group");
}

#[test]
fn the_layout_is_checked() {
    type Change = fn(&mut Value);
    let cases: [(Change, &str); 5] = [
        (|c| c["checkpoints"][0]["index"] = json!(255), "checkpoints[0].index: the proof is about"),
        (|c| drop(c["checkpoints"].as_array_mut().unwrap().remove(0)), "a power of two"),
        (|c| c["proof"]["K"] = json!(1025), "proof.K: 1025 is more than"),
        (|c| push(&mut c["proof"]["companions"], json!("1")), "proof.companions"),
        (|c| c["proof"]["companions"] = json!([]), "proof.companions"),
    ];
    let honest = Statement::honest(Chain::new("llt", 10), 4, 1, 128).prove().certificate;
    for (change, reason) in cases {
        assert_refuted(check(&altered(&honest, change)), reason);
    }
    let too_deep = Statement::honest(Chain::new("pepin", 6), 16, 3, 2).prove().certificate;
    assert_refuted(check_with(&too_deep, &small_parameters()), "proof.midpoints: too many");
    let too_dense = Statement::honest(Chain::new("pepin", 6), 32, 0, 2).prove().certificate;
    assert_refuted(check_with(&too_dense, &small_parameters()), "at most 2^n/4");
}
