//! What is known of each function's callers, and of its loads, writes and barriers.

use super::Spot;
use crate::code::Node;
use crate::isa::Side;

#[derive(Default)]
pub struct Calls {
    pub summaries: Vec<Summary>,
    /// For each function, its call sites if all are known.
    pub sites: Vec<Option<Vec<Spot>>>,
}

/// How a function stands to a barrier between loads and later writes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary {
    /// Some path through it has none.
    pub is_open: bool,
    /// A load may follow its last.
    pub ends_with_load: bool,
    /// A write may precede its first.
    pub starts_with_write: bool,
}

pub const UNKNOWN: Summary = Summary { is_open: true, ends_with_load: true, starts_with_write: true };

impl Summary {
    pub fn exposes(self, side: Side) -> bool {
        if side == Side::Read { self.ends_with_load } else { self.starts_with_write }
    }
}

impl Calls {
    pub fn summary(&self, call: &Node) -> Summary {
        call.callee.and_then(|callee| self.summaries.get(callee)).copied().unwrap_or(UNKNOWN)
    }

    pub fn sites(&self, function: usize) -> Option<&[Spot]> {
        self.sites.get(function)?.as_deref()
    }
}
