//! Load introduction. SEQ allows it anywhere, but in LLVM a load can fault, so it needs one of three reasons:
//! the address is always valid, it was valid and still is, or the original load is certain to run.

use super::{Obstacle, Rule, Step, forbid};
use crate::facts::{Facts, Library, Location, Origin};
use crate::ir::*;

/// Whether a new block can go on the edge from `from` to `to`.
pub fn can_split(facts: &Facts, from: BlockId, to: BlockId) -> bool {
    let body = facts.body();
    body.last(from).is_some_and(|terminator| match &body[terminator].op {
        Op::Jump | Op::Branch { .. } | Op::Switch { .. } => true,
        Op::Call(call) => call.kind == CallKind::Invoke && body.successors(from)[0] == to,
        _ => false,
    })
}

/// Whether a load may be introduced on the edge from `from` to `to`, given one of the three reasons.
pub fn can_introduce(facts: &Facts, location: &Location, from: BlockId, to: BlockId) -> bool {
    let ordinary = matches!(facts.type_of(location.access.pointer).kind, TypeKind::Pointer { address_space: 0, .. });
    // Even a load that is certain to run must not come before the store that initialises its location.
    let premises = &facts.context.premises;
    let initialised_here = (0..facts.function.parameter_types.len() as u32).any(|index| {
        (location.origin == Origin::Argument(index) || premises.may_be_based_on_arguments(location.origin))
            && premises.is_written_first(facts.parameter(index))
    });
    can_split(facts, from, to) && ordinary && !initialised_here && !facts.attributes().has(Attribute::Sanitize)
}

/// Whether the function's attributes allow a read that the source might never have made.
pub fn can_speculate(facts: &Facts, location: &Location) -> bool {
    let memory = facts.attributes().memory;
    let reads = |uses: fn(MemoryEffects) -> Uses| memory.is_none_or(|memory| uses(memory).contains(Use::Read));
    let unreadable = Attribute::ReadNone | Attribute::WriteOnly | Attribute::Initializes;
    let is_readable = |index| facts.parameter(index).flags.is_disjoint(unreadable);
    match location.origin {
        Origin::Stack(_) => true,
        Origin::Argument(index) => reads(|memory| memory.arguments) && is_readable(index),
        origin if facts.context.premises.may_be_based_on_arguments(origin) => {
            let is_pointer =
                |&index: &u32| matches!(facts.type_of(Value::Argument(index)).kind, TypeKind::Pointer { .. });
            let mut pointers = (0..facts.function.parameter_types.len() as u32).filter(is_pointer);
            reads(|memory| memory.other) && pointers.all(|index| reads(|memory| memory.arguments) && is_readable(index))
        }
        origin => facts.is_immutable(origin) || reads(|memory| memory.other),
    }
}

/// Whether the location lies, aligned, in a global or in a slot that lives as long as the function runs.
pub fn is_always_valid(facts: &Facts, location: &Location) -> bool {
    match facts.global(location.origin) {
        Some(global) if global.linkage != Linkage::ExternWeak && !facts.is_marker(location.origin) => {
            let Origin::Global(object) = location.origin else { return false };
            fits(facts, location, Value::Constant(object), global.size, global.align)
        }
        _ => fits_in_slot(facts, location) && !facts.has_lifetime_markers(location.origin),
    }
}

/// Whether the location lies within `size` bytes at `pointer`, and inherits its alignment from `align`.
fn fits(facts: &Facts, location: &Location, pointer: Value, size: Option<u64>, align: u64) -> bool {
    let wanted = location.access.align();
    let offset = size.and_then(|size| facts.offset_within(location, pointer, size));
    offset.is_some_and(|offset| align.max(1) >= wanted && offset % wanted == 0)
}

fn fits_in_slot(facts: &Facts, location: &Location) -> bool {
    let Origin::Stack(slot) = location.origin else { return false };
    let Op::Alloca { size, align, .. } = facts.body()[slot].op else { return false };
    facts.body().block_of(slot) == Some(Body::ENTRY) && fits(facts, location, Value::Inst(slot), size, align)
}

/// On every path here, the location was valid at some point, and no thread can have freed it since.
pub struct StillValid<'a> {
    pub facts: &'a Facts<'a>,
    pub location: Location,
}

impl Rule for StillValid<'_> {
    type Need = ();
    const BACKWARDS: bool = true;

    fn facts(&self) -> &Facts<'_> {
        self.facts
    }

    fn step(&self, inst: InstId, (): ()) -> Result<Step<()>, Obstacle> {
        let (facts, location) = (self.facts, &self.location);
        match &facts.body()[inst].op {
            Op::Load { access } | Op::Store { access, .. }
                if access.is_plain()
                    && fits(facts, location, access.pointer, facts.module.types[access.ty].size, access.align()) =>
            {
                return Ok(Step::Settled);
            }
            Op::Call(call) => {
                let promises = |result: &Attributes| {
                    fits(facts, location, Value::Inst(inst), Some(result.dereferenceable), result.align)
                };
                if facts.context.attributes_at(call, |list| Some(list.result)).any(promises) {
                    return Ok(Step::Settled);
                }
                let library = facts.context.library(call);
                if matches!(library, Some(Library::LifetimeStart | Library::LifetimeEnd))
                    && !facts.interference(inst, location, Uses::all()).uses.is_empty()
                {
                    let starts =
                        library == Some(Library::LifetimeStart) && call.arguments[0] == location.address.root.base;
                    return if starts && fits_in_slot(facts, location) {
                        Ok(Step::Settled)
                    } else {
                        Err(Obstacle::Free(inst))
                    };
                }
            }
            _ => {}
        }
        // After a release, another thread may free it.
        let behaviour = facts.behaviour(inst);
        let can_be_freed = || !fits_in_slot(facts, location) && facts.global(location.origin).is_none();
        forbid((behaviour.may_free || behaviour.events.releases) && can_be_freed(), Obstacle::Free(inst))?;
        Ok(Step::Onwards(()))
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        let (facts, location) = (self.facts, &self.location);
        forbid(facts.redefines(block, location), Obstacle::Redefined(block))?;
        let valid_on_entry = matches!(location.origin, Origin::Argument(index) if {
            let promised = facts.parameter(index);
            fits(facts, location, Value::Argument(index), Some(promised.dereferenceable), promised.align)
        });
        forbid(block == Body::ENTRY && !valid_on_entry, Obstacle::Boundary(block))
    }
}

/// Every path from here reaches the load, with nothing on the way that could be what makes its address valid.
pub struct Certain<'a> {
    pub facts: &'a Facts<'a>,
    pub load: InstId,
}

impl Rule for Certain<'_> {
    type Need = ();
    const BACKWARDS: bool = false;

    fn facts(&self) -> &Facts<'_> {
        self.facts
    }

    fn step(&self, inst: InstId, (): ()) -> Result<Step<()>, Obstacle> {
        if inst == self.load {
            return Ok(Step::Settled);
        }
        let behaviour = self.facts.behaviour(inst);
        forbid(behaviour.may_stall, Obstacle::Stall(inst))?;
        forbid(behaviour.may_unwind, Obstacle::Unwind(inst))?;
        forbid(behaviour.events.acquires, Obstacle::Acquire(inst))?;
        forbid(behaviour.hidden_effects, Obstacle::Write(inst))?;
        Ok(Step::Onwards(()))
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        forbid(self.facts.body().successors(block).is_empty(), Obstacle::Boundary(block))
    }

    fn cross(&self, block: BlockId, successor: BlockId, (): ()) -> Result<Step<()>, Obstacle> {
        forbid(self.facts.cfg().retreats(block, successor), Obstacle::Cycle(block))?;
        Ok(Step::Onwards(()))
    }
}
