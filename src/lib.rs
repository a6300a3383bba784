//! seqopt optimises plain loads and stores across atomics in LLVM IR, lowers relaxed writes, and certifies both.

mod archive;
pub mod cc;
pub mod certificate;
pub mod check;
pub mod commands;
mod coverage;
mod explore;
pub mod files;
mod input;
pub mod llvm;
pub mod options;
pub mod pipeline;
mod process;
mod released;
pub mod remarks;
pub mod statistics;
mod status;
#[doc(hidden)]
pub mod tracing;
pub mod unit;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
mod library_page {}
