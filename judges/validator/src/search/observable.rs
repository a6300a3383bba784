//! SEQ wants the atomics of two traces to be the same, though many a difference between them no program can observe.
//! So such a difference refutes only where its context is always the same. The rest is left to `contexts`.
//!
//! | The target | Who can tell |
//! | --- | --- |
//! | has other volatile accesses | a device |
//! | has undefined behaviour where the source goes on | anyone |
//! | hangs where the source polls and then returns | a thread that makes the awaited write |
//! | stores something else in the one atomic write of the run | a thread that reads it |
//! | moves an atomic write, or an acquire load that it uses, past an unknown call | the callee |

use seqopt_judges_ir::*;

use super::harmless::{is_unused, may_forward_atomics};
use super::trace::{Action, Event, Run};
use crate::smt::Term;
use crate::subject::Subject;

pub const UNOBSERVED: &str = "whether a program can observe the change to the atomics";

/// What it means where the target does not match an event of the source.
pub struct Mismatch {
    /// It is about atomics, and may be harmless.
    pub is_doubtful: Term,
    /// A program can observe it, so nothing later matters.
    pub is_seen: Term,
}

/// The two functions and their runs, the source first.
pub struct Runs<'a> {
    subjects: [&'a Subject<'a>; 2],
    runs: [&'a Run; 2],
    /// Whether the two list the same atomics, and the target uses each load that the source does.
    has_same_atomics: bool,
}

fn is_volatile(op: &Op) -> bool {
    op.access().is_some_and(|access| access.volatile)
}

fn is_only_volatile(op: &Op) -> bool {
    op.access().is_some_and(|access| access.volatile && access.ordering == Ordering::NotAtomic)
}

fn writes_atomically(op: &Op) -> bool {
    !matches!(op, Op::Load { .. }) && op.access().is_some_and(|access| access.ordering >= Ordering::Monotonic)
}

/// Whether an unknown callee could tell on which side of its call this runs, by accessing the same place.
fn is_tied_to_calls(subject: &Subject, inst: InstId) -> bool {
    match &subject.body[inst].op {
        Op::Load { access } => access.ordering.acquires() && !is_unused(subject, inst),
        op => writes_atomically(op),
    }
}

impl<'a> Runs<'a> {
    pub fn new(subjects: [&'a Subject<'a>; 2], runs: [&'a Run; 2]) -> Self {
        let [old, new] = subjects.map(|subject| {
            let acts =
                |op: &&Op| matches!(op, Op::Fence { .. }) || op.access().is_some_and(|access| !access.is_plain());
            subject.ops().filter(acts).cloned().map(|mut op| {
                op.map_operands(|_| Value::Argument(0));
                op
            })
        });
        let (old, new) = (Vec::from_iter(old), Vec::from_iter(new));
        Self { subjects, runs, has_same_atomics: old == new && (old.len() == 1 || !may_forward_atomics(subjects)) }
    }

    pub fn mismatch(&self, event: &Event) -> Mismatch {
        let ([source, target], run) = (self.subjects, self.runs[1]);
        let there = |wanted: &dyn Fn(&Event) -> Term| {
            Term::any(run.events().map(|it| wanted(it) & it.guard & it.position.equals(event.position)))
        };
        let atomic_there = |wanted: &dyn Fn(InstId, &Op) -> bool| {
            there(&|it| (matches!(it.action, Action::Atomic(_)) && wanted(it.inst, &target.body[it.inst].op)).into())
        };
        let open_call = |it: &Event| it.demands.blocks & matches!(it.action, Action::Call(_)).into();
        let only_moved = self.runs[0].end.equals(run.end) & self.has_same_atomics.into();
        if !matches!(event.action, Action::Atomic(_)) {
            let passes_call = only_moved & open_call(event) & atomic_there(&|inst, _| is_tied_to_calls(target, inst));
            return Mismatch {
                is_doubtful: atomic_there(&|_, _| true),
                is_seen: passes_call | atomic_there(&|_, op| is_only_volatile(op)),
            };
        }
        let op = &source.body[event.inst].op;
        let passes_call = only_moved & there(&open_call) & is_tied_to_calls(source, event.inst).into();
        let is_lost = !atomic_there(&|_, other| !(is_only_volatile(op) && is_only_volatile(other)))
            | (!target.ops().any(is_volatile)).into();
        // No other write of the source can stand for its only one.
        let is_only_write = writes_atomically(op)
            && self.runs[0]
                .events()
                .filter(|it| matches!(it.action, Action::Atomic(_)) && writes_atomically(&source.body[it.inst].op))
                .count()
                == 1;
        let overwrites = self.runs[0].footprints.iter().filter(|it| is_only_write && it.plain && it.writes);
        let is_overwritten = Term::any(overwrites.map(|it| {
            it.path & event.position.below(it.position) & event.operands[0].pointer().within(it.start, it.length)
        }));
        let writes_other = only_moved
            & !is_overwritten
            & is_only_write.into()
            & there(&|it| (it.action == event.action && matches!(op, Op::Store { .. })).into());
        // The target has had undefined behaviour, and the source reads nothing here that could give it the same.
        let is_blind =
            self.has_same_atomics || matches!(op, Op::Store { .. } | Op::Fence { ordering: Ordering::Release, .. });
        let has_failed = run.undefined & run.end.at_most(event.position) & is_blind.into();
        let has_hung = run.hangs & run.hangs_at.at_most(event.position);
        let waits = has_hung != false.into() && is_polling(source, event.inst);
        Mismatch {
            is_doubtful: !has_failed & !(has_hung & waits.into()),
            is_seen: passes_call
                | writes_other
                | ((is_lost | there(&|it| (it.action == event.action).into())) & is_volatile(op).into()),
        }
    }
}

/// Whether this reads in a loop, in a function whose every loop does. It then sees a lasting write in the end.
pub fn is_polling(subject: &Subject, inst: InstId) -> bool {
    let body = subject.body;
    let reads = |inst: InstId| {
        let op = &body[inst].op;
        !matches!(op, Op::Store { .. }) && op.access().is_some_and(|access| access.ordering >= Ordering::Monotonic)
    };
    Flow::of(body).is_some_and(|flow| {
        let polls = |header| flow.loop_of(header).iter().any(|&block| body.insts_of(block).any(reads));
        reads(inst)
            && flow.blocks[body.block_of(inst)].depth > 0
            && flow.order.iter().all(|&block| !flow.blocks[block].is_header || polls(block))
    })
}
