//! One state of both functions at once.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use seqopt_judges_ir::InstId;

use super::contents::{ByteRange, Cell, Pending};
use super::logic::Path;
use super::terms::{Lanes, ObjectId};
use crate::smt::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    /// It has just entered a block that has several predecessors, and waits for the other paths.
    Joining,
    Running,
    /// The call before it has unwound, out of the function.
    Unwinding,
}

/// What belongs to one function.
#[derive(Clone)]
pub struct Side {
    /// The next instruction. The phis of its block have their values.
    pub at: InstId,
    pub phase: Phase,
    /// The values of phis, loads and events. Those of other instructions follow from them, and are kept as a cache.
    pub values: FxHashMap<InstId, Lanes>,
    /// Its writes that the other function has not matched.
    pub pending: Vec<Pending>,
    pub progress: Progress,
    /// Counts its declarations of alias scopes.
    pub turn: Term,
}

/// Where a function has been since the last cut, by places in the order of its blocks.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The first and the last block that it has visited.
    pub visited: (usize, usize),
    /// The first and the last block of the outermost loop that it has closed, of those that must make progress.
    pub promised: Option<(usize, usize)>,
}

impl Progress {
    pub fn at(place: usize) -> Self {
        Self { visited: (place, place), promised: None }
    }

    pub fn visit(&mut self, (first, last): (usize, usize)) {
        self.visited = (self.visited.0.min(first), self.visited.1.max(last));
    }

    /// A loop that is left, and entered again, has kept its promise.
    pub fn stays_in_promising_loop(self) -> bool {
        self.promised.is_some_and(|(first, last)| first <= self.visited.0 && self.visited.1 <= last)
    }
}

/// What the target has relied on, and the source must bear out before it does anything that may block.
#[derive(Clone, Copy, PartialEq)]
pub enum Obligation {
    Holds(Term),
    /// The bits do not vary. `undef` says when they may.
    Defined {
        bits: Term,
        undef: Term,
    },
    /// The term says when the pointer may have undefined bits.
    Access(ByteRange, Right, Term),
}

/// What may be done with a place. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Right {
    /// It can be read without a fault, though an attribute may forbid that.
    Dereference,
    Read,
    Write,
}

/// An access of the source, which shows its place to be valid for as long as `fact` and `epoch` hold.
#[derive(Clone, Copy, PartialEq)]
pub struct Witness {
    pub place: ByteRange,
    pub fact: Term,
    pub epoch: Term,
    pub right: Right,
}

/// The slots that may be outside their lifetime.
#[derive(Clone, Default)]
pub struct DeadSlots {
    pub in_target: BTreeSet<ObjectId>,
    pub only_in_target: BTreeSet<ObjectId>,
}

impl DeadSlots {
    pub fn extend(&mut self, other: &Self) {
        self.in_target.extend(&other.in_target);
        self.only_in_target.extend(&other.only_in_target);
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.in_target.is_subset(&other.in_target) && self.only_in_target.is_subset(&other.only_in_target)
    }
}

#[derive(Clone)]
pub struct State {
    pub sides: [Side; 2],
    pub path: Path,
    /// What is known of the memory that the two share, which is all but their pending writes.
    pub cells: Vec<Cell>,
    /// The local objects that other code may reach.
    pub escaped: BTreeSet<ObjectId>,
    pub dead: DeadSlots,
    /// Each with the target's instruction.
    pub obligations: Vec<(Obligation, InstId)>,
    /// It changes wherever memory may be freed or a permission lost.
    pub epoch: Term,
    /// It changes wherever the shared memory may.
    pub contents: Term,
    /// Whether the source has taken a step since the last cut.
    pub source_moved: bool,
}
