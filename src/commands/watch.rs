//! `seqopt watch COMPILER ARGS...`: validates each step of a compilation.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use seqopt_cleanup::temporary::Folder;
use seqopt_validator::watch::{Host, Watch};

use super::Status;
use crate::files::{Input, Output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The time limit for each step [default: 3, or none with --work]
    #[arg(long, value_name = "SECONDS", value_parser = super::validate::seconds)]
    timeout: Option<Duration>,
    /// A limit in units of work, which does not depend on the machine's load
    #[arg(long, value_name = "UNITS", value_parser = clap::value_parser!(u64).range(1..))]
    work: Option<u64>,
    /// Where to save the pair of each invalid step
    #[arg(long, value_name = "FOLDER", default_value = "seqopt-watch")]
    pairs: PathBuf,
    /// Save the pairs of undecided steps too
    #[arg(long)]
    save_undecided: bool,
    /// An SMT solver that takes the name of an SMT-LIB file
    #[arg(long, value_name = "PROGRAM", default_value = "z3")]
    solver: PathBuf,
    /// Print the summary as one line of JSON
    #[arg(long)]
    json: bool,
    /// clang 22 and its arguments
    #[arg(value_name = "COMPILER", required = true, trailing_var_arg = true,
        value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut watch = Watch::new(arguments.pairs.clone());
    watch.settings.search.timeout = super::validate::time_limit(arguments.timeout, arguments.work, 3);
    (watch.settings.work, watch.settings.search.solver) = (arguments.work, arguments.solver.clone());
    watch.keeps_undecided = arguments.save_undecided;
    let scratch = Folder::new()?;
    let load = |path: &Path| Input::read(path).and_then(|input| crate::input::load(&input.name, input.bytes));
    let save = |path: &Path, bytes: &[u8]| Output::with_bytes(path, bytes)?.commit();
    let (status, summary) =
        watch.run(&arguments.command, &Host { load: &load, save: &save, scratch: scratch.path() })?;

    // One write keeps the reports of a parallel build apart, and what the compiler prints must stay as it is.
    let text = match () {
        _ if arguments.json => serde_json::to_string(&summary)? + "\n",
        _ if summary.is_empty() => String::new(),
        _ => summary.to_string(),
    };
    if summary.judged_nothing() && !arguments.json {
        // A build must not fail over a note.
        let _ = writeln!(
            io::stderr(),
            "seqopt watch: nothing was judged: no pass within a function changed one that synchronises"
        );
    }
    let is_printing = |word: &OsString| word == "-" || word == "-o-" || word == "/dev/stdout" || word == "-E";
    let written = match arguments.command.iter().any(is_printing)
        || (summary.is_empty() && !arguments.command.iter().any(|word| word == "-c"))
    {
        true => io::stderr().write_all(text.as_bytes()),
        false => io::stdout().write_all(text.as_bytes()),
    };
    // As for the compiler, a reader that has left fails no build.
    if !written.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        written.context("cannot write the report")?;
    }
    let code = status.code().or(status.signal().map(|signal| 128 + signal)).map_or(1, |code| code as u8);
    Ok(if summary.has_invalid_step() { Status::Negative.into() } else { code.into() })
}
