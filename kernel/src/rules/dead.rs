//! Dead stores: on every path from a store, its bytes are overwritten before any thread can read them.
//!
//! Read backwards, a covering store makes the location *dead*. An acquire, a cycle or a call that may not return turns
//! that into *dead unless released*, and a release turns that into live. A possible read, a return or an unwind makes
//! it live. A store needs *dead unless released*. The walk reads this forwards.

use serde::{Deserialize, Serialize};

use super::{Obstacle, Rule, Step, forbid};
use crate::facts::{Facts, Location};
use crate::ir::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Deadness {
    #[default]
    DeadUnlessReleased,
    Dead,
}

pub struct Dead<'a> {
    pub facts: &'a Facts<'a>,
    pub store: InstId,
    pub location: Location,
}

impl Dead<'_> {
    /// Whether `inst` certainly overwrites every bit of the location.
    pub fn covers(&self, inst: InstId) -> bool {
        let (facts, location) = (self.facts, &self.location);
        let written = match &facts.body()[inst].op {
            Op::Store { access, .. } if access.is_plain() && inst != self.store => {
                if facts.is_same(location, access) {
                    return true;
                }
                let ty = facts.module.types[access.ty];
                ty.size.filter(|_| ty.dense).map(|size| (access.pointer, size))
            }
            Op::Call(call) => facts.bulk_write(call),
            _ => None,
        };
        written.is_some_and(|(pointer, size)| facts.offset_within(location, pointer, size).is_some())
    }
}

impl Rule for Dead<'_> {
    type Need = Deadness;
    const BACKWARDS: bool = false;

    fn facts(&self) -> &Facts<'_> {
        self.facts
    }

    fn step(&self, inst: InstId, need: Deadness) -> Result<Step<Deadness>, Obstacle> {
        let (facts, origin) = (self.facts, self.location.origin);
        let behaviour = facts.behaviour(inst);
        let unshared = || facts.is_unshared_at(origin, inst);
        let events = behaviour.events_and_stalls;
        let events = events.when((events.acquires || events.releases) && !unshared());
        forbid(events.hands_off, Obstacle::Barrier(inst))?;
        let uses = facts.interference(inst, &self.location, Use::Read.into()).uses;
        forbid(uses.contains(Use::Read), Obstacle::Read(inst))?;
        if self.covers(inst) {
            return Ok(Step::Settled);
        }
        // Unwinding loses private memory for good, unless this function catches it; the walk follows that edge.
        forbid(behaviour.may_unwind && !unshared(), Obstacle::Unwind(inst))?;
        let obstacle = if behaviour.events.acquires { Obstacle::Acquire(inst) } else { Obstacle::Stall(inst) };
        forbid(events.acquires && need == Deadness::Dead, obstacle)?;
        Ok(Step::Onwards(if events.releases { Deadness::Dead } else { need }))
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        let body = self.facts.body();
        let never_ends = body.last(block).is_some_and(|last| matches!(body[last].op, Op::Unreachable));
        forbid(body.successors(block).is_empty() && !never_ends, Obstacle::Boundary(block))
    }

    fn cross(&self, block: BlockId, successor: BlockId, need: Deadness) -> Result<Step<Deadness>, Obstacle> {
        forbid(self.facts.redefines(successor, &self.location), Obstacle::Redefined(successor))?;
        forbid(need == Deadness::Dead && self.facts.cfg().retreats(block, successor), Obstacle::Cycle(block))?;
        Ok(Step::Onwards(need))
    }
}
