//! What the IR asks for: its accesses, their orderings, and the paths between them.

mod flow;
mod lines;
mod read;
mod sharing;
mod uses;

use llvm_sys::prelude::LLVMValueRef;

pub use self::flow::Flow;
pub use self::lines::Lines;
pub use self::read::{inlined_locations, read};
pub use crate::order::{Kind, Order};

pub struct Function {
    pub name: String,
    /// One for each instruction, by its mark. Empty for a declaration.
    pub events: Vec<Event>,
    /// Between marks. Only a function with atomics has one.
    pub flow: Option<Flow>,
    pub is_emitted: bool,
    /// Calls reach this very body: the linker cannot choose another.
    pub is_final: bool,
    /// Only this module calls it, and only directly.
    pub is_internal: bool,
}

/// A place as a pointer that the IR computes, and a constant offset from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub base: LLVMValueRef,
    pub offset: i64,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub kind: Kind,
    pub order: Order,
    /// The ordering of the read when a compare-exchange fails. For all else it is `order`.
    pub failure: Order,
    /// 0 if it is not known.
    pub bytes: u32,
    /// Whether it may read memory that another thread can write.
    pub reads: bool,
    /// Whether it may write memory that another thread can reach.
    pub writes: bool,
    /// Its ordering concerns only signal handlers, so it binds the compiler and not the processor.
    pub is_single_thread: bool,
    /// `!seqopt.strong`: the user vouches that the processor keeps loads before this write.
    pub is_strong: bool,
    /// An RMW that cannot change the value.
    pub is_idempotent: bool,
    pub is_used: bool,
    /// A load whose value is used in a way that the code generator cannot fold away.
    pub is_surely_used: bool,
    /// A plain load of memory that `noalias` keeps other threads from writing while the function runs.
    pub is_restricted: bool,
    pub address: Option<Address>,
    /// It is in a loop that computes its address anew, so each round may go to another location.
    pub roams: bool,
    pub callee: Option<usize>,
    /// The mark that its block starts with.
    pub block: usize,
    pub instruction: LLVMValueRef,
}

impl Event {
    pub fn is_atomic(&self) -> bool {
        self.order != Order::Plain
    }

    /// The code generator may sink, merge or drop it.
    pub fn is_movable_load(&self) -> bool {
        self.kind == Kind::Load && self.order <= Order::Unordered
    }

    pub fn is_rmw(&self) -> bool {
        matches!(self.kind, Kind::Update | Kind::Exchange)
    }

    /// Whether another thread could tell what becomes of it.
    pub fn is_shared(&self) -> bool {
        self.reads || self.writes || self.kind == Kind::Fence
    }

    pub fn acquires(&self) -> bool {
        self.kind != Kind::Store && (self.order.acquires() || self.failure.acquires())
    }

    pub fn releases(&self) -> bool {
        self.kind != Kind::Load && self.order.releases()
    }

    pub fn is_sequential(&self) -> bool {
        self.order == Order::SeqCst || self.failure == Order::SeqCst
    }

    /// Whether an instruction that reads or writes so could be made for it.
    pub fn explains(&self, reads: bool, writes: bool) -> bool {
        match self.kind {
            Kind::Load => reads,
            Kind::Store => writes,
            Kind::Update | Kind::Exchange | Kind::Call => true,
            _ => false,
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (self.kind, self.order, self.failure) == (other.kind, other.order, other.failure)
    }

    pub fn description(&self) -> String {
        let noun = match self.kind {
            Kind::Load => "load",
            Kind::Store => "store",
            Kind::Update => "RMW",
            Kind::Exchange => "compare-exchange",
            Kind::Fence => "fence",
            _ => return "call".to_owned(),
        };
        let size = match self.bytes {
            0 => String::new(),
            1 => " of 1 byte".to_owned(),
            bytes => format!(" of {bytes} bytes"),
        };
        let failure =
            if self.failure == self.order { String::new() } else { format!(", {} on failure", self.failure.name()) };
        format!("{} {noun}{size}{failure}", self.order.name())
    }
}
