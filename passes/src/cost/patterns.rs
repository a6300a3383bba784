//! Code whose cost the counts of accesses and registers would misjudge.

use std::iter::successors;

use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;

use super::pressure::{Pressure, reads};
use crate::loops::Loops;

/// How many instructions are looked at for one pattern.
const REACH: usize = 24;

/// The store with which `load` makes one instruction, as `add [x], 1`, on a machine that has such.
pub fn fused_store(facts: &Facts, pressure: &Pressure, load: InstId) -> Option<InstId> {
    use BinaryOp::*;
    let (body, block) = (facts.body(), facts.body().block_of(load)?);
    let only_user = |inst: InstId| {
        let later = successors(body.next(inst), |&next| body.next(next)).take(REACH);
        let mut users = later.filter(|&user| reads(facts, user, Value::Inst(inst)));
        users.next().filter(|_| users.next().is_none() && !pressure.is_live_out(block, Value::Inst(inst)))
    };
    let operation = only_user(load)
        .filter(|&it| matches!(body[it].op, Op::Binary { operation: Add | Sub | And | Or | Xor, .. }))?;
    let location = facts.location(load)?;
    only_user(operation)
        .filter(|&it| matches!(body[it].op, Op::Store { access, .. } if facts.is_same(&location, &access)))
}

/// Whether `value` is a loop's counter, give or take a constant.
pub fn is_counter(facts: &Facts, loops: &Loops, value: Value) -> bool {
    let body = facts.body();
    let origin = |value| {
        let inst = |value| if let Value::Inst(inst) = facts.resolve(value) { Some(inst) } else { None };
        let before = |&later: &InstId| match body[later].op {
            Op::Cast { value, .. } => inst(value),
            Op::Binary { operation: BinaryOp::Add | BinaryOp::Or, left, right: Value::Constant(_), .. } => inst(left),
            _ => None,
        };
        successors(inst(value), before).take(REACH).last()
    };
    origin(value).is_some_and(|phi| {
        body.block_of(phi).is_some_and(|block| loops.is_header(block))
            && matches!(&body[phi].op, Op::Phi(incoming) if incoming.iter().any(|&(_, next)| origin(next) == Some(phi)))
    })
}

/// Whether `block` ends by testing an element of the loop at `header` for equality. A probe of a hash table, or a walk
/// along a list or a word, that leaves by such a test often does so in its first turn.
pub fn tests_an_element(facts: &Facts, loops: &Loops, header: BlockId, block: BlockId) -> bool {
    let body = facts.body();
    let is_inside = |value| match value {
        Value::Inst(inst) => body.block_of(inst).is_some_and(|block| loops.around(block).any(|it| it == header)),
        _ => false,
    };
    // A pointer that each turn reads from one place, as to a stop token's state, leads to no element.
    let is_reread = |value| match value {
        Value::Inst(inst) => facts.location(inst).is_some_and(|it| !it.address.root.values().any(is_inside)),
        _ => false,
    };
    let varies = |value| is_inside(value) && !is_reread(value);
    // Each value, with whether an equality lies between it and the branch.
    let mut pending = match body.last(block).map(|last| &body[last].op) {
        Some(&Op::Branch { condition }) => vec![(condition, false)],
        Some(&Op::Switch { value, .. }) => vec![(value, true)],
        _ => Vec::new(),
    };
    for _ in 0..REACH {
        let Some((value, is_equated)) = pending.pop() else { break };
        let Value::Inst(inst) = facts.resolve(value) else { continue };
        match &body[inst].op {
            Op::Load { access } if is_equated && facts.address(access.pointer).root.values().any(varies) => {
                return true;
            }
            &Op::Compare { predicate: Predicate::Eq | Predicate::Ne, left, right, .. } => {
                pending.extend([(left, true), (right, true)])
            }
            op @ (Op::Binary { .. } | Op::Cast { .. } | Op::Select { .. } | Op::Freeze(_)) => {
                op.for_each_operand(|operand| pending.push((operand, is_equated)))
            }
            _ => {}
        }
    }
    false
}
