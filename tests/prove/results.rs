//! Verdicts, residues and digests against values from elsewhere, and against the checker.

use serde_json::Value;

use crate::common::{Sandbox, assert_residues, repository, text, vectors};
use crate::{prove, read_json, words};

/// The checker's line for the file that `line` reports. It must agree with the runner.
fn checked(sandbox: &Sandbox, line: &Value) -> Value {
    let report = sandbox.json(&["verify", "--json", line["file"].as_str().unwrap()]).remove(0);
    assert_eq!(report["valid"], true);
    for field in ["n", "test", "verdict", "res64", "digest"] {
        assert_eq!(report[field], line[field], "{field} of {line}");
    }
    report
}

fn matches_final_residues(test: &str) {
    let rows = vectors("final-residues.csv");
    let rows = rows.iter().filter(|row| row["test"] == test);
    let mut compared = 0;
    for row in rows.filter(|row| row["n"].parse::<u32>().unwrap() <= 16) {
        let (sandbox, n) = (Sandbox::new(), row["n"].parse::<u32>().unwrap());
        let line = prove(&sandbox, &format!("{n} --test {test} --seed {}", row["seed"])).remove(0);
        assert_residues(&line, row);
        assert_eq!(line["verdict"], if n <= 4 { "prime" } else { "composite" });
        assert_eq!(checked(&sandbox, &line)["method"], if n < 15 { "replay" } else { "proof" });
        compared += 1;
    }
    assert!(compared >= 16);
}

#[test]
fn llt_matches_the_final_residues_and_passes_the_checker() {
    matches_final_residues("llt");
}

#[test]
fn pepin_matches_the_final_residues_and_passes_the_checker() {
    matches_final_residues("pepin");
}

#[test]
fn f1_to_f14_come_out_as_published_in_certs() {
    let sandbox = Sandbox::new();
    for test in ["llt", "pepin"] {
        let lines = prove(&sandbox, &format!("1..14 --test {test}"));
        assert_eq!(lines.len(), 14);
        let folder = repository().join("certs");
        let files = (1..=14).map(|n| folder.join(format!("F{n}.{test}.json")));
        let output = sandbox.command(&["verify", "--json"]).args(files).output().unwrap();
        assert!(output.status.success(), "{}", text(&output.stdout));
        let digest = |line: &str| serde_json::from_str::<Value>(line).unwrap()["digest"].take();
        let published: Vec<_> = text(&output.stdout).lines().map(digest).collect();
        assert_eq!(lines.iter().map(|line| line["digest"].clone()).collect::<Vec<_>>(), published);
    }
}

/// From T. Reix, "A LLT-like test for proving the primality of Fermat numbers" (2005).
#[test]
fn the_three_example_chains_of_the_paper() {
    let f4 = [23, 527, 15579, 21728, 42971, 1864, 1033, 18495, 27420, 15934, 2016, 960, 4080, 0];
    let sandbox = Sandbox::new();
    prove(&sandbox, "2..4 --interval 1");
    for (n, chain) in [(2, &[6, 0][..]), (3, &[23, 13, 167, 131, 197, 0]), (4, &f4)] {
        let checkpoint = |(i, s)| serde_json::json!({"index": i, "residue": format!("{s:x}")});
        let expected: Value = (1..).zip(chain).map(checkpoint).collect();
        assert_eq!(read_json(&sandbox, &format!("F{n}.llt.json"))["checkpoints"], expected);
    }
}

#[test]
fn the_digest_does_not_depend_on_threads_back_end_or_saves() {
    let sandbox = Sandbox::new();
    let expected = prove(&sandbox, "15 --threads 1").remove(0)["digest"].take();
    let choices = ["--threads 2", "--threads 5 --save-every 0.01", "--backend portable"];
    for choice in choices.into_iter().chain(vector_back_ends()) {
        assert_eq!(
            prove(&sandbox, &format!("15 --force {choice}"))[0]["digest"],
            expected,
            "{choice}"
        );
    }
}

/// Those that are not already the default on this CPU.
fn vector_back_ends() -> Option<&'static str> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        return Some("--backend avx2");
    }
    None
}

#[test]
fn no_proof_gives_the_same_residue_in_a_certificate_for_replay() {
    let sandbox = Sandbox::new();
    let line = prove(&sandbox, "15 --no-proof").remove(0);
    assert_eq!(line["res64"], "F420B71669A924D3");
    assert_eq!(checked(&sandbox, &line)["method"], "replay");
    assert!(read_json(&sandbox, "F15.llt.json").get("proof").is_none());
}

#[test]
fn any_interval_gives_a_valid_certificate() {
    let sandbox = Sandbox::new();
    for test in ["llt", "pepin"] {
        for interval in [1, 3, 62, 63, 64, u64::MAX] {
            let lines =
                prove(&sandbox, &format!("1 6 --force --test {test} --interval {interval}"));
            lines.iter().for_each(|line| drop(checked(&sandbox, line)));
        }
    }
    for interval in [1024, 32768] {
        let lines = prove(&sandbox, &format!("15 --force --test pepin --interval {interval}"));
        assert_eq!(checked(&sandbox, &lines[0])["method"], "proof");
    }
}

#[test]
fn people_get_the_verdict_and_the_labelled_residues() {
    let printed = Sandbox::new().succeed(&words("prove F_6"));
    for expected in
        ["F6 is composite", "Res64 211D3E2000CDBCB7", "2^35-1 = 82928763", "F6.llt.json"]
    {
        assert!(printed.contains(expected), "{printed}");
    }
}
