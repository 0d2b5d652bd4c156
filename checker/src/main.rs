//! The `fermatcert-check` program.

use std::process::ExitCode;

use clap::Parser;
use fermatcert_check::cli;

#[derive(Parser)]
#[command(name = "fermatcert-check", version, about = cli::ABOUT)]
#[command(after_help = cli::examples("fermatcert-check"))]
struct Program {
    #[command(flatten)]
    arguments: cli::Args,
}

fn main() -> ExitCode {
    ExitCode::from(cli::run(&Program::parse().arguments))
}
