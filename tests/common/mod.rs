//! A temporary folder to run commands in, shared by the test binaries. Each uses only part of it.
#![allow(dead_code)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const SEQOPT: &str = env!("CARGO_BIN_EXE_seqopt");

/// The options under which the passes make every edit that the rules allow.
pub const EVERY_EDIT: &str = "--cost-model off --racy-idioms ignore";

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

#[derive(Debug)]
pub struct Run {
    /// -1 after a signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub struct Workdir(TempDir);

impl Workdir {
    /// With `module` in `in.ll`.
    pub fn with_input(module: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("in.ll", module);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn output(&self, command: &mut Command) -> Run {
        let output = command.current_dir(&self.0).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    /// Runs a shell line in which `seqopt` is the binary under test. A panic would show its backtrace.
    pub fn run(&self, line: &str) -> Run {
        let script = format!("seqopt() {{ \"$0\" \"$@\"; }}; {line}");
        self.output(Command::new("bash").args(["-c", &script, SEQOPT]).env("RUST_BACKTRACE", "1"))
    }
}
