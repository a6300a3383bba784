//! What the metadata on an access claims about the accesses that it may overlap.
//!
//! LLVM speculates loads and leaves these claims on. So a false one on a load spoils the value, and is no undefined
//! behaviour. A store claims nothing: it gives its bytes its type.

use seqopt_ir::{Module, TbaaTag, TbaaTypeId};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Claims {
    pub tag: Option<Tag<usize>>,
    /// `!alias.scope`, or what a declaration of scopes declares.
    pub scopes: Vec<Scope>,
    /// `!noalias`.
    pub outside: Vec<Scope>,
    /// The other metadata that promises something, as canonical text.
    pub others: Vec<String>,
}

/// Both names are canonical.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope {
    pub domain: String,
    pub name: String,
}

/// A TBAA tag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tag<Type> {
    /// From the base type through its fields to the type accessed, and through that one's parents to the root, each with
    /// the offset that remains.
    pub path: Vec<(Type, u64)>,
    pub access: Type,
}

/// A type tree deeper than this has a cycle.
const MAX_DEPTH: usize = 64;

impl<Type: Copy + Eq> Tag<Type> {
    /// `fields` lists a type's fields by rising offset. None if the path does not pass the type accessed.
    pub fn new(
        base: Type,
        access: Type,
        offset: u64,
        mut fields: impl FnMut(Type) -> Option<Vec<(u64, Type)>>,
    ) -> Option<Self> {
        let mut path = vec![(base, offset)];
        while let &(ty, offset) = path.last()?
            && let Some((start, field)) = fields(ty)?.into_iter().rfind(|&(start, _)| start <= offset)
        {
            path.push((field, offset - start));
            (path.len() < MAX_DEPTH).then_some(())?;
        }
        path.contains(&(access, 0)).then_some(Self { path, access })
    }

    pub fn is_apart(&self, other: &Self) -> bool {
        let contains = |outer: &Self, inner: &Self| {
            let (base, offset) = inner.path[0];
            outer.path.iter().any(|&(ty, at)| ty == base && (at == offset || ty == outer.access || ty == inner.access))
        };
        self.path.last() == other.path.last() && !contains(self, other) && !contains(other, self)
    }
}

impl Tag<TbaaTypeId> {
    pub fn of(module: &Module, tag: TbaaTag) -> Option<Self> {
        Self::new(tag.base, tag.access, tag.offset, |ty| Some(module.tbaa_types[ty].fields.clone()))
    }
}

impl Claims {
    /// Whether, in some domain, all of this access's scopes `hold` and are among those that `other` stays outside.
    pub fn is_avoided_by(&self, other: &Self, holds: impl Fn(&Scope) -> bool) -> bool {
        let avoided = |scope: &Scope| holds(scope) && other.outside.contains(scope);
        self.scopes.chunk_by(|a, b| a.domain == b.domain).any(|scopes| scopes.iter().all(avoided))
    }
}
