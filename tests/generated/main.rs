//! A short slice of `ci/differential programs`, and proof that it can fail.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../examples/generator/programs/mod.rs"]
mod programs;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use common::{SEQOPT, Workdir};
use programs::build::{Build, unit_of};
use programs::{Campaign, Summary};

fn run(folder: &Workdir, seqopt: PathBuf, seeds: impl IntoIterator<Item = u64>) -> Summary {
    let campaign = Campaign { seqopt, seeds: seeds.into_iter().collect(), failures: folder.path(""), reduces: false };
    campaign.run(|_| {}).unwrap()
}

/// A seqopt that runs `line` after each successful check.
fn spoiled(folder: &Workdir, line: &str) -> PathBuf {
    folder.write("spoiled", format!("#!/bin/sh\n'{SEQOPT}' \"$@\" || exit\n[ \"$1\" = check ] || exit 0\n{line}\n"));
    fs::set_permissions(folder.path("spoiled"), PermissionsExt::from_mode(0o755)).unwrap();
    folder.path("spoiled")
}

/// These were miscompiled: three by an `invoke` that was copied without its landing pad, and one by a sunk store's tag.
const ONCE_MISCOMPILED: [u64; 4] = [433, 673, 937, 646];

/// A few programs of one unit for each machine and backend.
fn slice() -> Vec<u64> {
    let mut first_units = BTreeMap::new();
    let is_in_first = |&seed: &u64| {
        let Build { machine, backend, .. } = Build::of(seed);
        let (unit, taken) = first_units.entry((machine, backend)).or_insert((unit_of(seed), 0));
        *taken += usize::from(*unit == unit_of(seed));
        *unit == unit_of(seed) && *taken <= 6
    };
    (1..4000).filter(is_in_first).collect()
}

#[test]
fn generated_programs_keep_their_results() {
    let summary = run(&Workdir::with_input(""), SEQOPT.into(), slice());
    assert!(summary.passed() && summary.clang_differs.is_empty(), "{summary}");
    assert_eq!(summary.programs, 3 * 3 * 6);
    assert!(["slf", "llf", "dse", "peel", "sink"].iter().all(|&pass| summary.edits[pass][1] > 0), "{summary}");
}

#[test]
fn programs_that_were_miscompiled_keep_their_results() {
    let summary = run(&Workdir::with_input(""), SEQOPT.into(), ONCE_MISCOMPILED);
    assert!(summary.passed() && summary.clang_differs.is_empty(), "{summary}");
}

#[test]
fn a_miscompilation_is_kept_under_its_seed() {
    let folder = Workdir::with_input("");
    // The two share a unit. Only the second program's multiplications in the hash change.
    let spoil = r"llvm-dis-22 <$3 | sed '/^define.*_14(/,/^}/s/\(mul .*\), 33/\1, 35/' | llvm-as-22 -o x && mv x $3";
    let summary = run(&folder, spoiled(&folder, spoil), [6, 14]);
    let [failure] = &summary.failures[..] else { panic!("{summary}") };
    assert!(!summary.passed() && failure.contains("seed 14: ") && failure.contains("seqopt changes"), "{summary}");
    let kept = folder.read("programs-14/program.c");
    assert!(kept.contains("// Seed 14") && !kept.contains("// Seed 6"), "{kept}");
}

#[test]
fn a_refused_certificate_fails_the_run() {
    let folder = Workdir::with_input("");
    let summary = run(&folder, spoiled(&folder, "exit 1"), [7]);
    assert!(!summary.passed() && summary.failures[0].contains("check in.bc out.bc` ended"), "{summary}");
}
