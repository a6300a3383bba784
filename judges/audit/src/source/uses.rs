//! Which loads have a value that matters. The code generator drops the others, with all that is computed from them.
#![allow(unsafe_code)] // Each block calls LLVM's C API on handles of a live module.

use llvm_sys::LLVMIntPredicate::{LLVMIntEQ, LLVMIntNE};
use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;
use rustc_hash::FxHashSet;
use seqopt_llvm::raw;

use super::{Event, Kind};
use crate::graph::Graph;

pub fn find_unused_loads(events: &mut [Event], flow: &Graph) {
    let (used, surely_used) = (operands_of_effects(events, flow, heeds), operands_of_effects(events, flow, keeps));
    for load in events.iter_mut().filter(|event| event.kind == Kind::Load) {
        (load.is_used, load.is_surely_used) =
            (used.contains(&load.instruction), surely_used.contains(&load.instruction));
    }
}

/// The instructions from which a chain of uses that each pass `counts` leads to an effect.
fn operands_of_effects(
    events: &[Event],
    flow: &Graph,
    counts: fn(LLVMValueRef, LLVMValueRef) -> bool,
) -> FxHashSet<LLVMValueRef> {
    let roots = events.iter().enumerate().filter(|&(mark, event)| flow.is_live(mark) && has_effect(event));
    let mut pending: Vec<_> = roots.map(|(_, event)| event.instruction).collect();
    let mut used = FxHashSet::default();
    while let Some(user) = pending.pop() {
        let is_new = |&value: &LLVMValueRef| !unsafe { LLVMIsAInstruction(value) }.is_null() && used.insert(value);
        pending.extend(raw::operands(user).filter(|&operand| counts(user, operand)).filter(is_new));
    }
    used
}

fn has_effect(event: &Event) -> bool {
    let instruction = event.instruction;
    match event.kind {
        Kind::Load => event.is_atomic() || unsafe { LLVMGetVolatile(instruction) } != 0,
        Kind::Store | Kind::Update | Kind::Exchange | Kind::Fence | Kind::Call => true,
        Kind::Arithmetic | Kind::OwnVariable | Kind::Other => !unsafe { LLVMIsATerminatorInst(instruction) }.is_null(),
    }
}

/// Whether the result of `user` can depend on `operand`, given its other operands.
fn heeds(user: LLVMValueRef, operand: LLVMValueRef) -> bool {
    let is_zero = |value| unsafe { LLVMIsNull(value) } != 0;
    let is_all_ones = |value| {
        let bits = || unsafe { LLVMGetIntTypeWidth(LLVMTypeOf(value)) };
        raw::integer(value).is_some_and(|constant| constant.count_ones() == bits())
    };
    match unsafe { LLVMGetInstructionOpcode(user) } {
        LLVMAnd | LLVMMul => !raw::operands(user).any(is_zero),
        LLVMOr => !raw::operands(user).any(is_all_ones),
        LLVMSub | LLVMXor | LLVMICmp => raw::operand(user, 0) != raw::operand(user, 1),
        LLVMSelect => raw::integer(raw::operand(user, 0))
            .is_none_or(|condition| operand == raw::operand(user, if condition == 0 { 2 } else { 1 })),
        _ => true,
    }
}

/// Whether `user` needs `operand`, whatever the code generator knows of its bits.
fn keeps(user: LLVMValueRef, operand: LLVMValueRef) -> bool {
    let is_loaded = !unsafe { LLVMIsALoadInst(operand) }.is_null();
    heeds(user, operand)
        && match unsafe { LLVMGetInstructionOpcode(user) } {
            LLVMRet | LLVMBr | LLVMSwitch | LLVMLoad | LLVMStore | LLVMAtomicRMW | LLVMAtomicCmpXchg => true,
            LLVMZExt | LLVMSExt | LLVMBitCast | LLVMPtrToInt | LLVMIntToPtr | LLVMFreeze | LLVMPHI
            | LLVMInsertValue => true,
            LLVMGetElementPtr | LLVMAdd | LLVMSub | LLVMXor => true,
            LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMSIToFP | LLVMUIToFP | LLVMFPExt => true,
            LLVMCall | LLVMInvoke => unsafe { LLVMIsAIntrinsicInst(user) }.is_null(),
            LLVMTrunc => is_loaded,
            LLVMICmp => is_loaded && matches!(unsafe { LLVMGetICmpPredicate(user) }, LLVMIntEQ | LLVMIntNE),
            _ => false,
        }
}
