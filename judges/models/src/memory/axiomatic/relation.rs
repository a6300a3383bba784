//! Relations on the events of one execution, with the operators of herd's cat language.

use std::ops::{BitAnd, BitOr, Sub};

use super::sets::Bits;
pub use super::sets::members;

pub const MAX_EVENTS: usize = Set::CAPACITY;

/// The sets of the search for litmus tests.
pub type Set = u128;

/// For each event, the events that it is related to.
#[derive(Clone, PartialEq, Eq)]
pub struct Relation<S = Set>(Vec<S>);

impl<S: Bits> Relation<S> {
    pub fn empty(events: usize) -> Self {
        Self(vec![S::EMPTY; events])
    }

    pub fn from_rows(rows: impl Iterator<Item = S>) -> Self {
        Self(rows.collect())
    }

    pub fn row(&self, from: usize) -> S {
        self.0[from]
    }

    pub fn has(&self, from: usize, to: usize) -> bool {
        self.0[from].has(to)
    }

    pub fn add(&mut self, from: usize, to: usize) {
        self.0[from].insert(to);
    }

    /// Adds a pair to a transitive relation, and keeps it transitive.
    pub fn add_transitively(&mut self, from: usize, to: usize) {
        let gained = self.0[to].with(to);
        for (event, row) in self.0.iter_mut().enumerate() {
            if event == from || row.has(from) {
                *row = *row | gained;
            }
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().enumerate().flat_map(|(from, &row)| members(row).map(move |to| (from, to)))
    }

    fn map(&self, change: impl Fn(usize, S) -> S) -> Self {
        Self(self.0.iter().enumerate().map(|(event, &row)| change(event, row)).collect())
    }

    /// `self; next`
    pub fn then(&self, next: &Self) -> Self {
        self.map(|_, row| members(row).fold(S::EMPTY, |reached, middle| reached | next.0[middle]))
    }

    /// `[set]; self`
    pub fn from(&self, set: S) -> Self {
        self.map(|event, row| if set.has(event) { row } else { S::EMPTY })
    }

    /// `self; [set]`
    pub fn to(&self, set: S) -> Self {
        self.map(|_, row| row & set)
    }

    /// `self?`
    pub fn optional(&self) -> Self {
        self.map(|event, row| row.with(event))
    }

    /// `self+`
    pub fn plus(&self) -> Self {
        let mut rows = self.0.clone();
        for middle in 0..rows.len() {
            let onward = rows[middle];
            if onward != S::EMPTY {
                rows.iter_mut().filter(|row| row.has(middle)).for_each(|row| *row = *row | onward);
            }
        }
        Self(rows)
    }

    /// `self*`
    pub fn star(&self) -> Self {
        self.plus().optional()
    }

    /// `self^-1`
    pub fn inverse(&self) -> Self {
        let mut inverse = Self::empty(self.0.len());
        self.pairs().for_each(|(from, to)| inverse.add(to, from));
        inverse
    }

    pub fn domain(&self) -> S {
        (0..self.0.len()).filter(|&event| self.0[event] != S::EMPTY).fold(S::EMPTY, S::with)
    }

    pub fn range(&self) -> S {
        self.0.iter().fold(S::EMPTY, |range, &row| range | row)
    }

    pub fn is_empty(&self) -> bool {
        self.range() == S::EMPTY
    }

    pub fn is_irreflexive(&self) -> bool {
        (0..self.0.len()).all(|event| !self.has(event, event))
    }

    pub fn is_acyclic(&self) -> bool {
        self.plus().is_irreflexive()
    }
}

/// Defines an operator on rows for every mix of owned and borrowed operands.
macro_rules! row_operator {
    ($trait:ident, $method:ident, $combine:expr) => {
        impl<S: Bits, Right: std::borrow::Borrow<Relation<S>>> $trait<Right> for Relation<S> {
            type Output = Relation<S>;

            fn $method(mut self, right: Right) -> Relation<S> {
                self.0.iter_mut().zip(&right.borrow().0).for_each(|(row, &other)| *row = $combine(*row, other));
                self
            }
        }

        impl<S: Bits, Right: std::borrow::Borrow<Relation<S>>> $trait<Right> for &Relation<S> {
            type Output = Relation<S>;

            fn $method(self, right: Right) -> Relation<S> {
                self.clone().$method(right)
            }
        }
    };
}

row_operator!(BitOr, bitor, S::bitor);
row_operator!(BitAnd, bitand, S::bitand);
row_operator!(Sub, sub, |row: S, other: S| row & !other);
