//! Each file holds `@src` and `@tgt`. A `; verdict:` line gives a verdict and the options for it, and a `; says:` line
//! text that the output of the first must contain.

use std::fs;

use crate::{testdata, validate};

fn check_folder(folder: &str) {
    let mut failures = Vec::new();
    let paths: Vec<_> =
        fs::read_dir(testdata(&format!("validate/{folder}"))).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let (text, file) = (fs::read_to_string(&path).unwrap(), path.to_str().unwrap());
        let tagged = |tag| text.lines().filter_map(|line| line.strip_prefix(tag)).collect::<Vec<_>>();
        assert!(!tagged("; verdict: ").is_empty(), "{file} has no verdict");
        for (index, line) in tagged("; verdict: ").into_iter().enumerate() {
            let words: Vec<_> = line.split(' ').collect();
            let status = ["valid", "invalid", "", "undecided"].iter().position(|&verdict| verdict == words[0]).unwrap();
            let outcome = validate(&[&[file], &words[1..]].concat());
            let says = index > 0 || tagged("; says: ").iter().all(|phrase| outcome.stdout.contains(phrase));
            if outcome.status != status as i32 || !outcome.stdout.starts_with(&format!("@src: {}", words[0])) || !says {
                failures.push(format!("{file}: expected {line}\n{}{}", outcome.stdout, outcome.stderr));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Sections 2 and 3 of Cho et al., "Sequential Reasoning for Optimizing Compilers under Weak Memory Concurrency".
#[test]
fn the_examples_of_the_seq_paper() {
    check_folder("pldi22");
}

/// Section 4 and figure 3 of Ševčík, "Safe Optimisations for Shared-Memory Concurrent Programs".
#[test]
fn the_eliminations_and_reorderings_of_sevcik() {
    check_folder("pldi11");
}

#[test]
fn the_features_of_llvm() {
    check_folder("llvm");
}

/// Most have the shape of a public bug report. The verdicts are model-labelled.
#[test]
fn transformations_from_reports() {
    check_folder("reports");
}

#[test]
fn invalid_means_that_a_program_can_tell() {
    check_folder("observable");
}

/// Wrong changes that look right, and right ones that look wrong. An `undecided` may give way only to the true verdict.
#[test]
fn near_misses() {
    check_folder("near-misses");
}

/// Undefined bits are not poison. As among the near misses, an `undecided` may give way only to the true verdict.
#[test]
fn undefined_bits() {
    check_folder("undefined");
}

#[test]
fn changes_to_atomics() {
    check_folder("atomics");
}
