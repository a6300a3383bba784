//! Runs the driver's jobs in its stead.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use anyhow::Result;
use seqopt_cleanup::signals::die_of;

use super::compile::Compilation;
use super::console::{self, say};
use super::driver::{Conclusion, Driver};
use super::job::{Job, Product};
use super::scratch::Scratch;
use super::{crash, logs};
use crate::process::children::{self, Ended, Usage};
use crate::status::Status;
use crate::unit::{UnitOptions, Unlowered};

pub struct Runner<'a> {
    pub options: &'a UnitOptions,
    pub driver: &'a Driver,
    pub scratch: &'a Scratch,
    pub jobs: Vec<Job>,
    /// Whether the driver would have run its front end within its own process.
    pub in_process: bool,
    /// What the driver has said already.
    pub messages: Vec<u8>,
}

impl Runner<'_> {
    /// As the driver does: a failure stops the jobs that depend on it, and the first one gives the status.
    pub fn run(&self) -> u8 {
        let (mut first_failure, mut missing) = (None, Vec::<&OsStr>::new());
        let mut closing_words = Vec::new();
        for (index, job) in self.jobs.iter().enumerate() {
            if missing.iter().any(|file| job.reads(file)) {
                missing.extend(job.output());
                continue;
            }
            let conclusion = self.run_job(job, &self.jobs[index + 1..]);
            let conclusion =
                conclusion.unwrap_or_else(|error| Conclusion { status: report(&error), ..Conclusion::default() });
            closing_words.extend(conclusion.closing_words);
            if conclusion.status != 0 {
                first_failure.get_or_insert(conclusion.status);
                missing.extend(job.output());
                // An object from an earlier build must not pass for this one's.
                if let Some(stale) = job.output_file().filter(|path| path.is_file()) {
                    let _ = fs::remove_file(stale);
                }
            }
        }
        say(&closing_words);
        first_failure.unwrap_or(0)
    }

    fn run_job(&self, job: &Job, later_jobs: &[Job]) -> Result<Conclusion> {
        let job = &self.for_terminal(job);
        logs::announce(self.driver, job, self.in_process && job.is_clang())?;
        // IR that a later job reads, as under -save-temps, is lowered there.
        let read_later = || job.output().is_some_and(|file| later_jobs.iter().any(|later| later.reads(file)));
        let product = job.product().filter(|product| !(matches!(product, Product::Ir(_)) && read_later()));
        let compilation = Compilation::new(job, self.options, self.scratch)?;
        let (ended, usage) = Usage::of(|| match product {
            Some(product) => compilation.compile(product),
            None => self.run_plainly(job, compilation.source_stream()?),
        });
        let ended = ended?;
        logs::account(self.driver, job, usage)?;
        if crash::needs_reproducer(self.driver, job, ended.status)
            && let Some(conclusion) =
                crash::reproduce(self.driver, &self.jobs, &self.messages, job, compilation.source_stream()?)?
        {
            return Ok(conclusion);
        }
        say(&ended.stderr);
        Ok(self.conclude(job, &ended))
    }

    /// The driver was asked through a pipe, so it could not see the terminal's width.
    fn for_terminal(&self, job: &Job) -> Job {
        match console::columns().filter(|_| job.is_front_end() && self.driver.option("-fmessage-length=").is_none()) {
            Some(columns) => job.with_flag(format!("-fmessage-length={columns}")),
            None => job.clone(),
        }
    }

    fn run_plainly(&self, job: &Job, stdin: Stdio) -> Result<Ended> {
        let stderr = if job.is_clang() { Stdio::piped() } else { Stdio::inherit() };
        children::run(self.scratch.command(job)?.stdin(stdin).stderr(stderr)).or_else(|error| {
            say(&self.error(&format!("unable to execute command: posix_spawn failed: {}", console::reason(&error))));
            Ok(Ended::failure(Vec::new()))
        })
    }

    fn conclude(&self, job: &Job, ended: &Ended) -> Conclusion {
        let (how, status) = match (ended.status.code(), ended.status.signal()) {
            (Some(0), _) => return Conclusion::default(),
            (Some(1), _) if job.is_clang() => return Conclusion { status: 1, ..Conclusion::default() },
            // Within the driver's process, a kill would have ended the driver.
            (_, Some(signal)) if self.in_process && job.is_clang() && !crash::is_crash(ended.status) => die_of(signal),
            (_, Some(signal)) => {
                let core = if ended.status.core_dumped() { " (core dumped)" } else { "" };
                say(&self.error(&format!("unable to execute command: {}{core}", children::signal_name(signal))));
                ("due to signal".to_owned(), 1)
            }
            (code, _) => (format!("with exit code {}", code.unwrap_or(1)), code.unwrap_or(1) as u8),
        };
        let tool = match job {
            _ if job.is_clang() => "clang frontend",
            _ if job.is_assembler() => "assembler",
            _ if job.is_link() => "linker",
            _ => "external",
        };
        Conclusion {
            status,
            closing_words: self.error(&format!("{tool} command failed {how} (use -v to see invocation)")),
        }
    }

    /// In the driver's words and colours.
    fn error(&self, message: &str) -> Vec<u8> {
        let coloured = self.jobs.iter().any(|job| job.has("-fcolor-diagnostics"));
        let [red, bold, plain] = if coloured { ["\x1b[0;1;31m", "\x1b[1m", "\x1b[0m"] } else { [""; 3] };
        format!("{}: {red}error: {plain}{bold}{message}{plain}\n", self.driver.name()).into()
    }
}

/// Shows one of seqopt's own errors, and gives the exit status.
pub fn report(error: &anyhow::Error) -> u8 {
    say(format!("seqopt: error: {error:#}\n").as_bytes());
    (if error.is::<Unlowered>() || error.is::<super::audit::Broken>() { Status::Negative } else { Status::BadInput })
        as u8
}
