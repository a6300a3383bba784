//! seqopt optimises plain loads and stores across atomics in LLVM IR, lowers relaxed writes, and certifies both.

pub mod commands;
mod explore;
pub mod files;
pub mod llvm;
