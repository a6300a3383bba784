//! Relations on the events of one execution, with the operators of herd's cat language.

use std::ops::{BitAnd, BitOr, Sub};

pub const MAX_EVENTS: usize = 128;

/// A set of events, one bit each.
pub type Set = u128;

pub fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

/// For each event, the events that it is related to.
#[derive(Clone, PartialEq, Eq)]
pub struct Relation(Vec<Set>);

impl Relation {
    pub fn empty(events: usize) -> Self {
        Self(vec![0; events])
    }

    pub fn from_rows(rows: impl Iterator<Item = Set>) -> Self {
        Self(rows.collect())
    }

    pub fn row(&self, from: usize) -> Set {
        self.0[from]
    }

    pub fn has(&self, from: usize, to: usize) -> bool {
        self.0[from] >> to & 1 != 0
    }

    pub fn add(&mut self, from: usize, to: usize) {
        self.0[from] |= 1 << to;
    }

    /// Adds a pair to a transitive relation, and keeps it transitive.
    pub fn add_transitively(&mut self, from: usize, to: usize) {
        let gained = self.0[to] | 1 << to;
        for (event, row) in self.0.iter_mut().enumerate() {
            if event == from || *row >> from & 1 != 0 {
                *row |= gained;
            }
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().enumerate().flat_map(|(from, &row)| members(row).map(move |to| (from, to)))
    }

    fn map(&self, change: impl Fn(usize, Set) -> Set) -> Self {
        Self(self.0.iter().enumerate().map(|(event, &row)| change(event, row)).collect())
    }

    /// `self; next`
    pub fn then(&self, next: &Self) -> Self {
        self.map(|_, row| members(row).fold(0, |reached, middle| reached | next.0[middle]))
    }

    /// `[set]; self`
    pub fn from(&self, set: Set) -> Self {
        self.map(|event, row| if set >> event & 1 != 0 { row } else { 0 })
    }

    /// `self; [set]`
    pub fn to(&self, set: Set) -> Self {
        self.map(|_, row| row & set)
    }

    /// `self?`
    pub fn optional(&self) -> Self {
        self.map(|event, row| row | 1 << event)
    }

    /// `self+`
    pub fn plus(&self) -> Self {
        let mut rows = self.0.clone();
        for middle in 0..rows.len() {
            let onward = rows[middle];
            if onward != 0 {
                rows.iter_mut().filter(|row| **row >> middle & 1 != 0).for_each(|row| *row |= onward);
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

    pub fn domain(&self) -> Set {
        self.0.iter().enumerate().fold(0, |domain, (event, &row)| domain | Set::from(row != 0) << event)
    }

    pub fn range(&self) -> Set {
        self.0.iter().fold(0, |range, row| range | row)
    }

    pub fn is_empty(&self) -> bool {
        self.range() == 0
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
        impl<Right: std::borrow::Borrow<Relation>> $trait<Right> for Relation {
            type Output = Relation;

            fn $method(mut self, right: Right) -> Relation {
                self.0.iter_mut().zip(&right.borrow().0).for_each(|(row, &other)| *row = $combine(*row, other));
                self
            }
        }

        impl<Right: std::borrow::Borrow<Relation>> $trait<Right> for &Relation {
            type Output = Relation;

            fn $method(self, right: Right) -> Relation {
                self.clone().$method(right)
            }
        }
    };
}

row_operator!(BitOr, bitor, Set::bitor);
row_operator!(BitAnd, bitand, Set::bitand);
row_operator!(Sub, sub, |row: Set, other: Set| row & !other);
