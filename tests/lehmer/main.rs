//! Lehmer sequences: the paper's numbers, its theorems on random input, and the command line.

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod paper;
mod reference;
mod refusals;
mod theorems;
mod verdicts;

/// The arguments of `fermatcert lehmer LINE`.
fn arguments(line: &str) -> Vec<&str> {
    std::iter::once("lehmer").chain(line.split_whitespace()).collect()
}

fn stdout(line: &str) -> String {
    common::Sandbox::new().succeed(&arguments(line))
}

fn json(line: &str) -> Vec<serde_json::Value> {
    common::Sandbox::new().json(&arguments(&format!("{line} --json")))
}

/// The words of each line of a table, without its header.
fn cells(line: &str) -> Vec<Vec<String>> {
    let words = |row: &str| row.split_whitespace().map(String::from).collect();
    stdout(line).lines().skip(1).map(words).collect()
}
