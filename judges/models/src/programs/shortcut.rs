//! The ways in which the search saves work. None may change a verdict or a final state, so each has a switch.

use enumset::{EnumSet, EnumSetType};

#[derive(Debug, EnumSetType)]
pub enum Shortcut {
    /// Equal threads stand in for each other.
    Symmetry,
    /// Accesses to an object are no events while only its own thread comes there.
    Privacy,
    /// Objects from one call start with one guess at how they divide into cells.
    Sizes,
    /// What a thread does after each sequence of replies is remembered.
    Cache,
    /// A turn that changes nothing is left out.
    Waits,
    /// To write the value that is there already changes nothing.
    SilentWrites,
    /// To take a mutex and give it back changes nothing.
    IdleLocks,
    /// A turn that loses to another thread is left out.
    Retries,
    /// Such a turn may store what nothing can read.
    DeadStores,
    /// A turn that undoes its own updates is left out.
    Undoing,
    /// A branch in which a thread blocks for good is not visited.
    Futility,
    /// A loop that only counts is not bounded.
    Counting,
    /// The arrivals at a barrier are not ordered.
    Barriers,
}

pub type Shortcuts = EnumSet<Shortcut>;

impl Shortcut {
    pub fn name(self) -> &'static str {
        match self {
            Self::Symmetry => "symmetry",
            Self::Privacy => "privacy",
            Self::Sizes => "sizes",
            Self::Cache => "cache",
            Self::Waits => "waits",
            Self::SilentWrites => "silent-writes",
            Self::IdleLocks => "idle-locks",
            Self::Retries => "retries",
            Self::DeadStores => "dead-stores",
            Self::Undoing => "undoing",
            Self::Futility => "futility",
            Self::Counting => "counting",
            Self::Barriers => "barriers",
        }
    }
}
