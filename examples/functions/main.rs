//! The `functions` part of `ci/differential`. docs/lowering.md describes it.

#[path = "../common/mod.rs"]
mod common;
mod lowered;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use common::{Cases, conclude};
use lowered::{Campaign, Summary};

/// Lowers generated functions for a table of cores, and audits the machine code
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    cases: Cases,
    /// The binary that audits [default: the one to test]
    #[arg(long, value_name = "SEQOPT")]
    auditor: Option<PathBuf>,
    /// Only the cores whose names have this in them
    #[arg(long, value_name = "TEXT", default_value = "")]
    cores: String,
}

fn main() -> ExitCode {
    let Arguments { cases, auditor, cores } = Arguments::parse();
    let (seeds, Cases { seqopt, failures, count, .. }) = (cases.seeds(), cases);
    let auditor = auditor.unwrap_or_else(|| seqopt.clone());
    let progress =
        |so_far: &Summary| eprintln!("functions: {} of {count}, {} failed", so_far.functions, so_far.failures.len());
    conclude("functions", Campaign { seqopt, auditor, seeds, cores, failures }.run(progress), Summary::passed)
}
