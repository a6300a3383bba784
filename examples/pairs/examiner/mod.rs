//! Cross-examines `seqopt validate` on seeded pairs of small functions.
//!
//! `compose` draws a function from the `catalogue`, and `mutate` changes it with no care for its meaning. A pair that
//! `validate` calls valid then goes before two oracles that share nothing with it: `refinement` runs both functions on
//! many inputs, and `contexts` has `explore` run each beside a second thread.

mod arithmetic;
mod campaign;
mod catalogue;
mod compose;
mod contexts;
mod interpreter;
mod memory;
mod mutate;
mod print;
#[path = "../../generator/programs/random.rs"]
mod random;
mod refinement;
mod syntax;
mod values;

pub use campaign::{Campaign, Summary};
