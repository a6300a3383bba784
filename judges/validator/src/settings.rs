//! How to judge.

use std::time::Duration;

use crate::seq::{Model, Options, Refinement};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The notion of refinement, the time limit for each function, and the bounds of the search for counterexamples.
    pub search: Options,
    /// Whether traces must match to the letter, as in SEQ. If not, `invalid` means that a program can tell the two apart.
    pub strict_traces: bool,
    /// Whether a counterexample must do without poison and `undef` from outside the function.
    pub(crate) defined_inputs: bool,
    /// No counterexample is sought for a function with more instructions.
    pub(crate) largest_searched: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let (timeout, solver) = (Duration::from_secs(10), "z3".into());
        let search = Options { refinement: Refinement::Advanced, model: Model::PsIr, unroll: 4, timeout, solver };
        Self { search, strict_traces: false, defined_inputs: false, largest_searched: usize::MAX }
    }
}
