//! The `pairs` part of `ci/differential`. docs/testing.md describes it.

mod examiner;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use examiner::{Campaign, Summary};

/// Tries to refute the generated pairs of functions that `seqopt validate` calls valid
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
        if so_far.pairs % 1000 < 100 {
            eprintln!("pairs: {} of {count}, {} failed", so_far.pairs, so_far.failures.len());
        }
    };
    match (Campaign { seqopt, seeds, failures }).run(progress) {
        Ok(summary) => {
            print!("{summary}");
            ExitCode::from(u8::from(!summary.passed()))
        }
        Err(error) => {
            eprintln!("pairs: {error:#}");
            ExitCode::from(2)
        }
    }
}
