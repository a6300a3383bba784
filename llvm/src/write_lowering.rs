//! Write-back of the changes that lowering makes.

use std::iter::successors;
use std::ptr::null_mut;
use std::slice;

use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAttributeFunctionIndex, LLVMInlineAsmDialect, LLVMIntPredicate, LLVMTypeKind};
use seqopt_ir::Ordering;
use seqopt_kernel::rules::lowering::{COMPILER_BARRIER, FakeBranch, PINS, STORE_FENCE, c_order};

use super::write_back::{UNNAMED, Writer};
use super::{raw, shim};

impl Writer<'_> {
    pub fn set_ordering(&self, inst: LLVMValueRef, ordering: Ordering) {
        let ordering = llvm_ordering(ordering);
        unsafe {
            if is_cmpxchg(inst) {
                LLVMSetCmpXchgSuccessOrdering(inst, ordering)
            } else {
                LLVMSetOrdering(inst, ordering)
            }
        }
    }

    pub fn set_failure_ordering(&self, cmpxchg: LLVMValueRef, ordering: Ordering) {
        unsafe { LLVMSetCmpXchgFailureOrdering(cmpxchg, llvm_ordering(ordering)) }
    }

    /// The builder folds this to a constant where the argument is one.
    pub fn raise_order_argument(&self, call: LLVMValueRef, argument: u32, order: u64) {
        unsafe {
            LLVMPositionBuilderBefore(self.builder, call);
            // The new order may lie outside a range that the call promised.
            LLVMRemoveCallSiteEnumAttribute(call, argument + 1, raw::attribute_kind("range"));
            let old = raw::operand(call, argument);
            let number = |number| LLVMConstInt(LLVMTypeOf(old), number, 0);
            let weaker =
                LLVMBuildICmp(self.builder, LLVMIntPredicate::LLVMIntULT, old, number(c_order::SEQ_CST), UNNAMED);
            LLVMSetOperand(
                call,
                argument,
                LLVMBuildSelect(self.builder, weaker, number(order), number(c_order::SEQ_CST), UNNAMED),
            );
        }
    }

    /// What is added for a write takes that write's source line.
    fn position_for(&self, write: LLVMValueRef, next: LLVMValueRef) {
        unsafe {
            LLVMPositionBuilderBeforeInstrAndDbgRecords(self.builder, next);
            LLVMSetCurrentDebugLocation2(self.builder, LLVMInstructionGetDebugLoc(write));
        }
    }

    fn position_after_phis(&self, block: LLVMBasicBlockRef) {
        let next = raw::instructions(block).find(|&inst| unsafe { LLVMIsAPHINode(inst) }.is_null());
        let next = next.expect("a block has a terminator");
        self.position_for(next, next);
    }

    pub fn add_store_fence(&self, block: LLVMBasicBlockRef) {
        self.position_after_phis(block);
        self.add_assembly(STORE_FENCE, COMPILER_BARRIER, &mut []);
    }

    pub fn drop_streaming_hint(&self, store: LLVMValueRef) {
        unsafe { LLVMSetMetadata(store, raw::metadata_kind(self.context, "nontemporal"), null_mut()) }
    }

    /// Gives the `cmpxchg`.
    pub fn make_exchange_loop(&self, rmw: LLVMValueRef, ordering: Ordering) -> LLVMValueRef {
        let exchange = shim::make_exchange_loop(rmw);
        self.set_ordering(exchange, ordering);
        exchange
    }

    pub fn add_use(&self, load: LLVMValueRef) {
        self.position_for(load, unsafe { LLVMGetNextInstruction(load) });
        self.add_assembly("", &format!("r,{COMPILER_BARRIER}"), &mut [self.as_bits(load)]);
    }

    /// `ty` with integers for its pointers, if it is one or a vector of them. Only that can be cast to one integer.
    fn without_pointers(&self, ty: LLVMTypeRef) -> LLVMTypeRef {
        unsafe {
            let has_pointers = LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMVectorTypeKind
                && LLVMGetTypeKind(LLVMGetElementType(ty)) == LLVMTypeKind::LLVMPointerTypeKind;
            if has_pointers {
                LLVMVectorType(self.bits_type(LLVMGetElementType(ty)), LLVMGetVectorSize(ty))
            } else if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMPointerTypeKind {
                self.bits_type(ty)
            } else {
                ty
            }
        }
    }

    /// The builder makes no cast to the type that a value has.
    fn as_bits(&self, value: LLVMValueRef) -> LLVMValueRef {
        unsafe {
            let ty = LLVMTypeOf(value);
            let numbers = LLVMBuildPtrToInt(self.builder, value, self.without_pointers(ty), UNNAMED);
            LLVMBuildBitCast(self.builder, numbers, self.bits_type(ty), UNNAMED)
        }
    }

    pub fn add_compiler_barrier(&self, write: LLVMValueRef) {
        self.position_for(write, write);
        self.add_assembly("", COMPILER_BARRIER, &mut []);
    }

    pub fn add_compiler_barrier_after(&self, atomic: LLVMValueRef) {
        self.position_for(atomic, unsafe { LLVMGetNextInstruction(atomic) });
        self.add_assembly("", COMPILER_BARRIER, &mut []);
    }

    /// If only one branch enters `arm`, the pin differs from that of the branch's other arm.
    pub fn add_pin(&self, arm: LLVMBasicBlockRef) {
        self.position_after_phis(arm);
        let taken = sibling(arm).and_then(|sibling| raw::instructions(sibling).find_map(pin_of));
        let pin = self.add_assembly("", PINS[usize::from(taken == Some(PINS[0]))], &mut []);
        self.add_attributes(pin, "nomerge");
    }

    pub fn add_fence(&self, next: LLVMValueRef, ordering: Ordering) {
        self.position_for(next, next);
        unsafe { LLVMBuildFence(self.builder, llvm_ordering(ordering), 0, UNNAMED) };
    }

    pub fn add_leading_load(&self, wide: LLVMValueRef) {
        self.position_for(wide, wide);
        unsafe {
            let byte = LLVMInt8TypeInContext(self.context);
            let load = LLVMBuildLoad2(self.builder, byte, raw::operand(wide, 0), UNNAMED);
            LLVMSetAlignment(load, LLVMGetAlignment(wide));
            self.set_ordering(load, Ordering::SeqCst);
            // Unused, it would load into the zero register, for which Arm does not promise an acquire.
            self.add_assembly("", "r", &mut [load]);
        }
    }

    /// The `asm` has no effect, so it makes no attribute false.
    fn hide(&self, value: LLVMValueRef) -> LLVMValueRef {
        let hidden = self.add_asm_call("", "=r,0", &mut [value], Some(unsafe { LLVMTypeOf(value) }));
        self.add_attributes(hidden, "memory nosync nofree willreturn");
        hidden
    }

    pub fn hide_result(&self, load: LLVMValueRef) {
        self.position_for(load, unsafe { LLVMGetNextInstruction(load) });
        let hidden = self.hide(load);
        unsafe {
            LLVMReplaceAllUsesWith(load, hidden);
            LLVMSetOperand(hidden, 0, load);
        }
    }

    pub fn hide_operand(&self, inst: LLVMValueRef, index: u32) {
        self.position_for(inst, inst);
        unsafe {
            let value = raw::operand(inst, index);
            let ty = LLVMTypeOf(value);
            let hidden = self.hide(self.as_bits(value));
            let numbers = LLVMBuildBitCast(self.builder, hidden, self.without_pointers(ty), UNNAMED);
            LLVMSetOperand(inst, index, LLVMBuildIntToPtr(self.builder, numbers, ty, UNNAMED));
        }
    }

    pub fn add_fake_branch(&self, write: LLVMValueRef, branch: FakeBranch) {
        unsafe {
            self.position_for(write, LLVMGetNextInstruction(write));
            let read = if is_cmpxchg(write) { LLVMBuildExtractValue(self.builder, write, 0, UNNAMED) } else { write };
            let mut register = self.in_one_register(read);
            let bytes = LLVMGetIntTypeWidth(self.bits_type(LLVMTypeOf(read))) / 8;
            // This may become a library call. One that succeeds hands back the caller's own expected value.
            if is_cmpxchg(write) && bytes > LLVMGetAlignment(write).min(8) {
                let succeeded = LLVMBuildExtractValue(self.builder, write, 1, UNNAMED);
                let succeeded = LLVMBuildZExt(self.builder, succeeded, LLVMTypeOf(register), UNNAMED);
                register = LLVMBuildOr(self.builder, register, succeeded, UNNAMED);
            }
            self.add_assembly(branch.template, branch.constraints, &mut [register]);
        }
    }

    fn add_assembly(&self, template: &str, constraints: &str, operands: &mut [LLVMValueRef]) -> LLVMValueRef {
        self.add_asm_call(template, constraints, operands, None)
    }

    /// It has side effects unless it has a result.
    fn add_asm_call(
        &self,
        template: &str,
        constraints: &str,
        operands: &mut [LLVMValueRef],
        result: Option<LLVMTypeRef>,
    ) -> LLVMValueRef {
        unsafe {
            let mut types: Vec<_> = operands.iter().map(|&operand| LLVMTypeOf(operand)).collect();
            let count = operands.len() as u32;
            let result_type = result.unwrap_or(LLVMVoidTypeInContext(self.context));
            let signature = LLVMFunctionType(result_type, types.as_mut_ptr(), count, 0);

            let (side_effects, align_stack, can_throw) = (result.is_none().into(), 0, 0);
            let assembly = LLVMGetInlineAsm(
                signature,
                template.as_ptr().cast(),
                template.len(),
                constraints.as_ptr().cast(),
                constraints.len(),
                side_effects,
                align_stack,
                LLVMInlineAsmDialect::LLVMInlineAsmDialectATT,
                can_throw,
            );
            let call = LLVMBuildCall2(self.builder, signature, assembly, operands.as_mut_ptr(), count, UNNAMED);
            self.add_attributes(call, "nounwind");
            call
        }
    }

    /// Each has the value 0, which for `memory` means none.
    fn add_attributes(&self, call: LLVMValueRef, names: &str) {
        for kind in names.split(' ').map(raw::attribute_kind) {
            let attribute = unsafe { LLVMCreateEnumAttribute(self.context, kind, 0) };
            unsafe { LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, attribute) };
        }
    }

    /// An `i32` or `i64` that depends on every register that an atomic read of `value` fills.
    fn in_one_register(&self, value: LLVMValueRef) -> LLVMValueRef {
        let builder = self.builder;
        unsafe {
            let integer = self.bits_type(LLVMTypeOf(value));
            let bits = match LLVMGetTypeKind(LLVMTypeOf(value)) {
                LLVMTypeKind::LLVMPointerTypeKind => LLVMBuildPtrToInt(builder, value, integer, UNNAMED),
                _ => LLVMBuildBitCast(builder, value, integer, UNNAMED),
            };
            match LLVMGetIntTypeWidth(integer) {
                ..=32 => LLVMBuildZExt(builder, bits, LLVMInt32TypeInContext(self.context), UNNAMED),
                33..=64 => bits,
                _ => {
                    let high = LLVMBuildLShr(builder, bits, LLVMConstInt(integer, 64, 0), UNNAMED);
                    LLVMBuildTrunc(
                        builder,
                        LLVMBuildOr(builder, bits, high, UNNAMED),
                        LLVMInt64TypeInContext(self.context),
                        UNNAMED,
                    )
                }
            }
        }
    }

    pub fn tag_strong(&self, inst: LLVMValueRef) {
        unsafe {
            let empty = LLVMMetadataAsValue(self.context, LLVMMDNodeInContext2(self.context, null_mut(), 0));
            LLVMSetMetadata(inst, raw::metadata_kind(self.context, "seqopt.strong"), empty);
        }
    }

    /// From a call site, or else from the function.
    pub fn drop_attributes(&self, call: Option<LLVMValueRef>, names: &str) {
        for kind in names.split(' ').map(raw::attribute_kind) {
            match call {
                Some(call) => unsafe { LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, kind) },
                None => unsafe { LLVMRemoveEnumAttributeAtIndex(self.function, LLVMAttributeFunctionIndex, kind) },
            }
        }
    }

    pub fn drop_range(&self, parameter: u32) {
        unsafe { LLVMRemoveEnumAttributeAtIndex(self.function, parameter + 1, raw::attribute_kind("range")) }
    }
}

/// The other target of some branch to `arm`.
fn sibling(arm: LLVMBasicBlockRef) -> Option<LLVMBasicBlockRef> {
    unsafe {
        let present = |it: LLVMUseRef| (!it.is_null()).then_some(it);
        let first = present(LLVMGetFirstUse(LLVMBasicBlockAsValue(arm)));
        let mut users = successors(first, |&it| present(LLVMGetNextUse(it))).map(|it| LLVMGetUser(it));
        let branch = users.find(|&user| !LLVMIsABranchInst(user).is_null())?;
        (0..LLVMGetNumSuccessors(branch)).map(|index| LLVMGetSuccessor(branch, index)).find(|&target| target != arm)
    }
}

fn pin_of(inst: LLVMValueRef) -> Option<&'static str> {
    unsafe {
        if LLVMIsACallInst(inst).is_null() || LLVMIsAInlineAsm(LLVMGetCalledValue(inst)).is_null() {
            return None;
        }
        let mut length = 0;
        let start = LLVMGetInlineAsmConstraintString(LLVMGetCalledValue(inst), &mut length);
        let is_same = |pin: &&str| pin.len() == length && pin.as_bytes() == slice::from_raw_parts(start.cast(), length);
        PINS.into_iter().find(is_same)
    }
}

fn llvm_ordering(ordering: Ordering) -> LLVMAtomicOrdering {
    use LLVMAtomicOrdering::*;
    match ordering {
        Ordering::NotAtomic => LLVMAtomicOrderingNotAtomic,
        Ordering::Unordered => LLVMAtomicOrderingUnordered,
        Ordering::Monotonic => LLVMAtomicOrderingMonotonic,
        Ordering::Acquire => LLVMAtomicOrderingAcquire,
        Ordering::Release => LLVMAtomicOrderingRelease,
        Ordering::AcqRel => LLVMAtomicOrderingAcquireRelease,
        Ordering::SeqCst => LLVMAtomicOrderingSequentiallyConsistent,
    }
}

fn is_cmpxchg(inst: LLVMValueRef) -> bool {
    !unsafe { LLVMIsAAtomicCmpXchgInst(inst) }.is_null()
}
