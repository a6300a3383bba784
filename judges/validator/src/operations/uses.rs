//! Each use of a value with undefined bits may see other bits, so `x - x` need not be 0.

use crate::smt::Term;
use crate::value::Scalar;

/// Gives an operand bits of its own wherever it shares undefined bits with one before it in `order`.
///
/// `may_differ` says when two such operands, the later one last, need not agree.
pub fn separate_uses(operands: &mut [Scalar], order: &[usize], mut may_differ: impl FnMut(Scalar, Scalar) -> Term) {
    let original = operands.to_vec();
    for (rank, &index) in order.iter().enumerate() {
        let later = original[index];
        let sharing =
            order[..rank].iter().map(|&it| original[it]).filter(|it| it.bits.origins() & later.bits.origins() != 0);
        let differs = Term::any(sharing.map(|earlier| may_differ(earlier, later)));
        if differs != false.into() {
            let own = Term::unknown(&format!("use {rank}"), &[later.bits], later.bits.width());
            operands[index].bits = differs.pick(own, later.bits);
        }
    }
}
