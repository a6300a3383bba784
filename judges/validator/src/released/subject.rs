//! One of the two functions: its IR, and what the IR leaves out but a comparison across modules needs.
//!
//! Every string here but `text` is canonical: equal strings from the two modules mean the same.

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use seqopt_ir::*;

use crate::layout::Layout;

/// A function with a body.
pub struct Subject<'a> {
    pub module: &'a Module,
    pub symbols: &'a Symbols,
    pub function: &'a Function,
    pub body: &'a Body,
    pub details: Details,
}

/// Names as LLVM prints them, so that numbered symbols have one too.
#[derive(Default)]
pub struct Symbols {
    pub globals: PrimaryMap<GlobalId, String>,
    pub functions: PrimaryMap<FunctionId, String>,
    /// What LLVM gives a variable whose definition states no alignment. It may exceed that of the type.
    pub preferred_alignments: PrimaryMap<GlobalId, Option<u64>>,
}

#[derive(Clone, Default)]
pub struct Details {
    pub pointer_bits: u32,
    pub arguments: Vec<String>,
    pub interface: Interface,
    pub insts: PrimaryMap<InstId, InstDetails>,
    /// A type that is not listed is not modelled.
    pub layouts: FxHashMap<TypeId, Layout>,
    /// The lanes of the constants that the IR does not describe.
    pub literals: FxHashMap<ConstId, Vec<Literal>>,
}

#[derive(Clone, Default)]
pub struct InstDetails {
    /// For people to read.
    pub text: String,
    /// The instruction without its metadata and the names of its values.
    pub operation: String,
    /// The attachments that promise something and are not modelled. Empty if there is none.
    pub promises: String,
    /// Whether it closes a loop that is marked `llvm.loop.mustprogress`.
    pub must_progress: bool,
    /// For a call: that of the call site, with the callee's.
    pub interface: Interface,
}

/// What a function's header or a call says. Position 0 is the function and its result, and the parameters follow.
#[derive(Clone, Default)]
pub struct Interface {
    /// Types, conventions and whatever else both sides must agree on.
    pub fixed: BTreeSet<(usize, String)>,
    /// Promises that the target may drop, but not add. Those that are modelled exactly are left out.
    pub promises: BTreeSet<(usize, String)>,
    /// The `range` attributes, as half-open intervals that may wrap.
    pub ranges: Vec<(usize, (u128, u128))>,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Bits(u128),
    Undef,
    Poison,
    /// Known only by its text.
    Expression(String),
}
