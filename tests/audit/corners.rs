//! Loops around an RMW, copies of a fence, and accesses that LLVM is free to drop or pair.

use crate::common::Workdir;
use crate::support::*;

/// The findings once `edit` has changed the lines of the listing, which must have been clean.
fn damaged(code: &str, flags: &str, edit: impl FnOnce(&mut Vec<String>)) -> Vec<String> {
    let folder = Workdir::with_input(code);
    assert_clean(&report(&folder, &format!("in.ll --save-listing in.s -- {flags}")), code);
    let mut lines: Vec<String> = folder.read("in.s").lines().map(String::from).collect();
    edit(&mut lines);
    folder.write("in.s", lines.join("\n"));
    findings(&report(&folder, "in.ll --listing in.s"))
}

fn positions(lines: &[String], mnemonic: &str) -> Vec<usize> {
    (0..lines.len()).filter(|&index| lines[index].split_whitespace().next() == Some(mnemonic)).collect()
}

#[test]
fn the_next_round_of_a_loop_is_no_retry() {
    let folder = folder_with("rounds.ll", "");
    for flags in [POWER, &format!("{POWER} -O0")] {
        assert_eq!(
            findings(&report(&folder, &format!("--in-order in.ll -- {flags}"))),
            ["broken_each_element load-buffering"]
        );
    }
    assert_clean(&report(&folder, &format!("in.ll -- {POWER}")), "without --in-order");
}

#[test]
fn a_barrier_outside_a_loop_serves_only_one_round() {
    for order in ["acquire", "release"] {
        let code = format!(
            "define void @f(ptr %p, ptr %end) {{
            entry:
              fence release
              br label %loop
            loop:
              %at = phi ptr [ %p, %entry ], [ %next, %loop ]
              %old = atomicrmw xchg ptr %at, i64 1 {order}
              %next = getelementptr i64, ptr %at, i64 1
              %done = icmp eq ptr %next, %end
              br i1 %done, label %exit, label %loop
            exit:
              fence acquire
              ret void
            }}"
        );
        let found = damaged(&code, POWER, |lines| drop(lines.remove(positions(lines, "lwsync")[1])));
        assert_eq!(found, ["f unenforced"], "{order}");
    }
}

#[test]
fn on_power_a_seq_cst_fence_between_two_reads_needs_a_sync() {
    let code = "define void @f(ptr %x, ptr %y) {
          fence seq_cst
          %a = load atomic i32, ptr %x monotonic, align 4
          fence seq_cst
          %b = load atomic i32, ptr %y monotonic, align 4
          ret void
        }";
    let found = damaged(code, POWER, |lines| {
        let second = positions(lines, "sync")[1];
        lines[second] = lines[second].replace("sync", "lwsync");
    });
    assert_eq!(found, ["f unenforced"]);
}

#[test]
fn each_copy_of_a_fence_must_be_there() {
    let code = "define i32 @f(i32 %n, i1 %divides) {
        entry:
          br i1 %divides, label %divide, label %exit
        divide:
          %quotient = udiv i32 1000, %n
          br label %exit
        exit:
          %result = phi i32 [ 7, %entry ], [ %quotient, %divide ]
          fence seq_cst
          ret i32 %result
        }";
    for copy in 0..2 {
        let found = damaged(code, &format!("{ARM} -O3"), |lines| {
            let at = positions(lines, "dmb")[copy];
            lines[at] = "\tnop\t;".to_owned();
        });
        assert_eq!(found, ["f missing"]);
    }
}

#[test]
fn stores_that_share_an_instruction_each_need_their_barrier() {
    let code = folder_with("merged-releases.c", "--target=powerpc64le-linux-gnu -mcpu=pwr9 -O2").read("in.ll");
    for copy in 0..2 {
        let found = damaged(&code, "-mcpu=pwr9", |lines| drop(lines.remove(positions(lines, "lwsync")[copy])));
        assert!(!found.is_empty() && found.iter().all(|it| it == "finish unenforced"), "{found:?}");
    }
}

#[test]
fn loads_that_llvm_may_drop_sink_or_pair_are_no_finding() {
    let folder = folder_with("loose-loads.ll", "");
    for flags in [ARM, POWER, X86] {
        assert_clean(&report(&folder, &format!("in.ll -- {flags}")), flags);
    }
}

#[test]
fn an_unordered_load_may_not_reuse_a_value_from_before_an_acquire() {
    let code = "define i64 @f(ptr %p, ptr %flag) {
          %before = load i64, ptr %p
          %seen = load atomic i64, ptr %flag acquire, align 8
          %after = load atomic i64, ptr %p unordered, align 8
          %sum = add i64 %before, %after
          ret i64 %sum
        }";
    assert_eq!(damaged(code, ARM, |lines| drop(lines.remove(positions(lines, "ldr")[1]))), ["f moved"]);
}
