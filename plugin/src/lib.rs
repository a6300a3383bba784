//! seqopt as a pass plugin. `shim.cpp` decides when it runs; this file is what runs.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_void};
use std::panic;

use anyhow::{Result, anyhow};
use llvm_sys::core::{LLVMDisposeMemoryBuffer, LLVMGetBufferSize, LLVMGetBufferStart};
use llvm_sys::prelude::{LLVMMemoryBufferRef, LLVMModuleRef};
use seqopt::llvm::LlvmModule;
use seqopt::unit::UnitOptions;

/// `llvm::PassPluginLibraryInfo`. The shim asserts that it has this layout.
#[repr(C)]
pub struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    callbacks: [*const c_void; 2],
}

unsafe extern "C" {
    fn seqopt_describe_plugin(info: *mut PluginInfo, version: *const c_char);
    fn seqopt_write_bitcode(module: LLVMModuleRef) -> LLVMMemoryBufferRef;
    fn seqopt_report_error(module: LLVMModuleRef, message: *const c_char);
}

/// What the host looks for. It is here and not in the shim because a Rust library exports only Rust's symbols.
#[unsafe(export_name = "llvmGetPassPluginInfo")]
pub extern "C" fn plugin_info() -> PluginInfo {
    seqopt::tracing::start();
    let mut info = std::mem::MaybeUninit::uninit();
    // SAFETY: the shim fills in every field, and the version is a static string that ends in a zero.
    unsafe {
        seqopt_describe_plugin(info.as_mut_ptr(), concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast());
        info.assume_init()
    }
}

/// Optimises and lowers the module. Any failure, a panic too, becomes an error of the host's.
///
/// # Safety
/// `module` is valid, and no other thread uses its context. A host gives each of its threads a context of its own.
#[unsafe(no_mangle)]
unsafe extern "C" fn seqopt_run(module: LLVMModuleRef) {
    let outcome = panic::catch_unwind(|| unsafe { run(module) });
    if let Err(error) = outcome.unwrap_or_else(|_| Err(anyhow!("internal error: the pass panicked"))) {
        let message = CString::new(format!("seqopt: {error:#}").replace('\0', "\\0")).unwrap_or_default();
        unsafe { seqopt_report_error(module, message.as_ptr()) };
    }
}

unsafe fn run(raw: LLVMModuleRef) -> Result<()> {
    let options = UnitOptions::from_environment()?;
    let snapshot = || if options.keeps() { unsafe { bitcode(raw) } } else { Vec::new() };
    let input = snapshot();
    let mut module = unsafe { LlvmModule::borrowed(raw) };
    let report = options.run(&mut module)?;
    options.keep(&module, report, &input, &snapshot())
}

unsafe fn bitcode(module: LLVMModuleRef) -> Vec<u8> {
    unsafe {
        let buffer = seqopt_write_bitcode(module);
        let bytes = std::slice::from_raw_parts(LLVMGetBufferStart(buffer).cast(), LLVMGetBufferSize(buffer)).to_vec();
        LLVMDisposeMemoryBuffer(buffer);
        bytes
    }
}
