//! Metadata on instructions, and the type tree for type-based alias analysis.

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_ir::*;

use super::Lifter;
use crate::raw;

const KNOWN: &str = "tbaa noundef nonnull align range seqopt.strong alias.scope captures dereferenceable \
    dereferenceable_or_null fpmath invariant.group invariant.load llvm.access.group llvm.loop mmra noalias \
    noalias.addrspace nofree nontemporal tbaa.struct callees";

/// These promise nothing.
pub const HINTS: &str = "DIAssignID annotation callsite irr_loop memprof nosanitize pcsections prof unpredictable";

pub struct Tables {
    names: FxHashMap<u32, &'static str>,
    hints: FxHashSet<u32>,
    profile: u32,
    sets: FxHashMap<Vec<(u32, LLVMMetadataRef)>, MetadataId>,
    tbaa_types: FxHashMap<LLVMValueRef, Option<TbaaTypeId>>,
}

impl Tables {
    pub fn new(context: LLVMContextRef) -> Self {
        Self {
            names: KNOWN.split(' ').map(|name| (raw::metadata_kind(context, name), name)).collect(),
            hints: HINTS.split(' ').map(|name| raw::metadata_kind(context, name)).collect(),
            profile: raw::metadata_kind(context, "prof"),
            sets: FxHashMap::default(),
            tbaa_types: FxHashMap::default(),
        }
    }
}

/// A type tree deeper than this is not used.
const MAX_TBAA_DEPTH: u32 = 64;

impl Lifter {
    pub fn metadata(&mut self, instruction: LLVMValueRef) -> Option<MetadataId> {
        if unsafe { LLVMHasMetadata(instruction) } == 0 {
            return None;
        }
        let mut attachments = raw::attachments(instruction);
        attachments.retain(|(kind, _)| !self.metadata.hints.contains(kind));
        if attachments.is_empty() {
            return None;
        }
        if let Some(&id) = self.metadata.sets.get(&attachments) {
            return Some(id);
        }
        let mut metadata = Metadata::default();
        for &(kind, node) in &attachments {
            let name = self.metadata.names.get(&kind).copied().unwrap_or("unknown metadata");
            if self.decode(name, unsafe { LLVMMetadataAsValue(self.context, node) }, &mut metadata).is_none() {
                metadata.unmodelled.push(name);
            }
        }
        let id = self.module.metadata.push(metadata);
        self.metadata.sets.insert(attachments, id);
        Some(id)
    }

    pub fn branch_weights(&self, terminator: LLVMValueRef) -> Option<Box<[u64]>> {
        let node = raw::non_null(unsafe { LLVMGetMetadata(terminator, self.metadata.profile) })?;
        let is_number = |&operand: &LLVMValueRef| !unsafe { LLVMIsAConstantInt(operand) }.is_null();
        raw::operands(node).filter(is_number).map(number).collect()
    }

    /// None if the attachment has no field in `metadata`, or a form that the field cannot hold.
    fn decode(&mut self, name: &str, node: LLVMValueRef, metadata: &mut Metadata) -> Option<()> {
        match name {
            "tbaa" => metadata.tbaa = Some(self.tbaa_tag(node)?),
            "noundef" => metadata.noundef = true,
            "nonnull" => metadata.nonnull = true,
            "seqopt.strong" => metadata.strong = true,
            "align" => metadata.align = number(raw::operands(node).next()?)?,
            "range" => {
                let bounds: Vec<u128> = raw::operands(node).map(raw::integer).collect::<Option<_>>()?;
                metadata.range = bounds.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect();
            }
            _ => return None,
        }
        Some(())
    }

    /// Reads the struct-path format that clang emits by default.
    fn tbaa_tag(&mut self, node: LLVMValueRef) -> Option<TbaaTag> {
        let mut operands = raw::operands(node);
        let base = self.tbaa_type(operands.next()?, 0)?;
        let access = self.tbaa_type(operands.next()?, 0)?;
        Some(TbaaTag { base, access, offset: number(operands.next()?)? })
    }

    fn tbaa_type(&mut self, node: LLVMValueRef, depth: u32) -> Option<TbaaTypeId> {
        if let Some(&known) = self.metadata.tbaa_types.get(&node) {
            return known;
        }
        // Entered as unusable first, which ends any cycle.
        self.metadata.tbaa_types.insert(node, None);
        if depth > MAX_TBAA_DEPTH || !is_node(node) {
            return None;
        }
        let operands: Vec<_> = raw::operands(node).collect();
        let (&name, fields) = operands.split_first()?;
        if !fields.is_empty() && is_node(name) {
            return None;
        }
        let field = |pair: &[LLVMValueRef]| {
            Some((pair.get(1).map_or(Some(0), |&offset| number(offset))?, self.tbaa_type(pair[0], depth + 1)?))
        };
        let fields = fields.chunks(2).map(field).collect::<Option<_>>()?;
        let id = self.module.tbaa_types.push(TbaaType { fields });
        self.metadata.tbaa_types.insert(node, Some(id));
        Some(id)
    }
}

fn is_node(operand: LLVMValueRef) -> bool {
    unsafe { !LLVMIsAMDNode(operand).is_null() && LLVMIsAValueAsMetadata(operand).is_null() }
}

fn number(operand: LLVMValueRef) -> Option<u64> {
    raw::integer(operand)?.try_into().ok()
}
