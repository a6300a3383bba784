//! The reasons for which a load may be introduced.

use seqopt_kernel::rules::{Certain, Rule, StillValid, is_always_valid};

use crate::probe::*;

#[test]
fn an_address_stays_valid_until_a_thread_may_free_it() {
    let table = [
        (ARITHMETIC, ["Onwards"]),
        ("%r = load i64, ptr %x", ["Settled"]),
        ("store i64 1, ptr %x", ["Settled"]),
        ("%r = load i32, ptr %x", ["Onwards"]),
        ("%r = load i64, ptr %x, align 1", ["Onwards"]),
        (ACQUIRE, ["Onwards"]),
        (RELEASE, ["Free"]),
        (UNKNOWN_CALL, ["Free"]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| [cell(StillValid { facts: it.facts, location: it.location }.step(it.inst, ()))])
    });
}

#[test]
fn a_load_is_certain_past_what_cannot_stop_it_or_make_its_address_valid() {
    let table = [
        (ARITHMETIC, ["Onwards"]),
        ("store i64 1, ptr %other", ["Onwards"]),
        (RELEASE, ["Onwards"]),
        (ACQUIRE, ["Acquire"]),
        (MAY_STALL, ["Stall"]),
        (MAY_UNWIND, ["Unwind"]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| [cell(Certain { facts: it.facts, load: it.store }.step(it.inst, ()))])
    });
}

#[test]
fn only_an_aligned_part_of_a_known_object_is_always_valid() {
    let table = [
        ("%r = load i32, ptr @y", ["true"]),
        ("%r = load i64, ptr @y, align 4", ["false"]),
        ("%r = load i32, ptr @y, align 16", ["false"]),
        ("%r = load i32, ptr %other", ["false"]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| [is_always_valid(it.facts, &it.facts.location(it.inst).unwrap()).to_string()])
    });
}
