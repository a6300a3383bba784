//! The kinds of IR instruction that are told apart, and their orderings.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Load,
    Store,
    Update,
    Exchange,
    Fence,
    Call,
    /// The code generator may give it to a routine that touches no memory.
    Arithmetic,
    /// An `alloca` that no other thread can reach.
    OwnVariable,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Plain,
    Unordered,
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

impl Order {
    /// From a value of C's `memory_order`.
    pub fn of_c(value: u64) -> Option<Self> {
        use Order::*;
        [Relaxed, Acquire, Acquire, Release, AcqRel, SeqCst].get(value as usize).copied()
    }

    pub fn acquires(self) -> bool {
        matches!(self, Self::Acquire | Self::AcqRel | Self::SeqCst)
    }

    pub fn releases(self) -> bool {
        self >= Self::Release
    }

    /// What both promise.
    pub fn meet(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::Acquire, Self::Release) => Self::Relaxed,
            (weaker, _) => weaker,
        }
    }

    /// What either promises.
    pub fn join(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::Acquire, Self::Release) => Self::AcqRel,
            (_, stronger) => stronger,
        }
    }

    pub fn name(self) -> &'static str {
        ["plain", "unordered", "relaxed", "acquire", "release", "acq_rel", "seq_cst"][self as usize]
    }
}
