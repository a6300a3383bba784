//! What a concurrent program can do under each memory model.
//!
//! This crate cannot name the kernel, so it shares no fact or rule with the passes that it judges.

pub mod explore;
pub mod litmus;
pub mod memory;
pub mod programs;
pub mod scalars;

pub use seqopt_validator::seq;
