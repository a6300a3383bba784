//! A short slice of `ci/differential functions`, and proof that it can fail.

#[path = "../../examples/functions/lowered/mod.rs"]
mod lowered;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use self::lowered::{Campaign, Summary};
use crate::common::{SEQOPT, Workdir};

fn run(folder: &Workdir, seqopt: PathBuf, cores: &str, seeds: impl IntoIterator<Item = u64>) -> Summary {
    let (seeds, cores) = (seeds.into_iter().collect(), cores.to_owned());
    Campaign { seqopt, auditor: SEQOPT.into(), seeds, cores, failures: folder.path("kept") }.run(|_| {}).unwrap()
}

/// The fake branch is on a float that the atomics library leaves in a buffer.
const RESULT_IN_BUFFER: u64 = 3974;

#[test]
fn generated_functions_keep_their_orderings() {
    let summary = run(&Workdir::with_input(""), SEQOPT.into(), "", (1..=71).chain([RESULT_IN_BUFFER]));
    assert!(summary.passed() && summary.audits == 16 * 72, "{summary}");
}

#[test]
fn a_lowering_that_does_nothing_is_kept_under_its_seeds() {
    let folder = Workdir::with_input("");
    let script =
        format!("#!/bin/sh\n[ \"$1\" = check ] || exec '{SEQOPT}' \"$1\" -o \"$3\" --passes none --target none\n");
    folder.write("idle", script);
    fs::set_permissions(folder.path("idle"), PermissionsExt::from_mode(0o755)).unwrap();
    let summary = run(&folder, folder.path("idle"), "power9", 1..=10);
    assert!(!summary.passed() && summary.failures[0].contains("on power9: load-buffering"), "{summary}");
    let kept = summary.failures[0].rsplit_once("see ").unwrap().1;
    assert_eq!(fs::read_to_string(kept).unwrap().matches("define ").count(), 2);
}
