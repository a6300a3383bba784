//! What to run, and what to look at afterwards.

use std::fmt;

use seqopt_judges_ir::{FunctionId, GlobalId, Module};

pub struct Program<'a> {
    /// Freshly lifted, with its initialisers.
    pub module: &'a Module,
    /// The function that each thread runs. Its arguments are zero.
    pub threads: &'a [FunctionId],
    pub items: &'a [Item],
    /// Whether only tagged writes are strong, rather than every relaxed write.
    pub lowered: bool,
}

/// One column of a final state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub name: String,
    pub place: Holder,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// What a thread returns.
    Result {
        thread: usize,
    },
    Shared(Span),
    /// A thread's own copy of a thread-local variable.
    ThreadLocal {
        thread: usize,
        span: Span,
    },
}

/// Up to 8 bytes of a global variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub global: GlobalId,
    pub offset: u64,
    pub size: u64,
}

/// The final value of an item.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Observed {
    Integer(i128),
    /// Such as `x`, or `x+4`.
    Address(String),
    Undef,
}

impl fmt::Display for Observed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Address(name) => formatter.write_str(name),
            Self::Undef => formatter.write_str("undef"),
        }
    }
}
