//! The metadata on instructions, and the nodes that it refers to.

use rustc_hash::FxHashMap;

use crate::{ConstId, Digest, Module, NodeId, Value};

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

impl Module {
    pub fn closure(&self, root: NodeId) -> Closure {
        let (mut members, mut numbers) = (vec![root], FxHashMap::from_iter([(root, 0)]));
        let (mut contents, mut distinct) = (Vec::new(), Vec::new());
        while let Some(&id) = members.get(contents.len()) {
            let node = &self.nodes[id];
            let operand = |operand: &NodeOperand| match *operand {
                NodeOperand::Constant(constant) => self.constants[constant].digest,
                NodeOperand::Node(inner) => Digest::of(*numbers.entry(inner).or_insert_with(|| {
                    members.push(inner);
                    members.len() - 1
                })),
                _ => Digest::of(operand),
            };
            contents.push((node.distinct, node.operands.iter().map(operand).collect::<Vec<_>>()));
            distinct.extend(node.distinct.then_some(id));
        }
        Closure { contents: Digest::of(contents), distinct }
    }

    fn node_number(&self, operand: &NodeOperand) -> Option<u64> {
        let NodeOperand::Constant(constant) = *operand else { return None };
        self.unsigned(Value::Constant(constant))?.try_into().ok()
    }

    /// A `!tbaa` node, if it has the struct-path format that clang emits by default.
    pub fn tbaa_tag(&self, node: NodeId) -> Option<TbaaTag> {
        let [base, access, offset] = &self.nodes[node].operands[..] else { return None };
        Some(TbaaTag { base: base.node()?, access: access.node()?, offset: self.node_number(offset)? })
    }

    /// A structure lists its fields by rising offset. A scalar has its parent as its only field, and a root has none.
    pub fn tbaa_fields(&self, ty: NodeId) -> Option<Vec<(u64, NodeId)>> {
        let [NodeOperand::Text(_), fields @ ..] = &self.nodes[ty].operands[..] else { return None };
        let field =
            |pair: &[NodeOperand]| Some((pair.get(1).map_or(Some(0), |it| self.node_number(it))?, pair[0].node()?));
        fields.chunks(2).map(field).collect()
    }

    /// The scopes in the list of an `!alias.scope`, a `!noalias` or a declaration of scopes.
    pub fn alias_scopes(&self, list: NodeId) -> Option<Vec<AliasScope>> {
        let scope = |operand: &NodeOperand| {
            let scope = operand.node()?;
            Some(AliasScope { scope, domain: self.nodes[scope].operands.get(1)?.node()? })
        };
        self.nodes[list].operands.iter().map(scope).collect()
    }
}
