//! `fermatcert export coq`, without Coq. scripts/check-proofs.sh has Coq check the exported files.

#[path = "../common/mod.rs"]
mod common;

use std::fs;

use common::{Sandbox, text};
use serde_json::{Value, json};

/// Makes a certificate with `prove` and these arguments, at `name`.
fn prove(arguments: &[&str], name: &str) -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    sandbox.succeed(&[&["prove"], arguments].concat());
    let certificate = serde_json::from_slice(&fs::read(sandbox.path(name)).unwrap()).unwrap();
    (sandbox, certificate)
}

fn export(sandbox: &Sandbox, name: &str) -> String {
    sandbox.succeed(&["export", "coq", name, "--out", "Out.v"]);
    fs::read_to_string(sandbox.path("Out.v")).unwrap()
}

/// Reads the checkpoints back from a Coq file, in the certificate's form.
fn checkpoints_in(coq: &str) -> Value {
    let body = |name: &str| {
        let (_, definition) = coq.split_once(&format!("Definition {name} :")).unwrap();
        definition.split_once(":=").unwrap().1.split_once('.').unwrap().0
    };
    let entries = body("checkpoints").lines().filter_map(|line| line.trim().split_once(", "));
    let checkpoint = |(index, name): (&str, &str)| {
        let digits = body(name.trim_end_matches([')', ';'])).split("0x").skip(1);
        let hex: String = digits.map(|digit| digit.split([';', '\n']).next().unwrap()).collect();
        let residue = fermatcert::BigUint::parse_bytes(hex.as_bytes(), 16).unwrap();
        json!({"index": index[1..].parse::<u64>().unwrap(), "residue": residue.to_str_radix(16)})
    };
    entries.map(checkpoint).collect()
}

#[test]
fn the_file_holds_every_checkpoint_and_ends_in_the_verdict() {
    for (n, test, option, call, verdict) in [
        ("1", "llt", None, "llt_replay 1 5 checkpoints true", "prime (F 1)."),
        ("4", "pepin", None, "pepin_replay 4 checkpoints true", "prime (F 4)."),
        ("7", "llt", Some("--seed=8"), "llt_replay 7 8 checkpoints false", "~ prime (F 7)."),
        ("9", "pepin", None, "pepin_replay 9 checkpoints false", "~ prime (F 9)."),
        ("9", "llt", Some("--interval=1"), "llt_replay 9 5 checkpoints false", "~ prime (F 9)."),
    ] {
        let name = format!("F{n}.{test}.json");
        let (sandbox, certificate) =
            prove(&[&[n, "--test", test], option.as_slice()].concat(), &name);
        let coq = export(&sandbox, &name);
        assert_eq!(checkpoints_in(&coq), certificate["checkpoints"], "{name}");
        assert!(coq.contains(&format!("Evaluator.{call} = true.")), "{name}");
        let last = coq.lines().rfind(|line| line.starts_with("Theorem")).unwrap();
        assert_eq!(last, format!("Theorem verdict : {verdict}"));
    }
}

#[test]
fn provenance_and_signatures_do_not_reach_the_file() {
    let (sandbox, ours) = prove(&["5", "--interval", "8"], "F5.llt.json");
    let other = common::repository().join("checker/tests/data/F5.llt.json");
    let theirs: Value = serde_json::from_slice(&fs::read(&other).unwrap()).unwrap();
    assert_ne!(ours["provenance"], theirs["provenance"]);
    assert_ne!(ours["signatures"], theirs["signatures"]);
    assert_eq!(export(&sandbox, "F5.llt.json"), export(&sandbox, other.to_str().unwrap()));
}

#[test]
fn a_bad_certificate_is_refused_and_the_old_file_kept() {
    let (sandbox, certificate) = prove(&["5"], "F5.llt.json");
    let before = export(&sandbox, "F5.llt.json");
    for (pointer, value, status, cause) in [
        ("/checkpoints/0/residue", json!("1]. Axiom no : False. (*"), 2, "residue"),
        ("/seed", json!("5 *)"), 2, "seed"),
        ("/verdict", json!("prime"), 1, "signature"),
    ] {
        let mut changed = certificate.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        fs::write(sandbox.path("bad.json"), changed.to_string()).unwrap();
        sandbox.fail(&["export", "coq", "bad.json", "--out", "Out.v"], status, cause);
        assert_eq!(fs::read_to_string(sandbox.path("Out.v")).unwrap(), before);
    }
}

#[test]
fn bad_paths_are_named_and_cost_nothing() {
    let (sandbox, _) = prove(&["3"], "F3.llt.json");
    sandbox.fail(&["export", "coq", "absent.json", "--out", "A.v"], 2, "absent.json");
    sandbox.fail(&["export", "coq", "F3.llt.json", "--out", "no/A.v"], 2, "cannot write no/A.v");
    sandbox.fail(&["export", "coq", "F3.llt.json", "--out", "."], 2, "cannot write .");
    sandbox.fail(&["export", "coq", "F3.llt.json", "--out", "./F3.llt.json"], 2, "would replace");
    sandbox.succeed(&["verify", "F3.llt.json"]);
    assert!(!sandbox.path("A.v").exists());
}

#[test]
fn a_name_that_coq_rejects_is_pointed_out() {
    let (sandbox, _) = prove(&["3"], "F3.llt.json");
    let notes = |out| text(&sandbox.run(&["export", "coq", "F3.llt.json", "--out", out]).stderr);
    assert!(notes("F3.llt.v").contains("F3_llt.v"));
    assert_eq!(notes("F3_llt.v"), "");
}

#[test]
fn an_index_out_of_reach_gets_its_cost_before_the_check() {
    // Well formed, so that the test need not run F20.
    let (sandbox, mut certificate) = prove(&["5"], "F5.llt.json");
    certificate["n"] = json!(20);
    certificate["checkpoints"] = json!([{"index": (1 << 20) - 2, "residue": "a".repeat(1 << 18)}]);
    fs::write(sandbox.path("F20.json"), certificate.to_string()).unwrap();
    sandbox.fail(&["export", "coq", "F20.json", "--out", "F20.v"], 1, "days to check it");
}
