//! What instructions that touch no memory compute. The bounded search and the prover both read them from here.

mod floats;
mod integers;
mod intrinsics;
mod uses;
mod vectors;

pub use floats::{Floating, absorbs, changes_floats};
pub use integers::{
    Lanewise, is_allowed, is_allowed_by_metadata, is_in_barred_class, keys, modified, offset, scaled_indices, traps,
};
pub use intrinsics::{integer_intrinsic, is_strict_intrinsic, parts};
use seqopt_judges_ir::Op;
pub use uses::separate_uses;
pub use vectors::rearranged;

/// Whether an instruction's result follows from its operands, and it does nothing else, short of a division that traps.
pub fn only_computes(op: &Op) -> bool {
    matches!(
        op,
        Op::Gep { .. }
            | Op::Binary { .. }
            | Op::Compare { .. }
            | Op::Cast { .. }
            | Op::Select { .. }
            | Op::FloatBinary { .. }
            | Op::FloatCompare { .. }
            | Op::FloatNegate { .. }
            | Op::ExtractValue { .. }
            | Op::InsertValue { .. }
            | Op::ExtractElement { .. }
            | Op::InsertElement { .. }
            | Op::Shuffle { .. }
    )
}
