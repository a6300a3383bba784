//! What instructions that touch no memory compute. The bounded search and the prover both read them from here.

mod integers;
mod intrinsics;
mod vectors;

pub use integers::{Lanewise, in_range, keys, modified, offset, traps};
pub use intrinsics::{integer_intrinsic, is_strict_intrinsic, parts};
pub use vectors::rearranged;
