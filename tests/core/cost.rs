//! The cost model: an edit is made where it should pay, and a remark says when it would not.

use crate::support::{Scratch, testdata};

const X86: &str = "x86_64-unknown-linux-gnu";
const ARMV8: &str = "aarch64-unknown-linux-gnu";

/// Gives the number of edits, and the remarks.
fn optimise(triple: &str, functions: &str, options: &str) -> (usize, String) {
    let scratch = Scratch::new(&format!(
        "target triple = \"{triple}\"\n@x = global i64 0\n@flag = global i32 0\n\
         declare void @work() nosync nofree nounwind willreturn memory(inaccessiblemem: readwrite)\n{functions}"
    ));
    scratch.succeed(&format!(
        "seqopt in.ll -o out.ll --target none --remarks remarks {options} && seqopt check in.ll out.ll"
    ));
    let remarks = scratch.read("remarks");
    (remarks.matches("--- !Passed").count(), remarks)
}

#[track_caller]
fn assert_too_costly(triple: &str, functions: &str, reason: &str) {
    let (edits, remarks) = optimise(triple, functions, "");
    assert!(edits == 0 && remarks.contains("Name:            Cost") && remarks.contains(reason), "{remarks}");
    let (edits, remarks) = optimise(triple, functions, "--cost-model off");
    assert!(edits > 0 && !remarks.contains("Name:            Cost"), "{remarks}");
}

/// A store and a load, with `count` other values live between them.
fn crowded(count: usize) -> String {
    let each = |line: &str| (0..count).map(|i| line.replace('#', &i.to_string()) + "\n").collect::<String>();
    format!(
        "define i64 @f(i64 %v) {{\nstore i64 %v, ptr @x\n{}fence acquire\n{}%a = load i64, ptr @x\nret i64 %a\n}}",
        each("%n# = load atomic i32, ptr @flag monotonic, align 4"),
        each("store atomic i32 %n#, ptr @flag monotonic, align 4"),
    )
}

#[test]
fn a_value_is_kept_only_where_the_target_has_a_register_for_it() {
    assert_eq!(optimise(X86, &crowded(4), "").0, 1);
    assert_too_costly(X86, &crowded(13), "no register is free");
    assert_eq!(optimise(ARMV8, &crowded(13), "").0, 1);
    assert_too_costly(ARMV8, &crowded(32), "no register is free");
}

#[test]
fn a_float_is_not_kept_across_a_call_that_preserves_none() {
    let function = |value: &str| {
        format!(
            "define double @f(double %v) {{\nstore double {value}, ptr @x\nfence acquire\ncall void @work()\n\
             %a = load double, ptr @x\nret double %a\n}}"
        )
    };
    assert_too_costly(X86, &function("%v"), "would have to be saved across");
    assert_eq!(optimise(X86, &function("1.0"), "").0, 1, "a constant needs no register");
}

#[test]
fn a_load_on_a_cold_path_is_not_worth_a_move_on_every_turn() {
    let function = |weights: &str| {
        format!(
            r#"define void @f(ptr noalias %out, i64 %n, i1 %rare) {{
entry:
  store i64 %n, ptr @x
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %next, %latch ]
  fence acquire
  br i1 %rare, label %use, label %latch, !prof !0
use:
  %a = load i64, ptr @x
  store i64 %a, ptr %out
  br label %latch
latch:
  %next = add i64 %i, 1
  store i64 %next, ptr @x
  %more = icmp ult i64 %next, %n
  br i1 %more, label %head, label %exit
exit:
  ret void
}}
!0 = !{{!"branch_weights", {weights}}}"#
        )
    };
    let forwards = |weights| optimise(X86, &function(weights), "--passes slf");
    assert_eq!(forwards("i32 1000, i32 1").0, 1);
    let (edits, remarks) = forwards("i32 1, i32 1000");
    assert!(edits == 0 && remarks.contains("would run as often as it does"), "{remarks}");
}

/// Whether the loop of a C function is edited for `triple`, and the remarks.
fn edits_loop(triple: &str, turn: &str) -> (bool, String) {
    let scratch = Scratch::new("");
    scratch.write(
        "in.c",
        format!(
            "struct job {{ _Atomic int stop; long count; _Atomic short *token; }}; void report(void);
             void f(struct job *job, const int *data, long n) {{ for (long i = 0; i < n && !job->stop; i++) {{ {turn} }} }}"
        ),
    );
    scratch.succeed(&format!("clang-22 --target={triple} -O2 -S -emit-llvm in.c -o in.ll"));
    scratch.succeed("seqopt in.ll -o out.ll --target none --remarks remarks");
    (scratch.read("remarks").contains("!Passed"), scratch.read("remarks"))
}

#[test]
fn a_loop_is_left_alone_if_the_gain_is_a_guess() {
    for (turn, reason) in [
        ("job->count++; if (data[i] == 7) break;", "its loop searches"),
        ("if (data[i] < 0) job->count *= 3;", "not every turn"),
        ("job->count *= 3; if (data[i] < 0) report();", "seldom loses the value"),
        ("job->count *= 3; if (!(data[i] & 0xf0)) report();", "seldom loses the value"),
    ] {
        let (is_edited, remarks) = edits_loop(ARMV8, turn);
        assert!(!is_edited && remarks.contains(reason), "{turn}: {remarks}");
    }
    for turn in [
        "job->count++;",
        "job->count++; if (*job->token == 1) break;",
        "job->count++; if (__builtin_expect(data[i] == 7, 0)) break;",
        "job->count *= 3; if (__builtin_expect(data[i] < 0, 0)) report();",
        "job->count *= 3; if (i % 256 == 0) report();",
    ] {
        assert!(edits_loop(ARMV8, turn).0, "{turn}");
    }
}

#[test]
fn an_increment_in_memory_is_split_only_if_its_store_sinks() {
    let function = "define void @f(i64 %v) {\nstore i64 %v, ptr @x\n%seen = load atomic i32, ptr @flag monotonic, align 4\n\
                    %a = load i64, ptr @x\n%b = add i64 %a, 1\nstore i64 %b, ptr @x\nret void\n}";
    assert_too_costly(X86, function, "one instruction with a store");
    assert!(optimise(ARMV8, function, "").0 > 0);
    assert!(edits_loop(X86, "job->count++;").0);
}

#[test]
fn a_loaded_value_is_not_carried_to_the_next_turn_of_an_unrolled_loop() {
    let scratch = Scratch::new("");
    let source = testdata("kernels/kernels.c");
    scratch.succeed(&format!("clang-22 --target={X86} -O2 -S -emit-llvm '{}' -o in.ll", source.display()));
    for (options, is_edited) in [("", false), ("--cost-model off", true)] {
        scratch.succeed(&format!("seqopt in.ll -o out.ll --target none {options}"));
        assert_eq!(scratch.read("out.ll.cert.json").contains("refcount_sum"), is_edited, "{options}");
    }
}

#[test]
fn a_wrong_setting_is_named() {
    let run = Scratch::new("").run("seqopt in.ll --cost-model cheap");
    assert!(run.status == 2 && run.stderr.contains("[possible values: on, off]"), "{}", run.stderr);
}
