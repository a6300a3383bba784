use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const SAMPLE: &str = include_str!("../../testdata/robustness/sample.ll");

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/robustness").join(name)).unwrap()
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A folder to run commands in, with the sample in `in.ll`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("in.ll", SAMPLE);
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

    /// Hidden files too.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn seqopt(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_seqopt"));
        command.current_dir(&self.0);
        command
    }

    /// Runs a shell line in which `seqopt` is the binary under test.
    pub fn run(&self, line: &str) -> Run {
        let script = format!("seqopt() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = Command::new("bash");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_seqopt")]).env("RUST_BACKTRACE", "1").current_dir(&self.0);
        let output = shell.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Run { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Gives the standard output of a line that must succeed in silence.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{line}");
        run.stdout
    }

    /// The line must end with status 2 and one short message that has all the `parts`, and leave no file.
    #[track_caller]
    pub fn refuse(&self, line: &str, parts: &[&str]) {
        let before = self.files();
        let run = self.run(line);
        assert_one_error(&run, parts);
        assert_eq!(self.files(), before, "{line}");
    }
}

#[track_caller]
pub fn assert_one_error(run: &Run, parts: &[&str]) {
    assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{run:?}");
    assert!(run.stderr.starts_with("seqopt: error: ") && run.stderr.matches("seqopt: ").count() == 1, "{run:?}");
    assert!(run.stderr.lines().count() <= 4 && run.stderr.len() < 1000, "{run:?}");
    assert!(parts.iter().all(|part| run.stderr.contains(part)), "expected {parts:?} in {run:?}");
}

/// A module with `count` copies of a function that has something to optimise.
pub fn large_module(count: usize) -> String {
    let function = |index| {
        format!("define i32 @f{index}(ptr %p) {{\n  store i32 1, ptr %p\n  %v = load i32, ptr %p\n  ret i32 %v\n}}\n")
    };
    "target triple = \"aarch64-linux-gnu\"\n".to_owned() + &(0..count).map(function).collect::<String>()
}
