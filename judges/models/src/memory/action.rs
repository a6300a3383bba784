//! What a thread asks of a model, and what the model replies.

use seqopt_judges_ir::{Ordering, Predicate};

use super::layout::Location;
use super::word::Word;
use crate::arithmetic::Binary;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Access(Access),
    Fence(Ordering),
    /// Asks for a number below this one.
    Choose(usize),
    /// The thread needs a pending value to pick a branch or an address.
    Wait,
    End(Ending),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Returned,
    /// By the loop bound.
    Cut,
    Aborted,
    /// On a mutex that is taken, or after undefined behaviour that leaves no way to go on.
    Stuck,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub location: Location,
    /// In bits.
    pub width: u32,
    pub ordering: Ordering,
    /// Whether it has `!seqopt.strong`.
    pub tagged: bool,
    pub kind: AccessKind,
}

#[derive(Clone, Copy, Debug)]
pub enum AccessKind {
    Read,
    Write(Word),
    Modify { operation: Binary, operand: Word },
    CompareExchange { expected: Word, new: Word, failure: Ordering, weak: bool },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reply {
    /// The value read.
    pub value: Word,
    /// Whether an access writes.
    pub writes: bool,
    pub choice: usize,
}

/// The reads that a value derives from: one bit for each of the thread's actions so far.
pub type Sources = u128;

/// The bit for choices, and for reads that are not told apart.
pub const ANONYMOUS: Sources = 1 << 127;

/// The syntactic dependencies of an action.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dependencies {
    pub address: Sources,
    pub data: Sources,
    /// Those of the value that a compare-exchange expects.
    pub expected: Sources,
    pub control: Sources,
}

impl Access {
    pub fn is_plain(&self) -> bool {
        self.ordering == Ordering::NotAtomic
    }

    pub fn reads(&self) -> bool {
        !matches!(self.kind, AccessKind::Write(_))
    }

    /// The possible answers to "does it write?".
    pub fn ways(&self) -> &'static [bool] {
        match self.kind {
            AccessKind::Read => &[false],
            AccessKind::Write(_) | AccessKind::Modify { .. } => &[true],
            AccessKind::CompareExchange { .. } => &[true, false],
        }
    }

    /// Whether the access can go this way when it reads `old`.
    pub fn permits(&self, old: Word, writes: bool) -> bool {
        let AccessKind::CompareExchange { expected, weak, .. } = self.kind else { return true };
        let equal = old.compare(Predicate::Eq, expected, self.width);
        !equal.is_known() || (equal.bits != 0) == writes || weak && !writes
    }

    /// The replies that it can get where memory holds `old`.
    pub fn replies(&self, old: Word) -> impl Iterator<Item = Reply> {
        let value = if self.reads() { old } else { Word::default() };
        let ways = self.ways().iter().filter(move |&&writes| self.permits(old, writes));
        ways.map(move |&writes| Reply { value, writes, choice: 0 })
    }

    /// What it writes, if it does, after it has read `old`.
    pub fn written(&self, old: Word) -> Word {
        match self.kind {
            AccessKind::Read => old,
            AccessKind::Write(value) | AccessKind::CompareExchange { new: value, .. } => value,
            AccessKind::Modify { operation, operand } => old.modify(operation, operand, self.width),
        }
    }

    pub fn read_ordering(&self, writes: bool) -> Ordering {
        match (self.kind, self.ordering) {
            (AccessKind::CompareExchange { failure, .. }, _) if !writes => failure,
            (_, Ordering::Release) => Ordering::Monotonic,
            (_, Ordering::AcqRel) => Ordering::Acquire,
            (_, ordering) => ordering,
        }
    }

    pub fn write_ordering(&self) -> Ordering {
        match self.ordering {
            Ordering::Acquire => Ordering::Monotonic,
            Ordering::AcqRel => Ordering::Release,
            ordering => ordering,
        }
    }
}

/// A node of an execution graph. A read-modify-write is two events.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// None for an initial write.
    pub thread: Option<usize>,
    pub kind: EventKind,
    /// None for a fence.
    pub location: Option<Location>,
    pub ordering: Ordering,
    pub value: Word,
    /// None for a fence or an initial write.
    pub access: Option<Access>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    Read,
    Write,
    Fence,
}

impl Event {
    pub fn initial(location: Location, value: Word) -> Self {
        let ordering = Ordering::NotAtomic;
        Self { thread: None, kind: EventKind::Write, location: Some(location), ordering, value, access: None }
    }

    /// The events of one action, in order.
    pub fn of(thread: usize, action: Action, reply: Reply) -> impl Iterator<Item = Self> {
        let event = |kind, ordering, value, access: Option<Access>| {
            let location = access.map(|access| access.location);
            Self { thread: Some(thread), kind, location, ordering, value, access }
        };
        let events = match action {
            Action::Access(access) => {
                let read = event(EventKind::Read, access.read_ordering(reply.writes), reply.value, Some(access));
                let write = event(EventKind::Write, access.write_ordering(), access.written(reply.value), Some(access));
                [access.reads().then_some(read), reply.writes.then_some(write)]
            }
            Action::Fence(ordering) => [Some(event(EventKind::Fence, ordering, Word::default(), None)), None],
            Action::Choose(_) | Action::Wait | Action::End(_) => [None, None],
        };
        events.into_iter().flatten()
    }

    pub fn is_read(&self) -> bool {
        self.kind == EventKind::Read
    }

    pub fn is_write(&self) -> bool {
        self.kind == EventKind::Write
    }

    pub fn is_fence(&self) -> bool {
        self.kind == EventKind::Fence
    }

    pub fn is_atomic(&self) -> bool {
        self.ordering != Ordering::NotAtomic
    }

    pub fn is_seq_cst(&self) -> bool {
        self.ordering == Ordering::SeqCst
    }

    /// Whether it belongs to a read-modify-write, be it a compare-exchange that fails.
    pub fn is_update(&self) -> bool {
        self.access.is_some_and(|access| !matches!(access.kind, AccessKind::Read | AccessKind::Write(_)))
    }
}
