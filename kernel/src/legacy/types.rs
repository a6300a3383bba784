//! The types of format 1. Programs match on them exhaustively, so they cannot grow. They hold any certificate that
//! uses no later pass or edit. The checker works on [`v2`] alone.

use serde::{Deserialize, Serialize};

use crate::certificate::{Claim, Introduction, Known, Overwritten, Source, Stores, Target, named, v2};
use crate::ir::{BlockId, FunctionId, InstId};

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

named!(Pass { Slf = "slf", Llf = "llf", Dse = "dse", Licm = "licm", Lower = "lower" });

impl Pass {
    pub fn claim(self) -> Claim {
        v2::Pass::from(self).claim()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub pass: Pass,
    pub claim: Claim,
    pub functions: Vec<FunctionEdits>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FunctionEdits {
    pub index: FunctionId,
    pub name: String,
    pub edits: Vec<Edit>,
}

/// [`v2::Edit`] describes each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub enum Edit {
    Forward {
        load: InstId,
        value: Source,
        invariant: Vec<Known>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        introduce: Vec<Introduction>,
    },
    RedundantStore {
        store: InstId,
        value: Source,
        invariant: Vec<Known>,
    },
    DeadStore {
        store: InstId,
        invariant: Vec<Overwritten>,
    },
    Release(InstId),
    Acquire(InstId),
    Branch(InstId),
    Barrier(InstId),
    Strong(InstId),
    Private(InstId),
    Fenced {
        store: InstId,
        invariant: Vec<BlockId>,
    },
}

/// Converts an enum to its namesake in [`v2`], and back where it can.
macro_rules! same_variants {
    ($name:ident: $($variant:ident $({ $($field:ident),* })? $(($item:ident))?),*) => {
        impl From<$name> for v2::$name {
            fn from(old: $name) -> Self {
                match old {
                    $($name::$variant $({ $($field),* })? $(($item))? => Self::$variant $({ $($field),* })? $(($item))?,)*
                }
            }
        }

        impl v2::$name {
            /// None if format 1 has nothing like it.
            #[allow(unreachable_patterns)]
            pub fn released(self) -> Option<$name> {
                match self {
                    $(Self::$variant $({ $($field),* })? $(($item))? => {
                        Some($name::$variant $({ $($field),* })? $(($item))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

same_variants!(Pass: Slf, Llf, Dse, Licm, Lower);
same_variants!(Edit:
    Forward { load, value, invariant, introduce },
    RedundantStore { store, value, invariant },
    DeadStore { store, invariant },
    Release(inst),
    Acquire(inst),
    Branch(inst),
    Barrier(inst),
    Strong(inst),
    Private(inst),
    Fenced { store, invariant }
);

impl From<Options> for v2::Options {
    fn from(Options { target, stores, passes }: Options) -> Self {
        Self { target, stores, passes: passes.into_iter().map(Into::into).collect() }
    }
}

impl From<Step> for v2::Step {
    fn from(Step { pass, claim, functions }: Step) -> Self {
        let function = |FunctionEdits { index, name, edits }| v2::FunctionEdits {
            index,
            name,
            edits: edits.into_iter().map(Into::into).collect(),
        };
        Self { pass: pass.into(), claim, functions: functions.into_iter().map(function).collect() }
    }
}

impl From<Certificate> for v2::Certificate {
    fn from(Certificate { format, options, input_sha256, output_sha256, steps }: Certificate) -> Self {
        let steps = steps.into_iter().map(Into::into).collect();
        Self { format, options: options.into(), input_sha256, output_sha256, steps, unlowered: None }
    }
}

impl v2::Certificate {
    /// Leaves out the later passes, and is None if one of them made an edit, or if an edit is of a later kind.
    pub fn released(self) -> Option<Certificate> {
        let Self {
            format, options: v2::Options { target, stores, passes }, input_sha256, output_sha256, steps, ..
        } = self;
        let function = |v2::FunctionEdits { index, name, edits }| {
            Some(FunctionEdits {
                index,
                name,
                edits: edits.into_iter().map(v2::Edit::released).collect::<Option<_>>()?,
            })
        };
        let step = |v2::Step { pass, claim, functions }| {
            let functions = functions.into_iter().map(function).collect::<Option<_>>()?;
            Some(Step { pass: pass.released()?, claim, functions })
        };
        let steps = steps.into_iter().filter(|step| step.pass.released().is_some() || !step.functions.is_empty());
        let options = Options { target, stores, passes: passes.into_iter().filter_map(v2::Pass::released).collect() };
        Some(Certificate {
            format,
            options,
            input_sha256,
            output_sha256,
            steps: steps.map(step).collect::<Option<_>>()?,
        })
    }
}
