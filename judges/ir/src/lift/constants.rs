//! Constants.

use llvm_sys::LLVMValueKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_llvm::raw;

use super::{Lifter, shim};
use crate::*;

/// A constant nested deeper than this is unknown, so that the judges may recurse along any other.
const MAX_DEPTH: u32 = 64;

impl Lifter {
    pub(super) fn value(&mut self, value: LLVMValueRef) -> Value {
        self.locals.get(&value).copied().unwrap_or_else(|| Value::Constant(self.constant(value)))
    }

    pub(super) fn add_constant(&mut self, value: LLVMValueRef, kind: ConstantKind) -> ConstId {
        let ty = self.type_of(value);
        let id = self.module.add_constant(ty, kind);
        self.constants.insert(value, id);
        id
    }

    pub(super) fn constant(&mut self, value: LLVMValueRef) -> ConstId {
        self.nested_constant(value, 0)
    }

    fn nested_constant(&mut self, value: LLVMValueRef, depth: u32) -> ConstId {
        if let Some(&id) = self.constants.get(&value) {
            return id;
        }
        let of_owner = std::mem::take(&mut self.unknowns);
        let kind = match self.constant_kind(value, depth) {
            Some(kind) => self.take_unknown().map_or(kind, ConstantKind::Unknown),
            None if depth == MAX_DEPTH => ConstantKind::Unknown(Unknown::incomparable("a constant nested this deeply")),
            None => {
                let text = raw::take_message(unsafe { LLVMPrintValueToString(value) });
                ConstantKind::Unknown(Unknown::new(format!("the constant `{text}`"), ()))
            }
        };
        self.unknowns = of_owner;
        self.add_constant(value, kind)
    }

    fn constant_kind(&mut self, value: LLVMValueRef, depth: u32) -> Option<ConstantKind> {
        let ty = self.type_of(value);
        let (is_scalar, members) =
            (self.module.types[ty].scalar_bits().is_some(), self.module.types[ty].member_count());
        Some(match unsafe { LLVMGetValueKind(value) } {
            LLVMConstantIntValueKind if is_scalar => match shim::bits(value) {
                words if words.len() <= 2 => ConstantKind::Int(shim::joined(&words)),
                words => ConstantKind::WideInt(words.into()),
            },
            LLVMConstantFPValueKind if is_scalar => ConstantKind::Float(shim::joined(&shim::bits(value))),
            LLVMConstantPointerNullValueKind | LLVMConstantAggregateZeroValueKind | LLVMConstantTokenNoneValueKind => {
                ConstantKind::Zero
            }
            LLVMUndefValueValueKind => ConstantKind::Undef,
            LLVMPoisonValueKind => ConstantKind::Poison,
            LLVMBlockAddressValueKind => self.block_address(value)?,
            LLVMMetadataAsValueValueKind => {
                ConstantKind::Metadata(self.node_operand(unsafe { LLVMValueAsMetadata(value) }))
            }
            _ if depth == MAX_DEPTH => return None,
            LLVMConstantExprValueKind => {
                raw::operands(value).for_each(|operand| _ = self.nested_constant(operand, depth + 1));
                ConstantKind::Expression(Box::new(self.computation(value, unsafe { LLVMGetConstOpcode(value) })?))
            }
            LLVMConstantArrayValueKind
            | LLVMConstantStructValueKind
            | LLVMConstantVectorValueKind
            | LLVMConstantDataArrayValueKind
            | LLVMConstantDataVectorValueKind
            | LLVMConstantIntValueKind
            | LLVMConstantFPValueKind => {
                let member = |index| {
                    let member = raw::non_null(unsafe { LLVMGetAggregateElement(value, index) })?;
                    Some(self.nested_constant(member, depth + 1))
                };
                ConstantKind::Aggregate((0..u32::try_from(members?).ok()?).map(member).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    fn block_address(&mut self, address: LLVMValueRef) -> Option<ConstantKind> {
        let (function, block) =
            unsafe { (LLVMGetBlockAddressFunction(address), LLVMGetBlockAddressBasicBlock(address)) };
        let ConstantKind::Function(id) = self.module.constants[*self.constants.get(&function)?].kind else {
            return None;
        };
        Some(ConstantKind::BlockAddress(id, BlockId(raw::blocks(function).position(|it| it == block)? as u32)))
    }
}
