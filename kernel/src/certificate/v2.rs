//! A certificate and its edits. These types hold a certificate of any format.

use serde::{Deserialize, Serialize};

use super::{Claim, Introduction, Known, Overwritten, Source, Stores, Target, named};
use crate::ir::{BlockId, FunctionId, InstId};
use crate::rules::Owed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub format: u32,
    pub options: Options,
    pub input_sha256: String,
    pub output_sha256: String,
    pub steps: Vec<Step>,
    /// Every place where a write may stay unlowered. The checker works them out in any case, and a list must have them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlowered: Option<Vec<Unlowered>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    pub target: Target,
    pub stores: Stores,
    /// The optimisations, in order. Lowering follows them unless the target is `none`.
    pub passes: Vec<Pass>,
}

impl Options {
    /// The pass of each step.
    pub fn steps(&self) -> impl Iterator<Item = Pass> {
        self.passes.iter().copied().chain((self.target != Target::None).then_some(Pass::Lower))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unlowered {
    pub index: FunctionId,
    pub name: String,
    /// An instruction of the input.
    pub instruction: InstId,
}

named!(
    #[non_exhaustive]
    Pass { Slf = "slf", Llf = "llf", Dse = "dse", Licm = "licm", Peel = "peel", Pre = "pre", Sink = "sink", Lower = "lower" }
);

impl Pass {
    pub fn claim(self) -> Claim {
        match self {
            Self::Slf | Self::Llf => Claim::Simple,
            // A store may die across a release, and a moved access may move undefined behaviour.
            Self::Dse | Self::Licm | Self::Peel | Self::Pre | Self::Sink => Claim::Advanced,
            Self::Lower => Claim::Mapping,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub pass: Pass,
    pub claim: Claim,
    /// Those that the step edits, by rising index.
    pub functions: Vec<FunctionEdits>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FunctionEdits {
    pub index: FunctionId,
    pub name: String,
    /// Each applies to the code that the one before it left.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Edit {
    /// Replaces a load by a value.
    Forward {
        load: InstId,
        value: Source,
        invariant: Vec<Known>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        introduce: Vec<Introduction>,
    },
    /// Removes a store of the value that the location holds already.
    RedundantStore { store: InstId, value: Source, invariant: Vec<Known> },
    /// Removes a store that is overwritten.
    DeadStore { store: InstId, invariant: Vec<Overwritten> },
    /// Copies blocks of the loop at `header`. The listed edges then go to the copy of their target, and all others to
    /// the original.
    Peel { header: BlockId, blocks: Vec<BlockId>, into_copies: Vec<CopiedEdge> },
    /// Removes stores to one location, and stores their last value at each of the flushes.
    Sink { stores: Vec<InstId>, invariant: Vec<Owing>, flushes: Vec<Flush> },
    /// Makes an atomic write release.
    Release(InstId),
    /// Makes an RMW acquire.
    Acquire(InstId),
    /// Puts a fake branch after an RMW.
    Branch(InstId),
    /// Protects an atomic against the faults of the target's code generator.
    Barrier(InstId),
    /// Tags an atomic write as strong.
    Strong(InstId),
    /// Leaves alone an atomic write that no other thread can reach.
    Private(InstId),
    /// Leaves alone a relaxed store. At the end of each listed block, a fence has ordered all earlier loads.
    Fenced { store: InstId, invariant: Vec<BlockId> },
    /// Leaves an atomic write without a release. At the end of each listed block, all earlier loads are ordered.
    Ordered { write: InstId, invariant: Vec<BlockId> },
    /// Leaves an RMW without a fake branch, as later writes wait for it anyway. Pins a real branch.
    Awaited(InstId),
    /// The same for a load, on the way to an `Ordered` write.
    AwaitedLoad(InstId),
    /// Puts a fake branch after a load, on the way to an `Ordered` write.
    BranchOnLoad(InstId),
    /// Puts a fence before a jump or a branch.
    Fence(InstId),
}

/// The edge to `to` from the block `from`, or from its copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct CopiedEdge {
    pub from: BlockId,
    pub from_copy: bool,
    pub to: BlockId,
}

/// At the start of `block`, a store is owed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Owing {
    pub block: BlockId,
    pub state: Owed,
}

/// Where an owed store is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub enum Flush {
    Before(InstId),
    /// The store is made only if one is owed.
    Edge {
        from: BlockId,
        to: BlockId,
    },
}
