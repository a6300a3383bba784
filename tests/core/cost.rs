//! The cost model: an edit is made where it should pay, and a remark says when it would not.

use crate::support::Scratch;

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
    assert_too_costly(X86, &crowded(16), "no register is free");
    assert_eq!(optimise(ARMV8, &crowded(16), "").0, 1);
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

#[test]
fn a_wrong_setting_is_named() {
    let run = Scratch::new("").run("seqopt in.ll --cost-model cheap");
    assert!(run.status == 2 && run.stderr.contains("[possible values: on, off]"), "{}", run.stderr);
}
