//! Whole programs, from `main` on: every execution under a memory model, and the faults in them.
//!
//! `translate` makes `code` of a module, `machine` runs one thread of it, and `search` puts the threads' actions together into
//! execution graphs. `report` tells what it found.

mod action;
mod code;
mod fault;
mod machine;
mod report;
mod search;
mod shortcut;
mod symbols;
mod translate;
mod world;

use std::collections::BTreeSet;
use std::num::NonZero;

use crate::memory::{AnyModel, Error, Mapping, Model, State};
pub use code::Program;
pub use fault::{Fault, FaultKind, Source, TraceStep};
pub use shortcut::{Shortcut, Shortcuts};

/// What to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The first fault.
    Faults,
    /// The first data race.
    Races,
    /// Every final state, and a fault if there is one.
    States,
    /// The first fault after which the program has no meaning.
    #[doc(hidden)]
    Undefined,
}

#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Request<'a> {
    pub model: Model,
    pub goal: Goal,
    /// How often a loop that neither waits nor only counts may turn back.
    pub loop_bound: u32,
    /// Whether to double a bound that is hit, for as long as that is cheap.
    pub deepens: bool,
    /// How many graphs the search may visit.
    pub max_graphs: u64,
    pub jobs: NonZero<usize>,
    pub uses_symmetry: bool,
    /// Whether a plain read may race with a write, as one that an optimiser adds may.
    pub allows_racy_reads: bool,
    /// Is told now and then how many executions have been visited.
    pub progress: &'a (dyn Fn(u64) + Sync),
    #[doc(hidden)]
    pub shortcuts: Shortcuts,
    /// Whether a release sequence is C++20's, which a later store of the same thread does not continue.
    #[doc(hidden)]
    pub is_cpp20: bool,
    /// For Armv8, in place of the one that the module's target features give.
    #[doc(hidden)]
    pub mapping: Option<Mapping>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub model: Model,
    pub goal: Goal,
    pub fault: Option<Fault>,
    /// Why some executions may be missing.
    pub cut: Option<String>,
    pub executions: u64,
    /// The executions that ended early, in a wait or at an assumption.
    pub blocked: u64,
    /// The one that the search ended with.
    pub loop_bound: u32,
    /// The integer and pointer variables, in the order of a state.
    pub items: Vec<String>,
    /// Empty unless they were the goal.
    pub states: BTreeSet<State>,
    is_cpp20: bool,
    /// The one that was used, under Armv8.
    mapping: Option<Mapping>,
}

impl Report {
    #[doc(hidden)]
    pub fn exact_model(&self) -> AnyModel {
        if self.is_cpp20 { AnyModel::Cpp20 } else { self.model.into() }
    }
}

impl Request<'_> {
    pub fn new(model: Model, goal: Goal) -> Self {
        Self {
            model,
            goal,
            loop_bound: crate::memory::Limits::DEFAULT.loop_bound,
            deepens: true,
            max_graphs: u64::MAX,
            jobs: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            uses_symmetry: true,
            allows_racy_reads: false,
            progress: &|_| {},
            shortcuts: Shortcuts::all(),
            is_cpp20: false,
            mapping: None,
        }
    }
}

/// Fails only if a thread gets to something that is not supported.
pub fn explore(program: &Program, request: &Request) -> Result<Report, Error> {
    search::explore(program, request)
}
