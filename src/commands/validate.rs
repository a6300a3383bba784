//! `seqopt validate SRC [TGT]`: does each function of the target refine the source's in SEQ?

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use seqopt_validator::{Grade, Settings, seq};

use super::Status;
use crate::files::{Input, is_standard_stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM IR before the transformation; alone, a module with @src and @tgt
    #[arg(value_name = "SRC")]
    source: PathBuf,
    /// LLVM IR after it
    #[arg(value_name = "TGT")]
    target: Option<PathBuf>,
    /// The notion of refinement
    #[arg(long, value_enum, default_value_t = Refinement::Advanced)]
    refinement: Refinement,
    /// Which atomic writes are release steps
    #[arg(long, value_enum, default_value_t = Model::Psir)]
    model: Model,
    /// Hold atomics and choices to SEQ's letter, even where no program can tell the difference
    #[arg(long)]
    strict_traces: bool,
    /// How often each loop may go round again in a counterexample
    #[arg(long, value_name = "N", default_value_t = 4)]
    unroll: u32,
    /// The time limit for each function [default: 10, or none with --work]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// A limit in units of work, which does not depend on the machine's load
    #[arg(long, value_name = "UNITS", value_parser = clap::value_parser!(u64).range(1..))]
    work: Option<u64>,
    /// Validate only this function; may be repeated
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// An SMT solver that takes the name of an SMT-LIB file
    #[arg(long, value_name = "PROGRAM", default_value = "z3")]
    solver: PathBuf,
    /// Print the verdicts as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Refinement {
    /// Traces match step by step
    Simple,
    /// Also allows late undefined behaviour and commitments
    Advanced,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    /// Every atomic write, as in PS-IR
    Psir,
    /// Not relaxed writes, as in PLDI 2022
    Psna,
}

const MAX_SECONDS: u64 = 1_000_000_000;

/// A limit on work takes the place of the default one on time.
pub(super) fn time_limit(timeout: Option<Duration>, work: Option<u64>, default_seconds: u64) -> Duration {
    timeout.unwrap_or(Duration::from_secs(if work.is_some() { MAX_SECONDS } else { default_seconds }))
}

pub(super) fn seconds(text: &str) -> Result<Duration> {
    let seconds: f64 = text.parse().context("not a number of seconds")?;
    ensure!(seconds > 0.0 && seconds <= MAX_SECONDS as f64, "must be above 0 and at most 1e9");
    Ok(Duration::from_secs_f64(seconds))
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let paths = [&arguments.source].into_iter().chain(&arguments.target);
    ensure!(paths.filter(|path| is_standard_stream(path)).count() < 2, "only one input can be standard input");
    let mut source = Input::read(&arguments.source)?.load()?;
    let mut target = arguments.target.as_ref().map(|path| Input::read(path)?.load()).transpose()?;
    let report =
        seqopt_validator::validate(&mut source, target.as_deref_mut(), &arguments.function, &arguments.settings())?;
    let text = if arguments.json { serde_json::to_string_pretty(&report)? + "\n" } else { report.to_string() };
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot write the verdicts"),
        _ => Ok(match report.verdict {
            Grade::Valid => Status::Success,
            Grade::Undecided => Status::Undecided,
            Grade::Invalid => Status::Negative,
        }),
    }
}

impl Arguments {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.strict_traces, settings.work) = (self.strict_traces, self.work);
        settings.search = seq::Options {
            refinement: match self.refinement {
                Refinement::Simple => seq::Refinement::Simple,
                Refinement::Advanced => seq::Refinement::Advanced,
            },
            model: match self.model {
                Model::Psir => seq::Model::PsIr,
                Model::Psna => seq::Model::PsNa,
            },
            unroll: self.unroll,
            timeout: time_limit(self.timeout, self.work, 10),
            solver: self.solver.clone(),
        };
        settings
    }
}
