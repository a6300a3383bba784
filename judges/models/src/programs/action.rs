//! What a thread asks of the search, and what the search replies.

use std::sync::Arc;

use seqopt_judges_ir::Ordering;

use super::fault::FaultKind;

use crate::arithmetic::Word;

/// The number of a cell in the [`World`](super::world::World).
pub type Location = u32;

/// Threads keep their numbers from one execution to the next. The first is `main`.
pub type ThreadId = usize;

#[derive(Clone, Copy, Debug)]
pub struct SharedCell {
    pub location: Location,
    /// Where its object is allocated and freed, if it has a lifetime.
    pub life: Option<Location>,
    pub initial: Word,
    /// In bytes.
    pub size: u8,
    pub purpose: Purpose,
    /// The number of the thread's first action under a hazard pointer to the object, if it holds one.
    pub protected_at: Option<u16>,
}

/// What an access is for. All but the first are the library's, to cells that the program cannot name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Memory,
    /// The state of a mutex or the like.
    State,
    /// Takes a lock for reading. It acquires from the last writer, and not from other readers.
    SharedLock,
    /// A waiter's last look at an object that others may have destroyed by now.
    Lingering,
    /// Reads a cell that is written just once, and cannot run until then.
    Awaited,
}

/// How the life of an object ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Freed,
    /// The function whose variable it is returns.
    Returned,
    /// The block whose variable it is ends.
    OutOfScope,
    /// The thread whose thread-local it is ends.
    ThreadEnded,
    /// It is freed once no hazard pointer protects it.
    Retired,
}

#[derive(Clone, Debug)]
pub enum Action {
    Read(Read),
    Write(Write),
    Fence(Ordering),
    /// Asks for a number below this one.
    Choose(u32, Choosing),
    /// Likewise, for one of these values of so many bits.
    Pick(Arc<[Word]>, u32),
    Allocate(Location),
    Free {
        life: Location,
        ending: Ending,
    },
    Spawn(ThreadId, Start),
    Join {
        thread: ThreadId,
        wants_result: bool,
    },
    Detach(ThreadId),
    Finish {
        result: Word,
        ends_process: bool,
    },
    Stop(Stop),
}

/// What a choice decides.
#[derive(Clone, Copy, Debug)]
pub enum Choosing {
    Frozen,
    WakeUp,
    Time,
    SerialThread,
    Destructor,
}

#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub place: SharedCell,
    pub test: Test,
    /// For when the test passes, and a write follows.
    pub success: Ordering,
    pub failure: Ordering,
    pub ways: Ways,
    pub tagged: bool,
}

/// Passes for a value if it is `equal`, or is not, to `expected` under the mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    pub mask: u128,
    pub expected: u128,
    pub equal: bool,
}

/// The choice that comes with a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ways {
    One,
    /// Choice 1 fails although the test passes.
    Weak,
    /// One for each bit that is set.
    EachBit,
}

#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub place: SharedCell,
    pub ordering: Ordering,
    pub value: Word,
    pub kind: WriteKind,
    pub tagged: bool,
    /// Whether the thread knows the location to have held this value.
    pub is_silent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteKind {
    Store,
    /// The second half of a read-modify-write. It `computes` if the new value derives from the old.
    Update {
        computes: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub function: u64,
    pub argument: Word,
    /// A function to call on the argument as soon as that returns, or 0.
    pub cleanup: u64,
}

/// Why a thread goes no further in this execution.
#[derive(Clone, Debug)]
pub enum Stop {
    /// It would repeat its actions from number `since` on, until one of the reads among them saw something else.
    Wait {
        since: u32,
        on: Waiting,
    },
    /// Its actions from number `since` on lost to another thread, and other executions do without them. Those from
    /// `until` on belong to the next try.
    Retry {
        since: u32,
        until: u32,
        /// One bit for each action from `since` on that is a plain store which the next try overwrites unread.
        overwritten: u32,
    },
    /// An assumption fails.
    Excluded,
    /// By the loop bound, which a higher bound may avoid.
    Bound,
    /// By the fixed limit that the text names.
    Limit(String),
    /// It ends the process, with this status.
    Exit(u8),
    Fault(FaultKind, String),
    Unsupported(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waiting {
    Spin,
    /// A loop that the program marks as a wait, whatever it writes.
    MarkedSpin,
    /// A loop whose turn undoes its own updates.
    Undone,
    Lock,
    Signal,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    pub value: Word,
    pub choice: u32,
}

/// A set of the thread's own reads, as a node of [`Derivations`]. 0 is the empty set.
pub type Sources = u32;

/// The syntactic dependencies of an action.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dependencies {
    pub address: Sources,
    pub data: Sources,
    /// Those of the value that a compare-exchange expects.
    pub expected: Sources,
    pub control: Sources,
    /// The addresses of all accesses so far. Hardware keeps a write behind them.
    pub earlier_addresses: Sources,
}

/// How many actions back the search looks for the load that a compare-exchange started from.
pub const MAX_TURN: u32 = 32;

impl SharedCell {
    pub fn is_hidden(&self) -> bool {
        self.purpose != Purpose::Memory
    }
}

impl Ending {
    /// Whether the program does nothing to bring it about.
    pub fn is_automatic(self) -> bool {
        matches!(self, Self::Returned | Self::OutOfScope | Self::ThreadEnded)
    }
}

impl Stop {
    /// The number of the first action of the turn that other executions leave out.
    pub fn omitted_since(&self) -> Option<u32> {
        if let Self::Wait { since, .. } | Self::Retry { since, .. } = *self { Some(since) } else { None }
    }
}

impl Test {
    pub const NEVER: Self = Self { mask: 0, expected: 0, equal: false };
    pub const ALWAYS: Self = Self { mask: 0, expected: 0, equal: true };
    pub const ZERO: Self = Self { mask: u128::MAX, expected: 0, equal: true };

    fn passes(self, value: Word) -> bool {
        ((value.bits ^ self.expected) & self.mask == 0) == self.equal
    }
}

impl Read {
    /// Whether it is part of one of the program's own compare-exchanges.
    pub fn compares(&self) -> bool {
        self.test.mask != 0 && !self.place.is_hidden()
    }

    pub fn ways(&self, value: Word) -> u32 {
        match self.ways {
            Ways::Weak if self.test.passes(value) => 2,
            Ways::EachBit => value.bits.count_ones().max(1),
            Ways::One | Ways::Weak => 1,
        }
    }

    pub fn succeeds(&self, reply: Reply) -> bool {
        self.test.passes(reply.value) && (self.ways != Ways::Weak || reply.choice == 0)
    }

    pub fn ordering(&self, reply: Reply) -> Ordering {
        match self.success {
            _ if !self.succeeds(reply) => self.failure,
            Ordering::Release => Ordering::Monotonic,
            Ordering::AcqRel => Ordering::Acquire,
            ordering => ordering,
        }
    }
}

/// The sets of reads that values derive from, with shared parts.
pub struct Derivations {
    /// Without it, there is just one set besides the empty one.
    tracks: bool,
    nodes: Vec<Derivation>,
}

#[derive(Clone, Copy)]
enum Derivation {
    Unknown,
    Read(u32),
    Union(Sources, Sources),
}

impl Derivations {
    /// From other threads or from a choice, but from no read in particular.
    pub const FOREIGN: Sources = 1;

    pub fn new(tracks: bool) -> Self {
        Self { tracks, nodes: vec![Derivation::Unknown; 2] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
    }

    fn add(&mut self, node: Derivation) -> Sources {
        if !self.tracks {
            return Self::FOREIGN;
        }
        self.nodes.push(node);
        self.nodes.len() as Sources - 1
    }

    pub fn read(&mut self, action: u32) -> Sources {
        self.add(Derivation::Read(action))
    }

    pub fn union(&mut self, a: Sources, b: Sources) -> Sources {
        if a == b || a.min(b) <= Self::FOREIGN { a.max(b) } else { self.add(Derivation::Union(a, b)) }
    }

    /// The numbers of the reads among the thread's actions.
    pub fn members(&self, sets: &[Sources]) -> Vec<u32> {
        let (mut open, mut seen, mut reads) = (sets.to_vec(), rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(set) = open.pop() {
            match self.nodes[set as usize] {
                Derivation::Read(action) => reads.push(action),
                Derivation::Union(a, b) if seen.insert(set) => open.extend([a, b]),
                _ => {}
            }
        }
        reads
    }
}
