//! One seed's folder, and the commands that run in it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use super::build::Build;

pub struct Case<'a> {
    pub seed: u64,
    pub build: Build,
    seqopt: &'a Path,
    folder: TempDir,
    commands: String,
}

impl<'a> Case<'a> {
    pub fn new(seed: u64, build: Build, seqopt: &'a Path) -> Result<Self> {
        Ok(Self { seed, build, seqopt, folder: TempDir::new()?, commands: String::new() })
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        fs::write(self.folder.path().join(name), text).with_context(|| format!("cannot write {name}"))
    }

    /// Runs a shell line, in which `seqopt` is the binary under test. The limit is in CPU time, so load does not matter.
    pub fn output(&mut self, line: &str) -> Result<Output> {
        self.commands.extend([line, "\n"]);
        let script = format!("set -o pipefail; ulimit -c 0 -t 60; seqopt() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = Command::new("bash");
        shell.args(["-c", &script]).arg(self.seqopt).current_dir(&self.folder);
        // A crash is then quick, and leaves no report behind.
        shell.env("LLVM_DISABLE_SYMBOLIZATION", "1").env("TMPDIR", self.folder.path());
        shell.output().context("cannot run bash")
    }

    pub fn run(&mut self, line: &str) -> Result<()> {
        let output = self.output(line)?;
        ensure!(output.status.success(), "`{line}`: {}", complaint(&output));
        Ok(())
    }

    /// The functions of the report.
    pub fn audit(&mut self, arguments: &str, more_flags: &str) -> Result<Vec<Value>> {
        let output = self.output(&format!("seqopt audit --json {arguments} -- {} {more_flags}", self.build.llc))?;
        let report = serde_json::from_slice::<Value>(&output.stdout).ok();
        report.and_then(|report| report["functions"].as_array().cloned()).with_context(|| complaint(&output))
    }

    /// Copies the files, with the commands that made them.
    pub fn keep(&self, folder: &Path) -> Result<()> {
        self.write("commands", &self.commands)?;
        let copy = || {
            fs::create_dir_all(folder)?;
            for entry in fs::read_dir(&self.folder)? {
                let entry = entry?;
                fs::copy(entry.path(), folder.join(entry.file_name()))?;
            }
            std::io::Result::Ok(())
        };
        copy().with_context(|| format!("cannot write to {}", folder.display()))
    }
}

fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).lines().next().map_or_else(|| output.status.to_string(), str::to_owned)
}
