//! `seqopt watch`, with the real compiler.

use serde_json::Value;

use crate::common::Workdir;
use crate::{empty_folder, testdata};

const WATCH: &str = "seqopt watch --work 30000";

fn with_sources() -> Workdir {
    let folder = empty_folder();
    assert_eq!(folder.run(&format!("cp {}/* .", testdata("watch"))).status, 0);
    folder
}

#[test]
fn a_wrong_step_is_caught_with_its_line_and_a_pair_that_stands_alone() {
    let folder = with_sources();
    let run = folder.run(&format!("{WATCH} clang-22 -O2 -g -c failed-cas.c"));
    assert_eq!(run.status, 1, "{run:?}");
    for phrase in ["failed-cas.c:8:", "EarlyCSEPass makes an invalid step in @claim", "Where they part:", "not judged"]
    {
        assert!(run.stdout.contains(phrase), "{phrase}: {}", run.stdout);
    }
    let command = run.stdout.lines().find(|line| line.contains("seqopt validate ")).unwrap();
    let alone = folder.run(&format!("{command} --work 100000"));
    assert!(alone.status == 1 && alone.stdout.contains("@claim: invalid\n  At failed-cas.c:8"), "{alone:?}");
    assert_eq!(folder.run("clang-22 -O2 -g -c failed-cas.c -o plain.o && cmp plain.o failed-cas.o").status, 0);
}

#[test]
fn a_shared_pointer_has_valid_steps_and_no_invalid_one() {
    let folder = with_sources();
    let run = folder.run(&format!("{WATCH} --json clang++-22 -O2 -c shared.cpp"));
    let summary: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    let [valid, invalid, undecided] =
        ["valid", "invalid", "undecided"].map(|key| summary["total"][key].as_u64().unwrap());
    assert!(run.status == 0 && invalid == 0 && valid > 2 * undecided, "{summary:#}");
    assert!(summary["passes"]["AlwaysInlinerPass"]["valid"].as_u64() > Some(0), "{summary:#}");
    assert!(summary["total"]["not_judged"].as_u64() > Some(0), "{summary:#}");
    assert!(folder.path("shared.o").exists() && !folder.path("seqopt-watch").exists());
}

#[test]
fn it_acts_as_the_compiler_does() {
    let folder = with_sources();
    folder.write("main.c", "int main(void) { return 7; }\n");
    folder.write("broken.c", "int f(void) { return missing; }\n");
    let built =
        folder.run(&format!("{WATCH} clang-22 -Werror -O2 -c main.c && {WATCH} clang-22 -Werror main.o && ./a.out"));
    assert_eq!((built.status, built.stdout.as_str(), built.stderr.lines().count()), (7, "", 1));
    assert!(built.stderr.contains("nothing was judged"), "{built:?}");
    let broken = folder.run(&format!("{WATCH} clang-22 -c broken.c"));
    assert!(broken.status == 1 && broken.stderr.contains("undeclared identifier"), "{broken:?}");
    let printed = folder.run(&format!("{WATCH} clang-22 -O1 -S -emit-llvm failed-cas.c -o - | opt-22 -disable-output"));
    assert!(printed.status == 0 && printed.stderr.contains("total"), "{printed:?}");
    for (compiler, complaint) in [("/nonexistent/cc", "cannot run the compiler"), ("true", "needs clang 22")] {
        let refused = folder.run(&format!("{WATCH} {compiler} -c main.c"));
        assert!(refused.status == 2 && refused.stderr.contains(complaint), "{refused:?}");
    }
}

#[test]
fn faults_behind_a_callee_and_in_a_private_loop_are_caught() {
    let folder = with_sources();
    for (command, finding) in [
        ("clang-22 -O2 -g -c fence-in-callee.c", "LICMPass makes an invalid step in @build"),
        ("clang++-22 -O2 -g -c private-spin.cpp", "SROAPass makes an invalid step"),
    ] {
        let run = folder.run(&format!("{WATCH} {command}"));
        assert!(run.status == 1 && run.stdout.contains(finding), "{run:?}");
    }
}

#[test]
fn assembly_that_clobbers_memory_is_watched() {
    let folder = empty_folder();
    folder.write("in.c", "int f(int *p) { *p = 1; __asm__ volatile(\"\" ::: \"memory\"); return *p; }\n");
    let run = folder.run(&format!("{WATCH} --json clang-22 -O2 -c in.c"));
    let summary: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    assert!(run.status == 0 && summary["total"]["valid"].as_u64() > Some(0), "{summary:#}");
}
