//! Executable semantics: SEQ refinement and the memory models.
//!
//! This crate uses the kernel's IR but none of its effect or alias rules, so that it can catch their mistakes.

pub mod litmus;
pub mod memory;
pub mod seq;
