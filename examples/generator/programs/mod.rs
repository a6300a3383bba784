//! Seeded C and C++ programs that are rich in aliasing, and a differential test of seqopt on them.
//!
//! `compose` draws a program at random, with no care for validity. `referee` runs it on an abstract machine that knows
//! C's rules, and the statements that break one are dropped. Code that never runs stays as wrong as it was drawn,
//! which is what exposes speculation. `print` spells the program out, and `judge` compiles and runs it.

mod accesses;
pub mod build;
mod compose;
mod flavour;
mod idioms;
mod judge;
mod memory;
mod parts;
mod places;
mod print;
mod random;
mod reduce;
mod referee;
mod report;
mod spelling;
mod syntax;

pub use report::{Campaign, Summary};

/// The valid program of a seed.
fn generate(seed: u64) -> syntax::Program {
    let mut program = compose::program(seed);
    referee::drop_invalid(&mut program);
    program
}

/// The name of a seed's source, and the files that it takes to compile it. `examples/breadth` audits these.
#[allow(dead_code)]
pub fn files(seed: u64) -> (&'static str, [(&'static str, String); 2]) {
    let program = generate(seed);
    let name = if program.flavour.cpp { "program.cpp" } else { "program.c" };
    (name, [(name, print::unit(&[program])), ("runtime.h", include_str!("runtime.h").to_owned())])
}
