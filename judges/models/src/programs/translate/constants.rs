//! The layout of types, and the values of constants.

use llvm_sys::LLVMOpcode::*;
use llvm_sys::LLVMTypeKind::*;
use llvm_sys::LLVMValueKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::raw;

use super::instructions::binary_of;
use crate::programs::word::{Cast, Word};

/// The most leaves that a value in registers may have.
const MAX_LEAVES: usize = 1 << 12;

/// What cannot be translated, as a phrase for "... is not supported".
pub type Refusal = String;

/// One scalar of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leaf {
    pub offset: u64,
    pub width: u32,
}

pub struct Constants {
    pub layout: LLVMTargetDataRef,
    /// Those of the functions and variables.
    pub addresses: FxHashMap<LLVMValueRef, u64>,
}

/// An index of a `getelementptr`.
pub enum Stride {
    Field(u64),
    Scaled(LLVMValueRef, u64),
}

pub fn refusal(ty: LLVMTypeRef) -> Refusal {
    format!("a value of the type {}", raw::take_message(unsafe { LLVMPrintTypeToString(ty) }))
}

impl Constants {
    pub fn size(&self, ty: LLVMTypeRef) -> u64 {
        unsafe { if LLVMTypeIsSized(ty) == 0 { 0 } else { LLVMABISizeOfType(self.layout, ty) } }
    }

    pub fn scalar_width(&self, ty: LLVMTypeRef) -> Option<u32> {
        match unsafe { LLVMGetTypeKind(ty) } {
            LLVMIntegerTypeKind | LLVMPointerTypeKind | LLVMFloatTypeKind | LLVMDoubleTypeKind => {
                Some(unsafe { LLVMSizeOfTypeInBits(self.layout, ty) } as u32).filter(|&width| width <= 128)
            }
            _ => None,
        }
    }

    /// How many members an aggregate or a vector has.
    fn member_count(&self, ty: LLVMTypeRef) -> Option<u64> {
        unsafe {
            match LLVMGetTypeKind(ty) {
                LLVMStructTypeKind => Some(LLVMCountStructElementTypes(ty).into()),
                LLVMArrayTypeKind => Some(LLVMGetArrayLength2(ty)),
                LLVMVectorTypeKind => Some(LLVMGetVectorSize(ty).into()),
                _ => None,
            }
        }
    }

    /// The offset and type of a member.
    pub fn member(&self, ty: LLVMTypeRef, index: u64) -> (u64, LLVMTypeRef) {
        unsafe {
            if LLVMGetTypeKind(ty) == LLVMStructTypeKind {
                return (
                    LLVMOffsetOfElement(self.layout, ty, index as u32),
                    LLVMStructGetTypeAtIndex(ty, index as u32),
                );
            }
            (index * self.size(LLVMGetElementType(ty)), LLVMGetElementType(ty))
        }
    }

    pub fn leaves(&self, ty: LLVMTypeRef) -> Result<Vec<Leaf>, Refusal> {
        if let Some(width) = self.scalar_width(ty) {
            return Ok(vec![Leaf { offset: 0, width }]);
        } else if unsafe { LLVMGetTypeKind(ty) } == LLVMVoidTypeKind {
            return Ok(Vec::new());
        }
        let mut leaves = Vec::new();
        for index in 0..self.member_count(ty).filter(|&count| count <= MAX_LEAVES as u64).ok_or_else(|| refusal(ty))? {
            let (start, member) = self.member(ty, index);
            leaves.extend(self.leaves(member)?.into_iter().map(|leaf| Leaf { offset: start + leaf.offset, ..leaf }));
            if leaves.len() > MAX_LEAVES {
                return Err(refusal(ty));
            }
        }
        Ok(leaves)
    }

    pub fn strides(&self, gep: LLVMValueRef) -> Result<Vec<Stride>, Refusal> {
        if self.scalar_width(unsafe { LLVMTypeOf(gep) }).is_none() {
            return Err("a getelementptr on vectors".into());
        }
        let mut ty = unsafe { LLVMGetGEPSourceElementType(gep) };
        let stride = |(position, index): (usize, LLVMValueRef)| {
            if position > 0 {
                let is_struct = unsafe { LLVMGetTypeKind(ty) } == LLVMStructTypeKind;
                let offset;
                (offset, ty) = self.member(ty, raw::integer(index).filter(|_| is_struct).unwrap_or(0) as u64);
                if is_struct {
                    return Stride::Field(offset);
                }
            }
            Stride::Scaled(index, self.size(ty))
        };
        Ok(raw::operands(gep).skip(1).enumerate().map(stride).collect())
    }

    /// Calls `visit` on each scalar of a constant, with its offset. It passes over aggregates that `skip` picks.
    fn walk(
        &self,
        (constant, start): (LLVMValueRef, u64),
        skip: &dyn Fn(LLVMValueRef) -> bool,
        visit: &mut dyn FnMut(Leaf, Word),
    ) -> Result<(), Refusal> {
        let ty = unsafe { LLVMTypeOf(constant) };
        if skip(constant) {
            return Ok(());
        } else if let Some(width) = self.scalar_width(ty) {
            visit(Leaf { offset: start, width }, self.scalar(constant)?);
            return Ok(());
        }
        for index in 0..self.member_count(ty).ok_or_else(|| refusal(ty))? {
            let member = raw::non_null(unsafe { LLVMGetAggregateElement(constant, index as u32) });
            self.walk(
                (member.ok_or("a constant expression on vectors")?, start + self.member(ty, index).0),
                skip,
                visit,
            )?;
        }
        Ok(())
    }

    pub fn words(&self, constant: LLVMValueRef) -> Result<Vec<Word>, Refusal> {
        let mut words = Vec::with_capacity(self.leaves(unsafe { LLVMTypeOf(constant) })?.len());
        self.walk((constant, 0), &|_| false, &mut |_, word| words.push(word))?;
        Ok(words)
    }

    /// As a loader would lay it out, with zeros for padding. Zeros at the end are left out.
    pub fn bytes(&self, constant: LLVMValueRef) -> Result<Vec<u8>, Refusal> {
        let mut bytes = Vec::new();
        let is_blank = |part| unsafe { LLVMIsNull(part) != 0 || LLVMIsUndef(part) != 0 };
        self.walk((constant, 0), &is_blank, &mut |leaf, word| {
            bytes.resize(leaf.offset as usize, 0);
            bytes.extend(&word.bits.to_le_bytes()[..leaf.width.div_ceil(8) as usize]);
        })?;
        Ok(bytes)
    }

    pub fn scalar(&self, constant: LLVMValueRef) -> Result<Word, Refusal> {
        let ty = unsafe { LLVMTypeOf(constant) };
        let width = self.scalar_width(ty).ok_or_else(|| refusal(ty))?;
        let refuse = || format!("the constant {}", raw::take_message(unsafe { LLVMPrintValueToString(constant) }));
        Ok(match unsafe { LLVMGetValueKind(constant) } {
            LLVMConstantIntValueKind => Word::new(raw::integer(constant).ok_or_else(refuse)?, width),
            LLVMConstantFPValueKind => Word::of_float(unsafe { LLVMConstRealGetDouble(constant, &mut 0) }, width),
            LLVMConstantPointerNullValueKind => Word::default(),
            LLVMUndefValueValueKind | LLVMPoisonValueKind => Word::undef(width),
            LLVMGlobalAliasValueKind => self.scalar(unsafe { LLVMAliasGetAliasee(constant) })?,
            LLVMConstantExprValueKind => {
                let operand = |index| self.scalar(raw::operand(constant, index));
                match unsafe { LLVMGetConstOpcode(constant) } {
                    LLVMPtrToInt | LLVMPtrToAddr | LLVMIntToPtr | LLVMTrunc | LLVMBitCast | LLVMAddrSpaceCast => {
                        operand(0)?.field(0, width)
                    }
                    LLVMGetElementPtr => Word::new(operand(0)?.bits.wrapping_add(self.offset(constant)?), width),
                    opcode => {
                        let operation = binary_of(opcode).ok_or_else(refuse)?;
                        operand(0)?.binary(operation, operand(1)?, width).ok_or_else(refuse)?
                    }
                }
            }
            _ => (*self.addresses.get(&constant).ok_or_else(refuse)?).into(),
        })
    }

    fn offset(&self, gep: LLVMValueRef) -> Result<u128, Refusal> {
        self.strides(gep)?.into_iter().try_fold(0u128, |sum, stride| {
            Ok(sum.wrapping_add(match stride {
                Stride::Field(offset) => offset.into(),
                Stride::Scaled(index, scale) => {
                    let width = self.scalar_width(unsafe { LLVMTypeOf(index) }).unwrap_or(64);
                    self.scalar(index)?.cast(Cast::SignExtend, width, 128).bits.wrapping_mul(scale.into())
                }
            }))
        })
    }
}
