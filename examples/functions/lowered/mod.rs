//! Seeded functions with atomics among conversions and narrow accesses. Each is lowered, and `audit --in-order` must
//! then find nothing in its machine code.
//!
//! `compose` draws a function's statements, and `values` the computations between them. The functions are never run.
//! `campaign` takes them through the table in `cores`.

mod campaign;
pub mod compose;
mod cores;
#[allow(dead_code)]
#[path = "../../generator/programs/random.rs"]
pub mod random;
mod values;

pub use campaign::{Campaign, Summary};
