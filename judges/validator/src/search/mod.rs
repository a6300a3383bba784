//! The bounded search: refinement in SEQ, the sequential permission machine of Cho et al. (PLDI 2022), with loops unrolled.
//!
//! Each function runs symbolically on the machine ([`machine`]), and [`refinement`] turns the two runs into a formula.

mod correspondence;
mod harmless;
mod loops;
mod machine;
mod memory;
mod objects;
mod refinement;
mod search;
mod slots;
mod story;
mod trace;
mod world;

use std::path::PathBuf;
use std::time::Duration;

pub use crate::smt::SolverError;
pub use search::validate;
pub(crate) use search::{Found, beyond_model, search};
pub use story::{Counterexample, Row};
pub(crate) use world::Leeway;

pub use crate::subject::{Details, InstDetails, Interface, Lane, Layout, Literal, Subject, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Definition 2.4.
    Simple,
    /// Definition 3.3, with late undefined behaviour and commitments.
    Advanced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Every atomic write is a release step.
    PsIr,
    /// A relaxed write is not.
    PsNa,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub refinement: Refinement,
    pub model: Model,
    /// How often a loop may go back to its header.
    pub unroll: u32,
    /// For one pair of functions.
    pub timeout: Duration,
    /// A program that takes the name of an SMT-LIB file.
    pub solver: PathBuf,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Valid,
    Invalid(Counterexample),
    /// With the reason.
    Undecided(String),
}
