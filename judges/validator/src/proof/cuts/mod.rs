//! Induction over loops. Every cycle of the target passes a header, and there the state is cut.
//!
//! The first state to reach a cut is widened to an invariant, by the strongest guesses that have not been refuted, and
//! the walk goes on from that. Every later state must fit the invariant. One that does not refutes some guesses, and
//! the next pass starts without them. A pass that refutes none is a proof.
//!
//! A cut is at a pair of places, so the source may be anywhere: at its own header, or further on if the loop is rotated.

mod fitting;
mod widening;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::*;

use crate::proof::claim_table::ClaimsId;
use crate::proof::contents::{Cell, Grain, Pending, Piece};
use crate::proof::logic::{Effort, Path};
use crate::proof::roles::Role;
use crate::proof::state::{DeadSlots, Phase, State};
use crate::proof::terms::ObjectId;
use crate::proof::{Halt, Prover, Proving};
use crate::proof::{SOURCE, TARGET};
use crate::smt::{FALSE, Term};
use crate::value::Scalar;

/// How many cuts one header may have.
const MAX_CUTS: usize = 12;

/// Something that holds a value, by a name that lasts from pass to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Holder {
    Value(usize, InstId, usize),
    Pending(usize, usize),
    Cell((usize, InstId), i64),
    /// The state as a whole.
    State,
}

/// A guess about a holder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Guess {
    /// It keeps its first value.
    Fixed,
    /// It agrees with one of the source's.
    Follows(Holder),
    /// It is what one of the source's instructions would give here.
    Computes(InstId, usize),
    SameObject,
    /// It is a pointer made from an integer.
    FromInteger,
    NoUndef,
    NoPoison,
    NonZero,
    /// Unless it is poison, this many of its top bits are 0.
    Narrow(u32),
    Aligned(u32),
    /// Of a cell: it is still known; no write may have hit it; it is held; its writer is the same.
    Known,
    Safe,
    Held,
    SameWriter,
    /// Of a pending write: its poison lies on all its bytes.
    Whole,
    /// Of the state.
    SameFacts,
    SameEpoch,
    SameContents,
}

/// A pending write's object, offset and size, and whether it is clobbered, fenced and repeated.
type Shape = (Option<u128>, i64, u64, [bool; 3]);

/// The places of both sides, and the shape of their pending writes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    at: [(InstId, Phase); 2],
    pending: [Vec<Shape>; 2],
    lead_in_turns: Option<u128>,
}

/// What earlier passes have found out about one cut.
#[derive(Default)]
struct Lessons {
    refuted: FxHashSet<(Holder, Guess)>,
    crossed: FxHashMap<Holder, BTreeSet<ClaimsId>>,
    escaped: BTreeSet<ObjectId>,
    dead: DeadSlots,
}

impl Lessons {
    fn allow(&self, holder: Holder, guess: Guess) -> bool {
        !self.refuted.contains(&(holder, guess))
    }
}

struct Invariant {
    /// The state that opened the cut, and the state that stands for all.
    first: State,
    wide: State,
    /// For each holder, the definitions that fit its first value. The first of them is the one assumed.
    definitions: Vec<(Holder, Vec<Guess>)>,
    properties: Vec<(Holder, Guess)>,
}

#[derive(Default)]
pub struct Cuts {
    lessons: FxHashMap<Key, Lessons>,
    open: FxHashMap<Key, std::rc::Rc<Invariant>>,
    entered: FxHashMap<BlockId, usize>,
    /// The facts that hold from the start of the function.
    pub entry: Path,
    /// Whether this pass has refuted a guess.
    pub weakened: bool,
}

impl Cuts {
    pub fn reopen(&mut self) {
        (self.open, self.entered, self.weakened) = Default::default();
    }

    pub fn is_entered(&self, header: BlockId) -> bool {
        self.entered.contains_key(&header)
    }
}

impl Holder {
    fn side(self) -> usize {
        match self {
            Self::Value(side, ..) | Self::Pending(side, _) => side,
            _ => SOURCE,
        }
    }

    fn cell(cell: &Cell) -> Self {
        Self::Cell(cell.author, cell.piece.place.offset)
    }
}

/// What a holder has in `state`. A cell is the one at the place that it has in `first`.
fn held(state: &State, first: &State, holder: Holder) -> Option<Scalar> {
    match holder {
        Holder::Value(side, inst, lane) => state.sides[side].values.get(&inst).map(|lanes| lanes[lane]),
        Holder::Pending(side, index) => Some(state.sides[side].pending[index].piece.value),
        Holder::Cell(..) => same_cell(state, first, holder).map(|cell| cell.piece.value),
        Holder::State => None,
    }
}

fn same_cell<'s>(state: &'s State, first: &State, holder: Holder) -> Option<&'s Cell> {
    let old = first.cells.iter().find(|cell| Holder::cell(cell) == holder)?.piece;
    let alike = |new: Piece| new.place == old.place && (new.grain == Grain::Repeated) == (old.grain == Grain::Repeated);
    state.cells.iter().find(|cell| alike(cell.piece))
}

/// What a property says of a value.
fn statement(guess: Guess, value: Scalar) -> Term {
    let width = value.bits.width();
    match guess {
        Guess::NoUndef => !value.undef,
        Guess::NoPoison => !value.poison,
        Guess::NonZero => value.poison | !value.bits.is(0),
        Guess::Narrow(bits) => value.poison | value.bits.extract(width - bits, bits).is(0),
        Guess::Aligned(bits) => value.poison | value.bits.extract(0, bits).is(0),
        _ => FALSE,
    }
}

impl Prover<'_> {
    /// Keeps only what later code can use, and gives the pending writes one order.
    fn tidy(&mut self) -> Key {
        for side in [SOURCE, TARGET] {
            let (code, block) = (&self.code[side], self.block(side));
            let (dominators, at) = (code.flow.dominators(block).collect::<FxHashSet<_>>(), &mut self.state.sides[side]);
            let here = (code.flow.ranks[at.at], at.phase == Phase::Unwinding);
            at.values.retain(|&inst, _| {
                let home = code.subject.body.block_of(inst);
                let earlier = dominators.contains(&home)
                    && (home != block || code.flow.ranks[inst] < here.0 || code.roles[inst] == Role::Given);
                code.roles[inst] != Role::Value && (earlier || (here.1 && inst == at.at))
            });
            at.pending
                .sort_by_key(|write| (write.piece.place.object.value(), write.piece.place.offset, write.piece.place));
        }
        for cell in &mut self.state.cells {
            cell.racy = self.logic.settled(cell.racy);
            cell.stale &= cell.racy != FALSE;
        }
        let shape = |it: &Pending| {
            let Piece { place, grain, .. } = it.piece;
            (place.object.value(), place.offset, place.size, [it.clobbered, it.fenced, grain == Grain::Repeated])
        };
        let sides = self.state.sides.each_ref();
        Key {
            at: sides.map(|side| (side.at, side.phase)),
            pending: sides.map(|side| side.pending.iter().map(shape).collect()),
            lead_in_turns: self.lead_in_turns(),
        }
    }

    /// The target stands at a header.
    pub(super) fn cut(&mut self) -> Proving {
        if self.arrive()? {
            return Ok(());
        }
        let (key, header) = (self.tidy(), self.block(TARGET));
        let count = self.cuts.entered.entry(header).or_default();
        *count += 1;
        if *count > MAX_CUTS {
            return Err(Halt::Stuck("the two functions do not go round a loop in step".to_owned()));
        }
        self.discharge_obligations(Effort::Connectives);
        let lessons = self.cuts.lessons.remove(&key).unwrap_or_else(|| self.first_lessons());
        let invariant = self.widen(&lessons);
        self.cuts.lessons.insert(key.clone(), lessons);
        self.cuts.open.insert(key, invariant?.into());
        let depths = [SOURCE, TARGET].map(|side| self.code[side].flow.blocks[self.block(side)].depth);
        self.release(TARGET);
        if depths[SOURCE] <= depths[TARGET] {
            self.release(SOURCE);
        }
        self.park()
    }

    /// Where the loops are alike, a phi that counts is not worth a pass to find out that it varies.
    fn first_lessons(&self) -> Lessons {
        let mut lessons = Lessons::default();
        for side in [SOURCE, TARGET].into_iter().filter(|_| !self.thorough && self.loops_alike) {
            let (body, block) = (self.code[side].subject.body, self.block(side));
            for (&inst, lanes) in
                self.state.sides[side].values.iter().filter(|&(&inst, _)| body.block_of(inst) == block)
            {
                lessons.refuted.extend((0..lanes.len()).map(|lane| (Holder::Value(side, inst, lane), Guess::Fixed)));
            }
        }
        lessons
    }
}
