//! Two adjacent atomics may run with nothing of another thread between them, and so act as one.
//!
//! Each rule only takes behaviours away, so a target that refines the merged source refines the source. The one access
//! that is left orders all that the two did. A test holds each rule against `explore`, at each ordering.
//!
//! | First | Second | Left |
//! | --- | --- | --- |
//! | load, store or RMW | load | The first. The load gives what that read or wrote |
//! | store | store | The second |
//! | store | RMW | A store of the RMW's result |
//! | RMW | RMW that combines with it, or an exchange | One RMW |
//! | fence | fence | One fence |
//!
//! An unordered store may also give way to a plain one, which no thread can tell from a reader that comes later.

use seqopt_judges_ir::*;

use super::draft::{Draft, Rewritten, arithmetic_of, binary};
use crate::analysis::Version;
use crate::operations::only_computes;
use crate::subject::Subject;

/// How many ways to merge are looked at, and how many of them are given.
const MAX_DRAFTS: usize = 200;
const MAX_MERGERS: usize = 12;

/// Forms of the source that have as many atomics as the target. None if it has that many already.
pub fn mergers<'a>(source: &'a Version<'a>, target: &Subject) -> Vec<Rewritten<'a>> {
    let is_atomic = |op: &&Op| matches!(op, Op::Fence { .. }) || op.access().is_some_and(|it| !it.is_plain());
    let wanted = target.ops().filter(is_atomic).count();
    let Some(excess @ 1..) = source.subject.ops().filter(is_atomic).count().checked_sub(wanted) else {
        return Vec::new();
    };
    // Each draft comes with how many merges it lacks, and how many pairs it has passed by.
    let (mut pending, mut found) = (vec![(Draft::of(source), excess, 0)], Vec::new());
    for _ in 0..MAX_DRAFTS {
        let Some((draft, lacks, passed)) = pending.pop().filter(|_| found.len() < MAX_MERGERS) else { break };
        if lacks == 0 {
            debug_assert_eq!(draft.ops().filter(is_atomic).count(), wanted);
            found.push(draft.finish(source));
        } else if let Some((first, second)) = neighbours(&draft).into_iter().nth(passed) {
            let mut merged = draft.clone();
            pending.push((draft, lacks, passed + 1));
            pending.extend(merge(&mut merged, first, second).map(|()| (merged, lacks - 1, passed)));
        }
    }
    found
}

/// The pairs of fences, and of accesses to one place, with nothing but arithmetic between them. Two stores may also have
/// other stores between them, if neither the first nor those order anything.
fn neighbours(draft: &Draft) -> Vec<(InstId, InstId)> {
    let op = |inst: InstId| &draft.insts[inst].0.op;
    let are_alike = |first, second| match (op(first), op(second)) {
        (Op::Fence { scope, .. }, Op::Fence { scope: other, .. }) => scope == other,
        (first, second) => first.access().zip(second.access()).is_some_and(|(a, b)| {
            (a.pointer, a.ty, a.scope) == (b.pointer, b.ty, b.scope)
                && a.ordering != Ordering::NotAtomic
                && !a.volatile
                && !b.volatile
        }),
    };
    let is_loose_store = |inst| matches!(op(inst), Op::Store { access, .. } if access.ordering <= Ordering::Unordered && !access.volatile);
    let partner = |first: InstId, rest: &[InstId]| {
        let skipped =
            rest.iter().take_while(|&&it| is_loose_store(first) && is_loose_store(it) && !are_alike(first, it)).count();
        let second = *rest.get(skipped)?;
        (are_alike(first, second) && (skipped == 0 || matches!(op(second), Op::Store { .. })))
            .then_some((first, second))
    };
    let in_block = |block: &Vec<InstId>| {
        let acting: Vec<InstId> = block.iter().copied().filter(|&inst| !only_computes(op(inst))).collect();
        (0..acting.len()).filter_map(|index| partner(acting[index], &acting[index + 1..])).collect::<Vec<_>>()
    };
    draft.blocks.values().flat_map(in_block).collect()
}

/// The weakest ordering that is as strong as both.
fn joined(a: Ordering, b: Ordering) -> Ordering {
    let is_mixed = (a.acquires() || b.acquires()) && (a.releases() || b.releases());
    if is_mixed { a.max(b).max(Ordering::AcqRel) } else { a.max(b) }
}

/// A store needs no more than that, where a read has followed it that could only read its value.
fn without_acquire(ordering: Ordering) -> Ordering {
    match ordering {
        Ordering::Acquire => Ordering::Monotonic,
        Ordering::AcqRel => Ordering::Release,
        other => other,
    }
}

fn merge(draft: &mut Draft, first: InstId, second: InstId) -> Option<()> {
    let (old, next) = (draft.op(first).clone(), draft.op(second).clone());
    if let (Op::Fence { ordering, scope }, Op::Fence { ordering: other, .. }) = (&old, &next) {
        *draft.op(first) = Op::Fence { ordering: joined(*ordering, *other), scope: *scope };
        draft.remove(second, None);
        return Some(());
    }
    let (access, later) = (*old.access()?, *next.access()?);
    let both = Access { ordering: joined(access.ordering, later.ordering), ..access };
    let stored = Access { ordering: without_acquire(both.ordering), ..access };
    match (&old, &next) {
        (Op::Store { .. }, Op::Store { .. }) if later.is_plain() && access.ordering == Ordering::Unordered => {
            draft.remove(first, None)
        }
        _ if later.is_plain() => return None,
        (Op::Load { .. }, Op::Load { .. }) => {
            *draft.op(first) = Op::Load { access: both };
            draft.share_metadata(first, second);
            draft.remove(second, Some(Value::Inst(first)));
        }
        (&Op::Store { value, .. }, Op::Load { .. }) => {
            *draft.op(first) = Op::Store { access: stored, value };
            draft.remove(second, Some(value));
        }
        (Op::Store { .. }, &Op::Store { value, .. }) => {
            *draft.op(second) = Op::Store { access: Access { ordering: both.ordering, ..later }, value };
            draft.remove(first, None);
        }

        (&Op::Store { value, .. }, &Op::Rmw { operation, value: operand, .. }) => {
            let new = written(draft, second, operation, value, operand)?;
            draft.insert_before(second, Op::Store { access: stored, value: new }, TypeId::VOID);
            draft.remove(first, None);
            draft.remove(second, Some(value));
        }
        (&Op::Rmw { operation, value, .. }, Op::Load { .. }) => {
            let new = written(draft, second, operation, Value::Inst(first), value)?;
            *draft.op(first) = Op::Rmw { access: both, operation, value };
            draft.share_metadata(first, second);
            draft.remove(second, Some(new));
        }
        (&Op::Rmw { operation, value, .. }, &Op::Rmw { operation: then, value: operand, .. }) => {
            merge_updates(draft, [first, second], both, [(operation, value), (then, operand)])?;
        }
        _ => return None,
    }
    Some(())
}

/// What a read-modify-write leaves after reading `old`, computed before `place`.
fn written(draft: &mut Draft, place: InstId, operation: RmwOp, old: Value, operand: Value) -> Option<Value> {
    if operation == RmwOp::Xchg {
        return Some(operand);
    }
    let ty = draft.op(place).access()?.ty;
    Some(Value::Inst(draft.insert_before(place, binary(arithmetic_of(operation)?, old, operand), ty)))
}

/// The one that is left stands where the second did, unless something before that uses the first's result.
fn merge_updates(
    draft: &mut Draft,
    [first, second]: [InstId; 2],
    access: Access,
    updates: [(RmwOp, Value); 2],
) -> Option<()> {
    let order = draft.blocks.values().flatten().skip_while(|&&it| it != first);
    let uses = |inst: &InstId| draft.insts[*inst].0.op.operands().contains(&Value::Inst(first));
    let uses_first = order.take_while(|&&it| it != second).chain([&second]).any(uses);
    let [(operation, a), (then, b)] = updates;
    let place = if uses_first { first } else { second };
    let (merged, value) = match (operation, then) {
        _ if uses_first && matches!(b, Value::Inst(_)) => return None,
        (_, RmwOp::Xchg) => (RmwOp::Xchg, b),
        (RmwOp::Xchg, _) => (RmwOp::Xchg, written(draft, place, then, a, b)?),
        (RmwOp::Sub, RmwOp::Sub) => (operation, written(draft, place, RmwOp::Add, a, b)?),
        (RmwOp::Add, RmwOp::Sub) | (RmwOp::Sub, RmwOp::Add) => (operation, written(draft, place, RmwOp::Sub, a, b)?),
        _ if operation == then => (operation, written(draft, place, then, a, b)?),
        _ => return None,
    };
    let old = Value::Inst(draft.insert_before(place, Op::Rmw { access, operation: merged, value }, access.ty));
    let middle = written(draft, second, operation, old, a)?;
    draft.remove(first, Some(old));
    draft.remove(second, Some(middle));
    Some(())
}
