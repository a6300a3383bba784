//! Moves the variables of unoptimised code into registers, where a dead value no longer tells two states apart.
//!
//! Nothing here adds or drops an access to memory that another thread can reach. SROA and inlining may do both.

use anyhow::{Context, Result};
use llvm_sys::LLVMTypeKind::{LLVMIntegerTypeKind, LLVMPointerTypeKind};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAttributeFunctionIndex};
use seqopt_llvm::{Loaded, raw};

use crate::scalars::run_passes;

pub fn promote(module: &Loaded) -> Result<()> {
    let builder = unsafe { LLVMCreateBuilderInContext(module.context()) };
    for function in raw::functions(module.raw()) {
        unsafe { LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, raw::attribute_kind("optnone")) };
        let instructions = || raw::blocks(function).flat_map(raw::instructions);
        // Reading a module with typed pointers leaves casts from `ptr` to `ptr`.
        let is_idle_cast = |&inst: &LLVMValueRef| unsafe {
            !LLVMIsABitCastInst(inst).is_null() && LLVMTypeOf(inst) == LLVMTypeOf(raw::operand(inst, 0))
        };
        for cast in instructions().filter(is_idle_cast).collect::<Vec<_>>() {
            if raw::operand(cast, 0) != cast {
                unsafe { (LLVMReplaceAllUsesWith(cast, raw::operand(cast, 0)), LLVMInstructionEraseFromParent(cast)) };
            }
        }
        let slots: Vec<_> = instructions().filter(|&inst| !unsafe { LLVMIsAAllocaInst(inst) }.is_null()).collect();
        slots.into_iter().for_each(|slot| access_by_own_type(builder, slot));
    }
    unsafe { LLVMDisposeBuilder(builder) };
    run_passes(module, c"function(mem2reg,expand-reductions)").context("cannot promote variables to registers")
}

/// Clang passes the value of an atomic pointer through a variable that it accesses both as `ptr` and as `i64`.
fn access_by_own_type(builder: LLVMBuilderRef, slot: LLVMValueRef) {
    let (own, unnamed) = (unsafe { LLVMGetAllocatedType(slot) }, c"".as_ptr());
    let is_pointer = |ty| unsafe { LLVMGetTypeKind(ty) } == LLVMPointerTypeKind;
    let is_word = |ty| unsafe { LLVMGetTypeKind(ty) == LLVMIntegerTypeKind && LLVMGetIntTypeWidth(ty) == 64 };
    let is_pun = |ty| is_pointer(own) && is_word(ty) || is_word(own) && is_pointer(ty);
    let convert = |value, ty| unsafe {
        if is_pointer(ty) {
            LLVMBuildIntToPtr(builder, value, ty, unnamed)
        } else {
            LLVMBuildPtrToInt(builder, value, ty, unnamed)
        }
    };
    for user in raw::users(slot).collect::<Vec<_>>() {
        unsafe {
            let (is_load, is_store) = (!LLVMIsALoadInst(user).is_null(), !LLVMIsAStoreInst(user).is_null());
            if !(is_load || is_store) || LLVMGetOrdering(user) != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic {
                continue;
            }
            LLVMPositionBuilderBefore(builder, user);
            if is_load && is_pun(LLVMTypeOf(user)) {
                LLVMReplaceAllUsesWith(user, convert(LLVMBuildLoad2(builder, own, slot, unnamed), LLVMTypeOf(user)));
                LLVMInstructionEraseFromParent(user);
            } else if is_store && raw::operand(user, 1) == slot && is_pun(LLVMTypeOf(raw::operand(user, 0))) {
                LLVMSetOperand(user, 0, convert(raw::operand(user, 0), own));
            }
        }
    }
}
