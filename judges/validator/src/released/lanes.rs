//! Types and constants as lists of scalars, from which a program fills in the details of a `seq::Subject`.
#![allow(unsafe_code)]

use llvm_sys::LLVMTypeKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use seqopt_ir::{ConstId, TypeId};
use seqopt_llvm::{Format, Handles, layout, raw};

use super::subject::Literal;
use crate::layout::{Lane, Layout};

/// A type with more scalars than this, or nested deeper, has no layout.
const MAX_LANES: usize = 128;
const MAX_DEPTH: u32 = 8;

/// What LLVM knows beside the passes' IR.
pub trait Lanes {
    /// The module as LLVM prints it.
    fn text(&self) -> String;
    /// The width of a pointer, or 0 if it is more than an address.
    fn pointer_bits(&self) -> u32;
    /// For each variable that states no alignment, the one that LLVM gives it if this definition is the one linked.
    fn preferred_alignments(&self) -> Vec<Option<u64>>;
    fn lanes_of_type(&self, ty: TypeId) -> Option<Layout>;
    /// None for a constant whose type has no layout, and for an expression of a vector type.
    fn lanes_of_constant(&self, constant: ConstId) -> Option<Vec<Literal>>;
}

impl Lanes for Handles<'_> {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.loaded().to_bytes(Format::Text)).into_owned()
    }

    fn pointer_bits(&self) -> u32 {
        let bits = 8 * unsafe { LLVMPointerSize(LLVMGetModuleDataLayout(self.loaded().raw())) };
        if bits == layout::index_bits(&self.loaded().data_layout(), 0) { bits } else { 0 }
    }

    fn preferred_alignments(&self) -> Vec<Option<u64>> {
        let (data, first) =
            unsafe { (LLVMGetModuleDataLayout(self.loaded().raw()), LLVMGetFirstGlobal(self.loaded().raw())) };
        let preferred = |global| unsafe {
            let open = LLVMGetAlignment(global) == 0 && LLVMIsDeclaration(global) == 0;
            open.then(|| LLVMPreferredAlignmentOfGlobal(data, global).into())
        };
        let next = |&global: &LLVMValueRef| raw::non_null(unsafe { LLVMGetNextGlobal(global) });
        std::iter::successors(raw::non_null(first), next).map(preferred).collect()
    }

    fn lanes_of_type(&self, ty: TypeId) -> Option<Layout> {
        type_layout(unsafe { LLVMGetModuleDataLayout(self.loaded().raw()) }, self.ty(ty), 0)
    }

    fn lanes_of_constant(&self, constant: ConstId) -> Option<Vec<Literal>> {
        let constant = raw::non_null(unsafe { LLVMIsAConstant(self.constant(constant)) })?;
        unsafe { type_layout(LLVMGetModuleDataLayout(self.loaded().raw()), LLVMTypeOf(constant), 0) }?;
        literals(constant)
    }
}

fn element_count(ty: LLVMTypeRef) -> Option<u64> {
    unsafe {
        match LLVMGetTypeKind(ty) {
            LLVMStructTypeKind => Some(LLVMCountStructElementTypes(ty).into()),
            LLVMArrayTypeKind => Some(LLVMGetArrayLength2(ty)),
            LLVMVectorTypeKind => Some(LLVMGetVectorSize(ty).into()),
            _ => None,
        }
    }
}

fn is_float(ty: LLVMTypeRef) -> bool {
    matches!(
        unsafe { LLVMGetTypeKind(ty) },
        LLVMHalfTypeKind
            | LLVMBFloatTypeKind
            | LLVMFloatTypeKind
            | LLVMDoubleTypeKind
            | LLVMX86_FP80TypeKind
            | LLVMFP128TypeKind
    )
}

fn type_layout(data: LLVMTargetDataRef, ty: LLVMTypeRef, depth: u32) -> Option<Layout> {
    let kind = unsafe { LLVMGetTypeKind(ty) };
    let pointer = kind == LLVMPointerTypeKind && unsafe { LLVMGetPointerAddressSpace(ty) } == 0;
    let mut layout = Layout::default();
    if pointer || kind == LLVMIntegerTypeKind || is_float(ty) {
        let bits = unsafe { LLVMSizeOfTypeInBits(data, ty) } as u32;
        layout.lanes.push(Lane { offset: 0, bits, pointer });
        return (bits <= 128).then_some(layout);
    }
    if kind == LLVMVoidTypeKind {
        return Some(layout);
    }
    let count = element_count(ty).filter(|&count| count <= MAX_LANES as u64 && depth < MAX_DEPTH)? as u32;
    let element = |index| unsafe {
        if kind == LLVMStructTypeKind { LLVMStructGetTypeAtIndex(ty, index) } else { LLVMGetElementType(ty) }
    };
    // Offsets are asked for only once every element is known to have a fixed size.
    let inner: Vec<_> = (0..count).map(|index| type_layout(data, element(index), depth + 1)).collect::<Option<_>>()?;
    for (index, inner) in (0..count).zip(inner) {
        let offset = match kind {
            LLVMStructTypeKind => unsafe { LLVMOffsetOfElement(data, ty, index) },
            LLVMArrayTypeKind => u64::from(index) * unsafe { LLVMABISizeOfType(data, element(index)) },
            _ => u64::from(index * inner.lanes[0].bits / 8),
        };
        layout.packed_bits |= inner.packed_bits || (kind == LLVMVectorTypeKind && inner.lanes[0].bits % 8 != 0);
        layout.fields.push(layout.lanes.len()..layout.lanes.len() + inner.lanes.len());
        layout.lanes.extend(inner.lanes.iter().map(|lane| Lane { offset: offset + lane.offset, ..*lane }));
    }
    (layout.lanes.len() <= MAX_LANES).then_some(layout)
}

/// The constant's type must have a layout, which bounds the recursion.
fn literals(constant: LLVMValueRef) -> Option<Vec<Literal>> {
    let ty = unsafe { LLVMTypeOf(constant) };
    if let Some(count) = element_count(ty) {
        let element = |index| literals(raw::non_null(unsafe { LLVMGetAggregateElement(constant, index) })?);
        return Some((0..count as u32).map(element).collect::<Option<Vec<_>>>()?.concat());
    }
    let bits = || unsafe {
        if !is_float(ty) {
            return raw::integer(constant);
        }
        let width = match LLVMGetTypeKind(ty) {
            LLVMHalfTypeKind | LLVMBFloatTypeKind => 16,
            LLVMFloatTypeKind => 32,
            LLVMDoubleTypeKind => 64,
            LLVMX86_FP80TypeKind => 80,
            _ => 128,
        };
        raw::integer(LLVMConstBitCast(constant, LLVMIntTypeInContext(LLVMGetTypeContext(ty), width)))
    };
    let literal = if unsafe { LLVMIsPoison(constant) } != 0 {
        Literal::Poison
    } else if unsafe { LLVMIsUndef(constant) } != 0 {
        Literal::Undef
    } else if unsafe { LLVMIsNull(constant) } != 0 {
        Literal::Bits(0)
    } else if let Some(bits) = bits() {
        Literal::Bits(bits)
    } else if !unsafe { LLVMIsAGlobalValue(constant) }.is_null() {
        Literal::Expression(format!("@{}", Some(raw::name(constant)).filter(|name| !name.is_empty())?))
    } else {
        // A named type or a block may mean something else in the other module.
        Literal::Expression(
            Some(raw::take_message(unsafe { LLVMPrintValueToString(constant) })).filter(|text| !text.contains('%'))?,
        )
    };
    Some(vec![literal])
}
