//! Shapes that are right as IR, that edits can make, and that LLVM 22's code generator gets wrong.
//!
//! | Shape | Fault | So |
//! | --- | --- | --- |
//! | A landing pad and another block have the same `invoke`s before them, and equal phis | The phis share a register, which is set only after the call returns | Each `invoke` gets a pad of its own |
//! | The same with `asm goto` | Likewise | The function is not optimised |
//! | A store that gives memory a new type, in one block with an earlier access at the old type | The tags tell them apart, so the scheduler may swap them | The function's stores lose their tags |
//!
//! The code generator removes empty blocks and folds branches first, so each rule asks what a block may become.

use cranelift_entity::EntitySet;

use super::synchronises;
use crate::facts::Facts;
use crate::ir::*;

/// The landing pads with a phi, whose `invoke`s may all return to one block.
pub(crate) fn pads_to_split(facts: &Facts) -> impl Iterator<Item = BlockId> {
    let body = facts.body();
    body.blocks().filter(move |&block| {
        let mut insts = body.insts_of(block).map(|inst| &body[inst].op).filter(|op| !matches!(op, Op::Copy(_)));
        matches!(insts.next(), Some(Op::Phi(_)))
            && matches!(insts.find(|op| !matches!(op, Op::Phi(_))), Some(Op::Opaque { opcode: "landingpad", .. }))
            && may_have_twin(facts, block, CallKind::Invoke)
    })
}

/// Whether the `asm goto`s that lead to some block may all fall through to one block. No block between would last.
pub(crate) fn has_twin_asm_gotos(facts: &Facts) -> bool {
    let body = facts.body();
    let gotos = body.blocks().filter(|&block| ends_in_call(facts, block, CallKind::CallBr));
    let mut seen = EntitySet::new();
    let mut targets = gotos.flat_map(|block| body.successors(block).iter().skip(1));
    targets.any(|&target| seen.insert(target) && may_have_twin(facts, target, CallKind::CallBr))
}

fn ends_in_call(facts: &Facts, block: BlockId, kind: CallKind) -> bool {
    facts.body().last(block).is_some_and(|last| matches!(&facts.body()[last].op, Op::Call(call) if call.kind == kind))
}

/// Whether several calls of this kind, and nothing else, lead to `block`, and none returns to a lasting block of its own.
fn may_have_twin(facts: &Facts, block: BlockId, kind: CallKind) -> bool {
    let (body, cfg) = (facts.body(), facts.cfg());
    let has_own_block = |&from: &BlockId| {
        let next = body.successors(from)[0];
        cfg.predecessors(next).len() == 1 && body.insts_of(next).any(|inst| divides_schedule(facts, inst))
    };
    let ways_in = || cfg.predecessors(block).iter().filter(|&&from| cfg.place(from).is_some());
    ways_in().count() > 1 && ways_in().all(|&from| ends_in_call(facts, from, kind)) && !ways_in().any(has_own_block)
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

/// The tagged writes of an edited function. An edit can leave code unused anywhere in it, and so let any two blocks merge.
pub(crate) fn stores_to_untag(facts: &Facts) -> impl Iterator<Item = InstId> {
    facts.body().insts().filter(|&inst| {
        facts.metadata(inst).is_some_and(|metadata| metadata.tbaa.is_some() || metadata.unmodelled.contains(&"tbaa"))
            && facts.touches(inst).iter().any(|touch| touch.uses.contains(Use::Write))
            && !divides_schedule(facts, inst)
    })
}
