//! The faults of LLVM 22's code generator, and what keeps each from lowered code.
//!
//! | Target | Instruction | Fault | Protection |
//! | --- | --- | --- | --- |
//! | Armv8 | any atomic | [Plain accesses merge across it](super::pairing) | a compiler barrier |
//! | Armv8 | 128-bit seq_cst load | With LSE2 it is an `ldp`, which can pass an earlier `stlr` | an `ldar` of its address first |
//! | Armv8 | acquire whose result is not needed | It loads into the zero register, for which Arm promises no acquire | the result gets a use |
//! | Power | `cmpxchg` that releases | Its barrier comes after `lwarx`: within the reservation, and skipped on failure | a fence before it instead |
//! | Power | `min`, `max`, `umin` or `umax` | It skips its write if the value would stay, and so releases nothing | a loop of `cmpxchg` instead |
//! | Power | strong relaxed RMW in a loop | LICM takes it for a plain access, and hoists a store above it | a compiler barrier |
//! | any | strong relaxed RMW | Likewise, loads sink below it when their comparisons are merged | a compiler barrier |
//! | x86-64 | store | It is split in two, if one half comes from a float | its value is hidden |
//! | x86-64 | 16-byte load or store | With AVX, a copy is split after a narrower store | the value read gets another use; the value written is hidden |
//! | x86-64 | 16-byte load or store | With AVX, plain accesses to other bytes cross it | a compiler barrier after the load, or before the store |
//! | x86-64 | `!nontemporal` store | [A release can pass it](super::streaming) | an `sfence` after its loop, or it loses the hint |
//! | x86-64 | `or`, result unused | If its operand folds to 0 it is dropped, so a later load can pass an earlier store | its operand is hidden |

use std::cell::OnceCell;
use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};

use super::awaited::is_kept_whole;
use super::pairing::{self, Exposure};
use super::streaming::{Streams, is_streaming};
use super::{Mapping, hides, is_atomic, is_compiler_barrier, is_inert, is_word};
use crate::certificate::{Stores, Target};
use crate::facts::Facts;
use crate::ir::*;

/// What one instruction needs.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Protection {
    pub barrier_before: bool,
    pub barrier_after: bool,
    /// A fence of this ordering goes before it. A `cmpxchg` then need only acquire.
    pub fence: Option<Ordering>,
    pub leading_load: bool,
    /// This operand goes through an empty `asm`.
    pub hidden: Option<u32>,
    /// The RMW becomes a loop of `cmpxchg`.
    pub exchange_loop: bool,
    /// The value of a wide access goes to an empty `asm`, so that it is no half of a copy. A load's is a barrier too.
    pub breaks_copy: bool,
    /// A compiler barrier goes right before a wide store, after all else.
    pub barrier_last: bool,
    /// The result of an acquire goes to an empty `asm`.
    pub keeps_result: bool,
    /// It is a streaming store that a release could pass.
    pub is_exposed_stream: bool,
}

/// What the protections need to know of a whole function. Each part is worked out once, if at all.
#[derive(Default)]
pub(crate) struct Survey {
    exposed: OnceCell<FxHashMap<InstId, Exposure>>,
    narrowest_float: OnceCell<Option<u64>>,
    users: OnceCell<Users>,
    needed: OnceCell<FxHashSet<InstId>>,
    movable: OnceCell<FxHashSet<BlockId>>,
    has_company: OnceCell<bool>,
    streams: OnceCell<Streams>,
}

impl Survey {
    /// The blocks where a barrier lets an exposed streaming store keep its hint. An `sfence` needs the right assembler.
    pub fn stream_exits(&self, facts: &Facts, store: InstId) -> Option<&[BlockId]> {
        self.streams.get()?.exits(facts, store).filter(|_| !facts.module.triple.is_empty())
    }

    fn is_used(&self, facts: &Facts, inst: InstId) -> bool {
        self.users.get_or_init(|| users(facts)).contains_key(&inst)
    }

    /// Whether the code generator could make a load a second time, for a use that nothing waits for.
    pub fn may_repeat(&self, facts: &Facts, load: InstId, gets_branch: bool) -> bool {
        let body = facts.body();
        let only_user = self.users.get_or_init(|| users(facts)).get(&load).copied().flatten().map(|it| &body[it].op);
        let takes_it_whole = |op: &Op| matches!(op, Op::Compare { .. }) || hides(facts, op, Value::Inst(load));
        !is_kept_whole(&body[load].op) && (gets_branch || !only_user.is_some_and(takes_it_whole))
    }

    /// With AVX, x86-64 makes an atomic load or store of 16 bytes from the nodes for a plain one.
    fn protect_wide(&self, facts: &Facts, inst: InstId, needs: &mut Protection) {
        let body = facts.body();
        let may_be_plain = |op: &Op| match op {
            Op::Store { .. } => !is_atomic(op),
            Op::Call(call) => !is_inert(facts, call),
            _ => matches!(op, Op::Load { .. } | Op::Opaque { pure: false, .. }),
        };
        match body[inst].op {
            Op::Load { .. } => needs.breaks_copy = !is_handed_to_asm(facts, inst),
            Op::Store { value, .. }
                if *self.has_company.get_or_init(|| body.insts().any(|it| may_be_plain(&body[it].op))) =>
            {
                needs.breaks_copy = needs.hidden.is_none() && !is_constant_or_hidden(facts, value);
                needs.barrier_last = !body.previous(inst).is_some_and(|it| is_compiler_barrier(&body[it].op))
                    || needs.breaks_copy
                    || needs.hidden.is_some();
            }
            _ => {}
        }
    }

    /// `inst` must be atomic, or a streaming store. `is_branched` tells whether it gets a fake branch, which is a compiler barrier too.
    pub fn protection(&self, mapping: &Mapping, facts: &Facts, inst: InstId, is_branched: bool) -> Protection {
        let (op, mut needs) = (&facts.body()[inst].op, Protection::default());
        if !mapping.knows_code_generator(facts.module) {
            return needs;
        }
        let size = |access: &Access| facts.module.types[access.ty].size.unwrap_or(0);
        match (mapping.target, op) {
            (Target::Armv8, Op::Load { access })
                if access.ordering == Ordering::SeqCst && size(access) == 16 && access.align() >= 16 =>
            {
                let body = facts.body();
                let is_code = |&it: &InstId| !matches!(&body[it].op, Op::Call(call) if is_inert(facts, call));
                let previous = successors(body.previous(inst), |&it| body.previous(it)).find(is_code);
                let is_behind = previous.is_some_and(|it| waits_for_stores(facts, it));
                // A device must not see a second read.
                needs.fence = (!is_behind && access.volatile).then_some(Ordering::SeqCst);
                needs.leading_load = !is_behind && !access.volatile;
            }
            (Target::Power, Op::CmpXchg { access, failure, .. }) if is_word(facts, access) => {
                let is_seq_cst = [access.ordering, *failure].contains(&Ordering::SeqCst);
                let fence = if is_seq_cst { Ordering::SeqCst } else { Ordering::Release };
                needs.fence = (is_seq_cst || access.ordering.releases()).then_some(fence);
            }
            (Target::Power, Op::Rmw { access, operation: RmwOp::Min | RmwOp::Max | RmwOp::UMin | RmwOp::UMax, .. }) => {
                needs.exchange_loop = is_word(facts, access);
            }
            (Target::X86_64, Op::Store { access, value })
                if is_atomic(op) && size(access) <= 16 && may_be_merged(facts, *value) =>
            {
                let narrowest = self.narrowest_float.get_or_init(|| narrowest_float(facts));
                needs.hidden = narrowest.is_some_and(|half| 2 * half <= size(access)).then_some(0);
            }
            (Target::X86_64, Op::Rmw { access, operation: RmwOp::Or, value })
                if may_fold_to_zero(facts, *value) && access.ordering != Ordering::SeqCst && is_word(facts, access) =>
            {
                needs.hidden = (!self.is_used(facts, inst)).then_some(1);
            }
            _ => {}
        }
        if mapping.target == Target::Armv8 && may_discard_acquire(facts, op) {
            needs.keeps_result = !self.needed.get_or_init(|| needed(facts)).contains(&inst);
        }
        if mapping.target == Target::X86_64 {
            if is_atomic(op) && op.access().is_some_and(|it| size(it) == 16 && it.align() >= 16) {
                self.protect_wide(facts, inst, &mut needs);
            }
            needs.is_exposed_stream = is_streaming(facts.module, &facts.body()[inst])
                && self.streams.get_or_init(|| Streams::of(facts)).is_exposed(inst);
        }
        if mapping.pairs_accesses
            && let Some(exposure) = self.exposed.get_or_init(|| pairing::exposed(facts)).get(&inst)
        {
            needs.barrier_after = exposure.after && !is_branched;
            needs.barrier_before = exposure.before || (exposure.either_side && !exposure.after && !is_branched);
        }
        if mapping.stores == Stores::Strong
            && let Op::Rmw { access, .. } | Op::CmpXchg { access, .. } = op
            && access.ordering == Ordering::Monotonic
            && !facts.body().previous(inst).is_some_and(|it| is_compiler_barrier(&facts.body()[it].op))
        {
            let blocks = self.movable.get_or_init(|| with_movable_accesses(facts, mapping.target));
            needs.barrier_before |= facts.body().block_of(inst).is_some_and(|block| blocks.contains(&block));
        }
        needs
    }
}

/// The blocks that compare two of their own plain loads and, on Power, those in a cycle with a plain store.
fn with_movable_accesses(facts: &Facts, target: Target) -> FxHashSet<BlockId> {
    let body = facts.body();
    let cycle = |block| facts.cfg().place(block).filter(|place| place.in_cycle).map(|place| place.component);
    let (mut blocks, mut cycles) = (FxHashSet::default(), FxHashSet::default());
    for (block, inst) in body.blocks().flat_map(|block| body.insts_of(block).map(move |inst| (block, inst))) {
        let is_loaded = |value| match facts.resolve(value) {
            Value::Inst(load) => {
                matches!(body[load].op, Op::Load { access } if access.is_plain()) && body.block_of(load) == Some(block)
            }
            _ => false,
        };
        match body[inst].op {
            Op::Compare { left, right, .. } if is_loaded(left) && is_loaded(right) => blocks.extend([block]),
            Op::Store { access, .. } if target == Target::Power && access.is_plain() => cycles.extend(cycle(block)),
            _ => {}
        }
    }
    blocks.extend(body.blocks().filter(|&block| cycle(block).is_some_and(|it| cycles.contains(&it))));
    blocks
}

/// Whether nothing after `inst` can pass an earlier seq_cst store, on Armv8.
fn waits_for_stores(facts: &Facts, inst: InstId) -> bool {
    let body = facts.body();
    // An `ldar` into the zero register need not acquire, and only such an `asm` is sure to keep the result alive.
    let keeps_result = |next: InstId| {
        matches!(&body[next].op, Op::Call(call)
            if matches!(call.callee, Callee::Asm { side_effects: true, .. }) && call.arguments[..] == [Value::Inst(inst)])
    };
    match &body[inst].op {
        Op::Fence { ordering, single_thread } => *ordering == Ordering::SeqCst && !single_thread,
        Op::Load { access } => {
            access.ordering == Ordering::SeqCst && is_word(facts, access) && body.next(inst).is_some_and(keeps_result)
        }
        _ => false,
    }
}

/// Whether `op` acquires, and need not itself use the value that it reads.
fn may_discard_acquire(facts: &Facts, op: &Op) -> bool {
    match op {
        Op::Rmw { operation: RmwOp::Add | RmwOp::Sub | RmwOp::Xor, .. } => false,
        Op::Load { access } | Op::Rmw { access, .. } => {
            access.ordering.acquires() && !access.single_thread && is_word(facts, access)
        }
        _ => false,
    }
}

/// The instructions whose results lead to some effect.
fn needed(facts: &Facts) -> FxHashSet<InstId> {
    let (body, mut needed) = (facts.body(), FxHashSet::default());
    let has_effect = |&inst: &InstId| match &body[inst].op {
        Op::Load { access } => !access.is_plain() && access.ordering != Ordering::Unordered,
        Op::Store { .. } | Op::Rmw { .. } | Op::CmpXchg { .. } | Op::Opaque { pure: false, .. } => true,
        Op::Call(call) => matches!(call.callee, Callee::Asm { side_effects: true, .. }) || !is_inert(facts, call),
        _ => body.next(inst).is_none(),
    };
    let mut pending: Vec<_> = body.insts().filter(has_effect).collect();
    while let Some(user) = pending.pop() {
        body[user].op.for_each_operand(|operand| {
            if let Value::Inst(operand) = facts.resolve(operand) {
                pending.extend(needed.insert(operand).then_some(operand));
            }
        });
    }
    needed
}

/// The code generator folds arithmetic, and forwards stores to loads. So all may but another number, an argument,
/// and what an `asm` gives.
fn may_fold_to_zero(facts: &Facts, value: Value) -> bool {
    match facts.resolve(value) {
        Value::Inst(inst) => {
            !matches!(&facts.body()[inst].op, Op::Call(call) if matches!(call.callee, Callee::Asm { .. }))
        }
        Value::Argument(_) => false,
        constant => facts.module.unsigned(constant).is_none_or(|number| number == 0),
    }
}

/// Whether the code generator could come to see `value` as two halves.
fn may_be_merged(facts: &Facts, value: Value) -> bool {
    let op = |value| if let Value::Inst(inst) = facts.resolve(value) { Some(&facts.body()[inst].op) } else { None };
    let uncast = |&value: &Value| match op(value)? {
        Op::Opaque { opcode: "bitcast", operands, .. } => Some(operands[0]),
        _ => None,
    };
    // The bound is for unreachable code, where a cast may be its own operand.
    let value = successors(Some(value), uncast).take(8).last().unwrap_or(value);
    let is_opaque =
        |op: &Op| op.access().is_some() || matches!(op, Op::Call(call) if matches!(call.callee, Callee::Asm { .. }));
    matches!(facts.type_of(value).kind, TypeKind::Int { .. }) && op(value).is_some_and(|op| !is_opaque(op))
}

/// What a cast of a float or a vector was made of.
fn cast_operand(op: &Op) -> Option<Value> {
    match op {
        Op::Opaque { opcode: "bitcast" | "vector arithmetic", operands, .. } if operands.len() == 1 => {
            Some(operands[0])
        }
        _ => None,
    }
}

/// Recognises what write-back emits: at most two casts, and a compiler barrier that takes the result.
fn is_handed_to_asm(facts: &Facts, load: InstId) -> bool {
    let (body, mut value) = (facts.body(), Value::Inst(load));
    for inst in successors(body.next(load), |&inst| body.next(inst)).take(3) {
        match &body[inst].op {
            Op::Call(call) => {
                return is_compiler_barrier(&body[inst].op) && call.arguments[..] == [value];
            }
            op if cast_operand(op) == Some(value) => value = Value::Inst(inst),
            _ => break,
        }
    }
    false
}

fn is_constant_or_hidden(facts: &Facts, value: Value) -> bool {
    let op = |value| if let Value::Inst(inst) = facts.resolve(value) { Some(&facts.body()[inst].op) } else { None };
    let value = successors(Some(value), |&value| cast_operand(op(value)?)).take(3).last().unwrap_or(value);
    op(value).is_none_or(|op| matches!(op, Op::Call(call) if matches!(call.callee, Callee::Asm { .. })))
}

/// The size of the narrowest float or vector that the function turns into a number.
fn narrowest_float(facts: &Facts) -> Option<u64> {
    let body = facts.body();
    let converted = body.insts().filter_map(|inst| match &body[inst].op {
        Op::Opaque { opcode: "bitcast" | "part of a value", operands, .. } => Some(facts.type_of(operands[0])),
        _ => None,
    });
    converted.filter(|ty| matches!(ty.kind, TypeKind::Float | TypeKind::Composite)).filter_map(|ty| ty.size).min()
}

/// For each instruction whose result is used, its user if there is only one.
type Users = FxHashMap<InstId, Option<InstId>>;

fn users(facts: &Facts) -> Users {
    let (body, mut users) = (facts.body(), Users::default());
    for user in body.insts().filter(|&inst| !matches!(body[inst].op, Op::Copy(_))) {
        body[user].op.for_each_operand(|operand| {
            if let Value::Inst(operand) = facts.resolve(operand) {
                users.entry(operand).and_modify(|only| *only = None).or_insert(Some(user));
            }
        });
    }
    users
}
