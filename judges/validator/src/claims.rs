//! What the metadata on an access claims about the accesses that it may overlap.
//!
//! LLVM speculates loads and leaves these claims on. So a false one on a load spoils the value, and is no undefined
//! behaviour. A store claims nothing: it gives its bytes its type.

use seqopt_judges_ir::{Digest, Module, NodeId, NodeKind};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Claims {
    pub tag: Option<Tag>,
    /// `!alias.scope`, or what a declaration of scopes declares.
    pub scopes: Vec<Scope>,
    /// `!noalias`.
    pub outside: Vec<Scope>,
    /// The other metadata that promises something.
    pub others: Vec<(NodeKind, Digest)>,
}

/// Both names mean the same in either module.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope {
    pub domain: Digest,
    pub name: Digest,
}

/// A TBAA tag. A type stands by its contents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    /// From the base type through its fields to the type accessed, and through that one's parents to the root, each with
    /// the offset that remains.
    pub path: Vec<(Digest, u64)>,
    pub access: Digest,
}

/// A type tree deeper than this has a cycle.
const MAX_DEPTH: usize = 64;

impl Tag {
    /// None if the node has another format than clang's default, or the path does not pass the type accessed.
    pub fn of(module: &Module, node: NodeId, mut contents: impl FnMut(NodeId) -> Digest) -> Option<Self> {
        let tag = module.tbaa_tag(node)?;
        let mut path = vec![(tag.base, tag.offset)];
        while let &(ty, offset) = path.last()?
            && let Some((start, field)) = module.tbaa_fields(ty)?.into_iter().rfind(|&(start, _)| start <= offset)
        {
            path.push((field, offset - start));
            (path.len() < MAX_DEPTH).then_some(())?;
        }
        path.contains(&(tag.access, 0)).then_some(())?;
        Some(Self { access: contents(tag.access), path: path.into_iter().map(|(ty, at)| (contents(ty), at)).collect() })
    }

    pub fn is_apart(&self, other: &Self) -> bool {
        let contains = |outer: &Self, inner: &Self| {
            let (base, offset) = inner.path[0];
            outer.path.iter().any(|&(ty, at)| ty == base && (at == offset || ty == outer.access || ty == inner.access))
        };
        self.path.last() == other.path.last() && !contains(self, other) && !contains(other, self)
    }
}

impl Claims {
    /// Whether, in some domain, all of this access's scopes `hold` and are among those that `other` stays outside.
    pub fn is_avoided_by(&self, other: &Self, holds: impl Fn(&Scope) -> bool) -> bool {
        let avoided = |scope: &Scope| holds(scope) && other.outside.contains(scope);
        self.scopes.chunk_by(|a, b| a.domain == b.domain).any(|scopes| scopes.iter().all(avoided))
    }
}
