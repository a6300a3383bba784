//! The rules that justify edits.
//!
//! Each [`Rule`] is a claim about every path that leads to, or from, an instruction. It is stated as a walk away from
//! that instruction, which carries what it still needs to be true. Each step finds the fact that settles the path,
//! goes on, or meets an obstacle. An edit's invariant gives the need for every block that the walk enters.

mod copying;
mod dead;
mod demand;
mod fenced;
mod forwarding;
mod introduction;
pub mod lowering;
mod ordered;
pub(crate) mod shapes;
mod sinking;

use std::cell::Cell;

pub use copying::{can_copy, can_redirect, declares_scope};
pub use dead::{Dead, Deadness};
pub use fenced::Fenced;
pub use forwarding::{Forwarding, Knowledge, Supply};
pub use introduction::{Certain, StillValid, can_introduce, can_speculate, can_split, is_always_valid};
#[doc(hidden)]
pub use ordered::Ordered;
pub use sinking::{Owed, can_precede, either, has_address, owed_after};

use crate::facts::{Events, Facts};
use crate::ir::*;

pub trait Rule {
    /// A greater need is a stronger claim. The walk starts with the default, which is the least.
    type Need: Copy + Ord + Default;
    const BACKWARDS: bool;

    fn facts(&self) -> &Facts<'_>;

    fn step(&self, inst: InstId, need: Self::Need) -> Result<Step<Self::Need>, Obstacle>;

    /// The walk has gone through `block`. Fails if it may not go beyond, or if the function ends there too soon.
    fn leave(&self, block: BlockId) -> Result<(), Obstacle>;

    /// The walk goes from `block` on to its neighbour `next`. `Settled` means that the edge itself settles the path.
    fn cross(&self, _block: BlockId, _next: BlockId, need: Self::Need) -> Result<Step<Self::Need>, Obstacle> {
        Ok(Step::Onwards(need))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<Need> {
    Settled,
    Onwards(Need),
}

/// Why a rule does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("{0} may write the location")]
    Write(InstId),
    #[error("{0} may read the location")]
    Read(InstId),
    #[error("{0} acquires")]
    Acquire(InstId),
    #[error("{0} releases")]
    Release(InstId),
    #[error("{0} may both release and acquire")]
    Barrier(InstId),
    #[error("{0} may not return")]
    Stall(InstId),
    #[error("{0} may unwind")]
    Unwind(InstId),
    #[error("{0} may end the object's life")]
    Free(InstId),
    #[error("{0} may load shared memory")]
    Load(InstId),
    #[error("{0} may loop")]
    Cycle(BlockId),
    #[error("the address is defined in {0}")]
    Redefined(BlockId),
    #[error("a path through {0} leaves the function first")]
    Boundary(BlockId),
    #[error("an introduced load holds no permission across an acquire")]
    Unheld,
    #[error("the work budget is used up")]
    Budget,
}

/// A deterministic limit on work, counted in instructions and edges visited.
pub struct Fuel(Cell<u64>);

impl Fuel {
    /// What it costs to enter a block, which also takes room in the certificate.
    pub const BLOCK: usize = 12;

    pub fn new(amount: u64) -> Self {
        Self(Cell::new(amount))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn burn(&self, amount: usize) -> Result<(), Obstacle> {
        let left = self.left().checked_sub(amount as u64);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or(Obstacle::Budget)
    }
}

/// Where a walk starts.
#[derive(Clone, Copy, Debug)]
pub enum Start {
    /// Next to this instruction, which is not itself visited first.
    Beside(BlockId, InstId),
    /// At the end of a block for a backward rule, else at its beginning.
    Block(BlockId),
}

impl Start {
    pub fn block(self) -> BlockId {
        let (Self::Beside(block, _) | Self::Block(block)) = self;
        block
    }
}

/// How a walk through one block ended.
#[derive(Clone, Copy, Debug)]
pub struct Walk<Need> {
    /// The instruction that settled it, or else the need with which it leaves the block.
    pub end: Result<InstId, Need>,
    /// Whether it passed an atomic, a fence or a call that synchronises.
    pub crossed_atomic: bool,
}

/// Walks from `start` to the far end of its block.
pub fn walk<R: Rule>(rule: &R, start: Start, mut need: R::Need, fuel: &Fuel) -> Result<Walk<R::Need>, Obstacle> {
    let (facts, body) = (rule.facts(), rule.facts().body());
    let beside = |inst| if R::BACKWARDS { body.previous(inst) } else { body.next(inst) };
    let mut cursor = match start {
        Start::Beside(_, inst) => beside(inst),
        Start::Block(block) if R::BACKWARDS => body.last(block),
        Start::Block(block) => body.first(block),
    };
    let mut crossed_atomic = false;
    fuel.burn(Fuel::BLOCK)?;
    while let Some(inst) = cursor {
        fuel.burn(1 + facts.touches(inst).len() / 2)?;
        match rule.step(inst, need)? {
            Step::Settled => return Ok(Walk { end: Ok(inst), crossed_atomic }),
            Step::Onwards(next) => need = next,
        }
        crossed_atomic = crossed_atomic || synchronises(facts, inst);
        cursor = beside(inst);
    }
    rule.leave(start.block())?;
    fuel.burn(adjacent::<R>(facts, start.block()).len())?;
    Ok(Walk { end: Err(need), crossed_atomic })
}

/// Whether `inst` is an atomic, a fence, or a call that is known to synchronise and not merely might.
pub fn synchronises(facts: &Facts, inst: InstId) -> bool {
    match &facts.body()[inst].op {
        Op::Fence { .. } => true,
        Op::Call(call) => {
            let is_mutex = facts.context.library(call).is_some() && facts.behaviour(inst).events != Events::NONE;
            is_mutex || facts.touches(inst).iter().any(|touch| touch.atomic)
        }
        op => op.access().is_some_and(|access| access.ordering != Ordering::NotAtomic),
    }
}

fn adjacent<'a, R: Rule>(facts: &'a Facts, block: BlockId) -> &'a [BlockId] {
    if R::BACKWARDS { facts.cfg().predecessors(block) } else { facts.body().successors(block) }
}

/// The reachable blocks that a walk goes on to when it leaves `block`.
pub fn neighbours<R: Rule>(rule: &R, block: BlockId) -> impl Iterator<Item = BlockId> {
    let facts = rule.facts();
    adjacent::<R>(facts, block).iter().copied().filter(|&next| facts.cfg().place(next).is_some())
}

fn forbid(condition: bool, obstacle: Obstacle) -> Result<(), Obstacle> {
    if condition { Err(obstacle) } else { Ok(()) }
}
