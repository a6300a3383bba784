//! Programs that race on a plain variable, and work with plain clang, go on working. Plain clang is the oracle.

use std::collections::BTreeSet;

use crate::support::{EVERY_EDIT, Scratch, testdata};

fn with_idioms() -> Scratch {
    let scratch = Scratch::new("");
    scratch.succeed(&format!("cp '{}'/* .", testdata("idioms").display()));
    scratch
}

/// One line for each variant of each idiom, with a digest of its results under the seeded schedules.
fn outcomes(scratch: &Scratch, module: &str) -> BTreeSet<String> {
    let only_atomics =
        ["memory-accesses", "func-entry-exit", "memintrinsics"].map(|it| format!("-tsan-instrument-{it}=0"));
    let module = scratch.read(module).replace("call void @compute()", "call void @give_way()");
    scratch.write("scheduled.ll", module + "declare void @give_way()");
    scratch.succeed(&format!("opt-22 -passes=tsan {} scheduled.ll -o scheduled.bc", only_atomics.join(" ")));
    scratch
        .succeed("clang-22 -w scheduled.bc scheduler.c -o program && ./program")
        .stdout
        .lines()
        .map(Into::into)
        .collect()
}

fn assert_kept(compile: &str) {
    let scratch = with_idioms();
    scratch.succeed(compile);
    let expected = outcomes(&scratch, "in.ll");
    let changed = |options: &str| -> Vec<String> {
        scratch.succeed(&format!("seqopt in.ll -o out.ll --target none {options}"));
        expected.difference(&outcomes(&scratch, "out.ll")).cloned().collect()
    };
    assert_eq!(changed(""), [""; 0]);
    assert_eq!(changed("--cost-model off"), [""; 0]);

    // Each idiom is one that a sound edit breaks.
    let idiom = |line: &String| line.split(' ').next().unwrap().to_owned();
    let broken: BTreeSet<String> = changed(EVERY_EDIT).iter().map(idiom).collect();
    assert_eq!(broken, expected.iter().map(idiom).collect());
    assert!(broken.len() > 3);
}

#[test]
fn idioms_in_cpp_give_what_plain_clang_gives() {
    assert_kept("clang++-22 -std=c++20 -O2 -S -emit-llvm idioms.cpp -o in.ll");
}

#[test]
fn idioms_in_rust_give_what_plain_rustc_gives() {
    assert_kept(
        "rustc --edition 2021 --crate-type lib -C opt-level=2 -C panic=abort --emit llvm-ir idioms.rs -o in.ll",
    );
}

#[test]
fn idioms_in_c_work_on_real_threads() {
    let scratch = with_idioms();
    for (source, expected) in [("plain-stop-flag.c", "joined\n"), ("seqlock-with-bool.c", "consistent\n")] {
        let printed = scratch.succeed(&format!("seqopt cc clang-22 -O2 {source} -o program && timeout 300 ./program"));
        assert_eq!(printed.stdout, expected);
    }
}

#[test]
fn the_remark_says_to_make_the_variable_atomic() {
    let scratch = with_idioms();
    for (source, reason) in [("plain-stop-flag.c", "it may be a flag"), ("seqlock-with-bool.c", "")] {
        scratch.succeed(&format!(
            "clang-22 -O2 -S -emit-llvm {source} -o in.ll && seqopt in.ll -o out.ll --remarks remarks"
        ));
        let remarks = scratch.read("remarks");
        let remark = remarks.split("--- ").find(|remark| remark.contains("RacyIdiom")).expect(&remarks);
        assert!(
            remark.starts_with("!Missed") && remark.contains(reason) && remark.contains("make it atomic"),
            "{remark}"
        );
    }
}
