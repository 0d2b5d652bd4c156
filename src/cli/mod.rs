//! The command line. Not part of the library's stable interface.

pub(crate) mod common;
mod export_coq;
mod lehmer;
mod prove;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use common::{Outcome, note};

/// Decide whether a Fermat number F_n = 2^(2^n) + 1 is prime, and leave evidence that anyone can check
#[derive(Parser)]
#[command(name = "fermatcert", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  fermatcert prove 1..14 --out results   Test F1 to F14 and write signed certificates
  fermatcert verify results              Check them in exact arithmetic

Exit status: 0 done; 1 a certificate or self-test is refuted; 2 bad usage, bad input or an I/O error.";

#[derive(Subcommand)]
enum Command {
    Prove(prove::Args),

    Verify(verify::Args),

    // residue
    /// Placeholder until the first command lands
    Version,

    // cofactor

    /// Write a certificate in another program's format
    #[command(subcommand, after_help = EXPORT_EXAMPLES)]
    Export(Export),

    // countersign, report, shards

    /// Compute Lehmer sequences, and the tables of Reix's paper
    Lehmer(lehmer::LehmerArgs),

    // selftest, bench
}

#[derive(Subcommand)]
enum Export {
    Coq(export_coq::Args),
}

const EXPORT_EXAMPLES: &str = "\
Examples:
  fermatcert export coq F12.llt.json --out F12.v";

fn run(command: Command) -> Outcome {
    match command {
        Command::Prove(args) => prove::run(&args),

        Command::Verify(args) => verify::run(&args),

        // residue
        Command::Version => common::print_line(env!("CARGO_PKG_VERSION")),

        // cofactor

        Command::Export(Export::Coq(args)) => export_coq::run(&args),

        // countersign, report, shards

        Command::Lehmer(args) => lehmer::run(args),

        // selftest, bench
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            if !failure.message.is_empty() {
                note(format_args!("error: {}", failure.message));
            }
            ExitCode::from(failure.status)
        }
    }
}
