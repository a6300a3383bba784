//! The form in which [`memory`](crate::memory) takes a module: no vectors, and instructions in place of constant casts.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::ffi::CStr;
use std::ptr::null_mut;

use anyhow::{Context, Result, bail};
use llvm_sys::LLVMOpcode::*;
use llvm_sys::LLVMTypeKind::LLVMVectorTypeKind;
use llvm_sys::core::*;
use llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use llvm_sys::prelude::*;
use llvm_sys::transforms::pass_builder::*;
use seqopt_ir::Module;
use seqopt_llvm::{Loaded, raw};

/// A constant nested deeper than this stays as it is.
const MAX_DEPTH: u32 = 16;

/// Lifts a copy in that form, with its initialisers. Globals keep their numbers.
pub fn lift_as_scalars(module: &Loaded) -> Result<Module> {
    let mut copy = unsafe { Loaded::borrowed(LLVMCloneModule(module.raw())) };
    let lifted = split_vectors(&mut copy).map(|()| {
        raw::functions(copy.raw()).for_each(|function| unfold_constants(copy.context(), function));
        copy.lift_with_initializers().module
    });
    unsafe { LLVMDisposeModule(copy.raw()) };
    lifted
}

fn split_vectors(module: &mut Loaded) -> Result<()> {
    let is_vector = |value| unsafe { LLVMGetTypeKind(LLVMTypeOf(value)) } == LLVMVectorTypeKind;
    let instructions = raw::functions(module.raw()).flat_map(raw::blocks).flat_map(raw::instructions);
    if !instructions.flat_map(|user| raw::operands(user).chain([user])).any(is_vector) {
        return Ok(());
    }
    run_passes(module, c"function(expand-reductions,scalarizer<load-store>)")
        .context("cannot split vectors into scalars")
}

fn run_passes(module: &Loaded, passes: &CStr) -> Result<()> {
    unsafe {
        let options = LLVMCreatePassBuilderOptions();
        // Without a target machine, no reduction is left for the target to expand.
        let error = LLVMRunPasses(module.raw(), passes.as_ptr(), null_mut(), options);
        LLVMDisposePassBuilderOptions(options);
        if let Some(error) = raw::non_null(error) {
            let message = LLVMGetErrorMessage(error);
            let text = raw::c_string(message);
            LLVMDisposeErrorMessage(message);
            bail!(text);
        }
    }
    Ok(())
}

/// Computes constants such as `ptrtoint (ptr @x to i64)` at the start of the function that uses them.
fn unfold_constants(context: LLVMContextRef, function: LLVMValueRef) {
    let users: Vec<LLVMValueRef> = raw::blocks(function).flat_map(raw::instructions).collect();
    let Some(&first) = users.first() else { return };
    let mut unfolder = Unfolder { builder: unsafe { LLVMCreateBuilderInContext(context) }, done: HashMap::new() };
    unsafe { LLVMPositionBuilderBefore(unfolder.builder, first) };
    for user in users {
        for (operand, index) in raw::operands(user).zip(0..) {
            if let Some(unfolded) = unfolder.unfold(operand, 0) {
                unsafe { LLVMSetOperand(user, index, unfolded) };
            }
        }
    }
    unsafe { LLVMDisposeBuilder(unfolder.builder) };
}

struct Unfolder {
    builder: LLVMBuilderRef,
    done: HashMap<LLVMValueRef, Option<LLVMValueRef>>,
}

impl Unfolder {
    /// None for a value that is no constant cast or arithmetic.
    fn unfold(&mut self, value: LLVMValueRef, depth: u32) -> Option<LLVMValueRef> {
        raw::non_null(unsafe { LLVMIsAConstantExpr(value) }).filter(|_| depth < MAX_DEPTH)?;
        if let Some(&known) = self.done.get(&value) {
            return known;
        }
        let (opcode, ty, name) = unsafe { (LLVMGetConstOpcode(value), LLVMTypeOf(value), c"".as_ptr()) };
        let mut unfolded = None;
        if matches!(opcode, LLVMPtrToInt | LLVMIntToPtr | LLVMTrunc | LLVMAdd | LLVMSub | LLVMXor) {
            let operands: Vec<_> =
                raw::operands(value).map(|part| self.unfold(part, depth + 1).unwrap_or(part)).collect();
            unsafe {
                // The builder would fold constant operands again, so the instruction gets its real ones afterwards.
                let stand_in = LLVMBuildFreeze(self.builder, operands[0], name);
                let instruction = match operands.len() {
                    1 => LLVMBuildCast(self.builder, opcode, stand_in, ty, name),
                    _ => LLVMBuildBinOp(self.builder, opcode, stand_in, stand_in, name),
                };
                operands.into_iter().zip(0..).for_each(|(operand, index)| LLVMSetOperand(instruction, index, operand));
                LLVMInstructionEraseFromParent(stand_in);
                unfolded = Some(instruction);
            }
        }
        self.done.insert(value, unfolded);
        unfolded
    }
}
