//! Running jobs, and the temporary files between them.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::TempDir;

use super::job::{Job, quote};
use crate::files::cannot_write;

/// Above this many bytes the arguments go into a response file, as the driver would put them.
const LONGEST_COMMAND: usize = 64 * 1024;

/// A temporary folder that is also removed when the build is interrupted.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("seqopt-").tempdir();
        Ok(Self(folder.with_context(|| cannot_write(&std::env::temp_dir()))?))
    }

    /// Signals that are ignored stay so, for this process and for the jobs.
    pub fn remove_on_interrupt(&self) -> Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)))?;
        let path = self.path().to_owned();
        std::thread::Builder::new().spawn(move || {
            for signal in signals.forever() {
                let _ = fs::remove_dir_all(&path);
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        })?;
        Ok(())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path().join(name);
        fs::write(&path, bytes).with_context(|| cannot_write(&path))?;
        Ok(path)
    }

    pub fn command(&self, job: &Job) -> Result<Command> {
        let mut command = Command::new(&job.program);
        if job.words().map(|word| word.len() + 1).sum::<usize>() <= LONGEST_COMMAND {
            command.args(job.words());
        } else {
            let mut argument = std::ffi::OsString::from("@");
            argument.push(self.write("arguments", &quote(job.words()))?);
            command.arg(argument);
        }
        Ok(command)
    }
}

/// As under `nohup`. Linux lists the ignored signals as a mask.
fn is_ignored(signal: i32) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

/// Writes to standard error. As for the compiler, a closed stream fails no build.
pub fn say(text: &[u8]) {
    let _ = std::io::stderr().write_all(text);
}

/// As a shell gives it.
pub fn status(status: ExitStatus) -> u8 {
    status.code().or(status.signal().map(|signal| 128 + signal)).map_or(1, |code| code as u8)
}

pub fn cannot_run(job: &Job) -> String {
    format!("{}: cannot run it", job.program.display())
}

/// Runs a job unchanged, and reports a failure in the words of the driver, which is called `driver`.
pub fn run_plainly(job: &Job, driver: &str, scratch: &Scratch) -> Result<u8> {
    let ended = scratch.command(job)?.status().with_context(|| cannot_run(job))?;
    let tool = match job {
        _ if job.is_clang() => "clang frontend",
        _ if job.is_assembler() => "assembler",
        _ if job.is_link() => "linker",
        _ => "external",
    };
    let how = match ended.code() {
        Some(0) => return Ok(0),
        Some(1) if job.is_clang() => return Ok(1),
        Some(code) => format!("with exit code {code}"),
        None => "due to signal".to_owned(),
    };
    say(format!("{driver}: error: {tool} command failed {how} (use -v to see invocation)\n").as_bytes());
    Ok(status(ended))
}
