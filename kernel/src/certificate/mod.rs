//! The certificate format. `docs/certificates.md` describes it.
//!
//! [`v2`] has the certificate and its edits, and this module their smaller parts.

pub mod v2;

use serde::{Deserialize, Serialize};

use crate::ir::{BlockId, InstId};
pub use crate::legacy::{Certificate, Edit, Format, FunctionEdits, Options, Pass, Step};
use crate::rules::{Deadness, Knowledge};

pub const FORMAT_VERSION: u32 = 3;

/// The longest list of passes. The checker's budget of work is per step, so the steps need a bound too.
pub const MAX_PASSES: usize = 64;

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

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }
    };
}

pub(crate) use named;

named!(Target { Armv8 = "armv8", Power = "power", X86_64 = "x86-64", None = "none" });
named!(Stores { Release = "release", Strong = "strong" });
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
