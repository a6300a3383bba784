//! The certificate format. `docs/certificates.md` describes it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::ir::{BlockId, FunctionId, InstId};
use crate::rules::{Deadness, Knowledge};

pub const FORMAT_VERSION: u32 = 1;

/// The longest list of passes. The checker's budget of work is per step, so the steps need a bound too.
pub const MAX_PASSES: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub format: u32,
    pub options: Options,
    pub input_sha256: String,
    pub output_sha256: String,
    pub steps: Vec<Step>,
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

/// An enum that is spelled the same in certificates, on the command line and in messages.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum $name { $(#[serde(rename = $text)] $variant),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.pad(self.name())
            }
        }
    };
}

named!(Target { Armv8 = "armv8", Power = "power", X86_64 = "x86-64", None = "none" });
named!(Stores { Release = "release", Strong = "strong" });
named!(Pass { Slf = "slf", Llf = "llf", Dse = "dse", Licm = "licm", Lower = "lower" });
named!(
    /// What a step claims of its output.
    Claim { Simple = "simple-refinement", Advanced = "advanced-refinement", Mapping = "mapping" }
);

impl Target {
    pub fn of_triple(triple: &str) -> Option<Self> {
        match triple.split('-').next()? {
            "aarch64" | "aarch64_be" | "aarch64_32" | "arm64" | "arm64e" | "arm64ec" | "arm64_32" => Some(Self::Armv8),
            "powerpc64" | "powerpc64le" | "ppc64" | "ppc64le" => Some(Self::Power),
            "x86_64" | "x86_64h" | "amd64" => Some(Self::X86_64),
            _ => None,
        }
    }
}

impl Pass {
    pub fn claim(self) -> Claim {
        match self {
            Self::Slf | Self::Llf => Claim::Simple,
            // A store may die across a release, and a hoisted load may bring undefined behaviour forward.
            Self::Dse | Self::Licm => Claim::Advanced,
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
    /// Makes an atomic write release.
    Release(InstId),
    /// Makes an RMW acquire.
    Acquire(InstId),
    /// Puts a fake branch after an RMW.
    Branch(InstId),
    /// Puts a compiler barrier before an atomic write.
    Barrier(InstId),
    /// Tags an atomic write as strong.
    Strong(InstId),
    /// Leaves alone an atomic write that no other thread can reach.
    Private(InstId),
    /// Leaves alone a relaxed store. At the end of each listed block, a fence has ordered all earlier loads.
    Fenced { store: InstId, invariant: Vec<BlockId> },
}

/// Names a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    /// What this store writes, or this load reads.
    Access(InstId),
    /// A new phi in this block.
    Phi(BlockId),
    /// The load of the introduction at this position.
    Introduced(u32),
}

/// At the end of `block`, the location holds `value`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Known {
    pub block: BlockId,
    pub state: Knowledge,
    pub value: Source,
}

/// At the start of `block`, the location is dead.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Overwritten {
    pub block: BlockId,
    pub state: Deadness,
}

/// A new load on the edge between two blocks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Introduction {
    pub from: BlockId,
    pub to: BlockId,
    pub safety: Safety,
}

/// Why an introduced load cannot fault.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Safety {
    AlwaysValid,
    /// The address is valid at the end of `from`, and at the end of each of these blocks.
    StillValid(Vec<BlockId>),
    /// The original load is certain to run from the start of `to`, and from the start of each of these blocks.
    Certain(Vec<BlockId>),
}
