//! The metadata that the lifter lists, and the nodes that it refers to.

use std::sync::Arc;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_llvm::raw;

use super::shim::{self, Shape};
use super::{Lifter, hints, lent_bytes};
use crate::*;

impl Lifter {
    pub(super) fn metadata(&mut self, inst: LLVMValueRef) -> Option<Arc<Metadata>> {
        if unsafe { LLVMHasMetadata(inst) } == 0 {
            return None;
        }
        let mut attachments = raw::attachments(inst);
        attachments.retain(|&(kind, _)| !hints::is_instruction_metadata(&self.kind_name(kind).text()));
        if !self.attachments.contains_key(&attachments) {
            let (mut metadata, of_owner) = (Metadata::default(), std::mem::take(&mut self.unknowns));
            // The numbers of kinds differ from module to module.
            let mut named: Vec<_> =
                attachments.iter().map(|&(kind, node)| (self.kind_name(kind).clone(), node)).collect();
            named.sort_by_key(|(kind, _)| kind.to_string());
            for (kind, node) in named {
                let node = self.node_operand(node);
                if node.node().and_then(|node| self.decode(&kind.text(), node, &mut metadata)).is_none() {
                    self.unknown_metadata(&kind, node);
                }
            }
            metadata.nodes.sort();
            let metadata = (metadata != Metadata::default()).then(|| Arc::new(metadata));
            self.attachments.insert(attachments.clone(), (metadata, std::mem::replace(&mut self.unknowns, of_owner)));
        }
        let (metadata, unknowns) = &self.attachments[&attachments];
        self.unknowns.extend_from_slice(unknowns);
        metadata.clone()
    }

    /// A function or a variable has none that the IR keeps.
    pub(super) fn symbol_metadata(&mut self, symbol: LLVMValueRef) {
        for (kind, node) in symbol_attachments(symbol) {
            let kind = self.kind_name(kind).clone();
            if !hints::is_symbol_metadata(&kind.text()) {
                let node = self.node_operand(node);
                self.unknown_metadata(&kind, node);
            }
        }
    }

    fn kind_name(&mut self, kind: u32) -> &Name {
        self.metadata_kinds.entry(kind).or_insert_with(|| Name::Text(shim::metadata_kind(self.context, kind).into()))
    }

    fn unknown_metadata(&mut self, kind: &Name, node: NodeOperand) {
        self.unknown(format!("the metadata !{kind}"), node.node().map(|node| self.module.closure(node).contents));
    }

    /// None if the kind is not listed, or the node has a form that `metadata` cannot hold.
    fn decode(&mut self, kind: &str, node: NodeId, metadata: &mut Metadata) -> Option<()> {
        let number = |operand: &NodeOperand| match *operand {
            NodeOperand::Constant(constant) => self.module.unsigned(Value::Constant(constant)),
            _ => None,
        };
        let operands = &self.module.nodes[node].operands;
        match kind {
            "noundef" => metadata.noundef = true,
            "nonnull" => metadata.nonnull = true,
            "seqopt.strong" => metadata.strong = true,
            "align" => metadata.align = Some(number(operands.first()?)?.try_into().ok()?),
            "range" => {
                let bounds: Vec<u128> = operands.iter().map(number).collect::<Option<_>>()?;
                metadata.range = bounds.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect();
            }
            "llvm.loop" => self.decode_loop(node, metadata)?,
            _ => metadata.nodes.push((NodeKind::named(kind).filter(|&it| it != NodeKind::ParallelAccesses)?, node)),
        }
        Some(())
    }

    /// LLVM heeds only a node whose first operand is the node itself.
    fn decode_loop(&self, node: NodeId, metadata: &mut Metadata) -> Option<()> {
        let (_, properties) =
            self.module.nodes[node].operands.split_first().filter(|(it, _)| it.node() == Some(node))?;
        for property in properties.iter().filter(|&property| *property != NodeOperand::Absent) {
            let NodeOperand::Text(name) = self.module.nodes[property.node()?].operands.first()? else { return None };
            match &**name {
                b"llvm.loop.mustprogress" => metadata.must_progress = true,
                b"llvm.loop.parallel_accesses" => metadata.nodes.push((NodeKind::ParallelAccesses, property.node()?)),
                name => hints::is_loop_property(name).then_some(())?,
            }
        }
        Some(())
    }

    /// Chains of nodes may have any length, so this does not recurse along them.
    pub(super) fn node_operand(&mut self, metadata: LLVMMetadataRef) -> NodeOperand {
        let mut pending = Vec::new();
        let operand = self.shallow_operand(metadata, &mut pending);
        while let Some((node, id)) = pending.pop() {
            let handles = self.node_handles(node);
            let operands = handles.into_iter().map(|handle| self.shallow_operand(handle, &mut pending)).collect();
            let node = &mut self.module.nodes[id];
            node.operands = operands;
            // Older scopes are distinct only by referring to themselves.
            node.distinct |= node.operands.contains(&NodeOperand::Node(id));
        }
        operand
    }

    fn shallow_operand(
        &mut self,
        metadata: LLVMMetadataRef,
        pending: &mut Vec<(LLVMMetadataRef, NodeId)>,
    ) -> NodeOperand {
        let Some(shape) = raw::non_null(metadata).map(shim::metadata_shape) else { return NodeOperand::Absent };
        let context = self.context;
        let value = || unsafe { LLVMMetadataAsValue(context, metadata) };
        match shape {
            Shape::Tuple | Shape::DistinctTuple => {
                NodeOperand::Node(*self.nodes.entry(metadata).or_insert_with(|| {
                    let id =
                        self.module.nodes.push(Node { distinct: shape == Shape::DistinctTuple, operands: Vec::new() });
                    pending.push((metadata, id));
                    id
                }))
            }
            Shape::Text => NodeOperand::Text(node_text(value()).into()),
            Shape::Constant => NodeOperand::Constant(self.constant(raw::operand(value(), 0))),
            Shape::DebugInfo => NodeOperand::Absent,
            Shape::Local => {
                self.unknowns.push(Unknown::incomparable("a local value as metadata"));
                NodeOperand::Absent
            }
        }
    }

    /// The operands of a node, where an absent one is null.
    pub(super) fn node_handles(&self, node: LLVMMetadataRef) -> Vec<LLVMMetadataRef> {
        let handle =
            |operand| raw::non_null(operand).map_or(std::ptr::null_mut(), |it| unsafe { LLVMValueAsMetadata(it) });
        raw::operands(unsafe { LLVMMetadataAsValue(self.context, node) }).map(handle).collect()
    }
}

/// Empty unless the value is a string of metadata.
pub fn node_text(value: LLVMValueRef) -> Vec<u8> {
    lent_bytes(|length: &mut u32| unsafe { LLVMGetMDString(value, length) })
}

pub fn symbol_attachments(symbol: LLVMValueRef) -> Vec<(u32, LLVMMetadataRef)> {
    unsafe {
        let mut count = 0;
        let entries = LLVMGlobalCopyAllMetadata(symbol, &mut count);
        let entry =
            |at| (LLVMValueMetadataEntriesGetKind(entries, at), LLVMValueMetadataEntriesGetMetadata(entries, at));
        let all = (0..count as u32).map(entry).collect();
        LLVMDisposeValueMetadataEntries(entries);
        all
    }
}
