//! What LLVM's C API lacks. `shim.cpp` has the other half.

use std::ffi::c_char;

use llvm_sys::prelude::*;

use crate::Flags;

#[repr(C)]
struct Sink {
    vector: *mut Vec<u8>,
    append: unsafe extern "C" fn(*mut Vec<u8>, *const c_char, usize),
}

#[allow(improper_ctypes, reason = "the shim only hands the vector back")]
unsafe extern "C" {
    fn seqopt_judges_flags(value: LLVMValueRef) -> u32;
    fn seqopt_judges_bits(constant: LLVMValueRef, sink: Sink);
    fn seqopt_judges_in_range(gep: LLVMValueRef, sink: Sink);
    fn seqopt_judges_align(value: LLVMValueRef) -> u64;
    fn seqopt_judges_scope_name(inst: LLVMValueRef, sink: Sink);
    fn seqopt_judges_attribute_name(attribute: LLVMAttributeRef, sink: Sink);
    fn seqopt_judges_attribute_text(attribute: LLVMAttributeRef, sink: Sink);
    fn seqopt_judges_attribute_ranges(attribute: LLVMAttributeRef, sink: Sink) -> u32;
    fn seqopt_judges_variable_attributes(variable: LLVMValueRef, sink: Sink);
    fn seqopt_judges_index_bits(module: LLVMModuleRef, address_space: u32) -> u32;
    fn seqopt_judges_is_dso_local(symbol: LLVMValueRef) -> bool;
    fn seqopt_judges_described_slot(record: LLVMDbgRecordRef) -> LLVMValueRef;
    fn seqopt_judges_thread_local_mode(symbol: LLVMValueRef) -> usize;
    fn seqopt_judges_comdat_name(symbol: LLVMValueRef, sink: Sink);
    fn seqopt_judges_section(symbol: LLVMValueRef, sink: Sink);
    fn seqopt_judges_oddity(value: LLVMValueRef, sink: Sink);
    fn seqopt_judges_metadata_kind(context: LLVMContextRef, kind: u32, sink: Sink);
    fn seqopt_judges_metadata_shape(metadata: LLVMMetadataRef) -> u8;
}

fn bytes(fill: impl FnOnce(Sink)) -> Vec<u8> {
    unsafe extern "C" fn append(vector: *mut Vec<u8>, start: *const c_char, length: usize) {
        if length > 0 {
            unsafe { (*vector).extend(std::slice::from_raw_parts(start.cast::<u8>(), length)) }
        }
    }
    let mut vector = Vec::new();
    fill(Sink { vector: &raw mut vector, append });
    vector
}

fn text(fill: impl FnOnce(Sink)) -> String {
    String::from_utf8_lossy(&bytes(fill)).into_owned()
}

fn words(fill: impl FnOnce(Sink)) -> Vec<u64> {
    bytes(fill).as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect()
}

/// The number of at most two words, the least significant first.
pub fn joined(words: &[u64]) -> u128 {
    words.iter().rev().fold(0, |high, &low| high << 64 | u128::from(low))
}

/// Of an instruction or a constant expression. None if it has one that `Flag` does not list.
pub fn flags(value: LLVMValueRef) -> Option<Flags> {
    Flags::try_from_u32(unsafe { seqopt_judges_flags(value) })
}

/// Of a constant integer or float, the least significant word first.
pub fn bits(constant: LLVMValueRef) -> Vec<u64> {
    words(|sink| unsafe { seqopt_judges_bits(constant, sink) })
}

pub fn in_range(gep: LLVMValueRef) -> Option<(i64, i64)> {
    let [low, high] = words(|sink| unsafe { seqopt_judges_in_range(gep, sink) })[..] else { return None };
    Some((low as i64, high as i64))
}

/// As stated on an access, a slot or a symbol. The C API cannot give the greatest, 2^32.
pub fn align(value: LLVMValueRef) -> Option<u64> {
    Some(unsafe { seqopt_judges_align(value) }).filter(|&align| align != 0)
}

/// Empty for the system's scope, and for an instruction that is not atomic.
pub fn scope_name(inst: LLVMValueRef) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_scope_name(inst, sink) })
}

/// The keyword, or the key of a string attribute.
pub fn attribute_name(attribute: LLVMAttributeRef) -> String {
    text(|sink| unsafe { seqopt_judges_attribute_name(attribute, sink) })
}

pub fn attribute_text(attribute: LLVMAttributeRef) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_attribute_text(attribute, sink) })
}

/// The width and the bounds of a `range` or an `initializes`. Only the low 128 bits of a bound are given.
pub fn attribute_ranges(attribute: LLVMAttributeRef) -> (u32, Vec<(u128, u128)>) {
    let mut width = 0;
    let words = words(|sink| width = unsafe { seqopt_judges_attribute_ranges(attribute, sink) });
    (width, words.chunks_exact(4).map(|range| (joined(&range[..2]), joined(&range[2..]))).collect())
}

pub fn variable_attributes(variable: LLVMValueRef) -> Vec<LLVMAttributeRef> {
    let handles = words(|sink| unsafe { seqopt_judges_variable_attributes(variable, sink) });
    handles.into_iter().map(|handle| std::ptr::with_exposed_provenance_mut(handle as usize)).collect()
}

pub fn index_bits(module: LLVMModuleRef, address_space: u32) -> u32 {
    unsafe { seqopt_judges_index_bits(module, address_space) }
}

pub fn is_dso_local(symbol: LLVMValueRef) -> bool {
    unsafe { seqopt_judges_is_dso_local(symbol) }
}

/// 0 if it is not thread-local, and else 1 more than its place in `ThreadLocal`.
pub fn thread_local_mode(symbol: LLVMValueRef) -> usize {
    unsafe { seqopt_judges_thread_local_mode(symbol) }
}

/// The memory that a debug record gives as the home of a whole variable.
pub fn described_slot(record: LLVMDbgRecordRef) -> Option<LLVMValueRef> {
    seqopt_llvm::raw::non_null(unsafe { seqopt_judges_described_slot(record) })
}

/// The symbol must have a comdat.
pub fn comdat_name(symbol: LLVMValueRef) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_comdat_name(symbol, sink) })
}

/// Of a function or a variable. Empty if it names none.
pub fn section(symbol: LLVMValueRef) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_section(symbol, sink) })
}

/// The words on a slot or a symbol that the IR has no place for. Empty if there is none.
pub fn oddity(value: LLVMValueRef) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_oddity(value, sink) })
}

pub fn metadata_kind(context: LLVMContextRef, kind: u32) -> Vec<u8> {
    bytes(|sink| unsafe { seqopt_judges_metadata_kind(context, kind, sink) })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Tuple,
    DistinctTuple,
    Text,
    Constant,
    DebugInfo,
    /// A local value, or a list of such.
    Local,
}

pub fn metadata_shape(metadata: LLVMMetadataRef) -> Shape {
    use Shape::*;
    [Tuple, DistinctTuple, Text, Constant, DebugInfo, Local]
        [usize::from(unsafe { seqopt_judges_metadata_shape(metadata) })]
}
