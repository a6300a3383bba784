//! The `programs` part of `ci/differential`. docs/testing.md describes it.

#[path = "../common/mod.rs"]
mod common;
mod programs;

use std::process::ExitCode;

use clap::Parser;
use common::{Cases, conclude};
use programs::{Campaign, Summary};

/// Runs generated C and C++ programs with and without seqopt
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    cases: Cases,
    /// Shrink each failing program
    #[arg(long)]
    reduce: bool,
}

fn main() -> ExitCode {
    let Arguments { cases, reduce } = Arguments::parse();
    let (seeds, Cases { seqopt, failures, count, .. }) = (cases.seeds(), cases);
    let progress =
        |so_far: &Summary| eprintln!("programs: {} of {count}, {} failed", so_far.programs, so_far.failures.len());
    conclude("generator", Campaign { seqopt, seeds, failures, reduces: reduce }.run(progress), Summary::passed)
}
