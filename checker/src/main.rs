//! The `fermatcert-check` program.

use std::process::ExitCode;

use clap::Parser;
use fermatcert_check::cli;

/// Check fermatcert certificates and mprime proofs for Fermat numbers in exact arithmetic
#[derive(Parser)]
#[command(name = "fermatcert-check", version, after_help = cli::examples("fermatcert-check"))]
struct Program {
    #[command(flatten)]
    arguments: cli::Args,
}

fn main() -> ExitCode {
    ExitCode::from(cli::run(&Program::parse().arguments))
}
