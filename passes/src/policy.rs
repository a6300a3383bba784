//! Which sound edits are made. The checker never sees these choices: any edit may be left out.

use seqopt_kernel::ir::InstId;

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// An edit is made only where it should pay.
    pub cost_model: bool,
    /// An edit is withheld where it would break a common idiom that races on a plain variable.
    pub keeps_racy_idioms: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Self { cost_model: true, keeps_racy_idioms: true }
    }
}

/// Why a sound edit is withheld. Each text completes a sentence about the access.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objection {
    Racy(&'static str),
    /// With the call that the value would have to outlive, if that is the reason.
    Costly(&'static str, Option<InstId>),
    /// The work budget is used up.
    Undecided,
}

impl From<seqopt_kernel::rules::Obstacle> for Objection {
    fn from(_: seqopt_kernel::rules::Obstacle) -> Self {
        Self::Undecided
    }
}
