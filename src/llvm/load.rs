//! Parsing and verifying, with the upgrades that `opt` makes on the way in.

use std::ffi::CString;
use std::ptr::null_mut;

use anyhow::{Result, anyhow, bail};
use inkwell::context::Context;
use llvm_sys::core::*;
use llvm_sys::debuginfo::{LLVMDebugMetadataVersion, LLVMGetModuleDebugMetadataVersion, LLVMStripModuleDebugInfo};
use llvm_sys::ir_reader::LLVMParseIRInContext2;

use super::{Format, LlvmModule, layout, raw};

impl LlvmModule {
    /// Parses and verifies text or bitcode. `name` names the module, also in errors.
    pub fn load(name: &str, mut bytes: Vec<u8>) -> Result<Self> {
        let format = Format::of(&bytes);
        if format == Format::Text {
            spell_out_layout(&mut bytes);
        }
        let module = Self::parse(name, &mut bytes)?;
        if let Some(implied) = module.implied_layout() {
            unsafe { LLVMSetDataLayout(module.raw, CString::new(implied)?.as_ptr()) };
        }
        if unsafe { LLVMGetModuleDebugMetadataVersion(module.raw) != LLVMDebugMetadataVersion() } {
            module.strip_debug_info(name);
        }
        if let Err(complaint) = module.verify() {
            let line = (format == Format::Text).then(|| line_of_complaint(&bytes, &complaint)).flatten();
            let only_debug_info = unsafe { LLVMStripModuleDebugInfo(module.raw) } != 0 && module.verify().is_ok();
            if !only_debug_info {
                let place = line.map_or(name.to_owned(), |line| format!("{name}:{line}"));
                bail!("{place}: the module does not verify: {}", complaint.trim_end());
            }
            warn_of_debug_info(name);
        }
        Ok(module)
    }

    fn parse(name: &str, bytes: &mut Vec<u8>) -> Result<Self> {
        let context = Context::create();
        let c_name = CString::new(name)?;
        let (mut module, mut message) = (null_mut(), null_mut());
        // The lexer stops at a terminating zero.
        bytes.push(0);
        let failed = unsafe {
            let buffer =
                LLVMCreateMemoryBufferWithMemoryRange(bytes.as_ptr().cast(), bytes.len() - 1, c_name.as_ptr(), 1);
            let failed = LLVMParseIRInContext2(context.raw(), buffer, &mut module, &mut message);
            LLVMDisposeMemoryBuffer(buffer);
            failed
        };
        bytes.pop();
        if failed != 0 {
            return Err(anyhow!(raw::take_message(message).trim_end().replacen(": error: ", ": ", 1)));
        }
        Ok(Self { raw: module, _owner: Some(context) })
    }

    pub(super) fn layout(&self) -> String {
        raw::c_string(unsafe { LLVMGetDataLayoutStr(self.raw) })
    }

    /// The layout of the module's target, if the module has a triple and no layout of its own.
    fn implied_layout(&self) -> Option<String> {
        let triple = self.triple();
        (self.layout().is_empty() && !triple.is_empty()).then(|| layout::of_target(&triple)).flatten()
    }

    fn strip_debug_info(&self, name: &str) {
        if unsafe { LLVMStripModuleDebugInfo(self.raw) } != 0 {
            warn_of_debug_info(name);
        }
    }
}

fn warn_of_debug_info(name: &str) {
    eprintln!("seqopt: warning: {name}: ignoring invalid debug info");
}

/// Writes an implied layout into the text, because the parser takes default alignments from it.
/// It joins an existing line, so line numbers hold.
fn spell_out_layout(text: &mut Vec<u8>) {
    let mut header_length = 0;
    let mut first_target = None;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let words = line.trim_ascii_start();
        if words.starts_with(b"target") {
            first_target.get_or_insert(header_length);
        } else if !(words.is_empty() || words.starts_with(b";") || words.starts_with(b"source_filename")) {
            break;
        }
        header_length += line.len();
    }
    let Some(place) = first_target else { return };
    let header = LlvmModule::parse("", &mut text[..header_length].to_vec());
    if let Some(implied) = header.ok().and_then(|header| header.implied_layout()) {
        text.splice(place..place, format!("target datalayout = \"{implied}\" ").into_bytes());
    }
}

/// The verifier quotes instructions but gives no line. This finds the first quote that stands once in the text.
fn line_of_complaint(text: &[u8], complaint: &str) -> Option<usize> {
    // Printing adds alignments and renumbers metadata and attribute groups.
    fn essence(line: &str) -> &str {
        [", align ", ", !", " #", ";"].iter().fold(line, |line, end| line.split(end).next().unwrap_or(line)).trim()
    }
    let text = String::from_utf8_lossy(text);
    complaint.lines().filter(|line| line.starts_with("  ")).take(4).find_map(|quote| {
        let mut matches = text.lines().enumerate().filter(|(_, line)| essence(line) == essence(quote));
        let (index, _) = matches.next()?;
        matches.next().is_none().then_some(index + 1)
    })
}
