//! How alike two instructions look, going by what they use and what uses them. It only orders guesses, and proves nothing.

use std::hash::BuildHasher;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxBuildHasher;
use seqopt_judges_ir::*;

use crate::subject::Subject;

const RADII: usize = 6;

/// For each instruction, a hash of its neighbourhood in the graph of uses, at each radius.
pub struct Neighbourhoods(Vec<SecondaryMap<InstId, u64>>);

impl Neighbourhoods {
    pub fn of(subject: &Subject) -> Self {
        let body = subject.body;
        let mut own = SecondaryMap::new();
        for inst in body.insts() {
            // A phi's operation depends on the order of its predecessors.
            let is_phi = matches!(body[inst].op, Op::Phi { .. });
            own[inst] = mix((!is_phi).then(|| subject.operation(inst)));
        }
        let widen = |inner: &SecondaryMap<InstId, u64>| {
            let mut outer = inner.clone();
            for inst in body.insts() {
                body[inst].op.for_each_operand(|operand| {
                    if let Value::Inst(operand) = operand {
                        outer[inst] = outer[inst].wrapping_add(mix(("uses", inner[operand])));
                        outer[operand] = outer[operand].wrapping_add(mix(("is used by", inner[inst])));
                    }
                });
            }
            Some(outer)
        };
        Self(std::iter::successors(Some(own), widen).take(RADII).collect())
    }

    /// At how many radii `inst` looks like `other` of the other function.
    pub fn likeness(&self, inst: InstId, others: &Self, other: InstId) -> usize {
        self.0.iter().zip(&others.0).filter(|(ours, theirs)| ours[inst] == theirs[other]).count()
    }
}

/// Sums of these do not collide, as sums of plain Fx hashes would.
fn mix(value: impl std::hash::Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
