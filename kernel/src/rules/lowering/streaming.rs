//! Stores that x86-64 does not keep in order.
//!
//! In the IR `!nontemporal` is only a hint. But it selects `movnt`, which a later release can pass. Such a store is
//! *exposed* if some path from it meets a release before a barrier.
//!
//! | On the path | Counts as a release |
//! | --- | --- |
//! | a store or fence that releases; a call of a function that has one, and no `sfence` | always |
//! | a return, or any other call that may synchronise | if the module releases somewhere, and has no `sfence` |
//!
//! Code that fences its own streaming stores often does so once for many calls, and must not pay for a barrier in each.
//!
//! | An exposed store | Protection |
//! | --- | --- |
//! | on a cycle of blocks that do not release | an `sfence` on each way out of those cycles |
//! | any other | it loses the hint, which costs less than a barrier for each store |

use std::iter::successors;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{callee, is_atomic, is_inert, is_word};
use crate::facts::releases::{is_store_fence, is_unlocked_release};
use crate::facts::{Facts, callee_id, postorder};
use crate::ir::*;

pub(crate) fn is_streaming(module: &Module, inst: &Inst) -> bool {
    matches!(inst.op, Op::Store { .. })
        && inst.metadata.is_some_and(|metadata| module.metadata[metadata].unmodelled.contains(&"nontemporal"))
}

#[derive(PartialEq)]
enum Effect {
    Nothing,
    /// Earlier stores of every kind come before it and all later ones.
    Orders,
    Releases,
}

fn effect(facts: &Facts, op: &Op) -> Effect {
    let (module, releases) = (facts.module, facts.context.releases());
    let unknown = if releases.is_unguarded { Effect::Releases } else { Effect::Nothing };
    match op {
        _ if is_store_fence(module, op) => Effect::Orders,
        _ if is_unlocked_release(op) => Effect::Releases,
        Op::Fence { ordering: Ordering::SeqCst, .. } => Effect::Orders,
        Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => match () {
            () if is_word(facts, access) && !access.single_thread => Effect::Orders,
            () if access.ordering.releases() => Effect::Releases,
            () => Effect::Nothing,
        },
        Op::Call(call) => {
            let name = callee(module, call).map_or("", |callee| &callee.name);
            let is_known = callee_id(module, call).is_some_and(|id| releases.unfenced.contains(id));
            let is_quiet = is_inert(facts, call)
                || name.starts_with("llvm.mem")
                || facts.context.function_flags(call).contains(Attribute::NoSync);
            match () {
                () if is_known || name.starts_with("__atomic_store") => Effect::Releases,
                () if is_quiet => Effect::Nothing,
                () => unknown,
            }
        }
        Op::Return(_) | Op::Opaque { pure: false, .. } => unknown,
        _ => Effect::Nothing,
    }
}

/// The exposed stores of one function.
#[derive(Default)]
pub(super) struct Streams {
    exposed: FxHashSet<InstId>,
    components: FxHashMap<BlockId, BlockId>,
    /// For each component with a cycle, the blocks that follow it and are exposed from their start.
    exits: FxHashMap<BlockId, Vec<BlockId>>,
}

/// The strongly connected components of the blocks that do not release, each by one of its blocks.
fn quiet_components(facts: &Facts) -> FxHashMap<BlockId, BlockId> {
    let body = facts.body();
    let is_quiet = |&block: &BlockId| {
        // A call that ends its block may lead to one that can take no barrier.
        !body.last(block).is_some_and(|last| matches!(body[last].op, Op::Call(_)))
            && body.insts_of(block).all(|inst| effect(facts, &body[inst].op) != Effect::Releases)
    };
    let quiet: FxHashSet<_> = facts.cfg().reverse_postorder().iter().copied().filter(is_quiet).collect();
    let next = |block| body.successors(block).iter().copied().filter(|next| quiet.contains(next));
    let mut components = FxHashMap::default();
    for root in postorder(body.block_count(), body.blocks().filter(|it| quiet.contains(it)), next).into_iter().rev() {
        let mut pending = vec![root];
        while let Some(block) = pending.pop() {
            if quiet.contains(&block) && !components.contains_key(&block) {
                components.insert(block, root);
                pending.extend(facts.cfg().predecessors(block));
            }
        }
    }
    components
}

impl Streams {
    pub fn of(facts: &Facts) -> Self {
        let (body, mut exposed) = (facts.body(), FxHashSet::default());
        // A block is entered into this once, if it is exposed from its start.
        let mut exposing = EntitySet::new();
        let mut pending: Vec<_> = body.blocks().map(|block| (block, false)).collect();
        while let Some((block, mut is_exposed)) = pending.pop() {
            for inst in successors(body.last(block), |&inst| body.previous(inst)) {
                // An atomic one must not stream in any case: it would not even be made at once.
                if is_streaming(facts.module, &body[inst]) && (is_exposed || is_atomic(&body[inst].op)) {
                    exposed.insert(inst);
                }
                is_exposed = match effect(facts, &body[inst].op) {
                    Effect::Nothing => is_exposed,
                    effect => effect == Effect::Releases,
                };
            }
            if is_exposed && exposing.insert(block) {
                pending.extend(facts.cfg().predecessors(block).iter().map(|&before| (before, true)));
            }
        }
        let (components, mut exits) = (quiet_components(facts), FxHashMap::<_, Vec<_>>::default());
        for (block, own) in body.blocks().filter_map(|block| Some((block, *components.get(&block)?))) {
            let is_inside = |next: &BlockId| components.get(next) == Some(&own);
            if body.successors(block).iter().any(is_inside) {
                let is_exit = |&next: &&BlockId| !is_inside(next) && exposing.contains(*next);
                exits.entry(own).or_default().extend(body.successors(block).iter().filter(is_exit));
            }
        }
        Self { exposed, components, exits }
    }

    pub fn is_exposed(&self, store: InstId) -> bool {
        self.exposed.contains(&store)
    }

    /// The blocks that need a barrier for the store to keep its hint, if it can.
    pub fn exits(&self, facts: &Facts, store: InstId) -> Option<&[BlockId]> {
        let body = facts.body();
        let own = self.components.get(&body.block_of(store)?).filter(|_| !is_atomic(&body[store].op))?;
        self.exits.get(own).map(Vec::as_slice)
    }
}
