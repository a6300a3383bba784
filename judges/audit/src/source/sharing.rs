//! Which memory other threads can reach. All of it, except:
//!
//! - constant globals, and what `!invariant.load` reads;
//! - a stack variable, a `byval` copy or a fresh allocation whose address is only used for accesses and comparisons, or
//!   lent to calls that do not keep it.
#![allow(unsafe_code)] // Each block calls LLVM's C API on handles of a live module.

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::{LLVMABISizeOfType, LLVMOffsetOfElement, LLVMTargetDataRef};
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex, LLVMOpcode, LLVMTypeKind};
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_llvm::raw;

use super::Address;

/// In the value of `memory`, two bits a location, argument memory first: whether it is read, and whether written.
const READS: u64 = 0x5555_5555;
const WRITES: u64 = READS << 1;
const ARGUMENT_MEMORY: u64 = 0b11;

/// In the value of `captures`: the right to access the memory is kept, or returned.
const KEPT: u64 = 0xc0;
const RETURNED: u64 = 0x0c;

/// Bounds a walk through offsets, because code that cannot be reached may define a pointer by itself.
const DEEPEST: usize = 16;

pub struct Sharing {
    changeable: FxHashMap<LLVMValueRef, bool>,
    escaping: FxHashMap<LLVMValueRef, bool>,
    attributes: Attributes,
}

/// LLVM's numbers for them.
struct Attributes {
    byval: u32,
    captures: u32,
    memory: u32,
    noalias: u32,
    readnone: u32,
    readonly: u32,
    writeonly: u32,
}

fn opcode(value: LLVMValueRef) -> Option<LLVMOpcode> {
    unsafe {
        let of_constant = || raw::non_null(LLVMIsAConstantExpr(value)).map(|it| LLVMGetConstOpcode(it));
        raw::non_null(LLVMIsAInstruction(value)).map(|it| LLVMGetInstructionOpcode(it)).or_else(of_constant)
    }
}

pub fn is_call(value: LLVMValueRef) -> bool {
    matches!(opcode(value), Some(LLVMOpcode::LLVMCall | LLVMOpcode::LLVMInvoke | LLVMOpcode::LLVMCallBr))
}

/// The values that an attribute has on a call and on its callee.
fn attribute(call: LLVMValueRef, index: u32, kind: u32) -> impl Iterator<Item = u64> {
    unsafe {
        let callee = raw::non_null(LLVMIsAFunction(LLVMGetCalledValue(call)));
        let declared = callee.and_then(|callee| raw::non_null(LLVMGetEnumAttributeAtIndex(callee, index, kind)));
        let found = raw::non_null(LLVMGetCallSiteEnumAttribute(call, index, kind)).into_iter().chain(declared);
        found.map(|it| if LLVMIsTypeAttribute(it) == 0 { LLVMGetEnumAttributeValue(it) } else { 0 })
    }
}

fn has(call: LLVMValueRef, index: u32, kind: u32) -> bool {
    attribute(call, index, kind).next().is_some()
}

fn argument_has(argument: LLVMValueRef, kind: u32) -> bool {
    let function = unsafe { LLVMGetParamParent(argument) };
    let index = (1..).zip(raw::parameters(function)).find(|&(_, it)| it == argument);
    index.is_some_and(|(index, _)| !unsafe { LLVMGetEnumAttributeAtIndex(function, index, kind) }.is_null())
}

fn arguments(call: LLVMValueRef) -> impl Iterator<Item = (u32, LLVMValueRef)> {
    (1..).zip(raw::operands(call).take(unsafe { LLVMGetNumArgOperands(call) } as usize))
}

impl Sharing {
    pub fn new() -> Self {
        let names = ["byval", "captures", "memory", "noalias", "readnone", "readonly", "writeonly"];
        let [byval, captures, memory, noalias, readnone, readonly, writeonly] = names.map(raw::attribute_kind);
        let attributes = Attributes { byval, captures, memory, noalias, readnone, readonly, writeonly };
        Self { changeable: FxHashMap::default(), escaping: FxHashMap::default(), attributes }
    }

    pub fn is_invariant(&self, access: LLVMValueRef) -> bool {
        /// One of the kinds whose number LLVM fixes.
        const INVARIANT_LOAD: u32 = 6;
        !unsafe { LLVMGetMetadata(access, INVARIANT_LOAD) }.is_null()
    }

    /// Whether another thread could write what `pointer` points to.
    pub fn can_change(&mut self, pointer: LLVMValueRef) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![pointer]);
        let mut answer = false;
        while let Some(value) = pending.pop().filter(|_| !answer) {
            match (self.changeable.get(&value), opcode(value)) {
                (Some(&known), _) => answer = known,
                (_, Some(LLVMOpcode::LLVMGetElementPtr | LLVMOpcode::LLVMBitCast)) if seen.insert(value) => {
                    pending.push(raw::operand(value, 0));
                }
                (_, Some(LLVMOpcode::LLVMSelect)) if seen.insert(value) => pending.extend(raw::operands(value).skip(1)),
                (_, Some(LLVMOpcode::LLVMPHI)) if seen.insert(value) => pending.extend(raw::operands(value)),
                _ => answer = !seen.contains(&value) && self.object_can_change(value),
            }
        }
        self.changeable.insert(pointer, answer);
        answer
    }

    /// Whether `pointer` is into a `noalias` argument that does not escape, which no one else may write during the call.
    pub fn is_restricted(&mut self, pointer: LLVMValueRef) -> bool {
        let inner =
            |&it: &LLVMValueRef| (opcode(it) == Some(LLVMOpcode::LLVMGetElementPtr)).then(|| raw::operand(it, 0));
        let object = std::iter::successors(Some(pointer), inner).take(DEEPEST).last().unwrap_or(pointer);
        let attributes = &self.attributes;
        !unsafe { LLVMIsAArgument(object) }.is_null()
            && argument_has(object, attributes.noalias)
            && !*self.escaping.entry(object).or_insert_with(|| attributes.escapes(object))
    }

    fn object_can_change(&mut self, object: LLVMValueRef) -> bool {
        let is_own = unsafe {
            if !LLVMIsAGlobalVariable(object).is_null() {
                return LLVMIsGlobalConstant(object) == 0;
            } else if LLVMIsNull(object) != 0 || LLVMIsUndef(object) != 0 {
                return LLVMGetPointerAddressSpace(LLVMTypeOf(object)) != 0;
            } else if !LLVMIsAArgument(object).is_null() {
                argument_has(object, self.attributes.byval)
            } else {
                !LLVMIsAAllocaInst(object).is_null()
                    || is_call(object) && has(object, LLVMAttributeReturnIndex, self.attributes.noalias)
            }
        };
        let attributes = &self.attributes;
        !is_own || *self.escaping.entry(object).or_insert_with(|| attributes.escapes(object))
    }

    /// Whether a call may read shared memory, and whether it may write it.
    pub fn effects(&mut self, call: LLVMValueRef) -> (bool, bool) {
        let Attributes { byval, memory, readnone, readonly, writeonly, .. } = self.attributes;
        let stated = attribute(call, LLVMAttributeFunctionIndex, memory).fold(u64::MAX, |all, one| all & one);
        let mut effects = stated & !ARGUMENT_MEMORY;
        for (index, argument) in arguments(call) {
            if effects & READS != 0 && effects & WRITES != 0 {
                break;
            }
            let is_shared = match unsafe { LLVMGetTypeKind(LLVMTypeOf(argument)) } {
                LLVMTypeKind::LLVMPointerTypeKind => self.can_change(argument),
                LLVMTypeKind::LLVMVectorTypeKind | LLVMTypeKind::LLVMScalableVectorTypeKind => unsafe {
                    LLVMGetTypeKind(LLVMGetElementType(LLVMTypeOf(argument))) == LLVMTypeKind::LLVMPointerTypeKind
                },
                _ => false,
            };
            effects |= match () {
                () if !is_shared => 0,
                () if has(call, index, byval) => READS,
                () if has(call, index, readnone) => 0,
                () if has(call, index, readonly) => stated & ARGUMENT_MEMORY & READS,
                () if has(call, index, writeonly) => stated & ARGUMENT_MEMORY & WRITES,
                () => stated & ARGUMENT_MEMORY,
            };
        }
        (effects & READS != 0, effects & WRITES != 0)
    }
}

impl Attributes {
    fn escapes(&self, object: LLVMValueRef) -> bool {
        use LLVMOpcode::*;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![object]);
        while let Some(pointer) = pending.pop() {
            for user in raw::users(pointer) {
                let captured = match opcode(user) {
                    Some(LLVMLoad | LLVMICmp) => 0,
                    Some(LLVMStore) if raw::operand(user, 0) != pointer => 0,
                    Some(LLVMAtomicRMW | LLVMAtomicCmpXchg) if raw::operands(user).skip(1).all(|it| it != pointer) => 0,
                    Some(LLVMGetElementPtr | LLVMBitCast | LLVMSelect | LLVMPHI) => RETURNED,
                    Some(LLVMCall | LLVMInvoke) => self.captured_by(user, pointer),
                    _ => KEPT,
                };
                if captured & KEPT != 0 {
                    return true;
                }
                pending.extend((captured & RETURNED != 0 && seen.insert(user)).then_some(user));
            }
        }
        false
    }

    fn captured_by(&self, call: LLVMValueRef, pointer: LLVMValueRef) -> u64 {
        let count = unsafe { LLVMGetNumArgOperands(call) } as usize;
        let elsewhere = if raw::operands(call).skip(count).any(|operand| operand == pointer) { KEPT } else { 0 };
        let passed = arguments(call).filter(|&(index, argument)| argument == pointer && !has(call, index, self.byval));
        let captures = |index| attribute(call, index, self.captures).fold(u64::MAX, |all, one| all & one);
        passed.fold(elsewhere, |all, (index, _)| all | captures(index))
    }
}

pub fn address(mut pointer: LLVMValueRef, layout: LLVMTargetDataRef) -> Address {
    let mut offset = 0i64;
    for _ in 0..DEEPEST {
        let is_offset = opcode(pointer) == Some(LLVMOpcode::LLVMGetElementPtr);
        let Some(step) = is_offset.then(|| constant_offset(pointer, layout)).flatten() else { break };
        (pointer, offset) = (raw::operand(pointer, 0), offset.wrapping_add(step));
    }
    Address { base: pointer, offset }
}

fn constant_offset(pointer: LLVMValueRef, layout: LLVMTargetDataRef) -> Option<i64> {
    let mut ty = unsafe { LLVMGetGEPSourceElementType(pointer) };
    let mut offset = 0i64;
    for (position, index) in raw::operands(pointer).skip(1).enumerate() {
        unsafe {
            raw::integer(index).filter(|_| LLVMGetIntTypeWidth(LLVMTypeOf(index)) <= 64 && has_fixed_size(ty))?;
            let index = LLVMConstIntGetSExtValue(index);
            let step = if position > 0 && LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMStructTypeKind {
                let field = LLVMOffsetOfElement(layout, ty, index as u32);
                ty = LLVMStructGetTypeAtIndex(ty, index as u32);
                field as i64
            } else {
                ty = if position > 0 { LLVMGetElementType(ty) } else { ty };
                index.wrapping_mul(LLVMABISizeOfType(layout, ty) as i64)
            };
            offset = offset.wrapping_add(step);
        }
    }
    Some(offset)
}

fn has_fixed_size(ty: LLVMTypeRef) -> bool {
    match unsafe { LLVMGetTypeKind(ty) } {
        LLVMTypeKind::LLVMScalableVectorTypeKind | LLVMTypeKind::LLVMTargetExtTypeKind => false,
        LLVMTypeKind::LLVMArrayTypeKind => has_fixed_size(unsafe { LLVMGetElementType(ty) }),
        _ => true,
    }
}
