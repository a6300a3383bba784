//! The command line that the generators of `ci/differential` share.

use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Cases {
    /// The binary to test
    pub seqopt: PathBuf,
    /// Where the files of each failing case are kept
    pub failures: PathBuf,
    pub count: u32,
    first_seed: u32,
}

impl Cases {
    pub fn seeds(&self) -> Vec<u64> {
        (u64::from(self.first_seed)..).take(self.count as usize).collect()
    }
}

/// Prints a campaign's summary, or why it could not run.
pub fn conclude<S: Display>(name: &str, outcome: anyhow::Result<S>, passed: fn(&S) -> bool) -> ExitCode {
    match outcome {
        Ok(summary) => {
            print!("{summary}");
            ExitCode::from(u8::from(!passed(&summary)))
        }
        Err(error) => {
            eprintln!("{name}: {error:#}");
            ExitCode::from(2)
        }
    }
}
