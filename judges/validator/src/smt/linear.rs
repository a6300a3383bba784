//! A term as a sum of multiples, in which the order of additions no longer shows.

use std::collections::BTreeMap;

use seqopt_judges_ir::BinaryOp;

use super::{Kind, Term, mask};

/// A sum is taken apart no further than this.
const MAX_STEPS: u32 = 48;

pub struct Linear {
    /// Each term with its factor, which is not 0.
    pub multiples: BTreeMap<Term, u128>,
    pub constant: u128,
}

impl Linear {
    pub fn difference(a: Term, b: Term) -> Self {
        let (mut multiples, mut constant) = (BTreeMap::<Term, u128>::new(), 0u128);
        let (mut pending, mut steps, all) = (vec![(a, 1u128), (b, u128::MAX)], 0, mask(a.width()));
        while let Some((term, factor)) = pending.pop() {
            steps += 1;
            match summands(term).filter(|_| steps < MAX_STEPS) {
                _ if let Some(value) = term.value() => constant = constant.wrapping_add(value.wrapping_mul(factor)),
                Some(parts) => pending.extend(parts.into_iter().map(|(part, by)| (part, by.wrapping_mul(factor)))),
                None => {
                    let sum = multiples.entry(term).or_default();
                    *sum = sum.wrapping_add(factor) & all;
                }
            }
        }
        multiples.retain(|_, factor| *factor != 0);
        Self { multiples, constant: constant & all }
    }

    pub fn is_zero(&self) -> bool {
        self.multiples.is_empty() && self.constant == 0
    }

    /// The same term for all sums that are equal in this form.
    pub fn normal(term: Term) -> Term {
        let width = term.width();
        let Self { multiples, constant } = Self::difference(term, Term::constant(0, width));
        let products =
            multiples.into_iter().map(|(term, factor)| term.binary(BinaryOp::Mul, Term::bits(factor, width)));
        products.fold(Term::bits(constant, width), |sum, product| sum + product)
    }
}

fn summands(term: Term) -> Option<Vec<(Term, u128)>> {
    let scaled = |[a, b]: [Term; 2]| a.value().map(|by| (b, by)).or(b.value().map(|by| (a, by)));
    let kind = term.kind();
    let [a, b] = term.parts(kind)?;
    match kind {
        Kind::Binary(BinaryOp::Add) => Some(vec![(a, 1), (b, 1)]),
        Kind::Binary(BinaryOp::Sub) => Some(vec![(a, 1), (b, u128::MAX)]),
        Kind::Binary(BinaryOp::Mul) => Some(vec![scaled([a, b])?]),
        Kind::Binary(BinaryOp::Xor) => {
            let (negated, _) = scaled([a, b]).filter(|&(_, bits)| bits == mask(term.width()))?;
            Some(vec![(negated, u128::MAX), (Term::constant(-1, term.width()), 1)])
        }
        // A shift to the left.
        Kind::Concat if b.value() == Some(0) => {
            let [whole] = a.parts(Kind::Extract(0)).filter(|[whole]| whole.width() == term.width())?;
            Some(vec![(whole, 1 << b.width())])
        }
        _ => None,
    }
}
