//! Where `seqopt cc` cannot lower, it stops and says what to do.

use crate::project::{ARM, Project};

#[test]
fn another_compiler_may_do_all_but_compile() {
    let project = Project::new("c");
    project.assert_fails("seqopt cc gcc -c mailbox.c", 2, "gcc is not clang");
    project.assert_fails("echo -c mailbox.c >args; seqopt cc gcc @args", 2, "use clang-22");
    project.assert_fails("seqopt cc true -xc -", 2, "true is not clang");
    assert!(!project.path("mailbox.o").exists());
    project
        .run("gcc -c main.c mailbox.c; seqopt cc gcc --version; seqopt cc gcc -E main.c; seqopt cc gcc *.o; ./a.out");
}

#[test]
fn another_version_of_clang_is_refused() {
    let project = Project::new("c");
    project.write("old-clang", "#!/bin/sh\nclang-22 \"$@\" 2>&1 | sed 's/clang version 22/clang version 19/' >&2\n");
    project.assert_fails("chmod +x old-clang; seqopt cc ./old-clang -c mailbox.c", 2, "old-clang is clang 19");
    assert!(!project.path("mailbox.o").exists());
}

#[test]
fn lto_is_left_to_the_plugin() {
    let project = Project::new("c");
    project.run("clang-22 -flto -c main.c mailbox.c; echo -flto=thin >args; llvm-ar-22 rc libm.a mailbox.o");
    for arguments in [
        "-flto -c mailbox.c",
        "@args -c mailbox.c",
        "-flto -ffat-lto-objects -c mailbox.c",
        "-flto -fuse-ld=lld-22 main.o mailbox.o",
        "-fuse-ld=lld-22 main.o mailbox.o",
        "-fuse-ld=lld-22 main.c mailbox.o",
        "-fuse-ld=lld-22 main.c libm.a",
    ] {
        project.assert_fails(&format!("seqopt cc clang-22 {arguments}"), 2, "-Wl,--load-pass-plugin=libseqopt.so");
    }
    assert!(!project.path("a.out").exists());
}

#[test]
fn offloading_and_the_bare_front_end_are_refused() {
    let project = Project::new("c");
    let cuda = "-x cuda -nocudainc -nocudalib --cuda-device-only -S mailbox.c";
    project.assert_fails(&format!("seqopt cc clang-22 {cuda}"), 2, "offloaded");
    project.assert_fails("seqopt cc clang-22 -cc1 -emit-obj mailbox.c", 2, "-fpass-plugin");
}

#[test]
fn bad_usage_is_status_2() {
    let project = Project::new("c");
    project.assert_fails("seqopt cc", 2, "<COMPILER>");
    project.assert_fails("seqopt cc --target arm clang-22", 2, "armv8");
    project.assert_fails("seqopt cc no-such-compiler -c mailbox.c", 2, "no-such-compiler: cannot run the compiler");
    project.assert_fails("seqopt cc --keep main.c clang-22 -c mailbox.c", 2, "cannot write it");
    assert!(!project.path("mailbox.o").exists());
}

#[test]
fn what_cannot_be_lowered_warns_or_under_strict_fails() {
    let project = Project::new("c");
    project.write("asm.c", r#"void f(int *p) { asm volatile("str wzr, [%0]" :: "r"(p) : "memory"); }"#);
    project.assert_fails(&format!("seqopt cc clang-22 {ARM} -g -Werror -c asm.c"), 0, "warning: asm.c:1:");
    project.assert_fails(&format!("seqopt cc --strict clang-22 {ARM} -c asm.c"), 1, "--strict");
    assert!(!project.path("asm.o").exists());
    project.assert_fails("seqopt cc clang-22 --target=riscv64 -c mailbox.c", 0, "nothing is lowered");
}
