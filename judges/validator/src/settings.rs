//! How to judge.

use std::path::PathBuf;
use std::time::Duration;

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
#[non_exhaustive]
pub struct Settings {
    /// The notion of refinement, the time limit for each function, and the bounds of the search for counterexamples.
    pub search: Options,
    /// Whether traces must match to the letter, as in SEQ. If not, `invalid` means that a program can tell the two apart.
    pub strict_traces: bool,
    /// The units of work that each attempt at a proof or a counterexample may take, beside the limit on time.
    pub work: Option<u64>,
    /// Whether a counterexample must do without poison and `undef` from outside the function.
    pub(crate) defined_inputs: bool,
    /// No counterexample is sought for a function with more instructions.
    pub(crate) largest_searched: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let (timeout, solver) = (Duration::from_secs(10), "z3".into());
        let search = Options { refinement: Refinement::Advanced, model: Model::PsIr, unroll: 4, timeout, solver };
        Self { search, strict_traces: false, work: None, defined_inputs: false, largest_searched: usize::MAX }
    }
}
