//! `seqopt validate`, from the command line.

mod command_line;
mod examples;
mod generator;
mod passes;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Generous, so that a busy machine changes no verdict.
const TIMEOUT: [&str; 2] = ["--timeout", "120"];

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(program: &str, arguments: &[&str]) -> Outcome {
    let output = Command::new(program).args(arguments).output().unwrap_or_else(|error| panic!("{program}: {error}"));
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Outcome { status: output.status.code().expect("no signal"), stdout, stderr }
}

fn validate(arguments: &[&str]) -> Outcome {
    let timeout = if arguments.contains(&TIMEOUT[0]) { &[][..] } else { &TIMEOUT };
    run(env!("CARGO_BIN_EXE_seqopt"), &[&["validate"], arguments, timeout].concat())
}

fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn file(&self, name: &str, text: &str) -> String {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}
