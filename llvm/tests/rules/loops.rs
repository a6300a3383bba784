//! Copying blocks, and sinking stores.

use seqopt_kernel::rules::{Owed, can_copy, owed_after};

use crate::probe::*;

#[test]
fn what_may_be_copied() {
    let table = [
        (ARITHMETIC, ["true"]),
        (ACQUIRE, ["true"]),
        (UNKNOWN_CALL, ["true"]),
        (r#"call void asm sideeffect "yield", ""()"#, ["true"]),
        (r#"call void asm sideeffect "here:", ""()"#, ["false"]),
        ("call void @unknown() convergent", ["false"]),
        ("call void @unknown() noduplicate", ["false"]),
        (r#"call void @unknown() ["deopt"()]"#, ["false"]),
        ("%r = alloca i32", ["false"]),
    ];
    assert_table(&table, |lines| probe(lines, |it| [can_copy(it.facts, it.inst).to_string()]));
}

#[test]
fn a_store_that_is_owed_after_each_instruction() {
    // The state after it, if that before it is pending, maybe or doomed.
    let unchanged = ["Pending", "Maybe", "Doomed"];
    let table = [
        (ARITHMETIC, unchanged),
        (RELAXED_LOAD, unchanged),
        (RELAXED_STORE, ["Release"; 3]),
        (ACQUIRE, unchanged),
        (MAY_STALL, unchanged),
        ("store i32 1, ptr @y", unchanged),
        ("store i64 1, ptr %other", ["Doomed"; 3]),
        ("%r = load i64, ptr %other", ["Read"; 3]),
        (RELEASE, ["Release"; 3]),
        (MAY_UNWIND, ["Unwind"; 3]),
        (UNKNOWN_CALL, ["Barrier"; 3]),
        ("", ["Boundary"; 3]),
    ];
    assert_table(&table, |lines| {
        probe(lines, |it| {
            [Owed::Pending, Owed::Maybe, Owed::Doomed]
                .map(|owed| owed_after(it.facts, &it.location, it.inst, owed).map_or_else(kind, |it| format!("{it:?}")))
        })
    });
}

#[test]
fn paths_that_meet_owe_the_weaker_claim() {
    use Owed::*;
    let states = [None, Some(Pending), Some(Maybe), Some(Doomed)];
    let table = [
        [None, Some(Maybe), Some(Maybe), Some(Doomed)],
        [Some(Maybe), Some(Pending), Some(Maybe), Some(Doomed)],
        [Some(Maybe), Some(Maybe), Some(Maybe), Some(Doomed)],
        [Some(Doomed); 4],
    ];
    assert_eq!(states.map(|first| states.map(|second| Owed::join(first, second))), table);
}
