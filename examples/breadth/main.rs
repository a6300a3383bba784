//! The `breadth` part of `ci/differential`. docs/audit.md describes it.

#[path = "../common/mod.rs"]
mod common;
mod compilations;

use std::process::ExitCode;

use clap::Parser;
use common::{Cases, conclude};
use compilations::{Campaign, Summary};

/// Audits generated code of many kinds, as it is compiled in many ways
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    cases: Cases,
}

fn main() -> ExitCode {
    let Arguments { cases } = Arguments::parse();
    let (seeds, Cases { seqopt, failures, count, .. }) = (cases.seeds(), cases);
    let progress = |so_far: &Summary| {
        eprintln!("breadth: {} of {count}, {} failed", so_far.compilations, so_far.failures.len());
    };
    conclude("breadth", Campaign { seqopt, seeds, failures }.run(progress), Summary::passed)
}
