//! What an ordering obliges one instruction to keep in order.

use crate::isa::Side;

/// Two kinds of access that must stay in order, of which an instruction is one or lies between.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Duty {
    pub beside: Beside,
    pub earlier: Side,
    pub later: Side,
    pub counterpart: Counterpart,
    pub reach: Reach,
    pub when: Outcomes,
    pub explanation: &'static str,
}

impl Duty {
    /// What `--in-order` asks of a write, within one function.
    pub const LOADS_BEFORE_WRITES: Self = Self {
        beside: Beside::Before,
        earlier: Side::Read,
        later: Side::Write,
        counterpart: Counterpart::Any,
        reach: Reach::Body,
        when: Outcomes::BOTH,
        explanation: "",
    };
}

/// The outcomes of a compare-exchange that something applies to. For all else the two are the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Outcomes {
    pub success: bool,
    pub failure: bool,
}

impl Outcomes {
    pub const BOTH: Self = Self { success: true, failure: true };
    pub const SUCCESS: Self = Self { success: true, failure: false };
}

/// Where the other accesses are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Beside {
    Before,
    After,
    Around,
}

/// Which other accesses count. Callers and callees may have any.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counterpart {
    Any,
    EarlierAtomic,
    LaterAtomic,
    Sequential,
    /// Reads too, though the barrier must be one for a write before a read.
    EveryAtomic,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Every call and the caller count as accesses.
    Function,
    /// Callees are judged by their code, and so are callers where all are known.
    Module,
    /// Likewise for callees. The caller does not count.
    Body,
}
