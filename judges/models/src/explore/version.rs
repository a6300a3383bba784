//! Carries `syncscope` into the IR, which lacks it, as stores to a marker variable.
#![allow(unsafe_code)]

use std::ffi::CString;

use anyhow::Result;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_ir::Module;
use seqopt_llvm::{Loaded, raw};

use crate::memory::scopes::{MARKER, Scope};
use crate::scalars::lift_as_scalars;

/// The names of the AMDGPU, NVPTX and SPIR-V targets. AMDGPU's `one-as` orders only one address space, and the
/// models have only one.
const NAMES: &[(&str, Scope)] = &[
    ("workgroup", Scope::Cta),
    ("workgroup-one-as", Scope::Cta),
    ("block", Scope::Cta),
    ("cta", Scope::Cta),
    ("agent", Scope::Gpu),
    ("agent-one-as", Scope::Gpu),
    ("device", Scope::Gpu),
    ("gpu", Scope::Gpu),
    ("one-as", Scope::System),
    ("sys", Scope::System),
    ("system", Scope::System),
];

/// The numbers that LLVM gives to `singlethread` and to the system.
const BUILT_IN: [u32; 2] = [0, 1];

pub enum Scopes {
    /// Every atomic has system scope.
    None,
    /// The module with its markers. Globals keep their numbers.
    Marked(Box<Module>),
    /// This function has a scope that is not among the three.
    Unknown(String),
}

pub fn scopes_of(module: &Loaded) -> Result<Scopes> {
    let number = |name: &str| unsafe { LLVMGetSyncScopeID(module.context(), name.as_ptr().cast(), name.len()) };
    let known: Vec<(u32, Scope)> = NAMES.iter().map(|&(name, scope)| (number(name), scope)).collect();
    let scope = |number| known.iter().find(|known| known.0 == number).map(|known| known.1);
    if let Some((function, ..)) = scoped(module).find(|&(_, _, number)| scope(number).is_none()) {
        return Ok(Scopes::Unknown(raw::name(function)));
    }
    let narrower = |module| -> Vec<(LLVMValueRef, Scope)> {
        let named = scoped(module).filter_map(|(_, instruction, number)| Some((instruction, scope(number)?)));
        named.filter(|&(_, scope)| scope != Scope::System).collect()
    };
    if narrower(module).is_empty() {
        return Ok(Scopes::None);
    }
    let (copy, name) = (unsafe { Loaded::borrowed(LLVMCloneModule(module.raw())) }, CString::new(MARKER)?);
    unsafe {
        let (byte, builder) = (LLVMInt8TypeInContext(copy.context()), LLVMCreateBuilderInContext(copy.context()));
        let marker = LLVMAddGlobal(copy.raw(), byte, name.as_ptr());
        for (instruction, scope) in narrower(&copy) {
            LLVMPositionBuilderBefore(builder, instruction);
            LLVMBuildStore(builder, LLVMConstInt(byte, scope as u64, 0), marker);
        }
        LLVMDisposeBuilder(builder);
    }
    let lifted = lift_as_scalars(&copy);
    unsafe { LLVMDisposeModule(copy.raw()) };
    Ok(Scopes::Marked(Box::new(lifted?)))
}

/// Each atomic with a scope of a target's own, with its function and the scope's number.
fn scoped(module: &Loaded) -> impl Iterator<Item = (LLVMValueRef, LLVMValueRef, u32)> {
    let of_function = |function| {
        let instructions = raw::blocks(function).flat_map(raw::instructions);
        let atomics = instructions.filter(|&instruction| unsafe { LLVMIsAtomic(instruction) } != 0);
        atomics.map(move |atomic| (function, atomic, unsafe { LLVMGetAtomicSyncScopeID(atomic) }))
    };
    raw::functions(module.raw()).flat_map(of_function).filter(|(.., number)| !BUILT_IN.contains(number))
}
