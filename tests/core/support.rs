use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A folder to run commands in.
pub struct Scratch(TempDir);

impl Scratch {
    /// With `module` in `in.ll`.
    pub fn new(module: &str) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("in.ll", module);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Runs a shell line in which `seqopt` is the binary under test.
    pub fn run(&self, line: &str) -> Run {
        let script = format!("seqopt() {{ \"$0\" \"$@\"; }}; {line}");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_seqopt")])
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, 0, "{line}: {}", run.stderr);
        assert!(!run.stderr.contains("rejected"), "{line}: {}", run.stderr);
        run
    }

    pub fn certificate(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("out.ll.cert.json")).unwrap()
    }
}
