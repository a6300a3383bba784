//! The `pairs` part of `ci/differential`. docs/testing.md describes it.

#[path = "../common/mod.rs"]
mod common;
mod examiner;

use std::process::ExitCode;

use clap::Parser;
use common::{Cases, conclude};
use examiner::{Campaign, Summary};

/// Tries to refute the generated pairs of functions that `seqopt validate` calls valid
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    cases: Cases,
}

fn main() -> ExitCode {
    let Arguments { cases } = Arguments::parse();
    let (seeds, Cases { seqopt, failures, count, .. }) = (cases.seeds(), cases);
    let progress = |so_far: &Summary| {
        if so_far.pairs % 1000 < 100 {
            eprintln!("pairs: {} of {count}, {} failed", so_far.pairs, so_far.failures.len());
        }
    };
    conclude("pairs", Campaign { seqopt, seeds, failures }.run(progress), Summary::passed)
}
