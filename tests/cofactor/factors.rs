//! Factors given with `--factor`.

use serde_json::json;

use crate::common::{Sandbox, text};
use crate::pepin;

const P49: &str = "7455602825647884208337395736200454918783366342657";

#[test]
fn a_new_factor_settles_the_new_cofactor() {
    let sandbox = Sandbox::new();
    let file = pepin(&sandbox, "9");
    let before = &sandbox.json(&["cofactor", &file, "--json", "--factor", "2424833"])[0];
    assert_eq!([&before["cofactor"], &before["shape"]], ["composite", "P7 * C148"]);
    let both = ["cofactor", &file, "--json", "--factor", P49, "--factor", "2424833"];
    let after = &sandbox.json(&both)[0];
    assert_eq!([&after["cofactor"], &after["shape"]], ["probable prime", "P7 * P49 * PRP99"]);
    assert_eq!(after["factors"], json!(["2424833", P49]));
    let notes = text(&sandbox.run(&["cofactor", &file, "--factor", "2424833"]).stderr);
    assert!(notes.contains(&format!("{P49} stays in the cofactor")), "{notes}");
}

#[test]
fn bad_factors_are_refused_by_name() {
    let sandbox = Sandbox::new();
    let file = pepin(&sandbox, "5");
    for (factors, cause) in [
        ("643", "643 does not divide F5"),
        ("0", "0 does not divide F5"),
        ("641,274177", "274177 does not divide F5"),
        ("410881", "410881 does not divide F5"),
        ("641,641", "641 is repeated"),
        ("1", "factor 1 is trivial"),
        ("4294967297", "4294967297 is F5 itself"),
        ("6700417,641", "leave out 6700417"),
        ("0x281", "0x281"),
    ] {
        sandbox.fail(&["cofactor", &file, "--factor", factors], 2, cause);
    }
}

#[test]
fn a_composite_factor_is_pointed_out_and_may_not_overlap_another() {
    let sandbox = Sandbox::new();
    let file = pepin(&sandbox, "11");
    let product = (319_489u64 * 974_849).to_string();
    let output = sandbox.succeed(&["cofactor", &file, "--factor", &product]);
    assert!(output.contains(&format!("{product} (composite)")), "{output}");
    let line = &sandbox.json(&["cofactor", &file, "--json", "--factor", &product])[0];
    assert_eq!(line["composite_factors"], json!([product]));
    assert_eq!(line["shape"], "C12 * C606");
    sandbox.fail(&["cofactor", &file, "--factor", &product, "--factor", "974849"], 2, "overlap");
}

#[test]
fn a_factor_that_the_gcd_turns_up_is_printed() {
    let sandbox = Sandbox::new();
    let file = pepin(&sandbox, "12");
    // With these two, 114689 divides A - B.
    let factors = "26017793,568630647535356955169033410940867804839360742060818433";
    let line = &sandbox.json(&["cofactor", &file, "--json", "--factor", factors])[0];
    assert_eq!([&line["found_factor"], &line["prime_power"]], ["114689", "no"]);
    let output = sandbox.succeed(&["cofactor", &file, "--factor", factors]);
    assert!(output.contains("proper factor of C, 114689"), "{output}");
}
