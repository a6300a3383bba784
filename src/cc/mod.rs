//! The compiler wrapper.
//!
//! Only clang's driver knows what a command line means, so we ask it, with `-###`, for the jobs that it would run.
//! If none generates code, the compiler replaces this process. Otherwise we run the jobs, and split each one that
//! generates code in two around seqopt. Every name and flag is then the driver's own choice.

mod arguments;
mod audit;
mod compile;
mod console;
mod crash;
mod driver;
pub(crate) mod drop_in;
mod job;
mod link;
mod logs;
mod plan;
mod refusals;
mod runner;
mod scratch;
mod time_trace;

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;

use anyhow::{Result, ensure};
use seqopt_cleanup::signals::die_of;

pub use arguments::Request;
pub use job::Job;
pub use plan::Plan;

use crate::unit::UnitOptions;
use console::say;
use driver::Driver;
use runner::Runner;
use scratch::Scratch;

const CLANG_MAJOR: u32 = 22;

/// Runs `command`, the compiler first, and gives its exit status.
pub(crate) fn run(options: &UnitOptions, command: &[OsString]) -> Result<u8> {
    let driver = Driver::new(command)?;
    let request = &driver.request;
    let generates_code = || Job::new([&command[..1], &driver.words].concat()).product().is_some();
    if request.dry_run || (request.skips_driver && !generates_code()) {
        return driver.replace_this_process();
    }
    ensure!(
        !request.skips_driver,
        "`-cc1` skips clang's driver, which the wrapper needs: use -fpass-plugin=libseqopt.so"
    );

    let scratch = Scratch::new();
    let answer = driver.probe(scratch.as_ref().ok())?;
    if let Some(signal) = answer.status.signal() {
        say(&answer.stderr);
        die_of(signal);
    }
    let plan = Plan::parse(&answer.stderr);
    if let (Some(major), Some(status @ 1..)) = (plan.clang_major, answer.status.code()) {
        match major {
            CLANG_MAJOR => driver.complain()?,
            _ => say(&plan.messages(request.verbose)),
        }
        return Ok(status as u8);
    }
    let compiles = match plan.clang_major {
        Some(_) => plan.jobs.iter().any(|job| job.product().is_some()),
        // A clang that shows no version has ended before planning any job, as `-dumpmachine` makes it do.
        None => request.compiles && !(plan.jobs.is_empty() && driver.is_clang()?),
    };
    if let Err(error) = refusals::ensure_link_is_lowered(options, request, &plan) {
        return Ok(runner::report(&error));
    }
    if !compiles {
        drop(scratch);
        return driver.replace_this_process();
    }
    refusals::ensure_lowerable(&driver.name(), &plan)?;
    let messages = plan.messages(request.verbose);
    if console::is_terminal() && !messages.is_empty() && !request.verbose {
        driver.complain()?;
    } else {
        say(&messages);
    }
    driver.write_database()?;
    let in_process = console::contains(&answer.stderr, b"\n (in-process)\n");
    let jobs = plan.jobs.into_iter().map(|job| job.without_traces_of_probe(request)).collect();
    Ok(Runner { options, driver: &driver, scratch: &scratch?, jobs, in_process, messages }.run())
}
