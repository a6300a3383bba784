//! The barriers that are saved, and those that must not be.

use crate::machine::{LSE, POWER_BE, POWER_LE};
use crate::ordering::assert_outlines;
use crate::support::{SEQOPT, Scratch};

#[test]
fn on_armv8() {
    assert_outlines("savings.ll", "armv8", LSE, "");
}

#[test]
fn on_power() {
    assert_outlines("savings.ll", "power", POWER_LE, "");
    assert_outlines("savings.ll", "power", POWER_BE, "");
}

#[test]
fn by_dependencies_callees_and_loops() {
    assert_outlines("dependencies.ll", "armv8", LSE, "");
    assert_outlines("dependencies.ll", "power", POWER_LE, "");
}

/// Without its pins, each branch here would become a `csel`, or go, and the store would not wait for the RMW.
#[test]
fn a_branch_that_replaces_a_fake_one_survives() {
    let (store, rest) = ("store i32 %n, ptr %y", "br label %done");
    for (then, otherwise) in [
        (rest.to_owned(), rest.to_owned()),
        (format!("{store}\n{rest}"), format!("{store}\n{rest}")),
        (rest.to_owned(), "unreachable".to_owned()),
        (rest.to_owned(), "store i32 0, ptr null\nret void".to_owned()),
    ] {
        let code = format!(
            "define void @f(ptr %x, ptr %y, i32 %n) {{
               %old = atomicrmw add ptr %x, i32 1 release
               %c = icmp eq i32 %old, 1
               br i1 %c, label %then, label %otherwise
             then:\n{then}\notherwise:\n{otherwise}
             done:\n{store}\nret void\n}}"
        );
        for machine in [LSE, POWER_LE] {
            let code = &machine.compile(&Scratch::lowered(machine.0, &code, ""), "out.ll")["f"];
            assert!(!code.0.iter().any(|it| it.is_fake_branch()), "{code:?}");
            let rmw = code.find("ldadd|stwcx.").unwrap() + usize::from(machine.0 != LSE.0);
            let next = code.0[rmw + 1..].iter().find(|it| it.is("b|cb|st|ret")).unwrap();
            assert!(next.is("b.|cb|beq|bne"), "{code:?}");
        }
    }
}

/// The arm is the block that `licm` makes, and the address that starts it folds to a constant.
#[test]
fn a_pin_can_go_into_a_block_that_a_pass_added() {
    let code = "@pair = global [2 x i32] zeroinitializer
        define i32 @f(ptr %x, ptr %flag) {
        entry:
          %old = atomicrmw add ptr %x, i32 1 release
          %c = icmp eq i32 %old, 1
          br i1 %c, label %loop, label %done
        loop:
          %address = getelementptr i8, ptr @pair, i64 4
          %limit = load i32, ptr %address
          %seen = load atomic i32, ptr %flag monotonic, align 4
          %again = icmp ult i32 %seen, %limit
          br i1 %again, label %loop, label %done
        done:
          ret i32 %old
        }";
    let scratch = Scratch::new(LSE.0, code);
    scratch.succeed(SEQOPT, "in.ll -o out.ll --passes licm --cost-model off --racy-idioms ignore");
    scratch.succeed(SEQOPT, "check in.ll out.ll");
    let output = scratch.function("f");
    assert!(output.find("~{memory},~{memory}").unwrap() < output.find("hoisted").unwrap(), "{output}");
}
