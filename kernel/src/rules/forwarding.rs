//! Forwarding: on every path to an access, its location is known to hold a value.
//!
//! Read forwards, with P the locations that the thread has permission for and M the memory:
//!
//! | State | Meaning | Made by | After a release | After an acquire |
//! | --- | --- | --- | --- | --- |
//! | held | x ∈ P and M(x) = v | a store, a `!noundef` load | given | held |
//! | given | if x ∈ P then M(x) = v | any other plain load | given | unknown |
//!
//! A load needs `given`: without permission it reads undef, which v refines. The walk reads the table backwards.

use serde::{Deserialize, Serialize};

use super::{Obstacle, Rule, Step, forbid};
use crate::facts::{Events, Facts, Location};
use crate::ir::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Knowledge {
    #[default]
    Given,
    Held,
}

/// The value that an earlier access gives a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supply {
    Whole(Value),
    /// The bits of `whole` from `shift` up, at the location's type, computed right after `source`.
    Part {
        source: InstId,
        whole: Value,
        shift: u32,
    },
}

pub struct Forwarding<'a> {
    pub facts: &'a Facts<'a>,
    pub location: Location,
    /// Which accesses may serve as sources. Other loads are passed over, and other stores are obstacles.
    pub sources: &'a dyn Fn(InstId) -> bool,
    /// Whether the edge from one block to another gets an introduced load.
    pub introduced: &'a dyn Fn(BlockId, BlockId) -> bool,
}

impl Forwarding<'_> {
    /// What `inst` makes known about the location, if anything.
    pub fn supply(&self, inst: InstId) -> Option<(Supply, Knowledge)> {
        let facts = self.facts;
        let noundef = || facts.metadata(inst).is_some_and(|metadata| metadata.noundef);
        let (access, whole, knowledge) = match &facts.body()[inst].op {
            Op::Store { access, value } if access.is_plain() => (access, facts.resolve(*value), Knowledge::Held),
            Op::Load { access } if access.is_plain() => {
                (access, Value::Inst(inst), if noundef() { Knowledge::Held } else { Knowledge::Given })
            }
            _ => return None,
        };
        if facts.is_same(&self.location, access) {
            return facts.may_forward(whole).then_some((Supply::Whole(whole), knowledge));
        }
        // Only plain numbers convert: pointers have provenance, and vectors have poison for each lane.
        let number = |ty: TypeId| {
            let ty = facts.module.types[ty];
            ty.size.filter(|&size| size <= 16 && ty.dense && matches!(ty.kind, TypeKind::Int { .. } | TypeKind::Float))
        };
        let (size, own_size) = (number(access.ty)?, number(self.location.access.ty)?);
        let offset = facts.offset_within(&self.location, access.pointer, size)?;
        // One poison or racy byte outside the location would spoil the whole of a wider load.
        if size > own_size && knowledge == Knowledge::Given {
            return None;
        }
        let bytes_below = if facts.module.big_endian { size - own_size - offset } else { offset };
        Some((Supply::Part { source: inst, whole, shift: 8 * bytes_below as u32 }, knowledge))
    }
}

impl Rule for Forwarding<'_> {
    type Need = Knowledge;
    const BACKWARDS: bool = true;

    fn facts(&self) -> &Facts<'_> {
        self.facts
    }

    fn step(&self, inst: InstId, need: Knowledge) -> Result<Step<Knowledge>, Obstacle> {
        let (facts, origin) = (self.facts, self.location.origin);
        let interference = facts.interference(inst, &self.location, Use::Write.into());
        let may_supply = match facts.body()[inst].op {
            Op::Load { .. } => (self.sources)(inst),
            Op::Store { .. } => !interference.uses.is_empty() && (self.sources)(inst),
            _ => false,
        };
        if may_supply && self.supply(inst).is_some_and(|(_, knowledge)| knowledge >= need) {
            return Ok(Step::Settled);
        }
        // In the view-based models, an atomic read of the location itself can end a race on it, as an acquire does.
        let (own, writes) =
            (facts.behaviour(inst).events, interference.uses.contains(Use::Write) && !facts.is_immutable(origin));
        let events =
            facts.events_for(origin, inst, own.then(Events::ACQUIRE.when(interference.atomic_read && !writes)));
        forbid(events.hands_off, Obstacle::Barrier(inst))?;
        forbid(writes, Obstacle::Write(inst))?;
        forbid(events.releases && need == Knowledge::Held, Obstacle::Release(inst))?;
        Ok(Step::Onwards(if events.acquires { Knowledge::Held } else { need }))
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        forbid(self.facts.redefines(block, &self.location), Obstacle::Redefined(block))?;
        forbid(block == Body::ENTRY, Obstacle::Boundary(block))
    }

    fn cross(&self, block: BlockId, predecessor: BlockId, need: Knowledge) -> Result<Step<Knowledge>, Obstacle> {
        if !(self.introduced)(predecessor, block) {
            return Ok(Step::Onwards(need));
        }
        forbid(need == Knowledge::Held, Obstacle::Unheld)?;
        Ok(Step::Settled)
    }
}
