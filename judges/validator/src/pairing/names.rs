//! Names for nodes of metadata that mean the same in either module.
//!
//! A node stands by its contents. Distinct nodes with equal contents, such as alias scopes, also get an ordinal. Any
//! naming that keeps the nodes of one function apart is sound; a poor one only makes a proof fail.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use seqopt_judges_ir::*;

use crate::claims::{Claims, Scope, Tag};

/// The closures of one module's nodes, as far as they have been needed.
pub type Closures = FxHashMap<NodeId, Rc<Closure>>;

/// The company of a node that is numbered only by when it is met.
const ALONE: Digest = Digest::ZERO;

/// Names the nodes of one function.
pub struct Names<'a> {
    module: &'a Module,
    closures: &'a mut Closures,
    /// What tells each distinct node met so far from others with its contents: its company, and an ordinal within that.
    distinct: FxHashMap<NodeId, (Digest, usize)>,
    /// How many of them there are, by their contents and their company.
    counts: FxHashMap<(Digest, Digest), usize>,
}

/// The node that a declaration of scopes declares.
pub fn declared_scopes(module: &Module, op: &Op) -> Option<NodeId> {
    let call = op.call()?;
    let Callee::Direct(callee) = call.callee else { return None };
    let ConstantKind::Metadata(list) = module.constant(*call.arguments.first()?)? else { return None };
    list.node().filter(|_| module.functions[callee].symbol.name == "llvm.experimental.noalias.scope.decl")
}

fn scope_lists(inst: &Inst) -> impl Iterator<Item = NodeId> {
    [NodeKind::AliasScope, NodeKind::NoAlias].into_iter().filter_map(|kind| inst.metadata.as_ref()?.node(kind))
}

impl<'a> Names<'a> {
    pub fn new(module: &'a Module, closures: &'a mut Closures) -> Self {
        Self { module, closures, distinct: FxHashMap::default(), counts: FxHashMap::default() }
    }

    fn closure(&mut self, node: NodeId) -> Rc<Closure> {
        self.closures.entry(node).or_insert_with(|| self.module.closure(node).into()).clone()
    }

    pub fn name(&mut self, node: NodeId) -> Digest {
        let closure = self.closure(node);
        let ordinals: Vec<_> = closure.distinct.iter().map(|&inner| self.distinguish(inner, ALONE)).collect();
        Digest::of((closure.contents, ordinals))
    }

    fn distinguish(&mut self, node: NodeId, company: Digest) -> (Digest, usize) {
        let contents = self.closure(node).contents;
        *self.distinct.entry(node).or_insert_with(|| {
            let count = self.counts.entry((contents, company)).or_default();
            *count += 1;
            (company, *count - 1)
        })
    }

    /// Scopes are numbered as they are met, so those on what a transformation is least likely to remove come first.
    pub fn meet_scopes(&mut self, body: &Body) {
        let (module, insts) = (self.module, || body.insts().map(|inst| &body[inst]));
        let is_access = |inst: &&Inst| matches!(inst.op, Op::Load { .. } | Op::Store { .. });
        let declared = insts().filter_map(|inst| declared_scopes(module, &inst.op));
        for list in declared.chain(insts().filter(|inst| !is_access(inst)).flat_map(scope_lists)) {
            self.name(list);
        }
        insts().filter(is_access).for_each(|access| self.name_by_company(access));
    }

    /// Names the new scopes of one access after the known ones beside them, so that no other access's loss renames them.
    fn name_by_company(&mut self, access: &Inst) {
        let nodes: Vec<NodeId> = scope_lists(access).flat_map(|list| self.closure(list).distinct.clone()).collect();
        let mut known = BTreeSet::new();
        for &node in &nodes {
            if let Some(&(ALONE, ordinal)) = self.distinct.get(&node) {
                known.insert((self.closure(node).contents, ordinal));
            }
        }
        let company = Digest::of(known);
        nodes.into_iter().for_each(|node| _ = self.distinguish(node, company));
    }

    /// The nodes on an instruction, and the one that it declares.
    pub fn nodes(&mut self, inst: &Inst) -> Vec<(NodeKind, Digest)> {
        self.nodes_of(inst).map(|(kind, node)| (kind, self.name(node))).collect()
    }

    fn nodes_of<'i>(&self, inst: &'i Inst) -> impl Iterator<Item = (NodeKind, NodeId)> + use<'i> {
        let declared = declared_scopes(self.module, &inst.op).map(|list| (NodeKind::AliasScope, list));
        inst.metadata.iter().flat_map(|metadata| metadata.nodes.iter().copied()).chain(declared)
    }

    pub fn claims(&mut self, inst: &Inst) -> Claims {
        let mut claims = Claims::default();
        for (kind, node) in self.nodes_of(inst) {
            let known = match kind {
                NodeKind::Tbaa => {
                    Tag::of(self.module, node, |ty| self.closure(ty).contents).map(|tag| claims.tag = Some(tag))
                }
                NodeKind::AliasScope => self.scopes(node).map(|scopes| claims.scopes = scopes),
                NodeKind::NoAlias => self.scopes(node).map(|scopes| claims.outside = scopes),
                NodeKind::ParallelAccesses => Some(()),
                _ => None,
            };
            claims.others.extend(known.is_none().then(|| (kind, self.name(node))));
        }
        claims
    }

    fn scopes(&mut self, list: NodeId) -> Option<Vec<Scope>> {
        let scopes = self.module.alias_scopes(list)?.into_iter();
        let mut named: Vec<_> =
            scopes.map(|it| Scope { name: self.name(it.scope), domain: self.name(it.domain) }).collect();
        named.sort();
        Some(named)
    }
}
