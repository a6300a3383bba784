//! Valid programs on which a fact about LLVM, the linker or the C library is easy to get wrong.
//!
//! `testdata/faults/format-1` has what format 1's rules made of them, which `check` must refuse.

use crate::support::{EVERY_EDIT, Scratch, testdata};

fn with_faults() -> Scratch {
    let scratch = Scratch::new("");
    scratch.succeed(&format!("cp -r '{}'/* .", testdata("faults").display()));
    scratch
}

#[test]
fn programs_print_what_they_must() {
    let scratch = with_faults();
    for (command, expected) in [
        ("clang++-22 arena.cpp", "1\n"),
        ("clang-22 -finstrument-functions-after-inlining instrumented-callee.c", "1\n"),
        ("clang-22 cancel-in-callee.c", "1\n"),
        ("clang++-22 nrvo.cpp", "20\n"),
        ("clang-22 own-malloc.c own-malloc-library.c", "1\n"),
        ("clang-22 retyped-by-write-back.c", "40000000\n"),
        ("clang-22 retyped-member.c", "2\n"),
        ("clang-22 linker-set.c", "0\n"),
        ("clang-22 mutex-errno.c", "errno=34\n"),
        ("clang-22 -std=c99 own-mtx-lock.c own-mtx-lock-library.c", "1\n"),
        ("clang-22 restrict-compared-with-global.c", "2\n"),
        ("clang-22 restrict-compared-in-callee.c", "2\n"),
        ("clang-22 retyped-in-callee.c", "2\n"),
        ("clang-22 tag-on-source-load.c", "1\n"),
    ] {
        scratch.succeed(&format!("seqopt cc --keep units {EVERY_EDIT} {command} -O2 -o program"));
        let printed = scratch.succeed("./program").stdout;
        assert_eq!(printed.rsplit(' ').next(), Some(expected), "{command}");
    }
    scratch.succeed("seqopt check units");
}

#[test]
fn a_shared_librarys_function_may_be_replaced() {
    let scratch = with_faults();
    scratch.succeed("seqopt cc clang-22 -O2 -fPIC -shared preempted.c -o library.so");
    assert_eq!(scratch.succeed("clang-22 preempting.c ./library.so -o program && ./program").stdout, "2\n");
}

#[test]
fn a_source_load_loses_its_tag_and_so_keeps_the_store() {
    let scratch = with_faults();
    scratch
        .succeed("seqopt tag-on-source-load.ll -o out.ll --target none && seqopt check tag-on-source-load.ll out.ll");
    let output = scratch.read("out.ll");
    assert!(output.contains("%a = load i32, ptr @cell, align 4\n") && !output.contains("load float"), "{output}");
    assert!(output.contains("store float 1.0"), "{output}");
}

#[test]
fn initializes_goes_with_the_store_that_made_it_true() {
    let scratch = with_faults();
    scratch.succeed(
        "clang-22 -O2 -S -emit-llvm initializes.c -o in.ll && seqopt in.ll -o out.ll && seqopt check in.ll out.ll",
    );
    assert_eq!(scratch.read("in.ll").matches("initializes((0, 4))").count(), 2);
    let output = scratch.read("out.ll");
    assert!(!output.contains("store i32 1,") && !output.contains("initializes("), "{output}");
}

#[test]
fn an_unreachable_signed_call_stays_indirect() {
    let scratch = with_faults();
    scratch.succeed("seqopt ptrauth-unreachable.ll -o out.ll --target none");
    assert!(scratch.read("out.ll").contains("call void %t()"));
}

#[test]
fn wrong_edits_of_format_1_are_refused() {
    let scratch = with_faults();
    for (name, reason) in [
        ("arena", "pass slf, function @main, edit 0: the invariant does not hold: instruction 5 may write"),
        ("initializes", "the parameter's `initializes` is false"),
        ("instrumented-callee", "may both release and acquire"),
        ("library-made-direct", "left unlowered"),
        ("linker-set", "may write the location"),
        ("mutex-errno", "may write the location"),
        ("restrict-compared-with-global", "may write the location"),
        ("retyped-in-callee", "may read the location"),
        ("tag-on-source-load", "keeps a tag or a scope that may be false"),
    ] {
        let run = scratch.run(&format!("seqopt check format-1/{name}.ll format-1/{name}.out.ll"));
        assert!(run.status == 1 && run.stderr.contains(reason), "{name}: {}", run.stderr);
    }
}
