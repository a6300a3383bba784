//! The command line, and how a fault is told.

use super::*;

const RACY: &str = "$P/examples/last-reference.c --model rc11 --verify";

#[test]
fn a_trace_has_threads_lines_names_and_the_write_that_each_read_saw() {
    let folder = Folder::new();
    let fault = &folder.report(&format!("{RACY} -- -DORDER=memory_order_relaxed"))["fault"];
    let trace = fault["trace"].as_array().unwrap();
    let read = trace.iter().find(|step| step["at_fault"] == true && step["action"] == "read").unwrap();
    let write = &trace[read["from"].as_u64().unwrap() as usize - 1];
    assert_eq!(
        (&read["variable"], &read["read"], &read["line"]),
        (&"object#0.0->value".into(), &"7".into(), &13.into())
    );
    assert_eq!((&write["variable"], &write["written"], &write["line"]), (&read["variable"], &read["read"], &20.into()));
    assert_eq!(fault["threads"]["1"], "use_and_drop");

    let run = folder.run(&format!("seqopt explore {RACY} --witness race.dot -- -DORDER=memory_order_relaxed"));
    assert!(run.stdout.contains("last-reference.c:13  reads object#0.0->value = 7, from step 3"), "{}", run.stdout);
    assert!(folder.run("dot -Tplain race.dot").stdout.contains("frees object#0.0"));
}

#[test]
fn no_fault_means_no_picture() {
    let folder = Folder::new();
    let run = folder.run(&format!("seqopt explore {RACY} --witness none.dot"));
    assert!(
        run.status == 0 && run.stderr.contains("no fault to draw") && !folder.0.path("none.dot").exists(),
        "{run:?}"
    );
}

#[test]
fn without_verify_it_lists_the_final_states() {
    let run = Folder::new().run("seqopt explore $P/examples/ticket-lock.c --model sc");
    assert!(run.status == 0 && run.stdout.starts_with("States 1\nnext_ticket=3; serving=3; total=6;\n"), "{run:?}");
}

#[test]
fn a_model_without_seq_cst_names_the_line_and_another_model() {
    let run = Folder::new().run("seqopt explore $P/structures/chase-lev.c --model vrc11 --verify");
    assert!(
        run.status == 2 && run.stderr.contains("chase-lev.c:") && run.stderr.contains("use --model rc11"),
        "{run:?}"
    );
}

#[test]
fn bounds_that_are_given_hold() {
    let folder = Folder::new();
    folder.compile("cases/loops.c", "-O0");
    let verdict = |case, options| folder.verdict(&format!("program.bc --model rc11 --threads {case} {options}"));
    assert_eq!(verdict("fault_beyond_the_first_bound", "--loop-bound 4"), "undecided");
    assert_eq!(verdict("exchange_loop", "--max-states 2"), "undecided");
    assert_eq!(verdict("one_exchange_each", "--loop-bound 0"), "verified");
    assert_eq!(verdict("spin_wait", "--loop-bound 0"), "verified");
}

#[test]
fn bad_input_names_the_file_and_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.0.write("broken.c", "int main( {");
    folder.0.write("library.c", "int f(void) { return 1; }");
    folder.0.write("-dash.c", "int main(void) {}");
    let run = folder.run("seqopt explore --model sc --verify broken.c library.c absent.c ./-dash.c");
    for message in ["broken.c: clang-22 cannot compile it", "library.c: it has no `main`", "absent.c: cannot read it"] {
        assert!(run.stderr.contains(message), "{run:?}");
    }
    assert!(run.status == 2 && run.stdout.contains("-dash.c: verified"), "{run:?}");
}

#[test]
fn main_may_leave_workers_behind_but_not_a_deadlock() {
    let folder = Folder::new();
    let source = "#include <pthread.h>\npthread_mutex_t m; pthread_cond_t c; pthread_t t;\n\
        void *work(void *p) { pthread_mutex_lock(&m); for (;;) WAIT; }\n\
        int main(void) { pthread_create(&t, 0, work, 0); END; }";
    folder.0.write("left.c", source);
    let verdict = |wait, end| folder.verdict(&format!("left.c --model rc11 -- '-DWAIT={wait}' '-DEND={end}'"));
    assert_eq!(verdict("pthread_cond_wait(&c, &m)", "return 0"), "verified");
    assert_eq!(verdict("pthread_cond_wait(&c, &m)", "pthread_exit(0)"), "deadlock");
    assert_eq!(verdict("pthread_mutex_lock(&m)", "return 0"), "deadlock");
}

#[test]
fn a_module_with_typed_pointers_runs_from_main() {
    let folder = Folder::new();
    folder.0.write(
        "in.ll",
        "@x = global i32 0\ndeclare i32 @pthread_create(i64*, i8*, i8* (i8*)*, i8*)\n\
        define i8* @run(i8* %p) {\n  %q = bitcast i8* %p to i32*\n  store i32 1, i32* %q\n  ret i8* null\n}\n\
        define i32 @main() {\n  %t = alloca i64\n\
          call i32 @pthread_create(i64* %t, i8* null, i8* (i8*)* @run, i8* bitcast (i32* @x to i8*))\n\
          %v = load i32, i32* @x\n  ret i32 0\n}\n",
    );
    assert_eq!(folder.verdict("in.ll --model rc11"), "data race");
}

#[test]
fn what_main_returns_is_a_verdict_unless_the_program_has_a_verifier_s_own() {
    let folder = Folder::new();
    folder.0.write("status.c", "void reach_error(void);\nint never;\nint main(void) { if (never) FAIL; return 3; }");
    let report = folder.report("status.c --model rc11 --verify -- -DFAIL=");
    assert_eq!(report["fault"]["message"], "thread 0 exits with status 3 at status.c:3");
    assert_eq!(folder.verdict("status.c --model rc11 -- '-DFAIL=reach_error()'"), "verified");
}

#[test]
fn the_arrivals_at_a_barrier_are_not_ordered() {
    let folder = Folder::new();
    folder.0.write(
        "meet.c",
        "#include <pthread.h>\npthread_barrier_t b; pthread_t t[3];\n\
        void *run(void *own) { pthread_barrier_wait(&b), pthread_barrier_wait(&b); return 0; }\n\
        int main(void) { pthread_barrier_init(&b, 0, 3); for (long i = 0; i < 3; i++) pthread_create(t + i, 0, run, (void *)i); }",
    );
    let executions = |options| folder.report(&format!("meet.c --model rc11 --verify {options}"))["executions"].as_u64();
    assert!(executions("") == Some(1) && executions("--without barriers") >= Some(36));
}
