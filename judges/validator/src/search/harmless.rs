//! SEQ wants the atomics of two traces to be the same, though many a difference between them no program can observe.
//! So a difference refutes only if it is of a kind that is listed here.

use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use crate::analysis::{is_as_strong, is_ordering_assembly};
use crate::subject::{Subject, global_behind};

#[derive(Clone, Copy, PartialEq)]
struct Atomic {
    kind: std::mem::Discriminant<Op>,
    ordering: Ordering,
    /// That of a failed `cmpxchg`.
    failure: Ordering,
    writes: bool,
    is_fence: bool,
    volatile: bool,
    scoped: bool,
}

fn atomics(subject: &Subject) -> Vec<Atomic> {
    let atomic = |op: &Op| {
        let (ordering, volatile, scoped) = match *op {
            Op::Fence { ordering, scope } => (ordering, false, scope == SyncScope::SingleThread),
            Op::Call(ref call) if is_ordering_assembly(call) => (Ordering::NotAtomic, false, true),
            _ => op
                .access()
                .filter(|access| !access.is_plain())
                .map(|it| (it.ordering, it.volatile, it.scope == SyncScope::SingleThread))?,
        };
        let failure = if let Op::CmpXchg { failure, .. } = *op { failure } else { ordering };
        let (writes, is_fence) = (op.access().is_some() && !matches!(op, Op::Load { .. }), op.access().is_none());
        Some(Atomic { kind: std::mem::discriminant(op), ordering, failure, writes, is_fence, volatile, scoped })
    };
    subject.ops().filter_map(atomic).collect()
}

/// Why a mismatch of atomics may be harmless. None if the two functions are such that any mismatch can be observed.
pub fn excuse(subjects: [&Subject; 2]) -> Option<&'static str> {
    let [old, new] = subjects.map(atomics);
    let count = |list: &[Atomic], wanted: fn(&Atomic) -> bool| list.iter().filter(|atomic| wanted(atomic)).count();
    let pairs = || old.iter().zip(&new);
    let alike = old.len() == new.len()
        && pairs().all(|(a, b)| (a.kind, a.volatile, a.scoped) == (b.kind, b.volatile, b.scoped));
    let keeps = |(a, b): (&Atomic, &Atomic)| is_as_strong(b.ordering, a.ordering) && is_as_strong(b.failure, a.failure);
    let differing: Vec<_> = pairs().filter(|(a, b)| a != b).collect();
    let swapped = old.len() == new.len() && matches!(differing[..], [(a, b), (c, d)] if a == d && c == b);
    let observable = match () {
        _ if subjects.into_iter().any(loads_constant_atomically) => false,
        // A fence, a load or an unordered store may run more or less often.
        _ if old == new && silent_places(subjects[0]) != silent_places(subjects[1]) => false,
        // Relaxed accesses to different places may change order.
        _ if old == new => {
            !old.windows(2).any(|pair| pair[0] == pair[1] && is_relaxed(pair[0].ordering) && swaps_pointers(subjects))
        }
        // Nothing moves up over an acquire, or down over a release.
        _ if swapped => {
            let [first, second] = [differing[0].0, differing[0].1];
            // An access that orders itself does not need the fence beside it.
            let is_ordered = (second.is_fence && !first.is_fence && first.ordering.acquires())
                || (first.is_fence && !second.is_fence && second.ordering.releases());
            !is_ordered
                && ((first.ordering.acquires() && (first.is_fence || !first.writes))
                    || (second.ordering.releases() && (second.is_fence || second.writes)))
        }
        // A fence may make up for an ordering.
        _ if alike => !pairs().all(keeps) && (count(&new, |it| it.is_fence) == 0 || new.len() == 1),
        _ => {
            let only_one_has = |wanted| (count(&old, wanted) == 0) != (count(&new, wanted) == 0);
            let loses = |wanted| count(&old, wanted) > 0 && count(&new, wanted) == 0;
            let volatiles =
                [&old, &new].map(|list| count(list, |it| it.volatile && it.ordering == Ordering::NotAtomic));
            let stores = subjects
                .iter()
                .any(|subject| subject.ops().any(|op| matches!(op, Op::Store { access, .. } if !access.is_plain())));
            (stores && only_one_has(|it| it.writes && it.ordering != Ordering::Unordered))
                || loses(|it| it.ordering.acquires())
                || loses(|it| it.ordering.releases())
                || volatiles[0] != volatiles[1]
        }
    };
    (!observable).then_some("whether a program can observe the change to the atomics")
}

/// Whether the target leaves an atomic load unused that the source may use.
pub fn may_forward_atomics(subjects: [&Subject; 2]) -> bool {
    let [old, new] = subjects.map(|subject| {
        let is_atomic_load =
            |&inst: &InstId| matches!(subject.body[inst].op, Op::Load { access } if !access.is_plain());
        subject.body.insts().filter(is_atomic_load).map(|inst| is_unused(subject, inst)).collect::<Vec<_>>()
    });
    new.iter().enumerate().any(|(index, &unused)| unused && old.get(index) != Some(&true))
}

pub fn is_unused(subject: &Subject, inst: InstId) -> bool {
    let mut is_used = false;
    subject.ops().for_each(|op| op.for_each_operand(|operand| is_used |= operand == Value::Inst(inst)));
    !is_used
}

fn is_relaxed(ordering: Ordering) -> bool {
    matches!(ordering, Ordering::Unordered | Ordering::Monotonic)
}

/// Nothing writes a constant, so such a load synchronises with nothing.
fn loads_constant_atomically(subject: &Subject) -> bool {
    let is_atomic_load = |op: &Op| matches!(op, Op::Load { access } if !access.is_plain() && !access.volatile);
    let mut pending: Vec<Value> =
        subject.ops().filter(|op| is_atomic_load(op)).filter_map(|op| Some(op.access()?.pointer)).collect();
    let mut seen = FxHashSet::default();
    while let Some(pointer) = pending.pop() {
        match pointer {
            Value::Constant(id)
                if global_behind(subject.module, id).is_some_and(|it| subject.module.globals[it].constant) =>
            {
                return true;
            }
            Value::Inst(inst) if seen.insert(inst) => {
                if let op @ (Op::Gep { .. } | Op::Phi { .. } | Op::Select { .. }) = &subject.body[inst].op {
                    op.for_each_operand(|it| pending.push(it));
                }
            }
            _ => {}
        }
    }
    false
}

/// For each fence, atomic load and unordered store: how many loops it lies in, and how many branches lead to it.
fn silent_places(subject: &Subject) -> Option<Vec<(u32, usize)>> {
    let (body, flow) = (subject.body, Flow::of(subject.body)?);
    let is_silent = |&inst: &InstId| match &body[inst].op {
        Op::Load { access } => !access.is_plain() && !access.volatile,
        Op::Store { access, .. } => access.ordering == Ordering::Unordered && !access.volatile,
        op => matches!(op, Op::Fence { .. }),
    };
    let place = |block: BlockId| {
        let branches = flow.dominators(block).skip(1).filter(|&it| body.successors(it).len() > 1);
        (flow.blocks[block].depth, branches.count())
    };
    Some(body.insts().filter(is_silent).map(|inst| place(body.block_of(inst))).collect())
}

/// Whether the atomics use the same named variables or arguments, in another order.
fn swaps_pointers(subjects: [&Subject; 2]) -> bool {
    let pointer = |subject: &Subject, access: &Access| match access.pointer {
        Value::Constant(id) if let ConstantKind::Global(global) = subject.module.constants[id].kind => {
            subject.module.globals[global].symbol.spelling.clone()
        }
        Value::Argument(index) => index.to_string(),
        _ => String::new(),
    };
    let [old, new] = subjects.map(|subject| {
        let accesses = subject.ops().filter_map(Op::access).filter(|access| !access.is_plain());
        accesses.map(|access| pointer(subject, access)).collect::<Vec<_>>()
    });
    old != new || old.iter().any(String::is_empty)
}

/// Whether the target's tagged loads and stores are among the source's, in the same order.
pub fn keeps_order(subjects: [&Subject; 2]) -> bool {
    let [mut old, mut new] = subjects.map(|subject| {
        let tagged = subject.body.insts().filter(|&inst| subject.claims(inst).tag.is_some());
        tagged.map(|inst| (std::mem::discriminant(&subject.body[inst].op), &subject.details[inst].nodes))
    });
    new.all(|access| old.any(|other| other == access))
}
