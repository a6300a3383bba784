//! Shapes of IR that are right, and that LLVM's code generator gets wrong. No edit may leave one.
//!
//! `testdata/shapes/format-2` has what format 2's rules made of the two programs, which `check` must refuse.

use crate::support::{EVERY_EDIT, Scratch, testdata};

fn with_shapes() -> Scratch {
    let scratch = Scratch::new("");
    scratch.succeed(&format!("cp -r '{}'/* .", testdata("shapes").display()));
    scratch
}

#[test]
fn a_handler_in_a_peeled_loop_sees_the_turns_own_values() {
    let scratch = with_shapes();
    for options in ["", EVERY_EDIT] {
        scratch.succeed(&format!(
            "seqopt cc --keep units {options} clang++-22 -O2 peeled-invoke-twin-phis.cpp -o program"
        ));
        assert!(scratch.succeed("./program").stdout.ends_with("failed between 9 and 9\n"), "{options}");
    }
    scratch.succeed("seqopt check units && grep -rq '{\"peel\":' units");
}

#[test]
fn a_store_stays_before_the_store_that_retypes_its_bytes() {
    let scratch = with_shapes();
    for (architecture, qemu) in [("aarch64", "qemu-aarch64"), ("powerpc64le", "qemu-ppc64le")] {
        for (source, edit, expected) in
            [("sunk-store-keeps-tag", "sink", "2.5\n"), ("branch-dies", "dead-store", "42\n")]
        {
            let (units, link) = (format!("{architecture}-{source}"), "-static -fuse-ld=lld-22 -o program");
            let compile = format!("clang-22 --target={architecture}-linux-gnu -O2 {source}.c {link}");
            scratch.succeed(&format!("seqopt cc --keep {units} {EVERY_EDIT} {compile}"));
            assert_eq!(scratch.succeed(&format!("{qemu} ./program")).stdout, expected, "{units}");
            scratch.succeed(&format!("seqopt check {units} && grep -rq '{{\"{edit}\":' {units}"));
        }
    }
}

#[test]
fn a_handler_keeps_its_values_when_the_code_generator_merges_blocks() {
    let scratch = with_shapes();
    for (compiler, source, architecture, qemu) in [
        ("clang++-22", "blocks-become-alike.cpp", "aarch64", "aarch64"),
        ("clang++-22", "lowered-alike.cpp", "aarch64", "aarch64"),
        ("clang-22", "lowered-asm-goto.c", "aarch64", "aarch64"),
        ("clang-22", "branch-joins-asm-goto.c", "aarch64", "aarch64"),
        ("clang++-22", "third-call-dies.cpp", "powerpc64le", "ppc64le"),
    ] {
        let compile = format!("{compiler} --target={architecture}-linux-gnu -O2 -static -fuse-ld=lld-22 {source}");
        scratch.succeed(&format!("seqopt cc --keep units {EVERY_EDIT} {compile} -o program"));
        let printed = scratch.succeed(&format!("qemu-{qemu} ./program")).stdout;
        assert_eq!(printed, "failed 11 of 11, 22\nfailed 22 of 11, 22\n", "{source}");
    }
    scratch.succeed("seqopt check units");
}

#[test]
fn lowering_alone_keeps_the_order_of_stores_that_retype() {
    let scratch = with_shapes();
    let compile = "clang-22 --target=aarch64-linux-gnu -O2 -static -fuse-ld=lld-22 lowered-arms-merge.c";
    let run = scratch.succeed(&format!("seqopt cc --passes none {compile} -o program && qemu-aarch64 ./program"));
    assert_eq!(run.stdout, "42\n");
}

#[test]
fn format_2_is_refused_where_it_left_such_a_shape() {
    let scratch = with_shapes();
    for (name, reason) in [("twin-phis", "are left with equal phis"), ("tag", "a sunk store keeps its tag")] {
        let run = scratch.run(&format!("seqopt check format-2/{name}.ll format-2/{name}.out.ll"));
        assert!(run.status == 1 && run.stderr.contains(reason), "{name}: {}", run.stderr);
    }
}

/// Two calls with the same two successors, after each of which `@x` is loaded.
fn twin_calls(call: &str, pad: &str) -> String {
    format!(
        r#"target triple = "x86_64-unknown-linux-gnu"
@x = global i32 0
declare void @may_throw() nosync memory(inaccessiblemem: readwrite)
declare i32 @personality(...)

define i32 @f(i1 %c, i32 %u, i32 %v) personality ptr @personality {{
entry:
  br i1 %c, label %left, label %right
left:
  store i32 %u, ptr @x
  {call}
right:
  store i32 %v, ptr @x
  {call}
next:
  %a = load i32, ptr @x
  ret i32 %a
pad:
  {pad}
  %b = load i32, ptr @x
  %negated = sub i32 0, %b
  ret i32 %negated
}}
"#
    )
}

fn optimised(module: &str) -> String {
    let scratch = Scratch::new(module);
    scratch.succeed(&format!("seqopt in.ll -o out.ll {EVERY_EDIT} && seqopt check in.ll out.ll"));
    scratch.read("out.ll")
}

#[test]
fn forwarding_gives_each_invoke_a_landing_pad_of_its_own() {
    let invoke = "invoke void @may_throw() to label %next unwind label %pad";
    let output = optimised(&twin_calls(invoke, "%caught = landingpad { ptr, i32 } catch ptr null"));
    assert_eq!((output.matches("= load").count(), output.matches("= landingpad").count()), (0, 2), "{output}");
}

#[test]
fn a_function_with_an_asm_goto_is_left_alone() {
    let goto = r#"callbr void asm "", "!i"() nosync memory(none) to label %next [label %pad]"#;
    let known_load = "entry:\n  store i32 0, ptr @x\n  fence acquire\n  %known = load i32, ptr @x";
    let twins = twin_calls(goto, "").replace("entry:", known_load);
    assert!(optimised(&twins.replacen(goto, "br label %next", 1)).contains("%known"));
    assert!(!optimised(&twins.replace(goto, "br i1 %c, label %next, label %pad")).contains("%known"));
}

/// Once the test of `@known` is decided, nothing lies between the two stores.
const RETYPED: &str = r#"target triple = "aarch64-unknown-linux-gnu"
@known = internal global i32 0
@flag = global i32 0

define void @f(ptr %old, ptr %new, ptr %later) {
entry:
  store i32 0, ptr @known, !tbaa !5
  fence acquire
  store i64 1, ptr %old, !tbaa !3
  %k = load i32, ptr @known, !tbaa !5
  %waits = icmp ne i32 %k, 0
  br i1 %waits, label %wait, label %retype
wait:
  fence acquire
  br label %retype
retype:
  store double 2.5, ptr %new, !tbaa !4
  fence acquire
  store double 3.5, ptr %later, !tbaa !4
  ret void
}
!0 = !{!"Simple C/C++ TBAA"}
!1 = !{!"long", !0, i64 0}
!2 = !{!"double", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!6, !6, i64 0}
!6 = !{!"int", !0, i64 0}
"#;

#[test]
fn only_an_edited_functions_stores_lose_their_tags() {
    let output = optimised(RETYPED);
    assert!(!output.contains("= load") && !output.contains("!tbaa"), "{output}");
    let output = optimised(&RETYPED.replace("store i32 0, ptr @known", "store i32 0, ptr @flag"));
    assert_eq!(output.matches("!tbaa").count(), 5, "{output}");
}
