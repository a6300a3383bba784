//! `seqopt cc` beside the plain compiler.

use std::fs;

use crate::project::{ANSWER, ARM, ARM_LINK, Project};

fn project() -> Project {
    let project = Project::new("c");
    project.write("warns.c", "int f(void) { int unused; }\n");
    project.write("broken.c", "int f(void) { return undeclared; }\n");
    project.write("plain.s", ".globl g\ng: ret\n.section .note.GNU-stack\n");
    project.write("plain.S", "#define NAME h\n.globl NAME\nNAME: ret\n");
    project
}

/// With nothing for seqopt to do, each script must leave the same files, output and status as with plain clang.
fn assert_same_as_plain(scripts: &[&str]) {
    for script in scripts {
        let project = project();
        project.run("cp -a . ../pristine");
        let outcome = |launcher: &str| {
            project.run("find . -mindepth 1 -delete; cp -a ../pristine/. .");
            let ended = project.attempt(&format!("CC='{launcher} clang-22' CXX='{launcher} clang++-22'\n{script}"));
            (ended, project.files())
        };
        let (plain, wrapped) = (outcome(""), outcome("seqopt cc -passes=none --target none"));
        assert_eq!(wrapped.0, plain.0, "{script}");
        assert_eq!(Vec::from_iter(wrapped.1.keys()), Vec::from_iter(plain.1.keys()), "{script}");
        for (name, bytes) in &plain.1 {
            assert!(wrapped.1[name] == *bytes, "{name} differs after: {script}");
        }
        assert_eq!(fs::read_dir(project.temporary()).unwrap().count(), 0, "temporary files are left by: {script}");
    }
}

#[test]
fn code_generation_is_the_plain_builds() {
    assert_same_as_plain(&[
        "$CC -c mailbox.c",
        "$CXX -O2 -g -c main.cpp",
        "$CC -Os -fPIC -ffunction-sections -fdata-sections -fstack-protector-all -c main.c",
        "$CC -O3 -march=haswell -ffast-math -fno-pic -mcmodel=large -c main.c",
        "$CC -O2 -g3 -gsplit-dwarf -c mailbox.c -o other.o",
        "$CC -O2 --target=powerpc64le-linux-gnu -S mailbox.c -o -",
        "$CC -O1 -fno-integrated-as -c mailbox.c",
        "$CC -O2 -g -grecord-command-line -frecord-command-line -c mailbox.c",
        "$CC -O2 -fstack-usage -fsave-optimization-record -c main.c",
        r#"echo 'asm("ldadd w0, w1, [x2]");' >lse.c; $CC --target=aarch64-linux-gnu -march=armv8.1-a -c lse.c"#,
    ]);
}

#[test]
fn instrumentation_is_added_once() {
    assert_same_as_plain(&[
        "$CC -O1 -g -fsanitize=address,undefined -c main.c",
        "$CC -O1 -fsanitize=thread -c mailbox.c",
        "$CC -O2 -fsanitize=memory -fsanitize-coverage=trace-pc-guard -c mailbox.c",
        "$CC --coverage -c mailbox.c",
        "$CC -O2 -fprofile-instr-generate -fcoverage-mapping -pg -c mailbox.c",
    ]);
}

#[test]
fn inputs_and_outputs_are_the_plain_builds() {
    assert_same_as_plain(&[
        "$CC -O2 -c main.c mailbox.c plain.s plain.S",
        "$CC -O2 -pthread main.c mailbox.c plain.s -o app; ./app",
        "$CC -O2 -x c -c - -o piped.o <mailbox.c",
        "cp mailbox.c text; $CC -x c++ text -x none main.c -S",
        "$CC -MD -c mailbox.c; $CC -MMD -MP -MF deps -MT -E -MQ '$x' -c main.c -o m.o; $CC -MD -MF - -c main.c",
        r#"mkdir 'a b'; cp mailbox.* 'a b'; echo "-c 'a b/mailbox.c' @more" >args; echo '-MD -o "a b/\"$.o"' >more; $CC @args"#,
        r#"cp mailbox.c $'caf\xe9.c'; $CC -g -c $'caf\xe9.c' -o a.o; rm caf*"#,
        "for i in $(seq 9000); do echo -DLONG_$i=$i; done >args; $CC @args -c mailbox.c",
        "$CC -x c-header mailbox.h -o m.pch; $CC -include-pch m.pch -c mailbox.c; rm m.pch",
        "$CC -c -xc <(echo 'int x;') -o piped.o; $CC -c -- mailbox.c",
        "$CC -O2 -save-temps -c mailbox.c",
        "$CC -c mailbox.c -MJ entry.json",
        "$CC -c mailbox.c -o /dev/null",
        "mkdir in; mv mailbox.* in; $CC -working-directory $PWD/in -c mailbox.c",
        "clang-22 -O1 -S -emit-llvm mailbox.c; $CC -O2 -c mailbox.ll",
        "echo 'export module m; export int f() { return 1; }' >m.cppm; $CXX -std=c++20 -fmodule-output -c m.cppm; rm m.pcm",
    ]);
}

#[test]
fn what_generates_no_code_passes_through() {
    assert_same_as_plain(&[
        "$CC --version; $CC -v; $CC -dumpmachine; $CC -print-resource-dir",
        "$CC",
        "$CC -E -dM mailbox.c; $CC -MM main.c; $CC -fsyntax-only warns.c; $CC -E - <mailbox.h",
        "$CC -### -c mailbox.c",
        "$CC @<(echo -E mailbox.c); echo --version | $CC @/dev/stdin",
        "clang-22 -c main.c mailbox.c; $CC main.o mailbox.o -o app",
        "$CC -flto -E mailbox.c; $CC -flto -c plain.S",
    ]);
}

#[test]
fn diagnostics_and_status_are_the_compilers() {
    assert_same_as_plain(&[
        "$CC -Wall -Wno-such-warning -Wl,-x -H -c warns.c mailbox.c",
        "$CC -Wall -Werror -c warns.c",
        "touch broken.o; $CC -c broken.c mailbox.c",
        "$CC broken.c main.c",
        "$CC -c absent.c",
        "$CC -c mailbox.c -o absent/a.o",
        "$CC --no-such-option -c mailbox.c",
        "$CC main.c 2>&1 | tail -1",
        "$CC -O2 -Rpass=inline -Rpass-analysis=prologepilog -c main.c",
        r#"echo 'int f(void) { asm("nonsense"); }' | $CC -xc -c -"#,
        r#"echo 'asm("nonsense");' >a.c; $CC -c a.c"#,
        r#"echo '__attribute__((warning("no"))) void g(void); int f(void) { g(); }' >a.c; $CC -c a.c"#,
        "$CC -Wframe-larger-than=1 -Werror -c main.c",
        r#"TERM=xterm script -qec "$CC -c warns.c" /dev/null"#,
    ]);
}

#[test]
fn every_way_to_code_is_lowered() {
    let project = project();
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
    let project = project();
    project.run(&format!("seqopt cc clang-22 {ARM_LINK} -O2 -pthread main.c mailbox.c -o app"));
    assert!(project.is_lowered("app") && project.is_optimised("app"));
    assert_eq!(project.run("qemu-aarch64 app"), ANSWER);
    assert_eq!(project.run("seqopt cc clang-22 -O1 -fsanitize=undefined -pthread main.c mailbox.c; ./a.out"), ANSWER);
}

#[test]
fn no_ir_pass_runs_after_seqopt() {
    let project = project();
    // Once the load is forwarded, any optimiser would fold the comparison.
    project
        .write("late.c", "int x; int f(int *p) { *p = 1; __atomic_load_n(&x, 2); if (*p != 1) x = 4242; return 0; }");
    let code = project.run("seqopt cc clang-22 -O2 -S -emit-llvm late.c -o -");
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
        let project = project();
        project
            .run(&format!("seqopt cc --keep kept clang-22 {ARM} -O2 -g -ffile-prefix-map=$PWD=. -c main.c mailbox.c"));
        project.files()
    };
    assert!(build() == build());
}

#[test]
fn an_interrupted_build_leaves_no_temporary_files() {
    let project = project();
    // The compiler waits for its source for as long as the pipe is open.
    let script = "mkfifo a.c; seqopt cc clang-22 -c a.c & exec 3>a.c; kill $!; wait $! || echo $?";
    assert_eq!(project.run(&format!("({script}) 2>/dev/null")), "143\n");
    assert_eq!(fs::read_dir(project.temporary()).unwrap().count(), 0);
}
