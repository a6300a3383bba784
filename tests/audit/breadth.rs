//! A short slice of `ci/differential breadth`, and proof that it can fail.

#[path = "../../examples/breadth/compilations/mod.rs"]
mod compilations;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use self::compilations::{Campaign, Summary};
use crate::common::{SEQOPT, Workdir};

fn run(folder: &Workdir, seqopt: PathBuf, seeds: impl IntoIterator<Item = u64>) -> Summary {
    Campaign { seqopt, seeds: seeds.into_iter().collect(), failures: folder.path("kept") }.run(|_| {}).unwrap()
}

#[test]
fn right_code_has_no_finding() {
    let summary = run(&Workdir::with_input(""), SEQOPT.into(), 1..=60);
    assert!(summary.passed() && summary.sources.len() == 5 && summary.uncompiled.is_empty(), "{summary}");
}

#[test]
fn a_finding_that_is_no_known_fault_is_kept_under_its_seed() {
    let folder = Workdir::with_input("");
    let lie = r#"s/"clean"/"broken"/; s/"findings": \[\]/"findings": [{"kind": "torn"}]/"#;
    folder.write("strict", format!("#!/bin/sh\n'{SEQOPT}' \"$@\" | sed '{lie}'\n"));
    fs::set_permissions(folder.path("strict"), PermissionsExt::from_mode(0o755)).unwrap();
    let summary = run(&folder, folder.path("strict"), 1..=4);
    assert!(!summary.passed() && summary.failures.len() == 4, "{summary}");
    assert!(folder.read("kept/breadth-1/commands").contains("seqopt audit"));
}
