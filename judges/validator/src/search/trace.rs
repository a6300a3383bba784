//! What a symbolic run leaves behind. Lists follow the unrolled code, so those entries whose guard holds are in order.

use std::ops::RangeInclusive;

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::InstId;

use super::memory::{Cell, Moment};
use crate::smt::{FALSE, Term};
use crate::value::{Pointer, Scalar};

pub const POSITION_BITS: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// An atomic or volatile access or a fence, with all that is fixed about it.
    Atomic(String),
    /// By the name of the callee.
    Call(String),
    Choose,
    Return,
    Unwind,
    /// The run goes round a loop for ever, with no further event.
    Diverge,
    /// The run is followed no further, but the environment can make it repeat its last turns of a loop for ever.
    Spin,
    /// The run is followed no further, for this reason.
    Stop(String),
}

impl Action {
    /// Whether the trace up to here is all that is known of the run.
    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Diverge | Self::Spin | Self::Stop(_))
    }
}

/// What an event asks of the two runs. All but `blocks` speak of the probe.
#[derive(Clone, Copy)]
pub struct Demands {
    /// The source cannot count on going further, so late undefined behaviour no longer helps it.
    pub blocks: Term,
    /// The target must have written no more than the source, and the source must have met its commitments.
    pub settles: Term,
    /// As `settles`, and the target's value must refine the source's.
    pub observes: Term,
    /// A difference in the value or in the written set becomes a commitment.
    pub releases: Term,
}

impl Demands {
    pub const NONE: Self = Self { blocks: FALSE, settles: FALSE, observes: FALSE, releases: FALSE };
}

pub struct Event {
    pub guard: Term,
    pub inst: InstId,
    pub action: Action,
    pub operands: Vec<Scalar>,
    /// Events pair where `step` and `position` both agree. Unless in lockstep, both count the events so far.
    pub step: Term,
    pub position: Term,
    /// Bounds on `step`.
    pub steps: RangeInclusive<u32>,
    pub demands: Demands,
    /// Whether the probe is in the written set.
    pub written: Term,
    /// Whether a write to the probe can matter to anyone else.
    pub visible: Term,
    pub cell: Cell,
    /// For `Spin`: whether the repeated turns write the probe.
    pub rewrites: Term,
}

pub enum TraceEntry {
    /// Under this condition a plain write hits the probe.
    Write(Term),
    Event(Box<Event>),
}

#[derive(Clone, Copy)]
pub struct Footprint {
    pub path: Term,
    pub position: Term,
    pub inst: InstId,
    pub start: Pointer,
    pub length: Term,
    pub align: u64,
    pub reads: bool,
    pub writes: bool,
    pub plain: bool,
}

impl Footprint {
    /// Whether a later access has the same bytes, with no event in between.
    pub fn is_beside(&self, later: &Self) -> Term {
        self.start.address.equals(later.start.address)
            & self.length.equals(later.length)
            & self.position.equals(later.position)
    }

    pub fn overlaps(&self, other: &Self) -> Term {
        self.start.within(other.start, other.length) | other.start.within(self.start, self.length)
    }
}

/// Something that an instruction promises and that is not modelled. The target may only repeat the source's.
pub struct Promise {
    pub path: Term,
    pub inst: InstId,
    pub key: String,
    pub position: Term,
    pub operands: Vec<Term>,
}

/// One line of a counterexample.
pub struct Line {
    pub guard: Term,
    pub inst: InstId,
    pub outcome: LineEffect,
}

pub enum LineEffect {
    Read { value: Vec<Scalar>, racy: Term },
    Wrote(Vec<Scalar>),
    Event { action: Action, operands: Vec<Scalar>, result: Vec<Scalar>, before: Moment, after: Moment },
    Undefined(&'static str),
}

pub struct Run {
    pub arguments: Vec<Vec<Scalar>>,
    pub steps: Vec<TraceEntry>,
    pub footprints: Vec<Footprint>,
    pub promises: Vec<Promise>,
    pub lines: Vec<Line>,
    /// In lockstep, every operand that each instruction has read.
    pub operands: SecondaryMap<InstId, Vec<Vec<Scalar>>>,
    /// Whether it has gone on with an operand of the target's that does not refine its own.
    pub misled: Term,
    /// Whether it has met undefined behaviour.
    pub undefined: Term,
    /// The position after its last event.
    pub end: Term,
    /// Whether it goes round a loop for ever with no further event, and at which position.
    pub hangs: Term,
    pub hangs_at: Term,
    /// Whether it freezes a value that is not defined.
    pub chooses: Term,
    /// Whether it freezes a value that is defined.
    pub freezes_in_vain: Term,
}

impl Run {
    pub fn events(&self) -> impl Iterator<Item = &Event> + Clone {
        self.steps.iter().filter_map(|step| match step {
            TraceEntry::Event(event) => Some(&**event),
            TraceEntry::Write(_) => None,
        })
    }
}
