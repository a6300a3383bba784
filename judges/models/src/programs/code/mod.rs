//! A module as code for a register machine.
//!
//! A register holds one scalar. An aggregate or a vector takes a run of registers, one for each of its leaves.

mod liveness;
mod names;

use std::sync::OnceLock;

use seqopt_judges_ir::{Flags, Ordering, Variable};

use super::fault::Source;
use crate::arithmetic::{Binary, Cast, Word};
use crate::memory::Mapping;
pub use names::Names;

/// An address is the number of an object, and then this many bits of offset.
pub const OFFSET_BITS: u32 = 26;

pub fn address_of(object: u32) -> u64 {
    u64::from(object) << OFFSET_BITS
}

/// The object that an address points into, and the offset.
pub fn split(address: u64) -> (u32, u64) {
    (u32::try_from(address >> OFFSET_BITS).unwrap_or(u32::MAX), address & ((1 << OFFSET_BITS) - 1))
}

/// A program that is ready to run.
pub struct Program {
    /// Objects 1 and up.
    pub(super) functions: Vec<Function>,
    /// The objects after the functions.
    pub(super) globals: Vec<Global>,
    pub(super) constants: Vec<Word>,
    pub(super) names: Names,
    pub(super) entry: Entry,
    pub(super) constructors: Vec<u64>,
    pub(super) destructors: Vec<u64>,
    pub(super) triple: String,
    pub(super) mapping: Mapping,
    pub(super) habits: Habits,
    /// Whether only tagged writes are strong.
    pub(super) lowered: bool,
}

/// What the names of a module's functions give away.
pub struct Habits {
    pub tries_locks: bool,
    pub reads_clock: bool,
    pub deletes_keys: bool,
    pub has_shared_pointers: bool,
    /// Whether it marks its failures as verifiers do, so that its exit status means nothing.
    pub marks_failures: bool,
}

pub enum Entry {
    Main(u64),
    /// Functions that run side by side.
    Threads(Vec<u64>),
}

#[derive(Default)]
pub struct Function {
    pub symbol: String,
    /// As the source has it.
    pub name: String,
    /// The arguments arrive in the first registers.
    pub parameters: u32,
    pub is_variadic: bool,
    pub registers: u32,
    /// Registers that start as the running thread's version of an address in a thread-local.
    pub thread_locals: Vec<(Register, u64)>,
    /// Empty for a declaration.
    pub ops: Vec<Op>,
    pub lines: Vec<Line>,
    pub(super) liveness: OnceLock<liveness::Liveness>,
}

pub struct Global {
    pub variable: Variable,
    pub size: u64,
    /// Zeros at the end are left out. The error is what keeps it from being read.
    pub initial: Result<Vec<u8>, String>,
    pub is_constant: bool,
    pub is_thread_local: bool,
    /// The width of an integer or a pointer.
    pub scalar_width: Option<u32>,
}

/// A place in the source. Line 0 is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Line {
    pub file: u32,
    pub line: u32,
    /// Whether it is in a system header.
    pub in_library: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub function: Option<u32>,
    pub line: Line,
    /// The function of the library that it is in.
    pub callee: Option<u32>,
}

pub type Register = u32;

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    Constant(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub address: Operand,
    pub offset: u64,
    pub width: u32,
    pub ordering: Ordering,
    /// Whether it has `!seqopt.strong`.
    pub tagged: bool,
}

#[rustfmt::skip]
pub enum Op {
    Move { to: Register, from: Operand },
    Binary { to: Register, operation: Binary, flags: Flags, width: u32, left: Operand, right: Operand },
    Cast { to: Register, cast: Cast, flags: Flags, widths: (u32, u32), from: Operand },
    Select { to: Register, condition: Operand, if_true: Operand, if_false: Operand },
    Freeze { to: Register, from: Operand },
    /// Each index has a width and a scale.
    Offset { to: Register, base: Operand, indices: Box<[(Operand, u32, u64)]> },
    /// A dynamic one ends when the stack is restored.
    Alloca { to: Register, size: u64, count: Operand, variable: u32, is_dynamic: bool },
    /// The block of the variable at this address ends.
    EndScope(Operand),
    Copy { to: Operand, from: Operand, size: u64 },
    Load { to: Register, access: Access, noundef: bool },
    Store { access: Access, value: Operand },
    Modify { to: Register, access: Access, operation: Binary, value: Operand },
    /// The register after `to` says whether it succeeded.
    CompareExchange { to: Register, access: Access, expected: Operand, new: Operand, failure: Ordering, weak: bool },
    Fence(Ordering),
    /// The start or the end of a function whose name makes it an atomic section.
    Section { begins: bool },
    /// Lowering's fake branch.
    DependOn(Operand),
    Choose { to: Register, values: std::sync::Arc<[Word]>, width: u32 },
    /// A chosen value is about to be used. If it is one of these, it stands in for values that are not tried.
    Sample { chosen: Register, stand_ins: Box<[Word]> },
    Call(Box<Call>),
    Jump(Edge),
    Switch { value: Operand, cases: Box<[(u128, Edge)]>, otherwise: Edge },
    Return(Box<[Operand]>),
    Unreachable,
    Unsupported(String),
}

pub struct Call {
    pub callee: Operand,
    pub arguments: Vec<Operand>,
    /// That of the first argument, which tells the versions of an intrinsic apart.
    pub width: u32,
    pub to: Register,
    pub result_widths: Vec<u32>,
    /// What to call an object that it allocates.
    pub variable: u32,
    /// Whether anything uses its result.
    pub is_used: bool,
    /// Whether the caller has something to do if it unwinds.
    pub has_landing_pad: bool,
}

pub struct Edge {
    pub target: u32,
    /// The phis, which all happen at once. Those that nothing depends on are left out.
    pub moves: Box<[(Register, Operand)]>,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EdgeKind {
    Forward,
    EntersLoop,
    TurnsBack,
}

impl Program {
    pub(super) fn function_at(&self, address: u64) -> Option<u32> {
        let (object, offset) = split(address);
        object.checked_sub(1).filter(|&index| offset == 0 && (index as usize) < self.functions.len())
    }

    pub(super) fn global(&self, object: u32) -> Option<&Global> {
        self.globals.get((object as usize).checked_sub(1 + self.functions.len())?)
    }

    pub(super) fn object_of_global(&self, index: usize) -> u32 {
        (1 + self.functions.len() + index) as u32
    }

    pub(super) fn source(&self, position: Position) -> Source {
        let (line, function) = (position.line, position.function.map(|index| &self.functions[index as usize]));
        let file = self.names.files.get(line.file as usize).filter(|_| line.line != 0);
        Source { file: file.cloned(), line: file.map(|_| line.line), function: function.map(|it| it.name.clone()) }
    }

    pub(super) fn mentions(&self, part_of_symbol: &str) -> bool {
        self.functions.iter().any(|function| function.symbol.contains(part_of_symbol))
    }
}
