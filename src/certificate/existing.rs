//! Recognises the certificate that an earlier run of the same command left.

use num_bigint::BigUint;
use serde::Deserialize;
use serde_json::{Map, Value};
use ssh_key::{HashAlg, PublicKey, SshSig};

use super::{FORMAT, NAMESPACE, Summary, canonical_form, digest, verdict};
use crate::modulus::ShortResidues;
use crate::run::{Plan, Test};

#[derive(Deserialize)]
struct Outline {
    format: String,
    test: Test,
    n: u32,
    seed: u64,
    checkpoints: Vec<Checkpoint>,
}

#[derive(Deserialize)]
struct Checkpoint {
    index: u64,
    residue: String,
}

/// Summarises `bytes` if they are an intact certificate for `plan`, and otherwise says what they
/// are. The author's signature vouches for the file; the mathematics is left to the checker.
pub(crate) fn summarise_existing(plan: &Plan, bytes: &[u8]) -> Result<Summary, String> {
    let unreadable = |error| format!("is not a certificate ({error})");
    let mut fields: Map<String, Value> = serde_json::from_slice(bytes).map_err(unreadable)?;
    let signatures = fields.remove("signatures").unwrap_or_default();
    let has_proof = fields.contains_key("proof");
    let mut document = Value::Object(fields);
    let outline = Outline::deserialize(&document).map_err(unreadable)?;
    if outline.format != FORMAT {
        return Err(format!("has the unknown format {:?}", outline.format));
    }
    let signer = author(&document, &signatures).ok_or("is damaged: its signature is not valid")?;
    if (outline.n, outline.test, outline.seed) != (plan.n, plan.test, plan.seed) {
        let Outline { n, test, seed, .. } = outline;
        return Err(format!("is for F{n} by the {test} test with seed {seed}"));
    }

    let last = outline
        .checkpoints
        .last()
        .map(|checkpoint| checkpoint.residue.as_bytes());
    let final_residue = last.and_then(|digits| BigUint::parse_bytes(digits, 16));
    let final_residue = final_residue.ok_or("is damaged: it has no final residue")?;
    let (verdict, residues) = (
        verdict(plan, &final_residue),
        ShortResidues::of(&final_residue),
    );
    if document["verdict"] != verdict || document["res64"] != residues.res64 {
        return Err("is damaged: its verdict or Res64 contradicts its final residue".into());
    }
    let indexes = outline
        .checkpoints
        .iter()
        .map(|checkpoint| checkpoint.index);
    if !indexes.eq(plan.inner_checkpoints().chain([plan.final_index()]))
        || has_proof != (plan.proof.is_some() && verdict != "prime")
    {
        return Err("was made with another choice of --interval or --no-proof".into());
    }

    if let Some(fields) = document.as_object_mut() {
        fields.remove("provenance");
    }
    Ok(Summary {
        verdict,
        residues,
        digest: digest(&document),
        has_proof,
        signer,
    })
}

/// The fingerprint of the key behind the first signature, if that signature is good.
fn author(document: &Value, signatures: &Value) -> Option<String> {
    let signature = SshSig::from_pem(signatures[0]["signature"].as_str()?).ok()?;
    let key = PublicKey::from(signature.public_key().clone());
    key.verify(NAMESPACE, canonical_form(document).as_bytes(), &signature)
        .ok()?;
    Some(key.fingerprint(HashAlg::Sha256).to_string())
}
