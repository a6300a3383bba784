//! What a concurrent program can do under each memory model.
//!
//! This is the released interface, and does none of the work. Most of it names the items of `seqopt-explorer`. The rest
//! adapts what was released in terms of the passes' IR.

mod conversion;
pub mod explore;
pub mod litmus;
pub mod memory;
pub mod scalars;

/// Whole programs, from `main` on: every execution under a memory model, and the faults in them.
pub mod programs {
    pub use seqopt_explorer::programs::{Fault, FaultKind, Goal, Program, Report, Request, Source, TraceStep, explore};
}

pub use seqopt_validator::seq;
