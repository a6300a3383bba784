//! What `seqopt cc` does to the code.

use crate::project::{ANSWER, ARM, ARM_LINK, Project};

#[test]
fn every_way_to_code_is_lowered() {
    let project = Project::new("c");
    project.run(&format!("clang-22 {ARM} -O2 -c mailbox.c"));
    assert!(!project.is_lowered("mailbox.o") && !project.is_optimised("mailbox.o"));
    for script in [
        "$CC -O0 -c mailbox.c",
        "$CC -O2 -g -c mailbox.c",
        "$CC -O2 -xc - -c -o mailbox.o <mailbox.c",
        "$CC -O2 -S mailbox.c; $CC -c mailbox.s",
        "$CC -O2 -save-temps -c mailbox.c",
        "$CC -O2 -fembed-bitcode -c mailbox.c",
        "$CC -O2 -flto -fno-lto -c mailbox.c",
        "$CC -O2 -Xclang -disable-llvm-passes -c mailbox.c",
        "$CC -O2 -S -emit-llvm mailbox.c; llc-22 -filetype=obj mailbox.ll",
        "$CC -O2 -c -emit-llvm mailbox.c; llc-22 -filetype=obj mailbox.bc",
        "$PLAIN -O2 -c -emit-llvm mailbox.c; $CC -O2 -c mailbox.bc",
        "$PLAIN -O2 -flto=thin -c mailbox.c -o thin.o; ld.lld-22 -shared --thinlto-index-only thin.o
            $CC -O2 -c -x ir thin.o -fthinlto-index=thin.o.thinlto.bc -o mailbox.o",
        "seqopt cc --keep kept ccache $PLAIN -O2 -c mailbox.c",
    ] {
        project.run(&format!(
            "PLAIN='clang-22 {ARM}'; CC=\"seqopt cc --keep kept $PLAIN\"; rm -rf mailbox.o kept; {script}"
        ));
        assert!(project.is_lowered("mailbox.o"), "{script}");
        project.assert_certified("kept", 1);
    }
}

#[test]
fn compiles_and_links_at_once() {
    let project = Project::new("c");
    project.run(&format!("seqopt cc clang-22 {ARM_LINK} -O2 -pthread main.c mailbox.c -o app"));
    assert!(project.is_lowered("app") && project.is_optimised("app"));
    assert_eq!(project.run("qemu-aarch64 app"), ANSWER);
    assert_eq!(project.run("seqopt cc clang-22 -O1 -fsanitize=undefined -pthread main.c mailbox.c; ./a.out"), ANSWER);
}

#[test]
fn no_ir_pass_runs_after_seqopt() {
    let project = Project::new("c");
    // Once the load is forwarded, any optimiser would fold the comparison.
    project
        .write("late.c", "int x; int f(int *p) { *p = 1; __atomic_load_n(&x, 2); if (*p != 1) x = 4242; return 0; }");
    let code = project.run("seqopt cc --racy-idioms ignore clang-22 -O2 -S -emit-llvm late.c -o -");
    assert!(code.contains("icmp eq i32 1, 1") && code.contains("4242"), "{code}");
    let passes = |launcher: &str| {
        let log = project.run(&format!("{launcher} clang-22 -O2 -Xclang -fdebug-pass-manager -c late.c 2>&1"));
        log.lines().filter(|line| line.starts_with("Running pass") && !line.contains("BitcodeWriter")).count()
    };
    assert!(passes("") > 50 && passes("seqopt cc") == passes(""));
}

#[test]
fn objects_and_units_are_reproducible() {
    let build = || {
        let project = Project::new("c");
        project
            .run(&format!("seqopt cc --keep kept clang-22 {ARM} -O2 -g -ffile-prefix-map=$PWD=. -c main.c mailbox.c"));
        project.files()
    };
    assert!(build() == build());
}
