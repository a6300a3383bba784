//! What people know a function's parts by: names and source locations.

use cranelift_entity::PrimaryMap;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_ir::{BlockId, InstId};

use super::raw;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceLocation {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// The LLVM side of one function, under the IR's indices. It borrows the module, so write-back cannot outdate it.
pub struct Listing<'a> {
    pub(super) function: LLVMValueRef,
    pub(super) blocks: PrimaryMap<BlockId, LLVMBasicBlockRef>,
    pub(super) insts: PrimaryMap<InstId, LLVMValueRef>,
    module: std::marker::PhantomData<&'a ()>,
}

impl Listing<'_> {
    pub(super) fn of(function: LLVMValueRef) -> Self {
        let blocks: PrimaryMap<_, _> = raw::blocks(function).collect();
        let insts = blocks.values().flat_map(|&block| raw::instructions(block)).collect();
        Self { function, blocks, insts, module: std::marker::PhantomData }
    }

    pub fn inst(&self, inst: InstId) -> LLVMValueRef {
        self.insts[inst]
    }

    /// Empty for a numbered argument; likewise below.
    pub fn argument_name(&self, index: u32) -> String {
        raw::parameters(self.function).nth(index as usize).map(raw::name).unwrap_or_default()
    }

    pub fn block_name(&self, block: BlockId) -> String {
        raw::c_string(unsafe { LLVMGetBasicBlockName(self.blocks[block]) })
    }

    pub fn inst_name(&self, inst: InstId) -> String {
        self.insts.get(inst).map(|&inst| raw::name(inst)).unwrap_or_default()
    }

    /// The instruction as LLVM prints it. Each call numbers the whole module, so this suits a few lines only.
    pub fn inst_text(&self, inst: InstId) -> String {
        raw::take_message(unsafe { LLVMPrintValueToString(self.insts[inst]) }).trim().to_owned()
    }

    pub fn location(&self, inst: InstId) -> Option<SourceLocation> {
        let inst = *self.insts.get(inst)?;
        let line = unsafe { LLVMGetDebugLocLine(inst) };
        (line != 0).then(|| SourceLocation {
            file: raw::lent_string(|length| {
                let mut short = 0;
                let start = unsafe { LLVMGetDebugLocFilename(inst, &mut short) };
                *length = short as usize;
                start
            }),
            line,
            column: unsafe { LLVMGetDebugLocColumn(inst) },
        })
    }
}
