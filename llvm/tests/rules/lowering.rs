//! What lowering owes an instruction, and the two rules that save a barrier. Each row has Armv8's cell, then Power's.

use seqopt_kernel::certificate::Target;
use seqopt_kernel::rules::{Fenced, Ordered, Rule};

use crate::probe::*;

const TARGETS: [Target; 2] = [Target::Armv8, Target::Power];

#[test]
fn what_each_atomic_lacks() {
    let table = [
        ("store i32 1, ptr @y", [""; 2]),
        (RELAXED_LOAD, [""; 2]),
        (RELEASE, [""; 2]),
        (RELAXED_STORE, ["write"; 2]),
        ("store atomic i32 1, ptr @flag unordered, align 4", ["write"; 2]),
        ("%r = atomicrmw add ptr @flag, i32 1 monotonic", ["write read"; 2]),
        ("%r = atomicrmw add ptr @flag, i32 1 acquire", ["write"; 2]),
        ("%r = atomicrmw add ptr @flag, i32 1 release", ["read"; 2]),
        ("%r = atomicrmw add ptr @flag, i32 1 acq_rel", [""; 2]),
        ("%r = cmpxchg ptr @flag, i32 0, i32 1 monotonic acquire", ["write read"; 2]),
    ];
    let lacks = |it: Probe| {
        let debt = it.mapping.unwrap().debt(it.facts.module, it.facts.body(), it.inst, || false);
        [debt.write.then_some("write"), debt.read.then_some("read")].into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    assert_table(&table, |lines| TARGETS.map(|target| on_target(target, lines, lacks)));
}

#[test]
fn a_fence_after_the_last_load_saves_a_barrier() {
    let table = [
        (ARITHMETIC, ["Onwards"; 2]),
        ("store i32 1, ptr @y", ["Onwards"; 2]),
        ("fence acquire", ["Settled"; 2]),
        (r#"fence syncscope("singlethread") seq_cst"#, ["Onwards"; 2]),
        (RELAXED_STORE, ["Onwards", "Settled"]),
        ("%r = load i32, ptr @y", ["Load"; 2]),
        (ACQUIRE, ["Load"; 2]),
        (MAY_STALL, ["Load"; 2]),
    ];
    let step = |target, it: Probe| cell(Fenced { facts: it.facts, target, known: &|_| false }.step(it.inst, ()));
    assert_table(&table, |lines| TARGETS.map(|target| on_target(target, lines, |it| step(target, it))));
}

#[test]
fn loads_that_are_already_ordered_save_a_barrier() {
    let table = [
        ("fence release", ["Settled"; 2]),
        (RELAXED_STORE, ["Onwards", "Settled"]),
        ("%r = atomicrmw add ptr @flag, i32 1 monotonic", ["Onwards", "Settled"]),
        ("%r = load atomic i32, ptr @flag seq_cst, align 4", ["Onwards", "Settled"]),
        (ACQUIRE, ["Onwards"; 2]),
        ("%r = call i32 @llvm.ctpop.i32(i32 1)", ["Onwards"; 2]),
        (RELAXED_LOAD, ["Load"; 2]),
        ("%r = load i32, ptr @y", ["Load"; 2]),
        ("%r = atomicrmw max ptr @flag, i32 1 monotonic", ["Load"; 2]),
        (UNKNOWN_CALL, ["Load"; 2]),
    ];
    let step = |target, it: Probe| cell(Ordered::new(it.facts, target, &|_| false, &|_| false).step(it.inst, ()));
    assert_table(&table, |lines| TARGETS.map(|target| on_target(target, lines, |it| step(target, it))));
}
