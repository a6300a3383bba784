//! The temporary files between jobs.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use seqopt_cleanup::temporary::Folder;

use super::job::{Job, quote};
use crate::files::cannot_write;

/// Above this many bytes the arguments go into a response file, as the driver would put them.
const LONGEST_COMMAND: usize = 64 * 1024;

/// The first of these that is set names the driver's temporary folder.
const VARIABLES: [&str; 4] = ["TMPDIR", "TMP", "TEMP", "TEMPDIR"];

/// Clang needs no temporary folder to compile, so a bad one must not stop us either.
const FALLBACKS: [&str; 4] = ["/tmp", "/var/tmp", "/dev/shm", "."];

/// A temporary folder that is also removed when the build is interrupted.
pub struct Scratch {
    folder: Folder,
    /// Whether it is in the folder that the driver would use.
    pub serves_driver: bool,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let named = PathBuf::from(VARIABLES.iter().find_map(std::env::var_os).unwrap_or(FALLBACKS[0].into()));
        let first = Folder::within(&named);
        let serves_driver = first.is_ok();
        let folder =
            first.or_else(|error| FALLBACKS.iter().find_map(|path| Folder::within(path.as_ref()).ok()).ok_or(error));
        let folder = folder.with_context(|| cannot_write(&named))?;
        Ok(Self { folder, serves_driver })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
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
            let mut argument = OsString::from("@");
            argument.push(self.write("arguments", &quote(job.words()))?);
            command.arg(argument);
        }
        Ok(command)
    }
}
