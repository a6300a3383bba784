//! Types, and how the module's data layout puts them in memory.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::{Digest, Name, Unknown};

/// Types with equal structure have equal ids, also across modules. The names of structures do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(Digest);

impl TypeId {
    pub const VOID: Self = Self(Digest::ZERO);
}

keywords! {
    FloatKind { Half "half", BFloat "bfloat", Float "float", Double "double", X87 "x86_fp80", Quad "fp128", DoubleDouble "ppc_fp128" }
}

impl FloatKind {
    pub fn bits(self) -> u32 {
        match self {
            Self::Half | Self::BFloat => 16,
            Self::Float => 32,
            Self::Double => 64,
            Self::X87 => 80,
            Self::Quad | Self::DoubleDouble => 128,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum TypeKind {
    Void,
    Int { bits: u32 },
    Float(FloatKind),
    /// Offsets wrap at `index_bits`.
    Pointer { address_space: u32, bits: u32, index_bits: u32 },
    /// A scalable one has an unknown multiple of `count` elements.
    Vector { element: TypeId, count: u32, scalable: bool },
    Array { element: TypeId, count: u64 },
    /// Each field with its offset, which is 0 if the structure has no fixed size.
    Struct { fields: Box<[(u64, TypeId)]>, packed: bool },
    /// A structure whose fields the module does not give.
    Opaque(Name),
    Function { result: TypeId, parameters: Box<[TypeId]>, variadic: bool },
    Label,
    Metadata,
    Token,
    /// Such as a target's own type. `what` is its spelling.
    Unknown(Unknown),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    /// The bytes that a load or store touches. Scalable and unsized types have none.
    pub size: Option<u64>,
    /// The distance between neighbours in an array.
    pub stride: Option<u64>,
    pub align: u64,
    /// For people: the name of a structure, if it is the module's only one with these fields.
    pub name: Option<Name>,
}

impl Type {
    pub fn unsized_of(kind: TypeKind) -> Self {
        Self { kind, size: None, stride: None, align: 1, name: None }
    }

    /// The width of an integer, a float or a pointer.
    pub fn scalar_bits(&self) -> Option<u32> {
        match self.kind {
            TypeKind::Int { bits } | TypeKind::Pointer { bits, .. } => Some(bits),
            TypeKind::Float(kind) => Some(kind.bits()),
            _ => None,
        }
    }

    /// How many fields or elements it has, if it is an aggregate or a vector of fixed length.
    pub fn member_count(&self) -> Option<u64> {
        match self.kind {
            TypeKind::Struct { ref fields, .. } => Some(fields.len() as u64),
            TypeKind::Array { count, .. } => Some(count),
            TypeKind::Vector { count, scalable: false, .. } => Some(count.into()),
            _ => None,
        }
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.kind, TypeKind::Pointer { .. })
    }

    pub fn is_vector(&self) -> bool {
        matches!(self.kind, TypeKind::Vector { .. })
    }
}

#[derive(Clone, Debug)]
pub struct Types {
    types: FxHashMap<TypeId, Type>,
    /// Members come before what holds them.
    order: Vec<TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { types: FxHashMap::default(), order: Vec::new() };
        types.add(Type::unsized_of(TypeKind::Void));
        types
    }
}

impl Types {
    pub fn add(&mut self, ty: Type) -> TypeId {
        let id = if ty.kind == TypeKind::Void { TypeId::VOID } else { TypeId(Digest::of(&ty.kind)) };
        match self.types.get_mut(&id) {
            Some(known) => known.name = known.name.take().filter(|name| Some(name) == ty.name.as_ref()),
            None => {
                self.types.insert(id, ty);
                self.order.push(id);
            }
        }
        id
    }

    /// Members come before what holds them.
    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.order.iter().map(|&id| (id, &self[id]))
    }

    /// The offset in bytes and the type of a field or an element. Elements such as those of `<8 x i1>` share bytes.
    pub fn member(&self, ty: TypeId, index: u64) -> Option<(u64, TypeId)> {
        match self[ty].kind {
            TypeKind::Struct { ref fields, .. } => fields.get(index as usize).copied(),
            TypeKind::Array { element, .. } => Some((index.checked_mul(self[element].stride?)?, element)),
            TypeKind::Vector { element, .. } => Some((index * u64::from(self[element].scalar_bits()?) / 8, element)),
            _ => None,
        }
    }

    /// The type of a vector's elements, and any other type itself.
    pub fn element(&self, ty: TypeId) -> TypeId {
        if let TypeKind::Vector { element, .. } = self[ty].kind { element } else { ty }
    }

    /// The offset and the type of each integer, float and pointer in a type, in order. Void has none. None if there is
    /// anything else in it, or if it has more than `limit` of them.
    pub fn scalars(&self, ty: TypeId, limit: usize) -> Option<Vec<(u64, TypeId)>> {
        let (mut scalars, mut pending) = (Vec::new(), vec![(0u64, ty)]);
        // Empty structures could otherwise be visited without end.
        for _ in 0..=limit.saturating_mul(16) {
            let Some((offset, ty)) = pending.pop() else { return Some(scalars).filter(|it| it.len() <= limit) };
            if self[ty].scalar_bits().is_some() {
                scalars.push((offset, ty));
            } else if ty != TypeId::VOID {
                for index in (0..self[ty].member_count().filter(|&count| count <= limit as u64)?).rev() {
                    let (start, member) = self.member(ty, index)?;
                    pending.push((offset.checked_add(start)?, member));
                }
            }
        }
        None
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[&id]
    }
}
