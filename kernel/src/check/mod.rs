//! The checker: the only gate between a proposed edit and a module.
//!
//! It derives every fact itself, checks each edit against the code that the edits before it left, and replays it at
//! once. So no two edits can justify each other. A rejected edit changes nothing.

mod callers;
mod conclusion;
mod forward;
mod lower;
mod lowered;
mod peel;
mod procedure;
mod promises;
mod region;
mod replay;
mod sink;
mod ssa;
mod stores;
mod supplies;
mod values;

use std::fmt;
use std::sync::OnceLock;

pub use conclusion::{Conclusion, UnloweredPlace};
pub(crate) use lower::{AddedEffects, check_mode};
pub(crate) use lowered::stale_nosync;
pub use peel::Originals;
pub(crate) use procedure::Procedure;
pub(crate) use promises::atomic_writes_before_cover;
pub(crate) use region::Region;
pub use replay::Script;

pub use crate::legacy::Rejection;

use crate::certificate::v2::{Edit, Options, Pass};
use crate::change::{Action, Actions, Change};
use crate::facts::{Context, Facts, Location, Premises};
use crate::ir::*;
use crate::rules::lowering::Mapping;
use crate::rules::lowering::unlowerable::Writers;
use crate::rules::{Fuel, Obstacle, Start};
use lower::Ledger;
use lowered::Lowered;

/// What is wrong with an edit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the invariant does not hold: {0}")]
    Obstacle(#[from] Obstacle),
    #[error("the invariant says nothing of {0}")]
    MissingBlock(BlockId),
    #[error("the invariant is too weak at {0}")]
    TooWeak(BlockId),
    #[error("the invariant lists a block twice, or one that cannot run")]
    SpareBlock,
    #[error("the invariant has the wrong value at {0}")]
    WrongValue(BlockId),
    #[error("{0} is not a plain access to the same location")]
    NotASource(InstId),
    #[error("{0} is an atomic write that is left unlowered")]
    Unlowered(InstId),
    #[error("the function must not be optimised: {0}")]
    MustLeave(&'static str),
    #[error("{0}")]
    Other(&'static str),
}

pub(crate) fn require(condition: bool, otherwise: &'static str) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(Fault::Other(otherwise)) }
}

/// A fault, and as much of its place as applies.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Refusal {
    pub pass: Option<Pass>,
    pub function: Option<String>,
    /// The position among the function's edits in that step, from 0.
    pub edit: Option<usize>,
    pub fault: Fault,
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let pass = self.pass.map(|pass| format!("pass {pass}"));
        let function = self.function.as_ref().map(|name| format!("function @{}", name.escape_debug()));
        let edit = self.edit.map(|position| format!("edit {position}"));
        let place = [pass, function, edit].into_iter().flatten().collect::<Vec<_>>().join(", ");
        write!(formatter, "{place}{}{}", if place.is_empty() { "" } else { ": " }, self.fault)
    }
}

/// What one step did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub edits: usize,
    /// The edits whose region holds an atomic, a fence, or a call that is known to synchronise.
    pub crossed_atomic: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.edits += other.edits;
        self.crossed_atomic += other.crossed_atomic;
    }
}

pub struct Checker<'a> {
    pub context: Context<'a>,
    pub mapping: Option<Mapping>,
    writers: Writers,
    passes: Vec<Pass>,
    procedure: Box<dyn Procedure>,
    /// Present if the caller can record only the edits that [`crate::certificate::Edit`] has.
    pub(crate) adapter: Option<Adapter<'a>>,
}

/// The state of the released interface.
pub(crate) struct Adapter<'a> {
    pub options: Options,
    pub passes: Vec<crate::certificate::Pass>,
    /// Steps do not say their format. This takes over once some have been seen that hold only in an older one.
    pub older: OnceLock<Box<Checker<'a>>>,
}

impl<'a> Checker<'a> {
    pub(crate) fn with(
        module: &'a Module,
        options: &Options,
        premises: Box<dyn Premises>,
        procedure: Box<dyn Procedure>,
    ) -> Self {
        Self {
            context: Context::with_premises(module, premises, !options.passes.is_empty()),
            mapping: Mapping::of(module, options.target, options.stores),
            writers: Writers::new(module),
            passes: options.steps().collect(),
            procedure,
            adapter: None,
        }
    }

    /// The pass of each step.
    pub fn steps(&self) -> &[Pass] {
        &self.passes
    }

    /// None for a declaration.
    pub fn function(&self, id: FunctionId) -> Option<FunctionChecker<'_>> {
        let function = &self.context.module.functions[id];
        let facts = Facts::new(&self.context, id)?;
        Some(FunctionChecker {
            id,
            passes: &self.passes,
            mapping: self.mapping,
            writers: &self.writers,
            procedure: &*self.procedure,
            reason_to_leave: self.context.reason_to_leave(function).or_else(|| self.procedure.reason_to_leave(&facts)),
            facts,
            step: 0,
            fuel: Fuel::new(0),
            changes: Actions::default(),
            changes_in_facts: 0,
            ledger: Ledger::default(),
            breaks_initializes: false,
            originals: Originals::default(),
            tallies: vec![Tally::default(); self.passes.len()],
        })
    }
}

pub struct FunctionChecker<'a> {
    pub(crate) id: FunctionId,
    pub(crate) facts: Facts<'a>,
    procedure: &'a dyn Procedure,
    passes: &'a [Pass],
    mapping: Option<Mapping>,
    writers: &'a Writers,
    reason_to_leave: Option<&'static str>,
    step: usize,
    fuel: Fuel,
    pub(crate) changes: Actions,
    /// How many of the changes had been made when the facts were derived.
    changes_in_facts: usize,
    pub(crate) ledger: Ledger,
    breaks_initializes: bool,
    pub(crate) originals: Originals,
    tallies: Vec<Tally>,
}

pub struct CheckedFunction {
    id: FunctionId,
    changes: Actions,
    lowered: Lowered,
    /// What is wrong with the code that the edits leave, as a whole.
    fault: Option<Fault>,
    breaks_initializes: bool,
    pub originals: Originals,
    tallies: Vec<Tally>,
}

impl<'a> FunctionChecker<'a> {
    pub fn facts(&self) -> &Facts<'a> {
        &self.facts
    }

    #[doc(hidden)]
    pub fn originals(&self) -> &Originals {
        &self.originals
    }

    /// Why the function must not be optimised, if so.
    pub fn reason_to_leave(&self) -> Option<&'static str> {
        self.reason_to_leave
    }

    /// Starts the step at this position. Steps never go back, so nothing follows lowering.
    pub fn begin_step(&mut self, step: usize) {
        self.step = self.step.max(step);
        self.refresh();
        // Stored certificates rely on this much, so it may only ever grow.
        self.fuel = Fuel::new(4_000_000 + 1_000 * self.facts.body().inst_count() as u64);
    }

    fn refresh(&mut self) {
        if std::mem::replace(&mut self.changes_in_facts, self.changes.0.len()) != self.changes.0.len() {
            self.facts.refresh();
        }
    }

    /// Checks an edit of the current step and, if it holds, makes it. Tells whether it crossed an atomic.
    pub fn apply(&mut self, edit: &Edit) -> Result<bool, Refusal> {
        let pass = self.passes.get(self.step).copied();
        let reject = |fault, name: &str| Refusal { pass, function: Some(name.to_owned()), edit: None, fault };
        let crossed_atomic = self.check(pass, edit).map_err(|fault| reject(fault, &self.facts.function.name))?;
        self.tallies[self.step] += Tally { edits: 1, crossed_atomic: crossed_atomic.into() };
        Ok(crossed_atomic)
    }

    pub(crate) fn is_optimised(&self) -> bool {
        self.passes.iter().zip(&self.tallies).any(|(&pass, tally)| pass != Pass::Lower && tally.edits > 0)
    }

    pub fn finish(mut self) -> CheckedFunction {
        let mut lowered = self.close_ledger();
        // The code generator does not read the tag.
        let is_changed = self.changes.0.iter().any(|action| !matches!(action, Action::Change(Change::TagStrong(_))));
        let fault = is_changed.then(|| self.procedure.mend_shapes(&mut self)).and_then(Result::err);
        lowered.effects.uses_memory |= self.ledger.effects.uses_memory;
        CheckedFunction {
            id: self.id,
            lowered,
            fault,
            changes: self.changes,
            breaks_initializes: self.breaks_initializes,
            originals: self.originals,
            tallies: self.tallies,
        }
    }

    fn check(&mut self, pass: Option<Pass>, edit: &Edit) -> Result<bool, Fault> {
        use Edit::*;
        match (pass, edit, self.mapping) {
            (
                Some(Pass::Slf | Pass::Llf | Pass::Licm | Pass::Peel | Pass::Pre),
                Forward { load, value, invariant, introduce },
                _,
            ) => {
                require(
                    introduce.is_empty() || matches!(pass, Some(Pass::Licm | Pass::Pre)),
                    "only licm and pre may introduce loads",
                )?;
                self.forward(*load, *value, invariant, introduce)
            }
            (Some(Pass::Dse), RedundantStore { store, value, invariant }, _) => {
                self.redundant_store(*store, *value, invariant)
            }
            (Some(Pass::Peel), Peel { header, blocks, into_copies }, _) => self.peel(*header, blocks, into_copies),
            (Some(Pass::Sink), Sink { stores, invariant, flushes }, _) => self.sink(stores, invariant, flushes),
            (Some(Pass::Dse), DeadStore { store, invariant }, _) => self.dead_store(*store, invariant),
            (
                Some(Pass::Lower),
                Release(inst)
                | Acquire(inst)
                | Branch(inst)
                | Barrier(inst)
                | Strong(inst)
                | Private(inst)
                | Fenced { store: inst, .. }
                | Ordered { write: inst, .. }
                | Awaited(inst)
                | AwaitedLoad(inst)
                | BranchOnLoad(inst)
                | Fence(inst),
                Some(mapping),
            ) if self.step + 1 == self.passes.len() => self.procedure.lower(self, mapping, edit, *inst).map(|()| false),
            _ => Err(Fault::Other("this pass cannot make that kind of edit")),
        }
    }

    fn start_at(&self, inst: InstId) -> Result<Start, Fault> {
        let block = self.facts.body().block_of(inst).filter(|&block| self.facts.cfg().place(block).is_some());
        Ok(Start::Beside(block.ok_or(Fault::Other("the instruction does not exist, or is unreachable"))?, inst))
    }

    fn may_optimise(&self) -> Result<(), Fault> {
        self.reason_to_leave.map_or(Ok(()), |reason| Err(Fault::MustLeave(reason)))
    }

    /// The gate of every edit to an access: `inst` must be a reachable plain load or store, as `used` says.
    fn plain_access(&self, inst: InstId, used: Use) -> Result<(Start, Location), Fault> {
        self.may_optimise()?;
        let start = self.start_at(inst)?;
        let is_load = matches!(self.facts.body()[inst].op, Op::Load { .. });
        let location = self.facts.location(inst).filter(|_| is_load == (used == Use::Read));
        Ok((start, location.ok_or(Fault::Other("the instruction is not a plain access of the right kind"))?))
    }
}
