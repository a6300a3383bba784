//! The metadata on instructions, and the nodes that it refers to.

use crate::{ConstId, Digest, NodeId};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Metadata {
    pub noundef: bool,
    pub nonnull: bool,
    pub align: Option<u64>,
    /// `!range`, as half-open intervals that may wrap. Empty if absent.
    pub range: Vec<(u128, u128)>,
    /// `!seqopt.strong`.
    pub strong: bool,
    /// Whether it closes a loop that is marked `llvm.loop.mustprogress`.
    pub must_progress: bool,
    /// What is said by way of a node, in the order of the kinds.
    pub nodes: Vec<(NodeKind, NodeId)>,
}

impl Metadata {
    pub fn node(&self, kind: NodeKind) -> Option<NodeId> {
        self.nodes.iter().find(|(known, _)| *known == kind).map(|&(_, node)| node)
    }
}

keywords! {
    NodeKind {
        Tbaa "tbaa", TbaaStruct "tbaa.struct", AliasScope "alias.scope", NoAlias "noalias",
        AccessGroup "llvm.access.group",
        /// A property of the loop that the instruction closes.
        ParallelAccesses "llvm.loop.parallel_accesses",
        Callees "callees", Captures "captures", Dereferenceable "dereferenceable",
        DereferenceableOrNull "dereferenceable_or_null", FpMath "fpmath", InvariantGroup "invariant.group",
        InvariantLoad "invariant.load", NoAliasAddressSpace "noalias.addrspace", NoFree "nofree",
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Whether it is more than its contents, as an alias scope is.
    pub distinct: bool,
    pub operands: Vec<NodeOperand>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeOperand {
    /// Null, or debug information.
    Absent,
    Text(Box<[u8]>),
    Constant(ConstId),
    Node(NodeId),
}

/// An access of the scalar type `access`, at `offset` in an object of type `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TbaaTag {
    pub base: NodeId,
    pub access: NodeId,
    pub offset: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AliasScope {
    pub scope: NodeId,
    pub domain: NodeId,
}

/// A node with all that it refers to.
pub struct Closure {
    pub contents: Digest,
    /// The distinct nodes in it, which the digest does not tell from others with the same contents.
    pub distinct: Vec<NodeId>,
}

impl NodeOperand {
    pub fn node(&self) -> Option<NodeId> {
        if let Self::Node(node) = *self { Some(node) } else { None }
    }
}
