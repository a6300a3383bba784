//! Sets of events, one bit each. A litmus test fits in one integer, and a whole program takes several.

use std::ops::{BitAnd, BitOr, Not};

pub trait Bits: Copy + Eq + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    const CAPACITY: usize;
    const EMPTY: Self;

    fn has(&self, event: usize) -> bool;

    fn insert(&mut self, event: usize);

    /// Takes out the lowest member.
    fn pop(&mut self) -> Option<usize>;

    fn with(mut self, event: usize) -> Self {
        self.insert(event);
        self
    }
}

pub fn members(mut set: impl Bits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || set.pop())
}

impl Bits for u128 {
    const CAPACITY: usize = 128;
    const EMPTY: Self = 0;

    fn has(&self, event: usize) -> bool {
        self >> event & 1 != 0
    }

    fn insert(&mut self, event: usize) {
        *self |= 1 << event;
    }

    fn pop(&mut self) -> Option<usize> {
        let member = (*self != 0).then(|| self.trailing_zeros() as usize)?;
        *self &= *self - 1;
        Some(member)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Wide<const PARTS: usize>([u128; PARTS]);

impl<const PARTS: usize> Bits for Wide<PARTS> {
    const CAPACITY: usize = 128 * PARTS;
    const EMPTY: Self = Self([0; PARTS]);

    fn has(&self, event: usize) -> bool {
        self.0[event / 128].has(event % 128)
    }

    fn insert(&mut self, event: usize) {
        self.0[event / 128].insert(event % 128);
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.iter_mut().enumerate().find_map(|(index, part)| Some(128 * index + part.pop()?))
    }
}

impl<const PARTS: usize> BitAnd for Wide<PARTS> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] & other.0[part]))
    }
}

impl<const PARTS: usize> BitOr for Wide<PARTS> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] | other.0[part]))
    }
}

impl<const PARTS: usize> Not for Wide<PARTS> {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|part| !part))
    }
}
