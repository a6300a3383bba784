//! Shapes that are right as IR, that edits can make, and that LLVM 22's code generator gets wrong.
//!
//! | Shape | Fault | So |
//! | --- | --- | --- |
//! | A landing pad and another block have the same `invoke`s before them, and equal phis | The phis share a register, which is set only after the call returns | Each `invoke` gets a pad of its own |
//! | The same with an `asm goto`, and any other branch | Likewise | The function is not optimised, and lowering gives each a pinned block to fall through to |
//! | A store that gives memory a new type, in one block with an earlier access at the old type | The tags tell them apart, so the scheduler may swap them | The function's stores lose their tags |
//!
//! The code generator first folds branches, merges like code and removes empty blocks, so no block is taken to last.

use super::synchronises;
use crate::facts::Facts;
use crate::ir::*;

/// The landing pads with a phi, that several `invoke`s share.
pub(crate) fn pads_to_split(facts: &Facts) -> impl Iterator<Item = BlockId> {
    let body = facts.body();
    body.blocks().filter(move |&block| {
        let mut insts = body.insts_of(block).map(|inst| &body[inst].op).filter(|op| !matches!(op, Op::Copy(_)));
        matches!(insts.next(), Some(Op::Phi(_)))
            && matches!(insts.find(|op| !matches!(op, Op::Phi(_))), Some(Op::Opaque { opcode: "landingpad", .. }))
            && facts.cfg().predecessors(block).len() > 1
    })
}

/// Any other branch may come to share the successors of one of these.
pub(crate) fn asm_gotos(facts: &Facts) -> impl Iterator<Item = InstId> {
    let body = facts.body();
    let is_goto = |&last: &InstId| matches!(&body[last].op, Op::Call(call) if call.kind == CallKind::CallBr);
    body.blocks().filter_map(|block| body.last(block)).filter(is_goto)
}

/// Whether `inst` is certain to be emitted, and no scheduler moves an access across it.
pub(crate) fn divides_schedule(facts: &Facts, inst: InstId) -> bool {
    match &facts.body()[inst].op {
        Op::Fence { single_thread, .. } => !single_thread,
        Op::Call(call) => {
            let is_intrinsic = matches!(call.callee, Callee::Direct(callee) if facts.module.functions[callee].name.starts_with("llvm."));
            let is_real = !is_intrinsic && !matches!(call.callee, Callee::Asm { .. });
            is_real && (facts.behaviour(inst).events.hands_off || synchronises(facts, inst))
        }
        op => op.access().is_some_and(|it| !matches!(it.ordering, Ordering::NotAtomic | Ordering::Unordered)),
    }
}

/// The tagged writes of an edited function. An edit can leave code unused or alike, and so let any two blocks merge.
pub(crate) fn stores_to_untag(facts: &Facts) -> impl Iterator<Item = InstId> {
    facts.body().insts().filter(|&inst| {
        facts.metadata(inst).is_some_and(|metadata| metadata.tbaa.is_some() || metadata.unmodelled.contains(&"tbaa"))
            && facts.touches(inst).iter().any(|touch| touch.uses.contains(Use::Write))
            && !divides_schedule(facts, inst)
    })
}
