//! Values for the unknowns, under which any term can be evaluated.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Term;
use super::term::{Kind, mask};

/// An unknown function's number, and the values of its operands.
type Point = (u32, Vec<u128>);

/// How many nodes `simplify` may evaluate in all.
const SIMPLIFY_BUDGET: usize = 1_000_000;

/// An unknown is 0 wherever it is not listed.
#[derive(Default)]
pub struct Assignment {
    points: BTreeMap<Point, (u128, u32)>,
    values: FxHashMap<Term, u128>,
}

impl Assignment {
    /// `unknowns` must list operands before the terms that use them.
    pub(super) fn new(unknowns: impl IntoIterator<Item = (Term, u128)>) -> Self {
        let mut assignment = Self::default();
        for (term, value) in unknowns {
            let node = term.with_node(Clone::clone);
            let operands = node.operands.iter().map(|&operand| assignment.value(operand)).collect();
            if let Kind::Unknown(number) = node.kind {
                assignment.points.insert((number, operands), (value, node.width));
            }
        }
        assignment
    }

    pub fn holds(&mut self, term: Term) -> bool {
        self.value(term) != 0
    }

    pub fn value(&mut self, term: Term) -> u128 {
        let missing = term.cone(|term| self.values.contains_key(&term));
        self.evaluate(&missing);
        self.values[&term]
    }

    fn evaluate(&mut self, terms: &[Term]) {
        for &term in terms {
            let value = term.with_node(|node| {
                let operands: Vec<_> = node.operands.iter().map(|operand| self.values[operand]).collect();
                match node.kind {
                    Kind::Unknown(number) => self.points.get(&(number, operands)).map_or(0, |point| point.0),
                    _ => node.apply(&operands, node.operands.last().map_or(0, |last| last.width())),
                }
            });
            self.values.insert(term, value);
        }
    }

    /// Makes as many values as it can plain, while `formula` still holds.
    pub fn simplify(&mut self, formula: Term, deadline: Instant) {
        let terms = formula.cone(|_| false);
        let mut attempts = SIMPLIFY_BUDGET / terms.len();
        let points: Vec<Point> = self.points.keys().cloned().collect();
        let mut try_value = |this: &mut Self, point: &Point, value: u128| {
            let old = this.points[point];
            if value == old.0 || attempts == 0 || Instant::now() > deadline {
                return value == old.0;
            }
            attempts -= 1;
            this.points.insert(point.clone(), (value, old.1));
            this.evaluate(&terms);
            let holds = this.values[&formula] != 0;
            if !holds {
                this.points.insert(point.clone(), old);
            }
            holds
        };
        // One change can make room for another, so this goes round twice.
        for point in points.iter().chain(&points) {
            let width = self.points[point].1;
            // A narrow unknown is often one flag for each byte of a word, which reads best when all agree.
            let all_flags = (width <= 8).then_some(mask(width));
            let mut plain =
                [0].into_iter().chain(all_flags).chain([1, 2]).chain((8..width).step_by(8).map(|bit| 1 << bit));
            if !plain.any(|value| try_value(self, point, value & mask(width))) {
                let digit = if width <= 8 { 1 } else { 8 };
                for low in (0..width).step_by(digit as usize) {
                    try_value(self, point, self.points[point].0 & !(mask(digit) << low));
                }
            }
        }
        self.values.clear();
    }
}
