//! Barrier savings: on every path to a relaxed store, a hardware fence follows the last load of shared memory.
//!
//! It needs no knowledge of the target's assembler. [`super::Ordered`] does, and sees more.

use super::lowering::is_word;
use super::{Obstacle, Rule, Step, forbid};
use crate::certificate::Target;
use crate::facts::Facts;
use crate::ir::*;

pub struct Fenced<'a> {
    pub facts: &'a Facts<'a>,
    pub target: Target,
    /// The stores that are already known to be fenced.
    pub known: &'a dyn Fn(InstId) -> bool,
}

impl Fenced<'_> {
    /// Whether `inst` is an atomic store of one machine instruction. Others become loops or calls, which load.
    pub fn is_single_store(&self, inst: InstId) -> bool {
        let Op::Store { access, .. } = &self.facts.body()[inst].op else { return false };
        access.ordering != Ordering::NotAtomic && is_word(self.facts, access)
    }
}

impl Rule for Fenced<'_> {
    type Need = ();
    const BACKWARDS: bool = true;

    fn facts(&self) -> &Facts<'_> {
        self.facts
    }

    fn step(&self, inst: InstId, (): ()) -> Result<Step<()>, Obstacle> {
        let facts = self.facts;
        let private = |access: &Access| facts.is_always_private(facts.origin(access.pointer));
        let (fences, loads) = match &facts.body()[inst].op {
            // Even an acquire fence orders earlier loads before later stores, on both targets.
            Op::Fence { single_thread, .. } => (!single_thread, false),
            Op::Store { access, .. } if self.is_single_store(inst) => {
                // On Power a lowered store has an `lwsync` before it or is fenced itself. `stlr` orders nothing later.
                let after_lwsync = self.target == Target::Power && !access.single_thread && !private(access);
                (after_lwsync || (self.known)(inst), false)
            }
            Op::Store { access, .. } => (false, access.ordering != Ordering::NotAtomic),
            Op::Load { access } | Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => (false, !private(access)),
            // Lowering's own compiler barrier must not undo a saving when the output is lowered again.
            Op::Call(call) if matches!(&call.callee, Callee::Asm { template, .. } if template.is_empty()) => {
                (false, false)
            }
            Op::Call(_) | Op::Opaque { pure: false, .. } => (false, true),
            _ => (false, false),
        };
        forbid(loads, Obstacle::Load(inst))?;
        Ok(if fences { Step::Settled } else { Step::Onwards(()) })
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        forbid(block == Body::ENTRY, Obstacle::Boundary(block))
    }
}
