//! The `breadth` part of `ci/differential`. docs/audit.md describes it.

mod compilations;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use compilations::{Campaign, Summary};

/// Audits generated code of many kinds, as it is compiled in many ways
#[derive(Parser)]
struct Arguments {
    /// The binary to test
    seqopt: PathBuf,
    /// Where the files of each failing case are kept
    failures: PathBuf,
    count: u32,
    first_seed: u32,
}

fn main() -> ExitCode {
    let Arguments { seqopt, failures, count, first_seed } = Arguments::parse();
    let seeds = (u64::from(first_seed)..).take(count as usize).collect();
    let progress = |so_far: &Summary| {
        eprintln!("breadth: {} of {count}, {} failed", so_far.compilations, so_far.failures.len());
    };
    match (Campaign { seqopt, seeds, failures }).run(progress) {
        Ok(summary) => {
            print!("{summary}");
            ExitCode::from(u8::from(!summary.passed()))
        }
        Err(error) => {
            eprintln!("breadth: {error:#}");
            ExitCode::from(2)
        }
    }
}
