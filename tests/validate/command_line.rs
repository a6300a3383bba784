//! Pairing, options, output and errors.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::{between, empty_folder, testdata, through, validate, validate_in};

const NO_SOLVER: [&str; 2] = ["--solver", "/nonexistent/solver"];

/// A module in which every part of `@f` can be changed by replacing some text.
const MODULE: &str = r#"
%pair = type { i32, i64 }
@table = constant [1 x ptr] [ptr @inner]
@inner = constant i32 1
declare float @g(float) #0
define float @f(ptr %p, <2 x float> %v) {
  %field = getelementptr %pair, ptr %p, i64 0, i32 1
  %a = load float, ptr %field, !tbaa !0
  store ptr @table, ptr %p, !alias.scope !3
  store i8 0, ptr %field, !noalias !5
  %w = shufflevector <2 x float> %v, <2 x float> %v, <2 x i32> <i32 0, i32 3>
  %b = extractelement <2 x float> %w, i32 1
  %sum = fadd float %a, %b
  %r = call float @g(float %sum) #1
  call void asm sideeffect "nop", ""()
  fence syncscope("agent") release
  ret float %r
}
attributes #0 = { nounwind }
attributes #1 = { nofree }
!0 = !{!1, !1, i64 0}
!1 = !{!"float", !2, i64 0}
!2 = !{!"root"}
!3 = !{!4}
!4 = distinct !{!4, !7}
!5 = !{!6}
!6 = distinct !{!6, !7}
!7 = distinct !{!7}
"#;

fn example(name: &str) -> String {
    testdata(&format!("validate/{name}"))
}

#[test]
fn unchanged_functions_need_no_solver_whatever_their_parts_are_called() {
    let renamed = MODULE.replace("%sum", "%total").replace("%pair", "%couple");
    let renumbered = format!(
        "define void @first(ptr %p) cold {{\n store i8 0, ptr %p, !nontemporal !{{i32 1}}\n ret void\n}}{renamed}"
    );
    let outcome = between(MODULE, &renumbered, &NO_SOLVER);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, "@f: valid (unchanged)\n"), "{}", outcome.stderr);
}

#[test]
fn no_change_to_what_is_not_modelled_passes_as_valid() {
    let changes = [
        ("{ i32, i64 }", "{ i64, i64 }"),
        ("constant i32 1", "constant i32 2"),
        ("{ nounwind }", "{ nounwind willreturn }"),
        ("{ nofree }", "{ nofree nosync }"),
        ("!\"float\"", "!\"int\""),
        ("!noalias !5", "!noalias !3"),
        ("i32 3>", "i32 2>"),
        ("fadd", "fsub"),
        ("fadd", "fadd nnan"),
        ("call float", "call fastcc float"),
        ("\"nop\"", "\"yield\""),
        ("\"agent\"", "\"wavefront\""),
        ("(ptr %p", "(ptr captures(none) %p"),
        ("%pair = type", "target datalayout = \"E\"\n%pair = type"),
    ];
    for (old, new) in changes {
        let outcome = between(MODULE, &MODULE.replace(old, new), &[]);
        assert!(matches!(outcome.status, 1 | 3), "{old} to {new}: {}{}", outcome.stdout, outcome.stderr);
    }
}

#[test]
fn a_declaration_that_changes_out_of_the_models_sight_is_undecided() {
    let uses = [
        ("call void @g()", "define void @g() {\n unreachable\n}"),
        ("store i64 ptrtoint (ptr @g to i64), ptr %p", "declare void @g()"),
        ("store ptr @table, ptr %p", "declare extern_weak void @g() noreturn"),
    ];
    for (code, changed) in uses {
        let module = |g| format!("@table = constant ptr @g\n{g}\ndefine void @f(ptr %p) {{\n {code}\n ret void\n}}");
        let outcome = between(&module("declare extern_weak void @g()"), &module(changed), &NO_SOLVER);
        let first = outcome.stdout.lines().next();
        assert_eq!(first, Some("@f: undecided: not modelled: the change to the definition of @g"), "{code}");
    }
}

#[test]
fn integer_intrinsics_give_what_llvm_folds_them_to() {
    let mut calls = Vec::new();
    for width in [2, 13, 128] {
        let values = [0, 1, 2, u128::MAX >> (129 - width), 1 << (width - 1), u128::MAX >> (128 - width)];
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (ty, flag) = (format!("i{width}"), b & 1);
            let mut call = |names: &str, rest: String| {
                calls.extend(names.split(' ').map(|name| (ty.clone(), format!("@llvm.{name}({ty} {a}{rest})"))));
            };
            call("bitreverse", String::new());
            call("ctlz cttz", format!(", i1 {flag}"));
            call("fshl fshr", format!(", {ty} 1, {ty} {b}"));
            call("scmp ucmp sadd.sat ssub.sat uadd.sat usub.sat", format!(", {ty} {b}"));
        }
    }
    let define =
        |(index, (ty, call))| format!("define {ty} @f{index}() {{\n %r = call {ty} {call}\n ret {ty} %r\n}}\n");
    let source: String = calls.into_iter().enumerate().map(define).collect();
    let folded = through("opt-22 -S -passes=instsimplify in.ll", &source);
    for [source, target] in [[&source, &folded], [&folded, &source]] {
        let outcome = between(source, target, &[]);
        assert!(outcome.status == 0 && !outcome.stdout.contains("unchanged"), "{}", outcome.stdout);
    }
}

fn returning(functions: &[(&str, &str)]) -> String {
    functions.iter().map(|(name, result)| format!("define i32 @{name}(i32 %v) {{\n ret i32 {result}\n}}\n")).collect()
}

#[test]
fn functions_pair_by_name_and_the_worst_verdict_is_the_status() {
    let source = returning(&[("same", "1"), ("\"a) \\22b\"", "%v"), ("gone", "1"), ("refined", "poison")]);
    let target = returning(&[("refined", "2"), ("\"a) \\22b\"", "0"), ("same", "1"), ("new", "1")]);
    let outcome = between(&source, &target, &["--json"]);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let functions = report["functions"].as_array().unwrap();
    let verdicts: Vec<_> =
        functions.iter().map(|it| ["name", "verdict"].map(|key| it[key].as_str().unwrap())).collect();
    assert_eq!(verdicts, [["same", "valid"], ["a) \"b", "invalid"], ["gone", "undecided"], ["refined", "valid"]]);
    assert_eq!((outcome.status, &report["verdict"]), (1, &Value::from("invalid")));
    assert_eq!(functions[1]["counterexample"]["arguments"][0], "%v = 1");

    assert_eq!(between(&source, &target, &["--function", "same", "--function", "@refined"]).status, 0);
    assert_eq!(between(&source, &target, &["--function", "same", "--function", "gone"]).status, 3);
}

#[test]
fn bad_input_is_named() {
    let one = returning(&[("f", "1")]);
    let folder = crate::Workdir::with_input(&one);
    let complaints = [
        (between(&one, "define", &[]), "tgt.ll"),
        (between(&one, &returning(&[("g", "1")]), &[]), "no function in common"),
        (between(&one, &one, &["--function", "g"]), "is named g"),
        (between(&one, &one, &["--timeout", "0"]), "--timeout"),
        (validate_in(&folder, &["in.ll", "/nonexistent.ll"]), "cannot read it"),
        (validate_in(&folder, &["in.ll"]), "must define both @src and @tgt"),
        (validate(&[&example("pldi22/2.12.ll"), NO_SOLVER[0], NO_SOLVER[1]]), "cannot run the solver"),
    ];
    for (outcome, complaint) in complaints {
        assert!(outcome.status == 2 && outcome.stderr.contains(complaint), "{complaint}: {}", outcome.stderr);
    }
}

#[test]
fn a_solver_that_hangs_fails_or_gives_a_false_model_decides_nothing() {
    let folder = empty_folder();
    let solvers = [
        ("exec sleep 600", "timed out"),
        ("exit 1", "without an answer"),
        ("echo unknown", "unknown"),
        ("echo sat", "model"),
    ];
    for (index, (script, reason)) in solvers.into_iter().enumerate() {
        folder.write(&index.to_string(), format!("#!/bin/sh\n{script}\n"));
        let solver = folder.path(&index.to_string()).to_str().unwrap().to_owned();
        fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
        let timeout = if index == 0 { &["--timeout", "0.5"][..] } else { &[] };
        let outcome = validate(&[&[&example("pldi22/2.12.ll"), "--solver", &solver], timeout].concat());
        assert!(
            outcome.status == 3 && outcome.stdout.contains(reason),
            "{script}: {}{}",
            outcome.stdout,
            outcome.stderr
        );
    }
}

/// The worked example of docs/validate.md.
#[test]
fn gvn_is_refuted_where_it_forwards_across_a_failed_cmpxchg() {
    let source = fs::read_to_string(example("failed-cas.ll")).unwrap();
    let outcome = between(&source, &through("opt-22 -S -passes=gvn in.ll", &source), &[]);
    assert_eq!(outcome.status, 1);
    let story = [
        "At the start:",
        "@x: permission for",
        "; races",
        "the environment grants permission for @x",
        "Where they part:",
        "The source returns",
    ];
    let places: Vec<_> = story.iter().map(|phrase| outcome.stdout.find(phrase)).collect();
    assert!(places[0].is_some() && places.is_sorted(), "{}", outcome.stdout);
}

#[test]
fn the_limit_on_work_ends_the_prover_and_the_solver() {
    let module = |body| format!("define i128 @f(i128 noundef %a, i128 noundef %b) {{\n{body}\n ret i128 %r\n}}");
    let source = module("%q = udiv i128 %a, %b\n %m = mul i128 %q, %b\n %r = sub i128 %a, %m");
    let outcome = between(&source, &module("%r = urem i128 %a, %b"), &["--work", "200"]);
    assert!(outcome.status == 3 && outcome.stdout.contains("reached the limit on work"), "{outcome:?}");
    let prover =
        |work| validate(&[&example("observable/loop-peeled-and-promoted.ll"), "--solver", "false", "--work", work]);
    assert!(prover("3").stdout.starts_with("@src: undecided: reached the limit on work"));
    assert_eq!(prover("10000").status, 0);
}

#[test]
fn a_proof_says_what_it_takes_on_trust() {
    let module = |second| {
        format!(
            "declare i32 @g() nounwind willreturn memory(read)\ndefine i32 @f() {{\n %a = call i32 @g()\n %b = {second}\n ret i32 %b\n}}"
        )
    };
    let [once, twice] = ["add i32 %a, 0", "call i32 @g()"].map(module);
    assert_eq!(between(&twice, &once, &[]).stdout, "@f: valid\n");
    assert!(between(&once, &twice, &[]).stdout.starts_with("@f: valid\n  This assumes that a call that only reads"));
    assert_eq!(crate::judged(&once, &twice, &[])[0]["assumptions"].as_array().map(Vec::len), Some(1));
}

#[test]
fn a_change_to_atomics_is_shown_in_its_context() {
    let outcome = validate(&[&example("atomics/total-fence-weakened.ll")]);
    let story = ["Thread 1:", "result = call the function", "Thread 2:", "Only the target can end with r1 = 0, r2 = 0"];
    let places: Vec<_> = story.iter().map(|phrase| outcome.stdout.find(phrase)).collect();
    assert!(outcome.status == 1 && places[0].is_some() && places.is_sorted(), "{}", outcome.stdout);
}

#[test]
fn what_other_modules_see_of_a_module_must_not_change() {
    let module =
        "@llvm.global_ctors = appending global [1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 1, ptr @f, ptr null }]
@seen = global ptr @hidden
@hidden = private global i32 1

define void @f() {\n ret void\n}";
    let constructors = module.lines().next().unwrap();
    for (old, new) in [(constructors, ""), ("global i32 1", "global i32 2"), ("define void", "define internal void")] {
        assert_eq!(between(module, &module.replace(old, new), &NO_SOLVER).status, 3, "{old}");
    }
}
