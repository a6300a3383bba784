//! End-to-end tests of `seqopt explore` on whole programs.

mod agreement;
mod cases;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod examples;
mod hardware;
mod shortcuts;

use common::{Run, Workdir};
use serde_json::Value;

/// A folder in which `$P` is testdata/programs.
struct Folder(Workdir);

impl Folder {
    fn new() -> Self {
        Self(Workdir::with_input(""))
    }

    fn run(&self, line: &str) -> Run {
        self.0.run(&format!("P='{}'; {line}", common::testdata("programs").display()))
    }

    /// Makes a module, so that a source is compiled only once.
    fn compile(&self, source: &str, flags: &str) {
        let run = self.run(&format!("clang-22 -w -g {flags} -emit-llvm -c \"$P/{source}\" -o program.bc"));
        assert_eq!(run.status, 0, "{}", run.stderr);
    }

    /// The report on one file, whose status must be that of the command.
    fn report(&self, arguments: &str) -> Value {
        let run = self.run(&format!("seqopt explore --json {arguments}"));
        let reports: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{arguments}: {run:?}"));
        assert_eq!(reports[0]["status"], run.status, "{arguments}");
        reports[0].clone()
    }

    /// The kind of the fault, or else `verified`, `undecided` or `refused`.
    fn verdict(&self, arguments: &str) -> String {
        let report = self.report(&format!("--verify {arguments}"));
        match report["status"].as_u64() {
            Some(0) => "verified",
            Some(1) => report["fault"]["kind"].as_str().unwrap(),
            Some(3) => "undecided",
            _ if report["error"].as_str().unwrap().contains("is not supported") => "refused",
            _ => panic!("{arguments}: {report}"),
        }
        .to_owned()
    }
}
