//! Bad input exits with status 2, names its cause, and prints no result.

use std::process::Stdio;

use crate::arguments;
use crate::common::{Sandbox, text};

fn refuses(cases: &[(&str, &str)]) {
    let sandbox = Sandbox::new();
    for (line, cause) in cases {
        let output = sandbox.run(&arguments(line));
        let said = text(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {said}");
        assert!(said.contains(cause), "{line} does not mention {cause:?}: {said}");
        assert!(output.stdout.is_empty(), "{line}");
    }
}

#[test]
fn malformed_numbers() {
    refuses(&[
        ("terms x", "expected a number"),
        ("terms 1..", "expected a number"),
        ("terms ５", "expected a number"),
        ("terms F", "the index n"),
        ("terms 1e9", "found 'e'"),
        ("terms (1+2", "expected ')'"),
        ("terms 7/2", "remainder"),
        ("terms 7/0", "division by zero"),
        ("terms 2^-1", "exponent must not be negative"),
        ("terms -1", "must not be negative"),
        ("terms F1-6", "must not be negative"),
        (&format!("terms {}1", "(".repeat(5000)), "nested too deeply"),
    ]);
}

#[test]
fn arguments_outside_their_domain() {
    refuses(&[
        ("terms 5..4", "range is empty"),
        ("terms 5 --modulo 0", "at least 1"),
        ("terms 5 --signed", "--modulo"),
        ("terms 5 -R 6 -Q 4", "greatest common divisor is 2"),
        ("terms 5 -R 0 -Q 0", "must be coprime"),
        ("terms 5 --json --format csv", "cannot be used with"),
        ("symbols 3 10", "10: the symbols are defined for odd numbers"),
        ("rank 0", "from 1 on"),
        ("criterion 1", "from 2 on"),
        ("table 6", "1..=5"),
        ("chain 0", "n >= 1"),
    ]);
}

#[test]
fn enormous_requests() {
    refuses(&[
        ("terms F12-5", "ask for it modulo a number"),
        ("terms 10^7", "about 3.4e6 digits"),
        ("terms 5 10^7", "about 3.4e6 digits"),
        ("terms 0..10^6", "digits in all"),
        ("terms 0..F12 --modulo 7", "digits in all"),
        ("terms 0..50000 0..50000", "digits in all"),
        ("terms F25", "too large"),
        ("terms F99999999999999999999", "too large"),
        ("terms 9^9^9", "too large"),
        ("terms 2^F20", "too large"),
        ("terms F24*F24", "too large"),
        ("terms 1 -R F20", "at most 65536 bits"),
        ("chain 16", "digits in all"),
        ("chain 36", "digits in all"),
        ("rank F20", "at most 32768 bits"),
    ]);
}

#[test]
fn factors_are_checked() {
    refuses(&[
        ("criterion 31 --factor 2,15", "the factor 15 is not prime"),
        ("criterion 31 --factor 1,2,3,5", "the factor 1 is not prime"),
        ("criterion 31 --factor 0", "the factor 0 is not prime"),
        ("criterion 31 --factor 2,3", "N - 1 (they leave 5)"),
        ("criterion 31 --factor 2,3,5,7", "N - 1 (7 does not divide it)"),
        ("criterion 2*F7+1 --factor 2,F7", "is not prime"),
        ("criterion 5777 -R 1 -Q -1 --factor 3,107", "N + 1 (they leave 2)"),
        ("criterion 31 --factor F20", "at most 32768 bits"),
        ("rank F5 --factor F5", "is not prime"),
        ("rank (2^521-1)*(2^607-1)", "give its prime factors with --factor"),
    ]);
}

#[test]
fn a_closed_pipe_is_an_error() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&arguments("terms 0..10^6 --modulo F5"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(text(&output.stderr).contains("cannot write to standard output"));
}
