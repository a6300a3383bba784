//! The memory that a function is seen to use, and that a context can therefore share with it.

use seqopt_judges_ir::*;

use crate::analysis::origin;

/// A pointer argument gets an object of this size, and no larger variable gets other contents.
pub const OBJECT_BYTES: u64 = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Owner {
    Argument(u32),
    /// By its spelling.
    Variable(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedPlace {
    pub owner: Owner,
    pub offset: u64,
    pub size: u64,
    pub holds_pointer: bool,
}

impl SharedPlace {
    pub fn of(module: &Module, body: &Body, access: &Access) -> Option<Self> {
        let (base, offset) = origin(module, body, access.pointer);
        let (owner, room) = match (base, module.constant(base)) {
            (Value::Argument(index), _) => (Owner::Argument(index), OBJECT_BYTES),
            (_, Some(&ConstantKind::Global(id))) => {
                let global = Some(&module.globals[id]).filter(|it| !it.constant && it.symbol.thread_local.is_none())?;
                (Owner::Variable(global.symbol.spelling.clone()), global.size.filter(|&size| size <= OBJECT_BYTES)?)
            }
            _ => return None,
        };
        let (ty, offset) = (&module.types[access.ty], u64::try_from(offset?).ok()?);
        let size = ty.size.filter(|&size| [1, 2, 4, 8].contains(&size) && ty.scalar_bits() == Some(8 * size as u32))?;
        (offset.checked_add(size)? <= room).then_some(Self { owner, offset, size, holds_pointer: ty.is_pointer() })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.owner == other.owner && self.offset < other.offset + other.size && other.offset < self.offset + self.size
    }
}
