//! The trusted part of seqopt.
//!
//! [`ir`] is the program. [`facts`] derives what each instruction does and what it may alias. [`rules`] says, one
//! instruction at a time, what keeps an edit's invariant. [`check`] verifies the edits of a [`certificate`] by those
//! rules, and is the only source of the [`change`]s that reach a module.
//!
//! All that is today's rules. What older certificates and older programs need is in `legacy`, which the rest never asks.
#![forbid(unsafe_code)]

pub mod certificate;
pub mod change;
pub mod check;
pub mod facts;
mod legacy;
pub mod rules;

pub use seqopt_ir as ir;
