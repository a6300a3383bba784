//! The lifter: the only code of `validate` and `explore` that touches LLVM's handles. It accepts every valid module.
//!
//! Each `unsafe` block calls LLVM on handles of a live module, after checking a handle's kind where the call needs one.
#![allow(unsafe_code)]

mod attributes;
mod calls;
mod constants;
mod debug;
mod hints;
mod instructions;
mod metadata;
mod shim;
mod simplify;
mod symbols;
mod types;

use std::ffi::c_char;
use std::sync::Arc;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::{Loaded, raw};

pub use self::simplify::{Simplify, lift_simplified};
use crate::*;

pub fn lift(llvm: &Loaded) -> Module {
    let mut lifter = Lifter::new(llvm);
    lifter.note_variables();
    lifter.finish()
}

/// A thing, and what was found on it that the lifter does not list.
type WithUnknowns<T> = (T, Vec<Unknown>);

/// The number of a kind of metadata, and its node.
type Attachment = (u32, LLVMMetadataRef);

struct Lifter {
    module: Module,
    llvm: LLVMModuleRef,
    context: LLVMContextRef,
    layout: LLVMTargetDataRef,
    types: FxHashMap<LLVMTypeRef, TypeId>,
    constants: FxHashMap<LLVMValueRef, ConstId>,
    attribute_sets: FxHashMap<Vec<LLVMAttributeRef>, WithUnknowns<Attributes>>,
    attachments: FxHashMap<Vec<Attachment>, WithUnknowns<Option<Arc<Metadata>>>>,
    metadata_kinds: FxHashMap<u32, Name>,
    nodes: FxHashMap<LLVMMetadataRef, NodeId>,
    debug: debug::Tables,
    /// The arguments, instructions and blocks of the function being lifted.
    locals: FxHashMap<LLVMValueRef, Value>,
    blocks: FxHashMap<LLVMBasicBlockRef, BlockId>,
    /// What has been found on the instruction or the symbol being lifted.
    unknowns: Vec<Unknown>,
}

impl Lifter {
    fn new(llvm: &Loaded) -> Self {
        let layout = unsafe { LLVMGetModuleDataLayout(llvm.raw()) };
        let module = Module {
            identifier: llvm.identifier(),
            triple: llvm.triple(),
            layout: DataLayout {
                spelling: llvm.data_layout(),
                big_endian: unsafe { LLVMByteOrder(layout) } == LLVMByteOrdering::LLVMBigEndian,
                pointer_bits: 8 * unsafe { LLVMPointerSize(layout) },
                index_bits: shim::index_bits(llvm.raw(), 0),
            },
            assembly: raw::lent_string(|length| unsafe { LLVMGetModuleInlineAsm(llvm.raw(), length) }),
            ..Module::default()
        };
        let (types, constants, attribute_sets, attachments, metadata_kinds, nodes, debug, locals, blocks, unknowns) =
            Default::default();
        let (context, llvm) = (llvm.context(), llvm.raw());
        Self {
            module,
            llvm,
            context,
            layout,
            types,
            constants,
            attribute_sets,
            attachments,
            metadata_kinds,
            nodes,
            debug,
            locals,
            blocks,
            unknowns,
        }
    }

    fn finish(mut self) -> Module {
        self.declare_symbols();
        self.define_symbols();
        log::debug!(target: "seqopt::judges::ir", "{}", self.module);
        self.module
    }

    fn unknown(&mut self, what: impl Into<String>, contents: impl std::hash::Hash) {
        self.unknowns.push(Unknown::new(what, contents));
    }

    /// All that has been found since the last call.
    fn take_unknown(&mut self) -> Option<Unknown> {
        Unknown::merged(std::mem::take(&mut self.unknowns))
    }

    /// Text that is no UTF-8 would be changed on its way into a `String`, so it makes its owner unknown.
    fn exact_text(&mut self, bytes: Vec<u8>) -> String {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            self.unknown("a string that is not UTF-8", error.as_bytes());
            String::from_utf8_lossy(error.as_bytes()).into_owned()
        })
    }

    fn note_oddity(&mut self, value: LLVMValueRef) {
        let words = shim::oddity(value);
        if !words.is_empty() {
            self.unknown(format!("the keyword {}", Name::Text(words.into())), ());
        }
    }
}

/// Copies bytes that LLVM lends out with their length.
fn lent_bytes<Length: Default + TryInto<usize>>(get: impl FnOnce(&mut Length) -> *const c_char) -> Vec<u8> {
    let mut length = Length::default();
    let start = get(&mut length);
    match length.try_into() {
        Ok(length) if !start.is_null() => unsafe { std::slice::from_raw_parts(start.cast(), length) }.to_vec(),
        _ => Vec::new(),
    }
}

/// Numbers the values that have no name, as LLVM does when it prints them.
#[derive(Default)]
struct Numbering(u32);

impl Numbering {
    fn name(&mut self, value: LLVMValueRef) -> Name {
        let text = lent_bytes(|length: &mut usize| unsafe { LLVMGetValueName2(value, length) });
        if !text.is_empty() {
            return Name::Text(text.into());
        }
        self.0 += 1;
        Name::Number(self.0 - 1)
    }
}
