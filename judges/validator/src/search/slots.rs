//! A function's stack slots, and how to pair them with the other function's.

use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use crate::subject::Subject;

pub struct Slot {
    pub inst: InstId,
    pub size: u64,
    pub align: u64,
    /// The first instruction that may let its address out.
    pub first_escape: Option<InstId>,
    /// Whether it is dead until an `llvm.lifetime.start`.
    pub starts_dead: bool,
}

/// The slots of constant size, in order of first escape. That order survives renaming and reordering them.
pub fn slots(subject: &Subject) -> Vec<Slot> {
    let (body, users) = (subject.body, subject.body.users());
    let slot = |inst: InstId| {
        let Op::Alloca { size: Some(size), align, .. } = body[inst].op else { return None };
        let (mut escapes, mut starts_dead) = (Vec::new(), false);
        let (mut pending, mut seen) = (vec![inst], FxHashSet::default());
        while let Some(pointer) = pending.pop() {
            for &user in &users[pointer] {
                let calls = |call, prefix| subject.callee_name(call).is_some_and(|name| name.starts_with(prefix));
                match &body[user].op {
                    Op::Gep { .. } | Op::Phi { .. } | Op::Select { .. } => {
                        pending.extend(seen.insert(user).then_some(user))
                    }
                    Op::Load { access } if access.is_plain() => {}
                    Op::Store { access, value } if access.is_plain() && *value != Value::Inst(pointer) => {}
                    Op::Compare { .. } => {}
                    Op::Call(call) if calls(call, "llvm.lifetime.") => {
                        starts_dead |= calls(call, "llvm.lifetime.start")
                    }
                    Op::Call(call) if subject.is_plain_transfer(call) => {}
                    _ => escapes.push(user),
                }
            }
        }
        Some(Slot { inst, size, align, first_escape: escapes.into_iter().min(), starts_dead })
    };
    let mut slots: Vec<Slot> = body.insts().filter_map(slot).collect();
    slots.sort_by_key(|slot| (slot.first_escape.is_none(), slot.first_escape));
    slots
}

/// Whether pairing the slots that escape in order is the only pairing that makes sense.
pub fn pair_beyond_doubt(source: &Subject, target: &Subject) -> bool {
    let escaping = |subject: &Subject| -> (Vec<(u64, u64)>, Vec<Name>) {
        let slots = slots(subject).into_iter().filter(|slot| slot.first_escape.is_some());
        slots.map(|slot| ((slot.size, slot.align), subject.body[slot.inst].name.clone())).unzip()
    };
    let ((source_shapes, source_names), (target_shapes, target_names)) = (escaping(source), escaping(target));
    let named = source_names.iter().all(|name| matches!(name, Name::Text(_)));
    source_shapes == target_shapes && (source_shapes.len() < 2 || (named && source_names == target_names))
}
