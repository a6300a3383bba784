//! C litmus tests in herd7's format, and their translation to LLVM IR text. Nothing here needs LLVM itself.

mod builder;
mod calls;
mod condition;
mod expressions;
mod lexer;
mod locations;
mod operand;
mod parse_code;
mod parse_condition;
mod parse_test;
mod scopes;
mod statements;
mod syntax;
mod translate;
mod values;

use seqopt_judges_ir::{GlobalId, Module};

use crate::memory::{Holder, Item, Placement, Span};
pub use condition::{Condition, Proposition, Quantifier, Term};
pub(crate) use scopes::parse_placement;

/// Where a test is malformed, and how. Lines and columns count from 1, and a column is a character.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct SyntaxError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct Litmus {
    pub name: String,
    pub condition: Condition,
    /// Only the states that satisfy it count.
    pub filter: Option<Proposition>,
    threads: usize,
    /// In herd7's order, and then those that only the filter names.
    observed: Vec<Variable>,
    shown: usize,
    code: String,
    pub(crate) placement: Placement,
}

/// A register or location whose final value matters. A register ends up in a thread-local global.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Variable {
    in_memory: bool,
    thread: usize,
    global: String,
    offset: u64,
    name: String,
    size: u64,
    signed: bool,
}

/// Parses and checks a test. It may start with a byte-order mark, and its lines may end in CRLF.
pub fn parse(bytes: &[u8]) -> Result<Litmus, SyntaxError> {
    let text = String::from_utf8_lossy(bytes);
    let (name, mut tokens) = lexer::test(&text)?;
    translate::test(name, tokens.test()?)
}

impl Litmus {
    /// The test as a module, with a function for each thread. `triple` may be empty.
    pub fn to_llvm(&self, triple: &str) -> String {
        if triple.is_empty() { self.code.clone() } else { format!("target triple = \"{triple}\"\n{}", self.code) }
    }

    /// The names of the threads' functions.
    pub fn threads(&self) -> Vec<String> {
        (0..self.threads).map(|thread| format!("P{thread}")).collect()
    }

    /// The observed items in a module that was lifted from [`Self::to_llvm`], and None in another.
    pub fn items(&self, module: &Module) -> Option<Vec<Item>> {
        self.items_by(|name| module.global_named(name))
    }

    /// Likewise, given the number of each global by its name.
    pub fn items_by(&self, global_named: impl Fn(&str) -> Option<GlobalId>) -> Option<Vec<Item>> {
        let item = |variable: &Variable| {
            let global = global_named(&variable.global)?;
            let (thread, span) = (variable.thread, Span { global, offset: variable.offset, size: variable.size });
            let place = if variable.in_memory { Holder::Shared(span) } else { Holder::ThreadLocal { thread, span } };
            Some(Item { name: variable.name.clone(), place, signed: variable.signed })
        };
        self.observed.iter().map(item).collect()
    }

    /// How many of the items are part of a state. The rest are there for the filter.
    pub fn shown_items(&self) -> usize {
        self.shown
    }
}
