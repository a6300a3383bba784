//! Reading a module's nodes of metadata.

use rustc_hash::FxHashMap;

use crate::*;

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
