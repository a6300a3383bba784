//! Forwarding, demanded loads and dead stores.

use seqopt_kernel::rules::{Dead, Deadness, Forwarding, Knowledge, Rule};

use crate::probe::*;

fn forwarding<'a>(it: &Probe<'a>) -> Forwarding<'a> {
    Forwarding { facts: it.facts, location: it.location, sources: &|_| true, introduced: &|_, _| false }
}

#[test]
fn forwarding_needs_before_each_instruction() {
    // What is needed before it, if `given` or `held` is needed after it.
    let table = [
        (ARITHMETIC, ["Given", "Held"]),
        ("store i64 1, ptr %x", ["Settled", "Settled"]),
        ("call void @llvm.memset.p0.i64(ptr %x, i8 0, i64 8, i1 false)", ["Settled", "Settled"]),
        ("call void @llvm.memcpy.p0.p0.i64(ptr %x, ptr %other, i64 8, i1 false)", ["Settled", "Settled"]),
        ("%r = load i64, ptr %x, !noundef !0", ["Settled", "Settled"]),
        ("%r = load i64, ptr %x", ["Settled", "Held"]),
        ("store i32 1, ptr %x", ["Write", "Write"]),
        ("store i64 1, ptr %other", ["Write", "Write"]),
        ("store volatile i64 1, ptr %x", ["Barrier", "Barrier"]),
        ("store i32 1, ptr @y", ["Given", "Held"]),
        (RELAXED_LOAD, ["Given", "Held"]),
        (RELAXED_STORE, ["Given", "Release"]),
        (ACQUIRE, ["Held", "Held"]),
        ("fence acquire", ["Held", "Held"]),
        ("%r = load atomic i64, ptr %x monotonic, align 8", ["Held", "Held"]),
        (RELEASE, ["Given", "Release"]),
        ("fence release", ["Given", "Release"]),
        (UNKNOWN_CALL, ["Barrier", "Barrier"]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| [Knowledge::Given, Knowledge::Held].map(|need| cell(forwarding(&it).step(it.inst, need))))
    });
}

#[test]
fn a_load_is_demanded_if_one_undefined_byte_is_undefined_behaviour() {
    let table = [
        ("", ["Given"]),
        ("switch i64 %r, label %next []\nnext:", ["Held"]),
        ("%p = getelementptr i8, ptr %other, i64 %r\n%v = load i8, ptr %p", ["Held"]),
        ("%sum = add i64 %r, 1\nswitch i64 %sum, label %next []\nnext:", ["Held"]),
        // The other bytes may decide each of these.
        ("%low = trunc i64 %r to i32\ncall void @take(i32 %low)", ["Given"]),
        ("%masked = and i64 %r, 1\nswitch i64 %masked, label %next []\nnext:", ["Given"]),
        ("%zero = icmp eq i64 %r, 0\nbr i1 %zero, label %next, label %next\nnext:", ["Given"]),
        // The use may never run, or run only after the permission has come.
        ("call void @unknown() nosync nofree nounwind memory(none)\nswitch i64 %r, label %next []\nnext:", ["Given"]),
        ("fence acquire\nswitch i64 %r, label %next []\nnext:", ["Given"]),
    ];
    assert_table(&table, |after| {
        probe(&format!("%r = load i64, ptr %x\n{after}"), |it| {
            [format!("{:?}", forwarding(&it).supply(it.inst).unwrap().1)]
        })
    });
}

#[test]
fn a_dead_store_needs_after_each_instruction() {
    // What is needed after it, if `dead unless released` or `dead` is needed before it.
    let table = [
        (ARITHMETIC, ["DeadUnlessReleased", "Dead"]),
        ("store i64 1, ptr %x", ["Settled", "Settled"]),
        ("call void @llvm.memset.p0.i64(ptr %x, i8 0, i64 16, i1 false)", ["Settled", "Settled"]),
        ("store i32 1, ptr %x", ["DeadUnlessReleased", "Dead"]),
        ("store i64 1, ptr %other", ["DeadUnlessReleased", "Dead"]),
        ("%r = load i8, ptr %x", ["Read", "Read"]),
        ("%r = load i64, ptr %other", ["Read", "Read"]),
        (RELAXED_LOAD, ["DeadUnlessReleased", "Dead"]),
        (RELAXED_STORE, ["Dead", "Dead"]),
        (ACQUIRE, ["DeadUnlessReleased", "Acquire"]),
        (MAY_STALL, ["DeadUnlessReleased", "Stall"]),
        (RELEASE, ["Dead", "Dead"]),
        (MAY_UNWIND, ["Unwind", "Unwind"]),
        (UNKNOWN_CALL, ["Barrier", "Barrier"]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| {
            let rule = Dead { facts: it.facts, store: it.store, location: it.location };
            [Deadness::DeadUnlessReleased, Deadness::Dead].map(|need| cell(rule.step(it.inst, need)))
        })
    });
}
