//! GenMC's hazard pointers. To retire an object frees it, except for the accesses that one of them protects.

use super::*;
use crate::programs::code::split;

#[derive(Clone, Default)]
pub struct Hazards(Vec<Hazard>);

#[derive(Clone, Copy, PartialEq)]
struct Hazard {
    handle: u64,
    object: u32,
    /// The number of the first action that it protects.
    since: u32,
}

impl Hazards {
    /// Whether `later` has kept each of these all along.
    pub fn is_within(&self, later: &Self) -> bool {
        self.0.iter().all(|hazard| later.0.contains(hazard))
    }

    /// Each hazard pointer that is set, and its object.
    pub fn protected(&self) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(|hazard| [hazard.handle, hazard.object.into()])
    }
}

impl Run<'_, '_> {
    pub(super) fn hazards(&mut self, &Invocation { name, arguments, variable, .. }: &Invocation) -> Answer {
        let Some(verb) = name.strip_prefix("__VERIFIER_hazptr_") else { return Ok(None) };
        match (verb, arguments) {
            ("alloc", []) => {
                return Ok(Some(Returned::One(self.allocate_on_heap(8, true, Allocator::Malloc, variable)?)));
            }
            ("protect", &[handle, pointer]) => self.point(handle, pointer)?,
            ("clear", &[handle]) => self.point(handle, Value::default())?,
            ("free", &[handle]) => {
                self.free(handle, Allocator::Malloc).and_then(|()| self.point(handle, Value::default()))?
            }
            ("retire", &[pointer]) => self.end_life(pointer, Ending::Retired)?,
            _ => return Ok(None),
        }
        Ok(Some(SUCCESS))
    }

    fn point(&mut self, handle: Value, pointer: Value) -> Result<(), Pause> {
        let handle = self.known(handle, "names a hazard pointer by")? as u64;
        let (object, since) = (split(self.known(pointer, "protects")? as u64).0, self.thread.actions);
        let Hazards(hazards) = &mut self.thread.library.hazards;
        hazards.retain(|hazard| hazard.handle != handle || hazard.object == object);
        if object != 0 && hazards.iter().all(|hazard| hazard.handle != handle) {
            hazards.insert(hazards.partition_point(|hazard| hazard.handle < handle), Hazard { handle, object, since });
        }
        Ok(())
    }

    /// See [`SharedCell::protected_at`].
    pub fn protected_at(&self, address: u64) -> Option<u16> {
        let covering = self.thread.library.hazards.0.iter().filter(|hazard| hazard.object == split(address).0);
        covering.map(|hazard| hazard.since as u16).min()
    }
}
