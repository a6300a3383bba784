//! Peeling and sinking: the loops come out lean and compute the same, and forged witnesses are refused.

use serde_json::json;

use crate::forgeries::{BOTH, Forgery};
use crate::support::{Scratch, testdata};

const MODULE: &str = r#"
target triple = "aarch64-unknown-linux-gnu"
@x = global i32 0
@w = global i32 0
@flag = global i32 0
declare void @work() nosync nofree nounwind willreturn memory(none)

define void @f(i32 %n) {
entry:
  br label %head
head:
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, 0
  br i1 %stop, label %exit, label %body
body:
  %a = load i32, ptr @x
  %b = add i32 %a, %n
  store i32 %b, ptr @x
  %other = load i32, ptr @w
  call void @work()
  br label %head
exit:
  ret void
}
"#;

const PEEL: &str = "/steps/5/functions/0/edits/0/peel";
const SINK: &str = "/steps/6/functions/0/edits/0/sink";

#[test]
fn what_must_not_be_copied() {
    for attribute in ["convergent", "noduplicate"] {
        Forgery::of(MODULE)
            .replace(BOTH, "call void @work()", &format!("call void @work() {attribute}"))
            .assert_refused("pass peel, function @f, edit 0: an instruction must not be copied");
    }
}

#[test]
fn a_copy_that_does_not_fit_the_loop() {
    Forgery::of(MODULE).set(&format!("{PEEL}/blocks"), json!([1, 3])).assert_refused("not in a cycle with the header");
    Forgery::of(MODULE).set(&format!("{PEEL}/blocks"), json!([1, 99])).assert_refused("not in a cycle with the header");
    Forgery::of(MODULE).set(&format!("{PEEL}/into_copies/0/to"), json!(2)).assert_refused("an edge does not exist");
    // The loop is then entered directly, where nothing is known yet.
    Forgery::of(MODULE).set(&format!("{PEEL}/into_copies"), json!([])).assert_refused("pass peel, function @f, edit 1");
}

#[test]
fn a_part_of_a_turn_that_declares_a_scope() {
    let declaration = "  call void @llvm.experimental.noalias.scope.decl(metadata !0)\n  %stop =";
    let module =
        MODULE.replace("  %stop =", declaration) + "!0 = !{!1}\n!1 = distinct !{!1, !2}\n!2 = distinct !{!2}\n";
    Forgery::of(&module)
        .set(&format!("{PEEL}/blocks"), json!([1]))
        .set(
            &format!("{PEEL}/into_copies"),
            json!([0, 2].map(|from| json!({"from": from, "from-copy": false, "to": 1}))),
        )
        .assert_refused("the copy is not one whole turn");
}

#[test]
fn a_store_sunk_past_what_needs_it() {
    let refusal = |cause| format!("pass sink, function @f, edit 0: the invariant does not hold: {cause}");
    let with = |old, new| Forgery::of(MODULE).replace(BOTH, old, new);
    with("load i32, ptr @w", "load i32, ptr @x").assert_refused(&refusal("instruction 7 may read"));
    Forgery::of(MODULE)
        .replace(&["in.ll"], "nofree nounwind", "nofree")
        .assert_refused(&refusal("instruction 8 may unwind"));
    Forgery::of(MODULE)
        .replace(&["in.ll"], "nosync nofree", "nosync")
        .assert_refused(&refusal("instruction 8 may end"));
}

#[test]
fn a_store_lost_or_gained() {
    Forgery::of(MODULE).set(&format!("{SINK}/flushes"), json!([])).assert_refused("says nothing of block 3");
    // The way out of the first turn has stored nothing.
    let claims = [1, 2, 3].map(|block| json!({"block": block, "state": "pending"}));
    Forgery::of(MODULE)
        .set(&format!("{SINK}/invariant"), json!(claims))
        .set(&format!("{SINK}/flushes"), json!([{"before": 10}]))
        .assert_refused("too weak at block 3");
    Forgery::of(MODULE)
        .set(&format!("{SINK}/flushes"), json!([{"edge": {"from": 1, "to": 3}}, {"edge": {"from": 4, "to": 3}}]))
        .assert_refused("where no store is owed");
}

/// The plain accesses to fields that one more thousand turns make, counted by the program itself.
fn field_accesses(scratch: &Scratch, program: &str, name: &str) -> (String, u64) {
    let run = |turns: u32| {
        let run = scratch.succeed(&format!("./{program} {name} {turns}"));
        (run.stdout, run.stderr.trim().parse::<u64>().unwrap())
    };
    let results = [0, 1, 2, 65].map(|turns| run(turns).0).concat();
    let (few, many) = (run(2048), run(3072));
    (results + &few.0 + &many.0, many.1 - few.1)
}

#[test]
fn polling_loops_keep_their_fields_in_registers() {
    assert_lean("--cost-model off", &[]);
}

#[test]
fn the_cost_model_leaves_only_the_loops_whose_gain_is_a_guess() {
    assert_lean("", &["callee", "conditional"]);
}

fn assert_lean(options: &str, exceptions: &[&str]) {
    let scratch = Scratch::new("");
    let source = testdata("polling/shapes.c");
    scratch.succeed(&format!("clang-22 -O2 -g -S -emit-llvm '{}' -o in.ll", source.display()));
    scratch.succeed(&format!("seqopt in.ll -o out.ll --target none {options} && seqopt check in.ll out.ll"));
    let counter = testdata("polling/count.c");
    for program in ["in", "out"] {
        let coverage = "-passes=sancov-module -sanitizer-coverage-level=1 -sanitizer-coverage-trace-loads -sanitizer-coverage-trace-stores";
        scratch.succeed(&format!("opt-22 {coverage} {program}.ll -o {program}.bc"));
        scratch.succeed(&format!("clang-22 -w {program}.bc '{}' -o {program}", counter.display()));
    }
    let text = std::fs::read_to_string(source).unwrap();
    let names: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("LOOP(")?.split(')').next()).collect();
    assert!(names.len() > 10);
    let mut heavy = Vec::new();
    for name in names {
        let ((expected, before), (results, after)) =
            (field_accesses(&scratch, "in", name), field_accesses(&scratch, "out", name));
        assert_eq!(results, expected, "{name}");
        assert!(before >= 300 && after <= before, "{name}: {before} accesses, and then {after}");
        heavy.extend((after > 20).then_some(name));
    }
    assert_eq!(heavy, exceptions);
}
