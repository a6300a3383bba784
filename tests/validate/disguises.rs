//! Each stored pair, with changes that mean nothing or that nobody can know the meaning of.
//!
//! The tests take every fifth pair. `SEQOPT_EVERY_PAIR=1` takes them all.

use std::fs;

use crate::{testdata, through, validate_in};

const FOLDERS: [&str; 8] = ["atomics", "llvm", "near-misses", "observable", "pldi11", "pldi22", "reports", "undefined"];

/// Checks that each pair, once disguised, has a verdict that `is_fine` beside the stored one.
fn check(disguise: impl Fn(&str) -> String, is_fine: impl Fn(&str, &str) -> bool) {
    let folders = FOLDERS.iter().flat_map(|folder| fs::read_dir(testdata(&format!("validate/{folder}"))).unwrap());
    let mut paths: Vec<_> = folders.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut failures = Vec::new();
    for path in paths.iter().step_by(if std::env::var_os("SEQOPT_EVERY_PAIR").is_some() { 1 } else { 5 }) {
        let text = fs::read_to_string(path).unwrap();
        let words: Vec<_> =
            text.lines().find_map(|line| line.strip_prefix("; verdict: ")).unwrap().split(' ').collect();
        let run = validate_in(&crate::Workdir::with_input(&disguise(&text)), &[&["in.ll"], &words[1..]].concat());
        let verdict = run.stdout.split([' ', ':', '\n']).nth(2).unwrap_or_default();
        if !is_fine(words[0], verdict) {
            failures.push(format!("{}: {}{}", path.display(), run.stdout, run.stderr));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn debug_information_changes_no_verdict() {
    check(|text| through("opt-22 -S -passes=debugify in.ll", text), |stored, verdict| stored == verdict);
}

#[test]
fn other_names_change_no_verdict() {
    // LLVM drops each local name, and then makes up another.
    let renamed = |text: &str| through("opt-22 -S -passes=strip-nondebug,instnamer in.ll", text);
    check(renamed, |stored, verdict| stored == verdict);
}

#[test]
fn unknown_metadata_decides_nothing() {
    let mark = |line: &str| match line.trim_start().split(' ').next() {
        Some("ret" | "br" | "store" | "unreachable") => format!("{line}, !mystery !{{}}\n"),
        _ => format!("{line}\n"),
    };
    let marked = |text: &str| through("opt-22 -S in.ll", text).lines().map(mark).collect();
    check(marked, |stored, verdict| verdict == "undecided" || verdict == stored);
}
