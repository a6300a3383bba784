//! Gives one term to values that the two functions spell differently, so that all that follows from them is shared again.
//!
//! Sample inputs suggest which terms may be equal, and the solver confirms it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Effort, Logic};
use crate::smt::{Kind, Term, mask};

const SAMPLES: usize = 8;

type Signature = [u128; SAMPLES];

#[derive(Default)]
pub struct Sweeper {
    signatures: FxHashMap<Term, Signature>,
    /// The term that stands for each one that a function has computed.
    leaders: FxHashMap<Term, Term>,
    /// The terms that each function computed first, by width and signature.
    classes: [FxHashMap<(u32, Signature), Vec<Term>>; 2],
    /// The source's that are not sorted into classes yet. Where nothing is respelt, they never need to be.
    unsorted: Vec<Term>,
}

impl Sweeper {
    pub fn leader(&mut self, logic: &mut Logic, side: usize, term: Term) -> Term {
        if term.width() < 2 || term.value().is_some() {
            return term;
        }
        if let Some(&leader) = self.leaders.get(&term) {
            return leader;
        }
        if side == 0 && self.classes[1].is_empty() {
            self.unsorted.push(term);
            return *self.leaders.entry(term).or_insert(term);
        }
        for term in std::mem::take(&mut self.unsorted) {
            let key = (term.width(), self.signature(term));
            self.classes[0].entry(key).or_default().push(term);
        }
        let key = (term.width(), self.signature(term));
        // Samples that hardly vary say little.
        let is_telling = key.1.iter().filter(|&&value| value != key.1[SAMPLES - 1]).count() >= 3;
        let latest = self.classes[1 - side].get(&key).and_then(|class| class.last()).copied();
        let equal = latest.filter(|&other| {
            logic.proves_equal(term, other, Effort::Glance)
                || (is_telling && logic.proves_everywhere(term.equals(other), Effort::Some))
        });
        self.classes[side].entry(key).or_default().extend(equal.is_none().then_some(term));
        *self.leaders.entry(term).or_insert(equal.unwrap_or(term))
    }

    /// Whether no sample tells the two apart.
    pub fn look_alike(&mut self, a: Term, b: Term) -> bool {
        a == b || self.signature(a) == self.signature(b)
    }

    fn signature(&mut self, term: Term) -> Signature {
        for term in term.cone(|term| self.signatures.contains_key(&term)) {
            let signature = term.with_node(|node| {
                let operands: Vec<&Signature> = node.operands.iter().map(|operand| &self.signatures[operand]).collect();
                let last_width = node.operands.last().map_or(0, |last| last.width());
                std::array::from_fn(|sample| {
                    let values: smallvec::SmallVec<[u128; 4]> =
                        operands.iter().map(|operand| operand[sample]).collect();
                    match node.kind {
                        Kind::Unknown(number) => random(sample, (number, &values)) & mask(node.width),
                        _ => node.apply(&values, last_width),
                    }
                })
            });
            self.signatures.insert(term, signature);
        }
        self.signatures[&term]
    }
}

/// Some samples are small, so that comparisons and shifts have more than one outcome.
fn random(sample: usize, seed: impl std::hash::Hash) -> u128 {
    let hash = u128::from(FxBuildHasher.hash_one((sample, seed)));
    let mixed = (hash ^ hash >> 29).wrapping_mul(0x2545_f491_4f6c_dd1d_9e37_79b9_7f4a_7c15);
    let mixed = mixed ^ mixed >> 64;
    match sample {
        0 => mixed & 1,
        1 => (mixed & 3).wrapping_sub(1),
        2 | 3 => mixed & 31,
        4 => mixed & 0xffff,
        _ => mixed,
    }
}
