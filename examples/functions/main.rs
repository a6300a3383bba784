//! The `functions` part of `ci/differential`. docs/lowering.md describes it.

mod lowered;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lowered::{Campaign, Summary};

/// Lowers generated functions for a table of cores, and audits the machine code
#[derive(Parser)]
struct Arguments {
    /// The binary to test
    seqopt: PathBuf,
    /// Where the files of each failing case are kept
    failures: PathBuf,
    count: u32,
    first_seed: u32,
    /// The binary that audits [default: the one to test]
    #[arg(long, value_name = "SEQOPT")]
    auditor: Option<PathBuf>,
    /// Only the cores whose names have this in them
    #[arg(long, value_name = "TEXT", default_value = "")]
    cores: String,
}

fn main() -> ExitCode {
    let Arguments { seqopt, failures, count, first_seed, auditor, cores } = Arguments::parse();
    let seeds = (u64::from(first_seed)..).take(count as usize).collect();
    let auditor = auditor.unwrap_or_else(|| seqopt.clone());
    let progress =
        |so_far: &Summary| eprintln!("functions: {} of {count}, {} failed", so_far.functions, so_far.failures.len());
    match (Campaign { seqopt, auditor, seeds, cores, failures }).run(progress) {
        Ok(summary) => {
            print!("{summary}");
            ExitCode::from(u8::from(!summary.passed()))
        }
        Err(error) => {
            eprintln!("functions: {error:#}");
            ExitCode::from(2)
        }
    }
}
