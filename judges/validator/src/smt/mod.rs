//! Formulas over bit-vectors and uninterpreted functions, and the solver that decides them.

mod assignment;
mod circuit;
mod linear;
mod members;
mod simplify;
mod solver;
mod term;
#[cfg(test)]
mod tests;

pub use assignment::Assignment;
pub use circuit::Circuit;
pub use linear::Linear;
pub use solver::{Answer, SolverError, solve};
pub use term::{FALSE, Kind, Origins, TRUE, Term, mask};
