//! Stores that x86-64 does not keep in order.
//!
//! In the IR `!nontemporal` is only a hint. But it selects `movnt`, which a later release can pass, also one in a caller
//! or a callee. Such a store is *exposed* if some path from it meets something that may release, before a barrier.
//!
//! | An exposed store | Protection |
//! | --- | --- |
//! | in a loop where nothing may release | an `sfence` on each way out of the loop |
//! | any other | it loses the hint, which costs less than a barrier for each store |

use std::iter::successors;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{callee, is_atomic, is_inert, is_word};
use crate::facts::Facts;
use crate::ir::*;

/// The template of the `asm` that orders them.
pub const STORE_FENCE: &str = "sfence";

pub(crate) fn is_streaming(module: &Module, inst: &Inst) -> bool {
    matches!(inst.op, Op::Store { .. })
        && inst.metadata.is_some_and(|metadata| module.metadata[metadata].unmodelled.contains(&"nontemporal"))
}

#[derive(PartialEq)]
enum Effect {
    Nothing,
    /// Earlier stores of every kind come before it and all later ones.
    Orders,
    MayRelease,
}

fn effect(facts: &Facts, op: &Op) -> Effect {
    match op {
        Op::Fence { ordering: Ordering::SeqCst, single_thread: false } => Effect::Orders,
        // These are locked.
        Op::Rmw { access, .. } | Op::CmpXchg { access, .. } if is_word(facts, access) && !access.single_thread => {
            Effect::Orders
        }
        Op::Fence { ordering, .. } if ordering.releases() => Effect::MayRelease,
        Op::Call(call) => {
            let name = match &call.callee {
                Callee::Asm { template, side_effects: true, .. } => template.trim(),
                _ => callee(facts.module, call).map_or("", |callee| &callee.name),
            };
            let is_asm = matches!(call.callee, Callee::Asm { .. });
            let barriers =
                if is_asm { [STORE_FENCE, "mfence"] } else { ["llvm.x86.sse.sfence", "llvm.x86.sse2.mfence"] };
            let is_quiet = is_inert(facts, call)
                || name.starts_with("llvm.mem")
                || facts.context.function_flags(call).contains(Attribute::NoSync);
            match () {
                () if barriers.contains(&name) => Effect::Orders,
                // A call that ends its block may lead to one that can take no barrier.
                () if is_quiet && matches!(call.kind, CallKind::Plain | CallKind::Tail) => Effect::Nothing,
                () => Effect::MayRelease,
            }
        }
        Op::Return(_) | Op::Opaque { pure: false, .. } => Effect::MayRelease,
        _ if op.access().is_some_and(|access| access.ordering.releases() && !matches!(op, Op::Load { .. })) => {
            Effect::MayRelease
        }
        _ => Effect::Nothing,
    }
}

/// The exposed stores of one function.
#[derive(Default)]
pub(super) struct Streams {
    exposed: FxHashSet<InstId>,
    /// For each cycle where nothing may release, the blocks that follow it and may.
    exits: FxHashMap<u32, Vec<BlockId>>,
}

fn cycle(facts: &Facts, block: BlockId) -> Option<u32> {
    facts.cfg().place(block).filter(|place| place.in_cycle).map(|place| place.component)
}

impl Streams {
    pub fn of(facts: &Facts) -> Self {
        let (body, mut streams) = (facts.body(), Self::default());
        // A block is entered into this once, if it is exposed from its start.
        let mut exposing = EntitySet::new();
        let mut pending: Vec<_> = body.blocks().map(|block| (block, false)).collect();
        while let Some((block, mut is_exposed)) = pending.pop() {
            for inst in successors(body.last(block), |&inst| body.previous(inst)) {
                // An atomic one must not stream in any case: it would not even be made at once.
                if is_streaming(facts.module, &body[inst]) && (is_exposed || is_atomic(&body[inst].op)) {
                    streams.exposed.insert(inst);
                }
                is_exposed = match effect(facts, &body[inst].op) {
                    Effect::Nothing => is_exposed,
                    effect => effect == Effect::MayRelease,
                };
            }
            if is_exposed && exposing.insert(block) {
                pending.extend(facts.cfg().predecessors(block).iter().map(|&before| (before, true)));
            }
        }
        let may_release =
            |&block: &BlockId| body.insts_of(block).any(|it| effect(facts, &body[it].op) == Effect::MayRelease);
        let releasing: FxHashSet<_> = body.blocks().filter(may_release).map(|block| cycle(facts, block)).collect();
        for block in body.blocks() {
            let Some(own) = cycle(facts, block).filter(|&own| !releasing.contains(&Some(own))) else { continue };
            let is_exit = |&&next: &&BlockId| cycle(facts, next) != Some(own) && exposing.contains(next);
            streams.exits.entry(own).or_default().extend(body.successors(block).iter().filter(is_exit));
        }
        streams
    }

    pub fn is_exposed(&self, store: InstId) -> bool {
        self.exposed.contains(&store)
    }

    /// The blocks that need a barrier for the store to keep its hint, if it can.
    pub fn exits(&self, facts: &Facts, store: InstId) -> Option<&[BlockId]> {
        let body = facts.body();
        let own = cycle(facts, body.block_of(store)?).filter(|_| !is_atomic(&body[store].op))?;
        self.exits.get(&own).map(Vec::as_slice)
    }
}
