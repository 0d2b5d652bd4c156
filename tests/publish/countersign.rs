//! `fermatcert countersign`.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde_json::{Value, json};

use crate::common::Sandbox;

const F6: &str = "F6.llt.json";

fn certified(n: &str) -> Sandbox {
    let sandbox = Sandbox::with_keys(&["author", "verifier"]);
    sandbox.succeed(&["prove", n, "--key", "author"]);
    sandbox
}

/// What the checker says of each signer: role, name and method.
fn vouchers(sandbox: &Sandbox, file: &str) -> Vec<Value> {
    let line = &sandbox.json(&["verify", file, "--json", "--trust", "allowed_signers"])[0];
    let signers = line["signers"].as_array().unwrap().iter();
    signers.map(|signer| json!([signer["role"], signer["principals"], signer["method"]])).collect()
}

fn author_and_verifier() -> [Value; 2] {
    [json!(["author", "author", null]), json!(["countersigner", "verifier", "replay"])]
}

#[test]
fn a_countersignature_is_all_that_changes() {
    let sandbox = certified("6");
    let (before, names) = (sandbox.document(F6), sandbox.names_in(""));
    sandbox.succeed(&["countersign", F6, "--key", "verifier"]);
    assert_eq!(vouchers(&sandbox, F6), author_and_verifier());
    let mut after = sandbox.document(F6);
    let added = after["signatures"].as_array_mut().unwrap().pop().unwrap();
    assert_eq!(added["checker"], concat!("fermatcert-check ", env!("CARGO_PKG_VERSION")));
    assert_eq!((after, sandbox.names_in("")), (before, names));
}

#[test]
fn the_method_is_the_one_used_and_cannot_be_upgraded_by_editing() {
    let sandbox = Sandbox::with_keys(&["author", "verifier"]);
    sandbox.succeed(&["prove", "15", "--test", "pepin", "--key", "author"]);
    let file = "F15.pepin.json";
    let countersign = ["countersign", file, "--key", "verifier"];
    sandbox.succeed(&countersign);
    let mut document = sandbox.document(file);
    assert_eq!(document["signatures"][1]["method"], "proof");
    document["signatures"][1]["method"] = json!("replay");
    sandbox.save("edited.json", &document);
    sandbox.fail(&["verify", "edited.json"], 1, "signatures[1]");

    sandbox.succeed(&[&countersign[..], &["--replay"]].concat());
    let twice = sandbox.read(file);
    assert!(sandbox.succeed(&countersign).contains("already countersigned"));
    assert_eq!(sandbox.read(file), twice);
    let methods: Vec<_> = vouchers(&sandbox, file).iter().map(|each| each[2].clone()).collect();
    assert_eq!(methods, [Value::Null, json!("proof"), json!("replay")]);
}

#[test]
fn it_cannot_be_moved_or_passed_off_as_the_authors() {
    let sandbox = certified("5..6");
    sandbox.succeed(&["countersign", F6, "--key", "verifier"]);
    let document = sandbox.document(F6);
    let entry = &document["signatures"][1];
    let mut other = sandbox.document("F5.llt.json");
    other["signatures"].as_array_mut().unwrap().push(entry.clone());
    sandbox.save("moved.json", &other);
    sandbox.fail(&["verify", "moved.json"], 1, "signatures[1]");
    for first in [entry.clone(), json!({"signature": entry["signature"]})] {
        let mut posing = document.clone();
        posing["signatures"] = json!([first]);
        sandbox.save("posing.json", &posing);
        sandbox.fail(&["verify", "posing.json"], 1, "signatures[0]");
    }
}

#[test]
fn nothing_is_signed_or_changed_when_anything_fails() {
    let sandbox = certified("6");
    sandbox.forge(F6, "false.json", |file| file["checkpoints"][2]["residue"] = json!("1234"));
    fs::write(sandbox.path("strangers"), format!("stranger {}", sandbox.make_key("x"))).unwrap();
    let state = || (sandbox.read(F6), sandbox.read("false.json"), sandbox.names_in(""));
    let before = state();
    sandbox.fail(&["countersign", "false.json", "--key", "verifier"], 1, "segment");
    sandbox.fail(&["countersign", F6, "--key", "verifier.pub"], 2, "public key");
    sandbox.fail(&["countersign", F6, "--key", "verifier", "--trust", "strangers"], 1, "trusted");
    sandbox.fail(&["countersign", F6, "--key", "verifier", "--out", "no/file"], 2, "no/file");
    assert_eq!(state(), before);
}

#[test]
fn gzip_stays_gzip_and_utf16_becomes_utf8() {
    let sandbox = certified("6");
    let text = sandbox.read(F6);
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    fs::write(sandbox.path("packed.json.gz"), encoder.finish().unwrap()).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(sandbox.path("wide.json"), wide).unwrap();
    for file in ["packed.json.gz", "wide.json"] {
        sandbox.succeed(&["countersign", file, "--key", "verifier"]);
        assert_eq!(vouchers(&sandbox, file), author_and_verifier());
    }
    let mut unpacked = String::new();
    let packed = fs::File::open(sandbox.path("packed.json.gz")).unwrap();
    GzDecoder::new(packed).read_to_string(&mut unpacked).unwrap();
    assert_eq!(unpacked, sandbox.read("wide.json"));
}

#[test]
fn a_pipe_or_another_output_leaves_the_original_alone() {
    let sandbox = certified("6");
    let original = sandbox.read(F6);
    sandbox.succeed(&["countersign", F6, "--key", "verifier", "--out", "copy.json"]);
    assert_eq!(vouchers(&sandbox, "copy.json"), author_and_verifier());
    let mut command = sandbox.command(&["countersign", "-", "--key", "verifier"]);
    let output = command.stdin(fs::File::open(sandbox.path(F6)).unwrap()).output().unwrap();
    assert_eq!(output.stdout, sandbox.read("copy.json").as_bytes());
    assert_eq!(sandbox.read(F6), original);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = certified("6");
    fs::set_permissions(sandbox.path(F6), fs::Permissions::from_mode(0o640)).unwrap();
    symlink(F6, sandbox.path("link")).unwrap();
    sandbox.succeed(&["countersign", "link", "--key", "verifier"]);
    assert!(sandbox.path("link").is_symlink());
    assert_eq!(vouchers(&sandbox, F6), author_and_verifier());
    assert_eq!(sandbox.path(F6).metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn verifiers_who_sign_at_once_all_stay() {
    let sandbox = certified("13");
    let keys = ["a", "b", "c", "d"];
    keys.iter().for_each(|key| drop(sandbox.make_key(key)));
    let children = keys.map(|key| {
        let mut command = sandbox.command(&["countersign", "F13.llt.json", "--key", key]);
        command.stdout(Stdio::null()).spawn().unwrap()
    });
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(vouchers(&sandbox, "F13.llt.json").len(), 1 + keys.len());
}
