//! Types and their sizes.

use llvm_sys::LLVMTypeKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use seqopt_llvm::raw;

use super::{Lifter, shim};
use crate::*;

/// The types that one is made of. A function's result comes first.
fn members(ty: LLVMTypeRef) -> Vec<LLVMTypeRef> {
    match unsafe { LLVMGetTypeKind(ty) } {
        LLVMStructTypeKind
        | LLVMArrayTypeKind
        | LLVMVectorTypeKind
        | LLVMScalableVectorTypeKind
        | LLVMFunctionTypeKind => {
            let mut members = vec![std::ptr::null_mut(); unsafe { LLVMGetNumContainedTypes(ty) } as usize];
            unsafe { LLVMGetSubtypes(ty, members.as_mut_ptr()) };
            members
        }
        _ => Vec::new(),
    }
}

impl Lifter {
    pub(super) fn type_of(&mut self, value: LLVMValueRef) -> TypeId {
        self.ty(unsafe { LLVMTypeOf(value) })
    }

    /// Named structures may nest to any depth, so this does not recurse.
    pub(super) fn ty(&mut self, wanted: LLVMTypeRef) -> TypeId {
        if let Some(&known) = self.types.get(&wanted) {
            return known;
        }
        let mut pending = vec![wanted];
        while let Some(ty) = pending.pop() {
            let members = members(ty);
            match members.iter().map(|member| self.types.get(member).copied()).collect::<Option<Vec<_>>>() {
                _ if self.types.contains_key(&ty) => {}
                Some(members) => {
                    let id = self.module.types.add(self.described(ty, &members));
                    self.types.insert(ty, id);
                }
                None => pending.extend([ty].into_iter().chain(members)),
            }
        }
        self.types[&wanted]
    }

    fn described(&self, ty: LLVMTypeRef, members: &[TypeId]) -> Type {
        let kind = unsafe { LLVMGetTypeKind(ty) };
        // Asking LLVM for the size of a scalable type is a fatal error.
        let is_fixed = !matches!(kind, LLVMScalableVectorTypeKind | LLVMTargetExtTypeKind)
            && members.iter().all(|&member| self.module.types[member].size.is_some())
            && unsafe { LLVMTypeIsSized(ty) } != 0;
        let name = (kind == LLVMStructTypeKind).then(|| unsafe { LLVMGetStructName(ty) }).filter(|it| !it.is_null());
        let name = name.map(|name| Name::Text(unsafe { std::ffi::CStr::from_ptr(name) }.to_bytes().into()));
        Type {
            kind: self.kind(ty, members, is_fixed, &name),
            size: is_fixed.then(|| unsafe { LLVMStoreSizeOfType(self.layout, ty) }),
            stride: is_fixed.then(|| unsafe { LLVMABISizeOfType(self.layout, ty) }),
            align: if is_fixed { unsafe { LLVMABIAlignmentOfType(self.layout, ty) }.into() } else { 1 },
            name,
        }
    }

    fn kind(&self, ty: LLVMTypeRef, members: &[TypeId], is_fixed: bool, name: &Option<Name>) -> TypeKind {
        unsafe {
            match LLVMGetTypeKind(ty) {
                LLVMVoidTypeKind => TypeKind::Void,
                LLVMIntegerTypeKind => TypeKind::Int { bits: LLVMGetIntTypeWidth(ty) },
                LLVMHalfTypeKind => TypeKind::Float(FloatKind::Half),
                LLVMBFloatTypeKind => TypeKind::Float(FloatKind::BFloat),
                LLVMFloatTypeKind => TypeKind::Float(FloatKind::Float),
                LLVMDoubleTypeKind => TypeKind::Float(FloatKind::Double),
                LLVMX86_FP80TypeKind => TypeKind::Float(FloatKind::X87),
                LLVMFP128TypeKind => TypeKind::Float(FloatKind::Quad),
                LLVMPPC_FP128TypeKind => TypeKind::Float(FloatKind::DoubleDouble),
                LLVMPointerTypeKind => {
                    let (address_space, bits) =
                        (LLVMGetPointerAddressSpace(ty), LLVMSizeOfTypeInBits(self.layout, ty) as u32);
                    TypeKind::Pointer { address_space, bits, index_bits: shim::index_bits(self.llvm, address_space) }
                }
                kind @ (LLVMVectorTypeKind | LLVMScalableVectorTypeKind) => TypeKind::Vector {
                    element: members[0],
                    count: LLVMGetVectorSize(ty),
                    scalable: kind != LLVMVectorTypeKind,
                },
                LLVMArrayTypeKind => TypeKind::Array { element: members[0], count: LLVMGetArrayLength2(ty) },
                LLVMStructTypeKind if LLVMIsOpaqueStruct(ty) != 0 => {
                    TypeKind::Opaque(name.clone().unwrap_or("opaque".into()))
                }
                LLVMStructTypeKind => {
                    let offset = |index| if is_fixed { LLVMOffsetOfElement(self.layout, ty, index) } else { 0 };
                    let fields = (0..).zip(members).map(|(index, &member)| (offset(index), member)).collect();
                    TypeKind::Struct { fields, packed: LLVMIsPackedStruct(ty) != 0 }
                }
                LLVMFunctionTypeKind => TypeKind::Function {
                    result: members[0],
                    parameters: members[1..].into(),
                    variadic: LLVMIsFunctionVarArg(ty) != 0,
                },
                LLVMLabelTypeKind => TypeKind::Label,
                LLVMMetadataTypeKind => TypeKind::Metadata,
                LLVMTokenTypeKind => TypeKind::Token,
                _ => TypeKind::Unknown(Unknown::new(raw::take_message(LLVMPrintTypeToString(ty)), ())),
            }
        }
    }
}
