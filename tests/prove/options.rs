//! Arguments, good and bad, and what happens to files that are already there.

use std::fs;

use crate::common::{Sandbox, text};
use crate::{listing, prove, read_json, refuse, words};

#[test]
fn numbers_come_singly_or_in_ranges_and_only_certificates_remain() {
    let sandbox = Sandbox::new();
    let lines = prove(&sandbox, "F7 f2 3-4 F_1..F_2 --out a/b");
    assert_eq!(lines.iter().map(|line| line["n"].clone()).collect::<Vec<_>>(), [7, 2, 3, 4, 1]);
    assert_eq!(listing(&sandbox.path("a/b")), [1, 2, 3, 4, 7].map(|n| format!("F{n}.llt.json")));
}

#[test]
fn bad_arguments_are_refused_by_cause_and_leave_nothing() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("0", "F0 = 3"),
        ("37", "out of reach"),
        ("4 --seed 6", "seed 6 does not qualify for F4"),
        ("4 --seed 1", "between 3 and"),
        ("4 --seed 18446744073709551615", "between 3 and"),
        ("4 --seed 5 --test pepin", "starts from 3"),
        ("4 --interval 0", "--interval"),
        ("20 --interval 2", "use at least 16"),
        ("4 --save-every nan", "number of seconds"),
        ("4 --threads 0", "--threads"),
    ] {
        refuse(&sandbox, arguments, cause);
    }
    assert_eq!(listing(&sandbox.path("")), [""; 0]);
    fs::write(sandbox.path("file"), "").unwrap();
    refuse(&sandbox, "4 --out file", "cannot create the folder file");
}

#[test]
fn a_run_too_large_for_the_machine_is_refused_before_it_starts() {
    let sandbox = Sandbox::new();
    refuse(&sandbox, "36 --out out", "the run needs about");
    assert_eq!(listing(&sandbox.path("out")), [""; 0]);
}

#[test]
fn one_bad_number_does_not_stop_the_others() {
    let sandbox = Sandbox::new();
    refuse(&sandbox, "1..3 --seed 8 --out out", "does not qualify for F1");
    assert_eq!(listing(&sandbox.path("out")), ["F2.llt.json", "F3.llt.json"]);
}

#[test]
fn a_finished_certificate_is_reported_and_replaced_only_by_force() {
    let sandbox = Sandbox::new();
    let first = prove(&sandbox, "7").remove(0);
    let compact = read_json(&sandbox, "F7.llt.json").to_string();
    fs::write(sandbox.path("F7.llt.json"), &compact).unwrap();

    let again = prove(&sandbox, "7").remove(0);
    assert!(again.get("chain_seconds").is_none());
    again.as_object().unwrap().iter().for_each(|(field, value)| assert_eq!(first[field], *value));
    refuse(&sandbox, "7 --seed 8", "with seed 5; replace it with --force");
    refuse(&sandbox, "7 --interval 5", "another choice of --interval");
    assert_eq!(fs::read_to_string(sandbox.path("F7.llt.json")).unwrap(), compact);

    prove(&sandbox, "7 --seed 8 --force");
    assert_eq!(read_json(&sandbox, "F7.llt.json")["seed"], 8);
}

#[test]
fn a_damaged_certificate_is_neither_believed_nor_overwritten() {
    let sandbox = Sandbox::new();
    prove(&sandbox, "7 8");
    let (path, good) =
        (sandbox.path("F7.llt.json"), read_json(&sandbox, "F7.llt.json").to_string());
    for (content, cause) in [
        (good.replace("composite", "prime"), "signature is not valid"),
        (good[..100].into(), "not a certificate"),
        ("{}".into(), "not a certificate"),
        (read_json(&sandbox, "F8.llt.json").to_string(), "is for F8"),
    ] {
        fs::write(&path, &content).unwrap();
        refuse(&sandbox, "7", cause);
        assert_eq!(fs::read_to_string(&path).unwrap(), content);
    }
}

#[test]
fn an_interval_that_rules_out_a_proof_is_announced() {
    let sandbox = Sandbox::new();
    let output = sandbox.run(&words("prove 15 --test pepin --interval 10000"));
    assert!(output.status.success());
    assert!(text(&output.stderr).contains("--interval 10000 rules out a succinct proof"));
    assert!(read_json(&sandbox, "F15.pepin.json").get("proof").is_none());
}

#[test]
fn provenance_holds_the_program_its_version_and_the_time() {
    let sandbox = Sandbox::new();
    prove(&sandbox, "3");
    let provenance = read_json(&sandbox, "F3.llt.json")["provenance"].take();
    assert!(provenance.as_object().unwrap().keys().eq(["program", "time", "version"]));
    assert_eq!(provenance["version"], env!("CARGO_PKG_VERSION"));
}
