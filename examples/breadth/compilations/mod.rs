//! Seeded compilations of right code, in which `audit` may find nothing but the known faults of LLVM.
//!
//! A seed draws a `build` and a `source`; `cpp` is the one generator that only this test uses. `case` compiles and
//! audits them, `faults` tells the known faults from other findings, and `campaign` keeps the count.

mod build;
mod campaign;
mod case;
mod cpp;
mod faults;
#[allow(dead_code, unused_imports)]
#[path = "../../functions/lowered/mod.rs"]
mod functions;
#[allow(dead_code, unused_imports, clippy::duplicate_mod)]
#[path = "../../generator/programs/mod.rs"]
mod programs;
mod source;

pub use campaign::{Campaign, Summary};
use functions::random::Random;
