//! Lifts a copy of a module after LLVM has put it in a form that is cheaper to run.
//!
//! Nothing here adds or drops an access to memory that another thread can reach. SROA and inlining may do both.

use std::ffi::CStr;

use llvm_sys::LLVMTypeKind::*;
use llvm_sys::core::*;
use llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use llvm_sys::prelude::*;
use llvm_sys::transforms::pass_builder::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAttributeFunctionIndex};
use seqopt_llvm::{Loaded, raw};

use super::Lifter;
use crate::Module;

#[derive(Clone, Copy, Debug)]
pub enum Simplify {
    /// The variables of unoptimised code move into registers, where a dead value no longer tells two states apart.
    Variables,
    /// Operations on vectors, loads and stores among them, become operations on scalars.
    Vectors,
}

/// Either way, reductions of vectors are spelt out. Fails with LLVM's complaint.
pub fn lift_simplified(llvm: &Loaded, simplify: Simplify) -> Result<Module, String> {
    let copy = unsafe { Loaded::borrowed(LLVMCloneModule(llvm.raw())) };
    let mut lifter = Lifter::new(&copy);
    lifter.note_variables();
    let simplified = match simplify {
        Simplify::Variables => promote_variables(&copy),
        Simplify::Vectors => split_vectors(&copy),
    };
    let module = simplified.map(|()| lifter.finish());
    unsafe { LLVMDisposeModule(copy.raw()) };
    module
}

fn instructions(module: &Loaded) -> impl Iterator<Item = LLVMValueRef> {
    raw::functions(module.raw()).flat_map(raw::blocks).flat_map(raw::instructions)
}

fn split_vectors(module: &Loaded) -> Result<(), String> {
    let is_vector = |value| unsafe { LLVMGetTypeKind(LLVMTypeOf(value)) } == LLVMVectorTypeKind;
    if !instructions(module).flat_map(|user| raw::operands(user).chain([user])).any(is_vector) {
        return Ok(());
    }
    run_passes(module, c"function(expand-reductions,scalarizer<load-store>)")
}

fn promote_variables(module: &Loaded) -> Result<(), String> {
    for function in raw::functions(module.raw()) {
        unsafe { LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, raw::attribute_kind("optnone")) };
    }
    // Reading a module with typed pointers leaves casts from `ptr` to `ptr`.
    let is_idle_cast = |&inst: &LLVMValueRef| unsafe {
        !LLVMIsABitCastInst(inst).is_null() && LLVMTypeOf(inst) == LLVMTypeOf(raw::operand(inst, 0))
    };
    for cast in instructions(module).filter(is_idle_cast).collect::<Vec<_>>() {
        if raw::operand(cast, 0) != cast {
            unsafe { (LLVMReplaceAllUsesWith(cast, raw::operand(cast, 0)), LLVMInstructionEraseFromParent(cast)) };
        }
    }
    let builder = unsafe { LLVMCreateBuilderInContext(module.context()) };
    let slots: Vec<_> = instructions(module).filter(|&inst| !unsafe { LLVMIsAAllocaInst(inst) }.is_null()).collect();
    for slot in slots {
        access_by_own_type(builder, slot);
        keep_uninitialised(builder, slot);
    }
    unsafe { LLVMDisposeBuilder(builder) };
    run_passes(module, c"function(mem2reg,expand-reductions)")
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

/// mem2reg lets a variable that is set on only one path have that value on all. It cannot see through an instruction
/// that gives undef, so one is stored wherever the life of a scalar starts, if it may be promoted.
fn keep_uninitialised(builder: LLVMBuilderRef, slot: LLVMValueRef) {
    let own = unsafe { LLVMGetAllocatedType(slot) };
    let marks = |user, marker| unsafe {
        !LLVMIsAIntrinsicInst(user).is_null() && raw::name(LLVMGetCalledValue(user)).starts_with(marker)
    };
    let is_direct = |user| unsafe {
        !LLVMIsALoadInst(user).is_null() && LLVMTypeOf(user) == own
            || !LLVMIsAStoreInst(user).is_null() && raw::operand(user, 0) != slot
            || marks(user, "llvm.lifetime.")
    };
    let kind = unsafe { LLVMGetTypeKind(own) };
    let is_scalar = matches!(kind, LLVMIntegerTypeKind | LLVMPointerTypeKind | LLVMFloatTypeKind | LLVMDoubleTypeKind);
    if !is_scalar || !raw::users(slot).all(is_direct) {
        return;
    }
    let starts: Vec<_> = raw::users(slot).filter(|&user| marks(user, "llvm.lifetime.start")).collect();
    for start in if starts.is_empty() { vec![slot] } else { starts } {
        unsafe {
            LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(start));
            // The builder would fold constant operands, so the select gets its real ones afterwards.
            let (undef, unnamed) = (LLVMGetUndef(own), c"".as_ptr());
            let stand_in = LLVMBuildFreeze(builder, undef, unnamed);
            let always = LLVMConstInt(LLVMInt1TypeInContext(LLVMGetTypeContext(own)), 1, 0);
            let opaque = LLVMBuildSelect(builder, always, stand_in, stand_in, unnamed);
            LLVMReplaceAllUsesWith(stand_in, undef);
            LLVMInstructionEraseFromParent(stand_in);
            LLVMBuildStore(builder, opaque, slot);
        }
    }
}

fn run_passes(module: &Loaded, passes: &CStr) -> Result<(), String> {
    unsafe {
        let options = LLVMCreatePassBuilderOptions();
        // Without a target machine, no reduction is left for the target to expand.
        let error = LLVMRunPasses(module.raw(), passes.as_ptr(), std::ptr::null_mut(), options);
        LLVMDisposePassBuilderOptions(options);
        let Some(error) = raw::non_null(error) else { return Ok(()) };
        let message = LLVMGetErrorMessage(error);
        let text = raw::c_string(message);
        LLVMDisposeErrorMessage(message);
        Err(text)
    }
}
