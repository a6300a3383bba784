//! Atomics on memory that no other thread can write or read.
//!
//! A thread synchronises only through a write that another reads. So an atomic access to a constant, or to a slot whose
//! address goes nowhere, is a plain one. It still counts as progress in a loop.

use seqopt_judges_ir::*;

use super::draft::{Draft, Rewritten, arithmetic_of, binary};
use crate::analysis::{Version, origin};
use crate::subject::{Subject, global_behind};

/// None if the function has no such atomic.
pub fn without_private_atomics<'a>(version: &'a Version<'a>) -> Option<Rewritten<'a>> {
    let (subject, body) = (&version.subject, version.subject.body);
    let is_atomic =
        |&inst: &InstId| body[inst].op.access().is_some_and(|it| it.ordering != Ordering::NotAtomic && !it.volatile);
    body.insts().find(is_atomic)?;
    let users = body.users();
    let slots = body.insts().filter(|&inst| matches!(body[inst].op, Op::Alloca { .. }));
    let in_slots = slots.filter_map(|slot| accesses_of_private_slot(subject, &users, slot)).flatten();
    let private: Vec<InstId> =
        in_slots.chain(body.insts().filter(|&inst| loads_constant(subject, inst))).filter(is_atomic).collect();
    private.first()?;
    let mut draft = Draft::of(version);
    private.into_iter().for_each(|inst| make_plain(&mut draft, inst));
    Some(draft.finish(version))
}

/// Whether the source may owe the progress of a loop to such an atomic, and the target promises progress.
pub fn loses_progress([source, target]: [&Subject; 2]) -> bool {
    let promises = target.has(Attribute::MustProgress) || target.body.insts().any(|inst| target.must_progress(inst));
    let mut blocks =
        source.body.insts().filter(|&inst| source.details[inst].was_atomic).map(|inst| source.body.block_of(inst));
    promises && Flow::of(source.body).is_none_or(|flow| blocks.any(|block| flow.blocks[block].depth > 0))
}

/// None if the address may go anywhere else, or an access has no plain counterpart.
fn accesses_of_private_slot(
    subject: &Subject,
    users: &cranelift_entity::SecondaryMap<InstId, Vec<InstId>>,
    slot: InstId,
) -> Option<Vec<InstId>> {
    let (mut accesses, mut pending) = (Vec::new(), vec![slot]);
    while let Some(pointer) = pending.pop() {
        for &user in &users[pointer] {
            let is_marker = |call| subject.callee_name(call).is_some_and(|name| name.starts_with("llvm.lifetime."));
            match &subject.body[user].op {
                Op::Gep { .. } if user != pointer => pending.push(user),
                Op::Call(call) if is_marker(call) || subject.is_plain_transfer(call) => {}
                Op::Store { value, .. } | Op::Rmw { value, .. } if *value == Value::Inst(pointer) => return None,
                Op::Rmw { operation, .. } if *operation != RmwOp::Xchg && arithmetic_of(*operation).is_none() => {
                    return None;
                }
                Op::Load { access } | Op::Store { access, .. } | Op::Rmw { access, .. } if !access.volatile => {
                    accesses.push(user)
                }
                _ => return None,
            }
        }
    }
    Some(accesses)
}

fn loads_constant(subject: &Subject, inst: InstId) -> bool {
    let Op::Load { access } = subject.body[inst].op else { return false };
    let (root, _) = origin(subject.module, subject.body, access.pointer);
    matches!(root, Value::Constant(id) if global_behind(subject.module, id).is_some_and(|it| subject.module.globals[it].constant))
}

fn make_plain(draft: &mut Draft, inst: InstId) {
    let plain = |access| Access { ordering: Ordering::NotAtomic, scope: SyncScope::System, ..access };
    match draft.op(inst) {
        Op::Load { access } | Op::Store { access, .. } => *access = plain(*access),
        &mut Op::Rmw { access, operation, mut value } => {
            let old = Value::Inst(draft.insert_before(inst, Op::Load { access: plain(access) }, access.ty));
            if let Some(operation) = arithmetic_of(operation) {
                value = Value::Inst(draft.insert_before(inst, binary(operation, old, value), access.ty));
            }
            let store = draft.insert_before(inst, Op::Store { access: plain(access), value }, TypeId::VOID);
            draft.insts[store].1.was_atomic = true;
            draft.remove(inst, Some(old));
        }
        _ => {}
    }
    draft.insts[inst].1.was_atomic = true;
}
