//! The trusted bridge to LLVM: it loads a module, lifts it, writes accepted changes back, and compares the result.
//!
//! Every `unsafe` block here calls LLVM's C API on handles that belong to a live [`Loaded`], after checking the
//! handle's kind where the call requires one. A module and its handles stay on one thread.
#![allow(unsafe_code)]

mod compare;
pub mod layout;
mod lift;
mod listing;
mod load;
mod module;
#[doc(hidden)]
pub mod raw;
mod raw_strings;
mod replay;
mod shim;
pub mod text;
mod write_back;
mod write_loops;
mod write_lowering;
mod write_promises;
mod write_supplies;

pub use compare::Output;
pub use lift::{Handles, Lifted};
pub use listing::{Listing, SourceLocation};
pub use load::{Broken, Parsed};
pub use module::{Format, Loaded};
pub use replay::{Certified, Place, replay};
