//! What the passes report.

use rustc_hash::FxHashSet;
use seqopt_kernel::certificate::v2::Pass;
use seqopt_kernel::ir::InstId;
use seqopt_kernel::rules::Obstacle;

use crate::policy::Objection;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Observation {
    pub pass: Pass,
    /// None if it is about the whole function.
    pub inst: Option<InstId>,
    pub note: Note,
}

/// [`Finding`] is public and so cannot grow; this is for seqopt's own crates, and does.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    Finding(Finding),
    Protected,
    Ordered,
    Awaited,
    FenceBeforeLoop,
    /// Its loop is peeled for its sake.
    Peeled,
    /// It is now loaded only on the path that lacked its value.
    MovedToOnePath {
        crossed_atomic: bool,
    },
    Sunk {
        crossed_atomic: bool,
    },
    /// It could leave its loop, if that could be peeled.
    NotPeeled {
        reason: &'static str,
        culprit: Option<InstId>,
    },
    /// An edit of it would be sound.
    Withheld(Objection),
}

impl From<Finding> for Note {
    fn from(finding: Finding) -> Self {
        Self::Finding(finding)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Forwarded {
        crossed_atomic: bool,
    },
    Hoisted {
        crossed_atomic: bool,
    },
    DeadStore {
        crossed_atomic: bool,
    },
    RedundantStore {
        crossed_atomic: bool,
    },
    MadeRelease,
    MadeAcquire,
    Branched,
    CompilerBarrier,
    TaggedStrong,
    Private,
    Fenced,
    /// The access would go, but for the obstacle. `paired` is the acquire or release that makes it one.
    NearMiss {
        obstacle: Obstacle,
        paired: Option<InstId>,
    },
    /// The load is invariant, but there is no place before the loop where it is known to be safe.
    NoSafePlace(&'static str),
    OverBudget,
    LeftAlone(&'static str),
    Unlowerable(&'static str),
}

/// Drops misses for accesses that went after all, and those that repeat an earlier pass's.
pub(crate) fn drop_outdated(remarks: &mut Vec<Observation>) {
    use Finding::*;
    let went = |remark: &&Observation| {
        matches!(
            remark.note,
            Note::Finding(Forwarded { .. } | Hoisted { .. } | DeadStore { .. } | RedundantStore { .. })
                | Note::MovedToOnePath { .. }
                | Note::Sunk { .. }
        )
    };
    let gone: FxHashSet<_> = remarks.iter().filter(went).map(|remark| remark.inst).collect();
    let mut told = FxHashSet::default();
    remarks.retain(|remark| {
        let topic = match remark.note {
            Note::Finding(NearMiss { .. } | NoSafePlace(_)) => Some(matches!(remark.pass, Pass::Licm | Pass::Sink)),
            Note::Withheld(_) => None,
            _ => return true,
        };
        !gone.contains(&remark.inst) && told.insert((remark.inst, topic))
    });
}
