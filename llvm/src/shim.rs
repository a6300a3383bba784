//! What LLVM's C API lacks. `shim.cpp` has the other half.

use llvm_sys::prelude::*;

use crate::raw;

/// The value that a variable has throughout a block, or from its assignment there on.
#[repr(C)]
pub struct Assignment(pub LLVMBasicBlockRef, pub LLVMValueRef);

unsafe extern "C" {
    fn seqopt_has_implicit_section(variable: LLVMValueRef) -> bool;
    fn seqopt_is_preemptible(function: LLVMValueRef) -> bool;
    fn seqopt_clear_flags(phi: LLVMValueRef);
    fn seqopt_fold_load(module: LLVMModuleRef, pointer: LLVMValueRef, ty: LLVMTypeRef) -> LLVMValueRef;
    fn seqopt_empty_phi(phi: LLVMValueRef);
    fn seqopt_copy_blocks(
        header: LLVMBasicBlockRef,
        blocks: *mut LLVMBasicBlockRef,
        block_count: usize,
        values: *mut LLVMValueRef,
        value_count: usize,
    );
    fn seqopt_split_fall_through(goto: LLVMValueRef) -> LLVMBasicBlockRef;
    fn seqopt_split_landing_pad(pad: LLVMBasicBlockRef);
    fn seqopt_make_exchange_loop(rmw: LLVMValueRef) -> LLVMValueRef;
    fn seqopt_reroute(old: LLVMValueRef, assignments: *const Assignment, count: usize);
}

pub fn has_implicit_section(variable: LLVMValueRef) -> bool {
    unsafe { seqopt_has_implicit_section(variable) }
}

pub fn is_preemptible(function: LLVMValueRef) -> bool {
    unsafe { seqopt_is_preemptible(function) }
}

pub fn clear_flags(phi: LLVMValueRef) {
    unsafe { seqopt_clear_flags(phi) }
}

/// `pointer` must be a constant.
pub fn fold_load(module: LLVMModuleRef, pointer: LLVMValueRef, ty: LLVMTypeRef) -> Option<LLVMValueRef> {
    raw::non_null(unsafe { seqopt_fold_load(module, pointer, ty) })
}

pub fn empty_phi(phi: LLVMValueRef) {
    unsafe { seqopt_empty_phi(phi) }
}

/// Replaces each block and value by its copy.
pub fn copy_blocks(header: LLVMBasicBlockRef, blocks: &mut [LLVMBasicBlockRef], values: &mut [LLVMValueRef]) {
    unsafe { seqopt_copy_blocks(header, blocks.as_mut_ptr(), blocks.len(), values.as_mut_ptr(), values.len()) }
}

/// Gives the new block.
pub fn split_fall_through(goto: LLVMValueRef) -> LLVMBasicBlockRef {
    unsafe { seqopt_split_fall_through(goto) }
}

pub fn split_landing_pad(pad: LLVMBasicBlockRef) {
    unsafe { seqopt_split_landing_pad(pad) }
}

/// Gives the `cmpxchg`, which is relaxed.
pub fn make_exchange_loop(rmw: LLVMValueRef) -> LLVMValueRef {
    unsafe { seqopt_make_exchange_loop(rmw) }
}

pub fn reroute(old: LLVMValueRef, assignments: &[Assignment]) {
    unsafe { seqopt_reroute(old, assignments.as_ptr(), assignments.len()) }
}
