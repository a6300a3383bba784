//! Types as lists of scalars.

use std::ops::Range;

use rustc_hash::FxHashMap;
use seqopt_judges_ir::{FloatKind, TypeId, TypeKind, Types};

/// A type with more scalars than this has no layout.
const MAX_LANES: usize = 128;

/// A type as a list of scalars, each of which can be poison alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub lanes: Vec<Lane>,
    /// The lanes of each field or element.
    pub fields: Vec<Range<usize>>,
    /// Whether lanes share bytes, as in `<8 x i1>`.
    pub packed_bits: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lane {
    pub offset: u64,
    /// At most 128.
    pub bits: u32,
    pub pointer: bool,
}

/// A type that is not listed is not modelled.
pub type Layouts = FxHashMap<TypeId, Layout>;

pub fn layouts(types: &Types) -> Layouts {
    let mut layouts = Layouts::default();
    for (id, _) in types.iter() {
        layouts.extend(layout(types, id, &layouts).map(|layout| (id, layout)));
    }
    layouts
}

/// `known` has those of the type's members.
fn layout(types: &Types, id: TypeId, known: &Layouts) -> Option<Layout> {
    let (ty, mut layout) = (&types[id], Layout::default());
    match ty.kind {
        TypeKind::Void => {}
        TypeKind::Float(FloatKind::DoubleDouble) | TypeKind::Pointer { address_space: 1.., .. } => return None,
        _ if let Some(bits) = ty.scalar_bits() => {
            layout.lanes.push(Some(Lane { offset: 0, bits, pointer: ty.is_pointer() }).filter(|_| bits <= 128)?);
        }
        _ => {
            for index in 0..ty.member_count().filter(|&count| count <= MAX_LANES as u64)? {
                let (offset, member) = types.member(id, index)?;
                let inner = known.get(&member)?;
                layout.packed_bits |= inner.packed_bits || (ty.is_vector() && inner.lanes[0].bits % 8 != 0);
                layout.fields.push(layout.lanes.len()..layout.lanes.len() + inner.lanes.len());
                layout.lanes.extend(inner.lanes.iter().map(|lane| Lane { offset: offset + lane.offset, ..*lane }));
            }
        }
    }
    (layout.lanes.len() <= MAX_LANES).then_some(layout)
}

/// The lanes of the member that an `extractvalue` or an `insertvalue` names.
pub fn lanes_at(types: &Types, layouts: &Layouts, mut ty: TypeId, path: &[u32]) -> Option<Range<usize>> {
    let mut lanes = 0..0;
    for &index in path {
        let field = layouts.get(&ty)?.fields.get(index as usize)?;
        (lanes, ty) = (lanes.start + field.start..lanes.start + field.end, types.member(ty, index.into())?.1);
    }
    Some(lanes)
}
