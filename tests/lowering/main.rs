//! Lowering, from the command line down to the instructions that `llc` emits.

#[path = "../common/mod.rs"]
mod common;
mod forgeries;
mod library;
mod machine;
mod mapping;
mod options;
mod ordering;
mod running;
mod savings;
mod support;
mod unlowerable;
