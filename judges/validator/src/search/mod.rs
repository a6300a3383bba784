//! The bounded search: refinement in SEQ, the sequential permission machine of Cho et al. (PLDI 2022), with loops unrolled.
//!
//! Each function runs symbolically on the machine ([`machine`]), and [`refinement`] turns the two runs into a formula.

mod correspondence;
mod harmless;
mod loops;
mod machine;
mod memory;
mod objects;
mod observable;
mod queries;
mod refinement;

mod slots;
mod story;
mod trace;
mod world;

pub use queries::{Found, beyond_model, search};
pub use world::Leeway;
