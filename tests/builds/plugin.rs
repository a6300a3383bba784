//! libseqopt.so in clang, opt and lld.

use crate::project::{ANSWER, ARM, ARM_LINK, Project};

const KEEP: &str = "rm -rf kept; export SEQOPT_OPTIONS='--keep kept'";

#[test]
fn clang_lowers_once_on_every_way_to_code() {
    let project = Project::with_plugin("c");
    for script in [
        "$CC -O0 -c mailbox.c",
        "$CC -O2 -g -c mailbox.c",
        "$CC -O2 -save-temps -c mailbox.c",
        "$CC -O2 -mllvm -opt-bisect-limit=0 -c mailbox.c",
        "$CC -O2 -Xclang -disable-llvm-passes -c mailbox.c",
        "$CC -O2 -flto -ffat-lto-objects -c mailbox.c",
        "$CC -O2 -S -emit-llvm mailbox.c; llc-22 -filetype=obj mailbox.ll",
        "$CC -O0 -c -emit-llvm mailbox.c; llc-22 -filetype=obj mailbox.bc",
        r#"echo 'asm("ldadd w0, w1, [x2]");' >lse.h; $CC -march=armv8.1-a -include lse.h -c mailbox.c"#,
    ] {
        project.run(&format!("{KEEP}; CC=\"clang-22 {ARM} -fpass-plugin=$PLUGIN\"; rm -f mailbox.o; {script}"));
        assert!(project.is_lowered("mailbox.o"), "{script}");
        project.assert_certified("kept", 1);
    }
}

#[test]
fn it_runs_after_every_pass_and_gives_the_wrappers_object() {
    let project = Project::with_plugin("c");
    for flags in ["-O2 -g", "-O1 -fsanitize=address", "-O2 -fsanitize=memory"] {
        let flags = format!("{ARM} {flags} -c mailbox.c");
        project.run(&format!(
            "clang-22 -fpass-plugin=$PLUGIN {flags} -o a.o; seqopt cc clang-22 {flags} -o b.o; cmp a.o b.o"
        ));
    }
    let log =
        "SEQOPT_OPTIONS=--stats clang-22 -fpass-plugin=$PLUGIN -O2 -Xclang -fdebug-pass-manager -c mailbox.c 2>&1";
    let log = project.run(log);
    let (before, after) = log.split_once("crossed an atomic").unwrap();
    assert!(before.contains("Running pass") && !after.contains("Running pass"), "{log}");
}

#[test]
fn opt_runs_it_by_name_or_after_a_default_pipeline() {
    let project = Project::with_plugin("c");
    project.run(&format!("clang-22 {ARM} -O2 -S -emit-llvm mailbox.c"));
    let opt = |passes: &str| {
        project.run(&format!("{KEEP}; opt-22 -load-pass-plugin=$PLUGIN -S -passes='{passes}' mailbox.ll"))
    };
    assert!(!opt("instcombine").contains(" release,"));
    assert_eq!(opt("seqopt"), project.run("seqopt mailbox.ll"));
    for passes in ["seqopt", "default<O2>", "default<O2>,seqopt"] {
        assert!(opt(passes).contains(" release,"), "{passes}");
        project.assert_certified("kept", 1);
    }
}

#[test]
fn options_come_from_the_environment_and_errors_are_the_hosts() {
    let project = Project::with_plugin("c");
    let compile = |options: &str, source: &str| {
        format!("SEQOPT_OPTIONS='{options}' clang-22 {ARM} -O2 -Werror -fpass-plugin=$PLUGIN -c {source} -o a.o")
    };
    project.run(&compile(r#"--stores strong -passes=none --keep "a b""#, "mailbox.c"));
    assert!(!project.is_lowered("a.o") && !project.is_optimised("a.o"));
    assert!(project.assert_certified("'a b'", 1).contains("1 with target armv8, stores strong"));

    project.write("asm.c", r#"void f(int *p) { asm volatile("str wzr, [%0]" :: "r"(p) : "memory"); }"#);
    project.assert_fails(&compile("", "asm.c"), 0, "seqopt: warning: asm.c");
    for (options, message) in [
        ("--strict", "error: seqopt: asm.c: --strict"),
        ("--no-such", "error: seqopt: SEQOPT_OPTIONS: unexpected argument"),
        ("--keep \"", "unbalanced quotes"),
        ("--keep main.c", "cannot write it"),
    ] {
        project.assert_fails(&compile(options, "asm.c"), 1, message);
        assert!(!project.path("a.o").exists());
    }
    let bad = "export SEQOPT_OPTIONS=--no-such; clang-22 -flto=thin -c mailbox.c";
    project.assert_fails(
        &format!("{bad}; opt-22 -load-pass-plugin=$PLUGIN -passes=seqopt -S mailbox.o"),
        1,
        "SEQOPT_OPTIONS",
    );
    project.assert_fails(
        &format!("{bad}; ld.lld-22 --load-pass-plugin=$PLUGIN -shared mailbox.o"),
        1,
        "SEQOPT_OPTIONS",
    );
}

#[test]
fn a_panic_is_an_error_of_the_host() {
    let project = Project::with_plugin("c");
    // No thread can start with such a stack, and the thread pool panics when none does.
    let compile = "RUST_MIN_STACK=$((1 << 60)) clang-22 -O2 -fpass-plugin=$PLUGIN -c mailbox.c";
    project.assert_fails(compile, 1, "error: seqopt: internal error: the pass panicked");
    assert!(!project.path("mailbox.o").exists());
}

#[test]
fn under_lto_it_runs_at_link_time_only() {
    let project = Project::with_plugin("c");
    for (flags, units) in [("-flto -O2", 1), ("-flto -O0", 1), ("-flto=thin -O2", 2), ("-flto=thin -O0", 2)] {
        project.run(&format!("{KEEP}; clang-22 {ARM} {flags} -fpass-plugin=$PLUGIN -c main.c mailbox.c"));
        assert!(!project.path("kept").exists() && !project.run("llvm-dis-22 <mailbox.o").contains(" release,"));

        let link = format!("clang-22 {ARM_LINK} {flags} -pthread -Wl,-u,post,-u,read_back main.o mailbox.o -o app");
        project.run(&format!("{KEEP}; {link} -Wl,--load-pass-plugin=$PLUGIN"));
        assert!(project.is_lowered("app") && (flags.ends_with("-O0") || project.is_optimised("app")), "{flags}");
        assert_eq!(project.run("qemu-aarch64 app"), ANSWER);
        project.assert_certified("kept", units);

        project.assert_fails(&format!("{link} -Wl,--gc-sections"), 1, "seqopt has not run: link with");
    }
}

#[test]
fn a_shared_library_cannot_be_linked_without_it_either() {
    let project = Project::with_plugin("c");
    let build = "clang-22 -O2 -flto=thin -fPIC -shared -fuse-ld=lld-22 -fpass-plugin=$PLUGIN mailbox.c -o a.so";
    project.assert_fails(build, 1, "seqopt has not run");
    assert!(!project.run(&format!("{build} -Wl,--load-pass-plugin=$PLUGIN; llvm-nm-22 a.so")).contains("seqopt"));
}

#[test]
fn the_linkers_threads_give_the_same_result_as_one() {
    const UNITS: usize = 12;
    let project = Project::with_plugin("c");
    let renames = "-Dpost=post$i -Dpeek=peek$i -Dread_back=read_back$i -Dmailbox=mailbox$i";
    project.run(&format!(
        "for i in $(seq {UNITS}); do clang-22 {ARM} -O2 -fPIC -flto=thin {renames} -c mailbox.c -o $i.o; done"
    ));
    for jobs in [1, 8] {
        let link = format!("ld.lld-22 --load-pass-plugin=$PLUGIN --thinlto-jobs={jobs} -shared *.o -o {jobs}.so");
        project.run(&format!("SEQOPT_OPTIONS='--keep kept{jobs}' {link}"));
    }
    project.run("cmp 1.so 8.so; diff -r kept1 kept8");
    project.assert_certified("kept8", UNITS);
    assert_eq!(project.run("llvm-objdump-22 -d 8.so").matches("stlr").count(), UNITS);
}
