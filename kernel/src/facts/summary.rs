//! What a call to a function does, worked out from its body.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::library::Known;
use super::{Behaviour, Events, Facts, Origin, Touch};
use crate::ir::*;

/// A summary with more touches than this is made coarser.
const MAX_TOUCHES: usize = 48;

#[derive(Clone, Debug)]
pub(super) struct Summary {
    pub behaviour: Behaviour,
    /// The thread may end in it, whatever `nounwind` says.
    pub may_cancel: bool,
    /// Their pointers are the function's own arguments, or constants.
    pub touches: Vec<Touch>,
}

impl Facts<'_> {
    pub(super) fn summarise(&self) -> Summary {
        let blocks = self.derived.cfg.reverse_postorder();
        let insts = || blocks.iter().flat_map(|&block| self.body.insts_of(block));
        let any = |holds: fn(Behaviour) -> bool| insts().any(|inst| holds(self.behaviour(inst)));
        let has_cycle = blocks.iter().any(|&block| self.derived.cfg.place(block).is_some_and(|place| place.in_cycle));
        let behaviour = Behaviour {
            events: self.events_on_any_path(|behaviour| behaviour.events, Events::NONE),
            events_and_stalls: self.events_on_any_path(|behaviour| behaviour.events_and_stalls, Events::ACQUIRE),
            may_stall: has_cycle || any(|behaviour| behaviour.may_stall),
            may_unwind: any(|behaviour| behaviour.may_unwind),
            may_free: any(|behaviour| behaviour.may_free),
            hidden_effects: any(|behaviour| behaviour.hidden_effects),
        };
        let touches = insts().flat_map(|inst| self.touches(inst)).filter_map(|&touch| self.as_callers_see(touch));
        Summary {
            behaviour,
            may_cancel: insts().any(|inst| self.may_cancel(inst)),
            touches: coarsen(distinct(touches)),
        }
    }

    fn may_cancel(&self, inst: InstId) -> bool {
        let Op::Call(call) = &self.body[inst].op else { return false };
        matches!(self.builtin(call), Some(Known::Sync(sync)) if sync.may_cancel)
            || self.context.summary(call).is_some_and(|summary| summary.may_cancel)
    }

    /// `per_turn` is what each turn of a cycle adds to the events of its instructions.
    fn events_on_any_path(&self, events_of: fn(Behaviour) -> Events, per_turn: Events) -> Events {
        let mut at_exit: SecondaryMap<BlockId, Events> = SecondaryMap::new();
        let mut all = Events::NONE;
        for component in self.derived.cfg.by_component().chunk_by(|(_, a), (_, b)| a.component == b.component) {
            let blocks = || component.iter().map(|&(block, _)| block);
            let entries = blocks().flat_map(|block| self.derived.cfg.predecessors(block));
            let before = entries.fold(Events::NONE, |events, &block| events.or(at_exit[block]));
            let insts = blocks().flat_map(|block| self.body.insts_of(block));
            let mut inside = insts.fold(Events::NONE, |events, inst| events.then(events_of(self.behaviour(inst))));
            if component[0].1.in_cycle {
                inside = inside.then(per_turn).then(inside);
            }
            let after = before.then(inside);
            blocks().for_each(|block| at_exit[block] = after);
            all = all.or(after);
        }
        all
    }

    /// None for the function's own stack.
    fn as_callers_see(&self, touch: Touch) -> Option<Touch> {
        let Some(pointer) = touch.pointer else { return Some(touch) };
        let address = self.address(pointer);
        let object = match self.origin(address.root.base) {
            Origin::Stack(_) => return None,
            Origin::Argument(index) => Some(Value::Argument(index)),
            Origin::Global(global) => Some(Value::Constant(global)),
            Origin::Heap(_) | Origin::Unknown => None,
        };
        let placed = object == Some(address.root.base) && !address.root.is_indexed();
        let extent = touch.extent.filter(|_| placed).map(|(offset, size)| (offset.wrapping_add(address.offset), size));
        Some(Touch { pointer: object, extent, tag: self.context.premises.tag_for_callers(touch.tag), ..touch })
    }
}

fn distinct(touches: impl Iterator<Item = Touch>) -> Vec<Touch> {
    let mut seen = FxHashSet::default();
    touches.filter(|&touch| seen.insert(touch)).collect()
}

fn coarsen(mut touches: Vec<Touch>) -> Vec<Touch> {
    fn unplaced(touch: Touch) -> Touch {
        Touch { pointer: None, extent: None, ..touch }
    }
    fn untyped(touch: Touch) -> Touch {
        Touch { tag: None, ..unplaced(touch) }
    }
    let plain_reads_untyped =
        |touch: Touch| if touch.uses == Use::Read && !touch.atomic { untyped(touch) } else { touch };
    for coarser in [plain_reads_untyped, unplaced, untyped] {
        if touches.len() > MAX_TOUCHES {
            touches = distinct(touches.into_iter().map(coarser));
        }
    }
    touches
}
