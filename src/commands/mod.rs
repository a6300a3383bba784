//! The command line, one file a subcommand.

mod audit;
mod cc;
mod check;
mod explore;
mod optimise;
mod program_arguments;
mod validate;
mod verify;
mod watch;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::cc::drop_in::{self, Language};
pub use crate::status::Status;

/// Optimises plain loads and stores across atomics in LLVM IR, lowers relaxed writes, and certifies both.
#[derive(Parser)]
#[command(name = "seqopt", version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    optimise: optimise::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Check that the machine code for a module keeps its orderings
    Audit(audit::Arguments),
    /// Run clang with seqopt between its optimiser and its code generator
    Cc(cc::Arguments),
    /// Verify the certificate of a run, or those of a whole build, and say what is covered
    Check(check::Arguments),
    /// Show what a concurrent test can do under a memory model
    Explore(Box<explore::Arguments>),
    /// Decide whether each function of TGT refines its namesake in SRC
    Validate(validate::Arguments),
    /// Compile as the compiler would, and validate each step of its optimiser
    Watch(watch::Arguments),
}

/// What a shell reports for a program that SIGPIPE ended. A verdict that was cut short must not pass for a success.
const CLOSED_PIPE: u8 = 141;

/// Runs a command line, the program's name first. Under the name of a drop-in compiler, the words are clang's.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let mut arguments: Vec<OsString> = arguments.into_iter().collect();
    if let Some(language) = arguments.first().and_then(|program| Language::of_program(program)) {
        return supervised(|| drop_in::run(language, &arguments[1..]).map(ExitCode::from));
    }
    // A subcommand's words are its own: they may be a compiler's.
    if !arguments.get(1).and_then(|word| word.to_str()).is_some_and(Command::has_subcommand) {
        for word in &mut arguments {
            *word = word.to_str().and_then(crate::options::respell).map_or(word.clone(), OsString::from);
        }
    } else if arguments[1] == "cc" {
        cc::respell(&mut arguments[2..]);
    }
    let cli = Cli::parse_from(arguments);
    supervised(|| dispatch(cli))
}

fn supervised(job: impl FnOnce() -> Result<ExitCode>) -> ExitCode {
    match crate::process::supervise(job) {
        Some(Ok(status)) => status,
        Some(Err(error)) if crate::files::is_closed_pipe(&error) => CLOSED_PIPE.into(),
        Some(Err(error)) => {
            // If this fails, there is nowhere left to say so.
            let _ = writeln!(std::io::stderr(), "seqopt: error: {error:#}");
            Status::BadInput.into()
        }
        None => Status::BadInput.into(),
    }
}

fn dispatch(cli: Cli) -> Result<ExitCode> {
    match cli.command {
        Some(Command::Audit(arguments)) => audit::run(&arguments).map(ExitCode::from),
        Some(Command::Watch(arguments)) => watch::run(&arguments),
        Some(Command::Cc(arguments)) => cc::run(&arguments),
        Some(Command::Check(arguments)) => check::run(&arguments).map(ExitCode::from),
        Some(Command::Explore(arguments)) if verify::applies(&arguments) => verify::run(&arguments).map(ExitCode::from),
        Some(Command::Explore(arguments)) => explore::run(&arguments).map(ExitCode::from),
        Some(Command::Validate(arguments)) => validate::run(&arguments).map(ExitCode::from),
        None => optimise::run(&cli.optimise).map(ExitCode::from),
    }
}
