//! Input as people save it, input that is broken, and outputs that cannot be written.

mod bad_input;
#[path = "../common/mod.rs"]
mod common;
mod differential;
mod mutants;
mod mutator;
mod outputs;
mod saved_forms;
mod support;
