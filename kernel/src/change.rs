//! What write-back does to a module. Only the checker can construct an [`Accepted`].

use std::sync::OnceLock;

use crate::ir::*;
use crate::rules::lowering::FakeBranch;

/// The changes that the checker has accepted for a whole module.
#[derive(Debug)]
pub struct Accepted {
    actions: Vec<(FunctionId, Vec<Action>)>,
    changes: OnceLock<Vec<(FunctionId, Vec<Change>)>>,
}

impl Accepted {
    pub(crate) fn new(actions: Vec<(FunctionId, Vec<Action>)>) -> Self {
        Self { actions, changes: OnceLock::new() }
    }

    /// Each function's actions, in the order in which they must be taken.
    #[doc(hidden)]
    pub fn actions(&self) -> &[(FunctionId, Vec<Action>)] {
        &self.actions
    }

    /// Each function's changes, in order, as far as a [`Change`] can describe them.
    pub fn functions(&self) -> &[(FunctionId, Vec<Change>)] {
        let change = |action: &Action| if let Action::Change(change) = action { Some(change.clone()) } else { None };
        let function = |(id, actions): &(FunctionId, Vec<Action>)| (*id, actions.iter().filter_map(change).collect());
        self.changes.get_or_init(|| self.actions.iter().map(function).collect())
    }
}

/// One step of write-back. [`Change`] is public and so cannot grow; this is for seqopt's own crates, and does.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[rustfmt::skip]
pub enum Action {
    Change(Change),
    /// Drops all of a load's metadata but the hints, and what `keep` names.
    StripLoad { load: InstId, keep: KeptPromises },
    /// Drops `initializes` from the arguments of a call site, or else from the function's parameters.
    DropInitializes(Option<InstId>),
    /// Drops `memory` and `speculatable` from a call site, or else from the function.
    DropMemory(Option<InstId>),
    /// Drops `range` from one of the function's parameters.
    DropRange(usize),
    /// Goes before the instruction. It gets no index, and nor does what the next four add.
    AddFence(InstId, Ordering),
    AddCompilerBarrierAfter(InstId),
    /// Adds the empty `asm` that keeps a branch, after the phis of one of its arms.
    AddPin(BlockId),
    /// Adds a seq_cst load of the first byte of a wide load, before it.
    AddLeadingLoad(InstId),
    /// Passes an operand through an empty `asm`.
    HideOperand(InstId, u32),
    /// Passes the result of a load of an integer or a pointer through an empty `asm`, for all its uses.
    HideResult(InstId),
    /// Adds a compiler barrier after a load or an RMW, which takes its result.
    AddUse(InstId),
    /// Adds an `sfence`, after the block's phis.
    AddStoreFence(BlockId),
    /// Drops `!nontemporal`.
    DropStreamingHint(InstId),
    /// Replaces an RMW by a relaxed load, and a loop around a weak `cmpxchg` of this ordering, which takes over its
    /// index and its metadata. The new blocks get no index.
    MakeExchangeLoop(InstId, Ordering),
    SetFailureOrdering(InstId, Ordering),
    /// Adds a value of the type of `like` with `byte` in every byte, before `next`.
    AddRepeated { next: InstId, byte: Value, like: InstId },
    /// Adds a lane of `vector`, at the type of `like`, before `next`.
    AddLane { next: InstId, vector: Value, lane: u32, like: InstId },
    /// Adds the value that constant memory has at `pointer + offset`, at the type of `like`, before `next`.
    AddConstant { next: InstId, pointer: Value, offset: u64, like: InstId },
    /// Adds an unaligned load before `next`, with the type of `like`.
    AddUnalignedLoad { next: InstId, pointer: Value, like: InstId },
    /// Adds an empty phi.
    AddPhi { block: BlockId, ty: TypeId },
    EmptyPhi(InstId),
    /// Drops a phi's fast-math flags.
    ClearFlags(InstId),
    /// Adds a store before `next`, with the source line of `like`, and its tag if `tagged`.
    AddStore { next: InstId, access: Access, value: Value, like: InstId, tagged: bool },
    /// Turns a jump into a branch, which goes to `otherwise` unless `condition` holds.
    Guard { jump: InstId, condition: Value, otherwise: BlockId },
    /// Adds a copy of each block, and of `insts` in them. A copy's operands are those of the original, except for values
    /// of its own block outside phis. Copies have alias scopes of their own, and close no loop at `header`.
    CopyBlocks { header: BlockId, blocks: Vec<BlockId>, insts: Vec<InstId> },
    SetSuccessors { block: BlockId, successors: BlockList },
    /// Each use of `old` in one of these blocks, or on an edge from it, gets that block's value.
    Reroute { old: InstId, values: Vec<(BlockId, Value)> },
    /// Drops an instruction's TBAA tag.
    DropTag(InstId),
    /// Gives an `asm goto` a pinned block of its own to fall through to. That block gets no index.
    SplitFallThrough(InstId),
    /// Gives each `invoke` that unwinds to this block a landing pad of its own, which jumps there. Indices are void afterwards.
    SplitLandingPad(BlockId),
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeptPromises {
    Nothing,
    Tag,
    /// `!noundef`, and the promises about the value that it backs.
    WellDefined,
}

/// One function's actions so far.
#[derive(Default)]
pub(crate) struct Actions(pub Vec<Action>);

impl Actions {
    pub fn push(&mut self, action: impl Into<Action>) {
        self.0.push(action.into());
    }
}

impl From<Change> for Action {
    fn from(change: Change) -> Self {
        Self::Change(change)
    }
}

/// A change that adds an instruction or a block gives it the next free index.
#[derive(Clone, Debug)]
#[rustfmt::skip]
pub enum Change {
    /// Routes every edge from `from` to `to` through a new block with one jump. `phis` are those of `to`.
    SplitEdge { from: BlockId, to: BlockId, phis: Vec<InstId> },
    /// Adds `base + index * scale` before `next`, with no flags.
    AddIndexed { next: InstId, base: Value, index: Value, scale: u64 },
    /// Adds `base + bytes` before `next`, with no flags.
    AddOffset { next: InstId, base: Value, bytes: u64, index_bits: u32 },
    /// Adds the address of this thread's instance of `global` before `next`.
    AddThreadLocal { next: InstId, global: Value },
    /// Adds a load before `next`, with the type and alignment of `like` and no metadata.
    AddLoad { next: InstId, pointer: Value, like: InstId },
    /// Adds the bits of `whole` from `shift` up, at the type of `like`, after `source`.
    AddPart { source: InstId, whole: Value, shift: u32, like: InstId },
    /// Adds an empty phi with the type of `like`.
    AddPhi { block: BlockId, like: InstId },
    /// The value is absent for an edge from an unreachable block.
    FillPhi { phi: InstId, incoming: Vec<(BlockId, Option<Value>)> },
    /// Drops the metadata that could make a load's result poison.
    DropPromises(InstId),
    ReplaceLoad { load: InstId, value: Value },
    RemoveStore(InstId),
    /// For a `cmpxchg`, the ordering on success.
    SetOrdering(InstId, Ordering),
    /// Raises a call's `memory_order` argument to `order`, unless it is `seq_cst`.
    RaiseOrderArgument { call: InstId, argument: usize, order: u64 },
    /// The instructions that this adds get no index.
    AddFakeBranch(InstId, FakeBranch),
    /// Goes before the instruction, and gets no index.
    AddCompilerBarrier(InstId),
    TagStrong(InstId),
    /// Drops `nosync` from a call site, or else from the function.
    DropNoSync(Option<InstId>),
}
