//! `fermatcert verify`: the checker's own command line, under another name.

use fermatcert_check::cli;

use super::common::{Failure, Outcome};

/// Check certificates and mprime proofs in exact arithmetic, as fermatcert-check does
#[derive(clap::Args)]
#[command(after_help = cli::examples("fermatcert verify"))]
#[group(skip)]
pub(crate) struct Args {
    #[command(flatten)]
    checker: cli::Args,
}

pub(crate) fn run(args: &Args) -> Outcome {
    match cli::run(&args.checker) {
        0 => Ok(()),
        status => Err(Failure { status, message: String::new() }),
    }
}
