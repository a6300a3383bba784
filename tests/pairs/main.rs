//! A short slice of `ci/differential pairs`, and proof that it can fail.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../examples/pairs/examiner/mod.rs"]
mod examiner;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use common::{SEQOPT, Workdir};
use examiner::{Campaign, Summary};

fn run(folder: &Workdir, seqopt: PathBuf, seeds: impl IntoIterator<Item = u64>) -> Summary {
    Campaign { seqopt, seeds: seeds.into_iter().collect(), failures: folder.path("") }.run(|_| {}).unwrap()
}

/// These were called valid: a callee's release, a preemptible callee, `!noundef` on fresh memory, a branch on `undef`.
const ONCE_PROVED: [u64; 4] = [185, 422, 1122, 3255];

#[test]
fn no_pair_that_is_called_valid_is_refuted() {
    // The second batch is one of the few that have the solver.
    let summary = run(&Workdir::with_input(""), SEQOPT.into(), (1..120).chain(200..400).chain(ONCE_PROVED));
    assert!(summary.passed() && summary.run > 40 && summary.explored > 10, "{summary}");
}

#[test]
fn each_oracle_refutes_a_validator_that_accepts_anything() {
    let folder = Workdir::with_input("");
    // It is shown the source twice.
    let lenient = format!("[ $1 = validate ] && set -- validate $2 $2 --json\nexec '{SEQOPT}' \"$@\"");
    folder.write("script", format!("#!/bin/sh\n{lenient}\n"));
    // Through a child: a file that this process has open for writing when another test forks cannot be run.
    assert_eq!(folder.output(std::process::Command::new("cp").args(["script", "lenient"])).status, 0);
    fs::set_permissions(folder.path("lenient"), PermissionsExt::from_mode(0o755)).unwrap();
    let summary = run(&folder, folder.path("lenient"), 1..200);
    let refuted_by = |oracle| summary.failures.iter().filter(|line| line.contains(oracle)).count();
    assert!(!summary.passed() && summary.valid == 199, "{summary}");
    assert!(refuted_by("running it") > 40 && refuted_by("a second thread") > 1, "{summary}");
    let kept = summary.failures[0].rsplit('/').next().unwrap();
    assert_ne!(folder.read(&format!("{kept}/source.ll")), folder.read(&format!("{kept}/target.ll")));
}
